"""Whatever a user brings, in a file or in Python, as a point and a dual of the problem.

A verdict on a misreading would be about an answer that nobody gave. So where a text has several
plain readings, the first feasible one is taken, and the notes say which it was.
"""

from __future__ import annotations

import dataclasses
import itertools
import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from bbranching.answers.findings import primal_violations
from bbranching.answers.model_match import is_dual_lp
from bbranching.answers.orientation import oriented
from bbranching.answers.own_dual import require_listed
from bbranching.answers.python_models import model_answer, name_of_model
from bbranching.answers.python_values import as_table, dual_of, listed_arcs, point_of
from bbranching.answers.solver_answer import SolverAnswer, interpret, sparse_point
from bbranching.combinatorial.separation.tolerance import distance, rounded
from bbranching.instances import InputError
from bbranching.instances.errors import InputWarning, warn
from bbranching.instances.formats.guessing.column_names import end_pair
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files import arc_lists
from bbranching.instances.formats.side_files.arc_table import VertexFinder
from bbranching.instances.formats.side_files.dual_table import DualBuilder, DualValues, read_dual
from bbranching.instances.formats.side_files.solution_table import Listed, read_solution
from bbranching.instances.formats.solver_files.models import Model, read_model
from bbranching.instances.formats.solver_files.solutions import (
    SolverSolution,
    read_solver_solution,
    solution_in_table,
)
from bbranching.instances.formats.source import Source
from bbranching.instances.formats.tables.numerals import is_numberlike
from bbranching.instances.formats.tables.table import Table
from bbranching.instances.formats.tables.workbook import is_workbook
from bbranching.instances.support.exact import Number
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.lp_models.problem import Problem


@dataclass
class Answer:
    """A user's answer, as it was read.

    Attributes:
        arcs, parts: The point as it was listed, if so.
        notes: How it was read.
        is_by_ends: Whether it names arcs by their ends alone, so that they may be meant as edges.
        is_guessed: Whether nothing says which end comes first, or that indices count from 0.
        digits: For ``point`` or ``dual``, how many digits its solver's file keeps, if few.
    """

    name: str = "the answer"
    point: Rationals | None = None
    dual: DualValues | None = None
    arcs: Array | None = None
    parts: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_by_ends: bool = False
    is_guessed: bool = False
    digits: dict[str, int] = field(default_factory=dict)


_Reading = Callable[[], list[Answer]]


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


