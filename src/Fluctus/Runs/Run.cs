using System.Diagnostics;
using Fluctus.Stepping;
using Fluctus.Stepping.Steady;

namespace Fluctus.Runs;

/// <summary>Takes a simulation to the end of its plan, and writes its results however it ends.</summary>
internal sealed class Run
{
    private const int MostHistoryRows = 500;

    /// <summary>A record costs a few right-hand sides, which only a small case can afford at every step.</summary>
    private const int LargestCaseRecordedOften = 20_000;
    private const int StepsBetweenRecords = 10;

    private readonly RunPlan plan;
    private readonly Gauges gauges;
    private readonly Schedule snapshots;
    private readonly Schedule probes;
    private readonly Stopwatch solving = new();

    /// <summary>Refuses a plan that does not fit the mesh. It writes nothing.</summary>
    public Run(Simulation simulation, RunPlan plan)
    {
        (Simulation, this.plan, gauges) = (simulation, plan, new Gauges(simulation.Space, plan));
        foreach (string name in gauges.Lines.Where(line => line.Value.Length == 0).Select(line => line.Key))
            simulation.Warn($"No point of the line '{name}' is inside the mesh.");
        snapshots = new Schedule(plan.Snapshots > 0 ? plan.End / plan.Snapshots : null, plan.End);
        probes = new Schedule(plan.Probes.Count > 0 ? plan.ProbeInterval : null, plan.End);
        if (plan.Tolerance is not { } tolerance)
        {
            simulation.Discretisation.RequireTimeStepping();
            return;
        }

        simulation.BeginSteady(tolerance);
        if (plan.Snapshots > 1)
            simulation.Warn($"A steady run writes its first and last states, not {plan.Snapshots} snapshots.");
    }

    public Simulation Simulation { get; }

    /// <summary>Add to them before <see cref="Execute"/>.</summary>
    public List<Follower> Followers { get; } = [];

    public string? Title { get; init; }

    public double SetupSeconds { get; init; }

    /// <summary>The part of the run that is done, from 0 to 1. For a steady run it is the part of the digits.</summary>
    public double Progress => Math.Max((double)Simulation.Steps / plan.MaxSteps,
        plan.Tolerance is { } tolerance ? Math.Log(Simulation.Residual!.Value, tolerance) : plan.End > 0 ? Simulation.Time / plan.End : 1);

    private bool IsDone => plan.Tolerance is { } tolerance ? Simulation.Residual <= tolerance : Simulation.Time >= plan.End;

    public Summary Execute(string folder, Action? afterStep = null, CancellationToken interruption = default)
    {
        Stopwatch total = Stopwatch.StartNew();
        using var files = new ResultFiles(Simulation, gauges, Followers, folder);
        (RunStatus status, string? reason) = (plan.Tolerance is null ? RunStatus.Finished : RunStatus.Converged, null);
        IReadOnlyList<double>? place = null;
        try
        {
            Followers.ForEach(follower => follower.AtState());
            WriteState(files, plan.Snapshots > 0);
            while (!IsDone && Simulation.Steps < plan.MaxSteps && !interruption.IsCancellationRequested)
            {
                if (Simulation.Steady is { } solver)
                    StepTowardSteadyState(solver, files);
                else
                    StepInTime(files);
                afterStep?.Invoke();
            }

            if (!IsDone)
                status = interruption.IsCancellationRequested ? RunStatus.Interrupted : RunStatus.Stopped;
        }
        catch (SolutionException failure)
        {
            solving.Stop();
            (status, reason, place) = (RunStatus.Failed, failure.Message, failure.Place);
        }

        WriteState(files, plan.Snapshots > 0 || status == RunStatus.Failed);
        files.WriteLines();
        var summary = new Summary(status, reason, Simulation) { Title = Title, Place = place };
        summary = summary with { Seconds = (SetupSeconds, solving.Elapsed.TotalSeconds, (total.Elapsed - solving.Elapsed).TotalSeconds) };
        summary.Write(files.PathOf("summary.json"));
        Followers.ForEach(follower => follower.Finish(summary, folder));
        return summary;
    }

    private static void WriteState(ResultFiles files, bool withSnapshot)
    {
        files.WriteProbes();
        files.WriteHistory();
        if (withSnapshot)
            files.WriteSnapshot();
    }

    private void StepInTime(ResultFiles files)
    {
        solving.Start();
        Simulation.Step(Math.Min(snapshots.Next, probes.Next), plan.End);
        solving.Stop();
        Followers.ForEach(follower => follower.AtState());
        if (probes.IsDue(Simulation.Time) || plan.ProbeInterval is null)
            files.WriteProbes();
        bool isSnapshot = snapshots.IsDue(Simulation.Time);
        if (isSnapshot)
            files.WriteSnapshot();
        if (isSnapshot || IsRecordDue())
            files.WriteHistory();
    }

    private void StepTowardSteadyState(SteadySolver solver, ResultFiles files)
    {
        solving.Start();
        solver.Step();
        solving.Stop();
        Followers.ForEach(follower => follower.AtState());
        WriteState(files, withSnapshot: false);
    }

    private bool IsRecordDue()
    {
        Ledger ledger = Simulation.Ledger;
        int fewest = Simulation.Discretisation.Unknowns > LargestCaseRecordedOften ? StepsBetweenRecords : 1;
        return ledger.StepsSinceRecord >= fewest
            && (Simulation.Time - ledger.LastTime >= plan.End / MostHistoryRows
                || ledger.StepsSinceRecord >= plan.MaxSteps / MostHistoryRows);
    }

    /// <summary>Multiples of an interval, up to the end.</summary>
    private sealed class Schedule(double? interval, double end)
    {
        private const double Slack = 1e-12;
        private long count = 1;

        public double Next => interval * count is { } time && time < end * (1 - Slack) ? time : end;

        /// <summary>True once for each time. Two schedules whose times differ by round-off fall due together.</summary>
        public bool IsDue(double time)
        {
            bool isDue = interval is not null && time >= Next * (1 - Slack);
            count += isDue ? 1 : 0;
            return isDue;
        }
    }
}
