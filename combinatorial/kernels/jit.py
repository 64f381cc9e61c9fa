"""Run a kernel either compiled by numba or as plain Python.

A kernel is a function over flat sequences of numbers, all allocated by its caller. Compiled, they
are NumPy arrays; interpreted, they are lists, whose integers have any size. Loading numba costs
about a second, so it happens only for a job that repays it, or once many middling jobs have.
"""

from __future__ import annotations

import functools
import types
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ...instances import Undecided
from ...instances.support.lowered import Lowered
from ...instances.support.rationals import (
    WORD_BITS,
    Array,
    Rationals,
    integer_array,
    largest_magnitude,
)
from ...instances.support.time_limit import announce, seconds_left

Ints: TypeAlias = Any
"""A list or an array of integers, whichever the runtime uses."""

NONE = -1
"""The index of no vertex, arc or set."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Table = TypeVar("_Table", bound=tuple[Any, ...])

_PARTS = Path(__file__).parent
_LOADING_SECONDS = 0.6
_COMPILING_SECONDS = 30
_NEGLIGIBLE_SECONDS = 0.02
_LIMB_MASK = (1 << WORD_BITS) - 1
# Kernels allocate nothing, so numba's reference counting would only slow their inner loops.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}

_unregistered: list[Callable[..., Any]] = []
_compiled: dict[Callable[..., Any], Any] = {}
_interpreted_seconds: dict[Callable[..., Any], float] = {}


def inline(function: _Function) -> _Function:
    """Mark a function that kernels call."""
    _unregistered.append(function)
    return function


@functools.cache
def _can_compile() -> bool:
    """Not with NUMBA_DISABLE_JIT=1, nor where numba is absent or refuses the installed NumPy."""
    try:
        import numba
    except (ImportError, OSError) as error:
        announce(f"going on in plain Python, which is slower, as numba did not load: {error}")
        return False
    return not numba.config.DISABLE_JIT


def _renamed(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel, with a checksum of this folder in the name under which it is cached.

    numba watches only a kernel's own file, so after an upgrade it could keep old parts from others.
    """
    sources = b"".join(path.read_bytes() for path in sorted(_PARTS.glob("*.py")))
    copy = types.FunctionType(kernel.__code__, kernel.__globals__)
    copy.__qualname__ = f"{kernel.__name__}_{zlib.crc32(sources):08x}"
    return copy


def _compile(kernel: Callable[..., Any], cache: bool = True) -> Any:
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        register_jitable(forceinline=True, **_OPTIONS)(_unregistered.pop())
    try:
        # From a read-only install, numba caches in the user's own folder.
        return numba.njit(cache=cache, nogil=True, **_OPTIONS)(_renamed(kernel))
    except (RuntimeError, OSError):  # No folder at all is writable, or a source is unreadable.
        return numba.njit(nogil=True, **_OPTIONS)(kernel)


@functools.cache
def _is_cached(kernel: Callable[..., Any]) -> bool:
    """Whether an earlier run has compiled it. It is asked only when there is no time to."""
    if not _can_compile():
        return False
    dispatcher = _compile(kernel)
    folder = dispatcher.stats.cache_path
    if folder and any(Path(folder).glob(f"*{dispatcher.py_func.__qualname__}*.nbc")):
        return True
    announce("going on in plain Python; one run with a limit of 120 s compiles faster code")
    return False


