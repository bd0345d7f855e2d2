namespace Fluctus.Benchmarks;

/// <summary>The words after a benchmark's name, which pick some of its rows.</summary>
internal sealed class Selection(string[] words)
{
    public string[] Words => words;

    public bool Has(string label) => words.All(word => label.Contains(word, StringComparison.OrdinalIgnoreCase));
}
