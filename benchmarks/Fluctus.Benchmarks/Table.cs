namespace Fluctus.Benchmarks;

/// <summary>Prints a Markdown table, each row as soon as it is known.</summary>
internal static class Table
{
    public static void Head(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Two significant digits.</summary>
    public static string Short(double value) => $"{value:0.0e-0}";
}
