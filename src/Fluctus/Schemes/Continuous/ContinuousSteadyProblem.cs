using System.Runtime.CompilerServices;
using Fluctus.Kernels;
using Fluctus.Meshes;

namespace Fluctus.Schemes.Continuous;

/// <summary>The steady equations <c>Σ_K Φσ^K = 0</c>. Each node is a block.</summary>
internal sealed class ContinuousSteadyProblem : ISteadyProblem
{
    /// <summary>The local step times the spectral bound. SSPRK3 is stable up to √3 in every direction.</summary>
    private const double Reach = 1.5;

    /// <summary>The least speed that sets a local step, over the largest, since waves may arrive where nothing moves yet.</summary>
    private const double Stillness = 0.05;

    private readonly ContinuousSpace space;
    private readonly ContinuousResidual parts;
    private readonly int count;
    private readonly StageJob job;
    private readonly RowBuffer sums;
    private readonly RowBuffer inflows;
    private readonly Tally failures;
    private readonly Action<int> sweepSums;
    private readonly Action<int> sweepFailures;
    private readonly int[][] blocksOfCell;
    private readonly double[] volumes;
    private readonly bool[] isFluxless;

    public ContinuousSteadyProblem(ContinuousSpace space, ContinuousResidual parts, RowBuffer state, Action<Rows, Rows> flagInadmissible)
    {
        (this.space, this.parts, count, failures) = (space, parts, space.Law.Count, new Tally(space.Space, 1));
        (SharedNodes nodes, Topology topology) = (space.Nodes, space.Space.Topology);
        (RowBuffer own, sums, inflows) = (nodes.NewShared(state.Width), nodes.NewShared(count), nodes.NewLocal(count));
        state.Values.CopyTo(own.Values);
        job = new StageJob(own, sums);
        isFluxless = [.. Enumerable.Range(0, count).Select(row => space.Law.Flux.Row(row).All(entry => entry.IsZero))];

        int[] blockOfNode = new int[nodes.Count];
        foreach ((int block, int node) in nodes.Numbers.Index())
            blockOfNode[node] = block;
        blocksOfCell = [.. topology.Cells.Select((_, cell) => Array.ConvertAll(nodes.NodesOf(cell), node => blockOfNode[node]))];
        (BlockStarts, Couplings) = ([.. Enumerable.Range(0, nodes.Count + 1).Select(block => block * count)], FindCouplings(topology));

        volumes = new double[topology.Cells.Length];
        var jacobians = new Sampler(space.Space, [], [new GeometrySymbols(topology.Dimension).Jacobian], space.Space.Centre);
        jacobians.Visit(Solution.Empty(space.Space), (batch, points, values) =>
        {
            for (int lane = 0; lane < batch.Live; lane++)
                volumes[batch.Cells[lane]] = points.Weights[0] * values[0, 0, lane];
        });
        sweepSums = nodes.Sweep(piece =>
        {
            using Scratch scratch = Scratch.Open();
            nodes.Assemble(piece, parts.Loads, scratch).Span(piece.Count * count).CopyTo(piece.Of(sums).Span(piece.Count * count));
        });
        sweepFailures = space.Space.Sweep(batch =>
        {
            using Scratch scratch = Scratch.Open();
            flagInadmissible(nodes.Gather(batch, job.Current, scratch), failures.Of(batch));
        });
    }

    public int[] BlockStarts { get; }

    public int[][] Couplings { get; }

    public void Pack(RowBuffer state, Span<double> unknowns) => Pack(state, 1, unknowns);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(ReadOnlySpan<double> unknowns, RowBuffer state)
    {
        Span<double> values = state.Values;
        (int next, int lanes) = (0, Lanes.Count);
        foreach (int node in space.Nodes.Numbers)
        {
            for (int variable = 0, first = SharedNodes.Offset(node, state.Width); variable < count; variable++)
                values[first + variable * lanes] = unknowns[next++];
        }
    }

