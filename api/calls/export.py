"""``export``: the model, or its proof, as a file for another program."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from bbranching.calls.solve import solved
from bbranching.certificates.verification import our_fault
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, integer_text, number_text, whole
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.rationals import largest_magnitude
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.cuts import MAX_VERTICES_FOR_ALL
from bbranching.lp_models.exact.verify_lp import Refuted, optimum_from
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
from bbranching.lp_models.linear_program import Program, Relation, Row, Terms
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.lp_models.solved_model import Formulation, certified, formulate
from bbranching.results import result_of

ENDINGS = (*FORMATS, ".tex")

_FLOATS = (".lp", ".mps")
_MOST_VERTICES_FOR_ALL = {".ine": MAX_VERTICES_FOR_ALL, ".in": MAX_VERTICES_FOR_ALL, ".tex": 5}
_INFINITY = 10**20
_LONGEST_TOKEN = 255
_FACETS_NOTE = "The polytope's equations and facets; by the paper's theorem, none is missing."


@dataclass(frozen=True, eq=False)
class Export:
    """What was written.

    Attributes:
        value: The optimum, which ``certificate`` proves.
        factor: The file's own optimum is ``value`` times this.
        all_rows: Whether the file holds all subset constraints, or only those of this proof.
        subsets: How those rows were chosen.
        notes: The same in words, as at the head of the file.
    """

    path: str
    format: str
    variables: int
    rows: int
    value: Number
    factor: int
    all_rows: bool
    subsets: str
    notes: list[str]
    certificate: Document = field(repr=False)
    _result: Any = field(default=None, repr=False)

    def __repr__(self) -> str:
        size = f"{counted(self.variables, 'variable')}, {counted(self.rows, 'row')}"
        title = f"Wrote {printable(self.path)} ({self.format}; {size})."
        return "\n  ".join([title, *self.notes])


@takes_problem
def export(
    instance: Instance | Problem,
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
) -> Export:
    """Write a problem's LP, or with side constraints its integer program, for another program.

    The optimum is proved first.

    Args:
        instance: A ``Problem``, or an ``Instance``.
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
        What was written, and the certificate of its optimum.

    Raises:
        Infeasible: There is no solution, so nothing was written; but a .vipr file then gets the
            proof of that, if it is a tree.

    Examples:
        >>> export(Instance([("a", "b", 3), ("b", "a", 2)]), "model.lp").rows
        3
    """
    ending = format_of(path, format)
    if digits is not None and (digits := whole(digits, "digits", 1)) and ending not in _FLOATS:
        raise InputError(f"{ending} holds every weight exactly; leave out the digits")
    if facets and (ending != ".tex" or dual):
        raise InputError("facets go to .tex, and take no dual")
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "export", **keywords)
        if not problem.is_plain:
            return _write_tree(problem, path, ending, dual, digits)
        solved(problem)
        is_small = problem.instance.n <= _MOST_VERTICES_FOR_ALL.get(ending, -1)
        if subsets == "auto" and is_small and not facets:
            subsets = "all"
        formulation = formulate(problem.maximization, subsets)
        return _write(formulation, path, ending, dual, digits, facets)


def _write_tree(problem: Problem, path: Any, ending: str, dual: bool, digits: int | None) -> Export:
    from bbranching.lp_models.files.integer_programs import written

    o = solved(problem)
    file = written(problem, o, ending, digits)
    assert file and o.value is not None and o.certificate
    write_text(path, file.text)
    size = file.variables, file.rows, o.value, file.factor
    return Export(
        os.fspath(path),
        file.format,
        *size,
        False,
        "generated",
        file.notes,
        o.certificate,
        result_of(o),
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


def _write(
    formulation: Formulation,
    path: str | os.PathLike[str],
    ending: str,
    dual: bool,
    digits: int | None,
    facets: bool,
) -> Export:
    problem, form = formulation.problem, FORMATS.get(ending, FORMATS[".vipr"])
    document, value = certified(problem, formulation.optimum)
    model, factor = fitted(formulation.solved, form, dual, will_round=digits is not None)
    try:
        if optimum_from(*model) != value * factor:
            raise Refuted("its optimum is not the certificate's")
    except Refuted as error:
        raise our_fault(problem.instance, f"the model fails its check: {error}") from None
    notes = _notes(formulation, form, dual, value, factor, digits)
    if digits:
        model = rounded(model, digits, dual)
    program = model.program
    if facets:
        program, notes = _facets(problem), [_FACETS_NOTE]
    if ending in _FLOATS:
        _warn_of_numbers(program, ending, factor)
    if ending == ".tex":
        lines = tex_lines(problem.instance, program, notes, is_lp=not facets)
    else:
        lines = form.lines(model, notes)
    write_text(path, "".join(f"{line}\n" for line in lines))
    return Export(
        path=os.fspath(path),
        format="LaTeX" if ending == ".tex" else form.title,
        variables=len(program.columns),
        rows=len(program.rows),
        value=value,
        factor=factor,
        all_rows=facets or formulation.subsets == "all",
        subsets=formulation.subsets,
        notes=notes,
        certificate=document,
    )


def write_text(path: str | os.PathLike[str], text: str) -> None:
    if path != "-":
        return write_whole(path, text)
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write the model: {error.strerror}; send it elsewhere") from None


def _facets(problem: Maximization) -> Program:
    from bbranching.polytope import Polytope

    polytope = Polytope(problem.instance, degrees=problem.question.degrees)
    program = Program("facets", True, arc_columns(problem))
    relation: Relation
    for rows, relation in ((polytope.equations, "="), (polytope.facets, "<=")):
        for row in rows:
            sign = -1 if max(row.coefficients, default=0) <= 0 else 1
            terms: Terms = {j: sign * entry for j, entry in enumerate(row.coefficients) if entry}
            side = ">=" if sign < 0 and relation == "<=" else relation
            program.rows.append(Row("", terms, side, sign * row.bound, key=(row.kind, row.members)))
    return program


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


def _notes(
    formulation: Formulation,
    form: Format,
    dual: bool,
    value: Number,
    factor: int,
    digits: int | None,
) -> list[str]:
    """cdd obeys words such as "begin", "equality" and "linearity" even in a comment."""
    instance, is_packing = formulation.problem.instance, formulation.problem.question.is_packing
    model = "the packing LP" if is_packing else "the b-branching LP"
    rows = "cut constraints" if is_packing else "subset constraints"
    subject = "The primal has" if dual else "It holds"
    notes = [f"{'The dual of' if dual else 'This is'} {model}, with optimum {number_text(value)}."]
    if formulation.subsets == "all":
        notes.append(f"{subject} all {rows}, so it describes the whole polytope.")
    else:
        notes.append(f"{subject} only those {rows} that prove this optimum, not all of them.")
    if formulation.subsets != "all" and not dual:
        notes.append("Where optima tie, a solver's point may lie outside the polytope.")
    if factor != 1:
        reasons = ["has no fractions"] * (abs(factor) > 1) + ["can only minimise"] * (factor < 0)
        notes.append(
            f"The objective is scaled by the factor {integer_text(factor)}, as the format "
            f"{' and '.join(reasons)}: the file's optimum is {number_text(value * factor)}."
        )
    if digits:
        notes.append(f"The weights are rounded to {digits} digits, so the optimum may differ.")
    elif not form.has_fractions and largest_magnitude(instance.weights.numerators) > 2**53:
        notes.append("The weights are exact here, but a reader that uses floats will round them.")
    return notes
