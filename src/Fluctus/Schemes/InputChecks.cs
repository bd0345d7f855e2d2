using Fluctus.Elements;
using Fluctus.Equations;
using Fluctus.Symbolics;

namespace Fluctus.Schemes;

/// <summary>Tests a problem's formulas on the mesh, before any scheme relies on them.</summary>
internal static class InputChecks
{
    private const int SampledElements = 60;

    /// <summary>Refuses fields, weights and initial data that are not finite or not positive at the points.</summary>
    public static void RequireValidData(Model model, Space space, Func<Block, PointSet> points)
    {
        (BalanceLaw law, EquationSystem system) = (model.Law, model.Problem.System);
        Expr[] fields = [.. Graph.Walk([.. system.Equations, .. system.Quantities.Values, .. model.Source]).Where(node => node.Op == Op.Field).Union(law.Fields)];
        Expr AtStart(Expr formula) => formula.Replace(law.State, [.. model.Initial, .. law.Fields]);
        IEnumerable<Demand> demands =
        [
            .. fields.Select(field => new Demand($"The field '{field}'", field, false, "Define it on the whole mesh.", $"fields.{field.Name}")),
            .. system.Requirements.Select(need => new Demand($"The field '{need.Name}'", need.Formula, true, need.Remedy, $"fields.{need.Name}")),
            .. WeightDemands(law.Weight, "equations.pde"),
            .. law.Variables.Select((variable, i) => new Demand(
                $"The initial '{variable}'", model.Initial[i], false, "Define it on the whole mesh.", $"{model.InitialKey}.{GivenName(model, variable)}")),
            .. law.Positive.Zip(PositiveNames(system)).Where(pair => pair.First != system.Shore?.Depth).Select(pair => new Demand(
                $"The initial {pair.Second}", AtStart(pair.First), true, "The system needs it to be positive everywhere.", $"{model.InitialKey}.{pair.Second}")),
        ];
        Require(space, points, [.. demands]);
    }

    public static void RequireValidWeight(Tensor weight, Space space, Func<Block, PointSet> points) => Require(space, points, [.. WeightDemands(weight, null)]);

    /// <summary>Refuses a false entropy, relation or path, and returns a warning about the wave speeds if there is one.</summary>
    public static string? CheckClaims(Model model, Space space, NumericalFlux flux)
    {
        (BalanceLaw law, EquationSystem system) = (model.Law, model.Problem.System);
        if (system.IsBuiltIn)
            return null;
        var checks = new LawChecks(law, Seeds(model, space));
        checks.RequireValid(flux.Path);
        if (law.Entropy is { } entropy)
        {
            checks.RequireConvex(entropy);
            checks.RequireIdentity(entropy, "equations.entropy_flux");
        }

        foreach (Relation relation in system.Relations)
            checks.RequireIdentity(law.Balance(relation) with { Name = $"relation '{relation.Name}'" }, $"equations.relations.{relation.Name}");
        return system.WaveSpeed is null && system.WaveSpeedRange is null ? null : checks.DoubtAbout(flux.Speeds);
    }

    /// <summary>The initial state and its place, at points spread over the mesh.</summary>
    public static double[][] Seeds(Model model, Space space)
    {
        var sampler = new PointSampler([], space.Dimension, [.. model.Initial, .. model.Law.Fields, .. Place.Symbols(space.Dimension)]);
        (Meshes.Cell[] cells, Solution nothing) = (space.Topology.Cells, Solution.Empty(space));
        var random = new Random(2);
        return [.. Enumerable.Range(0, SampledElements).Select(_ =>
        {
            int index = random.Next(cells.Length);
            double[] reference = [.. cells[index].Shape.Centre.Select(c => c * (0.6 + 0.6 * random.NextDouble()))];
            return sampler.Evaluate(nothing, SamplePoint.At(space, Meshes.CellGeometry.Position(cells[index], reference), (index, reference)));
        })];
    }

    /// <summary>The positive formulas, under their own names where they have any.</summary>
    public static string[] PositiveNames(EquationSystem system)
    {
        Dictionary<Expr, string> names = system.Quantities.DistinctBy(quantity => quantity.Value).ToDictionary(q => q.Value, q => q.Key);
        return [.. system.Positive.Select(formula => Printer.Print(formula, names))];
    }

    private static string GivenName(Model model, Expr variable) => (model.Problem.Initial ?? model.Problem.Exact).ContainsKey(variable.Name!)
        ? variable.Name!
        : model.Problem.System.Alternatives.FirstOrDefault(alternative => alternative.Variable == variable)?.Name ?? "";

    private static IEnumerable<Demand> WeightDemands(Tensor weight, string? key)
    {
        const string Remedy = "The weight must be symmetric and positive definite; multiplying equations by factors may make it so.";
        for (int i = 0; i < weight.RowCount; i++)
        {
            foreach (int j in Enumerable.Range(0, i).Where(j => weight[i, j] != weight[j, i]))
            {
                Expr margin = 1e-12 * Maths.Sqrt(Maths.Abs(weight[i, i] * weight[j, j])) - Maths.Abs(weight[i, j] - weight[j, i]);
                yield return new Demand($"The weight is not symmetric in its rows {j + 1} and {i + 1}", margin, true, Remedy, key, ShowsValue: false);
            }
        }

        foreach ((int row, Expr pivot) in Algebra.Pivots(weight).Index())
        {
            Expr margin = pivot - 1e-13 * Maths.Abs(weight[row, row]);
            yield return new Demand($"The weight is not positive definite in its row {row + 1}", margin, true, Remedy, key, ShowsValue: false);
        }
    }

    private static void Require(Space space, Func<Block, PointSet> points, Demand[] demands)
    {
        var sampler = new Sampler(space, [], [.. demands.Select(demand => demand.Formula)], points);
        if (sampler.FindViolation(Solution.Empty(space), [.. demands.Select(demand => (demand.Subject, demand.IsPositive))]) is not { } violation)
            return;
        Demand failed = demands.First(demand => demand.Subject == violation.Quantity);
        string cause = failed.ShowsValue ? $"{violation}." : $"{failed.Subject} at {Wording.Point(violation.Place)}, in element {violation.Element}.";
        throw new InputException(cause, failed.Remedy) { Key = failed.Key };
    }

    private sealed record Demand(string Subject, Expr Formula, bool IsPositive, string Remedy, string? Key, bool ShowsValue = true);
}
