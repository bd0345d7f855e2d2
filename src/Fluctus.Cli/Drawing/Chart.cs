namespace Fluctus.Cli.Drawing;

/// <summary>A pair of axes round an area of a canvas.</summary>
internal sealed record Chart(Canvas Canvas, Area Area, Axis X, Axis Y)
{
    public (double X, double Y) PixelOf(double x, double y) =>
        (Area.Left + X.Fraction(x) * Area.Width, Area.Bottom - Y.Fraction(y) * Area.Height);

    /// <summary>With a grid, or with short marks outside the area, where it holds a map.</summary>
    public void DrawAxes(string heading, string across, bool hasGrid = true)
    {
        int colour = hasGrid ? Colours.Grid : Colours.Muted;
        foreach ((double value, string label) in X.Ticks)
        {
            double x = Crisp(PixelOf(value, Y.Low).X);
            Canvas.Line([(x, hasGrid ? Area.Top : Area.Bottom), (x, Area.Bottom + 4)], colour, 1);
            Canvas.Text(label, x, Area.Bottom + 20, Anchor.Middle, Colours.Muted);
        }

        foreach ((double value, string label) in Y.Ticks)
        {
            double y = Crisp(PixelOf(X.Low, value).Y);
            Canvas.Line([(Area.Left - 4, y), (hasGrid ? Area.Right : Area.Left, y)], colour, 1);
            Canvas.Text(label, Area.Left - 8, y + 5, Anchor.End, Colours.Muted);
        }

        Canvas.Text(heading, Area.Left, Area.Top - 10, Anchor.Start, size: 17);
        Canvas.Text(across, Area.Left + Area.Width / 2, Area.Bottom + 40, Anchor.Middle, Colours.Muted);
    }

    /// <summary>Straight pieces, which add no overshoot, and a gap where a value is missing.</summary>
    public void DrawCurve(IReadOnlyList<double> x, IReadOnlyList<double> y, int colour, double width = 2)
    {
        var piece = new List<(double, double)>();
        for (int i = 0; i <= x.Count; i++)
        {
            if (i < x.Count && double.IsFinite(y[i]))
                piece.Add(PixelOf(x[i], y[i]));
            else if (piece.Count > 0)
            {
                Canvas.Line(piece, colour, width);
                piece = [];
            }
        }
    }

    /// <summary>A line one pixel wide is sharp only through the middle of the pixels.</summary>
    private static double Crisp(double position) => Math.Floor(position) + 0.5;
}
