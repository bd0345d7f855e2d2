using System.Reflection.Emit;
using Fluctus.Symbolics;

namespace Fluctus.Kernels;

/// <summary>Turns lowered formulas into IL. A node that is used twice gets a local; the others stay on the stack.</summary>
internal sealed unsafe class KernelEmitter
{
    private readonly VectorCode code;
    private readonly Port[] ports;
    private readonly int firstStored;
    private readonly LoopNest? nest;
    private readonly LocalBuilder[] pointers;
    private readonly Dictionary<Expr, (int Port, int Row)> inputs = [];
    private readonly Dictionary<Expr, LocalBuilder> locals = [];
    private readonly (int Port, int Row, Expr Value)[] writes;
    private readonly List<Expr> nodes;
    private readonly Dictionary<Expr, int> uses;
    private readonly Function[] functions;
    private readonly LocalBuilder? callBuffer;

    private KernelEmitter(Port[] ports, int lanes, int storedPorts, LoopNest? nest)
    {
        (this.ports, firstStored, this.nest) = (ports, ports.Length - storedPorts, nest);

        // A profiler shows this name: how many rows each port reads and writes.
        string name = "Kernel" + string.Concat(
            ports.Select(port => $"_{port.Reads.Length}{(port.Writes.Length > 0 ? $"w{port.Writes.Length}" : "")}"));
        code = new VectorCode(name, lanes, typeof(Function[]), typeof(Rows*), typeof(int), typeof(Rows*));
        for (int port = 0; port < ports.Length; port++)
        {
            foreach ((int row, Expr symbol) in ports[port].Reads)
                inputs.TryAdd(symbol, (port, row));
        }

        writes = [.. ports.SelectMany((port, index) => port.Writes.Select(write => (index, write.Row, write.Value)))];
        nodes = Graph.Walk(writes.Select(write => write.Value));
        uses = nodes.SelectMany(node => node.Arguments).Concat(writes.Select(write => write.Value)).CountBy(node => node).ToDictionary();
        if (nodes.Find(node => node.Op == Op.Symbol && !inputs.ContainsKey(node)) is { } missing)
            throw new ArgumentException($"No port provides '{missing}'.", nameof(ports));

        List<Expr> calls = nodes.FindAll(IsLaneByLane);
        functions = [.. calls.Select(call => call.Function!).Distinct()];
        if (calls.Count > 0)
        {
            code.IL.Emit(OpCodes.Ldc_I4, calls.Max(call => call.Arguments.Length) * code.RowBytes);
            code.IL.Emit(OpCodes.Localloc);
            callBuffer = code.PopPointer();
        }

        pointers = [.. ports.Select((_, port) => { PushField(port, nameof(Rows.Start)); return code.PopPointer(); })];
    }

    public static Kernel.Body Emit(Port[] ports, int lanes, int storedPorts = 0, LoopNest? nest = null) =>
        new KernelEmitter(ports, lanes, storedPorts, nest).Emit();

    private static bool IsLaneByLane(Expr node) => node.Function is { VectorMethod: null };

    private Kernel.Body Emit()
    {
        HashSet<Expr> varying = Graph.Dependents(nodes, node => node.Op == Op.Symbol && !ports[inputs[node].Port].IsUniform);
        foreach (Expr node in nodes.Where(node => node.Arguments.Length > 0 && !varying.Contains(node)))
            Keep(node);

        if (nest is null)
            EmitPoints();
        else
            EmitNest(nest, 0);
        Kernel.Body body = code.Finish<Kernel.Body>(functions);
        return OperationCount.Active?.Watch(body, nodes, nest) ?? body;
    }

    private void EmitPoints()
    {
        code.IL.Emit(OpCodes.Ldarg_2);
        code.Repeat(() =>
        {
            EmitWrites();
            IEnumerable<int> read = nodes.Where(inputs.ContainsKey).Select(symbol => inputs[symbol].Port);
            foreach (int port in read.Union(writes.Select(write => write.Port)).Where(port => !ports[port].IsUniform))
            {
                if (ports[port].IsStream)
                    code.Prefetch(pointers[port],
                        ports[port].Reads.Select(read => read.Row).Concat(ports[port].Writes.Select(write => write.Row)).Max() + 1);
                code.Push(pointers[port]);
                PushField(port, nameof(Rows.Stride));
                code.IL.Emit(OpCodes.Add);
                code.Pop(pointers[port]);
            }
        });
    }

    private void EmitNest(LoopNest loops, int depth)
    {
        if (depth == loops.Counts.Length)
        {
            EmitWrites();
            return;
        }

        code.IL.Emit(OpCodes.Ldc_I4, loops.Counts[depth]);
        code.Repeat(() =>
        {
            EmitNest(loops, depth + 1);
            foreach ((int port, int[] strides) in loops.Strides.Index())
            {
                int travelled = depth + 1 < strides.Length ? loops.Counts[depth + 1] * strides[depth + 1] : 0;
                code.Advance(pointers[port], (strides[depth] - travelled) * code.RowBytes);
            }
        });
    }

