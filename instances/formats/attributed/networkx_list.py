"""What ``networkx.write_edgelist`` writes by default: ``a b {'weight': 3}``."""

import ast
import re
import warnings
from collections.abc import Hashable

from ...support.messages import excerpt
from ..numbered.vertices import content_lines
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.numerals import unwrapped
from .attributes import Edge, Quoted, attributed_network, only_strings

MAX_ATTRIBUTE_TEXT = 10_000

_ATTRIBUTES = re.compile(r"""[ \t,;|](\{(?:['"].*)?\})[ \t]*(?:#.*)?$""", re.MULTILINE)
_TUPLES = re.compile(r"(\([^()]*\)|\S+) (\([^()]*\)|\S+)")
_ONE_NUMBER = re.compile(r"\{'(\w+)': (-?[\d.]+)\}")


def read_networkx_list(source: Source, options: Options) -> Network:
    """The format does not say whether the graph was directed; each line is taken as one arc."""
    edges = []
    for line, text in content_lines(source, ()):
        start = text.find("{", 1)
        found = _ATTRIBUTES.match(text, start - 1) if start > 0 else None
        if text.startswith("#") and (found is None or text[1].isspace() or options.comments):
            continue
        if text.startswith("#") and options.comments is None:
            raise source.error(
                "this could be a comment or an arc; give --comments yes or --comments no", line
            )
        ends = _ends(text[:start] if found else f"{text} ")
        attributes = _attributes(found[1]) if found else {}
        if len(ends) != 2 or not all(ends) or attributes is None:
            raise source.error(
                f"{excerpt(text)} is not of the form a b {{'weight': 3}}; correct it, and if "
                "labels hold spaces, write the file with a tab as its delimiter",
                line,
            )
        edges.append(Edge(line, ends[0], ends[1], attributes))
    vertices: dict[Hashable, str] = {x: str(x) for edge in edges for x in (edge.tail, edge.head)}
    note = "a networkx edge list, each line one arc (--undirected makes it two)"
    texts = only_strings(
        (name, isinstance(x, Quoted)) for edge in edges for name, x in edge.attributes.items()
    )
    return attributed_network(source, options, vertices, edges, [note], False, texts)


def _ends(text: str) -> list[str]:
    """The labels in text that ends with their delimiter."""
    delimiter = text.rstrip(" ")[-1]
    if delimiter in "\t,;|":
        return [label.strip() for label in text.rstrip(" ")[:-1].split(delimiter)]
    tuples = _TUPLES.fullmatch(text.rstrip()) if "(" in text else None
    return list(tuples.groups()) if tuples else text.split()


def _attributes(text: str) -> dict[str, str] | None:
    """Each value as it was written. The text is parsed, and never evaluated."""
    if simple := _ONE_NUMBER.fullmatch(text):
        return {simple[1]: simple[2]}
    if len(text) > MAX_ATTRIBUTE_TEXT:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    if not isinstance(tree, ast.Dict):
        return None
    encoded = text.encode()
    attributes = {
        str(_written(encoded, key)): _written(encoded, value)
        for key, value in zip(tree.keys, tree.values, strict=True)
        if key is not None
    }
    return attributes if len(attributes) == len(tree.keys) else None


def _written(encoded: bytes, node: ast.expr) -> str:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return Quoted(node.value)
    return unwrapped(encoded[node.col_offset : node.end_col_offset].decode())
