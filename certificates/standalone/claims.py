"""One function for each claim. It returns what was proved, in words, or raises ``Refuted``.

The sentence is trusted too: it names all that narrows the claim, and quotes the user's own words.
"""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable, Sized
from fractions import Fraction
from typing import Any

from .branch_tree import Tree, dual_bound
from .problem import Problem
from .rules import Point
from .schema import Certificate, Witness
from .values import (
    Malformed,
    Number,
    Refuted,
    Vector,
    counted,
    fields,
    indices,
    integer,
    listed,
    number,
    text,
)
from .witnesses import blocked_packing, outside_multiple, violated_by


def _optimum(problem: Problem, certificate: Certificate) -> str:
    value = _optimal_value(problem, _solution(problem))
    among = f" with the most arcs ({len(certificate.arcs)})" if certificate.spanning else ""
    return f"the {_extreme(problem)} weight of a b-branching{among} is {value}"


def _constrained_optimum(problem: Problem, certificate: Certificate) -> str:
    point, tree = _solution(problem), Tree(problem)
    size, value = problem.rank(point)
    tree.walk(lambda bound: bound <= value + tree.shift * size)
    return (
        f"{_among(certificate, point.numerators)}the {_extreme(problem)} {_measure(problem)} of "
        f"{_subject(problem)} is {text(problem.value(point))}"
    )


def _constrained_bound(problem: Problem, certificate: Certificate) -> str:
    opening, limit, tree = "", certificate.bound or 0, Tree(problem)
    if certificate.document.keys() & {"value", "arcs", "parts", "point", "values"}:
        value = text(problem.value(_solution(problem)))
        opening = f"a solution has {_measure(problem, briefly=True)} {value}, and "
    tree.walk(lambda bound: bound <= problem.sign * limit)
    most, plus = ("most", "plus") if problem.sign > 0 else ("least", "less")
    extra = f", {plus} {text(tree.shift)} for each arc," if certificate.spanning else ""
    return (
        f"{opening}the {_measure(problem)} of {_subject(problem)}{extra} is at {most} {text(limit)}"
    )


def _constrained_infeasible(problem: Problem, certificate: Certificate) -> str:
    Tree(problem).walk(lambda _: False)
    statement = f"there is no {_subject(problem).removeprefix('a ')}"
    if problem.optional and not problem.side.is_void:
        return statement + problem.optional.reason(certificate.document["tree"])
    return statement


def _feasible(problem: Problem, certificate: Certificate) -> str:
    point, keys = _solution(problem), certificate.document
    value, measure = text(problem.value(point)), _measure(problem, briefly=True)
    statement = f"the solution is {_subject(problem)}, of {_measure(problem)} {value}"
    if keys.keys() & {"better", "better_parts"}:
        parts = _parts(certificate, keys, "better", "better_parts")
        better = problem.solution(
            parts, "the better solution", {"values": [0] * len(problem.side.variables)}
        )
        if problem.rank(better) <= problem.rank(point):
            raise Refuted("the better solution is no better")
        size = f"{counted(len(better.numerators), 'arc')} and " if certificate.spanning else ""
        statement += f", but a better one has {size}{measure} {text(problem.value(better))}"
    if "ray" in keys:
        if problem.sign * (problem.value(problem.side.ray(keys["ray"])) - problem.constant) <= 0:
            raise Refuted("the ray does not improve the objective")
        statement += f", and from there it {'grows' if problem.sign > 0 else 'falls'} forever"
    return statement


def _infeasible(problem: Problem, certificate: Certificate) -> str:
    uses, witness = Point(Counter(certificate.arcs)), _witness(certificate)
    if witness.kind == "set":
        reason = outside_multiple(problem.digraph, witness, uses, 1)
    else:
        reason = violated_by(certificate, uses, witness)
    if rules_out_forced_arcs(certificate):
        return f"no b-branching holds all the forced arcs: {reason}"
    return f"the given arcs are no solution{_rooted(certificate)}: {reason}"


def rules_out_forced_arcs(certificate: Certificate) -> bool:
    """Whether a valid ``infeasible`` is about every solution, and not only about its own arcs."""
    return sorted(certificate.arcs) == sorted(certificate.forced) and not certificate.degrees


