"""Pictures of answers: a solution with its dual, the greedy's phases, and parts."""

import dataclasses
from collections import ChainMap
from collections.abc import Callable, Mapping

import numpy as np

from bbranching.certificates import Laminar
from bbranching.certificates.laminar import laminar_families
from bbranching.instances import Instance
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number
from bbranching.instances.support.messages import counted, listing
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.pictures import infeasibility
from bbranching.pictures.captions import LONG, equation, short_number, shortened
from bbranching.pictures.duals import ShownDual
from bbranching.pictures.scene import (
    CHOSEN,
    MOST_VERTICES,
    ORANGE,
    SLATE,
    WEIGHTS_NOTE,
    Arcs,
    Outline,
    Panel,
    Pen,
    Sheet,
)
from bbranching.results import Chosen, Decomposition, Packing, Solution

_SET_PEN, _PARTLY = Pen(ORANGE, 1.3), Pen(CHOSEN.colour, 1.5, True)
_RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}


def weight_text(instance: Instance) -> Callable[[int], str]:
    return lambda arc: short_number(instance.weights[arc])


def _weight_of(instance: Instance, arcs: Array) -> str:
    return f"weight {short_number(instance.weights.take(arcs).total(), LONG)}"


def plain_sheet(instance: Instance, title: str, panels: list[Panel]) -> Sheet:
    return Sheet(instance, instance.labels, title, panels, Laminar.empty(instance.n))


def graph_sheet(instance: Instance) -> Sheet:
    """The digraph and its weights."""
    return plain_sheet(instance, "The digraph", [Panel("", arc_text=weight_text(instance))])


def _rooted_at(instance: Instance, question: Question) -> str:
    if question.degrees is None:
        return ""
    unsaturated = np.flatnonzero((question.degrees < instance.b).any(axis=0))
    short = np.setdiff1d(unsaturated, question.unreached).tolist()
    if not short or question.degrees[:, short].any():
        return ", for given in-degrees"
    return f", rooted at {listing([shortened(instance.vertex_name(v), 22) for v in short], 3)}"


def arcs_panel(title: str, instance: Instance, group: Arcs) -> Panel:
    if title:
        title += f": {_weight_of(instance, group.indices)}"
    return Panel(title, [group], weight_text(instance), solution=group)


def point_panel(title: str, instance: Instance, point: Rationals, name: str) -> Panel:
    """Arcs with x = 1 are solid. Any other value but 0 is written out."""
    support = np.flatnonzero(point.numerators)
    is_one = point.numerators[support] == point.scale
    marked = [Arcs(name, CHOSEN, support[is_one])]
    if not is_one.all():
        marked.append(Arcs("arcs with x as written", _PARTLY, support[~is_one]))

    def text(arc: int) -> str:
        value = "" if point[arc] in (0, 1) else "\n" + equation("x", point[arc])
        return short_number(instance.weights[arc]) + value

    solution = Arcs(name if is_one.all() else "arcs with x ≠ 0", CHOSEN, support)
    return Panel(title, marked, text, solution=solution)


def side_notes(result: Chosen) -> list[str]:
    """The sum of each limited column, and the number of the other side constraints."""
    sums, notes, others = result.sums, [], 0
    for row in result.problem.rows:
        if row.key[0] == "column":
            total, limit = (short_number(value, LONG) for value in (sums[row.name], row.right))
            notes.append(
                f"Sum of {shortened(row.name)}: {total} {_RELATIONS[row.relation]} {limit}."
            )
        elif row.key[0] != "leaving":
            others += 1
    if others:
        notes.append(f"Not drawn: {counted(others, 'added inequality', 'added inequalities')}.")
    if result.problem.optional and result._outcome.is_integral:
        notes.append(f"Left out: {counted(len(result.left_out), 'vertex', 'vertices')}.")
    if result.problem.keywords.get("out_degree") is not None:
        notes.append("Out-degrees are limited.")
    return notes


def _title(best: Solution | Packing) -> str:
    problem, question = best.problem, best.problem.question
    noun = counted(best.k, "disjoint b-branching") if isinstance(best, Packing) else "A b-branching"
    if not best._outcome.is_integral:
        noun = "A fractional point"
    elif problem.tour_start is not None:
        noun = "A tour"
    if question.spanning:
        noun += " with the most arcs,"
    weight = f"weight {short_number(best.value, LONG)}"
    if problem.optional and problem.optional.prizes:
        weight = f"weight plus prizes left out, {short_number(best.value, LONG)}"
    if best._outcome.status == "optimal":
        weight = f"{'least' if question.minimize else 'greatest'} {weight}"
    if problem.tour_start is not None:
        return f"{noun} of {weight}"
    child = ", with one child" if problem.keywords.get("single_child") else ""
    return f"{noun} of {weight}{_rooted_at(best.instance, question)}{child}"


def solution_sheet(best: Solution | Packing, arcs: Array | None = None, dual: bool = True) -> Sheet:
    """An optimum and its dual; ``arcs`` are those of another optimum, to be shown instead."""
    instance = best.instance
    chosen = Arcs("chosen arcs", CHOSEN, best.arcs if arcs is None else arcs)
    if dual and best.problem.is_plain and best.dual is not None:
        return _dual_sheet(best, chosen).about(best.problem)
    panel = arcs_panel("", instance, chosen)
    if arcs is None and not best._outcome.is_integral:
        panel = point_panel("", instance, Rationals.of(best.point), "chosen arcs")
    notes = [WEIGHTS_NOTE, *side_notes(best)]
    if dual and not best.problem.is_plain:
        notes.append("The proof is in the certificate, and is not drawn.")
    sheet = plain_sheet(instance, _title(best), [panel])
    return dataclasses.replace(sheet, notes=notes).about(best.problem)


