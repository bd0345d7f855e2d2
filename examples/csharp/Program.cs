using Fluctus.Equations;
using Fluctus.Meshes;
using Fluctus.Runs;
using Fluctus.Schemes;
using Fluctus.Symbolics;
using static Fluctus.Symbolics.Maths;

// Burgers' equation, with its entropy.
Expr u = Expr.Symbol("u");
var burgers = new EquationSystem(Dimension: 1, Variables: [u], Equations: [.. Dt(u) + Dx(u * u / 2)])
{
    Entropy = u * u / 2,
    EntropyFlux = [u * u * u / 3],
};

// Until a shock forms, each value travels at its own speed: u = u0(x - u t).
Expr exact = Root(u, u - (1 + Sin(X - u * T) / 2), guess: 1);
Mesh mesh = Mesh.Box(min: [0], max: [2 * Math.PI], cells: [32]).Periodic("x");
var problem = new Problem(burgers, mesh) { Exact = new Dictionary<string, Expr> { ["u"] = exact } };

using var simulation = new Simulation(problem, new Scheme { Degree = 4 });
var gauge = new List<double>();
simulation.AdvanceTo(0.5, observer: now => gauge.Add(now.Sample("u", 2)));

Console.WriteLine($"crest: {gauge.Max()}");
Console.WriteLine($"integral: {simulation.Integrate(u)}");
Console.WriteLine($"error: {simulation.Errors()["u"].L2}");
if (args is [string file])
    simulation.WriteVtu(file);
