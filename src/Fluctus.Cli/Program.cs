using System.Runtime.InteropServices;
using Fluctus.Cli;

// The first signal lets the run finish its step and write its results; a second one ends the process at once.
using var interruption = new CancellationTokenSource();
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return (int)CommandLine.Execute(args, new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token));
