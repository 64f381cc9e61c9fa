"""The rules of the b-branching polytope, named as a witness names them: arc, vertex, flat, set.

With exact in-degrees, a solution is the union of k disjoint parts. Let d(v) be the sum of their
in-degrees, and g(X) the number of parts that saturate all of X. A key is a list of indices.
"""

import operator
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction

from .flows import violated_set
from .rules import Bound, Multipliers, Point, Row, Rule, sum_row
from .schema import Certificate, Chain, Dual, SetEntry
from .set_families import Family, families, members
from .values import Refuted, Vector, text


class PolytopeRule(Rule):
    """Its rows' names end in a verb, so that a violation reads as a sentence."""

    def violation_at(self, key: list[int], point: Point) -> str | None:
        """How the point violates this one row, if it does."""
        row = self.row(key)
        if row.admits((left := row.left(point)) - row.right):
            return None
        relation = {"<=": " >", "=": ", not", ">=": " <"}[row.relation]
        name = f" = {row.right_name}" if row.right_name else ""
        return f"{row.name} {text(left)}{relation} {text(row.right)}{name}"


class Arcs(PolytopeRule):
    """(3): x(a) <= 1, with equality for a forced arc. No x(a) is negative, or forbidden."""

    def row(self, key: list[int]) -> Row:
        relation = "=" if key[0] in self.certificate.forced else "<="
        return sum_row(f"the use of {self.digraph.arc_name(key[0])} is", key, relation, 1)

    def violation_at(self, key: list[int], point: Point) -> str | None:
        (arc,) = key
        low, high = int(arc in self.certificate.forced), int(arc not in self.certificate.forbidden)
        if low * point.scale <= point.numerators.get(arc, 0) <= high * point.scale:
            return None
        use = point.at(arc)
        if use < low:
            fault = "< 1, though it is forced" if low else "< 0"
        else:
            fault = "> 1" if high else "> 0, though it is forbidden"
        return f"{self.row(key).name} {text(use)} {fault}"

    def violation(self, point: Point) -> str | None:
        arcs = [*(j for j in point.numerators if j < self.digraph.m), *self.certificate.forced]
        return next(filter(None, (self.violation_at([arc], point) for arc in arcs)), None)

    def subtract(self, keys: Sequence[int], multipliers: Vector, bound: Bound) -> None:
        q, scale = multipliers
        for arc, y in zip(keys, q, strict=True):
            if y < 0 and arc not in self.certificate.forced:
                raise _negative(self.digraph.arc_name(arc), y, scale)
        if keys:
            bound.subtract(sum(q), bound.live.terms(keys, q), scale)


class InDegrees(PolytopeRule):
    """(1): x(entering v) <= b(v); with exact in-degrees, it is d(v)."""

    def _limits(self) -> list[int]:
        degrees = self.certificate.degrees
        return list(map(sum, zip(*degrees, strict=True))) if degrees else self.digraph.b

    def row(self, key: list[int]) -> Row:
        (vertex,) = key
        arcs = [arc for arc, head in enumerate(self.digraph.heads) if head == vertex]
        name = f"the arcs into {self.digraph.vertex_name(vertex)} total"
        if self.certificate.degrees:
            return sum_row(name, arcs, "=", self._limits()[vertex])
        return sum_row(name, arcs, "<=", self.digraph.b[vertex], "b(v)")

    def violation(self, point: Point) -> str | None:
        entering = self.digraph.by_head(j for j in point.numerators if j < self.digraph.m)
        for vertex, limit in enumerate(self._limits()):
            excess = sum(map(point.numerators.__getitem__, entering[vertex])) - limit * point.scale
            if excess > 0 or (excess and self.certificate.degrees):
                return self.violation_at([vertex], point)
        return None

    def subtract(self, keys: Sequence[int], multipliers: Vector, bound: Bound) -> None:
        """The keys are all the vertices."""
        p, scale = multipliers
        if not self.certificate.degrees and (least := min(p, default=0)) < 0:
            raise _negative(self.digraph.vertex_name(p.index(least)), least, scale)
        bound.subtract_at_heads(_dot(self._limits(), p), p, scale)


