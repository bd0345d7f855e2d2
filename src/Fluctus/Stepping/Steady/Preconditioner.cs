using Fluctus.Schemes;

namespace Fluctus.Stepping.Steady;

/// <summary>An approximate inverse of the Jacobian plus the pseudo-time term. It may date from an earlier iterate.</summary>
internal sealed class Preconditioner(ISteadyProblem problem, Linearisation point)
{
    private readonly ColouredJacobian jacobian = new(problem.BlockStarts, problem.Couplings);
    private readonly IncompleteLu factors = new(problem.BlockStarts, problem.Couplings);

    // The scaling that the matrix was made in.
    private readonly double[] scales = new double[point.Scales.Length];
    private readonly double[] weights = new double[point.Scales.Length];

    /// <summary>The residuals that an update takes.</summary>
    public int Cost => jacobian.Cost;

    /// <summary>The CFL number of the factors; 0 if there are none.</summary>
    public double Cfl { get; private set; }

    /// <summary>Takes the Jacobian at the iterate. <see cref="Factor"/> must follow.</summary>
    public void Update()
    {
        jacobian.Update(point);
        point.Scales.CopyTo(scales, 0);
        point.Weights.CopyTo(weights, 0);
        factors.Arrange(Ordering.LeastDiscardedFill(jacobian.Matrix));
        Cfl = 0;
    }

    public void Factor(double cfl) => factors.Factor(jacobian.Matrix, 1 / (Cfl = cfl));

    public void Apply(double[] vector)
    {
        for (int i = 0; i < vector.Length; i++)
            vector[i] *= weights[i] / point.Weights[i];
        factors.Solve(vector);
        for (int i = 0; i < vector.Length; i++)
            vector[i] *= scales[i] / point.Scales[i];
    }
}
