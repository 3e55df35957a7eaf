"""Times whole runs of two builds of whorls, each with its own default step. The new one has `model.refresh` at step.

The builds take turns, so that they meet the same load, after a short run has filled the driver's shader cache. Each
time is a median. The host's time is the processor time of all threads but the software driver's, as Linux's /proc
gives it.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ONLY_FOR_NEW = "--set=model.refresh=step"
SOON_OVER = "--set=time.end=0.0005"
PHASE_SHIFT = "--set=solver.dealias=phase-shift"
LEAN_SWEEP = f"sweep cbc --set=time.dt=0.0005 {SOON_OVER} --set=output.keep=tables"
# These times are the cases' own, but for the last.
WALL_AVERAGES_FROM = 4
WALL_END = 24
DECAY_END = 0.65532
TAYLOR_GREEN_END = 10
POLL_SECONDS = 0.01


class Build(NamedTuple):
    binary: str
    added_arguments: str


class Thread(NamedTuple):
    name: str
    processor_seconds: float


def note_threads(process: int, threads: dict[int, Thread]) -> None:
    """Notes each thread but the first under its id, as it stands now."""
    for task in Path(f"/proc/{process}/task").iterdir():
        thread_id = int(task.name)
        if thread_id != process:
            name = (task / "comm").read_text()
            nanoseconds = int((task / "schedstat").read_text().split()[0])
            threads[thread_id] = Thread(name, nanoseconds / 1e9)


def driver_seconds(threads: dict[int, Thread]) -> float:
    """The processor time of lavapipe's threads.

    Most of them have no name of their own. They start before any of whorls's, and that of the disk cache is the last.
    """
    last_id = max((thread_id for thread_id, thread in threads.items() if "disk$" in thread.name), default=0)
    return sum(thread.processor_seconds for thread_id, thread in threads.items() if thread_id <= last_id)


def command_of(build: Build, arguments: str, folder: str) -> list[str]:
    return [build.binary, *arguments.split(), *build.added_arguments.split(), "-o", folder, "--quiet"]


def wall_seconds(build: Build, arguments: str) -> float:
    """Nothing watches this run's threads, since that would take a tenth of a core from it."""
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        subprocess.run(command_of(build, arguments, scratch), capture_output=True, check=True)
        return time.perf_counter() - start


def host_seconds(build: Build, arguments: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        command = command_of(build, arguments, scratch)
        threads: dict[int, Thread] = {}
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while True:
            # Unlike Popen's own wait, this one tells the processor time.
            ended_process, status, usage = os.wait4(child.pid, os.WNOHANG)
            if ended_process:
                break
            try:
                note_threads(child.pid, threads)
            except OSError:
                # A thread has ended while it was being read.
                continue
            time.sleep(POLL_SECONDS)
        child.returncode = status
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        return usage.ru_utime + usage.ru_stime - driver_seconds(threads)


def sweep_of(members: int) -> str:
    return f"{LEAN_SWEEP} --vary=initial.seed=0..{members}"


def host_seconds_of_a_further_member(build: Build, few: int, many: int) -> float:
    of_few = host_seconds(build, sweep_of(few))
    of_many = host_seconds(build, sweep_of(many))
    return (of_many - of_few) / (many - few)


class Entry(NamedTuple):
    name: str
    seconds: Callable[[Build], float]
    # The command that fills the shader cache.
    warm_up: str


def whole_run(name: str, case: str, end: float, averages_from: float | None = None) -> Entry:
    arguments = f"run {case} --set=time.end={end}"
    warm_up = f"run {case} {SOON_OVER}"
    if averages_from is not None:
        arguments += f" --set=statistics.start={averages_from}"
        warm_up += " --set=statistics.start=0"
    return Entry(name, lambda build: wall_seconds(build, arguments), warm_up)


def entries(options: argparse.Namespace) -> list[Entry]:
    grid = f"--set=grid={options.grid}"
    share = options.share
    few, many = options.members
    return [
        whole_run("wall-2000", "wall-2000", share * WALL_END, averages_from=share * WALL_AVERAGES_FROM),
        whole_run(f"cbc on {options.grid}³, phase-shifted", f"cbc {grid} {PHASE_SHIFT}", share * DECAY_END),
        whole_run(f"cbc-compact on {options.grid}³", f"cbc-compact {grid}", share * DECAY_END),
        whole_run(
            f"taylor-green on {options.grid}³, no closure",
            f"taylor-green {grid} {PHASE_SHIFT} --set=model=none",
            share * TAYLOR_GREEN_END,
        ),
        Entry(
            "host, a further lean member",
            lambda build: host_seconds_of_a_further_member(build, few, many),
            warm_up=sweep_of(few),
        ),
    ]


def compare(entry: Entry, new: Build, old: Build, repeats: int) -> None:
    wall_seconds(new, entry.warm_up)
    wall_seconds(old, entry.warm_up)
    new_times = []
    old_times = []
    for _ in range(repeats):
        new_times.append(entry.seconds(new))
        old_times.append(entry.seconds(old))
    new_seconds = statistics.median(new_times)
    old_seconds = statistics.median(old_times)
    ratios = [new_time / old_time for new_time, old_time in zip(new_times, old_times)]
    figures = f"{new_seconds:9.3g}{old_seconds:9.3g}{new_seconds / old_seconds:7.2f}"
    print(f"{entry.name:34}{figures}   {min(ratios):.2f} to {max(ratios):.2f}", flush=True)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("new", help="the command of the new build")
    parser.add_argument("old", help="that of the old one")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="the entries with one in their names")
    parser.add_argument("--repeats", type=int, default=3, help="the timed runs of each build")
    parser.add_argument("--grid", type=int, default=64, help="the points along each axis of the boxes' whole runs")
    parser.add_argument("--share", type=float, default=1.0, help="of its time, after which each whole run ends")
    parser.add_argument(
        "--members",
        type=int,
        nargs=2,
        default=[100, 700],
        metavar=("FEW", "MANY"),
        help="of the two sweeps whose difference gives the host's time. Even the few should fill two batches",
    )
    return parser.parse_args()


def main() -> None:
    options = read_options()
    print(f"{'':34}{'new, s':>9}{'old, s':>9}{'ratio':>7}   in each turn")
    for entry in entries(options):
        if any(text in entry.name for text in options.only):
            compare(entry, Build(options.new, ONLY_FOR_NEW), Build(options.old, ""), options.repeats)


if __name__ == "__main__":
    main()
