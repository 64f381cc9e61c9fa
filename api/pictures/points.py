"""Pictures of arcs and points that have no dual of ours: a user's answer, rankings, and models."""

import dataclasses
from typing import Any

import numpy as np

from bbranching.calls.check_solution import Judgement
from bbranching.calls.ranked import Ranked, Ranking
from bbranching.calls.sensitivity import Sensitivity
from bbranching.certificates import Laminar
from bbranching.instances import InputError, Instance
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models import ExtendedSolution
from bbranching.lp_models.outcome import Unfinished
from bbranching.pictures import infeasibility
from bbranching.pictures.captions import LONG, fraction_text, sentence, short_number, shortened
from bbranching.pictures.scene import (
    BLAMED,
    CHOSEN,
    ORANGE,
    RANGES_NOTE,
    WEIGHTS_NOTE,
    Arcs,
    Panel,
    Pen,
    Sheet,
)
from bbranching.pictures.solutions import (
    arcs_panel,
    plain_sheet,
    point_panel,
    side_notes,
    solution_sheet,
    weight_text,
)
from bbranching.results import result_of

_NEW = Pen(ORANGE, 2.8)


def judgement_sheet(checked: Judgement, shows_dual: bool = True) -> Sheet:
    """A user's point: with what it violates, beside the best, or with its proof.

    A user's dual gets its verdict, and a panel with the arcs at which it fails.
    """
    sheet, dual = _primal_sheet(checked, shows_dual), checked.dual
    if dual is None:
        return sheet
    said = f"Your dual is {dual.verdict}, with objective {short_number(dual.value, LONG)}."
    if dual.violations:
        said += f" {sentence(dual.violations[0].text)}"
    if sheet.set_values is not None:
        said += " The dual variables drawn are ours."
    panels = list(sheet.panels)
    if failing := [found.positions[0] for found in dual.violations if found.kind == "arc"]:
        group = Arcs("arcs at which your dual fails", BLAMED, np.array(failing))
        panels.append(Panel("Your dual", [group], weight_text(checked.instance)))
        panels[0] = dataclasses.replace(panels[0], title=panels[0].title or "The primal")
    sheet = dataclasses.replace(sheet, panels=panels, statement=f"{said}\n{sheet.statement}")
    return sheet.about(checked.problem)


def _primal_sheet(checked: Judgement, dual: bool) -> Sheet:
    instance, best, primal = checked.instance, checked.best, checked.primal
    if best is None:
        return _rejected_sheet(checked)
    if primal is None:
        return solution_sheet(best, dual=dual)
    is_arcs = primal.point.scale == 1
    subject = "Your arcs are" if is_arcs else "Your point is"
    if is_arcs and primal.verdict == "optimal":
        sheet = solution_sheet(best, checked.arcs, dual)
        return dataclasses.replace(sheet, statement=f"{subject} optimal. {sheet.statement}")
    sheet = solution_sheet(best, dual=dual)
    title = f"Yours: weight {short_number(checked.value, 16)}"
    panels = [
        point_panel(title, instance, primal.point, "chosen arcs"),
        dataclasses.replace(sheet.panels[0], title=f"Best: weight {short_number(best.value, 16)}"),
    ]
    verdict = "feasible, but not optimal" if primal.verdict == "suboptimal" else primal.verdict
    sheet = dataclasses.replace(sheet, title=f"{subject} {verdict}", panels=panels)
    return sheet.about(checked.problem)


def _rejected_sheet(checked: Judgement) -> Sheet:
    """All violated vertices and arcs, and the worst violated set."""
    assert checked.primal is not None
    instance, point, violations = checked.instance, checked.primal.point, checked.primal.violations
    own = point_panel("", instance, point, "your arcs")
    support = np.flatnonzero(point.numerators)
    worst_set = [found for found in violations if found.kind in ("set", "cut")][:1]

    def places(positions: tuple[int, ...]) -> list[int]:
        """A tour's constraints have one more vertex, which stands for the return to its start."""
        return sorted({v if v < instance.n else checked.problem.tour_start or 0 for v in positions})

    vertices = [places(found.positions)[0] for found in violations if found.kind == "vertex"]
    named = [
        arc for found in violations if found.kind in ("arc", "flat") for arc in found.positions
    ]
    family, panel = Laminar.empty(instance.n), own
    arcs = np.union1d(support[np.isin(instance.heads[support], vertices)], named).astype(np.int64)
    blamed = Arcs("arcs of a violated constraint", BLAMED, arcs)
    if worst_set:
        witness = {"set": places(worst_set[0].positions)}
        family = infeasibility.witness_family(instance, witness)
        panel = infeasibility.violation_panel(instance, witness, support)
        blamed = panel.marked[0]._replace(name="your arcs inside X")
        blamed = blamed._replace(indices=np.union1d(blamed.indices, named).astype(np.int64))
    panel = dataclasses.replace(
        panel,
        marked=[*own.marked, blamed],
        arc_text=lambda arc: own.arc_text(arc).partition("\n")[2],  # x, without the weight.
        blamed=vertices,
    )
    told = [violations[0], *(found for found in worst_set if found is not violations[0])]
    notes = []
    if len(violations) > len(told):
        notes.append(f"{len(violations)} violations were found.")
    if vertices:
        notes.append("A marked vertex has the wrong in-degree.")
    statement = "\n".join(sentence(found.text) for found in told)
    title = "Your arcs are infeasible" if point.scale == 1 else "Your point is infeasible"
    sheet = Sheet(instance, instance.labels, title, [panel], family, statement, notes)
    return sheet.about(checked.problem)


