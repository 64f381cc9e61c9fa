"""Properties that are computed when first asked for, each within the object's limits."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..instances.support.time_limit import limited_to
from . import limits


class Questioned:
    """``time_limit`` is in seconds, for each question by itself."""

    def __init__(self, time_limit: float | None, size_limits: bool) -> None:
        with limited_to(time_limit):  # A bad limit is refused now, not at the first question.
            self._time_limit, self._size_limits = time_limit, bool(size_limits)

    @contextmanager
    def _limits(self) -> Iterator[None]:
        with limited_to(self._time_limit), limits.size_limits(self._size_limits):
            yield


Owner = TypeVar("Owner", bound=Questioned)
Answer = TypeVar("Answer")


def question(method: Callable[[Owner], Answer]) -> "functools.cached_property[Answer]":
    """Make a method into a property that is computed once, within the limits."""

    @functools.wraps(method)
    def answer(self: Owner) -> Answer:
        with self._limits():
            return method(self)

    return functools.cached_property(answer)
