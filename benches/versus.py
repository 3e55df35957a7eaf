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
# Lavapipe's threads are the first that a command starts: two workers of each of two kinds, its disk cache's and its queue's.
WORKERS, DRIVER_THREADS = {"LP_NUM_THREADS": "2"}, 6
FEW, MANY = 4, 68

Build = tuple[str, str]


class Cost(NamedTuple):
    wall: float
    host: float


def note_threads(process: int, seconds: dict[int, float]) -> None:
    """Notes the processor time so far of each thread but the first."""
    for task in Path(f"/proc/{process}/task").iterdir():
        if int(task.name) != process:
            seconds[int(task.name)] = int((task / "schedstat").read_text().split()[0]) / 1e9


def run(build: Build, arguments: str, environment: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        command = [build[0], *arguments.split(), *build[1].split(), "-o", scratch, "--quiet"]
        threads: dict[int, float] = {}
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | WORKERS | (environment or {}))
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            try:
                note_threads(child.pid, threads)
            except OSError:
                continue
            time.sleep(0.01)
        child.returncode = ended[1]
        if child.returncode:
            sys.exit(f"{command} failed")
        driver = sum(threads[thread] for thread in sorted(threads)[:DRIVER_THREADS])
        return Cost(time.perf_counter() - start, ended[2].ru_utime + ended[2].ru_stime - driver)


def wall(arguments: str) -> Callable[[Build], float]:
    return lambda build: run(build, arguments).wall


def further_member(build: Build) -> float:
    few, many = (run(build, f"sweep cbc --vary=initial.seed=0..{count}").host for count in (FEW, MANY))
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


LARGE, LARGER = (f"run cbc --set=grid={side} {ONE_STEP}" for side in (128, 256))
ENTRIES = [
    whole("cbc on 64³, phase-shifted", f"run cbc {DECAY}", SHIFT),
    whole("cbc on 64³, padded", f"run cbc {DECAY}"),
    whole("cbc-compact on 64³", f"run cbc-compact {DECAY}"),
    whole("channel-180 to t = 2", "run channel-180 --set=time.end=2"),
    Entry("a step on 128³, cold", lambda build: run(build, LARGE, COLD).wall, "", repeats=1),
    whole("a step on 128³, warm", LARGE),
    Entry("host, a further member", further_member, f"sweep cbc --vary=initial.seed=0..{FEW}", LEAN, 1),
    Entry("host, a step on 256³", lambda build: run(build, LARGER).host, "", repeats=1),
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
