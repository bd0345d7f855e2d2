using System.Collections.Concurrent;
using Fluctus.Elements;
using Fluctus.Kernels;
using Fluctus.Meshes;
using Fluctus.Symbolics;

namespace Fluctus.Schemes.Continuous;

/// <summary>The shared nodes that one thread sums at a time, as points of a shared buffer.</summary>
/// <param name="First">Its first point.</param>
/// <param name="Layers">How many of its points have a first, a second, a third element, and so on.</param>
/// <param name="FirstTerm">Where its layers start among those of all pieces.</param>
internal sealed record NodePiece(int First, int[] Layers, int FirstTerm)
{
    public int Count => Layers[0];

    public int Terms { get; } = Layers.Sum();

    public Rows Of(RowBuffer shared) => shared.Rows.At(First);
}

/// <summary>
/// The nodes that elements share, and the two ways between them and the elements. A <i>shared</i> buffer has one node in each lane;
/// a <i>local</i> one has each element's own nodes. Nodes fetch their elements' terms in a fixed order, so threads change no bit.
/// </summary>
internal sealed class SharedNodes
{
    private readonly Space space;
    private readonly NodePiece[] pieces;

    // A place is a point of a local buffer and a lane in it.
    private readonly int[] nodeAtPlace;
    private readonly int[] placeOfTerm;
    private readonly ConcurrentDictionary<int, Routes> routes = new();

    public SharedNodes(Space space)
    {
        this.space = space;
        int[][] holders = [.. Holders()];
        (Count, Points) = (holders.Length, (holders.Length + Lanes.Count - 1) / Lanes.Count);
        nodeAtPlace = new int[space.PaddedNodes * Lanes.Count];
        (var terms, var found, int zero) = (new List<int>(), new List<NodePiece>(), space.PaddedNodes * Lanes.Count);
        foreach (int[][] piece in holders.Chunk((Points + space.ChunkCount - 1) / space.ChunkCount * Lanes.Count))
        {
            // With the busiest nodes first, each layer of terms is a run of points without gaps.
            int[][] sorted = [.. piece.OrderByDescending(places => places.Length)];
            int first = found.Count == 0 ? 0 : found[^1].First + found[^1].Count;
            int[] layers =
                [.. sorted[0].Select((_, layer) => (sorted.Count(places => places.Length > layer) + Lanes.Count - 1) / Lanes.Count)];
            found.Add(new NodePiece(first, layers, terms.Count / Lanes.Count));
            foreach ((int layer, int points) in layers.Index())
                terms.AddRange(Enumerable.Range(0, points * Lanes.Count).Select(i =>
                    i < sorted.Length && layer < sorted[i].Length ? sorted[i][layer] : zero));
            foreach ((int i, int[] places) in sorted.Index())
                Array.ForEach(places, place => nodeAtPlace[place] = first * Lanes.Count + i);
        }

        (pieces, placeOfTerm) = ([.. found], [.. terms]);
        Batch last = space.Batches[^1];
        for (int point = last.FirstNode; point < space.PaddedNodes; point++)
            nodeAtPlace.AsSpan(point * Lanes.Count, Lanes.Count)[last.Live..].Fill(nodeAtPlace[point * Lanes.Count + last.Live - 1]);
        Numbers = [.. holders.Select(places => nodeAtPlace[places[0]])];
    }

    public int Count { get; }

    /// <summary>The points of a shared buffer. Lanes beyond the last node hold zeros.</summary>
    public int Points { get; }

    /// <summary>All nodes, in the order in which the elements meet them. Unlike their numbers, it keeps neighbours together.</summary>
    public int[] Numbers { get; }

    public long Bytes => (routes.Count + 1L) * (nodeAtPlace.Length + placeOfTerm.Length) * sizeof(int);

    public int[] NodesOf(int cell) => [.. Enumerable.Range(0, space.Blocks[0].Nodes).Select(node => nodeAtPlace[PlaceOf(cell, node)])];

    public RowBuffer NewShared(int width) => new(Points, width);

    /// <summary>One more point stays zero, for the nodes that have fewer elements than others beside them.</summary>
    public RowBuffer NewLocal(int width) => new(space.PaddedNodes + 1, width);

