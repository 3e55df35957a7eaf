"""Turns a case with Python's values into JSON. Arrays and WGSL become files, which are named after their contents."""

import contextlib
import hashlib
import json
import math
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import Error, InputError
from ._fields import declarations, description, former_arrays, hashed_name, is_dataset, reals, write_archive

PathLike = str | os.PathLike[str]
Case = PathLike | Mapping[str, Any]
Settings = Mapping[str, Any]

#: The keys of the starts of the velocity and of the scalars.
START_KEY = r"(scalars\..+\.)?initial"
#: The names of the files that `Inputs` writes.
INPUT_FILE = re.compile(r"(?:field|table|closure|data)-[0-9a-f]{16}\.(?:npy|npz|csv|wgsl)")
#: Where a result folder may keep the cases that name those files.
CASE_FILES = ("case.json", "sweep.json", "members/*/case.json", "closures/*/*/sweep.json")
#: The limit on nesting, which stops a list that contains itself.
DEEPEST = 32


@dataclass
class Request:
    """A case by its path, or else as JSON text, and its settings as a JSON list of pairs."""

    path: Path | None
    text: str
    settings: str


def as_path(value: object, name: str) -> Path:
    if isinstance(value, str | os.PathLike):
        return Path(value)
    raise InputError(f"`{name}` is of type {type(value).__name__}. Give it as a string or a path")


def items(mapping: object, name: str) -> list[tuple[str, Any]]:
    if mapping is None:
        return []
    if isinstance(mapping, Mapping) and all(isinstance(key, str) for key in mapping):
        return list(mapping.items())
    raise InputError(f"`{name}` must be a dict whose keys are strings, such as {{'time.end': 2}}")


def is_array(value: object) -> bool:
    """Whether it holds a field or a table: an array, an xarray or pandas object, or a list."""
    return isinstance(value, list | tuple) or (hasattr(value, "__array__") and not isinstance(value, np.generic))


def is_field(value: object) -> bool:
    return is_array(value) or is_dataset(value) or isinstance(value, os.PathLike)


def is_wgsl(value: object) -> bool:
    return isinstance(value, str) and re.search(r"\bfn\s+\w+\s*\(", value) is not None


def _has_k_as_index(table: Any) -> bool:
    """Whether an index without a name holds the wavenumbers. One of whole numbers may only count the rows."""
    names_k = any(str(name).lower() in ("k", "kappa", "wavenumber") for name in table.columns)
    first_could_be_k = table.shape[1] > 1 and table.iloc[:, 0].is_monotonic_increasing
    counts_rows = table.index.dtype.kind != "f" and (first_could_be_k or 0 in table.index)
    return not names_k and not counts_rows


def _contents(arrays: Mapping[str, NDArray[Any]]) -> list[Any]:
    """What enters the hash of these arrays. If it changed, stored runs would not find their files."""
    parts: list[Any] = []
    for name, array in arrays.items():
        parts.append(f"{name!a} {array.shape} {array.dtype}".encode())
        parts.append(array.ravel())
    return parts


def _scalar_name(key: str) -> str | None:
    """The scalar whose field this key holds, or None for the velocity."""
    if key == "scalar":
        return "scalar"
    if key.startswith("scalars."):
        return key.removeprefix("scalars.").rpartition(".initial")[0]
    return None


def _is_list_of_paths(value: object) -> bool:
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(entry, str | os.PathLike) for entry in value)


