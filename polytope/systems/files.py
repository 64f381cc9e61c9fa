"""A system as the input of lrs, cdd, PORTA or an LP solver, or as LaTeX, with every number exact.

The variables keep their order. Only the LP file and LaTeX name the arcs, since the other programs
have no comment that is safe for any label.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ...instances.errors import InputError
from ...instances.formats.source import FilePath
from ...instances.notation import ArcNotation, Notation
from ...instances.support.exact import Number, integer_text
from ...instances.support.messages import excerpt
from ...lp_models import linear_program
from ...lp_models.exact.integer_matrices import Vector, point_of
from ...lp_models.files import writers
from ...lp_models.files.tex_text import tex_text
from ..orbits import Orbit
from .cones import Generators
from .description import best_point
from .rows import Row

ENDINGS = (".ine", ".ext", ".ieq", ".poi", ".lp", ".tex")


def lines_for(
    path: FilePath,
    rows: Sequence[Row],
    notation: Notation,
    find: Callable[[], Generators],
    tables: Iterable[tuple[str, Sequence[Orbit[Row]]]],
) -> Iterable[str]:
    """Those of the file with this name. ``find`` gives the vertices, if it needs them."""
    size = notation.variables
    match os.path.splitext(path)[1].lower():
        case ".ine":
            return ine_lines(rows, size)
        case ".ext":
            return ext_lines(find(), size)
        case ".ieq":
            return ieq_lines(rows, size, best_point(rows, (0,) * size))
        case ".poi":
            return poi_lines(find(), size)
        case ".lp":
            return lp_lines(rows, notation)
        case ".tex":
            return tex_lines(rows, notation, dict(tables))
    raise InputError(f"cannot save {excerpt(path)}; end it in one of {', '.join(ENDINGS)}")


def _paired(rows: Sequence[Row]) -> list[tuple[Row, bool]]:
    """Each row, and whether it is an equation; the row after it then goes, as its opposite."""
    paired: list[tuple[Row, bool]] = []
    for row in rows:
        back = tuple(-entry for entry in row.vector)
        if paired and not paired[-1][1] and paired[-1][0].vector == back and any(back[:-1]):
            paired[-1] = paired[-1][0], True
        else:
            paired.append((row, row.is_equation))
    return paired


def _numbers(values: Iterable[Number]) -> str:
    return " ".join(map(writers.fraction_text, values))


def _matrix(
    kind: str, rows: Sequence[Sequence[Number]], linear: list[int], width: int
) -> list[str]:
    linearity = [f"linearity {_numbers([len(linear), *linear])}"] if linear else []
    size = f"{len(rows)} {width} rational"
    return [
        "system",
        f"{kind}-representation",
        *linearity,
        "begin",
        size,
        *map(_numbers, rows),
        "end",
    ]


def ine_lines(rows: Sequence[Row], variables: int) -> list[str]:
    """The H-representation of lrs and cdd, which need at least one row."""
    paired = _paired(rows or [Row((0,) * variables, 1, "")])
    matrix = [(row.bound, *(-entry for entry in row.coefficients)) for row, _ in paired]
    linear = [at for at, (_, is_equation) in enumerate(paired, 1) if is_equation]
    return _matrix("H", matrix, linear, variables + 1)


def ext_lines(cone: Generators, variables: int) -> list[str]:
    """Their V-representation."""
    rays = [(1, *point_of(ray)) if ray[-1] else (0, *ray[:-1]) for ray in [*cone.lines, *cone.rays]]
    return _matrix("V", rays, list(range(1, len(cone.lines) + 1)), variables + 1)


def ieq_lines(
    rows: Sequence[Row], variables: int, inside: Sequence[Number] | None
) -> Iterator[str]:
    """PORTA's inequalities, whose variables count from x1. It needs a point that meets them."""
    yield from (f"DIM = {variables}", "")
    if inside is not None:
        yield from ("VALID", _numbers(inside), "")
    yield "INEQUALITIES_SECTION"
    for number, (row, is_equation) in enumerate(_paired(rows), 1):
        terms = [
            f"{'+' if entry > 0 else '-'}{'' if abs(entry) == 1 else integer_text(abs(entry))}x{at}"
            for at, entry in enumerate(row.coefficients, 1)
            if entry
        ]
        relation = "==" if is_equation else "<="
        yield f"({number}) {''.join(terms) or '0x1'} {relation} {integer_text(row.bound)}"
    yield from ("", "END")


