"""The exceptions, each with the message that the command would print, and the warning."""

import inspect
import warnings


class Error(Exception):
    """Any failure of whorls. Its message names the cause and the cure."""

    __module__ = "whorls"


class InputError(Error, ValueError):
    """A mistake in a case, a table, a field or an argument."""

    __module__ = "whorls"


class DivergedError(Error):
    """The simulation blew up. The folder of a run keeps its last sound state, and `whorls.open` reads it."""

    __module__ = "whorls"


class DeviceError(Error):
    """There is no usable device, or the case does not fit it."""

    __module__ = "whorls"


class StoppedError(Error):
    """`max_wall` ended the work. Callers turn it into a warning, since there are results to return."""


class WhorlsWarning(UserWarning):
    """Something that may make a result wrong, or other than was meant."""

    __module__ = "whorls"


def warn(message: str) -> None:
    """Warns at the line of the user's that called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, WhorlsWarning, stacklevel=level)
