using System.Globalization;

namespace Fluctus.Symbolics;

/// <summary>Writes formulas in the language that the parser reads.</summary>
internal static class Printer
{
    // A graph can stand for a text of exponential length.
    private const int LongestText = 4000;

    private enum Binding
    {
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Negation,
        Product,
        Power,
        Atom,
    }

    /// <summary>Parts of the formula that have one of the <paramref name="names"/> appear under it.</summary>
    public static string Print(Expr root, IReadOnlyDictionary<Expr, string>? names = null)
    {
        var texts = new Dictionary<Expr, (string Text, Binding Binding)>();
        foreach (Expr node in Graph.Walk([root], node => NameOf(node) is not null))
        {
            (string text, Binding binding) = NameOf(node) is { } name ? (name, Binding.Atom) : Compose(node);
            texts[node] = (text.Length > LongestText ? text[..LongestText] + " ..." : text, binding);
        }

        return texts[root].Text;

        string? NameOf(Expr node) => node.Name ?? (node.IsConstant ? null : names?.GetValueOrDefault(node));

        string Part(Expr node, Binding least) => texts[node].Binding < least ? $"({texts[node].Text})" : texts[node].Text;

        (string, Binding) Infix(Expr node, string sign, Binding level, bool chains = true) =>
            (Part(node[0], chains ? level : level + 1) + sign + Part(node[1], level + 1), level);

        (string, Binding) Call(string name, IEnumerable<Expr> arguments) =>
            ($"{name}({Wording.List(arguments.Select(argument => texts[argument].Text))})", Binding.Atom);

        (string, Binding) Compose(Expr node) => node.Op switch
        {
            Op.Constant => (Number(node.Value), node.Value < 0 ? Binding.Negation : Binding.Atom),
            Op.Add => Infix(node, " + ", Binding.Sum),
            Op.Subtract => Infix(node, " - ", Binding.Sum),
            Op.Multiply => Infix(node, "*", Binding.Product),
            Op.Divide => Infix(node, "/", Binding.Product),
            Op.Power => Infix(node, "^", Binding.Power, chains: false),
            Op.Less => Infix(node, " < ", Binding.Comparison, chains: false),
            Op.LessOrEqual => Infix(node, " <= ", Binding.Comparison, chains: false),
            Op.Equal => Infix(node, " == ", Binding.Comparison, chains: false),
            Op.And => Infix(node, " and ", Binding.And),
            Op.Or => Infix(node, " or ", Binding.Or),
            Op.Negate => ("-" + Part(node[0], Binding.Product), Binding.Negation),
            Op.Not => ("not " + Part(node[0], Binding.Not), Binding.Not),
            Op.Derivative => Call($"d{node[1].Name}", [node[0]]),
            _ => Call(node.Function?.Name ?? node.Op.ToString().ToLowerInvariant(), node.Arguments),
        };
    }

    private static string Number(double value) => value == Math.PI ? "pi" : value.ToString("G15", CultureInfo.InvariantCulture).Replace('E', 'e');
}
