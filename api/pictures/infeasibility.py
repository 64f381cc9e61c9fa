"""Pictures of infeasibility: the cut that too few arcs enter, or the violated constraint."""

import dataclasses

import numpy as np

from bbranching.certificates import Laminar
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance
from bbranching.instances.question import Question
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.pictures.captions import sentence, short_number
from bbranching.pictures.scene import (
    BLAMED,
    CHOSEN,
    UNUSABLE,
    VERMILION,
    Arcs,
    Outline,
    Panel,
    Pen,
    Sheet,
)

_TITLES = {
    "no-packing": "Infeasible: these in-degrees cannot be met",
    "no-cover": "Infeasible: too many arcs for so few parts",
    "outside": "The point violates a constraint",
    "infeasible": "These arcs violate a constraint",
}
_MOST_MEMBERS = 12
_WITNESS = Outline("the set X of the violated constraint", Pen(VERMILION, 1.4), "X")


def refusal_sheet(document: Document, statement: str) -> Sheet:
    """The violated constraint of a certificate, on the digraph that the certificate holds."""
    claim = document.get("claim")
    if "instance" not in document:
        raise InputError("this Infeasible holds no digraph to draw; print it instead")
    if "tour" in document.get("side", ()):
        return _unmarked_sheet(_with_closed_tour(document), statement)
    if claim not in _TITLES or "witness" not in document:
        return _unmarked_sheet(document, statement)
    instance, witness, notes = _certified_instance(document), document["witness"], []
    if claim == "no-packing":
        panel = cut_panel(instance, witness)
        if forbidden := document.get("forbidden"):
            unusable = Arcs("not allowed", UNUSABLE, np.array(forbidden))
            panel = dataclasses.replace(panel, marked=[*panel.marked, unusable])
    elif claim == "no-cover":
        panel = violation_panel(instance, witness, np.arange(instance.m))
    elif claim == "outside":
        point = Rationals.of(document["point"])
        panel = violation_panel(instance, witness, np.flatnonzero(point.numerators))
        panel = dataclasses.replace(panel, arc_text=lambda arc: short_number(point[arc]))
        notes = ["Each arc shows its coordinate."]
    else:
        given = Arcs("the arcs given", CHOSEN, np.array(document["arcs"], dtype=np.int64))
        panel = violation_panel(instance, witness, given.indices)
        panel = dataclasses.replace(panel, marked=[given, *panel.marked])
    labels, family = document["instance"]["vertices"], witness_family(instance, witness)
    sheet = Sheet(instance, labels, _TITLES[claim], [panel], family, sentence(statement), notes)
    return sheet.asked(_certified_question(document))


def _with_closed_tour(document: Document) -> Document:
    """A certificate gives the arcs into a tour's start a head of their own, the last vertex."""
    digraph, end = document["instance"], document["side"]["tour"]
    start = list(map(int, document["degrees"][0])).index(0)
    arcs = [[tail, start if head == end else head, *rest] for tail, head, *rest in digraph["arcs"]]
    closed = {"vertices": digraph["vertices"][:end], "arcs": arcs, "b": 1}
    return document | {"instance": closed, "degrees": []}


def _unmarked_sheet(document: Document, statement: str) -> Sheet:
    instance, labels = _certified_instance(document), document["instance"]["vertices"]
    note = "The proof combines several constraints, so no single one is marked."
    family = Laminar.empty(instance.n)
    sheet = Sheet(instance, labels, "Infeasible", [Panel("")], family, sentence(statement), [note])
    return sheet.asked(_certified_question(document))


