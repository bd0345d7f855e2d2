using System.Numerics;
using Fluctus.Kernels;

namespace Fluctus.Elements;

/// <summary>A basis of the polynomials of some degree on a unit simplex.</summary>
internal sealed class SimplexBasis
{
    private readonly Shape simplex;
    private readonly int degree;
    private readonly int[][] modes;
    private readonly Matrix? fromModes;

    /// <summary>The orthogonal basis of Dubiner, scaled so that each function's mean square is 1. The first is the constant.</summary>
    public SimplexBasis(int dimension, int degree)
    {
        (simplex, this.degree) = (Shape.Simplex(dimension), degree);
        modes = [.. simplex.Lattice(degree).OrderBy(mode => mode.Sum())];
        One = [.. modes.Select((_, i) => i == 0 ? 1.0 : 0)];
    }

    /// <summary>The Lagrange basis on these nodes.</summary>
    public SimplexBasis(int dimension, int degree, double[][] nodes)
        : this(dimension, degree)
    {
        fromModes = Values(nodes).Inverse();
        One = [.. modes.Select(_ => 1.0)];
    }

    public int Count => modes.Length;

    /// <summary>The coefficients of the constant 1.</summary>
    public double[] One { get; }

    /// <summary>A row for each point, a column for each function.</summary>
    public Matrix Values(double[][] points) => Tabulate(points, axis: -1);

    public Matrix Slopes(double[][] points, int axis) => Tabulate(points, axis);

    /// <summary><c>s^n P(u/s)</c> for the Jacobi polynomial of weights (α, 0), which has no singularity where <c>s</c> vanishes.</summary>
    private static Complex Jacobi(int n, double alpha, Complex u, Complex s)
    {
        (Complex before, Complex current) = (1, ((alpha + 2) * u + alpha * s) / 2);
        for (int k = 2; k <= n; k++)
        {
            double c = 2 * k + alpha;
            Complex next = (c - 1) * (c * (c - 2) * u + alpha * alpha * s) * current - 2 * (k + alpha - 1) * (k - 1) * c * s * s * before;
            (before, current) = (current, next / (2 * k * (k + alpha) * (c - 2)));
        }

        return n == 0 ? before : current;
    }

    private Matrix Tabulate(double[][] points, int axis)
    {
        // A tiny imaginary step gives a polynomial's slope to full precision.
        const double Step = 1e-100;
        var table = new Matrix(points.Length, Count, (point, mode) =>
            axis < 0 ? Mode(modes[mode], points[point], -1, 0).Real : Mode(modes[mode], points[point], axis, Step).Imaginary / Step);
        return degree == 0 || fromModes is null ? table : table * fromModes;
    }

    private Complex Mode(int[] index, double[] point, int axis, double step)
    {
        Complex value = Math.Sqrt(simplex.Measure);
        Complex earlier = new(1 - point.Sum(), -step);
        for (int level = 0, lower = 0; level < index.Length; lower += index[level++])
        {
            Complex coordinate = new(point[level], level == axis ? step : 0);
            value *= Jacobi(index[level], 2 * lower + level, coordinate - earlier, coordinate + earlier)
                * Math.Sqrt(2 * (lower + index[level]) + level + 1);
            earlier += coordinate;
        }

        return index.Sum() == 0 ? 1 : value;
    }
}
