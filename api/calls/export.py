"""``export``: the model, or its proof, as a file for another program."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from bbranching.calls.solve import solved
from bbranching.certificates.verification import our_fault
from bbranching.certificates.writer import Document
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.support.exact import (
    Number,
    decimal_places,
    integer_text,
    number_text,
    readable,
    shortened,
    whole,
)
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.rationals import largest_magnitude
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.cuts import MAX_VERTICES_FOR_ALL
from bbranching.lp_models.exact.verify_lp import Refuted, optimum_from, value_at
from bbranching.lp_models.files.tex import tex_lines
from bbranching.lp_models.files.writers import (
    FORMATS,
    MOST_DIGITS_READ,
    Format,
    fitted,
    rounded,
    solver_text,
)
from bbranching.lp_models.formulation import arc_columns
from bbranching.lp_models.linear_program import Column, Program, Relation, Row, Solved, Terms
from bbranching.lp_models.outcome import Outcome, require_dual
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.lp_models.solved_model import Formulation, formulate

ENDINGS = (*FORMATS, ".tex")

_FLOATS = (".lp", ".mps")
_MOST_VERTICES_FOR_ALL = {".ine": MAX_VERTICES_FOR_ALL, ".in": MAX_VERTICES_FOR_ALL, ".tex": 5}
_INFINITY = 10**20
_LONGEST_TOKEN = 255


@dataclass(frozen=True, eq=False)
class Export:
    """What was written.

    Attributes:
        path: The file.
        format: The name of its format.
        variables: The number of its variables.
        rows: The number of its rows.
        value: The optimum, which ``certificate`` proves; None if that proves that there is none.
        factor: The file's own optimum is ``value`` times this.
        all_rows: Whether the file holds all subset constraints, or only those of this proof.
        subsets: How those rows were chosen.
        notes: The same in words, as at the head of the file.
    """

    path: str
    format: str
    variables: int
    rows: int
    value: Number | None
    factor: int
    all_rows: bool
    subsets: str
    notes: list[str]
    _outcome: Outcome = field(repr=False)

    @property
    def certificate(self) -> Document:
        """The proof of ``value``, which the checker has accepted."""
        assert self._outcome.certificate is not None
        return self._outcome.certificate

    def __repr__(self) -> str:
        size = f"{counted(self.variables, 'variable')}, {counted(self.rows, 'row')}"
        title = f"Wrote {printable(self.path)} ({self.format}; {size})."
        return "\n  ".join([title, *map(shortened, self.notes)])


@dataclass
class _File:
    """What is about to be written."""

    program: Program
    lines: Iterable[str]
    notes: list[str]
    subsets: str
    factor: int = 1


@takes_problem
def export(
    instance: Instance | Problem | Any,
    path: str | os.PathLike[str],
    *,
    dual: bool = False,
    subsets: str = "auto",
    facets: bool = False,
    digits: int | None = None,
    format: str | None = None,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Any:
    """Write a problem's LP, or with side constraints its integer program, for another program.

    The optimum is proved first.

    Args:
        instance: A ``Problem`` or an ``Instance``; a result of ``solve``, ``pack`` or
            ``solve_extended``, which is not solved again; or a ``System``, which saves itself.
        path: Ends in .lp, .mps, .vipr, .ine, .in or .tex, unless ``format`` says which; ``-`` is
            standard output.
        dual: Write the dual LP.
        subsets: The subset constraints: ``auto``, ``all``, ``generated`` or ``seeded``.
        facets: In ``.tex``, write the polytope's facets in place of the LP.
        digits: In ``.lp`` and ``.mps``, round the weights to so many significant digits.
        format: One of the endings.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        An ``Export``, which says what was written and has the certificate of its optimum.

    Raises:
        Infeasible: There is no solution, so nothing was written; but a .vipr file then gets the
            proof of that, if it is a tree.

    Examples:
        >>> export(Instance([("a", "b", 3), ("b", "a", 2)]), "model.lp").rows
        3
    """
    if _is_system(instance):
        return instance.save(path)  # type: ignore[union-attr]
    ending = format_of(path, format)
    if digits is not None and (digits := whole(digits, "digits", 1)) and ending not in _FLOATS:
        raise InputError(f"{ending} holds every weight exactly; leave out the digits")
    if facets and (ending != ".tex" or dual):
        raise InputError("facets go to .tex, and take no dual")
    with limited_to(time_limit, progress):
        outcome: Outcome | None = getattr(instance, "_outcome", None)
        problem = as_problem(getattr(instance, "problem", instance), "export", **keywords)
        if dual:
            require_dual(problem)
        try:
            outcome = _finished(outcome) if outcome and not keywords else solved(problem)
        except Infeasible as no:
            if ending == ".vipr" and _has_steps(no.certificate) and not dual:
                refuted = Outcome(problem, "infeasible", no.certificate, str(no))
                vars(no)["export"] = _written(refuted, _tree_file(refuted), path, ending)
            raise
        if subsets == "auto" and problem.instance.n <= _MOST_VERTICES_FOR_ALL.get(ending, -1):
            subsets = "all"
        if facets:
            file = _facets_file(problem)
        elif ending == ".vipr" and not (problem.is_plain or dual):
            file = _tree_file(outcome)
        else:
            formulation = formulate(outcome, subsets)
            outcome, file = formulation.outcome, _model_file(formulation, ending, dual, digits)
        return _written(outcome, file, path, ending)


def _is_system(subject: object) -> bool:
    if isinstance(subject, Instance | Problem):
        return False  # Without loading the polytopes.
    from bbranching.polytope import System

    return isinstance(subject, System)


def _finished(outcome: Outcome) -> Outcome:
    """That of a result. Only an optimum is written, so any other is sought anew, or refused."""
    if outcome.status in ("unbounded", "reported"):
        raise InputError("this result has no proved optimum to write; save its certificate")
    return solved(outcome.problem) if outcome.status == "feasible" else outcome.or_raise()


def _has_steps(document: Document) -> bool:
    """Whether a tree proves it by multipliers, and not by one violated condition."""
    return "tree" in document and not {"blocked", "violated"} & {*document["tree"]["nodes"][0]}


def _written(outcome: Outcome, file: _File, path: str | os.PathLike[str], ending: str) -> Export:
    assert outcome.statement, "the checker has verified it"
    write_text(path, "".join(f"{line}\n" for line in file.lines))
    return Export(
        path=os.fspath(path),
        format=FORMATS[ending].title if ending in FORMATS else "LaTeX",
        variables=len(file.program.columns),
        rows=len(file.program.rows),
        value=None if outcome.value is None else readable(outcome.value),
        factor=file.factor,
        all_rows=file.subsets == "all",
        subsets=file.subsets,
        notes=file.notes,
        _outcome=outcome,
    )


def format_of(path: str | os.PathLike[str], name: str | None = None) -> str:
    """The ending that stands for the format."""
    is_path = isinstance(path, str | os.PathLike)
    ending = f".{name.lstrip('.')}" if name else Path(path).suffix if is_path else ""
    if not is_path or ending.lower() not in ENDINGS:
        cure = "give --to-format as" if name or path == "-" else "end the name in"
        raise InputError(
            f"cannot tell the format of {printable(path)}; {cure} one of {', '.join(ENDINGS)}"
        )
    return ending.lower()


def _model_file(formulation: Formulation, ending: str, dual: bool, digits: int | None) -> _File:
    outcome, form = formulation.outcome, FORMATS.get(ending, FORMATS[".vipr"])
    instance, model = outcome.problem.reduced.instance, _without_constant(formulation.solved)
    if not form.has_fractions:
        model = _in_decimals(model)
    model, factor = fitted(model, form, dual, will_round=digits is not None)
    is_integer = any(column.is_integer for column in model.program.columns)
    try:
        value = value_at(model.program, model.point) if is_integer else optimum_from(*model)
        if outcome.value is None or value != outcome.value * factor:
            raise Refuted("its optimum is not the certificate's")
    except Refuted as error:
        raise our_fault(instance, f"the model fails its check: {error}") from None
    notes = _notes(formulation, form, dual, outcome.value, factor, digits)
    if is_integer and ending in (".ine", ".in"):
        notes.append("This format has no integrality: the solutions are its integer points.")
    if digits:
        model = rounded(model, digits, dual)
    if ending in _FLOATS:
        _warn_of_numbers(model.program, ending, factor)
    if ending == ".tex":
        lines = tex_lines(instance, model.program, notes)
    else:
        lines = form.lines(model, notes)
    return _File(model.program, lines, notes, formulation.subsets, factor)


def _without_constant(model: Solved) -> Solved:
    """Readers disagree on a constant in the objective, so it is the cost of a column fixed at 1."""
    program = model.program
    if not program.constant:
        return model
    columns = [*program.columns, Column("constant", program.constant, 1, 1)]
    program = dataclasses.replace(program, columns=columns, constant=0)
    return Solved(program, [*model.point, 1], model.prices)


def _in_decimals(model: Solved) -> Solved:
    """Each side constraint with a recurring decimal is multiplied by its denominator."""
    rows, prices = list(model.program.rows), list(model.prices)
    for position, row in enumerate(rows):
        if not row.name.startswith("side_"):
            continue
        factor = math.lcm(*(x.denominator for x in (row.right, *row.terms.values())))
        if decimal_places(factor) is None:
            terms = {column: value * factor for column, value in row.terms.items()}
            rows[position] = row._replace(terms=terms, right=row.right * factor)
            if prices:
                prices[position] = Fraction(prices[position], factor)
    return Solved(dataclasses.replace(model.program, rows=rows), model.point, prices)


def _tree_file(outcome: Outcome) -> _File:
    """The whole tree, in VIPR."""
    from bbranching.lp_models.files.vipr_tree import vipr_tree_lines
    from bbranching.lp_models.tree_model import TreeModel

    model = TreeModel(outcome, as_proved=True)
    result = "no solution" if outcome.value is None else f"optimum {number_text(outcome.value)}"
    notes = [
        f"This is {_model_name(outcome.problem)}; it has {result}.",
        "It holds only those subset constraints that the proof uses, not all of them.",
    ]
    if model.shift:
        notes.append(f"To favour more arcs, {number_text(model.shift)} is added to each weight.")
    if constant := model.program.constant:
        notes.append(f"VIPR has no constant, so add {number_text(constant)} to its objective.")
    point = None if outcome.value is None else model.solved().point
    lines = vipr_tree_lines(model.program, point, model.steps, notes)
    return _File(model.program, lines, notes, "generated")


def write_text(path: str | os.PathLike[str], text: str) -> None:
    if path != "-":
        return write_whole(path, text)
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write the model: {error.strerror}; send it elsewhere") from None


def _facets_file(problem: Problem) -> _File:
    from bbranching.polytope import Polytope

    polytope = Polytope(problem)
    program = Program("facets", True, arc_columns(problem.maximization))
    relation: Relation
    for rows, relation in ((polytope.equations, "="), (polytope.facets, "<=")):
        for row in rows:
            sign = -1 if max(row.coefficients, default=0) <= 0 else 1
            terms: Terms = {j: sign * entry for j, entry in enumerate(row.coefficients) if entry}
            side = ">=" if sign < 0 and relation == "<=" else relation
            program.rows.append(Row("", terms, side, sign * row.bound, key=(row.kind, row.members)))
    notes = ["The polytope's equations and facets."]
    if problem.is_plain:
        notes = ["The polytope's equations and facets; by the paper's theorem, none is missing."]
    return _File(program, tex_lines(problem.instance, program, notes, is_lp=False), notes, "all")


def _warn_of_numbers(program: Program, ending: str, factor: int) -> None:
    """Of those that solvers refuse, or take for infinity."""
    numbers = {column.cost for column in program.columns} | {row.right for row in program.rows}
    largest = max((max(number, -number) for number in numbers), default=0)
    longest = max((len(solver_text(number).lstrip("-")) for number in numbers), default=0)
    cure = "give --digits 17 (digits=17 in Python) for rounded decimals"
    if largest >= _INFINITY * abs(factor):
        warn(
            "a number in the model is 1e20 or more, which HiGHS and others take for infinity; "
            "rescale it, or end --to in .vipr or .ine, whose readers are exact"
        )
    elif largest >= _INFINITY:
        warn(f"over their common denominator the weights pass 1e20, a solver's infinity; {cure}")
    elif longest > (MOST_DIGITS_READ + 2 if ending == ".mps" else _LONGEST_TOKEN):
        warn(f"a weight has {longest} characters, more than CBC or glpsol may read; {cure}")


def _model_name(problem: Problem) -> str:
    if problem.is_plain:
        return "the packing LP" if problem.question.is_packing else "the b-branching LP"
    is_relaxed = len(problem.continuous) == problem.instance.m
    return f"the {'LP' if is_relaxed else 'integer program'} with the side constraints"


def _notes(
    formulation: Formulation,
    form: Format,
    dual: bool,
    value: Number,
    factor: int,
    digits: int | None,
) -> list[str]:
    """cdd obeys words such as "begin", "equality" and "linearity" even in a comment."""
    problem = formulation.outcome.problem
    instance, is_packing, model = (
        problem.instance,
        problem.question.is_packing,
        _model_name(problem),
    )
    rows = "cut constraints" if is_packing else "subset constraints"
    subject = "The primal has" if dual else "It holds"
    notes = [f"{'The dual of' if dual else 'This is'} {model}, with optimum {number_text(value)}."]
    if formulation.subsets == "all":
        whole_of = "polytope" if problem.is_plain else "relaxation"
        notes.append(f"{subject} all {rows}, so it describes the whole {whole_of}.")
    else:
        notes.append(f"{subject} only those {rows} that prove this optimum, not all of them.")
    if formulation.subsets != "all" and not dual:
        notes.append("Where optima tie, a solver's point may lie outside the polytope.")
    if factor != 1:
        limits = {"has no fractions": abs(factor) > 1, "can only minimise": factor < 0}
        reasons = [reason for reason, holds in limits.items() if holds]
        notes.append(
            f"The objective is scaled by the factor {integer_text(factor)}, as the format "
            f"{' and '.join(reasons)}: the file's optimum is {number_text(value * factor)}."
        )
    if digits:
        notes.append(f"The weights are rounded to {digits} digits, so the optimum may differ.")
    elif not form.has_fractions and largest_magnitude(instance.weights.numerators) > 2**53:
        notes.append("The weights are exact here, but a reader that uses floats will round them.")
    return notes
