using Fluctus.Symbolics;

namespace Fluctus.Kernels;

/// <summary>
/// Orders the long chains of a kernel. A processor overlaps only nearby instructions, so two roots or logarithms that are written
/// one after the other also wait one after the other. Taking nodes by how much must still follow them runs such chains side by side.
/// </summary>
internal static class CriticalPath
{
    /// <summary>The processor hides a wait of about this many cycles by itself.</summary>
    private const int ShortChain = 45;

    /// <summary>The nodes to compute first, in order. <paramref name="nodes"/> lists each after its arguments.</summary>
    public static IEnumerable<Expr> Head(List<Expr> nodes)
    {
        if (!nodes.Exists(IsSlow))
            return [];
        var remaining = new Dictionary<Expr, int>();
        foreach (Expr node in Enumerable.Reverse(nodes))
        {
            int own = remaining[node] = remaining.GetValueOrDefault(node) + Latency(node);
            foreach (Expr argument in node.Arguments)
                remaining[argument] = Math.Max(remaining.GetValueOrDefault(argument), own);
        }

        // Sums that no slow operation waits for, or feeds, are better left until they are needed: they would only crowd the registers.
        HashSet<Expr> involved = [.. Graph.Walk(nodes.Where(IsSlow)), .. Graph.Dependents(nodes, IsSlow)];
        return nodes.Where(node => node.Arguments.Length > 0 && remaining[node] > ShortChain && involved.Contains(node))
            .OrderByDescending(node => remaining[node]);
    }

    private static bool IsSlow(Expr node) => node.Op is Op.Divide or Op.Sqrt;

    private static int Latency(Expr node) => node.Op switch
    {
        Op.Sqrt => 22,
        Op.Divide => 15,
        Op.Add or Op.Subtract or Op.Multiply => 3,
        _ => 1,
    };
}
