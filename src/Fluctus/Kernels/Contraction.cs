using System.Runtime.CompilerServices;
using Fluctus.Symbolics;

namespace Fluctus.Kernels;

/// <summary>Where the values of a set of points lie among an operator's arguments.</summary>
/// <param name="Argument">Which argument holds them.</param>
/// <param name="Width">Rows from one point to the next.</param>
/// <param name="Offset">Rows before the first.</param>
internal readonly record struct Slice(int Argument, int Width, int Offset = 0);

internal sealed record MatrixLink(Slice Source, Matrix Matrix, Slice Target);

/// <summary>
/// Applies matrices along one index of a product of points: <c>target[a, i, b] = Σ matrix[i, j] source[a, j, b]</c>,
/// summed over the links that share a target. Small matrices are unrolled together, with their entries built in.
/// </summary>
internal sealed unsafe class Contraction
{
    private const int LargestUnrolledMatrix = 170;
    private const int LargestUnrolledAlone = 32;
    private const int LargestUnrolledBody = 500;

    private readonly (Slice Slice, int Extent)[] ends;
    private readonly (DenseProduct Product, int Source, int Target)[] products = [];
    private readonly Kernel? kernel;
    private readonly int runLength;

    /// <summary>For each call, and in it for each end: the argument, and the view's offset and stride in rows.</summary>
    private readonly (int Argument, int Offset, int Stride)[] views;

    /// <summary>
    /// <paramref name="counts"/> are those of a, b and the components. Targets in <paramref name="filled"/> are added to.
    /// </summary>
    public Contraction(MatrixLink[] links, (int Inner, int Outer, int Components) counts, ISet<Slice> filled, bool mayUnroll)
    {
        (int inner, int outer, int components) = counts;
        (Slice Slice, int Extent)[] sources = [.. links.Select(link => (link.Source, link.Matrix.ColumnCount)).Distinct()];
        ends = [.. sources, .. links.Select(link => (link.Target, link.Matrix.RowCount)).Distinct()];
        int[] sizes = [.. links.Select(link => link.Matrix.RowCount * link.Matrix.ColumnCount)];
        bool unrolls = mayUnroll && sizes.Max() <= (inner * outer > 1 ? LargestUnrolledMatrix : LargestUnrolledAlone)
            && sizes.Sum() <= LargestUnrolledBody;

        // One call runs along the components, or if the body can hold them all, along a or b.
        bool unrollsComponents = unrolls && inner * outer > 1 && sizes.Sum() * components <= LargestUnrolledBody;
        bool runsInner = unrollsComponents ? inner >= outer : ends.All(end => end.Slice.Width == components);
        bool runsOuter = unrollsComponents && !runsInner;
        runLength = (runsInner ? inner : runsOuter ? outer : 1) * (unrollsComponents ? 1 : components);
        views =
        [
            .. from b in Enumerable.Range(0, runsOuter ? 1 : outer)
               from a in Enumerable.Range(0, runsInner ? 1 : inner)
               from end in ends
               let plane = inner * end.Extent * end.Slice.Width
               let stride = !unrollsComponents ? 1 : runsInner ? end.Slice.Width : plane
               select (end.Slice.Argument, end.Slice.Offset + a * end.Slice.Width + b * plane, stride),
        ];

        if (unrolls)
        {
            kernel = Unroll(links, sources.Length, (inner, unrollsComponents ? components : 1), filled);
            return;
        }

        // A simplex has one run of points, so its faces and directions can join into a few large matrices.
        IEnumerable<MatrixLink[]> groups = inner * outer > 1
            ? links.Select(link => (MatrixLink[])[link])
            : Stacked(links, filled).GroupBy(link => (link.Source.Argument, link.Target), (_, alike) => alike.ToArray());
        products = [.. groups.Select(group => (
            Join(group, inner, !filled.Add(group[0].Target)),
            Array.FindIndex(ends, end => end.Slice == group[0].Source),
            Array.FindLastIndex(ends, end => end.Slice == group[0].Target)))];
    }

