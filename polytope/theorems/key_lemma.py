"""The paper's key lemma, put to the test, and its remark on contracted sets."""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...certificates.verification import require_valid
from ...certificates.writer import optimum_certificate
from ...combinatorial.greedy import greedy
from ...combinatorial.phases import Phase, phases
from ...instances.errors import Fault, InputError
from ...instances.instance import ByVertex, Instance
from ...instances.maximization import to_maximization
from ...instances.question import make_question, require_instance
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint, limited_to
from .. import limits
from ..connectivity import strong_component
from ..enumeration import Branchings
from ..findings import Finding, refuted
from ..inequalities import Sparsity
from .two_matroids import DegreeMatroid, SparsityMatroid


@dataclass(frozen=True)
class StrayCircuit:
    """``arcs`` respect the degrees, and hold a ``circuit`` that is not F[X] for a component X."""

    arcs: tuple[int, ...]
    circuit: tuple[int, ...]
    instance: Instance = field(repr=False, compare=False)

    def __str__(self) -> str:
        arcs = ", ".join(map(self.instance.arc_name, self.arcs))
        return (
            f"F = {{{arcs}}} respects the degrees, and its circuit of the arcs "
            f"{', '.join(map(str, self.circuit))} is not F[X] for a strong component X"
        )

    def as_json(self) -> dict[str, Any]:
        return {"arcs": list(self.arcs), "circuit": list(self.circuit)}


def key_lemma(
    instance: Instance,
    *,
    set_b: ByVertex | None = None,
    deficit: int = 1,
    time_limit: float | None = None,
    size_limits: bool = True,
) -> Finding:
    """Whether, in each F that respects the degrees, each circuit is F[X] for a strong component X.

    Circuits are those of the sparsity matroid, which ``set_b`` and ``deficit`` may change.

    Args:
        instance: The digraph. Every maximal F is tried.
        set_b: A b of their own for the subset constraints.
        deficit: They read b(X) - ``deficit``.
        time_limit: In seconds.
        size_limits: False attempts a digraph that is refused as too large.

    Returns:
        A yes, or a no whose witness has the ``arcs`` of F and the ``circuit``.

    Raises:
        Undecided: A limit was reached.

    Examples:
        >>> triangle = Instance([("a", "b"), ("a", "c"), ("b", "c")], b={"c": 2})
        >>> key_lemma(triangle).holds, key_lemma(triangle, set_b=1).witness.circuit
        (True, (0, 1, 2))
    """
    matroid = SparsityMatroid(instance, set_b=set_b, deficit=deficit)
    family = Branchings(instance)
    with limited_to(time_limit), limits.size_limits(size_limits):
        limits.ARCS.require(instance.m)
        # More arcs never turn a stray circuit into a component, so the maximal F are enough.
        independent = map(family.independent_sets, filter(None, instance.entering()))
        bases = [[arcs for arcs in sets if len(arcs) == len(sets[-1])] for sets in independent]
        count = math.prod(map(len, bases))
        limits.KEY_LEMMA.require(count)
        for done, choice in enumerate(itertools.product(*bases)):
            checkpoint(f"key lemma: arc set {done} of {count}")
            arcs = sorted(itertools.chain(*choice))
            if _stray(family, matroid, arcs):
                witness = _least_witness(family, matroid, arcs)
                _confirm(witness, family, Sparsity.of(instance, set_b, deficit))
                return refuted(witness)
    examined = counted(count, "maximal arc set")
    return Finding(True, f"each circuit is a strong component, in {examined}", rests_on=("exact",))


def _stray(family: Branchings, matroid: SparsityMatroid, arcs: list[int]) -> tuple[int, ...] | None:
    """A circuit that is no component. Components are disjoint, so these circuits are enough."""
    ends = [(family.tails[arc], family.heads[arc]) for arc in arcs]
    for circuit in matroid.circuits(arcs):
        inside = strong_component(family.heads[circuit[0]], ends)
        if circuit != tuple(a for a, e in zip(arcs, ends, strict=True) if inside.issuperset(e)):
            return circuit
    return None


def _least_witness(family: Branchings, matroid: SparsityMatroid, arcs: list[int]) -> StrayCircuit:
    for arc in reversed(arcs.copy()):
        if _stray(family, matroid, fewer := [other for other in arcs if other != arc]):
            arcs = fewer
    return StrayCircuit(tuple(arcs), _stray(family, matroid, arcs) or (), family.instance)


