"""How a certificate's digraph, constraints, point and dual differ from the user's own.

It is about their point if it holds it as written, or as the tolerance lets ``check`` round or move
it. It is about their dual if it holds that, repaired by no more than the tolerance.
"""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bbranching.answers.false_certificate import dual_in, point_in, rationals
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.side_constraints import Side
from bbranching.certificates.standalone.values import Malformed, Refuted, Vector, integer, number
from bbranching.certificates.writer import instance_json
from bbranching.combinatorial.separation.tolerance import (
    distance,
    moved_inside,
    moved_into_multiple,
    read_tolerance,
    rounded,
)
from bbranching.instances import Instance
from bbranching.instances.formats.side_files.dual_table import DualValues
from bbranching.instances.support.exact import Number, number_text, ratio
from bbranching.instances.support.messages import label_text, printable
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models.problem import Problem

if TYPE_CHECKING:
    from bbranching.answers.given import Answer
    from bbranching.calls.check_solution import Judge


@dataclass
class Match:
    """``is_of_a_part`` says that the certificate refutes one part of the user's packing."""

    differences: list[str] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    moved: Number = 0
    is_of_a_part: bool = False


def _first_difference(left: Sequence[Any], right: Sequence[Any]) -> int | None:
    if left == right:
        return None
    return next(at for at, (x, y) in enumerate(zip(left, right, strict=True)) if x != y)


def of_digraphs(certificate: Certificate, instance: Instance) -> Iterator[str]:
    digraph = certificate.digraph
    if (digraph.n, digraph.m) != (instance.n, instance.m):
        yield f"it has {digraph.n} vertices and {digraph.m} arcs, not {instance.n} and {instance.m}"
        return
    vertex = _first_difference(list(map(str, digraph.labels)), list(map(str, instance.labels)))
    if vertex is not None:
        theirs = label_text(digraph.labels[vertex])
        yield f"its vertex {vertex} is {theirs}, not {instance.vertex_name(vertex)}"
    for ends, ours in ((digraph.tails, instance.tails), (digraph.heads, instance.heads)):
        if (arc := _first_difference(ends, ours.tolist())) is not None:
            yield f"it has {digraph.arc_name(arc)}, not {instance.arc_name(arc)}"
    yield from _of_numbers(digraph.weights, instance.weights, instance, "weight")


def _of_numbers(theirs: Vector, ours: Rationals, instance: Instance, noun: str) -> Iterator[str]:
    scaled = [numerator * theirs.scale for numerator in ours.numerators.tolist()]
    if (arc := _first_difference(theirs.over(theirs.scale * ours.scale), scaled)) is None:
        return
    stated = rationals(theirs)
    text = f"its {noun} of {instance.arc_name(arc)} is {number_text(stated[arc])}"
    text += f", not {number_text(ours[arc])}"
    if all(map(_are_one_float, stated, ours)):
        text += (
            "; they differ only by the rounding of floats, so make the instance in Python with "
            "decimals=True, which takes each float as the decimal that it prints as"
        )
    yield text


def _are_one_float(left: Number, right: Number) -> bool:
    return left == right or (
        max(left, -left, right, -right) < 2**1000 and float(left) == float(right)
    )


def of_limits(
    certificate: Certificate, instance: Instance, name: Callable[[str], str]
) -> Iterator[str]:
    """b and the matroids. ``name`` spells a keyword for the user."""
    digraph = certificate.digraph
    if (vertex := _first_difference(digraph.b, instance.b.tolist())) is not None:
        yield (
            f"its b at vertex {instance.vertex_name(vertex)} is {number_text(digraph.b[vertex])}, "
            f"but {name('b')} makes it {instance.b[vertex]}"
        )
    ours = instance_json(instance) if instance.has_matroids else {}
    same_groups = _classes(digraph.groups) == _classes(ours.get("groups"))
    if not same_groups or digraph.matroid_entries != ours.get("matroids", []):
        yield f"its matroids are not those that {name('group')} or the table of matroids give"


