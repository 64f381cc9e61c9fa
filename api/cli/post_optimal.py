"""The options of ``solve`` that ask for more than one optimum, for ``solve`` and ``verify``."""

from __future__ import annotations

import argparse
import dataclasses
import shlex
from typing import TYPE_CHECKING, Any

from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document, save
from bbranching.cli.answers import with_dual
from bbranching.cli.inputs import named_arcs
from bbranching.cli.report import Report, answer, cause_of_stop
from bbranching.instances import InputError, Instance
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import without_time_limit
from bbranching.lp_models.problem import Problem

if TYPE_CHECKING:
    from bbranching.calls.sensitivity import Sensitivity


_LISTED_PROOFS = 12
_YES_OR_NO = ("header", "comments", "zeros", "totals")
_NOT_FOR_VERIFY = (
    *("command", "run", "file", "output", "outputs", "json", "time_limit"),
    *("prove_range", "show_dual", "dual_to", "method", "subsets"),
)


def add_ranking_options(group: Any) -> None:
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


def ranking_report(arguments: argparse.Namespace, problem: Problem) -> Report:
    from bbranching.calls.ranked import ranked

    ranking = ranked(problem, arguments.best)
    is_whole = ranking._prove_in_time()
    lines = [f"Proved: {ranking.statement}.", "", repr(ranking)]
    if not is_whole:
        lines.insert(0, f"{cause_of_stop()} These are the solutions so far.")
    if lines[-1].endswith(" more"):
        lines[-1] += "; --json and -o give them all"
    found = without_time_limit(answer, arguments, ranking, text="\n".join(lines))
    return dataclasses.replace(found, status=0 if is_whole else 3)


def sensitivity_report(arguments: argparse.Namespace, problem: Problem) -> Report:
    from bbranching.calls.sensitivity import sensitivity

    instance = problem.instance
    files = [path for path in arguments.outputs if not path.lower().endswith(".csv")]
    asked = _arcs_to_prove(arguments, instance, bool(files))
    result = sensitivity(problem)
    uniqueness = "the optimum is unique" if result.unique else "the optimum is not unique"
    lines = [f"Proved: {result.statement}. So {uniqueness}.", "", repr(result), ""]
    for arc in asked:
        proof = result.range_certificate(arc)
    lines += [f"Proved: {result.range_text(arc)}." for arc in asked[:_LISTED_PROOFS]]
    if len(asked) > _LISTED_PROOFS:
        lines.append(f"Proved: the ranges of {len(asked) - _LISTED_PROOFS} more arcs.")
    if len(asked) < instance.m:
        ranges = "The other ranges" if asked else "The ranges"
        if not result.unique:
            ranges += ", and which arcs are in which optima,"
        lines.append(
            f"{ranges} are computed exactly, but are not in this certificate; --prove-range ARCS "
            "has the checker verify them."
        )
    for path in files if asked else ():
        save(proof, path)
        lines.append(
            f"\nThe range follows from the optimum and {printable(path)}, which proves "
            f"that {require_valid(proof, instance).statement}. To check that:"
        )
        lines.append(f"  {_verify_command(arguments, path, result, asked[0], proof)}")
    if asked:
        tables = [path for path in arguments.outputs if path not in files]
        arguments = argparse.Namespace(**vars(arguments) | {"outputs": tables})
    plain = answer(arguments, result, text="\n".join(lines).rstrip())
    return with_dual(arguments, result.solution, plain)


def _verify_command(
    arguments: argparse.Namespace, path: str, result: Sensitivity, arc: int, proof: Document
) -> str:
    """A range's certificate answers a question of its own: with the arc forced, or forbidden."""
    words = ["bbranching", "verify", path]
    given = {key: value for key, value in vars(arguments).items() if key not in _NOT_FOR_VERIFY}
    if proof["claim"] != "ranking":  # Or else the question itself settles the arc.
        option = "forbidden" if arc in result.arcs else "forced"
        given |= {"sensitivity": False, option: [*(given[option] or ()), str(arc)]}
        keywords: dict[str, Any] = {option: [*result.problem.keywords.get(option, ()), arc]}
        unreached = result.problem.replace(**keywords).question.unreached
        if unreached.tolist() != proof.get("unreached", []):  # No options ask for that.
            return shlex.join(words)
    words += _option("against", arguments.file)
    if (is_undirected := given.pop("undirected")) is not None:
        words.append("--undirected" if is_undirected else "--directed")
    for key, value in given.items():
        if key in _YES_OR_NO and value is not None:
            value = "yes" if value else "no"
        if value not in (None, False):
            for one in value if isinstance(value, list) else [value]:
                words += _option(key, one)
    return printable(shlex.join(words))


def _option(key: str, value: str | bool) -> list[str]:
    flag = f"--{key.replace('_', '-')}"
    if isinstance(value, bool):
        return [flag]
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _arcs_to_prove(arguments: argparse.Namespace, instance: Instance, is_saved: bool) -> list[int]:
    if arguments.prove_range == ["all"]:
        arcs = list(range(instance.m))
    else:
        names = named_arcs(arguments.prove_range, instance)
        arcs = sorted(set(instance.arc_indices(names, "--prove-range").tolist()))
    if len(arcs) > 1 and is_saved:
        raise InputError(
            f"each range has its own certificate, and -o writes one, not {len(arcs)}; "
            "give --prove-range one arc, or leave out -o"
        )
    return arcs
