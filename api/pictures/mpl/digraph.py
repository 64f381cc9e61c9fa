"""A sheet that is small enough to read, drawn with matplotlib."""

import math
import textwrap
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Polygon

from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import shortened
from bbranching.pictures.mpl import layout, routing
from bbranching.pictures.mpl.canvas import Page, extent, legible, plate, write
from bbranching.pictures.scene import BLAMED, BROWN, INK, ORANGE, PLAIN, SLATE, Panel, Pen, Sheet

_TITLE_SIZE, _NAME_SIZE, _SMALL_SIZE, _LINE = 10.5, 9.5, 8.5, 0.15
_ROW_WIDTH, _TITLE_HEIGHT = 16, 0.3
_FROM_THE_MIDDLE = sorted(range(14, 62), key=lambda step: abs(step - 37.2))


def sheet_figure(sheet: Sheet) -> Figure:
    """The panels in rows, each with the vertices in the same places."""
    plan, count = _Plan(sheet), len(sheet.panels)
    low, high = plan.box()
    high[1] += _TITLE_HEIGHT * (count > 1)
    size = high - low
    rows = math.ceil(count / max(_ROW_WIDTH // size[0], math.ceil(math.sqrt(count))))
    columns = math.ceil(count / rows)
    page = Page(sheet.title, sheet.caption(), size * [columns, rows], _key(sheet))
    for position, panel in enumerate(sheet.panels):
        row, column = divmod(position, columns)
        axes = page.drawing(size * [column, rows - 1 - row], low, high)
        if panel.title:
            at = ((low[0] + high[0]) / 2, high[1] - 0.18)
            write(axes, at, panel.title, _TITLE_SIZE, bold=True)
        plan.draw(axes, panel)
    return page.figure


def _names(sheet: Sheet) -> list[list[str]]:
    """Each label in a few short lines. Where two would look alike, their positions are added."""
    texts = [shortened(legible(label), 22) for label in sheet.labels]
    names = [tuple(textwrap.wrap(text, 12)) for text in texts]
    uses = Counter(names)
    return [
        [*name, f"#{vertex}"] if uses[name] > 1 or not name else list(name)
        for vertex, name in enumerate(names)
    ]


class _Plan:
    """The geometry that all panels share."""

    def __init__(self, sheet: Sheet) -> None:
        instance, arcs = sheet.instance, sheet.arcs()
        self.sheet, self.names = sheet, _names(sheet)
        self.radius = max(map(self._radius_for, range(instance.n)), default=0.2)
        ends = np.column_stack([instance.tails[arcs], instance.heads[arcs]])
        loops = np.bincount(ends[ends[:, 0] == ends[:, 1], 0], minlength=instance.n)
        texts = {panel.arc_text(arc) for panel in sheet.panels for arc in arcs.tolist()}
        widest = max((extent(text, _SMALL_SIZE)[0] for text in texts), default=0)
        length = (0.85 if len(sheet.panels) == 1 else 0.7) + 1.6 * widest
        lane = 0.44 if any("\n" in text for text in texts) else 0.3
        bodies = layout.Bodies(sheet.family, self.radius + routing.loop_reach(loops, lane))
        self.places = layout.arrange(bodies, ends, length)
        self.outlines = [bodies.outline(index, self.places) for index in range(len(sheet.family))]
        pairs = dict(zip(arcs.tolist(), map(tuple, ends.tolist()), strict=True))
        self.curves = routing.route(pairs, self.places, self.radius, lane)
        self._overhang = max(0.15, widest / 2)

    def _lines(self, panel: Panel, vertex: int) -> list[tuple[str, float]]:
        notes = self.sheet.vertex_lines(panel, vertex)
        return [(line, _NAME_SIZE) for line in self.names[vertex]] + [
            (line, _SMALL_SIZE) for line in notes
        ]

    def _radius_for(self, vertex: int) -> float:
        radius = 0.2
        for panel in self.sheet.panels:
            lines = self._lines(panel, vertex)
            for row, line in enumerate(lines):
                height = _LINE * (abs(row - (len(lines) - 1) / 2) + 0.4)
                radius = max(radius, math.hypot(extent(*line)[0] / 2, height) + 0.04)
        return radius

    def box(self) -> tuple[Array, Array]:
        """The lower left and upper right corners of all that is drawn."""
        rims = [self.places + sign * self.radius for sign in (1, -1)]
        points = np.concatenate([np.zeros((1, 2)), *rims, *self.outlines, *self.curves.values()])
        title = max(extent(panel.title, _TITLE_SIZE, True)[0] for panel in self.sheet.panels)
        border = np.array([max(self._overhang, (title - np.ptp(points[:, 0])) / 2) + 0.1, 0.15])
        return points.min(axis=0) - border, points.max(axis=0) + border

    def draw(self, axes: Axes, panel: Panel) -> None:
        pens = self.sheet.pens(panel)
        rims = {}
        for index, outline in panel.outlines.items():
            corners, style = self.outlines[index], _area_style(outline.pen, len(panel.outlines))
            axes.add_patch(Polygon(corners, label=f"set {index}", **style))
            rims[index] = routing.resampled(np.vstack([corners, corners[:1]]), 160)
        for arc, pen in pens.items():
            _draw_arc(axes, arc, self.curves[arc], pen)
        for vertex in range(len(self.places)):
            self._draw_vertex(axes, panel, vertex)
        lines = [*(self.curves[arc] for arc in pens), *rims.values()]
        spots = routing.Spots(self.places, self.radius, lines)
        for arc, pen in sorted(pens.items(), key=lambda item: -item[1].width):
            if text := panel.arc_text(arc):
                curve, is_plain = self.curves[arc], pen == PLAIN
                at = spots.take(curve, curve[_FROM_THE_MIDDLE], extent(text, _SMALL_SIZE))
                colour = SLATE if is_plain else pen.colour
                write(axes, at, text, _SMALL_SIZE, bold=not is_plain, color=colour, bbox=plate())
        for index, rim in rims.items():
            _, pen, text = panel.outlines[index]
            if text:
                highest_first = rim[np.argsort(-rim[:, 1].round(3), kind="stable")]
                at = spots.take(rim, highest_first, extent(text, _SMALL_SIZE) + 0.06)
                colour = BROWN if pen.colour == ORANGE else pen.colour
                ground = plate(pen.colour, 0.22)
                write(axes, at, text, _SMALL_SIZE, bold=True, color=colour, bbox=ground)

    def _draw_vertex(self, axes: Axes, panel: Panel, vertex: int) -> None:
        x, y = self.places[vertex]
        colour, width, _ = BLAMED if vertex in panel.blamed else Pen(INK, 1.1)
        style = {"fc": "white", "ec": colour, "lw": width, "zorder": 5}
        axes.add_patch(Circle((x, y), self.radius, label=f"vertex {vertex}", **style))
        lines = self._lines(panel, vertex)
        for row, (text, size) in enumerate(lines):
            at = (x, y + _LINE * ((len(lines) - 1) / 2 - row) - 0.045)
            write(axes, at, text, size, color=INK if size == _NAME_SIZE else BROWN, va="baseline")


def _area_style(pen: Pen, layers: int = 1) -> dict[str, Any]:
    fill = to_rgba(pen.colour, min(0.08, 0.32 / layers))
    return {"fc": fill, "ec": pen.colour, "lw": pen.width, "ls": "--" if pen.is_dashed else "-"}


def _line_style(pen: Pen) -> dict[str, Any]:
    return {"color": pen.colour, "lw": pen.width, "ls": (0, (3, 1.5)) if pen.is_dashed else "-"}


def _draw_arc(axes: Axes, arc: int, curve: Array, pen: Pen) -> None:
    tip, length, layer = curve[-1], 0.075 + 0.025 * pen.width, 2 + pen.width / 10
    shaft = curve[: np.flatnonzero(np.linalg.norm(curve - tip, axis=1) >= length)[-1] + 1]
    back = (shaft[-1] - tip) * length / np.linalg.norm(shaft[-1] - tip)
    wing = 0.36 * np.array([-back[1], back[0]])
    x, y = np.vstack([shaft, tip + 0.8 * back]).T
    axes.add_line(Line2D(x, y, label=f"arc {arc}", zorder=layer, **_line_style(pen)))
    head = np.array([tip, tip + back + wing, tip + back - wing])
    axes.add_patch(Polygon(head, fc=pen.colour, ec="none", zorder=layer))


def _key(sheet: Sheet) -> list[Artist]:
    arcs = {group.name: group.pen for panel in sheet.panels for group in panel.marked}
    if arcs and sheet.shows_plain_arcs:
        arcs["other arcs"] = PLAIN
    sets = {name: pen for panel in sheet.panels for name, pen, _ in panel.outlines.values()}
    return [
        *(Line2D([], [], label=name, **_line_style(pen)) for name, pen in arcs.items()),
        *(Patch(label=name, **_area_style(pen)) for name, pen in sets.items()),
    ]