def _dual_sheet(best: Solution | Packing, chosen: Arcs) -> Sheet:
    instance, dual = best.instance, ShownDual(best)
    name = f"a set X with {dual.letter}(X) ≠ 0"
    count = len(dual.sets) if instance.n <= MOST_VERTICES else 0
    outlines = {i: Outline(name, _SET_PEN, dual.set_text(i)) for i in range(count)}

    def arc_text(arc: int) -> str:
        return f"{short_number(instance.weights[arc])}\n{dual.arc_text(arc)}".strip()

    panel = Panel("", [chosen], arc_text, dual.vertex_text, outlines, solution=chosen)
    about = dual.objective(), dual.notes(), dual.set_values
    return Sheet(instance, instance.labels, _title(best), [panel], dual.sets, *about)


def phases_sheet(best: Solution) -> Sheet:
    """A panel for each phase of a traced solution, and one for the result."""
    instance, problem = best.instance, best.problem.maximization
    sets = [np.array(members) for phase in best.phases for members in phase.contracted]
    ((family, order),) = laminar_families(sets, instance.n) or [(Laminar.empty(instance.n), [])]
    numbers = iter(np.argsort(order).tolist())
    originals = problem.original(np.arange(problem.m)).tolist()
    weights = ChainMap(dict(zip(originals, problem.weights, strict=True)))
    owner = np.arange(instance.n)  # Vertices that were contracted together have the same owner.
    earlier = Outline("contracted earlier", Pen(SLATE, 1.0, True))
    outermost: dict[int, Outline] = {}
    panels = []
    for count, phase in enumerate(best.phases, 1):
        new = {next(numbers): Outline("contracted now", _SET_PEN) for _ in phase.contracted}
        taken = [Arcs("arcs taken", CHOSEN, np.array(phase.arcs, dtype=np.int64))]
        text = _current_weight(instance, weights, owner.copy())
        title = f"Phase {count}" + ("" if new else ": nothing to contract")
        panels.append(Panel(title, taken, text, outlines=outermost | new))
        weights = weights.new_child(phase.weights)
        for members in phase.contracted:
            owner[members] = members[0]
        outermost = {i: earlier for i in [*outermost, *new] if family.parent[i] not in new}
    panels.append(arcs_panel("Expanded", instance, Arcs("arcs taken", CHOSEN, best.arcs)))
    notes = [
        "Each vertex takes its heaviest entering arcs. A set X that then holds b(X) of them is "
        "contracted to one vertex with b = 1, and the arcs into it get new weights."
    ]
    if problem.question.minimize or problem.shift or problem.bonus or problem.penalty:
        notes.append("The greedy maximizes, so the phases show negated or shifted weights.")
    title = f"The greedy, in {counted(len(best.phases), 'phase')}"
    sizes = [len(phase.arcs) for phase in best.phases]
    sheet = Sheet(
        instance, instance.labels, title, panels, family, notes=notes, series="phase", sizes=sizes
    )
    return sheet.asked(problem.question)


def _current_weight(
    instance: Instance, weights: Mapping[int, Number], owner: Array
) -> Callable[[int], str]:
    def text(arc: int) -> str:
        tail, head = instance.tails[arc], instance.heads[arc]
        is_gone = arc not in weights or (tail != head and owner[tail] == owner[head])
        return "" if is_gone else short_number(weights[arc])

    return text


def parts_sheet(result: Packing | Decomposition, dual: bool = True) -> Sheet:
    """A panel for each part and, with ``dual``, one for why no more or no fewer will do."""
    instance, document = result.instance, result.certificate
    panels = [_part_panel(result, position) for position in range(len(result.parts))]
    family = Laminar.empty(instance.n)
    if dual and "witness" in document.get("next", ()):
        witness = document["next"]["witness"]
        family = infeasibility.witness_family(instance, witness)
        if isinstance(result, Packing):
            title = "Why no more: too few arcs enter"
            panel = infeasibility.cut_panel(instance, witness)
        else:
            title = "Why no fewer: too many arcs"
            panel = infeasibility.violation_panel(instance, witness, np.arange(instance.m))
        panels.append(dataclasses.replace(panel, title=title, solution=None))
    sheet = Sheet(
        instance,
        instance.labels,
        repr(result).partition("\n")[0],
        panels or [Panel("")],
        family,
        series="part",
        sizes=[len(arcs) for arcs in result.parts],
    )
    if isinstance(result, Packing):
        return dataclasses.replace(sheet, notes=side_notes(result)).about(result.problem)
    return sheet


def _part_panel(result: Packing | Decomposition, position: int) -> Panel:
    instance, arcs = result.instance, result.parts[position]
    title, group = f"Part {position}", Arcs("arcs of the part", CHOSEN, arcs)
    if isinstance(result, Packing):
        return arcs_panel(title, instance, group)
    if result.certificate["claim"] == "combination":
        title += f": coefficient {short_number(result.shares[position], 24)}"
    elif result.times[position] > 1:
        title += f": {short_number(result.times[position], 24)} times"
    return Panel(title, [group], solution=group)
