"""Optional vertices: only the terminals must be reached, and leaving another out costs its prize.

A vertex is *used* if it is a root or b(v) arcs enter it, and no arc touches any other. With no
given root, a 0/1 column r(v) says which vertex is the one root; otherwise r is 0. So
y(v) = x(entering v) / b(v) + r(v) says whether v is used, and needs no column. The rows are

    used, v       y(v) <= 1, and = 1 for a terminal; no arc enters a given root
    root          the r(v) add up to 1
    tail, a       x(a) <= y(its tail)
    head, a       x(a) + r(v) <= y(v), for its head v
    reach, v, X   x(entering X) + r(X) >= y(v), where X holds v and no given root

With (1), the last imply the subset constraints (2). Each inequality is its row times b(v).
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ...certificates.writer import Document
from ...combinatorial.components import unreached
from ...combinatorial.kernels.flows import Network
from ...combinatorial.kernels.steiner import FAR
from ...combinatorial.steiner import COST_BITS, SteinerGraph, violated_cuts
from ...instances import InputError, Instance
from ...instances.support.exact import Number, as_decimal, number_text, ratio, simplest
from ...instances.support.messages import excerpt
from ...instances.support.rationals import Array, exact_sum, integer_array, sums_by, with_headroom
from ...instances.support.series import is_series
from ..linear_program import Column, Key, Terms
from .all_families import over_one_scale
from .family import Family, Inequality, Leaf, Live, Point

if TYPE_CHECKING:
    from ..problem import Problem

_ROOTS_TRIED, _ASCENT_WORK = 10, 2_000_000
_ROUNDS = 200  # Of local search.
_CREEP = 4096


@dataclass(eq=False)
class _Progress:
    """What one search has learnt, for the heuristics alone: the arcs that may carry flow, how much
    the last ascent favours each arc, and the vertices whose prizes it has spent."""

    likely: Array | None = None
    favour: Array | None = None
    paid: list[int] = field(default_factory=list)
    seeds: Iterator[int] = field(default_factory=itertools.count)


@dataclass(frozen=True, eq=False)
class OptionalVertices(Family):
    """Vertices are given by position. No terminal and no root has a prize.

    ``is_rerooted`` if the user gave no root, and the one here is as good as any. A model that
    is to admit every solution turns ``may_reroot`` off.
    """

    instance: Instance
    roots: list[int]
    terminals: list[int]
    prizes: Mapping[int, Number]
    is_rerooted: bool = False
    may_reroot: bool = True
    _progress: _Progress = field(default_factory=_Progress)

    kinds = ("used", "root", "tail", "head", "reach")
    implies_subsets = True

    def to_json(self, problem: Problem) -> Document:
        prizes = [[vertex, number_text(prize)] for vertex, prize in self.prizes.items()]
        roots = [] if self.is_rerooted else self.roots
        return {"optional": {"roots": roots, "terminals": self.terminals, "prizes": prizes}}

    def tree_json(self, problem: Problem) -> Document:
        return {"root": self.roots[0]} if self.is_rerooted else {}

    def columns(self, problem: Problem) -> list[Column]:
        vertices = () if self.roots else range(self.instance.n)
        return [
            Column(f"r{v}", 0, 0, 1, True, f"{self.instance.vertex_name(v)} is the root")
            for v in vertices
        ]

    def _r(self, problem: Problem, vertices: Sequence[int] | Array) -> Array:
        first = self.instance.m + len(problem.variables)
        return first + np.array([] if self.roots else vertices, dtype=np.int32)

    def roots_of(self, arcs: Array) -> list[int]:
        """Of a solution: if none is given, its first tail or, with no arcs, the best vertex."""
        if self.roots or not self.instance.n:
            return self.roots
        starts = np.setdiff1d(self.instance.tails[arcs], self.instance.heads[arcs]).tolist()
        return [min(starts) if starts else self._best_roots()[0]]

    def _best_roots(self) -> list[int]:
        return self.terminals or sorted(
            range(self.instance.n), key=lambda v: -self.prizes.get(v, 0)
        )

    def only_root(self) -> int:
        """The vertex that is to have a single child."""
        if len(self.roots) != 1:
            raise InputError("a single child needs one root to be the child of; give one root")
        return self.roots[0]

    def left_out(self, arcs: Array) -> list[int]:
        """The vertices that a solution does not use."""
        used = np.append(self.instance.heads[arcs], self.roots_of(arcs))
        return list(map(int, np.setdiff1d(np.arange(self.instance.n), used)))

    def values(self, problem: Problem, point: Terms) -> Terms:
        arcs = np.array([j for j in point if j < self.instance.m], dtype=int)
        return dict.fromkeys(self._r(problem, self.roots_of(arcs)).tolist(), 1)

    def objective(self, problem: Problem) -> tuple[Terms, Number]:
        """The sum of prize(v) (1 - y(v))."""
        b, heads = self.instance.b, self.instance.heads.tolist()
        shares = {v: simplest(Fraction(-prize, int(b[v]))) for v, prize in self.prizes.items()}
        terms: Terms = {arc: shares[head] for arc, head in enumerate(heads) if head in shares}
        owners = self._r(problem, list(self.prizes)).tolist()
        terms.update(zip(owners, (-prize for prize in self.prizes.values()), strict=False))
        return terms, sum(self.prizes.values())

    def first_keys(self, problem: Problem) -> list[Key]:
        if self.roots:  # Of the others, (1) says it.
            return [("used", (vertex,)) for vertex in sorted({*self.roots, *self.terminals})]
        return [("root", ()), *(("used", (vertex,)) for vertex in range(self.instance.n))]

    def keys(self, problem: Problem) -> Iterator[Key]:
        instance, others = self.instance, sorted(set(range(self.instance.n)) - set(self.roots))
        yield from self.first_keys(problem)
        yield from (("tail", (a,)) for a in range(instance.m) if instance.tails[a] in others)
        yield from (("head", (a,)) for a in range(instance.m) if instance.b[instance.heads[a]] > 1)
        for size in range(1, len(others) + 1):
            for members in itertools.combinations(others, size):
                yield from (("reach", (vertex, *members)) for vertex in members)

    def _vertex_of(self, key: Key) -> int:
        ends = {"tail": self.instance.tails, "head": self.instance.heads}
        return int(ends[key[0]][key[1][0]]) if key[0] in ends else key[1][0]

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality | None:
        kind, instance = key[0], self.instance
        if kind == "root":
            return Inequality.of_sum(self._r(problem, range(instance.n)), 1, is_equation=True)
        vertex = self._vertex_of(key)
        is_terminal = vertex in self.terminals
        if kind == "reach":
            members, is_member = np.array(key[1][1:]), np.zeros(instance.n, dtype=bool)
            arcs, is_member[members] = live.into(members), True
            others = np.append(arcs[~is_member[instance.tails[arcs]]], self._r(problem, members))
            if is_terminal:
                return Inequality.of_sum(others, -1, -1)
        else:
            others = np.array([] if kind == "used" else key[1], dtype=np.int32)
        arcs, b = live.into(np.array([vertex])), int(instance.b[vertex])
        if vertex in self.roots:
            return Inequality.of_sum(arcs, 0, is_equation=True)
        r = self._r(problem, [] if kind == "head" else [vertex])
        # b(v) times: y(v) less the other columns.
        columns, places = np.unique(np.concatenate([arcs, r, others]), return_inverse=True)
        terms = np.repeat(integer_array([1, b, -b]), [len(arcs), len(r), len(others)])
        sums = sums_by(places, terms, len(columns)) * (-1 if kind in ("tail", "head") else 1)
        right, is_equation = b if kind == "used" else 0, kind == "used" and is_terminal
        return Inequality(columns[sums != 0], sums[sums != 0], right, is_equation, ratio(1, b))

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        name = [key[1][0], leaf.subset(key[1][1:])] if key[0] == "reach" else key[1]
        leaf.node.setdefault("optional", []).append([key[0], *name, leaf.text(price, row.unit)])

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        for kind, *name, price in node.get("optional", []):
            key = kind, (name[0], *subsets[name[1]]) if kind == "reach" else tuple(name)
            yield key, Fraction(price) / self._factor(key)

    def _factor(self, key: Key) -> int:
        """Its inequality is so many times its row."""
        if key[0] == "root" or (vertex := self._vertex_of(key)) in self.roots:
            return 1
        return 1 if key[0] == "reach" and vertex in self.terminals else int(self.instance.b[vertex])

    def separate(self, problem: Problem, point: Point) -> Iterator[Key]:
        instance, n, (x, unit, margin) = self.instance, self.instance.n, point
        support, likely = np.flatnonzero(x[: instance.m]), self._progress.likely
        tails, heads = instance.tails[support], instance.heads[support]
        # In finer units, y is whole too, and there is room below the margin.
        factor = math.lcm(*set(instance.b[heads].tolist())) * max((1 << 24) // unit, 1)
        x = with_headroom(np.append(x, unit), factor * (len(support) + 2)) * factor
        unit, margin = unit * factor, margin * factor
        supply = np.zeros(n, dtype=x.dtype)
        supply[self.roots or slice(n)] = unit if self.roots else x[self._r(problem, range(n))]
        entered = sums_by(heads, x[support], n) // instance.b
        y = entered + supply
        if (instance.b > 1).any():  # With b = 1, cuts imply these.
            yield from (("tail", (a,)) for a in support[x[support] > y[tails] + margin].tolist())
            yield from (
                ("head", (a,)) for a in support[x[support] > entered[heads] + margin].tolist()
            )
        y[self.terminals], y[self.roots] = unit + 1, 0
        sinks = np.argsort(-y, kind="stable")[: np.count_nonzero(y > margin)]
        needs, is_found = np.minimum(y[sinks], unit) - margin, False
        # A little capacity on the likely arcs leads to cuts of few, but may hide a violation.
        tries = [(support, 0)]
        if likely is not None:
            self._progress.likely = likely = np.union1d(likely, support)
            tries.insert(0, (likely, unit // _CREEP))
        for arcs, creep in tries:
            ends = instance.tails[arcs], instance.heads[arcs]
            network = Network.with_supply(*ends, x[arcs] + creep, supply)
            for vertex, members, _ in violated_cuts(network, sinks, needs):
                if is_found and not self.prizes and y[vertex] <= unit:
                    break  # The terminals' cuts are the ones that raise the bound.
                is_found = True
                yield "reach", (vertex, *members.tolist())
            if is_found:
                return

    def _graph(self, arcs: Array) -> tuple[SteinerGraph, Number]:
        """On these arcs, in integers that are rounded down, with their unit."""
        weights = self.instance.weights
        prizes = over_one_scale([*self.prizes.values(), ratio(1, weights.scale)])
        factor = prizes.scale // weights.scale
        costs = np.maximum(with_headroom(weights.numerators[arcs], factor) * factor, 0)
        amounts = np.maximum(prizes.numerators[:-1], 0)
        excess = max((exact_sum(costs) + exact_sum(amounts)).bit_length() - COST_BITS, 0)
        by_vertex = np.zeros(self.instance.n, dtype=np.int64)
        by_vertex[list(self.prizes)], by_vertex[self.terminals] = amounts >> excess, FAR
        ends = self.instance.tails[arcs], self.instance.heads[arcs]
        graph = SteinerGraph(*ends, (costs >> excess).astype(np.int64), by_vertex)
        return graph, ratio(1 << excess, prizes.scale)

    def for_search(self, problem: Problem) -> OptionalVertices:
        """Where the checker's symmetry lets any terminal be the root, one with a good bound."""
        family = dataclasses.replace(self, _progress=_Progress())
        if self.roots or not (self.terminals and self.may_reroot and self._is_symmetric(problem)):
            return family
        graph, _ = self._graph(_allowed(problem))
        bounds, work = {}, 0
        for root in self.terminals[:: -(-len(self.terminals) // _ROOTS_TRIED)]:
            cuts, _ = graph.ascent([root])
            bounds[root] = sum(cut.amount for cut in cuts)
            if (work := work + sum(len(cut.members) for cut in cuts)) > _ASCENT_WORK:
                break
        return dataclasses.replace(
            family, roots=[max(bounds, key=bounds.__getitem__)], is_rerooted=True
        )

    def _is_symmetric(self, problem: Problem) -> bool:
        """Whether each arc has an opposite that no weight and no row tells from it."""
        instance, terms = self.instance, defaultdict(list)
        if (instance.b > 1).any() or instance.has_matroids or len(problem.question.forced):
            return False
        if not instance.weights.numerators.any():  # It may stand in for one with other weights.
            return False
        if any(family.kinds for family in problem.families if family is not self):
            return False
        for position, row in enumerate(problem.rows):
            for column in filter(row.terms.get, row.terms):
                terms[column].append((position, row.terms[column]))
        arcs = _allowed(problem)
        parts = arcs, instance.tails[arcs], instance.heads[arcs], instance.weights.numerators[arcs]
        kinds = {
            (*x, *terms.get(arc, ())) for arc, *x in zip(*(x.tolist() for x in parts), strict=True)
        }
        return all((head, tail, *rest) in kinds for tail, head, *rest in kinds)

    def _blockers(self, arcs: Array) -> tuple[list[int], dict[int, Array]]:
        """Roots that reach all terminals; or none, and terminals with all that reaches each."""
        tails, heads = self.instance.tails[arcs], self.instance.heads[arcs]
        vertices, sets = np.arange(self.instance.n), dict[int, Array]()
        candidates = np.append(self.terminals, vertices).astype(int)
        while len(candidates) and not (self.roots and sets):
            roots = self.roots or [int(candidates[0])]
            missed = np.intersect1d(
                unreached(tails, heads, np.isin(vertices, roots)), self.terminals
            )
            if not len(missed):
                return roots, {}
            sets[int(missed[0])] = np.delete(
                vertices, unreached(heads, tails, vertices == missed[0])
            )
            candidates = candidates[np.isin(candidates, sets[int(missed[0])])]
        return [], sets

    def refutation(self, problem: Problem) -> Document | None:
        """A tree of one leaf, if no root reaches every terminal."""
        if not (sets := self._blockers(_allowed(problem))[1]):
            return None
        rows = [["reach", terminal, position, "1"] for position, terminal in enumerate(sets)]
        if not self.roots:  # No vertex is in all the sets.
            rows.append(["root", str(len(sets) - 1)])
        leaf = {"infeasible": True, "optional": rows}
        return {"nodes": [leaf], "subsets": [members.tolist() for members in sets.values()]}

    def ascend(self, problem: Problem, live: Live) -> Iterator[Mapping[Key, Number]]:
        """Again and again, for as long as that rules arcs out."""
        size, m = math.inf, self.instance.m
        while len(arcs := np.flatnonzero(live.mask[:m])) < size:
            size, (graph, unit) = len(arcs), self._graph(arcs)
            cuts, left = graph.ascent(self.roots, next(self._progress.seeds))
            self._progress.favour = np.zeros(m)
            self._progress.favour[arcs[left == 0]] = 0.75
            self._progress.likely = arcs[left == 0]
            prices, unpaid = defaultdict[Key, Number](int), dict(self.prizes)
            held = np.zeros(self.instance.n, dtype=np.int64)
            for vertex, members, amount in cuts:
                prices["reach", (vertex, *members.tolist())] += amount * unit
                held[members] += amount
                if vertex in unpaid:
                    unpaid[vertex] -= amount * unit
            self._progress.paid = [vertex for vertex, rest in unpaid.items() if rest <= 0]
            prices.update((("used", (v,)), rest) for v, rest in unpaid.items() if rest > 0)
            if not self.roots:
                prices["root", ()] = int(held.max(initial=0)) * unit
            yield {key: Fraction(price, self._factor(key)) for key, price in prices.items()}

    def propose(self, problem: Problem, live: Live, x: Array | None) -> Iterator[Terms]:
        """Solutions on the live arcs and, near the LP's point, on the vertices that it uses."""
        instance, roots, favour = self.instance, self.roots, self._progress.favour
        arcs, y = np.flatnonzero(live.mask[: instance.m]), np.ones(instance.n)
        y[self._progress.paid] = 0
        tries = [(arcs, 0 if favour is None else _ROUNDS)]
        if x is not None:
            roots, favour, y = self._near(problem, x)
            near = _allowed(problem)
            near = near[np.minimum(y[instance.tails[near]], y[instance.heads[near]]) > 1e-6]
            tries = [(near, 2 * _ROUNDS), (arcs, _ROUNDS // 4)]
        elif not roots:
            roots = self._blockers(arcs)[0] if self.terminals else self._best_roots()[:1]
        if favour is not None and not self.roots:  # The root may turn any edge round.
            ends = np.sort([instance.tails, instance.heads], axis=0).astype(np.int64)
            _, edges = np.unique(ends[0] * instance.n + ends[1], return_inverse=True)
            favour = np.bincount(edges, favour)[edges].clip(0, 1)
        for arcs, rounds in tries if roots else ():
            graph, _ = self._graph(arcs)
            if (instance.b > 1).any():
                tree = graph.good_b_branching(instance.b, roots)
            else:
                shares = np.zeros(len(arcs)) if favour is None else favour[arcs]
                seed, room = next(self._progress.seeds), _most_children(problem)
                tree = graph.good_tree(roots, room, shares, y >= 0.5, rounds, seed)
            if tree is not None:
                yield dict.fromkeys(arcs[tree].tolist(), 1)

    def _near(self, problem: Problem, x: Array) -> tuple[list[int], Array, Array]:
        """Likely roots, and how much the LP's point uses each arc and each vertex."""
        instance, uses = self.instance, x[: self.instance.m].clip(0, 1)
        b = np.minimum(instance.b, instance.m + 1).astype(int)
        y = np.bincount(instance.heads, uses, instance.n) / b
        if self.roots:
            y[self.roots] = 1
            return self.roots, uses, y
        r = x[self._r(problem, range(instance.n))]
        return [int(np.where(r > 1e-6, y + r, 0).argmax())], uses, y + r


def _allowed(problem: Problem) -> Array:
    return np.delete(np.arange(problem.instance.m), problem.question.forbidden)


def _most_children(problem: Problem) -> Array:
    """For each vertex, what the rows about its out-degree allow."""
    room = np.full(problem.instance.n, problem.instance.n)
    for row in problem.rows:
        if row.key[0] == "leaving" and row.relation != ">=":
            for vertex in row.key[1]:
                room[vertex] = min(int(room[vertex]), max(math.floor(row.right), 0))
    return room


def optional_vertices(instance: Instance, asked: Mapping[str, Any]) -> OptionalVertices | None:
    """The family that a problem's keywords ask for, if any.

    Raises:
        InputError: A terminal or a prize is unusable, or another keyword contradicts them.
    """
    terminals, prizes, roots = asked["terminals"], asked["prizes"], asked["roots"]
    if terminals is None and prizes is None and not asked["steiner"]:
        return None
    for name, reason in _CONTRADICTIONS.items():
        if asked[name] is not None and asked[name] is not False:
            raise InputError(f"optional vertices exclude {name}, since {reason}; leave one out")
    if asked["root"] is not None and roots is not None:
        raise InputError("root and roots each say where to start; give only one of them")
    roots = roots if asked["root"] is None else [asked["root"]]
    if asked["steiner"]:
        stated = instance.metadata
        if stated.terminals is None and stated.prizes is None:
            raise InputError(
                "steiner takes the terminals and prizes from an STP file, but this digraph has "
                "none; give terminals or prizes"
            )
        terminals = stated.terminals if terminals is None else terminals
        prizes = stated.prizes if prizes is None else prizes
        roots = [stated.root] if roots is None and stated.root is not None else roots
    roots, terminals = (
        _positions(instance, roots, "roots"),
        _positions(instance, terminals, "terminals"),
    )
    if asked["relaxed"] and not roots:
        raise InputError(
            "fractional arcs do not say which vertex is the root, and so not which are used; "
            "give a root, or leave out relaxed"
        )
    sure, amounts = {*roots, *terminals}, _prizes(instance, prizes)
    prizes = {v: prize for v, prize in sorted(amounts.items()) if prize and v not in sure}
    return OptionalVertices(instance, roots, terminals, prizes)


_CONTRADICTIONS = {
    "degrees": "exact in-degrees settle which vertices are used",
    "spanning": "the most arcs would use every vertex that can be",
    "tour": "a tour visits every vertex",
    "maximize": "a prize is a cost, to be minimised with the weight",
    "k": "the packing theorem holds only for parts that reach every vertex",
    "reachable": "they already leave out whatever no root reaches, unless it is a terminal",
}


def _positions(instance: Instance, labels: Any, name: str) -> list[int]:
    if labels is None:
        return []
    # A networkx view of nodes is a mapping, and also their set. A frame would yield its header.
    is_table = hasattr(labels, "columns") or (
        isinstance(labels, Mapping) and not isinstance(labels, Set)
    )
    if is_table or isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"{name} is {excerpt(labels)}; give a list of labels")
    if is_series(labels) and labels.dtype.kind == "b":  # A mask over the labels in its index.
        labels = labels.index[labels]
    elif _are_marks(instance, labels := list(labels)):
        raise InputError(
            f"{name} is {excerpt(labels)}, which marks vertices and does not name them; "
            "give a list of the marked ones' labels"
        )
    return sorted({_position(instance, label, name) for label in labels})


def _are_marks(instance: Instance, labels: list[Any]) -> bool:
    """Whether they are a yes or no for each vertex, which would pass for the labels 1 and 0."""
    if any(isinstance(label, bool | np.bool_) for label in labels):
        return not any(isinstance(label, bool) for label in instance.labels)
    is_numeric = all(isinstance(label, int | float | np.number) for label in labels)
    return is_numeric and len(labels) == instance.n > 2 and set(labels) <= {0, 1}


def _position(instance: Instance, label: Any, name: str) -> int:
    try:
        return instance.position(label)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _prizes(instance: Instance, prizes: Any) -> dict[int, Number]:
    if prizes is None:
        return {}
    if not hasattr(prizes, "items") or hasattr(prizes, "columns"):
        raise InputError(
            f'prizes is {excerpt(prizes)}; map vertices to numbers, as in {{"a": 5}}, dict(pairs) '
            'or frame.set_index("vertex")["prize"]'
        )
    amounts: dict[int, Number] = {}
    for label, prize in prizes.items():
        name = instance.vertex_name(vertex := _position(instance, label, "prizes"))
        if vertex in amounts:
            raise InputError(f"vertex {name} has two prizes; give one")
        try:
            amounts[vertex] = as_decimal(prize)
        except InputError as error:
            raise InputError(f"the prize of vertex {name}: {error}") from None
    return amounts
