"""Algorithms bB and MRbB, phase by phase: the readable reference, in O(|V||A|).

Each phase lets every vertex take its best entering arcs. A strong component X that holds b(X) of
them is contracted to one vertex with b = 1, and an arc that enters it is reweighted by what
taking it would change: w(a) - w(the arc that it replaces) + w(the lightest arc in X).

The dual comes from the same run. With theta the weight of the lightest arc that a vertex takes
(0 if it takes too few), p(X) is the lightest weight in X less the theta of the new vertex.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..certificates.dual import Dual, Optimum
from ..certificates.laminar import Laminar
from ..instances.maximization import Maximization
from ..instances.support.exact import Number, ratio
from ..instances.support.rationals import Array, Rationals, integer_array
from ..instances.support.time_limit import checkpoint
from .components import closed_sets
from .kernels.arborescence import NONE
from .matroid_bases import Bases, best_bases, excess_prices, numerators_at
from .separation.feasibility import require_feasible


@dataclass(frozen=True)
class Contraction:
    """A set X that a phase contracts, and how it is expanded at the end.

    Attributes:
        arcs, lightest: The arcs taken inside X, which are one too many, and the lightest of them.
        replaces: For each arc that enters X, the arc inside that would give way to it.
        dual: p(X), for the weights that the greedy maximises.
        entered_by, dropped: The chosen arc that enters X, if any, and the arc that X gives up.
    """

    vertices: list[int]
    arcs: list[int]
    lightest: int
    replaces: dict[int, int]
    dual: Number
    entered_by: int | None
    dropped: int


@dataclass(frozen=True)
class Phase:
    """One phase, in the instance's own numbering.

    Attributes:
        arcs: The arcs taken, which enter vertices or sets contracted earlier.
        contracted: The vertices of each set that this phase contracts.
        weights: The new weight of each arc that enters one of those sets.
        contractions: For each of those sets, where its weights come from, and its expansion.

    Examples:
        >>> import bbranching as bb
        >>> links = bb.Instance([("a", "b", 10), ("b", "a", 7), ("r", "b", 6)])
        >>> first = bb.solve(links, trace=True).phases[0]
        >>> first.arcs, first.contracted, first.weights
        ([0, 1], [[0, 1]], {2: 3})
    """

    arcs: list[int]
    contracted: list[list[int]]
    weights: dict[int, Number]
    contractions: list[Contraction] = field(default_factory=list)


@dataclass(eq=False)
class _Node:
    """A vertex of some phase's digraph: an original one, or a contracted set."""

    vertices: list[int]
    taken: list[int]
    is_saturated: bool
    entering: dict[int, int]  # The arcs from outside, with their weights here.
    replaces: dict[int, int] = field(default_factory=dict)  # For originals; else the one taken.
    parts: list[_Node] = field(default_factory=list)
    lightest: int = NONE  # For sets: the arc to drop if none enters.
    dual: int = 0
    entered_by: int = NONE  # For sets, once expanded.

    def rival(self, arc: int) -> int:
        """The arc taken here that would give way to this one."""
        return self.replaces.get(arc, self.taken[0])


def phases(problem: Maximization, trace: list[Phase] | None = None) -> Optimum:
    """Solve a problem of one part, or raise ``Infeasible``. Each phase is added to ``trace``."""
    require_feasible(problem)
    bases = best_bases(problem, problem.weights, positive_only=not problem.has_exact_degrees)
    nodes, tails = _first_phase(problem, bases), problem.tails.tolist()
    sets: list[_Node] = []
    history = []
    while True:
        checkpoint(f"greedy: {len(nodes)} vertices left")
        taken = [arc for node in nodes for arc in node.taken]
        components = [[nodes[i] for i in inner] for inner in _circuits(problem, nodes, taken)]
        new = [_contract(parts, tails, not problem.has_exact_degrees) for parts in components]
        if trace is not None:
            history.append((taken, {node: node.entering for node in new}))
        if not new:
            break
        gone = {part for parts in components for part in parts}
        nodes = [node for node in nodes if node not in gone] + new
        sets += new
    arcs = sorted(_expand(nodes, problem.heads.tolist()))
    if trace is not None:
        trace += [_describe(problem, taken, entering) for taken, entering in history]
    return Optimum(np.array(arcs, dtype=np.int64), _dual(problem, bases, sets))


def _first_phase(problem: Maximization, bases: Bases) -> list[_Node]:
    heads, numerators = problem.heads.tolist(), problem.weights.numerators.tolist()
    is_saturated = bases.weakest != NONE if not problem.has_exact_degrees else ~problem.roots[0]
    nodes = [_Node([v], [], bool(is_saturated[v]), {}) for v in range(problem.n)]
    for arc in bases.members.tolist():
        nodes[heads[arc]].taken.append(arc)
    for arc, (weight, rival) in enumerate(zip(numerators, bases.rival.tolist(), strict=True)):
        nodes[heads[arc]].entering[arc] = weight
        # An arc without a rival has no positive weight, and gains none in any later phase.
        nodes[heads[arc]].replaces[arc] = rival if rival != NONE else bases.weakest[heads[arc]]
    return nodes


