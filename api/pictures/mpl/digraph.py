"""A sheet that is small enough to read, drawn with matplotlib.

The places of the vertices are the user's, or depend only on the labels, arcs and weights, so they
are the same in all pictures of a digraph, whatever b and the question are. Long texts can only
enlarge the whole.
"""

import itertools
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
from matplotlib.patches import Circle, Patch, PathPatch, Polygon
from matplotlib.path import Path
from scipy.spatial.distance import pdist

from bbranching.calls.solve import solve
from bbranching.certificates import Laminar
from bbranching.instances import Instance
from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import short_number, shortened
from bbranching.pictures.mpl import layout, routing
from bbranching.pictures.mpl.canvas import Page, extent, legible, plate, write
from bbranching.pictures.mpl.outlines import outlines
from bbranching.pictures.scene import (
    BLAMED,
    BROWN,
    INK,
    MOST_ARCS,
    ORANGE,
    PLAIN,
    SLATE,
    UNUSABLE,
    Panel,
    Pen,
    Sheet,
)

_TITLE_SIZE, _NAME_SIZE, _SMALL_SIZE, _LINE = 10.5, 9.5, 8.5, 0.15
_ROW_WIDTH, _TITLE_HEIGHT, _WIDE_LANE = 18, 0.3, 0.44
_WIDEST = 13
_ROOT_FILL = "#E3F1FA"
_FROM_THE_MIDDLE = sorted(range(14, 62), key=lambda step: abs(step - 37.2))


def has_room(sheet: Sheet) -> bool:
    """Whether the user's positions leave room for discs and texts, on a page that can be read."""
    return sheet.positions is None or _Sizes(sheet).width() <= _WIDEST / math.sqrt(
        len(sheet.panels)
    )


