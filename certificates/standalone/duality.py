"""Weak duality: a feasible dual bounds the weight of every solution.

Both kinds of dual are checked as one. Let c be w, or -w for the least weight. A ``cut_dual``
has exact in-degrees d, so x(entering X) >= g(X) says x(inside X) <= d(X) - g(X), and its variable
of a vertex here is -p(v) less the y(X) of the sets that hold v.
"""

import operator
from collections import Counter
from collections.abc import Callable
from fractions import Fraction

from .schema import Certificate, Dual
from .set_families import Forest, forests, members
from .values import Refuted, Vector, common_scale, text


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


def require_large_shift(shift: Fraction, weights: Vector) -> None:
    """With it added to each weight, more arcs always outweigh fewer."""
    if shift <= (spread := Fraction(sum(map(abs, weights.numerators)), weights.scale)):
        raise Refuted(f"the shift is too small: {text(shift)} <= {text(spread)} = sum of |w|")


def require_optimal(certificate: Certificate, dual: Dual, arcs: list[int]) -> None:
    """The dual is feasible, and its bound is the weight of these arcs."""
    weights = certificate.digraph.weights
    if dual.shift is not None:
        require_large_shift(dual.shift, weights)
    limit, value = proved_bound(certificate, dual, len(arcs)), weights.total(arcs)
    if limit != value:
        side = ">" if certificate.sense == "max" else "<"
        raise Refuted(
            f"the dual falls short of a proof: its bound is {text(limit)} {side} {text(value)} = "
            "the weight of the arcs"
        )


def proved_bound(certificate: Certificate, dual: Dual, size: int) -> Fraction:
    """The dual is feasible, and no solution betters this weight; if spanning, none of this size."""
    digraph, degrees = certificate.digraph, certificate.degrees
    shift = dual.shift or Fraction(0)
    scale = common_scale([shift.denominator, digraph.weights.scale, *denominators(dual)])
    weights, q = digraph.weights.over(scale), dual.arc_prices.over(scale)
    c = weights if certificate.sense == "max" else [-weight for weight in weights]
    if certificate.spanning:
        extra = int(shift * scale)
        c = [weight + extra for weight in c]

    lacking = c.copy()
    bound, p, families = _terms(certificate, dual, scale, lacking)
    lacking = [weight - p[head] for weight, head in zip(lacking, digraph.heads, strict=True)]
    bound += sum(q)
    for arc, price in zip(dual.arcs, q, strict=True):
        lacking[arc] -= price

    for arc, gap in _uncovered(certificate, lacking, families):
        weight, paid = Fraction(c[arc], scale), Fraction(c[arc] - gap, scale)
        sides = f"{text(-paid)} > {text(-weight)}" if degrees else f"{text(paid)} < {text(weight)}"
        is_plain = not certificate.spanning and bool(degrees) == (certificate.sense == "min")
        raise Refuted(
            f"the dual fails at {digraph.arc_name(arc)}: its variables sum to {sides} = "
            + ("w(a)" if is_plain else "its shifted weight" if certificate.spanning else "-w(a)")
        )
    return (Fraction(bound, scale) - shift * size) * (1 if certificate.sense == "max" else -1)


def dual_terms(
    certificate: Certificate, dual: Dual, scale: int, arcs: list[int]
) -> tuple[int, list[int]]:
    """The dual's constraints, but for q, summed into one: its right side, and its coefficients
    for these arcs, all times ``scale``."""
    digraph, lacking = certificate.digraph, Counter[int]()
    bound, p, families = _terms(certificate, dual, scale, lacking)
    tails, heads = [digraph.tails[arc] for arc in arcs], [digraph.heads[arc] for arc in arcs]
    coefficients = [p[head] - lacking.get(arc, 0) for arc, head in zip(arcs, heads, strict=True)]
    for family in families:
        coefficients = list(map(operator.add, coefficients, family.around(tails, heads)))
    return bound, coefficients


def denominators(dual: Dual) -> list[int]:
    vectors = dual.vertex_prices, dual.set_prices, dual.arc_prices, dual.flat_prices
    return [vector.scale for vector in vectors]


def _terms(
    certificate: Certificate, dual: Dual, scale: int, lacking: list[int] | Counter[int]
) -> tuple[int, list[int], list[Forest]]:
    """The bound but for q, the vertices' variables, and the sets. Flats come off ``lacking``."""
    _require_signs(certificate, dual)
    families = forests(certificate, dual.sets, dual.set_prices.over(scale))
    terms = _cut_terms if certificate.degrees else _subset_terms
    bound, p = terms(certificate, dual.vertex_prices.over(scale), families)
    flats = _flat_terms(certificate, dual, dual.flat_prices.over(scale), lacking)
    return bound + max(len(certificate.degrees), 1) * flats, p, families


