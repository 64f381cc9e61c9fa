"""``verify --against``: whether a valid certificate answers the question that the user has."""

import argparse
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from bbranching.calls.solve import full_question
from bbranching.certificates.standalone.claims import rules_out_forced_arcs
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.values import Vector
from bbranching.certificates.writer import instance_json
from bbranching.cli import side_constraints
from bbranching.cli.inputs import load_instance, load_instance_and_point, load_solution
from bbranching.cli.options import degree_keywords, named_arcs, question_keywords
from bbranching.cli.post_optimal import ranking_differences
from bbranching.instances import Instance
from bbranching.instances.question import Question, degree_table
from bbranching.instances.support.exact import number_text, whole
from bbranching.instances.support.messages import counted, label_text, printable
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models.linear_program import Row

_NO_PARTS = ("no-packing", "constrained-infeasible")


def differences(certificate: Certificate, arguments: argparse.Namespace) -> list[str]:
    """Each way in which the certificate is about something else; one is enough of each kind."""
    name, point = printable(arguments.against), None
    rows: list[Row] = []
    if side_constraints.are_given(arguments):
        original, instance, arguments, rows = side_constraints.read(arguments, arguments.against)
    elif arguments.point is None:
        original = instance = load_instance(arguments, arguments.against)
    else:
        source = argparse.Namespace(**vars(arguments), file=arguments.against)
        instance, point = load_instance_and_point(source, arguments.point)
        original = instance
    for difference in _digraph(certificate, instance):
        return [f"the certificate is about another digraph than {name}: {difference}"]
    found = [*_limits(certificate, instance), *_question(certificate, instance, arguments)]
    found += side_constraints.differences(certificate, arguments, instance, rows)
    found += _solution(certificate, original, arguments)
    found += ranking_differences(certificate, arguments)
    is_even = certificate.equitable or certificate.claim == "no-cover"  # Any cover can be evened.
    if arguments.equitable and not is_even:
        found.append("it claims no equitable cover, but --equitable is given")
    if point is not None and len(certificate.point.numerators) != len(point):
        found.append("it is about no point, but --point is given")
    elif point is not None:
        found += _numbers(certificate.point, point, instance, "coordinate")
    return [f"the certificate answers another question: {difference}" for difference in found]


def scope(certificate: Certificate, arguments: argparse.Namespace) -> dict[str, Any]:
    """For a certificate with no differences: what was compared, and what it chose for itself."""
    claim, unasked = certificate.claim, {}
    k = len(certificate.degrees) or certificate.k
    is_most_or_fewest = claim in ("packing", "cover") and (certificate.witness or not k)
    is_plain = k is None or (k == 1 and claim not in ("cover", "no-cover", "decomposition"))
    is_any_packing = (claim == "packing" and certificate.value is None) or _is_any(certificate)
    is_settled = is_most_or_fewest or (is_plain and not is_any_packing)
    if arguments.k is None and arguments.degrees is None and not is_settled:
        unasked["k"] = f"it is about k = {number_text(k or 0)} alone; --k K compares that"
    if certificate.point.numerators and arguments.point is None:
        unasked["point"] = "it is about a point of its own; --point COLUMN compares that"
    if claim == "bounds" and certificate.dual:
        unasked["dual"] = "it is about a dual of its own; check --dual MINE tests yours"
    if _is_about_given_arcs(certificate) and arguments.solution is None:
        unasked["solution"] = (
            "it is a verdict on arcs of its own, and says nothing of the optimum or of whether "
            "there is one; --solution MINE compares them"
        )
    if is_any_packing or (claim in ("bounds", "constrained-bound") and not certificate.best):
        unasked["weight"] = "it proves no optimum" + (
            "; --minimize or --maximize asks for one" if is_any_packing else ", only bounds"
        )
    compared = ["digraph", "weights", "b", "matroids", "in-degrees", "sense", "forced", "forbidden"]
    compared.append("side constraints")
    asked = ("k", "point", "solution", "best", "sensitivity", "reachable", "equitable")
    compared += [key for key in asked if getattr(arguments, key) not in (None, False)]
    if arguments.sensitivity:
        unasked["ranges"] = "it proves whether the optimum is unique; --prove-range proves a range"
    return {"compared": compared, "not_compared": unasked}


def _is_about_given_arcs(certificate: Certificate) -> bool:
    if certificate.claim == "infeasible":
        return not rules_out_forced_arcs(certificate)
    is_verdict = certificate.claim in ("feasible", "constrained-feasible", "constrained-violation")
    return is_verdict and not _is_any(certificate)


def _is_any(certificate: Certificate) -> bool:
    """Whether it only shows that there is a solution under side constraints."""
    return certificate.claim == "constrained-feasible" and "better" not in certificate.document


def _solution(
    certificate: Certificate, instance: Instance, arguments: argparse.Namespace
) -> Iterator[str]:
    theirs = sorted(certificate.arcs + [arc for part in certificate.parts for arc in part.arcs])
    if arguments.solution is not None:
        if theirs != sorted(load_solution(arguments, arguments.solution, instance)):
            yield f"its arcs are not those in {printable(arguments.solution)}"
    elif certificate.claim == "infeasible" and set() < certificate.forced < set(theirs):
        yield (
            "it rules out more arcs than the forced ones, so it proves nothing about a question "
            "with those; if they are a solution of yours, give --solution MINE"
        )


