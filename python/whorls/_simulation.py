"""A simulation that is stepped by hand."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._inputs import Case, Settings, items, passing
from ._options import Options
from ._results import dataset, frame

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from typing_extensions import Self


class Simulation:
    """One case on one device, at time 0. It writes no files.

    `case` and `settings` are as for `run`. `velocity` replaces the case's start, and `scalars` those of the scalars
    that it names. The device's memory is freed when the simulation is dropped or closed, or at the end of a `with`
    block.
    """

    __module__ = "whorls"

    def __init__(
        self,
        case: Case,
        settings: Settings | None = None,
        *,
        velocity: Any = None,
        scalars: Mapping[str, Any] | None = None,
        device: int | str | None = None,
        require_gpu: bool = False,
        gpu_plans: bool = False,
        memory: int | str | None = None,
        quiet: bool = False,
    ) -> None:
        starts = {f"scalars.{name}.initial": values for name, values in items(scalars, "scalars")}
        if velocity is not None:
            starts["initial"] = velocity
        options = Options(device=device, require_gpu=require_gpu, gpu_plans=gpu_plans, memory=memory, quiet=quiet)
        with options, passing() as inputs:
            all_settings = dict(items(settings, "settings")) | starts
            self._native = _native.Simulation(inputs.request(case, all_settings), options)
        #: The case, with every default filled in.
        self.case: dict[str, Any] = json.loads(self._native.case)
        self._layout: dict[str, Any] = {
            "coordinates": self._native.coordinates,
            "offsets": self._native.offsets,
            "scalars": self._native.scalar_names,
        }
        self._quiet = quiet

    def advance_to(self, time: float) -> dict[str, float]:
        """Steps until exactly `time`, whatever the case's `time.end`, and returns the `statistics` there.

        Ctrl-C leaves the simulation at the step that it has reached, from which it can go on.
        """
        try:
            end = float(time)
        except (TypeError, ValueError) as cause:
            raise InputError(f"cannot advance to {time!r}. Give the time as a number") from cause
        with Options(quiet=self._quiet) as options:
            self._native.advance_to(end, options)
        return self.statistics

    def _rows(self, name: str) -> tuple[NDArray[np.float64], list[str]]:
        columns, count, values = self._native.table(name, Options())
        return np.frombuffer(values, "<f8").reshape(count, len(columns)), columns

    @property
    def statistics(self) -> dict[str, float]:
        """The columns of the history at the present time."""
        rows, columns = self._rows("latest")
        return dict(zip(columns, rows[-1].tolist(), strict=True))

    @property
    def time(self) -> float:
        """The simulated time."""
        return self.statistics["time"]

    @property
    def history(self) -> pd.DataFrame:
        """The rows of `history.csv` so far."""
        return frame(*self._rows("history"))

    @property
    def probes(self) -> pd.DataFrame:
        """The rows of `probes.csv` so far."""
        return frame(*self._rows("probes"))

    @property
    def means(self) -> pd.DataFrame:
        """With `output.means`, the rows of `means.csv` at each time to which it has been advanced."""
        return frame(*self._rows("means"))

    def spectrum(self) -> pd.DataFrame:
        """The columns of `spectra.csv` for a box's resolved shells, at the present time. A channel has none."""
        rows = frame(*self._rows("spectra"))
        if rows.empty:
            return rows
        resolved = rows[rows["part"] == 0]
        return resolved.drop(columns=["time", "part"])

    def _parts(self, of_scalars: bool) -> NDArray[Any]:
        """The velocity's components, or else the scalars, indexed [part, x, y, z]."""
        is_double = self.case["precision"] == "f64"
        data = self._native.parts(of_scalars, is_double, Options())
        values = np.frombuffer(data, "<f8" if is_double else "<f4")
        grid = [len(points) for points in self._layout["coordinates"]]
        return values.reshape(-1, *grid)

    def velocity(self) -> NDArray[Any]:
        """A copy of the velocity, indexed [component, x, y, z] as `final.npy` is."""
        return self._parts(of_scalars=False)

    def scalars(self) -> dict[str, NDArray[Any]]:
        """A copy of each scalar, indexed [x, y, z]."""
        return dict(zip(self._layout["scalars"], self._parts(of_scalars=True), strict=True))

    def field(self) -> xr.Dataset:
        """The velocity and the scalars at their true coordinates, as `Run.field` gives them."""
        return dataset(self._layout, self.velocity(), self.scalars(), self.time)

    def close(self) -> None:
        """Frees the device's memory now."""
        self._native.close()

    def __getstate__(self) -> None:
        raise TypeError(
            "a Simulation lives on its device, and cannot be copied or pickled. Start another from its `field()`"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
