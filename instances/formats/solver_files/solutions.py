"""The solution files of HiGHS, SCIP, glpsol, CBC, Gurobi and CPLEX, recognised by their content.

Each is read as names and exact decimals. What the names mean is the model's business. A value that
a file lacks is unknown, so duals that it holds only for some rows, or some columns, are left out.
"""

from __future__ import annotations

import functools
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from ...errors import InputError
from ...support.exact import Number, parse_number
from ...support.messages import excerpt
from ..source import Source
from ..tables.table import Table

_NO_SOLUTION = re.compile("infeasible|unbounded|undefined|empty|no solution|error", re.IGNORECASE)
_VARIABLE = r"x_\d+|p_vertex_\d+|q_x_\d+|[xX]_\w+_\w+|[xX]_?[\[(].+[\])]"
_GUROBI_STATUSES = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}


@dataclass
class SolverSolution:
    """What a solver reports, by the names of columns and rows; in a file with none, by number.

    Attributes:
        values, reduced_costs: Of the columns. ``omits_zeros`` says that some may be left out.
        activities, duals: Of the rows. Any but ``values`` may be empty.
        omits_rows: Rows may be left out, and those that are listed may pass for columns.
        digits: How many significant digits the format keeps, if fewer than a float has.
    """

    file: str
    objective: Number | None = None
    values: dict[str, Number] = field(default_factory=dict)
    reduced_costs: dict[str, Number] = field(default_factory=dict)
    activities: dict[str, Number] = field(default_factory=dict)
    duals: dict[str, Number] = field(default_factory=dict)
    omits_zeros: bool = False
    omits_rows: bool = False
    has_names: bool = True
    digits: int | None = None
    solver: str = "PuLP"


def read_solver_solution(source: Source) -> SolverSolution | None:
    """The solution in a file, or None if it is no solver's."""
    if source.data.startswith(b"PK\3\4"):  # A workbook.
        return None
    start = source.text.lstrip()[:2000]
    for solver, opening, read in _FORMATS:
        if re.match(opening, start):
            reader = _Reader(source, solver)
            try:
                read(reader)
            except InputError:
                raise
            except (ValueError, LookupError, TypeError, RecursionError, expat.ExpatError):
                raise reader.cut_off() from None
            found = reader.solution
            if len(found.duals) < reader.rows:
                found.duals = {}
            if len(found.reduced_costs) < len(found.values):
                found.reduced_costs = {}
            return found
    return None


def solution_in_table(table: Table) -> SolverSolution | None:
    """From a header over a column of variables' names and one of values; None for other tables."""
    named = [
        column
        for column, cells in enumerate(table.columns)
        if len(cells) > 1 and all(re.fullmatch(_VARIABLE, cell) for cell in cells[1:])
    ]
    if len(named) != 1 or re.fullmatch(_VARIABLE, table.columns[named[0]][0]):
        return None
    table = table.with_header()
    if len(values := table.called({"x", "val", "value", "varvalue", "primal", "solution"})) != 1:
        return None
    names, solution = table.columns[named[0]], SolverSolution(table.file, solver="a solver")
    for row, value in enumerate(table.numbers(values[0], "the value")):
        if names[row] in solution.values:
            raise table.error(f"{excerpt(names[row])} is listed twice; keep one", row)
        solution.values[names[row]] = value
    solution.omits_zeros = True
    return solution


class _Reader:
    def __init__(self, source: Source, solver: str) -> None:
        self.source, self.text = source, source.text.strip()
        self.solution = SolverSolution(source.name, solver=solver)
        self.number, self.rows = functools.cache(self._parsed), 0

    def cut_off(self) -> InputError:
        return self.source.error(
            f"this solution file of {self.solution.solver} is cut off or damaged; write it again"
        )

    def require_solved(self, status: str) -> None:
        if _NO_SOLUTION.search(status):
            raise self.source.error(
                f"{self.solution.solver} reports {excerpt(status.strip())}, so there is no "
                "solution to check; leave the file out, and the command proves whether one exists"
            )

    def _parsed(self, text: str) -> Number:
        try:
            return parse_number(text)
        except InputError:
            raise self.cut_off() from None

    def put(self, into: dict[str, Number], name: str, text: str | None) -> None:
        if name in into:
            raise self.source.error(f"{excerpt(name)} is listed twice; keep one")
        if text is not None:
            into[name] = self.number(text)

    def entry(self, is_row: bool, name: str, value: str | None, dual: str | None = None) -> None:
        own = self.solution
        self.rows += is_row
        self.put(own.activities if is_row else own.values, name, value)
        self.put(own.duals if is_row else own.reduced_costs, name, dual)

    def objective(self, pattern: str) -> None:
        if found := re.search(pattern, self.text, re.MULTILINE):
            self.solution.objective = self.number(found[1])

    def after(self, pattern: str) -> str:
        """The group of a line that no whole file lacks."""
        if not (found := re.search(pattern, self.text, re.MULTILINE)):
            raise self.cut_off()
        return found[1]