def _classes(groups: list[int | None] | None) -> list[int]:
    """The groups, whatever their numbers: for each arc, the first of its group."""
    first: dict[int, int] = {}
    return [
        arc if group is None else first.setdefault(group, arc)
        for arc, group in enumerate(groups or [])
    ]


def of_side_constraints(certificate: Certificate, problem: Problem) -> Iterator[str]:
    """In any order, and whatever their names. One that has no terms and holds says nothing."""
    if problem.is_plain and "side" not in certificate.document:
        return
    side = problem.to_json()["side"]
    own = dataclasses.replace(certificate, document=certificate.document | {"side": side})
    if _optional(certificate.document.get("side", {})) != _optional(side):
        yield "its roots, terminals and prizes are not those that are given"
        return
    try:
        theirs, ours = Side(certificate), Side(own)
    except (Refuted, Malformed):  # Ours make no sense for its question, such as a tour's.
        yield "it lacks the side constraints that are given"
        return
    rows = [_forms(side) for side in (theirs, ours)]
    if lacking := [at for form, at in rows[1].items() if form not in rows[0]]:
        row = problem.rows[lacking[0]]
        limit = f"{row.relation} {number_text(row.right)}"
        yield f"it lacks the side constraint on {printable(row.name)} ({limit}) that is given"
    if further := [at for form, at in rows[0].items() if form not in rows[1]]:
        yield f"its {theirs.constraints[further[0]].name} is none of those that are given"
    # With no side constraint the polytope is integral, so fractions do not change its optimum.
    same_arcs = theirs.continuous == ours.continuous or not (any(rows) or theirs.variables)
    if not same_arcs or (theirs.variables, theirs.constant) != (ours.variables, ours.constant):
        yield "its own variables, its fractional arcs or its constant are not those that are given"


def _optional(side: dict[str, Any]) -> Hashable:
    """The optional vertices, in any order. The checker has read them, or else we wrote them."""
    if (entry := side.get("optional")) is None:
        return None
    prizes = {integer(v, ""): number(prize, "") for v, prize in entry.get("prizes", [])}
    vertices = (
        frozenset(integer(v, "") for v in entry.get(key, [])) for key in ("roots", "terminals")
    )
    return *vertices, frozenset(pair for pair in prizes.items() if pair[1])


def _forms(side: Side) -> dict[Hashable, int]:
    forms: dict[Hashable, int] = {}
    for position, (_, columns, (numerators, scale), relation, right, *_) in enumerate(
        side.constraints
    ):
        terms = frozenset(
            (j, ratio(x, scale)) for j, x in zip(columns, numerators, strict=True) if x
        )
        if terms or not {"<=": right >= 0, "=": right == 0, ">=": right <= 0}[relation]:
            forms.setdefault((terms, relation, right), position)
    return forms


def of_points(certificate: Certificate, instance: Instance, given: Any, tolerance: Any) -> Match:
    """For ``decompose``."""
    if given is None:
        return Match()
    point, theirs = instance.by_arc(given, "value"), point_in(certificate)
    if tolerance is not None and (moved := distance(theirs, point)):
        k = certificate.k if certificate.claim == "decomposition" else 1
        near = moved_into_multiple(instance, point, k or 1, margin := read_tolerance(tolerance))
        is_rounded = moved <= margin and not distance(theirs, rounded(point))
        if is_rounded or (near is not None and not distance(theirs, near)):
            return Match([], ["point"], moved)
    return Match(list(_of_numbers(certificate.point, point, instance, "coordinate")), ["point"])


