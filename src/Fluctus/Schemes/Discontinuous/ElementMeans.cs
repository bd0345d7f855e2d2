using Fluctus.Equations;
using Fluctus.Kernels;
using Fluctus.Meshes;
using Fluctus.Schemes.Mass;
using Fluctus.Symbolics;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Schemes.Discontinuous;

/// <summary>The mean state of each element.</summary>
internal sealed class ElementMeans
{
    private readonly int width;
    private readonly int sumCount;
    private readonly bool isWeightUniform;
    private readonly BatchOperator[] reference;
    private readonly DataKernel integrate;
    private readonly Kernel divide;

    public ElementMeans(BalanceLaw law, Space space, PointData volume)
    {
        (width, isWeightUniform) = (law.Width, !Place.IsUsedBy(law.Weight));
        reference = [.. space.Blocks.Select(block =>
            new BatchOperator([new Matrix(1, block.Nodes, (_, i) => block.Basis.Mass[i] * block.Basis.One[i] / block.Shape.Measure)], width))];

        var pattern = new WeightPattern(law.Weight);
        Expr measure = Common.Weight * new GeometrySymbols(law.Dimension).Jacobian;
        Tensor terms = Tensor.Vector([.. Dot(law.Weight, Tensor.Vector(law.Variables)), .. law.State[law.Count..], 1, .. pattern.Parts]) * measure;
        sumCount = terms.Count;
        integrate = volume.Compile(Port.In(Common.Weight), Port.In(law.State), Port.Add("sum", terms));
        Expr[] sums = Graph.Symbols("sum", sumCount);
        Tensor totalWeight = pattern.With(sums[(width + 1)..]);
        divide = new Kernel(Port.In(sums), Port.Out([.. Algebra.Solve(totalWeight, sums[..law.Count]), .. Tensor.Vector(sums[law.Count..width]) / sums[width]]));
    }

    /// <summary>Whether the two means are the same.</summary>
    public bool IsUniform(Batch batch) => batch.IsAffine && isWeightUniform;

    /// <summary>Over the reference element: cheap, and close to the true one.</summary>
    public Rows Plain(Batch batch, Rows state, Scratch scratch)
    {
        Rows mean = scratch.Take(1, width);
        reference[batch.Block.Index].Apply(state, mean);
        return mean.Fixed;
    }

    /// <summary>The constant state that has the same <c>∫ W q</c>.</summary>
    public Rows Conserved(Batch batch, VolumeRule rule, Rows state, Scratch scratch)
    {
        if (IsUniform(batch))
            return Plain(batch, state, scratch);
        Rows mean = scratch.Take(1, width).Fixed;
        Rows sums = scratch.Totals(sumCount);
        integrate.Run(batch.Number, rule.Count, rule.Weights, rule.StateAtPoints(state, scratch), sums);
        divide.Run(1, sums, mean);
        return mean;
    }
}
