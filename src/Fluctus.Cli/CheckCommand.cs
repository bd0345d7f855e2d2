using Fluctus.Cases;
using Fluctus.Runs;
using Fluctus.Stepping;
using Fluctus.Stepping.Steady;

namespace Fluctus.Cli;

internal static class CheckCommand
{
    public static ExitCode Execute(CaseFile file, Terminal terminal)
    {
        using Simulation simulation = file.Prepare(threads: null).Simulation;
        terminal.ShowWarnings(simulation);
        if (file.Title is not null)
            terminal.Output.WriteLine(file.Title + Environment.NewLine);
        (var system, var names) = file.AsWritten();
        new SystemSheet(system, names, file.Problem.Source).Write(terminal);
        if (file.Problem.Manufacture)
            terminal.Output.WriteLine("A further source makes [exact] a solution.");

        terminal.WriteSection("mesh", MeshCommand.Facts(file.Problem.Mesh));
        terminal.Output.WriteLine();
        terminal.WriteTable(
        [
            ["scheme", simulation.Discretisation.Description],
            ["nodes", $"{simulation.Discretisation.Unknowns}"],
            .. simulation.Steady is { } solver ? SteadyFacts(file, solver) : TimeFacts(file, simulation.Stepper),
            ["memory", $"{(simulation.Discretisation.Bytes + simulation.Stepper.Bytes) / 1e6:0.0} MB for the solution and its geometry"],
        ]);
        return ExitCode.Done;
    }

    private static string[][] TimeFacts(CaseFile file, Stepper stepper) =>
    [
        ["integrator", stepper.Method.Name + (file.Stepping.Relaxation ? ", relaxed" : "")],
        [
            "first time step",
            stepper.PlannedStep is var step && double.IsFinite(step)
                ? $"{Wording.Number(step)}, so about {Math.Ceiling(file.End / step)} step(s)"
                : "unbounded: nothing moves yet",
        ],
    ];

    private static string[][] SteadyFacts(CaseFile file, SteadySolver solver) =>
    [
        ["solver", solver.IsImplicit ? $"Newton-Krylov, with {solver.MatrixBytes / 1e6:0.0} MB of matrices" : "explicit marching"],
        ["residual", $"{RunCommand.Short(solver.Residual)} at first; the tolerance is {Wording.Number(file.Tolerance!.Value)}"],
    ];
}
