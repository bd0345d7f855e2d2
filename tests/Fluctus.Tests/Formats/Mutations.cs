using System.Globalization;
using System.Text;

namespace Fluctus.Tests.Formats;

/// <summary>Damages a file in many seeded ways.</summary>
internal static class Mutations
{
    private static readonly byte[][] Splices =
    [
        [], [0, 0, 0, 0], [255, 255, 255, 255], [255, 255, 255, 127],
        .. "0|1|9|-1|2147483647|9223372036854775807|1e308|1e-320|nan| |\n|,|;|\t|\"|#|$|[|]|{|=|'|.|“|e\u0301"
        .Split('|').Select(Encoding.UTF8.GetBytes),
    ];

    /// <summary><c>FLUCTUS_MUTATIONS</c> multiplies the number of trials, for a longer search.</summary>
    public static int Trials(int usual) =>
        usual * int.Parse(Environment.GetEnvironmentVariable("FLUCTUS_MUTATIONS") ?? "1", CultureInfo.InvariantCulture);

    public static void AssertOnlyInputErrors(byte[] original, Action<byte[]> parse)
    {
        parse(original);
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < Trials(500); trial++)
        {
            byte[] bytes = original;
            for (int left = random.Next(1, 4); left > 0; left--)
                bytes = Mutate(bytes, random);

            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => parse(bytes));
            Assert.True(error is null or InputException, $"Trial {trial}: {error}\n{Encoding.Latin1.GetString(bytes)}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000_000);
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Trials(50), Trials(499));
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        int start = random.Next(bytes.Length + 1);
        byte[] splice = Splices[random.Next(Splices.Length)];
        byte[] Replace(int length, byte[] with) => [.. bytes[..start], .. with, .. bytes.Skip(start + length)];
        return random.Next(10) switch
        {
            0 => bytes[..start],
            1 => Replace(0, [.. bytes.Skip(random.Next(bytes.Length)).Take(random.Next(30))]),
            2 or 3 => Replace(1, [(byte)random.Next(256)]),
            4 or 5 or 6 => Replace(splice.Length, splice),
            _ => Replace(random.Next(4), splice),
        };
    }
}
