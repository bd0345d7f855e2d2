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
    private readonly (int Buffer, int Used) mark;

    private Scratch(Arena arena)
    {
        this.arena = arena;
        mark = arena.Top;
    }

    public static Scratch Open() => new(own ??= new Arena());

    /// <summary>The values are undefined.</summary>
    public Rows Take(int points, int width) => arena.Take(points * width).WithWidth(width);

    /// <summary>Zeros that all points share, to sum into.</summary>
    public Rows Totals(int width)
    {
        Rows rows = arena.Take(width);
        rows.Span(width).Clear();
        return rows.Fixed;
    }

    public void Dispose() => arena.Top = mark;

    private sealed class Arena
    {
        private readonly List<RowBuffer> buffers = [];

        public (int Buffer, int Used) Top { get; set; }

        public Rows Take(int rows)
        {
            (int buffer, int used) = Top;
            for (; buffer == buffers.Count || used + rows > buffers[buffer].Points; (buffer, used) = (buffer + 1, 0))
            {
                if (buffer == buffers.Count)
                {
                    buffers.Add(new RowBuffer(Math.Max(1 << 15, 4 * rows), 1));
                    break;
                }
            }

            Top = (buffer, used + rows);
            return buffers[buffer].Rows.At(used);
        }
    }
}
