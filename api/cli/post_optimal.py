"""The options of ``solve`` that ask for more than one optimum, for ``solve`` and ``verify``."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from bbranching.calls.solve import full_question
from bbranching.certificates.standalone.claims import rules_out_forced_arcs
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.values import number
from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document, save
from bbranching.cli.answers import with_dual
from bbranching.cli.options import named_arcs
from bbranching.cli.report import Report, report
from bbranching.instances import InputError, Instance, Undecided
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import counted, printable

if TYPE_CHECKING:
    from bbranching.calls.ranked import Ranking
    from bbranching.calls.sensitivity import Sensitivity


_LISTED_PROOFS = 12
_MOST_TIES, _MOST_ARCS_IN_TIES = 100_000, 10_000_000
_YES_OR_NO = ("header", "comments", "zeros", "totals")
_NOT_FOR_VERIFY = (
    *("command", "run", "file", "output", "json", "time_limit"),
    *("prove_range", "show_dual", "dual_to", "method", "subsets"),
)


def add_options(group: Any) -> None:
    """Extend the group of ``add_question_options``."""
    group.add_argument("--single-child", action="store_true", help="just one arc leaves the root")
    group.add_argument(
        "--reachable", action="store_true", help="leave out the vertices that no root reaches"
    )
    group.add_argument("--best", metavar="K|ties", help="the K best solutions, or all the optima")
    group.add_argument(
        "--sensitivity",
        action="store_true",
        help="whether the optimum is unique, and how far each weight can move",
    )


def require_one_question(arguments: argparse.Namespace) -> None:
    from bbranching.calls.ranked import how_many

    if arguments.best is not None:
        how_many(arguments.best)
        if arguments.sensitivity:
            raise InputError(
                "--sensitivity is about one optimum and --best about several solutions; "
                "ask for them in separate runs"
            )


def unreached_data(result: Any) -> dict[str, Any]:
    return {"unreached": list(map(str, result.unreached))}


def ranking_report(arguments: argparse.Namespace, instance: Instance, **question: Any) -> Report:
    from bbranching.calls.ranked import TIES, how_many, ranked

    ranking = ranked(instance, arguments.best, **question)
    seeks_ties = how_many(arguments.best) == TIES
    for solution in ranking:
        most = min(_MOST_TIES, _MOST_ARCS_IN_TIES // max(len(solution.arcs), 1) + 1)
        if seeks_ties and solution.rank > most:  # Their number can be exponential.
            raise Undecided(
                f"there are over {most} optima, too many to list; --best K lists any K of them, "
                "and --sensitivity says which arcs they use"
            )
    solutions, document = ranking.solutions, ranking.certificate
    statement = require_valid(document, instance).statement
    data = document["solutions"][0] | {key: document[key] for key in ("solutions", "others")}
    data |= unreached_data(ranking) if arguments.reachable else {}
    text = f"Proved: {statement}.\n\n{ranking!r}"
    if len(solutions) > text.count("\nSolution "):
        text += "; --json and -o give them all"
    return report(arguments, instance, document, statement, text, lambda: _table(ranking), **data)


def _table(ranking: Ranking) -> str:
    columns: dict[str, list[str]] = {"solution": [], "total": []}
    for solution in ranking.solutions:
        columns["solution"] += [str(solution.rank)] * len(solution.arcs)
        columns["total"] += [number_text(solution.value)] * len(solution.arcs)
    arcs = np.concatenate([solution.arcs for solution in ranking.solutions])
    return arc_table(ranking.instance, arcs, columns)


def sensitivity_report(
    arguments: argparse.Namespace, instance: Instance, **question: Any
) -> Report:
    from bbranching.calls.sensitivity import sensitivity

    asked = _arcs_to_prove(arguments, instance)
    result = sensitivity(instance, **question)
    document = result.certificate
    statement = require_valid(document, instance).statement
    uniqueness = "the optimum is unique" if result.unique else "the optimum is not unique"
    lines = [f"Proved: {statement}. So {uniqueness}.", "", repr(result), ""]
    for count, arc in enumerate(asked):
        proof = result.range_certificate(arc)
        lines += [f"Proved: {result.range_text(arc)}."] * (count < _LISTED_PROOFS)
    if len(asked) > _LISTED_PROOFS:
        lines.append(f"Proved: the ranges of {len(asked) - _LISTED_PROOFS} more arcs.")
    if len(asked) < instance.m:
        lines.append(
            f"The {'other ' * bool(asked)}ranges"
            + ", and which arcs are in which optima," * (not result.unique)
            + " are computed exactly, but the checker has not seen them; --prove-range ARCS "
            "has it verify them."
        )
    data = {
        "value": number_text(result.value),
        "arcs": result.arcs.tolist(),
        "unique": result.unique,
        "second": None if result.second is None else result.second.tolist(),
        **{key: getattr(result, key).tolist() for key in ("in_every", "in_some", "in_none")},
        "ranges": [list(map(_text, ends)) for ends in result.ranges] if arguments.json else None,
        "verified_ranges": asked,
    } | (unreached_data(result) if arguments.reachable else {})
    if asked and _writes_certificate(arguments):
        save(proof, arguments.output)
        lines.append(
            f"\nThe range follows from the optimum and {printable(arguments.output)}, which proves "
            f"that {require_valid(proof, instance).statement}. To check that:"
        )
        lines.append(f"  {_verify_command(arguments, result, asked[0], proof, question)}")
        arguments = argparse.Namespace(**vars(arguments) | {"output": None})
    text = "\n".join(lines).rstrip()
    plain = report(
        arguments, instance, document, statement, text, lambda: _ranges(result, asked), **data
    )
    return with_dual(arguments, result.solution, plain)


def _verify_command(
    arguments: argparse.Namespace,
    result: Sensitivity,
    arc: int,
    proof: Document,
    question: dict[str, Any],
) -> str:
    """A range's certificate answers a question of its own: with the arc forced, or forbidden."""
    words = ["bbranching", "verify", arguments.output]
    given = {key: value for key, value in vars(arguments).items() if key not in _NOT_FOR_VERIFY}
    if proof["claim"] != "ranking":  # Or else the question itself settles the arc.
        option = "forbidden" if arc in result.arcs else "forced"
        given |= {"sensitivity": False, option: [*(given[option] or ()), str(arc)]}
        keywords: dict[str, Any] = question | {option: [*question[option], arc]}
        asked = full_question(result.instance, **keywords)
        if asked.unreached.tolist() != proof.get("unreached", []):  # No options ask for that.
            return shlex.join(words)
    words += _option("against", arguments.file)
    if (is_undirected := given.pop("undirected")) is not None:
        words.append("--undirected" if is_undirected else "--directed")
    for key, value in given.items():
        if key in _YES_OR_NO and value is not None:
            value = "yes" if value else "no"
        for one in value if isinstance(value, list) else [value] * (value not in (None, False)):
            words += _option(key, one)
    return printable(shlex.join(words))


