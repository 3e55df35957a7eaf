"""Times whole runs of two builds of whorls, each with its own defaults: python versus.py NEW OLD [TEXT]

The builds take turns, so that they meet the same load, after a short run has filled the driver's shader cache. A time is
the median of three, but a cold start is timed once. The host's time is the processor time of all threads but the
software driver's, as Linux's /proc gives it.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

DECAY = "--set=grid=64 --set=time.end=0.3"
ONE_STEP = "--set=time.dt=0.0005 --set=time.end=0.0005"
SHIFT, LEAN = "--set=solver.dealias=phase-shift", "--set=output.keep=tables"
COLD = {"MESA_SHADER_CACHE_DISABLE": "true", "WHORLS_CACHE": "off"}
FEW, MANY = 4, 100

Build = tuple[str, str]


class Cost(NamedTuple):
    wall: float
    host: float


def note_threads(process: int, threads: dict[int, tuple[str, float]]) -> None:
    """Notes the name and the processor time so far of each thread but the first."""
    for task in (task for task in Path(f"/proc/{process}/task").iterdir() if int(task.name) != process):
        threads[int(task.name)] = (task / "comm").read_text(), int((task / "schedstat").read_text().split()[0]) / 1e9


def driver_seconds(threads: dict[int, tuple[str, float]]) -> float:
    """Most of lavapipe's threads have no name of their own. They start before any of whorls's, and its disk cache's is the last."""
    last = max((thread for thread, (name, _) in threads.items() if "disk$" in name), default=0)
    return sum(seconds for thread, (_, seconds) in threads.items() if thread <= last)


def run(build: Build, arguments: str, environment: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        command = [build[0], *arguments.split(), *build[1].split(), "-o", scratch, "--quiet"]
        threads: dict[int, tuple[str, float]] = {}
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | (environment or {}))
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            try:
                note_threads(child.pid, threads)
            except OSError:
                continue
            time.sleep(0.01)
        child.returncode = ended[1]
        if child.returncode:
            sys.exit(f"{command} failed")
        return Cost(time.perf_counter() - start, ended[2].ru_utime + ended[2].ru_stime - driver_seconds(threads))


def wall(arguments: str) -> Callable[[Build], float]:
    return lambda build: run(build, arguments).wall


def further_member(build: Build) -> float:
    few, many = (run(build, f"sweep cbc {ONE_STEP} --vary=initial.seed=0..{count}").host for count in (FEW, MANY))
    return (many - few) / (MANY - FEW)


class Entry(NamedTuple):
    name: str
    seconds: Callable[[Build], float]
    # What fills the shader cache, and what only the new build is given.
    warm_up: str
    added: str = ""
    repeats: int = 3


def whole(name: str, arguments: str, added: str = "") -> Entry:
    return Entry(name, wall(arguments), f"{arguments} --set=time.end=0.0005", added)


# A step adds nothing to the host's work, and on 256³ takes a software adapter minutes.
LARGE, LARGER = f"run cbc --set=grid=128 {ONE_STEP}", "run cbc --set=grid=256 --set=time.end=0"
ENTRIES = [
    whole("cbc on 64³, phase-shifted", f"run cbc {DECAY}", SHIFT),
    whole("cbc on 64³, padded", f"run cbc {DECAY}"),
    whole("cbc-compact on 64³", f"run cbc-compact {DECAY}"),
    whole("channel-180 to t = 2", "run channel-180 --set=time.end=2"),
    Entry("a step on 128³, cold", lambda build: run(build, LARGE, COLD).wall, "", repeats=1),
    whole("a step on 128³, warm", LARGE),
    Entry("host, a further member", further_member, f"sweep cbc {ONE_STEP} --vary=initial.seed=0..{MANY}", LEAN, 1),
    Entry("host, no step on 256³", lambda build: run(build, LARGER).host, "", repeats=1),
]


def main(new: str, old: str, only: str = "") -> None:
    print(f"{'':28}{'new, s':>9}{'old, s':>9}{'ratio':>7}")
    for entry in (entry for entry in ENTRIES if only in entry.name):
        builds = [(new, entry.added), (old, "")]
        for build in builds if entry.warm_up else []:
            run(build, entry.warm_up)
        rounds = [[entry.seconds(build) for build in builds] for _ in range(entry.repeats)]
        ours, theirs = (statistics.median(runs) for runs in zip(*rounds))
        print(f"{entry.name:28}{ours:9.3g}{theirs:9.3g}{ours / theirs:7.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
