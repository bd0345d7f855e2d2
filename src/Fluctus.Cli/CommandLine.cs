using System.CommandLine;
using Fluctus.Cases;

namespace Fluctus.Cli;

/// <summary>The commands and their options.</summary>
internal static class CommandLine
{
    public static ExitCode Execute(string[] arguments, Terminal terminal)
    {
        ParseResult parsed = Define(terminal).Parse(arguments.Length == 0 ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors.Count > 0)
                throw new InputException(parsed.Errors[^1].Message, "'fluctus --help' lists the commands, and 'fluctus COMMAND --help' their options.");
            return (ExitCode)parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Messages, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error)
        {
            terminal.Messages.WriteLine("error: " + error switch
            {
                InputException => error.Message,
                IOException or UnauthorizedAccessException => $"{error.Message}\n  Check that the folder can be written, and that the disk has room.",
                OutOfMemoryException => "The memory ran out.\n  Use fewer elements or a lower degree; 'fluctus check' shows what a case needs.",
                _ => $"Fluctus has a bug: {error.Message}\n  Please report it with the case file. Setting FLUCTUS_DEBUG shows the details.",
            });
            if (Environment.GetEnvironmentVariable("FLUCTUS_DEBUG") is not null)
                terminal.Messages.WriteLine(error);
            return error is InputException ? ExitCode.BadInput : ExitCode.Other;
        }
    }

    private static Command Define(Terminal terminal)
    {
        var casePath = new Argument<string>("CASE") { Description = "A case file." };
        var meshPath = new Argument<string>("FILE") { Description = "A Gmsh file." };
        var system = new Argument<string?>("NAME") { Description = "A built-in system.", Arity = ArgumentArity.ZeroOrOne };
        var folder = new Option<string>("--out") { Description = "The folder for results; by default out/<the case's name>.", HelpName = "DIR" };
        var settings = new Option<string[]>("--set") { Description = "Replaces a value of the case, as in scheme.degree=4.", HelpName = "KEY=VALUE" };
        var threads = new Option<int?>("--threads") { Description = "By default one for each core.", HelpName = "N" };
        var levels = new Option<int>("--levels") { Description = "The number of meshes.", HelpName = "N", Required = true };
        var json = new Option<bool>("--json") { Description = "Prints JSON." };
        var resume = new Option<bool>("--resume") { Hidden = true };
        var overwrite = new Option<bool>("--overwrite") { Hidden = true };

        CaseFile Read(ParseResult given) => CaseFile.Read(given.GetRequiredValue(casePath), given.GetValue(settings) ?? []);
        string Folder(ParseResult given) => given.GetValue(folder) is { Length: > 0 } named
            ? named
            : Path.Combine("out", Path.GetFileNameWithoutExtension(given.GetRequiredValue(casePath)));

        return new Command("fluctus", "Solves hyperbolic equations, typed as on paper, to high order.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            Does(new("run", "Solves a case.") { casePath, folder, settings, threads, resume, overwrite }, given => given.GetValue(resume)
                ? throw new InputException("'--resume' is not available: this version has no checkpoints.", "Run the case from its start.")
                : RunCommand.Execute(Read(given), Folder(given), given.GetValue(threads), terminal)),
            Does(new("check", "Reads a case, solves nothing, and prints what it understood.") { casePath, settings }, given => CheckCommand.Execute(Read(given), terminal)),
            Does(new("converge", "Solves a case on ever finer meshes, and prints the errors and their orders.") { casePath, levels, folder, settings, threads },
                given => ConvergeCommand.Execute(Read(given), given.GetValue(levels), Folder(given), given.GetValue(threads), terminal)),
            Does(new("mesh", "Describes a mesh.") { meshPath, json }, given => MeshCommand.Execute(given.GetRequiredValue(meshPath), given.GetValue(json), terminal)),
            Does(new("systems", "Lists the built-in systems, or prints one.") { system }, given => SystemsCommand.Execute(given.GetValue(system), terminal)),
        };
    }

    private static Command Does(Command command, Func<ParseResult, ExitCode> action)
    {
        command.SetAction(given => (int)action(given));
        return command;
    }
}
