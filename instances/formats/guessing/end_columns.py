"""Which columns of an edge list hold the tails and the heads."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ..options import Options
from ..tables.numerals import is_missing, is_numberlike, is_numeric_column
from ..tables.table import SAMPLE_ROWS, Table
from . import column_names
from .row_numbers import counts_up, integers, named_identifiers

_ARROW = re.compile(r"[-=]+>|[→⟶]")
_OTHER_LINK = re.compile(r"<[-=]+>?|--+|[←↔]")
_FRACTIONAL = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*(e[-+]?\d+)?|\d+e-\d+|\d+/\d+", re.I)
_RELATIONS = ("relation", "rel", "predicate", "relationship")
INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # Of Cytoscape's SIF.


def end_columns(table: Table, options: Options) -> tuple[int, int]:
    """The columns of the tail and the head."""
    tail = None if options.tail is None else table.find(options.tail, "--tail")
    head = None if options.head is None else table.find(options.head, "--head")
    if tail is None or head is None:
        usual = column_names.end_pair(table.names or []) or _first_two(table, options, tail, head)
        if tail is None and head is None:
            return usual
        if tail is None:
            tail = usual[0] if usual[0] != head else usual[1]
        if head is None:
            head = usual[1] if usual[1] != tail else usual[0]
    if tail == head:
        raise table.error(f"--tail and --head are both {table.title(tail)}; name two columns")
    return tail, head


def unnamed_ends(table: Table) -> tuple[tuple[int, int], list[str]]:
    """With no header, the first two columns, unless the third holds labels; and warnings."""
    if table.has_row_names:
        return (1, 2), []
    if len(table.columns) < 3 or not len(table):
        return (0, 1), []
    first, second, third = (column[:SAMPLE_ROWS] for column in table.columns[:3])
    if all(map(_ARROW.fullmatch, second)):
        rest = zip(third, *(column[:SAMPLE_ROWS] for column in table.columns[3:]), strict=True)
        for row, cells in enumerate(rest):
            if cells[0].endswith(",") or any(map(_ARROW.fullmatch, cells)):
                raise table.error("this row has several heads; write one arc on each line", row)
        return (0, 2), []
    if links := [row for row, cell in enumerate(second) if _OTHER_LINK.fullmatch(cell)]:
        raise table.error(
            "only the arrow -> is read; write each row as tail -> head, "
            "and give --undirected for edges",
            links[0],
        )
    are_words = not any(is_numberlike(cell) or is_missing(cell) for cell in third)
    if INTERACTIONS.issuperset(second) and (are_words or overlap(first, third)):
        raise _either(table, (0, 1), (0, 2))
    if are_words:
        return _ends_among_words(table, first, second, third), []
    _refuse_fractions(table, [0, 1, 2])
    if not counts_up(first):
        return (0, 1), []
    if table.quotes_row_names or _pair_up(first, second, third, len(table.columns) > 3):
        raise _either(table, (0, 1), (1, 2))
    are_loops = 2 * sum(map(str.__eq__, first, second)) > len(first)
    share = overlap(second, third)
    if len(first) > 2 and share >= 0.5 and (are_loops or share > overlap(first, second)):
        return (0, 1), [
            "column 1 is taken as the tails; give --tail 2 --head 3 if it only numbers the rows, "
            "or --tail 1 --head 2"
        ]
    return (0, 1), []


def _refuse_fractions(table: Table, columns: list[int]) -> None:
    """Of three columns, one that alone has fractions holds the weights, wherever it stands."""
    cells = {column: table.columns[column][:SAMPLE_ROWS] for column in columns}
    fractional = [c for c in columns if any(map(_FRACTIONAL.fullmatch, cells[c]))]
    if len(fractional) == 1 and fractional[0] != columns[2]:
        one, other = (column for column in columns if column != fractional[0])
        values = cells[fractional[0]]
        if all(map(is_numberlike, values)) and overlap(values, cells[one]) <= overlap(
            cells[one], cells[other]
        ):
            raise _either(table, (columns[0], columns[1]), (one, other))


def direction_warnings(table: Table, tail: int, head: int) -> list[str]:
    """For names that suggest arcs the other way, as ``node,parent`` does, or a shape that does."""
    if not table.names:
        return []
    keys = list(map(column_names.end_key, table.names))
    first, second = ({keys[end], *column_names.words(table.names[end])} for end in (tail, head))
    if first & column_names.UPPER_ENDS:
        return []
    is_tree = second & column_names.UPPER_ENDS and not first & column_names.SURE_TAILS
    is_parse = "head" in second and not first & column_names.TAILS
    # In a knowledge graph, a triple head,relation,tail points from its head to its tail.
    is_triple = head < tail and keys[head : tail + 1] in (["head", x, "tail"] for x in _RELATIONS)
    if is_tree or is_parse or is_triple:
        reason = "the names suggest the reverse"
    elif _may_list_parents(table, tail, head, first, second):
        reason = "the first names each vertex once, as in a list of parents"
    else:
        return []
    one, other = table.titles([tail]), table.titles([head])
    return [
        f"arcs are taken from {one} to {other}, but {reason}; give "
        f"--tail {other} --head {one} for the other way, or --tail {one} --head {other}"
    ]


def _may_list_parents(
    table: Table, tail: int, head: int, first: set[str], second: set[str]
) -> bool:
    """Whether a row seems to be about its tail, and no word of the names gives a direction."""
    names = table.names or []
    is_told = column_names.end_pair(names) or column_names.are_twins(
        *sorted((names[tail], names[head]))
    )
    if is_told or first & column_names.SURE_TAILS or second & column_names.HEADS - {"to"}:
        return False
    tails, heads = table.columns[tail], table.columns[head]
    if len(tails) < 2 or not names[tail] or not _are_distinct(tails):
        return False
    if _are_distinct(heads):  # A path, where only the name can show whose row it is.
        is_own = [column_names.is_identifier(names[end]) for end in (tail, head)]
        return is_own == [True, False] and overlap(tails, heads) > 0
    return overlap(tails, heads) > 0 or len(set(heads)) == 1


def _are_distinct(cells: Sequence[str]) -> bool:
    return all(len(set(part)) == len(part) for part in (cells[:SAMPLE_ROWS], cells))


def _ends_among_words(
    table: Table, first: list[str], second: list[str], third: list[str]
) -> tuple[int, int]:
    """The third column is no weight; it may be an end, or a remark."""
    if counts_up(first) and not any(map(is_numberlike, second)) and overlap(second, third):
        return 1, 2
    pairs = {(0, 1): (first, second), (1, 2): (second, third), (0, 2): (first, third)}
    best = max(pairs, key=lambda pair: overlap(*pairs[pair]))
    if best == (0, 1) and is_numeric_column(first) and not is_numeric_column(second):
        best = (1, 2)
    if best != (0, 1):
        raise _either(table, (0, 1), best)
    return best


def overlap(one: Sequence[str], other: Sequence[str]) -> float:
    """The share of their values that two columns have in common."""
    return len(set(one) & set(other)) / len({*one, *other})


def _pair_up(first: list[str], second: list[str], third: list[str], has_more: bool) -> bool:
    """For a first column that counts: whether there are strong signs that the next two are ends.

    The tails of a path, a cycle or a list of parents count too. ``has_more`` says that a column
    would be left over if the first held the tails.
    """
    shared, share = len(set(second) & set(third)), overlap(second, third)
    if len(first) < 3 or not shared:
        return False
    if has_more:
        return second[:-1] != first[1:] or share >= 0.5
    if share < 0.8 or len(set(second)) == len(second):
        return False
    if set(first).isdisjoint(second):
        return shared >= 3
    return shared >= 12 and not all(map(int.__lt__, integers(second), integers(first)))


def _either(table: Table, usual: tuple[int, int], likely: tuple[int, int]) -> InputError:
    if table.names and _may_list_parents(table, *likely, set(), set()):
        likely = likely[1], likely[0]
    first, second = (
        f"--tail {table.titles([tail])} --head {table.titles([head])}"
        for tail, head in (likely, usual)
    )
    (odd,) = set(usual).difference(likely)
    advice = f"give {first}, or if it does, {second}"
    if table.delimiter == " " and not is_numeric_column(table.columns[odd]):
        advice += " (but if labels have spaces in them, put each in quotes)"
    return table.error(f"{table.title(odd)} seems to hold no vertices; {advice}")


def _first_two(table: Table, options: Options, *given: int | None) -> tuple[int, int]:
    """The first columns that can hold labels, unless their names or contents speak against it."""
    if table.names is None or table.names[:-1] == ["", ""]:
        return 0, 1
    taken = set(
        table.called(column_names.WEIGHTS | column_names.MEASURES | column_names.ARC_NUMBERS | {""})
    )
    for wanted, option in ((options.weight, "--weight"), (options.group, "--group")):
        if wanted is not None and str(wanted).lower() != "none":
            taken.add(table.find(wanted, option))
    free = [column for column in range(len(table.columns)) if column not in taken]
    if len(free) > 2 and free[0] not in given and _starts_with_row_numbers(table, free):
        free.pop(0)
    if len(free) >= 2 and set(given) <= {None, *free[:2]} and _hold_labels(table, free):
        if len(free) > 2 and given == (None, None):
            _refuse_fractions(table, free[:3])
        first, second = (column_names.end_key(table.names[column]) for column in free[:2])
        is_reversed = first in column_names.SURE_HEADS or second in column_names.SURE_TAILS
        if not is_reversed and not any(
            column_names.end_key(table.names[column])
            in column_names.SURE_TAILS | column_names.SURE_HEADS
            for column in free[2:]
        ):
            return (
                (free[1], free[0]) if column_names.are_twins(second, first) else (free[0], free[1])
            )
    advice = "name them with --tail and --head"
    if all(map(is_numeric_column, table.columns[1:])):
        advice += ", or give --format matrix"
    raise table.error(
        f"it is unclear which of the columns {table.titles()} are the tail and the head; {advice}"
    )


def _starts_with_row_numbers(table: Table, free: list[int]) -> bool:
    """Whether the first of these named columns is to be passed over. In doubt, the user says."""
    titles = [(table.names or [])[column] for column in free[:3]]
    first, second, third = (table.columns[column][:SAMPLE_ROWS] for column in free[:3])
    if column_names.are_twins(*sorted(titles[:2])):
        return False
    if not counts_up(first, from_anywhere=True):
        if column_names.are_twins(*titles[1:]) and overlap(second, third) > overlap(first, second):
            raise _either(table, (free[0], free[1]), (free[1], free[2]))
        return False
    if column_names.is_relative(titles[1]) and not column_names.is_relative(titles[2]):
        return False  # As in id,parent,km.
    if free[0] in named_identifiers(table) or column_names.are_twins(*titles[1:]):
        return True
    has_more = len(table.columns) - len(table.called({""})) > 3
    if _pair_up(first, second, third, has_more):
        raise _either(table, (free[0], free[1]), (free[1], free[2]))
    return False


def _hold_labels(table: Table, columns: list[int]) -> bool:
    """Whether the first two are of one kind, and no later column pairs better with either."""
    first, second, *others = (table.columns[column][:SAMPLE_ROWS] for column in columns)
    if not set(first).isdisjoint(second):
        return True
    if is_numeric_column(first) != is_numeric_column(second):
        return False
    labels = {*first, *second}
    return all(is_numeric_column(other) or labels.isdisjoint(other) for other in others)