    /// <summary>A batch's coefficients.</summary>
    public Rows Gather(Batch batch, RowBuffer shared, Scratch scratch)
    {
        Routes route = RoutesOf(shared.Width);
        Rows own = scratch.Take(batch.Block.Nodes, shared.Width);
        route.Gather.Run(shared, route.ToElements.AsSpan(batch.FirstNode * Lanes.Count, batch.Block.Nodes * Lanes.Count), own);
        return own;
    }

    /// <summary>Each node's sum over its elements.</summary>
    public Rows Assemble(NodePiece piece, RowBuffer local, Scratch scratch)
    {
        Routes route = RoutesOf(local.Width);
        Rows terms = scratch.Take(piece.Terms, local.Width);
        route.Gather.Run(local, route.ToNodes.AsSpan(piece.FirstTerm * Lanes.Count, piece.Terms * Lanes.Count), terms);
        for (int layer = 1, start = piece.Count; layer < piece.Layers.Length; start += piece.Layers[layer++])
            route.Add.Run(piece.Layers[layer], terms.At(start), terms);
        return terms;
    }

    /// <summary>Wraps work on a piece for <see cref="Space.Run"/>.</summary>
    public Action<int> Sweep(Action<NodePiece> work) => chunk =>
    {
        if (chunk < pieces.Length)
            work(pieces[chunk]);
    };

    /// <summary>Where a node's first component lies among the numbers of a buffer.</summary>
    public static int Offset(int node, int width) => checked(node / Lanes.Count * width * Lanes.Count + node % Lanes.Count);

    private Routes RoutesOf(int width) => routes.GetOrAdd(width, static (key, self) => new Routes(self, key), this);

    private int PlaceOf(int cell, int node)
    {
        (Batch batch, int lane) = space.SeatOf(cell);
        return (batch.FirstNode + node) * Lanes.Count + lane;
    }

    /// <summary>
    /// The places of each node. They are joined across faces rather than by position, so periodic sides need nothing more.
    /// </summary>
    private IEnumerable<int[]> Holders()
    {
        Shape shape = space.Blocks[0].Shape, side = shape.Faces[0].Shape;
        (double[][] all, double[][] onSide) = (shape.EquispacedNodes(space.Degree), side.EquispacedNodes(space.Degree));
        int[][] onFace = [.. shape.Faces.Select(face => onSide.Select(face.Embed)
            .Select(point => Array.FindIndex(all, other => other.Zip(point).All(c => Math.Abs(c.First - c.Second) < 1e-9))).ToArray())];
        int[] leaders = [.. Enumerable.Range(0, space.PaddedNodes * Lanes.Count)];
        var orders = new Dictionary<byte, int[]>();
        for (int cell = 0; cell < space.Topology.Cells.Length; cell++)
        {
            for (int face = 0; face < onFace.Length; face++)
            {
                Link link = space.Topology[cell, face];
                if (link.Cell < cell)
                    continue;
                int[] order = orders.GetValueOrDefault(link.Turn) ?? (orders[link.Turn] = link.Permutation(side, onSide));
                for (int i = 0; i < order.Length; i++)
                    leaders[Leader(PlaceOf(cell, onFace[face][i]))] = Leader(PlaceOf(link.Cell, onFace[link.Face][order[i]]));
            }
        }

        return space.Batches.SelectMany(batch => batch.Cells[..batch.Live])
            .SelectMany(cell => all.Select((_, node) => PlaceOf(cell, node))).GroupBy(Leader).Select(places => places.ToArray());

        int Leader(int place)
        {
            while (leaders[place] != place)
                place = leaders[place] = leaders[leaders[place]];
            return place;
        }
    }

    private sealed class Routes(SharedNodes nodes, int width)
    {
        public Gather Gather { get; } = new(width);

        public Kernel Add { get; } = new(Port.In(Graph.Symbols("term", width)), Port.Add("sum", Graph.Symbols("term", width)));

        public int[] ToElements { get; } = Array.ConvertAll(nodes.nodeAtPlace, node => Offset(node, width));

        public int[] ToNodes { get; } = Array.ConvertAll(nodes.placeOfTerm, place => Offset(place, width));
    }
}
