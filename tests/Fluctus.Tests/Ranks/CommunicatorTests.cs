using Fluctus.Parallel;
using Fluctus.Tests.Support;

namespace Fluctus.Tests.Ranks;

public class CommunicatorTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(8)]
    public void EveryRankGetsTheTotals(int size) => Assert.All(ThreadRanks.Run(size, transport =>
    {
        var world = new Communicator(transport);
        double[] sums = [.. Enumerable.Range(0, 100).Select(i => (double)i * world.Rank)];
        world.Sum(sums);
        Assert.Equal(Enumerable.Range(0, 100).Select(i => i * size * (size - 1) / 2.0), sums);
        Assert.Equal(size - 1, world.Max(world.Rank));
        Assert.Equal(double.NaN, world.Max(world.Rank == 1 ? double.NaN : 0));
        int[] own = [.. Enumerable.Repeat(world.Rank, world.Rank)];
        int[] all = [.. Enumerable.Range(0, size).SelectMany(rank => Enumerable.Repeat(rank, rank))];
        Assert.Equal(all, world.Gather<int>(own, toAll: true));
        Assert.Equal(world.IsRoot ? all : [], world.Gather<int>(own));
        return world.Conclude(null);
    }), outcome => Assert.Null(outcome));

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(6)]
    public void AFailureOnOneRankEndsTheWaitsOfAll(int failing) => Assert.All(ThreadRanks.Run(7, transport =>
    {
        var world = new Communicator(transport);
        if (world.Rank == failing)
            return world.Conclude((2, "the cause"));
        Assert.Throws<OperationCanceledException>(() => world.Sum(1));
        return world.Conclude(null, wasCancelled: true);
    }), outcome => Assert.Equal((2, "the cause"), outcome));
}
