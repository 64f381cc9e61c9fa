"""The time limit and the progress line of a long computation.

Both live in the context, so that algorithms need no extra arguments: a loop calls
``checkpoint`` now and then, and the front doors decide what that does.
"""

import gc
import math
import numbers
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from ..errors import InputError, Undecided

_Result = TypeVar("_Result")

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2


class _ProgressLine:
    def __init__(self) -> None:
        self.due = time.monotonic() + _QUIET_SECONDS
        self.drawn = False

    def draw(self, text: str) -> None:
        if time.monotonic() >= self.due:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:width]:<{width}}", end="", file=sys.stderr, flush=True)
            self.due, self.drawn = time.monotonic() + _REDRAW_SECONDS, True

    def erase(self) -> None:
        if self.drawn:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
            self.drawn = False


_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))
_line: ContextVar[_ProgressLine | None] = ContextVar("line", default=None)


@contextmanager
def limited_to(seconds: float | None) -> Iterator[None]:
    """Make checkpoints raise ``Undecided`` after so many seconds; None sets no new limit."""
    if seconds is None:
        yield
        return
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds > 0:
        raise InputError(f"the time limit is {seconds!r}; give a positive number of seconds")
    token = _deadline.set(min(_deadline.get(), (time.monotonic() + float(seconds), float(seconds))))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    """The time until the limit; infinite where there is none."""
    return _deadline.get()[0] - time.monotonic()


def without_time_limit(function: Callable[..., _Result], *arguments: Any, **more: Any) -> _Result:
    """For what has been found in time, and is worth the time that it takes to check and report."""
    token = _deadline.set((math.inf, math.inf))
    try:
        return function(*arguments, **more)
    finally:
        _deadline.reset(token)


def checkpoint(progress: str | None = None) -> None:
    """Stop here if time is up; otherwise show ``progress`` where someone is watching."""
    if seconds_left() <= 0:
        raise Undecided(
            f"the time limit of {_deadline.get()[1]:g} s passed before a proof was found; "
            "allow more time"
        )
    line = _line.get()
    if line and progress:
        line.draw(progress)


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Let checkpoints draw one line on standard error, if that is a terminal."""
    line = _ProgressLine() if _on_terminal() else None
    token = _line.set(line)
    try:
        yield
    finally:
        _line.reset(token)
        if line:
            line.erase()


def announce(text: str) -> None:
    """Tell a person at a terminal why there is about to be a pause."""
    if _on_terminal():
        tell(text)


def tell(text: str) -> None:
    """Write a line to standard error, in place of the progress line."""
    if line := _line.get():
        line.erase()
    if sys.stderr is not None:
        print(text, file=sys.stderr, flush=True)


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would rescan millions of fresh rows again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
