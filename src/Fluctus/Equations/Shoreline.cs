using Fluctus.Symbolics;
using static Fluctus.Symbolics.Maths;

namespace Fluctus.Equations;

/// <summary>The formulas that let a depth vanish. Every variable but the depth is a depth times a velocity.</summary>
internal sealed class Shoreline
{
    /// <summary>Stands in for no water, so that velocities are 0 rather than 0/0.</summary>
    private const double Trace = 1e-30;

    private readonly int count;
    private readonly int bed;

    private Shoreline(BalanceLaw law, Shore shore)
    {
        (count, Depth) = (law.Count, Array.IndexOf(law.Variables, shore.Depth));
        bed = Array.IndexOf(law.State, law.Lower(shore.Bed).Scalar);
        Film = law.Lower(shore.Film).Scalar;
    }

    /// <summary>The depth's place in the state.</summary>
    public int Depth { get; }

    /// <summary>Land is dry under this depth.</summary>
    public Expr Film { get; }

    /// <summary>Round-off can leave a depth this far below zero.</summary>
    public Expr Slack => 1e-5 * Film;

    public static Shoreline? Of(BalanceLaw law) => law.System.Shore is { } shore ? new(law, shore) : null;

    /// <summary>The bed under a state; 0 if it is level.</summary>
    public Expr Bed(IReadOnlyList<Expr> state) => bed < 0 ? 0 : state[bed];

    /// <summary>In a film, momentum is scaled by <c>2h²/(h² + ε²)</c>, so the velocity stays bounded as the depth vanishes.</summary>
    public Expr[] Damped(IReadOnlyList<Expr> state)
    {
        Expr h = Max(state[Depth], 0);
        return WithDepth(state, state[Depth], If(h < Film, If(h < Slack, 0, 2 * h * h / (h * h + Film * Film)), 1));
    }

    /// <summary>A state of which every formula of the system is finite.</summary>
    public Expr[] Regular(IReadOnlyList<Expr> state) => WithDepth(Damped(state), Max(state[Depth], Trace), 1);

    /// <summary>The same velocities at another depth.</summary>
    public Expr[] WithDepth(IReadOnlyList<Expr> state, Expr depth, Expr momentumScale) =>
        [.. state.Select((value, i) => i == Depth ? depth : i < count ? momentumScale * value : value)];

    /// <summary>
    /// What dissipation acts on. <c>([h + b], [hu] + u [b])</c> is the jump in the entropy variables to first order;
    /// without its last term it also vanishes for a steady discharge over a step.
    /// </summary>
    public Tensor Imbalance(StatePair pair, bool keepsDischarge)
    {
        (Expr[] inside, Expr[] outside, Expr step) = (pair.Inside, pair.Outside, Bed(pair.Outside) - Bed(pair.Inside));
        Expr perDepth = keepsDischarge ? 0 : step / (inside[Depth] + outside[Depth]);
        return Tensor.Vector(count, i => outside[i] - inside[i] + (i == Depth ? step : (inside[i] + outside[i]) * perDepth));
    }

    /// <summary>
    /// Both sides on one bed, <c>min(max(b_L, b_R), min(η_L, η_R))</c> (Chen and Noelle 2017): water that lies below the other side's bed
    /// meets a wall, and water above the other side's surface falls freely. A step under deep water is left to the path, which is truer.
    /// </summary>
    public StatePair Levelled(StatePair pair)
    {
        if (bed < 0)
            return pair;
        (Expr step, Expr inside, Expr outside) = (Bed(pair.Outside) - Bed(pair.Inside), pair.Inside[Depth], pair.Outside[Depth]);
        Expr lowerSurface = Min(inside, step + outside);
        Expr rise = Min(Max(step, 0), lowerSurface);
        Expr cover = lowerSurface - Max(step, 0);
        Expr share = Min(Max(2 - 4 * cover / (Abs(step) + Trace), 0), 1);
        return pair with { Inside = Raised(pair.Inside, share * rise), Outside = Raised(pair.Outside, share * (rise - step)) };

        Expr[] Raised(Expr[] state, Expr by)
        {
            Expr depth = Max(state[Depth] - Max(by, 0), Trace);
            Expr[] raised = WithDepth(state, depth, depth / state[Depth]);
            raised[bed] = If(share < 1, state[bed] + by, Bed(pair.Inside) + rise);
            return raised;
        }
    }
}