def of_answers(
    certificate: Certificate,
    problem: Problem,
    halves: tuple[Any, Any, Any],
    settings: tuple[Any, Any, Any],
    is_same_problem: bool,
) -> Match:
    """For a solution, a point and a dual; with a model, a tolerance and options for reading."""
    from bbranching.calls.check_solution import Judge

    may_be_part = certificate.claim == "infeasible" and len(certificate.degrees) == 1
    if not (is_same_problem or may_be_part):
        return Match()
    model, tolerance, options = settings
    judge, match = Judge(problem, tolerance, model, options), Match()
    for primal, dual in judge.halves(*halves)[0]:
        for answer in judge.reader.read(primal, halves[1] is not None, dual):
            if may_be_part and _is_of_a_part(certificate, problem, answer):
                match.is_of_a_part, match.compared = True, ["solution"]
            elif is_same_problem:
                _compare_halves(certificate, judge, answer, dual is not None, match)
    judge.reader.require_models_used()
    match.compared = list(dict.fromkeys(match.compared))
    return match


def _is_of_a_part(certificate: Certificate, problem: Problem, answer: Answer) -> bool:
    degrees = problem.question.degrees
    if degrees is None or certificate.forced or certificate.forbidden or len(answer.parts) < 2:
        return False
    rows = degrees[degrees.any(axis=1)].tolist()
    rows = rows * len(answer.parts) if len(rows) == 1 else rows
    parts = zip(rows, map(sorted, answer.parts.values()), strict=False)
    return (certificate.degrees[0], sorted(certificate.arcs)) in parts


def _compare_halves(
    certificate: Certificate, judge: Judge, answer: Answer, needs_dual: bool, match: Match
) -> None:
    """A solver's file may bring a dual along, which a certificate of its point need not hold."""
    if answer.point is not None:
        moved = _moved(certificate, judge, answer)
        if moved is None:
            match.differences.append(f"its arcs are not those in {answer.name}")
        match.compared.append("solution")
        match.moved = max(match.moved, moved or 0)
    holds_dual = False
    if answer.dual and (certificate.dual or "tree" in certificate.document):
        verdict, _, proof = judge.dual_verdict(answer)
        if theirs := dual_in(certificate):
            holds_dual = _variables(theirs) == _variables(proof.values())
        else:
            holds_dual = certificate.document["tree"]["nodes"] == [proof.leaf()]
        holds_dual &= verdict.verdict != "infeasible"
    if holds_dual:
        match.compared.append("dual")
    elif needs_dual or answer.point is None:
        match.differences.append("its dual is not the one that is given")


def _moved(certificate: Certificate, judge: Judge, answer: Answer) -> Number | None:
    """How far its point is from the user's; None if it is another, or has other parts."""
    from bbranching.answers.verdicts import allowance, wrong_part

    assert answer.point is not None
    problem, point, theirs = judge.problem.reduced, answer.point, point_in(certificate)
    if certificate.claim in ("bounds", "constrained-bound") and certificate.value is None:
        return None
    parts = [sorted(part.arcs) for part in certificate.parts if part.arcs]
    if (
        answer.parts
        and problem.k > 1
        and not (certificate.witness and certificate.point.numerators)
    ):
        if parts and not certificate.point.numerators:
            if sorted(parts) != sorted(map(sorted, answer.parts.values())):
                return None
        elif wrong_part(problem, answer.parts):
            return None
    moved = distance(theirs, point)
    if not moved or (moved <= judge.tolerance and not distance(theirs, rounded(point))):
        return moved
    for tolerance in {judge.tolerance, allowance(answer, judge.tolerance)}:
        inside = moved_inside(problem.instance, problem.question, point, tolerance)
        if inside is not None and not distance(theirs, inside):
            return moved
    return None


def _variables(dual: DualValues) -> dict[Hashable, Number]:
    """Those that are not 0, in whatever order and form they were written. A set is a bit mask."""
    totals: defaultdict[Hashable, Number] = defaultdict(int, dual.values)  # type: ignore[arg-type]
    masks: list[int] = []
    for vertices, sets, value in dual.nested:
        mask = sum(1 << vertex for vertex in set(vertices))
        for inner in sets:
            mask |= masks[inner]
        masks.append(mask)
        totals[mask] += value
    return {key: total for key, total in totals.items() if total}
