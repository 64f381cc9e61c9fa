"""Pictures in Graphviz's DOT language, which need no matplotlib. Sets become nested clusters."""

import dataclasses
import math
import textwrap
from collections.abc import Iterator

import numpy as np

from bbranching.instances.support.messages import counted, printable
from bbranching.pictures.captions import set_name, short_number, shortened
from bbranching.pictures.forest import forest
from bbranching.pictures.scene import (
    BLAMED,
    INK,
    MOST_PANELS,
    MOST_VERTICES,
    PLAIN,
    SLATE,
    Panel,
    Pen,
    Sheet,
)
from bbranching.pictures.skeleton import Skeleton

_MOST_IN_TREES = 1000
_POINTS_APART = 220
_FONT = 'fontname="Helvetica"'
# The default ranking puts the ends of an arc between clusters side by side, where arcs coincide.
_RANKING = "graph [newrank=true, rankdir=LR];"


def _quoted(*lines: str) -> str:
    """Graphviz reads escapes such as \\N and entities such as &lt; even inside quotes."""
    marks = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(marks) for line in lines) + '"'


def _document(kind: str, title: str, caption: str, body: list[str]) -> str:
    rows = [row for text in caption.split("\n") for row in textwrap.wrap(text, 80)]
    heading = _quoted(shortened(title, 150), *rows)
    lines = [f"graph [label={heading}, labelloc=t, {_FONT}];", f"node [{_FONT}];"]
    lines += [f"edge [{_FONT}];", *body]
    return f"{kind} bbranching {{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _stroke(pen: Pen, *styles: str) -> str:
    style = ",".join([*styles, "dashed" if pen.is_dashed else "solid"])
    return f'color="{pen.colour}", penwidth={pen.width}, style="{style}"'


def _cluster(name: str, label: str, style: str, body: list[str]) -> list[str]:
    lines = [f"graph [label={_quoted(label)}, {style}];", *body]
    return [f"subgraph cluster_{name} {{", *(f"  {line}" for line in lines), "}"]


def sheet_dot(sheet: Sheet) -> str:
    """Vertex v of panel i is called ``pi_v``, so that no label is ever a name."""
    body = []
    for position, panel in enumerate(sheet.panels):
        name = f"p{position}"
        lines = [*_vertices(sheet, panel, name), *_arcs(sheet, panel, name)]
        body += _cluster(name, panel.title, _stroke(PLAIN), lines) if panel.title else lines
    return _document("digraph", sheet.title, sheet.caption(), [_RANKING, *body])


def map_dot(sheet: Sheet) -> str:
    """Each vertex pinned at its position. Clusters cannot be pinned, so the sets are listed."""
    width = _POINTS_APART * math.sqrt(sheet.instance.n) + _POINTS_APART
    places, caption = sheet.places(width), [sheet.caption()]
    body = ["graph [layout=neato, inputscale=72, splines=true];"]
    if sheet.instance.n > MOST_VERTICES:
        body = ["graph [layout=neato, inputscale=72];"]
    for position, panel in enumerate(sheet.panels):
        name, left = f"p{position}", position * (width + _POINTS_APART)
        body += _vertices(sheet, dataclasses.replace(panel, outlines={}), name)
        body += [f'{name}_{v} [pos="{left + x:.1f},{y:.1f}!"];' for v, (x, y) in enumerate(places)]
        body += _arcs(sheet, panel, name)
        if panel.title:
            at = f"{left + places[:, 0].max() / 2:.1f},{places[:, 1].max() + 50:.1f}!"
            body.append(f'{name} [shape=plaintext, label={_quoted(panel.title)}, pos="{at}"];')
        caption += [
            f"{panel.title or 'Set'}: {set_name(sheet.labels, sheet.family, index)} {text or kind}"
            for index, (kind, _, text) in panel.outlines.items()
        ]
    return _document("digraph", sheet.title, "\n".join(caption), body)


def _rings(panel: Panel, vertex: int) -> str:
    return ", peripheries=2" if vertex in panel.roots else ""


