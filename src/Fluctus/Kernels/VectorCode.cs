using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fluctus.Kernels;

/// <summary>Writes IL for vectors of one width. It is the only code that knows the vector types.</summary>
internal sealed class VectorCode
{
    private static readonly ConcurrentDictionary<(Type, Type, string), MethodInfo> Methods = new();
    private readonly DynamicMethod method;
    private readonly Type vector;
    private readonly Type functions;

    /// <summary>The first parameter is the object that <see cref="Finish"/> binds.</summary>
    public VectorCode(string name, int lanes, params Type[] parameters)
    {
        method = new DynamicMethod(name, null, parameters, typeof(VectorCode).Module, skipVisibility: true) { InitLocals = false };
        IL = method.GetILGenerator();
        RowBytes = lanes * sizeof(double);
        (vector, functions) = lanes switch
        {
            8 => (typeof(Vector512<double>), typeof(Vector512)),
            4 => (typeof(Vector256<double>), typeof(Vector256)),
            _ => (typeof(Vector128<double>), typeof(Vector128)),
        };
    }

    public ILGenerator IL { get; }

    public int RowBytes { get; }

    public LocalBuilder NewVector() => IL.DeclareLocal(vector);

    public void Push(LocalBuilder local) => IL.Emit(OpCodes.Ldloc, local);

    public void Pop(LocalBuilder local) => IL.Emit(OpCodes.Stloc, local);

    /// <summary>Pops the top of the stack into a new pointer-sized local.</summary>
    public LocalBuilder PopPointer()
    {
        LocalBuilder pointer = IL.DeclareLocal(typeof(nint));
        Pop(pointer);
        return pointer;
    }

    public void Constant(double value)
    {
        IL.Emit(OpCodes.Ldc_R8, value);
        Broadcast();
    }

    public void Broadcast() => Create(1);

    /// <summary>Makes a vector of the one number on the stack, or of one for each lane.</summary>
    public void Create(int numbers) => IL.Emit(
        OpCodes.Call, Methods.GetOrAdd(
            (functions, vector, $"Create{numbers}"), _ => functions.GetMethod("Create", [.. Enumerable.Repeat(typeof(double), numbers)])!));

    public void Address(LocalBuilder pointer, int bytes)
    {
        Push(pointer);
        IL.Emit(OpCodes.Ldc_I4, bytes);
        IL.Emit(OpCodes.Add);
    }

    public void Advance(LocalBuilder pointer, int bytes)
    {
        Address(pointer, bytes);
        Pop(pointer);
    }

    public void Load(LocalBuilder pointer, int row)
    {
        Address(pointer, row * RowBytes);
        IL.Emit(OpCodes.Ldobj, vector);
    }

    public void Store(LocalBuilder pointer, int row, Action value)
    {
        Address(pointer, row * RowBytes);
        value();
        IL.Emit(OpCodes.Stobj, vector);
    }

    /// <summary>Calls the method of this name whose parameters are all vectors.</summary>
    public void Call(string name) => Call(functions, name);

    /// <summary><c>±a b ± c</c> of the three values on the stack. The JIT does not fold a sign into the instruction by itself.</summary>
    public void MultiplyAdd(bool negatesProduct = false, bool negatesAddend = false)
    {
        Type? x86 = RowBytes == 64 ? (Avx512F.IsSupported ? typeof(Avx512F) : null) : Fma.IsSupported ? typeof(Fma) : null;
        if (x86 is not null && (negatesProduct || negatesAddend))
        {
            Call(x86, (RowBytes == 64 ? "Fused" : "") + (negatesProduct ? "MultiplyAddNegated" : "MultiplySubtract"));
            return;
        }

        // c - ab = -(ab - c)
        if (negatesProduct || negatesAddend)
            Call("Negate");
        Call("MultiplyAddEstimate");
        if (negatesProduct)
            Call("Negate");
    }

    /// <summary>Starts loading the rows that a stream will reach in about one batch's time.</summary>
    public void Prefetch(LocalBuilder pointer, int rows)
    {
        const int CacheLine = 64, RowsAhead = 96;
        for (int offset = 0; Sse.IsSupported && offset < rows * RowBytes; offset += CacheLine)
        {
            Address(pointer, RowsAhead * RowBytes + offset);
            IL.Emit(OpCodes.Call, typeof(Sse).GetMethod(nameof(Sse.Prefetch1))!);
        }
    }

    public void ShiftRight(int bits)
    {
        IL.Emit(OpCodes.Ldc_I4, bits);
        IL.Emit(OpCodes.Call, vector.GetMethod("op_UnsignedRightShift")!);
    }

    /// <summary>Repeats the body as many times as the number on top of the stack.</summary>
    public void Repeat(Action body)
    {
        LocalBuilder left = IL.DeclareLocal(typeof(int));
        (Label start, Label test) = (IL.DefineLabel(), IL.DefineLabel());
        Pop(left);
        IL.Emit(OpCodes.Br, test);
        IL.MarkLabel(start);
        body();
        Advance(left, -1);
        IL.MarkLabel(test);
        Push(left);
        IL.Emit(OpCodes.Brtrue, start);
    }

    public TDelegate Finish<TDelegate>(object bound)
        where TDelegate : Delegate
    {
        IL.Emit(OpCodes.Ret);
        return method.CreateDelegate<TDelegate>(bound);
    }

    private void Call(Type owner, string name) => IL.Emit(OpCodes.Call, Methods.GetOrAdd((owner, vector, name), _ => Find(owner, name)));

    private MethodInfo Find(Type owner, string name) => owner.GetMember(name, BindingFlags.Public | BindingFlags.Static)
        .OfType<MethodInfo>()
        .Select(candidate => candidate.IsGenericMethod ? candidate.MakeGenericMethod(typeof(double)) : candidate)
        .First(candidate => candidate.GetParameters().All(parameter => parameter.ParameterType == vector));
}
