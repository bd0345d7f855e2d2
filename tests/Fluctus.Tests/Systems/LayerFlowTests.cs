using Fluctus.Tests.Support;

namespace Fluctus.Tests.Systems;

public class LayerFlowTests
{
    [ExternalFact]
    public void TheDamBreakOverAStepReachesItsExactDepths()
    {
        using var run = CaseRun.OfFile(ExternalData.PathOf("cases/dam-over-step.toml"), "output.snapshots=0");
        Dictionary<string, double> at = run.Probes();

        Assert.Equal(1, at["before.h"] / 3.092285, 0.005);
        Assert.Equal(1, at["behind.h"] / 1.899914, 0.005);
    }

    /// <summary>For nearly equal densities the invariants are <c>asin((h2 - h1)/H) ± asin(shear/√(g'H))</c>.</summary>
    [Fact]
    public void TheLockExchangeReachesTheShearOfItsInvariants()
    {
        using CaseRun run = Results.Example("lock-exchange");
        Dictionary<string, double> at = run.Probes();

        Assert.Equal(0.8 * Math.Sqrt(0.02 * 9.81 * 2), at["gate.shear"], 0.02);
        Assert.Equal(1, at["gate.h2"], 0.04);
        Assert.Empty(run.Warnings());
    }
}