def poi_lines(cone: Generators, variables: int) -> Iterator[str]:
    """PORTA's points and directions."""
    yield from (f"DIM = {variables}", "", "CONV_SECTION")
    yield from (_numbers(point_of(ray)) for ray in cone.rays if ray[-1])
    if steps := directions(cone):
        yield from ("", "CONE_SECTION", *map(_numbers, steps))
    yield from ("", "END")


def directions(cone: Generators) -> list[Vector]:
    """Those in which the polyhedron never ends; a line gives two."""
    backwards = (tuple(-x for x in line) for line in cone.lines)
    return [ray[:-1] for ray in [*cone.rays, *cone.lines, *backwards] if not ray[-1]]


def lp_lines(rows: Sequence[Row], notation: Notation) -> Iterator[str]:
    """CPLEX's LP format, with free variables. It maximises the arcs' weight, or else 0."""
    program = linear_program.Program("system", maximize=True)
    for at in range(notation.variables):
        cost = notation.instance.weights[at] if isinstance(notation, ArcNotation) else 0
        note = notation.variable(at)
        program.columns.append(linear_program.Column(f"x{at}", cost, None, note=note))
    for number, (row, is_equation) in enumerate(_paired(rows or [Row((0,), 1, "")]), 1):
        terms: linear_program.Terms = {at: a for at, a in enumerate(row.coefficients) if a}
        relation: linear_program.Relation = "=" if is_equation else "<="
        written = linear_program.Row(f"r{number}", terms or {0: 0}, relation, row.bound, row.label)
        program.rows.append(written)
    zeros = [0] * notation.variables, [0] * len(program.rows)
    solved, factor = writers.fitted(
        linear_program.Solved(program, *zeros), writers.FORMATS[".lp"], False
    )
    notes = [f"The weights are multiplied by {integer_text(factor)}."] if factor != 1 else []
    return writers.lp_lines(solved, notes)


def tex_lines(
    rows: Sequence[Row], notation: Notation, tables: Mapping[str, Sequence[Orbit[Row]]]
) -> Iterator[str]:
    """A document with a table for each list of orbits, by its title; or else with the rows."""
    yield from (r"\documentclass{article}", r"\usepackage{amsmath,longtable}")
    yield from (r"\usepackage[margin=2cm]{geometry}", r"\begin{document}")
    listed = [
        (row.label, _tex_row(row, notation, is_equation)) for row, is_equation in _paired(rows)
    ]
    bodies = {
        ("orbit's size", title): [
            (str(size), _tex_row(row, notation, row.is_equation)) for row, size in orbits
        ]
        for title, orbits in tables.items()
    }
    for (left, right), body in (bodies or {("name", "row"): listed}).items():
        yield r"\begin{longtable}{p{0.2\linewidth}p{0.72\linewidth}}"
        yield rf"{left} & {right} \\ \hline \endhead"
        yield from (
            rf"{tex_text(name)} & \raggedright ${text}$ \tabularnewline" for name, text in body
        )
        yield r"\end{longtable}"
    yield r"\end{document}"


def _tex_row(row: Row, notation: Notation, is_equation: bool) -> str:
    sign, words = -1 if max(row.coefficients, default=1) <= 0 else 1, []
    for at, entry in enumerate(row.coefficients):
        if entry:
            size = "" if abs(entry) == 1 else rf"{integer_text(abs(entry))}\,"
            words.append(f"{'+' if sign * entry > 0 else '-'} {size}{_tex_variable(at, notation)}")
    relation = "=" if is_equation else r"\le" if sign > 0 else r"\ge"
    left = "\n".join(words).removeprefix("+ ") or "0"
    return f"{left} {relation} {integer_text(sign * row.bound)}"


def _tex_variable(at: int, notation: Notation) -> str:
    if not isinstance(notation, ArcNotation):
        return rf"\text{{{tex_text(notation.names[at])}}}" if notation.names else f"x_{{{at}}}"
    tail, head = (rf"\text{{{tex_text(label)}}}" for label in notation.instance.arc(at)[:2])
    index = f"_{{{at}}}" if notation.arc(at).endswith(f" #{at}") else ""
    return rf"x{index}({tail}{{\to}}{head})"
