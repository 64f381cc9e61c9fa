"""Charts: the summary of a sheet that is too large to read, and the LP's bounds."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from bbranching.instances.support.rationals import Array, Rationals, largest_magnitude
from bbranching.pictures.bounds import Bounds
from bbranching.pictures.captions import LONG, set_name, short_number, shortened
from bbranching.pictures.mpl.canvas import Page, extent, legible, write
from bbranching.pictures.scene import BLUE, FORCED, INK, ORANGE, PLAIN, Arcs, Sheet

CELL = np.array([4.7, 3.0])
_BINS, _LISTED = 40, 10


def _floats(values: Rationals) -> tuple[Array, str]:
    """Floats for plotting, and their unit if the values are beyond the range of floats."""
    if values.floats is not None and 1e-100 < np.abs(values.floats).max(initial=0) < 1e100:
        return values.floats, ""
    power = round(math.log10(largest_magnitude(values.numerators) or 1) - math.log10(values.scale))
    if abs(power) <= 100:
        power = 0
    up, down = 10 ** max(-power, 0), values.scale * 10 ** max(power, 0)
    floats = np.array([numerator * up / down for numerator in values.numerators.tolist()])
    return floats, f", in units of 1e{power}" if power else ""


def chart(page: Page, at: Array, size: Array, title: str, x: str, y: str) -> Axes:
    """Axes with room for their labels, within a cell of the page."""
    axes = page.axes(np.add(at, [0.75, 0.5]), size - [0.95, 0.95])
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold", color=INK)
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def integer_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _count_logarithmically(axes: Axes, name: str) -> None:
    """With plain numbers, since powers would be written as formulas."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axis.set_minor_formatter(NullFormatter())


def summary_figure(sheet: Sheet) -> Figure:
    """For a large sheet that has no solution to draw."""
    caption = f"{sheet.statement}\n{sheet.instance}: too large to draw, so this is a summary."
    page = Page(sheet.title, caption.strip(), CELL * [3, 1])
    draw_summary(page, sheet, np.zeros(2))
    return page.figure


def draw_summary(page: Page, sheet: Sheet, at: Array) -> None:
    """A row of charts: the weights, the heaviest arcs, and the top sets, series or in-degrees."""
    groups = _groups(sheet)
    main = next((group for group in groups[::-1] if len(group.indices)), groups[0])
    weights, unit = _floats(sheet.instance.weights)

    def cell(column: int, title: str, x: str, y: str) -> Axes:
        return chart(page, at + CELL * [column, 0], CELL, title, x, y)

    axes = cell(0, "Weights", f"weight{unit}", "arcs")
    _histograms(axes, [(group, weights[group.indices]) for group in groups])
    axes.legend(frameon=False)
    _heaviest(cell(1, f"The heaviest: {main.name}", f"weight{unit}", ""), sheet, main, weights)
    if sheet.set_values is not None and len(sheet.set_values):
        values, unit = _floats(sheet.set_values)
        top = np.argsort(-np.abs(values), kind="stable")[:_LISTED].tolist()
        texts = [
            f"{legible(set_name(sheet.labels, sheet.family, index))}: "
            + short_number(sheet.set_values[index])
            for index in top
        ]
        title = f"The top sets of the dual ({len(values):,})"
        axes = cell(2, title, f"dual variable{unit}", "")
        _listed_bars(axes, values[top], texts, ORANGE)
    elif sheet.series:
        axes = cell(2, f"Arcs in each {sheet.series}", sheet.series, "arcs")
        edges = np.arange(len(sheet.sizes) + 1) + (sheet.series == "phase") - 0.5
        if len(sheet.sizes) <= _BINS:
            axes.bar(edges[:-1] + 0.5, sheet.sizes, color=BLUE)
        else:
            axes.stairs(sheet.sizes, edges, fill=True, color=BLUE)
        integer_ticks(axes)
    else:
        degrees = np.bincount(sheet.instance.heads[main.indices], minlength=sheet.instance.n)
        _histograms(cell(2, f"In-degrees: {main.name}", "in-degree", "vertices"), [(main, degrees)])


def _groups(sheet: Sheet) -> list[Arcs]:
    """All arcs, and then those that the sheet marks, named with their number."""
    marked = [group for panel in sheet.panels for group in panel.marked]
    marked = [group for group in marked if group.pen != FORCED]
    if sheet.series == "phase":
        marked = marked[-1:]
    elif sheet.series == "part" and sheet.sizes:
        arcs = np.unique(np.concatenate([group.indices for group in marked[: len(sheet.sizes)]]))
        marked = [Arcs("arcs of the parts", marked[0].pen, arcs)]
    groups = [Arcs("all arcs", PLAIN, np.arange(sheet.instance.m)), *marked]
    return [group._replace(name=f"{group.name} ({len(group.indices):,})") for group in groups]


