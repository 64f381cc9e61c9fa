"""Which column or attribute is the weight, and what its empty and infinite entries stand for."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..omitted import Omitted
from ..support.exact import exact, looks_numeric, number_text
from ..support.messages import counted, excerpt
from ..support.rationals import Rationals
from .guessing import column_names
from .guessing.row_numbers import are_timestamps, counts_up
from .parsed_graph import Network, likely_weight
from .tables.cells import joined
from .tables.numerals import infinite_sign, is_missing, is_numberlike, is_numeric_column
from .tables.table import Table


def weight_column(network: Network, wanted: str | int | None, taken: set[int | None]) -> int | None:
    """The column that the user, the format or the names make the weight; None for weights of 1."""
    table = network.attributes
    if wanted is not None:
        is_none = str(wanted).lower() == "none" and not table.called({"none"})
        return None if is_none else table.find(wanted, "--weight")
    if network.weight is not None and (network.weight not in taken or table.names is not None):
        return network.weight
    return likely_weight(table, network.candidates, taken)


def unused_note(network: Network, weight: int | None, taken: set[int | None]) -> list[str]:
    """Columns that the user may take for the weight: all, unless a header settled the matter."""
    table, unused = network.attributes, _unused(network, weight, taken)
    if not unused or (weight is not None and table.names is not None):
        return []
    noun = table.noun if len(unused) == 1 else f"{table.noun}s"
    return [f"not used: {noun} {table.titles(unused)}"]


def unused_warnings(network: Network, weight: int | None, taken: set[int | None]) -> list[str]:
    """Numbers that are left over where no name says which are the weights."""
    table = network.attributes
    if table.names is not None or weight is None:
        return []
    spare = [
        column
        for column in _unused(network, weight, taken)
        if is_numeric_column(cells := table.columns[column])
        and not are_timestamps(cells)
        and not (len(cells) > 3 and counts_up(cells))
    ]
    if not spare:
        return []
    advice = f"give --weight {weight + 1} or --weight {spare[0] + 1}"
    if len(table.columns) - len(table) in (0, 1):
        advice += ", or --format matrix if this is a matrix"
    return [
        f"the weights are taken from {table.title(weight)}, and the numbers in "
        f"{table.title(spare[0])} are not used; {advice}"
    ]


def _unused(network: Network, weight: int | None, taken: set[int | None]) -> list[int]:
    unnamed = network.attributes.called({""})
    return sorted(set(network.candidates).difference(taken, [weight], unnamed))


def weighted(
    network: Network, column: int | None, missing: object
) -> tuple[Network, Rationals, list[str]]:
    """The edges that stay, their weights, and notes on both."""
    table = network.attributes
    if column is None:
        return network, Rationals(np.ones(len(network.tails), np.int64)), ["each weight is 1"]
    title = network.weight_title if column == network.weight else None
    notes = [f"weights from {title or table.title(column)}"]
    text = joined(table.columns[column])
    if any(mark in text for mark in "fF∞"):
        network, dropped = _without_infinities(network, column, missing == "skip")
        table, notes = network.attributes, notes + dropped
    cells = table.columns[column]
    if missing is not None and (gaps := sum(map(is_missing, cells))):
        if missing == "skip":
            network = network.take([row for row, cell in enumerate(cells) if not is_missing(cell)])
            notes.append(f"left out {counted(gaps, 'edge')} with no weight")
        else:
            notes.append(f"{counted(gaps, 'missing weight')} taken as {_filler(missing)}")
            return network, _filled(table, column, _filler(missing)), notes
    try:
        return network, network.attributes.numbers(column, "the weight"), notes
    except InputError as error:
        raise _weight_error(network, column, error) from None


def _without_infinities(
    network: Network, column: int, is_settled: bool
) -> tuple[Network, list[str]]:
    """Only the question can tell whether they are on the losing side; see ``omitted``."""
    table = network.attributes
    signs = list(map(infinite_sign, table.columns[column]))
    rows = [row for row, sign in enumerate(signs) if not sign]
    if len(rows) == len(signs):
        return network, []
    places: dict[int, str] = {
        sign: table.where(signs.index(sign)) for sign in (1, -1) if sign in signs
    }
    omitted = replace(network.omitted or Omitted(), infinities=places, in_matrix=False)
    note = f"left out {counted(len(signs) - len(rows), 'edge')} of infinite weight"
    return replace(network.take(rows), omitted=network.omitted if is_settled else omitted), [note]


def _weight_error(network: Network, column: int, error: InputError) -> InputError:
    """The first fault in a column of weights, with only such options as lead to a right reading."""
    table, cells = network.attributes, network.attributes.columns[column]
    faults = [row for row, cell in enumerate(cells) if is_missing(cell) or not is_numberlike(cell)]
    if faults and is_missing(cell := cells[faults[0]]):
        problem = f"{excerpt(cell)} is not a finite number" if cell else "is empty"
        error = table.error(
            f"the weight {problem}; write one, or give --missing-weight a number or skip", faults[0]
        )
    elif len(faults) == 1 and table.delimiter and _could_be_header(network, row := faults[0]):
        advice = ", give --header yes"
        if row or table.names:
            advice = f" and only a title is above it, give --skip {(table.line(row) or 1) - 1}"
        return InputError(f"{error} (if this row is the header{advice})")
    is_guess = column in network.candidates and column not in table.called(column_names.WEIGHTS)
    # Among numbers, a word is a fault in its row; --weight none would make that row an arc.
    is_stray = 2 * sum(map(looks_numeric, cells)) >= len(cells) or (
        table.names is None and any(map(looks_numeric, cells))
    )
    if not is_guess or is_stray or "--decimal" in str(error):
        return error
    advice = "give --weight none"
    if table.names is None:
        advice = "give --tail and --head if it holds an end, else --weight none"
    return InputError(f"{error} (if {table.title(column)} is no weight, {advice})")


def _could_be_header(network: Network, row: int) -> bool:
    """Whether an early row is the only one with its labels."""
    ends = [network.tails[row], network.heads[row]]
    uses = np.isin(network.tails, ends).sum() + np.isin(network.heads, ends).sum()
    return bool(uses == 2) and row < min(len(network.tails) - 1, 30)


def _filler(missing: object) -> str:
    try:
        return number_text(exact(missing))
    except InputError as error:
        raise InputError(f"--missing-weight must be a number or skip: {error}") from None


def _filled(table: Table, column: int, filler: str) -> Rationals:
    """The filler joins as a number, so that its spelling says nothing about the column's."""
    cells = table.columns[column]
    present = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    values = dict(zip(present, table.take(present).numbers(column, "the weight"), strict=True))
    default = exact(filler)
    return Rationals.of([values.get(row, default) for row in range(len(cells))])
