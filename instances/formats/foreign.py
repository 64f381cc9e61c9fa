"""Files that are not read, though some of them would pass for an edge list."""

import re

from .source import Source

_EXPORT = "export the graph as CSV, GML or GraphML"
_SIGNS = {
    "UCINET's DL": r"\A\s*+dl\s+n\s*=",
    "GDF": r"\A\s*+nodedef>",
    "LEDA": r"^LEDA\.GRAPH$",
    "Mermaid": r"^[ \t]*+(graph|flowchart)[ \t]++(TB|TD|BT|LR|RL)[ \t]*+;?[ \t]*+$",
    "Tulip's TLP": r'\A\s*+\(tlp\s++"',
    "VNA": r"^\*(node|tie) data\b",
    "LEMON 0.x": r"^@(nodeset|u?edgeset)[ \t]*+$",
}
_ADJACENCY_LIST = re.compile(r"#.*\n# GMT \w{3} \w{3} ")  # networkx's heading.
_CERTIFICATE = re.compile(rb'"format"\s*:\s*"bbranching-certificate"')


def refuse_certificate(source: Source) -> None:
    """Say what to do with a certificate that was given in place of a graph or a table."""
    if source.data[:100].lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"{" and _CERTIFICATE.search(
        source.data
    ):
        raise source.error(
            "this is a certificate; check it with bbranching verify "
            "(for a table of the arcs, which --solution reads, give -o a name that ends in .csv)"
        )


def refuse_adjacency_list(source: Source, start: str) -> None:
    """Refuse what ``networkx.write_adjlist`` writes; ``start`` is the beginning of the text."""
    if _ADJACENCY_LIST.match(start):
        raise source.error(
            f"adjacency lists are not read; {_EXPORT}, or with networkx.write_edgelist", 1
        )


def refuse_other_formats(source: Source, start: str) -> None:
    """Refuse a known format for which there is no reader."""
    for name, sign in _SIGNS.items():
        if found := re.search(sign, start, re.IGNORECASE | re.MULTILINE):
            line = source.line_at(found.start())
            raise source.error(f"the format {name} is not read; {_EXPORT}", line)
    rows = [line.split() for line in start.splitlines() if line.strip()] if "#" in start else []
    for name, fits in (("LGL", _is_lgl), ("TGF", _is_tgf), ("adjlist", None), ("METIS", None)):
        if source.suffix == f".{name.lower()}" or (fits and rows and fits(rows)):
            raise source.error(
                f"this looks like the format {name}, which is not read; {_EXPORT}, "
                "or give --format edgelist if each row is an arc"
            )


def _is_lgl(rows: list[list[str]]) -> bool:
    """Whether lines ``# a`` name vertices, each above its neighbours and their weights."""
    if rows[0][0] != "#" or any(len(row) > 2 or row == ["#"] for row in rows):
        return False
    tails, heads, tail = set(), set(), ""
    for row in rows:
        if row[0] == "#":
            tails.add(tail := row[1])
        elif row[0] != tail:
            heads.add(row[0])
    return len(tails) > 1 and not tails.isdisjoint(heads)


def _is_tgf(rows: list[list[str]]) -> bool:
    """Whether a lone ``#`` stands between vertices with their names and edges among them."""
    if rows.count(["#"]) != 1:
        return False
    middle = rows.index(["#"])
    above, below = rows[:middle], rows[middle + 1 :]
    ids = {row[0] for row in above}
    are_named = not any(row[1] in ids and row[1] != row[0] for row in above if len(row) > 1)
    are_declared = all(len(row) > 1 and ids.issuperset(row[:2]) for row in below)
    return bool(below) and len(ids) == len(above) and are_named and are_declared
