using Fluctus.Elements;
using Fluctus.Meshes;
using Fluctus.Parallel;
using Fluctus.Schemes.Discontinuous;
using Fluctus.Symbolics;

namespace Fluctus.Schemes;

/// <summary>Checks a problem against a scheme's settings, and builds the scheme.</summary>
internal static class SchemeFactory
{
    public static Discretisation Create(Problem problem, Scheme scheme, bool relaxes, ThreadTeam team, List<string> warnings)
    {
        (int degree, bool isLobatto) = DgSettings.Nodes(scheme, problem.Mesh.Topology);
        RefuseTooLarge(problem, degree);
        var space = new Space(problem.Mesh, degree, team, isLobatto);
        var model = new Model(problem, formula =>
            new Sampler(space, [], [formula], block => PointSet.OfDegree(block.Shape, 2 * degree + 3)).Summarise(Solution.Empty(space))[0].Max);
        var settings = new DgSettings(scheme, model, space);
        InputChecks.RequireValidData(model, space, settings.FinePoints, allowsDryLand: settings.HasLimiter && problem.System.Shore is not null);
        if (Place.IsUsedBy(model.Law.Weight))
            InputChecks.RequireValidWeight(model.Law.Weight, space, block => settings.VolumePoints(block.Shape));
        if (InputChecks.CheckClaims(model, space, settings.Flux) is { } doubt)
            warnings.Add(doubt);
        return new DiscontinuousGalerkin(model, space, settings, relaxes && model.Law.Entropy is not null);
    }

    private static void RefuseTooLarge(Problem problem, int degree)
    {
        // Three states, two sets of traces and the geometry, for the leanest scheme.
        Cell sample = problem.Mesh.Topology.Cells[0];
        double values = (double)problem.Mesh.ElementCount * sample.Shape.Lattice(degree).Length * problem.System.Variables.Count;
        double room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (values * 6 * sizeof(double) > room || values * 4 > int.MaxValue)
        {
            throw new InputException(
                $"The case has {Wording.Number(values)} unknowns and needs over {values * 6 * sizeof(double) / 1e9:0} GB; this machine has {room / 1e9:0} GB, and one process holds at most 5e8 unknowns.",
                "Use fewer elements or a lower degree.") { Key = "mesh" };
        }
    }
}
