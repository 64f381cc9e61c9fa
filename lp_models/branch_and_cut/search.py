"""Branch and cut: the best solution of a problem, and a tree that proves it the best.

After the root, the open node with the best bound is taken next, and followed down for as long as it
stays promising. Local search and a MIP solver add solutions now and then. At the end, a subtree
that the last solution has made needless becomes one leaf.
"""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.writer import Document
from ...instances import Undecided
from ...instances.support.exact import Number, count_json
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint, limited_to, seconds_left
from .branching import Brancher
from .mip_solvers import solve_integer
from .nodes import Fractional, Node, NodeSolver
from .root import EFFORT_PER_VERTEX, FINE_DIGITS, SECONDS_PER_FIXED_ARC, Root
from .scaled import Box

_PLUNGE = 0.25  # A child is followed while its bound is within this share of the gap of the best.
_FIRST_HELP = 150  # After so many nodes HiGHS's MIP solver is asked, and again at each fourfold.
_HELP_ROUNDS, _HELP_NODES, _HELP_ARCS = 6, 300, 300
_UNBOUNDED_NODES = 2000  # With an unbounded integer variable the tree may have no end.
_MIP_ROUNDS = 200
# About what it takes to write and check a proof: for each arc once, and for each term of a node.
_SECONDS_PER_ARC, _SECONDS_PER_TERM, _TERMS_PER_ROW = 4.5e-6, 5e-7, 20
_LEAST_SECONDS = 0.1
_LEAST_SHARE = 0.2  # Of the time, for the search, however long the check may be.


