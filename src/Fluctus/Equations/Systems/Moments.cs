using Fluctus.Symbolics;
using static Fluctus.Equations.Systems.BuiltInSystems;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Equations.Systems;

/// <summary>
/// Shallow water whose velocity varies over the depth, as <c>u + Σ a_j φ_j(ζ)</c> (Kowalski and Torrilhon 2019).
/// With no moments it is <see cref="ShallowWater"/>, whose bed, shore and boundaries it shares.
/// </summary>
internal static class Moments
{
    public static EquationSystem Create(int dimension, Parameters parameters)
    {
        (Expr g, Expr b, int count) = (parameters.Positive("g", 9.81), parameters.Field("b", 0), parameters.Count("moments", most: 10));
        string closure = parameters.Choice("closure", "linearised", "full", "hyperbolic");
        Expr viscosity = parameters.Number("viscosity", 0, value => value >= 0, "a number that is not negative");
        Expr slip = parameters.Positive("slip_length", 1);

        // Entry 0 is the mean flow, whose profile is φ_0 = 1.
        int[] moments = [.. Enumerable.Range(1, count)];
        Expr h = Expr.Symbol("h");
        Tensor[] m = [Components(dimension, "hu", "hv"), .. moments.Select(i => Components(dimension, $"ha{i}", $"hb{i}"))];
        Tensor[] a = [.. m.Select(momentum => momentum / h)];
        (Tensor u, Tensor n, var profile) = (a[0], Normal(dimension), new LegendreProfiles(count));
        Tensor Total(Func<int, Tensor> term, int last) => moments.Take(last).Aggregate((Tensor)0, (sum, j) => sum + term(j));
        Tensor Coupled(Func<int, int, Tensor> term) => closure == "linearised" ? 0 : Total(j => Total(k => term(j, k), count), count);

        int kept = closure == "hyperbolic" ? Math.Min(count, 1) : count;
        Tensor stress = Outer(m[0], u) + Total(j => Outer(m[j], a[j]) / (2 * j + 1), kept) + g * h * h / 2 * Identity(dimension);
        Tensor Transport(int i) => Div(Outer(m[i], u) + Outer(m[0], a[i]) + Coupled((j, k) => profile.A(i, j, k) * Outer(m[j], a[k])))
            - u * Div(m[i]) + Coupled((j, k) => profile.B(i, j, k) * a[k] * Div(m[j]));

        Expr[] variables = [h, .. m.SelectMany(momentum => momentum)];
        (Expr kinetic, Expr spread) = (Dot(u, u).Scalar / 2, Total(j => Dot(a[j], a[j]) / (2 * j + 1), count).Scalar);
        Expr AlongNormal(int j) => Dot(m[j], n).Scalar / h;
        Expr shear = closure == "linearised" ? 3 * Total(j => Square(AlongNormal(j)) / (2 * j + 1), count).Scalar : Square(Total(j => Abs(AlongNormal(j)), kept).Scalar);
        Expr c = Sqrt(g * h + shear);
        Alternative[] profileValues = [.. moments.SelectMany(i => Velocities(m[i], h, $"a{i}", $"b{i}"))];

        EquationSystem water = ShallowWater.Frictionless(dimension, g, b);
        return water with
        {
            Variables = variables,
            Equations =
            [
                .. Dt(h) + Div(m[0]),
                .. Dt(m[0]) + Div(stress) + g * h * Grad(b, dimension),
                .. moments.SelectMany(i => Dt(m[i]) + (kept < count ? Frozen(Transport(i), variables, m[2..]) : Transport(i))),
            ],
            Drag = viscosity.IsZero ? null : Friction(dimension, count, (i, j) => (2 * i + 1) * viscosity * (1 / slip + profile.C(i, j) / h) / h),
            Entropy = kept < count ? null : h * (kinetic + spread / 2) + g * h * h / 2 + g * h * b,
            EntropyFlux = kept < count ? null : m[0] * (kinetic + spread / 2 + g * (h + b)) + Total(j => m[j] * Dot(u, a[j]) / (2 * j + 1), count)
                + Total(i => m[i] * Coupled((j, k) => profile.A(i, j, k) * Dot(a[j], a[k])) / (4 * i + 2), count),
            EntropyVariables = [g * (h + b) - kinetic - spread / 2, .. a.SelectMany((velocity, j) => velocity / (2 * j + 1))],
            EntropyConservativeFlux = count == 0 ? water.EntropyConservativeFlux : null,
            WaveSpeed = Abs(AlongNormal(0)) + c,
            WaveSpeedRange = (AlongNormal(0) - c, AlongNormal(0) + c),
            MayLoseHyperbolicity = closure == "full" && count > 1,
            Vectors = m,
            Alternatives = [.. water.Alternatives, .. profileValues],
            Quantities = water.Quantities.Concat(Named(profileValues, a[1..].SelectMany(v => v).Select(v => ShallowWater.WhereWet(h, v)))).ToDictionary(),
            BoundaryTypes = WaterBoundaries.Of(g, b, h, m[0], variables[(1 + dimension)..]),
        };
    }

    /// <summary>The same terms as a matrix times the variables' slopes, with the matrix taken where the <paramref name="dropped"/> vanish.</summary>
    private static Tensor Frozen(Tensor terms, Expr[] variables, Tensor[] dropped)
    {
        Expr[] zeros = [.. dropped.SelectMany(momentum => momentum)];
        Expr Truncated(Expr formula) => formula.Replace(zeros, zeros.Select(_ => (Expr)0));
        return terms.WithEntries(Graph.Rewrite(
            terms,
            (node, arguments) => node.Op == Op.Derivative
                ? Sum(variables.Select(q => Truncated(node[0].Derivative(q)) * Along(node[1], q)))
                : zeros.Contains(node) ? 0 : node.With(arguments),
            node => node.Op == Op.Derivative));
    }

    /// <summary>Slip at the bed and shear within the water couple the moments, and treat each direction alike.</summary>
    private static Drag Friction(int dimension, int count, Func<int, int, Expr> coupling)
    {
        int size = 1 + dimension * (count + 1);
        Expr Entry(int row, int column) => row > 0 && column > 0 && (row - column) % dimension == 0 ? coupling((row - 1) / dimension, (column - 1) / dimension) : 0;
        return new(Tensor.Matrix(size, size, Entry), Sum(count + 1, i => coupling(i, i)));
    }
}