def _vertices(sheet: Sheet, panel: Panel, name: str) -> list[str]:
    held: list[list[str]] = [[] for _ in range(len(sheet.family) + 1)]  # The last is outside all.
    for vertex, label in enumerate(sheet.labels):
        text = _quoted(shortened(str(label), 200), *sheet.vertex_lines(panel, vertex))
        pen = BLAMED if vertex in panel.blamed else Pen(INK, 1.0)
        style = _stroke(pen) + _rings(panel, vertex)
        held[sheet.family.lowest[vertex]].append(f"{name}_{vertex} [label={text}, {style}];")
    for index, parent in enumerate(sheet.family.parent):
        lines = held[index]
        if outline := panel.outlines.get(index):
            lines = _cluster(
                f"{name}_{index}", outline.text, _stroke(outline.pen, "rounded"), lines
            )
        held[parent] += lines
    return held[-1]


def _arcs(sheet: Sheet, panel: Panel, name: str) -> Iterator[str]:
    for arc, pen in sheet.pens(panel).items():
        ends = f"{name}_{sheet.instance.tails[arc]} -> {name}_{sheet.instance.heads[arc]}"
        text, colour = _quoted(*panel.arc_text(arc).split()), SLATE if pen == PLAIN else pen.colour
        yield f'{ends} [label={text}, fontcolor="{colour}", {_stroke(pen)}];'


def trees_dot(sheet: Sheet) -> str:
    """Only the solutions of a large sheet, less their smallest subtrees if need be."""
    panels = [panel for panel in sheet.panels if panel.solution][:MOST_PANELS]
    instance, body, left_out = sheet.instance, [], 0
    for position, panel in enumerate(panels):
        assert panel.solution
        trees = forest(instance, panel.solution.indices, _MOST_IN_TREES // len(panels))
        name, shown, lines = f"p{position}", {row.vertex for row in trees.rows}, []
        for row in trees.rows:
            below = [f"+ {row.hidden:,} below"] if row.hidden else []
            text = _quoted(shortened(str(sheet.labels[row.vertex]), 200), *below)
            lines.append(f"{name}_{row.vertex} [label={text}{_rings(panel, row.vertex)}];")
            lines += [
                f"{name}_{instance.tails[arc]} -> {name}_{row.vertex} "
                f"[label={_quoted(short_number(instance.weights[arc]))}, "
                f"{_stroke(panel.solution.pen)}{'' if arc == row.arc else ', constraint=false'}];"
                for arc in [row.arc, *row.others]
                if arc >= 0 and instance.tails[arc] in shown
            ]
        body += _cluster(name, panel.title, _stroke(PLAIN), lines) if panel.title else lines
        left_out += trees.left_out
    note = f"{sheet.statement}\n{instance}. The other arcs are too many to draw."
    if left_out:
        note += f" Vertices left out: {left_out:,}."
    return _document("digraph", sheet.title, note, ["graph [rankdir=LR];", *body])


def summary_dot(sheet: Sheet) -> str:
    """A note of what a sheet holds that is too large to lay out."""
    lines = [f"{sheet.series}s: {len(sheet.sizes)}"] if sheet.series else []
    lines += [f"{group.name}: {len(group.indices)}" for group in sheet.panels[-1].marked]
    if sheet.set_values is not None:
        lines.append(f"sets with a nonzero dual variable: {len(sheet.set_values)}")
    note = f"summary [shape=note, label={_quoted('Too large to draw.', *lines)}];"
    return _document("digraph", sheet.title, f"{sheet.statement}\n{sheet.instance}.", [note])


def skeleton_dot(skeleton: Skeleton) -> str:
    """The vertices and edges; if they are too many, the number of vertices of each size."""
    if skeleton.is_readable:
        body = [f"v{v} [label={_quoted(skeleton.name(v))}];" for v in range(len(skeleton.points))]
        body += [f"v{u} -- v{v};" for u, v in skeleton.edges]
    else:
        counts = enumerate(np.bincount(skeleton.points.sum(axis=1)))
        lines = [f"with {counted(size, 'arc')}: {count}" for size, count in counts]
        body = [f"summary [shape=note, label={_quoted(*lines)}];"]
    return _document("graph", skeleton.title, skeleton.caption(), body)
