using Fluctus.Meshes;
using Fluctus.Schemes.Mass;
using Fluctus.Symbolics;

namespace Fluctus.Tests.Numerics;

public class CodeFunctionTests
{
    [Fact]
    public void FunctionsWrittenInCodeAreProjectedLikeFormulas()
    {
        Expr weight = Expr.FromFunction(2, point => 2 + point[0]);
        Expr function = Expr.FromFunction(2, point => (2 + point[0]) * point[0] * point[1]);
        var projection = new WeightedProjection(
            Mesh.Box([0, 0], [1, 1], [2, 2], "triangle"), 2, weight, function, Schemes.MassInverse.Exact);
        Assert.Equal(0.3 * 0.8, projection.Sample(0.3, 0.8)[0], 1e-13);
    }
}
