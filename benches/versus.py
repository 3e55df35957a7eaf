"""Times whole runs of two builds of whorls, each with its own defaults: python versus.py NEW OLD [TEXT]

The builds take turns, so that they meet the same load, after a short run has filled the driver's shader cache. A time is
the median of three.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DECAY = "grid=64 time.end=0.3"
# The name, the case, its settings, and those that only the new build gets.
RUNS = [
    ("cbc on 64³, phase-shifted", "cbc", DECAY, "solver.dealias=phase-shift"),
    ("cbc on 64³, padded", "cbc", DECAY, ""),
    ("cbc-compact on 64³", "cbc-compact", DECAY, ""),
    ("channel-180 to t = 2", "channel-180", "time.end=2", ""),
]


def run(whorls: str, case: str, settings: str, folder: Path) -> tuple[float, int]:
    """The seconds of a whole command, and its steps."""
    command = [whorls, "run", case, "-o", str(folder), "--force", *(f"--set={text}" for text in settings.split())]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start, json.loads((folder / "summary.json").read_text())["steps"]


def main(new: str, old: str, only: str = "") -> None:
    print(f"{'':28}{'new, s':>8}{'steps':>7}{'old, s':>8}{'steps':>7}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as scratch:
        for name, case, settings, added in (entry for entry in RUNS if only in entry[0]):
            builds = [(new, f"{settings} {added}"), (old, settings)]
            for whorls, own in builds:
                run(whorls, case, f"{own} time.end=0.02", Path(scratch))
            rounds = [[run(whorls, case, own, Path(scratch)) for whorls, own in builds] for _ in range(3)]
            ours, theirs = (statistics.median_low(runs) for runs in zip(*rounds))
            print(f"{name:28}{ours[0]:8.1f}{ours[1]:7}{theirs[0]:8.1f}{theirs[1]:7}{ours[0] / theirs[0]:7.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
