using System.Runtime.CompilerServices;

namespace Fluctus.Tests.Support;

/// <summary>The files of the project itself.</summary>
internal static class Repository
{
    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Here(), "../../..", relative));

    private static string Here([CallerFilePath] string source = "") => Path.GetDirectoryName(source)!;
}
