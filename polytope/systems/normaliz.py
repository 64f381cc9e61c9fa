"""Exact hulls and lattice points from Normaliz, which runs in a child process.

Normaliz holds the interpreter while it computes, so no time limit could reach it in ours. A child
can be killed at any moment. It is kept from call to call, since a TDI test makes thousands.
"""

import contextlib
import functools
import importlib.util
import os
import pickle
import selectors
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...instances.errors import Fault, InputError, Undecided
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector, dot, rank

_POLL_SECONDS = 0.05
_own = threading.local()


class NotInstalled(InputError):
    """The extra that brings Normaliz is absent."""


@functools.cache
def is_installed() -> bool:
    """Whether PyNormaliz can be found."""
    return importlib.util.find_spec("PyNormaliz_cpp") is not None


def extreme_rays(inequalities: Sequence[Vector], progress: str = "") -> list[Vector]:
    """Those of the cone on which these linear forms are not negative.

    Where the inequalities imply an equation, PyNormaliz 2.24 may also list rays that are not
    extreme. So there each is tested: its tight forms must lack just one of the full rank.
    """
    listed = compute("ExtremeRays", "KeepOrder", progress=progress, inequalities=inequalities)
    rays, inner = list(map(tuple, listed)), list(map(sum, zip(*listed, strict=True)))
    if not rays or all(dot(row, inner) for row in inequalities if any(row)):
        return rays
    edge = rank(inequalities) - 1
    return [r for r in rays if rank([row for row in inequalities if not dot(row, r)]) == edge]


def compute(
    goal: str,
    *options: str,
    parallel: bool = False,
    progress: str = "",
    **cone_input: Iterable[Sequence[int]],
) -> Any:
    """The property ``goal`` of a cone; the other arguments are Normaliz's own."""
    if not is_installed():
        raise NotInstalled(
            'this question needs Normaliz; run pip install ".[normaliz]" in a clone of bbranching '
            "(Linux and macOS)"
        )
    checkpoint(progress)
    child: _Child | None = getattr(_own, "child", None)
    if child is None or child.owner != os.getpid() or child.process.poll() is not None:
        child = _own.child = _Child()
    matrices = {name: [list(row) for row in rows] for name, rows in cone_input.items()}
    threads = min(os.cpu_count() or 1, 8) if parallel else 1
    try:
        result, error = child.ask((goal, options, matrices, threads), progress)
    except BaseException:
        child.stop()
        raise
    if error and any(sign in error for sign in ("size barrier", "bad_alloc", "too large")):
        raise Undecided("the numbers are too large for Normaliz; try smaller ones")
    if error:
        raise Fault(f"Normaliz failed on {goal}: {error}")
    return result


class _Child:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("normaliz_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C reaches us alone, and we end the child.
        )
        self.stop = weakref.finalize(self, _end, self.process, self.owner)
        assert self.process.stdin and self.process.stdout
        self.requests, self.answers = self.process.stdin, self.process.stdout
        pickle.dump(sys.path, self.requests)

    def ask(self, request: object, progress: str) -> Any:
        start = time.monotonic()
        try:
            pickle.dump(request, self.requests)
            self.requests.flush()
            with selectors.DefaultSelector() as selector:
                selector.register(self.answers, selectors.EVENT_READ)
                while not selector.select(_POLL_SECONDS):
                    worked = f"Normaliz has worked for {time.monotonic() - start:.0f} s"
                    checkpoint(f"{progress}; {worked}" if progress else worked)
            return pickle.load(self.answers)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise Undecided(
                "Normaliz ended without an answer, perhaps for lack of memory; try a smaller input"
            ) from None


def _end(process: subprocess.Popen[bytes], owner: int) -> None:
    if owner == os.getpid():  # A forked copy of us must leave our child alone.
        process.kill()
        with contextlib.suppress(BrokenPipeError), process:
            pass
