using Fluctus.Cases;
using Fluctus.Runs;

namespace Fluctus.Cli;

internal static class CheckCommand
{
    public static ExitCode Execute(CaseFile file, Terminal terminal)
    {
        using Simulation simulation = file.Prepare(threads: null).Simulation;
        terminal.ShowWarnings(simulation);
        if (file.Title is not null)
            terminal.Output.WriteLine(file.Title + Environment.NewLine);
        SystemsCommand.Describe(file.Problem.System, file.Names, terminal, file.Problem.Source);
        if (file.Problem.Manufacture)
            terminal.Output.WriteLine("  plus the source that makes [exact] a solution");

        terminal.Output.WriteLine(Environment.NewLine + "mesh");
        terminal.WriteTable(MeshCommand.Facts(file.Problem.Mesh), "  ");
        terminal.Output.WriteLine();
        double step = simulation.Stepper.PlannedStep;
        terminal.WriteTable(
        [
            ["scheme", simulation.Discretisation.Description],
            ["nodes", $"{simulation.Discretisation.Unknowns}"],
            ["integrator", simulation.Stepper.Method.Name + (file.Stepping.Relaxation ? ", relaxed" : "")],
            ["first time step", double.IsFinite(step) ? $"{Wording.Number(step)}, so about {Math.Ceiling(file.End / step)} steps" : "unbounded: nothing moves yet"],
            ["memory", $"{(simulation.Discretisation.Bytes + simulation.Stepper.Bytes) / 1e6:0.0} MB for the solution and its geometry"],
        ]);
        return ExitCode.Done;
    }
}