    public void Apply(ReadOnlySpan<Rows> arguments)
    {
        Unsafe.SkipInit(out Kernel.Views room);
        Span<Rows> current = room[..ends.Length];
        for (int next = 0; next < views.Length;)
        {
            foreach (ref Rows view in current)
            {
                (int argument, int offset, int stride) = views[next++];
                view = new Rows(arguments[argument].From(offset).Start, stride);
            }

            kernel?.Run(runLength, current);
            foreach ((DenseProduct product, int source, int target) in products)
                product.Apply(current[source], current[target]);
        }
    }

    private static Expr Value(Slice slice, int row) => Expr.Symbol($"@{slice.Argument}.{slice.Offset}.{row}");

    /// <summary>One link in place of several, if they fill one fresh target after another from the same source.</summary>
    private static MatrixLink[] Stacked(MatrixLink[] links, ISet<Slice> filled)
    {
        bool Follows(MatrixLink first, MatrixLink next) =>
            next.Source == first.Source
                && next.Target == first.Target with { Offset = first.Target.Offset + first.Matrix.RowCount * first.Target.Width };
        if (!links.Zip(links.Skip(1), Follows).All(follows => follows) || filled.Overlaps(links.Select(link => link.Target)))
            return links;
        filled.UnionWith(links.Skip(1).Select(link => link.Target));
        return [links[0] with { Matrix = Matrix.OfRows(links.SelectMany(link =>
            Enumerable.Range(0, link.Matrix.RowCount).Select(row => link.Matrix.Row(row).ToArray()))) }];
    }

    /// <summary>The links' matrices side by side, reading from the first one's source onward.</summary>
    private DenseProduct Join(MatrixLink[] group, int inner, bool adds)
    {
        (MatrixLink Link, int Index)[] columns =
            [.. group.SelectMany(link => Enumerable.Range(0, link.Matrix.ColumnCount).Select(j => (link, j)))];
        return new DenseProduct(
            new Matrix(group[0].Matrix.RowCount, columns.Length, (i, j) => columns[j].Link.Matrix[i, columns[j].Index]),
            runLength,
            [.. columns.Select(column =>
                column.Link.Source.Offset - group[0].Source.Offset + column.Index * inner * column.Link.Source.Width)],
            inner * group[0].Target.Width,
            adds);
    }

    private Kernel Unroll(MatrixLink[] links, int sourceCount, (int Inner, int Components) counts, ISet<Slice> filled)
    {
        (Slice Slice, int Index)[] EntriesOf((Slice Slice, int Extent)[] some) =>
            [.. some.SelectMany(end => Enumerable.Range(0, end.Extent).Select(index => (end.Slice, index)))];
        int RowOf((Slice Slice, int Index) entry, int component) => entry.Index * counts.Inner * entry.Slice.Width + component;
        Expr ValueOf((Slice Slice, int Index) entry, int component) => Value(entry.Slice, RowOf(entry, component));

        (Slice Slice, int Index)[] inputs = EntriesOf(ends[..sourceCount]), outputs = EntriesOf(ends[sourceCount..]);
        var whole = new Matrix(outputs.Length, inputs.Length, (i, j) => links
            .Where(link => link.Target == outputs[i].Slice && link.Source == inputs[j].Slice)
            .Sum(link => link.Matrix[outputs[i].Index, inputs[j].Index]));
        HashSet<Slice> added = [.. ends[sourceCount..].Select(end => end.Slice).Where(target => !filled.Add(target))];
        IEnumerable<int> components = Enumerable.Range(0, counts.Components);
        var writes = components.SelectMany(c => EvenOdd.Multiply(whole, [.. inputs.Select(input => ValueOf(input, c))])
            .Select(row => (Entry: outputs[row.Row], Component: c, row.Sum))).ToArray();

        return new Kernel([.. ends.Select((end, i) => new Port(
            [.. from c in components from entry in EntriesOf([end]) select (RowOf(entry, c), ValueOf(entry, c))],
            [.. writes.Where(w => i >= sourceCount && w.Entry.Slice == end.Slice)
                .Select(w => (RowOf(w.Entry, w.Component), w.Sum + (added.Contains(end.Slice) ? ValueOf(w.Entry, w.Component) : 0)))]))]);
    }
}
