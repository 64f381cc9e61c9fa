"""A solved program as the lines of another program's input, with every number exact.

Names are ours, made of letters, digits and underscores. Labels appear only in the comments of
formats whose comments run to the end of the line; lrs, cdd and Normaliz look inside theirs.
"""

from __future__ import annotations

import dataclasses
import decimal
import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...instances import Undecided
from ...instances.support.exact import Number, decimal_places, integer_text, number_text
from ...instances.support.time_limit import checkpoint
from ..exact.verify_lp import value_at
from ..linear_program import Column, Program, Row, Solved, Terms
from ..solved_model import solved_dual

MAX_DENSE_ENTRIES = 20_000_000

MOST_DIGITS_READ = 23
"""CBC reads no more decimal places than this from an MPS file."""

_LINE = 100
_MOST_PLACES = 200  # GLPK reads numbers of up to 255 characters.
LETTERS = {"<=": "L", "=": "E", ">=": "G"}


def _comments(mark: str, notes: Iterable[str]) -> Iterator[str]:
    for note in notes:
        yield from textwrap.wrap(note, _LINE, initial_indent=mark, subsequent_indent=mark)


def _legend(mark: str, program: Program) -> Iterator[str]:
    entries: list[Column | Row] = [*program.columns, *program.rows]
    for entry in entries:
        if entry.note:
            text = f"{entry.name}: {entry.note}".encode("ascii", "backslashreplace").decode()
            yield mark + (text if len(text) <= 2 * _LINE else f"{text[: 2 * _LINE]}...")


def fraction_text(number: Number) -> str:
    top = integer_text(number.numerator)
    return top if number.denominator == 1 else f"{top}/{integer_text(number.denominator)}"


def _costs(program: Program) -> Terms:
    return {position: column.cost for position, column in enumerate(program.columns)}


def solver_text(number: Number) -> str:
    """A decimal, exactly; with an exponent if it is too long for some solver to read without."""
    plain = number_text(number)
    if len(plain) <= MOST_DIGITS_READ:
        return plain
    whole, _, places = plain.lstrip("-").partition(".")
    digits = (whole + places).strip("0")
    exponent = len(whole) - len((whole + places).rstrip("0"))
    return min(plain, f"{'-' if number < 0 else ''}{digits}e{exponent}", key=len)


def lp_lines(solved: Solved, notes: Sequence[str]) -> Iterator[str]:
    """CPLEX's LP format."""
    program = solved.program

    def expression(name: str, terms: Terms, end: str = "") -> Iterator[str]:
        checkpoint()
        words = [
            f"{'-' if value < 0 else '+'} {solver_text(max(value, -value))} ".replace(" 1 ", " ")
            + program.columns[column].name
            for column, value in terms.items()
        ]
        line = f" {name}:"
        for word in filter(None, [*words, end]):
            if len(line) + len(word) >= _LINE:
                yield line
                line = "  "
            line += f" {word}"
        yield line

    yield from _comments("\\ ", notes)
    yield from _legend("\\ ", program)
    yield "Maximize" if program.maximize else "Minimize"
    yield from expression("value", _costs(program))
    yield "Subject To"
    for row in program.rows:
        yield from expression(row.name, row.terms, f"{row.relation} {solver_text(row.right)}")
    yield "Bounds"
    for column in program.columns:
        lower = "-inf" if column.lower is None else solver_text(column.lower)
        if column.upper is not None:
            yield f" {lower} <= {column.name} <= {solver_text(column.upper)}"
        else:
            yield f" {column.name} " + ("free" if column.lower is None else f">= {lower}")
    if integers := [column.name for column in program.columns if column.is_integer]:
        yield "General"
        yield from textwrap.wrap(
            " ".join(integers), _LINE, initial_indent=" ", subsequent_indent=" "
        )
    yield "End"


