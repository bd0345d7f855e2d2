using System.Numerics;
using Fluctus.Kernels;
using Fluctus.Symbolics;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Equations;

/// <summary>Tests what a system claims about itself, on states scattered round the initial data.</summary>
internal sealed class LawChecks
{
    private const double Tolerance = 1e-7;
    private readonly BalanceLaw law;
    private readonly Expr[] inputs;
    private readonly double[][] samples;

    /// <summary>Each seed is a state followed by its <see cref="Place"/>.</summary>
    public LawChecks(BalanceLaw law, IReadOnlyList<double[]> seeds)
    {
        this.law = law;
        inputs = [.. law.State, .. Place.Symbols(law.Dimension), .. law.Normal, T];
        var random = new Random(1);
        var needed = new Interpreter(inputs, [.. law.Positive, .. law.Flux, .. law.Products.SelectMany(g => g), .. law.Entropy?.Gradient ?? 0, law.Entropy?.Density ?? 0]);

        // A variable that keeps its sign is scaled; one that does not, or is zero, is shifted as well.
        (double Least, double Most)[] ranges = [.. law.State.Select((_, i) => (seeds.Min(seed => seed[i]), seeds.Max(seed => seed[i])))];
        double[] shifts = [.. ranges.Select(r => r is (0, 0) ? 1 : r.Least * r.Most > 0 ? 0 : r.Most - r.Least)];
        samples = [.. Enumerable.Range(0, Math.Max(40, seeds.Count)).SelectMany(i => Scatter(seeds[i % seeds.Count]).Where(IsAdmissible).Take(1))];

        IEnumerable<double[]> Scatter(double[] seed)
        {
            double[] steps = [.. shifts.Select((shift, i) => (random.NextDouble() - 0.5) * (Math.Abs(seed[i]) + shift))];
            double[] normal = [.. law.Normal.Select(_ => random.NextDouble() - 0.5)];
            double length = Math.Sqrt(Matrix.Dot(normal, normal));
            for (double size = 0.4; size > 1e-9; size /= 2)
                yield return [.. seed.Select((value, i) => value + size * steps.ElementAtOrDefault(i)), .. normal.Select(c => c / length), 0];
        }

        bool IsAdmissible(double[] sample) =>
            needed.Evaluate(sample) is var values && values.All(double.IsFinite) && values[..law.Positive.Length].All(value => value > 0);
    }

    /// <summary>Refuses a density and a flux unless <c>∂F/∂(q, a) = vᵀ (∂f/∂(q, a) + G)</c>.</summary>
    public void RequireIdentity(Balance balance, string key)
    {
        for (int k = 0; k < law.Dimension; k++)
        {
            Tensor matrix = Calculus.Jacobian(law.Flux.Transposed.Row(k), law.State) + law.Products[k];
            Tensor claimed = Calculus.Gradient(balance.Flux[k], law.State);
            Tensor sizes = Dot(balance.Variables.Map(Abs), matrix.Map(Abs));
            var sides = new Interpreter(inputs, [.. claimed, .. Dot(balance.Variables, matrix), .. sizes, .. balance.Variables]);
            double[][] all = [.. samples.Select(sample => sides.Evaluate(sample))];
            for (int j = 0, width = law.Width; j < width; j++)
            {
                // Terms can cancel inside v too, so a column that should vanish is judged against the flux's change over the states.
                double floor = 1e-6 * all.Zip(samples, (values, at) => Enumerable.Range(0, width).Sum(i => Math.Abs(values[2 * width + i] * at[i]))).DefaultIfEmpty().Average()
                    / samples.Select(at => Math.Abs(at[j])).DefaultIfEmpty().Average();
                foreach ((double[] values, double[] sample) in all.Zip(samples))
                {
                    (double left, double right) = (values[j], values[width + j]);
                    if (!(Math.Abs(left - right) > Tolerance * (Math.Abs(left) + values[2 * width + j] + floor)))
                        continue;
                    string by = j < law.Count ? law.Variables[j].ToString() : law.Fields[j - law.Count].ToString();
                    IEnumerable<string> rows = Enumerable.Range(0, law.Count).Where(i => !matrix[i, j].IsZero).Select(i => $"'{law.Variables[i]}'");
                    throw new InputException(
                        $"The {balance.Name} and its flux do not fit the equation(s) of {Wording.List(rows.DefaultIfEmpty("the system"))}: at {Describe(sample)}, "
                        + $"the derivative of the flux along {Coordinates[k]} by {by} is {Wording.Number(left)}, but the equations need {Wording.Number(right)}.",
                        "Correct the pair so that dF/dq = dU/dq W⁻¹ (df/dq + G), for the fields too.") { Key = key };
                }
            }
        }

        Expr[] drift = [.. balance.Flux.Select((flux, k) => flux.Derivative(Coordinates[k])), balance.Density.Derivative(T)];
        Require([Abs(Sum(drift)) <= Tolerance * Sum(drift.Select(Abs))], key,
            $"The {balance.Name} and its flux depend on position or time in a way that the equations do not balance", "Correct the pair.");
    }

