"""What a kind of constraint must say, so that every call accepts it.

A family is plain data, and is handed the problem that it belongs to. So it stays valid when a
reduction gives that problem another digraph with the same arcs. Its rows are either *listed*, so
that a certificate states each, or *generated*: a ``Key`` then stands for a row, which the search
finds when it is violated, and which one rule of the checker derives from a leaf.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ...certificates.writer import Document
from ...instances.support.exact import (
    MAX_DIGITS,
    Number,
    decimal_places,
    decimal_text,
    number_text,
    ratio,
)
from ...instances.support.rationals import Array
from ..linear_program import Column, Key, Row, Terms

if TYPE_CHECKING:
    from ..problem import Problem


class Inequality(NamedTuple):
    """coefficients.x <= right, or = right, in integers. Times ``unit`` it is the stated row."""

    columns: Array
    coefficients: Array
    right: Number
    is_equation: bool = False
    unit: Number = 1

    @classmethod
    def of_sum(
        cls, columns: Array, right: int, sign: int = 1, is_equation: bool = False
    ) -> Inequality:
        """With the same coefficient, ``sign``, on all its columns."""
        return cls(columns, np.broadcast_to(np.int64(sign), len(columns)), right, is_equation)


class Point(NamedTuple):
    """x = ``numerators`` / ``unit``, on all columns. It is exact if ``margin`` is 0.

    Otherwise it was rounded from floats, and a violation below ``margin`` / ``unit`` is no news.
    """

    numerators: Array
    unit: int = 1
    margin: int = 0


class Live:
    """The columns that a better solution may still use, as ``mask``. Rows may omit the others."""

    def __init__(self, problem: Problem, mask: Array) -> None:
        self.instance, self.mask = problem.instance, mask
        self._sorted: tuple[Array, Array] | None = None

    def drop(self, arcs: Array) -> None:
        self.mask[arcs], self._sorted = False, None

    def into(self, vertices: Array) -> Array:
        """The live arcs into these vertices, in a time that follows their number."""
        if self._sorted is None:
            arcs = np.flatnonzero(self.mask[: self.instance.m]).astype(np.int32)
            heads = self.instance.heads[arcs]
            ends = np.cumsum(np.bincount(heads, minlength=self.instance.n))
            self._sorted = arcs[np.argsort(heads, kind="stable")], np.append(0, ends)
        arcs, starts = self._sorted
        sizes = starts[vertices + 1] - starts[vertices]
        shifts = np.repeat(starts[vertices + 1] - np.cumsum(sizes), sizes)
        return np.asarray(arcs[shifts + np.arange(len(shifts))])


class Leaf:
    """A node of a certificate's tree, as it is being written. Prices are numerators over ``scale``.

    Attributes:
        node, dual: Its keys, and those of its ``dual`` but for ``vertex``.
        vertex: The multipliers of the in-degree rows.
    """

    def __init__(self, vertex: Array, scale: int, subsets: dict[tuple[int, ...], int]) -> None:
        self.vertex, self.scale, self._subsets = vertex, scale, subsets
        self.node: Document = {}
        self.dual: Document = {}
        places = decimal_places(scale)
        self._places = places if places is not None and places <= MAX_DIGITS else None

    def text(self, price: int, unit: Number = 1) -> str:
        """The multiplier on a row that is ``unit`` times the inequality that has this price."""
        if self._places is None or unit != 1:
            return number_text(ratio(price, self.scale) / Fraction(unit))
        return decimal_text(price * (10**self._places // self.scale), self._places)

    def subset(self, members: tuple[int, ...]) -> int:
        """The number of a set of vertices among the tree's ``subsets``."""
        return self._subsets.setdefault(members, len(self._subsets))


class Family:
    """One kind of constraint on a problem's columns: its arcs, and then its variables.

    Each method has a default that does nothing. Listed rows need only ``rows``. Generated ones need
    ``kinds``, ``to_json`` and the methods from ``keys`` to ``read``. The rest help the search.

    Attributes:
        kinds: The first entries of its keys, which no other family uses.
        implies_subsets: Whether its rows imply (2). The search then generates no subsets, and does
            not start from the greedy's optimum.
    """

    kinds: ClassVar[tuple[str, ...]] = ()
    implies_subsets: ClassVar[bool] = False

    def rows(self, problem: Problem) -> list[Row]:
        """Those that are few enough to list. A certificate states them one by one."""
        return []

    def to_json(self, problem: Problem) -> Document:
        """The keys under a certificate's ``side`` that state the rest, for the checker's rule."""
        return {}

    def tree_json(self, problem: Problem) -> Document:
        """Any keys that the rule needs under ``tree``."""
        return {}

    def keys(self, problem: Problem) -> Iterable[Key]:
        """Of all its generated rows, however many."""
        return ()

    def first_keys(self, problem: Problem) -> Iterable[Key]:
        """Of the rows that the LP holds throughout. Those need no separation."""
        return ()

    def separate(self, problem: Problem, point: Point) -> Iterable[Key]:
        """Of rows that the point violates. If it is exact and violates any, there must be one."""
        return ()

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality | None:
        """The row, on the live columns at least; None if their bounds imply it."""
        raise NotImplementedError

    def row(self, problem: Problem, key: Key) -> Row:
        """The row on all columns, with a name, for a file or a polytope."""
        width = problem.instance.m + len(problem.variables) + len(self.columns(problem))
        found = self.inequality(problem, key, Live(problem, np.ones(width, dtype=bool)))
        name = "_".join([key[0], *map(str, key[1])])
        if found is None:
            return Row(name, {}, "<=", 0, key=key)
        terms = dict(zip(found.columns.tolist(), found.coefficients.tolist(), strict=True))
        return Row(name, terms, "=" if found.is_equation else "<=", found.right, key=key)

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        """Put the multiplier of this inequality into the leaf."""
        raise NotImplementedError

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterable[tuple[Key, Number]]:
        """The reverse of ``write``: a leaf's multipliers on each ``row``, as when maximising."""
        return ()

    def columns(self, problem: Problem) -> list[Column]:
        """Columns of its own, after the user's. The rule derives them, so no result shows them."""
        return []

    def values(self, problem: Problem, point: Terms) -> Terms:
        """Those columns' nonzero values in a solution that is given without them."""
        return {}

    def objective(self, problem: Problem) -> tuple[Terms, Number]:
        """What it adds to the columns' costs, and to the constant."""
        return {}, 0

    def for_search(self, problem: Problem) -> Family:
        """What one search uses in its place. That may admit fewer solutions, if a best one is
        among them and ``tree_json`` tells the checker why."""
        return self

    def refutation(self, problem: Problem) -> Document | None:
        """A whole ``tree``, if it can show at once that there is no solution."""
        return None

    def ascend(self, problem: Problem, live: Live) -> Iterator[Mapping[Key, Number]]:
        """Multipliers on its inequalities that give a good bound with no LP, as when maximising.

        After each, the arcs that they rule out have left ``live``. The best start the LP.
        """
        yield from ()

    def propose(self, problem: Problem, live: Live, x: Array | None) -> Iterable[Terms]:
        """Points that may be good solutions, perhaps near the LP's x. The search tests each."""
        return ()