def mps_lines(solved: Solved, notes: Sequence[str]) -> Iterator[str]:
    """Free MPS, for a program that minimises."""
    program = solved.program
    yield from _comments("* ", notes)
    yield from _legend("* ", program)
    yield from (f"NAME {program.name} FREE", "ROWS", " N value")
    yield from (f" {LETTERS[row.relation]} {row.name}" for row in program.rows)
    yield "COLUMNS"
    for column, entries in zip(program.columns, program.by_column(), strict=True):
        checkpoint()
        if column.is_integer:
            yield " begin 'MARKER' 'INTORG'"
        yield f" {column.name} value {solver_text(column.cost)}"
        for row, value in entries.items():
            yield f" {column.name} {program.rows[row].name} {solver_text(value)}"
        if column.is_integer:
            yield " end 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS {row.name} {solver_text(row.right)}" for row in program.rows if row.right)
    yield "BOUNDS"
    for column in program.columns:
        if column.lower is None:
            yield f" {'FR' if column.upper is None else 'MI'} BOUND {column.name}"
        elif column.lower:
            yield f" LO BOUND {column.name} {solver_text(column.lower)}"
        if column.upper is not None:
            yield f" UP BOUND {column.name} {solver_text(column.upper)}"
        elif column.is_integer and column.lower is not None:  # Or some readers take it as binary.
            yield f" PL BOUND {column.name}"
    yield "ENDATA"


def sparse_text(entries: Iterable[tuple[int, Number]]) -> str:
    pairs = [f"{position} {fraction_text(entry)}" for position, entry in entries if entry]
    return " ".join([str(len(pairs)), *pairs])


def vipr_head(program: Program, notes: Sequence[str]) -> Iterator[str]:
    yield from _comments("% ", notes)
    yield from _legend("% ", program)
    yield from ("VER 1.0", f"VAR {len(program.columns)}")
    yield from textwrap.wrap(" ".join(column.name for column in program.columns), _LINE)


def vipr_lines(solved: Solved, notes: Sequence[str]) -> Iterator[str]:
    """VIPR 1.0: the point, and the one combination of rows that bounds the objective."""
    program, bounds = solved.program, list(solved.bound_prices())
    priced = [*bounds, *zip(program.rows, solved.prices, strict=True)]
    value = fraction_text(value_at(program, solved.point))
    yield from vipr_head(program, notes)
    yield from ("INT 0", f"OBJ {'max' if program.maximize else 'min'}")
    yield sparse_text(_costs(program).items())
    yield f"CON {len(priced)} {len(bounds)}"
    for row, _ in priced:
        checkpoint()
        left = sparse_text(row.terms.items())
        yield f"{row.name} {LETTERS[row.relation]} {fraction_text(row.right)} {left}"
    yield from (
        f"RTP range {value} {value}",
        "SOL 1",
        f"best {sparse_text(enumerate(solved.point))}",
    )
    yield "DER 1"
    combination = sparse_text(enumerate(price for _, price in priced))
    yield f"bound {'L' if program.maximize else 'G'} {value} OBJ {{ lin {combination} }} -1"


def _dense_rows(program: Program) -> tuple[list[list[str]], list[list[str]]]:
    """The equations c + a.x = 0 and the inequalities c + a.x >= 0, each with c first."""
    rows, width = [*program.bound_rows(), *program.rows], len(program.columns)
    if len(rows) * width > MAX_DENSE_ENTRIES:
        raise Undecided(
            f"this format would spell out {len(rows)} rows of {width} numbers, over "
            f"{MAX_DENSE_ENTRIES} in all; choose .lp, .mps or .vipr"
        )
    equations: list[list[str]] = []
    inequalities: list[list[str]] = []
    for row in rows:
        checkpoint()
        sign = -1 if row.relation == "<=" else 1
        entries = [fraction_text(-sign * row.right), *["0"] * width]
        for column, value in row.terms.items():
            entries[column + 1] = fraction_text(sign * value)
        (equations if row.relation == "=" else inequalities).append(entries)
    return equations, inequalities


