namespace Fluctus.Elements;

/// <summary>Kuhn's division of a cube into simplices, from which both boxes and refinement follow.</summary>
internal static class Subdivision
{
    /// <summary>Copies of a shape that fill the unit cube, each as its vertices. Neighbouring cubes divide their common face alike.</summary>
    public static int[][][] OfCube(Shape shape) => Product(shape, Paths);

    /// <summary>The children of a shape that is halved along every edge, each as its vertices on the lattice of degree 2.</summary>
    public static int[][][] Halves(Shape shape) => Product(shape, d =>
        // In the coordinates y[k] = ξ[k] + ξ[k+1] + ..., the simplex is one of Kuhn's, and those of the finer cubes tile it.
        from corner in Enumerable.Range(0, 1 << d)
        from path in Paths(d)
        let child = path.Select(step => step.Select((y, k) => y + ((corner >> k) & 1)).ToArray())
            .Select(y => y.Select((value, k) => value - y.ElementAtOrDefault(k + 1)).ToArray()).ToArray()
        where child.All(vertex => vertex.Min() >= 0)
        select child);

    /// <summary>The ways from a cube's first corner to its last, one axis at a time.</summary>
    private static IEnumerable<int[][]> Paths(int dimension)
    {
        IEnumerable<int[][]> paths = [[new int[dimension]]];
        for (int step = 0; step < dimension; step++)
        {
            paths = from path in paths
                    from axis in Enumerable.Range(0, dimension)
                    where path[^1][axis] == 0
                    select (int[][])[.. path, [.. path[^1].Select((y, k) => k == axis ? 1 : y)]];
        }

        return paths;
    }

    private static int[][][] Product(Shape shape, Func<int, IEnumerable<int[][]>> pieces) => shape.Factors.Aggregate(
        (int[][][])[[[]]],
        (cells, d) => [.. from piece in pieces(d) from cell in cells select (int[][])[.. from slow in piece from fast in cell select (int[])[.. fast, .. slow]]]);
}
