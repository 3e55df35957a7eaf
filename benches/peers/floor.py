"""The time that FFTW takes for the transforms of a stage, which no code on the same processor is likely to beat."""

import time

import numpy as np

# The velocity goes to the points, and the traceless part of its products comes back.
INVERSE_TRANSFORMS = 3
FORWARD_TRANSFORMS = 5
AXES = (0, 1, 2)


def seconds_of_transforms(points: int, stages: int, threads: int) -> float:
    """For so many stages of real transforms in f32, each with arrays of its own. Planning is left out."""
    import pyfftw

    plans = []
    for index in range(INVERSE_TRANSFORMS + FORWARD_TRANSFORMS):
        field = pyfftw.empty_aligned((points, points, points), dtype="float32")
        modes = pyfftw.empty_aligned((points, points, points // 2 + 1), dtype="complex64")
        options = {"axes": AXES, "flags": ["FFTW_MEASURE"], "threads": threads}
        if index < INVERSE_TRANSFORMS:
            plans.append(pyfftw.FFTW(modes, field, direction="FFTW_BACKWARD", **options))
        else:
            plans.append(pyfftw.FFTW(field, modes, direction="FFTW_FORWARD", **options))
    generator = np.random.default_rng(0)
    inputs = [generator.random(plan.input_shape).astype(plan.input_dtype) for plan in plans]

    seconds = 0.0
    for _ in range(stages):
        for plan, values in zip(plans, inputs):
            # An inverse transform destroys its input.
            plan.input_array[:] = values
            began = time.perf_counter()
            plan.execute()
            seconds += time.perf_counter() - began
    return seconds