def _constrained_violation(problem: Problem, certificate: Certificate) -> str:
    if not problem.side.is_plain:
        raise Malformed("where only arcs are checked, side may hold only constraints")
    parts = _parts(certificate, certificate.document, "arcs", "parts")
    noun = "arcs" if "arcs" in certificate.document else "parts"
    try:  # Each of those tests is exact, so one that fails proves as much as all that pass.
        problem.solution(parts, "their set", {})
    except Refuted as reason:
        return f"the {noun} are not {_subject(problem)}: {reason}"
    raise Refuted(f"the {noun} meet every constraint")


def _ranking(problem: Problem, certificate: Certificate) -> str:
    """Of any other solution, ``others`` says that it is ``no-better``, ``worse`` or ``none``."""
    others, arc_sets, ranks = certificate.document["others"], [], []
    if others not in ("no-better", "worse", "none"):
        raise Malformed("others must be 'no-better', 'worse' or 'none'")
    for position, entry in enumerate(listed(certificate.document["solutions"], "solutions")):
        where = f"solutions[{position}]"
        fields(entry, where, ["value"], ["arcs", "parts"])
        parts = _parts(certificate, entry, "arcs", "parts")
        point = problem.solution(parts, where, {})
        _require_value(
            problem, point, number(entry["value"], f"{where}.value"), f"the arcs of {where} weigh"
        )
        arc_sets.append(frozenset().union(*parts))
        ranks.append(problem.rank(point))
    if not arc_sets:
        raise Malformed("solutions is empty; list at least one")
    if len(set(arc_sets)) < len(arc_sets):
        raise Refuted("a solution is listed twice")
    if ranks != sorted(ranks, reverse=True):
        raise Refuted("the solutions are not in order")
    if ranks[0][0] != ranks[-1][0]:
        raise Refuted("a solution has fewer arcs than the first, so it is not spanning")
    tree, (size, last) = Tree(problem, arc_sets), ranks[-1]
    if others == "none":  # Every solution reaches this much; if spanning, nothing smaller does.
        costs, scale = problem.objective(0)
        last = Fraction(sum(x for x in costs if x < 0), scale) + problem.sign * problem.constant
    last += tree.shift * size
    tree.walk(lambda bound: bound <= last if others == "no-better" else bound < last)
    first, final = (text(problem.sign * ranks[i][1]) for i in (0, -1))
    measure, better = _measure(problem, briefly=True), "greater" if problem.sign > 0 else "less"
    values = f"{measure} {first}" if first == final else f"{measure}s from {first} to {final}"
    values += _measure(problem).removeprefix(measure)
    rest = {
        "no-better": f"no other has a {measure} {better} than {final}",
        "worse": f"no other has a {measure} {better} than or equal to {final}",
        "none": "there is no other",
    }[others]
    if len(certificate.degrees) > 1:
        rest += "; packings with the same arcs count as one"
    if problem.optional and not problem.optional.sure and frozenset() in arc_sets:
        rest += "; of the solutions that are a lone root, only the best counts"
    listing = f"each of {len(ranks)} distinct solutions, in order," if ranks[1:] else "the solution"
    opening = _among(certificate, arc_sets[0]) + listing
    return f"{opening} is {_subject(problem)}, of {values}, and {rest}"


def _packing(problem: Problem, certificate: Certificate) -> str:
    degrees, k = certificate.degrees, len(certificate.degrees)
    problem.require_amounts(k)
    for position, (arcs, amount) in enumerate(certificate.parts):
        if not amount:
            problem.digraph.require_b_branching(arcs, f"part {position}")
    parts = [part.arcs for part in certificate.parts for _ in range(int(part.amount))]
    point = problem.solution(parts, "the packing", {})
    subject = ("a b-branching" if k == 1 else _several(k)) + _rooted(certificate)
    statement = f"there {'is' if k == 1 else 'are'} {subject}"
    if certificate.dual:
        _require_value(problem, point, certificate.value, "the arcs weigh")
        weight, value = "weight" if k == 1 else "total weight", _optimal_value(problem, point)
        statement = f"the {_extreme(problem)} {weight} of {subject} is {value}"
    if certificate.witness:
        if not certificate.next_degrees == [degrees[0]] * (k + 1) == [*degrees, degrees[0]]:
            raise Refuted("next must ask for one part more, and all of the same in-degrees")
        one_more = dataclasses.replace(certificate, degrees=certificate.next_degrees)
        reason = blocked_packing(one_more, certificate.witness)
        statement += f"; no {k + 1} are disjoint, since then {reason}"
    return statement


