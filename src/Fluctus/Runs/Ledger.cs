using Fluctus.Equations;
using Fluctus.Schemes;
using Fluctus.Stepping;

namespace Fluctus.Runs;

/// <summary>Keeps the books of a run: what was conserved, and what the entropy and the further relations did, over the recorded steps.</summary>
internal sealed class Ledger
{
    private readonly BalanceLaw law;
    private readonly Stepper stepper;
    private readonly double[] carried;
    private long recordedStep;

    public Ledger(BalanceLaw law, Stepper stepper)
    {
        (this.law, this.stepper, carried) = (law, stepper, new double[law.Count]);
        First = Last = stepper.Measure();
        Production = First.Balances.GroupBy(balance => balance.Name).ToDictionary(
            group => group.Key, group => (group.Min(balance => balance.Production), group.Max(balance => balance.Production)));
    }

    public Measurement First { get; }

    public Measurement Last { get; private set; }

    public double LastTime { get; private set; }

    public long StepsSinceRecord => stepper.Steps - recordedStep;

    /// <summary>The extremes of each balance's unexplained rate.</summary>
    public Dictionary<string, (double Min, double Max)> Production { get; }

    /// <summary>Measures the current state, unless it was the last one measured.</summary>
    public void Record()
    {
        if (StepsSinceRecord == 0)
            return;
        Measurement now = stepper.Measure();
        for (int row = 0; row < carried.Length; row++)
            carried[row] += (stepper.Time - LastTime) * (Last.AbsoluteFluxes[row] + now.AbsoluteFluxes[row]) / 2;
        foreach (BalanceReading balance in now.Balances)
            Production[balance.Name] = (Math.Min(Production[balance.Name].Min, balance.Production), Math.Max(Production[balance.Name].Max, balance.Production));
        (Last, LastTime, recordedStep) = (now, stepper.Time, stepper.Steps);
    }

    /// <summary>At the last record.</summary>
    public Dictionary<string, double> ConservationErrors() => Enumerable.Range(0, law.Count).Where(law.IsConservative).ToDictionary(
        row => law.Variables[row].Name!,
        row => Math.Max(Math.Max(First.AbsoluteIntegrals[row], Last.AbsoluteIntegrals[row]), carried[row]) is var scale and not 0
            ? Math.Abs(Last.Integrals[row] - First.Integrals[row] - stepper.Gains[row]) / scale
            : 0);
}
