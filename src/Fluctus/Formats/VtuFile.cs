using Fluctus.Elements;

namespace Fluctus.Formats;

/// <summary>Cells of one shape that share no nodes. Each has its own, in the order of <see cref="Shape.EquispacedNodes"/>.</summary>
/// <param name="Shape">The shape of every cell.</param>
/// <param name="Degree">From 1 to 10.</param>
/// <param name="CellCount">The number of cells.</param>
/// <param name="Points">Three coordinates a node, cell by cell.</param>
/// <param name="Values">One array a quantity, with a value a node.</param>
internal sealed record VtuBlock(Shape Shape, int Degree, int CellCount, double[] Points, double[][] Values);

/// <summary>Writes a snapshot as VTK Lagrange cells, which ParaView draws at their full degree.</summary>
internal static class VtuFile
{
    private static readonly Dictionary<Shape, byte> CellTypes = new()
    {
        [Shape.Line] = 68,
        [Shape.Triangle] = 69,
        [Shape.Quad] = 70,
        [Shape.Tetrahedron] = 71,
        [Shape.Hexahedron] = 72,
        [Shape.Prism] = 73,
    };

    public static void Write(string path, IReadOnlyList<string> names, IReadOnlyList<VtuBlock> blocks, double time)
    {
        Cell[] cells = Cells(blocks, names.Count);
        long nodes = blocks.Sum(block => block.Points.LongLength / 3);

        using var xml = new VtkXmlWriter(path, "UnstructuredGrid");
        xml.Start("FieldData");
        xml.WriteArray("TimeValue", 1, [new[] { time }]);
        xml.End();

        xml.Start("Piece", ("NumberOfPoints", nodes), ("NumberOfCells", cells.Length));
        xml.Start("Points");
        xml.WriteArray("Points", nodes, blocks.Select(block => block.Points), components: 3);
        xml.End();

        xml.Start("Cells");
        xml.WriteArray("connectivity", nodes, Connectivity(cells));
        xml.WriteArray("offsets", cells.Length, [Array.ConvertAll(cells, cell => cell.FirstNode + cell.Order.Length)]);
        xml.WriteArray("types", cells.Length, [Array.ConvertAll(cells, cell => cell.Type)]);
        xml.End();

        xml.Start("PointData");
        foreach ((int quantity, string name) in names.Index())
            xml.WriteArray(name, nodes, blocks.Select(block => block.Values[quantity]));
    }

    private static Cell[] Cells(IReadOnlyList<VtuBlock> blocks, int quantities)
    {
        var cells = new Cell[blocks.Sum(block => block.CellCount)];
        (int count, long firstNode) = (0, 0);
        foreach (VtuBlock block in blocks)
        {
            int[] order = VtkNodeOrder.Of(block.Shape, block.Degree);
            long nodes = (long)block.CellCount * order.Length;
            if (block.Points.Length != 3 * nodes || block.Values.Length != quantities || block.Values.Any(array => array.Length != nodes))
                throw new ArgumentException($"A block needs {nodes} nodes with 3 coordinates and {quantities} values.", nameof(blocks));
            for (int cell = 0; cell < block.CellCount; cell++, firstNode += order.Length)
                cells[count++] = new Cell(CellTypes[block.Shape], firstNode, order);
        }

        return cells;
    }

    // Only the connectivity is in VTK's order, so points and values go out as they lie in memory. Cells take turns in one array.
    private static IEnumerable<long[]> Connectivity(Cell[] cells)
    {
        long[] nodes = [];
        foreach (Cell cell in cells)
        {
            Array.Resize(ref nodes, cell.Order.Length);
            for (int i = 0; i < nodes.Length; i++)
                nodes[i] = cell.FirstNode + cell.Order[i];
            yield return nodes;
        }
    }

    private readonly record struct Cell(byte Type, long FirstNode, int[] Order);
}
