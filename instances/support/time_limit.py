"""The time limit, the progress line and the interruption of a long computation.

All live in the context, so that algorithms need no extra arguments: a loop calls ``checkpoint`` now
and then, and the outermost ``limited_to`` decides what that does. To a search that has something to
keep, Ctrl-C looks as if time were up, so it needs no second way to stop.
"""

import gc
import math
import numbers
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from ..errors import InputError, Undecided
from .progress import ProgressLine, write_error

_Result = TypeVar("_Result")


@dataclass
class _Run:
    """What the outermost public call shares with all the work within it."""

    line: ProgressLine
    is_interrupted: bool = False
    found: object = None


_NO_DEADLINE = math.inf, math.inf
_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=_NO_DEADLINE)
_run: ContextVar[_Run | None] = ContextVar("run", default=None)
_is_finishing: ContextVar[bool] = ContextVar("is_finishing", default=False)


@contextmanager
def limited_to(seconds: float | None, progress: bool = True) -> Iterator[None]:
    """The scope of a public call. It may be nested, and the earliest limit holds.

    Args:
        seconds: When checkpoints begin to raise ``Undecided``; None sets no new limit.
        progress: Whether work that takes over a second shows a line in a terminal or a notebook.

    Raises:
        KeyboardInterrupt: From the outermost scope, after Ctrl-C within ``interruptible``. It has
            the attributes of the ``Undecided`` that a time limit would have given, and ``found``.
    """
    deadline = _deadline.get()
    if seconds is not None:
        if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds > 0:
            raise InputError(f"the time limit is {seconds!r}; give a positive number of seconds")
        deadline = min(deadline, (time.monotonic() + float(seconds), float(seconds)))
    outer = _run.get()
    run = outer or _Run(ProgressLine())
    was_shown, run.line.is_shown = run.line.is_shown, run.line.is_shown and bool(progress)
    deadline_token, run_token = _deadline.set(deadline), _run.set(run)
    try:
        yield
    except Exception as stop:
        if outer or not run.is_interrupted:
            raise
        raise _interruption(run, stop) from (None if isinstance(stop, Undecided) else stop)
    else:
        if not outer and run.is_interrupted:
            raise _interruption(run, None)
    finally:
        _deadline.reset(deadline_token)
        _run.reset(run_token)
        run.line.is_shown = was_shown
        if not outer:
            run.line.erase()


def _interruption(run: _Run, stop: Exception | None) -> KeyboardInterrupt:
    interrupt = KeyboardInterrupt(str(stop)) if isinstance(stop, Undecided) else KeyboardInterrupt()
    vars(interrupt).update({"found": run.found} | (vars(stop) if stop else {}))
    return interrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """Let the first Ctrl-C end the time, as a limit does. A second one ends the work at once."""
    with limited_to(None):
        run, is_main = _run.get(), threading.current_thread() is threading.main_thread()
        # A program that has its own handler keeps it.
        is_ours = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if run is None or run.is_interrupted or not is_ours:
            yield
            return

        def stop(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            run.is_interrupted = True

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def keep(found: _Result) -> _Result:
    """Make this the ``found`` of the KeyboardInterrupt, should one end the call, and return it."""
    if run := _run.get():
        run.found = found
    return found


def was_interrupted() -> bool:
    """Whether the time ended by Ctrl-C."""
    run = _run.get()
    return run is not None and run.is_interrupted


def seconds_left() -> float:
    """The time until the limit; infinite where there is none, and 0 after Ctrl-C."""
    if was_interrupted() and not _is_finishing.get():
        return 0
    return _deadline.get()[0] - time.monotonic()


def without_time_limit(function: Callable[..., _Result], *arguments: Any, **more: Any) -> _Result:
    """For what has been found in time, and is worth the time that it takes to check and report."""
    deadline_token, finishing_token = _deadline.set(_NO_DEADLINE), _is_finishing.set(True)
    try:
        return function(*arguments, **more)
    finally:
        _deadline.reset(deadline_token)
        _is_finishing.reset(finishing_token)


def checkpoint(progress: str | None = None) -> None:
    """Stop here if time is up; otherwise show ``progress`` where someone is watching."""
    if seconds_left() <= 0:
        if was_interrupted():
            raise Undecided("Ctrl-C came before a proof was found")
        raise Undecided(
            f"the time limit of {_deadline.get()[1]:g} s passed before a proof was found; "
            "allow more time"
        )
    if run := _run.get():
        run.line.update(progress)


def announce(text: str, at_once: bool = True) -> None:
    """Show why there is a pause, in work that must not be stopped."""
    if run := _run.get():
        run.line.announce(text, at_once)


def tell(text: str) -> None:
    """Write a line to standard error, in place of the progress line."""
    if run := _run.get():
        run.line.erase()
    write_error(f"{text}\n")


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
