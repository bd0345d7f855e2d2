"""Runs steady-shock.toml with several continuous schemes, and draws each one's solution along the top. It needs matplotlib.

    python3 examples/compare-schemes.py schemes.png [COMMAND THAT STARTS FLUCTUS]
"""
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

SCHEMES = [("galerkin", 0, 0.5), ("galerkin", 0.01, 0), ("rd", 0, 0), ("rd", 0.1, 0), ("rd", 0, 0.1)]
picture, *command = sys.argv[1:]


def solve(degree, **scheme):
    """The summary and the line of one run. A run that stalls still writes its best state."""
    settings = {f"scheme.{key}": value for key, value in scheme.items()}
    settings |= {"scheme.degree": degree, "mesh.refine": 2 - degree, "output.snapshots": 0, "time.max_steps": 40}
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        case = Path(__file__).with_name("steady-shock.toml")
        run = subprocess.run([*(command or ["fluctus"]), "run", case, "--out", out, *options], capture_output=True, text=True)
        if run.returncode not in (0, 3):
            sys.exit(run.stderr)
        return json.loads((out / "summary.json").read_text()), list(csv.DictReader((out / "line-top.csv").read_text().splitlines()))


figure, axes = plt.subplots(2, len(SCHEMES), figsize=(16, 6.5), sharex=True, sharey=True, layout="constrained")
for degree, row in zip((1, 2), axes):
    for (method, jump, streamline), axis in zip(SCHEMES, row):
        name = f"P{degree} {method}" + (f", jump {jump}" if jump else "") + (f", streamline {streamline}" if streamline else "")
        for entropy in ("off", "conservative"):
            summary, line = solve(degree, method=method, jump=jump, streamline=streamline, entropy=entropy)
            label = "{}: {min:.2f}, {max:.2f}".format(entropy, **summary["range"]["u"])
            label += "" if summary["status"] == "converged" else f", residual {summary['residual']:.0e}"
            print(f"{name}, entropy {label}", flush=True)
            axis.plot([float(point["x"]) for point in line], [float(point["u"]) for point in line], label=label)
        axis.hlines((-0.5, 0.5), 0, 1, colors="0.7", linestyles=":")
        axis.set(title=name, xlim=(0, 1), ylim=(-1.5, 1))
        axis.legend(loc="lower left", fontsize=8)
figure.supxlabel("x")
figure.supylabel("u at y = 1")
figure.savefig(picture, dpi=80)
