"""``--trace``: Algorithm bB with all its arithmetic, to follow with a pencil, and as JSON."""

import argparse
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from bbranching.combinatorial.phases import Contraction, Phase
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, number_text, ratio
from bbranching.instances.support.messages import counted
from bbranching.results import Solution


def trace_lines(best: Solution, arguments: argparse.Namespace) -> Iterator[str]:
    """The rules, the phases, the expansion and the sets' dual variables; nothing if untraced."""
    if not best.phases:
        return
    yield textwrap.fill(" ".join(_rules(best.problem.maximization)), 80) + "\n"
    run = _Run(best)
    for number, phase in enumerate(best.phases, 1):
        yield f"Phase {number}"
        yield from run.phase(phase)
        yield ""
    if run.sets:
        yield from run.expansion(best.phases[-1].arcs)
        yield ""
        yield from run.duals("y" if best.problem.maximization.has_exact_degrees else "p")
        yield ""


def _rules(problem: Maximization) -> Iterator[str]:
    if problem.has_exact_degrees:
        yield "Algorithm bB. In each phase, every vertex takes its heaviest entering arcs, exactly"
        yield "as many as its in-degree must be."
    else:
        yield "Algorithm bB. In each phase, every vertex v takes its b(v) heaviest entering arcs,"
        yield "as far as their weights are positive."
    if problem.instance.has_matroids:
        yield "It skips those that its matroid makes dependent."
    yield "A strong component X that holds b(X) of them has one too many, and is contracted to a"
    yield "vertex with b = 1. An arc that enters X gets a new weight: its own, minus that of the"
    yield "arc that it would replace at its head, plus that of the lightest arc taken in X."
    if problem.question.minimize:
        yield "The greedy maximizes, so the weights are negated."
    changes = problem.shift, problem.penalty, problem.bonus
    shift, penalty, bonus = (ratio(change, problem.weights.scale) for change in changes)
    if shift:
        yield f"So that more arcs always outweigh fewer, {number_text(shift)} is added to each."
    if penalty:
        yield f"So that only one arc leaves the root, each such arc loses {number_text(penalty)}."
    if bonus:
        yield f"So that forced arcs are chosen, {number_text(bonus)} is added to theirs."
    if unusable := problem.instance.m - problem.m:
        yield f"Left out, as no solution can hold them: {counted(unusable, 'arc')}."


def _term(value: Number) -> str:
    return f"({number_text(value)})" if value < 0 else number_text(value)


def _arcs(arcs: Iterable[int]) -> str:
    numbers = list(map(str, arcs))
    return f"arc{'s' * (len(numbers) > 1)} {', '.join(numbers)}" if numbers else "no arcs"


class _Run:
    """The digraph of the current phase: its weights, and the set that each vertex has joined."""

    def __init__(self, best: Solution) -> None:
        self.instance, problem = best.instance, best.problem.maximization
        arcs = problem.original(np.arange(problem.m)).tolist()
        self.weights = dict(zip(arcs, problem.weights, strict=True))
        self.sets: list[tuple[str, Contraction, Number]] = []  # With its lightest arc's weight.
        # Each vertex of the current digraph goes by the first original vertex in it.
        self.owner = np.arange(self.instance.n)
        self.names = {v: self.instance.vertex_name(v) for v in range(self.instance.n)}
        self.fresh = set(self.names)
        self.prefix = "X"  # Of the sets' names, which must differ from all labels.
        while any(re.fullmatch(rf"{self.prefix}\d+", name) for name in self.names.values()):
            self.prefix += "X"

    def phase(self, phase: Phase) -> Iterator[str]:
        taken = defaultdict(list)
        for arc in phase.arcs:
            taken[int(self.owner[self.instance.heads[arc]])].append(arc)
        for vertex in sorted(self.fresh):
            arcs = sorted(taken[vertex], key=self.weights.__getitem__, reverse=True)
            name, texts = self.names[vertex], map(self._with_weight, arcs)
            yield f"  {name} takes " + (f"\n{' ' * len(name)}     and ".join(texts) or "no arc")
        if kept := [a for a in phase.arcs if self.owner[self.instance.heads[a]] not in self.fresh]:
            yield f"  The other vertices keep {_arcs(kept)}."
        self.fresh = set()
        for contraction in phase.contractions:
            yield from self._contract(contraction, phase)
        self.weights |= phase.weights
        if not phase.contractions:
            yield "  No strong component holds too many arcs."

    def _with_weight(self, arc: int) -> str:
        return f"{self.instance.arc_name(arc)}, of weight {number_text(self.weights[arc])}"

    def _contract(self, contraction: Contraction, phase: Phase) -> Iterator[str]:
        name, vertices = f"{self.prefix}{len(self.sets) + 1}", contraction.vertices
        members = ", ".join(self.names[v] for v in np.unique(self.owner[vertices]).tolist())
        floor, count = self.weights[contraction.lightest], len(contraction.arcs)
        yield (
            f"  Contract {name} = {{{members}}}: b({name}) = {count}, and it holds "
            f"{_arcs(contraction.arcs)}."
        )
        yield f"    The lightest is {self._with_weight(contraction.lightest)}."
        for arc, rival in contraction.replaces.items():
            own, other, new = self.weights[arc], self.weights[rival], phase.weights[arc]
            yield (
                f"    {self.instance.arc_name(arc)} would replace arc {rival}: "
                f"{number_text(own)} - {_term(other)} + {_term(floor)} = {number_text(new)}"
            )
        self.owner[vertices], self.names[vertices[0]] = vertices[0], name
        self.fresh.add(vertices[0])
        self.sets.append((name, contraction, floor))

    def expansion(self, arcs: list[int]) -> Iterator[str]:
        yield "Expansion, the last set first"
        yield f"  The last phase has {_arcs(arcs)}."
        chosen = list(arcs)
        for name, contraction, _ in reversed(self.sets):
            dropped = self.instance.arc_name(contraction.dropped)
            kept = [arc for arc in contraction.arcs if arc != contraction.dropped]
            chosen += kept
            if contraction.entered_by is None:
                yield f"  No chosen arc enters {name}, so it drops its lightest, {dropped},"
            else:
                yield f"  Arc {contraction.entered_by} enters {name}, so it drops {dropped},"
            yield f"    and adds {_arcs(kept)}."
        yield f"  The result: {_arcs(sorted(chosen))}."

    def duals(self, letter: str) -> Iterator[str]:
        yield "Dual variables: a set's lightest arc, minus the arc that the set then took"
        for name, contraction, floor in self.sets:
            difference = f"{number_text(floor)} - {_term(floor - contraction.dual)}"
            yield f"  {letter}({name}) = {difference} = {number_text(contraction.dual)}"


def trace_data(best: Solution) -> list[dict[str, Any]]:
    return [
        {
            "arcs": phase.arcs,
            "contracted": phase.contracted,
            "weights": [[arc, number_text(weight)] for arc, weight in phase.weights.items()],
            "contractions": list(map(_contraction_data, phase.contractions)),
        }
        for phase in best.phases
    ]


def _contraction_data(contraction: Contraction) -> dict[str, Any]:
    return vars(contraction) | {
        "replaces": list(map(list, contraction.replaces.items())),
        "dual": number_text(contraction.dual),
    }
