"""Large-eddy simulation of incompressible turbulence on any GPU.

>>> result = whorls.run("cbc", out="runs/decay", settings={"model": "smagorinsky"})
>>> result.summary["energy"], result.history, result.field()

`run` and `sweep` do what the commands of those names do, and `open` reads their folders.
A `Simulation` and an `Ensemble` are stepped by hand.
"""

from . import _native
from ._calls import calibrate, devices, library_scores, run, score, sweep
from ._ensemble import Ensemble, State
from ._errors import DeviceError, DivergedError, Error, InputError, WhorlsWarning
from ._filtering import apriori, filter
from ._results import Calibration, Run, Scores, Sweep, open
from ._simulation import Simulation

__version__: str = _native.VERSION
__all__ = [
    "Calibration",
    "DeviceError",
    "DivergedError",
    "Ensemble",
    "Error",
    "InputError",
    "Run",
    "Scores",
    "Simulation",
    "State",
    "Sweep",
    "WhorlsWarning",
    "apriori",
    "calibrate",
    "devices",
    "filter",
    "library_scores",
    "open",
    "run",
    "score",
    "sweep",
]
