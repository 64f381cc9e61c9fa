"""The words and signs of Graphviz's DOT language."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...support.messages import excerpt
from ..source import Source

NAME, END = "a name", "the end of the file"

_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_GAP = re.compile(r"(?:\s++|(?://|#|```).*+|/\*(?s:.*?)\*/)*+")
# A numeral has no exponent in DOT, but 1e-05 can mean nothing else.
_TOKEN = re.compile(
    r'(?P<sign>->|--|[][{}=;,:+])|"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"|(?P<html><)'
    rf"|(?P<word>[{_LETTER}](?:(?!\s)[{_LETTER}0-9])*+)"
    rf"|(?P<numeral>-?(?:\.\d++|\d++(?:\.\d*+)?+)(?:[eE][-+]?\d++)?+)(?![A-Za-z_.]|[^\s\0-\x7f])"
)
_ESCAPE = re.compile(r"\\(?s:.)")
_ESCAPED = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")


class Token(NamedTuple):
    """``kind`` is a sign, a keyword, ``NAME`` or ``END``."""

    kind: str
    text: str
    line: int


def tokens(source: Source) -> Iterator[Token]:
    """The file's tokens, and then ``END`` for ever."""
    text, offset, line = source.text, 0, 1
    while True:
        gap = _GAP.match(text, offset)
        start = gap.end() if gap else offset
        line += text.count("\n", offset, start)
        while start == len(text):
            yield Token(END, "", line)
        found = _TOKEN.match(text, start)
        if found is None:
            raise source.error(
                f"{excerpt(text[start : start + 50].splitlines()[0])} is not DOT; put a name or "
                'a value in double quotes, and close each " and /*',
                line,
            )
        kind, value, offset = NAME, found[found.lastgroup or 0], found.end()
        if found.lastgroup == "quoted":
            value = _ESCAPE.sub(lambda escape: _ESCAPED.get(escape[0], escape[0]), value)
        elif found.lastgroup == "html":
            offset = _end_of_html(source, start, line)
            value = text[start + 1 : offset - 1]
        elif found.lastgroup == "sign" or value.lower() in _KEYWORDS:
            kind = value.lower()
        yield Token(kind, value, line)
        line += text.count("\n", start, offset)


def _end_of_html(source: Source, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error("this < is never closed; write -> for an arc, or add the >", line)