def _highs_raw(reader: _Reader) -> None:
    own, (status, *sections) = reader.solution, reader.text.split("\n# ")
    reader.require_solved(status.split("\n")[1])
    reader.objective(r"\nObjective (\S+)")
    blocks = {"Primal": [own.values, own.activities], "Dual": [own.reduced_costs, own.duals]}
    pending: list[dict[str, Number] | None] = []
    for section in sections:
        line, _, body = section.partition("\n")
        title, *rest = line.split()
        if title in ("Columns", "Rows"):
            into, count = pending.pop(0), abs(int(rest[0]))
            if into is own.values and int(rest[0]) <= 0:
                own.omits_zeros, pending = True, []
            width, words = 2 + (own.omits_zeros and into is own.values), body.split()
            if into is not None:
                into.update(zip(words[::width], map(reader.number, words[1::width]), strict=True))
            if len(words) != width * count or (into is not None and len(into) != count):
                raise reader.cut_off()
        elif pending:
            raise reader.cut_off()
        elif "None" not in body.split():
            pending = [*blocks.get(title, [None, None])]  # Of the basis, only the length counts.
        elif title == "Primal":
            reader.require_solved("no solution")
    if pending or not (own.omits_zeros or "# Dual solution values" in reader.text):
        raise reader.cut_off()


def _highs_table(reader: _Reader) -> None:
    reader.require_solved(reader.after(r"^Model status: (.*)"))
    reader.solution.objective = reader.number(reader.after(r"^Objective value: (\S+)"))
    is_row, reader.solution.digits = False, 6
    for words in map(str.split, reader.text.split("\n")):
        is_row |= words == ["Rows"]
        if words and words[0].isdecimal():
            numbers = [word for word in words[1:-1] if not word[0].isupper()]
            reader.entry(is_row, words[-1], *numbers[2:4])


def _glpsol_raw(reader: _Reader) -> None:
    reader.require_solved(reader.after(r"^c Status: (.*)"))
    kind, rows, columns, *_, objective = reader.after(r"^s (.*)").split()
    own = reader.solution
    own.objective, own.has_names = reader.number(objective), False
    for words in map(str.split, reader.text.split("\n")):
        if words and words[0] in ("i", "j"):
            reader.entry(
                words[0] == "i", str(int(words[1]) - 1), *words[3 if kind == "bas" else 2 :]
            )
    sizes = len(own.activities), len(own.values)
    if sizes != (int(rows), int(columns)) or not reader.text.endswith("e o f"):
        raise reader.cut_off()


def _glpsol_table(reader: _Reader) -> None:
    reader.require_solved(reader.after(r"^Status: (.*)"))
    reader.after(r"^(End of output)")
    reader.objective(r"^Objective:.*?(\S+) \(M")
    # A long name has a line to itself. The numbers stand in fixed columns, and may be blank.
    entries = r"^ *\d+ (\S+)(?: *\n {19})?.*$"
    *_, rows, columns = re.split(r"^ +No\. +(?:Row|Column) name.*", reader.text, flags=re.MULTILINE)
    has_duals, reader.solution.digits = "Marginal" in reader.text, 6
    for is_row, block in ((True, rows), (False, columns)):
        for entry in re.finditer(entries, block, re.MULTILINE):
            line = entry[0].rpartition("\n")[2].expandtabs()
            marginal: str | None = line[65:].replace("< eps", "0").strip()
            if not marginal:  # That is 0 in a basis, and with no basis it is unknown.
                marginal = "0" if line[20:22].strip() else None
            reader.entry(is_row, entry[1], line[23:36].strip(), marginal if has_duals else None)


def _cbc(reader: _Reader) -> None:
    first, *lines = reader.text.replace("**", "").split("\n")
    reader.require_solved(first)
    reader.objective(r"objective value +(\S+)")
    entries = [words for words in map(str.split, lines) if words]
    # Rows, if there are any, come first, and then the index starts again. Zeros may be left out.
    indices, own = [int(words[0]) for words in entries], reader.solution
    restart = next((at for at in range(1, len(entries)) if indices[at] <= indices[at - 1]), 0)
    own.omits_zeros, own.omits_rows, own.digits = True, True, 8
    for at, (_, name, value, dual) in enumerate(entries):
        reader.entry(at < restart, name, value, dual)
    if restart:
        reader.rows = indices[restart - 1] + 1


