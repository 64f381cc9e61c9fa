"""The problem as data: a digraph, b, exact weights and, optionally, matroids and more columns."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from functools import partial
from typing import Any

import numpy as np

from .columns import Columns, Metadata
from .convert.origins import AUTO, Arrays
from .digraph import ArcName as ArcName
from .digraph import ByVertex as ByVertex
from .digraph import Digraph, is_list
from .errors import InputError, warn
from .matroid_axioms import require_matroid
from .matroids import Matroid, is_built_in, require_ground
from .omitted import omitted_from, record
from .support.exact import whole
from .support.labels import MAX_SIZE, Numerals, frozen, group_numbers, numbered, vertex_array
from .support.messages import counted, excerpt
from .support.rationals import Array, Rationals, extremes
from .support.series import RowIndex, is_series


class _Default(int):
    """A number that the caller did not write."""


_ONE = _Default(1)


class Instance(Digraph):
    """A digraph with exact weights and a bound b(v) >= 1 at each vertex. It is immutable.

    Args:
        arcs: ``(tail, head, weight)``, or ``(tail, head)`` for weight 1. Loops and parallel arcs
            are welcome.
        b: A number, a list in the vertices' order, or a mapping that is 1 where silent.
        vertices: Labels that are numbered first, and may be isolated.
        groups: A label for each arc. One arc of each group may enter a vertex; None is no group.
        matroids: A mapping from vertices to the matroids on the arcs that enter them.
        columns: A mapping from names to a further number for each arc, such as a cost to limit.
        decimals: A float weight means the decimal that it prints as, and not its binary value.

    Attributes:
        labels: The vertices' labels, by position.
        tails, heads: The positions of each arc's ends.
        weights: The exact weight of each arc.
        b: b(v), by position.
        groups: Each arc's group as a number, -1 for none; None if there are no groups.
        matroids: The matroid at each vertex that has one, by position.
        metadata: What the source says beyond the digraph, such as where the vertices lie.
        notes: How the source was understood, such as which columns were taken.

    Raises:
        InputError: If an argument is unusable. The message names the cause and the cure.

    Examples:
        >>> instance = Instance([("a", "b", 3), ("b", "a", "2.5")], b={"a": 2})
        >>> instance.labels, instance.b.tolist(), instance.arc(1)
        (('a', 'b'), [2, 1], ('b', 'a', 2.5))
    """

    b: Array
    groups: Array | None = None
    matroids: Mapping[int, Matroid]
    metadata: Metadata = Metadata()
    notes: tuple[str, ...] = ()
    _decimals: bool = False
    _unedited: Instance | None = None  # What it was before some of its weights were changed.
    _columns: Columns = Columns({})
    _origin_columns: frozenset[Hashable] = frozenset()  # Those that the source still holds.
    _source: Any = None  # What a conversion needs to give results back in the user's own form.

    def __init__(
        self,
        arcs: Iterable[Sequence[Any]],
        b: ByVertex = 1,
        *,
        vertices: Iterable[Hashable] = (),
        groups: Iterable[Hashable] | None = None,
        matroids: Mapping[Any, Matroid] | None = None,
        columns: Mapping[Any, Any] | None = None,
        decimals: bool = False,
    ) -> None:
        if (
            not isinstance(arcs, Iterable)
            or isinstance(arcs, str | Mapping)
            or hasattr(arcs, "adj")
            or hasattr(arcs, "columns")
        ):
            raise InputError(
                f"Instance takes (tail, head, weight) triples, not a {type(arcs).__name__}; "
                "use read() for a file, Instance.from_networkx() for a graph and "
                "Instance.from_dataframe() for a frame"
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
        self._fill(weights, b, groups, matroids, columns, decimals)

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
        columns: Mapping[Any, Any] | None = None,
        decimals: bool = False,
    ) -> Instance:
        """Arcs between the vertices 0 ... n-1. The other arguments are those of ``Instance``.

        Args:
            tails, heads: The numbers of each arc's ends.
            weights: Each arc's weight; by default 1.
            n: The number of vertices, where the last are isolated.
            labels: The vertices' labels, in order; by default their numbers.

        Examples:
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
        if is_series(tails):
            self._rows = RowIndex(tails.index)
            self.heads = vertex_array(self._in_arc_order(heads, "head"), "heads")
        weights = np.ones(self.m, np.int64) if weights is None else weights
        self._fill(weights, b, groups, matroids, columns, decimals)
        return self

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        b: ByVertex = _ONE,
        *,
        weight: Hashable | None = "weight",
        default: object = 1,
        group: Hashable | None = None,
        decimals: bool = False,
    ) -> Instance:
        """A graph or multigraph. An undirected edge becomes two arcs, and a loop stays one.

        The edges' attributes become ``columns``. ``b`` and ``decimals`` are as in ``Instance``.

        Args:
            weight: The attribute that holds the weights; None makes each 1.
            default: The weight of an edge without that attribute.
            group: The attribute that holds the groups.

        Examples:
            >>> import networkx as nx
            >>> Instance.from_networkx(nx.path_graph(3))
            <Instance: 3 vertices, 4 arcs, b = 1>
        """
        from .convert import from_objects

        self = cls._converted(
            from_objects.from_networkx(graph, weight, default, group), b, decimals
        )
        if b is _ONE and any(own not in (None, 1) for _, own in graph.nodes(data="b")):
            warn(
                'the nodes have an attribute "b", which is not used; give '
                'b=dict(graph.nodes(data="b", default=1)), or b=1'
            )
        return self

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        b: ByVertex = 1,
        *,
        labels: Iterable[Hashable] | None = None,
        decimals: bool = False,
    ) -> Instance:
        """A sparse matrix: each stored entry (i, j) is an arc i -> j, even if it is zero.

        The other arguments are those of ``from_arrays``.

        Examples:
            >>> from scipy.sparse import csr_array
            >>> Instance.from_scipy(csr_array([[0, 4], [0, 0]]), labels="ab").arc(0)
            ('a', 'b', 4)
        """
        from .convert import from_objects

        return cls._converted(from_objects.from_scipy(matrix, labels), b, decimals)

    @classmethod
    def from_numpy(
        cls,
        matrix: Any,
        b: ByVertex = 1,
        *,
        no_arc: object = AUTO,
        loops: bool = True,
        labels: Iterable[Hashable] | None = None,
        decimals: bool = False,
    ) -> Instance:
        """A dense matrix: entry (i, j) weighs i -> j, unless it is masked or equals ``no_arc``.

        The other arguments are those of ``from_arrays``.

        Args:
            no_arc: By default 0, but None for a masked array: then every value is a weight. It may
                be NaN or infinity. With the default, a call warns if the zeros as arcs would change
                its answer, and where infinities off the diagonal mark the missing arcs, the zeros
                there are arcs.
            loops: False ignores the diagonal.

        Examples:
            >>> Instance.from_numpy([[0, 0], [5, 0]]).m, Instance.from_numpy([[0]], no_arc=None).m
            (1, 1)
        """
        from .convert import from_objects

        return cls._converted(from_objects.from_numpy(matrix, no_arc, loops, labels), b, decimals)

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
        decimals: bool = False,
    ) -> Instance:
        """A pandas frame with a row for each arc, or a matrix with the same labels both ways.

        The frame's columns become ``columns``, and its index aligns any Series given later.
        ``b`` and ``decimals`` are as in ``Instance``.

        Args:
            tail, head, weight, group: Labels of columns. Those that are not named are chosen as in
                a file; ``weight="none"`` makes each weight 1.
            no_arc, loops: As in ``from_numpy``. A gap in a matrix is never an arc.

        Examples:
            >>> import pandas as pd
            >>> frame = pd.DataFrame({"from": ["a"], "to": ["b"], "km": [2.2], "cost": [7]})
            >>> Instance.from_dataframe(frame, weight="km", decimals=True).columns
            ('km', 'cost')
        """
        from .convert import from_frames

        named = {"tail": tail, "head": head, "weight": weight, "group": group}
        return cls._converted(from_frames.from_dataframe(frame, named, no_arc, loops), b, decimals)

    @classmethod
    def _converted(cls, arrays: Arrays, b: ByVertex, decimals: bool) -> Instance:
        try:
            self = cls.from_arrays(
                arrays.tails,
                arrays.heads,
                arrays.weights,
                n=arrays.n,
                labels=arrays.labels,
                groups=arrays.groups,
                decimals=decimals,
            )
        except InputError as error:
            if "nan is not a finite" in str(error):
                raise InputError(f"{error} (if it stands for no arc, {arrays.advice})") from None
            raise
        record(self, arrays.omitted)
        self.notes, self._source = arrays.notes, arrays.origin(self.weights)
        self._rows, self.metadata = arrays.rows, arrays.metadata
        self._update(None, b, None, None, arrays.columns)
        self._origin_columns = frozenset(self.columns)
        return self

    def replace(
        self,
        *,
        weights: Iterable[object] | None = None,
        b: ByVertex | None = None,
        groups: Iterable[Hashable] | None = None,
        matroids: Mapping[Any, Matroid] | None = None,
        columns: Mapping[Any, Any] | Columns | None = None,
        metadata: Metadata | None = None,
        decimals: bool | None = None,
    ) -> Instance:
        """The same digraph, with whatever is given here in place of what it had.

        Args:
            weights: One for each arc, or a mapping from some arcs, which changes only those.
            b, groups, matroids: As in ``Instance``.
            columns: Columns to add or to replace. The others stay, even the one that gave the
                weights.
            metadata: What the source says beyond the digraph.
            decimals: Whether float weights mean the decimals that they print as, the present ones
                too. By default, new weights are read as the instance's were.

        Examples:
            >>> instance = Instance([("a", "b", 3), ("b", "a", 2)])
            >>> instance.replace(weights={("a", "b"): 50}).weights
            Rationals([50, 2])
        """
        other = copy.copy(self)
        other.metadata = metadata or self.metadata
        if decimals is not None:
            other._decimals = bool(decimals)
        if decimals and (typed := self.decimal_weights()) is not None:
            other.weights = typed
            record(other, omitted_from(self))
            if self._source is not None and self._source.weights is self.weights:
                other._source = dataclasses.replace(self._source, weights=typed)
        if isinstance(weights, Mapping):
            weights, other._unedited = other._with_changes(weights), self._unedited or self
        elif weights is not None:
            other._unedited = None
        other._update(weights, b, groups, matroids, columns)
        return other

    def _with_changes(self, changes: Mapping[Any, object]) -> list[object]:
        arcs = self.arc_indices(changes.keys(), "weights").tolist()
        if (edges := self.metadata.edges) is not None:
            kept = np.setdiff1d(np.flatnonzero(np.isin(edges, edges[arcs])), arcs)
            if len(kept):
                warn(
                    f"{self.arc_name(kept[0])} keeps its weight, though its reverse gets a new "
                    "one; to change an undirected edge, name both of its arcs"
                )
        if len(set(arcs)) < len(arcs):
            twice = self.arc_name(max(arcs, key=arcs.count))
            raise InputError(f"weights has two values for {twice}; keep one")
        weights = self.weights.as_given()
        for arc, weight in zip(arcs, changes.values(), strict=True):
            weights[arc] = weight
        return weights

    def _fill(
        self,
        weights: Iterable[object],
        b: ByVertex | None,
        groups: Iterable[Hashable] | None,
        matroids: Mapping[Any, Matroid] | None,
        columns: Mapping[Any, Any] | None,
        decimals: bool,
    ) -> None:
        """Give a new digraph the rest. Its arcs may have been listed in the order of a Series."""
        listed = (
            [column for _, column in columns.items()]
            if hasattr(columns, "items") and columns is not None
            else []
        )
        for series in filter(is_series, [weights, groups, *listed]):
            if self._rows is not None or len(series) != self.m:
                break
            if not RowIndex.of_positions(self.m).holds(series.index) or not series.index.is_unique:
                self._rows = RowIndex(series.index)
            elif not series.index.is_monotonic_increasing:
                warn(
                    "a Series is aligned by its index, which is not in the order of the arcs; give "
                    "series.to_numpy() if its values are in that order, else series.sort_index()"
                )
        self.matroids, self._decimals = {}, bool(decimals)
        self._update(weights, 1 if b is None else b, groups, matroids, columns)

    def _update(
        self,
        weights: Iterable[object] | None,
        b: ByVertex | None,
        groups: Iterable[Hashable] | None,
        matroids: Mapping[Any, Matroid] | None,
        columns: Mapping[Any, Any] | Columns | None,
    ) -> None:
        if weights is not None:
            self.weights = self.by_arc(weights, "weight", decimals=self._decimals)
        if columns is not None:
            added = self._new_columns(columns)
            self._columns |= added
            self._origin_columns -= set(added.names)
        if b is not None:
            self.b = frozen(self.by_vertex(b, "b", least=1, default=1))
        if groups is not None:
            self.groups = frozen(group_numbers(self._in_arc_order(groups, "group"), self.m))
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

    def _new_columns(self, columns: Mapping[Any, Any] | Columns) -> Columns:
        if isinstance(columns, Columns):
            return columns
        if not hasattr(columns, "items"):
            raise InputError("columns must map each name to a list with a number for each arc")
        readers = {}
        for name, given in columns.items():
            entry = f"entry of column {excerpt(name)}"
            cells = given if callable(given) else self._cells(given, entry)
            readers[name] = partial(self._read_column, cells, entry)
        return Columns(readers)

    def _cells(self, given: Any, entry: str) -> Any:
        """A copy, since a column is read later, when the caller may have changed it."""
        cells = self._in_arc_order(given, entry)
        if not is_list(cells):
            raise InputError(f"give a list with an {entry} for each arc, in input order")
        cells = (
            copy.copy(getattr(cells, "array", cells)) if isinstance(cells, Sized) else list(cells)
        )
        if len(cells) != self.m:
            raise InputError(f"give one {entry} for each of the {self.m} arcs, not {len(cells)}")
        return cells

    def _read_column(self, cells: Any, entry: str) -> Rationals:
        return self.by_arc(cells() if callable(cells) else cells, entry, decimals=True)

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the columns that came with the arcs."""
        return self._columns.names

    def column(self, name: Hashable) -> Rationals:
        """A column's exact number for each arc. A float means the decimal that it prints as.

        Args:
            name: One of ``columns``. Unless a column has that name, "weight" is the weights.

        Raises:
            InputError: If there is no such column, or an entry is no number.

        Examples:
            >>> path = Instance([("a", "b"), ("b", "c")], columns={"cost": [1.1, 2.2]})
            >>> path.column("cost").total()
            3.3
        """
        if name == "weight" and self._columns.find(name) is None:
            return self.decimal_weights() or self.weights
        values = self._columns.read(name)
        if self._unedited and self._unedited._weighs(values) and not self._weighs(values):
            warn(
                f"the column {excerpt(name)} still holds the weights as they were before replace; "
                f"give replace(columns={{{name!r}: ...}}) with the values that it should have"
            )
        return values

    def _weighs(self, values: Rationals) -> bool:
        return list(values) == list(self.decimal_weights() or self.weights)

    def decimal_weights(self) -> Rationals | None:
        """The weights that ``decimals=True`` would give; None if they are the present ones.

        Examples:
            >>> [Instance([("a", "b", weight)]).decimal_weights() for weight in (0.5, 0.1)]
            [None, Rationals([0.1])]
        """
        if self.weights.is_from_float is False:
            return None
        typed = Rationals.of(self.weights.as_given(), decimals=True)
        return None if list(typed) == list(self.weights) else typed

    @property
    def has_matroids(self) -> bool:
        """Whether groups or matroids restrict the arcs that enter a vertex."""
        return self.groups is not None or bool(self.matroids)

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

    def __str__(self) -> str:
        low, high = (self.b.min(), self.b.max()) if self.n else (1, 1)
        parts = [counted(self.n, "vertex", "vertices"), counted(self.m, "arc")]
        parts.append(f"b = {low}" if low == high else f"b from {low} to {high}")
        if self.has_matroids:
            parts.append("with matroids")
        return ", ".join(parts)

    def __repr__(self) -> str:
        return f"<Instance: {self}>"
