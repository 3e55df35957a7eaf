"""The ParaView files and the planes of a run, as datasets along time that read a value only when it is used."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from . import _native
from ._errors import Error, InputError

AXES = ("x", "y", "z")
#: The end of a ParaView file's XML, after which its arrays follow, each after eight bytes of its length.
APPENDED = b'<AppendedData encoding="raw">\n_'
LENGTH_BYTES = 8
MOST_HEADER_BYTES = 1 << 16


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged or missing: {cause}. Run its case again")


@dataclass(frozen=True)
class Block:
    """Where an array lies in a file, and which of its values are wanted."""

    path: Path
    #: The file's size and its time of change, by which one that has been replaced is known.
    stamp: tuple[int, int]
    offset: int
    dtype: str
    shape: tuple[int, ...]
    #: The index of the wanted component, and whether the axes that remain are in reverse.
    component: tuple[Any, ...]
    is_reversed: bool

    def read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        try:
            if _stamp(self.path) != self.stamp:
                raise Error(f"{self.path} has changed since its run was opened. Open the run again")
            whole = np.memmap(self.path, self.dtype, "r", self.offset, self.shape)[self.component]
        except (OSError, ValueError) as cause:
            raise _damaged(self.path, cause) from cause
        return np.array((whole.T if self.is_reversed else whole)[key])


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


class Stack(BackendArray):
    """Blocks side by side along some leading axes. Where there is no block, the values are NaN."""

    def __init__(self, blocks: Mapping[tuple[int, ...], Block], shape: tuple[int, ...]) -> None:
        self._blocks = blocks
        self.shape = shape
        self.dtype = np.result_type(*(block.dtype for block in blocks.values()))

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        leading = len(next(iter(self._blocks)))
        places = [np.atleast_1d(np.arange(count)[part]) for count, part in zip(self.shape, key, strict=True)]
        is_sliced = all(isinstance(part, slice) for part in key[leading:])
        inner = key[leading:] if is_sliced else np.ix_(*places[leading:])
        values = np.full([len(along) for along in places], np.nan, self.dtype)
        for entries in itertools.product(*(enumerate(along) for along in places[:leading])):
            target, source = zip(*entries, strict=True)
            if source in self._blocks:
                values[target] = self._blocks[source].read(inner)
        # A whole number takes its axis away.
        return values[tuple(0 if isinstance(part, int | np.integer) else slice(None) for part in key)]


def _lazy(dimensions: list[str], blocks: Mapping[tuple[int, ...], Block], coordinates: Mapping[str, Any]) -> Any:
    stack = Stack(blocks, tuple(len(coordinates[name]) for name in dimensions))
    unread: Any = indexing.LazilyIndexedArray(stack)
    # This wrapper lets a user assign to a variable, which then changes a copy in memory.
    return xr.Variable(dimensions, indexing.CopyOnWriteArray(unread))


def _component_names(name: str, count: int) -> list[str]:
    if count == 1:
        return [name]
    return list("uvw") if name == "velocity" else [f"{name}_{axis}" for axis in AXES]


def _blocks_of_grid(path: Path, grid: list[int]) -> dict[str, Block]:
    """Each variable of a ParaView file, whose x runs fastest."""
    blocks = {}
    try:
        stamp = _stamp(path)
        with path.open("rb") as file:
            start = file.read(MOST_HEADER_BYTES)
        end = start.index(APPENDED)
        for array in ElementTree.fromstring(start[:end] + b"</VTKFile>").iterfind(".//PointData/DataArray"):
            count = int(array.attrib["NumberOfComponents"])
            offset = end + len(APPENDED) + int(array.attrib["offset"]) + LENGTH_BYTES
            dtype = "<f8" if array.attrib["type"] == "Float64" else "<f4"
            for component, name in enumerate(_component_names(array.attrib["Name"], count)):
                blocks[name] = Block(path, stamp, offset, dtype, (*grid[::-1], count), (..., component), True)
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as cause:
        raise _damaged(path, cause) from cause
    return blocks


def fields(folder: Path, layout: Mapping[str, Any], last_field: Callable[[], xr.Dataset]) -> xr.Dataset:
    """The ParaView files of a run. Without any it has its last field alone, if it has kept that."""
    series = _native.newest(folder / "fields.pvd")
    if not series.exists():
        return last_field().expand_dims("time") if _native.newest(folder / "final.npy").exists() else xr.Dataset()
    try:
        entries = ElementTree.parse(series).findall(".//DataSet")
        files = [
            (float(entry.attrib["timestep"]), folder / "fields" / Path(entry.attrib["file"]).name) for entry in entries
        ]
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as cause:
        raise _damaged(series, cause) from cause
    # A user may have deleted some of the files, to make room.
    files = [(time, path) for time, path in files if path.exists()]

    coordinates = {"time": [time for time, _ in files], **dict(zip(AXES, layout["coordinates"], strict=True))}
    variables: dict[str, dict[tuple[int, ...], Block]] = {}
    for index, (_, path) in enumerate(files):
        for name, block in _blocks_of_grid(path, layout["grid"]).items():
            variables.setdefault(name, {})[(index,)] = block
    lazy = {name: _lazy(["time", *AXES], blocks, coordinates) for name, blocks in variables.items()}
    return xr.Dataset(lazy, coordinates)


def _blocks_of_plane(path: Path, names: list[str]) -> dict[str, Block]:
    try:
        stamp = _stamp(path)
        stored = np.load(path, mmap_mode="r")
    except (OSError, ValueError, EOFError) as cause:
        raise _damaged(path, cause) from cause
    place = (path, stamp, stored.offset, stored.dtype.str, stored.shape)
    return {name: Block(*place, (index,), False) for index, name in enumerate(names)}


def planes(folder: Path, layout: Mapping[str, Any]) -> xr.Dataset:
    """The planes of a run. Where they face several ways, each way has its own variables and its own coordinate."""
    index = _native.newest(folder / "planes" / "plane-index.csv")
    if not index.exists():
        return xr.Dataset()
    try:
        with index.open(encoding="utf-8", newline="") as file:
            rows = [
                (row["axis"], float(row["time"]), float(row["position"]), row["file"]) for row in csv.DictReader(file)
            ]
    except (OSError, ValueError, KeyError, TypeError) as cause:
        raise _damaged(index, cause) from cause

    times = {time: number for number, time in enumerate(sorted({time for _, time, _, _ in rows}))}
    coordinates = {"time": list(times), **dict(zip(AXES, layout["coordinates"], strict=True))}
    normals = [axis for axis in AXES if any(row[0] == axis for row in rows)]
    lazy: dict[str, xr.Variable] = {}
    for normal in normals:
        within = [axis for axis in AXES if axis != normal]
        across, suffix = (normal, "") if len(normals) == 1 else (f"{normal}_plane", "_" + "".join(within))
        of_normal = [row for row in rows if row[0] == normal]
        positions = coordinates[across] = sorted({position for _, _, position, _ in of_normal})
        variables: dict[str, dict[tuple[int, ...], Block]] = {}
        for _, time, position, file_name in of_normal:
            for name, block in _blocks_of_plane(
                index.parent / Path(file_name).name, [*"uvw", *layout["scalars"]]
            ).items():
                variables.setdefault(name + suffix, {})[times[time], positions.index(position)] = block
        lazy |= {name: _lazy(["time", across, *within], blocks, coordinates) for name, blocks in variables.items()}
    return xr.Dataset(lazy, coordinates)
