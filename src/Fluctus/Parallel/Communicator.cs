using System.Runtime.InteropServices;

namespace Fluctus.Parallel;

/// <summary>
/// The processes, or ranks, that share a run. This class is a single one, and <c>MpiCommunicator</c> several.
/// Its methods are collective: every rank must call them in the same order, from the thread that drives the run.
/// </summary>
internal class Communicator
{
    public static readonly Communicator Alone = new();

    public virtual int Rank => 0;

    public virtual int Size => 1;

    /// <summary>The one rank that prints, and writes the files that all share.</summary>
    public bool IsRoot => Rank == 0;

    /// <summary>Replaces each value by its sum over the ranks. All get the same bits.</summary>
    public virtual void Sum(Span<double> values)
    {
    }

    /// <summary>Replaces each value by the largest on any rank. NaN spreads.</summary>
    public virtual void Max(Span<double> values)
    {
    }

    public double Sum(double value)
    {
        Sum(new Span<double>(ref value));
        return value;
    }

    public double Max(double value)
    {
        Max(new Span<double>(ref value));
        return value;
    }

    /// <summary>Turns what ranks may disagree on, such as a clock or a signal, into one decision.</summary>
    public bool Any(bool holds) => Max(holds ? 1 : 0) > 0;

    /// <summary>All ranks' items in the order of the ranks: on the root, and on the others only <paramref name="toAll"/>.</summary>
    public T[] Gather<T>(ReadOnlySpan<T> own, bool toAll = false)
        where T : unmanaged => Size == 1 ? own.ToArray() : [.. MemoryMarshal.Cast<byte, T>(Join(MemoryMarshal.AsBytes(own), toAll))];

    protected virtual byte[] Join(ReadOnlySpan<byte> own, bool toAll) => own.ToArray();
}
