using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fluctus.Kernels;

/// <summary>A view of a batch's values at a run of points, laid out as [point][component][lane].</summary>
internal readonly unsafe struct Rows
{
    public readonly double* Start;

    /// <summary>Bytes from one point to the next; 0 if all points share their values.</summary>
    public readonly nint Stride;

    public Rows(double* start, int width)
        : this(width * Lanes.Bytes, start)
    {
    }

    private Rows(nint stride, double* start)
    {
        Start = start;
        Stride = stride;
    }

    /// <summary>For an argument that is not read.</summary>
    public static ref readonly Rows None => ref Unsafe.NullRef<Rows>();

    /// <summary>The first point's values, for every point.</summary>
    public Rows Fixed => new(0, Start);

    public ref double this[int point, int component, int lane] => ref At(point).Start[component * Lanes.Count + lane];

    /// <summary>One of the views that lie in a row from the given one.</summary>
    public static Rows Nth(in Rows first, int index) => Unsafe.Add(ref Unsafe.AsRef(in first), index);

    [MethodImpl(Hot.Inline)]
    public Rows At(int point) => new(Stride, (double*)((byte*)Start + point * Stride));

    public Rows Every(int points) => new(Stride * points, Start);

    [MethodImpl(Hot.Inline)]
    public Rows From(int component) => new(Stride, Start + (nint)component * Lanes.Count);

    /// <summary>The same memory, read as points of another number of components.</summary>
    public Rows WithWidth(int width) => new(Start, width);

    [MethodImpl(Hot.Inline)]
    public bool AnyNonZero(int component = 0)
    {
        Vector128<double> found = default;
        for (int lane = 0; lane < Lanes.Count; lane += 2)
            found |= Vector128.Load(Start + component * Lanes.Count + lane);
        return found != Vector128<double>.Zero;
    }

    /// <summary>Clears the lanes of the first row in which the mask is 0.</summary>
    public void KeepWhere(Rows mask)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
            Start[lane] = mask.Start[lane] == 0 ? 0 : Start[lane];
    }

    /// <summary>The first rows, as plain numbers.</summary>
    public Span<double> Span(int rows) => new(Start, rows * Lanes.Count);
}
