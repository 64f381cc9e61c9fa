"""What the first lines of delimited text reveal: its delimiter, and where the table starts."""

from collections import Counter
from contextlib import suppress

from .names import is_usual
from .numerals import is_missing, is_numberlike
from .options import DELIMITERS
from .records import BrokenQuote, Record, records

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
        return not any(mark in cell and " " not in cell for cell in cells[:2] for mark in ",;|")
    return not cells[0].endswith((",", ";")) or delimiter in ",;"


def usual_names(cells: list[str]) -> int:
    """How many cells are usual names of columns; none in a row that holds a number."""
    return 0 if any(map(is_numberlike, cells)) else sum(map(is_usual, cells))


def usual_width(rows: list[Record]) -> int:
    """The most frequent width; of equals, the one seen last, since titles come first."""
    return Counter(row.width for row in reversed(rows)).most_common(1)[0][0]


def first_row(rows: list[Record]) -> int:
    """How many of these rows are a title. What could be data never is."""
    width = usual_width(rows)
    headers = [index for index, row in enumerate(rows[:30]) if _is_header(row, rows[index + 1 :])]
    for index in sorted(headers, key=lambda index: -min(usual_names(rows[index].cells), 2)):
        above, model = rows[:index], rows[min(index + 1, len(rows) - 1)]
        is_set_off = bool(above) and above[-1].line + 1 < rows[index].line
        is_named = usual_names(rows[index].cells) > 1
        if (is_set_off and is_named and index < 10 and not _numeric_places(model)) or not any(
            _is_like(row, model) for row in above
        ):
            return index
    titles = 0
    while width > 1 and titles < len(rows) - 1 and _is_caption(rows[titles], rows[titles + 1 :]):
        titles += 1
    return titles


def _numeric_places(row: Record) -> set[int]:
    return {place for place, cell in enumerate(row.cells) if is_numberlike(cell)}


def _is_header(row: Record, below: list[Record]) -> bool:
    if sum(map(bool, row.cells)) < 2 or _numeric_places(row):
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


def _is_like(row: Record, model: Record) -> bool:
    """Whether the row could be data of the same kind as the model."""
    filled, wanted = (sum(map(bool, record.cells)) for record in (row, model))
    return filled >= wanted and _numeric_places(row) >= _numeric_places(model)


def _is_caption(row: Record, below: list[Record]) -> bool:
    """Whether the row is one cell of words, which is no label from further down."""
    text = row.cells[0]
    is_label = any(text in other.cells for other in below)
    return row.width == 1 and not is_numberlike(text) and not is_label and len(text) > 2
