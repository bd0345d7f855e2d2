using Fluctus.Equations;
using Fluctus.Symbolics;

namespace Fluctus.Cli;

/// <summary>Prints a system as it was understood: each equation with its terms sorted by kind, then what it says about itself.</summary>
internal sealed class SystemSheet(EquationSystem system, IReadOnlyDictionary<string, Expr> definitions, Terminal terminal)
{
    private const int LongestWeight = 60;

    private readonly Dictionary<Expr, string> names = definitions.Where(entry => entry.Value.Arguments.Length > 0)
        .DistinctBy(entry => entry.Value).ToDictionary(entry => entry.Value, entry => entry.Key);

    private readonly List<Expr> printed = [];

    /// <summary><paramref name="sources"/> are added to the system's own, by the name of the variable.</summary>
    public void Write(IReadOnlyDictionary<string, Expr>? sources = null)
    {
        SortedEquation[] equations = TermSorter.Sort(system);
        string[][] abbreviations = [.. AbbreviateWeights(equations)];
        Tensor? drag = system.Drag is { } friction ? Maths.Dot(friction.Matrix, Tensor.Vector(system.Variables)) : null;
        Expr[] allSources = [.. equations.Select((equation, row) =>
            equation.Source + (sources?.GetValueOrDefault(system.Variables[row].Name!) ?? 0) - (drag?[row] ?? 0))];

        var rows = new List<string[]> { new[] { "variables", Wording.List(system.Variables.Select(Print)) } };
        foreach ((int row, SortedEquation equation) in equations.Index())
        {
            rows.Add([$"equation of {system.Variables[row]}"]);
            foreach ((string kind, Expr formula) in Terms(equation, allSources[row]).Where(term => !term.Formula.IsZero))
                rows.Add(Row($"  {kind}", formula));
        }

        if (equations.All(equation => equation.Products.Length == 0))
            rows.Add(["nonconservative", "none"]);
        if (allSources.All(source => source.IsZero))
            rows.Add(["source", "none"]);
        rows.AddRange(Claims());
        terminal.WriteTable([.. rows, .. Legend(), .. abbreviations]);
    }

    private string Print(Expr formula)
    {
        printed.Add(formula);
        return Printer.Print(formula, names);
    }

    private string[] Row(string label, params IEnumerable<Expr> formulas) =>
        [label, Wording.List(formulas.Select(Print).DefaultIfEmpty("none"))];

    private IEnumerable<(string Kind, Expr Formula)> Terms(SortedEquation equation, Expr source) =>
    [
        ("weight", Maths.Sum(equation.Weight.Zip(system.Variables, (weight, q) => weight * Maths.Along(Maths.T, q)))),
        .. equation.Flux.Select((flux, k) => ($"flux along {Maths.Coordinates[k]}", flux)),
        ("nonconservative", Maths.Sum(equation.Products.Select(p => p.Factor * Maths.Along(Maths.Coordinates[p.Axis], p.Argument)))),
        ("source", source),
    ];

    private IEnumerable<string[]> Claims()
    {
        yield return Row("entropy", system.Entropy is null ? [] : [system.Entropy]);
        yield return system.WaveSpeed is not null ? Row("wave speed", system.WaveSpeed)
            : system.WaveSpeedRange is var (slowest, fastest) ? ["wave speed", $"from {Print(slowest)} to {Print(fastest)}"]
            : ["wave speed", "derived from the equations"];
        yield return Row("positive", system.Positive);
        foreach ((string name, Expr path) in system.Path)
            yield return Row($"path of {name}", path);
        if (system.Equilibrium is not null)
            yield return Row("equilibrium", system.Equilibrium);
        if (system.Relations.Count > 0)
            yield return ["relations", Wording.List(system.Relations.Select(relation => relation.Name).Distinct())];
    }

    /// <summary>The quantities of the variables, and those other names that the printed formulas use.</summary>
    private IEnumerable<string[]> Legend()
    {
        HashSet<Expr> used = [.. Graph.Walk(printed, node => node.Op == Op.Field)];
        IEnumerable<KeyValuePair<string, Expr>> shown = definitions.Where(entry => entry.Value.IsConstant
            ? used.Contains(Expr.Symbol(entry.Key))
            : entry.Value.Op != Op.Field && (used.Contains(entry.Value) || entry.Value.Uses(system.Variables)));
        return shown.Select((entry, i) => new[]
        {
            i == 0 ? "where" : "",
            $"{entry.Key} = {Printer.Print(entry.Value, names.Where(other => other.Key != entry.Value).ToDictionary())}",
        });
    }

    /// <summary>An entry of an inverted matrix, such as a compliance, would fill the screen.</summary>
    private IEnumerable<string[]> AbbreviateWeights(SortedEquation[] equations)
    {
        var abbreviated = new Dictionary<Expr, string>();
        foreach ((int row, SortedEquation equation) in equations.Index())
        {
            foreach ((int column, Expr weight) in equation.Weight.Index().Where(w => Printer.Print(w.Item, names).Length > LongestWeight))
                abbreviated.TryAdd(weight.Op == Op.Negate ? weight[0] : weight, $"W{row + 1}{column + 1}");
        }

        foreach ((Expr weight, string name) in abbreviated)
            names.TryAdd(weight, name);
        Expr[] parts = Graph.Frontier(abbreviated.Keys, node => node.Op is Op.Field or Op.Symbol);
        string meaning = $"{Wording.List(abbreviated.Values)}: long formulas of {Wording.List(parts.Select(part => part.Name!))}";
        return abbreviated.Count > 0 ? [["with", meaning]] : [];
    }
}
