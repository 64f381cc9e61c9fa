"""A sheet of an xlsx workbook as comma-separated text, one line for each row."""

import io
import itertools
import re
import warnings
from collections.abc import Sequence
from typing import Any

from ...errors import InputError, Undecided
from ...support.messages import excerpt, listing, printable
from ...support.time_limit import checkpoint
from ..guessing import column_names
from ..source import Source, expansion_limit

MAX_ROWS = 2**20
MAX_CELLS = 50_000_000
MAX_EMPTY_CELLS = 5_000_000

_FORMULA = re.compile(rb"f(?<=[<:]f)[ />]")


def is_workbook(source: Source) -> bool:
    """Whether the bytes are a zip archive, as xlsx is, or an old Excel file."""
    return source.data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def sheet_text(source: Source, wanted: str | None) -> tuple[str, str, set[tuple[int, str]]]:
    """The text and the name of the wanted sheet, or of the only one that could hold the table.

    With them come the line and the text of each number that has a point, which is never in doubt.
    """
    try:
        import openpyxl
    except ImportError:
        raise source.error(
            'xlsx needs openpyxl; run pip install ".[xlsx]" in a clone, or save the sheet as CSV'
        ) from None
    try:
        has_formulas, awaits_calculation = _surveyed(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, never values.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            title = _chosen_sheet(source, formulas.worksheets, wanted).title
            values[title].reset_dimensions()
            rows, stored = _rows(source, values[title])
            if has_formulas:
                _require_computed(source, values[title], formulas[title], awaits_calculation)
    except (InputError, Undecided):
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl with almost any exception.
        raise source.error(
            f"this is not a readable xlsx workbook ({printable(error)[:80]}); "
            "unpack it if it is an archive, or save it as xlsx or CSV"
        ) from None
    return _as_text(rows), title, stored


def _surveyed(source: Source) -> tuple[bool, bool]:
    """Whether there may be formulas, and whether the workbook asks to have them calculated.

    What would unpack or expand without bound is refused. zipfile enforces the declared sizes.
    """
    import zipfile

    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        parts = archive.infolist()
        packed = min(len(source.data), sum(part.compress_size for part in parts))
        if sum(part.file_size for part in parts) > expansion_limit(packed) or any(
            part.file_size > expansion_limit(part.compress_size) for part in parts
        ):
            raise source.too_packed()
        has_formulas = awaits_calculation = False
        for part in parts:
            content = archive.read(part).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise source.error("the workbook declares XML entities; save it again, or as CSV")
            has_formulas |= bool(_FORMULA.search(content))
            awaits_calculation |= b'fullCalcOnLoad="1"' in content
    return has_formulas, awaits_calculation


def _chosen_sheet(source: Source, sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size, and cells would be lost.
    if wanted is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
        problem = f"there is no sheet {excerpt(wanted)}"
    else:
        found = sheets
        for is_likely in (_has_table, _is_visible, _is_no_vertex_list):
            found = list(filter(is_likely, found)) or found
        problem = f"{len(found)} sheets could hold the table"
    if len(found) != 1:
        titles = listing([excerpt(sheet.title) for sheet in sheets])
        raise source.error(f"{problem}; give --sheet one of {titles}, or save that one alone")
    return found[0]


def _has_table(sheet: Any) -> bool:
    return any(len(row) - row.count(None) > 1 for row in itertools.islice(sheet.values, 1000))


def _is_visible(sheet: Any) -> bool:
    return bool(sheet.sheet_state == "visible")


def _is_no_vertex_list(sheet: Any) -> bool:
    return column_names.key(sheet.title) not in ("nodes", "vertices")


def _rows(source: Source, sheet: Any) -> tuple[list[Sequence[str]], set[tuple[int, str]]]:
    """The cells of each row, up to the last that is filled, and the numbers that have a point."""
    stored: set[tuple[int, str]] = set()
    breaks = 0
    rows: list[Sequence[str]] = []
    width = filled_rows = empty = 0
    for values in itertools.islice(sheet.values, MAX_ROWS + 1):
        if not values:
            rows.append(())
            continue
        checkpoint()
        row = ["" if value is None else _cell_text(value) for value in values]
        line = len(rows) + breaks + 1
        stored.update((line, repr(x)) for x in values if isinstance(x, float))
        breaks += "".join(row).count("\n")
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        width, filled_rows = max(width, len(row)), filled_rows + bool(row)
        empty += values.count(None)
        if width * filled_rows > MAX_CELLS or empty > MAX_EMPTY_CELLS:
            raise _too_large(source)
    if len(rows) > MAX_ROWS:
        raise _too_large(source)
    return rows, stored


def _too_large(source: Source) -> InputError:
    return source.error(
        f"the sheet passes the limit of {MAX_ROWS} rows, {MAX_CELLS} cells or "
        f"{MAX_EMPTY_CELLS} empty cells; save it as CSV"
    )


def _cell_text(value: object) -> str:
    """A number is the shortest decimal that gives its float, which is what was typed."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value)


def _require_computed(source: Source, values: Any, formulas: Any, awaits_calculation: bool) -> None:
    """A formula that no spreadsheet has evaluated would pass for an empty cell, or for 0."""
    results = [
        (entry, result)
        for entries, row in zip(formulas.rows, values.rows, strict=True)
        for entry, result in zip(entries, row, strict=True)
        if entry.data_type == "f"
    ]
    # XlsxWriter stores 0 for every formula. A result that is empty text has the type "str".
    are_zeros = awaits_calculation and all(result.value == 0 for _, result in results)
    for entry, result in results:
        if are_zeros or (result.value is None and result.data_type not in ("str", "s")):
            raise source.error(
                f"the formula {excerpt(getattr(entry.value, 'text', entry.value))} has no stored "
                "value; open the workbook in a spreadsheet program, recalculate it and save it",
                entry.row,
            )


def _as_text(rows: list[Sequence[str]]) -> str:
    width = max(map(len, rows), default=0)
    margin = next((c for c in range(width) if any(any(row[c : c + 1]) for row in rows)), 0)
    return "\n".join(
        ",".join(map(_quoted, row[margin:])) + "," * (width - len(row)) if row else ""
        for row in rows
    )


def _quoted(cell: str) -> str:
    needs_quotes = any(mark in cell for mark in ',"\n')
    return '"' + cell.replace('"', '""') + '"' if needs_quotes else cell
