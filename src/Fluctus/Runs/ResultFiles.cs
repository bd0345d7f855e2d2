using System.Globalization;
using System.Text.RegularExpressions;
using Fluctus.Formats;
using Fluctus.Schemes;
using Fluctus.Symbolics;

namespace Fluctus.Runs;

/// <summary>The points at which a run samples its solution. Finding them comes before any file is written.</summary>
internal sealed class Gauges
{
    public Gauges(Space space, RunPlan plan)
    {
        Probes = plan.Probes.ToDictionary(
            probe => probe.Key,
            probe => SamplePoint.At(
                space, probe.Value, Model.Find(space.Mesh, probe.Value, $"The probe '{probe.Key}'", $"output.probes.{probe.Key}")[0]));
        Lines = plan.Lines.ToDictionary(
            line => line.Key,
            line => line.Value.Points.SelectMany(point => space.Mesh.Locator.Find(point).Take(1)
                .Select(holder => SamplePoint.At(space, point, holder))).ToArray());
    }

    public Dictionary<string, SamplePoint> Probes { get; }

    /// <summary>Without the points that lie outside the mesh.</summary>
    public Dictionary<string, SamplePoint[]> Lines { get; }
}

/// <summary>The tables and snapshots in a run's folder.</summary>
internal sealed partial class ResultFiles : IDisposable
{
    private readonly Simulation simulation;
    private readonly Gauges gauges;
    private readonly List<Follower> followers;
    private readonly string folder;
    private readonly PointSampler sampler;
    private readonly CsvWriter history;
    private readonly CsvWriter? probes;
    private readonly List<(double Time, string File)> snapshots = [];
    private (long History, long Probes) writtenSteps = (-1, -1);

    public ResultFiles(Simulation simulation, Gauges gauges, List<Follower> followers, string folder)
    {
        (this.simulation, this.gauges, this.followers, this.folder) = (simulation, gauges, followers, folder);
        Directory.CreateDirectory(folder);

        // An earlier run's leftovers would pass for this one's results.
        foreach (string stale in Directory.GetFiles(folder).Where(path => OwnFiles().IsMatch(Path.GetFileName(path))))
            File.Delete(stale);

        sampler = new PointSampler(simulation.Solution.Symbols, simulation.Law.Dimension, simulation.Quantities.Formulas);
        BalanceReading[] balances = simulation.Ledger.First.Balances;
        IEnumerable<string> totals = balances.Select((balance, i) => balances.Count(other => other.Name == balance.Name) == 1
            ? balance.Name
            : $"{balance.Name}.{balances[..(i + 1)].Count(other => other.Name == balance.Name)}");
        IEnumerable<string> variables = simulation.Law.Variables.Select(variable => variable.Name!);
        history = new CsvWriter(PathOf("history.csv"),
            ["t", .. variables, .. totals, .. followers.SelectMany(follower => follower.Columns), .. Residual.Select(_ => "residual")]);
        if (gauges.Probes.Count > 0)
            probes = new CsvWriter(
                PathOf("probes.csv"),
                ["t", .. from probe in gauges.Probes.Keys from name in simulation.Quantities.Names select $"{probe}.{name}"]);
    }

    /// <summary>No time passes in a steady run, so its files count steps instead.</summary>
    private double Clock => simulation.Steady?.Steps ?? simulation.Time;

    private double[] Residual => simulation.Residual is { } residual ? [residual] : [];

    public string PathOf(string name) => Path.Combine(folder, name);

    // Each of these writes the current state, unless it already has.
    public void WriteHistory()
    {
        if (writtenSteps.History == simulation.Steps)
            return;
        writtenSteps.History = simulation.Steps;
        simulation.Ledger.Record();
        Measurement now = simulation.Ledger.Last;
        history.WriteRow([Clock, .. now.Integrals, .. now.Balances.Select(balance => balance.Total),
            .. followers.SelectMany(follower => follower.Row()), .. Residual]);
        history.Flush();
        probes?.Flush();
    }

    public void WriteProbes()
    {
        if (probes is null || writtenSteps.Probes == simulation.Steps)
            return;
        writtenSteps.Probes = simulation.Steps;
        Solution solution = simulation.Solution;
        probes.WriteRow([Clock, .. gauges.Probes.Values.SelectMany(point => sampler.Evaluate(solution, point))]);
    }

    public void WriteSnapshot()
    {
        if (snapshots.Count > 0 && snapshots[^1].Time == Clock)
            return;
        string name = string.Create(CultureInfo.InvariantCulture, $"solution-{snapshots.Count:0000}.vtu");
        simulation.WriteVtu(PathOf(name));
        snapshots.Add((Clock, name));
        PvdFile.Write(PathOf("solution.pvd"), snapshots);
        followers.ForEach(follower => follower.AtSnapshot());
    }

    public void WriteLines()
    {
        (Solution solution, int dimension) = (simulation.Solution, simulation.Law.Dimension);
        foreach ((string name, SamplePoint[] points) in gauges.Lines)
        {
            using var table = new CsvWriter(
                PathOf($"line-{name}.csv"), [.. Maths.Coordinates[..dimension].Select(axis => axis.Name!), .. simulation.Quantities.Names]);
            foreach (SamplePoint point in points)
                table.WriteRow([.. point.Place[..dimension], .. sampler.Evaluate(solution, point)]);
        }
    }

    public void Dispose()
    {
        history.Dispose();
        probes?.Dispose();
    }

    [GeneratedRegex(@"^(summary\.json|probes\.csv|solution\.pvd|solution-[0-9]{4,}\.vtu)$")]
    private static partial Regex OwnFiles();
}
