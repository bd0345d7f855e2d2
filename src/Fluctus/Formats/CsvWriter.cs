using System.Globalization;

namespace Fluctus.Formats;

/// <summary>Writes a table of numbers that round-trip, the same in every locale.</summary>
internal sealed class CsvWriter : IDisposable
{
    private readonly StreamWriter writer;

    public CsvWriter(string path, IEnumerable<string> columns)
    {
        writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', columns.Select(Escape)));
    }

    /// <summary>A value that is not a number leaves its cell empty.</summary>
    public void WriteRow(ReadOnlySpan<double> values)
    {
        Span<char> text = stackalloc char[32];
        for (int i = 0; i < values.Length; i++)
        {
            values[i].TryFormat(text, out int length, "R", CultureInfo.InvariantCulture);
            writer.Write(double.IsNaN(values[i]) ? [] : text[..length]);
            writer.Write(i == values.Length - 1 ? '\n' : ',');
        }
    }

    public void Flush() => writer.Flush();

    public void Dispose() => writer.Dispose();

    /// <summary>A spreadsheet would run a name that starts like a formula, unless an apostrophe marks it as text.</summary>
    private static string Escape(string name)
    {
        string text = name is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + name : name;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
