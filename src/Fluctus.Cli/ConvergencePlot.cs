using System.Xml.Linq;

namespace Fluctus.Cli;

/// <summary>Draws errors against the element size, on logarithmic axes.</summary>
internal static class ConvergencePlot
{
    private const int Left = 80, Right = 520, Top = 50, Bottom = 400;
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

    public static void Write(string path, string? title, double[] sizes, Dictionary<string, double[]> errors)
    {
        double[] logs = [.. errors.Values.SelectMany(values => values).Select(Math.Log10).Where(double.IsFinite).DefaultIfEmpty()];
        (int lowest, int highest) = ((int)Math.Floor(logs.Min()), (int)Math.Floor(logs.Max()) + 1);
        double X(int level) => double.Lerp(Right - 20, Left + 20, sizes.Length == 1 ? 0.5 : level / (sizes.Length - 1.0));
        double Y(double log) => double.Lerp(Bottom, Top, (log - lowest) / (highest - lowest));

        var plot = new XElement(Svg + "svg", Attributes(("viewBox", "0 0 700 460"), ("font-family", "sans-serif"), ("font-size", 13)),
            Shape("rect", ("width", 700), ("height", 460), ("fill", "white")),
            Text(title ?? "Convergence", Left, 28, "start"),
            Text("element size", (Left + Right) / 2, Bottom + 44, "middle"),
            Text("L2 error", Right + 20, Top, "start"));
        for (int decade = lowest; decade <= highest; decade++)
            plot.Add(Line([(Left, Y(decade)), (Right, Y(decade))], "#dddddd"), Text($"1e{decade}", Left - 8, Y(decade) + 4, "end"));
        foreach ((int level, double size) in sizes.Index())
            plot.Add(Line([(X(level), Top), (X(level), Bottom)], "#dddddd"), Text($"{size:G3}", X(level), Bottom + 20, "middle"));

        foreach ((int i, (string name, double[] values)) in errors.Index())
        {
            string colour = Colours[i % Colours.Length];
            (double X, double Y)[] points =
                [.. values.Select((value, level) => (X(level), Y(Math.Log10(value)))).Where(point => double.IsFinite(point.Item2))];
            string order = values is [.., > 0 and var coarse, > 0 and var fine] ? $", order {Math.Log2(coarse / fine):0.0}" : "";
            plot.Add(Line(points, colour), points.Select(p => Shape("circle", ("cx", p.X), ("cy", p.Y), ("r", 3.5), ("fill", colour))));
            plot.Add(Text(name + order, Right + 20, Top + 20 * (i + 1), "start", colour));
        }

        plot.Save(path);
    }

    private static IEnumerable<XAttribute> Attributes(params (string Name, object Value)[] attributes) =>
        attributes.Select(a => new XAttribute(a.Name, a.Value));

    private static XElement Shape(string name, params (string Name, object Value)[] attributes) => new(Svg + name, Attributes(attributes));

    private static XElement Line((double X, double Y)[] points, string colour)
    {
        string corners = string.Join(' ', points.Select(p => $"{Wording.Number(p.X)},{Wording.Number(p.Y)}"));
        return Shape("polyline", ("points", corners), ("fill", "none"), ("stroke", colour), ("stroke-width", 1.5));
    }

    private static XElement Text(string text, double x, double y, string anchor, string colour = "black") => new(
        Svg + "text",
        Attributes(("x", x), ("y", y), ("text-anchor", anchor), ("fill", colour)),
        string.Concat(text.Where(letter => !char.IsControl(letter))));
}
