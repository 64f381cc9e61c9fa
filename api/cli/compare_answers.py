"""``verify --against``: whether a certificate is about the user's own point, arcs and dual.

It is if it holds them as written. Otherwise the command is run on them, since it may round or move
a point under the tolerance and repairs a dual, and the certificate must hold what comes of that.
"""

import argparse
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bbranching.calls.decompose import decompose
from bbranching.certificates.standalone.schema import Certificate, Dual, parse
from bbranching.certificates.standalone.set_families import members
from bbranching.certificates.standalone.values import Vector
from bbranching.cli import answers, options, side_constraints
from bbranching.cli.inputs import reading_options
from bbranching.combinatorial.separation.tolerance import distance
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Rationals, integer_array


class Match(NamedTuple):
    """``moved`` is the largest change that the tolerance made to a coordinate."""

    differences: list[str]
    compared: list[str]
    moved: Number = 0


def first_difference(left: Sequence[Any], right: Sequence[Any]) -> list[int]:
    """The first position at which two lists of one length differ, if they do."""
    if left == right:
        return []
    return [next(i for i, (x, y) in enumerate(zip(left, right, strict=True)) if x != y)]


def different_numbers(
    theirs: Vector, ours: Rationals, instance: Instance, noun: str
) -> Iterator[str]:
    scaled = [numerator * theirs.scale for numerator in ours.numerators.tolist()]
    for arc in first_difference(theirs.over(theirs.scale * ours.scale), scaled):
        stated = number_text(Fraction(theirs.numerators[arc], theirs.scale))
        yield f"its {noun} of {instance.arc_name(arc)} is {stated}, not {number_text(ours[arc])}"


def match_point(
    certificate: Certificate, instance: Instance, point: Rationals, arguments: argparse.Namespace
) -> Match:
    """For ``decompose``."""
    found = list(different_numbers(certificate.point, point, instance, "coordinate"))
    if found and arguments.tolerance is not None:
        k = certificate.k if certificate.claim == "decomposition" else arguments.k
        try:
            document = decompose(instance, point, k, tolerance=arguments.tolerance).certificate
        except Infeasible as no:
            document = no.certificate
        if not distance(theirs := _point(certificate), _point(parse(document))):
            return Match([], ["point"], distance(theirs, point))
    return Match(found, ["point"])


def match_answer(
    certificate: Certificate,
    instance: Instance,
    arguments: argparse.Namespace,
    stated: side_constraints.Stated | None,
) -> Match:
    """For ``check`` and ``pack``, once the question is seen to be the certificate's."""
    from bbranching.answers.given import gather
    from bbranching.calls.check import problem_of
    from bbranching.calls.check_solution import Judgement
    from bbranching.cli.side_solutions import chosen, tolerance_of

    theirs, found = _point(certificate), []
    mismatch = f"its arcs are not those in {printable(arguments.solution)}"
    if stated:
        if arguments.command == "pack":
            return Match(["with side constraints, `pack` takes no --solution"], [])
        mine = chosen(arguments, stated.instance, side_constraints.one_problem(stated))
        return Match([mismatch] * (mine.arcs != sorted(certificate.arcs)), ["solution"], mine.moved)
    keywords = {"degrees": certificate.degrees, "minimize": arguments.minimize}
    if not (is_packing := arguments.command == "pack"):
        keywords = options.question_keywords(arguments, instance)
        keywords["reachable"] = arguments.reachable
    problem = problem_of(instance, is_packing, **keywords)
    files = arguments.solution, None, arguments.dual, arguments.model
    given = gather(problem, *files, reading_options(arguments))
    has_point = given.point is not None and arguments.solution is not None
    is_pointless = certificate.claim == "bounds" and certificate.value is None
    moved = distance(theirs, given.point) if has_point and given.point is not None else 0
    judged = None
    if moved or given.parts or given.dual:
        try:
            judged = parse(Judgement(problem, given, tolerance_of(arguments)).certificate)
        except Infeasible as no:
            return Match([f"it is no proof that {no}"], [])
    is_other = (moved or given.parts) and judged and distance(theirs, _point(judged))
    if has_point and (is_pointless or is_other):
        found.append(mismatch)
    has_dual = bool(given.dual and judged and _is_same(certificate.dual, judged.dual))
    if (arguments.dual is not None or not has_point) and not has_dual:
        found.append(f"its dual is not that in {printable(arguments.dual or arguments.solution)}")
    return Match(found, ["solution"] * has_point + ["dual"] * has_dual, moved)


def is_wrong_part(
    certificate: Certificate, instance: Instance, arguments: argparse.Namespace
) -> bool:
    """Whether it is what ``pack`` makes of a packing with a part that is no solution."""
    is_rooted = certificate.claim == "infeasible" and certificate.degrees
    is_of_one = arguments.forced or arguments.forbidden or arguments.spanning
    if not is_rooted or is_of_one or not (arguments.root or arguments.degrees):
        return False
    if arguments.model or not os.path.isfile(arguments.solution or ""):  # It is read once more.
        return False
    asked = argparse.Namespace(**vars(arguments) | {"command": "pack"})
    keywords = options.degree_keywords(arguments, instance) | {"k": arguments.k}
    asked.maximize = not asked.minimize
    try:
        ours = answers.judgement(asked, instance, maximize=asked.maximize, **keywords)
    except (InputError, Infeasible):  # As an answer for one b-branching, it may yet be read.
        return False
    keys = ("claim", "degrees", "arcs", "forced", "forbidden")
    return all(ours.certificate.get(key) == certificate.document.get(key) for key in keys)


def _point(certificate: Certificate) -> Rationals:
    """Its point, or else how often it uses each arc."""
    if certificate.point.numerators:
        return Rationals(integer_array(certificate.point.numerators), certificate.point.scale)
    arcs = certificate.arcs + [x for part in certificate.parts if part.amount for x in part.arcs]
    return Rationals(np.bincount(np.array(arcs, dtype=int), minlength=certificate.digraph.m))


def _is_same(left: Dual | None, right: Dual | None) -> bool:
    return bool(left and right and (left == right or _variables(left) == _variables(right)))


def _variables(dual: Dual) -> dict[object, Fraction]:
    """Those that are not 0, in whatever order and form they were written."""
    sets = [frozenset(members(dual.sets, i)) for i in range(len(dual.sets))]
    flats = [
        frozenset(arc for layer in chain.layers[: i + 1] for arc in layer)
        for chain in dual.chains
        for i in range(len(chain.layers))
    ]
    groups: list[tuple[str, Sequence[object], Vector]] = [
        ("vertex", range(len(dual.vertex_prices.numerators)), dual.vertex_prices),
        ("set", sets, dual.set_prices),
        ("arc", dual.arcs, dual.arc_prices),
        ("flat", flats, dual.flat_prices),
    ]
    totals: dict[object, Fraction] = defaultdict(Fraction)
    totals["shift"] += dual.shift or 0
    for kind, keys, (numerators, scale) in groups:
        for key, numerator in zip(keys, numerators, strict=True):
            totals[kind, key] += Fraction(numerator, scale)
    return {key: total for key, total in totals.items() if total}
