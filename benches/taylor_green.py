"""The time that whorls and FluidSim take to one answer: python taylor_green.py WHORLS

The answer is the energy of the Taylor-Green vortex at Re = 1600 up to t = 10, without a closure, on a sphere of 64³
modes. Its error is the rms of E/E_reference − 1 at whole times. Each code tries its ways of de-aliasing and several
steps, and is judged by its fastest run whose error is within a tenth of that of whorls's padded run.

A time of whorls is that of a whole command, after a first one has filled the driver's shader cache. A time of FluidSim
is that of its steps alone, with a thread for each core in its transforms.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

END = 10
MODES = 64
FIRST_ENERGY = 0.125
# The energy can only fall, so a run that reaches this has blown up.
UNSTABLE_ENERGY = 0.13
# The factor by which a run's error may exceed that of whorls's padded run.
ERROR_ALLOWANCE = 1.1
REFERENCE = Path(__file__).resolve().parent.parent / "data/taylor-green-1600.csv"

# The way of de-aliasing or the scheme, and the CFL number. That of "null" is the default.
WHORLS_CANDIDATES = [("padding", "null"), ("phase-shift", "null"), ("phase-shift", "1"), ("phase-shift", "1.2")]
FLUIDSIM_CANDIDATES = [
    ("RK4", 1.4),
    ("RK4_phaseshift_random_split", 1.0),
    ("RK4_phaseshift_random_split", 1.4),
    ("RK4_phaseshift_random_split", 1.8),
    ("RK2_phaseshift_random_split", 0.4),
    ("RK2_phaseshift_random_split", 0.6),
]


class Outcome(NamedTuple):
    name: str
    seconds: float
    steps: int
    error: float


def columns(path: Path) -> Any:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, names=True, delimiter=",")


def error(times: Any, energies: Any) -> float:
    """It is infinite for a run that has not reached the end."""
    reference = columns(REFERENCE)
    whole_times = np.arange(1, END + 1)
    found = np.interp(whole_times, times, energies, right=np.inf)
    expected = np.interp(whole_times, reference["time"], reference["energy"])
    return float(np.sqrt(np.mean((found / expected - 1) ** 2)))


def run_whorls(whorls: str, folder: Path, dealias: str, cfl: str) -> Outcome:
    command = [whorls, "run", "taylor-green", "-o", str(folder), "--force"]
    for setting in [f"grid={MODES}", "model=none", "output={}", f"solver.dealias={dealias}", f"time.cfl={cfl}"]:
        command.append(f"--set={setting}")
    # A short run fills the shader cache.
    subprocess.run([*command, "--set=time.end=0.1"], check=True, capture_output=True)

    start = time.perf_counter()
    # Too long a step may diverge, which then shows in the error.
    subprocess.run([*command, f"--set=time.end={END}"], check=False, capture_output=True)
    seconds = time.perf_counter() - start

    history = columns(folder / "history.csv")
    step = "default step" if cfl == "null" else f"CFL {cfl}"
    steps = int(history["step"][-1])
    return Outcome(f"whorls, f32, {dealias}, {step}", seconds, steps, error(history["time"], history["energy"]))


def start_fluidsim(scheme: str, cfl: float) -> Any:
    from fluidsim.solvers.ns3d.solver import Simul

    # Without a phase shift, the same modes need a grid that is padded by half.
    points = MODES if "phaseshift" in scheme else 3 * MODES // 2
    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = params.oper.nz = points
    params.oper.Lx = params.oper.Ly = params.oper.Lz = 2 * np.pi
    params.oper.type_fft = "fft3d.with_pyfftw"
    params.oper.truncation_shape = "spherical"
    params.oper.coef_dealiasing = (MODES - 1) / points
    params.nu_2 = 1 / 1600
    params.init_fields.type = "in_script"
    params.time_stepping.type_time_scheme = scheme
    params.time_stepping.cfl_coef = cfl
    params.time_stepping.deltat_max = 1.0
    params.output.HAS_TO_SAVE = False
    params.output.periods_print.print_stdout = 0
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)

    x, y, z = simulation.oper.get_XYZ_loc()
    u = np.sin(x) * np.cos(y) * np.cos(z)
    v = -np.cos(x) * np.sin(y) * np.cos(z)
    simulation.state.init_statephys_from(vx=u, vy=v, vz=np.zeros_like(x))
    simulation.state.statespect_from_statephys()
    return simulation


def run_fluidsim(scheme: str, cfl: float) -> Outcome:
    simulation = start_fluidsim(scheme, cfl)
    stepper = simulation.time_stepping
    seconds = 0.0
    times = [0.0]
    energies = [FIRST_ENERGY]
    # It raises ValueError when it meets NaN.
    with contextlib.suppress(ValueError):
        while stepper.t < END and energies[-1] < UNSTABLE_ENERGY:
            start = time.perf_counter()
            stepper.one_time_step()
            seconds += time.perf_counter() - start
            times.append(stepper.t)
            energies.append(simulation.output.compute_energy())
    return Outcome(f"FluidSim, f64, {scheme}, CFL {cfl}", seconds, len(times) - 1, error(times, energies))


def show(outcome: Outcome) -> None:
    percent = 100 * outcome.error
    print(f"{outcome.name:54}{outcome.seconds:8.1f} s{outcome.steps:6} steps, error {percent:.2f} %", flush=True)


def fastest(outcomes: list[Outcome], largest_error: float) -> Outcome:
    accurate = [outcome for outcome in outcomes if outcome.error <= largest_error]
    return min(accurate, key=lambda outcome: outcome.seconds)


def main(whorls: str) -> None:
    ours = []
    theirs = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(FLUIDSIM_PATH=scratch, OMP_NUM_THREADS=str(os.cpu_count()))
        for candidate in WHORLS_CANDIDATES:
            ours.append(run_whorls(whorls, Path(scratch) / "run", *candidate))
            show(ours[-1])
        for scheme, cfl in FLUIDSIM_CANDIDATES:
            theirs.append(run_fluidsim(scheme, cfl))
            show(theirs[-1])

    padded = ours[0]
    our_best = fastest(ours, ERROR_ALLOWANCE * padded.error)
    their_best = fastest(theirs, ERROR_ALLOWANCE * padded.error)
    print(f"\n{our_best.name} takes {our_best.seconds / their_best.seconds:.2f} of the time of {their_best.name}")


if __name__ == "__main__":
    main(*sys.argv[1:])
