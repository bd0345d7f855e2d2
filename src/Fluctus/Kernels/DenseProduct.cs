using System.Collections.Concurrent;
using System.Reflection.Emit;

namespace Fluctus.Kernels;

/// <summary>
/// Multiplies a batch's values by a constant matrix that is too large to unroll. It holds a block of results in registers,
/// so that each number loaded serves several multiplications, and it skips the columns in which a block is zero.
/// </summary>
internal sealed unsafe class DenseProduct
{
    private const int WidestBlock = 5;
    private static readonly ConcurrentDictionary<(int, int, bool), BlockProduct> Compiled = new();
    private readonly List<(BlockProduct Multiply, int Row, int Component, int Columns, int Offset)> blocks = [];
    private readonly double[] packed;
    private readonly nint targetStride;

    /// <summary>
    /// <paramref name="sourceRows"/> says where each column's values start, and the results lie <paramref name="targetWidth"/> rows apart.
    /// </summary>
    public DenseProduct(Matrix matrix, int components, int[] sourceRows, int targetWidth, bool adds)
    {
        int across = (int)Math.Ceiling(components / Math.Ceiling((double)components / WidestBlock));
        int down = Math.Min(8, (Lanes.Registers - 1) / (across + 1));
        down = (int)Math.Ceiling(matrix.RowCount / Math.Ceiling((double)matrix.RowCount / down));
        var entries = new List<double>();
        for (int row = 0; row < matrix.RowCount; row += down)
        {
            int[] rows = [.. Enumerable.Range(row, Math.Min(down, matrix.RowCount - row))];
            int[] columns = [.. Enumerable.Range(0, matrix.ColumnCount).Where(j => rows.Any(i => matrix[i, j] != 0))];
            for (int component = 0; component < components; component += across)
            {
                int width = Math.Min(across, components - component);
                BlockProduct multiply = Compiled.GetOrAdd((rows.Length, width, adds), Emit);
                if (OperationCount.Active is { } count)
                    multiply += (_, columnCount, _, _, _) => count.Add(2 * rows.Length * width * columnCount);
                blocks.Add((multiply, row * targetWidth, component, columns.Length, entries.Count));
            }

            // Each column is packed as the byte offset of its source, then its entries.
            foreach (int j in columns)
                entries.AddRange([BitConverter.Int64BitsToDouble((long)sourceRows[j] * Lanes.Bytes), .. rows.Select(i => matrix[i, j])]);
        }

        (packed, targetStride) = ([.. entries], targetWidth * Lanes.Bytes);
    }

    private delegate void BlockProduct(double* packed, int columns, double* source, double* target, nint targetStride);

    public void Apply(Rows source, Rows target)
    {
        fixed (double* entries = packed)
        {
            foreach ((BlockProduct multiply, int row, int component, int columns, int offset) in blocks)
                multiply(entries + offset, columns, source.From(component).Start, target.From(row + component).Start, targetStride);
        }
    }

    private static BlockProduct Emit((int Down, int Across, bool Adds) block)
    {
        Type[] parameters = [typeof(object), typeof(double*), typeof(int), typeof(double*), typeof(double*), typeof(nint)];
        var code = new VectorCode("DenseProduct", Lanes.Count, parameters);
        code.IL.Emit(OpCodes.Ldarg_1);
        LocalBuilder packed = code.PopPointer();
        code.IL.Emit(OpCodes.Ldarg_S, (byte)4);
        List<LocalBuilder> targets = [code.PopPointer()];
        while (targets.Count < block.Down)
        {
            code.Push(targets[^1]);
            code.IL.Emit(OpCodes.Ldarg_S, (byte)5);
            code.IL.Emit(OpCodes.Add);
            targets.Add(code.PopPointer());
        }

        (int I, int C, LocalBuilder Sum)[] sums =
            [.. from c in Enumerable.Range(0, block.Across) from i in Enumerable.Range(0, block.Down) select (i, c, code.NewVector())];
        foreach ((int i, int c, LocalBuilder sum) in sums)
        {
            if (block.Adds)
                code.Load(targets[i], c);
            else
                code.Constant(0);
            code.Pop(sum);
        }

        code.IL.Emit(OpCodes.Ldarg_2);
        code.Repeat(() => EmitColumn(code, packed, block.Down, sums));
        foreach ((int i, int c, LocalBuilder sum) in sums)
            code.Store(targets[i], c, () => code.Push(sum));
        return code.Finish<BlockProduct>(new object());
    }

    // sum[i, c] += matrix[i, j] * source[j, c]
    private static void EmitColumn(VectorCode code, LocalBuilder packed, int down, (int I, int C, LocalBuilder Sum)[] sums)
    {
        code.IL.Emit(OpCodes.Ldarg_3);
        code.Push(packed);
        code.IL.Emit(OpCodes.Ldind_I8);
        code.IL.Emit(OpCodes.Conv_I);
        code.IL.Emit(OpCodes.Add);
        LocalBuilder source = code.PopPointer();
        var entries = new LocalBuilder[down];
        for (int i = 0; i < down; i++)
        {
            code.Address(packed, (i + 1) * sizeof(double));
            code.IL.Emit(OpCodes.Ldind_R8);
            code.Broadcast();
            code.Pop(entries[i] = code.NewVector());
        }

        LocalBuilder value = code.NewVector();
        foreach ((int i, int c, LocalBuilder sum) in sums)
        {
            if (i == 0)
            {
                code.Load(source, c);
                code.Pop(value);
            }

            code.Push(entries[i]);
            code.Push(value);
            code.Push(sum);
            code.MultiplyAdd();
            code.Pop(sum);
        }

        code.Advance(packed, (down + 1) * sizeof(double));
    }
}
