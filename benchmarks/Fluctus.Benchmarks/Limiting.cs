using Fluctus.Symbolics;

namespace Fluctus.Benchmarks;

/// <summary>What the limiter costs where it has nothing to do, and how well it follows a moving shore.</summary>
internal static class Limiting
{
    public static void OnSmoothFlow(Selection selection)
    {
        Console.WriteLine("Times are ns per node and right-hand side, for the vortex with default settings and one integrator.");
        Table.Head("elements", "limiter off", "limiter on", "cost");
        foreach ((string element, int dimension, string cells) in Speed.Meshes.Where(mesh => selection.Has(mesh.Element)))
        {
            Lap[] laps = Race.Run(((string[])["false", "true"]).Select(isOn => Case.Read(
                $"warped-vortex-{dimension}d", $"mesh.element={element}", $"mesh.cells={cells}", $"scheme.limiter={isOn}", "time.integrator=ssprk104")));
            Table.Row(element, $"{laps[0].Nanoseconds:0.0}", $"{laps[1].Nanoseconds:0.0}", $"{laps[1].Nanoseconds / laps[0].Nanoseconds - 1:+0%;-0%}");
        }
    }

    public static void Thacker(Selection selection)
    {
        Table.Head("elements", "L1 error over the volume", "top speed (exact 0.70)");
        foreach (string element in ((string[])["quad", "triangle"]).Where(selection.Has))
        {
            Table.Row(Case.Solve("thacker", [$"mesh.element={element}"], simulation => (string[])
            [
                element,
                $"{simulation.Errors()["h"].L1 * simulation.Space.Mesh.Measure / simulation.Integrate(Expr.Symbol("h")):0.0%}",
                $"{simulation.Quantities.Ranges(simulation.Solution).Where(range => range.Name is "u" or "v").Max(range => Math.Max(-range.Min, range.Max)):0.00}",
            ]));
        }
    }
}