def _no_packing(problem: Problem, certificate: Certificate) -> str:
    k, reason = len(certificate.degrees), blocked_packing(certificate, _witness(certificate))
    if k == 1:
        return f"there is no b-branching{_rooted(certificate)}: {reason}"
    return f"{_several(k)}{_rooted(certificate)} do not exist: {reason}"


def _cover(problem: Problem, certificate: Certificate) -> str:
    k, ones = certificate.k or 0, Vector([1] * problem.digraph.m, 1)
    problem.require_sum(ones, k)
    statement = f"the arcs split into {_several(k)}"
    if certificate.witness:
        if k == 0:
            raise Refuted("next speaks of k - 1 parts, but k - 1 = -1 < 0")
        reason = outside_multiple(problem.digraph, certificate.witness, Point.of(ones), k - 1)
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
        least = min(found, default=0) if len(found) == len(parts) else 0
        if (most := max(found, default=0)) > least + 1:
            what = "size" if vertex is None else f"in-degree at {digraph.vertex_name(vertex)}"
            raise Refuted(f"the parts differ too much in {what}: {most} > {least} + 1")


def _no_cover(problem: Problem, certificate: Certificate) -> str:
    k, ones = certificate.k, Point(dict.fromkeys(range(problem.digraph.m), 1))
    reason = outside_multiple(problem.digraph, _witness(certificate), ones, k)
    parts = "any number of b-branchings" if k is None else _several(k)
    return f"the arcs do not split into {parts}: {reason}"


def _decomposition(problem: Problem, certificate: Certificate) -> str:
    problem.require_sum(certificate.point, certificate.k or 0)
    return f"the point is a sum of {counted(certificate.k or 0, 'b-branching')}"


def _combination(problem: Problem, certificate: Certificate) -> str:
    problem.require_sum(certificate.point, 1)
    return f"the point is a convex combination of {counted(len(certificate.parts), 'b-branching')}"


def _outside(problem: Problem, certificate: Certificate) -> str:
    k, point = certificate.k or 0, Point.of(certificate.point)
    reason = outside_multiple(problem.digraph, _witness(certificate), point, k)
    return f"the point is outside {'' if k == 1 else text(k)}P: {reason}"


def _bounds(problem: Problem, certificate: Certificate) -> str:
    best, facts = certificate.best, []
    optimum = [CHECKS[best.claim](Problem(best), best)] if best else []
    size = len(best.arcs) if best and certificate.spanning else 0
    if certificate.value is not None:
        facts.append(_placed_point(problem, certificate, size))
    if certificate.dual:
        if (bound := dual_bound(problem, certificate.dual, size)) != certificate.bound:
            stated = text(certificate.bound or 0)
            raise Refuted(f"the bound is wrong: the dual gives {text(bound)}, not {stated}")
        more = "more" if problem.sign > 0 else "less"
        among = f" with {size} arcs" if certificate.spanning else ""
        facts.append(f"by the dual, no feasible point{among} weighs {more} than {text(bound)}")
    k, rooted = len(certificate.degrees), _rooted(certificate)
    question = f"for {'a b-branching' if k == 1 else _several(k)}{rooted}, " if k else ""
    return question + "; ".join(facts + optimum)


def _placed_point(problem: Problem, certificate: Certificate, size: int) -> str:
    point, weight = Point.of(certificate.point), text(certificate.value or 0)
    _require_value(problem, point, certificate.value, "the point weighs")
    if certificate.witness:
        reason = violated_by(certificate, point, certificate.witness)
        return f"the point, of weight {weight}, is infeasible: {reason}"
    problem.feasible_point()
    total = certificate.point.total(point.numerators)
    use = f" and uses {text(total)} of {size} arcs" if certificate.spanning else ""
    return f"the point is feasible{use}, with weight {weight}"


CHECKS: dict[str, Callable[[Problem, Certificate], str]] = {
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
    "constrained-optimum": _constrained_optimum,
    "constrained-bound": _constrained_bound,
    "constrained-infeasible": _constrained_infeasible,
    "constrained-feasible": _feasible,
    "constrained-violation": _constrained_violation,
    "ranking": _ranking,
}


def proved(certificate: Certificate) -> str:
    """Check the certificate's claim, and return the whole sentence."""
    problem = Problem(certificate)
    return CHECKS[certificate.claim](problem, certificate) + _conditions(problem)


def _witness(certificate: Certificate) -> Witness:
    if certificate.witness is None:
        raise Refuted("there is no witness")
    return certificate.witness


