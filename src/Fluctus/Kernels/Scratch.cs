using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fluctus.Kernels;

/// <summary>
/// Working memory for one thread, taken and given back like a stack. The same few kilobytes serve every batch,
/// so they stay in the cache and nothing is allocated once the stack has grown.
/// </summary>
internal readonly unsafe ref struct Scratch
{
    [ThreadStatic]
    private static Arena? own;

    private readonly Arena arena;
    private readonly int mark;

    private Scratch(Arena arena) => (this.arena, mark) = (arena, arena.Used);

    [MethodImpl(Hot.Inline)]
    public static Scratch Open() => new(own ??= new Arena());

    /// <summary>Memory that is given back sooner than this.</summary>
    public Scratch Inner() => new(arena);

    /// <summary>The values are undefined.</summary>
    [MethodImpl(Hot.Inline)]
    public Rows Take(int points, int width)
    {
        int first = arena.Used;
        if ((arena.Used = first + points * width) > arena.Capacity)
            arena.Grow();
        return new(arena.Start + (nint)first * Lanes.Count, width);
    }

    /// <summary>Zeros that all points share, to sum into.</summary>
    [MethodImpl(Hot.Inline)]
    public Rows Totals(int width)
    {
        Rows rows = Take(1, width);
        for (int entry = 0; entry < width * Lanes.Count; entry += 2)
            *(Vector128<double>*)(rows.Start + entry) = Vector128<double>.Zero;
        return rows.Fixed;
    }

    public void Dispose() => arena.Used = mark;

    /// <summary>It counts in rows.</summary>
    private sealed class Arena
    {
        public double* Start;
        public int Used;
        public int Capacity;

        // What was taken from an outgrown buffer may still be in use.
        private readonly List<RowBuffer> buffers = [];

        public void Grow()
        {
            buffers.Add(new RowBuffer(Capacity = Math.Max(2 * Used, 1 << 15), 1));
            Start = buffers[^1].Rows.Start;
        }
    }
}
