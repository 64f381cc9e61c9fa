"""Which reader a file needs. Its content decides, so that pipes and odd names work too."""

from .delimited import read_table
from .edge_list import read_edge_list
from .network import Network
from .options import Options
from .source import Source
from .tsplib import read_tsplib

FORMATS = ("csv", "tsplib")


def read_network(source: Source, options: Options) -> Network:
    """The file's vertices, edges and attributes."""
    if options.format == "tsplib" or "EDGE_WEIGHT_SECTION" in source.text[:5000]:
        return read_tsplib(source, options)
    return read_edge_list(read_table(source, options), options)