class Search:
    """It goes step by step, and an exception at any point leaves it consistent.

    ``is_reported`` if it was given up, as a MIP solver says that there is nothing better.
    """

    def __init__(self, root: Root, solver: Any, title: str) -> None:
        self.root, self.solver, self.title = root, solver, title
        self.best, self.pool, self.scaled = root.best, root.pool, root.scaled
        self.count, self.is_reported = 0, False
        self.nodes: NodeSolver | None = None
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._shown = math.inf
        self._terms = 2 * _TERMS_PER_ROW * (self.scaled.maximization.n + self.pool.side)
        self._began = time.monotonic(), time.process_time(), seconds_left()

    def run(self) -> None:
        """Until the tree is finished, or just enough time is left to check it.

        The first step seeks a solution, which is worth more than a check that ends in time.
        """
        steps, is_first = self._steps(), True
        while not self.root.is_closed:
            allowed, is_first = math.inf if is_first else self._allowed(), False
            with limited_to(None if allowed == math.inf else max(allowed, 1e-9)):
                try:
                    checkpoint(self._progress())
                    next(steps)
                except StopIteration:
                    return
                except Undecided:
                    if seconds_left() > 0:
                        raise
                    return

    def _allowed(self) -> float:
        """The seconds left for searching. On a busy machine the check will be slow too."""
        clock, processor, at_first = self._began
        if (left := seconds_left()) == math.inf:
            return left
        load = (time.monotonic() - clock + 0.05) / (time.process_time() - processor + 0.05)
        check = _LEAST_SECONDS + self.scaled.m * _SECONDS_PER_ARC + self._terms * _SECONDS_PER_TERM
        check += sum(len(fixing.arcs) for fixing in self.root.fixings) * SECONDS_PER_FIXED_ARC
        return left - min(check * max(load, 1), at_first * (1 - _LEAST_SHARE))

    def _steps(self) -> Iterator[None]:
        root = self.root
        yield from root.ascend()
        nodes = self.nodes = NodeSolver(root.relaxation(), self.best)
        yield from root.cut(nodes)
        brancher, fixed_for = Brancher(nodes.lp), None
        node: Node | None = root.node
        first_help = 4 * _FIRST_HELP if root.seeks_tours else _FIRST_HELP  # It is poor at those.
        help_at, improve_at, sibling = 1 if self.solver else first_help, 1, None
        while node or self._open:
            node = node or heapq.heappop(self._open)[2]
            parent, node = node, self._visit(node, nodes, brancher)
            values = [-value for value, _, _ in self._open[:1]] + ([node.value] if node else [])
            self._shown = min(self._shown, max(values, default=-math.inf))
            if node is not None:
                sibling = parent.children[node is parent.children[0]]
            elif sibling is not None and self.best.point is None:
                node, sibling = sibling, None  # Until there is a solution, go on downwards.
            if self.count >= _UNBOUNDED_NODES and not self.scaled.is_finite and values:
                return self._give_up(nodes)
            if self.count >= improve_at and parent.children and nodes.last:
                root.improve(
                    root.guide(nodes.last),
                    min(self.count, EFFORT_PER_VERTEX * self.scaled.maximization.n),
                )
                improve_at = self.count + 1 + self.count // 2
            if self.count >= help_at and values:
                help_at = max(4 * help_at, _FIRST_HELP)
                self._ask_for_help(nodes)
            if self.best.score != fixed_for:
                fixed_for = self.best.score
                root.fix_more()
            yield

    def _visit(self, node: Node, nodes: NodeSolver, brancher: Brancher) -> Node | None:
        """Close or split the node, and return the child to follow, if any."""
        if node.leaf is not None or node.children:
            return None
        box = self.root.box.narrowed(node.changes)
        if (box.lower > box.upper).any():
            return None  # An arc has been fixed the other way since, so the tree will skip this.
        if nodes.close(node, box):
            return None
        self.count += 1
        if (fractional := nodes.solve(node, box)) is None:
            return None
        if node is self.root.node:
            self.root.finish()
            nodes.lp.tidy(1)
        elif self.count % 10 == 0:
            nodes.lp.tidy()
        rows = len(nodes.lp.rows) + self.scaled.maximization.n
        self._terms += 2 * int(box.upper.sum()) + rows * _TERMS_PER_ROW
        return self._split(node, box, fractional, brancher)

    def _split(
        self, node: Node, box: Box, fractional: Fractional, brancher: Brancher
    ) -> Node | None:
        column, x = brancher.choose(fractional, node.value, self.best.cutoff)
        (lower, upper), at = box.ends(column), math.floor(x)
        at = at if lower is None else max(at, int(lower))  # Floats may stray outside the bounds.
        at = at if upper is None else min(at, int(upper) - 1)
        halves = (lower, at), (at + 1, upper)
        children = [Node(node.changes | {column: ends}, node.value, node.duals) for ends in halves]
        node.column, node.at, node.children = column, at, tuple(children)
        if column >= self.scaled.m and x - at < 0.5:
            children.reverse()
        best = max(node.value, -self._open[0][0]) if self._open else node.value
        is_promising = not best - node.value > _PLUNGE * (best - self.best.cutoff)
        followed = children.pop() if is_promising else None
        for child in children:
            heapq.heappush(self._open, (-child.value, -next(self._order), child))
        return followed

    def _ask_for_help(self, nodes: NodeSolver) -> None:
        """Have a MIP solver choose among the arcs with the smallest reduced costs at the root."""
        box, m = self.root.box, self.scaled.m
        if self.root.final:
            costs, free = self.root.final.costs, np.flatnonzero(box.lower < box.upper)
            left_out = free[np.argsort(np.abs(costs[free]), kind="stable")]
            left_out = left_out[2 * self.scaled.maximization.n + _HELP_ARCS :]
            box = box.narrowed({a: (int(costs[a] > 0),) * 2 for a in left_out.tolist()})
        columns = np.append(np.flatnonzero(box.upper), np.arange(m, self.scaled.width))
        self._ask(nodes, columns, box, _HELP_ROUNDS, _HELP_NODES)

    def _give_up(self, nodes: NodeSolver) -> None:
        columns = np.flatnonzero(self.pool.live.mask)
        self.is_reported = self._ask(nodes, columns, self.root.box, _MIP_ROUNDS, None)
        if not self.is_reported:
            raise Undecided(
                "the search does not end, and the MIP solver does not settle it; give each "
                "integer variable a lower and an upper bound"
            )

    def _ask(
        self, nodes: NodeSolver, columns: Array, box: Box, rounds: int, most_nodes: int | None
    ) -> bool:
        """Offer a MIP solver's solution. True if it reports that there is none better."""
        x, lp = np.zeros(self.scaled.width), nodes.lp
        for _ in range(rounds):
            found = solve_integer(lp.program(columns, box), self.solver, most_nodes)
            if found.point is None:
                return found.is_final
            x[columns] = found.point
            if not lp.separate(x):
                nodes.offer(x)
                return found.is_final and nodes.is_hopeless(lp.value(x))
        return False

    def _progress(self) -> str:
        """The bound is the least so far. An LP that has dropped rows may give a worse one."""
        root, text = self.root, f"{self.title}: {self.count} nodes, {len(self._open) + 1} open"
        at_root = self.pool.float_score(root.bound.score) if root.bound else math.inf
        self._shown = min(self._shown, at_root, root.node.value)
        if not math.isfinite(self._shown):
            return text
        score: Number = Fraction(round(self._shown * 1000) * self.pool.cost_unit, 1000)
        if self.best.score is None:
            return f"{text}; bound {_short(self.scaled.value_of(score))}"
        bound, best = map(self.scaled.value_of, (max(score, self.best.score), self.best.score))
        gap = max(best - bound, bound - best)
        return f"{text}; bound {_short(bound)}, best {_short(best)}, gap {_short(gap)}"

    def tree(self) -> tuple[Document | None, Number | None]:
        """The tree so far, and the score that it leaves possible beyond the best solution.

        There is no tree if nothing has given a bound yet.
        """
        root, subsets = self.root, dict[tuple[int, ...], int]()
        found = None if root.is_closed else self._branched(subsets)
        if found is None and not root.is_closed:
            root.stop()
        if root.bound and (found is None or (found[1] is not None and root.bound.score < found[1])):
            subsets.clear()
            found = root.alone(subsets, root.bound), None if root.is_closed else root.bound.score
        if found is None:
            return None, None
        tree = {"nodes": found[0], "subsets": list(map(list, subsets))}
        return tree, None if found[1] is None else self.scaled.reachable(found[1])

    def _below(self, node: Node) -> tuple[Node, ...]:
        """Its children, less one that a later fixing has emptied."""
        box, column = self.root.box, node.column
        if node.children and column < self.scaled.m and box.lower[column] == box.upper[column]:
            return (node.children[box.lower[column].item()],)
        return node.children

    def _open_value(self) -> float:
        """The least bound that the tree gives in floats, where a node may stand for its subtree."""
        order, values = [self.root.node], dict[Node, float]()
        for node in order:
            order += self._below(node)
        for node in reversed(order):
            below = max((values[child] for child in self._below(node)), default=math.inf)
            values[node] = -math.inf if node.leaf else min(node.value, below)
        return values[self.root.node]

    def _branched(
        self, subsets: dict[tuple[int, ...], int]
    ) -> tuple[list[Document], Number | None] | None:
        """An unfinished tree is cut short wherever that does not weaken its bound."""
        root, pool = self.root, self.pool
        if self.nodes is None or not (root.node.leaf or root.node.children):
            return None
        nodes, pending, reach = root.fix_nodes(subsets, len(root.fixings)), [root.node], None
        enough = self._open_value()
        while pending:
            node = pending.pop()
            box, below = root.box.narrowed(node.changes), self._below(node)
            if node.leaf or self.nodes.close(node, box):
                assert node.leaf is not None
                nodes.append(pool.leaf(node.leaf, subsets))
            elif below and (node.value > enough or node.value == -math.inf):
                if len(below) == 2:
                    at = {"at": count_json(node.at)} if node.at else {}
                    nodes.append({"branch": node.column} | at)
                pending += reversed(below)
            else:
                y = None if node.duals is None else pool.rounded(node.duals, FINE_DIGITS)
                if y is None or y.is_ray or (bound := pool.bound(y, box)) is None:
                    return None
                nodes.append(pool.leaf(y, subsets))
                if not self.best.rules_out(bound):
                    reach = bound if reach is None else max(reach, bound)
        return nodes, reach


def _short(number: Number) -> str:
    return f"{float(number):.8g}" if -1e300 < number < 1e300 else "very large"
