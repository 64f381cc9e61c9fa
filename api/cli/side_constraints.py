"""``--at-most``, ``--at-least``, ``--out-degree`` and ``--tour``: from options to a problem.

A command that is given any of these hands over to its namesake here.
"""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from bbranching.calls.solve import full_question
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.side_constraints import Model
from bbranching.cli import options
from bbranching.cli.inputs import load_instance_and_columns, load_out_degrees, load_solution
from bbranching.cli.report import Report
from bbranching.combinatorial.packing import packing_question
from bbranching.combinatorial.separation.feasibility import split_by
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.question import degree_table, make_packing_question
from bbranching.instances.support.exact import Number, exact, number_text, ratio, whole
from bbranching.instances.support.messages import excerpt, printable
from bbranching.lp_models.linear_program import Relation, Row
from bbranching.lp_models.side_constraints.model import SideProblem

_Item = TypeVar("_Item")

_OPTIONS = ("at_most", "at_least", "out_degree", "out_degree_file", "tour")
_OF_NO_USE = (
    *("best", "sensitivity", "prove_range", "method", "trace"),
    *("dual", "dual_to", "model", "facets", "point"),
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
    posed = _as_tour(arguments, instance) if arguments.tour else instance
    most: dict[int, int] = {}
    if arguments.out_degree is not None:
        most = dict.fromkeys(range(posed.n), whole(arguments.out_degree, "--out-degree", 0))
    if arguments.out_degree_file is not None:
        most |= load_out_degrees(arguments, arguments.out_degree_file, instance)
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


def _as_tour(arguments: argparse.Namespace, instance: Instance) -> Instance:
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
    labels = list(instance.labels)
    end, taken = f"{labels[start]} (end)", set(map(str, labels))
    while end in taken:
        end += "'"
    arguments.root, arguments.out_degree = [labels[start]], "1"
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


def _one(stated: Stated) -> SideProblem:
    """The problem of one b-branching."""
    _, posed, arguments, rows = stated
    keywords = options.question_keywords(arguments, posed)
    keywords |= {key: getattr(arguments, key, False) for key in ("single_child", "reachable")}
    question = full_question(posed, **keywords)
    if (root := question.single_child) is not None:
        rows = [*rows, _one_child(posed, root)]
    return SideProblem(posed, dataclasses.replace(question, single_child=None), rows)


def _one_child(instance: Instance, root: int) -> Row:
    leaving = dict.fromkeys(np.flatnonzero(instance.tails == root).tolist(), 1)
    return Row("single child", dict(leaving), "=", 1, key=("leaving", (root,)))


def solve(arguments: argparse.Namespace) -> Report:
    from bbranching.cli import side_reports

    stated = _start(arguments)
    return side_reports.optimum(stated.arguments, stated.instance, _one(stated))


def check(arguments: argparse.Namespace) -> Report:
    from bbranching.cli import side_reports

    if arguments.solution is None:
        return solve(arguments)
    stated = _start(arguments)
    mine = load_solution(arguments, arguments.solution, stated.instance)
    return side_reports.verdict(stated.arguments, stated.instance, _one(stated), mine)


def pack(arguments: argparse.Namespace) -> Report:
    from bbranching.cli import side_reports

    if arguments.tour:
        raise InputError("a tour is one b-branching; use solve --tour")
    instance, _, arguments, rows = _start(arguments)
    keywords = options.degree_keywords(arguments, instance) | {"k": arguments.k}
    try:
        question, stop = packing_question(instance, **keywords)
    except Infeasible:
        question, stop = make_packing_question(instance, **keywords), None
    side = SideProblem(instance, question, rows)
    return side_reports.packing(arguments, side, seeks_most=stop is not None)


def export(arguments: argparse.Namespace) -> Report:
    from bbranching.cli import side_reports

    instance, posed, arguments, rows = stated = _start(arguments)
    keywords = options.degree_keywords(arguments, posed)
    table = degree_table(posed, None, keywords["roots"], keywords["degrees"])
    if arguments.k is None and (table is None or len(table) == 1):
        return side_reports.exported(arguments, instance, _one(stated))
    _refuse(arguments, ("forced", "forbidden"), "a packing")
    question = make_packing_question(posed, k=arguments.k, **keywords)
    return side_reports.exported(arguments, instance, SideProblem(posed, question, rows))


def differences(
    certificate: Certificate, arguments: argparse.Namespace, instance: Instance, rows: list[Row]
) -> Iterator[str]:
    """For ``verify --against``: how its side constraints differ from these, in any order."""
    is_constrained = "side" in certificate.document
    if getattr(arguments, "single_child", False) and (is_constrained or rows):
        roots = [v for row in certificate.degrees for v, d in enumerate(row) if d < instance.b[v]]
        rows = rows + [_one_child(instance, root) for root in roots[:1]]
    elif is_constrained and not are_given(arguments):
        yield "it has side constraints, but no option gives any"
        return
    if not is_constrained:
        if are_given(arguments):
            yield "it has no side constraints, but the options give some"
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
