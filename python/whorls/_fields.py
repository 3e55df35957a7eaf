"""Puts arrays, with all that they declare of their axes, into the form in which the native reader takes them."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError

#: The attributes of the CF conventions that the reader heeds.
PACKING = (
    "scale_factor",
    "add_offset",
    "_FillValue",
    "missing_value",
    "valid_range",
    "valid_min",
    "valid_max",
    "_Unsigned",
)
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
    """Whether it is a variable of netCDF4, which need not be installed."""
    return hasattr(value, "ncattrs") and hasattr(value, "dimensions") and hasattr(value, "group")


def reals(key: str, value: Any) -> NDArray[Any]:
    """The values in C order and as f32 or f64, so that equal values give one file.

    Masked values become NaN, which is refused later.
    """
    try:
        array = np.ma.asarray(value[...] if _is_netcdf(value) else value)
    except (ValueError, TypeError, RecursionError) as cause:
        raise InputError(f"`{key}` is no array: its parts differ in shape, or are no numbers") from cause
    if array.dtype.kind not in "fiub":
        raise InputError(f"`{key}` holds values of type {array.dtype}. Give an array of real numbers")
    is_single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    floats = array.astype("<f4" if is_single else "<f8", copy=False)
    return np.ascontiguousarray(np.ma.filled(floats, np.nan))


def _dimensions(value: Any) -> list[str]:
    """The names of the axes of a netCDF4 or xarray variable. A plain array has none."""
    if _is_netcdf(value):
        return [str(name) for name in value.dimensions]
    if hasattr(value, "coords"):
        return [str(name) for name in value.dims]
    return []


def _coordinates(value: Any) -> list[Any]:
    """The coordinate of each dimension, or None where it has none in numbers."""
    if _is_netcdf(value):
        known = value.group().variables
        names = value.dimensions
    elif hasattr(value, "coords"):
        known = value.coords
        names = value.dims
    else:
        return []
    coordinates = []
    for name in names:
        # Looked up under a dimension that has none, xarray would make up a coordinate.
        has_numbers = name in list(known) and np.dtype(known[name].dtype).kind in "fiu"
        coordinates.append(known[name] if has_numbers else None)
    return coordinates


def _attributes(key: str, value: Any) -> dict[str, Any]:
    """Those of the array's attributes that the reader must heed, as text or as lists of finite numbers."""
    heeded: tuple[str, ...]
    # netCDF4 has unpacked its values, and xarray keeps the attributes of a packing only where it has not.
    if _is_netcdf(value):
        given = vars(value)
        heeded = DIRECTION
    else:
        given = getattr(value, "attrs", {})
        heeded = DIRECTION + PACKING
    attributes = {}
    for attribute in heeded:
        if isinstance(given.get(attribute), str):
            attributes[attribute] = given[attribute]
        elif attribute in given and attribute in PACKING:
            numbers = reals(f"{key}: {attribute}", given[attribute]).ravel()
            attributes[attribute] = numbers[np.isfinite(numbers)].tolist()
    return attributes


def _declare(key: str, name: str, value: Any) -> Declared:
    values = reals(key, value)
    attributes = _attributes(key, value)
    is_packed = any(attribute in PACKING for attribute in attributes)
    stored = value.dtype if is_packed else values.dtype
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
            scale_name = f"{declared.name}/{dimension}"
            coordinates.append(_declare(key, scale_name, coordinate))
            declared.scales.append(scale_name)
    return fields + coordinates


def _could_be_coordinate(value: Any) -> bool:
    return np.ndim(value) == 1 and np.asarray(value).dtype.kind in "fiu"


def _needed(arrays: Mapping[Any, Any], scalar: str | None) -> dict[str, Any]:
    """Of a dataset's arrays, those that the reader will take, or all where it must be told."""
    named = {str(name): value for name, value in arrays.items()}
    listing = [(name, list(np.shape(value)), _dimensions(value)) for name, value in named.items()]
    chosen = _native.chosen_arrays(listing, scalar)
    fields = chosen or [name for name, value in named.items() if np.ndim(value) >= 3]
    coordinates = [name for name, value in named.items() if _could_be_coordinate(value)]
    return {name: named[name] for name in fields + coordinates}


def is_dataset(value: object) -> bool:
    """Whether it is a collection of named arrays, and no section of a case."""
    if not isinstance(value, Mapping) or "kind" in value or "path" in value:
        return False
    return hasattr(value, "data_vars") or any(getattr(entry, "ndim", 0) >= 3 for entry in value.values())


def declarations(key: str, value: Any, scalar: str | None) -> list[Declared] | None:
    """The arrays of the velocity or of this scalar, and their coordinates.

    None for a plain array, or a list of them.
    """
    if is_dataset(value):
        arrays = getattr(value, "data_vars", value)
        return _with_coordinates(key, _needed(arrays, scalar))
    is_three_components = scalar is None and isinstance(value, list | tuple) and len(value) == 3
    if is_three_components and any(_dimensions(component) for component in value):
        return _with_coordinates(key, dict(zip("uvw", value, strict=True)))
    if _dimensions(value):
        return _with_coordinates(key, {scalar or "velocity": value})
    return None


def description(arrays: list[Declared]) -> str:
    """What `src/files/fields/formats/numpy.rs` reads from an archive whose arrays are numbered."""
    described = {}
    for number, array in enumerate(arrays):
        described[str(number)] = {
            "name": array.name,
            "dimensions": array.dimensions,
            "scales": array.scales,
            "stored": [array.stored.kind, array.stored.itemsize],
            "attributes": array.attributes,
        }
    return json.dumps(described)


def write_archive(file: BinaryIO, arrays: Mapping[str, NDArray[Any]], declared: str | None = None) -> None:
    """As `numpy.savez`, which would take some names for its own arguments."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
        if declared is not None:
            archive.writestr(zipfile.ZipInfo("declared.json"), declared)


def hashed_name(scalar: str | None) -> str:
    """The name that enters the hash of a plain array. If it changed, stored runs would not find their files."""
    if scalar in ("x", "y", "z", "file", "allow_pickle"):
        return "field"
    return scalar or "velocity"


def _in_xyz_order(array: Any) -> Any:
    """The array with its axes in the order x, y, z if they have those names, and otherwise as it is."""
    names = sorted(getattr(array, "dims", ()), key=str)
    axes = [str(name).removesuffix("_face") for name in names]
    return array.transpose(*names) if axes == ["x", "y", "z"] else array


def former_arrays(key: str, value: Any, scalar: str | None) -> dict[str, NDArray[Any]]:
    """What 0.2.0 made of an xarray object. Its file is named after these, and a run that it began must find it."""
    if hasattr(value, "data_vars"):
        value = value[scalar] if scalar else [value[name] for name in "uvw"]
    is_listed = isinstance(value, list | tuple)
    first = value[0] if is_listed else value
    coordinates = getattr(first, "coords", {})
    arrays = {}
    for axis in "xyz":
        if axis in coordinates and coordinates[axis].ndim == 1:
            arrays[axis] = reals(key, coordinates[axis])
    ordered = [_in_xyz_order(component) for component in value] if is_listed else _in_xyz_order(value)
    arrays[hashed_name(scalar)] = reals(key, ordered)
    return arrays
