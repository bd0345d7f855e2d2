namespace Fluctus.Formats;

/// <summary>Values in space, read from a file. Coordinates that the data does not have are ignored.</summary>
internal interface ISpatialData
{
    /// <summary>The value at a point, or NaN where there is no data. It is thread-safe and allocates nothing.</summary>
    double Sample(ReadOnlySpan<double> point);

    /// <summary>The centres of the cells that have no data.</summary>
    IEnumerable<double[]> Gaps();

    /// <summary>Why <see cref="Sample"/> is NaN at a point, as a clause for a message.</summary>
    string ExplainGap(ReadOnlySpan<double> point);
}