def ine_lines(solved: Solved, notes: Sequence[str]) -> Iterator[str]:
    """The H-representation of lrs and cdd.

    The objective is commented out, since with one lrs lists only some of the vertices.
    """
    program = solved.program
    equations, inequalities = _dense_rows(program)
    yield program.name
    yield from _comments("* ", notes)
    yield "H-representation"
    if equations:
        yield " ".join(map(str, ["linearity", len(equations), *range(1, len(equations) + 1)]))
    yield from ("begin", f"{len(equations + inequalities)} {len(program.columns) + 1} rational")
    yield from map(" ".join, equations + inequalities)
    sense = "maximize" if program.maximize else "minimize"
    objective = " ".join([sense, "0", *map(fraction_text, _costs(program).values())])
    yield from ("end", f"* {objective}", "* lponly")


def normaliz_lines(solved: Solved, notes: Sequence[str]) -> Iterator[str]:
    """Normaliz's input, which has a polyhedron and no objective."""
    equations, inequalities = _dense_rows(solved.program)
    yield from ("/*", *_comments(" ", notes), "*/", f"amb_space {len(solved.program.columns)}")
    for kind, rows in (("inhom_inequalities", inequalities), ("inhom_equations", equations)):
        if rows:
            yield f"{kind} {len(rows)}"
            yield from (" ".join([*entries[1:], entries[0]]) for entries in rows)


class Format(NamedTuple):
    title: str
    lines: Callable[[Solved, Sequence[str]], Iterator[str]]
    has_fractions: bool = True
    can_maximize: bool = True


FORMATS = {
    ".lp": Format("CPLEX LP", lp_lines, has_fractions=False),
    # Readers disagree on how MPS says "maximise", and some take it for minimising in silence.
    ".mps": Format("free MPS", mps_lines, has_fractions=False, can_maximize=False),
    ".vipr": Format("VIPR 1.0", vipr_lines),
    ".ine": Format("lrs and cdd", ine_lines),
    ".in": Format("Normaliz", normaliz_lines),
}


def fitted(
    primal: Solved, form: Format, dual: bool, will_round: bool = False
) -> tuple[Solved, int]:
    """The program or its dual as the format can hold it, and the factor in its optimum."""
    factor = math.lcm(*(column.cost.denominator for column in primal.program.columns))
    places = decimal_places(factor)
    if will_round or form.has_fractions or (places is not None and places <= _MOST_PLACES):
        factor = 1
    solved = solved_dual(_scaled(primal, factor)) if dual else _scaled(primal, factor)
    if solved.program.maximize and not form.can_maximize:
        solved, factor = _scaled(solved, -1), -factor
    if not solved.program.columns:  # No format admits a program with nothing in it.
        program = dataclasses.replace(solved.program, columns=[Column("nothing")])
        program.rows = [Row("no_arcs", {0: 1}, "<=", 0)]
        solved = Solved(program, [0], [0])
    elif not solved.program.rows:
        row = Row("no_rows", {0: 0}, "<=", 0)
        solved = Solved(dataclasses.replace(solved.program, rows=[row]), solved.point, [0])
    return solved, factor


def rounded(solved: Solved, digits: int, dual: bool) -> Solved:
    """With the weights rounded to so many significant digits; in a dual they are right sides."""
    context, program = decimal.Context(prec=digits), solved.program

    def near(number: Number) -> Number:
        return Fraction(context.divide(number.numerator, number.denominator))

    if dual:
        program = dataclasses.replace(
            program, rows=[row._replace(right=near(row.right)) for row in program.rows]
        )
    else:
        columns = [column._replace(cost=near(column.cost)) for column in program.columns]
        program = dataclasses.replace(program, columns=columns)
    return solved._replace(program=program)


def _scaled(solved: Solved, factor: int) -> Solved:
    program = solved.program
    columns = [column._replace(cost=column.cost * factor) for column in program.columns]
    scaled = Program(program.name, program.maximize == (factor > 0), columns, program.rows)
    return Solved(scaled, solved.point, [price * factor for price in solved.prices])
