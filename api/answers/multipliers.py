"""Any values of the dual variables, feasible or not, as arrays: what they cover and what they cost.

Let c be w, or -w for the least weight. Each variable multiplies one constraint of maximising c.x,
with the sign -1 for p(v) and y(X) of a cut dual and for the shift. For every point x, then,

    objective - c.x  =  sum of variable * slack  +  sum of x(a) * (cover(a) - c(a))

so that a gap splits into the pairs that fail complementary slackness.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bbranching.certificates.dual import Dual
from bbranching.certificates.laminar import Laminar, deal
from bbranching.certificates.writer import Document
from bbranching.instances.formats.side_files.dual_table import DualValues, Key
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, number_text, ratio
from bbranching.instances.support.rationals import Array, Rationals, exact_sum, sums_by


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


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The first block is p(v), and the last is q(a). ``size`` is the most arcs, for the shift."""

    problem: Maximization
    blocks: list[Block]
    scale: int
    is_cut: bool
    size: int = 0

    @classmethod
    def of(cls, problem: Maximization, dual: DualValues, size: int = 0) -> Multipliers:
        instance = problem.instance
        scale = math.lcm(instance.weights.scale, *{x.denominator for x in dual.values.values()})
        by_kind: dict[str, dict[tuple[int, ...], int]] = {"shift": {}, "vertex": {}, "arc": {}}
        for (kind, members), value in dual.values.items():
            if value:
                by_kind.setdefault(kind, {})[members] = int(value * scale)

        def single(kind: str, count: int) -> Block:
            values = np.zeros(count, dtype=object)
            for members, value in by_kind.pop(kind).items():
                values[members or 0] = value
            return Block(kind, values)

        blocks = [single("vertex", instance.n), single("shift", 1), single("arc", instance.m)]
        for kind, entries in by_kind.items():
            values, items = np.array([*entries.values()], dtype=object), instance.n
            families = deal(map(np.array, entries), instance.m if kind == "flat" else items)
            blocks[-2:-2] = [Block(kind, values[order], family) for family, order in families]
        self = cls(problem, blocks, scale, dual.is_cut, size)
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

    def sign(self, block: Block) -> int:
        is_negated = block.kind in ("cut", "shift") or (block.kind == "vertex" and self.is_cut)
        return -1 if is_negated else 1

    def limits(self, block: Block) -> Array:
        """The right side of each variable's constraint."""
        instance, degrees, family = self.problem.instance, self.problem.degrees, block.family
        if family is None:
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
        if block.kind == "vertex":
            return sums_by(instance.heads[arcs], x[arcs], instance.n).astype(object)
        return x.astype(object) if block.kind == "arc" else np.array([exact_sum(x)], dtype=object)

    @cached_property
    def lacking(self) -> Array:
        """For each arc, c(a) less its cover by all variables but q."""
        instance, (p, *others, shift, _) = self.problem.instance, self.blocks
        factor = (
            self.scale // instance.weights.scale * (-1 if self.problem.question.minimize else 1)
        )
        lacking: Array = instance.weights.numerators.astype(object) * factor + shift.values[0]
        lacking -= (self.sign(p) * p.values)[instance.heads]
        for block in others:
            assert block.family is not None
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

    def entries(self, most: int | None = None) -> Iterator[tuple[Key, Number, int]]:
        """Each variable that is not 0, with its value and its coefficient in the bound on c.x."""
        for block in self.blocks:
            chosen, limits = np.flatnonzero(block.values)[:most].tolist(), self.limits(block)
            for at, members in zip(chosen, block.members(chosen), strict=True):
                value = ratio(block.values[at], self.scale)
                yield (block.kind, members), value, self.sign(block) * int(limits[at])

    def document(self) -> Document:
        """The ``dual`` or ``cut_dual`` of a certificate."""
        instance, sets, arcs, flats = self.problem.instance, [], [], []
        for (kind, members), value, limit in self.entries():
            if kind in ("set", "cut"):
                sets.append({"price": number_text(value), "vertices": list(members), "sets": []})
            elif kind == "arc":
                arcs.append([members[0], number_text(value)])
            elif kind == "flat":
                flat = {"price": number_text(value), "rank": limit, "arcs": list(members)}
                flats.append({"vertex": int(instance.heads[members[0]]), "chain": [flat]})
        p = [number_text(ratio(value, self.scale)) for value in self.blocks[0].values]
        document: Document = {"vertex": p, "sets": sets, "arc": arcs}
        if self.problem.question.spanning:
            document["shift"] = number_text(self.shift)
        return document | ({"flats": flats} if flats else {})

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
        return sum(block.kind in ("set", "cut") for block in self.blocks) <= 1
