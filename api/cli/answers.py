"""The options for an answer that the user brings, and those that show our own dual."""

from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbranching.cli import inputs
from bbranching.cli.report import Report, answer, heading, summary
from bbranching.instances import InputError
from bbranching.instances.errors import warn
from bbranching.instances.support.messages import printable
from bbranching.lp_models.problem import Problem
from bbranching.results import Packing, Solution

if TYPE_CHECKING:
    from bbranching.answers.judgement import Judgement, Judgements


def add_answer_options(parser: argparse.ArgumentParser, several: bool = False) -> None:
    """With ``several``, ``--solution`` takes a list, and the positional must be optional."""
    group = parser.add_argument_group("your own answer")
    group.add_argument(
        "--solution",
        action="append",
        nargs="+" if several else None,
        metavar="MINE",
        help="check this table of arcs, this table with a value x for each, or this solver's "
        "solution file with its duals; several get a verdict each",
    )
    group.add_argument(
        "--dual",
        action="append",
        metavar="MINE",
        help="check this table kind,members,value, or a solver's duals",
    )
    group.add_argument(
        "--model",
        action="append",
        metavar="MODEL",
        help="the .lp or .mps that the solver read; may be repeated, for a primal and a dual",
    )
    group.add_argument(
        "--tolerance", metavar="T", help="the error that is near-optimal (default 1e-6; 0 is exact)"
    )


def take_back(arguments: argparse.Namespace, positional: str) -> None:
    """``--solution`` takes every file that follows, though the last may be the command's own."""
    groups = [own if isinstance(own, list) else [own] for own in arguments.solution or ()]
    if groups and getattr(arguments, positional) is None:
        longest = max(groups, key=len)
        setattr(arguments, positional, longest.pop() if len(longest) > 1 else None)
    arguments.solution = [path for own in groups for path in own] or None


def has_answer(arguments: argparse.Namespace) -> bool:
    """Whether there is one to judge. This comes before FILE is read."""
    take_back(arguments, "file")
    if arguments.solution is None and arguments.dual is None:
        for name in ("model", "tolerance"):
            if getattr(arguments, name) is not None:
                raise InputError(
                    f"--{name} belongs to an answer of yours; give --solution or --dual"
                )
        return False
    return True


def halves(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords ``solution`` and ``dual``: each a file, several, or None."""
    lists = {"solution": arguments.solution, "dual": arguments.dual}
    return {
        name: paths and (paths[0] if len(paths) == 1 else list(map(Path, paths)))
        for name, paths in lists.items()
    }


def _judge(arguments: argparse.Namespace, problem: Problem) -> Judgement | Judgements:
    from bbranching.calls.check_solution import judge

    if arguments.command == "pack" and not (problem.has_sense or arguments.model):
        warn("your answer is checked for the greatest weight; give --maximize or --minimize")
    settings = {"model": arguments.model, "tolerance": arguments.tolerance}
    return judge(
        problem, options=inputs.reading_options(arguments), **halves(arguments), **settings
    )


def judged(arguments: argparse.Namespace, problem: Problem) -> Report:
    """The report on ``--solution`` and ``--dual``. Of several, the worst sets the status."""
    from bbranching.answers.judgement import Judgement, require_table

    if any(isinstance(half, list) for half in halves(arguments).values()):
        for path in arguments.outputs:
            require_table(path)
    if isinstance(result := _judge(arguments, problem), Judgement):
        return reported(arguments, result)
    lines, data = [heading(arguments, problem.instance), "", repr(result)], result._data()
    for path in arguments.outputs:
        result.save(path)
        lines.append(f"\nThe table is in {printable(path)}.")
    status = max(row["status"] for row in data["results"])
    return Report("\n".join(lines), summary(problem.instance) | data, status)


def judgement(arguments: argparse.Namespace, problem: Problem) -> Judgement:
    """For a command that takes one answer."""
    from bbranching.answers.judgement import Judgement

    if not isinstance(result := _judge(arguments, problem), Judgement):
        raise InputError(f"{arguments.command} takes one answer; run it once for each")
    return result


def reported(arguments: argparse.Namespace, result: Judgement) -> Report:
    return dataclasses.replace(answer(arguments, result, text=repr(result)), status=int(not result))


def add_dual_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--show-dual", action="store_true", help="print the optimal dual by label, with its sum"
    )
    parser.add_argument(
        "--dual-to",
        action="append",
        type=_table_name,
        metavar="TABLE",
        help="write the optimal dual as the table that --dual reads",
    )


def _table_name(path: str) -> str:
    if path.lower().endswith((".xlsx", ".json", ".lp", ".mps")):
        raise argparse.ArgumentTypeError("it writes comma-separated text; name a .csv file")
    return path


def with_dual(arguments: argparse.Namespace, best: Solution | Packing, plain: Report) -> Report:
    """A verified optimum's report, with what ``--show-dual`` and ``--dual-to`` ask for."""
    if not (arguments.show_dual or arguments.dual_to) or (dual := best.dual) is None:
        return plain
    text, keys = plain.text, plain.data
    if arguments.show_dual:
        text += f"\n\n{dual.text()}"
        keys = keys | {"dual": dual.data() if arguments.json else None}
    for path in arguments.dual_to or ():
        dual.to_csv(path)
        text += f"\n\nThe dual is in {printable(path)}."
    return dataclasses.replace(plain, text=text, data=keys)
