"""Inequalities as a user gives them: texts, a list or a table in a file, or an ``.ine`` file."""

import io
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Protocol, runtime_checkable

from ..errors import InputError, Undecided, warn
from ..formulas import RELATION, RELATIONS
from ..instance import Instance
from ..notation import ArcNotation, Inequality, Notation
from ..support.exact import Number, parse_number, whole
from ..support.messages import counted, excerpt
from .options import Options
from .source import FilePath, Source
from .tables.delimited import read_table
from .tables.table import Table
from .tables.workbook import is_workbook

_EQUATIONS = ("linearity", "equality", "partial_enum")
_BOUND, _SENSE, _NAME = ("bound", "rhs"), ("relation", "sense"), ("name", "label", "row")
_TEXT = ("inequality", "inequalities", "constraint")
_HAS_VARIABLE = re.compile(r"x\(|x_?\d")
_WIDEST = 20_000


@runtime_checkable
class DenseRow(Protocol):
    """A polytope's ``Row``, which says ``coefficients``·x <= ``bound``, or that they are equal."""

    @property
    def coefficients(self) -> Sequence[int]: ...
    @property
    def bound(self) -> int: ...
    @property
    def is_equation(self) -> bool: ...


def inequalities_of(
    given: object, subject: Instance | Notation, encoding: str | None = None
) -> list[Inequality]:
    """Sparse exact inequalities, from whatever ``add=`` and ``--add`` take.

    Args:
        given: A text with an inequality or a family of them, the path of a file, a polytope's
            ``Row``, an ``Inequality``, or a list of any of these.
        subject: The instance whose arcs are the variables, or the names of other variables.
        encoding: That of a file.

    Raises:
        InputError: A text cannot be read; the message points at the place.
        Undecided: A family has too many rows to list.

    >>> (row,) = inequalities_of("x(a->b) + x(c->b) <= 1", Instance([("a", "b"), ("c", "b")]))
    >>> row.terms, row.relation, row.bound
    ({0: 1, 1: 1}, '≤', 1)
    """
    notation = ArcNotation(subject) if isinstance(subject, Instance) else subject
    if isinstance(given, Inequality):
        return [given]
    if isinstance(given, str) and not is_path(given):
        return notation.parse_all(given)
    if isinstance(given, str | os.PathLike):
        return read_inequalities(given, notation, encoding)
    if isinstance(given, DenseRow):
        if len(given.coefficients) != notation.variables:
            raise InputError(
                f"the row {excerpt(given)} has {counted(len(given.coefficients), 'coefficient')}; "
                f"give one for each of {counted(notation.variables, 'variable')}"
            )
        terms = {index: entry for index, entry in enumerate(given.coefficients) if entry}
        return [Inequality(terms, "=" if given.is_equation else "≤", given.bound)]
    if not isinstance(given, Iterable) or isinstance(given, bytes) or hasattr(given, "items"):
        raise InputError(f'{excerpt(given)} is no inequality; give one like "{notation.example}"')
    return [row for each in given for row in inequalities_of(each, notation, encoding)]


def texts_of(given: str | os.PathLike[str]) -> list[str]:
    """A text as it is, or the lines of a file without their names, for use on many digraphs."""
    if isinstance(given, str) and not is_path(given):
        return [given]
    return [_named(line)[1] for _, line in _lines(Source(given, None, prefer_utf8=True))]


def _named(line: str) -> tuple[str | None, str]:
    line = line[1:-1] if line[0] == line[-1] == '"' else line
    name, colon, rest = line.partition(":")
    return (name.strip(), rest) if colon and "x(" not in name else (None, line)


def is_path(text: str) -> bool:
    """Whether the text names a file that exists, or at least is no inequality."""
    return os.path.exists(text) or not (RELATION.search(text) or re.search(r"x\(|[<>]", text))


