"""Pictures of arcs and points that have no dual of ours: a user's answer, rankings, and models."""

import dataclasses

import numpy as np

from bbranching.calls.check_solution import Judgement
from bbranching.calls.ranked import Ranked, Ranking
from bbranching.calls.sensitivity import Sensitivity
from bbranching.certificates import Laminar
from bbranching.instances import InputError, Instance
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models import ExtendedSolution
from bbranching.pictures import infeasibility
from bbranching.pictures.captions import LONG, equation, sentence, short_number
from bbranching.pictures.scene import BLAMED, CHOSEN, ORANGE, Arcs, Panel, Pen, Sheet
from bbranching.pictures.solutions import arcs_panel, plain_sheet, solution_sheet, weight_text

_PARTLY = Pen(CHOSEN.colour, 1.5, True)


def _point_panel(title: str, instance: Instance, point: Rationals, name: str) -> Panel:
    """Arcs with x = 1 are solid. Any other value but 0 is written out."""
    support = np.flatnonzero(point.numerators)
    is_one = point.numerators[support] == point.scale
    marked = [
        Arcs(name, CHOSEN, support[is_one]),
        Arcs("arcs with x as written", _PARTLY, support[~is_one]),
    ]

    def text(arc: int) -> str:
        value = "" if point[arc] in (0, 1) else "\n" + equation("x", point[arc])
        return short_number(instance.weights[arc]) + value

    solution = Arcs(name if is_one.all() else "arcs with x ≠ 0", CHOSEN, support)
    return Panel(title, marked[: 2 - int(is_one.all())], text, solution=solution)


def judgement_sheet(checked: Judgement) -> Sheet:
    """A user's point: with what it violates, beside the best, or with its proof.

    A user's dual gets its verdict, and a panel with the arcs at which it fails.
    """
    sheet, dual = _primal_sheet(checked), checked.dual
    if dual is None:
        return sheet
    said = f"Your dual is {dual.verdict}, with objective {short_number(dual.value, LONG)}."
    said += "".join(f" {sentence(found.text)}" for found in dual.violations[:1])
    said += " The dual variables drawn are ours." * (checked.best is not None)
    panels = list(sheet.panels)
    if failing := [found.positions[0] for found in dual.violations if found.kind == "arc"]:
        group = Arcs("arcs at which your dual fails", BLAMED, np.array(failing))
        panels.append(Panel("Your dual", [group], weight_text(checked.instance)))
        panels[0] = dataclasses.replace(panels[0], title=panels[0].title or "The primal")
    sheet = dataclasses.replace(sheet, panels=panels, statement=f"{said}\n{sheet.statement}")
    return sheet.asked(checked._problem.question)


def _primal_sheet(checked: Judgement) -> Sheet:
    instance, best, primal = checked.instance, checked.best, checked.primal
    if best is None:
        return _rejected_sheet(checked)
    if primal is None:
        return solution_sheet(best)
    is_arcs = primal.point.scale == 1
    subject = "Your arcs are" if is_arcs else "Your point is"
    if is_arcs and primal.verdict == "optimal":
        sheet = solution_sheet(best, checked.arcs)
        return dataclasses.replace(sheet, statement=f"{subject} optimal. {sheet.statement}")
    sheet = solution_sheet(best)
    title = f"Yours: weight {short_number(checked.value, 16)}"
    panels = [
        _point_panel(title, instance, primal.point, "chosen arcs"),
        dataclasses.replace(sheet.panels[0], title=f"Best: weight {short_number(best.value, 16)}"),
    ]
    verdict = "feasible, but not optimal" if primal.verdict == "suboptimal" else primal.verdict
    sheet = dataclasses.replace(sheet, title=f"{subject} {verdict}", panels=panels)
    return sheet.asked(checked._problem.question)


def _rejected_sheet(checked: Judgement) -> Sheet:
    """All violated vertices and arcs, and the worst violated set."""
    assert checked.primal is not None
    instance, point, violations = checked.instance, checked.primal.point, checked.primal.violations
    own = _point_panel("", instance, point, "your arcs")
    support = np.flatnonzero(point.numerators)
    worst_set = [found for found in violations if found.kind in ("set", "cut")][:1]
    vertices = [found.positions[0] for found in violations if found.kind == "vertex"]
    named = [
        arc for found in violations if found.kind in ("arc", "flat") for arc in found.positions
    ]
    family, panel = Laminar.empty(instance.n), own
    arcs = np.union1d(support[np.isin(instance.heads[support], vertices)], named).astype(np.int64)
    blamed = Arcs("arcs of a violated constraint", BLAMED, arcs)
    if worst_set:
        witness = {"set": list(worst_set[0].positions)}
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
    notes = [f"{len(violations)} violations were found."] * (len(violations) > len(told))
    notes += ["A marked vertex has the wrong in-degree."] * bool(vertices)
    statement = "\n".join(sentence(found.text) for found in told)
    title = "Your arcs are infeasible" if point.scale == 1 else "Your point is infeasible"
    sheet = Sheet(instance, instance.labels, title, [panel], family, statement, notes)
    return sheet.asked(checked._problem.question)


def ranking_sheet(subject: Ranking | Ranked) -> Sheet:
    """A panel for each solution that has been taken."""
    ranking = subject if isinstance(subject, Ranking) else subject._ranking
    solutions = ranking.solutions if isinstance(subject, Ranking) else [subject]
    if not solutions:
        raise InputError("no solution of this ranking is taken yet; take some with next or list")
    panels = [
        arcs_panel(f"Solution {one.rank}", one.instance, Arcs("chosen arcs", CHOSEN, one.arcs))
        for one in solutions
    ]
    title = f"A ranking of {counted(len(solutions), 'solution')}"
    if len(panels) == 1:
        title, panels = panels[0].title, [dataclasses.replace(panels[0], title="")]
    return plain_sheet(ranking.instance, title, panels).asked(ranking._problem.question)


def sensitivity_sheet(result: Sensitivity) -> Sheet:
    """The arcs that every optimum holds, and those that only some do."""
    groups = [
        Arcs("in every optimum", CHOSEN, result.in_every),
        Arcs("in some optimum", Pen(ORANGE, 2.2, True), result.in_some),
    ]
    chosen = Arcs("arcs of one optimum", CHOSEN, result.arcs)
    panel = Panel("", groups[: 2 - result.unique], weight_text(result.instance), solution=chosen)
    title = "The only optimum" if result.unique else "The optima"
    title += f", of weight {short_number(result.value, LONG)}"
    return plain_sheet(result.instance, title, [panel]).asked(result._problem.question)


def extended_sheet(result: ExtendedSolution) -> Sheet:
    """The arcs' values in a model with side constraints."""
    document = next(iter(result.certificates.values()), None)
    if result.point is None or result.value is None or document is None:
        raise InputError(f"the model is {result.status}, so it has no optimum to draw; print it")
    document = result.certificate or document
    instance = infeasibility.stated_instance(document)
    panel = _point_panel("", instance, Rationals.of(result.point), "chosen arcs")
    title = f"With side constraints: objective {short_number(result.value, LONG)}"
    notes = ["Arcs show weights. The side constraints are not drawn."]
    labels, family = document["instance"]["vertices"], Laminar.empty(instance.n)
    sheet = Sheet(instance, labels, title, [panel], family, result.statement, notes)
    return sheet.asked(infeasibility.stated_question(document))