def _dot(left: list[int], right: list[int]) -> int:
    return sum(x * y for x, y in zip(left, right, strict=True))


def _require_signs(certificate: Certificate, dual: Dual) -> None:
    digraph = certificate.digraph

    def refuse(name: str, numerator: int, scale: int) -> Refuted:
        return Refuted(
            f"the dual variable of {name} is negative: {text(Fraction(numerator, scale))} < 0"
        )

    for vertex, price in enumerate(dual.vertex_prices.numerators):
        if price < 0 and not certificate.degrees:
            raise refuse(digraph.vertex_name(vertex), price, dual.vertex_prices.scale)
    for position, price in enumerate(dual.set_prices.numerators):
        if not any(dual.sets[position]):
            raise Refuted(f"set {position} of the dual is empty, and 0 <= -1 is false")
        if price < 0:
            name = digraph.set_name(members(dual.sets, position))
            raise refuse(name, price, dual.set_prices.scale)
    for arc, price in zip(dual.arcs, dual.arc_prices.numerators, strict=True):
        if price < 0 and arc not in certificate.forced:  # A forced arc has x(a) = 1.
            raise refuse(digraph.arc_name(arc), price, dual.arc_prices.scale)
    owners = (chain.vertex for chain in dual.chains for _ in chain.ranks)
    for vertex, price in zip(owners, dual.flat_prices.numerators, strict=True):
        if price < 0:
            raise refuse(f"a flat at {digraph.vertex_name(vertex)}", price, dual.flat_prices.scale)


def _subset_terms(
    certificate: Certificate, p: list[int], families: list[Forest]
) -> tuple[int, list[int]]:
    """What vertices and sets add to the bound on c, and the vertices' variables as they are."""
    b = certificate.digraph.b
    sets = (_dot([x - 1 for x in each.fold(b, operator.add, 0)], each.prices) for each in families)
    return _dot(b, p) + sum(sets), p


def _cut_terms(
    certificate: Certificate, p: list[int], families: list[Forest]
) -> tuple[int, list[int]]:
    """What vertices and sets add to the bound on c, and the vertices' variables in inside form."""
    by_vertex = list(zip(*certificate.degrees, strict=True))
    # Bit i says that part i saturates the vertex; g(X) counts the bits that all of X share.
    saturating = [
        int("".join("1" if degree == b else "0" for degree in row), 2)
        for row, b in zip(by_vertex, certificate.digraph.b, strict=True)
    ]
    bound = -_dot([sum(row) for row in by_vertex], p)
    inside = [-price for price in p]
    for family in families:
        g = [bits.bit_count() for bits in family.fold(saturating, operator.and_, -1)]
        bound -= _dot(g, family.prices)
        inside = [x - family.above[node] for x, node in zip(inside, family.lowest, strict=True)]
    return bound, inside


def _flat_terms(
    certificate: Certificate, dual: Dual, prices: list[int], lacking: list[int] | Counter[int]
) -> int:
    """What the flats add to one part's bound. Their variables are taken off ``lacking``."""
    digraph, bound, first = certificate.digraph, 0, 0
    for vertex, layers, stated in dual.chains:
        for rank, true_rank in zip(stated, digraph.ranks(vertex, layers), strict=True):
            if rank != true_rank:
                raise Refuted(
                    f"a flat at {digraph.vertex_name(vertex)} has the wrong rank: stated "
                    f"{text(rank)} {'<' if rank < true_rank else '>'} {true_rank} = its true rank"
                )
        own, first = prices[first : first + len(stated)], first + len(stated)
        bound += _dot(stated, own)
        remaining = sum(own)
        for layer, price in zip(layers, own, strict=True):
            for arc in layer:
                lacking[arc] -= remaining
            remaining -= price
    return bound


def _uncovered(
    certificate: Certificate, lacking: list[int], families: list[Forest]
) -> list[tuple[int, int]]:
    """The usable arcs whose dual constraints still fail with the sets counted, and by how much."""
    digraph = certificate.digraph
    arcs = [arc for arc, gap in enumerate(lacking) if gap > 0]
    gaps = [lacking[arc] for arc in arcs]
    tails, heads = [digraph.tails[arc] for arc in arcs], [digraph.heads[arc] for arc in arcs]
    for family in families:
        gaps = list(map(operator.sub, gaps, family.around(tails, heads)))
    is_unusable = unusable(certificate)
    pairs = zip(arcs, gaps, strict=True)
    return [(arc, gap) for arc, gap in pairs if gap > 0 and not is_unusable(arc)]
