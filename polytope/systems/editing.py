"""What a user hands to a system, as its own variables and rows: to add, to drop or to weigh."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...instances.errors import InputError
from ...instances.formats.inequalities import inequalities_of
from ...instances.formulas import RELATION
from ...instances.instance import Instance
from ...instances.notation import ArcNotation, Inequality, Notation
from ...instances.support.exact import Number, exact, whole
from ...instances.support.messages import counted, excerpt, listing, printable
from ..validity import as_inequality
from .rows import Row, opposite, row_of, rows_of

KINDS = ("vertex", "set", "cut", "flat", "arc", "nonnegative")


def listed(values: object, what: str) -> list[Any]:
    """Values that have an order of their own."""
    if not isinstance(values, Iterable) or isinstance(values, str | dict | set | frozenset):
        raise InputError(f"{what} is {excerpt(values)}; give a list")
    return list(values)


def point_lists(points: Any) -> tuple[list[list[Any]], list[Any] | None]:
    """The coordinates of each point, and the names that a data frame has for them."""
    names = None
    if hasattr(points, "itertuples") and hasattr(points, "columns"):
        points, names = points.itertuples(index=False), list(points.columns)
    given = listed(sorted(points) if isinstance(points, set) else points, "points")
    return [listed(point, f"point {at}") for at, point in enumerate(given)], names


def notation_for(variables: object) -> Notation:
    """From their number, their names, or the instance whose arcs they are."""
    if isinstance(variables, Instance):
        return ArcNotation(variables)
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        return Notation(whole(variables, "variables", 0))
    names = []
    for given in listed(variables, "variables"):
        name = printable(", ".join(map(str, given)) if isinstance(given, tuple) else given)
        names.append(name if re.fullmatch(r"[^\W\d]\w*(\(.*\)|\[.*\])?", name) else f"x({name})")
    if len(set(names)) < len(names):
        raise InputError("two variables have one name; give each its own")
    return Notation(len(names), names)


def common_notation(first: Notation, second: Notation) -> Notation:
    """The one with names, if both are for the same variables."""
    if first.variables != second.variables:
        raise InputError(
            f"one system has {counted(first.variables, 'variable')} and the other "
            f"{second.variables}; project the larger onto the variables of the smaller"
        )
    named = [own for own in (first, second) if own.names or isinstance(own, ArcNotation)]
    if len(named) == 2:
        for at in range(first.variables):
            if first.variable(at).replace("->", "→") != second.variable(at).replace("->", "→"):
                raise InputError(
                    f"variable {at} is {first.variable(at)} in one system and "
                    f"{second.variable(at)} in the other; put them in one order, as project does"
                )
    return named[0] if named else first


def variable_indices(notation: Notation, name: object) -> list[int]:
    """From an index, a pair of ends, a name, or a sum such as ``in(a)``."""
    if isinstance(name, tuple):
        return notation.members(
            ("->" if isinstance(notation, ArcNotation) else ", ").join(map(str, name))
        )
    if not isinstance(name, str):
        return Notation(notation.variables).members(str(name))
    with suppress(InputError):
        return list(notation.parse(f"{name} <= 0").terms)
    return notation.members(name)


def vector(notation: Notation, given: Any, noun: str) -> list[Number]:
    """A number for each variable, from a list, a mapping that is 0 where silent, or a sum."""
    if isinstance(given, str):
        terms = notation.parse(f"{given} <= 0")
        if terms.bound:
            raise InputError(f"{excerpt(given)} holds a constant; leave that out")
    elif isinstance(given, Mapping):
        terms = as_inequality(notation, given, 0)
    elif isinstance(notation, ArcNotation):
        return list(notation.instance.by_arc(given, noun))
    else:
        values = list(map(exact, listed(given, f"the list of {noun}s")))
        if len(values) != notation.variables:
            raise InputError(
                f"{counted(len(values), noun)} for {counted(notation.variables, 'variable')}; "
                "give one for each"
            )
        return values
    return [terms.terms.get(at, 0) for at in range(notation.variables)]


def dense_row(notation: Notation, index: int, entries: object, bound: object, name: object) -> Row:
    """From a coefficient for each variable. An error calls it by its ``index``."""
    try:
        *coefficients, limit = map(exact, [*listed(entries, "it"), bound])
        if len(coefficients) != notation.variables:
            raise InputError(
                f"it has {counted(len(coefficients), 'coefficient')}; "
                f"give one for each of {counted(notation.variables, 'variable')}"
            )
    except InputError as error:
        raise InputError(f"row {index}: {error}".replace(": it ", " ", 1)) from None
    inequality = Inequality(dict(enumerate(coefficients)), "≤", limit)
    (row,) = rows_of(notation, inequality, f"row {index}")
    return row if name is None else replace(row, name=printable(name))


def added_rows(notation: Notation, given: object, encoding: str | None = None) -> list[Row]:
    """From whatever ``--add`` takes. A ``Row`` is written anew if it names other variables."""
    if isinstance(given, list | tuple):
        return [row for each in given for row in added_rows(notation, each, encoding)]
    inequalities = inequalities_of(given, notation, encoding)
    if not isinstance(given, Row):
        return [row for inequality in inequalities for row in rows_of(notation, inequality)]
    renamed = replace(row_of(notation, given.vector), label=given.label)
    if given.is_equation:
        return [renamed, opposite(notation, given)]
    with suppress(InputError):
        if not RELATION.search(str(given)):  # It has a name of the user's.
            return [given]
        if (
            given.kind
            and added_rows(notation, notation.parse(str(given)))[0].vector == given.vector
        ):
            return [given]
    return [renamed]


def matching(
    rows: Sequence[Row], notation: Notation, wanted: Row | str | Callable[[Row], bool]
) -> list[Row]:
    """The rows that are meant. Only a function, a kind or an empty family may mean none."""
    if callable(wanted):
        return [row for row in rows if wanted(row)]
    if wanted in rows and isinstance(wanted, Row):
        return [wanted]
    for key in (str, _loosely):
        if found := [row for row in rows if key(str(wanted)) in map(key, _names(row))]:
            return found
    if wanted in KINDS and isinstance(notation, ArcNotation):
        # With exact in-degrees, a set's row is its cut.
        return [row for row in rows if row.kind == wanted or (wanted, row.kind) == ("set", "cut")]
    if isinstance(wanted, Row) or RELATION.search(str(wanted)):
        vectors = {row.vector for row in added_rows(notation, wanted)}
        if (found := [row for row in rows if row.vector in vectors]) or not vectors:
            return found
    names = dict.fromkeys(f'"{row.label or row.name}"' for row in reversed(rows))
    known = listing(list(names), 4) or "(there are none)"
    raise InputError(f"there is no row {excerpt(wanted)}; name one of {known}")


def _names(row: Row) -> list[str]:
    """All that a row answers to."""
    names = [row.name, str(row), row.label, f"{row.label}: {row}"]
    if row.kind in ("arc", "nonnegative"):
        names.append(f"arc {row.members[0]}")
    return list(filter(None, names if row.kind else [*names, row.name.rpartition(":")[0]]))


def _loosely(name: str) -> tuple[str, ...]:
    """A name without regard to spaces, or to the order within braces."""
    parts = re.fullmatch(r"(.*?)\{(.*)\}(.*)", name)
    before, inside, after = parts.groups() if parts else (name, "", "")
    return "".join(before.split()), *sorted(map(str.strip, inside.split(","))), after
