"""The proof that a ranking skips nothing: a branch-and-bound tree, with no LP.

It is built afterwards, when the value to beat is known. A box that holds none of the better
solutions is a leaf, closed by its dual. In any other, one dual fixes nearly every arc on which
those solutions agree, and Lawler's partition around the best of them branches on the rest. What
is left of the box is that one solution, which is listed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...certificates.dual import Optimum
from ...certificates.tree_writer import bound_node, tree_certificate
from ...certificates.writer import Document
from ...instances.maximization import Maximization
from ...instances.support.exact import number_text
from ...instances.support.rationals import Array, exact_sum
from ...instances.support.time_limit import bulk_allocation, checkpoint
from .subproblems import FREE, Box, Solved, Subproblems


class _Listed(NamedTuple):
    position: int
    value: int
    changes: frozenset[int]  # The arcs on which it differs from the optimum.


class _Task(NamedTuple):
    box: Box
    inside: list[_Listed]


def ranking_certificate(
    problem: Maximization, optimum: Optimum, solutions: list[Array], others: str
) -> Document:
    """Any solution but these is ``no-better`` or ``worse`` than the last, or there is ``none``."""
    # To part ties from the rest, the weights move by so little that no other order changes.
    scale = 10 ** len(str(2 * problem.m)) if others == "worse" else 1
    subproblems, weights = Subproblems(problem, optimum, scale), problem.weights.numerators
    values = [exact_sum(weights[arcs]) * scale for arcs in solutions]
    limit = {"no-better": values[-1], "worse": values[-1] - 1, "none": subproblems.least - 1}[
        others
    ]
    first = frozenset(optimum.arcs.tolist())
    better = [
        _Listed(position, value, first.symmetric_difference(arcs.tolist()))
        for position, (value, arcs) in enumerate(zip(values, solutions, strict=True))
        if value > limit
    ]
    with bulk_allocation():
        listing = [
            {
                "value": number_text(problem.instance.weights.take(arcs).total()),
                "arcs": arcs.tolist(),
            }
            for arcs in map(problem.original, solutions)
        ]
        nodes = list(_Tree(subproblems, limit).nodes(better))
    return tree_certificate(problem, "ranking", nodes, solutions=listing, others=others)


class _Tree:
    """Shows that each solution of a value above ``limit`` is listed."""

    def __init__(self, subproblems: Subproblems, limit: int) -> None:
        self.subproblems, self.problem, self.limit = subproblems, subproblems.problem, limit

    def nodes(self, better: list[_Listed]) -> Iterator[Document]:
        pending, done = [self._subtree(_Task(self.subproblems.first.box, better))], 0
        while pending:
            step = next(pending[-1], None)
            if step is None:
                pending.pop()
            elif isinstance(step, _Task):
                done += bool(step.inside)
                checkpoint(f"proving that none was skipped: {done} of {len(better)} solutions")
                pending.append(self._subtree(step))
            else:
                yield step

    def _subtree(self, task: _Task) -> Iterator[Document | _Task]:
        """Its nodes in order, with a task in place of each further subtree."""
        box, inside = task
        if not inside:
            yield self._bound(self.subproblems.solve(box))
            return
        best, *rest = inside
        solved = self._solved(box, best)
        differences = [listed.changes ^ best.changes for listed in rest]
        counts = Counter(arc for difference in differences for arc in difference)
        varies = np.isin(box.arcs, list(counts))
        for strict, is_fixed in self.subproblems.fixings(solved, best.value - self.limit, varies):
            if is_fixed.any():
                arcs = self.problem.original(box.arcs[is_fixed])
                yield {"fix": arcs.tolist(), **self._bound(strict)}
            solved = strict.fixing(is_fixed)

        # Arcs that many solutions change come last, where the most is fixed.
        places = np.flatnonzero(self.subproblems.may_differ(solved))
        places = places[
            np.argsort([counts[arc] for arc in box.arcs[places].tolist()], kind="stable")
        ]
        turn = {arc: at for at, arc in enumerate(box.arcs[places].tolist())}
        classes = defaultdict(list)
        for listed, difference in zip(rest, differences, strict=True):
            classes[min(turn[arc] for arc in difference if arc in turn)].append(listed)
        second_halves = []
        for at, arc in enumerate(self.problem.original(box.arcs[places]).tolist()):
            yield {"branch": arc}
            if solved.chosen[places[at]]:  # The half without the arc comes first.
                yield _Task(solved.flipped(places[:at], places[at]), classes[at])
            else:
                second_halves.append(at)
        yield self._only(solved, places, best.position)
        for at in reversed(second_halves):
            yield _Task(solved.flipped(places[:at], places[at]), classes[at])

    def _solved(self, box: Box, best: _Listed) -> Solved:
        """The listed solution in its box, with no dual of its own yet."""
        first = self.subproblems.first
        chosen = first.chosen[box.arcs] ^ np.isin(box.arcs, list(best.changes))
        return first._replace(box=box, chosen=chosen, value=best.value)

    def _bound(self, solved: Solved) -> Document:
        scale = self.problem.weights.scale
        return bound_node(solved.problem, solved.dual, self.problem.penalty, scale)

    def _only(self, solved: Solved, places: Array, position: int) -> Document:
        """The leaf whose box holds one solution. Arcs that are still free enter full vertices."""
        node: Document = {"infeasible": True, "differs": [[position, "1"]]}
        is_free = solved.box.state == FREE
        is_free[places] = False
        if is_free.any() and not self.problem.has_exact_degrees:
            is_full = np.zeros(self.problem.n, dtype=int)
            is_full[solved.problem.heads[is_free]] = 1
            node["dual"] = {"vertex": ["01"[full] for full in is_full.tolist()]}
        return node
