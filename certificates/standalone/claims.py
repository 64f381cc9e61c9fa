"""One function for each claim. It returns what was proved, in words, or raises ``Refuted``."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction

from .duality import proved_bound, require_optimal
from .infeasibility import blocked_packing, violated_by_arcs, violated_row
from .points import require_inside, violated_by
from .schema import Certificate, Witness
from .values import Refuted, Vector, common_scale, text


def _optimum(certificate: Certificate) -> str:
    require_solution(certificate, [certificate.arcs], "the solution")
    value = _optimal_value(certificate, certificate.arcs)
    among = f" with the most arcs ({len(certificate.arcs)})" if certificate.spanning else ""
    return f"the {_extreme(certificate)} weight of a b-branching{among} is {value}"


def _feasible(certificate: Certificate) -> str:
    arcs, better = certificate.arcs, certificate.better
    require_solution(certificate, [arcs], "the solution")
    require_solution(certificate, [better], "the better solution")
    value, rival = _require_value(certificate, arcs), certificate.digraph.weights.total(better)
    opening = f"the arcs are a b-branching{_rooted(certificate)} of weight {text(value)}"
    if certificate.spanning and len(better) != len(arcs):
        if len(better) < len(arcs):
            raise Refuted(f"the better solution has fewer arcs: {len(better)} < {len(arcs)}")
        return f"{opening}, but another has {len(better)} arcs to their {len(arcs)}"
    if rival <= value if certificate.sense == "max" else rival >= value:
        side = "<=" if certificate.sense == "max" else ">="
        raise Refuted(f"the better solution is no better: {text(rival)} {side} {text(value)}")
    return f"{opening}, but another has weight {text(rival)}"


def _infeasible(certificate: Certificate) -> str:
    reason = violated_by_arcs(certificate, _witness(certificate))
    if rules_out_forced_arcs(certificate):
        return f"no b-branching holds all the forced arcs: {reason}"
    return f"the given arcs are no solution{_rooted(certificate)}: {reason}"


def rules_out_forced_arcs(certificate: Certificate) -> bool:
    """Whether a valid ``infeasible`` is about every solution, and not only about its own arcs."""
    return sorted(certificate.arcs) == sorted(certificate.forced) and not certificate.degrees


def _packing(certificate: Certificate) -> str:
    degrees = certificate.degrees
    _require_parts(certificate, len(degrees))
    parts = [part.arcs for part in certificate.parts for _ in range(int(part.amount))]
    union = _union(certificate, parts, "the packing")
    subject = ("a b-branching" if len(parts) == 1 else _several(len(parts))) + _rooted(certificate)
    statement = f"there {'is' if len(parts) == 1 else 'are'} {subject}"
    if certificate.dual:
        weight = "weight" if len(parts) == 1 else "total weight"
        value = _optimal_value(certificate, union)
        statement = f"the {_extreme(certificate)} {weight} of {subject} is {value}"
    if certificate.witness:
        if certificate.next_degrees != [degrees[0]] * (len(parts) + 1) or any(
            row != degrees[0] for row in degrees
        ):
            raise Refuted("next must ask for one part more, and all of the same in-degrees")
        one_more = dataclasses.replace(certificate, degrees=certificate.next_degrees)
        reason = blocked_packing(one_more, certificate.witness)
        statement += f"; no {len(parts) + 1} are disjoint, since then {reason}"
    return statement


def _no_packing(certificate: Certificate) -> str:
    k, reason = len(certificate.degrees), blocked_packing(certificate, _witness(certificate))
    if k == 1:
        return f"there is no b-branching{_rooted(certificate)}: {reason}"
    return f"{_several(k)}{_rooted(certificate)} do not exist: {reason}"


def _cover(certificate: Certificate) -> str:
    k, ones = certificate.k or 0, Vector([1] * certificate.digraph.m, 1)
    _require_sum(certificate, ones, k)
    statement = f"the arcs split into {_several(k)}"
    if certificate.witness:
        if k == 0:
            raise Refuted("next speaks of k - 1 parts, but k - 1 = -1 < 0")
        reason = violated_row(certificate.digraph, certificate.witness, ones, k - 1)
        statement += f", and no fewer, as {reason}"
    if certificate.equitable:
        _require_even(certificate)
        statement += "; any two parts differ by at most 1, in size and in each in-degree"
    return statement


def _require_even(certificate: Certificate) -> None:
    digraph = certificate.digraph
    parts = [part.arcs for part in certificate.parts if part.amount]
    by_vertex = defaultdict(list)
    for arcs in parts:
        for head, entering in digraph.by_head(arcs).items():
            by_vertex[head].append(len(entering))
    for vertex, found in [(None, list(map(len, parts))), *by_vertex.items()]:
        most, least = max(found, default=0), min(found, default=0) * (len(found) == len(parts))
        if most > least + 1:
            what = "size" if vertex is None else f"in-degree at {digraph.vertex_name(vertex)}"
            raise Refuted(f"the parts differ too much in {what}: {most} > {least} + 1")


def _no_cover(certificate: Certificate) -> str:
    k, ones = certificate.k, Vector([1] * certificate.digraph.m, 1)
    reason = violated_row(certificate.digraph, _witness(certificate), ones, k)
    parts = "any number of b-branchings" if k is None else _several(k)
    return f"the arcs do not split into {parts}: {reason}"


def _decomposition(certificate: Certificate) -> str:
    k = certificate.k or 0
    _require_sum(certificate, certificate.point, k)
    return f"the point is a sum of {text(k)} b-branching{'s' * (k != 1)}"


def _combination(certificate: Certificate) -> str:
    _require_sum(certificate, certificate.point, 1)
    count = len(certificate.parts)
    return f"the point is a convex combination of {count} b-branching{'s' * (count != 1)}"


def _outside(certificate: Certificate) -> str:
    k = certificate.k or 0
    reason = violated_row(certificate.digraph, _witness(certificate), certificate.point, k)
    return f"the point is outside {'' if k == 1 else text(k)}P: {reason}"


def _bounds(certificate: Certificate) -> str:
    best, facts = certificate.best, []
    optimum = [CHECKS[best.claim](best)] if best else []
    size = len(best.arcs) if best and certificate.spanning else 0
    if certificate.value is not None:
        facts.append(_placed_point(certificate, size))
    if certificate.dual:
        bound = proved_bound(certificate, certificate.dual, size)
        if bound != certificate.bound:
            stated = text(certificate.bound or 0)
            raise Refuted(f"the bound is wrong: the dual gives {text(bound)}, not {stated}")
        side = "more" if certificate.sense == "max" else "less"
        among = f" with {size} arcs" if certificate.spanning else ""
        facts.append(f"by the dual, no feasible point{among} weighs {side} than {text(bound)}")
    k, rooted = len(certificate.degrees), _rooted(certificate)
    question = f"for {'a b-branching' if k == 1 else _several(k)}{rooted}, " if k else ""
    return question + "; ".join(facts + optimum)


def _placed_point(certificate: Certificate, size: int) -> str:
    point, weights = certificate.point, certificate.digraph.weights
    products = (x * w for x, w in zip(point.numerators, weights.numerators, strict=True))
    weight = Fraction(sum(products), point.scale * weights.scale)
    if weight != certificate.value:
        stated = text(certificate.value or 0)
        raise Refuted(f"the value is wrong: the point weighs {text(weight)}, not {stated}")
    if certificate.witness:
        reason = violated_by(certificate, point, certificate.witness)
        return f"the point, of weight {text(weight)}, is infeasible: {reason}"
    require_feasible_point(certificate)
    total = point.total(range(certificate.digraph.m))
    use = f" and uses {text(total)} of {size} arcs" if certificate.spanning else ""
    return f"the point is feasible{use}, with weight {text(weight)}"


CHECKS: dict[str, Callable[[Certificate], str]] = {
    "optimum": _optimum,
    "feasible": _feasible,
    "infeasible": _infeasible,
    "packing": _packing,
    "no-packing": _no_packing,
    "cover": _cover,
    "no-cover": _no_cover,
    "decomposition": _decomposition,
    "combination": _combination,
    "outside": _outside,
    "bounds": _bounds,
}


def _witness(certificate: Certificate) -> Witness:
    if certificate.witness is None:
        raise Refuted("there is no witness")
    return certificate.witness


def _rooted(certificate: Certificate) -> str:
    degrees, lost = certificate.degrees, certificate.unreached
    return f" {certificate.digraph.degrees_name(degrees, lost)}" if degrees else ""


def _several(k: int) -> str:
    return "1 b-branching" if k == 1 else f"{text(k)} disjoint b-branchings"


def _extreme(certificate: Certificate) -> str:
    return "greatest" if certificate.sense == "max" else "least"


def require_solution(certificate: Certificate, parts: list[list[int]], name: str) -> list[int]:
    """The union of the parts, which are b-branchings and together meet the question."""
    for arcs in parts:
        certificate.digraph.require_b_branching(arcs, name)
    return _union(certificate, parts, name)


def _union(certificate: Certificate, parts: list[list[int]], name: str) -> list[int]:
    digraph, k = certificate.digraph, max(len(certificate.degrees), 1)
    if len(parts) != k:
        raise Refuted(f"{name} has {len(parts)} part{'s' * (len(parts) != 1)}, not {k}")
    for position, (arcs, row) in enumerate(zip(parts, certificate.degrees, strict=False)):
        found = Counter(digraph.heads[arc] for arc in arcs)
        for vertex in (vertex for vertex, wanted in enumerate(row) if found[vertex] != wanted):
            raise Refuted(
                f"{f'part {position}' if k > 1 else name} has the wrong in-degree at "
                f"{digraph.vertex_name(vertex)}: {found[vertex]}, not {text(row[vertex])}"
            )
    union = [arc for arcs in parts for arc in arcs]
    digraph.require_distinct(union, "the parts overlap, so their union")
    for arc in certificate.forced.difference(union):
        raise Refuted(f"{name} lacks the forced {digraph.arc_name(arc)}: 0 < 1")
    for arc in certificate.forbidden.intersection(union):
        raise Refuted(f"{name} uses the forbidden {digraph.arc_name(arc)}: 1 > 0")
    return union


def require_feasible_point(certificate: Certificate) -> None:
    """Flows know nothing of ranks, so with matroids it must be a convex combination too."""
    require_inside(certificate, certificate.point)
    if certificate.digraph.has_matroids and len(certificate.degrees) > 1:
        raise Refuted("the packing polytope is not known with matroids")
    if certificate.digraph.has_matroids or certificate.parts:
        _require_sum(certificate, certificate.point, 1)


def _require_value(certificate: Certificate, arcs: list[int]) -> Fraction:
    weight = certificate.digraph.weights.total(arcs)
    if weight != certificate.value:
        stated = text(certificate.value or 0)
        raise Refuted(f"the value is wrong: the arcs weigh {text(weight)}, not {stated}")
    return weight


def _optimal_value(certificate: Certificate, arcs: list[int]) -> str:
    value = _require_value(certificate, arcs)
    if certificate.dual is None:
        raise Refuted("there is no dual")
    require_optimal(certificate, certificate.dual, arcs)
    return text(value)


def _require_parts(certificate: Certificate, total: int) -> None:
    """Each part is a b-branching, and their amounts add up."""
    for position, (arcs, amount) in enumerate(certificate.parts):
        if amount < 0:
            raise Refuted(f"part {position} is taken a negative amount: {text(amount)} < 0")
        certificate.digraph.require_b_branching(arcs, f"part {position}")
    common_scale(part.amount.denominator for part in certificate.parts)  # Bounds the sums' size.
    if (found := sum(part.amount for part in certificate.parts)) != total:
        raise Refuted(f"the parts' amounts add up to {text(found)}, not {text(total)}")


def _require_sum(certificate: Certificate, point: Vector, total: int) -> None:
    _require_parts(certificate, total)
    scale = common_scale([point.scale, *(part.amount.denominator for part in certificate.parts)])
    uses = [0] * certificate.digraph.m
    for arcs, amount in certificate.parts:
        scaled = int(amount * scale)
        for arc in arcs:
            uses[arc] += scaled
    for arc, wanted in enumerate(point.over(scale)):
        if uses[arc] != wanted:
            raise Refuted(
                f"the parts use {certificate.digraph.arc_name(arc)} a total of "
                f"{text(Fraction(uses[arc], scale))}, not {text(Fraction(wanted, scale))}"
            )
