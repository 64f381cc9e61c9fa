"""The command line. ``main`` turns every outcome into an exit status and at most one line.

Start with ``dispatch``, which finds the module in ``commands``. This file imports next to nothing,
so that Ctrl-C is handled from the first moment.
"""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import TextIO

BAD_INPUT, UNDECIDED, FAULT, INTERRUPTED, BROKEN_PIPE = 2, 3, 4, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    try:
        if argv is None and sys.orig_argv[1:3] != ["-X", "utf8"]:
            _restart_if_garbled()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # A label must not crash a report.
        status, message = _print(*_run(sys.argv[1:] if argv is None else argv)), ""
    except BaseException as error:
        status, message = _explain(error)
    try:
        if sys.stderr:
            print(
                f"bbranching: {message}\n" if message else "", end="", file=sys.stderr, flush=True
            )
    except OSError:
        _discard(sys.stderr)
    return status


def _run(words: Sequence[str]) -> tuple[int, str]:
    with _interrupts_deferred():
        from bbranching.cli.dispatch import run

    return run(words)


def _restart_if_garbled() -> None:
    """In an ASCII locale, a label such as Zürich on the command line would match none in a file."""
    if sys.getfilesystemencoding() == "ascii" and not all(map(str.isascii, sys.argv[1:])):
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


@contextlib.contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """NumPy, if interrupted while it loads, reports a broken installation."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def _print(status: int, text: str) -> int:
    from bbranching.instances import InputError

    try:
        print(text, end="\n" if text else "", flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):  # Whoever was reading has left.
            return BROKEN_PIPE
        raise InputError(f"cannot write the report: {error.strerror}; send it elsewhere") from None
    return status


def _discard(stream: TextIO) -> None:
    """Python flushes a stream again at exit, where a failure would change the status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _explain(error: BaseException) -> tuple[int, str]:
    cause: BaseException | None = error
    while cause:  # A library that is being imported may wrap the interrupt.
        if isinstance(cause, KeyboardInterrupt):
            return INTERRUPTED, f"interrupted: {cause}" if cause.args else "interrupted"
        cause = cause.__cause__ or cause.__context__
    if not isinstance(error, Exception):
        raise error
    import traceback

    from bbranching.instances import Fault, InputError, Undecided

    if isinstance(error, InputError):
        return BAD_INPUT, f"error: {error}"
    if isinstance(error, Undecided):
        return UNDECIDED, f"undecided: {error}"
    if isinstance(error, MemoryError):
        return UNDECIDED, "undecided: out of memory; try a smaller instance"
    if isinstance(error, BrokenPipeError):
        return BROKEN_PIPE, ""
    if not isinstance(error, Fault):
        with contextlib.suppress(OSError):
            traceback.print_exception(error)
    return FAULT, f"a fault of ours, so nothing is claimed: {error}"
