"""The answer that every code is to find: the energy of the Taylor-Green vortex at Re = 1600, without a closure."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

VISCOSITY = 1 / 1600
FIRST_ENERGY = 0.125
# The energy can only fall, so a run that reaches this has blown up.
UNSTABLE_ENERGY = 0.13
REFERENCE = Path(__file__).resolve().parents[2] / "data/taylor-green-1600.csv"


class Problem(NamedTuple):
    # Along each axis.
    modes: int
    end: int


class Choice(NamedTuple):
    """Each code has its own words for a method, and its own measure of a step."""

    method: str
    step: str


class Outcome(NamedTuple):
    seconds: float
    steps: int
    error: float


class Code(NamedTuple):
    name: str
    run: Callable[[Problem, Choice], Outcome]
    candidates: list[Choice]
    # The winner of the last search, on 64³ modes to t = 10.
    known_best: Choice


def columns(path: Path) -> Any:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, names=True, delimiter=",")


def error(problem: Problem, times: Any, energies: Any) -> float:
    """The rms of E/E_reference − 1 at whole times. It is infinite for a run that has not reached the end."""
    reference = columns(REFERENCE)
    whole_times = np.arange(1, problem.end + 1)
    found = np.interp(whole_times, times, energies, right=np.inf)
    expected = np.interp(whole_times, reference["time"], reference["energy"])
    rms = np.sqrt(np.mean((found / expected - 1) ** 2))
    return float(np.nan_to_num(rms, nan=np.inf, posinf=np.inf))


def velocity(x: Any, y: Any, z: Any) -> list[Any]:
    """The three components at the start."""
    u = np.sin(x) * np.cos(y) * np.cos(z)
    v = -np.cos(x) * np.sin(y) * np.cos(z)
    return [u, v, np.zeros_like(u)]