def _circuits(problem: Maximization, nodes: list[_Node], taken: list[int]) -> list[list[int]]:
    """The strong components with |F[X]| = b(X): the saturated ones that F never enters."""
    position = np.zeros(problem.n, dtype=np.int64)
    for index, node in enumerate(nodes):
        position[node.vertices] = index
    is_open = np.array([not node.is_saturated for node in nodes], dtype=bool)
    ends = position[problem.tails[taken]], position[problem.heads[taken]]
    return [component.tolist() for component in closed_sets(*ends, is_open)]


def _contract(parts: list[_Node], tails: list[int], may_take_none: bool) -> _Node:
    vertices = sorted(vertex for part in parts for vertex in part.vertices)
    inside = set(vertices)
    floor, lightest = min((part.entering[arc], arc) for part in parts for arc in part.taken)
    entering = {
        arc: weight - part.entering[part.rival(arc)] + floor
        for part in parts
        for arc, weight in part.entering.items()
        if tails[arc] not in inside
    }
    taken = [max(entering, key=entering.__getitem__)] if entering else []
    if taken and may_take_none and entering[taken[0]] <= 0:
        taken = []
    for part in parts:
        part.entering = {}  # Only the digraph of the current phase is kept.
    dual = floor - sum(entering[arc] for arc in taken)
    return _Node(vertices, taken, bool(taken), entering, {}, parts, lightest, dual)


def _expand(nodes: list[_Node], heads: list[int]) -> list[int]:
    """Expand the sets, outermost first. In each, one arc gives way to the arc that enters it."""
    chosen = []
    pending = [(node, node.taken) for node in nodes]
    while pending:
        node, arcs = pending.pop()
        if not node.parts:
            chosen += arcs
        for part in node.parts:
            if arcs and heads[arcs[0]] in part.vertices:
                node.entered_by, leaving = arcs[0], part.rival(arcs[0])
                pending.append((part, [arcs[0], *(arc for arc in part.taken if arc != leaving)]))
            else:
                pending.append((part, [arc for arc in part.taken if arcs or arc != node.lightest]))
    return chosen


def _dual(problem: Maximization, bases: Bases, sets: list[_Node]) -> Dual:
    weights, has_matroids = problem.weights, problem.instance.has_matroids
    family, y = _family(problem.n, sets)
    theta = numerators_at(weights, bases.weakest)
    if not problem.has_exact_degrees:
        p = integer_array(theta - family.above(y)[family.lowest])
    else:
        p = -_with_idle_vertices(problem, theta)
    # What a vertex's arcs weigh above theta goes to the duals of flats, or else to q.
    q = excess_prices(problem, bases.is_member & (not has_matroids), bases.weakest)
    flats = bases.priced_flats(weights) if has_matroids else (None, None)
    return Dual(Rationals(p, weights.scale), family, Rationals(y, weights.scale), *q, *flats)


def _family(n: int, sets: list[_Node]) -> tuple[Laminar, Array]:
    number = {node: index for index, node in enumerate(sets)}
    parent, lowest = np.full(len(sets), NONE), np.full(n, NONE)
    for index, node in enumerate(sets):
        for part in node.parts:
            if part.parts:
                parent[number[part]] = index
            else:
                lowest[part.vertices] = index
    y = integer_array(node.dual for node in sets)
    return Laminar(parent, lowest).only(np.asarray(y != 0)), y[y != 0]


def _with_idle_vertices(problem: Maximization, theta: Array) -> Array:
    """A vertex that must take no arc has, for theta, the greatest weight that enters it."""
    values, is_set = theta.tolist(), (problem.degree_bound > 0).tolist()
    for arc in np.flatnonzero(problem.degree_bound[problem.heads] == 0).tolist():
        head, weight = problem.heads[arc], int(problem.weights.numerators[arc])
        values[head], is_set[head] = max(values[head], weight) if is_set[head] else weight, True
    return integer_array(values)


def _describe(problem: Maximization, taken: list[int], new: dict[_Node, dict[int, int]]) -> Phase:
    """A phase, from the arcs that it took and the weights of those that entered its new sets."""
    names, heads = problem.original(np.arange(problem.m)).tolist(), problem.heads.tolist()
    scale, weights, contractions = problem.weights.scale, dict[int, Number](), []
    for node in sorted(new, key=lambda node: node.vertices):
        part_of = {vertex: part for part in node.parts for vertex in part.vertices}
        weights |= {names[arc]: ratio(weight, scale) for arc, weight in new[node].items()}
        replaces = {names[arc]: names[part_of[heads[arc]].rival(arc)] for arc in sorted(new[node])}
        inside = sorted(names[arc] for part in node.parts for arc in part.taken)
        lightest, dual = names[node.lightest], ratio(node.dual, scale)
        entered_by = None if node.entered_by == NONE else names[node.entered_by]
        dropped = lightest if entered_by is None else replaces[entered_by]
        contractions.append(
            Contraction(node.vertices, inside, lightest, replaces, dual, entered_by, dropped)
        )
    arcs, contracted = sorted(names[arc] for arc in taken), [x.vertices for x in contractions]
    return Phase(arcs, contracted, dict(sorted(weights.items())), contractions)
