using Fluctus.Symbolics;

namespace Fluctus.Kernels;

/// <summary>Where the values of a set of points lie among an operator's arguments.</summary>
/// <param name="Argument">Which argument holds them.</param>
/// <param name="Width">Rows from one point to the next.</param>
/// <param name="Offset">Rows before the first.</param>
internal readonly record struct Slice(int Argument, int Width, int Offset = 0);

/// <summary>
/// Applies matrices along one index of a product of points: <c>target[a, i, b] = Σ matrix[i, j] source[a, j, b]</c>,
/// summed over the links that share a target. Small matrices are unrolled together, with their entries built in.
/// </summary>
internal sealed unsafe class Contraction
{
    private const int LargestUnrolledMatrix = 170;
    private const int LargestUnrolledBody = 500;

    private readonly int inner;
    private readonly int outer;
    private readonly int components;
    private readonly (Slice Slice, int Extent)[] ends;
    private readonly (DenseProduct Product, int Source, int Target)[] products = [];
    private readonly Kernel? kernel;
    private readonly bool unrollsComponents;
    private readonly bool mergesInner;

    /// <summary><paramref name="counts"/> are those of a, b and the components. Targets among <paramref name="filled"/> are added to.</summary>
    public Contraction(
        (Slice Source, Matrix Matrix, Slice Target)[] links, (int Inner, int Outer, int Components) counts, ISet<Slice> filled, bool mayUnroll)
    {
        (inner, outer, components) = counts;
        (Slice, int)[] sources = [.. links.Select(link => (link.Source, link.Matrix.ColumnCount)).Distinct()];
        ends = [.. sources, .. links.Select(link => (link.Target, link.Matrix.RowCount)).Distinct()];
        int[] sizes = [.. links.Select(link => link.Matrix.RowCount * link.Matrix.ColumnCount)];
        if (!mayUnroll || sizes.Max() > LargestUnrolledMatrix || sizes.Sum() > LargestUnrolledBody)
        {
            // Where the components leave no gaps, a product takes them for all a at once.
            mergesInner = ends.All(end => end.Slice.Width == components);
            int columns = mergesInner ? inner * components : components;
            products = [.. links.Select(link => (
                new DenseProduct(link.Matrix, columns, inner * link.Source.Width, inner * link.Target.Width, !filled.Add(link.Target)),
                Array.FindIndex(ends, end => end.Slice == link.Source),
                Array.FindLastIndex(ends, end => end.Slice == link.Target)))];
            return;
        }

        unrollsComponents = inner * outer > 1 && sizes.Sum() * components <= LargestUnrolledBody;
        IEnumerable<Port> reads = ends[..sources.Length].Select(end => new Port([.. Entries(end).Select(e => (e.Row, Value(end.Slice, e.Row)))], []));
        kernel = new Kernel([.. reads, .. ends[sources.Length..].Select(end => Result(end, [.. links.Where(l => l.Target == end.Slice)], !filled.Add(end.Slice)))]);
    }

    public void Apply(ReadOnlySpan<Rows> arguments)
    {
        Span<Rows> views = stackalloc Rows[ends.Length];
        bool loopsInner = unrollsComponents && inner >= outer;
        bool loopsOuter = unrollsComponents && !loopsInner;
        for (int b = 0; b < (loopsOuter ? 1 : outer); b++)
        {
            for (int a = 0; a < (loopsInner || mergesInner ? 1 : inner); a++)
            {
                for (int i = 0; i < views.Length; i++)
                {
                    (Slice slice, int extent) = ends[i];
                    int plane = inner * extent * slice.Width;
                    views[i] = arguments[slice.Argument].From(slice.Offset + a * slice.Width + b * plane)
                        .WithWidth(loopsInner ? slice.Width : loopsOuter ? plane : 1);
                }

                kernel?.Run(loopsInner ? inner : loopsOuter ? outer : components, views);
                foreach ((DenseProduct product, int source, int target) in products)
                    product.Apply(views[source], views[target]);
            }
        }
    }

    private static Expr Value(Slice slice, int row) => Expr.Symbol($"@{slice.Argument}.{slice.Offset}.{row}");

    private IEnumerable<(int Index, int Component, int Row)> Entries((Slice Slice, int Extent) end) =>
        from c in Enumerable.Range(0, unrollsComponents ? components : 1)
        from i in Enumerable.Range(0, end.Extent)
        select (i, c, i * inner * end.Slice.Width + c);

    private Port Result((Slice Slice, int Extent) end, (Slice Source, Matrix Matrix, Slice Target)[] links, bool adds)
    {
        var writes = new List<(int, Expr)>();
        foreach ((int i, int c, int row) in Entries(end))
        {
            Expr sum = adds ? Value(end.Slice, row) : 0;
            foreach ((Slice source, Matrix matrix, _) in links)
            {
                for (int j = 0; j < matrix.ColumnCount; j++)
                    sum += matrix[i, j] * Value(source, j * inner * source.Width + c);
            }

            writes.Add((row, sum));
        }

        return new Port([.. Entries(end).Select(e => (e.Row, Value(end.Slice, e.Row)))], [.. writes]);
    }
}
