"""The results of a run or a sweep, as pandas tables and xarray fields."""

from __future__ import annotations

import html
import json
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import Error, InputError
from ._inputs import INPUT_FILE, PathLike, as_path

# Both take long to import, and the command needs neither.
if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def frame(rows: Any = None, columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)


def dataset(
    layout: Mapping[str, Any], velocity: NDArray[Any], scalars: Mapping[str, NDArray[Any]], leading: Sequence[str] = ()
) -> xr.Dataset:
    """A field with its coordinates. Each variable has the `leading` dimensions before x, y and z.

    A staggered component has a dimension of its own along its axis, such as `x_face`.
    """
    import xarray as xr

    coordinates = {axis: np.array(points) for axis, points in zip("xyz", layout["coordinates"], strict=True)}
    variables = {}
    for name, axis, offset, values in zip("uvw", "xyz", layout["offsets"], velocity, strict=True):
        dimensions = [*leading, "x", "y", "z"]
        if offset:
            face = f"{axis}_face"
            coordinates[face] = coordinates[axis] + offset
            dimensions[dimensions.index(axis)] = face
        variables[name] = (dimensions, values)
    for name, values in scalars.items():
        variables[name] = ([*leading, "x", "y", "z"], values)
    return xr.Dataset(variables, coordinates)


def _read_table(folder: Path, name: str) -> pd.DataFrame:
    import pandas as pd

    path = _native.newest(folder / f"{name}.csv")
    # Before 3.1, pandas keeps a number's last digit only when it is asked to.
    version = [int(number) for number in pd.__version__.split(".")[:2]]
    exact: dict[str, Any] = {"float_precision": "round_trip"} if version < [3, 1] else {}
    try:
        table: pd.DataFrame = pd.read_csv(path, **exact) if path.exists() else frame()
        # A closure may be named NA or 007.
        if "model" in table:
            table["model"] = pd.read_csv(path, usecols=["model"], dtype=str, na_filter=False)["model"]
    except (OSError, ValueError) as cause:
        raise InputError(f"{path} is damaged: {cause}. Run its case again") from cause
    return table


def _read_optional_table(folder: Path, name: str) -> pd.DataFrame:
    """Beside a run that has not written a table of this name, such a file is the user's."""
    return _read_table(folder, name) if _native.is_our_table(folder, f"{name}.csv") else frame()


def _report(folder: Path, otherwise: pd.DataFrame) -> str:
    path = _native.newest(folder / "report.html")
    if not path.exists():
        return otherwise.to_html()
    page = html.escape(path.read_text("utf-8"))
    return f'<iframe srcdoc="{page}" title="Report" style="width: 100%; height: 720px; border: 0"></iframe>'


