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

START = r"(scalars\..+\.)?initial"
OWN_FILE = re.compile(r"(?:field|table|closure|data)-[0-9a-f]{16}\.(?:npy|npz|csv|wgsl)")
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
    return [part for name, own in arrays.items() for part in (f"{name!a} {own.shape} {own.dtype}".encode(), own.ravel())]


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
        path = self._path(kind, suffix, contents)
        partial = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}.partial")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                write(file)
            self.added.update([] if path.exists() else [path.name])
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
            path = self._path("field", ".npy" if len(arrays) == 1 else ".npz", _contents(arrays))
            return path if path.exists() and path.name not in self.added else None
        return None

    def field(self, key: str, value: Any) -> str:
        """The file of one array, of a list of three, or of a dataset. What they declare of their axes goes with them."""
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        scalar = key.removeprefix("scalars.").rpartition(".initial")[0] if key.startswith("scalars.") else None
        scalar = "scalar" if key == "scalar" else scalar
        declared = declarations(key, value, scalar)
        if declared is None:
            values = reals(key, value)
            contents = _contents({hashed_name(scalar): values})
            return self._keep("field", ".npy", contents, lambda file: np.save(file, values))
        if former := self._former_field(key, value, scalar):
            return str(former)
        arrays = {str(number): array.values for number, array in enumerate(declared)}
        text = description(declared)
        return self._keep("field", ".npz", [*_contents(arrays), text.encode()], lambda file: write_archive(file, arrays, text))

    def _archive(self, kind: str, arrays: dict[str, Any]) -> str:
        return self._keep(kind, ".npz", _contents(arrays), lambda file: write_archive(file, arrays))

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
        return self._text("table", ".csv", "".join(",".join(map(repr, row)) + "\n" for row in rows))

    def plain(self, key: str, value: Any, depth: int = 0) -> Any:
        """The value of a dotted key, with nothing in it that JSON lacks."""
        if depth > DEEPEST:
            raise InputError(f"`{key[:60]}` nests deeper than {DEEPEST} levels. A case needs four")
        if re.fullmatch(rf"{START}(\.path)?", key) and is_field(value):
            are_paths = isinstance(value, list | tuple) and all(isinstance(own, str | os.PathLike) for own in value)
            paths = [os.fsdecode(own) for own in value] if are_paths and value else self.field(key, value)
            return {"kind": "field", "path": paths} if re.fullmatch(START, key) else paths
        if is_array(value) and key == "initial.table":
            return self._table(key, value)
        if isinstance(value, Mapping) and key == "model.data":
            arrays = {name: reals(f"{key}.{name}", own).reshape(np.shape(own)) for name, own in items(value, key)}
            return self._archive("data", arrays)
        if is_wgsl(value) and key in ("model", "model.path"):
            path = self._text("closure", ".wgsl", value)
            return {"kind": "custom", "path": path} if key == "model" else path
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, Mapping):
            prefix = f"{key}." if key else ""
            return {name: self.plain(prefix + name, own, depth + 1) for name, own in items(value, key or "case")}
        if isinstance(value, float | np.floating):
            return float(value) if math.isfinite(value) else str(float(value))
        if value is None or isinstance(value, str | int):
            return value
        if hasattr(value, "__array__"):
            return self.plain(key, np.asarray(value).tolist(), depth + 1)
        if isinstance(value, list | tuple | range):
            return [self.plain(f"{key}.{index}", own, depth + 1) for index, own in enumerate(value)]
        raise InputError(
            f"`{key}` is of type {type(value).__name__}, which no case holds. Give a number, text, list or dict"
        )

    def settings(self, settings: Settings | None) -> list[tuple[str, Any]]:
        return [(key, self.plain(key, value)) for key, value in items(settings, "settings")]

    def request(self, case: Case, settings: Settings | None) -> Request:
        changes = json.dumps(self.settings(settings))
        if isinstance(case, Mapping):
            return Request(None, json.dumps(self.plain("", case)), changes)
        return Request(as_path(case, "case"), "", changes)


@contextlib.contextmanager
def passing() -> Iterator[Inputs]:
    """Inputs that are needed only during a call."""
    with tempfile.TemporaryDirectory(prefix="whorls-") as folder:
        yield Inputs(Path(folder))


def _prune(results: Path, names: set[str]) -> None:
    """Removes those of these inputs that no case in the folder names, unless another call is at work there."""
    if names and _native.is_free(results):
        cases = [*results.glob("case.json"), *results.glob("sweep.json"), *results.glob("members/*/case.json")]
        cases += results.glob("closures/*/*/sweep.json")
        for name in names.difference(*(OWN_FILE.findall(path.read_text("utf-8")) for path in cases)):
            (results / "inputs" / name).unlink()


@contextlib.contextmanager
def kept_with(results: Path, resumes: bool) -> Iterator[Inputs]:
    """Inputs in a result folder, which keeps only those that it needs. A call that fails removes none but its own."""
    folder, was_there = results / "inputs", os.path.exists(results)
    inputs = Inputs(folder, resumes)
    doubtful = inputs.added
    try:
        yield inputs
        doubtful = {path.name for path in folder.glob("*") if OWN_FILE.fullmatch(path.name)}
    finally:
        with contextlib.suppress(OSError, ValueError):
            _prune(results, doubtful)
            # These go only if they are empty.
            for empty in [folder, results][: 1 if was_there else 2] if doubtful else []:
                empty.rmdir()
