using Fluctus.Kernels;
using Fluctus.Schemes;

namespace Fluctus.Stepping;

/// <summary>Measures the spectral radius of a scheme's linearisation, by power iteration on differences of its rate.</summary>
internal static class Spectrum
{
    private const int Iterations = 36;
    private const int Averaged = 12;

    public static double Radius(Discretisation scheme, RowBuffer state, StageJob job)
    {
        int n = scheme.Model.Law.Count;
        RowBuffer moved = new(state.Points, state.Width), baseRate = new(state.Points, n), direction = new(state.Points, n);
        double[] scales = [.. LargestOf(state, n).Select(largest => largest > 0 ? largest : 1)];
        double size = scheme.Model.Law.IsLinear ? 1 : 1e-7;
        Rate(state, baseRate);
        var random = new Random(3);
        for (int i = 0; i < direction.Values.Length; i++)
            direction.Values[i] = (random.NextDouble() - 0.5) * scales[i / Lanes.Count % n];

        double logGrowth = 0;
        for (int iteration = 0; iteration <= Iterations; iteration++)
        {
            double length = LargestOf(direction, n).Zip(scales, (largest, scale) => largest / scale).Max();
            if (!double.IsNormal(length))
                break;
            logGrowth += iteration > Iterations - Averaged ? Math.Log(length) / Averaged : 0;
            state.Values.CopyTo(moved.Values);
            ForEach(state, n, (point, row, lane) => moved.Rows[point, row, lane] += size / length * direction.Rows[point, row, lane]);
            Rate(moved, direction);
            ForEach(state, n, (point, row, lane) =>
                direction.Rows[point, row, lane] = (direction.Rows[point, row, lane] - baseRate.Rows[point, row, lane]) / size);
        }

        (job.Current, job.Rate) = (state, null);
        scheme.Load(state, job.Time);
        return logGrowth == 0 ? 0 : Math.Exp(logGrowth);

        void Rate(RowBuffer at, RowBuffer rate)
        {
            (job.Current, job.Rate) = (at, rate);
            scheme.Load(at, job.Time);
            scheme.Evaluate(job);
        }
    }

    private static double[] LargestOf(RowBuffer buffer, int rows)
    {
        var largest = new double[rows];
        ForEach(buffer, rows, (point, row, lane) => largest[row] = Math.Max(largest[row], Math.Abs(buffer.Rows[point, row, lane])));
        return largest;
    }

    private static void ForEach(RowBuffer buffer, int rows, Action<int, int, int> work)
    {
        for (int point = 0; point < buffer.Points; point++)
        {
            for (int entry = 0; entry < rows * Lanes.Count; entry++)
                work(point, entry / Lanes.Count, entry % Lanes.Count);
        }
    }
}
