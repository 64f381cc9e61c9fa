"""A weighted digraph, and the user's names for its vertices and arcs.

Inside the program a vertex or an arc is its position. Labels, pairs of ends and the index of a
pandas Series are translated here and nowhere else, so that every call reads them by one rule.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, KeysView, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from .errors import InputError, warn
from .support.exact import Number, looks_numeric, whole
from .support.labels import numbered
from .support.messages import counted, excerpt, label_text, listing
from .support.rationals import Array, Rationals, integer_array
from .support.series import RowIndex, is_frame, is_index, is_series

ArcName: TypeAlias = int | str | tuple[Hashable, Hashable]
ByVertex: TypeAlias = int | Mapping[Any, int] | Sequence[int] | Array
"""One number for all vertices, a mapping from labels, or one number for each in order."""


class Digraph:
    """The part of an ``Instance`` that needs neither b nor matroids."""

    labels: Sequence[Hashable]
    tails: Array
    heads: Array
    weights: Rationals
    _rows: RowIndex | None = None  # The index of the frame that the arcs came from.
    _positions: dict[Hashable, int] | None = None
    _positions_by_text: dict[str, int] | None = None

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.labels)

    @property
    def m(self) -> int:
        """The number of arcs."""
        return len(self.tails)

    def arc(self, index: int) -> tuple[Hashable, Hashable, Number]:
        """An arc's tail, head and weight, by their labels."""
        return self.labels[self.tails[index]], self.labels[self.heads[index]], self.weights[index]

    def entering(self) -> list[list[int]]:
        """For each vertex, the arcs that enter it."""
        arcs: list[list[int]] = [[] for _ in range(self.n)]
        for arc, head in enumerate(self.heads.tolist()):
            arcs[head].append(arc)
        return arcs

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
        if type(values) is int and least <= values < 2**31:  # Most calls, and small ones count.
            return np.full(self.n, values, dtype=np.int64)
        if hasattr(values, "items"):
            numbers, given = [default] * self.n, set()
            for label, value in values.items():
                vertex = self.position(label)
                if vertex in given:
                    raise InputError(f"{name} is given twice for {label_text(label)}; keep one")
                given.add(vertex)
                numbers[vertex] = whole(value, f"{name} of vertex {label_text(label)}", least)
            return integer_array(numbers)
        if not is_list(values):
            return integer_array([whole(values, name, least)]).repeat(self.n)
        vector = Rationals.of(values, f"{name} at position {{}}".format)
        if len(vector) != self.n:
            raise InputError(f"{name} has {len(vector)} entries; give one for each of {self.n}")
        if vector.scale > 1 or vector.numerators.min(initial=least) < least:
            for vertex, value in enumerate(vector):
                whole(value, f"{name} of vertex {self.vertex_name(vertex)}", least)
        return vector.numerators.copy()

    def by_arc(
        self,
        values: Iterable[object],
        name: str,
        *,
        default: object = None,
        decimals: bool = False,
    ) -> Rationals:
        """An exact number for each arc.

        Args:
            values: A list in the order of the arcs, or a pandas Series, which goes by its index.
            name: What one entry is called in an error.
            default: The value of the arcs that a Series omits; by default it may omit none.
            decimals: A float means the decimal that it prints as, and not its binary value.
        """
        values = self._in_arc_order(values, name, default)
        if not is_list(values):
            raise InputError(f"give a list with a {name} for each arc, in input order")

        def entry(index: int) -> str:
            return f"the {name} of {self.arc_name(index) if index < self.m else f'arc {index}'}"

        vector = Rationals.of(values, entry, decimals=decimals)
        if len(vector) != self.m:
            lacking = f"{entry(len(vector))} is missing" if len(vector) < self.m else None
            raise InputError(
                f"{counted(len(vector), 'entry', 'entries')} for {counted(self.m, 'arc')}: "
                f"{lacking or f'entry {self.m} has no arc'}; give one {name} for each arc"
            )
        return vector

    def _in_arc_order(self, values: Any, name: str, default: object = None) -> Any:
        """A Series' values, aligned by its index. Anything else is in that order already."""
        if not is_series(values):
            return values
        arcs = self._arcs_of_index(values.index, f"the Series of each {name}")
        is_arc = arcs >= 0
        if default is not None:
            for label, value in values[~is_arc].dropna().items():
                if value != default:
                    raise InputError(
                        f"the row {excerpt(label)} was left out of the instance, but its {name} "
                        f"is {excerpt(value)}; drop it from the Series"
                    )
        counts = np.bincount(arcs[is_arc], minlength=self.m)
        if (counts > 1).any():
            arc = self.arc_name(int(counts.argmax()))
            raise InputError(f"the Series has more than one {name} for {arc}; keep one")
        places = np.full(self.m, -1)
        places[arcs[is_arc]] = np.flatnonzero(is_arc)
        if counts.all():
            return values.iloc[places]
        if default is None:
            arc = self.arc_name(int(counts.argmin()))
            raise InputError(f"the Series has no {name} for {arc}; give one for each arc")
        entries = [*values.array, default]
        return [entries[place] for place in places.tolist()]

    def _arcs_of_index(self, index: Any, name: str) -> Array:
        """The arc of each label in a pandas index, or -1 for a row that was left out."""
        rows = self._rows or RowIndex.of_positions(self.m)
        if len(index) and all(map(_names_ends, index)) and not rows.holds(index):
            return np.array([self._arc_by_ends(ends, name) for ends in index], dtype=np.int64)
        return rows.arcs_of(index, name)

    def arc_indices(self, arcs: Iterable[ArcName], name: str) -> Array:
        """The indices, in order, of arcs given by index, as ``(tail, head)`` or as ``"a->b"``.

        A pandas index, or a Series of Booleans, names rows of the frame that the arcs came from.
        """
        given: Any = arcs
        if is_series(given) and (given.dtype.kind == "b" or self._is_mask(given)):
            return np.flatnonzero(self.by_arc(given, f"entry of {name}", default=0).numerators)
        if is_index(given):
            found = self._arcs_of_index(given, name)
            if (found < 0).any():
                row = excerpt(given[int(found.argmin())])
                raise InputError(f"{name}: the row {row} was left out of the instance; drop it")
            return found
        forms = 'a list of arc indices, of (tail, head) pairs or of texts like "a->b"'
        if not isinstance(arcs, Iterable) or isinstance(arcs, str | Mapping) or is_frame(arcs):
            raise InputError(f"{name} must be {forms}, or a frame's index")
        indices = []
        for arc in arcs:
            arc = tuple(arc) if isinstance(arc, np.ndarray) and arc.ndim == 1 else arc
            if isinstance(arc, np.bool_):
                raise InputError(f"{name} is a mask; give arc indices, as from numpy.flatnonzero")
            if _names_ends(arc):
                indices.append(self._arc_by_ends(arc, name))
                continue
            if isinstance(arc, str) and not looks_numeric(arc.strip()):
                raise InputError(f"{name} holds {excerpt(arc)}, which names no arc; give {forms}")
            indices.append(whole(arc, f"an arc index in {name}", 0))
            if indices[-1] >= self.m:
                raise InputError(f"{name} names arc {arc}; arcs count from 0 to {self.m - 1}")
        if name in ("forced", "forbidden") and isinstance(arcs, tuple) and len(arcs) == 2:
            self._warn_of_pair(arcs, name)
        if isinstance(arcs, KeysView):
            self._warn_of_keys([key for key in arcs if isinstance(key, int | np.integer)], name)
        return np.array(indices, dtype=np.int64)

    def _is_mask(self, series: Any) -> bool:
        """A 0 or a 1 for each of three arcs or more. As indices they would repeat."""
        return len(series) == self.m > 2 and bool(series.isin([0, 1]).all())

    def _warn_of_keys(self, keys: list[Any], name: str) -> None:
        """Those of ``series.to_dict()`` are a frame's labels, which may not be the positions."""
        labels = [] if self._rows is None else self._rows.index[self._rows.kept].tolist()
        if labels and set(keys) <= set(labels) and any(labels[key] != key for key in keys):
            warn(
                f"the integer keys of {name} are taken as the arcs' positions, which differ from "
                "the frame's index; give a Series to go by that index, or (tail, head) pairs"
            )

    def _warn_of_pair(self, pair: tuple[Any, ...], name: str) -> None:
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


def _names_ends(arc: object) -> TypeGuard[str | Sequence[Hashable]]:
    return isinstance(arc, tuple | list) or (isinstance(arc, str) and "->" in arc)


def is_list(values: object) -> TypeGuard[Iterable[Any]]:
    """Whether these are several values in an order of their own."""
    if isinstance(values, np.ndarray):
        return values.ndim > 0
    is_several = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
    return is_several and not isinstance(values, str | bytes | Mapping | Set)