class _Stamp:
    """Notices when a file that describes a folder's results is replaced."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._contents = self._read()

    def _read(self) -> bytes | None:
        return self._path.read_bytes() if self._path.exists() else None

    def check(self) -> None:
        if self._read() != self._contents:
            raise Error(f"the results in {self._path.parent} have changed since they were read. Open them again")


class Run:
    """The results of one run, or of one pool of a sweep. A notebook shows its report.

    `summary` and `case` are the dicts of `summary.json` and `case.json`, with whole paths. Each of `history`,
    `spectra`, `mean_spectrum`, `profiles`, `budget`, `spectra_1d`, `probes`, `means`, `histograms`, `correlations` and
    `spectra_2d` is the CSV file of that name, and is empty where the run has none.
    """

    __module__ = "whorls"

    def __init__(self, folder: Path, about: Mapping[str, Any]) -> None:
        self.folder: Path = folder.absolute()
        self.summary: dict[str, Any] = about["summary"]
        self.case: dict[str, Any] = about["case"]
        self._layout = about["layout"]
        self._stamp = _Stamp(self.folder / "summary.json")
        # The tables are read now, since a later run may replace them.
        self.history = _read_table(folder, "history")
        self.spectra = _read_table(folder, "spectra")
        self.mean_spectrum = _read_table(folder, "mean_spectrum")
        self.profiles = _read_table(folder, "profiles")
        self.budget = _read_table(folder, "budget")
        self.spectra_1d = _read_table(folder, "spectra_1d")
        self.probes = _read_table(folder, "probes")
        self.means = _read_optional_table(folder, "means")
        self.histograms = _read_optional_table(folder, "histograms")
        self.correlations = _read_optional_table(folder, "correlations")
        self.spectra_2d = _read_optional_table(folder, "spectra_2d")

    def __fspath__(self) -> str:
        return str(self.folder)

    def field(self) -> xr.Dataset:
        """Reads the last field: `u`, `v`, `w` and each scalar, at their true coordinates."""
        self._stamp.check()
        velocity = self._load_array("final.npy")
        scalars = {name: self._load_array(f"final-{name}.npy") for name in self._layout["scalars"]}
        # A run that has diverged keeps an earlier state, whose time its message gives.
        time = math.nan if self.summary["status"] == "diverged" else self.summary["time"]
        return dataset(self._layout, velocity, scalars).assign_coords(time=time)

    @cached_property
    def fields(self) -> xr.Dataset:
        """The variables of `output.fields` along `time`, `x`, `y` and `z`. A value is read only when it is used.

        A run without those has its last field, at one time.
        """
        from . import _series

        self._stamp.check()
        return _series.fields(self.folder, self._layout, self.field)

    @cached_property
    def planes(self) -> xr.Dataset:
        """Likewise the velocity and the scalars in the planes of `output.planes`.

        Where those face several ways, the names tell them apart: `u_xy` lies along `time`, `z_plane`, `x` and `y`.
        """
        from . import _series

        self._stamp.check()
        return _series.planes(self.folder, self._layout)

    def closure_fields(self) -> dict[str, NDArray[Any]]:
        """Reads the closure's own last fields, each indexed [x, y, z].

        There are none unless it has a memory, and none in a run that has no last field.
        """
        self._stamp.check()
        path = _native.newest(self.folder / "closure-fields.npz")
        if not path.exists():
            return {}
        try:
            with np.load(path) as archive:
                return dict(archive)
        except (OSError, ValueError, EOFError, BadZipFile) as cause:
            raise InputError(f"{path} is damaged: {cause}. Run its case again") from cause

    def _load_array(self, name: str) -> NDArray[Any]:
        path = _native.newest(self.folder / name)
        if not path.exists():
            raise InputError(
                f"{self.folder} has no {name}. "
                "A pool has none, nor has a run that is going on or whose `output.keep` is tables"
            )
        try:
            return np.asarray(np.load(path))
        except (OSError, ValueError, EOFError) as cause:
            raise InputError(f"{path} is damaged: {cause}. Run its case again") from cause

    def __repr__(self) -> str:
        return f"<whorls.Run in {self.folder}: {self.summary['status']} at time {self.summary['time']:g}>"

    def _repr_html_(self) -> str:
        return _report(self.folder, frame([self.summary]).T)


def _label(value: Any) -> str:
    """A varied value as text. One that was given as an array or as WGSL is called after its file."""
    text = value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    file = INPUT_FILE.search(text)
    is_only_a_file = isinstance(value, str) or (isinstance(value, dict) and set(value) == {"kind", "path"})
    if file is None or not is_only_a_file:
        return text
    kind, digest = file.group().split("-")
    return f"{kind}-{digest[:8]}"


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) for value in values)


def _cells(values: list[Any]) -> list[Any]:
    """The values of a varied key in a form that pandas can sort and group by: all numbers, all tuples or all text."""
    numbers = [math.inf if value == "inf" else value for value in values]
    if _are_numbers(numbers):
        return numbers
    if all(isinstance(value, list) and _are_numbers(value) for value in values):
        return [tuple(value) for value in values]
    return [_label(value) for value in values]


def _outcome_cells(outcome: list[Any] | None) -> dict[str, Any]:
    """A member's status and figures, as its row of the results has them. One that has not begun has no outcome."""
    if not outcome:
        return {"status": "pending", "time": None, "steps": None}
    status, time, steps, figures = outcome
    cells = {"status": status, "time": time, "steps": steps}
    for name, value in figures.items():
        cells[name] = np.nan if value is None else value
    return cells


