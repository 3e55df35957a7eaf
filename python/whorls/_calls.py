"""The calls that do a command's work."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import DivergedError, InputError, StoppedError, warn
from ._inputs import Case, Inputs, PathLike, Settings, as_path, items, kept_with, passing, several, variations
from ._options import Options
from ._results import Calibration, Run, Scores, Sweep, frame, open_calibration, open_run, open_sweep
from ._workers import Workers

if TYPE_CHECKING:
    import pandas as pd


def _folder(case: Case, settings: Settings | None, out: PathLike | None) -> Path:
    """The folder `out`, or else the default one, which is called after the case."""
    if out is not None:
        return as_path(out, "out")
    # Only the name matters here, so the case's arrays are not written to files.
    named_case = {"name": case.get("name")} if isinstance(case, Mapping) else case
    with passing() as inputs:
        name_setting = {key: value for key, value in items(settings, "settings") if key == "name"}
        return _native.default_folder(inputs.request(named_case, name_setting))


def _fit_ranges(inputs: Inputs, fit: Mapping[str, tuple[float, float]]) -> list[str]:
    """Each fitted key as the command takes it: KEY=LOW:HIGH."""
    ranges = []
    for key, bounds in items(fit, "fit"):
        plain_bounds = inputs.plain("fit", several(bounds))
        text = ":".join(str(bound) for bound in plain_bounds)
        ranges.append(f"{key}={text}")
    return ranges


def _shard_text(shard: str | None) -> str | None:
    return None if shard is None else str(shard)


@contextlib.contextmanager
def _on_workers(executor: Any, options: Options) -> Iterator[None]:
    """Within it, a call with these options hands its batches to the executor, if there is one."""
    if executor is None:
        yield
        return
    keywords = {name: getattr(options, name) for name in ("device", "require_gpu", "gpu_plans", "memory")}
    options.workers = workers = Workers(executor, keywords)
    try:
        yield
    finally:
        workers.finish()


def run(
    case: Case,
    out: PathLike | None = None,
    settings: Settings | None = None,
    *,
    resume: bool = False,
    force: bool = False,
    max_wall: float | str | None = None,
    device: int | str | None = None,
    require_gpu: bool = False,
    gpu_plans: bool = False,
    memory: int | str | None = None,
    quiet: bool = False,
) -> Run:
    """Runs one simulation into the folder `out`, by default `runs/NAME`, and returns its results.

    `case` is a built-in name, a path or a dict, and `settings` changes its dotted keys. A start or a spectrum may be an
    array, and a closure a string of WGSL. The other arguments are the options of `whorls run`, and `max_wall` is in
    seconds unless it has a unit. Ctrl-C writes a checkpoint, from which `resume=True` goes on.
    """
    folder = _folder(case, settings, out)
    options = Options(
        device=device,
        require_gpu=require_gpu,
        gpu_plans=gpu_plans,
        memory=memory,
        resume=resume,
        force=force,
        max_wall=max_wall,
        quiet=quiet,
    )
    try:
        with options, kept_with(folder, resume) as inputs:
            _native.run(inputs.request(case, settings), folder, options)
    except StoppedError as stop:
        warn(str(stop))
    return open_run(folder)


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    out: PathLike | None = None,
    settings: Settings | None = None,
    *,
    shard: str | None = None,
    executor: Any = None,
    resume: bool = False,
    force: bool = False,
    max_wall: float | str | None = None,
    device: int | str | None = None,
    require_gpu: bool = False,
    gpu_plans: bool = False,
    memory: int | str | None = None,
    quiet: bool = False,
) -> Sweep:
    """Runs every combination of the values in `vary`, in which the last key changes fastest, and returns the results.

    The arguments are those of `run`, and `shard` is written as for `whorls sweep`, such as "0/4". Members that diverge
    get a warning, and are marked in the column `status` of the results. With an `executor` of concurrent.futures, or a
    client of Dask, its workers run the batches. They must share the folder, and take their machine's GPUs in turn.
    """
    folder = _folder(case, settings, out)
    options = Options(
        device=device,
        require_gpu=require_gpu,
        gpu_plans=gpu_plans,
        memory=memory,
        resume=resume,
        force=force,
        max_wall=max_wall,
        quiet=quiet,
    )
    if not items(vary, "vary"):
        raise InputError("`vary` is empty. Give a key and its values, such as {'initial.seed': range(8)}")
    try:
        with options, kept_with(folder, resume) as inputs, _on_workers(executor, options):
            varied = variations(inputs, vary)
            request = inputs.request(case, settings)
            _native.sweep(request, varied, folder, _shard_text(shard), options)
    except (StoppedError, DivergedError) as partial:
        warn(str(partial))
    return open_sweep(folder)


def _as_loss(loss: Callable[[Run], Any]) -> Callable[[Path], list[float] | float]:
    """Wraps the user's loss, which takes a `Run`, for the native part, which passes a folder."""

    def measure(folder: Path) -> list[float] | float:
        values = np.ma.asarray(loss(open_run(folder)))
        if values.dtype.kind not in "fiu" or values.size == 0:
            raise InputError(f"the loss gave {values!r:.60}. Return a number, or an array of residuals")
        if values.count() == 0:
            return float("nan")
        if values.ndim == 0:
            return float(values)
        # A masked residual counts for nothing. The sum of the squares becomes the mean square of the others.
        residuals = values.filled(0).ravel()
        return list(residuals / np.sqrt(values.count()))

    return measure


