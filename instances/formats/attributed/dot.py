"""Graphviz's DOT language, by recursive descent, with the meaning that Graphviz gives it.

pydot would leave to us all that matters here: defaults and their scopes, subgraphs as the ends
of edges, and the merging of edges in a strict graph.
"""

from __future__ import annotations

import itertools
import re
from collections import ChainMap
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...errors import warn
from ...support.messages import excerpt, listing
from ...support.time_limit import checkpoint
from ..numbered.vertices import FREE_VERTICES
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.numerals import is_numberlike, is_numeric_column, unwrapped
from .attributes import (
    MAX_DEPTH,
    Edge,
    VertexAttributes,
    attributed_network,
    fill_in_unit_weights,
    require_few_attributes,
    too_deep,
    warn_of_unused,
)

_SHOWN = ("label", "xlabel", "headlabel", "taillabel", "len", "penwidth")
"""Attributes for the drawing in which people also write weights."""
_FOR_DRAWING = """
    arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate dir fillcolor
    fontcolor fontname fontsize head_lp headclip headport href labelangle labeldistance labelfloat
    labelfontcolor labelfontname labelfontsize layer lhead lp ltail minlen nojustify pos radius
    samehead sametail showboxes style tail_lp tailclip tailport target tooltip edgetooltip URL xlp
"""
_DRAWING = frozenset([*_SHOWN, *_FOR_DRAWING.split()])
NAME, END = "a name", "the end of the file"

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_GAP = re.compile(r"(?:\s++|(?://|#|```).*+|/\*(?s:.*?)\*/)*+")
# A numeral has no exponent in DOT, but 1e-05 can mean nothing else.
_TOKEN = re.compile(
    r'(?P<sign>->|--|[][{}=;,:+])|"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"|(?P<html><)'
    rf"|(?P<word>[{_LETTER}](?:(?!\s)[{_LETTER}0-9])*+)"
    rf"|(?P<numeral>-?(?:\.\d++|\d++(?:\.\d*+)?+)(?:[eE][-+]?\d++)?+)(?![A-Za-z_.]|[^\s\0-\x7f])"
)
_ESCAPE = re.compile(r"\\(?s:.)")
_ESCAPED = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")


def read_dot(source: Source, options: Options) -> Network:
    """Vertices go by their names. Beside edges that have a ``weight``, one without weighs 1."""
    graph = _Graph(source)
    edges = graph.edges
    notes = ["DOT", *fill_in_unit_weights(edges, options)]
    if graph.merged:
        notes.append("an edge that is written again is the same edge, as in Graphviz")
    if graph.ignored_lines:
        lines = listing(graph.ignored_lines, 4)
        notes.append(f"the graph is strict, so an edge with a second key is ignored (line {lines})")
    vertices: dict[Hashable, str] = {name: name for name in graph.positions}
    names = {name for edge in edges for name in edge.attributes}
    undirected = graph.link == "--"
    network = attributed_network(
        source, options, vertices, edges, notes, undirected, names & _DRAWING, graph.of_vertices
    )
    _warn_of_drawing(source, options, edges, undirected)
    columns = dict(zip(network.attributes.names or [], network.attributes.columns, strict=True))
    has_weight = any(is_numeric_column(network.attributes.columns[c]) for c in network.candidates)
    if options.weight is None and not has_weight:
        if shown := [excerpt(name) for name in _SHOWN if name in columns and name != options.group]:
            notes.append(f"for drawing, so not used: {', '.join(shown)}")
        for name in _SHOWN:
            values = list(filter(None, columns.get(name, ())))
            if name != options.group and 2 * sum(map(is_numberlike, values)) > len(values):
                remark = f"attribute {excerpt(name)} is for drawing, so it is not the weight"
                warn_of_unused(source.name, remark, name)
                break
    # With no word on font sizes and the like. Names are identifiers, in which case counts.
    notes += [note for note in network.notes if note.startswith("vertices go by")]
    return replace(network, notes=notes, has_exact_labels=True)


