"""exponax, in f32 on a cube of modes, with JAX on the processor.

A method is its time scheme and the points for each mode along an axis, such as ETDRK4x1.5. That is the 2/3 rule, and
fewer points leave aliases. Its step is fixed, and is given as the count in a unit of time.

Its time is that of its steps alone, which are compiled into one loop beforehand and never leave the modes.
"""

import time
from typing import Any

import numpy as np
from taylor_green import FIRST_ENERGY, UNSTABLE_ENERGY, VISCOSITY, Choice, Code, Outcome, Problem, error, velocity

CANDIDATES = [
    Choice("ETDRK4x1.125", "11"),
    Choice("ETDRK4x1.25", "9"),
    Choice("ETDRK4x1.25", "10"),
    Choice("ETDRK4x1.5", "11"),
    Choice("ETDRK3x1.25", "13"),
    Choice("ETDRK3x1.25", "14"),
]


def run(problem: Problem, choice: Choice) -> Outcome:
    import equinox
    import exponax
    import jax

    order, padding = choice.method.removeprefix("ETDRK").split("x")
    points = round(problem.modes * float(padding))
    steps_a_unit = int(choice.step)
    stepper = exponax.stepper.NavierStokesVelocity(
        num_spatial_dims=3,
        domain_extent=2 * np.pi,
        num_points=points,
        dt=1 / steps_a_unit,
        diffusivity=VISCOSITY,
        order=int(order),
        # It keeps the indices up to this share of points/2, less one. The half keeps that clear of round-off.
        dealiasing_fraction=(problem.modes + 0.5) / points,
    )

    def repeated(stepper: Any, modes: Any, steps: Any) -> Any:
        return jax.lax.fori_loop(0, steps, lambda _, present: stepper.step_fourier(present), modes)

    advance = equinox.filter_jit(repeated)
    start = velocity(*np.asarray(exponax.make_grid(3, 2 * np.pi, points)))
    modes = exponax.fft(jax.numpy.array(start, dtype="float32"))
    # The count of steps is an array, so that a call for none compiles the loop for any.
    advance(stepper, modes, np.array(0)).block_until_ready()

    seconds = 0.0
    energies = [FIRST_ENERGY]
    while len(energies) <= problem.end and energies[-1] < UNSTABLE_ENERGY:
        began = time.perf_counter()
        modes = advance(stepper, modes, np.array(steps_a_unit)).block_until_ready()
        seconds += time.perf_counter() - began
        field = np.asarray(exponax.ifft(modes, num_spatial_dims=3, num_points=points), dtype=float)
        energies.append(1.5 * np.mean(field**2))
    return Outcome(seconds, steps_a_unit * (len(energies) - 1), error(problem, range(len(energies)), energies))


CODE = Code("exponax", run, CANDIDATES, known_best=Choice("ETDRK4x1.25", "10"))
