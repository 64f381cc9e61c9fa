"""Branch and cut: the best solution of a ``Model``, and a tree that proves it the best.

The open node with the best bound is taken next, and followed down for as long as it stays
promising, which is where most solutions are found. A MIP solver adds more, from the arcs that the
root's duals favour. Each better solution fixes the arcs whose reduced cost at the root exceeds the
gap. At the end, a subtree that the last solution has made needless becomes one leaf.
"""

from __future__ import annotations

import heapq
import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.dual import Optimum
from ...certificates.writer import Document
from ...instances.support.exact import Number, count_json
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint
from ..cutting_planes.cuts import first_arcs
from .branching import Brancher
from .float_solvers import solve_integer
from .model import Box, Model
from .nodes import Fractional, Node, NodeSolver
from .pool import Multipliers, Pool
from .relaxation import Relaxation

_FINE_DIGITS = 6
_PLUNGE = 0.25  # A child is followed while its bound is within this share of the gap of the best.
_FIRST_HELP = 150  # After so many nodes HiGHS's MIP solver is asked, and again at each fourfold.
_HELP_ROUNDS, _HELP_NODES, _HELP_ARCS = 6, 300, 300


class Search:
    """It starts from the optimum without side constraints. An exception leaves it consistent."""

    def __init__(self, model: Model, free: Optimum, solver: Any, title: str) -> None:
        self.title = title
        problem = model.problem
        self.model, self.solver, self.pool = model, solver, Pool(model)
        shuffled = np.random.default_rng(0).permutation(problem.m)  # Ties must not favour a tail.
        ranks = np.argsort(
            shuffled[np.argsort(problem.weights.numerators[shuffled], kind="stable")]
        )
        arcs = np.union1d(first_arcs(problem, ranks), free.arcs)
        self.lp = Relaxation(self.pool, problem.original(arcs))
        self.lp.add_rows(map(self.pool.find, self.lp.affordable_sets(free.dual.sets)))
        self.nodes, self.brancher = NodeSolver(self.lp), Brancher(self.lp)
        self.root, self.box, self.count = Node({}), model.box, 0
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._at_root: tuple[Multipliers, Number, Array] | None = None
        self._fixed_for: Number | None = None

    def run(self, most_nodes: float = math.inf) -> bool:
        """Whether the tree was finished."""
        if (row := self.pool.contradiction) is not None:
            self.root.leaf = {"infeasible": True, "multipliers": [[row, "1"], [row, "-1"]]}
        elif any(low is not None and up is not None and low > up for low, up in self.box.others):
            self.root.leaf = {"infeasible": True}
        node: Node | None = self.root
        help_at, sibling = 1 if self.solver else _FIRST_HELP, None
        while node or self._open:
            node = node or heapq.heappop(self._open)[2]
            checkpoint(self._progress(node))
            parent, node = node, self._visit(node)
            if node is not None:
                sibling = parent.children[node is parent.children[0]]
            elif sibling is not None and self.nodes.best is None:
                node, sibling = sibling, None  # Until there is a solution, go on downwards.
            if self.count >= most_nodes:
                return False
            if self.count >= help_at and (node or self._open):
                help_at = max(4 * help_at, _FIRST_HELP)
                self._ask_for_help()
            if self.nodes.score != self._fixed_for and self._fix_arcs():
                break
        return True

    def _visit(self, node: Node) -> Node | None:
        """Close or split the node, and return the child to follow, if any."""
        if node.leaf is not None or node.children:
            return None
        box = self.box.narrowed(node.changes)
        if (box.lower > box.upper).any():
            return None  # An arc has been fixed the other way since, so the tree will skip this.
        if self.nodes.close(node, box):
            return None
        self.count += 1
        if (fractional := self.nodes.solve(node, box)) is None:
            return None
        if node is self.root and node.duals is not None:
            y = self.lp.rounded(node.duals, _FINE_DIGITS)
            if not y.is_ray and (bound := self.pool.bound(y, box)) is not None:
                self._at_root = y, bound, self.pool.reduced_costs(y)[: self.model.m]
        if node is self.root or self.count % 10 == 0:
            self.lp.tidy(*[1] * (node is self.root))
        return self._split(node, box, fractional)

    def _split(self, node: Node, box: Box, fractional: Fractional) -> Node | None:
        column, x = self.brancher.choose(fractional, node.value, self.nodes.cutoff)
        (lower, upper), at = box.ends(column), math.floor(x)
        at = at if lower is None else max(at, int(lower))  # Floats may stray outside the bounds.
        at = at if upper is None else min(at, int(upper) - 1)
        halves = (lower, at), (at + 1, upper)
        children = [Node(node.changes | {column: ends}, node.value, node.duals) for ends in halves]
        node.column, node.at, node.children = column, at, tuple(children)
        if column >= self.model.m and x - at < 0.5:
            children.reverse()
        best = max(node.value, -self._open[0][0]) if self._open else node.value
        is_promising = not best - node.value > _PLUNGE * (best - self.nodes.cutoff)
        for child in children[: 2 - is_promising]:
            heapq.heappush(self._open, (-child.value, -next(self._order), child))
        return children[1] if is_promising else None

    def _fix_arcs(self) -> bool:
        """After a better solution. True if the root's own duals now prove it optimal."""
        score = self._fixed_for = self.nodes.score
        if self._at_root is None or score is None:
            return False
        y, bound, costs = self._at_root
        if self.nodes.is_ruled_out(bound):
            return True
        gap = (bound - score - self.model.has_integer_scores) * y.scale
        least = math.floor(gap) + 1 if self.model.has_integer_scores else math.ceil(gap)
        box = self.box
        is_fixed = (box.lower < box.upper) & self.model.is_integer[: self.model.m]
        is_fixed &= np.abs(costs) >= (least if costs.dtype == object else min(least, 2**62))
        to_zero = is_fixed & (costs < 0)
        self.box = Box(box.lower | (is_fixed & (costs > 0)), box.upper & ~to_zero, box.others)
        self.pool.drop(np.flatnonzero(to_zero))
        return False

    def _ask_for_help(self) -> None:
        """Have a MIP solver choose among the arcs with the smallest reduced costs at the root."""
        box, m = self.box, self.model.m
        if self._at_root:
            costs, free = self._at_root[2], np.flatnonzero(box.lower < box.upper)
            left_out = free[np.argsort(np.abs(costs[free]), kind="stable")]
            left_out = left_out[2 * self.model.problem.n + _HELP_ARCS :]
            box = box.narrowed({a: (int(costs[a] > 0),) * 2 for a in left_out.tolist()})
        columns = np.append(np.flatnonzero(box.upper), np.arange(m, self.model.width))
        self.propose(columns, box, _HELP_ROUNDS, _HELP_NODES)

    def propose(self, columns: Array, box: Box, rounds: int, most_nodes: int | None) -> bool:
        """Offer a MIP solver's solution. True if it reports that there is none better."""
        x = np.zeros(self.model.width)
        for _ in range(rounds):
            found = solve_integer(self.lp.program(columns, box), self.solver, most_nodes)
            if found.point is None:
                return found.is_final
            x[columns] = found.point
            if not self.lp.separate(x):
                self.nodes.offer(x)
                return found.is_final and self.nodes.is_hopeless(float(self.lp.costs @ x))
        return False

    def _progress(self, node: Node) -> str:
        text = f"{self.title}: {self.count} nodes, {len(self._open) + 1} open"
        value = max(node.value, -self._open[0][0]) if self._open else node.value
        if not math.isfinite(value):
            return text
        bound = self.model.value_of(round(value * 1000) * self.lp.cost_unit * Fraction(1, 1000))
        text += f"; bound {_short(bound)}"
        if self.nodes.score is None:
            return text
        best = self.model.value_of(self.nodes.score)
        return f"{text}, best {_short(best)}, gap {_short(max(best - bound, bound - best))}"

    def tree(self) -> tuple[Document | None, Number | None]:
        """The tree so far, and the score that it leaves possible beyond the best solution.

        There is no tree if some open node has no bound yet.
        """
        nodes: list[Document] = []
        pending, reach = [self.root], None

        def is_fixed(column: int) -> bool:
            return column < self.model.m and self.box.lower[column] == self.box.upper[column]

        if self._at_root and self.nodes.is_ruled_out(self._at_root[1]):
            nodes, pending = [self.pool.leaf(self._at_root[0])], []
        elif self._at_root:
            start, box = self.model.box, self.box
            fixed = np.flatnonzero((box.lower != start.lower) | (box.upper != start.upper))
            if len(fixed):
                nodes.append({"fix": fixed.tolist()} | self.pool.leaf(self._at_root[0]))
        while pending:
            node = pending.pop()
            box = self.box.narrowed(node.changes)
            if node.leaf is not None or self.nodes.close(node, box):
                nodes.append(node.leaf or {})
            elif node.children and is_fixed(node.column):
                pending.append(node.children[box.lower[node.column].item()])
            elif node.children:
                nodes.append(
                    {"branch": node.column} | ({"at": count_json(node.at)} if node.at else {})
                )
                pending += reversed(node.children)
            else:
                y = None if node.duals is None else self.lp.rounded(node.duals, _FINE_DIGITS)
                if y is None or y.is_ray or (bound := self.pool.bound(y, box)) is None:
                    return None, None
                nodes.append(self.pool.leaf(y))
                if not self.nodes.is_ruled_out(bound):
                    reach = bound if reach is None else max(reach, bound)
        tree = {"nodes": nodes, "subsets": self.pool.subsets}
        return tree, None if reach is None else self.model.reachable(reach)


def _short(number: Number) -> str:
    return f"{float(number):.8g}" if -1e300 < number < 1e300 else "very large"