class Sweep:
    """The results of a sweep. `sweep[i]` is member i as a `Run`, and a notebook shows the report.

    `results` has a row for each member, with the varied keys, the status and the figures. `history`, `spectra` and the
    other tables of a run come as one table for all members, which begins with the member and the varied keys.
    """

    __module__ = "whorls"

    def __init__(self, folder: Path, about: Mapping[str, Any]) -> None:
        import pandas as pd

        self.folder: Path = folder.absolute()
        self.vary: dict[str, list[Any]] = {variation["key"]: variation["values"] for variation in about["vary"]}
        self._pool_count = len(about["pools"])
        self._stamp = _Stamp(self.folder / "sweep.json")

        columns = {}
        for key, values in self.vary.items():
            # A whole section may be varied, and `time` is also a column.
            column = "time.*" if key == "time" else key
            columns[column] = _cells(values)
        #: For each member, its number and its values of the varied keys.
        self._keys: list[dict[str, Any]] = []
        for member, combination in enumerate(product(*columns.values())):
            self._keys.append({"member": member} | dict(zip(columns, combination, strict=True)))

        rows = [keys | _outcome_cells(outcome) for keys, outcome in zip(self._keys, about["members"], strict=True)]
        self.results: pd.DataFrame = frame(rows)
        #: A row for each set of members that differ only in their seed, with standard errors.
        self.pooled: pd.DataFrame = _read_table(folder, "pooled")
        # The varied keys take the form that they have in `results`, so that the two tables can be merged.
        for key in columns.keys() & set(self.pooled.columns):
            self.pooled[key] = pd.Series([self._keys[members[0]][key] for members in about["pools"]])

    def _joined(self, name: str, read: Callable[[Path, str], pd.DataFrame] = _read_table) -> pd.DataFrame:
        import pandas as pd

        self._stamp.check()
        tables = [read(self.folder / "members" / str(member), name) for member in range(len(self))]
        filled = [table for table in tables if not table.empty]
        if not filled:
            return frame()
        row_counts = [len(table) for table in tables]
        member_of_row = np.repeat(np.arange(len(self)), row_counts)
        keys = frame(self._keys).iloc[member_of_row].reset_index(drop=True)
        rows = pd.concat(filled, ignore_index=True)
        return pd.concat([keys, rows], axis=1)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Every member's history."""
        return self._joined("history")

    @cached_property
    def spectra(self) -> pd.DataFrame:
        """Every box's spectra."""
        return self._joined("spectra")

    @cached_property
    def mean_spectrum(self) -> pd.DataFrame:
        """Every forced box's time-averaged spectrum."""
        return self._joined("mean_spectrum")

    @cached_property
    def profiles(self) -> pd.DataFrame:
        """Every channel's profiles."""
        return self._joined("profiles")

    @cached_property
    def budget(self) -> pd.DataFrame:
        """Every channel's budget of kinetic energy."""
        return self._joined("budget")

    @cached_property
    def spectra_1d(self) -> pd.DataFrame:
        """Every channel's one-dimensional spectra."""
        return self._joined("spectra_1d")

    @cached_property
    def probes(self) -> pd.DataFrame:
        """Every member's probes."""
        return self._joined("probes")

    @cached_property
    def means(self) -> pd.DataFrame:
        """Every member's means over each plane."""
        return self._joined("means", _read_optional_table)

    @cached_property
    def histograms(self) -> pd.DataFrame:
        """Every member's probability densities."""
        return self._joined("histograms", _read_optional_table)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """Every member's correlations and structure functions."""
        return self._joined("correlations", _read_optional_table)

    @cached_property
    def spectra_2d(self) -> pd.DataFrame:
        """Every channel's two-dimensional spectra."""
        return self._joined("spectra_2d", _read_optional_table)

    def pool(self, index: int) -> Run:
        """The mean over the seeds of one row of `pooled`, as a run whose tables have standard errors."""
        return self._open("pooled", self._pool_count, index)

    def _open(self, folder: str, count: int, index: int) -> Run:
        self._stamp.check()
        # As in a list, a negative index counts from the end, and one out of range raises IndexError.
        number = range(count)[operator.index(index)]
        return open_run(self.folder / folder / str(number))

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, member: int) -> Run:
        return self._open("members", len(self), member)

    def __iter__(self) -> Iterator[Run]:
        """The members that have begun."""
        return (self[member] for member, status in enumerate(self.results["status"]) if status != "pending")

    def __repr__(self) -> str:
        return f"<whorls.Sweep in {self.folder}: {len(self)} members over {', '.join(self.vary)}>"

    def _repr_html_(self) -> str:
        return _report(self.folder, self.results)


class Calibration:
    """The results of a calibration. A notebook shows its report.

    `fit` has a row for each key, with its value, its uncertainty and its status, and `trials` has a row for each
    trial. `values` maps each key to its value, and `case` is the fitted case. Until the search has ended there are only
    trials.
    """

    __module__ = "whorls"

    def __init__(self, folder: Path, about: Mapping[str, Any]) -> None:
        self.folder: Path = folder.absolute()
        self.case: dict[str, Any] | None = about["fitted"]
        self.fit = _read_table(folder, "fit")
        self.trials = _read_table(folder, "trials")
        self.values: dict[str, float] = {}
        if not self.fit.empty:
            self.values = dict(zip(self.fit["key"], self.fit["value"], strict=True))

    def __repr__(self) -> str:
        return f"<whorls.Calibration in {self.folder}: {self.values}>"

    def _repr_html_(self) -> str:
        return _report(self.folder, self.trials)


class Scores:
    """The results of a scoring. A notebook shows its report.

    `table` is its `scores.csv`, with the best closure first.
    """

    __module__ = "whorls"

    def __init__(self, folder: Path) -> None:
        self.folder: Path = folder.absolute()
        self.table = _read_table(folder, "scores")

    def __repr__(self) -> str:
        return f"<whorls.Scores in {self.folder}: {len(self.table)} closures>"

    def _repr_html_(self) -> str:
        return _report(self.folder, self.table)


def open_calibration(folder: Path) -> Calibration:
    return Calibration(folder, json.loads(_native.describe(folder)))


def open_run(folder: Path) -> Run:
    return Run(folder, json.loads(_native.describe(folder)))


def open_sweep(folder: Path) -> Sweep:
    return Sweep(folder, json.loads(_native.describe(folder)))


def open(folder: PathLike) -> Run | Sweep | Calibration | Scores:
    """Reads the folder of a run, a sweep, a calibration or a scoring, from this version or an earlier one.

    It needs no device.
    """
    path = as_path(folder, "folder")
    about = json.loads(_native.describe(path))
    if "scored" in about:
        return Scores(path)
    if "fitted" in about:
        return Calibration(path, about)
    if "vary" in about:
        return Sweep(path, about)
    return Run(path, about)
