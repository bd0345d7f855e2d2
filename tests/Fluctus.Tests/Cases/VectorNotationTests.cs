using Fluctus.Tests.Support;

namespace Fluctus.Tests.Cases;

public class VectorNotationTests
{
    /// <summary>The lowest mode of a square cavity with conducting walls.</summary>
    private const string Maxwell = """
        mesh = { min = [0, 0], max = [1, 1], cells = [4, 4] }
        define = { w = "sqrt(2)*pi", A = [0, 0, "sin(pi*x)*sin(pi*y)"], normal = ["nx", "ny", "nz"] }
        initial = { E = "A", H = 0 }
        exact = { E = [0, 0, "sin(pi*x)*sin(pi*y)*cos(w*t)"], H = "-curl(A)*sin(w*t)/w" }
        boundary.default = { type = "state", E = "2*dot(E_in, normal)*normal - E_in", H = "H_in" }
        time.end = 0.25

        [equations]
        variables = ["Ex", "Ey", "Ez", "Hx", "Hy", "Hz"]
        vectors = { E = ["Ex", "Ey", "Ez"], H = ["Hx", "Hy", "Hz"] }
        pde = ["dt(E) = curl(H)", "dt(H) = -curl(E)"]
        entropy = "(dot(E, E) + dot(H, H))/2"
        entropy_flux = "cross(E, H)"
        """;

    [Fact]
    public void MaxwellsEquationsNeedNoComponents()
    {
        using var run = CaseRun.OfText(Maxwell);

        Assert.All(["Ez", "Hx", "Hy"], name => Assert.InRange(run[$"errors.{name}.l2"], 0, 1e-3));
        Assert.Equal(1.0 / 8, run["entropy.final"], 1e-6);
    }

    [Theory]
    [InlineData("initial.E=[1, 2]", "'initial.E' has 2 formula(s), not 3")]
    [InlineData("initial.H=1", "'initial.H' has 1 formula(s), not 3")]
    [InlineData("boundary.default.Hz=0", "gives 'Hz' twice")]
    public void AVectorThatDoesNotFitIsRefused(string setting, string cause)
    {
        using var run = CaseRun.OfText(Maxwell, setting);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Messages);
    }
}
