"""The arcs that a user brings to a problem with side constraints: a table, or a solver's file.

A solver's model is compared with the question. Its side constraints are matched here, by their
terms; the rest is a model of the polytope, and is read as one. Values are rounded to integers.
"""

import argparse
import dataclasses
import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from bbranching.answers.model_match import another_model, named_like
from bbranching.answers.model_rows import arcs_among
from bbranching.answers.solver_answer import interpret, sparse_point
from bbranching.cli.inputs import reading_options
from bbranching.combinatorial.separation.tolerance import (
    DEFAULT_TOLERANCE,
    distance,
    read_tolerance,
    rounded,
)
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files.solution_table import read_solution
from bbranching.instances.formats.solver_files.models import Model, read_model
from bbranching.instances.formats.solver_files.solutions import (
    SolverSolution,
    read_solver_solution,
)
from bbranching.instances.formats.source import Source
from bbranching.instances.maximization import to_maximization
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import excerpt, printable
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models.branch_and_cut.model import SideProblem
from bbranching.lp_models.linear_program import Terms

_Value = TypeVar("_Value")

_SIDE_ROW = re.compile(r"side_\d+")
_ADDED = re.compile(r"side_\d+|sum|total")  # What export adds to a model of the polytope.


class Chosen(NamedTuple):
    """The arcs, ascending; how they were read; and the most that rounding changed a value."""

    arcs: list[int]
    notes: list[str]
    moved: Number


def tolerance_of(arguments: argparse.Namespace) -> Number:
    given = arguments.tolerance
    return DEFAULT_TOLERANCE if given is None else read_tolerance(given)


def chosen(arguments: argparse.Namespace, instance: Instance, side: SideProblem) -> Chosen:
    """From ``--solution`` and ``--model``. ``instance`` is the file's."""
    options, tolerance = reading_options(arguments), tolerance_of(arguments)
    source = Source(arguments.solution, options.encoding, prefer_utf8=True)
    solution, paths = read_solver_solution(source), arguments.model or []
    if len(paths) > (solution is not None):
        raise InputError(
            f"{printable(paths[-1])} is the model of no solver's file that is given; leave that "
            "--model out, or give the solver's solution as --solution"
        )
    if solution is None:
        listed = read_solution(side_table(source, options), instance, options)
        totals: defaultdict[int, Number] = defaultdict(int)
        for row, arc in enumerate(listed.arcs):
            totals[arc] += 1 if listed.values is None else listed.values[row]
        point, notes = sparse_point(instance.m, totals), list(listed.notes)
    else:
        model = read_model(Source(paths[0])) if paths else None
        origin = model.file if model else "the model that export writes"
        point = _solver_point(side, solution, model)
        notes = [f"the solution by {solution.solver} of {origin}"]
    near = rounded(point)
    for arc in np.flatnonzero(point.numerators).tolist():
        if near[arc] < 0 or not -tolerance <= point[arc] - near[arc] <= tolerance:
            raise source.error(
                f"{instance.arc_name(arc)} has the value {number_text(point[arc])}, but with side "
                "constraints each is 0 or 1; solve the integer program and not its relaxation, "
                "or give a greater --tolerance if this is a rounding error"
            )
    if moved := distance(point, near):
        notes.append(f"its values are rounded to integers, by at most {number_text(moved)}")
    uses = np.minimum(near.numerators, 2).astype(int)  # Two are as infeasible as any more.
    arcs = np.repeat(np.arange(instance.m), uses).tolist()
    return Chosen(arcs, [f"{source.name}: {note}" for note in notes], moved)


def _solver_point(side: SideProblem, solution: SolverSolution, model: Model | None) -> Rationals:
    own: set[str] = set()
    if model:
        solution, own = named_like(solution, model), _side_rows(side, model)

    def kept(names: dict[str, _Value]) -> dict[str, _Value]:
        return {x: value for x, value in names.items() if x not in own and not _ADDED.fullmatch(x)}

    rest = dataclasses.replace(
        solution,
        values=kept(solution.values),
        activities=kept(solution.activities),
        reduced_costs={},
        duals={},
    )
    if model:
        model = dataclasses.replace(model, costs=kept(model.costs), rows=kept(model.rows))
    point = interpret(to_maximization(side.instance, side.question), rest, model).point
    if point is None:
        raise InputError(f"{solution.file} holds no point; solve the model that export writes")
    return point


def _side_rows(side: SideProblem, model: Model) -> set[str]:
    """The names of the model's rows that are side constraints of the question."""
    arcs = arcs_among(model.costs, side.instance.m)
    ours = {_form(row.terms, row.relation, row.right): row for row in side.rows if row.terms}
    theirs = {
        name: _form({arcs[x]: a for x, a in row.terms.items()}, row.relation, row.right)
        for name, row in model.rows.items()
        if row.terms.keys() <= arcs.keys()
    }
    for name, row in model.rows.items():
        if _SIDE_ROW.fullmatch(name) and theirs.get(name) not in ours:
            limit = f"{row.relation} {number_text(row.right)}"
            cause = f"its row {excerpt(name)} ({limit}) is no side constraint of the options"
            raise another_model(model, cause)
    present = set(theirs.values())
    for lacking in [row for form, row in ours.items() if form not in present][:1]:
        warn(
            f"{model.file} lacks the side constraint on {printable(lacking.name)} "
            f"({lacking.relation} {number_text(lacking.right)}); the verdict is about the "
            "question, not the model"
        )
    return {name for name, form in theirs.items() if form in ours}


def _form(terms: Terms, relation: str, right: Number) -> object:
    """The same for a constraint and for each of its multiples."""
    unit = Fraction(next((terms[arc] for arc in sorted(terms) if terms[arc]), 1))
    way = {"<=": 1, "=": 0, ">=": -1}[relation] * (1 if unit > 0 else -1)
    return frozenset((arc, a / unit) for arc, a in terms.items() if a), way, right / unit
