"""What a picture of a digraph shows, apart from where things go and what draws them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from bbranching.certificates import Laminar
from bbranching.instances import Instance
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.lp_models.problem import Problem
from bbranching.pictures.captions import equation

# The hues are Okabe and Ito's, which stay apart under colour blindness. No meaning rests on hue
# alone: arcs differ in width or dashes too, and each part has a panel to itself.
BLUE, SKY, ORANGE, VERMILION, GREEN = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73"
INK, SLATE, GREY, BROWN = "#1F2933", "#616E7C", "#AAB2BB", "#8A5A00"

MOST_PANELS, MOST_ARCS = 9, 72
MOST_VERTICES = 100
"""Beyond this, the digraph itself is drawn only at the user's coordinates."""

MOST_ARC_TEXTS, _MOST_ON_A_MAP = 24, 10_000
WEIGHTS_NOTE = "Arcs show weights."
RANGES_NOTE = "Under a chosen arc's weight is how far it may go before the optimum changes."


class Pen(NamedTuple):
    colour: str
    width: float
    is_dashed: bool = False


PLAIN, UNUSABLE = Pen(GREY, 0.9), Pen(SLATE, 0.9, True)
CHOSEN, FORCED, BLAMED = Pen(BLUE, 2.2), Pen(GREEN, 3.0), Pen(VERMILION, 3.2)


class Arcs(NamedTuple):
    """Arcs that are drawn alike, under one name in the key."""

    name: str
    pen: Pen
    indices: Array


class Outline(NamedTuple):
    """A line around a set, with its name in the key and its own text."""

    name: str
    pen: Pen
    text: str = ""


def no_text(_: int) -> str:
    return ""


@dataclass(frozen=True)
class Panel:
    """One drawing of the digraph. Texts are made on demand, as a summary needs none of them.

    Attributes:
        marked: The arcs that stand out; of two groups that hold an arc, the later wins.
        outlines: By position in the sheet's family.
        blamed, roots: Vertices that stand out, and those that no arc may enter.
        solution: The arcs to draw as trees if the digraph is too large.
    """

    title: str
    marked: Sequence[Arcs] = ()
    arc_text: Callable[[int], str] = no_text
    vertex_text: Callable[[int], str] = no_text
    outlines: Mapping[int, Outline] = field(default_factory=dict)
    blamed: Sequence[int] = ()
    roots: Sequence[int] = ()
    solution: Arcs | None = None

    def pens(self) -> dict[int, Pen]:
        """The pen of each marked arc."""
        return {arc: group.pen for group in self.marked for arc in group.indices.tolist()}


