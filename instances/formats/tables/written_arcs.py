"""Arcs as people write them by hand: ``A -> B: 9``, ``(A, B) 9``, ``A,B 9`` or ``1-2 9``.

No one delimiter splits such lines. Each notation is a pattern that every line must fit. Where
several do, the one whose heads are most often tails too is taken.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile
from typing import NamedTuple

from ...support.messages import excerpt
from ...support.time_limit import checkpoint
from ..guessing import column_names
from ..guessing.header import label_shape
from ..labels import EXACT, stem
from ..options import MIXED, Options
from .delimited import Page
from .records import content_lines
from .table import SAMPLE_ROWS, Table

_LONGEST_LINE = 500
_NUMBER = r"[-+−]?(?:(?:\d++(?:\.\d*+)?|\.\d++){}(?:e[-+]?\d++|/\d++)?|inf|∞)"
_DECIMAL_COMMA = r"(?:,\d++(?:\.\d++)?)*"
_LABEL = r"""(?P<{}>"[^"]++"|'[^']++'|[^\s"{marks}](?:[^"{marks}]*?[^\s"{marks}])??)"""
_NEVER_IN_A_LABEL = r",;:|=<>\t→⟶←↔()\[\]{}"
_FORWARD, _BACKWARD, _EITHER_WAY = r"[-=–—]++>|[→⟶]", r"<[-=]++(?!>)|←", r"<[-=]++>|--++|↔"
_BULLET = r"(?:[-*•] ++|\d++[.)] ++)?"
_WEIGHT_NAME = r"(?:(?:with )?(?:weight|cost|label|w) ?[=: ] ?)?"
_WORD = re.compile(r"[^\W_]+")
_SIGN_OF_A_TABLE = re.compile(r"[\w.]+(?:(?:,[\w.]+)++|(?:;[\w.]+)++|(?:\s+[\w.]+)++)")


class _Notation(NamedTuple):
    """A pattern for a line, and a short one that every such line holds.

    ``is_sure`` says that its lines could be nothing else, and ``is_marked`` that more than a blank
    sets the weight apart.
    """

    pattern: str
    sign: str
    is_sure: bool
    has_direction: bool
    is_marked: bool

    def matches(self, texts: list[str]) -> list[re.Match[str]]:
        """A match for each line, or none at all."""
        if not texts or not re.search(self.sign, texts[0], re.IGNORECASE):
            return []
        matches = list(takewhile(bool, map(re.compile(self.pattern, re.I).fullmatch, texts)))
        return list(filter(None, matches)) if len(matches) == len(texts) else []


class _Reading(NamedTuple):
    notation: _Notation
    columns: list[list[str]]


def _ends(link: str, marks: str = "", names: tuple[str, str] = ("tail", "head")) -> str:
    """Two labels that hold none of the marks, and what links them."""
    left, right = (_LABEL.format(name, marks=_NEVER_IN_A_LABEL + marks) for name in names)
    return f"{left} *(?:{link}) *{right}"


def _weight(marks: str) -> str:
    """A weight after one of these marks, or in brackets. After a comma, it holds no other."""
    before = rf"\s*(?:(?=[{marks}])(?:(?P<comma>,)|[^,])\s*|(?<= )[-–] +|(?P<open>[(\[]) ?)"
    number = _NUMBER.format(rf"(?(comma)|{_DECIMAL_COMMA})")
    return rf'{before}{_WEIGHT_NAME}"?(?P<weight>{number})"?(?(open) ?[)\]])'


@cache
def _notations() -> list[_Notation]:
    """In the order of preference."""
    marked, anyhow = _weight(r",;:|=\t"), _weight(r",;:|=\s")
    spaced = rf"\s+{_WEIGHT_NAME}(?P<weight>{_NUMBER.format(_DECIMAL_COMMA)})"
    inside = rf"-++ ?[(\[]?(?P<weight>{_NUMBER.format('')})[)\]]? ?-++>"  # A --9--> B
    found = [_Notation(_ends(f"(?<= ){inside}"), "->", True, True, True)]
    for link, names in (
        (_FORWARD, ("tail", "head")),
        (_BACKWARD, ("head", "tail")),
        (_EITHER_WAY, ("tail", "head")),
    ):
        pair = _BULLET + _ends(link, names=names)
        forms = [pair + marked, rf'[("]{pair}[)"]{anyhow}', pair + spaced, pair + anyhow, pair]
        found += [
            _Notation(form, link, True, link != _EITHER_WAY, place < 2)
            for place, form in enumerate(forms)
        ]
    found.append(_Notation(_ends(inside), "->", True, True, True))
    for left, right in (r"\w*\(", r"\)\.?"), (r"\[", r"\]"), ("<", ">"), (r"\{", r"\}"):
        for pair in (_ends("[,;]"), _ends(" ", " ")):
            closed = rf'"?{left} ?{pair} ?{right}"?'
            forms = [closed + anyhow, rf"{left} ?{pair}{anyhow} ?{right}", closed]
            found += [_Notation(form, f'^"?{left}', True, left != r"\{", True) for form in forms]
    for link in (
        ",",
        ";",
        r"\|",
        ":",
        "(?<![-=])>",
        "(?<= )to(?= )",
        "(?<= )[-–](?= )",
        "[-–/]",
        " ",
    ):
        pair = _ends(link, {" ": " ", "[-–/]": r"\-–/"}.get(link, ""))
        forms = [pair + _weight(",;:|=".replace(link[-1], "") + ("" if link == " " else r"\t"))]
        if link != " ":
            forms.append(pair + (spaced.replace(_DECIMAL_COMMA, "") if link == "," else spaced))
        found += [_Notation(form, link, False, "–" not in link, False) for form in forms]
    return [*found, _Notation(_ends(": "), ": ", False, True, False)]


def written_arcs(page: Page, options: Options) -> Table | None:
    """The table ``tail,head,weight`` that these lines stand for, if they are in such a notation."""
    is_forced = options.delimiter == MIXED
    start = [text for _, text in islice(_lines(page, options), 3)]
    if not is_forced and not _is_worth_trying(start, options):
        return None
    header = _header(start, options)
    probe = start[bool(header) :]
    notations = [notation for notation in _notations() if notation.matches(probe)]
    if options.labels == "exact" or (header and not _names_a_weight(header)):
        notations = [notation for notation in notations if notation.is_sure or is_forced]
    rows = list(_lines(page, options))[bool(header) :] if notations else []
    readings = [
        reading
        for reading in _readings(notations, [text for _, text in rows])
        if is_forced or _is_plausible(reading)
    ]
    if not readings:
        if is_forced:
            raise page.source.error(
                f"--delimiter {MIXED} needs every line in one form, such as A,B 9 or A -> B: 9; "
                "make them alike"
            )
        return None
    notation, columns = max(readings, key=_merit)
    if not notation.has_direction and options.undirected is None:
        advice = "give --directed for one arc from left to right, or --undirected for two"
        if not notation.is_sure:
            advice += " (or --labels exact if that mark is part of a label)"
        raise page.source.error(f"{excerpt(rows[0][1])} shows no direction; {advice}", rows[0][0])
    notes = [f"lines like {excerpt(rows[0][1])}"]
    if header:
        notes.append("below a header")
    names = ["tail", "head", header[-1] if _names_a_weight(header) else "weight"]
    return Table(
        page.source.name,
        columns,
        [line for line, _ in rows].__getitem__,
        names[: len(columns)],
        decimal=options.decimal_mark,
        delimiter=" ",
        notes=notes,
        warnings=[] if options.labels == "exact" else _remnant_warnings(*columns[:2]),
        stored=page.stored,
    )


def _lines(page: Page, options: Options) -> Iterator[tuple[int, str]]:
    for line, _, text in content_lines(page.text, options.comments is not False):
        yield line, text.rstrip(",; ")


def _is_worth_trying(start: list[str], options: Options) -> bool:
    """Options about cells and columns say that this is a table, and so do plain first lines."""
    given = (options.delimiter, options.tail, options.head, options.group)
    if any(option is not None for option in given) or not start:
        return False
    if max(map(len, start)) > _LONGEST_LINE or (str(options.weight) == "4" and "> " in start[-1]):
        return False
    return " to " in start[-1] or not _SIGN_OF_A_TABLE.fullmatch(start[-1])


def _header(start: list[str], options: Options) -> list[str]:
    """The words of a first line that names the parts of the others, or is a title."""
    if len(start) < 2 or options.header is False:
        return []
    words = _WORD.findall(start[0])
    pair = column_names.end_pair(words)
    if pair and (pair[0] > pair[1]) != bool(re.search(_BACKWARD, start[0])):  # None will fit.
        return []
    is_arc = any(map(str.isdecimal, words))
    is_arc |= bool(re.search(_FORWARD, start[0])) and not pair  # As in v -> w.
    is_named = _names_a_weight(words) or {"from", "to"} <= {word.lower() for word in words}
    is_title = len(words) == 1 or start[0].endswith(":")
    return words if options.header or (not is_arc and (is_named or is_title)) else []


def _names_a_weight(words: list[str]) -> bool:
    names = column_names.WEIGHTS | column_names.QUANTITIES
    is_arc = len(words) == 2 and words[1] == "w" and len(words[0]) == 1
    return len(words) > 1 and words[-1].lower() in names and not is_arc


def _readings(notations: list[_Notation], texts: list[str]) -> Iterator[_Reading]:
    if max(map(len, texts), default=0) > _LONGEST_LINE:
        return
    for notation in notations:
        checkpoint()
        if matches := notation.matches(texts):
            parts = [x for x in ("tail", "head", "weight") if x in matches[0].re.groupindex]
            yield _Reading(notation, [[_unquoted(match[x]) for match in matches] for x in parts])


def _unquoted(label: str) -> str:
    return label[1:-1] if len(label) > 2 and label[0] == label[-1] in "'\"" else label


def _merit(reading: _Reading) -> tuple[int, bool]:
    """How many heads are tails too, and whether the heads end in numbers only if the tails do."""
    tails, heads = reading.columns[:2]
    arcs = {(tail, head) for tail, head in zip(tails, heads, strict=True) if tail != head}
    shared = {tail for tail, _ in arcs} & {head for _, head in arcs}
    return len(shared), any(map(stem, tails)) == any(map(stem, heads))


def _is_plausible(reading: _Reading) -> bool:
    """``A,B 9`` may be an arc from A to "B 9", unless B is, or looks like, one of the tails."""
    shared, are_alike = _merit(reading)
    tails, heads = reading.columns[:2]
    if reading.notation.is_sure:
        return are_alike or reading.notation.is_marked
    shapes = set(map(label_shape, heads)) - set(heads)  # Those of series, as in A, B and n1, n2.
    return are_alike and (shared > 0 or not shapes.isdisjoint(map(label_shape, tails)))


def _remnant_warnings(tails: list[str], heads: list[str]) -> list[str]:
    """Where no head is a tail, but would be without a word or a number that clings to it."""
    for labels, others in ((heads, set(tails)), (tails, set(heads))):
        for label in labels[:SAMPLE_ROWS] if others.isdisjoint(labels) else ():
            words = _WORD.findall(label)
            if len(words) > 1 and not others.isdisjoint((words[0], words[-1])):
                return [
                    f"{excerpt(label)} is taken as one label; write each line as "
                    f"tail -> head: weight, or give {EXACT}"
                ]
    return []