def close_up(sheet: Sheet) -> Sheet | None:
    """Only the arcs of a violated constraint, and the vertices that they leave alone merged."""
    instance, panel = sheet.instance, sheet.panels[0]
    groups = [group for group in panel.marked if group.pen in (BLAMED, UNUSABLE)]
    if sheet.series or not any(group.pen == BLAMED for group in groups):
        return None
    arcs = np.unique(groups[0].indices)
    inside = sheet.family.lowest == 0
    is_kept = inside & (inside.sum() <= _MOST_MEMBERS)
    is_kept[[*panel.blamed, *instance.tails[arcs], *instance.heads[arcs]]] = True
    kept = np.flatnonzero(is_kept)
    labels = [sheet.labels[vertex] for vertex in kept.tolist()]
    lowest = sheet.family.lowest[kept].tolist()
    for holder, part in ((0, inside), (-1, ~inside)):
        if merged := int((part & ~is_kept).sum()):
            labels.append(counted(merged, "more vertex", "more vertices"))
            lowest.append(holder)
    ends = np.searchsorted(kept, [instance.tails[arcs], instance.heads[arcs]])
    near = Panel(
        "",
        [group._replace(indices=np.flatnonzero(np.isin(arcs, group.indices))) for group in groups],
        lambda arc: panel.arc_text(arcs[arc]),
        outlines=panel.outlines,
        blamed=np.searchsorted(kept, panel.blamed).tolist(),
        roots=np.flatnonzero(np.isin(kept, panel.roots)).tolist(),
    )
    return dataclasses.replace(
        sheet,
        instance=Instance.from_arrays(ends[0], ends[1], n=len(labels)),
        labels=labels,
        panels=[near],
        family=Laminar(sheet.family.parent, np.array(lowest)),
        notes=[*sheet.notes, "This close-up has only the arcs that the proof counts."],
        shows_plain_arcs=False,
        whole=instance,
        degrees=None,
        question=Question(),
        positions=None,
        terminals=(),
        prizes={},
    )


def _certified_question(document: Document) -> Question:
    """As much of a certificate's question as a picture marks."""
    rows = [list(map(int, row)) for row in document.get("degrees", ())]
    forced, forbidden, unreached = (
        np.array(document.get(key, ()), dtype=np.int64)
        for key in ("forced", "forbidden", "unreached")
    )
    degrees = np.array(rows, dtype=object) if rows else None
    return Question(degrees=degrees, forced=forced, forbidden=forbidden, unreached=unreached)


def _certified_instance(document: Document) -> Instance:
    """A certificate's digraph, without its labels, which may repeat."""
    stated = document["instance"]
    tails, heads, weights = ([arc[column] for arc in stated["arcs"]] for column in range(3))
    return Instance.from_arrays(tails, heads, weights, stated["b"], n=len(stated["vertices"]))


def witness_family(instance: Instance, witness: Document) -> Laminar:
    """The witness's set, if it has one."""
    if "set" not in witness:
        return Laminar.empty(instance.n)
    return Laminar(np.array([-1]), np.where(_members(instance, witness), 0, -1))


def _members(instance: Instance, witness: Document) -> Array:
    return np.isin(np.arange(instance.n), witness["set"])


def cut_panel(instance: Instance, witness: Document) -> Panel:
    """All the arcs that enter the witness."""
    if "set" not in witness:
        return violation_panel(instance, witness, np.arange(instance.m))
    inside = _members(instance, witness)
    entering = np.flatnonzero(inside[instance.heads] & ~inside[instance.tails])
    return Panel("", [Arcs("arcs that enter X", BLAMED, entering)], outlines={0: _WITNESS})


def violation_panel(instance: Instance, witness: Document, arcs: Array) -> Panel:
    """Those of the arcs that the witness's constraint counts."""
    if "set" in witness:
        inside = _members(instance, witness)
        held = arcs[inside[instance.heads[arcs]] & inside[instance.tails[arcs]]]
        group = Arcs("arcs inside X", BLAMED, held)
        return Panel("", [group], outlines={0: _WITNESS}, solution=group)
    if "vertex" in witness:
        held = arcs[instance.heads[arcs] == witness["vertex"]]
        group = Arcs("arcs into the marked vertex", BLAMED, held)
        return Panel("", [group], blamed=[witness["vertex"]])
    named = witness["flat"] if "flat" in witness else [witness["arc"]]
    return Panel("", [Arcs("arcs of the violated constraint", BLAMED, np.array(named))])
