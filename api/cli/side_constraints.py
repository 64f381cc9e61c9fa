"""``--at-most``, ``--at-least``, ``--out-degree`` and ``--tour``: from options to a problem.

A command that is given any of these hands over to its namesake here.
"""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bbranching.calls.solve import full_question
from bbranching.cli import options
from bbranching.cli.inputs import load_instance_and_columns, load_out_degrees
from bbranching.cli.report import Report
from bbranching.combinatorial.separation.feasibility import split_by
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.support.exact import Number, exact, whole
from bbranching.instances.support.messages import excerpt, printable
from bbranching.lp_models.branch_and_cut.model import SideProblem
from bbranching.lp_models.linear_program import Relation, Row

_OPTIONS = ("at_most", "at_least", "out_degree", "out_degree_file", "tour")
_OF_NO_USE = (
    *("best", "sensitivity", "prove_range", "method", "trace"),
    *("dual", "dual_to", "facets", "point"),
)


def add_side_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("side constraints, proved by branch and cut")
    for flag, word in (("--at-most", "most"), ("--at-least", "least")):
        text = f"that column sums to at {word} N over the chosen arcs; repeatable"
        group.add_argument(flag, action="append", metavar="COLUMN=N", help=text)
    group.add_argument("--out-degree", metavar="N", help="at most N chosen arcs leave each vertex")
    text = "a table vertex,out_degree that sets N for some vertices"
    group.add_argument("--out-degree-file", metavar="TABLE", help=text)
    text = "one cycle through all vertices: the shortest, unless --maximize"
    group.add_argument("--tour", action="store_true", help=text)


def are_given(arguments: argparse.Namespace) -> bool:
    return any(getattr(arguments, option, None) not in (None, False) for option in _OPTIONS)


class Stated(NamedTuple):
    """The file's ``instance``, and the one that is ``posed``, in which a tour ends at a copy of its
    start. ``arguments`` say in plain options what ``--tour`` implies."""

    instance: Instance
    posed: Instance
    arguments: argparse.Namespace
    rows: list[Row]


def read(arguments: argparse.Namespace, path: str | None = None) -> Stated:
    """From FILE, or from ``path``."""
    _refuse(arguments, _OF_NO_USE, "side constraints")
    arguments = argparse.Namespace(**vars(arguments))
    arguments.minimize |= arguments.tour and not arguments.maximize
    limits = [*_limits(arguments.at_most, "--at-most"), *_limits(arguments.at_least, "--at-least")]
    option = "--at-most or --at-least" if arguments.at_most else "--at-least"
    option = option if arguments.at_least else "--at-most"
    instance, columns = load_instance_and_columns(arguments, [x[0] for x in limits], path, option)
    if limits and arguments.weight is None and "each weight is 1" in instance.notes:
        name = printable(limits[0][0])
        warn(
            f"the column {name} is limited, and no other holds weights, so each weight is 1; "
            f"give --weight {name} if it is the weight too, or else --weight none"
        )
    rows = [
        Row(name, {arc: x for arc, x in enumerate(column) if x}, relation, right)
        for (name, relation, right), column in zip(limits, columns, strict=True)
    ]
    if arguments.tour:
        _as_tour(arguments, instance)
    most: dict[int, int] = {}
    if arguments.out_degree is not None:
        limit = whole(arguments.out_degree, "--out-degree", 0)
        most = dict.fromkeys(range(instance.n + arguments.tour), limit)
    if arguments.out_degree_file is not None:
        most |= load_out_degrees(arguments, arguments.out_degree_file, instance)
    return _posed(instance, arguments, rows, most)


def _posed(
    instance: Instance, arguments: argparse.Namespace, sums: list[Row], most: dict[int, int]
) -> Stated:
    """``most`` has the limits on out-degrees."""
    posed, rows = _with_end(instance, arguments.root[0]) if arguments.tour else instance, [*sums]
    leaving = split_by(posed.tails, np.arange(posed.m), posed.n) if most else []
    for vertex, limit in sorted(most.items()):
        name = f"out of {posed.labels[vertex]}"
        rows.append(
            Row(name, dict.fromkeys(leaving[vertex], 1), "<=", limit, key=("leaving", (vertex,)))
        )
    return Stated(instance, posed, arguments, rows)