def _warn_of_drawing(source: Source, options: Options, edges: list[Edge], undirected: bool) -> None:
    """Warn of edges that a picture shows otherwise than they are read."""
    usual = ("none", "both") if undirected else ("forward",)
    turned = (edge for edge in edges if edge.attributes.get("dir", "") not in ("", *usual))
    if options.undirected is None and (edge := next(turned, None)):
        warn(
            f"{source.name}, line {edge.line}: dir={excerpt(edge.attributes['dir'])} only changes "
            "the drawing, and is not used; give --directed for one arc as written, or "
            "--undirected for two"
        )
    if edge := next((edge for edge in edges if "invis" in edge.attributes.get("style", "")), None):
        warn(
            f"{source.name}, line {edge.line}: an invisible edge counts like any other; "
            "if it only serves the layout, delete it"
        )


@dataclass
class _Scope:
    """A graph or subgraph, which may be opened again: its edges' defaults, nodes and subgraphs."""

    defaults: ChainMap[str, str]
    parent: _Scope | None = None
    nodes: set[str] = field(default_factory=set)
    named: dict[str, _Scope] = field(default_factory=dict)


class _Graph:
    def __init__(self, source: Source) -> None:
        self.positions: dict[str, int] = {}
        self.edges: list[Edge] = []
        self.of_vertices = VertexAttributes()
        self.merged = False
        self.ignored_lines: list[str] = []
        self._source, self._tokens = source, tokens(source)
        self._next = next(self._tokens)
        self._known: dict[Hashable, Edge] = {}
        self._room = FREE_VERTICES + len(source.data)
        self._is_strict = self._skip("strict")
        self.link = "--" if self._skip("graph") else "->"
        if self.link == "->":
            self._take("digraph")
        if self._next.kind == NAME:
            self._name()
        self._block(_Scope(ChainMap()), 1)
        self._skip(";")
        if self._next.kind in ("strict", "graph", "digraph"):
            raise source.error("a second graph starts here; save each in its own file", self._line)
        self._take(END)

    @property
    def _line(self) -> int:
        return self._next.line

    def _skip(self, kind: str) -> bool:
        if self._next.kind != kind:
            return False
        self._next = next(self._tokens)
        return True

    def _take(self, kind: str) -> str:
        token = self._next
        if not self._skip(kind):
            found = END if token.kind == END else excerpt(token.text)
            advice = (
                "if it was cut off, fetch it again" if token.kind == END else "correct the line"
            )
            raise self._source.error(f"expected {kind}, and found {found}; {advice}", token.line)
        return token.text

    def _name(self) -> str:
        parts = [self._take(NAME)]
        while self._skip("+"):
            parts.append(self._take(NAME))
        return "".join(parts)

    def _block(self, scope: _Scope, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise too_deep(self._source, self._line)
        self._take("{")
        while not self._skip("}"):
            checkpoint()
            if self._skip("edge"):
                scope.defaults.update(self._attributes(needed=True))
                scope.defaults.pop("key", None)
            elif self._skip("node"):
                self.of_vertices.add(None, self._attributes(needed=True))
            elif self._skip("graph"):
                self._attributes(needed=True)
            elif not self._skip(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        """A node, a subgraph, a chain of edges, or an attribute of the graph."""
        line, first = self._line, self._name() if self._next.kind == NAME else None
        if first is not None and self._skip("="):
            self._name()
            return
        chain = [self._end(scope, depth, first)]
        while self._next.kind in ("->", "--"):
            if not self._skip(self.link):
                raise self._source.error(
                    "write -> in a digraph and -- in a graph; for both kinds in one digraph, "
                    "write an undirected edge as two arcs",
                    self._line,
                )
            chain.append(self._end(scope, depth, None))
        attributes = self._attributes()
        if len(chain) == 1:
            for node in chain[0]:
                self.of_vertices.add(node, attributes)
        for ends in itertools.pairwise(chain):
            tails, heads = (
                sorted(end, key=self.positions.__getitem__) if isinstance(end, set) else end
                for end in ends
            )
            self._room -= len(tails) * len(heads)
            if self._room < 0:
                raise self._source.error(
                    f"the subgraphs stand for more edges than the limit of {FREE_VERTICES}, plus "
                    "one for each byte of the file; write the edges one by one",
                    line,
                )
            for tail, head in itertools.product(tails, heads):
                self._add_edge(Edge(line, tail, head, attributes), scope)

    def _end(self, scope: _Scope, depth: int, first: str | None) -> list[str] | set[str]:
        """A subgraph's nodes, or a list of nodes, which may have ports."""
        if first is None and self._next.kind in ("subgraph", "{"):
            inner = _Scope(scope.defaults.new_child(), scope)
            if self._skip("subgraph") and self._next.kind == NAME:
                inner = scope.named.setdefault(self._name(), inner)
            self._block(inner, depth + 1)
            return inner.nodes
        names = [self._name() if first is None else first]
        while self._next.kind in (":", ","):
            if self._take(self._next.kind) == ",":
                names.append(self._name())
            else:
                self._name()
        for name in names:
            self.positions.setdefault(name, len(self.positions))
        while scope.parent:
            scope.nodes.update(names)
            scope = scope.parent
        return names

    def _attributes(self, needed: bool = False) -> dict[str, str]:
        attributes = {}
        if needed and self._next.kind != "[":
            self._take("[")
        while self._skip("["):
            while not self._skip("]"):
                name = self._name()
                self._take("=")
                attributes[name] = unwrapped(self._name())
                self._skip(",")
                self._skip(";")
        return attributes

    def _add_edge(self, edge: Edge, scope: _Scope) -> None:
        """In a strict graph, or with the same ``key``, the same ends mean the same edge.

        A strict graph has no room for a second edge, so one with another key changes nothing.
        """
        key = edge.attributes.get("key")
        new = edge._replace(attributes={**scope.defaults, **edge.attributes})
        require_few_attributes(self._source, len(new.attributes))
        if self._is_strict or key is not None:
            ends = (edge.tail, edge.head)
            known = self._known.setdefault(
                (frozenset(ends) if self.link == "--" else ends, None if self._is_strict else key),
                new,
            )
            if known is not new:
                if key is None or key == known.attributes.get("key"):
                    known.attributes.update(edge.attributes)
                    self.merged = True
                else:
                    self.ignored_lines.append(str(edge.line))
                return
        self.edges.append(new)


class Token(NamedTuple):
    """``kind`` is a sign, a keyword, ``NAME`` or ``END``."""

    kind: str
    text: str
    line: int


def tokens(source: Source) -> Iterator[Token]:
    """The file's tokens, and then ``END`` for ever."""
    text, offset, line = source.text, 0, 1
    while True:
        gap = _GAP.match(text, offset)
        start = gap.end() if gap else offset
        line += text.count("\n", offset, start)
        while start == len(text):
            yield Token(END, "", line)
        found = _TOKEN.match(text, start)
        if found is None:
            raise source.error(
                f"{excerpt(text[start : start + 50].splitlines()[0])} is not DOT; put a name or "
                'a value in double quotes, and close each " and /*',
                line,
            )
        kind, value, offset = NAME, found[found.lastgroup or 0], found.end()
        if found.lastgroup == "quoted":
            value = _ESCAPE.sub(lambda escape: _ESCAPED.get(escape[0], escape[0]), value)
        elif found.lastgroup == "html":
            offset = _end_of_html(source, start, line)
            value = text[start + 1 : offset - 1]
        elif found.lastgroup == "sign" or value.lower() in _KEYWORDS:
            kind = value.lower()
        yield Token(kind, value, line)
        line += text.count("\n", start, offset)


def _end_of_html(source: Source, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error("this < is never closed; write -> for an arc, or add the >", line)
