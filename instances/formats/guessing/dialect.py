"""What the first lines of delimited text reveal: its delimiter, and where the table starts."""

from collections import Counter
from contextlib import suppress

from ..options import DELIMITERS
from ..tables.numerals import is_missing, is_numberlike
from ..tables.records import BrokenQuote, Record, records
from .column_names import YEAR, are_sure_ends, is_usual

_SAMPLE_ROWS = 100


def sample(text: str, delimiter: str) -> list[Record]:
    """The first rows, and the comments among them."""
    found, rows = [], 0
    with suppress(BrokenQuote):
        for record in records(text, delimiter):
            found.append(record)
            rows += not record.remark
            if rows == _SAMPLE_ROWS or len(found) == 50 * _SAMPLE_ROWS:
                break
    return found


def likely_delimiters(text: str) -> list[str]:
    """The delimiter that makes the best table of the first lines; two if that is in doubt."""
    start = text[: 2**20]
    present = [mark for mark in DELIMITERS.values() if mark in start or mark == " "]
    samples = {mark: _rows(sample(start, mark)) for mark in present}
    merits = {mark: _merit(rows, mark) for mark, rows in samples.items()}
    best = max(merits, key=merits.__getitem__)
    if not any(merits[best]):
        return [","]
    # "a<tab>Gate 2" has two cells, and "a<tab>b 2" three.
    if best == " " and "\t" in merits and merits["\t"][:2] == merits[" "][:2]:
        rows = samples["\t"]
        if usual_width(rows) == 2 and not all(is_numberlike(row.cells[-1]) for row in rows):
            return ["\t", " "]
    return [best]


def _rows(found: list[Record]) -> list[Record]:
    return [record for record in found if not record.remark] or found


def _merit(rows: list[Record], delimiter: str) -> tuple[int, int, int]:
    """Names in a header, rows of the usual width, and those with a number in third place."""
    rows = [row for row in rows if len(row.cells) > 1 and _is_clean(row.cells, delimiter)]
    widths = Counter(len(row.cells) for row in rows)
    width, count = max(widths.items(), key=lambda entry: entry[::-1], default=(0, 0))
    regular = [row.cells for row in rows if len(row.cells) == width]
    names = max((usual_names(cells) for cells in regular[:10]), default=0)
    weighted = sum(is_numberlike(cells[2]) for cells in regular) if width > 2 else 0
    return (names > 1 and count > 1, count, weighted)


def _is_clean(cells: list[str], delimiter: str) -> bool:
    """Whether the first cells are free of what would be a better delimiter."""
    if delimiter == " ":
        bare = [cell for cell in cells[:2] if " " not in cell and cell[:1] + cell[-1:] != "()"]
        return not any(mark in cell for cell in bare for mark in ",;|")
    if cells[0].startswith("(") and ")" not in cells[0] and ") (" in delimiter.join(cells):
        return False  # As in (0,0) (0,1).
    return not cells[0].endswith((",", ";")) or delimiter in ",;"


def usual_names(cells: list[str]) -> int:
    """How many cells are usual names of columns; none in a row that holds a number."""
    return 0 if any(map(is_numberlike, cells)) else sum(map(is_usual, cells))


def usual_width(rows: list[Record]) -> int:
    """The most frequent width; of equals, the one seen last, since titles come first."""
    return Counter(row.width for row in reversed(rows)).most_common(1)[0][0]


def first_row(rows: list[Record]) -> int:
    """How many of these rows are a title. What could be data never is."""
    headers = [index for index, row in enumerate(rows[:30]) if _is_header(row, rows[index + 1 :])]
    for index in sorted(headers, key=lambda index: usual_names(rows[index].cells) < 2):
        if all(_is_title(row, rows[index - 1 :]) for row in rows[:index]):
            return index
    titles = 0
    if usual_width(rows) > 1:
        while titles < len(rows) - 1 and _is_caption(rows[titles], rows[titles + 1 :]):
            titles += 1
    return titles


def title_warnings(rows: list[Record], titles: int) -> list[str]:
    """For a line of the title that starts with a label, or has the form of an arc."""
    data = rows[titles + 1 :]
    for row in rows[:titles] if data else ():
        numbers = _numeric_places(row)
        is_dated = any(YEAR.fullmatch(row.cells[place]) for place in numbers)
        is_alike = row.filled == data[0].filled and numbers == _numeric_places(data[0])
        if (is_alike and not is_dated) or any(
            row.cells[0] in other.cells[:2] for other in data if row.cells[0]
        ):
            return [
                f"line {row.line} is skipped as a title, but could be data; give "
                f"--skip {rows[titles].line - 1} if it is a title, else move it below the header"
            ]
    return []


def _numeric_places(row: Record) -> set[int]:
    return {place for place, cell in enumerate(row.cells) if is_numberlike(cell)}


def _is_header(row: Record, below: list[Record]) -> bool:
    if row.filled < 2 or _numeric_places(row):
        return False
    if below and row.width < usual_width(below) - 1:
        return False
    if usual_names(row.cells) > 1:
        return not below or row.width <= max(len(other.cells) for other in below)
    if not below or row.width > len(below[0].cells):
        return False
    places = _numeric_places(below[0])
    words = [cell for place, cell in enumerate(row.cells) if place in places]
    return any(not is_missing(word) for word in words)


def _is_title(row: Record, rest: list[Record]) -> bool:
    """Whether the row is unlike the data. ``rest`` starts with the last row above the header."""
    last, header, *data = rest
    model = data[0] if data else header
    is_named, is_set_off = usual_names(header.cells) > 1, last.line + 1 < header.line
    is_other_size = row.filled != model.filled
    if is_named and is_other_size:
        return True
    if row.filled <= model.filled and _shares_label(row, data):
        return False
    if _numeric_places(model) - _numeric_places(row):
        return is_named or is_set_off or is_other_size
    # A header is no arc if it has a word where the arcs have their weight, or is plainly from,to.
    has_weights = any(place > 1 for place in _numeric_places(model))
    is_plain = are_sure_ends(*header.cells[:2]) and data and not _shares_label(header, data)
    return is_named and bool(is_set_off or has_weights or is_plain)


def _shares_label(row: Record, others: list[Record]) -> bool:
    labels = {cell for cell in row.cells[:2] if cell}
    labels -= {cell for cell in row.cells[1:2] if is_numberlike(cell)}  # As in "Rows, 4".
    return any(labels.intersection(other.cells) for other in others)


def _is_caption(row: Record, below: list[Record]) -> bool:
    """Whether the row is one cell of words, which is no label from further down."""
    text = row.cells[0]
    is_word = len(text) > 2 and not is_numberlike(text)
    return row.width == 1 and is_word and not _shares_label(row, below)