def _limits(texts: list[str] | None, flag: str) -> Iterator[tuple[str, Relation, Number]]:
    for text in texts or ():
        name, _, amount = (part.strip() for part in text.rpartition("="))
        if not name or name.endswith(("<", ">")):
            raise InputError(f"{flag} is {excerpt(text)}; write COLUMN=N, as in cost=100")
        try:
            yield name, "<=" if flag == "--at-most" else ">=", exact(amount)
        except InputError as error:
            raise InputError(f"{flag} {printable(name)}: {error}") from None


def _as_tour(arguments: argparse.Namespace, instance: Instance) -> None:
    """A tour is an arborescence with out-degrees of 1, once the arcs into its start have a head of
    their own. This puts that in ``arguments``."""
    others = ("degrees", "spanning", "out_degree", "out_degree_file", "k", "reachable")
    _refuse(
        arguments, (*others, "single_child"), "--tour, which enters and leaves each vertex once"
    )
    if (instance.b != 1).any() or instance.has_matroids or len(arguments.root or ()) > 1:
        raise InputError("--tour takes b = 1, no matroids and at most one --root; leave those out")
    if not instance.n:
        raise InputError("there is no vertex, and so no tour; give a digraph with some")
    options.degree_keywords(arguments, instance)
    start = instance.position(arguments.root[0]) if arguments.root else 0
    for option in ("forced", "forbidden"):
        arcs = options.named_arcs(getattr(arguments, option), instance)
        setattr(arguments, option, list(map(str, instance.arc_indices(arcs, option).tolist())))
    arguments.root, arguments.out_degree = [instance.labels[start]], "1"


def _with_end(instance: Instance, root: Hashable) -> Instance:
    labels, start = list(instance.labels), instance.position(root)
    end, taken = f"{labels[start]} (end)", set(map(str, labels))
    while end in taken:
        end += "'"
    heads = np.where(instance.heads == start, instance.n, instance.heads)
    return Instance.from_arrays(instance.tails, heads, instance.weights, labels=[*labels, end])


def _refuse(arguments: argparse.Namespace, names: tuple[str, ...], subject: str) -> None:
    for name in names:
        if getattr(arguments, name, None) not in (None, False):
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} does not go with {subject}; leave out one of the two")


def _start(arguments: argparse.Namespace) -> Stated:
    if getattr(arguments, "subsets", "auto") != "auto":
        raise InputError("with side constraints the subsets are generated; leave out --subsets")
    options.require_writable(getattr(arguments, "output", None), arguments)
    return read(arguments)


def one_problem(stated: Stated) -> SideProblem:
    """The problem of one b-branching."""
    instance, posed, arguments, rows = stated
    keywords = options.question_keywords(arguments, posed)
    keywords |= {key: getattr(arguments, key, False) for key in ("single_child", "reachable")}
    question = full_question(posed, **keywords)
    if (root := question.single_child) is not None:
        rows = [*rows, one_child(posed, root)]
    question = dataclasses.replace(question, single_child=None)
    return SideProblem(posed, question, rows, tour_end=instance.n if arguments.tour else None)


def one_child(instance: Instance, root: int) -> Row:
    leaving = dict.fromkeys(np.flatnonzero(instance.tails == root).tolist(), 1)
    return Row("single child", dict(leaving), "=", 1, key=("leaving", (root,)))


def check(arguments: argparse.Namespace) -> Report:
    from bbranching.cli import side_reports, side_solutions

    if arguments.dual is not None:
        raise InputError(
            "side constraints make an integer program, which has no dual to judge; leave out "
            "--dual, and give the arcs or the solver's file as --solution"
        )
    for model in arguments.model or ():
        options.require_writable(arguments.output, argparse.Namespace(file=model))
    side = one_problem(stated := _start(arguments))
    mine = side_solutions.chosen(arguments, stated.instance, side)
    return side_reports.verdict(stated.arguments, stated.instance, side, mine)[0]


def judged(arguments: argparse.Namespace, problem: Any) -> Report:
    from bbranching.calls.check import check_answer
    from bbranching.cli import answers, inputs

    if hasattr(answers, "judged"):
        return answers.judged(arguments, problem)  # type: ignore[no-any-return,unused-ignore]
    if not problem.is_plain:
        return check(arguments)
    given = arguments.solution, None, arguments.dual, arguments.model, arguments.tolerance
    found = check_answer(problem.maximization, *given, inputs.reading_options(arguments))
    return answers.reported(arguments, found)
