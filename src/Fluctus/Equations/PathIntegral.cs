using Fluctus.Elements;
using Fluctus.Symbolics;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Equations;

/// <summary>The nonconservative product across a jump, <c>V = ∫ n·G(ψ) ψ'(s) ds</c> (Dal Maso, LeFloch and Murat).</summary>
internal sealed class PathIntegral
{
    private const int PointsOnStraightPaths = 3;
    private const int PointsOnCurvedPaths = 8;

    private readonly BalanceLaw law;
    private readonly Tensor integral;

    /// <summary>An integrand that is a polynomial is integrated exactly; any other, to at least <paramref name="degree"/>.</summary>
    public PathIntegral(BalanceLaw law, int degree = 0)
    {
        this.law = law;
        string[] names = [.. law.Variables.Concat(law.Fields).Select((part, i) => part.Op == Op.Field || i < law.Count ? part.Name! : law.State[i].Name!)];
        (Left, Right) = ([.. names.Select(name => Expr.Symbol($"{name}_L"))], [.. names.Select(name => Expr.Symbol($"{name}_R"))]);
        Curve = [.. names.Select((name, i) => law.System.Path.GetValueOrDefault(name) ?? Left[i] + S * (Right[i] - Left[i]))];
        Expr[] strangers = [.. Graph.Walk(Curve).Where(node => node.Op == Op.Symbol).Except([S, .. Left, .. Right])];
        foreach (string name in law.System.Path.Keys.Except(names).Concat(strangers.Select(symbol => symbol.Name!)))
        {
            throw new InputException($"A path cannot use '{name}'.", $"It is a formula of s and of the ends of: {Wording.List(names.Where(n => n[0] != '@'))}.")
            { Key = "equations.path" };
        }

        Expr[] slope = Graph.Symbols("slope", law.Width);
        Tensor integrand = law.ProductOf(k => Tensor.Vector(slope) * law.Normal[k]).Substitute([.. law.State, .. slope], [.. Curve, .. Calculus.Derivatives(Curve, S)]);
        double exact = Calculus.Degree(integrand, [S]);
        int points = exact < 2 * PointsOnCurvedPaths ? (int)exact / 2 + 1 : Math.Max(degree / 2 + 1, IsStraight ? PointsOnStraightPaths : PointsOnCurvedPaths);
        QuadratureRule rule = Quadrature.Gauss(points);
        integral = rule.Points.Select((s, i) => rule.Weights[i] * integrand.Substitute([S], [s[0]])).Aggregate((a, b) => a + b);
    }

    public static Expr S { get; } = Expr.Symbol("s");

    public Expr[] Left { get; }

    public Expr[] Right { get; }

    /// <summary>The state along the path, from <see cref="Left"/> at 0 to <see cref="Right"/> at 1.</summary>
    public Expr[] Curve { get; }

    public bool IsStraight => law.System.Path.Count == 0;

    /// <summary>From the inside to the outside. The normal may have any length.</summary>
    public Tensor Across(StatePair pair)
    {
        if (IsStraight || law.Dimension > 1)
            return integral.Substitute([.. Left, .. Right, .. law.Normal], [.. pair.Inside, .. pair.Outside, .. pair.Normal]);

        // On a line the path need not be reversible, so it always starts on the side of smaller x.
        Expr forward = pair.Normal[0] > 0;
        return integral.Substitute(
            [.. Left, .. Right, law.Normal[0]],
            [.. pair.Inside.Zip(pair.Outside, (a, b) => If(forward, a, b)), .. pair.Inside.Zip(pair.Outside, (a, b) => If(forward, b, a)), Abs(pair.Normal[0])]);
    }
}