    public bool Residual(ReadOnlySpan<double> unknowns, Span<double> residual)
    {
        Unpack(unknowns, job.Current);
        parts.FindLoads(job, Form.Steady);
        space.Space.Run(sweepSums);
        Pack(sums, -1, residual);
        failures.Clear();
        if (space.Law.Positive.Length > 0)
            space.Space.Run(sweepFailures);
        return failures.Max(0) == 0 && double.IsFinite(Matrix.Dot(residual, residual));
    }

    public double Survey(ReadOnlySpan<double> unknowns, Span<double> inertia)
    {
        Unpack(unknowns, job.Current);
        inflows.Values.Clear();
        (job.Surveys, parts.Inflows) = (true, inflows);
        parts.FindLoads(job, Form.Steady);
        (job.Surveys, parts.Inflows) = (false, null);

        double Length(int cell) => Math.Pow(volumes[cell], 1.0 / space.Law.Dimension);
        double Bound(int cell) => parts.BoundOf(space.Space.SeatOf(cell).Batch)[0, 0, space.Space.SeatOf(cell).Lane];
        double fastest = volumes.Select((_, cell) => Bound(cell) * Length(cell))
            .Where(speed => speed > 0 && double.IsFinite(speed)).DefaultIfEmpty(1).Max();
        double size = 0;
        inertia.Clear();
        for (int cell = 0; cell < volumes.Length; cell++)
        {
            double share = volumes[cell] / space.Count * Math.Max(Bound(cell), Stillness * fastest / Length(cell));
            size += SizeOfTerms(cell, unknowns, share);
            foreach (int block in blocksOfCell[cell])
            {
                foreach (ref double entry in inertia.Slice(block * count, count))
                    entry += share / Reach;
            }
        }

        return size;
    }

    /// <summary>The terms within a product cancel before they are seen, but the state times its stiffness has their size.</summary>
    private double SizeOfTerms(int cell, ReadOnlySpan<double> unknowns, double stiffness)
    {
        ((Batch batch, int lane), double size) = (space.Space.SeatOf(cell), 0);
        for (int node = 0; node < space.Count; node++)
        {
            for (int row = 0; row < count; row++)
            {
                double faces = batch.Of(inflows)[node, row, lane];
                double source = parts.Sources is { } sources ? batch.Of(sources)[node, row, lane] : 0;
                size += Math.Abs(faces) + Math.Abs(source) + Math.Abs(batch.Of(parts.Loads)[node, row, lane] - faces - source);
                size += isFluxless[row] ? stiffness * Math.Abs(unknowns[blocksOfCell[cell][node] * count + row]) : 0;
            }
        }

        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack(RowBuffer source, double sign, Span<double> target)
    {
        Span<double> values = source.Values;
        (int next, int lanes) = (0, Lanes.Count);
        foreach (int node in space.Nodes.Numbers)
        {
            for (int variable = 0, first = SharedNodes.Offset(node, source.Width); variable < count; variable++)
                target[next++] = sign * values[first + variable * lanes];
        }
    }

    /// <summary>A node's residual depends on its elements' nodes, and through the jump term on those of their neighbours.</summary>
    private int[][] FindCouplings(Topology topology)
    {
        int[][] seen = [.. topology.Cells.Select((cell, index) => cell.Shape.Faces.Select((_, face) => topology[index, face].Cell)
            .Where(other => other >= 0 && space.Settings.Jump > 0).Append(index)
            .SelectMany(other => blocksOfCell[other]).Distinct().ToArray())];
        ILookup<int, int> cellsOfBlock = blocksOfCell.SelectMany((blocks, cell) => blocks.Select(block => (block, cell)))
            .ToLookup(pair => pair.block, pair => pair.cell);
        return [.. space.Nodes.Numbers.Select((_, block) => cellsOfBlock[block].SelectMany(cell => seen[cell]).Distinct().ToArray())];
    }
}
