"""Tests of the columns that a digraph was read without: would one of them make it another?"""

from ...support.messages import excerpt
from ..options import Options
from ..parsed_graph import Network
from ..tables.numerals import is_missing, is_numeric_column
from . import column_names
from .column_names import NO, YES

_BOTH_WAYS = {"undirected", "bidirectional", "bidirected", "mutual", "twoway", "bothways"}
_ONE_WAY = {"directed", "isdirected", "oneway", "isoneway"}
_REVERSE = {"reverse", "backward"}
_GRAPHS = {"sentid", "sentence", "sentenceid", "graph", "graphid", "instance", "scenario"}
_NOT_B = "is not taken as b, which is 1 at each vertex; give --b-file a table vertex,b, or give --b"


def spare_warnings(network: Network, options: Options) -> list[str]:
    """For a table with a header."""
    table, warnings = network.attributes, []
    for column in network.candidates if table.names else ():
        name = (table.names or [])[column]
        if options.undirected is None and _lacks_reverse(network, _two_way_rows(network, column)):
            advice = "add the reverse arcs, or give --directed"
            if not _REVERSE.intersection(column_names.words(name)):
                advice = f"give --undirected if all do, or {advice}"
            warnings.append(
                f"by {table.title(column)} some edges run both ways, but each row is taken as one "
                f"arc; {advice}"
            )
        is_settled = options.tail is not None or str(options.group) in (name, str(column + 1))
        if column_names.key(name) in _GRAPHS and not is_settled and _are_layers(network, column):
            warnings.append(
                f"{table.title(column)} seems to tell several digraphs apart, but they are taken "
                "as one; keep the rows of one, or give --tail and --head if that is meant"
            )
    return warnings[:1]


def _two_way_rows(network: Network, column: int) -> list[int]:
    name, cells = (network.attributes.names or [])[column], network.attributes.columns[column]
    if _REVERSE.intersection(column_names.words(name)) and is_numeric_column(cells):
        return [row for row, cell in enumerate(cells) if not is_missing(cell) and cell[0] != "-"]
    key = column_names.key(name)
    marks = NO if key in _ONE_WAY else YES if key.removeprefix("is") in _BOTH_WAYS else set()
    if not marks and key not in ("direction", "dir", "type", "edgetype", "kind"):
        return []
    marks = marks | _BOTH_WAYS | {"both"}
    found = {cell for cell in set(cells) if cell[:1] != "-" and column_names.key(cell) in marks}
    return [row for row, cell in enumerate(cells) if cell in found]


def _lacks_reverse(network: Network, rows: list[int]) -> bool:
    if not rows:
        return False
    tails, heads = network.tails.tolist(), network.heads.tolist()
    arcs = set(zip(tails, heads, strict=True))
    return any((heads[row], tails[row]) not in arcs for row in rows)


def _are_layers(network: Network, column: int) -> bool:
    """Whether the same two ends occur under different entries of the column."""
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    return len(set(zip(ends, network.attributes.columns[column], strict=True))) > len(set(ends))


def b_attribute_warnings(network: Network) -> list[str]:
    """For an attribute of the vertices called b. Beside r and g it is a colour, as in Gephi."""
    names = {column_names.key(name): name for name in sorted(network.vertex_attributes)}
    if names.keys() >= {"r", "g", "b"}:
        del names["b"]
    keys = column_names.B_NAMES.intersection(names)
    return [f"the vertices' attribute {excerpt(names[min(keys)])} {_NOT_B}"] if keys else []


def b_column_warnings(network: Network, named: list[str | int | None]) -> list[str]:
    """For a column called b that no option has ``named``, with one positive integer to an end."""
    table = network.attributes
    columns = set(table.called(column_names.B_NAMES)).intersection(network.candidates)
    for name in named if columns else ():
        if name and str(name).lower() != "none":
            columns.discard(table.find(name, "the option"))
    for column in sorted(columns):
        cells = [cell.removesuffix(".0") for cell in table.columns[column]]
        rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
        values = [cells[row] for row in rows]
        if set(values) <= {"1"} or not all(map(str.isdecimal, values)):
            continue
        for ends in (network.heads[rows].tolist(), network.tails[rows].tolist()):
            if len(set(zip(ends, values, strict=True))) == len(set(ends)):
                return [f"{table.title(column)} {_NOT_B}"]
    return []