@dataclass(frozen=True)
class Sheet:
    """Panels of one digraph, which share the places of its vertices.

    Attributes:
        labels: Apart from the instance, as those of a certificate may repeat.
        family, set_values: Every set that some panel outlines, and its dual variable if it has one.
        notes: How to read the panels.
        series, sizes: What the first panels stand for, and the number of arcs in each.
        shows_plain_arcs: False if only the marked arcs are drawn.
        whole: For a close-up, the digraph that ``instance`` stands for.
        degrees: The question's exact in-degrees, summed over its parts.
        positions: The user's (x, y) for each vertex.
        terminals, prizes: Where vertices are optional, those that are not, and the others' prizes.
    """

    instance: Instance
    labels: Sequence[Hashable]
    title: str
    panels: Sequence[Panel]
    family: Laminar
    statement: str = ""
    notes: Sequence[str] = ()
    set_values: Rationals | None = None
    series: Literal["part", "phase"] | None = None
    sizes: Sequence[int] = ()
    shows_plain_arcs: bool = True
    whole: Instance | None = None
    degrees: Array | None = None
    question: Question = field(default_factory=Question)
    positions: Array | None = None
    is_tour: bool = False
    terminals: Sequence[int] = ()
    prizes: Mapping[int, Number] = field(default_factory=dict)

    def asked(self, question: Question) -> Sheet:
        """The sheet with the question's roots, forced arcs and in-degrees marked."""
        degrees, panels = question.degrees, []
        total = None if degrees is None else degrees.astype(object).sum(axis=0)
        for position, panel in enumerate(self.panels):
            if degrees is not None:
                is_part = self.series == "part" and position < len(self.sizes)
                roots = np.flatnonzero((degrees[position] if is_part else total) == 0)
                panel = dataclasses.replace(
                    panel, roots=np.setdiff1d(roots, question.unreached).tolist()
                )
            marked = [group for group in panel.marked if group.pen != FORCED]
            if marked and marked[0].pen == CHOSEN:
                taken = np.intersect1d(marked[0].indices, question.forced)
                if len(taken):
                    marked.insert(1, Arcs("forced arcs", FORCED, taken))
            panels.append(dataclasses.replace(panel, marked=marked))
        return dataclasses.replace(self, panels=panels, degrees=total, question=question)

    def about(self, problem: Problem) -> Sheet:
        """The sheet with the problem's question marked, and its terminals and prizes."""
        sheet, optional = self.asked(problem.question), problem.optional
        if optional is None:
            return dataclasses.replace(sheet, is_tour=problem.tour_start is not None)
        roots = [] if optional.is_rerooted else optional.roots
        panels = [dataclasses.replace(panel, roots=roots) for panel in sheet.panels]
        return dataclasses.replace(
            sheet, panels=panels, terminals=optional.terminals, prizes=optional.prizes
        )

    @cached_property
    def _has_roots_only(self) -> bool:
        """Whether the roots and b say all about the in-degrees."""
        if self.degrees is None:
            return True
        rest = self.degrees != 0
        pairs = zip(self.degrees[rest].tolist(), self.instance.b[rest].tolist(), strict=True)
        multiples = {divmod(degree, b) for degree, b in pairs}
        return len(multiples) < 2 and not any(remainder for _, remainder in multiples)

    def arcs(self) -> Array:
        """The arcs that some panel draws."""
        if self.shows_plain_arcs:
            return np.arange(self.instance.m)
        groups = [group.indices for panel in self.panels for group in panel.marked]
        return np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *groups]))

    def pens(self, panel: Panel) -> dict[int, Pen]:
        """The pen of each arc that the panel draws."""
        if not self.shows_plain_arcs:
            return panel.pens()
        barred = self.question.forbidden.tolist()
        if not self.is_tour:
            barred += np.flatnonzero(np.isin(self.instance.heads, panel.roots)).tolist()
        plain = dict.fromkeys(range(self.instance.m), PLAIN) | dict.fromkeys(barred, UNUSABLE)
        return plain | panel.pens()

    def vertex_lines(self, panel: Panel, vertex: int) -> list[str]:
        """What stands under a vertex's label."""
        b = self.instance.b
        lines = [equation("b", int(b[vertex]))] if b.min() < b.max() else []
        if vertex in panel.roots:
            lines = ["start" if self.is_tour else "root"]
        elif vertex in self.terminals:
            lines.append("terminal")
        elif self.prizes.get(vertex):
            lines.append(equation("prize", self.prizes[vertex]))
        elif vertex in self.question.unreached:
            lines = ["unreached"]
        elif self.degrees is not None and self.series != "part" and not self._has_roots_only:
            lines.append(equation("in", int(self.degrees[vertex])))
        return [line for line in [*lines, panel.vertex_text(vertex)] if line]

    def caption(self) -> str:
        """The text under the title, with a line for each paragraph."""
        about = " ".join([f"{self.whole or self.instance}.", *self.notes])
        return f"{self.statement}\n{about}".strip()

    def within(self, vertices: int, arcs: int, parallel: int) -> Sheet | None:
        """What can be read in so much room, with a note on what is left out; None if nothing."""
        if self.instance.n > vertices:
            return None
        sheet = self._with_few_panels()
        if sheet._fits(arcs, parallel):
            return sheet
        notes = [*sheet.notes, "The other arcs are too many to draw."]
        sheet = dataclasses.replace(sheet, shows_plain_arcs=False, notes=notes)
        return sheet if len(sheet.arcs()) and sheet._fits(arcs, parallel) else None

    def _with_few_panels(self) -> Sheet:
        if (extra := len(self.panels) - MOST_PANELS) <= 0:
            return self
        panels = [*self.panels[: MOST_PANELS - 1], self.panels[-1]]
        note = f"Left out before the last: {counted(extra, 'panel')}."
        return dataclasses.replace(self, panels=panels, notes=[*self.notes, note])

    def places(self, width: float) -> Array:
        """The positions, moved and scaled to fill a square of this width from the origin."""
        assert self.positions is not None
        places: Array = self.positions - self.positions.min(axis=0)
        return places * (width / (float(places.max()) or 1))

    def as_map(self) -> Sheet:
        """For vertices that are too close for outlines. Those of a violated set are blamed."""
        sheet, panels = self._with_few_panels(), []
        for panel in sheet.panels:
            if any(outline.pen.colour == VERMILION for outline in panel.outlines.values()):
                members = np.flatnonzero(self.family.lowest == 0).tolist()
                panel = dataclasses.replace(panel, blamed=[*panel.blamed, *members])
            panels.append(dataclasses.replace(panel, outlines={}))
        notes = list(sheet.notes)
        if any(panel.blamed for panel in panels):
            notes.append("The vertices of the violated constraint are red.")
        elif self.series == "phase":
            notes.append("On this map the contracted sets are not drawn.")
        if self.terminals:
            notes.append("Terminals are light blue.")
        if max(len(panel.pens()) for panel in panels) > MOST_ARC_TEXTS:
            notes = [note for note in notes if note not in (WEIGHTS_NOTE, RANGES_NOTE)]
        is_sparse = self.instance.m <= 4 * self.instance.n + MOST_ARCS or not any(
            p.marked for p in panels
        )
        shows_all = is_sparse and self.instance.m <= _MOST_ON_A_MAP
        if not shows_all:
            notes.append("The other arcs are too many to draw.")
        return dataclasses.replace(sheet, panels=panels, notes=notes, shows_plain_arcs=shows_all)

    @property
    def has_trees(self) -> bool:
        return any(panel.solution and len(panel.solution.indices) for panel in self.panels)

    def _fits(self, most: int, parallel: int) -> bool:
        if len(arcs := self.arcs()) > most:
            return False
        ends = np.sort([self.instance.tails[arcs], self.instance.heads[arcs]], axis=0)
        return bool(np.unique(ends, axis=1, return_counts=True)[1].max(initial=0) <= parallel)
