namespace Fluctus.Kernels;

/// <summary>A Kronecker product of matrices, the first for the fastest index, from one slice to another.</summary>
internal sealed record OperatorTerm(Slice Source, Matrix[] Factors, Slice Target);

/// <summary>
/// A linear map on a batch of elements: a sum of Kronecker products, applied to each component alike.
/// Products are applied one factor at a time (sum factorisation), and identities are skipped.
/// </summary>
internal sealed class BatchOperator
{
    private readonly Lazy<IOperatorStep[]> steps;
    private int scratchRows;

    /// <summary>With <paramref name="adds"/>, the targets keep what they hold.</summary>
    public BatchOperator(IEnumerable<OperatorTerm> terms, int components, bool adds = false) =>
        steps = new(() => components == 0 ? [] : Plan([.. terms], components, adds));

    /// <summary>One product, from the first argument to the second.</summary>
    public BatchOperator(Matrix[] factors, int components, int sourceWidth = 0, int targetWidth = 0, bool adds = false)
        : this([new(new(0, Math.Max(components, sourceWidth)), factors, new(1, Math.Max(components, targetWidth)))], components, adds)
    {
    }

    /// <summary>Unrolling takes milliseconds to compile, which an operator that runs once does not win back.</summary>
    public bool RunsOnce { get; init; }

    public void Apply(params ReadOnlySpan<Rows> arguments)
    {
        IOperatorStep[] plan = steps.Value;
        if (scratchRows == 0)
        {
            Apply(plan, arguments);
            return;
        }

        using Scratch scratch = Scratch.Open();
        Span<Rows> all = stackalloc Rows[4];
        arguments.CopyTo(all);
        all[arguments.Length] = scratch.Take(2, scratchRows);
        Apply(plan, all);
    }

    private static void Apply(IOperatorStep[] plan, ReadOnlySpan<Rows> arguments)
    {
        foreach (IOperatorStep step in plan)
            step.Apply(arguments);
    }

    private static int Product(IEnumerable<int> extents) => extents.Aggregate(1, (a, b) => a * b);

    /// <summary>The factors that do something, those that shrink the data first.</summary>
    private static int[] Active(OperatorTerm term) =>
    [
        .. Enumerable.Range(0, term.Factors.Length).Where(f => !term.Factors[f].IsIdentity)
            .OrderBy(f => (double)term.Factors[f].RowCount / term.Factors[f].ColumnCount).DefaultIfEmpty(0),
    ];

    private IOperatorStep[] Plan(OperatorTerm[] terms, int components, bool adds)
    {
        int scratchArgument = terms.Max(term => Math.Max(term.Source.Argument, term.Target.Argument)) + 1;
        if (!RunsOnce && terms[0].Factors.Length == 1 && MirroredProduct.Of(terms, components, scratchArgument, adds) is { } mirrored)
        {
            scratchRows = mirrored.ScratchRows;
            return [mirrored];
        }

        HashSet<Slice> filled = adds ? [.. terms.Select(term => term.Target)] : [];
        var plan = new List<IOperatorStep>();

        // Terms that act along the same single index share a pass over the data.
        IEnumerable<OperatorTerm> single = terms.Where(term => Active(term).Length == 1);
        foreach (OperatorTerm[] group in single.GroupBy(term => Active(term)[0], (_, alike) => alike.ToArray()))
        {
            (int factor, int[] extents) = (Active(group[0])[0], [.. group[0].Factors.Select(matrix => matrix.ColumnCount)]);
            plan.Add(
                Step([.. group.Select(term => new MatrixLink(term.Source, term.Factors[factor], term.Target))], extents, factor, filled));
        }

        OperatorTerm[] chains = [.. terms.Where(term => Active(term).Length > 1)];
        scratchRows =
            components * chains.Select(t => Product(t.Factors.Select(f => Math.Max(f.RowCount, f.ColumnCount)))).DefaultIfEmpty().Max();
        foreach (OperatorTerm term in chains)
        {
            int[] order = Active(term);
            int[] extents = [.. term.Factors.Select(factor => factor.ColumnCount)];
            Slice source = term.Source;
            foreach ((int stage, int factor) in order.Index())
            {
                bool isLast = stage == order.Length - 1;
                Slice target = isLast ? term.Target : new Slice(scratchArgument, components, stage % 2 * scratchRows);
                plan.Add(Step([new(source, term.Factors[factor], target)], extents, factor, isLast ? filled : []));
                (source, extents[factor]) = (target, term.Factors[factor].RowCount);
            }
        }

        return [.. plan];

        Contraction Step(MatrixLink[] links, int[] extents, int factor, HashSet<Slice> known) =>
            new(links, (Product(extents[..factor]), Product(extents[(factor + 1)..]), components), known, mayUnroll: !RunsOnce);
    }
}
