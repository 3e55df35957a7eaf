"""FluidSim, in f64 on a sphere of modes. A method is its time scheme, and a step is a CFL number.

Its time is that of its steps alone. Its transforms take as many threads as OMP_NUM_THREADS says.
"""

import contextlib
import io
import time
from typing import Any

import numpy as np
from taylor_green import FIRST_ENERGY, UNSTABLE_ENERGY, VISCOSITY, Choice, Code, Outcome, Problem, error, velocity

CANDIDATES = [
    Choice("RK4", "1.4"),
    *(Choice("RK4_phaseshift_random_split", cfl) for cfl in ("1.8", "2.6", "3.4", "4.2", "4.6")),
    *(Choice("RK2_phaseshift_random_split", cfl) for cfl in ("0.4", "0.6")),
]


def start(problem: Problem, choice: Choice) -> Any:
    from fluidsim.solvers.ns3d.solver import Simul

    # Without a phase shift, the same modes need a grid that is padded by half.
    points = problem.modes if "phaseshift" in choice.method else 3 * problem.modes // 2
    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = params.oper.nz = points
    params.oper.Lx = params.oper.Ly = params.oper.Lz = 2 * np.pi
    params.oper.type_fft = "fft3d.with_pyfftw"
    params.oper.truncation_shape = "spherical"
    params.oper.coef_dealiasing = (problem.modes - 1) / points
    params.nu_2 = VISCOSITY
    params.init_fields.type = "in_script"
    params.time_stepping.type_time_scheme = choice.method
    params.time_stepping.cfl_coef = float(choice.step)
    params.time_stepping.deltat_max = 1.0
    params.output.HAS_TO_SAVE = False
    params.output.periods_print.print_stdout = 0
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)

    u, v, w = velocity(*simulation.oper.get_XYZ_loc())
    simulation.state.init_statephys_from(vx=u, vy=v, vz=w)
    simulation.state.statespect_from_statephys()
    return simulation


def run(problem: Problem, choice: Choice) -> Outcome:
    simulation = start(problem, choice)
    stepper = simulation.time_stepping
    seconds = 0.0
    times = [0.0]
    energies = [FIRST_ENERGY]
    # It raises ValueError when it meets NaN.
    with contextlib.suppress(ValueError):
        while stepper.t < problem.end and energies[-1] < UNSTABLE_ENERGY:
            began = time.perf_counter()
            stepper.one_time_step()
            seconds += time.perf_counter() - began
            times.append(stepper.t)
            energies.append(simulation.output.compute_energy())
    return Outcome(seconds, len(times) - 1, error(problem, times, energies))


# Its shifts are random, and with a longer step most of its runs have twice the error.
CODE = Code("FluidSim", run, CANDIDATES, known_best=Choice("RK4_phaseshift_random_split", "3.4"))
