"""Proofs of infeasibility. Each function confirms that a constraint is violated, and says how."""

from collections import Counter
from collections.abc import Callable

from .digraph import Digraph
from .duality import unusable
from .schema import Certificate, Witness
from .values import Refuted, Vector, text


def _nonempty(witness: Witness) -> set[int]:
    if not witness.members:
        raise Refuted(f"the witness is an empty {witness.kind}, which has no constraint")
    return set(witness.members)


def _constraint(digraph: Digraph, witness: Witness) -> tuple[str, list[int], int, str]:
    """A constraint: the name of its left side, its arcs, its bound and the bound's name."""
    members, first = _nonempty(witness), witness.members[0]
    if witness.kind == "arc":
        return f"the use of {digraph.arc_name(first)}", [first], 1, ""
    if witness.kind == "vertex":
        arcs = [arc for arc, head in enumerate(digraph.heads) if head == first]
        return f"the arcs into {digraph.vertex_name(first)}", arcs, digraph.b[first], "b(v)"
    if witness.kind == "flat":
        vertex = digraph.heads[first]
        if any(digraph.heads[arc] != vertex for arc in members):
            raise Refuted("the witness's arcs enter different vertices, so they have no rank")
        name = f"the arcs {witness.members[:12]} into {digraph.vertex_name(vertex)}"
        return name, witness.members, digraph.rank(vertex, witness.members), "their rank"
    ends = enumerate(zip(digraph.tails, digraph.heads, strict=True))
    arcs = [arc for arc, (tail, head) in ends if tail in members and head in members]
    limit = sum(digraph.b[vertex] for vertex in members) - 1
    return f"the arcs inside {digraph.set_name(members)}", arcs, limit, "b(X) - 1"


def violated_row(digraph: Digraph, witness: Witness, point: Vector, k: int | None) -> str:
    """The point is outside kP; for None, outside every multiple of P."""
    name, arcs, limit, limit_name = _constraint(digraph, witness)
    load = point.total(arcs)
    if witness.kind == "arc" and load < 0:
        return f"{name} is {text(load)} < 0"
    if k is None and limit > 0:
        raise Refuted(
            f"the witness is not violated for every k: {name} may total k * {text(limit)}"
        )
    bound = (k or 0) * limit
    left = f"{name} {'is' if witness.kind == 'arc' else 'total'} {text(load)}"
    right = text(bound)
    if limit_name:
        factor = "k" if k is None else text(k)
        right += f" = {limit_name}" if k == 1 else f" = {factor} * ({limit_name})"
    if load <= bound:
        raise Refuted(f"the witness is not violated: {left} <= {right}")
    return f"{left} > {right}"


def violated_by_arcs(certificate: Certificate, witness: Witness) -> str:
    """The user's arcs violate a constraint or an exact in-degree, or a forced or forbidden arc."""
    digraph, uses = certificate.digraph, Counter(certificate.arcs)
    if witness.kind == "arc":
        (arc,) = witness.members
        if arc in (certificate.forbidden if uses[arc] else certificate.forced):
            fault = "forbidden, but used" if uses[arc] else "forced, but not used"
            return f"{digraph.arc_name(arc)} is {fault}"
    if witness.kind == "vertex" and certificate.degrees:
        (vertex,) = witness.members
        found = sum(digraph.heads[arc] == vertex for arc in certificate.arcs)
        if found != (wanted := certificate.degrees[0][vertex]):
            return f"{digraph.vertex_name(vertex)} has in-degree {found}, not {text(wanted)}"
    return violated_row(digraph, witness, Vector([uses[arc] for arc in range(digraph.m)], 1), 1)


def blocked_packing(certificate: Certificate, witness: Witness) -> str:
    """Too few arcs enter a vertex or a set for the parts' in-degrees."""
    members, is_unusable = _nonempty(witness), unusable(certificate)
    if witness.kind == "vertex":
        return _blocked_vertex(certificate, witness.members[0], is_unusable)
    if witness.kind != "set":
        raise Refuted("the witness against a packing must be a vertex or a set")
    entering, g = cut_constraint(certificate, members)
    supply = sum(not is_unusable(arc) for arc in entering)
    return _shortage(certificate.digraph.set_name(members), "from outside", supply, g)


def cut_constraint(certificate: Certificate, members: set[int]) -> tuple[list[int], int]:
    """The arcs that enter a nonempty set X, and the number g(X) of them that a solution needs."""
    digraph, degrees = certificate.digraph, certificate.degrees
    ends = enumerate(zip(digraph.tails, digraph.heads, strict=True))
    entering = [arc for arc, (tail, head) in ends if head in members and tail not in members]
    # A part that saturates X has b(X) arcs into its vertices, and at most b(X) - 1 inside it.
    return entering, sum(all(row[v] == digraph.b[v] for v in members) for row in degrees)


def require_unreached(certificate: Certificate) -> None:
    """The vertices that are left out take no part, and no path from the others leads to them."""
    digraph, lost = certificate.digraph, certificate.unreached
    for vertex in lost:
        if any(row[vertex] for row in certificate.degrees) or not certificate.degrees:
            raise Refuted(f"{digraph.vertex_name(vertex)} is left out, but its in-degree is not 0")
    for arc, (tail, head) in enumerate(zip(digraph.tails, digraph.heads, strict=True)):
        if (tail in lost or head in lost) and arc not in certificate.forbidden:
            if tail in lost:
                raise Refuted(f"{digraph.arc_name(arc)} is not forbidden, but its tail is left out")
            if digraph.rank(head, [arc]):
                raise Refuted(f"{digraph.arc_name(arc)} reaches a vertex that is left out")


def _blocked_vertex(
    certificate: Certificate, vertex: int, is_unusable: Callable[[int], bool]
) -> str:
    digraph, name = certificate.digraph, certificate.digraph.vertex_name(vertex)
    wanted = [row[vertex] for row in certificate.degrees]
    musts = [arc for arc in certificate.forced if digraph.heads[arc] == vertex]
    if (forced := len(musts)) > sum(wanted):
        return f"{name} has more forced arcs than its in-degree allows ({forced} > {sum(wanted)})"
    if len(wanted) == 1 and (rank := digraph.rank(vertex, musts)) < forced:
        return f"the forced arcs into {name} have rank {rank} < {forced} = their number"
    arcs = [
        arc for arc, head in enumerate(digraph.heads) if head == vertex and not is_unusable(arc)
    ]
    if len(arcs) >= sum(wanted) and (rank := digraph.rank(vertex, arcs)) < max(wanted):
        return f"the arcs into {name} have rank {rank} < {max(wanted)} = its in-degree"
    return _shortage(name, "in all", len(arcs), sum(wanted))


def _shortage(name: str, whence: str, supply: int, need: int) -> str:
    needs = f"{name} needs {text(need)} entering arc{'s' * (need != 1)} {whence}, and has {supply}"
    if supply >= need:
        raise Refuted(f"the witness is not violated: {needs} ({supply} >= {text(need)})")
    return f"{needs} ({supply} < {text(need)})"
