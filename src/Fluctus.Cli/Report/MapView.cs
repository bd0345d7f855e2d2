using System.Runtime.CompilerServices;
using Fluctus.Kernels;
using Fluctus.Schemes;

namespace Fluctus.Cli.Report;

/// <summary>The view of a 2D or 3D solution. Its layers hold the pixels of a <see cref="Report.Screen"/>.</summary>
internal sealed class MapView : View
{
    private const int MostPixels = 240_000;

    // The taps of the whole mesh, by element, and where each element's begin.
    private readonly Tap[] taps;
    private readonly int[] firstTap;

    /// <summary>Many <paramref name="layers"/> get fewer pixels, so that even pure noise fits a film.</summary>
    public MapView(Space space, int parts, int layers)
        : base(space, parts)
    {
        var rasteriser = new Rasteriser(space.Topology, Parts, Math.Min(MostPixels, Film.MostBytes / (2 * layers)));
        (Screen, taps, firstTap) = (rasteriser.Screen, [.. rasteriser.Taps], new int[space.Mesh.ElementCount + 1]);
        Array.Sort(Array.ConvertAll(taps, tap => tap.Cell), taps);
        foreach (Tap tap in taps)
            firstTap[tap.Cell + 1]++;
        for (int cell = 1; cell < firstTap.Length; cell++)
            firstTap[cell] += firstTap[cell - 1];
    }

    public Screen Screen { get; }

    /// <summary>A row for each pixel: its number, then the values. In 2D, rows numbered -1 hold the extremes, which pixels can miss.</summary>
    public override double[] Sample(Source source, int formulas)
    {
        int width = formulas + 1;
        var firstRow = new int[Space.Batches.Length + 1];
        foreach (Batch batch in Space.Batches)
            firstRow[batch.Number + 1] = firstRow[batch.Number] + batch.Cells[..batch.Live].Sum(cell => TapsOf(cell).Length);
        var rows = new double[(firstRow[^1] + 2 * Space.ChunkCount) * width];
        for (int i = firstRow[^1] * width; i < rows.Length; i++)
            rows[i] = i % width == 0 ? -1 : double.NaN;

        source((batch, points, values) =>
        {
            for (int lane = 0, row = firstRow[batch.Number]; lane < batch.Live; row += TapsOf(batch.Cells[lane++]).Length)
                Interpolate(TapsOf(batch.Cells[lane]), values, lane, rows.AsSpan(row * width), width);
            if (Space.Dimension == 2)
                Widen(rows.AsSpan((firstRow[^1] + 2 * batch.Chunk) * width, 2 * width), values, points.Count, batch.Live);
        });
        return rows;
    }

    public override Layer[] Assemble(double[] shares, int formulas)
    {
        var pixels = new double[Screen.Width * Screen.Height];
        Array.Fill(pixels, double.NaN);
        return [.. Enumerable.Range(1, formulas).Select(column =>
        {
            var extremes = new List<double>();
            for (int row = 0; row < shares.Length; row += formulas + 1)
            {
                if (shares[row] < 0)
                    extremes.Add(shares[row + column]);
                else
                    pixels[(int)shares[row]] = shares[row + column];
            }

            return Layer.Of(pixels, depth: 1, [.. extremes]);
        })];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate(ReadOnlySpan<Tap> taps, Rows values, int lane, Span<double> rows, int width)
    {
        for (int i = 0; i < taps.Length; i++)
        {
            (int pixel, _, int[] corners, float u, float v, float w) = taps[i];
            rows[i * width] = pixel;
            for (int formula = 0; formula < width - 1; formula++)
            {
                double start = values[corners[0], formula, lane];
                rows[i * width + 1 + formula] = start + u * (values[corners[1], formula, lane] - start)
                    + v * (values[corners[2], formula, lane] - start) + w * (values[corners[^1], formula, lane] - start);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(Span<double> leastAndMost, Rows values, int points, int lanes)
    {
        for (int column = 1, width = leastAndMost.Length / 2; column < width; column++)
        {
            ref double least = ref leastAndMost[column], most = ref leastAndMost[width + column];
            for (int point = 0; point < points; point++)
            {
                foreach (double value in values.At(point).From(column - 1).Span(1)[..lanes])
                {
                    if (Layer.IsDrawable(value))
                        (least, most) = (least < value ? least : value, most > value ? most : value);
                }
            }
        }
    }

    private ReadOnlySpan<Tap> TapsOf(int cell) => taps.AsSpan(firstTap[cell]..firstTap[cell + 1]);
}