def _first_call(kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    import numba
    from numba.core import event

    dispatcher = _compile(kernel)

    class Announcer(event.Listener):  # type: ignore[misc]
        has_begun = False

        def on_start(self, happening: Any) -> None:
            if self.has_begun:
                announce("the compiler is still at work; next time it is cached", at_once=False)
            else:
                announce(f"compiling {kernel.__name__}: it takes some seconds, and is then cached")
            self.has_begun = True

        def on_end(self, happening: Any) -> None:
            """Nothing is said afterwards."""

    signature = tuple(map(numba.typeof, arguments))
    try:
        with event.install_listener("numba:run_pass", Announcer()):
            try:
                dispatcher.compile(signature)
            except Undecided as limit:
                raise Undecided(f"{limit}, as the first large run has to compile") from None
            except Exception:  # Unpickling a damaged cache can raise anything.
                if not dispatcher.signatures:
                    dispatcher.recompile()  # With nothing compiled yet, it only empties the cache.
                    dispatcher.compile(signature)
    except OSError:  # The cache could not be read or written after all.
        dispatcher = _compile(kernel, cache=False)
    _compiled[kernel] = dispatcher
    return dispatcher(*arguments)


class Runtime:
    """Makes a kernel's arguments, calls it, and turns its results back into arrays."""

    def __init__(self, compiled: bool) -> None:
        self.compiled = compiled and _can_compile()

    @classmethod
    def for_job(cls, kernel: Callable[..., Any], seconds: float) -> Runtime:
        """The faster way to do a job that would take about so long if interpreted."""
        if kernel in _compiled:
            return cls(True)
        total = seconds
        if seconds >= _NEGLIGIBLE_SECONDS:
            total = _interpreted_seconds[kernel] = _interpreted_seconds.get(kernel, 0) + seconds
        if total <= _LOADING_SECONDS:
            return cls(False)
        # The compiler cannot be stopped, so it needs the time, or a job that would be later still.
        is_hurried = max(seconds_left(), seconds) < _COMPILING_SECONDS
        return cls(not is_hurried or _is_cached(kernel))

    @classmethod
    def for_search(cls, kernel: Callable[..., Any], seconds: float) -> Runtime:
        """The same for a job that stops when time is up, and so takes no longer than is left."""
        return cls.for_job(kernel, min(seconds, seconds_left()))

    def is_loaded(self, kernel: Callable[..., Any]) -> bool:
        return not self.compiled or kernel in _compiled

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        if not self.compiled:
            return kernel(*arguments)
        if kernel in _compiled:
            return _compiled[kernel](*arguments)
        return _first_call(kernel, arguments)

    def given(self, values: Array, dtype: type = np.int32) -> Ints:
        """An array to be read. One type for each argument keeps it to one compilation."""
        if not self.compiled:
            return values.tolist()
        view: Array = np.ascontiguousarray(values, dtype)
        if view.flags.writeable:
            view = view.view()
            view.setflags(write=False)
        return view

    def copy(self, values: Array, dtype: type = np.int32) -> Ints:
        """An array to be changed."""
        return values.astype(dtype) if self.compiled else values.tolist()

    def zeros(self, size: int, dtype: type = np.int32) -> Ints:
        return np.zeros(size, dtype=dtype) if self.compiled else [0] * size

    def table(self, columns: type[_Table], size: int) -> _Table:
        """Unset columns that share their rows' cache lines. Only ``key`` is 64 bits wide."""
        names = vars(columns)["_fields"]
        if not self.compiled:
            return columns(*([0] * size for _ in names))
        rows = np.empty(size + 2, _row_type(names))  # One row alone would count as contiguous.
        return columns(*map(rows.__getitem__, names))

    def limbs(self, weights: Rationals) -> tuple[Ints, int]:
        """The numerators in base 2^60, low limb first, and the number of limbs in each."""
        is_wide = isinstance(weights, Lowered) or weights.floats is not None
        if not self.compiled or not (is_wide or weights.numerators.dtype == object):
            return self.given(weights.numerators, np.int64), 1
        limbs = _wide_limbs(weights)
        return self.given(limbs.ravel(), np.int64), limbs.shape[1]

    def order(self, weights: Rationals) -> Ints:
        """Single words with the weights' order and, where those are not zero, their signs."""
        if self.compiled and isinstance(weights, Lowered):
            return self.given(weights.order(self.order(weights.base)), np.int64)
        if self.compiled and weights.floats is not None:
            bits = weights.floats.view(np.int64)
            return self.given(np.where(bits < 0, -(bits & (2**63 - 1)), bits), np.int64)
        numerators = weights.numerators
        if not self.compiled or numerators.dtype != object:
            return self.given(numerators, np.int64)
        ranks = np.empty(len(numerators), dtype=np.int64)
        ranks[np.lexsort(_wide_limbs(weights).T)] = np.arange(1, len(ranks) + 1)
        return self.given(ranks - np.count_nonzero(numerators <= 0), np.int64)

    def numbers(self, limbs: Ints, count: int, width: int) -> Array:
        """The first integers of a sequence of limbs."""
        if width == 1:
            return integer_array(limbs[:count])
        rows = limbs[: count * width].reshape(count, width)
        numbers = rows[:, -1].astype(object)
        for column in reversed(range(width - 1)):
            numbers = (numbers << WORD_BITS) + rows[:, column].astype(object)
        return numbers  # type: ignore[no-any-return]


@functools.cache
def _row_type(names: tuple[str, ...]) -> np.dtype[Any]:
    return np.dtype([(name, "i8" if name == "key" else "i4") for name in names], align=True)


def _wide_limbs(weights: Rationals) -> Array:
    if isinstance(weights, Lowered):
        return weights.limbs(_wide_limbs(weights.base))
    if weights.floats is None:
        numerators = weights.numerators
        width = largest_magnitude(numerators).bit_length() // WORD_BITS + 1
        limbs = np.empty((len(weights), width), dtype=np.int64)
        for column in range(width - 1):
            limbs[:, column] = numerators & _LIMB_MASK
            numerators = numerators >> WORD_BITS
        limbs[:, -1] = numerators
        return limbs
    # Scaling by a power of two, truncating and subtracting are all exact in floating point.
    rest, shift = weights.floats, weights.scale.bit_length() - 1
    bits = int(np.frexp(np.abs(rest).max(initial=0))[1]) + shift
    limbs = np.empty((len(weights), max(bits, 0) // WORD_BITS + 1), dtype=np.int64)
    for column in reversed(range(limbs.shape[1])):
        limbs[:, column] = limb = np.trunc(np.ldexp(rest, shift - WORD_BITS * column))
        if column:
            rest = rest - np.ldexp(limb, WORD_BITS * column - shift)
    return limbs


@inline
def add(target: Ints, i: int, sign: int, source: Ints, j: int, width: int) -> None:
    """target[i] += sign * source[j]. All of the target's limbs but the top end in [0, 2^60)."""
    carry = 0
    for limb in range(width - 1):
        total = target[i * width + limb] + sign * source[j * width + limb] + carry
        target[i * width + limb] = total & _LIMB_MASK
        carry = total >> WORD_BITS
    target[i * width + width - 1] += sign * source[j * width + width - 1] + carry


@inline
def less(numbers: Ints, i: int, j: int, width: int) -> bool:
    """numbers[i] < numbers[j], for results of ``add``."""
    limb = width - 1
    while limb > 0 and numbers[i * width + limb] == numbers[j * width + limb]:
        limb -= 1
    return bool(numbers[i * width + limb] < numbers[j * width + limb])