def _scip(reader: _Reader) -> None:
    for status in re.findall(r"^(?:solution status: )?(no solution.*|.*infeasible.*)", reader.text):
        reader.require_solved(status)
    if "no solution available" in reader.text:
        reader.require_solved("no solution")
    reader.solution.objective = reader.number(reader.after(r"^objective value: *(\S+)"))
    reader.solution.omits_zeros = True
    for words in map(str.split, reader.text.split("\n")):
        if words and words[0] not in ("objective", "solution"):
            name, value, *cost = words
            if cost and not cost[-1].endswith(")"):
                raise reader.cut_off()
            reader.entry(False, name, value)


def _names_and_values(reader: _Reader) -> None:
    reader.objective(r"^# Objective value = (\S+)")
    reader.solution.omits_zeros = not reader.text.startswith("#")
    for line in reader.text.split("\n"):
        if line.strip() and not line.startswith("#"):
            if not (entry := re.fullmatch(r"(.*[^\s,;=:])[\s,;=:]+([^\s,;=:]+)", line.strip())):
                raise reader.cut_off()
            name = entry[1].strip('"')
            if re.search(r"[\s,;=]", re.sub(r"[\[(].*[\])]", "", name)):
                raise reader.cut_off()
            reader.entry(False, name, entry[2])


def _gurobi_json(reader: _Reader) -> None:
    document = json.loads(reader.text, parse_float=str, parse_int=str)
    summary = document["SolutionInfo"]
    reader.require_solved(_GUROBI_STATUSES.get(summary["Status"], ""))
    if "ObjVal" not in summary or summary.get("SolCount") == "0" or "e+100" in summary["ObjVal"]:
        reader.require_solved("no solution")
    reader.solution.objective, reader.solution.omits_zeros = reader.number(summary["ObjVal"]), True
    columns, rows = document.get("Vars", []), document.get("Constrs", [])
    if any("VarName" not in column for column in columns):
        raise reader.source.error(
            "its variables have tags and no names; set no VTag, or write a .sol file"
        )
    for column in columns:
        reader.entry(False, column["VarName"], column["X"], column.get("RC"))
    if all("ConstrName" in row for row in rows):
        for row in rows:
            reader.entry(True, row["ConstrName"], None, row.get("Pi"))


def _cplex(reader: _Reader) -> None:
    def name(keys: dict[str, str]) -> str:
        return keys.get("name") or f"number {int(keys['index']) + 1}"

    def element(tag: str, keys: dict[str, str]) -> None:
        if tag == "header":
            if reader.solution.objective is not None:
                raise reader.source.error("this is a pool of solutions; write one to a file")
            reader.require_solved(keys.get("solutionStatusString", ""))
            reader.solution.objective = reader.number(keys["objectiveValue"])
            reader.solution.omits_zeros = keys.get("writeLevel") in ("3", "4")
        elif tag == "variable":
            reader.solution.has_names &= "name" in keys
            reader.entry(False, name(keys), keys["value"], keys.get("reducedCost"))
        elif tag == "constraint":
            reader.entry(True, name(keys), None, keys.get("dual"))

    def refuse_entities(*_: object) -> None:
        raise reader.cut_off()

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = element, refuse_entities
    parser.Parse(reader.text, True)


_FORMATS: list[tuple[str, str, Callable[[_Reader], None]]] = [
    ("HiGHS", r"Model status *(\n|$)", _highs_raw),
    ("HiGHS", r"Columns\s+Index Status", _highs_table),
    ("glpsol", r"c Problem:", _glpsol_raw),
    ("glpsol", r"Problem:.*\s+Rows:", _glpsol_table),
    ("CBC", r"[A-Z][^\n,]* - objective value", _cbc),
    ("SCIP", r"solution status:|objective value:|no solution available", _scip),
    ("Gurobi", r"# (Solution for model|Objective value =)", _names_and_values),
    ("Gurobi", r'\{\s*"SolutionInfo"', _gurobi_json),
    ("CPLEX", r"(<\?xml[^>]*>\s*)?<CPLEXSolution", _cplex),
    (
        "a solver",
        rf'"?({_VARIABLE})"? *[\t ,;=:] *[-+.\d][-+./\deE]* *(\n|$)',
        _names_and_values,
    ),
]
