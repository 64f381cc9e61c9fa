"""The rule of the key ``side.optional``: only the terminals must be reached.

A vertex is *used* if it is a root, which no arc enters, or if b(v) arcs enter it. None enters or
leaves any other. A solution is a b-branching that uses every terminal, and it pays the prize of
each vertex that it leaves out. Where no roots are given it has exactly one, and a column r(v) says
whether that is v; otherwise r is 0 below.

So y(v) = x(entering v) / b(v) + r(v) is 1 if v is used, and else 0. The rows, by their keys:

    used, v       y(v) <= 1, and = 1 for a terminal; no arc enters a given root
    root          the r(v) add up to 1
    tail, a       x(a) <= y(its tail)
    head, a       x(a) + r(v) <= y(v), for its head v
    reach, v, X   x(entering X) + r(X) >= y(v), where X holds v and no given root

The last holds since a root reaches each used vertex: going back along the chosen arcs, one stays
among used vertices, and in a b-branching comes to one that is not saturated.

Where arcs may be fractional, these rows and the polytope's are the definition of a solution.
"""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from .branching_rules import subtract_entering
from .flows import short_set
from .rules import Bound, FurtherRule, Multipliers, Point, Row, Variable, sum_row
from .schema import Certificate, SetEntry, read_pairs
from .set_families import families
from .values import (
    Malformed,
    Refuted,
    Vector,
    common_scale,
    fields,
    index,
    indices,
    listed,
    listing,
    text,
    vector,
)


