namespace Fluctus.Meshes;

/// <summary>Names a face, an edge or a vertex by up to four vertex numbers, in any order.</summary>
internal readonly record struct VertexSet(int A, int B, int C, int D)
{
    public static VertexSet Of(ReadOnlySpan<int> vertices)
    {
        Span<int> sorted = [-1, -1, -1, -1];
        vertices.CopyTo(sorted);
        sorted.Sort();
        return new(sorted[0], sorted[1], sorted[2], sorted[3]);
    }

    /// <summary>Of some of a cell's own vertices.</summary>
    public static VertexSet Of(Cell cell, int[] corners)
    {
        Span<int> vertices = stackalloc int[corners.Length];
        for (int i = 0; i < corners.Length; i++)
            vertices[i] = cell.Vertices[corners[i]];
        return Of(vertices);
    }

    public static Dictionary<VertexSet, int> LabelsOf(MeshDescription mesh)
    {
        var labels = new Dictionary<VertexSet, int>();
        foreach (NamedFace face in mesh.NamedFaces)
            labels[Of(face.Vertices)] = face.Label;
        return labels;
    }
}
