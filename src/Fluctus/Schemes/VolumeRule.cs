using Fluctus.Elements;
using Fluctus.Kernels;

namespace Fluctus.Schemes;

/// <summary>A block's quadrature over the volume, with the operators between its nodes and its points.</summary>
internal sealed class VolumeRule
{
    private readonly BatchOperator interpolateState;
    private readonly BatchOperator interpolate;
    private readonly BatchOperator project;
    private readonly int variables;
    private readonly int width;

    /// <summary>States are <paramref name="width"/> wide; everything else is as wide as the <paramref name="variables"/>.</summary>
    public VolumeRule(Block block, PointSet points, int variables, int width)
    {
        (Points, this.variables, this.width) = (points, variables, width);
        Matrix[] values = block.Basis.Evaluation(points);
        IsCollocated = values.All(factor => factor.IsIdentity);
        Weights = RowBuffer.Broadcast(points.Weights);
        interpolate = new BatchOperator(values, variables);
        interpolateState = width == variables ? interpolate : new BatchOperator(values, width);
        project = new BatchOperator(block.Basis.Test(points), variables);
    }

    public PointSet Points { get; }

    public int Count => Points.Count;

    public RowBuffer Weights { get; }

    /// <summary>The points are the nodes, so the operators return their argument.</summary>
    public bool IsCollocated { get; }

    public Rows StateAtPoints(Rows coefficients, Scratch scratch) =>
        Apply(interpolateState, coefficients, IsCollocated ? coefficients : scratch.Take(Count, width));

    public Rows AtPoints(Rows coefficients, Scratch scratch) =>
        Apply(interpolate, coefficients, IsCollocated ? coefficients : scratch.Take(Count, variables));

    /// <summary>Room for values that will be projected onto <paramref name="coefficients"/>.</summary>
    public Rows ValuesFor(Rows coefficients, Scratch scratch) => IsCollocated ? coefficients : scratch.Take(Count, variables);

    /// <summary>
    /// <c>M⁻¹ ∫ values φ</c> on the reference element. The values are those of <see cref="ValuesFor"/> or <see cref="AtPoints"/>.
    /// </summary>
    public void Project(Rows values, Rows coefficients) => Apply(project, values, coefficients);

    private Rows Apply(BatchOperator map, Rows source, Rows target)
    {
        if (!IsCollocated)
            map.Apply(source, target);
        return target;
    }
}