class AnswerReader:
    """Reads answers to one problem. ``options`` are those of the instance's own file."""

    def __init__(
        self, problem: Problem, tolerance: Number, model: Any, options: Options | None = None
    ) -> None:
        self._problem, self._instance, self._tolerance = problem, problem.instance, tolerance
        paths = [] if model is None else [model] if is_path(model) else list(model)
        self._options, self._has_two_files = options or Options(), False
        self._models, self._used = [read_model(Source(path)) for path in paths], set[str]()

    def read(self, primal: object, is_point: bool, dual: object) -> list[Answer]:
        """One answer, or each of those in a table of several. Either half may be None."""
        self._has_two_files = is_path(primal) and is_path(dual)
        answers = [Answer()] if primal is None else self._primal(primal, is_point, dual is None)
        answers = list(map(self._directed, answers))
        for answer in answers:
            self._require_no_better_guess(answer)
        if dual is not None:
            own = self._dual(dual, has_point=primal is not None)
            for answer in answers:
                answer.name = own.name if primal is None else answer.name
                answer.dual, answer.notes = own.dual, answer.notes + own.notes
                answer.digits |= own.digits
        return answers

    def require_models_used(self) -> None:
        if unused := [model.file for model in self._models if model.file not in self._used]:
            raise InputError(
                f"{unused[0]} is the model of no solver's file that is given; leave --model out, "
                "or give the solver's solution as --solution"
            )

    def _primal(self, given: Any, is_point: bool, wants_dual: bool) -> list[Answer]:
        if is_path(given) or name_of_model(given):
            found = self._from_solver(given)
            if isinstance(found, Source):
                return self._from_text(found)
            return [_solver_primal(*found, wants_dual)]
        if (table := as_table(self._instance, given, is_point)) is not None:
            return self._from_table(table, Options())
        if is_point:
            point, is_by_ends = point_of(self._instance, given)
            return [Answer(point=point, is_by_ends=is_by_ends)]
        if isinstance(given, Iterator):
            given = list(given)
        read = partial(self._from_list, given)
        has_all = isinstance(given, Collection) and len(given) >= self._instance.n
        if has_all and (tour := self._tour_through(map(str, given), Answer.name)):
            return read() if self._works(read) else tour()
        return read()

    def _from_list(self, given: Any) -> list[Answer]:
        arcs, is_by_ends = listed_arcs(self._instance, given)
        return [self._of_arcs(Answer(is_by_ends=is_by_ends), arcs)]

    def _tour_through(self, stops: Iterable[str], name: str) -> _Reading | None:
        if self._problem.tour_start is None:
            return None
        tour = arc_lists.tour_through(list(stops), self._instance, self._finder, name)
        return tour and partial(self._from_table, tour[0], Options(), tour[1])

    @cached_property
    def _finder(self) -> VertexFinder:
        return VertexFinder(self._instance)

    def _from_text(self, source: Source) -> list[Answer]:
        """A file that is no solver's: arcs that are written out, a tour's stops, or a table."""

        def read() -> list[Answer]:
            if table is None:
                return self._from_table(side_table(source, self._options), self._options)
            return self._from_table(table, Options())

        table, finder = None, self._finder
        if is_workbook(source):
            return read()
        table = arc_lists.written_arcs(source, finder)
        is_one_line, is_tour = "\n" not in source.text.strip(), self._problem.tour_start is not None
        rows = arc_lists.words_in(source, finder) if is_one_line or is_tour else []
        words = rows[0] if rows and is_one_line and not table else []
        is_arc = len(words) < 4 and all(word in finder for word in words[:2])
        if not is_arc and all(map(is_numberlike, words)):
            table = Table(source.name, [words], lambda _: 1)  # It is a column on its side.
        stops, may_be_arcs = arc_lists.stops_in(rows, finder)
        is_partial = bool(table and table.names) and len(set(stops)) < self._instance.n
        if is_partial or not (tour := self._tour_through(stops, source.name)):
            return read()
        if not may_be_arcs:
            return read() if not self._works(tour) and self._works(read) else tour()
        # Any order of the vertices may be a tour, so faulty arcs would pass for one.
        advice = "write the header tail,head over arcs, or list a tour's vertices alone"
        if any(row[0] == row[-1] for row in rows):
            warn(f"{source.name}: the first column is taken to number the stops; {advice}")
            return tour()
        if self._works(tour) and not self._works(read):
            raise source.error(f"it is a tour only if its first column numbers the stops; {advice}")
        return read()

    def _works(self, read: _Reading) -> bool:
        """Whether the answer can be read so, and is then feasible."""
        with warnings.catch_warnings(action="ignore", category=InputWarning), suppress(InputError):
            return all(self._is_feasible(self._directed(answer)) for answer in read())
        return False

    def _is_feasible(self, answer: Answer) -> bool:
        assert answer.point is not None
        found = primal_violations(self._problem, answer.point)
        return not found or found[0].amount <= self._tolerance

    def _require_no_better_guess(self, answer: Answer) -> None:
        """Refuse what is infeasible as we guess it, and feasible with the ends exchanged or with
        indices from 1. Ends count only under exact in-degrees, where that is hardly chance."""
        instance, point = self._instance, answer.point
        if not answer.is_guessed or point is None:
            return
        arcs = np.flatnonzero(point.numerators)
        if not answer.is_by_ends:
            others, reading = arcs - 1, "its indices count from 1"
            advice = "subtract 1, or if they count from 0 list them in a table under the header arc"
        elif self._problem.question.degrees is not None and instance.metadata.edges is None:
            if self._is_feasible(answer):
                return
            ends = zip(instance.heads.tolist(), instance.tails.tolist(), strict=True)
            reverses = {pair: arc for arc, pair in enumerate(ends)}
            others = np.array(
                [reverses.get((instance.tails[a], instance.heads[a]), -1) for a in arcs]
            )
            reading, advice = (
                "each head comes first",
                "give a table with the header tail,head or head,tail",
            )
        else:
            return
        if len(arcs) and others.min() >= 0 and not self._is_feasible(answer):
            values = dict(zip(others.tolist(), point.take(arcs), strict=True))
            if self._is_feasible(Answer(point=sparse_point(instance.m, values))):
                raise InputError(f"{answer.name} is feasible only if {reading}; {advice}")

    def _from_table(self, table: Table, options: Options, how: str = "") -> list[Answer]:
        instance, name = self._instance, table.file
        # A table that names the ends too, or whose labels are like x_1, is one of arcs.
        is_of_arcs = not len(table) or end_pair(table.names or table.row(0))
        variables = None if is_of_arcs else solution_in_table(table)
        if variables and variables.values.keys().isdisjoint(map(str, instance.labels)):
            found = interpret(self._problem, variables, None, is_ours=False)
            notes = [f"{name}: the arcs are those of the variables' names"]
            return [
                Answer(name, found.point, notes=notes, is_by_ends=found.is_by_ends, is_guessed=True)
            ]
        listed = read_solution(table, instance, options, self._trait)
        notes = [f"{name}: {note}" for note in (how, *listed.notes) if note]
        rows: defaultdict[str, list[int]] = defaultdict(list)
        for row, number in enumerate(listed.solutions or ()):
            rows[f"{name}, solution {number}"].append(row)
        manner = Answer(is_by_ends=listed.is_by_ends, is_guessed=listed.is_guessed)
        return [
            self._of_rows(
                dataclasses.replace(manner, name=own, notes=[*notes], parts={}, digits={}),
                listed,
                chosen,
            )
            for own, chosen in (rows or {name: list(range(len(listed.arcs)))}).items()
        ]

    def _of_rows(self, answer: Answer, listed: Listed, rows: list[int]) -> Answer:
        values = listed.values or [1] * len(listed.arcs)
        totals: defaultdict[int, Number] = defaultdict(int)
        for row in rows:
            totals[listed.arcs[row]] += values[row]
        if listed.values is None:
            answer.arcs = np.array([listed.arcs[row] for row in rows], dtype=np.int64)
        answer.point = sparse_point(self._instance.m, totals)
        if listed.parts is None:
            return answer
        errors = (values[row] - int(2 * values[row] > 1) for row in rows)
        if any(max(error, -error) > self._tolerance for error in errors):
            answer.notes.append(f"{answer.name}: the parts are added up, and their sum checked")
            return answer
        # A row with the value 0 may stand in no part. Parts go by their numbers, or as they come.
        for row in rows:
            if 2 * values[row] > 1:
                answer.parts.setdefault(listed.parts[row], []).append(listed.arcs[row])
        if all(name.isdecimal() and len(name) < 19 for name in answer.parts):
            answer.parts = {name: answer.parts[name] for name in sorted(answer.parts, key=int)}
        return answer

    def _of_arcs(self, answer: Answer, arcs: Array) -> Answer:
        point = Rationals(np.bincount(arcs, minlength=self._instance.m))
        return dataclasses.replace(answer, arcs=arcs, point=point)

    def _trait(self, arc: int) -> Hashable:
        return tuple(self._constraints_on[arc])

    @cached_property
    def _constraints_on(self) -> defaultdict[int, list[Hashable]]:
        """Parallel arcs that differ in these must be told apart."""
        question, found = self._problem.question, defaultdict[int, list[Hashable]](list)
        for name, arcs in (("forced", question.forced), ("forbidden", question.forbidden)):
            for arc in arcs.tolist():
                found[arc].append(name)
        for position, row in enumerate(self._problem.rows):
            for arc, coefficient in row.terms.items():
                found[arc].append((position, coefficient))
        return found

    def _directed(self, answer: Answer) -> Answer:
        """On an undirected digraph, edges may be given either way round."""
        if not answer.is_by_ends or self._instance.metadata.edges is None or answer.point is None:
            return answer
        near = rounded(answer.point)
        if self._is_feasible(answer) and not answer.parts:
            return answer
        if distance(answer.point, near) > self._tolerance or near.numerators.min(initial=0) < 0:
            edges = self._instance.metadata.edges[np.flatnonzero(answer.point.numerators)]
            if len(np.unique(edges)) == len(edges):
                warn(
                    f"{answer.name}: each value is taken for one direction of its edge; if it is "
                    "meant for the edge, split it between the two"
                )
            return answer
        uses = np.minimum(near.numerators, 2).astype(np.int64)
        lists = answer.parts or {"": np.repeat(np.arange(len(uses)), uses).tolist()}
        found = oriented(self._problem, list(lists.values()), are_parts=bool(answer.parts))
        if found is None:
            note = "its edges are taken as they are written, since no way round is feasible"
        elif list(map(sorted, found)) == list(map(sorted, lists.values())):
            return answer
        else:
            note = "the digraph is undirected, so some edges are taken the other way round"
            answer = self._of_arcs(answer, np.array(sorted(itertools.chain(*found)), np.int64))
            answer.parts = dict(zip(answer.parts, found, strict=False))
            if answer.dual:
                answer.dual, note = None, f"{note}, and its duals are not checked"
        return dataclasses.replace(answer, notes=[*answer.notes, f"{answer.name}: {note}"])

    def _dual(self, given: Any, has_point: bool) -> Answer:
        require_listed(problem := self._problem.reduced)
        parts = 0 if problem.question.degrees is None else problem.k
        rows = [row.name for row in problem.rows]
        builder = DualBuilder(problem.instance, parts, problem.question.spanning, rows)
        if not (is_path(given) or name_of_model(given)):
            return Answer(dual=dual_of(problem.instance, given, builder))
        if isinstance(found := self._from_solver(given), Source):
            return Answer(found.name, dual=read_dual(found, self._options, builder))
        solved, answer = found
        if solved.dual is None:
            raise InputError(
                solved.warning
                or f"{answer.name} holds no duals; have the solver write them, or solve the dual LP"
            )
        if solved.point is not None and not has_point:
            answer.notes.append(
                f"the point in {answer.name} is not checked; --solution checks both"
            )
        answer.digits.pop("point", None)
        return dataclasses.replace(answer, dual=solved.dual)

    def _from_solver(self, given: Any) -> tuple[SolverAnswer, Answer] | Source:
        """What a solver found, with an empty answer that says so; or a file that is no solver's."""
        if name := name_of_model(given):
            found = model_answer(self._problem, given, name)
            return found, Answer(name, is_guessed=not found.is_ours)
        source = Source(given, self._options.encoding, prefer_utf8=True)
        if (solution := read_solver_solution(source)) is None:
            return source
        model = self._model_for(solution)
        found = interpret(self._problem, solution, model)
        origin = "a model whose x_j is arc j" if found.is_ours else "a model of your own"
        note = f"{source.name}: the solution by {solution.solver} of "
        answer = Answer(source.name, notes=[note + (model.file if model else origin)])
        answer.is_guessed = not found.is_ours or (solution.objective is None and not model)
        if solution.digits:
            answer.digits = dict.fromkeys(("point", "dual"), solution.digits)
        return found, answer

    def _model_for(self, solution: SolverSolution) -> Model | None:
        models = self._models
        if len(models) > 1 or self._has_two_files:
            if solution.has_names:
                models = [m for m in models if is_dual_lp(m.costs) == is_dual_lp(solution.values)]
            else:
                models = [m for m in models if len(m.costs) == len(solution.values)]
        if not models:
            return None
        stem = os.path.splitext(solution.file)[0]  # Each of several solutions may have its own.
        model = min(models, key=lambda model: os.path.splitext(model.file)[0] != stem)
        self._used.add(model.file)
        return model


def _solver_primal(solved: SolverAnswer, answer: Answer, wants_dual: bool) -> Answer:
    answer.point, answer.is_by_ends = solved.point, solved.is_by_ends
    if solved.warning and (wants_dual or solved.point is None):
        warn(solved.warning)
    if wants_dual:
        answer.dual = solved.dual
        if not solved.warning and (solved.dual is None or solved.point is None):
            answer.notes.append(f"{answer.name} holds no {'point' if solved.dual else 'duals'}")
        return answer
    if solved.point is None:
        raise InputError(f"{answer.name} holds a dual and no point; give it as --dual")
    if solved.dual:
        answer.notes.append(f"the duals in {answer.name} give way to the dual that is given")
    answer.digits.pop("dual", None)
    return answer
