"""The options that the calls share with the command, as the native part takes them."""

from __future__ import annotations

import functools
import math
import numbers
import os
import sys
from datetime import timedelta
from typing import TYPE_CHECKING

from . import _native
from ._progress import Listener

if TYPE_CHECKING:
    from typing_extensions import Self


@functools.cache
def prepare_drivers() -> None:
    """Sets the variables that the drivers read, which the native part may not do in a process with threads."""
    os.environ.update(_native.driver_variables())
    # Without a desktop session, Mesa's device-selection layer prints errors as it looks for one.
    if sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")


def _text(value: object, unit: str = "") -> str | None:
    """An option as it is written on the command line, or None if it is absent or infinite. A number gets the `unit`."""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if value is None or value == math.inf:
        return None
    if isinstance(value, numbers.Real):
        return f"{value}{unit}"
    return f"{value}"


class Options:
    """Used with `with`, which takes the bar away at the end."""

    def __init__(
        self,
        *,
        device: int | str | None = None,
        require_gpu: bool = False,
        gpu_plans: bool = False,
        memory: int | str | None = None,
        resume: bool = False,
        force: bool = False,
        max_wall: float | str | None = None,
        quiet: bool = False,
    ) -> None:
        prepare_drivers()
        self.device = _text(device)
        self.memory = _text(memory)
        self.max_wall = _text(max_wall, "s")
        self.require_gpu = bool(require_gpu)
        self.resume = bool(resume)
        self.force = bool(force)
        self.quiet = bool(quiet)
        self.gpu_plans = bool(gpu_plans)
        self.listener = Listener()
        #: If there are any, they run the batches.
        self.workers: object = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.listener.clear()
