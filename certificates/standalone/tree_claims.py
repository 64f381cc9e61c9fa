"""The claims with side constraints, and rankings. Each returns what was proved, in words."""

from collections.abc import Callable, Sized
from fractions import Fraction

from .branch_tree import Tree
from .claims import require_feasible_point, require_solution
from .schema import Certificate
from .side_constraints import Model, Point, counted
from .values import Malformed, Number, Refuted, fields, indices, listed, number, text, vector


def _optimum(certificate: Certificate) -> str:
    model = Model(certificate)
    tree, point = Tree(certificate, model), _solution(certificate, model)
    reached = _score(certificate, model, tree.shift, point)
    tree.walk(lambda bound: bound <= reached)
    return (
        f"{_among(certificate, point)}the {'greatest' if certificate.sense == 'max' else 'least'} "
        f"{_measure(model)} of {_subject(certificate, model)} is {text(certificate.value or 0)}"
    )


def _bound(certificate: Certificate) -> str:
    model, bound = Model(certificate), number(certificate.document["bound"], "bound")
    tree, opening = Tree(certificate, model), ""
    if certificate.document.keys() & {"value", "arcs", "parts", "point", "values"}:
        _solution(certificate, model)
        opening = f"a solution has {_measure(model)} {text(certificate.value or 0)}, and "
    limit = _sign(certificate) * (bound - model.constant)
    tree.walk(lambda reachable: reachable <= limit)
    side, shifted = ("most", "plus") if certificate.sense == "max" else ("least", "less")
    extra = f", {shifted} {text(tree.shift)} for each arc," if certificate.spanning else ""
    subject = _subject(certificate, model)
    return f"{opening}the {_measure(model)} of {subject}{extra} is at {side} {text(bound)}"


def _infeasible(certificate: Certificate) -> str:
    model = Model(certificate)
    Tree(certificate, model).walk(lambda _: False)
    return f"there is no {_subject(certificate, model).removeprefix('a ')}"


def _feasible(certificate: Certificate) -> str:
    model = Model(certificate)
    point = _solution(certificate, model)
    value = text(certificate.value or 0)
    statement = f"the solution is {_subject(certificate, model)}, of {_measure(model)} {value}"
    if "better" in certificate.document:
        better = _arc_set(certificate, model, [certificate.better], "the better solution")
        if _rank(certificate, model, better) <= _rank(certificate, model, point):
            raise Refuted("the better solution is no better")
        size = f"{counted(len(better), 'arc')} and " * certificate.spanning
        rival = text(model.objective(better) + model.constant)
        statement += f", but a better one has {size}{_measure(model)} {rival}"
    if "ray" in certificate.document:
        model.require_ray(_own_values(certificate, model, "ray"), _sign(certificate))
        statement += f", and from there it {'grows' if _sign(certificate) > 0 else 'falls'} forever"
    return statement


def _violation(certificate: Certificate) -> str:
    model = Model(certificate)
    if not model.is_plain:
        raise Malformed("where only arcs are checked, side may hold only constraints")
    try:  # Each of those tests is exact, so one that fails proves as much as all that pass.
        _arc_set(certificate, model, [certificate.arcs], "their set")
    except Refuted as reason:
        verdict = f"not {_subject(certificate, model)}" if model.is_tour else "no solution"
        return f"the arcs are {verdict}: {reason}"
    raise Refuted("the arcs meet every constraint")


def _ranking(certificate: Certificate) -> str:
    """Of any other solution, ``others`` says that it is ``no-better``, ``worse`` or ``none``."""
    model, others = Model(certificate), certificate.document["others"]
    if others not in ("no-better", "worse", "none"):
        raise Malformed("others must be 'no-better', 'worse' or 'none'")
    arc_sets, ranks = [], []
    for position, entry in enumerate(listed(certificate.document["solutions"], "solutions")):
        where = f"solutions[{position}]"
        fields(entry, where, ["value", "arcs"])
        arcs = indices(entry["arcs"], f"{where}.arcs", certificate.digraph.m)
        point = _arc_set(certificate, model, [arcs], where)
        _require_value(model, point, number(entry["value"], f"{where}.value"), where)
        arc_sets.append(frozenset(arcs))
        ranks.append(_rank(certificate, model, point))
    if not arc_sets:
        raise Malformed("solutions is empty; list at least one")
    if len(set(arc_sets)) < len(arc_sets):
        raise Refuted("a solution is listed twice")
    if ranks != sorted(ranks, reverse=True):
        raise Refuted("the solutions are not in order")
    if ranks[0][0] != ranks[-1][0]:
        raise Refuted("a solution has fewer arcs than the first, so it is not spanning")
    tree = Tree(certificate, model, arc_sets)
    last = ranks[-1][1] + tree.shift * ranks[-1][0]
    if others == "none":  # Every solution reaches this much; if spanning, nothing smaller does.
        weights = certificate.digraph.weights
        costs = (_sign(certificate) * w for w in weights.numerators)
        last = tree.shift * ranks[-1][0] + Fraction(sum(c for c in costs if c < 0), weights.scale)
    tree.walk(lambda bound: bound <= last if others == "no-better" else bound < last)
    first, final = (text(_sign(certificate) * ranks[i][1]) for i in (0, -1))
    weights_text = f"weight {first}" if first == final else f"weights from {first} to {final}"
    side = "greater" if certificate.sense == "max" else "less"
    rest = {
        "no-better": f"no other has a weight {side} than {final}",
        "worse": f"no other has a weight {side} than or equal to {final}",
        "none": "there is no other",
    }[others]
    listing = f"each of {len(ranks)} distinct solutions, in order," if ranks[1:] else "the solution"
    opening = _among(certificate, arc_sets[0]) + listing
    return f"{opening} is {_subject(certificate, model)}, of {weights_text}, and {rest}"


