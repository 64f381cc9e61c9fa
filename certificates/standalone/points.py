"""Whether a rational point meets every constraint of a question, of which there are 2^|V|.

Join a source to each vertex v, with the capacity b(v) - x(entering v). Then X meets its subset
constraint exactly when at least 1 enters it. With exact in-degrees, each of the k parts instead
sends a unit to any vertex that it leaves unsaturated. That brings k - g(X) to X, which meets its
cut constraint exactly when at least k enters it. Either way, flows decide all the sets at once.
"""

import random
from collections import Counter

from .infeasibility import cut_constraint, violated_row
from .schema import Certificate, Witness
from .values import Refuted, Vector, text


def require_inside(certificate: Certificate, point: Vector) -> None:
    """The point is in the question's polytope. The ranks of matroids are left to the caller."""
    digraph, degrees, (x, unit) = certificate.digraph, certificate.degrees, point
    support = [arc for arc, amount in enumerate(x) if amount]
    for arc in [*support, *certificate.forced]:
        if reason := _off_bounds(certificate, point, arc):
            raise Refuted(f"the point is infeasible: {reason}")
    source, entering = digraph.n, digraph.by_head(support)
    room: list[Counter[int]] = [Counter() for _ in range(source + 1)]  # By head, then by tail.
    for vertex, b in enumerate(digraph.b):
        if reason := _off_degree(certificate, point, vertex, entering[vertex]):
            raise Refuted(f"the point is infeasible: {reason}")
        if not degrees:
            room[vertex][source] = b * unit - sum(x[arc] for arc in entering[vertex])
        for arc in entering[vertex]:
            room[vertex][digraph.tails[arc]] += x[arc]
    for row, times in Counter(map(tuple, degrees)).items():
        for vertex, b in enumerate(digraph.b):
            if row[vertex] < b:
                room[vertex][len(room)] = len(degrees) * unit
        room.append(Counter({source: times * unit}))
    if short := _short_set(room, source, max(len(degrees), 1) * unit):
        reason = violated_by(certificate, point, Witness("set", short))
        raise Refuted(f"the point is infeasible: {reason}")


def violated_by(certificate: Certificate, point: Vector, witness: Witness) -> str:
    """The point violates the witness's constraint; say how."""
    digraph, degrees, members = certificate.digraph, certificate.degrees, set(witness.members)
    reason = None
    if witness.kind == "arc":
        reason = _off_bounds(certificate, point, witness.members[0])
    elif witness.kind == "vertex":
        arcs = [arc for arc, head in enumerate(digraph.heads) if head in members]
        reason = _off_degree(certificate, point, witness.members[0], arcs)
    elif witness.kind == "set" and degrees and members:
        entering, g = cut_constraint(certificate, members)
        if (load := point.total(entering)) < g:
            reason = f"the arcs into {digraph.set_name(members)} total {text(load)} < {g} = g(X)"
    if not reason and len(degrees) > 1:  # The constraints of one b-branching do not bind a union.
        raise Refuted("the witness is not violated by the point")
    return reason or violated_row(digraph, witness, point, 1)


def _off_bounds(certificate: Certificate, point: Vector, arc: int) -> str | None:
    low, high = int(arc in certificate.forced), int(arc not in certificate.forbidden)
    if low * point.scale <= point.numerators[arc] <= high * point.scale:
        return None
    use = point.total([arc])
    side = f"< {low}" if use < low else f"> {high}"
    return f"the use of {certificate.digraph.arc_name(arc)} is {text(use)} {side}"


def _off_degree(
    certificate: Certificate, point: Vector, vertex: int, entering: list[int]
) -> str | None:
    load, b = point.total(entering), certificate.digraph.b[vertex]
    wanted = sum(row[vertex] for row in certificate.degrees)
    if load == wanted if certificate.degrees else load <= b:
        return None
    side = f", not {text(wanted)}" if certificate.degrees else f" > {text(b)} = b(v)"
    return f"the arcs into {certificate.digraph.vertex_name(vertex)} total {text(load)}{side}"


def _short_set(room: list[Counter[int]], source: int, need: int) -> list[int]:
    """Vertices, which are the nodes below ``source``, that less than ``need`` enters; or none.

    Each vertex in turn gets that much flow, and then counts as a source. The flow may stay, since
    it neither starts nor ends in a set that is still to be tested.
    """
    sources = {source}
    # The order is free. In a scattered one, a source is soon near every vertex.
    for sink in random.Random(0).sample(range(source), source):
        lacking = need
        while lacking:
            towards, queue, start = {sink: sink}, [sink], None
            for head in queue:
                for tail, capacity in room[head].items():
                    if capacity > 0 and tail not in towards:
                        towards[tail] = head
                        queue.append(tail)
                        if tail in sources:
                            start = tail
                            break
                if start is not None:
                    break
            if start is None:
                return sorted(node for node in queue if node < source)
            path = []
            while start != sink:
                path.append((start, towards[start]))
                start = towards[start]
            amount = min(lacking, *(room[head][tail] for tail, head in path))
            for tail, head in path:
                room[head][tail] -= amount
                room[tail][head] += amount
            lacking -= amount
        sources.add(sink)
    return []
