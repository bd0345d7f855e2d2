using Fluctus.Formats;
using Fluctus.Tests.Support;

namespace Fluctus.Tests.Formats;

public class TimeSeriesTests
{
    [Theory]
    [InlineData("0.5,-1.5\n2,0.001", null)]
    [InlineData("0,5 -1,5\n2 0,001", null)]
    [InlineData("t, h\n0.5, -1.5\n2, 1e-3\n", "H")]
    [InlineData("t;Höhe;\n0,5;−1,5;\n;;\n2;0,001;\n", "Höhe")]
    [InlineData("t\tsea level\n0,5\t-1,5\n2\t0,001", "sea level")]
    [InlineData("\"t\",\"h, mean\"\n\"0,5\",\"-1,5\"\n\"2\",\"0,001\"", "h, mean")]
    [InlineData("2024 storm, gauge 5\n\nt,h\ns,m\n0.5,-1.5\n# pause\n2,1.0D-3 # checked", "h")]
    [InlineData("# t h\n  0.5   -1.5\n  2.0    0.001", "h")]
    [InlineData("time(s)     water surface(m)\n0.5\t-1.5\n2\t0.001", "water surface(m)")]
    [InlineData("t (s) h (m)\n0.5 -1.5\n2 0.001", "h (m)")]
    [InlineData("t\tnote\tq\th\n0.5\tlight rain\t\t-1.5\n2\tdry\t3\t0.001", "h")]
    public void TablesAsPeopleSaveThemGiveTheSameSeries(string text, string? column)
    {
        TimeSeries series = Read(text, column);

        Assert.Equal([0.5, 2], series.Times);
        Assert.Equal([-1.5, 0.001], series.Values);
    }

    [Theory]
    [InlineData("t,h\n0,1\n2,1\n1,1", null, 4, "back from 2 to 1")]
    [InlineData("t,h\n0,1\n1,\n2,1", null, 3, "is empty")]
    [InlineData("t,h\n0,1 m\n1,2\n2,1", null, 2, "'1 m'")]
    [InlineData("t,h\nO.5,1.5\n1,2\n2,1", null, 2, "'O.5'")]
    [InlineData("t,h\nNaN,1.5\n1,2\n2,1", null, 2, "'NaN'")]
    [InlineData("t,h\n0,1\n#REF!,2\n2,1", null, 3, "'#REF!'")]
    [InlineData("t,h\n0,1\n1,2\n2", null, 4, "has 1")]
    [InlineData("t,h\n0,5,1,5\n1,5,2,5", "h", 1, "semicolons")]
    [InlineData("0\t999\n1\t1,234", null, 2, "'1,234' may mark decimals or thousands")]
    [InlineData("0,5;1\n1;1.234", null, 2, "both commas and points")]
    [InlineData("t,h\n2024-01-01,1\n2024-01-02,2", null, 3, "elapsed time")]
    [InlineData("t,rain,wind\n0,1,2", "rian", 0, "Did you mean 'rain'?")]
    [InlineData("t,rain,wind\n0,1,2", null, 0, "from 2 to 3")]
    [InlineData("t,h,h\n0,1,2", "h", 0, "2 columns are named")]
    [InlineData("", null, 0, "no data")]
    public void BadOrAmbiguousTablesAreRefusedWithTheLine(string text, string? column, int line, string message)
    {
        var error = Assert.Throws<InputException>(() => Read(text, column));

        Assert.Contains(message, error.Message);
        Assert.Equal(line, error.Line);
        Assert.EndsWith("series.csv", error.File);
    }

    [Theory]
    [InlineData(-1, 10)]
    [InlineData(0.5, 15)]
    [InlineData(1, 0)]
    [InlineData(2.5, 3)]
    [InlineData(9, 4)]
    public void ValuesAreLinearWithJumpsAndHeldEnds(double time, double expected) =>
        Assert.Equal(expected, new TimeSeries([0, 1, 1, 3], [10, 20, 0, 4]).At(time));

    [ExternalFact]
    public void TheMonaiRecordsAreReadByNameAndNumber()
    {
        var wave = TimeSeries.Read(ExternalData.PathOf("monai/Benchmark_2_input.txt"), "water surface(m)", null);
        var gauge = TimeSeries.Read(ExternalData.PathOf("monai/output_ch5-7-9.txt"), null, 3);

        Assert.Equal((22.5, 1.0451e-3), (wave.Times[^1], wave.Values[^1]));
        Assert.Equal(3.90, gauge.At(17), 0.006);
    }

    private static TimeSeries Read(string text, string? column)
    {
        using var folder = new TemporaryFolder();
        return TimeSeries.Read(folder.Write("series.csv", text), column, null);
    }
}
