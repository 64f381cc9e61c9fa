"""The problem as data: a digraph, b, exact weights and, optionally, matroids."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np

from .convert.to_objects import AUTO
from .errors import InputError, warn
from .matroid_axioms import require_matroid
from .matroids import Matroid, is_built_in, require_ground
from .omitted import record
from .support.exact import Number, whole
from .support.labels import MAX_SIZE, Numerals, frozen, group_numbers, numbered, vertex_array
from .support.messages import counted, excerpt, label_text, listing
from .support.rationals import Array, Rationals, extremes, integer_array

if TYPE_CHECKING:
    from .convert.from_objects import Arrays

ArcName: TypeAlias = int | str | tuple[Hashable, Hashable]
ByVertex: TypeAlias = int | Mapping[Any, int] | Sequence[int] | Array
"""One number for all vertices, a mapping from labels, or one number for each in order."""


class Instance:
    """A digraph with exact weights and a bound b(v) >= 1 at each vertex. It is immutable.

    ``arcs`` holds ``(tail, head, weight)``, or ``(tail, head)`` for weight 1; loops and parallel
    arcs are welcome. ``b`` is a number, or a mapping that is 1 where silent. ``vertices`` are
    numbered first, and may be isolated. ``groups`` has a label for each arc, and admits one arc
    of each group at each head (None is no group); ``matroids`` maps vertices to matroids.

    >>> instance = Instance([("a", "b", 3), ("b", "a", "2.5")], b={"a": 2})
    >>> instance.labels, instance.b.tolist(), instance.arc(1)
    (('a', 'b'), [2, 1], ('b', 'a', Fraction(5, 2)))

    Attributes:
        labels: The vertices' labels, by position.
        tails, heads: The positions of each arc's ends.
        weights: The exact weight of each arc.
        b: b(v), by position.
        groups: Each arc's group as a number, -1 for none; None if there are no groups.
        matroids: The matroid at each vertex that has one, by position.
        notes: How the source was understood, such as which columns were taken.
    """

    labels: Sequence[Hashable]
    tails: Array
    heads: Array
    weights: Rationals
    b: Array
    groups: Array | None = None
    matroids: Mapping[int, Matroid]
    notes: tuple[str, ...] = ()
    _source: Any = None  # What a conversion needs to give results back in the user's own form.
    _positions: dict[Hashable, int] | None = None
    _positions_by_text: dict[str, int] | None = None

    def __init__(
        self,
        arcs: Iterable[Sequence[Any]],
        b: ByVertex = 1,
        *,
        vertices: Iterable[Hashable] = (),
        groups: Iterable[Hashable] | None = None,
        matroids: Mapping[Any, Matroid] | None = None,
    ) -> None:
        if (
            not isinstance(arcs, Iterable)
            or isinstance(arcs, str | Mapping)
            or hasattr(arcs, "adj")
        ):
            raise InputError(
                f"Instance takes (tail, head, weight) triples, not a {type(arcs).__name__}; "
                "use read() for a file and Instance.from_networkx() for a graph"
            )
        positions = numbered(vertices, "vertices")
        ends, weights = [], []
        for index, arc in enumerate(arcs):
            try:
                if isinstance(arc, str | bytes | set | frozenset | dict) or len(arc) not in (2, 3):
                    raise TypeError
                tail, head, weight = (*arc, 1)[:3]
                ends.append(positions.setdefault(tail, len(positions)))
                ends.append(positions.setdefault(head, len(positions)))
            except TypeError:
                raise InputError(
                    f"arc {index} is {excerpt(arc)}; give (tail, head, weight) or (tail, head), "
                    "with hashable labels"
                ) from None
            weights.append(weight)
        self.labels, self._positions = tuple(positions), positions
        self.tails, self.heads = vertex_array(ends[::2]), vertex_array(ends[1::2])
        self.matroids = {}
        self._update(weights, 1 if b is None else b, groups, matroids)

    @classmethod
    def from_arrays(
        cls,
        tails: Sequence[int] | Array,
        heads: Sequence[int] | Array,
        weights: Iterable[object] | None = None,
        b: ByVertex = 1,
        *,
        n: int | None = None,
        labels: Iterable[Hashable] | None = None,
        groups: Iterable[Hashable] | None = None,
        matroids: Mapping[Any, Matroid] | None = None,
    ) -> Instance:
        """Arcs between the vertices 0 ... n-1. Give ``n`` where the last are isolated.

        >>> Instance.from_arrays([0, 1], [1, 0], [3, 2], b=2, n=3)
        <Instance: 3 vertices, 2 arcs, b = 2>
        """
        self = cls.__new__(cls)
        self.tails, self.heads = vertex_array(tails, "tails"), vertex_array(heads, "heads")
        if len(self.tails) != len(self.heads):
            raise InputError(
                f"there are {len(self.tails)} tails and {len(self.heads)} heads; "
                "give one of each for every arc"
            )
        needed = max(extremes(self.tails)[1], extremes(self.heads)[1]) + 1
        if labels is None:
            count = needed if n is None else whole(n, "n", 0)
            if count > MAX_SIZE:
                raise InputError(f"n is {count}; at most {MAX_SIZE} vertices are supported")
            self.labels = range(count)
        else:
            self.labels = tuple(labels) if isinstance(labels, Iterable) else ()
            if not isinstance(labels, Numerals):
                self._positions = numbered(self.labels, "labels")
            if len(self._positions or self.labels) < self.n or n not in (None, self.n):
                raise InputError("labels must name each of the n vertices once, with no repeats")
        if needed > self.n:
            raise InputError(f"an arc touches vertex {needed - 1}, but n is {self.n}; raise n")
        self.matroids = {}
        weights = np.ones(self.m, np.int64) if weights is None else weights
        self._update(weights, 1 if b is None else b, groups, matroids)
        return self

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        b: ByVertex = 1,
        *,
        weight: Hashable | None = "weight",
        default: object = 1,
        group: Hashable | None = None,
    ) -> Instance:
        """A graph or multigraph. An undirected edge becomes two arcs, and a loop stays one.

        ``weight`` and ``group`` name attributes of the edges. An edge with no weight gets
        ``default``, and ``weight=None`` makes each weight 1.
        """
        from .convert import from_objects

        return cls._converted(from_objects.from_networkx(graph, weight, default, group), b)

    @classmethod
    def from_scipy(
        cls, matrix: Any, b: ByVertex = 1, *, labels: Iterable[Hashable] | None = None
    ) -> Instance:
        """A sparse matrix: each stored entry (i, j) is an arc i -> j, even if it is zero."""
        from .convert import from_objects

        return cls._converted(from_objects.from_scipy(matrix, labels), b)

    @classmethod
    def from_numpy(
        cls,
        matrix: Any,
        b: ByVertex = 1,
        *,
        no_arc: object = AUTO,
        loops: bool = True,
        labels: Iterable[Hashable] | None = None,
    ) -> Instance:
        """A dense matrix: entry (i, j) weighs i -> j, unless it is masked or equals ``no_arc``.

        ``no_arc`` is 0 by default, but None for a masked array: then every value is a weight.
        It may be NaN or infinity. ``loops=False`` ignores the diagonal. With the default, a call
        warns if the zeros as arcs would change its answer, and where infinities off the diagonal
        mark the missing arcs, the zeros there are arcs.

        >>> Instance.from_numpy([[0, 0], [5, 0]]).m, Instance.from_numpy([[0]], no_arc=None).m
        (1, 1)
        """
        from .convert import from_objects

        return cls._converted(from_objects.from_numpy(matrix, no_arc, loops, labels), b)

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        b: ByVertex = 1,
        *,
        tail: Hashable | None = None,
        head: Hashable | None = None,
        weight: Hashable | None = None,
        group: Hashable | None = None,
        no_arc: object = AUTO,
        loops: bool = True,
    ) -> Instance:
        """A pandas frame with a row for each arc, or a matrix with the same labels both ways.

        Columns that are not named here are chosen as in a file; ``weight="none"`` makes each 1.
        ``no_arc`` and ``loops`` are as in ``from_numpy``, and a gap in a matrix is never an arc.
        """
        from .convert import from_frames

        columns = {"tail": tail, "head": head, "weight": weight, "group": group}
        return cls._converted(from_frames.from_dataframe(frame, columns, no_arc, loops), b)

    @classmethod
    def _converted(cls, arrays: Arrays, b: ByVertex) -> Instance:
        named = {name: getattr(arrays, name) for name in ("n", "labels", "groups")}
        try:
            self = cls.from_arrays(arrays.tails, arrays.heads, arrays.weights, **named)
        except InputError as error:
            cure = f" (if it stands for no arc, {arrays.cure})" * (
                "nan is not a finite" in str(error)
            )
            raise InputError(f"{error}{cure}") from None
        record(self, arrays.omitted)
        self.notes, self._source = arrays.notes, arrays.origin(self.weights)
        return self.replace(b=b)

    def replace(
        self,
        *,
        weights: Iterable[object] | None = None,
        b: ByVertex | None = None,
        groups: Iterable[Hashable] | None = None,
        matroids: Mapping[Any, Matroid] | None = None,
    ) -> Instance:
        """The same digraph, with whatever is given here in place of what it had."""
        other = copy.copy(self)
        other._update(weights, b, groups, matroids)
        return other

    def _update(
        self,
        weights: Iterable[object] | None,
        b: ByVertex | None,
        groups: Iterable[Hashable] | None,
        matroids: Mapping[Any, Matroid] | None,
    ) -> None:
        if weights is not None:
            self.weights = self.by_arc(weights, "weight")
        if b is not None:
            self.b = frozen(self.by_vertex(b, "b", least=1, default=1))
        if groups is not None:
            self.groups = frozen(group_numbers(groups, self.m))
        if matroids is not None:
            if not isinstance(matroids, Mapping):
                raise InputError("matroids must map each restricted vertex to its Matroid")
            self.matroids = {self.position(label): matroid for label, matroid in matroids.items()}
        if self.matroids and self.groups is not None:
            raise InputError("give groups or matroids, not both; a PartitionMatroid says the same")
        if self.matroids and (matroids is not None or b is not None):
            self._validate_matroids()

    def _validate_matroids(self) -> None:
        entering = self.entering()
        for vertex, matroid in self.matroids.items():
            name = self.vertex_name(vertex)
            if not isinstance(matroid, Matroid):
                raise InputError(
                    f"the matroid of vertex {name} is a {type(matroid).__name__}; "
                    "give a Matroid, or wrap a function in OracleMatroid"
                )
            require_ground(matroid, entering[vertex], name)
            if not is_built_in(matroid):
                limit = int(self.b[vertex])
                require_matroid(matroid, entering[vertex], limit, name, len(self.matroids))

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.labels)

    @property
    def m(self) -> int:
        """The number of arcs."""
        return len(self.tails)

    @property
    def has_matroids(self) -> bool:
        """Whether groups or matroids restrict the arcs that enter a vertex."""
        return self.groups is not None or bool(self.matroids)

    def arc(self, index: int) -> tuple[Hashable, Hashable, Number]:
        """An arc's tail, head and weight, by their labels."""
        return self.labels[self.tails[index]], self.labels[self.heads[index]], self.weights[index]

    def entering(self) -> list[list[int]]:
        """For each vertex, the arcs that enter it."""
        arcs: list[list[int]] = [[] for _ in range(self.n)]
        for arc, head in enumerate(self.heads.tolist()):
            arcs[head].append(arc)
        return arcs

    def entering_rank(self, arcs: Sequence[int]) -> int:
        """The most that may be chosen of these distinct arcs, which all enter one vertex."""
        if not len(arcs):
            return 0
        vertex = int(self.heads[arcs[0]])
        limit, rank = int(self.b[vertex]), len(arcs)
        if self.groups is not None:
            groups = self.groups[list(arcs)].tolist()
            rank = len(set(groups) - {-1}) + groups.count(-1)
        elif vertex in self.matroids:
            rank = self.matroids[vertex].rank([int(arc) for arc in arcs])
        return min(rank, limit)

    def position(self, label: Hashable) -> int:
        """A vertex's position. Failing an equal label, one that prints alike will do: 1 for "1"."""
        if self._positions is None:
            self._positions = numbered(self.labels, "labels")
        if isinstance(label, Hashable) and label in self._positions:
            return self._positions[label]
        if self._positions_by_text is None:
            self._positions_by_text = {}
            for position, text in enumerate(map(str, self.labels)):
                self._positions_by_text[text] = -1 if text in self._positions_by_text else position
        position = self._positions_by_text.get(str(label), -1)
        if position < 0:
            known = listing([label_text(known) for known in self.labels], 8) or "(there are none)"
            raise InputError(f"there is no vertex {excerpt(label)}; name one of {known}")
        return position

    def by_vertex(self, values: ByVertex, name: str, *, least: int, default: int) -> Array:
        """An integer for each vertex, in a fresh array."""
        if hasattr(values, "items"):
            numbers, given = [default] * self.n, set()
            for label, value in values.items():
                vertex = self.position(label)
                if vertex in given:
                    raise InputError(f"{name} is given twice for {label_text(label)}; keep one")
                given.add(vertex)
                numbers[vertex] = whole(value, f"{name} of vertex {label_text(label)}", least)
            return integer_array(numbers)
        if not _is_list(values):
            return integer_array([whole(values, name, least)]).repeat(self.n)
        vector = Rationals.of(values, f"{name} at position {{}}".format)
        if len(vector) != self.n:
            raise InputError(f"{name} has {len(vector)} entries; give one for each of {self.n}")
        if vector.scale > 1 or vector.numerators.min(initial=least) < least:
            for vertex, value in enumerate(vector):
                whole(value, f"{name} of vertex {self.vertex_name(vertex)}", least)
        return vector.numerators.copy()

    def by_arc(self, values: Iterable[object], name: str) -> Rationals:
        """An exact number for each arc; ``name`` is what one entry is called in an error."""
        if not _is_list(values):
            raise InputError(f"give a list with a {name} for each arc, in input order")

        def entry(index: int) -> str:
            return f"the {name} of {self.arc_name(index) if index < self.m else f'arc {index}'}"

        vector = Rationals.of(values, entry)
        if len(vector) != self.m:
            lacking = f"{entry(len(vector))} is missing" if len(vector) < self.m else None
            raise InputError(
                f"{counted(len(vector), 'entry', 'entries')} for {counted(self.m, 'arc')}: "
                f"{lacking or f'entry {self.m} has no arc'}; give one {name} for each arc"
            )
        return vector

    def arc_indices(self, arcs: Iterable[ArcName], name: str) -> Array:
        """The indices, in order, of arcs given by index, as ``(tail, head)`` or as ``"a->b"``."""
        if not isinstance(arcs, Iterable) or isinstance(arcs, str):
            raise InputError(f"{name} must be a list of arc indices, or of (tail, head) pairs")
        indices = []
        for arc in arcs:
            if isinstance(arc, np.bool_):
                raise InputError(f"{name} is a mask; give arc indices, as from numpy.flatnonzero")
            if isinstance(arc, tuple | list) or (isinstance(arc, str) and "->" in arc):
                indices.append(self._arc_by_ends(arc, name))
                continue
            indices.append(whole(arc, f"an arc index in {name}", 0))
            if indices[-1] >= self.m:
                raise InputError(f"{name} names arc {arc}; arcs count from 0 to {self.m - 1}")
        if name in ("forced", "forbidden") and isinstance(arcs, tuple) and len(arcs) == 2:
            self._doubt_pair(arcs, name)
        return np.array(indices, dtype=np.int64)

    def _doubt_pair(self, pair: tuple[Any, ...], name: str) -> None:
        """A bare tuple lists two arcs, even where it could be the ends of one."""
        with suppress(InputError):
            tail, head = map(self.position, pair)
            if ((self.tails == tail) & (self.heads == head)).any():
                ends = ", ".join(map(repr, pair))
                warn(
                    f"{name}=({ends}) is taken as two arcs; write [({ends})] for the arc with "
                    f"these ends, or [{ends}] for the two"
                )

    def _arc_by_ends(self, arc: str | Sequence[Hashable], name: str) -> int:
        pairs: list[Sequence[Hashable]] = [arc]
        if isinstance(arc, str):  # A label may hold an arrow or spaces, so each reading is tried.
            cuts = [(arc[:at], arc[at + 2 :]) for at in range(len(arc)) if arc.startswith("->", at)]
            pairs = [*cuts, *((tail.strip(), head.strip()) for tail, head in cuts)]
        elif len(arc) != 2:
            raise InputError(f"{name} holds {excerpt(arc)}; give an index, or a (tail, head) pair")
        found, cause = set(), f"there is no arc {excerpt(arc)}; give the tail first, then the head"
        for pair in pairs:
            try:
                tail, head = map(self.position, pair)
                found.update(np.flatnonzero((self.tails == tail) & (self.heads == head)).tolist())
            except InputError as error:
                cause = str(error) if pair is pairs[-1] else cause
        if len(found) > 1:
            arcs = listing(list(map(str, sorted(found))))
            cause = f"{excerpt(arc)} fits the arcs {arcs}; give the index of the one that you mean"
        if len(found) != 1:
            raise InputError(f"{name}: {cause}")
        return int(found.pop())

    def vertex_name(self, vertex: int) -> str:
        """A vertex's label, safe to print."""
        return label_text(self.labels[vertex])

    def set_name(self, vertices: Iterable[int], most: int = 12) -> str:
        """``{a, b}``, safe to print."""
        return "{" + listing([self.vertex_name(vertex) for vertex in vertices], most) + "}"

    def arc_name(self, index: int) -> str:
        """``arc 0 (a -> b)``, safe to print."""
        tail, head = self.vertex_name(self.tails[index]), self.vertex_name(self.heads[index])
        return f"arc {index} ({tail} -> {head})"

    def __str__(self) -> str:
        low, high = (self.b.min(), self.b.max()) if self.n else (1, 1)
        return (
            f"{counted(self.n, 'vertex', 'vertices')}, {counted(self.m, 'arc')}, "
            + (f"b = {low}" if low == high else f"b from {low} to {high}")
            + (", with matroids" if self.has_matroids else "")
        )

    def __repr__(self) -> str:
        return f"<Instance: {self}>"


def _is_list(values: object) -> TypeGuard[Iterable[Any]]:
    """Whether these are several values in an order of their own."""
    if isinstance(values, np.ndarray):
        return values.ndim > 0
    is_several = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
    return is_several and not isinstance(values, str | bytes | Mapping | Set)
