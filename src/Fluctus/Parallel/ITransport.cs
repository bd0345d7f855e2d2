namespace Fluctus.Parallel;

/// <summary>
/// Carries bytes between ranks without blocking. Messages with one sender, receiver and tag arrive in order.
/// Their memory must not move until they are done.
/// </summary>
internal interface ITransport
{
    int Rank { get; }

    int Size { get; }

    /// <summary>Returns a request for <see cref="IsDone"/>.</summary>
    long Send(ReadOnlySpan<byte> message, int receiver, int tag);

    long Receive(Span<byte> message, int sender, int tag);

    /// <summary>A request that is done must not be asked about again.</summary>
    bool IsDone(long request);
}