class OptionalVertices(FurtherRule):
    """``prizes`` has only those that may have to be paid: none of a terminal or a given root."""

    leaf_key = "optional"

    def __init__(self, certificate: Certificate, first: int) -> None:
        super().__init__(certificate, first)
        digraph, n = self.digraph, self.digraph.n
        keys = ["roots", "terminals", "prizes"]
        side = certificate.document["side"]
        stated = fields(side["optional"], "side.optional", [], keys)
        if certificate.degrees or certificate.spanning:
            raise Malformed("optional vertices take no degrees and no spanning")
        self.roots = set(indices(stated.get("roots", []), "optional.roots", n))
        if not self.roots and (side.get("continuous") or "point" in certificate.document):
            raise Malformed("with no given root, optional vertices take no fractional arcs")
        self.terminals = set(indices(stated.get("terminals", []), "optional.terminals", n))
        owners, amounts = read_pairs(stated.get("prizes", []), "optional.prizes", n)
        if len(set(owners)) < len(owners):
            raise Malformed("optional.prizes has a vertex twice; list each once")
        self.sure = self.roots | self.terminals
        prizes = {v: amounts.total([i]) for i, v in enumerate(owners) if v not in self.sure}
        self.prizes = {vertex: prize for vertex, prize in sorted(prizes.items()) if prize}
        self.entering = digraph.by_head(range(digraph.m))
        # The objective gains the sum of prize(v) (1 - y(v)).
        self.constant = sum(self.prizes.values())
        scale = amounts.scale * common_scale({digraph.b[v] for v in self.prizes})
        shares = {v: int(-prize * scale) // digraph.b[v] for v, prize in self.prizes.items()}
        self.arc_costs = Vector([shares.get(head, 0) for head in digraph.heads], scale)
        if not self.roots:
            self.variables = [Variable(-self.prizes.get(v, 0), 0, 1, True) for v in range(n)]

    def _r(self, vertices: Sequence[int]) -> list[int]:
        return [] if self.roots else [self.first + vertex for vertex in vertices]

    def _y_less(self, name: str, vertex: int, columns: list[int], sign: int = 1) -> Row:
        """sign * (y(v) - the sum of these columns) <= 0."""
        b, arcs, r = self.digraph.b[vertex], self.entering[vertex], self._r([vertex])
        numerators = [sign] * len(arcs) + [sign * b] * len(r) + [-sign * b] * len(columns)
        return Row(name, arcs + r + columns, Vector(numerators, b), "<=", 0)

    def row(self, key: tuple[Any, ...]) -> Row:
        """Each is written with <= or =, so that no multiplier of an inequality is negative."""
        digraph, name = self.digraph, f"the row '{key[0]}' of optional vertices"
        match key:
            case ("used", vertex) if vertex in self.roots:
                return sum_row(name, self.entering[vertex], "=", 0)
            case ("used", vertex):
                relation = "=" if vertex in self.terminals else "<="
                return self._y_less(name, vertex, [])._replace(relation=relation, right=1)
            case ("root",) if not self.roots:
                return sum_row(name, self._r(range(digraph.n)), "=", 1)
            case ("tail", arc) if digraph.tails[arc] not in self.roots:
                return self._y_less(name, digraph.tails[arc], [arc], -1)
            case ("head", arc):
                vertex = digraph.heads[arc]
                return self._y_less(name, vertex, [arc, *self._r([vertex])], -1)
            case ("reach", vertex, members):
                self._require_cut(vertex, members)
                columns = digraph.entering(set(members)) + self._r(sorted(set(members)))
                if vertex in self.terminals:
                    return Row(name, columns, Vector([-1] * len(columns), 1), "<=", -1)
                return self._y_less(name, vertex, columns)
        raise Refuted(f"{name} does not hold for a given root")

    def _require_cut(self, vertex: int, members: list[int]) -> None:
        if vertex not in members or not self.roots.isdisjoint(members):
            fault = "holds a root" if vertex in members else "lacks that vertex"
            raise Refuted(f"the set of a cut for {self.digraph.vertex_name(vertex)} {fault}")

    def subtract(self, keys: Sequence[Any], multipliers: Vector, bound: Bound) -> None:
        """The cuts are many and long, so they are added up all at once."""
        (numbers, scale), sets, prices = multipliers, [], []
        owed, others = Counter[int](), []
        for key, price in zip(keys, numbers, strict=True):
            if key[0] != "reach":
                others.append((key, price))
                continue
            if price < 0:
                raise Refuted("the multiplier of a cut has the wrong sign")
            self._require_cut(key[1], key[2])
            owed[key[1]] += price
            sets.append(SetEntry(key[2], []))
            prices.append(price)
        super().subtract([key for key, _ in others], Vector([y for _, y in others], scale), bound)
        right = -sum(owed.pop(terminal, 0) for terminal in self.terminals)
        for vertex, price in owed.items():
            _, columns, (numerators, b), *_ = self._y_less("", vertex, [])
            terms = bound.live.terms(columns, (price * x for x in numerators))
            bound.subtract(0, terms, scale * b)
        cuts = families(self.certificate, sets, prices)
        if not self.roots:
            for family in cuts:
                held = (-price for price in family.holding())
                bound.subtract(0, bound.live.terms(self._r(range(self.digraph.n)), held), scale)
        subtract_entering(right, cuts, scale, bound)

    def read(self, value: Any, where: str, pool: list[SetEntry]) -> Multipliers:
        """Each entry is a key and then its multiplier; a set is named by its place in the pool."""
        n, m, keys = self.digraph.n, self.digraph.m, list[tuple[Any, ...]]()
        for entry in listed(value, where):
            match listed(entry, where):
                case ["used", vertex, _]:
                    keys.append(("used", index(vertex, where, n)))
                case ["root", _]:
                    keys.append(("root",))
                case ["tail" | "head" as kind, arc, _]:
                    keys.append((kind, index(arc, where, m)))
                case ["reach", vertex, subset, _]:
                    members = pool[index(subset, where, len(pool))].vertices
                    keys.append(("reach", index(vertex, where, n), members))
                case _:
                    raise Malformed(f"{where} has an entry that names no row; correct it")
        return keys, vector([entry[-1] for entry in value], where)

    def completed(self, point: Point, solution: dict[str, Any]) -> Point:
        """With the root: the tail that no arc enters or, with no arcs, the best vertex."""
        if self.roots or not self.digraph.n:
            return point
        arcs = [j for j in point.numerators if j < self.digraph.m]
        starts = {self.digraph.tails[a] for a in arcs} - {self.digraph.heads[a] for a in arcs}
        best = min if self.certificate.sense == "max" else max
        lone = best(self.terminals or range(self.digraph.n), key=lambda v: self.prizes.get(v, 0))
        root = self.first + min(starts, default=lone)
        return Point({**point.numerators, root: point.scale}, point.scale)

    def violation(self, point: Point) -> str | None:
        """For a point of the polytope."""
        digraph, arcs = self.digraph, [j for j in point.numerators if j < self.digraph.m]
        if any(point.numerators[arc] != point.scale for arc in arcs):
            return self._violated_row(point, arcs)
        roots = self.roots or {v for v in range(digraph.n) if self.first + v in point.numerators}
        if not roots:
            return "the need for a root"
        entering = digraph.by_head(arcs)
        for vertex, own in entering.items():
            if len(own) != (wanted := 0 if vertex in roots else digraph.b[vertex]):
                name = digraph.vertex_name(vertex)
                return f"the in-degree of {name}: {len(own)}, not {text(wanted)}"
        used = roots | entering.keys()
        for arc in arcs:
            if digraph.tails[arc] not in used:
                return f"the need for the tail of {digraph.arc_name(arc)} to be reached"
        if missing := self.terminals - used:
            return f"the need to reach the terminal {digraph.label(min(missing))}"
        return None

    def _violated_row(self, point: Point, arcs: list[int]) -> str | None:
        """The roots are given. A flow from them, in units that make y whole, tests all the cuts."""
        digraph, n, factor = self.digraph, self.digraph.n, common_scale(set(self.digraph.b))
        keys = [("used", vertex) for vertex in self.sure] + [("head", arc) for arc in arcs]
        keys += [("tail", arc) for arc in arcs if digraph.tails[arc] not in self.roots]
        for row in map(self.row, keys):
            if not row.admits(row.left(point) - row.right):
                return row.name
        room, needs = [Counter[int]() for _ in range(n + 1)], [0] * n
        for root in self.roots:
            room[root][n] = point.scale * factor
        for arc in arcs:
            head, amount = digraph.heads[arc], point.numerators[arc] * factor
            room[head][digraph.tails[arc]] += amount
            needs[head] += amount // digraph.b[head]
        short = short_set(room, needs)
        return f"the cut of the {digraph.set_name(short)}" if short else None

    def rooted_at(self, terminal: int, rows: list[Row]) -> Certificate:
        """The same question with this terminal as its root, which has the same best value.

        With b = 1 a solution is a tree, and turning the path from its root to the terminal keeps
        its vertices. That needs, for each arc, an opposite one that no row or weight tells from it.
        """
        certificate, digraph = self.certificate, self.digraph
        if self.roots or terminal not in self.terminals:
            raise Refuted("the tree's root must be a terminal, where no root is given")
        if set(digraph.b) != {1} or digraph.has_matroids or certificate.forced:
            raise Refuted("the tree's root takes b = 1, no matroids and no forced arcs")
        terms = defaultdict(list)
        for position, row in enumerate(rows):
            for column, x in zip(row.columns, row.coefficients.numerators, strict=True):
                if x:
                    terms[column].append((position, x))
        arcs = enumerate(zip(digraph.tails, digraph.heads, digraph.weights.numerators, strict=True))
        kinds = {
            (*x, *terms.get(arc, ())): arc for arc, x in arcs if arc not in certificate.forbidden
        }
        for (tail, head, *rest), arc in kinds.items():
            if (head, tail, *rest) not in kinds:
                raise Refuted(f"the tree's root needs an opposite of {digraph.arc_name(arc)}")
        side = certificate.document["side"]
        side = side | {"optional": side["optional"] | {"roots": [terminal]}}
        return dataclasses.replace(certificate, document=certificate.document | {"side": side})

    def conditions(self) -> list[str]:
        name, roots, terminals = self.digraph.label, sorted(self.roots), sorted(self.terminals)
        words = [
            f"the root{'s' if roots[1:] else ''} {listing(roots, name)}"
            if roots
            else "any one root"
        ]
        if terminals:
            words.append(f"the terminals {{{listing(terminals, name)}}}")
        if self.prizes:
            prizes = listing(list(self.prizes), lambda v: f"{name(v)}: {text(self.prizes[v])}", 6)
            words.append(f"the prizes {{{prizes}}}")
        return [f"optional vertices ({'; '.join(words)})"]

    def additions(self) -> list[str]:
        return ["the prizes left out"] if self.prizes else []

    def reason(self, tree: dict[str, Any]) -> str:
        """If one leaf has ruled out all solutions by the cuts of terminals alone, then those."""
        leaf, *others = tree["nodes"]
        if others or leaf.keys() != {"infeasible", "optional"}:
            return ""
        keys = [entry[:2] for entry in leaf["optional"] if entry[0] != "root"]
        named = {int(vertex) for _, vertex in keys}
        if {kind for kind, _ in keys} != {"reach"} or not named <= self.terminals:
            return ""
        if "root" in tree:
            named.add(int(tree["root"]))
        start = "the roots do not reach" if self.roots else "no vertex reaches"
        which = "all of the terminals" if len(named) > 1 else "the terminal"
        return f": {start} {which} {listing(sorted(named), self.digraph.label)}"
