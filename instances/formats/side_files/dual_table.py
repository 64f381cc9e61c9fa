"""A dual solution as a table ``kind,members,value``, with the members by label.

Nested sets can have quadratically many members in all. So a table may have two more columns:
``name`` gives a set a name, and ``includes`` adds the members of earlier sets, by their names.
"""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from ...errors import InputError, warn
from ...instance import Instance
from ...support.exact import Number, number_text
from ...support.messages import excerpt, listing
from ..foreign import refuse_certificate
from ..guessing.totals import without_vertex_totals
from ..options import Options
from ..source import Source
from ..tables.delimited import read_table
from ..tables.table import Table
from .arc_table import VertexFinder, as_read

Key: TypeAlias = tuple[str, tuple[int, ...]]
"""A constraint, or its dual variable: the kind, and the positions of its vertices or arcs."""

KINDS = ("vertex", "set", "cut", "flat", "arc", "shift", "row")
_COLUMNS = ("kind", "members", "value")
_NESTING = ("name", "includes")
_FIRST_DELIMITER = re.compile(rf"^[ \"]*(?:kind|{'|'.join(KINDS)})\"? *([,;\t])", re.I | re.M)
_BARE_LIST = re.compile(r"^(\w+ *,) *(\{.*\}|\[.*\]|\(.*\)) *(?=,)", re.MULTILINE)
_QUOTES = '"', '""'
_PLAIN_LABEL = re.compile(r"\w[\w.]*")


class NestedSet(NamedTuple):
    """The union of some vertices and some earlier sets, by their positions, with its variable."""

    vertices: Sequence[int]
    sets: Sequence[int]
    value: Number


@dataclass(frozen=True)
class DualValues:
    """Any values of the dual variables, feasible or not. What is not listed is 0.

    Attributes:
        is_cut: Whether the signs are those of a ``cut_dual``.
        lists_arcs: Whether q is given; if not, the least feasible q is meant.
        nested: Further sets, or cuts, whose members are not spelled out.
    """

    values: dict[Key, Number]
    is_cut: bool
    lists_arcs: bool = True
    nested: Sequence[NestedSet] = ()