class Ranks(PolytopeRule):
    """x(S) <= k rank(S), for arcs S into one vertex."""

    def row(self, key: list[int]) -> Row:
        vertex, k = self.digraph.heads[key[0]], max(len(self.certificate.degrees), 1)
        if any(self.digraph.heads[arc] != vertex for arc in key):
            raise Refuted("the witness's arcs enter different vertices, so they have no rank")
        name = f"the arcs {key[:12]} into {self.digraph.vertex_name(vertex)} total"
        limit_name = "their rank" if k == 1 else f"{k} * (their rank)"
        return sum_row(name, key, "<=", k * self.digraph.rank(vertex, key), limit_name)

    def subtract(self, keys: Sequence[Chain], multipliers: Vector, bound: Bound) -> None:
        """Each key is a chain of flats, and has a multiplier for each of them."""
        prices, k = iter(multipliers.numerators), max(len(self.certificate.degrees), 1)
        for vertex, layers, stated in keys:
            own = [next(prices) for _ in layers]
            remaining, ranks = sum(own), self.digraph.ranks(vertex, layers)
            for layer, y, rank, true_rank in zip(layers, own, stated, ranks, strict=True):
                if y < 0:
                    raise _negative(self._flat_name(vertex), y, multipliers.scale)
                if rank != true_rank:
                    raise Refuted(
                        f"{self._flat_name(vertex)} has the wrong rank: stated {text(rank)} "
                        f"{'<' if rank < true_rank else '>'} {true_rank} = its true rank"
                    )
                terms = bound.live.terms(layer, [remaining] * len(layer))
                bound.subtract(k * rank * y, terms, multipliers.scale)
                remaining -= y

    def _flat_name(self, vertex: int) -> str:
        return f"a flat at {self.digraph.vertex_name(vertex)}"


class Subsets(PolytopeRule):
    """(2): x(inside X) <= b(X) - 1, for X not empty."""

    def row(self, key: list[int]) -> Row:
        digraph, inside = self.digraph, set(key)
        ends = enumerate(zip(digraph.tails, digraph.heads, strict=True))
        arcs = [arc for arc, (tail, head) in ends if tail in inside and head in inside]
        name = f"the arcs inside {digraph.set_name(key)} total"
        return sum_row(name, arcs, "<=", sum(digraph.b[v] for v in key) - 1, "b(X) - 1")

    def violation(self, point: Point) -> str | None:
        """For a point that meets the rules of the arcs and of the vertices."""
        if not (short := violated_set(self.certificate, *point)):
            return None
        return self.violation_at(short, point) or "a flow falls short"

    def subtract(self, keys: Sequence[SetEntry], multipliers: Vector, bound: Bound) -> None:
        sets = self._families(list(keys), multipliers)
        right = sum(_dot(x.fold(self.digraph.b, operator.add, 0), x.prices) for x in sets)
        subtract_inside(right - sum(multipliers.numerators), sets, multipliers.scale, bound)

    def _families(self, entries: list[SetEntry], multipliers: Vector) -> list[Family]:
        for position, y in enumerate(multipliers.numerators):
            if not any(entries[position]):
                raise Refuted(f"set {position} of the dual is empty, and 0 <= -1 is false")
            if y < 0:
                name = self.digraph.set_name(members(entries, position))
                raise _negative(name, y, multipliers.scale)
        return families(self.certificate, entries, multipliers.numerators)