def calibrate(
    case: Case,
    fit: Mapping[str, tuple[float, float]],
    out: PathLike | None = None,
    settings: Settings | None = None,
    *,
    target: PathLike | None = None,
    loss: Callable[[Run], Any] | None = None,
    vary: Mapping[str, Iterable[int]] | None = None,
    trials: int | None = None,
    generations: int | None = None,
    executor: Any = None,
    resume: bool = False,
    force: bool = False,
    max_wall: float | str | None = None,
    device: int | str | None = None,
    require_gpu: bool = False,
    gpu_plans: bool = False,
    memory: int | str | None = None,
    quiet: bool = False,
) -> Calibration:
    """Fits each key of `fit` within its range (low, high), as `whorls calibrate` does, and returns the results.

    The aim is the case's reference data, or the run in `target`, or else a small `loss`. That function takes a `Run`,
    and gives one number or an array of residuals. `vary` lists the seeds that every trial runs, and `executor` is as
    for `sweep`.
    """
    folder = _folder(case, settings, out)
    options = Options(
        device=device,
        require_gpu=require_gpu,
        gpu_plans=gpu_plans,
        memory=memory,
        resume=resume,
        force=force,
        max_wall=max_wall,
        quiet=quiet,
    )
    try:
        with options, kept_with(folder, resume) as inputs, _on_workers(executor, options):
            plan = {
                "fit": _fit_ranges(inputs, fit),
                "vary": variations(inputs, vary),
                "target": None if target is None else str(as_path(target, "target")),
                **inputs.plain("swarm", {"trials": trials, "generations": generations}),
            }
            request = inputs.request(case, settings)
            measure = None if loss is None else _as_loss(loss)
            _native.calibrate(request, json.dumps(plan), folder, measure, options)
    except StoppedError as stop:
        warn(str(stop))
    return open_calibration(folder)


def score(
    models: Any,
    out: PathLike = "runs/score",
    settings: Settings | None = None,
    *,
    flows: str | Iterable[str] = (),
    vary: Mapping[str, Iterable[Any]] | None = None,
    shard: str | None = None,
    executor: Any = None,
    resume: bool = False,
    force: bool = False,
    max_wall: float | str | None = None,
    device: int | str | None = None,
    require_gpu: bool = False,
    gpu_plans: bool = False,
    memory: int | str | None = None,
    quiet: bool = False,
) -> Scores:
    """Runs closures on the standard `flows`, and ranks them among the library's, as `whorls score` does.

    `models` is one closure or several, each a name, a path, a dict or WGSL. A dict may have a `name` for its row of the
    table. By default all five flows are run. `executor` is as for `sweep`.
    """
    folder = as_path(out, "out")
    options = Options(
        device=device,
        require_gpu=require_gpu,
        gpu_plans=gpu_plans,
        memory=memory,
        resume=resume,
        force=force,
        max_wall=max_wall,
        quiet=quiet,
    )
    closures = several(models)
    if not closures:
        raise InputError("`models` is empty. Give a closure, or call library_scores()")
    try:
        with options, kept_with(folder, resume) as inputs, _on_workers(executor, options):
            plan = {
                "models": [inputs.plain("model", model) for model in closures],
                "flows": inputs.plain("flows", several(flows)),
                "settings": inputs.settings(settings),
                "vary": variations(inputs, vary),
            }
            _native.score(json.dumps(plan), folder, _shard_text(shard), options)
    except StoppedError as stop:
        warn(str(stop))
    return Scores(folder)


def _score_cell(column: str, text: str) -> str | float:
    if column in ("model", "source", "status"):
        return text
    return float(text or "nan")


def library_scores(flows: str | Iterable[str] = ()) -> pd.DataFrame:
    """The scores that ship with whorls, on these flows or on all five. It needs no device."""
    names = [str(flow) for flow in several(flows)]
    header, *text_rows = json.loads(_native.library_scores(names))
    rows = []
    for text_row in text_rows:
        rows.append([_score_cell(column, text) for column, text in zip(header, text_row)])
    return frame(rows, header)


def devices() -> pd.DataFrame:
    """The adapters, the best first. The index of a row, or part of its name, serves as `device` in the other calls."""
    with Options() as options:
        rows = json.loads(_native.devices(options))
        return frame(rows, ["name", "backend", "driver", "software", "f64", "memory"])
