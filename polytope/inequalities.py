"""The constraints of an instance as rows, in the digraph's own terms, and their variants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..instances.constraints import Constraint, Constraints, all_flats, nonempty_subsets
from ..instances.errors import InputError
from ..instances.instance import ByVertex, Instance
from ..instances.notation import ArcNotation
from ..instances.support.exact import integer_text, whole
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import incidence
from . import limits
from .connectivity import connected_sets
from .enumeration import Branchings
from .packings import Packings
from .systems.rows import Row

_TERMS_IN_FULL = 4


@dataclass(frozen=True)
class Sparsity:
    """A subset constraint's bound, b(X) - ``deficit``, where b may differ from the instance's."""

    b: Sequence[int]
    deficit: int = 1

    @classmethod
    def of(cls, instance: Instance, set_b: ByVertex | None, deficit: int) -> "Sparsity":
        """Validate a variant. Where a mapping ``set_b`` is silent, the instance's b holds."""
        b = instance.b.tolist()
        if set_b is not None:
            given = instance.by_vertex(
                set_b, "the b of the subset constraints", least=1, default=0
            ).tolist()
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
    """The bounds, the in-degree constraints, those of the matroids, and those of these sets.

    With exact in-degrees, each equation is two rows, and a set gives its cut constraint.
    """
    instance, sparsity = family.instance, sparsity or Sparsity(family.b)
    limits.ARCS.require(instance.m)
    notation, constraints, rows = ArcNotation(instance), Constraints(instance), []

    def add(
        kind: str,
        members: Sequence[int],
        label: str,
        of: Constraint,
        sign: int = 1,
        short: str = "",
    ) -> None:
        arcs = of.arcs.tolist()
        is_short = short and not 0 < len(arcs) <= _TERMS_IN_FULL
        left = f"x({short})" if is_short else " + ".join(map(notation.variable, arcs))
        side = f"{'≤' if sign > 0 else '≥'} {integer_text(of.limit)}"
        members = [family.positions[vertex] for vertex in members] if short else members
        coefficients = incidence(arcs, instance.m, sign)
        name, formula, limit = f"{label}: x {side}", f"{left} {side}", sign * of.limit
        rows.append(Row(coefficients, limit, name, kind, tuple(members), label, formula=formula))

    for arc in range(instance.m):
        add("nonnegative", [arc], instance.arc_name(arc), Constraint(np.array([arc]), 0), -1)
        add("arc", [arc], instance.arc_name(arc), Constraint(np.array([arc]), 1))
    ranks = dict(all_flats(instance))
    for vertex in range(instance.n):
        name, degree, signs = instance.vertex_name(vertex), constraints.in_degree(vertex), [1]
        if isinstance(family, Packings):
            degree, signs = degree._replace(limit=family.total[vertex]), [1, -1]
        for sign in signs:
            add("vertex", [vertex], f"vertex {name}", degree, sign, f"δ⁻({name})")
        for rank, flat in sorted((ranks[flat], flat) for flat in ranks if flat[0] in degree.arcs):
            label = f"arcs {{{', '.join(map(str, flat))}}} into {name}"
            add("flat", flat, label, Constraint(np.array(flat), rank))
    for inside in sets:
        checkpoint()
        name = instance.set_name(inside, len(inside))
        if not isinstance(family, Packings):
            subset = constraints.subset(inside)._replace(limit=sparsity.bound(inside))
            add("set", inside, f"set {name}", subset, 1, f"A[{name}]")
        elif (cut := constraints.cut(inside, family.degrees)).limit:
            add("cut", inside, f"cut {name}", cut, -1, f"δ⁻({name})")
    return rows


def all_sets(instance: Instance) -> Iterator[tuple[int, ...]]:
    """Every nonempty vertex set, the smaller first."""
    limits.ALL_ROWS.require(instance.n)
    return nonempty_subsets(instance.n)


def joined_sets(family: Branchings) -> list[tuple[int, ...]]:
    """The connected sets that hold an arc. No test can tell whether the other rows are there.

    Such a row is a sum of these, with a bound that is no tighter than that of the sum.
    """
    limits.ARCS.require(family.instance.m)
    ends = zip(family.tails, family.heads, strict=True)
    return connected_sets({*family.tails, *family.heads}, ends)
