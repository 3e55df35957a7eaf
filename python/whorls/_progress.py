"""Shows what a call has to say: a bar in a notebook or a terminal, and an occasional plain line elsewhere."""

import html
import shutil
import sys
import time
from typing import Any

from ._errors import warn

# The least number of seconds between two updates of a bar, and between two plain lines.
BAR_INTERVAL = 0.2
LINE_INTERVAL = 20.0
BAR_CELLS = 20


def _notebook() -> Any:
    """IPython's module for displays, if this is a notebook's kernel."""
    if "IPython" not in sys.modules:
        return None
    shell = sys.modules["IPython"].get_ipython()
    return sys.modules.get("IPython.display") if hasattr(shell, "kernel") else None


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


class Listener:
    """The native part calls `warning`, `note` and `progress`, on the caller's thread."""

    def __init__(self) -> None:
        self._notebook = _notebook()
        self._has_bar = self._notebook is not None or (sys.stderr is not None and sys.stderr.isatty())
        self._due = time.monotonic() + (0.0 if self._has_bar else LINE_INTERVAL)
        self._display: Any = None
        self._width = 0

    def warning(self, text: str) -> None:
        self.clear()
        warn(text)

    def note(self, text: str) -> None:
        self.clear()
        _write(f"note: {text}\n")

    def progress(self, done: float, text: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (BAR_INTERVAL if self._has_bar else LINE_INTERVAL)
        done = min(done, 1.0) if done > 0 else 0.0
        text = f"{100 * done:3.0f} %  {text}"
        if self._notebook is not None:
            bar = f'<progress value="{done:.3f}"></progress> {html.escape(text)}'
            self._show({"text/html": bar, "text/plain": text})
        elif self._has_bar:
            self._draw_in_terminal(done, text)
        else:
            _write(f"{text.strip()}\n")

    def _draw_in_terminal(self, done: float, text: str) -> None:
        filled = "#" * round(BAR_CELLS * done)
        bar = filled.ljust(BAR_CELLS, "-")
        # A line that wrapped could not be drawn over.
        room = shutil.get_terminal_size().columns - 1
        line = f"[{bar}] {text}"[:room]
        _write("\r" + line.ljust(self._width))
        self._width = len(line)

    def _show(self, forms: dict[str, str]) -> None:
        if self._display is None:
            self._display = self._notebook.display(forms, raw=True, display_id=True)
        else:
            self._display.update(forms, raw=True)

    def clear(self) -> None:
        """Takes the bar away."""
        if self._display is not None:
            self._show({"text/plain": ""})
        elif self._width:
            _write("\r" + " " * self._width + "\r")
            self._width = 0
