"""Which kind of table a file holds: a list of arcs, a matrix, or PHYLIP's form of one."""

from ...errors import InputError
from ...support.messages import counted
from ..guessing.counts import leading_counts, with_counts, with_heading
from ..guessing.matrix_layout import is_matrix
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .delimited import Page, read_page, split_page
from .edge_list import read_edge_list, read_interactions
from .matrix import read_matrix
from .phylip import read_phylip, read_triangle
from .workbook import is_workbook
from .written_arcs import written_arcs

TABULAR_FORMATS = ("edgelist", "matrix", "phylip")


def read_tabular(source: Source, options: Options, name: str) -> Network:
    """The network in a table; unless ``name`` is one of the formats, the content tells which."""
    if options.tail is not None or options.head is not None:
        if name in ("matrix", "phylip"):
            raise source.error(
                f"the format {name} fixes the ends of an arc; leave out --tail and --head"
            )
        name = "edgelist"
    page = read_page(source, options)
    if name != "edgelist" and (network := read_phylip(page, options, is_named=name == "phylip")):
        return network
    if name != "matrix" and (network := read_interactions(page, options)):
        return network
    is_open = options.skip is None and not options.header
    counts = leading_counts(page.text, options.comments is not False) if is_open else None
    if counts is None:
        return _read(page, options, name)
    try:
        network = _read(
            page._replace(text="\n" * (counts.line - 1) + page.text[counts.end :]), options, name
        )
        if fitting := with_counts(network, counts):
            return fitting
        fault = source.error(
            f"this seems to give the size, but there are {counted(len(network.tails), 'arc')} on "
            f"{counted(len(network.labels), 'vertex', 'vertices')} below; if the file is not cut "
            f"off, give --skip {counts.line} to leave it out, or add the weight if it is an arc",
            counts.line,
        )
    except InputError as error:
        fault = error
    try:
        return _read(page, options, name)
    except InputError:
        if counts.is_padded:
            raise
        raise fault from None


def _read(page: Page, options: Options, name: str) -> Network:
    table = None if name == "matrix" else written_arcs(page, options)
    if table is None:
        try:
            table = split_page(page, options, lazily=name != "matrix")
        except InputError:  # Its rows may differ in length.
            if name != "edgelist" and (network := read_triangle(page, options)):
                return network
            raise
        is_open = name not in TABULAR_FORMATS and options.header is not False
        if name == "matrix" or (is_open and is_matrix(table, options)):
            return read_matrix(table, options)
    network = read_edge_list(table, options)
    if options.comments is False or is_workbook(page.source):
        return network
    return with_heading(network, page.source.text[: 2**16], options)
