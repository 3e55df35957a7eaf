"""whorls, in f32 on a sphere of modes. A method is its way of de-aliasing, and a step is a CFL number.

Its time is that of a whole command, after a first one has filled the driver's shader cache.
"""

import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from taylor_green import Choice, Code, Outcome, Problem, columns, error

STAGES = 3
PADDED = Choice("padding", "default")
CANDIDATES = [Choice("phase-shift", cfl) for cfl in ("default", "1", "1.1", "1.2")]


def run(binary: str, problem: Problem, choice: Choice) -> Outcome:
    settings = {
        "grid": problem.modes,
        "model": "none",
        "output": "{}",
        "solver.dealias": choice.method,
        "time.cfl": "null" if choice.step == "default" else choice.step,
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [binary, "run", "taylor-green", "-o", folder, "--force"]
        command += [f"--set={key}={value}" for key, value in settings.items()]
        # A short run fills the shader cache.
        subprocess.run([*command, "--set=time.end=0.01"], check=True, capture_output=True)

        start = time.perf_counter()
        # Too long a step may diverge, which then shows in the error.
        subprocess.run([*command, f"--set=time.end={problem.end}"], check=False, capture_output=True)
        seconds = time.perf_counter() - start
        history = columns(Path(folder, "history.csv"))
    return Outcome(seconds, int(history["step"][-1]), error(problem, history["time"], history["energy"]))


def code(binary: str) -> Code:
    return Code("whorls", partial(run, binary), CANDIDATES, known_best=Choice("phase-shift", "1"))