class Inputs:
    """Keeps its files in `folder`."""

    def __init__(self, folder: Path, resumes: bool = False) -> None:
        self._folder = folder.absolute()
        self._resumes = resumes
        #: The names of the files that were not there before.
        self.added: set[str] = set()

    def _path(self, kind: str, suffix: str, contents: Iterable[Any]) -> Path:
        digest = hashlib.sha256()
        for part in contents:
            digest.update(part)
        return self._folder / f"{kind}-{digest.hexdigest()[:16]}{suffix}"

    def _keep(self, kind: str, suffix: str, contents: Iterable[Any], write: Callable[[BinaryIO], object]) -> str:
        """Writes a file that is named after `contents`, and returns its path. Nobody sees it half written."""
        path = self._path(kind, suffix, contents)
        partial = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}.partial")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                write(file)
            if not path.exists():
                self.added.add(path.name)
            partial.replace(path)
        except (OSError, ValueError) as cause:
            with contextlib.suppress(OSError, ValueError):
                partial.unlink()
            raise Error(f"cannot write {path}: {cause}. Check the free space and the permissions") from cause
        return str(path)

    def _text(self, kind: str, suffix: str, text: str) -> str:
        data = text.encode(errors="replace")
        return self._keep(kind, suffix, [data], lambda file: file.write(data))

    def _former_field(self, key: str, value: Any, scalar: str | None) -> Path | None:
        """The file in which 0.2.0 has kept this field, if a run that it began goes on."""
        if not self._resumes or not any(self._folder.glob("field-*")):
            return None
        with contextlib.suppress(InputError, KeyError):
            arrays = former_arrays(key, value, scalar)
            suffix = ".npy" if len(arrays) == 1 else ".npz"
            path = self._path("field", suffix, _contents(arrays))
            if path.exists() and path.name not in self.added:
                return path
        return None

    def field(self, key: str, value: Any) -> str:
        """The file of one array, of a list of three, or of a dataset, with what they declare of their axes."""
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        scalar = _scalar_name(key)
        declared = declarations(key, value, scalar)
        if declared is None:
            values = reals(key, value)
            contents = _contents({hashed_name(scalar): values})
            return self._keep("field", ".npy", contents, lambda file: np.save(file, values))
        former = self._former_field(key, value, scalar)
        if former is not None:
            return str(former)
        arrays = {str(number): array.values for number, array in enumerate(declared)}
        text = description(declared)
        contents = [*_contents(arrays), text.encode()]
        return self._keep("field", ".npz", contents, lambda file: write_archive(file, arrays, text))

    def _field_paths(self, key: str, value: Any) -> str | list[str]:
        """The `path` of a start: one file, or the user's files of the components."""
        if _is_list_of_paths(value):
            return [os.fsdecode(path) for path in value]
        return self.field(key, value)

    def _closure_data(self, key: str, value: Mapping[str, Any]) -> str:
        """The file of the named arrays that a closure reads."""
        arrays = {}
        for name, array in items(value, key):
            # `reals` gives a lone number an axis, which is taken away again.
            arrays[name] = reals(f"{key}.{name}", array).reshape(np.shape(array))
        return self._keep("data", ".npz", _contents(arrays), lambda file: write_archive(file, arrays))

    def _table(self, key: str, value: Any) -> str:
        """The file of a pandas table, of rows that begin with k, or of the pair (k, E)."""
        if hasattr(value, "to_csv"):
            is_labelled = value.ndim == 1 or value.index.name is not None
            text = value.to_csv() if is_labelled else value.to_csv(index=_has_k_as_index(value), index_label="k")
            return self._text("table", ".csv", text)
        array = reals(key, value)
        if array.ndim != 2 or min(array.shape) < 2:
            raise InputError(f"`{key}` has the shape {array.shape}. Give rows of k and E, or the pair (k, E)")
        is_pair = len(array) == 2 and (array.shape[1] > 2 or isinstance(value, tuple))
        rows = (array.T if is_pair else array).tolist()
        lines = [",".join(map(repr, row)) + "\n" for row in rows]
        return self._text("table", ".csv", "".join(lines))

    def plain(self, key: str, value: Any, depth: int = 0) -> Any:
        """The value of a dotted key, with nothing in it that JSON lacks."""
        if depth > DEEPEST:
            raise InputError(f"`{key[:60]}` nests deeper than {DEEPEST} levels. A case needs four")

        # These values become files.
        if re.fullmatch(START_KEY, key) and is_field(value):
            return {"kind": "field", "path": self._field_paths(key, value)}
        if re.fullmatch(rf"{START_KEY}\.path", key) and is_field(value):
            return self._field_paths(key, value)
        if key == "initial.table" and is_array(value):
            return self._table(key, value)
        if key == "model.data" and isinstance(value, Mapping):
            return self._closure_data(key, value)
        if key == "model" and is_wgsl(value):
            return {"kind": "custom", "path": self._text("closure", ".wgsl", value)}
        if key == "model.path" and is_wgsl(value):
            return self._text("closure", ".wgsl", value)

        # The others stay in the case.
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, Mapping):
            prefix = f"{key}." if key else ""
            return {name: self.plain(prefix + name, entry, depth + 1) for name, entry in items(value, key or "case")}
        if isinstance(value, float | np.floating):
            # JSON has no number for infinity or NaN, so they go as text.
            return float(value) if math.isfinite(value) else str(float(value))
        if value is None or isinstance(value, str | int):
            return value
        if hasattr(value, "__array__"):
            return self.plain(key, np.asarray(value).tolist(), depth + 1)
        if isinstance(value, list | tuple | range):
            return [self.plain(f"{key}.{index}", entry, depth + 1) for index, entry in enumerate(value)]
        raise InputError(
            f"`{key}` is of type {type(value).__name__}, which no case holds. Give a number, text, list or dict"
        )

    def settings(self, settings: Settings | None) -> list[tuple[str, Any]]:
        return [(key, self.plain(key, value)) for key, value in items(settings, "settings")]

    def request(self, case: Case, settings: Settings | None) -> Request:
        changes = json.dumps(self.settings(settings))
        if isinstance(case, Mapping):
            return Request(path=None, text=json.dumps(self.plain("", case)), settings=changes)
        return Request(path=as_path(case, "case"), text="", settings=changes)


