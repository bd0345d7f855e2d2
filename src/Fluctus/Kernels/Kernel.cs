using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fluctus.Symbolics;

[module: SkipLocalsInit]

namespace Fluctus.Kernels;

/// <summary>Formulas compiled to one straight-line SIMD loop over points.</summary>
internal sealed unsafe class Kernel
{
    // The JIT stops optimising methods that are much larger.
    private const int LargestMethod = 900;

    private readonly Port[] ports;
    private readonly int lanes;
    private Body? body;

    /// <summary>Compiles on first use, so that a kernel that a run never needs costs nothing.</summary>
    public Kernel(params Port[] ports)
        : this(Lanes.Count, ports)
    {
    }

    public Kernel(int lanes, Port[] ports) => (this.lanes, this.ports) = (lanes, ports);

    internal delegate void Body(Rows* arguments, int points, Rows* stored);

    /// <summary>If set, it replaces the loop over points.</summary>
    public LoopNest? Nest { get; init; }

    /// <summary>How many of the last ports take their views apart from the others, which spares copying them all together.</summary>
    public int StoredPorts { get; init; }

    /// <summary>Takes one view for each port.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int points, params ReadOnlySpan<Rows> arguments) => Run(points, arguments, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int points, ReadOnlySpan<Rows> arguments, ReadOnlySpan<Rows> stored)
    {
        fixed (Rows* first = &MemoryMarshal.GetReference(arguments), rest = &MemoryMarshal.GetReference(stored))
            (body ?? Compile(arguments.Length + stored.Length))(first, points, rest);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Body Compile(int argumentCount)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(Nest is null ? argumentCount : ports.Length, ports.Length);
        lock (ports)
        {
            if (body is not null)
                return body;
            Expr[] values = Lowering.Lower(ports.SelectMany(port => port.Writes).Select(write => write.Value));
            List<Expr> work = Graph.Walk(values).FindAll(node => node.Arguments.Length > 0);
            return body = work.Count <= LargestMethod || Nest is not null
                ? KernelEmitter.Emit(Port.Writing(ports, values), lanes, StoredPorts, Nest)
                : Split(values, work);
        }
    }

    /// <summary>Cuts a large graph into methods that hand values on through one more port.</summary>
    private Body Split(Expr[] values, List<Expr> work)
    {
        Expr[][] pieces = [.. work.Chunk(LargestMethod * 2 / 3)];
        Dictionary<Expr, int> pieceOf = pieces.SelectMany((piece, i) => piece.Select(node => (node, i))).ToDictionary();
        Expr[] passed =
        [
            .. work.SelectMany(node => node.Arguments.Where(a => pieceOf.GetValueOrDefault(a, pieceOf[node]) < pieceOf[node]))
                .Union(values.Where(pieceOf.ContainsKey)),
        ];
        Expr[] slots = Graph.Symbols("passed", passed.Length);
        Port[] inputs = Array.ConvertAll(ports, port => port with { Writes = [] });

        var methods = new List<Body>();
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            int[] earlier = [.. Enumerable.Range(0, passed.Length).Where(slot => pieceOf[passed[slot]] < piece)];
            int[] own = [.. Enumerable.Range(0, passed.Length).Where(slot => pieceOf[passed[slot]] == piece)];
            Expr[] results = own.Select(slot => passed[slot]).Replace(
                earlier.Select(slot => passed[slot]), earlier.Select(slot => slots[slot]));
            methods.Add(KernelEmitter.Emit([.. inputs, new Port([.. slots.Index()], [.. own.Zip(results)])], lanes));
        }

        methods.Add(KernelEmitter.Emit([.. Port.Writing(ports, values.Replace(passed, slots)), Port.In(slots)], lanes));
        int given = ports.Length - StoredPorts;
        return (arguments, points, stored) =>
        {
            using Scratch scratch = Scratch.Open();
            Rows* current = stackalloc Rows[ports.Length + 1];
            current[ports.Length] = scratch.Take((lanes + Lanes.Count - 1) / Lanes.Count, slots.Length).Fixed;
            for (int point = 0; point < points; point++)
            {
                for (int port = 0; port < ports.Length; port++)
                    current[port] = (port < given ? arguments[port] : stored[port - given]).At(ports[port].IsUniform ? 0 : point);
                foreach (Body method in methods)
                    method(current, 1, null);
            }
        };
    }
}