TREE_CHECKS: dict[str, Callable[[Certificate], str]] = {
    "constrained-optimum": _optimum,
    "constrained-bound": _bound,
    "constrained-infeasible": _infeasible,
    "constrained-feasible": _feasible,
    "constrained-violation": _violation,
    "ranking": _ranking,
}


def _sign(certificate: Certificate) -> int:
    return 1 if certificate.sense == "max" else -1


def _rank(certificate: Certificate, model: Model, point: Point) -> tuple[int, Fraction]:
    """Greater for a better solution."""
    return len(point) * certificate.spanning, _sign(certificate) * model.objective(point)


def _score(certificate: Certificate, model: Model, shift: Number, point: Point) -> Number:
    size, value = _rank(certificate, model, point)
    return value + shift * size


def _measure(model: Model) -> str:
    return "value" if model.variables or model.constant else "weight"


def _among(certificate: Certificate, arcs: Sized) -> str:
    return f"among those with the most arcs ({len(arcs)}), " * certificate.spanning


def _subject(certificate: Certificate, model: Model) -> str:
    digraph, k = certificate.digraph, len(certificate.degrees)
    noun = f"a packing of {k} b-branchings" if k > 1 else "a b-branching"
    if model.is_tour:
        noun = "a tour"
    elif k:
        noun += f" {digraph.degrees_name(certificate.degrees, certificate.unreached)}"
    return noun + model.conditions()


def _own_values(certificate: Certificate, model: Model, key: str) -> dict[int, Number]:
    values = vector(certificate.document.get(key, []), key, len(model.variables))
    numbered = enumerate(values.numerators, certificate.digraph.m)
    return {j: Fraction(numerator, values.scale) for j, numerator in numbered}


def _solution(certificate: Certificate, model: Model) -> Point:
    """The one in ``arcs``, ``parts`` or ``point``, with ``values`` for the user's variables."""
    given = certificate.document.keys() & {"arcs", "parts", "point"}
    if certificate.value is None or not given or ("arcs" in given and len(given) > 1):
        raise Malformed("a solution has a value, and one of the keys arcs, parts and point")
    own = _own_values(certificate, model, "values")
    if "point" in given:
        require_feasible_point(certificate)
        x = certificate.point
        arcs = {arc: Fraction(amount, x.scale) for arc, amount in enumerate(x.numerators) if amount}
        point = _within(model, {**arcs, **own}, "the solution")
    elif any(part.amount != 1 for part in certificate.parts):
        raise Malformed("each of the parts is taken once; leave times out")
    else:
        parts = [certificate.arcs] if "arcs" in given else [p.arcs for p in certificate.parts]
        point = _arc_set(certificate, model, parts, "the solution", own)
    _require_value(model, point, certificate.value, "the solution")
    return point


def _arc_set(
    certificate: Certificate,
    model: Model,
    parts: list[list[int]],
    name: str,
    own: Point | None = None,
) -> Point:
    """The union of the parts, which meets the question and the side constraints."""
    union = require_solution(certificate, parts, name)
    return _within(model, {**dict.fromkeys(union, 1), **(own or {})}, name)


def _within(model: Model, point: Point, name: str) -> Point:
    if reason := model.violation(point):
        raise Refuted(f"{name} violates {reason}")
    return point


def _require_value(model: Model, point: Point, stated: Number, name: str) -> None:
    if (value := model.objective(point) + model.constant) != stated:
        raise Refuted(f"the value is wrong: {name} reaches {text(value)}, not {text(stated)}")
