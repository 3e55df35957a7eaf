"""The calls that filter a resolved field."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import InputError, warn
from ._inputs import PathLike, Settings, as_path, items, passing, several
from ._options import Options
from ._results import frame

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def _settings_of_coordinates(field: Any, options: Options) -> dict[str, Any]:
    """The domain of a dataset with x, y and z, and whether it lies between walls."""
    coordinates = getattr(field, "coords", {})
    if not all(axis in coordinates and coordinates[axis].ndim == 1 and coordinates[axis].size > 1 for axis in "xyz"):
        return {}
    points = [np.sort(np.asarray(coordinates[axis], float)) for axis in "xyz"]
    sides = [float(np.ptp(along)) * len(along) / (len(along) - 1) for along in points]
    x, _, z = points
    gaps = np.diff(z)
    if not np.allclose(gaps, gaps.mean(), rtol=1e-2):
        # Heights that begin above 0 leave out the walls.
        height = z[-1] + z[0] if z[0] > 0 else z[-1] - z[0]
        return {"solver": "channel", "domain": [*sides[:2], float(height)]}
    if x[0] != 0 or not np.isclose(2 * z[0], gaps.mean(), rtol=1e-2):
        return {"domain": sides}
    if not options.quiet:
        options.listener.note("only z begins half a spacing from 0, so the field is taken to lie between walls")
    return {"solver": {"kind": "channel", "bottom": "free-slip", "top": "free-slip"}, "domain": sides}


def _with_coordinates(field: Any, settings: Settings | None, options: Options) -> dict[str, Any]:
    """The user's settings, and what the field's coordinates add to those."""
    given = dict(items(settings, "settings"))
    found = _settings_of_coordinates(field, options)
    return {key: value for key, value in found.items() if not any(own.startswith(key) for own in given)} | given


def _is_whole(width: object) -> bool:
    """Whether it is a whole number that the native part can hold."""
    return isinstance(width, int | float) and width == int(width) and 0 <= width < 2**31


def apriori(
    field: Any,
    models: Any = (),
    width: int | Iterable[int] = 4,
    filter: str = "gaussian",
    settings: Settings | None = None,
    *,
    scalar: Any = None,
    save: PathLike | None = None,
    device: int | str | None = None,
    gpu_plans: bool = False,
    quiet: bool = False,
) -> pd.DataFrame:
    """Filters a resolved field, and scores closures against its exact subgrid stress, as `whorls apriori` does.

    `field` is an array, a file, or a `Run` or its folder. `models` is one closure or several, each a name, a dict or
    WGSL, and by default all. `width` is one filter width or several, in grid spacings. With a `scalar`, its flux is
    scored too. `save` names an `.npz` file for the filtered flow and the exact stress, which replaces any file of that
    name. A channel is filtered within its planes, and has a row for each of their heights `z`.
    """
    with Options(device=device, gpu_plans=gpu_plans, quiet=quiet) as options, passing() as inputs:
        closures = [inputs.plain("model", model) for model in several(models)]
        widths = inputs.plain("width", several(width))
        if not all(map(_is_whole, widths)):
            raise InputError(f"`width` cannot be {width!r}. Give whole numbers of grid spacings")
        whole_widths = [int(number) for number in widths]
        all_settings = inputs.settings(_with_coordinates(field, settings, options))
        study = json.dumps([closures, whole_widths, str(filter), all_settings])
        field_path = Path(inputs.field("field", field))
        scalar_path = None if scalar is None else Path(inputs.field("scalar", scalar))
        save_path = None if save is None else as_path(save, "save")
        header, *json_rows = json.loads(_native.apriori(field_path, scalar_path, save_path, study, options))
    rows = []
    for json_row in json_rows:
        rows.append([float("nan") if cell is None else cell for cell in json_row])
    return frame(rows, header)


def _are_alike(one: Any, other: Any) -> bool:
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-3)


def filter(
    field: Any,
    kind: str = "gaussian",
    *,
    grid: int | Iterable[int] | None = None,
    width: float | None = None,
    scalars: Mapping[str, Any] | None = None,
    settings: Settings | None = None,
    device: int | str | None = None,
    gpu_plans: bool = False,
    quiet: bool = False,
) -> xr.Dataset:
    """Takes a resolved field to a coarser grid, and returns `u`, `v`, `w` and the exact stress `tau_xx` … `tau_yz`.

    `field` is an array, a dataset, a file or a `Run`, and `kind` is gaussian, top-hat, sharp or sphere. `grid` has the
    coarse points along each periodic axis, or one count for all, and `width` is the filter's in spacings of the field.
    Either follows from the other. A channel is filtered within its planes. The scalars of a run and those of `scalars`
    come too, each with its exact flux. `settings` are keys of a case, such as `domain`, or of the field.
    """
    import xarray as xr

    with Options(device=device, gpu_plans=gpu_plans, quiet=quiet) as options, passing() as inputs:
        counts = [] if grid is None else inputs.plain("grid", several(grid))
        if not all(map(_is_whole, counts)):
            raise InputError(f"`grid` cannot be {grid!r}. Give whole numbers of points")
        plain_width = inputs.plain("width", width)
        if not isinstance(plain_width, int | float | None):
            raise InputError(f"`width` cannot be {width!r}. Give one number of grid spacings")
        files = [(name, inputs.field(f"scalars.{name}.initial", values)) for name, values in items(scalars, "scalars")]
        all_settings = inputs.settings(_with_coordinates(field, settings, options))
        study = json.dumps([str(kind), [int(count) for count in counts], plain_width, files, all_settings])
        text, data = _native.filter(Path(inputs.field("field", field)), study, options)

    about = json.loads(text)
    shape = [len(points) for points in about["coordinates"]]
    values = np.frombuffer(data, "<f8" if about["is_double"] else "<f4").reshape(-1, *shape)
    variables = {name: (["x", "y", "z"], part) for name, part in zip(about["names"], values, strict=True)}
    coordinates = dict(zip("xyz", about["coordinates"], strict=True))
    given_heights = np.sort(getattr(field, "coords", {}).get("z", coordinates["z"]))
    if len(about["widths"]) == 2 and not _are_alike(np.diff(given_heights), np.diff(coordinates["z"])):
        warn("the field was interpolated to Legendre's planes from wall to wall, so its `z` has changed")
    return xr.Dataset(variables, coordinates, {"filter": str(kind), "width": about["widths"]})
