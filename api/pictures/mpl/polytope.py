"""A polytope, drawn with matplotlib: as a solid in dimension 3, and as its skeleton in any."""

import string

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import shortened
from bbranching.pictures.mpl.canvas import Page, extent, legible, plate, write
from bbranching.pictures.mpl.charts import chart, integer_ticks
from bbranching.pictures.scene import BLUE, GREEN, GREY, INK, ORANGE, SKY, VERMILION
from bbranching.pictures.skeleton import Skeleton

_EYE = np.array([1.0, 0.62, 0.45])  # On no plane of a facet, so that none is seen edge-on.
_EDGE, _VIEW, _ROW = 2.2, 3.7, 0.24
_COLOURS = {
    "nonnegative": GREY,
    "arc": SKY,
    "set": ORANGE,
    "cut": ORANGE,
    "vertex": GREEN,
    "flat": GREEN,
}


def solid_figure(skeleton: Skeleton) -> Figure:
    """Views from opposite sides, so that each facet faces the reader in one, if they are few."""
    facets = skeleton.polytope.facets
    if len(facets) > _VIEW / _ROW:
        return skeleton_figure(skeleton)
    names = [shortened(legible(str(row)), 70) for row in facets]
    width = max(extent(name, 9)[0] for name in names) + 0.6
    page = Page(skeleton.title, skeleton.caption(), (2 * _VIEW + width, _VIEW))
    corner = np.full(2, _VIEW / 2)
    for column, (eye, title) in enumerate([(_EYE, "From the front"), (-_EYE, "From behind")]):
        axes = page.drawing((column * _VIEW, 0), -corner, corner)
        write(axes, (0, corner[1] - 0.1), title, 10.5, bold=True)
        _draw_view(axes, skeleton, eye / np.linalg.norm(eye))
    axes = page.drawing((2 * _VIEW, 0), (0, -_VIEW), (width, 0))
    for index, (row, name) in enumerate(zip(facets, names, strict=True)):
        y = -_VIEW / 2 + _ROW * (len(facets) / 2 - index)
        ground = plate(pad=0.25) | {"fc": to_rgba(_COLOURS.get(row.kind, BLUE), 0.45)}
        write(axes, (0.3, y), string.ascii_uppercase[index], 9, bold=True, bbox=ground)
        write(axes, (0.5, y), name, 9, ha="left")
    return page.figure


def _normal(points: Array, is_tight: Array) -> Array:
    """The outward unit normal of the facet through these points."""
    middle = points[is_tight].mean(axis=0)
    normal = np.linalg.svd(points[is_tight] - middle)[2][-1]
    return np.asarray(normal * np.sign(normal @ (middle - points.mean(axis=0))))


def _draw_view(axes: Axes, skeleton: Skeleton, eye: Array) -> None:
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    points = skeleton.coordinates()
    places = _EDGE * points @ np.array([right, np.cross(eye, right)]).T
    places -= (places.min(axis=0) + places.max(axis=0)) / 2 + [0, 0.1]
    facets = skeleton.polytope.facets
    facing = np.array([_normal(points, tight) for tight in skeleton.tight.T]) @ eye
    for index in np.flatnonzero(facing > 0):
        corners = places[skeleton.tight[:, index]]
        x, y = (corners - corners.mean(axis=0)).T
        fill = to_rgba(_COLOURS.get(facets[index].kind, BLUE), 0.6 - 0.35 * facing[index])
        axes.add_patch(Polygon(corners[np.argsort(np.arctan2(y, x))], fc=fill, ec=INK, lw=1.2))
        write(axes, corners.mean(axis=0), string.ascii_uppercase[index], 12, bold=True)
    seen = skeleton.tight[:, facing > 0]
    hidden = [places[[u, v]] for u, v in skeleton.edges if not (seen[u] & seen[v]).any()]
    axes.add_collection(LineCollection(hidden, colors=GREY, linestyles=":", zorder=0))
    for vertex in np.flatnonzero(seen.any(axis=1)).tolist():
        _write_vertex(axes, skeleton, vertex, places[vertex])


def _write_vertex(axes: Axes, skeleton: Skeleton, vertex: int, place: Array) -> None:
    colour = VERMILION if skeleton.is_fractional(vertex) else INK
    write(axes, place, skeleton.name(vertex), 8.5, color=colour, bbox=plate(colour, 0.3))


def skeleton_figure(skeleton: Skeleton) -> Figure:
    """The vertices in rows by their number of arcs, or in a ring if all have the same number.

    If they are too many, a chart counts them by size, or for each arc those that hold it.
    """
    sizes = (
        skeleton.points.sum(axis=1) if skeleton.lists_arcs else np.zeros(len(skeleton.points), int)
    )
    counts, caption = np.bincount(sizes), skeleton.caption()
    is_level = len(sizes) > 1 and sizes.min() == sizes.max()
    if not skeleton.is_readable:
        names = ["Vertices that hold each arc", "arc"] if is_level else ["Vertices by size", "arcs"]
        page = Page(skeleton.title, caption, (6, 3.4))
        axes = chart(page, np.zeros(2), np.array([6, 3.4]), names[0], names[1], "vertices")
        counts = skeleton.points.sum(axis=0) if is_level else counts
        axes.bar(np.arange(len(counts)), counts, color=BLUE)
        integer_ticks(axes)
        return page.figure
    names = [skeleton.name(vertex) for vertex in range(len(sizes))]
    step = max(extent(name, 8.5)[0] for name in names) + 0.3
    size = np.array([max(5.6, step * counts.max()), 1.25 * len(counts) - 0.35])
    places = np.column_stack([np.zeros(len(sizes)), 0.3 + 1.25 * sizes])
    for level, count in enumerate(counts):
        places[sizes == level, 0] = size[0] * (np.arange(count) + 0.5) / count
    if is_level or len(sizes) == 1:
        angles = 2 * np.pi * np.arange(len(sizes)) / len(sizes)
        radius = max(1.2, step / 2 / np.sin(np.pi / max(len(sizes), 3))) if len(sizes) > 1 else 0
        size = 2 * radius + np.array([step, 0.5])
        places = size / 2 + radius * np.column_stack([np.sin(angles), np.cos(angles)])
    kinds = {"adds an arc": (BLUE, "-"), "exchanges arcs": (ORANGE, "--")}
    key = [Line2D([], [], color=c, ls=dashes, label=name) for name, (c, dashes) in kinds.items()]
    if not skeleton.lists_arcs:
        key = []
    elif is_level:
        del key[0]
    page = Page(f"The skeleton of a{skeleton.title[1:]}", caption, size, key)
    axes = page.drawing((0, 0), (0, 0), size)
    t = np.linspace(0, 1, 25)[:, None]
    for u, v in skeleton.edges:
        span = places[v] - places[u]
        # An edge within a row, or past one, bends around the vertices between its ends.
        bend = np.zeros(2)
        if abs(sizes[u] - sizes[v]) > 1:
            bend[0] = step / 2
        elif sizes[u] == sizes[v] and not is_level:
            bend[1] = 0.15 + 0.35 * abs(span[0]) / size[0]
        x, y = (places[u] + t * span + 4 * t * (1 - t) * bend).T
        is_exchange = skeleton.lists_arcs and (skeleton.points[u] != skeleton.points[v]).sum() > 1
        colour, dashes = kinds["exchanges arcs" if is_exchange else "adds an arc"]
        axes.add_line(Line2D(x, y, color=colour, ls=dashes, lw=0.9, label="edge", clip_on=False))
    for vertex, place in enumerate(places):
        _write_vertex(axes, skeleton, vertex, place)
    return page.figure
