using Fluctus.Kernels;
using Fluctus.Meshes;
using Fluctus.Symbolics;

namespace Fluctus.Schemes;

/// <summary>Polynomials on each element, at one time.</summary>
/// <param name="Space">Their mesh and degree.</param>
/// <param name="Symbols">What formulas call each component.</param>
/// <param name="Coefficients">As wide as the symbols.</param>
/// <param name="Time">The value of <c>t</c> in formulas.</param>
internal sealed record Solution(Space Space, Expr[] Symbols, RowBuffer Coefficients, double Time = 0)
{
    /// <summary>For formulas of position alone.</summary>
    public static Solution Empty(Space space) => new(space, [], space.NewState(0));

    /// <summary>The components at a point of an element.</summary>
    public void Evaluate(SamplePoint point, Span<double> values)
    {
        (Batch batch, int lane) = Space.SeatOf(point.Cell);
        Rows coefficients = batch.Of(Coefficients);
        for (int component = 0; component < Symbols.Length; component++)
        {
            values[component] = 0;
            for (int node = 0; node < point.Basis.Length; node++)
                values[component] += point.Basis[node] * coefficients[node, component, lane];
        }
    }
}

/// <summary>A point of an element, with what it takes to evaluate a solution there.</summary>
/// <param name="Cell">The element.</param>
/// <param name="Reference">The point's coordinates in it.</param>
/// <param name="Basis">Each basis function's value.</param>
/// <param name="Place">The values of the place symbols.</param>
internal sealed record SamplePoint(int Cell, double[] Reference, double[] Basis, double[] Place)
{
    public static SamplePoint At(Space space, IReadOnlyList<double> position, (int Cell, double[] Reference) holder)
    {
        Cell cell = space.Topology.Cells[holder.Cell];
        double[] nearby = [.. position.Zip(cell.Centre(), (x, centre) => x + BatchGeometry.NearbyFraction * (centre - x))];
        return new(holder.Cell, holder.Reference, space.SeatOf(holder.Cell).Batch.Block.Basis.At(holder.Reference), [.. position, .. nearby, cell.Label]);
    }
}

/// <summary>Evaluates formulas of a solution at single points.</summary>
internal sealed class PointSampler(Expr[] symbols, int dimension, IReadOnlyList<Expr> formulas)
{
    private readonly Interpreter interpreter = new([.. symbols, .. Place.Symbols(dimension), Maths.T], Place.FromInside(formulas));

    public double[] Evaluate(Solution solution, SamplePoint point)
    {
        double[] inputs = [.. new double[symbols.Length], .. point.Place, solution.Time];
        solution.Evaluate(point, inputs);
        return interpreter.Evaluate(inputs);
    }
}
