using Fluctus.Symbolics;
using static Fluctus.Equations.Systems.BuiltInSystems;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Equations.Systems;

internal static class ShallowWater
{
    public static EquationSystem Create(int dimension, Parameters parameters)
    {
        (Expr g, Expr b, Expr manning) = (parameters.Positive("g", 9.81), parameters.Field("b", 0), parameters.Field("manning", 0));
        (Expr h, Tensor m) = (Expr.Symbol("h"), Components(dimension, "hu", "hv"));
        Tensor u = m / h;
        (Expr kinetic, Expr un, Expr c) = (Dot(u, u).Scalar / 2, Dot(m, Normal(dimension)).Scalar / h, Sqrt(g * h));
        Expr friction = g * manning * manning * Algebra.Norm(m) / Pow(h, 7.0 / 3);
        Alternative[] primitive = [Alternative.Of(h, "eta", eta => eta - b), .. Velocities(m, h, "u", "v")];

        return new(dimension, [h, .. m],
        [
            .. Dt(h) + Div(m),
            .. Dt(m) + Div(Outer(m, u) + g * h * h / 2 * Identity(dimension)) + g * h * Grad(b, dimension),
        ])
        {
            Drag = manning.IsZero ? null : new(Tensor.Matrix(dimension + 1, dimension + 1, (i, j) => i == j && i > 0 ? friction : 0), friction),
            Entropy = h * kinetic + g * h * h / 2 + g * h * b,
            EntropyFlux = m * (kinetic + g * (h + b)),
            EntropyVariables = [g * (h + b) - kinetic, .. u],
            WaveSpeed = Abs(un) + c,
            WaveSpeedRange = (un - c, un + c),
            Positive = [h],
            Vectors = [m],
            Alternatives = primitive,
            Quantities = Named(primitive, [h + b, .. u]),
            DefaultFlux = "hll",
            EntropyConservativeFlux = pair => TwoPointFlux(pair.Mean(h) * pair.Mean(u), pair.Mean(u), pair.Mean(g * h * h / 2)),
        };
    }

    /// <summary>The flux of Fjordholm, Mishra and Tadmor (2011).</summary>
    private static Tensor TwoPointFlux(Tensor discharge, Tensor u, Expr pressure) =>
        Tensor.Matrix(u.Count + 1, u.Count, (i, k) => i == 0 ? discharge[k] : u[i - 1] * discharge[k] + (i - 1 == k ? pressure : 0));
}
