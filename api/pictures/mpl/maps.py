"""A sheet at the user's coordinates, where discs with texts in them would overlap.

Vertices are dots and arcs are straight, so that thousands fit. Texts are drawn while they are few.
"""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import shortened
from bbranching.pictures.mpl import routing
from bbranching.pictures.mpl.canvas import Page, extent, legible, plate, write
from bbranching.pictures.mpl.digraph import key
from bbranching.pictures.scene import (
    BLAMED,
    BROWN,
    INK,
    MOST_ARC_TEXTS,
    ORANGE,
    SKY,
    Panel,
    Pen,
    Sheet,
)

_WIDTH_OF_ONE, _WIDTH_OF_SEVERAL, _BORDER, _TITLE_HEIGHT = 8.0, 4.0, 0.5, 0.2
_MOST_NAMES, _TEXT_SIZE = 60, 8
_AROUND = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def map_figure(sheet: Sheet) -> Figure:
    """The panels in rows of three, each with the same scale along both axes."""
    count = len(sheet.panels)
    places = sheet.places(_WIDTH_OF_ONE if count == 1 else _WIDTH_OF_SEVERAL)
    low, high = np.full(2, -_BORDER), places.max(axis=0) + _BORDER
    high[0] = max(high[0], *(extent(panel.title, 10.5, True)[0] for panel in sheet.panels))
    high[1] += _TITLE_HEIGHT
    rows = math.ceil(count / 3)
    columns, size = math.ceil(count / rows), high - low
    page = Page(sheet.title, sheet.caption(), size * [columns, rows], key(sheet))
    for position, panel in enumerate(sheet.panels):
        row, column = divmod(position, columns)
        axes = page.drawing(size * [column, rows - 1 - row], low, high)
        write(axes, ((low[0] + high[0]) / 2, high[1] - 0.15), panel.title, 10.5, bold=True)
        _draw_panel(axes, sheet, panel, places)
    return page.figure


def _draw_panel(axes: Axes, sheet: Sheet, panel: Panel, places: Array) -> None:
    instance, pens = sheet.instance, sheet.pens(panel)
    scale = min(1.0, max(0.15, float(places.max()) / math.sqrt(instance.n)))
    segments = np.stack([places[instance.tails], places[instance.heads]], axis=1)
    marked = panel.pens()
    for pen in dict.fromkeys(pens.values()):
        arcs = [arc for arc, own in pens.items() if own == pen]
        _draw_arcs(axes, segments[arcs], pen, scale, is_marked=arcs[0] in marked)
    fills = np.full(instance.n, "white", dtype=object)
    fills[list(sheet.terminals)] = SKY
    fills[list(panel.roots)] = INK
    fills[list(panel.blamed)] = BLAMED.colour
    sizes = np.where(fills == "white", 30 * scale**2, 20 + 50 * scale**2)
    x, y = places.T
    axes.scatter(x, y, sizes, list(fills), edgecolors=INK, linewidths=0.8 * scale, zorder=5)

    named = range(instance.n) if instance.n <= _MOST_NAMES else panel.roots[:_MOST_NAMES]
    if not len(named):
        return
    lines = {arc: routing.resampled(segments[arc], 41) for arc in list(marked)[: 3 * _MOST_NAMES]}
    spots = routing.Spots(places, 0.06, list(lines.values()))
    for vertex in named:
        text = shortened(legible(sheet.labels[vertex]), 22)
        size = extent(text, _TEXT_SIZE)
        at = spots.take(places[:0], places[vertex] + _AROUND * (size / 2 + 0.09), size)
        write(axes, at, text, _TEXT_SIZE, bold=vertex in panel.roots, gid="vertex")
    if len(marked) <= MOST_ARC_TEXTS:
        for arc, line in lines.items():
            text, size = panel.arc_text(arc), extent(panel.arc_text(arc), _TEXT_SIZE)
            if text and np.linalg.norm(line[-1] - line[0]) > size[0] + 0.35:
                at = spots.take(line, line[[20, 17, 23, 14, 11]], size)
                colour = BROWN if marked[arc].colour == ORANGE else marked[arc].colour
                write(axes, at, text, _TEXT_SIZE, color=colour, bbox=plate(pad=0.1))


def _draw_arcs(axes: Axes, segments: Array, pen: Pen, scale: float, is_marked: bool) -> None:
    """Only marked arcs get a head. A loop is a ring around its vertex."""
    width = pen.width * scale * (0.8 if is_marked else 0.5)
    layer, style = 2 + pen.width / 10, "--" if pen.is_dashed else "-"
    lines = LineCollection(list(segments), colors=pen.colour, linewidths=width, linestyles=style)
    lines.set(zorder=layer, label="arcs")
    axes.add_collection(lines)
    if not is_marked:
        return
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.linalg.norm(spans, axis=1, keepdims=True)
    is_loop = lengths[:, 0] == 0
    x, y = segments[is_loop, 0].T
    axes.scatter(x, y, 170, "none", edgecolors=pen.colour, linewidths=width, zorder=layer)
    ways, lengths = spans[~is_loop] / lengths[~is_loop], lengths[~is_loop]
    tips = segments[~is_loop, 1] - ways * np.minimum(0.035 * scale, lengths / 4)
    backs = -ways * np.minimum(0.13 * scale, lengths / 2)
    wings = 0.36 * backs[:, ::-1] * [-1, 1]
    heads = np.stack([tips, tips + backs + wings, tips + backs - wings], axis=1)
    axes.add_collection(PolyCollection(list(heads), fc=pen.colour, ec="none", zorder=layer))
