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

// A launcher's pseudo-terminal is not the user's, and must not be sent the codes that set one up.
Launcher? launcher = Launcher.Find();
if (launcher is not null)
    Environment.SetEnvironmentVariable("TERM", "dumb");
var terminal = new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token);
return (int)(launcher is null ? CommandLine.Execute(args, terminal) : Ranks.Execute(args, terminal, launcher));
