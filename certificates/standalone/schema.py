"""The certificate format, version 1: from JSON to typed values. Nothing is proved here."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from .digraph import Digraph
from .matroids import Oracle
from .values import (
    Malformed,
    Vector,
    columns,
    describe,
    fields,
    flag,
    index,
    indices,
    integer,
    integers,
    listed,
    number,
    vector,
)

FORMAT = "bbranching-certificate"
VERSION = 1

_QUESTION = "sense spanning degrees forced forbidden unreached side"
_SOLUTION = "arcs parts point values"
# For each claim, the keys that it must have and those that it may have.
CLAIMS = {
    "optimum": ("sense value arcs dual", "spanning forced forbidden"),
    "feasible": ("arcs value better", "sense spanning degrees forced forbidden unreached"),
    "infeasible": ("arcs witness", "degrees forced forbidden unreached"),
    "packing": ("degrees parts", "sense value cut_dual next forced forbidden unreached"),
    "no-packing": ("degrees witness", "forced forbidden unreached"),
    "cover": ("k parts", "next equitable"),
    "no-cover": ("k witness", ""),
    "decomposition": ("point k parts", ""),
    "combination": ("point parts", ""),
    "outside": ("point k witness", ""),
    "bounds": ("sense", "spanning degrees forced forbidden unreached"),  # See _bounds_keys too.
    "constrained-optimum": ("sense value side tree", f"{_QUESTION} {_SOLUTION}"),
    "constrained-bound": ("sense bound side tree", f"{_QUESTION} {_SOLUTION} value"),
    "constrained-infeasible": ("side tree", _QUESTION),
    "constrained-feasible": ("value side", f"{_QUESTION} {_SOLUTION} better better_parts ray"),
    "constrained-violation": ("side", f"{_QUESTION} arcs parts"),
    "ranking": ("sense solutions others tree", _QUESTION),
}


class Witness(NamedTuple):
    """A constraint: ``vertex`` or ``arc`` with one index, ``set`` or ``flat`` with several."""

    kind: str
    members: list[int]


class Part(NamedTuple):
    arcs: list[int]
    amount: int | Fraction


class SetEntry(NamedTuple):
    """The union of some vertices and some earlier entries."""

    vertices: list[int]
    sets: list[int]


class Chain(NamedTuple):
    """Growing sets of arcs into one vertex: the arcs that each adds, and its stated rank."""

    vertex: int
    layers: list[list[int]]
    ranks: list[int]


class Dual(NamedTuple):
    vertex_prices: Vector
    sets: list[SetEntry]
    set_prices: Vector
    arcs: list[int]
    arc_prices: Vector
    chains: list[Chain]
    flat_prices: Vector  # Of all the chains, one after another.
    shift: Fraction | None


@dataclass
class Certificate:
    """Every key of every claim; those that a claim lacks keep their defaults."""

    digraph: Digraph
    claim: str
    document: dict[str, Any]  # As it was read. Side constraints and trees have their own readers.
    sense: str = "max"
    spanning: bool = False
    forced: set[int] = field(default_factory=set)
    forbidden: set[int] = field(default_factory=set)
    unreached: set[int] = field(default_factory=set)
    equitable: bool = False
    value: Fraction | None = None
    arcs: list[int] = field(default_factory=list)
    dual: Dual | None = None
    degrees: list[list[int]] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    k: int | None = None
    point: Vector = field(default_factory=lambda: Vector([], 1))
    witness: Witness | None = None  # In a packing or cover, that of "next".
    next_degrees: list[list[int]] = field(default_factory=list)
    bound: Fraction | None = None
    best: "Certificate | None" = None  # An optimum or a packing, for the same question.
    spent: Counter[str] = field(default_factory=Counter)  # Limited work, shared with its copies.


def load(data: bytes | str) -> Any:
    """JSON, in any Unicode encoding. A repeated key could be read in two ways, so is refused."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise Malformed(f"the key {describe(key)} is repeated; keep one")
        return result

    try:
        return json.loads(data, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise Malformed(
            f"line {error.lineno}, column {error.colno}: this is not whole JSON ({error.msg}); "
            "give a certificate as -o writes it, and copy it again if it was cut off"
        ) from None
    except UnicodeError:
        raise Malformed("this is not Unicode text; give the JSON file, saved as UTF-8") from None
    except ValueError:
        raise Malformed("a JSON integer is too long; write it as a string of digits") from None
    except RecursionError:
        raise Malformed("the JSON is nested deeper than any certificate; write it again") from None


def claim_of(value: Any) -> str:
    """The claim of a document in this format and version."""
    top = fields(value, "the certificate", ["format", "version", "claim"], value)
    if top["format"] != FORMAT:
        raise Malformed(f"format is {describe(top['format'])}; it must be '{FORMAT}'")
    if integer(top["version"], "version") != VERSION:
        raise Malformed(f"version is {describe(top['version'])}; this checker reads {VERSION}")
    if not isinstance(top["claim"], str):
        raise Malformed(f"claim is {describe(top['claim'])}; it must be one of {', '.join(CLAIMS)}")
    return top["claim"]


def parse(value: Any, oracle: Oracle | None = None) -> Certificate:
    top, claim = value, claim_of(value)
    if claim not in CLAIMS:
        raise Malformed(f"claim is {describe(claim)}; it must be one of {', '.join(CLAIMS)}")
    required, optional = (keys.split() for keys in CLAIMS[claim])
    if claim == "packing" and top.keys() & {"sense", "value", "cut_dual"}:
        required += ["sense", "value", "cut_dual"]
    if claim == "bounds":
        required += _bounds_keys(top)
    fields(
        top,
        f"a certificate of '{claim}'",
        ["format", "version", "instance", "claim", *required],
        optional,
    )
    certificate = Certificate(Digraph(top["instance"], oracle), claim, top)
    _read_question(top, certificate)
    if "best" in top:
        keys = ["parts", "cut_dual"] if certificate.degrees else ["arcs", "dual"]
        own = fields(top["best"], "best", ["value", *keys])
        claim = "packing" if certificate.degrees else "optimum"
        best = replace(certificate, claim=claim, document=own, parts=[])
        _read_proof(own, best)
        certificate.best = best
    _read_proof(top, certificate)
    return certificate


def _bounds_keys(top: dict[str, Any]) -> list[str]:
    """A ``bounds`` is about a point, a dual or both, and each brings the keys that go with it."""
    if "degrees" in top and top.get("spanning"):
        raise Malformed("degrees fix the number of arcs; remove spanning")
    keys = ["best"] if "best" in top or top.get("spanning") else []
    if "bound" in top or "point" not in top:
        keys += ["bound", "cut_dual" if "degrees" in top else "dual"]
    if "point" in top:
        keys += ["point", "value"]
        if "witness" in top or "parts" in top:
            keys.append("witness" if "witness" in top else "parts")
    return keys


def _read_question(top: dict[str, Any], into: Certificate) -> None:
    m = into.digraph.m
    into.sense = top.get("sense", "max")
    if into.sense not in ("max", "min"):
        raise Malformed(f"sense is {describe(into.sense)}; it must be 'max' or 'min'")
    into.spanning = flag(top.get("spanning", False), "spanning")
    into.equitable = flag(top.get("equitable", False), "equitable")
    into.unreached = set(indices(top.get("unreached", []), "unreached", into.digraph.n))
    into.forced = set(indices(top.get("forced", []), "forced", m))
    into.forbidden = set(indices(top.get("forbidden", []), "forbidden", m))
    if into.forced & into.forbidden:
        raise Malformed("an arc is both forced and forbidden; make it one or the other")
    if "degrees" in top:
        into.degrees = _degrees(top["degrees"], "degrees", into.digraph)
        if "arcs" in top:
            listed(into.degrees, "degrees", 1)
    if "k" in top and not (top["k"] is None and into.claim == "no-cover"):
        into.k = integer(top["k"], "k")
        if into.k < 0:
            raise Malformed(f"k is {describe(into.k)}; it must be at least 0")
    if "point" in top:
        into.point = vector(top["point"], "point", m)


def _read_proof(top: dict[str, Any], into: Certificate) -> None:
    digraph = into.digraph
    into.arcs = indices(top.get("arcs", []), "arcs", digraph.m)
    if "value" in top:
        into.value = number(top["value"], "value")
    if "bound" in top:
        into.bound = number(top["bound"], "bound")
    for key in top.keys() & {"dual", "cut_dual"}:
        keys = ["vertex", "sets", "arc", "shift"] if into.spanning else ["vertex", "sets", "arc"]
        into.dual = read_dual(fields(top[key], key, keys, ["flats"]), key, digraph)
    for position, entry in enumerate(listed(top.get("parts", []), "parts")):
        where = f"parts[{position}]"
        amount: int | Fraction
        if "point" in top and into.claim != "decomposition":
            amount = number(fields(entry, where, ["arcs", "share"])["share"], f"{where}.share")
        else:
            fields(entry, where, ["arcs"], ["times"])
            amount = integer(entry.get("times", 1), f"{where}.times")
        into.parts.append(Part(indices(entry["arcs"], f"{where}.arcs", digraph.m), amount))
    if "witness" in top:
        into.witness = read_witness(top["witness"], "witness", digraph)
    if "next" in top:
        keys = ["witness", "degrees"] if into.claim == "packing" else ["witness"]
        into.witness = read_witness(fields(top["next"], "next", keys)["witness"], "next", digraph)
        if into.claim == "packing":
            into.next_degrees = _degrees(top["next"]["degrees"], "next.degrees", digraph)


def _degrees(value: Any, where: str, digraph: Digraph) -> list[list[int]]:
    rows = [
        integers(row, f"{where}[{i}]", 0, digraph.n) for i, row in enumerate(listed(value, where))
    ]
    if not rows:
        raise Malformed(f"{where} is empty; give a list of in-degrees for each part")
    if any(degree > b for row in rows for degree, b in zip(row, digraph.b, strict=True)):
        raise Malformed(f"{where} has an in-degree above b; lower it")
    return rows


def read_witness(value: Any, where: str, digraph: Digraph) -> Witness:
    sizes = {"vertex": digraph.n, "set": digraph.n, "arc": digraph.m, "flat": digraph.m}
    if len(fields(value, where, [], sizes)) != 1:
        raise Malformed(f"{where} must have just one of the keys {', '.join(sizes)}")
    ((kind, members),) = value.items()
    if kind in ("vertex", "arc"):
        return Witness(kind, [index(members, f"{where}.{kind}", sizes[kind])])
    return Witness(kind, sorted(set(indices(members, f"{where}.{kind}", sizes[kind]))))


def read_pairs(value: Any, where: str, size: int) -> tuple[list[int], Vector]:
    """A list of pairs, each of an index and a number."""
    positions, numbers = columns(value, where, 2)
    return indices(positions, f"an index in {where}", size), vector(numbers, f"a number in {where}")


def read_dual(value: Any, where: str, digraph: Digraph, pool: Sequence[SetEntry] = ()) -> Dual:
    """The caller has seen to its keys. In a leaf, ``subsets`` prices sets of the tree's pool."""
    sets, prices = [], []
    for position, entry in enumerate(listed(value.get("sets", []), f"{where}.sets")):
        at = f"{where}.sets[{position}]"
        prices.append(fields(entry, at, ["price"], ["vertices", "sets"])["price"])
        vertices = indices(entry.get("vertices", []), f"{at}.vertices", digraph.n)
        sets.append(SetEntry(vertices, indices(entry.get("sets", []), f"{at}.sets", position)))
    named, their_prices = columns(value.get("subsets", []), f"{where}.subsets", 2)
    sets += [pool[position] for position in indices(named, f"{where}.subsets", len(pool))]
    arcs, arc_prices = read_pairs(value.get("arc", []), f"{where}.arc", digraph.m)
    if len(set(arcs)) < len(arcs):
        raise Malformed(f"{where}.arc has an arc twice; list each once")
    entries = listed(value.get("flats", []), f"{where}.flats")
    chains = [_chain(entry, f"{where}.flats[{i}]", digraph) for i, entry in enumerate(entries)]
    return Dual(
        vector(value["vertex"], f"{where}.vertex", digraph.n),
        sets,
        vector(prices + their_prices, f"the price in {where}.sets"),
        arcs,
        arc_prices,
        chains,
        vector([flat["price"] for entry in entries for flat in entry["chain"]], "a flat's price"),
        number(value["shift"], f"{where}.shift") if "shift" in value else None,
    )


def _chain(value: Any, where: str, digraph: Digraph) -> Chain:
    fields(value, where, ["vertex", "chain"])
    chain = Chain(index(value["vertex"], f"{where}.vertex", digraph.n), [], [])
    for flat in listed(value["chain"], f"{where}.chain"):
        fields(flat, f"{where}.chain", ["price", "rank", "arcs"])
        chain.layers.append(indices(flat["arcs"], f"{where}.chain.arcs", digraph.m))
        chain.ranks.append(integer(flat["rank"], f"{where}.chain.rank"))
    arcs = [arc for layer in chain.layers for arc in layer]
    if len(set(arcs)) < len(arcs) or any(digraph.heads[arc] != chain.vertex for arc in arcs):
        raise Malformed(f"{where} must list arcs that enter its vertex, each at most once")
    return chain
