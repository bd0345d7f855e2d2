using System.Runtime.CompilerServices;

namespace Fluctus.Kernels;

/// <summary>How the JIT treats the code between kernels, which runs for every batch.</summary>
internal static class Hot
{
    /// <summary>Optimised at its first call. The runtime would otherwise wait, for over a second if it has only one core.</summary>
    public const MethodImplOptions Path = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
