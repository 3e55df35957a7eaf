"""Large-eddy simulation of incompressible turbulence on any GPU.

>>> result = whorls.run("cbc", out="runs/decay", settings={"model": "smagorinsky"})
>>> result.summary["energy"], result.history, result.field()

`run` and `sweep` do what the commands of those names do, and `open` reads their folders.
`Simulation` is stepped by hand.
"""

from . import _native
from ._calls import apriori, calibrate, devices, library_scores, run, score, sweep
from ._errors import DeviceError, DivergedError, Error, InputError, WhorlsWarning
from ._results import Calibration, Run, Scores, Sweep, open
from ._simulation import Simulation

__version__: str = _native.VERSION
__all__ = [
    "Calibration",
    "DeviceError",
    "DivergedError",
    "Error",
    "InputError",
    "Run",
    "Scores",
    "Simulation",
    "Sweep",
    "WhorlsWarning",
    "apriori",
    "calibrate",
    "devices",
    "library_scores",
    "open",
    "run",
    "score",
    "sweep",
]
