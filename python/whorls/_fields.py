"""Puts arrays, with all that they declare of their axes, into the form in which the one reader takes them from Python."""

import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError

#: The attributes of the CF conventions that the reader heeds.
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "valid_range", "valid_min", "valid_max", "_Unsigned")
DIRECTION = ("axis", "positive")


@dataclass
class Declared:
    """An array with its name, the names of its axes, and those of their coordinates."""

    name: str
    values: NDArray[Any]
    stored: np.dtype[Any]
    dimensions: list[str] = field(default_factory=list)
    scales: list[str | None] = field(default_factory=list)
    attributes: dict[str, Any] = field(default_factory=dict)


def _is_netcdf(value: Any) -> bool:
    return hasattr(value, "ncattrs") and hasattr(value, "dimensions") and hasattr(value, "group")


def reals(key: str, value: Any) -> NDArray[Any]:
    """In C order and as f32 or f64, so that equal values give one file. Masked values become NaN, which is refused later."""
    try:
        array = np.ma.asarray(value[...] if _is_netcdf(value) else value)
    except (ValueError, TypeError, RecursionError) as cause:
        raise InputError(f"`{key}` is no array: its parts differ in shape, or are no numbers") from cause
    if array.dtype.kind not in "fiub":
        raise InputError(f"`{key}` holds values of type {array.dtype}. Give an array of real numbers")
    is_single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return np.ascontiguousarray(np.ma.filled(array.astype("<f4" if is_single else "<f8", copy=False), np.nan))


def _dimensions(value: Any) -> list[str]:
    names = value.dimensions if _is_netcdf(value) else value.dims if hasattr(value, "coords") else ()
    return [str(name) for name in names]


def _coordinates(value: Any) -> Iterator[Any]:
    """That of each dimension, or None where it has none in numbers."""
    known = value.group().variables if _is_netcdf(value) else value.coords
    for name in value.dimensions if _is_netcdf(value) else value.dims:
        # Looked up under a dimension that has none, xarray would make up a coordinate.
        coordinate = known[name] if name in list(known) else None
        yield coordinate if coordinate is not None and np.dtype(coordinate.dtype).kind in "fiu" else None


def _declare(key: str, name: str, value: Any) -> Declared:
    values = reals(key, value)
    # netCDF4 has unpacked its values, and xarray keeps the attributes of a packing only where it has not.
    given = vars(value) if _is_netcdf(value) else getattr(value, "attrs", {})
    attributes = {}
    for attribute in DIRECTION if _is_netcdf(value) else DIRECTION + PACKING:
        if isinstance(given.get(attribute), str):
            attributes[attribute] = given[attribute]
        elif attribute in given and attribute in PACKING:
            numbers = reals(f"{key}: {attribute}", given[attribute]).ravel()
            attributes[attribute] = numbers[np.isfinite(numbers)].tolist()
    stored = value.dtype if attributes.keys() & set(PACKING) else values.dtype
    return Declared(name, values, stored, _dimensions(value), attributes=attributes)


def _with_coordinates(key: str, arrays: Mapping[str, Any]) -> list[Declared]:
    fields = [_declare(key, name, value) for name, value in arrays.items()]
    coordinates: list[Declared] = []
    for declared, value in zip(fields, arrays.values(), strict=True):
        for dimension, coordinate in zip(declared.dimensions, _coordinates(value), strict=False):
            if coordinate is None:
                declared.scales.append(None)
                continue
            # Arrays may differ in the coordinates of one dimension, so each gets its own.
            coordinates.append(_declare(key, f"{declared.name}/{dimension}", coordinate))
            declared.scales.append(coordinates[-1].name)
    return fields + coordinates


def _needed(arrays: Mapping[Any, Any], scalar: str | None) -> dict[str, Any]:
    """Of a dataset's arrays, those that the reader will take, or all where it must be told."""
    named = {str(name): value for name, value in arrays.items()}
    listing = [(name, list(np.shape(value)), _dimensions(value)) for name, value in named.items()]
    chosen = _native.chosen_arrays(listing, scalar)
    lines = [name for name, value in named.items() if np.ndim(value) == 1 and np.asarray(value).dtype.kind in "fiu"]
    fields = chosen or [name for name, value in named.items() if np.ndim(value) >= 3]
    return {name: named[name] for name in fields + lines}


def is_dataset(value: object) -> bool:
    """Whether it is a collection of named arrays, and no section of a case."""
    if not isinstance(value, Mapping) or "kind" in value or "path" in value:
        return False
    return hasattr(value, "data_vars") or any(getattr(own, "ndim", 0) >= 3 for own in value.values())


def declarations(key: str, value: Any, scalar: str | None) -> list[Declared] | None:
    """The arrays of the velocity or of this scalar, and their coordinates. None for a plain array, or a list of them."""
    if is_dataset(value):
        return _with_coordinates(key, _needed(getattr(value, "data_vars", value), scalar))
    if isinstance(value, list | tuple) and len(value) == 3 and scalar is None and any(map(_dimensions, value)):
        return _with_coordinates(key, dict(zip("uvw", value, strict=True)))
    return _with_coordinates(key, {scalar or "velocity": value}) if _dimensions(value) else None


def description(arrays: list[Declared]) -> str:
    """What `src/import/formats/numpy.rs` reads from an archive whose arrays are numbered."""

    def describe(array: Declared) -> dict[str, Any]:
        stored = [array.stored.kind, array.stored.itemsize]
        names = {"name": array.name, "dimensions": array.dimensions, "scales": array.scales}
        return names | {"stored": stored, "attributes": array.attributes}

    return json.dumps({str(number): describe(array) for number, array in enumerate(arrays)})


def write_archive(file: BinaryIO, arrays: Mapping[str, NDArray[Any]], declared: str | None = None) -> None:
    """As `numpy.savez`, which would take some names for its own arguments."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
        if declared is not None:
            archive.writestr(zipfile.ZipInfo("declared.json"), declared)


def hashed_name(scalar: str | None) -> str:
    """The name that enters the hash of a plain array. It must not change, or stored runs would not find their files."""
    return "field" if scalar in ("x", "y", "z", "file", "allow_pickle") else scalar or "velocity"


def former_arrays(key: str, value: Any, scalar: str | None) -> dict[str, NDArray[Any]]:
    """What 0.2.0 made of an xarray object. Its file is named after these, and a run that it began must find it again."""

    def in_order(array: Any) -> Any:
        names = sorted(getattr(array, "dims", ()), key=str)
        is_named = [str(name).removesuffix("_face") for name in names] == ["x", "y", "z"]
        return array.transpose(*names) if is_named else array

    if hasattr(value, "data_vars"):
        value = value[scalar] if scalar else [value[own] for own in "uvw"]
    is_listed = isinstance(value, list | tuple)
    known = getattr(value[0] if is_listed else value, "coords", {})
    arrays = {axis: reals(key, known[axis]) for axis in "xyz" if axis in known and known[axis].ndim == 1}
    return arrays | {hashed_name(scalar): reals(key, list(map(in_order, value)) if is_listed else in_order(value))}
