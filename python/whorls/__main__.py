"""The `whorls` command, which `python -m whorls` runs too."""

import os
import signal
import sys
from typing import NoReturn

from . import _native
from ._options import prepare_drivers


def main() -> NoReturn:
    """Runs the command with this process's arguments, and ends the process with its exit code."""
    # The command catches the signals that it can use, and Python would not hear the others until it had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    prepare_drivers()
    code = _native.command_line(["whorls", *sys.argv[1:]])
    # Some drivers crash in their exit handlers, which would hide the code. The command has flushed all that it wrote.
    os._exit(code)


if __name__ == "__main__":
    main()
