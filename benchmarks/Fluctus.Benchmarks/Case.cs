using Fluctus.Cases;
using Fluctus.Runs;

namespace Fluctus.Benchmarks;

/// <summary>The files in <c>Cases/</c>, with overrides as <c>--set</c> takes them.</summary>
internal static class Case
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Cases", $"{name}.toml");

    public static CaseFile Read(string name, params IEnumerable<string> overrides) => CaseFile.Read(PathOf(name), overrides);

    /// <summary>Solves a case to its end, and measures the result.</summary>
    public static T Solve<T>(string name, IEnumerable<string> overrides, Func<Simulation, T> measure)
    {
        CaseFile file = Read(name, overrides);
        using Simulation simulation = file.Start();
        simulation.AdvanceTo(file.End);
        return measure(simulation);
    }
}
