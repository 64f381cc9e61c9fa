"""A large solution, drawn as trees that flow through columns, above charts of its weights."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from bbranching.instances.support.messages import counted, listing
from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import short_number, shortened
from bbranching.pictures.forest import Row, forest
from bbranching.pictures.mpl.canvas import Page, extent, legible, write
from bbranching.pictures.mpl.charts import CELL, draw_summary
from bbranching.pictures.scene import GREY, INK, SLATE, Panel, Sheet

_MOST_ROWS, _MOST_TREES, _DEEPEST = 320, 4, 14
_ROW, _INDENT, _SIZE, _WIDTH = 0.175, 0.17, 8, 3 * CELL[0]


class _Line(NamedTuple):
    """A line of a column: a vertex, which ``parent`` joins to an earlier line, or a heading."""

    text: str
    colour: str
    level: int = -1
    parent: int = -1
    weight: str = ""
    is_root: bool = False
    name: str = ""


def trees_figure(sheet: Sheet) -> Figure:
    """The trees of the first few panels that have any."""
    panels = [panel for panel in sheet.panels if panel.solution and len(panel.solution.indices)]
    blocks, left_out, rows = [], 0, _MOST_ROWS // min(len(panels), _MOST_TREES)
    for panel in panels[:_MOST_TREES]:
        assert panel.solution
        trees = forest(sheet.instance, panel.solution.indices, rows)
        blocks.append(_lines(sheet, panel, trees.rows))
        left_out += trees.left_out
    lines = [line for block in blocks for line in block]
    longest = sorted(lines, key=lambda line: len(line.text + line.weight) + 2.5 * line.level)[-12:]
    width = 0.5 + max(
        _INDENT * line.level + extent(f"{line.text}  {line.weight}", _SIZE, True)[0]
        for line in longest
    )
    each = max(1, min(int(_WIDTH // width) // len(blocks), math.ceil(max(map(len, blocks)) / 36)))
    columns = [c for block in blocks for c in _columns(block, math.ceil(len(block) / each))]
    room = max(_WIDTH, width * len(columns))
    height = _ROW * max(map(len, columns)) + 0.3
    page = Page(sheet.title, _caption(sheet, len(panels), left_out), (room, height + CELL[1]))
    axes = page.drawing((0, CELL[1]), (0, -height), (room, 0))
    step = min(room / len(columns), width + 0.8)
    for number, column in enumerate(columns):
        _draw_column(axes, column, number * step + 0.1, width - 0.3)
    draw_summary(page, sheet, np.zeros(2))
    return page.figure


def _caption(sheet: Sheet, panels: int, left_out: int) -> str:
    name = next(panel.solution.name for panel in sheet.panels if panel.solution)
    notes = [
        f"{sheet.instance}. Only the {name} are drawn: each vertex hangs from the tail of its arc, "
        "whose weight is on the right."
    ]
    if left_out:
        vertices = counted(left_out, "vertex", "vertices")
        notes.append(
            f"The smallest subtrees are left out, with {vertices}; + counts those below a vertex."
        )
    if panels > _MOST_TREES:
        notes.append(f"These are the first {_MOST_TREES} of {panels}.")
    return f"{sheet.statement}\n{' '.join(notes)}".strip()


def _lines(sheet: Sheet, panel: Panel, rows: list[Row]) -> list[_Line]:
    """In a deep tree, the largest subtree goes straight on, so that indents stay logarithmic."""
    assert panel.solution
    depths: list[int] = []
    for row in rows:
        depths.append(depths[row.parent] + 1 if row.parent >= 0 else 0)
    last_child = {row.parent: index for index, row in enumerate(rows)}
    is_deep, roots, instance = max(depths) > _DEEPEST, set(panel.roots), sheet.instance

    def name(vertex: int) -> str:
        return shortened(legible(sheet.labels[vertex]), 22)

    lines = [_Line(panel.title, INK)] if panel.title else []
    first = len(lines)
    for index, row in enumerate(rows):
        text = f"{name(row.vertex)} (root)" if row.vertex in roots else name(row.vertex)
        if row.others:
            tails = listing([name(instance.tails[arc]) for arc in row.others[:3]])
            if len(row.others) > 3:
                tails += f" and {len(row.others) - 3} more"
            text += f"  (also from {tails})" if row.arc >= 0 else f"  (from {tails})"
        if row.hidden:
            text += f"  + {row.hidden:,}"
        line = _Line(
            text, panel.solution.pen.colour, 0, is_root=row.vertex in roots, name=name(row.vertex)
        )
        if row.parent >= 0:
            level = lines[first + row.parent].level + (
                not is_deep or last_child[row.parent] != index
            )
            weight = short_number(instance.weights[row.arc])
            line = line._replace(level=level, parent=first + row.parent, weight=weight)
        lines.append(line)
    return lines


def _columns(lines: list[_Line], length: int) -> list[list[_Line]]:
    """Each column begins by repeating, in grey, the earlier vertices that its own hang from."""
    columns = []
    for start in range(0, len(lines), length):
        own = range(start, min(start + length, len(lines)))
        repeated = sorted({lines[i].parent for i in own if 0 <= lines[i].parent < start})
        place = {index: at for at, index in enumerate([*repeated, *own])} | {-1: -1}
        column = [_Line(lines[i].name, SLATE, lines[i].level) for i in repeated]
        column += [lines[i]._replace(parent=place[lines[i].parent]) for i in own]
        columns.append(column)
    return columns


def _draw_column(axes: Axes, lines: list[_Line], left: float, width: float) -> None:
    places = np.array(
        [
            (left + _INDENT * max(line.level, 0), -_ROW * (row + 0.7))
            for row, line in enumerate(lines)
        ]
    )
    strokes: list[Array] = []
    colours, dots, leaders = [], [], list[Array]()
    for row, line in enumerate(lines):
        (x, y), is_repeated = places[row], line.colour == SLATE
        if line.level < 0:
            write(axes, (x - 0.05, y - 0.04), line.text, 9, bold=True, ha="left", va="baseline")
            continue
        text, colour = (f"{line.text}, continued", SLATE) if is_repeated else (line.text, INK)
        style: dict[str, Any] = {"ha": "left", "va": "baseline", "color": colour}
        write(axes, (x + 0.08, y - 0.04), text, _SIZE, bold=line.is_root, gid="vertex", **style)
        dots.append(row)
        if line.parent >= 0:
            style |= {"ha": "right", "color": line.colour}
            write(axes, (left + width, y - 0.04), line.weight, _SIZE, **style)
            ends = (
                x + 0.14 + extent(text, _SIZE)[0],
                left + width - 0.06 - extent(line.weight, _SIZE)[0],
            )
            if ends[0] < ends[1]:
                leaders.append(np.column_stack([ends, [y - 0.03] * 2]))
            above = places[line.parent]
            way = np.array([1, 0] if x > above[0] else [0, -1])
            tip, wing = places[row] - 0.035 * way, 0.03 * way[::-1]
            strokes += [np.array([above, (above[0], y), places[row]])]
            strokes += [np.array([tip - 0.05 * way + wing, tip, tip - 0.05 * way - wing])]
            colours += [line.colour] * 2
    axes.add_collection(LineCollection(strokes, colors=colours, linewidths=0.9))
    axes.add_collection(LineCollection(leaders, colors=GREY, linewidths=0.5, linestyles=":"))
    fills = [INK if lines[row].is_root else "white" for row in dots]
    xs, ys = places[dots].T
    axes.scatter(xs, ys, s=16, c=fills, edgecolors=INK, linewidths=0.7, zorder=3)
