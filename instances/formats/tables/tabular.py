"""Which kind of table a file holds: a list of arcs or a matrix."""

from ..guessing.matrix_layout import is_matrix
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .delimited import read_table
from .edge_list import read_edge_list
from .matrix import read_matrix
from .snap import with_heading
from .workbook import is_workbook

TABULAR_FORMATS = ("edgelist", "matrix", "phylip")


def read_tabular(source: Source, options: Options, name: str) -> Network:
    """The network in a table; unless ``name`` is one of the formats, the content tells which."""
    names_ends = options.tail is not None or options.head is not None
    if names_ends and name in ("matrix", "phylip"):
        raise source.error(
            f"the format {name} fixes the ends of an arc; leave out --tail and --head"
        )
    table = read_table(source, options)
    is_open = name not in TABULAR_FORMATS and not names_ends and options.header is not False
    if name == "matrix" or (is_open and is_matrix(table, options)):
        return read_matrix(table, options)
    network = read_edge_list(table, options)
    has_comments = options.comments is not False and not is_workbook(source)
    return with_heading(network, source.text[: 2**16], options) if has_comments else network
