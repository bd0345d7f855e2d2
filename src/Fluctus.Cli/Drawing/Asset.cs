using System.Text;

namespace Fluctus.Cli.Drawing;

/// <summary>The files of <c>Report/Assets</c>, which are embedded in the command.</summary>
internal static class Asset
{
    public static byte[] Bytes(string name)
    {
        using Stream stream = typeof(Asset).Assembly.GetManifestResourceStream($"Assets/{name}")!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public static string Text(string name) => Encoding.UTF8.GetString(Bytes(name));
}
