using Fluctus.Equations;
using Fluctus.Meshes;
using Fluctus.Schemes;
using Fluctus.Symbolics;

namespace Fluctus.Cases;

/// <summary>Reads the initial state, the exact solution, the boundaries and the sources.</summary>
internal sealed class ProblemReader(Setting root, CaseScope scope, DataReader data, SeriesReader series)
{
    public Problem Read(EquationSystem system, Mesh mesh)
    {
        (Setting initial, Setting exact) = (root.Table("initial"), root.Table("exact"));
        SettingsReader.RefuseUnavailable(initial, "from", "checkpoints");
        return new Problem(system, mesh)
        {
            Initial = initial.Entries.Count > 0 ? Formulas(initial, value => data.Read(value, Depends.Solution)) : null,
            Exact = Formulas(exact, value => scope.Scalar(value, Depends.Solution), except: "manufacture"),
            Manufacture = exact["manufacture"]?.Flag ?? false,
            Source = Formulas(root.Table("source"), value => FormulaOrSeries(value, Depends.Solution)),
            Boundaries = Named("boundary", "[boundary.xmin] or [boundary.default]", side => ReadBoundary(side, system)),
            PointSources = Named("point_sources", "[point_sources.shot]", ReadPointSource),
        };
    }

    private static Dictionary<string, Expr> Formulas(Setting table, Func<Setting, Expr> read, string? except = null) =>
        table.Entries.Where(entry => entry.Key != except).ToDictionary(entry => entry.Key, entry => read(entry.Value));

    private Dictionary<string, T> Named<T>(string key, string example, Func<Setting, T> read) => root.Table(key).Entries.ToDictionary(
        entry => entry.Key,
        entry => entry.Value.IsTable
            ? read(entry.Value)
            : throw entry.Value.Error($"'{entry.Value.Key}' is not a table.", $"Put the keys under a name, as in {example}."));

    private Expr FormulaOrSeries(Setting value, Depends allowed) => value.IsTable ? series.Read(value) : scope.Scalar(value, allowed);

    private PointSource ReadPointSource(Setting source)
    {
        SettingsReader.RefuseUnavailable(source, "moment", "moment-tensor sources");
        double[] at = scope.Point(source.Require("at", "[0, 0]"));
        Dictionary<string, Expr> strength = Formulas(source, value => FormulaOrSeries(value, Depends.Time), except: "at");
        return strength.Count > 0
            ? new PointSource(at, strength)
            : throw source.Error($"'{source.Key}' has no strength.", "Give a formula of t under the name of a variable.");
    }

    private Boundary ReadBoundary(Setting side, EquationSystem system)
    {
        const Depends Allowed = Depends.Solution | Depends.Normal | Depends.Inside;
        return new Boundary(side.Require("type", "\"outflow\"").Keyword)
        {
            Values = side.Entries.Keys.Where(key => key != "type").ToDictionary(key => key, key => Value(key, side[key]!)),
        };

        Tensor Value(string key, Setting value)
        {
            if (value.IsTable)
                return series.Read(value);
            if (value.IsList && value.Items.Count != scope.Dimension)
                throw value.Error($"'{value.Key}' is a list of {value.Items.Count}.", "Give one formula, or one for each direction.");
            return StateFormulas.NamesOf(system).Contains(key) ? scope.Scalar(value, Allowed) : scope.Read(value, Allowed);
        }
    }
}
