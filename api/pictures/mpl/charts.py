"""Charts: the summary of a sheet that is too large to read, and the LP's bound by round."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from bbranching.combinatorial.matroid_bases import best_bases
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals, largest_magnitude
from bbranching.pictures.captions import LONG, short_number, shortened
from bbranching.pictures.mpl.canvas import Page, legible, write
from bbranching.pictures.scene import BLUE, INK, ORANGE, PLAIN, Arcs, Sheet
from bbranching.results import Solution

_CELL = np.array([4.7, 3.0])
_BINS, _LISTED = 40, 10


def _floats(values: Rationals) -> tuple[Array, str]:
    """Floats for plotting, and their unit if the values are beyond the range of floats."""
    if values.floats is not None and 1e-100 < np.abs(values.floats).max(initial=0) < 1e100:
        return values.floats, ""
    power = round(math.log10(largest_magnitude(values.numerators) or 1) - math.log10(values.scale))
    power *= abs(power) > 100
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


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _count_logarithmically(axes: Axes, name: str) -> None:
    """With plain numbers, since powers would be written as formulas."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axis.set_minor_formatter(NullFormatter())


def summary_figure(sheet: Sheet) -> Figure:
    """Weights, in-degrees and the heaviest arcs, and then the prices or the series."""
    groups = _groups(sheet)
    main = next((group for group in groups[::-1] if len(group.indices)), groups[0])
    caption = f"{sheet.statement}\n{sheet.instance}: too large to draw, so this is a summary."
    page = Page(sheet.title, caption.strip(), 2 * _CELL)
    weights, unit = _floats(sheet.instance.weights)

    def cell(column: int, row: int, title: str, x: str, y: str) -> Axes:
        return chart(page, _CELL * [column, 1 - row], _CELL, title, x, y)

    axes = cell(0, 0, "Weights", f"weight{unit}", "arcs")
    _histograms(axes, [(group, weights[group.indices]) for group in groups])
    axes.legend(frameon=False)
    degrees = np.bincount(sheet.instance.heads[main.indices], minlength=sheet.instance.n)
    axes = cell(1, 0, f"In-degrees: {main.name}", "in-degree", "vertices")
    _histograms(axes, [(main, degrees)])
    _heaviest(cell(0, 1, f"The heaviest: {main.name}", f"weight{unit}", ""), sheet, main, weights)
    if sheet.prices is not None and len(sheet.prices):
        prices, unit = _floats(sheet.prices)
        title = f"The dual's {counted(len(prices), 'priced set')}"
        axes = cell(1, 1, title, "vertices in the set", f"price{unit}")
        sizes = sheet.family.totals(np.ones(sheet.instance.n, dtype=np.int64))
        axes.plot(sizes, prices, "o", color=ORANGE, ms=4, mew=0, rasterized=len(prices) > 1000)
        axes.set_ylim(bottom=0)
        _count_logarithmically(axes, "x")
        axes.set_xlim(0.9, max(10, 1.3 * sheet.instance.n))
    elif sheet.series:
        axes = cell(1, 1, f"Arcs in each {sheet.series}", sheet.series, "arcs")
        edges = np.arange(len(sheet.sizes) + 1) + (sheet.series == "phase") - 0.5
        axes.stairs(sheet.sizes, edges, fill=True, color=BLUE)
        whole_ticks(axes)
    else:
        degrees = np.bincount(sheet.instance.tails[main.indices], minlength=sheet.instance.n)
        axes = cell(1, 1, f"Out-degrees: {main.name}", "out-degree", "vertices")
        _histograms(axes, [(main, degrees)])
    return page.figure


def _groups(sheet: Sheet) -> list[Arcs]:
    """All arcs, and then those that the sheet marks, named with their number."""
    marked = [group for panel in sheet.panels for group in panel.marked]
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
        whole_ticks(axes)
    else:
        slack = 1e-9 * max(abs(low), abs(high))  # Or nearly equal weights leave no room for bins.
        edges = np.linspace(low - slack, high + slack, _BINS + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    for group, values in series:
        counts = np.histogram(values, edges)[0]
        axes.bar(middles, counts, 0.9 * np.diff(edges), color=group.pen.colour, label=group.name)
    axes.set_ylim(0.6, max(10, 4 * len(series[0][1])))
    _count_logarithmically(axes, "y")


def _heaviest(axes: Axes, sheet: Sheet, group: Arcs, weights: Array) -> None:
    arcs = group.indices[np.argsort(-weights[group.indices], kind="stable")[:_LISTED]]
    axes.barh(np.arange(len(arcs)), weights[arcs], color=group.pen.colour, alpha=0.3)
    axes.set(yticks=[], ylim=(_LISTED - 0.4, -0.6))
    for row, arc in enumerate(arcs):
        ends = sheet.instance.tails[arc], sheet.instance.heads[arc]
        tail, head = (shortened(legible(sheet.labels[vertex]), 18) for vertex in ends)
        text = f"{tail} → {head}: {short_number(sheet.instance.weights[arc])}"
        write(axes, (0.02, row), text, 8, ha="left", transform=axes.get_yaxis_transform())


def bounds_figure(best: Solution) -> Figure:
    """The value of the LP after each round of cuts, against the optimum."""
    problem = best._problem
    bases = best_bases(problem, problem.weights, positive_only=not problem.has_exact_degrees)
    without_sets = best.instance.weights.take(problem.original(bases.members)).total()
    values, unit = _floats(Rationals.of([without_sets, *best.bounds, best.value]))
    size = np.array([6.4, 3.6])
    caption = (
        f"{best.instance}. HiGHS, with {best.subsets} subsets. Round 0 is the LP with no set rows; "
        "the values of later rounds are floating-point estimates."
    )
    page = Page(f"The LP's value, over {counted(len(best.bounds), 'round')}", caption, size)
    axes = chart(page, np.zeros(2), size + np.array([0, 0.3]), "", "round", f"weight{unit}")
    label = f"the optimum, {short_number(best.value, LONG)}"
    axes.axhline(values[-1], color=ORANGE, ls="--", label=label)
    axes.plot(values[:-1], "o-", color=BLUE, ms=4, label="the LP")
    axes.legend(frameon=False)
    whole_ticks(axes)
    return page.figure
