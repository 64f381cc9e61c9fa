"""What comes with a digraph besides its weights: more columns by arc, and a file's other facts.

A column is read only when a constraint names it, so that one of text, or with gaps, harms nobody.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .errors import InputError
from .formats.guessing.column_names import key
from .support.exact import Number
from .support.messages import excerpt, listing
from .support.rationals import Array, Rationals

_Source: TypeAlias = Callable[[], Rationals] | Rationals | InputError


@dataclass(frozen=True, eq=False)
class Metadata:
    """What a source says beyond the digraph. Vertices are given by label, and arcs by index.

    Attributes:
        fixed: For each fixed edge, the arcs of which one must be chosen.
        terminals: The vertices that must be reached, or None.
        prizes: What it costs to leave each vertex out, or None.
        root: The root, or None.
        positions: The coordinates (x, y) of the vertices, or None.
        edges: The number of each arc's undirected edge, or None if all arcs are directed. Two arcs
            share a number if they are the two directions of one edge.
    """

    fixed: Sequence[Sequence[int]] = ()
    terminals: Sequence[Hashable] | None = None
    prizes: Mapping[Hashable, Number] | None = None
    root: Hashable | None = None
    positions: Mapping[Hashable, Sequence[float]] | None = None
    edges: Array | None = None


class Columns:
    """Named columns, each with a function that reads it. ``aliases`` maps other names to these."""

    def __init__(
        self, sources: Mapping[Hashable, _Source], aliases: Mapping[str, Hashable] | None = None
    ) -> None:
        self._sources, self._aliases = dict(sources), dict(aliases or {})
        self.names = tuple(sources)

    def __or__(self, other: Columns) -> Columns:
        return Columns(self._sources | other._sources, self._aliases | other._aliases)

    def find(self, name: Hashable) -> Hashable | None:
        """The column of this name; failing that, the only one whose name is written like it."""
        if name in self.names:
            return name
        text = str(name).strip()
        alike = [known for known in self.names if key(text) and key(str(known)) == key(text)]
        return alike[0] if len(alike) == 1 else self._aliases.get(text)

    def read(self, name: Hashable) -> Rationals:
        """A column's exact values, by arc."""
        found = self.find(name)
        if found is None:
            if self.names:
                advice = f"name one of {listing(list(map(excerpt, self.names)))}"
            else:
                advice = "the arcs came with none, so add it to the file, or give columns="
            raise InputError(f"there is no column {excerpt(name)}; {advice}")
        values = self._loaded(found)
        if isinstance(values, InputError):
            raise InputError(str(values))
        return values

    def _loaded(self, name: Hashable) -> Rationals | InputError:
        source = self._sources[name]
        if callable(source):
            try:
                source = source()
            except InputError as error:
                source = InputError(str(error))
            self._sources[name] = source
        return source

    def __reduce__(self) -> tuple[Any, ...]:
        """A reader's functions cannot be pickled, but what they give can."""
        return Columns, ({name: self._loaded(name) for name in self.names}, self._aliases)