def _option(key: str, value: str | bool) -> list[str]:
    flag = f"--{key.replace('_', '-')}"
    if isinstance(value, bool):
        return [flag]
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _writes_certificate(arguments: argparse.Namespace) -> bool:
    return bool(arguments.output) and not arguments.output.lower().endswith(".csv")


def _arcs_to_prove(arguments: argparse.Namespace, instance: Instance) -> list[int]:
    if arguments.prove_range == ["all"]:
        arcs = list(range(instance.m))
    else:
        names = named_arcs(arguments.prove_range, instance)
        arcs = sorted(set(instance.arc_indices(names, "--prove-range").tolist()))
    if len(arcs) > 1 and _writes_certificate(arguments):
        raise InputError(
            f"each range has its own certificate, and -o writes one, not {len(arcs)}; "
            "give --prove-range one arc, or leave out -o"
        )
    return arcs


def _text(end: Number | None) -> str | None:
    return None if end is None else number_text(end)


def _ranges(result: Sensitivity, proved: list[int]) -> str:
    """Every arc, the most fragile first. A blank cell is no limit."""
    every = np.arange(result.instance.m)
    arcs = np.concatenate([result.fragile, np.setdiff1d(every, result.fragile)])
    optima = np.full(len(every), "none", dtype=object)
    optima[result.in_every], optima[result.in_some] = "every", "some"
    columns = {
        "chosen": np.where(np.isin(arcs, result.arcs), "1", "0").tolist(),
        "optima": optima[arcs].tolist(),
        "low": [_text(result.ranges[arc][0]) or "" for arc in arcs],
        "high": [_text(result.ranges[arc][1]) or "" for arc in arcs],
        "margin": [_text(result.margins[arc]) or "" for arc in arcs],
        "verified": np.where(np.isin(arcs, proved), "1", "0").tolist(),
    }
    return arc_table(result.instance, arcs, columns)


def has_no_solution(certificate: Certificate) -> bool:
    """Whether a valid certificate proves that its question has no solution at all."""
    if certificate.claim == "infeasible":
        return rules_out_forced_arcs(certificate)
    return certificate.claim in ("no-packing", "constrained-infeasible")


def ranking_differences(certificate: Certificate, arguments: argparse.Namespace) -> Iterator[str]:
    """How a valid certificate fails to answer these options, or their absence."""
    from bbranching.calls.ranked import TIES, how_many

    require_one_question(arguments)
    best = None if arguments.best is None else how_many(arguments.best)
    option = "--sensitivity" if arguments.sensitivity else best and f"--best {best}"
    # Where there is no solution at all, none has a single child and there is nothing to rank.
    is_infeasible = len(certificate.degrees) <= 1 and has_no_solution(certificate)
    if arguments.single_child and not ("side" in certificate.document or is_infeasible):
        yield "it allows the root any number of children, but --single-child is given"
    if certificate.claim != "ranking":
        if option and not is_infeasible:
            cure = "; for the proof of a range, give the options that solve printed with it"
            yield f"it is no ranking, but {option} is given{cure * arguments.sensitivity}"
        return
    others, listed = certificate.document["others"], certificate.document["solutions"]
    count, are_tied = len(listed), len({number(each["value"], "value") for each in listed}) == 1
    if arguments.sensitivity:
        answers = are_tied and (count > 1 or others != "no-better")
    elif best == TIES:
        answers = are_tied and others != "no-better"
    else:
        answers = isinstance(best, int) and (count == best or (count < best and others == "none"))
    if not answers:
        fitting = f"it ranks {counted(count, 'solution')}, which answers --best {count}"
        yield f"{fitting}, {f'not {option}' if option else 'but that is not given'}"
