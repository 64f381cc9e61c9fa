"""An LP, its dual or a list of facets as a LaTeX document, whose body can be pasted into a paper.

It needs only amsmath. Variables are named by their arcs and sets, as in the paper.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...instances import Instance, Undecided
from ...instances.support.exact import Number, number_text
from ..linear_program import Column, Program, Row, Terms
from .tex_text import tex_text

MAX_LINES = 10_000

_WIDTH = 70  # About the characters in a line.
_MOST_MEMBERS = 10
_MOST_TERMS_SPELLED_OUT = 4
_RELATIONS = {"<=": r"\le", "=": "=", ">=": r"\ge"}
_LINES_IN_A_DISPLAY = 200  # TeX holds a whole display in memory.


def tex_lines(
    instance: Instance, program: Program, notes: Sequence[str], is_lp: bool = True
) -> Iterator[str]:
    """``is_lp`` adds the objective and the bounds to the rows."""
    names = _Names(instance, program)
    lines: list[str] = []
    if is_lp:
        costs = {j: column.cost for j, column in enumerate(program.columns) if column.cost}
        lines += _wrapped("maximize" if program.maximize else "minimize", names.terms(costs))
    for position, row in enumerate(program.rows):
        right = f"{_RELATIONS[row.relation]} {_number(row.right)}"
        lines += _wrapped("subject to" if is_lp and not position else "", [*names.left(row), right])
        if len(lines) > MAX_LINES:
            raise Undecided(f"this would be over {MAX_LINES} lines of TeX; choose .lp instead")
    for bound in _bounds(program, names) if is_lp else ():
        lines += _wrapped("", [bound])
    yield from (
        r"\documentclass{article}",
        r"\usepackage{amsmath}",
        r"\usepackage[margin=2cm]{geometry}",
    )
    yield from (r"\allowdisplaybreaks", r"\begin{document}", *map(tex_text, notes))
    for first in range(0, len(lines), _LINES_IN_A_DISPLAY):
        yield r"\begin{align*}"
        yield " \\\\\n".join(lines[first : first + _LINES_IN_A_DISPLAY])
        yield r"\end{align*}"
    yield r"\end{document}"


class _Names:
    def __init__(self, instance: Instance, program: Program) -> None:
        self.instance, self.columns = instance, program.columns
        self.ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))
        self.copies = Counter(self.ends)

    def vertex(self, vertex: int) -> str:
        return rf"\text{{{tex_text(self.instance.labels[vertex])}}}"

    def arc(self, letter: str, arc: int) -> str:
        """Parallel arcs are told apart by their indices."""
        tail, head = self.ends[arc]
        index = f"_{{{arc}}}" if self.copies[tail, head] > 1 else ""
        return rf"{letter}{index}({self.vertex(tail)}{{\to}}{self.vertex(head)})"

    def set(self, members: Sequence[int]) -> str:
        return rf"\{{{', '.join(map(self.vertex, members))}\}}"

    def variable(self, column: Column) -> str:
        (kind, members), (*letters, last) = column.key, column.name.split("_")
        if letters[-1:] == ["x"]:
            return self.arc(letters[0], int(last))
        if kind == "vertex":
            return f"p({self.vertex(members[0])})"
        if kind in ("set", "cut") and len(members) <= _MOST_MEMBERS:
            return f"{'p' if kind == 'set' else 'y'}({self.set(members)})"
        return rf"\text{{{tex_text(column.name)}}}"

    def terms(self, terms: Terms) -> list[str]:
        words: list[str] = []
        for column, value in terms.items():
            factor = "" if abs(value) == 1 else rf"{_number(max(value, -value))}\,"
            sign = "- " if value < 0 else "+ " if words else ""
            words.append(sign + factor + self.variable(self.columns[column]))
        return words or ["0"]

    def left(self, row: Row) -> list[str]:
        kind, members = row.key
        if len(row.terms) <= _MOST_TERMS_SPELLED_OUT or set(row.terms.values()) != {1}:
            return self.terms(row.terms)
        if kind == "vertex":
            return [rf"x(\delta^-({self.vertex(members[0])}))"]
        if kind not in ("set", "cut"):
            return self.terms(row.terms)
        opening, closing = (r"x(A[\{", r"\}])") if kind == "set" else (r"x(\delta^-(\{", r"\}))")
        words = [f"{self.vertex(member)}," for member in members]
        words[0] = opening + words[0]
        return [*words[:-1], words[-1][:-1] + closing]


def _bounds(program: Program, names: _Names) -> Iterator[str]:
    """One line for all the arcs if they share their bounds, or for all the dual's variables."""
    bounds = {(column.lower, column.upper) for column in program.columns}
    if bounds == {(0, 1)}:
        yield r"0 \le x(a) \le 1 \quad \text{for each arc } a"
    elif bounds == {(0, None)}:
        yield r"\text{all variables} \ge 0"
    else:
        for column in program.columns:
            name = names.variable(column)
            if column.lower is None:
                yield rf"{name} \text{{ free}}"
            else:
                upper = "" if column.upper is None else rf" \le {_number(column.upper)}"
                yield rf"{_number(column.lower)} \le {name}{upper}"
    if integers := [column for column in program.columns if column.is_integer]:
        is_all = len(integers) == len(program.columns)
        names_text = r"\text{all variables}" if is_all else ", ".join(map(names.variable, integers))
        yield rf"{names_text} \text{{ integer}}"


def _number(value: Number) -> str:
    top, _, bottom = number_text(max(value, -value)).partition("/")
    size = rf"\tfrac{{{top}}}{{{bottom}}}" if bottom else top
    return f"-{size}" if value < 0 else size


def _wrapped(title: str, words: list[str]) -> list[str]:
    lines, width = [rf"\text{{{title}}} \quad &" if title else "&"], 0
    for word in words:
        shown = len(word) - 7 * word.count(r"\text") - 3 * word.count(r"\to")
        if width and width + shown > _WIDTH:
            lines.append(r"& \qquad {}")
            width = 0
        lines[-1] += f" {word}"
        width += shown
    return lines
