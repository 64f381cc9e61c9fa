"""What the solvers return. Each result holds arrays, and builds its certificate when asked."""

from __future__ import annotations

import bisect
import html
import itertools
import math
import os
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from bbranching.certificates import Verdict, writer
from bbranching.certificates.dual import Optimum, Witness
from bbranching.certificates.verification import verdict_on
from bbranching.certificates.writer import Document
from bbranching.combinatorial import Phase
from bbranching.instances import InputError, Instance
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, count_json, number_text, whole
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals

if TYPE_CHECKING:
    from bbranching.answers.own_dual import LabelledDual


_LISTED_ARCS = 12
_LISTED_PARTS = 10


class Result(ABC):
    """An answer about ``instance``."""

    instance: Instance

    @cached_property
    def certificate(self) -> Document:
        """The instance, the claim and the proof, as plain JSON values."""
        return self._certify()

    @abstractmethod
    def _certify(self) -> Document: ...

    def verify(self) -> Verdict:
        """Run the checker on the certificate, with the instance's own matroids at hand."""
        return verdict_on(self.certificate, self.instance)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON, whole or not at all."""
        if os.fspath(path).lower().endswith(".csv"):
            raise InputError("save writes JSON; name a .json file, or use to_dataframe() for arcs")
        writer.save(self.certificate, path)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class _Convertible:
    """The ways back to the user's own objects, for a result with ``arcs``."""

    instance: Instance
    arcs: Array

    def _convert(self, name: str) -> Any:
        from bbranching.instances.convert import to_objects

        return getattr(to_objects, name)(self.instance, self.arcs)

    def to_networkx(self) -> Any:
        """The chosen arcs as a graph; labels, keys and attributes from networkx are kept."""
        return self._convert("to_networkx")

    def to_dataframe(self) -> Any:
        """The chosen arcs as a pandas frame; rows from a frame are kept whole."""
        return self._convert("to_dataframe")

    def to_scipy(self) -> Any:
        """The chosen arcs as a sparse matrix."""
        return self._convert("to_scipy")

    def to_numpy(self) -> Any:
        """The chosen arcs as a dense matrix."""
        return self._convert("to_numpy")


class Solution(Result, _Convertible):
    """A best b-branching.

    Attributes:
        arcs: The chosen arcs' indices, ascending.
        unreached: The labels of the vertices that ``reachable`` left out.
        method: ``fast``, ``phases``, ``lp`` or, within a check, ``dual``.
        phases: Each phase of the greedy, if a trace was asked for.
        subsets: For an LP, how its subset constraints were chosen.
        bounds: For an LP, an estimate of its value after each round of cuts.
        start: For an LP, ``cold``, or whose optimal basis HiGHS began with: ``greedy`` or ``lp``.
    """

    def __init__(
        self,
        problem: Maximization,
        optimum: Optimum,
        method: str,
        *,
        phases: Sequence[Phase] = (),
        subsets: str | None = None,
        bounds: Sequence[Fraction] = (),
        start: str | None = None,
    ) -> None:
        self._problem, self._optimum = problem, optimum
        self.instance, self.arcs = problem.instance, problem.original(optimum.arcs)
        self.arcs.flags.writeable = False
        self.method, self.phases = method, list(phases)
        self.subsets, self.bounds, self.start = subsets, list(bounds), start

    @cached_property
    def value(self) -> Number:
        """The arcs' total weight."""
        return self.instance.weights.take(self.arcs).total()

    @property
    def unreached(self) -> list[Hashable]:
        return [self.instance.labels[vertex] for vertex in self._problem.question.unreached]

    @cached_property
    def dual(self) -> LabelledDual:
        """The optimal dual that the certificate states."""
        from bbranching.answers.own_dual import LabelledDual

        return LabelledDual.of(self._problem, self._optimum)

    def _certify(self) -> Document:
        return writer.optimum_certificate(self._problem, self._optimum)

    def __repr__(self) -> str:
        size = counted(len(self.arcs), "arc")
        title = f"A b-branching of weight {number_text(self.value)}, with {size}"
        return "\n".join([title, *_arc_lines(self.instance, self.arcs)])


