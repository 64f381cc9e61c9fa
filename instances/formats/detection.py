"""Which reader a file needs. Its content decides, so that pipes and odd names work too."""

import re
from dataclasses import replace
from importlib import import_module

from ..errors import InputError
from ..support.messages import excerpt
from . import foreign
from .attributed.attributes import warn_of_opposite_edges
from .guessing.column_names import key
from .numbered import konect
from .options import Options
from .parsed_graph import Network
from .source import Source
from .tables.numerals import is_numberlike
from .tables.tabular import TABULAR_FORMATS, read_tabular
from .tables.workbook import is_workbook

# Each format's module, which has ``read_<module>`` and is loaded only for such a file.
_READERS = {
    "tsplib": "numbered.tsplib",
    "mtx": "numbered.matrix_market",
    "dimacs": "numbered.dimacs",
    "konect": "numbered.konect",
    "pajek": "numbered.pajek",
    "stp": "numbered.stp",
    "gml": "attributed.gml",
    "graphml": "attributed.graphml",
    "gexf": "attributed.gexf",
    "dot": "attributed.dot",
    "lgf": "attributed.lgf",
    "json": "attributed.node_link",
    "networkx": "attributed.networkx_list",
}
FORMATS = (*TABULAR_FORMATS, *_READERS)

_TABLE = "table"  # An edge list or a matrix.
_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "txt", "xlsx", "excel"), _TABLE),
    **dict.fromkeys(("edges", "arcs"), "edgelist"),
    **dict.fromkeys(("adjacency", "adjacencymatrix"), "matrix"),
    **dict.fromkeys(("atsp", "tsp"), "tsplib"),
    **dict.fromkeys(("matrixmarket", "mm"), "mtx"),
    **dict.fromkeys(("gv", "graphviz"), "dot"),
    "lemon": "lgf",
    "steinlib": "stp",
    "net": "pajek",
    "nodelink": "json",
}
_SIGNS = {
    "gexf": r"\A\s*+(<\?xml[^>]*+>\s*+|<!--(?s:.*?)-->\s*+)*+<(\w+:)?gexf\b",
    "graphml": r"\A\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "json": r'\A\s*+(```\w*\s*)?(\{\s*+("[^"\n]*+"\s*:|\}\s*\Z)|\[\s*+[\[{"])',
    "mtx": r"^[ \t]*+%%?MatrixMarket",
    "dot": r"""^(.*\*/)?[ \t]*+(strict\s++)?(di)?graph\b\s*+("[^"]*+"|[^\s{",;|]*+)"""
    r"(\s|//.*+|/\*.*?\*/)*+\{(?!'|\}\s*+\w)",
    "stp": r"^[ \t]*+(33D32945\s++STP\b|SECTION[ \t]++Graph[ \t]*+$)",
    "lgf": r"^[ \t]*+@(nodes|red_nodes|blue_nodes|arcs|edges)"
    r'([ \t]++("[^"\n]*+"|\S++))?[ \t]*+$',
    "gml": r"^[ \t]*+(Creator .*)?graph\s*+\[",
    "pajek": r"^[ \t]*+\*(vertices|arcs|edges)\b",
    "tsplib": r"^[ \t]*+(EDGE_WEIGHT_TYPE|(EDGE_WEIGHT|EDGE_DATA|NODE_COORD|TOUR)_SECTION)\b",
    "dimacs": r"^[ \t]*+p[ \t]+[a-z][\w.-]+[ \t]+\d+[ \t]+\d+\s*+(\Z|[acenvdx]\s)",
    "networkx": r"""^[^"{\n]++(?<=[ \t,;|])\{(\}|'[^'\n]*+': .*\})[ \t]*$""",
}
_SUFFIXES = {
    ".mtx": "mtx",
    ".gml": "gml",
    ".graphml": "graphml",
    ".json": "json",
    ".atsp": "tsplib",
    ".gexf": "gexf",
}
_FOR_TABLES = ("delimiter", "header", "skip", "sheet")
_SAMPLE = 2**16


def read_network(source: Source, options: Options) -> Network:
    """The file's vertices, edges and attributes."""
    foreign.refuse_certificate(source)
    name = _detected(source) if options.format is None else _named(options.format)
    if name not in _READERS:
        return read_tabular(source, options, name)
    module = import_module(f".{_READERS[name]}", __package__)
    network: Network = getattr(module, f"read_{_READERS[name].partition('.')[2]}")(source, options)
    if name != "json" and (options.tail is not None or options.head is not None):
        raise source.error(
            f"the format {name} fixes the ends of an arc; leave out --tail and --head"
        )
    warn_of_opposite_edges(network, options)
    idle = [f"--{option}" for option in _FOR_TABLES if getattr(options, option) is not None]
    if idle:
        note = f"only for tables, so not used: {', '.join(idle)}"
        network = replace(network, notes=[*network.notes, note])
    attributes = replace(network.attributes, decimal=_decimal_mark(network, options))
    return replace(network, attributes=attributes)


def _decimal_mark(network: Network, options: Options) -> str | None:
    """A graph format has a decimal point, unless its writer has put commas in the numbers."""
    columns = network.attributes.columns
    places = {network.weight, *network.candidates}
    if options.weight is not None and network.attributes.noun == "attribute":
        places.update(network.attributes.called({key(str(options.weight))}))
    suspects = (columns[c] for c in places if c is not None and "," in "".join(columns[c]))
    has_commas = any("," in cell and is_numberlike(cell) for cells in suspects for cell in cells)
    return options.decimal_mark or (None if has_commas else ".")


def _named(given: str) -> str:
    name = re.sub(r"[\W_]", "", str(given)).lower()
    if name not in FORMATS and name not in _ALIASES:
        raise InputError(f"--format is {excerpt(given)}; give one of {', '.join(FORMATS)}")
    return _ALIASES.get(name, name)


def _detected(source: Source) -> str:
    if is_workbook(source):
        return _TABLE
    start = source.text[:_SAMPLE]
    foreign.refuse_adjacency_list(source, start)
    for name, sign in _SIGNS.items():
        if re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return name
    if konect.HEADING.search(start):
        return "konect"
    foreign.refuse_other_formats(source, start)
    return _SUFFIXES.get(source.suffix, _TABLE)
