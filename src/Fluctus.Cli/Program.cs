using System.Runtime.InteropServices;
using Fluctus.Cli;
using Fluctus.Parallel;

// The first signal lets the run finish its step and write its results; a second one ends the process at once.
using var interruption = new CancellationTokenSource();
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
var terminal = new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token);
return (int)(Launcher.Find() is { } launcher ? Ranks.Execute(args, terminal, launcher) : CommandLine.Execute(args, terminal));
