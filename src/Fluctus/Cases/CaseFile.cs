using System.Diagnostics;
using Fluctus.Equations;
using Fluctus.Meshes;
using Fluctus.Runs;
using Fluctus.Schemes;
using Fluctus.Stepping;
using Fluctus.Symbolics;

namespace Fluctus.Cases;

/// <summary>A case file, read and checked.</summary>
public sealed class CaseFile
{
    private const Depends InSpaceAndTime = Depends.Position | Depends.Time;

    private readonly Setting root;
    private readonly CaseScope scope;
    private readonly DataReader data;
    private readonly SeriesReader series;
    private readonly List<string> warnings = [];
    private readonly TimeSpan readingTime;

    private CaseFile(Setting root)
    {
        long started = Stopwatch.GetTimestamp();
        this.root = root;
        root.AllowOnly("title", "equations", "define", "fields", "series", "mesh", "initial", "boundary", "exact", "source", "point_sources", "scheme", "time", "output");
        SystemReader.Include(root);
        Title = root["title"]?.Text;
        var meshReader = new MeshReader(root.Table("mesh"));
        scope = new CaseScope(meshReader.Dimension);
        (data, series) = (new DataReader(scope, () => meshReader.Plain(scope)), new SeriesReader(scope));
        Declare("define", (_, value) => scope.Read(value, Depends.Anything));
        Declare("fields", (name, value) => Expr.Field(name, data.Read(value, Depends.Position)));
        Declare("series", (_, value) => series.Read(value));
        Declare(root.Table("output").Table("quantities"), (_, value) => scope.Scalar(value, InSpaceAndTime | Depends.State));

        EquationSystem system = new SystemReader(root, scope, data).Read();
        var settings = new SettingsReader(root, scope);
        (Scheme, Stepping, Plan) = (SchemeReader.Read(root.Table("scheme"), scope), settings.Stepping(), settings.Plan());
        Problem problem = ReadProblem(system, meshReader.Read(scope, Scheme.Degree ?? 3));

        Dictionary<string, Tensor> own = Values(root.Table("output").Table("quantities")), defined = Values(root.Table("define"));
        warnings.AddRange(root.Table("fields").Entries.Keys.Where(name => !scope.WasUsed(name)).Select(name => $"Nothing uses the field '{name}'."));
        IEnumerable<KeyValuePair<string, Tensor>> derived = defined.Where(entry => IsQuantity(entry.Value, system));
        Dictionary<string, Expr> quantities = system.Quantities.Concat(derived.Concat(Values(root.Table("fields"))).Concat(own)
            .Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Scalar))).DistinctBy(entry => entry.Key).ToDictionary();
        Values(root.Table("series"));
        warnings.AddRange(series.RequireCoverage(Plan.End));
        root.Blame(() => problem.Mesh.Topology);
        data.RequireCoverage(problem.Mesh);

        Problem = problem with { System = system with { Quantities = quantities }, Corners = [.. series.Corners] };
        Names = defined.Where(entry => entry.Value.Rank == 0).Select(entry => (Formula: entry.Value.Scalar, Name: entry.Key))
            .Concat(quantities.Select(entry => (Formula: entry.Value, Name: entry.Key))).DistinctBy(entry => entry.Formula).ToDictionary();
        readingTime = Stopwatch.GetElapsedTime(started);
    }

    /// <summary>Its title, if it has one.</summary>
    public string? Title { get; }

    /// <summary>Its equations, mesh and data.</summary>
    public Problem Problem { get; }

    /// <summary>Its <c>[scheme]</c>.</summary>
    public Scheme Scheme { get; }

    /// <summary>Its <c>[time]</c>, but for the end.</summary>
    public TimeStepping Stepping { get; }

    /// <summary>Its final time; 0 if it is steady.</summary>
    public double End => Plan.End;

    /// <summary>If it is steady, the residual to reach with <see cref="Simulation.SolveSteady"/>; else null.</summary>
    public double? Tolerance => Plan.Tolerance;

    internal RunPlan Plan { get; }

    /// <summary>The user's names for formulas.</summary>
    internal Dictionary<Expr, string> Names { get; }

    /// <summary>Reads a case.</summary>
    /// <param name="path">A TOML file.</param>
    /// <param name="overrides">Each <c>KEY=VALUE</c>, as <c>--set</c> takes them.</param>
    /// <exception cref="InputException">The case cannot be used.</exception>
    public static CaseFile Read(string path, params IEnumerable<string> overrides)
    {
        Setting root = TomlFile.Read(path);
        foreach (string assignment in overrides)
            TomlFile.Override(root, assignment);
        return root.Blame(() => new CaseFile(root));
    }

    /// <summary>Makes its simulation, at time 0. Errors point at the file's lines.</summary>
    /// <exception cref="InputException">The case cannot be used.</exception>
    public Simulation Start(int? threads = null) => Start(Problem, Stepping, threads);

    /// <summary>Sets up a run of the case, or of a variation on it.</summary>
    internal Run Prepare(int? threads, Problem? problem = null, TimeStepping? stepping = null, RunPlan? plan = null)
    {
        long started = Stopwatch.GetTimestamp();
        Simulation simulation = Start(problem ?? Problem, stepping ?? Stepping, threads);
        try
        {
            return root.Blame(() => new Run(simulation, plan ?? Plan) { Title = Title, SetupSeconds = (readingTime + Stopwatch.GetElapsedTime(started)).TotalSeconds });
        }
        catch (InputException)
        {
            simulation.Dispose();
            throw;
        }
    }

    /// <summary>A definition that depends on the variables, and has a value at any point.</summary>
    private static bool IsQuantity(Tensor value, EquationSystem system) =>
        value.Rank == 0 && value.Uses(system.Variables) && !value.Uses(Maths.NormalComponents) && !value.Scalar.Contains(node => node.Op == Op.Derivative);

    private Simulation Start(Problem problem, TimeStepping stepping, int? threads)
    {
        Simulation simulation = root.Blame(() => new Simulation(problem, Scheme, stepping, threads));
        warnings.ForEach(simulation.Warn);
        return simulation;
    }

    private void Declare(string table, Func<string, Setting, Tensor> read) => Declare(root.Table(table), read);

    private void Declare(Setting table, Func<string, Setting, Tensor> read)
    {
        foreach ((string name, Setting value) in table.Entries)
            scope.Define(name, value, () => read(name, value));
    }

    private Dictionary<string, Tensor> Values(Setting table) => table.Entries.Keys.ToDictionary(name => name, name => scope.Find(name)!);

    private Problem ReadProblem(EquationSystem system, Mesh mesh)
    {
        SettingsReader.RefuseUnavailable(root.Table("initial"), "from", "checkpoints");
        const Depends Given = InSpaceAndTime | Depends.State;
        Dictionary<string, Expr> Formulas(Setting table, Func<Setting, Expr> read, string? except = null) =>
            table.Entries.Where(entry => entry.Key != except).ToDictionary(entry => entry.Key, entry => read(entry.Value));
        Expr InTime(Setting value, Depends allowed) => value.IsTable ? series.Read(value) : scope.Scalar(value, allowed);

        return new Problem(system, mesh)
        {
            Initial = root["initial"] is { Entries.Count: > 0 } initial ? Formulas(initial, value => data.Read(value, Given)) : null,
            Exact = Formulas(root.Table("exact"), value => scope.Scalar(value, Given), except: "manufacture"),
            Manufacture = root.Table("exact")["manufacture"]?.Flag ?? false,
            Source = Formulas(root.Table("source"), value => InTime(value, Given)),
            Boundaries = root.Table("boundary").Entries.ToDictionary(side => side.Key, side => ReadBoundary(side.Value, system)),
            PointSources = root.Table("point_sources").Entries.ToDictionary(entry => entry.Key, entry =>
            {
                SettingsReader.RefuseUnavailable(entry.Value, "moment", "moment-tensor sources");
                return new PointSource(scope.Point(entry.Value.Require("at", "[0, 0]")), Formulas(entry.Value, value => InTime(value, Depends.Time), except: "at"));
            }),
        };
    }

    private Boundary ReadBoundary(Setting side, EquationSystem system)
    {
        IScope names = scope.With(system.Outputs.Select(output => $"{output.Key}_in"), name =>
            name is [_, .., '_', 'i', 'n'] && !scope.Names.Contains(name) ? scope.Find(name[..^3])?.Substitute(system.Variables, system.Variables.Select(Boundary.Inside)) : null);
        return new Boundary(side.Require("type", "\"outflow\"").Text)
        {
            Values = side.Entries.Where(entry => entry.Key != "type").ToDictionary(
                entry => entry.Key,
                entry => entry.Value.IsTable ? series.Read(entry.Value) : scope.Read(entry.Value, Depends.Anything & ~Depends.Slopes, names)),
        };
    }
}