    /// <summary>Stores each result as soon as it is ready, which keeps few values alive.</summary>
    private void EmitWrites()
    {
        Dictionary<(int, int), Expr> symbolAt = nodes.Where(inputs.ContainsKey).ToDictionary(symbol => inputs[symbol]);
        HashSet<Expr> fusible =
        [
            .. nodes.Where(node => node.Op is Op.Add or Op.Subtract)
            .Select(sum => sum.Arguments.LastOrDefault(term => term.Op == Op.Multiply && uses[term] == 1)).OfType<Expr>(),
        ];
        foreach (Expr node in CriticalPath.Head(nodes).Where(node => !fusible.Contains(node) && !locals.ContainsKey(node)))
        {
            KeepShared(node);
            if (!locals.ContainsKey(node))
                Keep(node);
        }

        foreach ((int port, int row, Expr value) in writes)
        {
            KeepShared(value);

            // A later formula may still want the value that this write destroys.
            if (symbolAt.TryGetValue((port, row), out Expr? overwritten) && !locals.ContainsKey(overwritten))
                Keep(overwritten);
            code.Store(pointers[port], row, () => PushValue(value));
        }
    }

    private void KeepShared(Expr root)
    {
        foreach (Expr node in Graph.Walk([root], locals.ContainsKey))
        {
            if (!locals.ContainsKey(node) && (node.Op == Op.Call || (node.Arguments.Length > 0 && uses[node] > 1)))
                Keep(node);
        }
    }

    private void PushField(int port, string field)
    {
        code.IL.Emit(port < firstStored ? OpCodes.Ldarg_1 : OpCodes.Ldarg_3);
        code.IL.Emit(OpCodes.Ldc_I4, (nest?.Arguments[port] ?? (port < firstStored ? port : port - firstStored)) * sizeof(Rows));
        code.IL.Emit(OpCodes.Add);
        code.IL.Emit(OpCodes.Ldfld, typeof(Rows).GetField(field)!);
    }

    private void Keep(Expr node)
    {
        Push(node);
        code.Pop(locals[node] = code.NewVector());
    }

    // Conditions are bit masks, and become 1 or 0 only where they are used as numbers.
    private void PushValue(Expr node)
    {
        Push(node);
        if (node.Op.IsCondition())
        {
            code.Constant(1);
            code.Call("BitwiseAnd");
        }
    }

    private void PushMask(Expr node)
    {
        Push(node);
        if (!node.Op.IsCondition())
        {
            code.Constant(0);
            code.Call("Equals");
            code.Call("OnesComplement");
        }
    }

    private void Push(Expr node)
    {
        if (locals.TryGetValue(node, out LocalBuilder? local))
            code.Push(local);
        else if (node.IsConstant)
            code.Constant(node.Value);
        else if (node.Op == Op.Symbol)
            code.Load(pointers[inputs[node].Port], inputs[node].Row);
        else if (IsLaneByLane(node))
            PushCall(node);
        else if (node.Op is Op.Add or Op.Subtract && Array.FindLastIndex(node.Arguments, IsUnsharedProduct) is >= 0 and int product)
            PushFused(node, product);
        else
            PushOperation(node);
    }

    private bool IsUnsharedProduct(Expr node) => node.Op == Op.Multiply && !locals.ContainsKey(node);

    private void PushFused(Expr node, int product)
    {
        (Expr factors, Expr addend) = (node[product], node[1 - product]);
        bool subtracts = node.Op == Op.Subtract;

        // The addend is usually the long chain of a sum; finishing it first leaves no factors waiting in registers.
        LocalBuilder sum = code.NewVector();
        PushValue(addend);
        code.Pop(sum);
        PushValue(factors[0]);
        PushValue(factors[1]);
        code.Push(sum);
        code.MultiplyAdd(negatesProduct: subtracts && product == 1, negatesAddend: subtracts && product == 0);
    }

    private void PushOperation(Expr node)
    {
        for (int i = 0; i < node.Arguments.Length; i++)
        {
            if (node.Op is Op.And or Op.Or or Op.Not || (node.Op == Op.If && i == 0))
                PushMask(node[i]);
            else
                PushValue(node[i]);
        }

        if (node.Function == Logarithm.PowerOfTwo)
        {
            code.Constant(BitConverter.Int64BitsToDouble(Logarithm.ExponentBits));
            code.Call("BitwiseAnd");
            return;
        }

        if (node.Function == Logarithm.CountedExponent)
        {
            code.ShiftRight(52);
            code.Constant(Logarithm.Counter);
            code.Call("BitwiseOr");
            return;
        }

        code.Call(node.Op switch
        {
            Op.Min or Op.Max => $"{node.Op}Native",
            Op.And or Op.Or => $"Bitwise{node.Op}",
            Op.Not => "OnesComplement",
            Op.Less => "LessThan",
            Op.LessOrEqual => "LessThanOrEqual",
            Op.Equal => "Equals",
            Op.If => "ConditionalSelect",
            _ => node.Function?.VectorMethod ?? node.Op.ToString(),
        });
    }

    private void PushCall(Expr node)
    {
        foreach ((int row, Expr argument) in node.Arguments.Index())
            code.Store(callBuffer!, row, () => PushValue(argument));
        code.IL.Emit(OpCodes.Ldarg_0);
        code.IL.Emit(OpCodes.Ldc_I4, Array.IndexOf(functions, node.Function));
        code.IL.Emit(OpCodes.Ldelem_Ref);
        code.Push(callBuffer!);
        code.IL.Emit(OpCodes.Ldc_I4, code.RowBytes / sizeof(double));
        code.IL.Emit(OpCodes.Call, typeof(Function).GetMethod(nameof(Function.EvaluateLanes))!);
        code.Load(callBuffer!, 0);
    }
}
