namespace Fluctus.Kernels;

/// <summary>
/// Working memory for one thread, taken and given back like a stack. The same few kilobytes serve every batch,
/// so they stay in the cache and nothing is allocated once the stack has grown.
/// </summary>
internal readonly ref struct Scratch
{
    [ThreadStatic]
    private static Arena? own;

    private readonly Arena arena;
    private readonly Rows mark;
    private readonly int left;

    private Scratch(Arena arena)
    {
        this.arena = arena;
        (mark, left) = (arena.Top, arena.Left);
    }

    public static Scratch Open() => new(own ??= new Arena());

    /// <summary>Memory that is given back sooner than this.</summary>
    public Scratch Inner() => new(arena);

    /// <summary>The values are undefined.</summary>
    public Rows Take(int points, int width)
    {
        int rows = points * width;
        if (rows > arena.Left)
            arena.Grow(rows);
        Rows taken = arena.Top.WithWidth(width);
        arena.Top = taken.From(rows);
        arena.Left -= rows;
        return taken;
    }

    /// <summary>Zeros that all points share, to sum into.</summary>
    public Rows Totals(int width)
    {
        Rows rows = Take(1, width);
        if (width > 0)
            rows.Span(width).Clear();
        return rows.Fixed;
    }

    public void Dispose()
    {
        arena.Top = mark;
        arena.Left = left;
    }

    private sealed class Arena
    {
        private readonly List<RowBuffer> buffers = [new(1 << 15, 1)];

        public Arena() => (Top, Left) = (buffers[0], (int)buffers[0].Points);

        public Rows Top { get; set; }

        public int Left { get; set; }

        /// <summary>Moves on to the next buffer that is large enough. Those before it may still be in use.</summary>
        public unsafe void Grow(int rows)
        {
            int next = 0;
            while (Top.Start < buffers[next].Rows.Start || Top.Start > buffers[next].Rows.At((int)buffers[next].Points).Start)
                next++;
            while (++next < buffers.Count && buffers[next].Points < rows)
                continue;
            if (next == buffers.Count)
                buffers.Add(new RowBuffer(2 * Math.Max(buffers[^1].Points, rows), 1));
            (Top, Left) = (buffers[next], (int)buffers[next].Points);
        }
    }
}
