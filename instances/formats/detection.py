"""Which reader a file needs. Its content decides, so that pipes and odd names work too."""

import re
from dataclasses import replace
from importlib import import_module

from ..errors import InputError
from ..support.messages import excerpt
from . import foreign
from .guessing.matrix_layout import is_matrix
from .numbered import konect
from .options import Options
from .parsed_graph import Network
from .source import Source
from .tables.delimited import read_table
from .tables.edge_list import read_edge_list
from .tables.matrix import read_matrix
from .tables.snap import with_heading
from .tables.workbook import is_workbook

# Each format's module, which has ``read_<module>`` and is loaded only for such a file.
_READERS = {
    "tsplib": "numbered.tsplib",
    "mtx": "numbered.matrix_market",
    "dimacs": "numbered.dimacs",
    "konect": "numbered.konect",
    "pajek": "numbered.pajek",
    "gml": "attributed.gml",
    "graphml": "attributed.graphml",
    "json": "attributed.node_link",
    "networkx": "attributed.networkx_list",
}
FORMATS = ("edgelist", "matrix", *_READERS)

_TABLE = "table"  # An edge list or a matrix.
_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "txt", "xlsx", "excel"), _TABLE),
    **dict.fromkeys(("edges", "arcs"), "edgelist"),
    **dict.fromkeys(("adjacency", "adjacencymatrix"), "matrix"),
    **dict.fromkeys(("atsp", "tsp"), "tsplib"),
    **dict.fromkeys(("matrixmarket", "mm"), "mtx"),
    "net": "pajek",
    "nodelink": "json",
}
_SIGNS = {
    "graphml": r"\A\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "json": r'\A\s*+(```\w*\s*)?(\{\s*+("[^"\n]*+"\s*:|\}\s*\Z)|\[\s*+[\[{"])',
    "mtx": r"^[ \t]*+%%?MatrixMarket",
    "gml": r"^[ \t]*+(Creator .*)?graph\s*+\[",
    "pajek": r"^[ \t]*+\*(vertices|arcs|edges)\b",
    "tsplib": r"^[ \t]*+(EDGE_WEIGHT_SECTION|EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b",
    "dimacs": r"^[ \t]*+p[ \t]+[a-z][\w.-]+[ \t]+\d+[ \t]+\d+\s*+(\Z|[acenvdx]\s)",
    "networkx": r"""^[^"{\n]++(?<=[ \t,;|])\{(\}|'[^'\n]*+': .*\})[ \t]*$""",
}
_SUFFIXES = {
    ".mtx": "mtx",
    ".gml": "gml",
    ".graphml": "graphml",
    ".json": "json",
    ".atsp": "tsplib",
}
_SAMPLE = 2**16


def read_network(source: Source, options: Options) -> Network:
    """The file's vertices, edges and attributes."""
    foreign.refuse_certificate(source)
    name = _detected(source) if options.format is None else _named(options.format)
    if name not in _READERS:
        return _read_table(source, options, name)
    module = import_module(f".{_READERS[name]}", __package__)
    network: Network = getattr(module, f"read_{_READERS[name].partition('.')[2]}")(source, options)
    if name != "json":
        _refuse_ends(source, options, name)
    return replace(network, attributes=replace(network.attributes, decimal=options.decimal_mark))


def _read_table(source: Source, options: Options, name: str) -> Network:
    table = read_table(source, options)
    names_ends = options.tail is not None or options.head is not None
    is_open = name == _TABLE and not names_ends and options.header is not False
    if name == "matrix" or (is_open and is_matrix(table, options)):
        _refuse_ends(source, options, "matrix")
        return read_matrix(table, options)
    network = read_edge_list(table, options)
    has_comments = options.comments is not False and not is_workbook(source)
    return with_heading(network, source.text[:_SAMPLE], options) if has_comments else network


def _refuse_ends(source: Source, options: Options, name: str) -> None:
    if options.tail is not None or options.head is not None:
        raise source.error(
            f"the format {name} fixes the ends of an arc; leave out --tail and --head"
        )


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
