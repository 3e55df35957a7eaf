"""Times whole runs of two builds of whorls, each with its own defaults: python versus.py NEW OLD [TEXT]

The builds take turns, so that they meet the same load, after a short run has filled the driver's shader cache. A time
is the median of three, but a cold start is timed once. The host's time is the processor time of all threads but the
software driver's, as Linux's /proc gives it. With TEXT, only the entries that have it in their names are timed.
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
SOON_OVER = "--set=time.end=0.0005"
ONE_STEP = f"--set=time.dt=0.0005 {SOON_OVER}"
PHASE_SHIFT = "--set=solver.dealias=phase-shift"
ONLY_TABLES = "--set=output.keep=tables"
STEP_ON_128 = f"run cbc --set=grid=128 {ONE_STEP}"
# A step adds nothing to the host's work, and on 256³ takes a software adapter minutes.
NO_STEP_ON_256 = "run cbc --set=grid=256 --set=time.end=0"
WITHOUT_CACHES = {"MESA_SHADER_CACHE_DISABLE": "true", "WHORLS_CACHE": "off"}
FEW_MEMBERS = 4
MANY_MEMBERS = 100
POLL_SECONDS = 0.01


class Build(NamedTuple):
    binary: str
    added_arguments: str


class Cost(NamedTuple):
    wall: float
    host: float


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


def run(build: Build, arguments: str, variables: dict[str, str] | None = None) -> Cost:
    environment = os.environ | (variables or {})
    with tempfile.TemporaryDirectory() as scratch:
        command = [build.binary, *arguments.split(), *build.added_arguments.split(), "-o", scratch, "--quiet"]
        threads: dict[int, Thread] = {}
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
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
            sys.exit(f"{command} failed")
        return Cost(wall=time.perf_counter() - start, host=usage.ru_utime + usage.ru_stime - driver_seconds(threads))


def sweep_of(members: int) -> str:
    return f"sweep cbc {ONE_STEP} --vary=initial.seed=0..{members}"


def host_seconds_of_a_further_member(build: Build) -> float:
    few = run(build, sweep_of(FEW_MEMBERS)).host
    many = run(build, sweep_of(MANY_MEMBERS)).host
    return (many - few) / (MANY_MEMBERS - FEW_MEMBERS)


class Entry(NamedTuple):
    name: str
    seconds: Callable[[Build], float]
    # The command that fills the shader cache, if one is needed.
    warm_up: str = ""
    only_for_new: str = ""
    repeats: int = 3


def whole_command(name: str, arguments: str, only_for_new: str = "") -> Entry:
    warm_up = f"{arguments} {SOON_OVER}"
    return Entry(name, lambda build: run(build, arguments).wall, warm_up, only_for_new)


ENTRIES = [
    whole_command("cbc on 64³, phase-shifted", f"run cbc {DECAY}", only_for_new=PHASE_SHIFT),
    whole_command("cbc on 64³, padded", f"run cbc {DECAY}"),
    whole_command("cbc-compact on 64³", f"run cbc-compact {DECAY}"),
    whole_command("channel-180 to t = 2", "run channel-180 --set=time.end=2"),
    Entry("a step on 128³, cold", lambda build: run(build, STEP_ON_128, WITHOUT_CACHES).wall, repeats=1),
    whole_command("a step on 128³, warm", STEP_ON_128),
    Entry(
        "host, a further member",
        host_seconds_of_a_further_member,
        warm_up=sweep_of(MANY_MEMBERS),
        only_for_new=ONLY_TABLES,
        repeats=1,
    ),
    Entry("host, no step on 256³", lambda build: run(build, NO_STEP_ON_256).host, repeats=1),
]


def compare(entry: Entry, new: Build, old: Build) -> None:
    if entry.warm_up:
        run(new, entry.warm_up)
        run(old, entry.warm_up)
    new_times = []
    old_times = []
    for _ in range(entry.repeats):
        new_times.append(entry.seconds(new))
        old_times.append(entry.seconds(old))
    new_seconds = statistics.median(new_times)
    old_seconds = statistics.median(old_times)
    print(f"{entry.name:28}{new_seconds:9.3g}{old_seconds:9.3g}{new_seconds / old_seconds:7.2f}", flush=True)


def main(new: str, old: str, only: str = "") -> None:
    print(f"{'':28}{'new, s':>9}{'old, s':>9}{'ratio':>7}")
    for entry in ENTRIES:
        if only in entry.name:
            compare(entry, Build(new, entry.only_for_new), Build(old, ""))


if __name__ == "__main__":
    main(*sys.argv[1:])
