"""Pictures of a yes: a solution with its dual, the greedy's phases, and parts."""

import dataclasses
from collections import ChainMap
from collections.abc import Callable, Mapping

import numpy as np

from bbranching.calls.check_solution import Judgement
from bbranching.certificates import Dual, Laminar
from bbranching.certificates.laminar import deal
from bbranching.instances import Instance
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array
from bbranching.pictures import infeasibility
from bbranching.pictures.captions import LONG, equation, sentence, short_number
from bbranching.pictures.scene import CHOSEN, ORANGE, SLATE, Arcs, Outline, Panel, Pen, Sheet
from bbranching.results import Decomposition, Packing, Solution

_SET_PEN = Pen(ORANGE, 1.3)


def _weight_text(instance: Instance) -> Callable[[int], str]:
    return lambda arc: short_number(instance.weights[arc])


def _weight_of(instance: Instance, arcs: Array) -> str:
    return f"weight {short_number(instance.weights.take(arcs).total(), LONG)}"


def graph_sheet(instance: Instance) -> Sheet:
    """The digraph and its weights."""
    panel = Panel("", arc_text=_weight_text(instance))
    return Sheet(instance, instance.labels, "The digraph", [panel], Laminar.empty(instance.n))


def solution_sheet(best: Solution | Packing, arcs: Array | None = None) -> Sheet:
    """An optimum and its dual; ``arcs`` are those of another optimum, to be shown instead."""
    instance, question, dual = best.instance, best._problem.question, best.dual
    assert dual is not None
    is_priced = dual.set_prices.numerators != 0
    prices = dual.set_prices.take(np.flatnonzero(is_priced))
    letter = "p" if question.degrees is None else "y"
    name = f"a set X with a price {letter}(X)"
    outlines = {
        index: Outline(name, _SET_PEN, equation(letter, price))
        for index, price in enumerate(prices)
    }
    places = {arc: place for place, arc in enumerate(dual.arcs.tolist())}

    def arc_text(arc: int) -> str:
        q = "\n" + equation("q", dual.arc_prices[places[arc]]) if arc in places else ""
        return short_number(instance.weights[arc]) + q

    def vertex_text(vertex: int) -> str:
        return equation("p", price) if (price := dual.vertex_prices[vertex]) else ""

    chosen = Arcs("chosen arcs", CHOSEN, best.arcs if arcs is None else arcs)
    noun = counted(best.k, "disjoint b-branching") if isinstance(best, Packing) else "A b-branching"
    extreme = "least" if question.minimize else "greatest"
    return Sheet(
        instance,
        instance.labels,
        f"{noun} of {extreme} {_weight_of(instance, best.arcs)}",
        [Panel("", [chosen], arc_text, vertex_text, outlines)],
        dual.sets.only(is_priced),
        notes=_dual_notes(question, dual),
        prices=prices,
    )


def _dual_notes(question: Question, dual: Dual) -> list[str]:
    is_cut_dual = question.degrees is not None
    flats = ", except those of the matroids' flats" if dual.flats else ""
    notes = [f"Arcs show weights. Prices that are not shown are 0{flats}."]
    if is_cut_dual:
        notes.append("The in-degrees are prescribed, and y(X) counts for the arcs that enter X.")
    if question.minimize != is_cut_dual:
        notes.append("The prices are for the negated weights.")
    if question.spanning:
        notes.append("It has the most arcs, and the prices include a shift of every weight.")
    if len(question.forced) or len(question.forbidden):
        notes.append("Some arcs were forced or forbidden.")
    return notes


def judgement_sheet(ruling: Judgement) -> Sheet:
    """The user's arcs: with the row that they break, beside better ones, or with their proof."""
    if ruling.best is None:
        return infeasibility.refusal_sheet(ruling.certificate, ruling.statement)
    if ruling:
        sheet = solution_sheet(ruling.best, ruling.arcs)
        return dataclasses.replace(sheet, statement="Your arcs are optimal.")
    instance, sheet = ruling.instance, solution_sheet(ruling.best)
    yours = [Arcs("your arcs", CHOSEN._replace(is_dashed=True), ruling.arcs)]
    panels = [
        Panel(f"Yours: {_weight_of(instance, ruling.arcs)}", yours, _weight_text(instance)),
        dataclasses.replace(
            sheet.panels[0], title=f"Best: {_weight_of(instance, ruling.best.arcs)}"
        ),
    ]
    title = "Your arcs are feasible, but not optimal"
    return dataclasses.replace(
        sheet, title=title, panels=panels, statement=sentence(ruling.statement)
    )


def phases_sheet(best: Solution) -> Sheet:
    """A panel for each phase of a traced solution, and one for the result."""
    instance, problem = best.instance, best._problem
    sets = [np.array(members) for phase in best.phases for members in phase.contracted]
    ((family, order),) = deal(sets, instance.n) or [(Laminar.empty(instance.n), [])]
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
    title = f"Opened again: {_weight_of(instance, best.arcs)}"
    panels.append(Panel(title, [Arcs("arcs taken", CHOSEN, best.arcs)], _weight_text(instance)))
    notes = ["A contracted set acts as one vertex with b = 1; the arcs into it get new weights."]
    if problem.question.minimize or problem.question.spanning or len(problem.question.forced):
        notes.append("The greedy maximises, so the phases show negated or raised weights.")
    title = f"The greedy, in {counted(len(best.phases), 'phase')}"
    sizes = [len(phase.arcs) for phase in best.phases]
    return Sheet(
        instance, instance.labels, title, panels, family, notes=notes, series="phase", sizes=sizes
    )


def _current_weight(
    instance: Instance, weights: Mapping[int, Number], owner: Array
) -> Callable[[int], str]:
    def text(arc: int) -> str:
        tail, head = instance.tails[arc], instance.heads[arc]
        is_gone = arc not in weights or (tail != head and owner[tail] == owner[head])
        return "" if is_gone else short_number(weights[arc])

    return text


def parts_sheet(result: Packing | Decomposition) -> Sheet:
    """A panel for each part, and one for the witness that their number cannot be bettered."""
    instance, document = result.instance, result.certificate
    panels = [_part_panel(result, position) for position in range(len(result.parts))]
    family = Laminar.empty(instance.n)
    if "next" in document:
        witness = document["next"]["witness"]
        family = infeasibility.witness_family(instance, witness)
        if isinstance(result, Packing):
            title = "No more: too few arcs"
            panel = infeasibility.cut_panel(instance, witness)
        else:
            title = "No fewer: too many arcs"
            panel = infeasibility.row_panel(instance, witness, np.arange(instance.m))
        panels.append(dataclasses.replace(panel, title=title))
    return Sheet(
        instance,
        instance.labels,
        repr(result).partition("\n")[0],
        panels or [Panel("")],
        family,
        series="part",
        sizes=[len(arcs) for arcs in result.parts],
    )


def _part_panel(result: Packing | Decomposition, position: int) -> Panel:
    instance, arcs = result.instance, result.parts[position]
    title, marked = f"Part {position}", [Arcs("arcs of the part", CHOSEN, arcs)]
    if isinstance(result, Packing):
        return Panel(f"{title}: {_weight_of(instance, arcs)}", marked, _weight_text(instance))
    if result.certificate["claim"] == "combination":
        title += f": share {short_number(result.shares[position], 24)}"
    elif result.times[position] > 1:
        title += f": {short_number(result.times[position], 24)} times"
    return Panel(title, marked)
