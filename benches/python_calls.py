"""Measures what a second call costs before its first step, and the memory that simulations leave.

Run it as: python python_calls.py
"""

import gc
import importlib
import tempfile
import time
import warnings
from pathlib import Path

import whorls

SIMULATIONS = 100


def seconds_before_the_first_step(folder: Path) -> float:
    """All of a run's wall time but its steps and its writing."""
    began = time.perf_counter()
    run = whorls.run("cbc", out=folder, settings={"time.end": 0.02}, quiet=True)
    seconds = run.summary["seconds"]
    return float(time.perf_counter() - began - seconds["stepping"] - seconds["writing"])


def resident_after(count: int) -> float:
    """The MiB in use after so many more simulations, under Linux."""
    for _ in range(count):
        whorls.Simulation("cbc", quiet=True).velocity()
    gc.collect()
    status = Path("/proc/self/status").read_text()
    kibibytes = int(status.split("VmRSS:")[1].split()[0])
    return kibibytes / 1024


def main() -> None:
    warnings.simplefilter("ignore", whorls.WhorlsWarning)
    # Reading the results imports pandas, which is no part of the time before a step.
    importlib.import_module("pandas")
    with tempfile.TemporaryDirectory() as folder:
        first = seconds_before_the_first_step(Path(folder, "first"))
        second = seconds_before_the_first_step(Path(folder, "second"))
    print(f"before the first step: {first:.3f} s, and then {second:.3f} s, or {second / first:.3f} of it")

    sizes = [f"{resident_after(count):.1f}" for count in (10, SIMULATIONS, SIMULATIONS)]
    print(f"resident MiB after 10 simulations, and after each {SIMULATIONS} more:", *sizes)


if __name__ == "__main__":
    main()