def several(values: Any) -> list[Any]:
    """A list of them, where one may have been given alone."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return [values]
    # An array without axes claims to be iterable, but is not.
    if getattr(values, "ndim", 1) == 0:
        return [values]
    return list(values)


def variations(inputs: Inputs, vary: Mapping[str, Iterable[Any]] | None) -> list[str]:
    """Each varied key as the command takes it: KEY=VALUES. Text such as "0..8" is passed on as it is."""
    variations = []
    for key, values in items(vary, "vary"):
        if isinstance(values, str) and not is_wgsl(values):
            text = values
        else:
            text = json.dumps([inputs.plain(key, value) for value in several(values)])
        variations.append(f"{key}={text}")
    return variations


@contextlib.contextmanager
def passing() -> Iterator[Inputs]:
    """Inputs that are needed only during a call."""
    with tempfile.TemporaryDirectory(prefix="whorls-") as folder:
        yield Inputs(Path(folder))


def _prune(results: Path, names: set[str]) -> None:
    """Removes those of these inputs that no case in the folder names, unless another call is at work there."""
    if not names or not _native.is_free(results):
        return
    needed: set[str] = set()
    for pattern in CASE_FILES:
        for path in results.glob(pattern):
            needed.update(INPUT_FILE.findall(path.read_text("utf-8")))
    for name in names - needed:
        (results / "inputs" / name).unlink()


@contextlib.contextmanager
def kept_with(results: Path, resumes: bool) -> Iterator[Inputs]:
    """Inputs in a result folder, which keeps only those that it needs. A call that fails removes none but its own."""
    folder = results / "inputs"
    results_were_there = os.path.exists(results)
    inputs = Inputs(folder, resumes)
    # This is the very set to which `inputs` adds during the call.
    removable = inputs.added
    try:
        yield inputs
        removable = {path.name for path in folder.glob("*") if INPUT_FILE.fullmatch(path.name)}
    finally:
        with contextlib.suppress(OSError, ValueError):
            _prune(results, removable)
            if removable:
                # These go only if they are empty.
                folder.rmdir()
                if not results_were_there:
                    results.rmdir()