def ranking_sheet(subject: Ranking | Ranked) -> Sheet:
    """A panel for each solution, where the arcs that the first lacks stand out."""
    instance = subject.instance
    solutions = subject._find_all() if isinstance(subject, Ranking) else [subject]
    panels = []
    for one in solutions:
        panel = arcs_panel("", instance, Arcs("chosen arcs", CHOSEN, one.arcs))
        new = Arcs("not in solution 1", _NEW, np.setdiff1d(one.arcs, solutions[0].arcs))
        totals = [("weight", one.value), *one.sums.items()][:3]
        said = ", ".join(f"{shortened(name, 14)} {short_number(x, 16)}" for name, x in totals)
        title = f"Solution {one.rank}: {said}"
        panels.append(dataclasses.replace(panel, title=title, marked=[*panel.marked, new]))
    sheet = plain_sheet(instance, f"A ranking of {counted(len(solutions), 'solution')}", panels)
    if len(panels) == 1:
        sheet = plain_sheet(instance, panels[0].title, [dataclasses.replace(panels[0], title="")])
        sheet = dataclasses.replace(sheet, notes=side_notes(solutions[0]))
    return sheet.about(subject.problem)


def sensitivity_sheet(result: Sensitivity) -> Sheet:
    """The arcs that every optimum holds and those that only some do, with ranges."""
    instance, chosen = result.instance, set(result.arcs.tolist())
    groups = [Arcs("in every optimum", CHOSEN, result.in_every)]
    if not result.unique:
        groups.append(Arcs("in some optimum", Pen(ORANGE, 2.2, True), result.in_some))

    def text(arc: int) -> str:
        lines = [short_number(instance.weights[arc])]
        for sign, end in zip("≥≤", result.ranges[arc], strict=True):
            if arc in chosen and end is not None:
                lines.append(f"{sign}{short_number(end)}")
        return "\n".join(lines)

    panel = Panel("", groups, text, solution=Arcs("arcs of one optimum", CHOSEN, result.arcs))
    title = "The only optimum" if result.unique else "The optima"
    sheet = plain_sheet(instance, f"{title}, of weight {short_number(result.value, LONG)}", [panel])
    notes = [RANGES_NOTE, *side_notes(result.solution)]
    return dataclasses.replace(sheet, notes=notes).about(result.problem)


def unfinished_sheet(stop: Unfinished) -> Sheet:
    """The best that a search had found when it stopped."""
    if stop.outcome is None or stop.value is None:
        raise InputError("the search stopped before it found a solution to draw; allow more time")
    statement = "The search stopped, so this need not be optimal."
    if stop.bound is not None:
        statement += f" No solution is better than {short_number(stop.bound, LONG)}."
    sheet = solution_sheet(result_of(stop.outcome), dual=False)
    return dataclasses.replace(sheet, statement=statement)


def extended_sheet(result: ExtendedSolution) -> Sheet:
    """The arcs' values in a user's model."""
    if result.point is None or result.value is None or result.problem is None:
        raise InputError(f"the model is {result.status}, so it has no optimum to draw; print it")
    instance = result.problem.instance
    panel = point_panel("", instance, Rationals.of(result.point), "chosen arcs")
    title = f"With side constraints: objective {short_number(result.value, LONG)}"
    notes = [WEIGHTS_NOTE, "The side constraints are not drawn."]
    sheet = plain_sheet(instance, title, [panel])
    return dataclasses.replace(sheet, statement=result.statement, notes=notes).about(result.problem)


def witness_sheet(subject: Any) -> Sheet:
    """A point with its fractions on the arcs, whether or not it lies in any polytope."""
    witness = getattr(subject, "witness", subject)
    instance, values = getattr(witness, "instance", None), getattr(witness, "point", None)
    if not isinstance(instance, Instance) or values is None:
        raise InputError("this holds no point on the arcs of a digraph to draw; print it instead")
    point = Rationals.of(values)
    title = "An integer point" if point.scale == 1 else "A fractional point"
    panel = dataclasses.replace(
        point_panel("", instance, point, "arcs with x = 1"),
        arc_text=lambda arc: fraction_text(point[arc]) if point[arc] else "",
    )
    sheet = plain_sheet(instance, title, [panel])
    notes = ["Each arc shows its coordinate, unless that is 0."]
    return dataclasses.replace(
        sheet, statement=sentence(" ".join(str(witness).split())), notes=notes
    )