class Cuts(Subsets):
    """(2) with exact in-degrees: x(entering X) >= g(X), for X not empty.

    A part that saturates X has b(X) arcs into its vertices, and at most b(X) - 1 inside it.
    """

    def row(self, key: list[int]) -> Row:
        digraph, inside = self.digraph, set(key)
        g = sum(all(row[v] == digraph.b[v] for v in key) for row in self.certificate.degrees)
        name = f"the arcs into {digraph.set_name(key)} total"
        return sum_row(name, digraph.entering(inside), ">=", g, "g(X)")

    def subtract(self, keys: Sequence[SetEntry], multipliers: Vector, bound: Bound) -> None:
        """The multipliers are those of -x(entering X) <= -g(X)."""
        sets = self._families(list(keys), multipliers)
        # Bit i says that part i saturates the vertex; g(X) counts the bits that all of X share.
        saturating = [
            int("".join("1" if degree == b else "0" for degree in row), 2)
            for b, *row in zip(self.digraph.b, *self.certificate.degrees, strict=True)
        ]
        right = 0
        for family in sets:
            g = [bits.bit_count() for bits in family.fold(saturating, operator.and_, -1)]
            right -= _dot(g, family.prices)
        subtract_entering(right, sets, multipliers.scale, bound)


def subtract_inside(right: int, sets: list[Family], scale: int, bound: Bound) -> None:
    """The sum of price * x(inside X) is at most ``right``. Such terms only lower a cost."""
    places = bound.places_that_matter() if sets else []
    places = places[: bisect_left(places, len(bound.live.heads))]
    tails, heads = [bound.live.tails[i] for i in places], [bound.live.heads[i] for i in places]
    bound.subtract(right, (), scale)
    for family in sets:
        bound.subtract(0, zip(places, family.around(tails, heads), strict=True), scale)


def subtract_entering(right: int, sets: list[Family], scale: int, bound: Bound) -> None:
    """The sum of -price * x(entering X) is at most ``right``.

    The arcs that enter X are those into its vertices, less those inside it.
    """
    for family in sets:
        bound.subtract_at_heads(0, [-price for price in family.holding()], scale)
    subtract_inside(right, sets, scale, bound)


def polytope_rules(certificate: Certificate) -> dict[str, PolytopeRule]:
    """Those of the certificate's question. The sets come last, when fewest costs matter."""
    return {
        "arc": Arcs(certificate),
        "vertex": InDegrees(certificate),
        "flat": Ranks(certificate),
        "set": Cuts(certificate) if certificate.degrees else Subsets(certificate),
    }


def multipliers_of(certificate: Certificate, dual: Dual) -> dict[str, Multipliers]:
    """A ``dual`` or a ``cut_dual`` as multipliers on those rules. In the latter, p is turned."""
    p, scale = dual.vertex_prices
    return {
        "arc": (dual.arcs, dual.arc_prices),
        "vertex": (range(len(p)), Vector([-x for x in p] if certificate.degrees else p, scale)),
        "flat": (dual.chains, dual.flat_prices),
        "set": (dual.sets, dual.set_prices),
    }


def unusable(certificate: Certificate) -> Callable[[int], bool]:
    """A test for arcs that no solution holds: forbidden, crowded out, or adding no rank."""
    digraph, degrees = certificate.digraph, certificate.degrees
    forced_into = digraph.by_head(certificate.forced if degrees else ())

    def test(arc: int) -> bool:
        head = digraph.heads[arc]
        beside = [] if arc in certificate.forced else forced_into.get(head, [])
        if arc in certificate.forbidden or len(beside) >= max(sum(row[head] for row in degrees), 1):
            return True
        beside = beside if len(degrees) == 1 else []  # Forced arcs may lie in other parts.
        return digraph.has_matroids and len(set(digraph.ranks(head, [beside, [arc]]))) == 1

    return test


def _dot(left: list[int], right: list[int]) -> int:
    return sum(map(operator.mul, left, right))


def _negative(name: str, numerator: int, scale: int) -> Refuted:
    value = text(Fraction(numerator, scale))
    return Refuted(f"the dual variable of {name} is negative: {value} < 0")