class Packing(Result, _Convertible):
    """Disjoint b-branchings with exact in-degrees.

    Attributes:
        k, parts: How many there are, and each one's arc indices.
        arcs, value: All their arcs, and the total weight.
        dual: The cut dual, if the weight was optimised; else None.
    """

    def __init__(
        self,
        problem: Maximization,
        parts: list[Array],
        optimum: Optimum | None,
        stop: Witness | None,
    ) -> None:
        from bbranching.answers.own_dual import LabelledDual

        self._problem, self._optimum, self._stop = problem, optimum, stop
        self.instance, self.parts, self.k = problem.instance, parts, len(parts)
        self.arcs = np.sort(np.concatenate(parts))
        self.value = self.instance.weights.take(self.arcs).total()
        self.dual = LabelledDual.of(problem, optimum) if optimum else None

    def _certify(self) -> Document:
        problem, degrees = self._problem, self._problem.question.degrees
        if self._optimum:
            document = writer.optimum_certificate(problem, self._optimum, self.parts)
        else:
            parts = writer.parts_json((part, 1) for part in self.parts)
            constraints = writer.constraints_json(problem.question)
            document = writer.certificate(self.instance, "packing", **constraints, parts=parts)
        if self._stop and degrees is not None:
            rows = [writer.counts_json(row) for row in [*degrees, degrees[0]]]
            document["next"] = {"degrees": rows, "witness": writer.witness_json(self._stop)}
        return document

    def __repr__(self) -> str:
        title = (
            f"{counted(self.k, 'disjoint b-branching')}, of total weight {number_text(self.value)}"
        )
        return "\n".join([title, *_part_lines(self.instance, self.parts, [""] * self.k)])


class Decomposition(Result):
    """A point, or a cover's vector of ones, taken apart into distinct b-branchings.

    Attributes:
        parts: Each distinct part's arc indices.
        k, times: The number of parts with their repeats, and each one's multiplicity. For a
            convex combination, k is the shares' common denominator.
        shares: ``times`` over ``k``, which add up to 1.
    """

    _NOUNS: ClassVar = {"cover": "A cover by", "decomposition": "A sum of"}

    def __init__(
        self,
        instance: Instance,
        claim: str,
        point: Rationals,
        parts: Sequence[tuple[Array, Number]],
        stop: Witness | None = None,
    ) -> None:
        self.instance, self._claim, self._point, self._stop = instance, claim, point, stop
        self.parts = [arcs for arcs, _ in parts]
        scale = math.lcm(*(amount.denominator for _, amount in parts))
        self.times = [int(amount * scale) for _, amount in parts]
        self.k = sum(self.times)
        self.shares = [Fraction(times, self.k) for times in self.times]

    def sample(self, seed: int | random.Random | None = None) -> Array:
        """One part, drawn so that each arc is in it with exactly its share of the point."""
        return self.samples(1, seed)[0]

    def samples(self, count: int, seed: int | random.Random | None = None) -> list[Array]:
        """Independent draws, as by ``sample``."""
        if not isinstance(seed, random.Random):
            seed = random.Random(None if seed is None else whole(seed, "the seed", 0))
        ends, parts = (
            list(itertools.accumulate(self.times or [1])),
            self.parts or [np.zeros(0, int)],
        )
        draws = (seed.randrange(ends[-1]) for _ in range(whole(count, "count", 0)))
        return [parts[bisect.bisect_right(ends, draw)].copy() for draw in draws]

    def _certify(self) -> Document:
        keys: Document = {} if self._claim == "cover" else {"point": self._point.texts()}
        if self._claim == "combination":
            keys["parts"] = writer.parts_json(zip(self.parts, self.shares, strict=True), "share")
        else:
            keys["k"] = count_json(self.k)
            keys["parts"] = writer.parts_json(zip(self.parts, self.times, strict=True))
        if self._stop:
            keys["next"] = {"witness": writer.witness_json(self._stop)}
        return writer.certificate(self.instance, self._claim, **keys)

    def __repr__(self) -> str:
        if self._claim == "combination":
            title = f"A convex combination of {counted(len(self.parts), 'b-branching')}"
            notes = [f", coefficient {number_text(share)}" for share in self.shares]
        else:
            title = f"{self._NOUNS[self._claim]} {counted(self.k, 'b-branching')}"
            notes = [f", {times} times" if times > 1 else "" for times in self.times]
        return "\n".join([title, *_part_lines(self.instance, self.parts, notes)])


def _arc_lines(instance: Instance, arcs: Array) -> list[str]:
    shown = arcs[:_LISTED_ARCS]
    weights = instance.weights.take(shown).texts()
    lines = [
        f"  {instance.arc_name(arc)}: {text}" for arc, text in zip(shown, weights, strict=True)
    ]
    return lines + [f"  ... and {len(arcs) - len(shown)} more"] * (len(arcs) > len(shown))


def _part_lines(instance: Instance, parts: list[Array], notes: list[str]) -> list[str]:
    lines = []
    for position, arcs in enumerate(parts[:_LISTED_PARTS]):
        name = instance.vertex_name
        ends = [f"{name(instance.tails[arc])} -> {name(instance.heads[arc])}" for arc in arcs[:6]]
        ends += [f"... ({len(arcs) - len(ends)} more)"] * (len(arcs) > len(ends))
        lines.append(f"  part {position}{notes[position]}: {', '.join(ends) or 'no arcs'}")
    return lines + [f"  ... and {len(parts) - len(lines)} more"] * (len(parts) > len(lines))
