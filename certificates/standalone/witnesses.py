""" "This violates a row." Each function confirms that a witness does, and says how."""

from collections import Counter

from .branching_rules import Cuts, polytope_rules, unusable
from .digraph import Digraph
from .rules import Point
from .schema import Certificate, Witness
from .values import Refuted, counted, text


def _key(witness: Witness) -> list[int]:
    if not witness.members:
        raise Refuted(f"the witness is an empty {witness.kind}, which has no constraint")
    return witness.members


def outside_multiple(digraph: Digraph, witness: Witness, point: Point, k: int | None) -> str:
    """The point is outside kP; for None, outside every multiple of P."""
    row = polytope_rules(Certificate(digraph, "", {}))[witness.kind].row(_key(witness))
    load = row.left(point)
    if witness.kind == "arc" and load < 0:
        return f"{row.name} {text(load)} < 0"
    if k is None and row.right > 0:
        raise Refuted(
            f"the witness is not violated for every k: its bound is k * {text(row.right)}"
        )
    right = text(limit := (k or 0) * row.right)
    if row.right_name:
        factor = "k" if k is None else text(k)
        right += f" = {row.right_name}" if k == 1 else f" = {factor} * ({row.right_name})"
    if load <= limit:
        raise Refuted(f"the witness is not violated: {row.name} {text(load)} <= {right}")
    return f"{row.name} {text(load)} > {right}"


def violated_by(certificate: Certificate, point: Point, witness: Witness) -> str:
    """The point violates the witness's row of the question, or else its row of P."""
    if reason := polytope_rules(certificate)[witness.kind].violation_at(_key(witness), point):
        return reason
    if len(certificate.degrees) > 1:  # The rows of one b-branching do not bind a union.
        raise Refuted("the witness is not violated by the point")
    return outside_multiple(certificate.digraph, witness, point, 1)


def blocked_packing(certificate: Certificate, witness: Witness) -> str:
    """Too few arcs can enter a vertex or a set for the parts' in-degrees."""
    digraph, key, is_unusable = certificate.digraph, _key(witness), unusable(certificate)
    if witness.kind == "vertex":
        return _blocked_vertex(certificate, key[0])
    if witness.kind != "set":
        raise Refuted("the witness against a packing must be a vertex or a set")
    row, inside, supply = Cuts(certificate).row(key), set(key), 0
    # A forced arc from inside the set uses up a unit of its head's in-degree.
    taken = Counter(digraph.heads[a] for a in certificate.forced if digraph.tails[a] in inside)
    for vertex, arcs in digraph.by_head(a for a in row.columns if not is_unusable(a)).items():
        room = sum(degrees[vertex] for degrees in certificate.degrees) - taken[vertex]
        supply += min(len(arcs), max(room, 0))
    return _shortage(digraph.set_name(key), "from outside", supply, int(row.right))


def _blocked_vertex(certificate: Certificate, vertex: int) -> str:
    digraph, name = certificate.digraph, certificate.digraph.vertex_name(vertex)
    wanted, is_unusable = [row[vertex] for row in certificate.degrees], unusable(certificate)
    musts = [arc for arc in certificate.forced if digraph.heads[arc] == vertex]
    if (forced := len(musts)) > sum(wanted):
        return f"{name} has more forced arcs than its in-degree allows ({forced} > {sum(wanted)})"
    if len(wanted) == 1 and (rank := digraph.rank(vertex, musts)) < forced:
        return f"the forced arcs into {name} have rank {rank} < {forced} = their number"
    arcs = [a for a, head in enumerate(digraph.heads) if head == vertex and not is_unusable(a)]
    if len(arcs) >= sum(wanted) and (rank := digraph.rank(vertex, arcs)) < max(wanted):
        return f"the arcs into {name} have rank {rank} < {max(wanted)} = its in-degree"
    return _shortage(name, "in all", len(arcs), sum(wanted))


def _shortage(name: str, whence: str, supply: int, need: int) -> str:
    needs = f"{name} needs {counted(need, 'entering arc')} {whence}, and has {supply}"
    if supply >= need:
        raise Refuted(f"the witness is not violated: {needs} ({supply} >= {text(need)})")
    return f"{needs} ({supply} < {text(need)})"
