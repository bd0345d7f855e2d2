namespace Fluctus.Meshes;

/// <summary>Orders cells along Morton's curve, so that neighbours in space are near in memory.</summary>
internal static class SpaceFillingCurve
{
    public static int[] Order(Cell[] cells)
    {
        double[][] centres = Array.ConvertAll(cells, cell => cell.Centre());
        int dimension = centres[0].Length;
        double[] low = [.. Enumerable.Range(0, dimension).Select(k => centres.Min(centre => centre[k]))];
        double extent = low.Select((least, k) => centres.Max(centre => centre[k]) - least).Max();
        int bits = 60 / dimension;
        double scale = extent > 0 ? ((1L << bits) - 1) / extent * 0.999 : 0;
        long[] keys = Array.ConvertAll(centres, centre =>
        {
            long key = 0;
            for (int k = 0; k < dimension; k++)
            {
                long coordinate = (long)((centre[k] - low[k]) * scale);
                for (int bit = 0; bit < bits; bit++)
                    key |= ((coordinate >> bit) & 1) << (bit * dimension + k);
            }

            return key;
        });
        int[] order = [.. Enumerable.Range(0, cells.Length)];
        Array.Sort(keys, order);
        return order;
    }
}