def _histograms(axes: Axes, series: list[tuple[Arcs, Array]]) -> None:
    """One over the other, with the bins of the first, which holds all the values."""
    values = series[0][1] if len(series[0][1]) else np.zeros(1)
    low, high = float(values.min()), float(values.max())
    if high - low < 2 * _BINS and abs(high) < 1e9 and (values == values.round()).all():
        edges = np.arange(low - 0.5, high + 1)
        integer_ticks(axes)
    else:
        slack = 1e-9 * max(abs(low), abs(high))  # Or nearly equal weights leave no room for bins.
        edges = np.linspace(low - slack, high + slack, _BINS + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    for group, values in series:
        counts = np.histogram(values, edges)[0]
        axes.bar(middles, counts, 0.9 * np.diff(edges), color=group.pen.colour, label=group.name)
    axes.set_ylim(0.6, max(10, 4 * len(series[0][1])))
    _count_logarithmically(axes, "y")


def _listed_bars(axes: Axes, values: Array, texts: list[str], colour: str) -> None:
    axes.barh(np.arange(len(values)), values, color=colour, alpha=0.3)
    axes.set(yticks=[], ylim=(_LISTED - 0.4, -0.6))
    for row, text in enumerate(texts):
        write(axes, (0.02, row), text, 8, ha="left", transform=axes.get_yaxis_transform())


def _heaviest(axes: Axes, sheet: Sheet, group: Arcs, weights: Array) -> None:
    arcs, texts = group.indices[np.argsort(-weights[group.indices], kind="stable")[:_LISTED]], []
    for arc in arcs:
        ends = sheet.instance.tails[arc], sheet.instance.heads[arc]
        tail, head = (shortened(legible(sheet.labels[vertex]), 18) for vertex in ends)
        texts.append(f"{tail} → {head}: {short_number(sheet.instance.weights[arc])}")
    _listed_bars(axes, weights[arcs], texts, group.pen.colour)


def bounds_figure(bounds: Bounds) -> Figure:
    """A bar for each step of the bound, and beside them HiGHS's rounds, if it needed several."""
    if not bounds.steps:
        return Page(bounds.title(), bounds.caption(), (6.4, 0.05)).figure
    exact = [bounds.start, *(bound for _, bound in bounds.steps)]
    names = ["no subset constraint", *(f"+ {legible(name)}" for name, _ in bounds.steps)]
    values, unit = _floats(Rationals.of([*exact, *bounds.rounds]))
    levels, rows = values[: len(exact)], np.arange(len(exact))
    indent = np.array([max(extent(name, 9)[0] for name in names) - 0.6, 0])
    beside = CELL if bounds.rounds else np.zeros(2)
    size = np.array([5.2, max(1.2 + 0.27 * len(rows), beside[1])])
    page = Page(bounds.title(), bounds.caption(), size + indent + [beside[0], 0])
    axes = chart(page, indent, size, "The bound, set by set", f"weight{unit}", "")
    axes.barh(rows[1:], np.diff(levels), 0.6, left=levels[:-1], color=ORANGE, alpha=0.6)
    axes.plot(levels, rows, "o", color=BLUE, ms=4, label="the bound")
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    axes.set(yticks=[], ylim=(len(rows) - 0.4, -0.6))
    alignment = "right" if bounds.value < bounds.start else "left"
    for row, name in enumerate(names):
        write(axes, (-0.02, row), name, 9, ha="right", transform=axes.get_yaxis_transform())
        at = levels[row] + 0.025 * (levels[-1] - levels[0])
        write(axes, (at, row), short_number(exact[row]), 8.5, ha=alignment, color=BLUE)
    if bounds.rounds:
        corner, room = np.array([size[0] + indent[0], 0]), np.array([CELL[0], size[1]])
        axes = chart(page, corner, room, "HiGHS, by round of cuts", "round", f"weight{unit}")
        label = f"the optimum, {short_number(bounds.value, LONG)}"
        axes.axhline(levels[-1], color=ORANGE, ls="--", label=label)
        rounds = values[len(exact) :]
        axes.plot(np.arange(len(rounds)) + 1, rounds, "o-", color=BLUE, ms=4, label="the LP")
        axes.legend(frameon=False)
        integer_ticks(axes)
    return page.figure
