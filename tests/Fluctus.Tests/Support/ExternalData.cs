namespace Fluctus.Tests.Support;

/// <summary>Cases, meshes and measurements that are not part of the repository.</summary>
internal static class ExternalData
{
    private static readonly string? Folder = Environment.GetEnvironmentVariable("FLUCTUS_EXTERNAL_DATA");

    public static string? SkipReason => string.IsNullOrEmpty(Folder) ? "FLUCTUS_EXTERNAL_DATA is not set." : null;

    public static string PathOf(string relative) => Path.Combine(Folder ?? "", relative);
}

internal sealed class ExternalFactAttribute : FactAttribute
{
    public ExternalFactAttribute() => Skip = ExternalData.SkipReason;
}

internal sealed class ExternalTheoryAttribute : TheoryAttribute
{
    public ExternalTheoryAttribute() => Skip = ExternalData.SkipReason;
}
