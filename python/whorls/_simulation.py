"""A simulation that is stepped by hand."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ._ensemble import Ensemble, State, _as_time
from ._errors import DivergedError
from ._inputs import Case, Settings, items

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from typing_extensions import Self


class _Lone(Ensemble):
    """An ensemble of one, whose divergence the simulation raises itself."""

    def _on_divergence(self, messages: dict[int, str]) -> None:
        pass


class Simulation:
    """One case on one device, at time 0. It is an `Ensemble` of one, whose divergence is an error.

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
        self._ensemble = _Lone(
            case,
            dict(items(settings, "settings")) | starts,
            device=device,
            require_gpu=require_gpu,
            gpu_plans=gpu_plans,
            memory=memory,
            quiet=quiet,
        )
        #: The case, with every default filled in and with all that has been set.
        self.case: dict[str, Any] = self._ensemble.cases[0]
        self._refuse_divergence()

    def _refuse_divergence(self) -> None:
        message = self._ensemble._divergences[0]
        if message is not None:
            raise DivergedError(message)

    def advance_to(self, time: float) -> dict[str, float]:
        """Steps until exactly `time`, whatever the case's `time.end`, and returns the `statistics` there.

        Ctrl-C leaves the simulation at the step that it has reached, from which it can go on.
        """
        self._ensemble._advance(_as_time(time, "to"), is_relative=False)
        self._refuse_divergence()
        return self.statistics

    def advance(self, dt: float) -> dict[str, float]:
        """As `advance_to`, where it goes on by `dt`."""
        self._ensemble._advance(_as_time(dt, "by"), is_relative=True)
        self._refuse_divergence()
        return self.statistics

    def set(self, settings: Settings) -> None:
        """Changes constants from now on, such as {"model.constant": 0.2}. Nothing is compiled."""
        self._ensemble.set({key: [value] for key, value in items(settings, "settings")})
        self.case = self._ensemble.cases[0]

    def set_field(self, name: str | Mapping[str, Any], values: Any = None) -> None:
        """Replaces one of the closure's own fields, or those of a dict, with values that are indexed [x, y, z]."""
        self._ensemble.set_field(name, values)

    def state(self) -> State:
        """A copy of its state, for `restore`."""
        return self._ensemble.state(0)

    def restore(self, state: State) -> None:
        """Takes a state's flow, time and history and its closure's fields, and keeps its own constants."""
        self._ensemble.restore(0, state)

    @property
    def statistics(self) -> dict[str, float]:
        """The columns of the history at the present time."""
        rows, columns = self._ensemble._member_tables("present")[0]
        return dict(zip(columns, rows[-1].tolist(), strict=True))

    @property
    def time(self) -> float:
        """The simulated time."""
        return self.statistics["time"]

    def table(self, name: str) -> pd.DataFrame:
        """The rows so far of the CSV file of this name, such as `means`, `profiles` or `histograms`."""
        return self._ensemble.table(name).drop(columns="member")

    @property
    def history(self) -> pd.DataFrame:
        """The rows of `history.csv` so far."""
        return self.table("history")

    @property
    def probes(self) -> pd.DataFrame:
        """The rows of `probes.csv` so far."""
        return self.table("probes")

    def spectrum(self) -> pd.DataFrame:
        """The columns of `spectra.csv` for a box's resolved shells, at the present time. A channel has none."""
        return self._ensemble.spectrum().drop(columns="member")

    def velocity(self) -> NDArray[Any]:
        """A copy of the velocity, indexed [component, x, y, z] as `final.npy` is."""
        velocity: NDArray[Any] = self._ensemble.velocity()[0]
        return velocity

    def scalars(self) -> dict[str, NDArray[Any]]:
        """A copy of each scalar, indexed [x, y, z]."""
        return {name: values[0] for name, values in self._ensemble.scalars().items()}

    def closure_fields(self) -> dict[str, NDArray[Any]]:
        """A copy of each of the closure's own fields, indexed [x, y, z]."""
        return {name: values[0] for name, values in self._ensemble.closure_fields().items()}

    def field(self) -> xr.Dataset:
        """The velocity and the scalars at their true coordinates, as `Run.field` gives them."""
        return self._ensemble.field().isel(member=0).drop_vars("member")

    def close(self) -> None:
        """Frees the device's memory now."""
        self._ensemble.close()

    def __getstate__(self) -> None:
        raise TypeError(
            "a Simulation lives on its device, and cannot be copied or pickled. Start another from its `field()`"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
