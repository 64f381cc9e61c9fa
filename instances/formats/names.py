"""The usual names of columns, in the form that ``key`` gives them."""

import re

_ENDS = """
    tail:head source:target source:destination source:dest source:sink src:dst src:dest src:tgt
    src:trg src:target from:to origin:destination origin:dest orig:dest start:end start:finish
    parent:child sender:receiver sender:recipient predecessor:successor departure:arrival
    u:v i:j s:t o:d row:col row:column node1:node2 nodea:nodeb vertex1:vertex2 v1:v2 id1:id2
    init:term von:nach quelle:ziel start:ziel de:vers origine:destination origen:destino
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

WEIGHTS = frozenset(
    ["weight", "weights", "edgeweight", "arcweight", "w", "wt", "wgt", "gewicht", "poids", "peso"]
)
MEASURES = frozenset(
    ["value", "cost", "costs", "distance", "dist", "length", "score", "profit", "rating"]
)
"""Names of what is often the weight, but is not said to be."""

ARC_NUMBERS = frozenset(["arc", "arcindex"])
IDENTIFIERS = ARC_NUMBERS | {
    "",
    *["id", "index", "idx", "key", "no", "nr", "edge", "edgeid", "arcid", "unnamed0"],
}
STAMPS = frozenset(["year", "month", "day", "date", "timestamp"])
VERTICES = frozenset(
    ["vertex", "vertices", "node", "nodes", "label", "name", "id", "v", "vertexid", "nodeid"]
)

_UNIT = re.compile(r"(?<=\w)\s*[(\[].*")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_FILLER = re.compile(r"(node|vertex)?(id|name|label)?$")


def key(name: str) -> str:
    """A name without case, punctuation or a unit: ``Edge_Weight (kg)`` gives ``edgeweight``."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name[:200])).casefold()


def end_key(name: str) -> str:
    """The key without a filler word: ``FromNodeId`` gives ``from``."""
    return _FILLER.sub("", key(name), count=1) or key(name)


def is_usual(name: str) -> bool:
    """Whether a cell reads like the name of a column in one of our tables."""
    known = (WEIGHTS, MEASURES, ARC_NUMBERS, VERTICES, TAILS, HEADS, {"b", "matroid"})
    return any(key(name) in names or end_key(name) in names for names in known)


def end_pair(header: list[str]) -> tuple[int, int] | None:
    """The columns with usual names for tail and head: ``from,to`` or ``to_city,from_city``."""
    for keys in (list(map(key, header)), list(map(end_key, header))):
        for tail, head in END_PAIRS:
            if keys.count(tail) == keys.count(head) == 1:
                return keys.index(tail), keys.index(head)
        if pair := _sure_pair([[name] for name in keys]):
            return pair
    return _sure_pair([list(map(str.lower, _WORD.findall(name[:200]))) for name in header])


def _sure_pair(words: list[list[str]]) -> tuple[int, int] | None:
    tails = [column for column, own in enumerate(words) if SURE_TAILS.intersection(own)]
    heads = [column for column, own in enumerate(words) if SURE_HEADS.intersection(own)]
    return (tails[0], heads[0]) if len(tails) == len(heads) == 1 and tails != heads else None
