using Fluctus.Schemes;

namespace Fluctus.Stepping.Steady;

/// <summary>The current guess at a steady state, with its residual. It moves only to admissible states.</summary>
internal sealed class Iterate(ISteadyProblem problem)
{
    public int Count => Unknowns.Length;

    public double[] Unknowns { get; } = new double[problem.BlockStarts[^1]];

    public double[] Residual { get; } = new double[problem.BlockStarts[^1]];

    /// <summary>Each unknown's mass over its stable local step, at the last <see cref="Survey"/>.</summary>
    public double[] Inertia { get; } = new double[problem.BlockStarts[^1]];

    /// <summary>A state to try, before moving there.</summary>
    public double[] Trial { get; } = new double[problem.BlockStarts[^1]];

    public double[] TrialResidual { get; } = new double[problem.BlockStarts[^1]];

    public long Evaluations { get; private set; }

    /// <summary>Finds the residual of the trial state, and whether that state is admissible.</summary>
    public bool Try()
    {
        Evaluations++;
        return problem.Residual(Trial, TrialResidual) && double.IsFinite(Dense.Dot(TrialResidual, TrialResidual));
    }

    public void Accept()
    {
        Trial.CopyTo(Unknowns, 0);
        TrialResidual.CopyTo(Residual, 0);
    }

    /// <summary>Updates the inertia, and returns the L1 norms of the residual and of its terms.</summary>
    public (double Residual, double Terms) Survey() => (Residual.Sum(Math.Abs), problem.Survey(Unknowns, Inertia));
}
