"""The usual names of columns, in the form that ``key`` gives them."""

import re

_ENDS = """
    tail:head source:target source:destination source:dest source:sink src:dst src:dest src:tgt
    src:trg src:target from:to origin:destination origin:dest orig:dest start:end start:finish
    parent:child sender:receiver sender:recipient predecessor:successor departure:arrival
    u:v i:j s:t o:d row:col row:column node1:node2 nodea:nodeb vertex1:vertex2 v1:v2 id1:id2
    init:term von:nach quelle:ziel start:ziel de:vers origine:destination origen:destino
    upstream:downstream head:dependent head:dependant head:dep head:modifier head:child
    governor:dependent gov:dep ancestor:descendant ancestor:descendent parents:children
    mother:daughter pred:succ prev:next previous:next caller:callee cause:effect
    infector:infectee donor:recipient exporter:importer regulator:target level0:level1
"""
END_PAIRS = [(pair.split(":")[0], pair.split(":")[1]) for pair in _ENDS.split()]
"""Names for tail and head, the surest first."""

TAILS = frozenset(tail for tail, _ in END_PAIRS)
HEADS = frozenset(head for _, head in END_PAIRS)
SURE_TAILS = frozenset(["tail", "source", "src", "from", "origin", "orig", "sender"])
SURE_HEADS = frozenset(
    ["head", "target", "destination", "dest", "dst", "tgt", "to", "receiver", "recipient"]
)
"""Names that tell which end they are, whatever the other is called."""

_UPPER_ENDS = """
    parent ancestor governor mother father manager boss supervisor superior predecessor pred prev
    previous prerequisite supplier seller lender donor provider hypernym
"""
UPPER_ENDS = frozenset(_UPPER_ENDS.split())
"""Names of the end that a tree's arcs usually leave, though a table often has it second."""

WEIGHTS = frozenset(
    ["weight", "weights", "edgeweight", "arcweight", "w", "wt", "wgt", "gewicht", "poids", "peso"]
)
MEASURES = frozenset(
    ["value", "cost", "costs", "distance", "dist", "length", "score", "profit", "rating"]
)
"""Names of what is often the weight, but is not said to be."""

QUANTITIES = MEASURES | {"km", "miles", "min", "minutes", "hours", "time", "price", "amount"}
"""Names of what is no row number, even where it counts up."""

B_NAMES = frozenset(["b", "bv", "bhead", "headb", "btarget", "targetb", "maxindegree"])
ARC_NUMBERS = frozenset(["arc", "arcindex"])
IDENTIFIERS = ARC_NUMBERS | {
    "",
    *["id", "index", "idx", "key", "no", "nr", "edge", "edgeid", "arcid", "unnamed0"],
    *["rowid", "linkid", "lineid", "osmid", "fid", "objectid", "suid", "uid", "uuid", "guid"],
}
COUNTERS = frozenset(["x", "row", "line", "link", "branch", "serial", "number", "num", "rownumber"])
"""Names that row numbers often have, though other columns have them too."""

TERMINALS = frozenset(["source", "src", "sink", "start", "end", "finish", "goal", "root"])
"""Words that people use as labels among numbered vertices."""

STAMPS = frozenset(["year", "month", "day", "date", "timestamp"])
VERTICES = frozenset(
    ["vertex", "vertices", "node", "nodes", "label", "name", "id", "v", "vertexid", "nodeid"]
)

YES, NO = {"true", "yes", "y", "t", "1"}, {"false", "no", "n", "f", "0"}
"""What a column of flags holds."""

YEAR = re.compile(r"(19|20)\d\d")

_UNIT = re.compile(r"(?<=\w)\s*[(\[].*")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_FILLER = re.compile(r"(node|vertex)?(id|name|label)?$")


def key(name: str) -> str:
    """A name without case, punctuation or a unit: ``Edge_Weight (kg)`` gives ``edgeweight``."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name[:200])).casefold()


def end_key(name: str) -> str:
    """The key without a filler word: ``FromNodeId`` gives ``from``."""
    return _FILLER.sub("", key(name), count=1) or key(name)


def words(name: str) -> list[str]:
    """``from_city`` and ``fromCity`` give ``from`` and ``city``."""
    return list(map(str.lower, _WORD.findall(name[:200])))


def are_sure_ends(tail: str, head: str) -> bool:
    """Whether two cells are called like ``from`` and ``to``, and hardly like vertices."""
    return end_key(tail) in SURE_TAILS and end_key(head) in SURE_HEADS


def is_usual(name: str) -> bool:
    """Whether a cell reads like the name of a column in one of our tables."""
    known = (WEIGHTS, MEASURES, ARC_NUMBERS, VERTICES, TAILS, HEADS, {"b", "matroid"})
    return any(key(name) in names or end_key(name) in names for names in known)


def is_identifier(name: str) -> bool:
    """Whether a column is called like ``id`` or ``route_id``, or ``...1`` as R calls a blank."""
    is_id = words(name)[-1:] == ["id"]
    return is_id or key(name) in IDENTIFIERS or name == "...1"


def is_relative(name: str) -> bool:
    """Whether a column is called like a vertex that belongs to another: ``parent_id``."""
    return end_key(name) in {"parent", "head", "next", "pred", "predecessor", "successor"}


def are_twins(one: str, other: str) -> bool:
    """Whether two names differ as ``Bus A`` and ``Bus B`` do."""
    first, second = key(one), key(other)
    is_alike = len(first) > 1 and first[:-1] == second[:-1]
    return is_alike and first[-1] + second[-1] in ("ab", "12", "01", "ij", "uv")


def are_positions(header: list[str]) -> bool:
    """Whether the names are 0, 1, 2, ..., which pandas gives to columns that have none."""
    return header == list(map(str, range(len(header))))


def end_pair(header: list[str]) -> tuple[int, int] | None:
    """The columns with usual names for tail and head: ``from,to`` or ``to_city,from_city``."""
    for keys in (list(map(key, header)), list(map(end_key, header))):
        for tail, head in END_PAIRS:
            if keys.count(tail) == keys.count(head) == 1:
                return keys.index(tail), keys.index(head)
        if pair := _sure_pair([[name] for name in keys]):
            return pair
    return _sure_pair(list(map(words, header)))


def _sure_pair(names: list[list[str]]) -> tuple[int, int] | None:
    tails = [column for column, own in enumerate(names) if SURE_TAILS.intersection(own)]
    heads = [column for column, own in enumerate(names) if SURE_HEADS.intersection(own)]
    return (tails[0], heads[0]) if len(tails) == len(heads) == 1 and tails != heads else None
