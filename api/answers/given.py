"""Whatever a user brings, in a file or in Python, as a point and a dual of the question."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbranching.answers.model_match import is_dual_lp
from bbranching.answers.pulp_problems import is_pulp_problem, pulp_answer
from bbranching.answers.python_values import dual_of, listed_arcs, point_of
from bbranching.answers.solver_answer import SolverAnswer, interpret, sparse_point
from bbranching.instances import InputError
from bbranching.instances.errors import warn
from bbranching.instances.formats.guessing.column_names import end_pair
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files.dual_table import (
    DualBuilder,
    DualValues,
    read_dual,
)
from bbranching.instances.formats.side_files.solution_table import read_solution
from bbranching.instances.formats.solver_files.models import Model, read_model
from bbranching.instances.formats.solver_files.solutions import (
    SolverSolution,
    read_solver_solution,
    solution_in_table,
)
from bbranching.instances.formats.source import Source
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals


@dataclass
class Given:
    """``arcs`` and ``parts`` are the point as it was listed, if so; ``notes``, how it was read."""

    point: Rationals | None = None
    dual: DualValues | None = None
    arcs: Array | None = None
    parts: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def gather(
    problem: Maximization,
    solution: object = None,
    point: object = None,
    dual: object = None,
    model: Any = None,
    options: Options | None = None,
) -> Given:
    """From the keywords of ``check``. ``options`` are those of the instance's own file."""
    if solution is not None and point is not None:
        raise InputError("solution= and point= are two forms of one answer; give only one of them")
    primal = point if solution is None else solution
    paths = [] if model is None else [model] if _is_path(model) else list(model)
    reader = _Reader(problem, options or Options(), [read_model(Source(path)) for path in paths])
    reader.has_two_files = _is_path(primal) and _is_path(dual)
    if _is_path(primal) or is_pulp_problem(primal):
        reader.primal_from_solver(primal, wants_dual=dual is None)
    elif solution is not None:
        reader.take_arcs(listed_arcs(problem.instance, solution))
    elif point is not None:
        reader.given.point = point_of(problem.instance, point)
    if dual is not None:
        reader.given.dual = reader.dual(dual)
    for unused in [one for one in reader.models if one.file not in reader.used][:1]:
        raise InputError(
            f"{unused.file} is the model of no solver's file that is given; leave --model out, or "
            "give the solver's solution as --solution"
        )
    return reader.given


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


class _Reader:
    def __init__(self, problem: Maximization, options: Options, models: list[Model]) -> None:
        self.problem, self.options, self.models = problem, options, models
        self.given, self.has_two_files, self.used = Given(), False, set[str]()

    def take_arcs(self, arcs: Array) -> None:
        self.given.arcs = arcs
        self.given.point = Rationals(np.bincount(arcs, minlength=self.problem.instance.m))

    def primal_from_solver(self, given: Any, wants_dual: bool) -> None:
        answer, name = self._solver_answer(given)
        if isinstance(answer, Source):
            self._primal_table(answer)
            return
        self.given.point = answer.point
        if answer.doubt and (wants_dual or answer.point is None):
            warn(answer.doubt)
        if wants_dual:
            self.given.dual = answer.dual
            if not answer.doubt and (answer.dual is None or answer.point is None):
                self.given.notes.append(f"{name} holds no {'point' if answer.dual else 'duals'}")
        elif answer.point is None:
            raise InputError(f"{name} holds a dual and no point; give it as --dual")
        elif answer.dual:
            self.given.notes.append(f"the duals in {name} give way to the dual that is given")

    def _primal_table(self, source: Source) -> None:
        instance = self.problem.instance
        table = side_table(source, self.options)
        # A table that names the ends too, or whose labels are like x_1, is one of arcs.
        variables = None if end_pair(table.row(0)) else solution_in_table(table)
        if variables and variables.values.keys().isdisjoint(map(str, instance.labels)):
            self.given.point = interpret(self.problem, variables, None, is_ours=False).point
            self.given.notes.append(f"{source.name}: the arcs are those of the variables' names")
            return
        listed = read_solution(table, instance, self.options)
        self.given.notes += [f"{source.name}: {note}" for note in listed.notes]
        if listed.parts and self.problem.question.is_packing and listed.values is None:
            self._take_parts(source, listed.arcs, listed.parts)
        elif listed.parts:
            self.given.notes.append(f"{source.name}: the parts are added up, and their sum checked")
        if listed.values is None:
            self.take_arcs(np.array(listed.arcs, dtype=np.int64))
        else:
            totals: defaultdict[int, Number] = defaultdict(int)
            for arc, value in zip(listed.arcs, listed.values, strict=True):
                totals[arc] += value
            self.given.point = sparse_point(instance.m, totals)

    def _take_parts(self, source: Source, arcs: list[int], names: list[str]) -> None:
        """In the order of their numbers, or else as they come. A part with no arcs has no row."""
        parts: dict[str, list[int]] = {}
        for arc, name in zip(arcs, names, strict=True):
            parts.setdefault(name, []).append(arc)
        if len(parts) != (wanted := int(self.problem.degrees.any(axis=1).sum())):
            raise source.error(
                f"it has {counted(len(parts), 'part')}, and the question has {wanted}; give --k, "
                "or delete the column part to have only the union checked"
            )
        is_numbered = all(name.isdecimal() and len(name) < 19 for name in parts)
        self.given.parts = {n: parts[n] for n in sorted(parts, key=int)} if is_numbered else parts

    def dual(self, given: Any) -> DualValues:
        problem = self.problem
        builder = DualBuilder(problem.instance, len(problem.roots), problem.question.spanning)
        if not (_is_path(given) or is_pulp_problem(given)):
            return dual_of(problem.instance, given, builder)
        answer, name = self._solver_answer(given)
        if isinstance(answer, Source):
            return read_dual(answer, self.options, builder)
        if answer.dual is None:
            raise InputError(
                answer.doubt
                or f"{name} holds no duals; let the solver write them, or solve export --dual"
            )
        if answer.point is not None and self.given.point is None:
            self.given.notes.append(f"the point in {name} is not checked; --solution checks both")
        return answer.dual

    def _solver_answer(self, given: Any) -> tuple[SolverAnswer | Source, str]:
        """What a solver found, or the file if it is no solver's; and its name."""
        if is_pulp_problem(given):
            return pulp_answer(self.problem, given), "the PuLP problem"
        source = Source(given, self.options.encoding, prefer_utf8=True)
        if (solution := read_solver_solution(source)) is None:
            return source, source.name
        model = self._model_for(solution)
        answer = interpret(self.problem, solution, model)
        origin = "the model that export writes" if answer.is_ours else "a model of your own"
        origin = model.file if model else origin
        self.given.notes.append(f"{source.name}: the solution by {solution.solver} of {origin}")
        return answer, source.name

    def _model_for(self, solution: SolverSolution) -> Model | None:
        models = self.models
        if len(models) > 1 or self.has_two_files:
            if solution.has_names:
                models = [m for m in models if is_dual_lp(m.costs) == is_dual_lp(solution.values)]
            else:
                models = [m for m in models if len(m.costs) == len(solution.values)]
        self.used.update(model.file for model in models[:1])
        return models[0] if models else None