class DualBuilder:
    """Collects variables that a user names by label, for a question with so many ``parts``.

    ``parts`` is 0 where the in-degrees are free. ``rows`` names the side constraints.
    """

    def __init__(
        self, instance: Instance, parts: int, is_spanning: bool, rows: Sequence[str] = ()
    ) -> None:
        self._rows = list(rows)
        self._instance, self.parts, self._is_spanning = instance, parts, is_spanning
        self._finder = VertexFinder(instance)
        self._values: dict[Key, Number] = {}
        self._kinds: set[str] = set()
        self._nested: list[NestedSet] = []
        self._names: dict[str, int] = {}
        self._between: dict[tuple[int, int], list[int]] = {}

    def add(self, kind: object, members: object, value: Number) -> None:
        """``members`` is a cell's text, a label, an arc's index, or a collection of those."""
        kind = str(kind).strip().lower()
        self._require_kind(kind)
        if kind == "shift":
            positions: Sequence[int] = ()
        elif kind == "row":
            positions = [self._row(str(members))]
        elif kind in ("arc", "flat"):
            positions = [self.arc(members)] if kind == "arc" else self._flat(members)
        else:
            positions = [self._vertex(label) for label in self._labels(kind, members)]
        key = kind, tuple(sorted(set(positions)))
        if len(key[1]) < len(positions) or (not positions and kind != "shift"):
            raise InputError(f"the {kind} {excerpt(members)} must name each of its members once")
        if kind == "vertex" and len(positions) > 1:
            raise InputError(f"{excerpt(members)} is several vertices; give it the kind set or cut")
        if key in self._values:
            raise InputError(f"the {kind} {excerpt(members)} is listed twice; keep one")
        self._values[key] = value

    def add_nested(self, kind: str, members: str, value: Number, name: str, includes: str) -> None:
        """A set or a cut that has a name, or that includes earlier ones by their names."""
        self._require_kind(kind := kind.strip().lower())
        if kind not in ("set", "cut"):
            raise InputError(f"only a set has a name or includes others; clear those of the {kind}")
        inner = includes.replace(",", " ").split()
        if unknown := [other for other in inner if other not in self._names]:
            raise InputError(f"no earlier set is called {excerpt(unknown[0])}; move that one up")
        if name in self._names:
            raise InputError(f"two sets are called {excerpt(name)}; rename one")
        vertices = list(map(self._vertex, self._labels(kind, members))) if members else []
        if not (vertices or inner):
            raise InputError(f"the {kind} {excerpt(name)} is empty; give it members")
        if name:
            self._names[name] = len(self._nested)
        self._nested.append(NestedSet(vertices, [self._names[other] for other in inner], value))

    def add_positions(self, kind: str, sets: Sequence[NestedSet]) -> None:
        """All its sets or cuts at once, as a certificate has them."""
        if sets:
            self._require_kind(kind)
            self._nested = list(sets)

    def dual(self) -> DualValues:
        is_cut = self.parts > 0 and "set" not in self._kinds
        return DualValues(self._values, is_cut, "arc" in self._kinds, self._nested)

    def _require_kind(self, kind: str) -> None:
        self._kinds.add(kind)
        if kind not in KINDS:
            raise InputError(f"the kind is {excerpt(kind)}; give one of {', '.join(KINDS)}")
        if kind == "cut" and not self.parts:
            raise InputError(
                "cuts belong to exact in-degrees; give --root or --degrees, or use set"
            )
        if kind == "set" and self.parts > 1:
            raise InputError("the packing LP has cut constraints and no subset ones; use cut")
        if {"set", "cut"} <= self._kinds:
            raise InputError("sets and cuts give p(v) opposite signs; use only one of those kinds")
        if kind == "flat" and self.parts > 1:
            raise InputError("the packing LP has no flats; delete them")
        if kind == "shift" and not self._is_spanning:
            raise InputError("a shift belongs to --spanning; give that, or delete the shift")

    def _labels(self, kind: str, members: object) -> list[object]:
        if not isinstance(members, str):
            is_one = kind == "vertex" or not isinstance(members, Iterable)
            return list(members) if isinstance(members, Iterable) and not is_one else [members]
        text = members.strip()
        if text.startswith("["):
            try:
                return list(json.loads(text, parse_int=str, parse_float=str))
            except (ValueError, RecursionError):
                pass  # A label may start with a bracket.
        if text in self._finder and (kind == "vertex" or len(text.split()) == 1):
            return [text]
        inner = text[1:-1] if text[:1] + text[-1:] in ("{}", "()", "[]") else text
        words = [word.strip() for word in inner.split("," if "," in inner else None)]
        if inner in self._finder and len(words) > 1:
            if all(word in self._finder for word in words):
                raise InputError(f"{excerpt(text)} is one label or several; write a JSON list")
            return [inner]
        return [word if word in self._finder else word.strip("'\"") for word in words]

    def _vertex(self, label: object) -> int:
        if isinstance(label, str) and label in self._finder:
            return self._finder.position(label)
        return self._instance.position(label if isinstance(label, Hashable) else str(label))

    def arc(self, name: Any, owner: str = "the dual") -> int:
        """An arc by its index or its ends, in constant time."""
        instance, is_arrow = self._instance, isinstance(name, str) and "->" in name
        names: list[Any] = [name] if is_arrow and name[0] != "[" else self._labels("arc", name)
        if len(names) == 2:
            if not self._between:
                ends = zip(instance.tails.tolist(), instance.heads.tolist(), strict=True)
                for arc, pair in enumerate(ends):
                    self._between.setdefault(pair, []).append(arc)
            found = self._between.get((self._vertex(names[0]), self._vertex(names[1])), [])
            if len(found) == 1:
                return found[0]
            names = [tuple(names)]  # For the message.
        elif len(names) != 1:
            raise InputError(f"the arc is {excerpt(name)}; give its tail and head, or its index")
        return int(instance.arc_indices(names, owner)[0])

    def _row(self, name: str) -> int:
        if self._rows.count(name) == 1:
            return self._rows.index(name)
        if name in map(str, range(len(self._rows))):
            return int(name)
        names = listing(list(map(excerpt, self._rows))) or "none"
        raise InputError(
            f"{excerpt(name)} is not one of the side constraints, which are {names}; give its "
            "name, or its position from 0"
        )

    def _flat(self, members: object) -> list[int]:
        arcs = [self.arc(name) for name in self._labels("flat", members)]
        if len(set(self._instance.heads[arcs].tolist())) > 1:
            raise InputError(f"the arcs {excerpt(members)} of a flat must all enter one vertex")
        return arcs


