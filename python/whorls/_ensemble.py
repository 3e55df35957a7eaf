"""Simulations that are stepped together by hand."""

from __future__ import annotations

import json
import operator
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, warn
from ._fields import reals
from ._inputs import Case, Inputs, Settings, is_array, items, variations
from ._options import Options
from ._results import dataset, frame

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from typing_extensions import Self

#: The keys that hold a list and that a case may lack, each with how deep its lists lie.
OPTIONAL_LISTS = {
    "rotation": 1,
    "geostrophic_wind": 1,
    "gradient": 1,
    "walls": 1,
    "planes": 1,
    "wall_velocity": 2,
    "probes": 2,
}


class State:
    """A member's flow, clock, history and averages, and its closure's fields. It is kept in the host's memory."""

    __module__ = "whorls"

    def __init__(self, native: _native.State) -> None:
        self._native = native
        #: The simulated time at which it was kept.
        self.time: float = native.time

    def __getstate__(self) -> None:
        raise TypeError("a State cannot be copied or pickled. It never changes, so share it, or save a `field()`")

    def __repr__(self) -> str:
        return f"<whorls.State at time {self.time:g}>"


def _depth(value: Any) -> int:
    """How many lists or axes lie around the first entry of a value."""
    if isinstance(value, list | tuple | range):
        return 1 + (_depth(value[0]) if len(value) else 0)
    return int(np.ndim(value)) if is_array(value) else 0


def _depth_at(case: Any, key: str) -> int:
    """The `_depth` of one value of a dotted key in this case."""
    for part in key.split("."):
        if isinstance(case, list) and part.isdigit() and int(part) < len(case):
            case = case[int(part)]
        else:
            case = case.get(part) if isinstance(case, dict) else None
    return OPTIONAL_LISTS.get(key.rpartition(".")[2], 0) if case is None else _depth(case)


def _as_time(value: object, verb: str) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError) as cause:
        raise InputError(f"cannot advance {verb} {value!r}. Give the time as a number") from cause


