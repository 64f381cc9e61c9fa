"""Properties that are computed when first asked for, each within the object's limits."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from ..instances.errors import InputError
from ..instances.support.messages import excerpt
from ..instances.support.time_limit import limited_to
from . import limits
from .systems.normaliz import NotInstalled


class Questioned:
    """``time_limit`` is in seconds, for each question by itself.

    ``symmetry`` is None to use it where it pays, or else true or false to insist.
    """

    _SUMMARY: tuple[str, ...]
    _TESTS: tuple[str, ...]

    def __init__(self, time_limit: float | None, size_limits: bool, symmetry: bool | None) -> None:
        self._symmetry = None if symmetry is None else bool(symmetry)
        with limited_to(time_limit):  # A bad limit is refused now, not at the first question.
            self._time_limit, self._size_limits = time_limit, bool(size_limits)

    @contextmanager
    def _limits(self) -> Iterator[None]:
        with limited_to(self._time_limit), limits.size_limits(self._size_limits):
            yield

    @property
    def _settings(self) -> dict[str, Any]:
        """The keywords that pass these limits on."""
        return {
            "time_limit": self._time_limit,
            "size_limits": self._size_limits,
            "symmetry": self._symmetry,
        }

    def summary(self) -> dict[str, Any]:
        """The properties that are cheap at this size, or already known, by name."""
        known = {}
        for name in self._SUMMARY:
            with limits.only_cheap(), suppress(limits.TooLarge, NotInstalled):
                known[name] = getattr(self, name)
        return known

    def rests_on(self, name: str) -> tuple[str, ...]:
        """What must be trusted for the property of this name; see ``Finding`` for the words."""
        if name in self._TESTS:
            return tuple(getattr(self, name).rests_on)
        if name not in (bases := self._bases()):
            known = ", ".join([*bases, *self._TESTS])
            raise InputError(f"there is no property {excerpt(name)}; name one of {known}")
        return bases[name]

    def _bases(self) -> dict[str, tuple[str, ...]]:
        raise NotImplementedError


Owner = TypeVar("Owner", bound=Questioned)
Answer = TypeVar("Answer")


def question(method: Callable[[Owner], Answer]) -> "functools.cached_property[Answer]":
    """Make a method into a property that is computed once, within the limits."""

    @functools.wraps(method)
    def answer(self: Owner) -> Answer:
        with self._limits():
            return method(self)

    return functools.cached_property(answer)
