using System.Collections.Concurrent;
using Fluctus.Elements;
using Fluctus.Kernels;
using Fluctus.Meshes;
using Fluctus.Parallel;

namespace Fluctus.Schemes;

/// <summary>The elements of one shape.</summary>
/// <param name="Index">Its place in <see cref="Space.Blocks"/>.</param>
/// <param name="Basis">The polynomials on each of them.</param>
internal sealed record Block(int Index, Basis Basis)
{
    public Shape Shape => Basis.Shape;

    public int Nodes => Basis.Count;

    /// <summary>For each node, its entry of the mass matrix and its coefficient in the constant 1.</summary>
    public RowBuffer NodeWeights { get; } = RowBuffer.Broadcast(Basis.Mass, Basis.One);

    /// <summary>The coefficients of the constant 1.</summary>
    public Rows Ones => NodeWeights.Rows.From(1);
}

/// <summary>Elements that are computed together, one in each lane.</summary>
/// <param name="Number">Its place in <see cref="Space.Batches"/>.</param>
/// <param name="Block">Their shape.</param>
/// <param name="Cells">The last one is repeated to fill the lanes.</param>
/// <param name="Live">How many are not repeats.</param>
/// <param name="FirstNode">Where its coefficients start in a state.</param>
/// <param name="Chunk">The piece of parallel work that it belongs to.</param>
/// <param name="IsAffine">All its cells are linear images of the reference shape.</param>
internal sealed record Batch(int Number, Block Block, int[] Cells, int Live, int FirstNode, int Chunk, bool IsAffine)
{
    private static readonly RowBuffer[] Masks = [.. Enumerable.Range(0, Lanes.Count + 1).Select(live =>
    {
        var mask = new RowBuffer(1, 1);
        mask.Values[..live].Fill(1);
        return mask;
    })];

    /// <summary>1 in the lanes that count.</summary>
    public Rows LiveLanes => Masks[Live].Rows.Fixed;

    public Rows Of(RowBuffer state) => state.Rows.At(FirstNode);
}

/// <summary>Polynomials of one degree on each element of a mesh, with the elements grouped into batches and those into chunks.</summary>
internal sealed class Space
{
    // Chunks depend on the mesh alone, so sums over them have the same bits on any number of threads.
    private const int NodesPerChunk = 512;
    private const int MostChunks = 2048;
    private const int FewestChunksForThreads = 6;

    private readonly ThreadTeam team;
    private readonly int[] chunkStarts;
    private readonly (int Batch, int Lane)[] seats;
    private readonly ConcurrentDictionary<Shape, PointSet> centres = new();

    public Space(Mesh mesh, int degree, ThreadTeam team, bool isLobatto = false)
    {
        (Mesh, Topology, Degree, IsLobatto, this.team) = (mesh, mesh.Topology, degree, isLobatto, team);
        Cell[] cells = Topology.Cells;
        IGrouping<Shape, int>[] groups = [.. SpaceFillingCurve.Order(cells).GroupBy(cell => cells[cell].Shape)];
        Blocks = [.. groups.Select((group, index) => new Block(index, Basis.Orthogonal(group.Key, degree, isLobatto)))];
        NodeCount = groups.Zip(Blocks, (group, block) => (long)group.Count() * block.Nodes).Sum();

        long chunkNodes = Math.Max(NodesPerChunk, NodeCount / MostChunks);
        var batches = new List<Batch>();
        var starts = new List<int>();
        seats = new (int, int)[cells.Length];
        foreach ((IGrouping<Shape, int> group, Block block) in groups.Zip(Blocks))
        {
            foreach (int[] live in group.Chunk(Lanes.Count))
            {
                if (starts.Count == 0 || (long)(PaddedNodes - batches[starts[^1]].FirstNode) * Lanes.Count >= chunkNodes)
                    starts.Add(batches.Count);
                foreach ((int lane, int cell) in live.Index())
                    seats[cell] = (batches.Count, lane);
                int[] filled = [.. live, .. Enumerable.Repeat(live[^1], Lanes.Count - live.Length)];
                batches.Add(new Batch(
                    batches.Count, block, filled, live.Length, PaddedNodes, starts.Count - 1, live.All(cell => cells[cell].IsAffine())));
                PaddedNodes += block.Nodes;
            }
        }

        (Batches, chunkStarts) = ([.. batches], [.. starts, batches.Count]);
    }

    /// <summary>Each rank knows the whole mesh, and has batches only for the elements that it owns.</summary>
    public Communicator World { get; } = Communicator.Alone;

    public Mesh Mesh { get; }

    public Topology Topology { get; }

    public int Dimension => Topology.Dimension;

    public int Degree { get; }

    public bool IsLobatto { get; }

    /// <summary>The highest degree of the metric terms' potential that the weakest accepted rule still integrates exactly.</summary>
    public int MetricDegree => IsLobatto ? Degree : Degree + 1;

    public Block[] Blocks { get; }

    public Batch[] Batches { get; }

    public int ChunkCount => chunkStarts.Length - 1;

    /// <summary>The coefficients of one variable.</summary>
    public long NodeCount { get; }

    /// <summary>The points of a state: the nodes of one lane.</summary>
    public int PaddedNodes { get; }

    public bool Owns(int cell) => seats[cell].Batch >= 0;

    /// <summary>For an element that this rank owns.</summary>
    public (Batch Batch, int Lane) SeatOf(int cell) => (Batches[seats[cell].Batch], seats[cell].Lane);

    public RowBuffer NewState(int width) => new(PaddedNodes, width);

    public PointSet Centre(Block block) => centres.GetOrAdd(block.Shape, PointSet.Centre);

    public ReadOnlySpan<Batch> Chunk(int chunk) => Batches.AsSpan(chunkStarts[chunk]..chunkStarts[chunk + 1]);

    /// <summary>Wraps work on a batch for <see cref="Run"/>. Doing so once keeps steps from allocating.</summary>
    public Action<int> Sweep(Action<Batch> work) => chunk =>
    {
        foreach (Batch batch in Chunk(chunk))
            work(batch);
    };

    public void Run(Action<int> sweep)
    {
        if (ChunkCount >= FewestChunksForThreads)
            team.Run(ChunkCount, sweep);
        for (int chunk = 0; ChunkCount < FewestChunksForThreads && chunk < ChunkCount; chunk++)
            sweep(chunk);
    }

    public void ForEachBatch(Action<Batch> work) => Run(Sweep(work));

    /// <summary>Hands each batch its geometry at a set of points, as <see cref="GeometrySymbols.All"/> lists it.</summary>
    public void ForEachBatch(Func<Block, PointSet> points, Action<Batch, Rows, int> work)
    {
        BatchGeometry[] geometry = [.. Blocks.Select(block => new BatchGeometry(block.Shape, Topology.Order, points(block), MetricDegree))];
        ForEachBatch(batch =>
        {
            using Scratch scratch = Scratch.Open();
            BatchGeometry own = geometry[batch.Block.Index];
            Rows values = scratch.Take(own.Points, own.Width);
            own.Evaluate(Topology.Cells, batch.Cells, values, batch.IsAffine);
            work(batch, values, own.Points);
        });
    }
}
