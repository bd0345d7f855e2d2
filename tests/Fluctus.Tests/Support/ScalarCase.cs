namespace Fluctus.Tests.Support;

internal static class ScalarCase
{
    /// <summary>
    /// The start of a case for <c>dt(u) + dx(flux) + dy(u) = 0</c> on the unit square, with the entropy <c>u²/2</c>.
    /// It ends inside <c>[mesh]</c>.
    /// </summary>
    public static string OnSquare(string flux, string entropyFlux, int cells) => $"""
        [equations]
        variables = ["u"]
        pde = ["dt(u) + dx({flux}) + dy(u) = 0"]
        entropy = "u^2/2"
        entropy_flux = ["{entropyFlux}", "u^2/2"]
        [mesh]
        min = [0, 0]
        max = [1, 1]
        cells = [{cells}, {cells}]

        """;
}