    public void RequireConvex(Balance entropy)
    {
        int n = law.Count;
        var hessian = new Interpreter(inputs, Calculus.Jacobian(entropy.Gradient, law.Variables));
        foreach (double[] sample in samples)
        {
            // Scaling to a unit diagonal takes the units out.
            double[] h = hessian.Evaluate(sample);
            double Scale(int i) => h[i * n + i] == 0 ? 1 : 1 / Math.Sqrt(Math.Abs(h[i * n + i]));
            if (h.All(double.IsFinite) && new Matrix(n, n, (i, j) => (h[i * n + j] + h[j * n + i]) / 2 * Scale(i) * Scale(j)).Eigen().Values[0] < -Tolerance)
            {
                throw new InputException($"The entropy is not convex at {Describe(sample)}.", "Give a convex one; the physical entropy needs a minus sign.")
                { Key = "equations.entropy" };
            }
        }
    }

    public void RequireValid(PathIntegral path)
    {
        var curve = new Interpreter([.. path.Left, .. path.Right, PathIntegral.S], path.Curve);
        foreach ((double[] first, double[] second) in path.IsStraight ? [] : samples.Zip(samples.Skip(1)))
        {
            (double[] left, double[] right) = (first[..law.Width], second[..law.Width]);
            Expect(curve.Evaluate([.. left, .. right, 0]), left, "start at the left state, at s = 0");
            Expect(curve.Evaluate([.. left, .. right, 1]), right, "end at the right state, at s = 1");
            Expect(curve.Evaluate([.. left, .. left, 0.3]), left, "stay at the state when both ends are equal", mustBeFinite: true);
            if (law.Dimension > 1)
                Expect(curve.Evaluate([.. right, .. left, 0.7]), curve.Evaluate([.. left, .. right, 0.3]), "be the same from either end, since in 2D and 3D no side is left");

            void Expect(double[] actual, double[] expected, string duty, bool mustBeFinite = false)
            {
                for (int i = 0; i < law.Width; i++)
                {
                    if (Math.Abs(actual[i] - expected[i]) > Tolerance * (Math.Abs(left[i]) + Math.Abs(right[i])) || (mustBeFinite && !double.IsFinite(actual[i])))
                    {
                        throw new InputException(
                            $"The path of '{path.Left[i].Name![..^2]}' gives {Wording.Number(actual[i])} for {Wording.Number(expected[i])}, from {Describe(first)} to {Describe(second)}.",
                            $"A path must {duty}.") { Key = "equations.path" };
                    }
                }
            }
        }
    }

    /// <summary>A warning if a wave is faster than the bounds say.</summary>
    public string? DoubtAbout(WaveSpeeds speeds)
    {
        var evaluate = new Interpreter(inputs, [speeds.Slowest, speeds.Fastest, .. law.DivideByWeight(law.NormalMatrix)]);
        foreach (double[] sample in samples)
        {
            double[] values = evaluate.Evaluate(sample);
            double slack = 1e-5 * (Math.Abs(values[0]) + Math.Abs(values[1]));
            foreach (Complex speed in values[2..].All(double.IsFinite) ? new Matrix(law.Count, law.Count, (i, j) => values[2 + i * law.Count + j]).Eigenvalues() : [])
            {
                if (!(speed.Real >= values[0] - slack && speed.Real <= values[1] + slack))
                {
                    return $"wave_speed is no bound: at {Describe(sample)} a wave runs at {Wording.Number(speed.Real)}, outside "
                        + $"[{Wording.Number(values[0])}, {Wording.Number(values[1])}]. The run may be unstable; correct it, or remove it to have one derived.";
                }
            }
        }

        return null;
    }

    private void Require(Expr[] conditions, string key, string cause, string remedy)
    {
        var evaluate = new Interpreter(inputs, conditions);
        foreach (double[] sample in samples.Where(sample => evaluate.Evaluate(sample).Contains(0)))
            throw new InputException($"{cause}, at {Describe(sample)}.", remedy) { Key = key };
    }

    private string Describe(double[] sample) =>
        Wording.List(law.Variables.Concat(law.Fields).Select((part, i) => $"{part} = {Wording.Number(sample[i])}"));
}
