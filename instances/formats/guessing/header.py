"""Whether the first row of an edge list is an arc, the names of columns, or a line of counts.

By convention a row with a number in it is an arc. It takes strong evidence to depart from that;
where another reading is merely conceivable, a warning says so.
"""

import re
from dataclasses import replace

from ...errors import InputError
from ...support.messages import excerpt
from ..options import Options
from ..tables.numerals import is_missing, is_numberlike, is_numeric_column
from ..tables.table import SAMPLE_ROWS, Table
from . import column_names
from .column_names import YEAR

_NEAR_A_YEAR = re.compile(r"\d{3,4}([.,]\d*)?")


def below_header(table: Table, options: Options) -> tuple[Table, list[str]]:
    """The rows that are arcs, under their names if they have any, and notes."""
    warnings = list(table.warnings)
    if options.header is None and options.skip is None:
        if _counts_words(table):
            return table.take(range(1, len(table))), [f"line {table.line(0)} gives the size"]
        warnings += _counts_warnings(table)
    if options.header or (options.header is None and _has_header(table, options)):
        if not _are_column_numbers(table.row(0)):
            return table.with_header(), []
        body = replace(table.take(range(1, len(table))), has_row_names=not table.columns[0][0])
        return body, [f"line {table.line(0)} numbers the columns"]
    if options.header is None and _resembles_header(table):
        warnings.append(
            f"line {table.line(0)} is taken as an arc; "
            "give --header yes if it is a header, or --header no"
        )
    return replace(table, warnings=warnings), []


def _counts_words(table: Table) -> bool:
    """Whether the first row is ``n m``, above m arcs between n vertices that are no numbers."""
    first = table.row(0)
    if len(first) != 2 or first[1] != str(len(table) - 1):
        return False
    labels = {*table.columns[0][1:], *table.columns[1][1:]}
    return first[0] == str(len(labels)) and not any(map(is_numberlike, labels))


def _counts_warnings(table: Table) -> list[str]:
    """For a first row ``n m``, ``n m root`` or ``n n m``, above m arcs on n vertices."""
    first, m = table.row(0), len(table) - 1
    if len(first) > 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in first):
        return []
    n, second, *third = map(int, first)
    if m < 2 or not ((second == m and sum(third) <= n) or (second, third) == (n, [m])):
        return []
    cells = {*table.columns[0][1:], *table.columns[1][1:]}
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return []
    labels = set(map(int, cells))
    if max(labels) - (0 not in labels) >= n or 2 * len(labels) <= n:
        return []
    tails = list(map(int, table.columns[0]))
    breaks_order = tails[1:] == sorted(tails[1:]) and n > tails[-1] and len(set(tails)) > 3
    is_apart = m not in labels and not (third and n in labels)
    # The larger n is, the less likely an arc fits by chance.
    if n >= 50 or (len(labels) == n and m > 2 and (n >= 10 or is_apart or breaks_order)):
        raise table.error(
            "this could be an arc, or the numbers of vertices and arcs; "
            f"give --header no to read it or --skip {table.line(0)} to leave it out",
            0,
        )
    return [
        f"line {table.line(0)} is taken as an arc; "
        f"give --skip {table.line(0)} if it counts the vertices and arcs, or --header no"
    ]


def _are_column_numbers(first: list[str]) -> bool:
    """What pandas writes for a frame with no names, with or without its index."""
    cells = first if first[0] else first[1:]
    return len(cells) > 1 and column_names.are_positions(cells)


def _has_header(table: Table, options: Options) -> bool:
    first = table.row(0)
    given = (options.tail, options.head, options.weight, options.group)
    wanted = {
        column_names.key(name) for name in given if isinstance(name, str) and not name.isdecimal()
    }
    if (wanted - {""}).intersection(map(column_names.key, first)):
        return True
    if (column_names.WEIGHTS | column_names.MEASURES).intersection(
        map(column_names.key, first[2:])
    ):
        return True
    if _are_column_numbers(first):
        return not first[0] or _numbers_the_columns(table)
    if first == ["", "", "0"]:  # A stacked matrix from pandas.
        return True
    pair = column_names.end_pair(first)
    if pair and _names_ends(table, pair):
        return True
    if any(map(is_numberlike, first)) and not _has_word_for_infinity(table):
        words_first = sorted(table.columns, key=lambda column: is_numberlike(column[0]))
        return _has_number_for_name(replace(table, columns=words_first))
    return not pair and not _recurs(table) and _differs_from_data(table)


def _has_word_for_infinity(table: Table) -> bool:
    """Whether ``inf`` in the first row is a name: it is no weight, or a name follows the ends."""
    first = table.row(0)
    if any(is_numberlike(cell) and not cell.isalpha() for cell in first):
        return False
    names = [
        column
        for column, cell in enumerate(first)
        if not is_numberlike(cell)
        and not is_missing(cell)
        and is_numeric_column(table.columns[column][1:SAMPLE_ROWS])
    ]
    return bool(names) and (names[-1] > 1 or not any(map(is_numberlike, first[2:])))


