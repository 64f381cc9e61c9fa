"""The rows (1)-(3) of an instance, named in the digraph's own terms, and their variants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..instances.constraints import Constraints, all_flats, nonempty_subsets
from ..instances.errors import InputError
from ..instances.instance import ByVertex, Instance
from ..instances.support.exact import integer_text, whole
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import incidence
from . import limits
from .connectivity import connected_sets
from .enumeration import Branchings
from .systems.polyhedron import Row


@dataclass(frozen=True)
class Sparsity:
    """The right side of rows (2): b(X) - ``deficit``, where b may differ from that of rows (1)."""

    b: Sequence[int]
    deficit: int = 1

    @classmethod
    def of(cls, instance: Instance, set_b: ByVertex | None, deficit: int) -> "Sparsity":
        """Validate a variant. Where a mapping ``set_b`` is silent, the instance's b holds."""
        b = instance.b.tolist()
        if set_b is not None:
            given = instance.by_vertex(set_b, "the b of rows (2)", least=1, default=0).tolist()
            b = [new or old for new, old in zip(given, b, strict=True)]
        deficit = whole(deficit, "the deficit", 0)
        if b and min(b) < deficit:
            raise InputError(
                f"vertex {instance.vertex_name(b.index(min(b)))} has b = {min(b)}, so not even the "
                f"empty set meets b(X) - {deficit}; raise b or lower the deficit"
            )
        return cls(b, deficit)

    def bound(self, vertices: Iterable[int]) -> int:
        return sum(self.b[vertex] for vertex in vertices) - self.deficit


def rows_for(
    family: Branchings, sets: Iterable[tuple[int, ...]], sparsity: Sparsity | None = None
) -> list[Row]:
    """Rows (3), (1), those of the matroids, and rows (2) for these sets, in that order."""
    instance, sparsity = family.instance, sparsity or Sparsity(family.b)
    limits.ARCS.require(instance.m)

    def row(kind: str, members: Iterable[int], name: str, arcs: Iterable[int], bound: int) -> Row:
        text = f"{name}: x ≤ {integer_text(bound)}"
        return Row(incidence(arcs, instance.m), bound, text, kind, tuple(members))

    rows = []
    for arc in range(instance.m):
        name = instance.arc_name(arc)
        rows.append(
            Row(incidence([arc], instance.m, -1), 0, f"{name}: x ≥ 0", "nonnegative", (arc,))
        )
        rows.append(row("arc", [arc], name, [arc], 1))
    constraints, ranks = Constraints(instance), dict(all_flats(instance))
    for vertex in range(instance.n):
        name, (arcs, limit) = instance.vertex_name(vertex), constraints.in_degree(vertex)
        rows.append(row("vertex", [vertex], f"vertex {name}", arcs.tolist(), limit))
        for rank, flat in sorted((ranks[flat], flat) for flat in ranks if flat[0] in arcs):
            listed = ", ".join(map(str, flat))
            rows.append(row("flat", flat, f"arcs {{{listed}}} into {name}", flat, rank))
    for inside in sets:
        checkpoint()
        arcs = constraints.subset(inside).arcs
        name = f"set {instance.set_name(inside, len(inside))}"
        rows.append(row("set", inside, name, arcs.tolist(), sparsity.bound(inside)))
    return rows


def all_sets(instance: Instance) -> Iterator[tuple[int, ...]]:
    """Every nonempty vertex set, the smaller first."""
    limits.ALL_ROWS.require(instance.n)
    return nonempty_subsets(instance.n)


def joined_sets(family: Branchings) -> list[tuple[int, ...]]:
    """The connected sets that hold an arc. No test can tell whether the other rows are there.

    Such a row is a sum of these, with a bound no smaller than the sum of their bounds.
    """
    limits.ARCS.require(family.instance.m)
    ends = zip(family.tails, family.heads, strict=True)
    return connected_sets({*family.tails, *family.heads}, ends)
