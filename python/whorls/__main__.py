"""The `whorls` command, which `python -m whorls` runs too."""

import signal
import sys

from . import _native
from ._options import quieten_mesa


def main() -> int:
    """Runs the command with this process's arguments, and returns its exit code."""
    # The command catches the signals that it can use, and Python would not hear the others until it had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    quieten_mesa()
    return _native.command_line(["whorls", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
