"""``verify --against``: whether a valid certificate answers the question that the user has.

The claim says which commands can have made it, and one of them must take all the options given.
Those are then read as that command reads them, and compared with the certificate's keys.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from bbranching.calls.solve import full_question
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.side_constraints import Model
from bbranching.certificates.writer import instance_json
from bbranching.cli import answers, side_constraints
from bbranching.cli.compare_answers import (
    Match,
    different_numbers,
    first_difference,
    is_wrong_part,
    match_answer,
    match_point,
)
from bbranching.cli.inputs import load_instance, load_instance_and_point
from bbranching.cli.options import degree_keywords, named_arcs, question_keywords
from bbranching.cli.post_optimal import has_no_solution, ranking_differences
from bbranching.instances import Instance
from bbranching.instances.question import Question, degree_table
from bbranching.instances.support.exact import Number, number_text, ratio, whole
from bbranching.instances.support.messages import counted, label_text, printable
from bbranching.lp_models.linear_program import Row

_Item = TypeVar("_Item")

_DEGREES = "root degrees minimize maximize at_most at_least out_degree out_degree_file"
_ONE = f"{_DEGREES} spanning forced forbidden tour"
_ANSWER = "solution dual model tolerance"
_OPTIONS = {
    "solve": f"{_ONE} single_child reachable best sensitivity".split(),
    "check": f"{_ONE} {_ANSWER}".split(),
    "pack": f"{_DEGREES} k {_ANSWER}".split(),
    "cover": ["k", "equitable"],
    "decompose": ["k", "point", "tolerance"],
}
"""Those of each command that state its question."""


def compare(
    certificate: Certificate, arguments: argparse.Namespace
) -> tuple[list[str], dict[str, Any]]:
    """Each way in which the certificate is about something else, or if there is none, the report's
    keys: the command that it answers, what was compared, and what it chose for itself."""
    commands = _commands(certificate)
    command = min(commands, key=lambda name: len(_foreign(certificate, arguments, name)))
    if foreign := _foreign(certificate, arguments, command):
        flags = ", ".join(f"--{key.replace('_', '-')}" for key in foreign)
        return _another([f"that of `{command}`, which takes no {flags}"]), {}
    arguments = argparse.Namespace(**vars(arguments) | {"file": arguments.against})
    arguments.command, point, stated = command, None, None
    has_answer = command != "decompose" and answers.has_answer(arguments)
    if side_constraints.are_given(arguments):
        stated = side_constraints.read(arguments)
        instance, arguments = stated.posed, stated.arguments
    elif arguments.point is None:
        instance = load_instance(arguments)
    else:
        instance, point = load_instance_and_point(arguments, arguments.point)
    for difference in _digraph(certificate, instance):
        name = printable(arguments.against)
        return [f"the certificate is about another digraph than {name}: {difference}"], {}

    narrowed = Question()
    if arguments.reachable or arguments.single_child:
        keywords = {key: getattr(arguments, key) for key in ("reachable", "single_child")}
        narrowed = full_question(instance, **keywords, **question_keywords(arguments, instance))
    rows = stated.rows if stated else []
    if narrowed.single_child is not None and "side" in certificate.document:
        rows = [*rows, side_constraints.one_child(instance, narrowed.single_child)]
    found = [
        *_limits(certificate, instance),
        *_question(certificate, instance, arguments, narrowed),
    ]
    found += _side(certificate, arguments, rows)
    found += ranking_differences(certificate, arguments)
    is_even = certificate.equitable or certificate.claim == "no-cover"  # Any cover can be evened.
    if arguments.equitable and not is_even:
        found.append("it claims no equitable cover, but --equitable is given")
    match = Match([], [])
    if point is not None:
        match = match_point(certificate, instance, point, arguments)
    elif has_answer and not found and not has_no_solution(certificate):
        match = match_answer(certificate, instance, arguments, stated)
    elif not has_answer and _rules_out_more(certificate):
        found.append(
            "it rules out more arcs than the forced ones, so it proves nothing about a question "
            "with those; if they are a solution of yours, give --solution MINE"
        )
    found += match.differences
    is_limited = stated or any(_limits(certificate, instance))
    if found and has_answer and not is_limited and is_wrong_part(certificate, instance, arguments):
        arguments.command, found, match = "pack", [], Match([], ["solution"])
    return _another(found), {} if found else _scope(certificate, arguments, match)


def _another(differences: list[str]) -> list[str]:
    return [f"the certificate answers another question: {one}" for one in differences]


def _commands(certificate: Certificate) -> list[str]:
    """Those whose questions it can answer, the likeliest first."""
    claim, k = certificate.claim, len(certificate.degrees)
    if claim in ("cover", "no-cover"):
        return ["cover"]
    if claim in ("decomposition", "combination", "outside"):
        return ["decompose"]
    if claim == "ranking":
        return ["solve"]
    if k > 1 or (claim == "packing" and certificate.value is None):
        return ["pack"]
    if claim == "bounds" or _is_about_given_arcs(certificate):
        return ["check", *["pack"] * k]
    is_packed = k and (_is_any(certificate) or (claim == "packing" and certificate.witness))
    return ["pack", "solve", "check"] if is_packed else ["solve", "check", *["pack"] * k]


def _foreign(certificate: Certificate, arguments: argparse.Namespace, command: str) -> list[str]:
    """The options that the command does not take. A certificate that was made in Python or by
    another program may have a question that needs more."""
    own = {*_OPTIONS[command], *certificate.document.keys() & {"forced", "forbidden"}}
    own.update(["reachable"] * bool(certificate.unreached))
    others = dict.fromkeys(key for keys in _OPTIONS.values() for key in keys if key not in own)
    return [key for key in others if getattr(arguments, key) not in (None, False)]


def _scope(certificate: Certificate, arguments: argparse.Namespace, match: Match) -> dict[str, Any]:
    claim, command, unasked = certificate.claim, arguments.command, {}
    k = len(certificate.degrees) or certificate.k
    is_most_or_fewest = claim in ("packing", "cover") and (certificate.witness or not k)
    is_plain = k is None or (k == 1 and claim not in ("cover", "no-cover", "decomposition"))
    is_any_packing = (claim == "packing" and certificate.value is None) or _is_any(certificate)
    is_settled = is_most_or_fewest or (is_plain and not is_any_packing)
    if arguments.k is None and arguments.degrees is None and not is_settled:
        unasked["k"] = f"it is about k = {number_text(k or 0)} alone; --k K compares that"
    if certificate.point.numerators and not {"point", "solution"} & {*match.compared}:
        option = "--point COLUMN" if command == "decompose" else "--solution MINE"
        unasked["point"] = f"it is about a point of its own; {option} compares that"
    if claim == "bounds" and certificate.dual and "dual" not in match.compared:
        unasked["dual"] = "it is about a dual of its own; --dual MINE compares that"
    if _is_about_given_arcs(certificate) and "solution" not in match.compared:
        unasked["solution"] = (
            "it is a verdict on arcs of its own, and says nothing of the optimum or of whether "
            "there is one; --solution MINE compares them"
        )
    if is_any_packing or (claim in ("bounds", "constrained-bound") and not certificate.best):
        unasked["weight"] = "it proves no optimum" + (
            "; --minimize or --maximize asks for one" if is_any_packing else ", only bounds"
        )
    if arguments.sensitivity and claim == "ranking":
        unasked["ranges"] = "it proves whether the optimum is unique; --prove-range proves a range"
    takes = _OPTIONS[command]
    compared = {
        **dict.fromkeys(["digraph", "weights", "b", "matroids"], True),
        "in-degrees": "root" in takes,
        "sense": _has_sense(certificate),
        "spanning": "spanning" in takes and _has_size(certificate),
        **{key: key in takes or key in certificate.document for key in ("forced", "forbidden")},
        "side constraints": "at_most" in takes,
        "single child": arguments.single_child and "side" in certificate.document,
        "k": arguments.k is not None,
        **{key: getattr(arguments, key) and claim == "ranking" for key in ("best", "sensitivity")},
        "reachable": arguments.reachable,
        "equitable": arguments.equitable and claim == "cover",
        **dict.fromkeys(match.compared, True),
    }
    keys = {"command": command, "compared": [key for key, was in compared.items() if was]}
    moved = {"moved": number_text(match.moved)} if match.moved else {}
    return keys | {"not_compared": unasked} | moved


def _is_about_given_arcs(certificate: Certificate) -> bool:
    verdicts = ("feasible", "infeasible", "constrained-feasible", "constrained-violation")
    is_general = has_no_solution(certificate) or _is_any(certificate)
    return certificate.claim in verdicts and not is_general


def _is_any(certificate: Certificate) -> bool:
    """Whether it only shows that there is a solution under side constraints."""
    return certificate.claim == "constrained-feasible" and "better" not in certificate.document


def _rules_out_more(certificate: Certificate) -> bool:
    return certificate.claim == "infeasible" and set() < certificate.forced < {*certificate.arcs}


def _is_no(certificate: Certificate) -> bool:
    """These hold whatever is optimised."""
    return has_no_solution(certificate) or certificate.claim in (
        "infeasible",
        "constrained-violation",
    )


def _has_sense(certificate: Certificate) -> bool:
    is_bound = certificate.claim in ("bounds", "ranking", "constrained-bound")
    return (certificate.value is not None or is_bound) and not _is_any(certificate)


def _has_size(certificate: Certificate) -> bool:
    """Whether it matters to the claim if the most arcs are sought."""
    is_only_outside = certificate.witness and not (certificate.best or certificate.dual)
    return not (_is_no(certificate) or certificate.degrees or is_only_outside)


def _digraph(certificate: Certificate, instance: Instance) -> Iterator[str]:
    digraph = certificate.digraph
    if (digraph.n, digraph.m) != (instance.n, instance.m):
        yield f"it has {digraph.n} vertices and {digraph.m} arcs, not {instance.n} and {instance.m}"
        return
    for vertex in first_difference(list(map(str, digraph.labels)), list(map(str, instance.labels))):
        theirs = label_text(digraph.labels[vertex])
        yield f"its vertex {vertex} is {theirs}, not {instance.vertex_name(vertex)}"
    for ends, ours in ((digraph.tails, instance.tails), (digraph.heads, instance.heads)):
        for arc in first_difference(ends, ours.tolist()):
            yield f"it has {digraph.arc_name(arc)}, not {instance.arc_name(arc)}"
    yield from different_numbers(digraph.weights, instance.weights, instance, "weight")


def _limits(certificate: Certificate, instance: Instance) -> Iterator[str]:
    digraph = certificate.digraph
    for vertex in first_difference(digraph.b, instance.b.tolist()):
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
    certificate: Certificate, instance: Instance, arguments: argparse.Namespace, narrowed: Question
) -> Iterator[str]:
    """``narrowed`` is the question with what ``--reachable`` adds, if that is given."""
    keywords = degree_keywords(arguments, instance)
    table = degree_table(instance, None, keywords["roots"], keywords["degrees"])
    if arguments.reachable:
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
    elif (
        has_no_solution(certificate) and arguments.root and arguments.k is None and len(wanted) > 1
    ):
        yield f"it rules out {len(wanted)} parts, not one; say so with --k"
    k = len(certificate.degrees) or certificate.k
    if arguments.k is not None and k != whole(arguments.k, "k", 0):
        yield f"its k is {'not stated' if k is None else number_text(k)}, not {arguments.k}"

    is_no, has_sense = _is_no(certificate), _has_sense(certificate)
    if has_sense and (certificate.sense == "min") != arguments.minimize:
        yield f"its sense is {certificate.sense}, but --minimize is {_state(arguments.minimize)}"
    elif not has_sense and not is_no and (arguments.minimize or arguments.maximize):
        yield "it proves nothing about weights, but a best weight is asked for"
    if certificate.spanning != arguments.spanning and _has_size(certificate):
        kind = "spanning" if certificate.spanning else "not spanning"
        yield f"it is {kind}, but --spanning is {_state(arguments.spanning)}"
    for option, arcs in (("forced", certificate.forced), ("forbidden", certificate.forbidden)):
        given = instance.arc_indices(named_arcs(getattr(arguments, option), instance), option)
        if arcs != {*given.tolist(), *getattr(narrowed, option).tolist()}:
            yield f"its {option} arcs are not those that --{option} gives"


def _side(
    certificate: Certificate, arguments: argparse.Namespace, rows: list[Row]
) -> Iterator[str]:
    """How its side constraints differ from these, in any order."""
    are_given = side_constraints.are_given(arguments)
    if "side" not in certificate.document:
        if are_given:
            yield "it has no side constraints, but the options give some"
        return
    if not (are_given or rows):
        yield "it has side constraints, but no option gives any"
        return
    model = Model(certificate)
    if not model.is_plain:
        yield "it has variables of its own, fractional arcs or a constant, which no option gives"
    theirs = [(_terms(x.columns, *x.coefficients), x.relation, x.right) for x in model.constraints]
    ours = [(frozenset(row.terms.items()), row.relation, row.right) for row in rows]
    for row in _unmatched(rows, ours, theirs):
        limit = f"{row.relation} {number_text(row.right)}"
        yield f"it lacks the side constraint on {printable(row.name)} ({limit}) of the options"
    for constraint in _unmatched(model.constraints, theirs, ours):
        yield f"its {constraint.name} is none of those that the options give"


def _unmatched(items: list[_Item], keys: Sequence[object], others: Sequence[object]) -> list[_Item]:
    """The first whose key is not among the others, if there is one."""
    known = set(others)
    return [item for item, key in zip(items, keys, strict=True) if key not in known][:1]


def _terms(columns: list[int], numerators: list[int], scale: int) -> frozenset[tuple[int, Number]]:
    return frozenset((j, ratio(x, scale)) for j, x in zip(columns, numerators, strict=True) if x)


def _state(flag: bool) -> str:
    return "given" if flag else "not given"
