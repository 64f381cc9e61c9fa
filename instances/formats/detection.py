"""Which reader a file needs. Its content decides, so that pipes and odd names work too."""

import re
from dataclasses import replace
from importlib import import_module

from ..display import excerpt
from ..errors import InputError
from . import konect
from .delimited import read_table
from .edge_list import read_edge_list
from .matrix import is_matrix, read_matrix, with_labels_first
from .network import Network
from .options import Options
from .source import Source
from .workbook import is_workbook

# Each format's module, which has ``read_<module>`` and is loaded only for such a file.
_READERS = {
    "tsplib": "tsplib",
    "mtx": "matrix_market",
    "dimacs": "dimacs",
    "konect": "konect",
    "pajek": "pajek",
    "gml": "gml",
    "graphml": "graphml",
    "json": "node_link",
    "networkx": "networkx_list",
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
_FOREIGN = re.compile(
    r"^[ \t]*+(strict )?(di)?graph\b[^\n{]{0,80}\s?\{|\A\s*+(dl\s+n\s*=|nodedef>)", re.I | re.M
)
_SAMPLE = 2**16


def read_network(source: Source, options: Options) -> Network:
    """The file's vertices, edges and attributes."""
    name = _detected(source) if options.format is None else _named(options.format)
    if name not in _READERS:
        return _read_table(source, options, name)
    module = import_module(f".{_READERS[name]}", __package__)
    network: Network = getattr(module, f"read_{_READERS[name]}")(source, options)
    if name != "json":
        _refuse_ends(source, options, name)
    return replace(network, attributes=replace(network.attributes, decimal=options.decimal_mark))


def _read_table(source: Source, options: Options, name: str) -> Network:
    table = read_table(source, options)
    names_ends = options.tail is not None or options.head is not None
    is_open = name == _TABLE and not names_ends and options.header is not False
    if name == "matrix" or (is_open and is_matrix(with_labels_first(table))):
        _refuse_ends(source, options, "matrix")
        return read_matrix(with_labels_first(table), options)
    return read_edge_list(table, options)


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
    for name, sign in _SIGNS.items():
        if re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return name
    if konect.HEADING.search(start):
        return "konect"
    if foreign := _FOREIGN.search(start):
        raise source.error(
            f"{excerpt(foreign[0].strip())} starts a format that is not read; "
            "export the graph as CSV, GML or GraphML",
            source.line_at(foreign.start()),
        )
    return _SUFFIXES.get(source.suffix, _TABLE)
