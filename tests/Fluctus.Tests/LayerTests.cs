using System.Text.RegularExpressions;
using Fluctus.Symbolics;
using Fluctus.Tests.Support;

namespace Fluctus.Tests;

public class LayerTests
{
    private static readonly string[] Folders =
        ["Symbolics", "Kernels", "Elements", "Equations", "Meshes", "Parallel", "Schemes", "Stepping", "Formats", "Runs", "Cases"];

    [Fact]
    public void EveryFolderHasItsPlaceInTheOrder() =>
        Assert.Equal(Folders.Order(), Directory.GetDirectories(Repository.PathOf("src/Fluctus")).Select(Path.GetFileName).Order());

    [Fact]
    public void EachFolderUsesOnlyThoseBeforeIt()
    {
        IEnumerable<string> breaches =
            from folder in Folders.Index()
            from later in Folders[(folder.Index + 1)..]
            let mention = MentionOf(later)
            from file in Directory.GetFiles(Repository.PathOf($"src/Fluctus/{folder.Item}"), "*.cs", SearchOption.AllDirectories)
            where mention.IsMatch(File.ReadAllText(file))
            select $"{Path.GetFileName(file)} uses {later}";

        Assert.Empty(breaches);
    }

    /// <summary>A folder is reached through its namespace: in full, or as in <c>Meshes.Cell</c>.</summary>
    private static Regex MentionOf(string folder)
    {
        IEnumerable<string> types = typeof(Expr).Assembly.GetTypes()
            .Where(type => !type.IsNested && type.Namespace == $"Fluctus.{folder}").Select(type => Regex.Escape(type.Name));
        return new Regex($@"\bFluctus\.{folder}\b|\b{folder}\.({string.Join('|', types)})\b");
    }
}