def _confirm(witness: StrayCircuit, family: Branchings, sparsity: Sparsity) -> None:
    """Check the witness by counting arcs in every vertex set, with no pebbles and no paths."""
    ends = {arc: (family.tails[arc], family.heads[arc]) for arc in witness.arcs}
    touched = sorted({end for arc in witness.circuit for end in ends[arc]})
    limits.ALL_ROWS.require(len(touched))
    sets = [
        set(inside)
        for size in range(1, len(touched) + 1)
        for inside in itertools.combinations(touched, size)
    ]
    excess = [
        sum(inside.issuperset(ends[arc]) for arc in witness.circuit) - sparsity.bound(inside)
        for inside in sets
    ]
    is_circuit = bool(sets) and excess[-1] == 1 and max(excess[:-1], default=0) <= 0
    inner = [ends[arc] for arc in witness.circuit]
    is_strong = all(any(u not in X and v in X for u, v in inner) for X in sets[:-1])
    # In a least witness, any further arc lies on a path that leaves the circuit and returns to it.
    others = [ends[arc] for arc in witness.arcs if arc not in witness.circuit]
    is_stray = not is_strong or _is_ear(others, set(touched))
    degrees = DegreeMatroid(family.instance)
    if not (is_circuit and is_stray and degrees.is_independent(witness.arcs)):
        raise Fault(f"a false witness against the key lemma was found: {witness}")


def _is_ear(ends: Sequence[tuple[int, int]], inside: set[int]) -> bool:
    """Whether the arcs touch the set, and leave each other vertex as often as they enter it."""
    balance = Counter(head for _, head in ends)
    balance.subtract(tail for tail, _ in ends)
    is_balanced = not any(surplus for vertex, surplus in balance.items() if vertex not in inside)
    return is_balanced and not inside.isdisjoint(balance)


def contracted_sets(instance: Instance, *, time_limit: float | None = None) -> list[list[Hashable]]:
    """The vertex sets that the paper's algorithm contracts, by their labels, the inner first.

    Args:
        instance: The digraph, with the weights to maximise.
        time_limit: In seconds.

    Returns:
        A list of labels for each set.

    Examples:
        >>> contracted_sets(Instance([("a", "b", 3), ("b", "a", 2), ("b", "c", 1)]))
        [['a', 'b']]
    """
    require_instance(instance)
    trace: list[Phase] = []
    with limited_to(time_limit):
        phases(to_maximization(instance), trace)
    return [[instance.labels[v] for v in inside] for phase in trace for inside in phase.contracted]


def one_arc_short(
    instance: Instance,
    vertices: Iterable[Hashable],
    vertex: Hashable,
    *,
    time_limit: float | None = None,
) -> list[int]:
    """The heaviest b-branching inside a set that saturates it, but for one arc at ``vertex``.

    A contracted set has one for each of its vertices.

    Args:
        instance: The digraph.
        vertices: The labels of the set.
        vertex: The member that gets one arc less than b.
        time_limit: In seconds.

    Returns:
        The indices of the arcs, rising.

    Raises:
        Infeasible: There is no such b-branching.

    Examples:
        >>> one_arc_short(Instance([("a", "b", 3), ("b", "a", 2)]), ["a", "b"], "b")
        [1]
    """
    require_instance(instance)
    if not isinstance(vertices, Iterable) or isinstance(vertices, str):
        raise InputError("give the set as a list of labels")
    inside, short = set(map(instance.position, vertices)), instance.position(vertex)
    if short not in inside:
        raise InputError(
            f"vertex {instance.vertex_name(short)} is not in the set; choose one that is"
        )
    degrees = [b if v in inside else 0 for v, b in enumerate(instance.b.tolist())]
    degrees[short] -= 1
    outer = [arc for arc, tail in enumerate(instance.tails.tolist()) if tail not in inside]
    problem = to_maximization(instance, make_question(instance, degrees=degrees, forbidden=outer))
    with limited_to(time_limit):
        optimum = greedy(problem)
        require_valid(optimum_certificate(problem, optimum), instance)
    return sorted(problem.original(optimum.arcs).tolist())