def _first_difference(left: Sequence[Any], right: Sequence[Any]) -> list[int]:
    """The first position at which two lists of one length differ, if they do."""
    if left == right:
        return []
    return [next(i for i, (x, y) in enumerate(zip(left, right, strict=True)) if x != y)]


def _digraph(certificate: Certificate, instance: Instance) -> Iterator[str]:
    digraph = certificate.digraph
    if (digraph.n, digraph.m) != (instance.n, instance.m):
        yield f"it has {digraph.n} vertices and {digraph.m} arcs, not {instance.n} and {instance.m}"
        return
    for vertex in _first_difference(
        list(map(str, digraph.labels)), list(map(str, instance.labels))
    ):
        theirs = label_text(digraph.labels[vertex])
        yield f"its vertex {vertex} is {theirs}, not {instance.vertex_name(vertex)}"
    for ends, ours in ((digraph.tails, instance.tails), (digraph.heads, instance.heads)):
        for arc in _first_difference(ends, ours.tolist()):
            yield f"it has {digraph.arc_name(arc)}, not {instance.arc_name(arc)}"
    yield from _numbers(digraph.weights, instance.weights, instance, "weight")


def _numbers(theirs: Vector, ours: Rationals, instance: Instance, noun: str) -> Iterator[str]:
    scaled = [numerator * theirs.scale for numerator in ours.numerators.tolist()]
    for arc in _first_difference(theirs.over(theirs.scale * ours.scale), scaled):
        stated = number_text(Fraction(theirs.numerators[arc], theirs.scale))
        yield f"its {noun} of {instance.arc_name(arc)} is {stated}, not {number_text(ours[arc])}"


def _limits(certificate: Certificate, instance: Instance) -> Iterator[str]:
    digraph = certificate.digraph
    for vertex in _first_difference(digraph.b, instance.b.tolist()):
        yield (
            f"its b at vertex {instance.vertex_name(vertex)} is {number_text(digraph.b[vertex])}, "
            f"but --b and --b-file make it {instance.b[vertex]}"
        )
    ours = instance_json(instance) if instance.has_matroids else {}
    same_groups = _classes(digraph.groups) == _classes(ours.get("groups"))
    if not same_groups or digraph.matroid_entries != ours.get("matroids", []):
        yield "its matroids are not those that --group or --matroid-file give"


def _classes(groups: list[int | None] | None) -> list[int]:
    """The groups, whatever their numbers: for each arc, the first of its group."""
    first: dict[int, int] = {}
    return [
        arc if group is None else first.setdefault(group, arc)
        for arc, group in enumerate(groups or [])
    ]


def _question(
    certificate: Certificate, instance: Instance, arguments: argparse.Namespace
) -> Iterator[str]:
    claim, keywords = certificate.claim, degree_keywords(arguments, instance)
    table = degree_table(instance, None, keywords["roots"], keywords["degrees"])
    narrowed = Question()
    if arguments.reachable:
        narrowed = full_question(instance, reachable=True, **question_keywords(arguments, instance))
        table = narrowed.degrees
    if certificate.unreached != set(narrowed.unreached.tolist()):
        count = counted(len(certificate.unreached), "vertex", "vertices")
        leaving = f"leaves out {len(narrowed.unreached)}" if arguments.reachable else "is not given"
        yield f"it leaves out {count} as unreached, but --reachable {leaving}"
        return
    wanted = [] if table is None else table.tolist()
    if len(wanted) == 1 and (arguments.root or arguments.k):
        wanted *= max(len(certificate.degrees), 1)
    if wanted != certificate.degrees:
        yield "its exact in-degrees are not those that --root or --degrees give"
    elif claim in _NO_PARTS and arguments.root and arguments.k is None and len(wanted) > 1:
        yield f"it rules out {len(wanted)} parts, not one; say so with --k"
    k = len(certificate.degrees) or certificate.k
    if arguments.k is not None and k != whole(arguments.k, "k", 0):
        yield f"its k is {'not stated' if k is None else number_text(k)}, not {arguments.k}"

    # These hold whatever is optimised.
    is_no = claim in (*_NO_PARTS, "infeasible", "constrained-violation")
    has_sense = certificate.value is not None or claim in ("bounds", "ranking", "constrained-bound")
    has_sense &= not _is_any(certificate)
    if has_sense and (certificate.sense == "min") != arguments.minimize:
        yield f"its sense is {certificate.sense}, but --minimize is {_state(arguments.minimize)}"
    elif not has_sense and not is_no and (arguments.minimize or arguments.maximize):
        yield "it proves nothing about weights, but a best weight is asked for"
    if certificate.spanning != arguments.spanning and not (is_no or certificate.degrees):
        kind = "spanning" if certificate.spanning else "not spanning"
        yield f"it is {kind}, but --spanning is {_state(arguments.spanning)}"
    for option, arcs in (("forced", certificate.forced), ("forbidden", certificate.forbidden)):
        given = instance.arc_indices(named_arcs(getattr(arguments, option), instance), option)
        if arcs != {*given.tolist(), *getattr(narrowed, option).tolist()}:
            yield f"its {option} arcs are not those that --{option} gives"


def _state(flag: bool) -> str:
    return "given" if flag else "not given"
