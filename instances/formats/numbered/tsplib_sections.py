"""The parts of a TSPLIB file: lines ``KEYWORD: value``, and sections of numbers."""

import itertools
import re
from typing import NamedTuple

from ...errors import warn
from ...support.messages import excerpt
from ..source import Source

_START = re.compile(
    r"(?:^[ \t]*+([A-Z_]{1,30}_SECTION|FIXED_EDGES)\b[ \t]*+:?|\b(EOF)[ \t]*+$|^[ \t]*+```.*)",
    re.MULTILINE | re.IGNORECASE,
)
_ENTRY = re.compile(r"^[ \t]*+(\w++)[ \t]*+:?[ \t]*+(\S+)", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*+(COMMENT|NAME)\b.*", re.MULTILINE | re.IGNORECASE)
_DECISIVE = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")


class Part(NamedTuple):
    """A keyword's value in upper case, or a section's content; and the line where it starts."""

    text: str
    line: int

    def rows(self) -> list[tuple[int, list[str]]]:
        """The words on each line that has any, with the line's number."""
        lines = enumerate(map(str.split, self.text.split("\n")), self.line)
        return [(line, words) for line, words in lines if words]


def parts(source: Source) -> dict[str, Part]:
    """The keywords that matter and all sections, by their names in upper case."""
    text = _COMMENT.sub("", source.text)
    starts = list(_START.finditer(text))
    first = next((start.start() for start in starts if start[1]), len(text))
    found: dict[str, Part] = {}

    def add(name: str, content: str, offset: int) -> None:
        part = Part(content, text.count("\n", 0, offset) + 1)
        if found.setdefault(name, part).text != content or len(found) > 100:
            raise source.error(f"{name} is given again; save each problem on its own", part.line)

    for entry in _ENTRY.finditer(text, 0, first):
        if (name := entry[1].upper()) in _DECISIVE:
            add(name, entry[2].upper(), entry.start())
    for start, following in itertools.zip_longest(starts, starts[1:]):
        content = text[start.end() : following.start() if following else None]
        if start[1]:
            add(start[1].upper().removesuffix("_SECTION") + "_SECTION", content, start.end())
        elif start[2] and content.strip():
            warn(
                f"{source.name}: {excerpt(content.strip())} stands after EOF, and is not read; "
                "delete it, or move EOF to the end"
            )
    return found
