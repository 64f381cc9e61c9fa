"""One line that says how long work is going, in a terminal or a notebook, and is then erased."""

import shutil
import sys
import time
from contextlib import suppress
from typing import Any

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
_READING_SECONDS = 2.0


class ProgressLine:
    """It draws nothing where standard error is a file or a pipe, outside a notebook."""

    def __init__(self) -> None:
        self.is_shown = True
        self._start = time.monotonic()
        self._due, self._text = self._start + _QUIET_SECONDS, "working"
        self._is_on_terminal = False
        self._display: Any = None

    def update(self, text: str | None) -> None:
        """Take the latest news, and draw it if it is time to."""
        self._text = text or self._text
        if time.monotonic() >= self._due:
            self._draw(self._text)

    def announce(self, text: str, at_once: bool) -> None:
        """Draw why there is a pause, and leave it there long enough to be read."""
        if at_once or time.monotonic() >= self._due:
            self._draw(text)
            self._due += _READING_SECONDS

    def _draw(self, news: str) -> None:
        now = time.monotonic()
        self._due, text = now + _REDRAW_SECONDS, f"{news} ({now - self._start:.0f} s)"
        if not self.is_shown:
            return
        if self._display:
            self._display.update({"text/plain": text}, raw=True)
        elif _is_in_notebook():
            display = sys.modules["IPython.display"].display
            self._display = display({"text/plain": text}, raw=True, display_id=True)
        elif _has_terminal():
            write_error(_over_the_line(text))
            self._is_on_terminal = True

    def erase(self) -> None:
        if self._display:
            self._display.update({"text/plain": ""}, raw=True)
        elif self._is_on_terminal:
            write_error(_over_the_line("") + "\r")
            self._is_on_terminal = False


def _over_the_line(text: str) -> str:
    width = shutil.get_terminal_size().columns - 1
    return f"\r{text[:width]:<{width}}"


def _is_in_notebook() -> bool:
    is_loaded = "IPython.display" in sys.modules
    return is_loaded and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def _has_terminal() -> bool:
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):  # It is missing, or closed.
        return False


def write_error(text: str) -> None:
    """Write to standard error if that can be done. A lost remark must not cost the report."""
    with suppress(AttributeError, ValueError, OSError):  # It is missing, closed or full.
        sys.stderr.write(text)
        sys.stderr.flush()
