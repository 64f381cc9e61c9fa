"""Any values of the dual variables, feasible or not, as arrays: what they cover and what they cost.

Let c be w, or -w for the least weight. Each variable multiplies one constraint of maximising c.x,
with the sign -1 for p(v) and y(X) of a cut dual and for the shift. For every point x, then,

    objective - c.x  =  sum of variable * slack  +  sum of x(a) * (cover(a) - c(a))

so that a gap splits into the pairs that fail complementary slackness.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bbranching.answers.words import Finding, finding, variable_name
from bbranching.certificates.dual import Dual
from bbranching.certificates.laminar import Laminar, laminar_families
from bbranching.certificates.writer import Document
from bbranching.instances import Undecided
from bbranching.instances.formats.side_files.dual_table import DualValues, Key, NestedSet
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, number_text, ratio
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Array, Rationals, exact_sum, sums_by
from bbranching.lp_models.linear_program import Row

_SETS = ("set", "cut")
_MOST_MEMBERS = 5_000_000  # Of all the sets together, where they must be spelled out.


class Block(NamedTuple):
    """Variables of one kind, over the common scale, whose constraints form a laminar ``family``.

    That is of vertices for sets and cuts, and of arcs for flats; the other kinds need none.
    """

    kind: str
    values: Array
    family: Laminar | None = None

    def members(self, chosen: list[int]) -> list[tuple[int, ...]]:
        """Those of the variables at these ascending positions."""
        if self.family is None:
            return [() if self.kind == "shift" else (at,) for at in chosen]
        kept = self.family.only(np.isin(np.arange(len(self.values)), chosen))
        return [tuple(members.tolist()) for members in kept.members()]

    def nested(self, scale: int) -> list[NestedSet]:
        """The sets whose variable is not 0, in space that is linear however they nest."""
        assert self.family is not None
        chosen = np.asarray(self.values != 0)
        kept = self.family.only(chosen)
        own, inner = (_grouped(holders, len(kept)) for holders in (kept.lowest, kept.parent))
        values = (ratio(value, scale) for value in self.values[chosen])
        return list(map(NestedSet, own, inner, values))


def from_rates(rates: Iterable[tuple[Key, Number]], is_cut: bool) -> dict[Key, Number]:
    """From the rate at which the greatest c.x changes with each right side, the variables."""
    values: defaultdict[Key, Number] = defaultdict(int)
    for (kind, members), rate in rates:
        if kind == "set" and is_cut:  # x(A[X]) is the in-degrees of X less x(entering X).
            values["cut", members] += rate
            for vertex in members:
                values["vertex", (vertex,)] -= rate
        elif kind:
            is_negated = kind in ("cut", "shift") or (kind == "vertex" and is_cut)
            values[kind, members] += -rate if is_negated else rate
    return dict(values)


def _at_most(row: Row) -> Row:
    if row.relation != ">=":
        return row._replace(note="")
    return Row(row.name, {j: -a for j, a in row.terms.items()}, "<=", -row.right, note="negated")


def _grouped(holders: Array, count: int) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in range(count + 1)]
    for item, holder in enumerate(holders.tolist()):
        groups[holder].append(item)
    return groups[:-1]


def _laminar(sets: Sequence[NestedSet], n: int) -> Laminar | None:
    """None if a vertex or a set is listed twice, for then they may cross."""
    parent, lowest = [-1] * len(sets), [-1] * n
    for at, one in enumerate(sets):
        for holders, items in ((lowest, one.vertices), (parent, one.sets)):
            for item in items:
                if holders[item] >= 0:
                    return None
                holders[item] = at
    return Laminar(np.array(parent, dtype=np.int64), np.array(lowest, dtype=np.int64))


def _spelled_out(sets: Sequence[NestedSet]) -> Iterator[tuple[tuple[int, ...], Number]]:
    members: list[set[int]] = []
    room = _MOST_MEMBERS
    for vertices, inner, value in sets:
        room -= sum(len(members[at]) for at in inner)
        if room < 0:
            raise Undecided("the dual's sets cross, and are too large to spell out; uncross them")
        members.append(set(vertices).union(*(members[at] for at in inner)))
        yield tuple(sorted(members[-1])), value


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The first block is p(v), and the last is q(a). ``size`` is the most arcs, for the shift.

    ``rows`` are the side constraints of a relaxation, each turned to say <= or =.
    """

    problem: Maximization
    blocks: list[Block]
    scale: int
    is_cut: bool
    size: int = 0
    rows: Sequence[Row] = ()

    @classmethod
    def of(
        cls, problem: Maximization, dual: DualValues, size: int = 0, rows: Sequence[Row] = ()
    ) -> Multipliers:
        instance, set_kind = problem.instance, "cut" if dual.is_cut else "set"
        numbers = [*dual.values.values(), *(one.value for one in dual.nested)]
        scale = math.lcm(instance.weights.scale, *{x.denominator for x in numbers})
        listed, nested = list(dual.values.items()), None
        if dual.nested and all(kind != set_kind for kind, _ in dual.values):
            nested = _laminar(dual.nested, instance.n)
        if nested is None:
            listed += [((set_kind, members), y) for members, y in _spelled_out(dual.nested)]
        by_kind: dict[str, dict[tuple[int, ...], int]] = {"shift": {}, "vertex": {}, "arc": {}}
        for (kind, members), value in listed:
            if value:
                entries = by_kind.setdefault(kind, {})
                entries[members] = entries.get(members, 0) + int(value * scale)

        def single(kind: str, count: int) -> Block:
            values = np.zeros(count, dtype=object)
            for members, value in by_kind.pop(kind).items():
                values[members or 0] = value
            return Block(kind, values)

        blocks = [single("vertex", instance.n), single("shift", 1), single("arc", instance.m)]
        if "row" in by_kind:
            blocks.insert(1, single("row", len(rows)))
        for kind, entries in by_kind.items():
            values, items = (
                np.array([*entries.values()], dtype=object),
                instance.m if kind == "flat" else instance.n,
            )
            families = laminar_families(map(np.array, entries), items)
            blocks[-2:-2] = [Block(kind, values[order], family) for family, order in families]
        if nested is not None:
            values = np.array([int(one.value * scale) for one in dual.nested], dtype=object)
            blocks.insert(1, Block(set_kind, values, nested))
        self = cls(problem, blocks, scale, dual.is_cut, size, list(map(_at_most, rows)))
        return self if dual.lists_arcs else self.with_least_q()

    @classmethod
    def of_ours(cls, problem: Maximization, dual: Dual, size: int) -> Multipliers:
        """From a dual as a certificate states it, in space that is linear however its sets nest."""
        scale, is_cut = problem.weights.scale, problem.has_exact_degrees

        def over(numbers: Rationals) -> Array:
            return np.asarray(numbers.numerators.astype(object) * scale // numbers.scale)

        blocks = [
            Block("vertex", over(dual.vertex_prices)),
            Block("cut" if is_cut else "set", over(dual.set_prices), dual.sets),
        ]
        if dual.flats and dual.flat_prices:
            blocks.append(Block("flat", over(dual.flat_prices), dual.flats.family))
        q = np.zeros(problem.instance.m, dtype=object)
        q[dual.arcs] = over(dual.arc_prices)
        blocks += [Block("shift", np.array([problem.shift], dtype=object)), Block("arc", q)]
        return cls(problem, blocks, scale, is_cut, size)

    def name(self, kind: str, members: tuple[int, ...], most: int = 12) -> str:
        """A variable's, for a report."""
        if kind == "row":
            return f"u({printable(self.rows[members[0]].name)})"
        return variable_name(self.problem.instance, kind, members, most)

    def finding(self, kind: str, members: tuple[int, ...], amount: Number, text: str) -> Finding:
        if kind == "row":
            return Finding(kind, [self.rows[members[0]].name], members, amount, text)
        return finding(self.problem.instance, kind, members, amount, text)

    def sign(self, block: Block) -> int:
        is_negated = block.kind in ("cut", "shift") or (block.kind == "vertex" and self.is_cut)
        return -1 if is_negated else 1

    def limits(self, block: Block) -> Array:
        """The right side of each variable's constraint."""
        instance, degrees, family = self.problem.instance, self.problem.degrees, block.family
        if family is None:
            if block.kind == "row":
                return np.array([row.right for row in self.rows], dtype=object)
            if block.kind == "vertex":
                return np.asarray(degrees.astype(object).sum(axis=0))
            return np.full(len(block.values), self.size if block.kind == "shift" else 1, object)
        if block.kind == "set":
            return np.asarray(family.totals(instance.b).astype(object) - 1)
        if block.kind == "flat":
            ranks = [instance.entering_rank(arcs.tolist()) for arcs in family.members()]
            return np.array([rank * len(degrees) for rank in ranks], dtype=object)
        g = np.zeros(len(family), dtype=object)
        for row, times in zip(
            *np.unique(self.problem.roots, axis=0, return_counts=True), strict=True
        ):
            g += (family.totals(row.astype(int)) == 0) * int(times)
        return g

    def _holders(self, block: Block, arcs: Array) -> list[tuple[int, Array]]:
        """Signed terms: an arc counts in the sets from each of its holders upwards."""
        instance, family = self.problem.instance, block.family
        assert family is not None
        if block.kind == "flat":
            return [(1, family.lowest[arcs])]
        inside = family.common(instance.tails[arcs], instance.heads[arcs])
        entering = [(1, family.lowest[instance.heads[arcs]]), (-1, inside)]
        return [(1, inside)] if block.kind == "set" else entering

    def loads(self, block: Block, x: Array) -> Array:
        """The left side of each variable's constraint, at an integer point."""
        instance, arcs = self.problem.instance, np.flatnonzero(x)
        if block.family is not None:
            terms = self._holders(block, arcs)
            totals = [sign * block.family.totals(x[arcs], at).astype(object) for sign, at in terms]
            return np.asarray(np.sum(totals, axis=0), dtype=object)
        if block.kind == "row":
            sums = [sum(a * int(x[j]) for j, a in row.terms.items()) for row in self.rows]
            return np.array(sums, dtype=object)
        if block.kind == "vertex":
            return sums_by(instance.heads[arcs], x[arcs], instance.n).astype(object)
        return x.astype(object) if block.kind == "arc" else np.array([exact_sum(x)], dtype=object)

    @cached_property
    def lacking(self) -> Array:
        """For each arc, c(a) less its cover by all variables but q."""
        instance, (p, *others, shift, _) = self.problem.instance, self.blocks
        factor = self.scale // instance.weights.scale
        factor = -factor if self.problem.question.minimize else factor
        lacking: Array = instance.weights.numerators.astype(object) * factor + shift.values[0]
        lacking -= (self.sign(p) * p.values)[instance.heads]
        for block in others:
            if block.family is None:
                for row, value in zip(self.rows, block.values, strict=True):
                    lacking[list(row.terms)] -= value * np.array([*row.terms.values()], object)
                continue
            above = block.family.above(block.values).astype(object) * self.sign(block)
            for sign, holders in self._holders(block, np.arange(instance.m)):
                lacking -= (sign * above)[holders]
        return lacking

    @cached_property
    def is_usable(self) -> Array:
        is_usable = np.zeros(self.problem.instance.m, dtype=bool)
        is_usable[self.problem.original(np.arange(self.problem.m))] = True
        return is_usable

    def with_least_q(self) -> Multipliers:
        q, forced = np.maximum(self.lacking, 0) * self.is_usable, self.problem.question.forced
        q[forced] = self.lacking[forced]
        return replace(self, blocks=[*self.blocks[:-1], Block("arc", q)])

    def wrong_signs(self, block: Block) -> Array:
        """Only the variable of an equation may be negative."""
        is_free = block.kind == "shift" or (
            block.kind == "vertex" and self.problem.has_exact_degrees
        )
        is_wrong = np.asarray(block.values < 0) & (not is_free)
        if block.kind == "arc":
            is_wrong[self.problem.question.forced] = False
        if block.kind == "row":
            is_wrong &= [row.relation != "=" for row in self.rows]
        return is_wrong

    def repaired(self) -> Multipliers:
        """A feasible dual: variables of the wrong sign become 0, and q makes up what is lacking."""
        blocks = [b._replace(values=b.values * ~self.wrong_signs(b)) for b in self.blocks]
        return replace(self, blocks=blocks).with_least_q()

    def as_certified(self) -> Multipliers:
        """With exact in-degrees a certificate has cuts, which do at least as well as subsets."""
        if self.is_cut or not self.problem.has_exact_degrees:
            return self
        p, blocks = -self.blocks[0].values, self.blocks[1:]
        for at, block in enumerate(blocks):
            if block.kind == "set" and block.family is not None:
                p = p - block.family.above(block.values).astype(object)[block.family.lowest]
                blocks[at] = block._replace(kind="cut")
        return replace(self, blocks=[Block("vertex", p), *blocks], is_cut=True)

    @cached_property
    def objective(self) -> Number:
        """As a bound on w.x: an upper one when maximising, and else a lower one."""
        total = sum(self.sign(b) * exact_sum(b.values * self.limits(b)) for b in self.blocks)
        return ratio(-total if self.problem.question.minimize else total, self.scale)

    def negated(self, kinds: Sequence[str]) -> Multipliers:
        """With the other sign on the variables of these kinds."""
        blocks = [b._replace(values=-b.values) if b.kind in kinds else b for b in self.blocks]
        return replace(self, blocks=blocks)

    def magnitudes(self) -> tuple[Number, Number]:
        """Bounds on the terms of one constraint, and on those of the objective, without signs."""
        cover = objective = 0
        for block in self.blocks:
            sizes = abs(block.values)
            cover += int(max(block.family.above(sizes) if block.family else sizes, default=0))
            objective += exact_sum(sizes * abs(self.limits(block)))
        return ratio(cover, self.scale), ratio(objective, self.scale)

    def entries(
        self, most: int | None = None, without: Sequence[str] = ()
    ) -> Iterator[tuple[Key, Number, Number]]:
        """Each variable that is not 0, with its value and its coefficient in the bound on c.x."""
        for block in (block for block in self.blocks if block.kind not in without):
            chosen, limits = np.flatnonzero(block.values)[:most].tolist(), self.limits(block)
            for at, members in zip(chosen, block.members(chosen), strict=True):
                value = ratio(block.values[at], self.scale)
                yield (block.kind, members), value, self.sign(block) * limits[at]

    def values(self, most_members: int = 0) -> DualValues:
        """As a table holds them. The sets are nested if they have more members than so many."""
        blocks = [b for b in self.blocks if b.kind in _SETS]
        ones = np.ones(self.problem.n, dtype=np.int64)
        members = sum(exact_sum(b.family.totals(ones)) for b in blocks if b.family)
        nested: list[NestedSet] = []
        for block in blocks if members > most_members else ():
            first = len(nested)
            for one in block.nested(self.scale):
                nested.append(one._replace(sets=[first + inner for inner in one.sets]))
        listed = {key: value for key, value, _ in self.entries(without=_SETS if nested else ())}
        return DualValues(listed, self.is_cut, nested=nested)

    def document(self) -> Document:
        """The ``dual`` or ``cut_dual`` of a certificate."""
        instance, dual, arcs, flats = self.problem.instance, self.values(), [], []
        for (kind, members), value in dual.values.items():
            if kind == "arc":
                arcs.append([members[0], number_text(value)])
            elif kind == "flat":
                rank = instance.entering_rank(members)
                flat = {"price": number_text(value), "rank": rank, "arcs": list(members)}
                flats.append({"vertex": int(instance.heads[members[0]]), "chain": [flat]})
        sets = [
            {"price": number_text(one.value), "vertices": one.vertices, "sets": one.sets}
            for one in dual.nested
        ]
        p = [number_text(ratio(value, self.scale)) for value in self.blocks[0].values]
        document: Document = {"vertex": p, "sets": sets, "arc": arcs}
        if self.problem.question.spanning:
            document["shift"] = number_text(self.shift)
        return document | ({"flats": flats} if flats else {})

    def leaf(self) -> Document:
        """The same as a tree's leaf, whose multipliers have the signs of the rows as stated."""
        dual = {key: entry for key, entry in self.document().items() if key not in ("arc", "shift")}
        rows = (block.values for block in self.blocks if block.kind == "row")
        multipliers = [
            [at, number_text(ratio(-value if self.rows[at].note else value, self.scale))]
            for at, value in enumerate(next(rows, []))
            if value
        ]
        return {"multipliers": multipliers, "dual": dual}

    @property
    def shift(self) -> Number:
        return ratio(self.blocks[-2].values[0], self.scale)

    @property
    def is_integral(self) -> bool:
        """Once the weights are scaled to integers."""
        step = self.scale // self.problem.instance.weights.scale
        return step == 1 or not any((block.values % step).any() for block in self.blocks)

    @property
    def is_laminar(self) -> bool:
        return sum(block.kind in _SETS for block in self.blocks) <= 1