def read_dual(source: Source, options: Options, builder: DualBuilder) -> DualValues:
    """The dual in a table. ``options`` are those of the instance's own file."""
    refuse_certificate(source)
    delimiter, skip = None, 0
    if not source.data.startswith(b"PK\3\4") and (found := _FIRST_DELIMITER.search(source.text)):
        delimiter, above = found[1], source.text[: found.start()].split("\n")
        if "kind" in found[0].lower() and any(line.strip()[:1] not in "#" for line in above):
            skip = len(above) - 1
            warn(f"{source.name}: the lines above the header are not used; delete them")
        # By hand, {a, b} is typed without the quotes that its commas need.
        source.text = _BARE_LIST.sub(lambda m: f'{m[1]}"{m[2].replace(*_QUOTES)}"', source.text)
    table = read_table(source, Options(delimiter=delimiter, decimal=options.decimal, skip=skip))
    if len(filled := list(filter(any, table.columns))) >= len(_COLUMNS):
        table = replace(table, columns=filled)
    if table.delimiter == "," and table.decimal == ",":
        table = replace(table, decimal=None)
    return dual_in_table(table, builder)


def dual_in_table(table: Table, builder: DualBuilder) -> DualValues:
    """The same, from a table whose header is yet undecided."""
    columns = [0, 1, 2]
    if set(_COLUMNS) <= {cell.lower() for cell in table.row(0)}:
        table = table.with_header()
        columns = [table.called({name})[0] for name in _COLUMNS]
    elif len(table.columns) != 3:
        raise table.error("a dual needs the columns kind, members and value; add that header")
    table = without_vertex_totals(table, columns[0], lambda kind: kind.strip().lower() in KINDS)
    nesting = [column for name in _NESTING for column in table.called({name})]
    if len(nesting) != len(_NESTING):
        nesting = []
    if others := set(range(len(table.columns))).difference(columns, nesting):
        warn(f"{table.file}: the columns {table.titles(sorted(others))} are not used; delete them")
    kinds, members = table.columns[columns[0]], table.columns[columns[1]]
    for row, value in enumerate(table.numbers(columns[2], "the value")):
        try:
            if any(names := [table.columns[column][row] for column in nesting]):
                builder.add_nested(kinds[row], members[row], value, *names)
            else:
                builder.add(kinds[row], members[row], value)
        except InputError as error:
            raise table.error(str(error), row) from None
    return builder.dual()


def dual_table(instance: Instance, dual: DualValues) -> str:
    """CSV text that ``read_dual`` reads back. An arc that has a parallel one goes by its index."""
    ends = instance.tails.astype("int64") * instance.n + instance.heads
    order = ends.argsort()
    is_twin = ends[order[1:]] == ends[order[:-1]]
    twins = {*order[1:][is_twin].tolist(), *order[:-1][is_twin].tolist()}
    spaced = {label for label in map(str, instance.labels) if " " in label}
    rows = [[*_COLUMNS, *_NESTING] if dual.nested else [*_COLUMNS]]

    def named(vertices: Iterable[int]) -> str:
        return _members_cell([str(instance.labels[vertex]) for vertex in vertices], spaced)

    for (kind, members), value in dual.values.items():
        if kind in ("flat", "row") or (kind == "arc" and members[0] in twins):
            cell = " ".join(map(str, members))
        elif kind == "arc":
            cell = named([instance.tails[members[0]], instance.heads[members[0]]])
        else:
            cell = named(members)
        rows.append([kind, cell, number_text(value), "", ""][: len(rows[0])])
    kind = "cut" if dual.is_cut else "set"
    for at, (vertices, sets, value) in enumerate(dual.nested):
        includes = " ".join(f"X{inner + 1}" for inner in sets)
        rows.append([kind, named(vertices), number_text(value), f"X{at + 1}", includes])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _members_cell(labels: list[str], known: set[str]) -> str:
    """Text that is neither ambiguous, nor a formula, nor a command to a terminal."""
    is_plain = all(_PLAIN_LABEL.fullmatch(label) and as_read(label) == label for label in labels)
    return " ".join(labels) if is_plain and " ".join(labels) not in known else json.dumps(labels)
