"""``export``: the model, or its proof, as a file for another program."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bbranching.certificates.verification import our_fault
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance
from bbranching.instances.instance import ArcName, ByVertex
from bbranching.instances.problem import to_max_problem
from bbranching.instances.question import degree_table, make_packing_question, make_question
from bbranching.instances.support.exact import Number, integer_text, number_text
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.rationals import largest_magnitude
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.cuts import MAX_VERTICES_FOR_ALL
from bbranching.lp_models.exact.verify_lp import Refuted, optimum_from
from bbranching.lp_models.files.writers import FORMATS, Format, fitted
from bbranching.lp_models.solved_model import Formulation, certified, formulate


@dataclass(frozen=True, eq=False)
class Export:
    """What was written.

    Attributes:
        value: The optimum, which ``certificate`` proves.
        factor: The file's own optimum is ``value`` times this.
        all_rows: Whether the file holds all rows (2), or only enough to prove this optimum.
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

    def __repr__(self) -> str:
        size = f"{counted(self.variables, 'variable')}, {counted(self.rows, 'row')}"
        title = f"Wrote {printable(self.path)} ({self.format}; {size})."
        return "\n  ".join([title, *self.notes])


def export(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    dual: bool = False,
    minimize: bool = False,
    maximize: bool = False,
    spanning: bool = False,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | Sequence[ByVertex] | Mapping[Any, Sequence[int]] | None = None,
    k: int | None = None,
    forced: Iterable[ArcName] = (),
    forbidden: Iterable[ArcName] = (),
    subsets: str = "auto",
    time_limit: float | None = None,
) -> Export:
    """Write the LP, or its ``dual``, as ``.lp``, ``.mps``, ``.vipr``, ``.ine`` or ``.in``.

    The keywords are those of ``solve``. With ``k``, or in-degrees for several parts, it is the
    packing LP. The optimum is proved first; if there is none, ``Infeasible`` is raised and
    nothing is written.
    """
    table, form = degree_table(instance, root, roots, degrees), format_of(path)
    if minimize and maximize:
        raise InputError("minimize and maximize exclude each other; choose one")
    if k is None and (table is None or len(table) == 1):
        question = make_question(
            instance,
            minimize=minimize,
            spanning=spanning,
            degrees=table,
            forced=forced,
            forbidden=forbidden,
        )
    elif [*forced, *forbidden]:
        raise InputError("a packing takes no forced or forbidden arcs; leave them out")
    else:
        question = make_packing_question(instance, degrees=table, k=k, minimize=minimize)
    if subsets == "auto" and form.is_polyhedral and instance.n <= MAX_VERTICES_FOR_ALL:
        subsets = "all"
    with limited_to(time_limit):
        return _write(formulate(to_max_problem(instance, question), subsets), path, form, dual)


def format_of(path: str | os.PathLike[str]) -> Format:
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in FORMATS:
        raise InputError(
            f"cannot tell the format of {printable(path)}; end the name in one of "
            f"{', '.join(FORMATS)}"
        )
    return FORMATS[Path(path).suffix.lower()]


def _write(
    formulation: Formulation, path: str | os.PathLike[str], form: Format, dual: bool
) -> Export:
    problem = formulation.problem
    document, value = certified(problem, formulation.optimum)
    solved, factor = fitted(formulation.solved, form, dual)
    try:
        if optimum_from(*solved) != value * factor:
            raise Refuted("its optimum is not the certificate's")
    except Refuted as error:
        raise our_fault(problem.instance, f"the model fails its check: {error}") from None
    notes = _notes(formulation, form, dual, value, factor)
    write_whole(path, "".join(f"{line}\n" for line in form.lines(solved, notes)))
    return Export(
        path=os.fspath(path),
        format=form.title,
        variables=len(solved.program.columns),
        rows=len(solved.program.rows),
        value=value,
        factor=factor,
        all_rows=formulation.subsets == "all",
        subsets=formulation.subsets,
        notes=notes,
        certificate=document,
    )


def _notes(
    formulation: Formulation, form: Format, dual: bool, value: Number, factor: int
) -> list[str]:
    """cdd obeys words such as "begin", "equality" and "linearity" even in a comment."""
    instance, is_packing = formulation.problem.instance, formulation.problem.question.is_packing
    model = "the packing LP" if is_packing else "the b-branching LP"
    rows = "cut rows" if is_packing else "rows (2)"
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
    if not form.has_fractions and largest_magnitude(instance.weights.numerators) > 2**53:
        notes.append("The weights are exact here, but a reader that uses floats will round them.")
    return notes
