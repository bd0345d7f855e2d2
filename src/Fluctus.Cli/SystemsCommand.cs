using Fluctus.Equations;
using Fluctus.Equations.Systems;
using Fluctus.Symbolics;

namespace Fluctus.Cli;

internal static class SystemsCommand
{
    public static ExitCode Execute(string? name, Terminal terminal)
    {
        if (name is null)
        {
            terminal.WriteTable(BuiltInSystems.Catalogue.Select(known => (string[])[known.Name, known.Summary]));
            return ExitCode.Done;
        }

        BuiltInSystems.Entry entry = BuiltInSystems.Find(name);
        (EquationSystem system, Parameters parameters) = entry.Sketch(entry.MaxDimension);
        terminal.Output.WriteLine($"{name}: {entry.Summary}; in {entry.MaxDimension}D, with fewer components in fewer dimensions{Environment.NewLine}");
        Describe(system, system.Quantities.DistinctBy(quantity => quantity.Value).ToDictionary(quantity => quantity.Value, quantity => quantity.Key), terminal);

        terminal.Output.WriteLine(Environment.NewLine + "parameters");
        terminal.WriteTable(parameters.Descriptions.GroupBy(p => p.Value, p => p.Key).Select(alike => (string[])[Abridged([.. alike]), alike.Key]).DefaultIfEmpty(["none"]), "  ");
        terminal.Output.WriteLine(Environment.NewLine + "boundary types");
        terminal.WriteTable(OutsideState.TypesOf(system).Where(type => type != "wall" || system.Vectors.Count > 0 || system.BoundaryTypes.ContainsKey(type)).Select(type =>
            (string[])[type, type == "state" || system.BoundaryTypes.GetValueOrDefault(type) is { Keys: null } ? "a whole state" : Wording.List(system.BoundaryTypes.GetValueOrDefault(type)?.Keys ?? [])]), "  ");
        terminal.Output.WriteLine($"{Environment.NewLine}fluxes: {Wording.List(NumericalFlux.NamesFor(system).Where(flux => flux != "upwind" || system.DefaultFlux == flux))}; default {system.DefaultFlux}");
        if (system.Relations.Count > 0)
            terminal.Output.WriteLine($"relations: {Wording.List(system.Relations.Select(relation => relation.Name).Distinct())}");
        return ExitCode.Done;
    }

    /// <summary>Prints each equation with its terms sorted by kind.</summary>
    public static void Describe(EquationSystem system, Dictionary<Expr, string> names, Terminal terminal, IReadOnlyDictionary<string, Expr>? sources = null)
    {
        string Print(Expr formula) => Printer.Print(formula, names);
        Tensor? drag = system.Drag is { } friction ? Maths.Dot(friction.Matrix, Tensor.Vector(system.Variables)) : null;
        terminal.Output.WriteLine($"variables: {Wording.List(system.Variables.Select(Print))}");
        foreach ((int row, SortedEquation equation) in TermSorter.Sort(system).Index())
        {
            Expr source = equation.Source + (sources?.GetValueOrDefault(system.Variables[row].Name!) ?? 0) - (drag?[row] ?? 0);
            terminal.Output.WriteLine($"equation {row + 1}, of {system.Variables[row]}");
            terminal.WriteTable(
            [
                ["weight", Print(Maths.Sum(equation.Weight.Zip(system.Variables, (weight, q) => weight * Maths.Along(Maths.T, q))))],
                .. equation.Flux.Select((flux, k) => (string[])[$"flux along {Maths.Coordinates[k]}", Print(flux)]),
                ["nonconservative", Print(Maths.Sum(equation.Products.Select(p => p.Factor * Maths.Along(Maths.Coordinates[p.Axis], p.Argument))))],
                ["source", Print(source)],
            ], "  ");
        }

        terminal.WriteTable(
        [
            .. names.Where(entry => entry.Key.Arguments.Length > 0 && entry.Key.Op != Op.Field && entry.Key.Uses(system.Variables))
                .Select(entry => (string[])[$"{entry.Value} =", Printer.Print(entry.Key, names.Where(other => other.Key != entry.Key).ToDictionary())]),
            ["entropy", system.Entropy is null ? "none" : Print(system.Entropy)],
            ["wave speed", system.WaveSpeedRange is var (slowest, fastest) ? $"{Print(slowest)} to {Print(fastest)}"
                : system.WaveSpeed is null ? "derived from the equations" : Print(system.WaveSpeed)],
            ["positive", Wording.List(system.Positive.Select(Print).DefaultIfEmpty("nothing"))],
            .. system.Path.Select(path => (string[])[$"path of {path.Key}", Print(path.Value)]),
        ]);
    }

    private static string Abridged(string[] names) => names.Length > 6 ? $"{names[0]} ... {names[^1]}" : Wording.List(names);
}