class Ensemble:
    """Many simulations on one device, at time 0. It writes no results.

    `case`, `settings` and `vary` are as for `sweep`, so there is a member for each combination of the varied values.
    Members that differ only in their constants are one batch, and move to and from the host together. An array has the
    member as its first axis, and a table has it as its first column. The device's memory is freed when the ensemble is
    dropped or closed, or at the end of a `with` block.
    """

    __module__ = "whorls"

    def __init__(
        self,
        case: Case,
        settings: Settings | None = None,
        *,
        vary: Mapping[str, Iterable[Any]] | None = None,
        device: int | str | None = None,
        require_gpu: bool = False,
        gpu_plans: bool = False,
        memory: int | str | None = None,
        quiet: bool = False,
    ) -> None:
        # A change of a constant reads the case's files again, so those that stand for arrays and WGSL must stay.
        folder = tempfile.mkdtemp(prefix="whorls-")
        self._remove_inputs = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self._inputs = Inputs(Path(folder))
        self._quiet = quiet
        options = Options(device=device, require_gpu=require_gpu, gpu_plans=gpu_plans, memory=memory, quiet=quiet)
        try:
            with options:
                request = self._inputs.request(case, settings)
                self._native = _native.Ensemble(request, variations(self._inputs, vary), options)
        except BaseException:
            self._remove_inputs()
            raise
        described = self._native.cases(Options())
        self._first_case: dict[str, Any] = json.loads(described[0][0])
        self._layouts: list[dict[str, Any]] = [json.loads(layout) for _, layout in described]
        self._is_double = any(json.loads(case)["precision"] == "f64" for case, _ in described)
        self._divergences: list[str | None] = [None] * len(described)
        self._note_divergences()

    def __len__(self) -> int:
        return len(self._layouts)

    @property
    def cases(self) -> list[dict[str, Any]]:
        """Each member's case, with every default filled in and with all that has been set."""
        return [json.loads(case) for case, _ in self._native.cases(Options())]

    def _on_divergence(self, messages: dict[int, str]) -> None:
        """Hears of the members that have just diverged."""
        member, message = next(iter(messages.items()))
        others = f". So have members {list(messages)[1:]}" if len(messages) > 1 else ""
        warn(f"member {member}: {message}{others}")

    def _note_divergences(self) -> None:
        known, self._divergences = self._divergences, self._native.divergences(Options())
        news = {member: now for member, now in enumerate(self._divergences) if now and not known[member]}
        if news:
            self._on_divergence(news)

    @property
    def diverged(self) -> NDArray[np.bool_]:
        """For each member, whether it has diverged. It then stays at its time, and its values are NaN."""
        return np.array([message is not None for message in self._divergences])

    def _advance(self, time: float, is_relative: bool) -> None:
        with Options(quiet=self._quiet) as options:
            self._native.advance(time, is_relative, options)
        self._note_divergences()

    def advance_to(self, time: float) -> pd.DataFrame:
        """Steps every member until exactly `time`, whatever the case's `time.end`, and returns the `statistics` there.

        A member that diverges gets a warning, and the others go on. Ctrl-C leaves each at the step that it has reached.
        """
        self._advance(_as_time(time, "to"), is_relative=False)
        return self.statistics

    def advance(self, dt: float) -> pd.DataFrame:
        """As `advance_to`, where each member goes on by `dt` from its own time."""
        self._advance(_as_time(dt, "by"), is_relative=True)
        return self.statistics

    def _numbers(self, members: Any) -> list[int]:
        """One member's number or several, or a mask of the members, as a list. None stands for all."""
        everyone = range(len(self))
        if members is None:
            return list(everyone)
        try:
            given = np.atleast_1d(members)
            if given.dtype == bool and given.shape == (len(self),):
                return [int(member) for member in np.flatnonzero(given)]
            return [everyone[operator.index(member)] for member in given]
        except (TypeError, ValueError, IndexError) as cause:
            message = f"there is no member {members!r:.60}. The {len(self)} members are counted from 0"
            raise InputError(message) from cause

    def set(self, settings: Settings, members: Any = None) -> None:
        """Changes constants from now on, such as {"model.constant": [0.1, 0.2]}. Nothing is compiled.

        A key has a value for each of the `members`, which are by default all, or one value that serves them all. A
        member that is still at its start begins again, and so is just as if its case had those values.
        """
        numbers = self._numbers(members)
        changes: list[tuple[int, list[tuple[str, Any]]]] = [(member, []) for member in numbers]
        for key, value in items(settings, "settings"):
            # A key that holds a list, such as `rotation`, takes a list of lists for the members' own values.
            if _depth(value) <= _depth_at(self._first_case, key):
                values = [self._inputs.plain(key, value)] * len(numbers)
            elif len(value) == len(numbers):
                values = [self._inputs.plain(key, entry) for entry in value]
            else:
                raise InputError(f"`{key}` has {len(value)} values for {len(numbers)} members. Give one, or one each")
            for (_, pairs), entry in zip(changes, values, strict=True):
                pairs.append((key, entry))
        self._change(changes)

    def _change(self, changes: list[tuple[int, list[tuple[str, Any]]]]) -> None:
        self._native.set(json.dumps(changes), Options())
        if any(self._divergences):
            self._note_divergences()

    def set_field(self, name: str | Mapping[str, Any], values: Any = None) -> None:
        """Replaces one of the closure's own fields, or those of a dict, with values in the case's units.

        They are indexed [member, x, y, z], or [x, y, z] for all members alike. One number fills the whole field.
        """
        fields = items(name, "name") if isinstance(name, Mapping) else [(str(name), values)]
        shape = (len(self), *self._shared("closure_grid"))
        given = []
        for key, field in fields:
            array = reals(key, field).reshape(np.shape(field))
            if array.shape not in (shape, shape[1:], ()):
                raise InputError(f"`{key}` has the shape {array.shape}. Give {shape}, or {shape[1:]} for all alike")
            given.append((key, np.broadcast_to(array, shape).astype("<f8").tobytes()))
        self._native.set_fields(given, Options())

    def state(self, member: int) -> State:
        """A copy of a member's state, for `restore`."""
        if np.ndim(member) > 0 or member is None:
            raise InputError("`state` takes the number of one member. Call `states` for several")
        return self.states(member)[0]

    def states(self, members: Any = None) -> list[State]:
        """As `state`, for several members or all, in one transfer."""
        return [State(native) for native in self._native.states(self._numbers(members), Options())]

    def restore(self, members: Any, states: State | Iterable[State]) -> None:
        """Gives one member a state, or several members one state or one each. It may be another member's.

        A member takes the state's flow, time and history and its closure's fields, and keeps its own constants. One
        that had diverged goes on again.
        """
        numbers = self._numbers(members)
        given = list(states) if isinstance(states, Iterable) else [states] * len(numbers)
        if len(given) != len(numbers) or not all(isinstance(state, State) for state in given):
            raise InputError(f"give one result of `state`, or one for each of the {len(numbers)} members")
        self._native.restore([(member, state._native) for member, state in zip(numbers, given)], Options())
        self._note_divergences()

    def _member_tables(self, name: str) -> list[tuple[NDArray[np.float64], list[str]]]:
        tables = self._native.tables(name, Options())
        return [(np.frombuffer(data, "<f8").reshape(count, len(names)), names) for names, count, data in tables]

    def _table(self, name: str) -> pd.DataFrame:
        """All members' rows, after a column with the member."""
        import pandas as pd

        tables = self._member_tables(name)
        columns = tables[0][1]
        if all(names == columns for _, names in tables):
            table = frame(np.concatenate([rows for rows, _ in tables]), columns)
        else:
            table = pd.concat([frame(rows, names) for rows, names in tables], ignore_index=True)
        table.insert(0, "member", np.repeat(np.arange(len(self)), [len(rows) for rows, _ in tables]))
        if name in ("correlations", "spectra_1d") and not table.empty:
            table["direction"] = np.array(list("xyz"))[table["direction"].astype(int)]
        return table

    def _without_diverged(self, table: pd.DataFrame, kept: list[str]) -> pd.DataFrame:
        if any(self._divergences):
            table.loc[self.diverged[table["member"]], table.columns.difference(kept)] = np.nan
        return table

    @property
    def statistics(self) -> pd.DataFrame:
        """A row for each member with the columns of the history, as they were measured when it came to its time."""
        table = self._table("present")
        if len(table) < len(self):
            # One that diverged at its start was never measured.
            table = table.set_index("member").reindex(range(len(self))).reset_index()
        return self._without_diverged(table, ["member", "time", "step"])

    @property
    def time(self) -> NDArray[np.float64]:
        """Each member's simulated time."""
        return np.array(self.statistics["time"], float)

    @property
    def history(self) -> pd.DataFrame:
        """The rows of `history.csv` so far."""
        return self._table("history")

    def table(self, name: str) -> pd.DataFrame:
        """The rows so far of the CSV file of this name, such as `probes`, `means`, `profiles` or `histograms`."""
        return self._table(str(name))

    def spectrum(self) -> pd.DataFrame:
        """The columns of `spectra.csv` for a box's resolved shells, at the present time. A channel has none."""
        rows = self._table("spectra")
        if rows.empty:
            return rows
        resolved = rows[rows["part"] == 0].drop(columns=["time", "part"]).reset_index(drop=True)
        return self._without_diverged(resolved, ["member", "k"])

    def _shared(self, key: str) -> Any:
        """An entry of the members' layouts, which must all have the same."""
        if any(layout[key] != self._layouts[0][key] for layout in self._layouts):
            words = key.replace("_", " ")
            raise InputError(
                f"the members differ in their {words}, so no array holds them all. Make an ensemble of each"
            )
        return self._layouts[0][key]

    def _arrays(self, name: str, grid: list[int]) -> NDArray[Any]:
        """Some fields of all members, indexed [member, field, x, y, z]."""
        data = self._native.fields(name, self._is_double, Options())
        values = np.frombuffer(data, "<f8" if self._is_double else "<f4")
        values = values.reshape(len(self), values.size // (len(self) * int(np.prod(grid))), *grid)
        values[self.diverged] = np.nan
        return values

    def velocity(self) -> NDArray[Any]:
        """A copy of the velocity, indexed [member, component, x, y, z]."""
        return self._arrays("velocity", self._shared("grid"))

    def scalars(self) -> dict[str, NDArray[Any]]:
        """A copy of each scalar, indexed [member, x, y, z]."""
        names = self._shared("scalars")
        if not names:
            return {}
        return dict(zip(names, self._arrays("scalars", self._shared("grid")).swapaxes(0, 1), strict=True))

    def closure_fields(self) -> dict[str, NDArray[Any]]:
        """A copy of each of the closure's own fields, indexed [member, x, y, z]."""
        names = self._shared("closure_fields")
        return dict(zip(names, self._arrays("closure", self._shared("closure_grid")).swapaxes(0, 1), strict=True))

    def field(self) -> xr.Dataset:
        """The velocity and the scalars at their true coordinates, along `member`."""
        layout = {key: self._shared(key) for key in ("coordinates", "offsets")}
        fields = dataset(layout, self.velocity().swapaxes(0, 1), self.scalars(), leading=("member",))
        return fields.assign_coords(member=np.arange(len(self)), time=("member", self.time))

    def close(self) -> None:
        """Frees the device's memory now."""
        self._native.close()
        self._remove_inputs()

    def __getstate__(self) -> None:
        raise TypeError("it lives on its device, and cannot be copied or pickled. Start another from its `field()`")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<whorls.Ensemble of {len(self)} members of {self._first_case['name']}>"
