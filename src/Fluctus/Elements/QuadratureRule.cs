namespace Fluctus.Elements;

/// <summary>Points of a reference shape, with positive weights that sum to its measure.</summary>
internal sealed record QuadratureRule(double[][] Points, double[] Weights)
{
    public int Count => Weights.Length;

    /// <summary>The rule on the product of two shapes. This rule's points run fastest.</summary>
    public QuadratureRule Times(QuadratureRule other) => new(
        [.. other.Points.SelectMany(slow => Points.Select(fast => (double[])[.. fast, .. slow]))],
        [.. other.Weights.SelectMany(slow => Weights.Select(fast => fast * slow))]);
}
