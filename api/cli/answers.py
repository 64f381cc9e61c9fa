"""The options for an answer that the user brings, and those that show our own dual."""

from __future__ import annotations

import argparse
import dataclasses
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from bbranching.cli import inputs, options
from bbranching.cli.report import Report, report
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.messages import printable
from bbranching.results import Packing, Solution

if TYPE_CHECKING:
    from bbranching.calls.check_solution import Judgement


def add_answer_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own answer")
    group.add_argument(
        "--solution",
        metavar="MINE",
        help="check this table of arcs, this table with a value x for each, or this solver's "
        "solution file with its duals",
    )
    group.add_argument(
        "--dual", metavar="MINE", help="check this table kind,members,value, or a solver's duals"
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


def has_answer(arguments: argparse.Namespace) -> bool:
    if arguments.solution is None and arguments.dual is None:
        for name in ("model", "tolerance"):
            if getattr(arguments, name) is not None:
                raise InputError(
                    f"--{name} belongs to an answer of yours; give --solution or --dual"
                )
        return False
    return True


def judgement(arguments: argparse.Namespace, instance: Instance, **question: Any) -> Judgement:
    """On ``--solution`` and ``--dual``, for the question that the keywords ask."""
    from bbranching.calls.check import check_answer, problem_of

    for model in arguments.model or ():
        options.require_writable(getattr(arguments, "output", None), argparse.Namespace(file=model))
    is_packing = arguments.command == "pack"
    if is_packing and not (arguments.minimize or arguments.maximize or arguments.model):
        warn("your answer is checked for the greatest weight; give --maximize or --minimize")
    return check_answer(
        problem_of(instance, is_packing, **question),
        solution=arguments.solution,
        dual=arguments.dual,
        model=arguments.model,
        tolerance=arguments.tolerance,
        options=inputs.reading_options(arguments),
    )


def reported(arguments: argparse.Namespace, result: Judgement) -> Report:
    from bbranching.answers.report import data

    keys: dict[str, Any] = {"yours": data(result._facts)}
    if result.best and result.gap is not None:
        keys |= {"best": number_text(result.best.value), "gap": number_text(result.gap)}
    proof = result.certificate, result.statement, repr(result)
    return report(
        arguments, result.instance, *proof, lambda: _table(result), int(not result), **keys
    )


def _table(result: Judgement) -> str:
    point = result.point
    if point is None or result.certificate["claim"] != "bounds":
        return arc_table(result.instance, result.arcs)
    arcs = np.flatnonzero(point.numerators)
    return arc_table(result.instance, arcs, {"x": point.take(arcs).texts()})


def add_dual_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--show-dual", action="store_true", help="print the optimal dual by label, with its sum"
    )
    parser.add_argument(
        "--dual-to",
        type=_table_name,
        metavar="TABLE",
        help="write the optimal dual as the table that --dual reads",
    )


def _table_name(path: str) -> str:
    if path.lower().endswith((".xlsx", ".json", ".lp", ".mps")):
        raise argparse.ArgumentTypeError("it writes comma-separated text; name a .csv file")
    return path


def require_dual_writable(arguments: argparse.Namespace) -> None:
    """Before any long work."""
    paths = arguments.dual_to, arguments.output
    options.require_writable(arguments.dual_to, arguments)
    if all(paths) and os.path.realpath(paths[0]) == os.path.realpath(paths[1]):
        raise InputError("--dual-to and -o name one file; give each its own")
    is_plain = arguments.command == "pack" and not (arguments.minimize or arguments.maximize)
    if arguments.show_dual or arguments.dual_to:
        if is_plain or getattr(arguments, "solution", None) or getattr(arguments, "dual", None):
            raise InputError(
                "only our own optimum has a dual to show; give --minimize or --maximize, and no "
                "answer of yours"
            )
        if getattr(arguments, "single_child", False):
            raise InputError("with --single-child the proof is no dual of the LP; -o writes it")


def with_dual(arguments: argparse.Namespace, best: Solution | Packing, plain: Report) -> Report:
    """A verified optimum's report, with what ``--show-dual`` and ``--dual-to`` ask for."""
    from bbranching.answers.own_dual import LabelledDual

    if not (arguments.show_dual or arguments.dual_to) or best._optimum is None:
        return plain
    text, keys, dual = plain.text, plain.data, LabelledDual.of(best._problem, best._optimum)
    if arguments.show_dual:
        text += f"\n\n{dual.text()}"
        keys = keys | {"dual": dual.data() if arguments.json else None}
    if arguments.dual_to:
        dual.to_csv(arguments.dual_to)
        text += f"\n\nThe dual is in {printable(arguments.dual_to)}."
    return dataclasses.replace(plain, text=text, data=keys)
