"""What steering costs beside stepping: python steering.py [MEMBERS [GRID]]

An ensemble takes rounds of ten steps, with a `set` and a `spectrum` in each, and then as many steps in one call.
Before that, the memory of the process is read after each 1,000 short rounds of `set`, `advance` and `restore`.
"""

import resource
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np

import whorls

STEP = 0.01
STEPS_A_ROUND = 10
ROUNDS = 5
TURNS = 5
SHORT_ROUNDS = 1000


def new_ensemble(members: int, grid: int) -> whorls.Ensemble:
    settings = {"grid": grid, "model": "smagorinsky", "time.dt": STEP}
    return whorls.Ensemble("forced", settings, vary={"initial.seed": range(members)}, quiet=True)


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def time_steering(members: int, grid: int) -> None:
    random = np.random.default_rng(0)
    ensemble = new_ensemble(members, grid)

    def steer() -> None:
        ensemble.set({"model.constant": random.uniform(0.1, 0.2, members)})
        ensemble.spectrum()

    def steered() -> None:
        for _ in range(ROUNDS):
            ensemble.advance(STEPS_A_ROUND * STEP)
            steer()

    def alone() -> None:
        ensemble.advance(ROUNDS * STEPS_A_ROUND * STEP)

    steered()
    turns = [[seconds_of(work) for work in (alone, steered, steer)] for _ in range(TURNS)]
    of_alone, of_steered, of_steering = (statistics.median(seconds) for seconds in zip(*turns, strict=True))
    print(f"a round: {1e3 * of_alone / ROUNDS:.1f} ms alone, {1e3 * of_steered / ROUNDS:.1f} ms steered")
    print(f"their ratio: {of_steered / of_alone:.3f}. A set and a spectrum take {1e3 * of_steering:.1f} ms")


def watch_memory() -> None:
    ensemble = new_ensemble(4, 8)
    ensemble.advance(STEP)
    kept = ensemble.state(0)
    for block in range(3):
        for index in range(SHORT_ROUNDS):
            ensemble.set({"model.constant": 0.1 + 1e-4 * index})
            ensemble.advance(STEP)
            ensemble.restore(range(4), kept)
        kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(f"the most memory after {(block + 1) * SHORT_ROUNDS} rounds: {kilobytes / 1024:.1f} MiB")


if __name__ == "__main__":
    watch_memory()
    given = [int(argument) for argument in sys.argv[1:]]
    time_steering(*given, *[64, 16][len(given) :])