def _parts(
    certificate: Certificate, keys: dict[str, Any], one: str, several: str
) -> list[list[int]]:
    """The arcs of each part: from the list of arcs under one key, or of parts under the other."""
    if (one in keys) == (several in keys) or (one in keys and len(certificate.degrees) > 1):
        raise Malformed(f"give just one of the keys {one} and {several}; for a packing, the latter")
    if one in keys:
        return [indices(keys[one], one, certificate.digraph.m)]
    entries = [fields(x, several, ["arcs"], ["times"]) for x in listed(keys[several], several)]
    if any(integer(entry.get("times", 1), several) != 1 for entry in entries):
        raise Malformed("each of the parts is taken once; leave times out")
    return [indices(entry["arcs"], f"{several}.arcs", certificate.digraph.m) for entry in entries]


def _solution(problem: Problem) -> Point:
    """The one in ``arcs``, ``parts`` or ``point``, with ``values`` for the user's variables."""
    certificate, keys = problem.certificate, problem.certificate.document
    if certificate.value is None or keys.keys() >= {"arcs", "point"}:
        raise Malformed("a solution has a value, and one of the keys arcs, parts and point")
    if "point" in keys:
        point = problem.fractional_solution()
    else:
        point = problem.solution(_parts(certificate, keys, "arcs", "parts"), "the solution", keys)
    name = "the solution reaches" if "side" in keys else "the arcs weigh"
    _require_value(problem, point, certificate.value, name)
    return point


def _require_value(problem: Problem, point: Point, stated: Number | None, words: str) -> None:
    if (value := problem.value(point)) != stated:
        raise Refuted(f"the value is wrong: {words} {text(value)}, not {text(stated or 0)}")


def _optimal_value(problem: Problem, point: Point) -> str:
    """The certificate's dual is feasible, and its bound is the weight of this solution."""
    if (dual := problem.certificate.dual) is None:
        raise Refuted("there is no dual")
    if dual.shift is not None:
        problem.require_large(dual.shift)
    limit, value = dual_bound(problem, dual, len(point.numerators)), problem.value(point)
    if limit != value:
        raise Refuted(
            f"the dual falls short of a proof: its bound is {text(limit)} "
            f"{'>' if problem.sign > 0 else '<'} {text(value)} = the weight of the arcs"
        )
    return text(value)


def _extreme(problem: Problem) -> str:
    return "greatest" if problem.sign > 0 else "least"


def _measure(problem: Problem, briefly: bool = False) -> str:
    if not (additions := [words for rule in problem.further for words in rule.additions()]):
        return "weight"
    return "value" if briefly else f"value ({' plus '.join(['the weight', *additions])})"


def _among(certificate: Certificate, arcs: Sized) -> str:
    return f"among those with the most arcs ({len(arcs)}), " if certificate.spanning else ""


def _rooted(certificate: Certificate) -> str:
    degrees, lost = certificate.degrees, certificate.unreached
    return f" {certificate.digraph.degrees_name(degrees, lost)}" if degrees else ""


def _several(k: int) -> str:
    return "1 b-branching" if k == 1 else f"{text(k)} disjoint b-branchings"


def _subject(problem: Problem) -> str:
    k = len(problem.certificate.degrees)
    noun = f"a packing of {k} b-branchings" if k > 1 else "a b-branching"
    noun = noun + _rooted(problem.certificate) if problem.side.tour_end is None else "a tour"
    conditions = [words for rule in problem.further for words in rule.conditions()]
    return f"{noun} with {' and '.join(conditions)}" if conditions else noun


def _conditions(problem: Problem) -> str:
    """All else that narrows a claim, so that the sentence never says more than was proved."""
    certificate, digraph, conditions = problem.certificate, problem.digraph, []
    if (end := problem.side.tour_end) is not None:
        start, last = map(digraph.vertex_name, (certificate.degrees[0].index(0), end))
        conditions.append(f"{last} stands for the return to {start}")
    if lost := certificate.unreached:
        conditions.append(f"leaving out the {digraph.set_name(lost)}, which no root reaches")
    forbidden = {arc for arc in certificate.forbidden if digraph.tails[arc] not in lost}
    for name, arcs in (("forced", certificate.forced), ("forbidden", forbidden)):
        if arcs:
            conditions.append(f"{name}: {digraph.arc_names(arcs)}")
    if digraph.has_matroids:
        conditions.append("with matroids")
    if digraph.needs_oracle:
        conditions.append("the proof rests on the given function being a matroid")
    return f" ({'; '.join(conditions)})" if conditions else ""