def _recurs(table: Table) -> bool:
    """Whether a label of the first row occurs further down."""
    ends = set(table.row(0)[:2])
    return not all(ends.isdisjoint(column[1:]) for column in table.columns[:2])


def _labels_below(table: Table) -> set[str]:
    return {cell for column in table.columns[:2] for cell in column[1:SAMPLE_ROWS]}


def _numbers_the_columns(table: Table) -> bool:
    """For a first row ``0,1,2``, which is no arc if all other labels are of another kind."""
    labels = _labels_below(table)
    if not labels or _recurs(table):
        return False
    if not any(map(is_numberlike, labels)):
        return True
    if len(table) > 4 and len(labels) < len(table) and min(map(len, labels)) > 1:
        raise _header_or_arc(table)
    return False


def _has_number_for_name(table: Table) -> bool:
    """For a first row like ``exporter,importer,2019``. One sign is a warning, and two settle it."""
    if not _starts_with_strangers(table) or column_names.TERMINALS.issuperset(
        map(column_names.key, table.row(0)[:2])
    ):
        return False
    name, *values = table.columns[2][:SAMPLE_ROWS]
    kinds = set(map(_kind, table.row(0)[:2]))
    is_other_kind = kinds.isdisjoint(map(_kind, _labels_below(table)))
    is_lone_year = bool(YEAR.fullmatch(name)) and not any(map(_NEAR_A_YEAR.fullmatch, values))
    if is_other_kind and (name == "0" or YEAR.fullmatch(name)):
        return True
    if len(values) > 1 and (is_other_kind or is_lone_year):
        raise _header_or_arc(table)
    return False


def _starts_with_strangers(table: Table) -> bool:
    """Whether the first row has two words that occur nowhere else, and more cells after them."""
    first = table.row(0)
    are_words = all(_kind(cell) in ("word", "Word") for cell in first[:2])
    return are_words and len(first) > 2 and len(table) > 1 and not _recurs(table)


def _kind(label: str) -> str:
    if is_numberlike(label):
        return "number"
    if len(label) < 3 or re.fullmatch(r"[A-Z]{3}|\D{1,2}\d+", label):
        return "code"
    return "Word" if label[0].isupper() else "word"


def _resembles_header(table: Table) -> bool:
    first = table.row(0)
    if _are_column_numbers(first):
        return len(table) > 1 and (len(first) > 2 or not _recurs(table))
    return _starts_with_strangers(table) and (first[2] == "0" or bool(YEAR.fullmatch(first[2])))


def _names_ends(table: Table, pair: tuple[int, int]) -> bool:
    """For a first row with usual names: vertices too can be called u and v, or start and end."""
    first = table.row(0)
    ends = [first[column] for column in pair]
    others = [cell for column, cell in enumerate(first) if column not in pair]
    could_be_arc = not others or is_numberlike(others[0]) or is_missing(others[0])
    if pair not in ((0, 1), (1, 0)) or not could_be_arc:
        return True
    rows = zip(table.columns[pair[0]], table.columns[pair[1]], strict=True)
    recur = any((u in ends or v in ends) and [u, v] != ends for u, v in rows)
    is_sure = column_names.are_sure_ends(*ends)
    if others:
        return not recur and (is_sure or not others[0])
    if recur and (is_sure or first == ["u", "v"]):
        raise _header_or_arc(table)
    if recur or is_sure:
        return is_sure
    if len(table) == 1:
        return len(ends[0]) > 2
    if _fits_the_labels(table) and first != ["u", "v"]:
        raise _header_or_arc(table)
    return True


def _differs_from_data(table: Table) -> bool:
    """For a first row of words that are no usual names, and occur nowhere else as labels."""
    first = table.row(0)
    below = [column[1:SAMPLE_ROWS] for column in table.columns]
    kinds = [bool(cells) and all(map(is_numberlike, cells)) for cells in below[:2]]
    kinds += map(is_numeric_column, below[2:])
    numeric = [cell for cell, is_numeric in zip(first, kinds, strict=True) if is_numeric]
    if numeric:
        return not all(map(is_missing, numeric))
    if len(table) == 1 or first[0] == first[1] or _fits_the_labels(table):
        return False
    raise _header_or_arc(table)


def _fits_the_labels(table: Table) -> bool:
    shapes = set(map(label_shape, _labels_below(table)))
    return shapes.issuperset(map(label_shape, table.row(0)[:2]))


def _header_or_arc(table: Table) -> InputError:
    first = table.row(0)
    return table.error(
        f"{excerpt(first[0])} and {excerpt(first[1])} could be the names of columns or an arc; "
        "give --header yes or --header no",
        0,
    )


def label_shape(label: str) -> str:
    """What labels of one series share: a and b, n1 and n20, JFK and LAX."""
    if len(label) == 1 or (len(label) <= 3 and label.isupper()):
        return "0" if label.isdecimal() else "?" * len(label)
    return re.sub(r"\d+", "0", label)