@contextmanager
def _at(source: Source, line: int | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise source.error(str(error), line) from None


def _lines(source: Source) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, source.text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def is_ine(path: str) -> bool:
    """By the file's ending, or else by the line that declares the format."""
    if re.search(r"\.ine(\.(gz|bz2|xz))?$", path.lower()):
        return True
    with suppress(OSError), open(path, "rb") if os.path.isfile(path) else io.BytesIO() as file:
        return bool(re.search(rb"(?im)^\s*[HV]-representation\s*$", file.read(4096)))
    return False


def read_ine(path: FilePath, encoding: str | None = None) -> tuple[list[Inequality], int]:
    """The rows of an H-representation, scaled to integers, and the number of variables."""
    source = Source(path, encoding)
    # A comment starts with a star, and so does the size line of lrs when it has not counted rows.
    lines = [
        (number, line.lower().split())
        for number, line in _lines(source)
        if line[0] != "*" or re.fullmatch(r"\*+\s+\d+\s+(rational|integer)", line)
    ]
    marks = [words[0] for _, words in lines]
    if "begin" not in marks or "end" not in marks[marks.index("begin") :]:
        raise source.error("an .ine file has its rows between the lines begin and end; add them")
    begin = marks.index("begin")
    end = marks.index("end", begin)
    if "begin" in marks[end:]:
        raise source.error(
            "it holds several matrices; keep one", lines[marks.index("begin", end)][0]
        )
    matrix, width = _matrix(
        source, [(lines[begin][0], lines[begin][1][1:]), *lines[begin + 1 : end]]
    )
    equations: set[int] = set()
    for number, words in lines[:begin] + lines[end + 1 :]:
        with _at(source, number):
            if words[0] in ("v-representation", "hull"):
                raise InputError("it lists points, not inequalities; convert it with lrs")
            if words[0] in _EQUATIONS:
                equations |= _linearity(words, len(matrix))
    rows = [_ine_row(entries, index, index in equations) for index, entries in enumerate(matrix, 1)]
    if scaled := [i for i, row in enumerate(matrix, 1) if any(x.denominator > 1 for x in row)]:
        warn(
            f"{source.name}: {counted(len(scaled), 'row')} with fractions, the first being row "
            f"{scaled[0]}, scaled to integers; TDI depends on the scale, so write integers"
        )
    if "nonnegative" in marks[:begin] + marks[end:]:
        if width > _WIDEST:
            raise Undecided(f"{source.name} has too many variables; keep to {_WIDEST:,}")
        rows += [Inequality({index: 1}, "≥", 0) for index in range(width - 1)]
    return rows, width - 1


def _matrix(source: Source, lines: list[tuple[int, list[str]]]) -> tuple[list[list[Number]], int]:
    words = [(number, word) for number, line in lines for word in line]
    if len(words) < 3 or words[2][1] not in ("integer", "rational", "real"):
        raise source.error("after begin, write the numbers of rows and columns, then rational")
    with _at(source, words[0][0]):
        height = None if words[0][1].startswith("*") else whole(words[0][1], "the row count", 0)
        width = whole(words[1][1], "the column count", 1)
    numbers = []
    for number, word in words[3:]:
        with _at(source, number):
            numbers.append(parse_number(word))
    if len(numbers) != width * (len(numbers) // width if height is None else height):
        raise source.error(
            f"{counted(len(numbers), 'number')} do not make {words[0][1]} rows of {width}; "
            "mend the rows or this line",
            words[0][0],
        )
    return [numbers[at : at + width] for at in range(0, len(numbers), width)], width


def _linearity(words: list[str], height: int) -> set[int]:
    numbers = [whole(word, f"an entry of {words[0]}", 0) for word in words[1:]]
    if numbers[:1] != [len(numbers) - 1] or not all(1 <= row <= height for row in numbers[1:]):
        raise InputError(f"write {words[0]}, a count, and that many rows from 1 to {height}")
    return set(numbers[1:])


def _ine_row(entries: list[Number], index: int, is_equation: bool) -> Inequality:
    """The line ``c a`` stands for c + a·x >= 0."""
    scale = math.lcm(*(x.denominator for x in entries))
    sign = 1 if min(entries[1:], default=0) >= 0 else -1
    terms = {at: sign * int(x * scale) for at, x in enumerate(entries[1:]) if x}
    relation = "=" if is_equation else "≥" if sign > 0 else "≤"
    return Inequality(terms, relation, -sign * int(entries[0] * scale), f"row {index}")


def read_inequalities(
    path: FilePath, notation: Notation, encoding: str | None = None
) -> list[Inequality]:
    """Lines such as ``name: x(a->b) <= 1``, or a table with a column for each variable."""
    source = Source(path, encoding, prefer_utf8=True)
    lines, found = [] if is_workbook(source) else _lines(source), []
    if not lines or not _is_written_out(lines[0][1]):
        if lines and lines[0][1].strip('"').lower() in _TEXT:
            del lines[0]
        else:
            lines, table = [], read_table(source, Options())
            is_text = any(cell.lower() in _TEXT for cell in table.row(0))
            found = (
                _from_texts(table.with_header(), notation)
                if is_text
                else _from_table(table, notation)
            )
    for number, line in lines:
        name, text = _named(line)
        with _at(source, number):
            found += notation.parse_all(text, name)
    if not found and not lines:
        raise source.error("it holds no inequality; add one")
    return found


def _is_written_out(line: str) -> bool:
    return bool(RELATION.search(line) and _HAS_VARIABLE.search(line))


def _from_texts(table: Table, notation: Notation) -> list[Inequality]:
    """One column holds the inequalities, written out."""
    texts, names = table.called(_TEXT), table.called(_NAME)
    if len(texts) > 1 or len(names) > 1 or len(texts + names) < len(table.columns):
        raise table.error('beside one column "inequality", keep only "name"')
    found = []
    for at, text in enumerate(table.columns[texts[0]]):
        try:
            found += notation.parse_all(text, table.row(at)[names[0]] if names else None)
        except InputError as error:
            raise table.error(str(error), at) from None
    return found


def _from_table(table: Table, notation: Notation) -> list[Inequality]:
    """With a header, each column names its variables. With none, all are there, in order."""
    columns = range(len(table.columns))
    if any(cell.lower() in _BOUND for cell in table.row(0)):
        table = table.with_header()
        bounds, senses, names = map(table.called, (_BOUND, _SENSE, _NAME))
        if max(map(len, (bounds, senses, names))) > 1:
            raise table.error("keep one column each for the bound, the relation and the name")
        variables = {
            column: _column_variables(table, column, notation)
            for column in columns
            if column not in bounds + senses + names
        }
    else:
        bounds, names = [columns[-1]], []
        senses = [column for column in columns[-2:-1] if table.columns[column][0] in RELATIONS]
        if len(columns) - len(senses) != notation.variables + 1:
            raise table.error(
                f"give {counted(notation.variables, 'coefficient')} and a bound in each row, or a "
                f'header that names the variables and "bound", or lines like "{notation.example}"'
            )
        variables = {index: [index] for index in range(notation.variables)}
    terms: list[dict[int, Number]] = [defaultdict(int) for _ in range(len(table))]
    for column, indices in variables.items():
        cells = table.columns[column]
        cells[:] = [cell or "0" for cell in cells] if table.names else cells
        for row, value in zip(terms, table.numbers(column, "a coefficient"), strict=True):
            for index in indices:
                row[index] += value
    found = []
    for at, bound in enumerate(table.numbers(bounds[0], "the bound")):
        sense = table.columns[senses[0]][at] if senses else "<="
        if sense not in RELATIONS:
            raise table.error(f"the relation is {excerpt(sense)}; write <=, >= or =", at)
        name = table.columns[names[0]][at] if names else None
        found.append(Inequality(terms[at], RELATIONS[sense], bound, name))
    return found


def _column_variables(table: Table, column: int, notation: Notation) -> list[int]:
    assert table.names
    name = table.names[column]
    inside = re.fullmatch(r"x\((.*)\)|x_?(\d+)", name)
    try:
        return notation.members(inside[1] or inside[2] or "" if inside else name)
    except InputError as error:
        raise table.error(f"{table.title(column)}: {error}") from None
