using Fluctus.Symbolics;

namespace Fluctus.Kernels;

/// <summary>
/// An operator on a simplex, applied through its <see cref="Mirrors"/>. From modes to points the products come first, and from points to
/// modes the signs. A small one is a single kernel; a large one hands values from a kernel to a dense product, or back.
/// </summary>
internal sealed class MirroredProduct : IOperatorStep
{
    private const int LargestUnrolled = 260;

    private readonly Kernel kernel;
    private readonly DenseProduct? product;
    private readonly bool endsAtPoints;
    private readonly int modes;
    private readonly int scratch;

    private MirroredProduct(Mirrors mirrors, Entries entries, bool endsAtPoints, (int Components, int Scratch, bool Adds) layout)
    {
        (int components, scratch, bool adds) = layout;
        (Entry[] atModes, Entry[] atPoints) = endsAtPoints ? (entries.Sources, entries.Targets) : (entries.Targets, entries.Sources);
        (this.endsAtPoints, modes, Matrix products) = (endsAtPoints, atModes[0].Argument, mirrors.Products);
        Entry[] between = [.. Enumerable.Range(0, products.RowCount).Select(k => new Entry(scratch, k * components))];
        Matrix signs = endsAtPoints ? mirrors.Signs : mirrors.Signs.Transposed;
        Expr[] Signed(Expr[] values) => [.. Enumerable.Range(0, signs.RowCount).Select(row => Mirrors.Butterfly(signs.Row(row), values))];
        Expr[] Values(Entry[] some) => Array.ConvertAll(some, entry => entry.Value);
        int[] RowsOf(Entry[] some) => Array.ConvertAll(some, entry => entry.Row);
        products = endsAtPoints ? products : products.Transposed;
        if (products.NonZeros <= LargestUnrolled)
        {
            Expr[] Multiplied(Expr[] values) =>
                [.. Enumerable.Range(0, products.RowCount).Select(row => Maths.Sum(values.Length, j => products[row, j] * values[j]))];
            Expr[] sources = Values(entries.Sources);
            kernel = Along(entries.Sources, entries.Targets, endsAtPoints ? Signed(Multiplied(sources)) : Multiplied(Signed(sources)), adds);
            return;
        }

        ScratchRows = between.Length * components;
        (product, kernel) = endsAtPoints
            ? (new DenseProduct(products, components, RowsOf(atModes), RowsOf(between), false), Along(between, atPoints, Signed(Values(between)), adds))
            : (new DenseProduct(products, components, RowsOf(between), RowsOf(atModes), adds), Along(atPoints, between, Signed(Values(atPoints)), false));

        Kernel Along(Entry[] from, Entry[] to, Expr[] results, bool keeps) =>
            LoopNest.Compile([components], _ => [1], from, [.. to.Zip(results, (entry, sum) => (entry, keeps ? sum + entry.Value : sum))]);
    }

    public int ScratchRows { get; }

    /// <summary>Null if the terms have no mirrors worth using.</summary>
    public static MirroredProduct? Of(OperatorTerm[] terms, int components, int scratch, bool adds)
    {
        var entries = new Entries([.. terms.Select(term => new MatrixLink(term.Source, term.Factors[0], term.Target))], inner: 1);
        bool endsAtPoints = entries.Targets.Length >= entries.Sources.Length;
        if ((endsAtPoints ? entries.Sources : entries.Targets).DistinctBy(entry => entry.Argument).Count() > 1)
            return null;
        var mirrors = Mirrors.Of(endsAtPoints ? entries.Matrix : entries.Matrix.Transposed);
        return mirrors.Cost < entries.Matrix.NonZeros ? new(mirrors, entries, endsAtPoints, (components, scratch, adds)) : null;
    }

    public void Apply(ReadOnlySpan<Rows> arguments)
    {
        if (endsAtPoints)
            product?.Apply(arguments[modes], arguments[scratch]);
        kernel.Run(0, arguments);
        if (!endsAtPoints)
            product?.Apply(arguments[scratch], arguments[modes]);
    }
}
