"""Properties that are computed when first asked for, each within the object's limits."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeVar, cast

from ..certificates.writer import Document
from ..instances.errors import InputError
from ..instances.support.messages import excerpt
from ..instances.support.time_limit import limited_to
from . import limits
from .findings import Finding
from .proofs.documents import joined
from .proofs.prover import proving
from .systems.normaliz import NotInstalled


class Questioned:
    """``time_limit`` is in seconds, for each question by itself.

    ``symmetry`` is None to use it where it pays, or else true or false to insist.
    """

    _SUMMARY: tuple[str, ...]
    _TESTS: tuple[str, ...]

    def __init__(
        self, time_limit: float | None, size_limits: bool, symmetry: bool | None, progress: bool
    ) -> None:
        self._progress = progress
        self._symmetry = None if symmetry is None else bool(symmetry)
        self._certificates: dict[str, Document] = {}
        with limited_to(time_limit):  # A bad limit is refused now, not at the first question.
            self._time_limit, self._size_limits = time_limit, bool(size_limits)

    @contextmanager
    def _limits(self) -> Iterator[None]:
        with limited_to(self._time_limit, self._progress), limits.size_limits(self._size_limits):
            yield

    @property
    def _settings(self) -> dict[str, Any]:
        """The keywords that pass these limits on."""
        return {
            "time_limit": self._time_limit,
            "size_limits": self._size_limits,
            "symmetry": self._symmetry,
            "progress": self._progress,
        }

    def summary(self) -> dict[str, Any]:
        """The properties that are cheap at this size, or already known, by name."""
        known = {}
        for name in self._SUMMARY:
            with limits.only_cheap(), suppress(limits.TooLarge, NotInstalled):
                known[name] = getattr(self, name)
        return known

    def certificate(self, *names: str) -> Document:
        """One certificate for some properties, whether a test says yes or no.

        Args:
            *names: Those of the tests, ``count``, ``vertices``, ``dimension``, ``facets`` or
                ``redundant``.

        Returns:
            A certificate that the checker has accepted. ``rests_on`` then says so.

        Raises:
            InputError: One of these properties has no proof.
            Undecided: The certificate would be too large, or the time limit has passed.

        Examples:
            >>> import bbranching as bb
            >>> system = bb.polytope.System([[1], [-1]], [1, 0])
            >>> bb.verify(system.certificate("tdi"))
            verified: for 2 rows in 1 variable: the system is totally dual integral
        """
        if not names:
            raise InputError('name what to prove, as in certificate("tdi")')
        for name in names:
            if name not in self._certificates:
                with self._limits(), proving():
                    is_test = name in self._TESTS
                    found = getattr(self, name).certificate if is_test else self._certificate(name)
                if found is None:
                    raise InputError(f"{excerpt(name)} has no certificate; leave it out")
                self._certificates[name] = found
        return joined(self._certificates[name] for name in names)

    def _certificate(self, name: str) -> Document | None:
        """That of a property which is no test; None if it has none."""
        return None

    def _within_limits(self, prove: Callable[[], Document]) -> Document:
        with self._limits():
            return prove()

    def rests_on(self, name: str) -> tuple[str, ...]:
        """What must be trusted for the property of this name; see ``Finding`` for the words."""
        if name in self._TESTS:
            return tuple(getattr(self, name).rests_on)
        if name in self._certificates:
            return ("checker",)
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
            found: Any = method(self)
        if isinstance(found, Finding) and found.prove and "checker" not in found.rests_on:
            found = replace(found, prove=functools.partial(self._within_limits, found.prove))
        return cast(Answer, found)

    return functools.cached_property(answer)
