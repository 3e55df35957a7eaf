"""The time that whorls and FluidSim take to one answer: python taylor_green.py WHORLS

The answer is the energy of the Taylor-Green vortex at Re = 1600 up to t = 10, without a closure, on a sphere of 64³
modes. Its error is the rms of E/E_reference − 1 at whole times. Each code tries its ways of de-aliasing and several
steps, and is judged by its fastest run whose error is within a tenth of that of whorls's padded run.

A time of whorls is that of a whole command, after a first one has filled the driver's shader cache. A time of FluidSim is
that of its steps alone, with a thread for each core in its transforms.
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

END, MODES = 10, 64
REFERENCE = Path(__file__).resolve().parent.parent / "data/taylor-green-1600.csv"
WHORLS = [("padding", "null"), ("phase-shift", "null"), ("phase-shift", "1"), ("phase-shift", "1.2")]
FLUIDSIM = [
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
    return np.genfromtxt(
        [line for line in path.read_text().splitlines() if not line.startswith("#")], names=True, delimiter=","
    )


def error(times: Any, energies: Any) -> float:
    reference, whole = columns(REFERENCE), np.arange(1, END + 1)
    ratios = np.interp(whole, times, energies, right=np.inf) / np.interp(whole, reference["time"], reference["energy"])
    return float(np.sqrt(np.mean((ratios - 1) ** 2)))


def run_whorls(whorls: str, folder: Path, dealias: str, cfl: str) -> Outcome:
    settings = [f"grid={MODES}", "model=none", "output={}", f"solver.dealias={dealias}", f"time.cfl={cfl}"]
    command = [whorls, "run", "taylor-green", "-o", str(folder), "--force", *(f"--set={text}" for text in settings)]
    subprocess.run([*command, "--set=time.end=0.1"], check=True, capture_output=True)
    start = time.perf_counter()
    subprocess.run([*command, f"--set=time.end={END}"], check=False, capture_output=True)
    seconds, history = time.perf_counter() - start, columns(folder / "history.csv")
    name = f"whorls, f32, {dealias}, {'default step' if cfl == 'null' else f'CFL {cfl}'}"
    return Outcome(name, seconds, int(history["step"][-1]), error(history["time"], history["energy"]))


def start_fluidsim(scheme: str, cfl: float) -> Any:
    from fluidsim.solvers.ns3d.solver import Simul

    params, points = Simul.create_default_params(), MODES if "phaseshift" in scheme else 3 * MODES // 2
    params.oper.nx = params.oper.ny = params.oper.nz = points
    params.oper.Lx = params.oper.Ly = params.oper.Lz = 2 * np.pi
    params.oper.type_fft = "fft3d.with_pyfftw"
    params.oper.truncation_shape, params.oper.coef_dealiasing = "spherical", (MODES - 1) / points
    params.nu_2 = 1 / 1600
    params.init_fields.type = "in_script"
    params.time_stepping.type_time_scheme, params.time_stepping.cfl_coef = scheme, cfl
    params.time_stepping.deltat_max = 1.0
    params.output.HAS_TO_SAVE = False
    params.output.periods_print.print_stdout = 0
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)
    x, y, z = simulation.oper.get_XYZ_loc()
    u, v = np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z)
    simulation.state.init_statephys_from(vx=u, vy=v, vz=np.zeros_like(x))
    simulation.state.statespect_from_statephys()
    return simulation


def run_fluidsim(scheme: str, cfl: float) -> Outcome:
    simulation, seconds = start_fluidsim(scheme, cfl), 0.0
    stepper, times, energies = simulation.time_stepping, [0.0], [0.125]
    # It raises ValueError when it meets NaN.
    with contextlib.suppress(ValueError):
        while stepper.t < END and energies[-1] < 0.13:
            start = time.perf_counter()
            stepper.one_time_step()
            seconds += time.perf_counter() - start
            times.append(stepper.t)
            energies.append(simulation.output.compute_energy())
    return Outcome(f"FluidSim, f64, {scheme}, CFL {cfl}", seconds, len(times) - 1, error(times, energies))


def shown(outcome: Outcome) -> Outcome:
    print(f"{outcome.name:54}{outcome.seconds:8.1f} s{outcome.steps:6} steps, error {100 * outcome.error:.2f} %", flush=True)
    return outcome


def main(whorls: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(FLUIDSIM_PATH=scratch, OMP_NUM_THREADS=str(os.cpu_count()))
        ours = [shown(run_whorls(whorls, Path(scratch) / "run", *candidate)) for candidate in WHORLS]
        theirs = [shown(run_fluidsim(*candidate)) for candidate in FLUIDSIM]
    best = [
        min((own for own in runs if own.error <= 1.1 * ours[0].error), key=lambda own: own.seconds)
        for runs in (ours, theirs)
    ]
    print(f"\n{best[0].name} takes {best[0].seconds / best[1].seconds:.2f} of the time of {best[1].name}")


if __name__ == "__main__":
    main(*sys.argv[1:])