def sheet_figure(sheet: Sheet) -> Figure:
    """The panels in rows, each with the vertices in the same places."""
    plan, count = _Plan(sheet), len(sheet.panels)
    low, high = plan.box()
    if count > 1:
        high[1] += _TITLE_HEIGHT
    size = high - low
    rows = math.ceil(count / max(_ROW_WIDTH // size[0], math.ceil(math.sqrt(count))))
    columns = math.ceil(count / rows)
    page = Page(sheet.title, sheet.caption(), size * [columns, rows], key(sheet))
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


def _radius(lines: list[tuple[str, float]]) -> float:
    """Of a disc around these lines of text, each with its size."""
    heights = _LINE * (np.abs(np.arange(len(lines)) - (len(lines) - 1) / 2) + 0.4)
    corners = (math.hypot(extent(*line)[0] / 2, y) for line, y in zip(lines, heights, strict=True))
    return max(0.2, max(corners) + 0.05)


def _loop_reach(ends: Array, n: int, lane: float) -> Array:
    loops = np.bincount(ends[ends[:, 0] == ends[:, 1], 0], minlength=n)
    return routing.loop_reach(loops.clip(max=12), lane)


def _usual_radius(names: list[list[str]]) -> float:
    usual = [[*((line, _NAME_SIZE) for line in name), ("p=8", _SMALL_SIZE)] for name in names]
    return max(map(_radius, usual), default=0.2)


def _places(instance: Instance, names: list[list[str]]) -> tuple[float, Array]:
    """The step between two centres with the usual texts, and the places.

    The sets of the dual for b = 1 are kept together. In a dense digraph, only the arcs of a
    heaviest and of a lightest spanning branching count, as no picture draws all.
    """
    plain = Instance.from_arrays(instance.tails, instance.heads, instance.weights, n=instance.n)
    radius = _usual_radius(names)
    ends = np.column_stack([plain.tails, plain.heads])
    radii, sets = radius + _loop_reach(ends, plain.n, _WIDE_LANE), solve(plain).dual.sets
    arcs = np.arange(plain.m)
    if plain.m > MOST_ARCS:
        arcs = np.union1d(*(solve(plain, spanning=True, minimize=m).arcs for m in (False, True)))
        sets = Laminar.empty(plain.n)
    widths = (extent(short_number(plain.weights[arc]), _SMALL_SIZE)[0] for arc in arcs.tolist())
    length = 0.95 + 1.6 * max(widths, default=0)
    return 2 * radius + length, layout.arrange(layout.Bodies(sets, radii), ends[arcs], length)


class _Sizes:
    """The room that the texts need: a disc's radius, and the step between two centres."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.names = sheet, _names(sheet)
        vertices = range(sheet.instance.n)
        discs = (self._lines(panel, vertex) for panel in sheet.panels for vertex in vertices)
        self.radius = max([_usual_radius(self.names), *map(_radius, discs)])
        texts = {panel.arc_text(arc) for panel in sheet.panels for arc in sheet.arcs().tolist()}
        self.widest = max((extent(text, _SMALL_SIZE)[0] for text in texts), default=0)
        self.lane, self.step = 0.3, 2 * self.radius + 0.5 + 1.3 * self.widest
        if any("\n" in text for text in texts):
            self.lane, self.step = _WIDE_LANE, self.step + 0.4

    def _lines(self, panel: Panel, vertex: int) -> list[tuple[str, float]]:
        notes = self.sheet.vertex_lines(panel, vertex)
        return [(line, _NAME_SIZE) for line in self.names[vertex]] + [
            (line, _SMALL_SIZE) for line in notes
        ]

    def width(self) -> float:
        """That at which the closest two of the user's positions are a step apart."""
        closest = float(pdist(self.sheet.places(1)).min(initial=1))
        return self.step / closest if closest else math.inf


class _Plan(_Sizes):
    """The geometry that all panels share."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet)
        instance, arcs = sheet.instance, sheet.arcs()
        if sheet.positions is None:
            usual_step, places = _places(instance, self.names)
            self.places = places * max(1, self.step / usual_step)
        else:
            self.places = sheet.places(max(self.width(), 3))
        ends = np.column_stack([instance.tails[arcs], instance.heads[arcs]])
        bodies = layout.Bodies(sheet.family, self.radius + _loop_reach(ends, instance.n, self.lane))
        self.outlines = outlines(bodies, self.places)
        pairs = dict(zip(arcs.tolist(), map(tuple, ends.tolist()), strict=True))
        self.curves = routing.route(pairs, self.places, self.radius, self.lane)
        self._overhang = max(0.15, self.widest / 2)

    def box(self) -> tuple[Array, Array]:
        """The lower left and upper right corners of all that is drawn."""
        rims = [self.places + sign * self.radius for sign in (1, -1)]
        points = np.concatenate(
            [np.zeros((1, 2)), *rims, *itertools.chain(*self.outlines), *self.curves.values()]
        )
        title = max(extent(panel.title, _TITLE_SIZE, True)[0] for panel in self.sheet.panels)
        border = np.array([max(self._overhang, (title - np.ptp(points[:, 0])) / 2) + 0.1, 0.15])
        return points.min(axis=0) - border, points.max(axis=0) + border

    def draw(self, axes: Axes, panel: Panel) -> None:
        pens = self.sheet.pens(panel)
        rims = {}
        for index, outline in panel.outlines.items():
            rings = [np.vstack([ring, ring[:1]]) for ring in self.outlines[index]]
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            style = _area_style(outline.pen, len(panel.outlines))
            axes.add_patch(PathPatch(path, label=f"set {index}", **style))
            rims[index] = routing.resampled(rings[0], 160)
        for arc, pen in pens.items():
            _draw_arc(axes, arc, self.curves[arc], pen)
        for vertex in range(len(self.places)):
            self._draw_vertex(axes, panel, vertex)
        lines = [*(self.curves[arc] for arc in pens), *rims.values()]
        spots = routing.Spots(self.places, self.radius, lines)
        for arc, pen in sorted(pens.items(), key=lambda item: -item[1].width):
            if text := panel.arc_text(arc):
                curve, is_plain = self.curves[arc], pen in (PLAIN, UNUSABLE)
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
        if vertex in panel.roots:
            axes.add_patch(Circle((x, y), self.radius - 0.04, **style | {"fc": _ROOT_FILL}))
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


def key(sheet: Sheet) -> list[Artist]:
    """A sample of each pen that the sheet uses, with its meaning."""
    arcs = {
        group.name: group.pen
        for panel in sheet.panels
        for group in panel.marked
        if len(group.indices)
    }
    if arcs and sheet.shows_plain_arcs:
        arcs["other arcs"] = PLAIN
    if any(UNUSABLE in sheet.pens(panel).values() for panel in sheet.panels):
        arcs["not allowed"] = UNUSABLE
    sets = {name: pen for panel in sheet.panels for name, pen, _ in panel.outlines.values()}
    return [
        *(Line2D([], [], label=name, **_line_style(pen)) for name, pen in arcs.items()),
        *(Patch(label=name, **_area_style(pen)) for name, pen in sets.items()),
    ]
