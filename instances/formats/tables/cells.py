"""The columns of a long table as positions in its bytes, since a string for each cell is slow.

The rules for guessing look at a few cells, and get them as strings. What touches every row, the
numbering of the labels and the text of the numbers, is done on arrays.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...support.rationals import Array
from ...support.time_limit import checkpoint

LONG_TABLE = 5000
"""Fewer rows than this are held in lists."""

_WIDEST_CELL = 64
_LINE_FEED = ord("\n")
_ODD_MULTIPLIER = 0x9E3779B97F4A7C15
_LOW_BYTES = np.array([256**count - 1 for count in range(9)], "<u8")


class Cells(Sequence[str]):
    """A column that reads like a list of strings. No cell holds a line feed or a NUL."""

    def __init__(self, data: Array, starts: Array, lengths: Array) -> None:
        self._data, self._starts, self._lengths = data, starts, lengths

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            start = self._starts[index]
            return self._data[start : start + self._lengths[index]].tobytes().decode()
        part = self.take(index)
        return part if len(part) >= LONG_TABLE else part._strings()

    def __iter__(self) -> Iterator[str]:
        start, size = 0, 64
        while start < len(self):  # Most who iterate stop early.
            yield from self.take(slice(start, start + size))._strings()
            start, size = start + size, min(4 * size, 2**16)

    def __contains__(self, cell: object) -> bool:
        return isinstance(cell, str) and len(self._rows_with(cell)) > 0

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        for row in self._rows_with(value):
            if row >= start and (stop is None or row < stop):
                return int(row)
        raise ValueError(f"{value!r} is not in the column")

    def count(self, value: Any) -> int:
        return len(self._rows_with(value))

    def take(self, rows: slice | Array) -> Cells:
        """Only these rows."""
        return Cells(self._data, self._starts[rows], self._lengths[rows])

    @cached_property
    def text(self) -> str:
        """The cells, with a line feed between any two."""
        width = int(self._lengths.max(initial=0)) + 1
        grid = sliding_window_view(self._data, width)[self._starts]
        grid[np.arange(len(self)), self._lengths] = _LINE_FEED
        text: str = (
            grid[np.arange(width, dtype=np.int8) <= self._lengths[:, None]].tobytes().decode()
        )
        return text[:-1]

    def _strings(self) -> list[str]:
        return self.text.split("\n") if len(self) else []

    def _rows_with(self, cell: str) -> Array:
        wanted = cell.encode(errors="surrogatepass")
        rows = np.flatnonzero(self._lengths == min(len(wanted), _WIDEST_CELL + 1))
        for offset, byte in enumerate(wanted[:_WIDEST_CELL]):
            rows = rows[self._data[self._starts[rows] + offset] == byte]
        return rows

    def _words(self) -> list[Array]:
        """Each cell's bytes, eight at a time and padded with zeros."""
        at_any_byte = np.ndarray(len(self._data) - 7, "<u8", self._data.data, strides=(1,))
        return [
            at_any_byte[self._starts + offset] & _LOW_BYTES[np.clip(self._lengths - offset, 0, 8)]
            for offset in range(0, int(self._lengths.max(initial=1)) or 1, 8)
        ]

    def numbered_with(self, heads: Cells) -> tuple[list[str], Array, Array]:
        """What ``numbered_ends`` gives for these tails and those heads, which share their bytes."""
        ends = Cells(
            self._data,
            np.column_stack([self._starts, heads._starts]).ravel(),
            np.column_stack([self._lengths, heads._lengths]).ravel(),
        )
        first = _first_occurrences(ends._words())
        news = np.flatnonzero(first == np.arange(len(first), dtype=np.int32))
        position = np.empty(len(first), np.int32)
        position[news] = np.arange(len(news))
        numbers = position[first]
        return ends.take(news)._strings(), numbers[::2], numbers[1::2]


def joined(cells: Sequence[str]) -> str:
    """The cells of any column, with a line feed between any two."""
    return cells.text if isinstance(cells, Cells) else "\n".join(cells)


def _first_occurrences(words: list[Array]) -> Array:
    """For each key, the first position that has it.

    Keys are hashed to slots, and each slot keeps its first position. Those that equal the key
    there are settled, all copies together; the others go round again with another hash.
    """
    rows = np.arange(len(words[0]), dtype=np.int32)
    first, multiplier = rows.copy(), _ODD_MULTIPLIER
    while len(rows):
        checkpoint()
        bits = max(len(rows).bit_length() - 1, 1)
        hashes = np.zeros(len(rows), np.uint64)
        for word in words:
            hashes ^= word
            hashes *= np.uint64(multiplier)
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
        earliest = np.full(1 << bits, len(rows), np.int32)
        np.minimum.at(earliest, slots, np.arange(len(rows), dtype=np.int32))
        owners = earliest[slots]
        first[rows] = rows[owners]
        differ = np.flatnonzero(np.logical_or.reduce([word[owners] != word for word in words]))
        rows, words = rows[differ], [word[differ] for word in words]
        multiplier = multiplier * _ODD_MULTIPLIER % 2**64
    return first


def long_columns(text: str, delimiter: str) -> list[Cells] | None:
    """The columns, if there are many rows, all alike, with nothing but one mark between cells.

    The text has no quotes or comments, and ends without a line feed.
    """
    raw = text.encode(errors="surrogatepass") + b"\n"
    if not delimiter.isascii() or len(raw) < LONG_TABLE or (not text.isascii() and _has_odd(text)):
        return None
    if delimiter == " " and b"\t" in raw:
        raw = raw.replace(b"\t", b" ")
    data = np.frombuffer(raw + bytes(_WIDEST_CELL + 8), np.uint8)
    ends = np.flatnonzero((data == ord(delimiter)) | (data == _LINE_FEED))
    width, rows = raw.count(delimiter.encode(), 0, raw.index(b"\n")) + 1, raw.count(b"\n")
    if rows < max(LONG_TABLE, 3 * width + 100) or len(ends) != rows * width:
        return None
    ends = ends.astype(np.int32 if len(data) < 2**31 else np.int64)
    starts = np.zeros_like(ends)
    starts[1:] = ends[:-1] + 1
    lengths = ends - starts
    if lengths.max() > _WIDEST_CELL or (data[ends[width - 1 :: width]] != _LINE_FEED).any():
        return None
    blanks = [code for code in b" \t\v\f\x1c\x1d\x1e\x1f" if code != ord(delimiter) and code in raw]
    if blanks and (delimiter == " " or np.isin([data[starts], data[ends - 1]], blanks).any()):
        return None
    sizes = lengths.astype(np.int8).reshape(rows, width)
    if not sizes.all() and (delimiter == " " or not sizes.any(axis=1).all()):
        return None
    return [Cells(data, starts[c::width], sizes[:, c].copy()) for c in range(width)]


def _has_odd(text: str) -> bool:
    """Whether there is a blank beyond ASCII, or half of a surrogate pair."""
    return any(
        sign.isspace() or "\ud800" <= sign <= "\udfff" for sign in set(text) if sign > "\x7f"
    )
