"""What a picture of a digraph shows, apart from where things go and what draws them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from bbranching.certificates import Laminar
from bbranching.instances import Instance
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.pictures.captions import equation

# The hues are Okabe and Ito's, which stay apart under colour blindness. No meaning rests on hue
# alone: arcs differ in width or dashes too, and each part has a panel to itself.
BLUE, SKY, ORANGE, VERMILION, GREEN = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73"
INK, SLATE, GREY, BROWN = "#1F2933", "#616E7C", "#AAB2BB", "#8A5A00"

MOST_PANELS = 9


class Pen(NamedTuple):
    colour: str
    width: float
    is_dashed: bool = False


PLAIN, UNUSABLE = Pen(GREY, 0.9), Pen(SLATE, 0.9, True)
CHOSEN, BLAMED = Pen(BLUE, 2.2), Pen(VERMILION, 3.2)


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
        blamed: Vertices that stand out.
    """

    title: str
    marked: Sequence[Arcs] = ()
    arc_text: Callable[[int], str] = no_text
    vertex_text: Callable[[int], str] = no_text
    outlines: Mapping[int, Outline] = field(default_factory=dict)
    blamed: Sequence[int] = ()

    def pens(self) -> dict[int, Pen]:
        """The pen of each marked arc."""
        return {arc: group.pen for group in self.marked for arc in group.indices.tolist()}


@dataclass(frozen=True)
class Sheet:
    """Panels of one digraph, which share the places of its vertices.

    Attributes:
        labels: Apart from the instance, as those of a certificate may repeat.
        family, prices: Every set that some panel outlines, and its price if it has one.
        notes: How to read the panels.
        series, sizes: What the first panels stand for, and the number of arcs in each.
        shows_plain_arcs: False if only the marked arcs are drawn.
        whole: For a close-up, the digraph that ``instance`` stands for.
    """

    instance: Instance
    labels: Sequence[Hashable]
    title: str
    panels: Sequence[Panel]
    family: Laminar
    statement: str = ""
    notes: Sequence[str] = ()
    prices: Rationals | None = None
    series: Literal["part", "phase"] | None = None
    sizes: Sequence[int] = ()
    shows_plain_arcs: bool = True
    whole: Instance | None = None

    def arcs(self) -> Array:
        """The arcs that some panel draws."""
        if self.shows_plain_arcs:
            return np.arange(self.instance.m)
        groups = [group.indices for panel in self.panels for group in panel.marked]
        return np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *groups]))

    def pens(self, panel: Panel) -> dict[int, Pen]:
        """The pen of each arc that the panel draws."""
        plain = range(self.instance.m if self.shows_plain_arcs else 0)
        return dict.fromkeys(plain, PLAIN) | panel.pens()

    def vertex_lines(self, panel: Panel, vertex: int) -> list[str]:
        """What stands under a vertex's label."""
        b = self.instance.b
        lines = [equation("b", int(b[vertex]))] if b.min() < b.max() else []
        return [line for line in [*lines, panel.vertex_text(vertex)] if line]

    def caption(self) -> str:
        """The text under the title, with a line for each paragraph."""
        about = " ".join([f"{self.whole or self.instance}.", *self.notes])
        return f"{self.statement}\n{about}".strip()

    def within(self, vertices: int, arcs: int, parallel: int) -> Sheet | None:
        """What can be read in so much room, with a note on what is left out; None if nothing."""
        if self.instance.n > vertices:
            return None
        sheet = self
        if (extra := len(self.panels) - MOST_PANELS) > 0:
            panels = [*self.panels[: MOST_PANELS - 1], self.panels[-1]]
            note = f"Left out before the last: {counted(extra, 'panel')}."
            sheet = dataclasses.replace(self, panels=panels, notes=[*self.notes, note])
        if sheet._fits(arcs, parallel):
            return sheet
        notes = [*sheet.notes, "The other arcs are too many to draw."]
        sheet = dataclasses.replace(sheet, shows_plain_arcs=False, notes=notes)
        return sheet if len(sheet.arcs()) and sheet._fits(arcs, parallel) else None

    def _fits(self, most: int, parallel: int) -> bool:
        if len(arcs := self.arcs()) > most:
            return False
        ends = np.sort([self.instance.tails[arcs], self.instance.heads[arcs]], axis=0)
        return bool(np.unique(ends, axis=1, return_counts=True)[1].max(initial=0) <= parallel)
