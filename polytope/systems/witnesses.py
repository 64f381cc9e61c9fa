"""Witnesses as a paper would print them: a point by its arcs, and only the rows that matter.

A vertex is fixed by as many independent tight rows as there are variables. The bounds are taken
first, since the point itself shows them, and the few rows that are still needed explain it.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress

from ...instances.instance import Instance
from ...instances.notation import ArcNotation, Notation
from ...instances.support.exact import Number
from ...instances.support.messages import listing
from ...lp_models.files.writers import fraction_text
from .. import limits
from ..findings import Difference, DualGap, Finding, FractionalVertex, Indecomposable, point_text
from ..proofs.prover import Prover
from .cones import Generators, independent
from .hulls import slacks
from .rows import Row


def point_by_names(notation: Notation, point: Sequence[Number], most: int | None = None) -> str:
    """A set of arcs, if the point is one; else its values by arc, or its coordinates."""
    if not isinstance(notation, ArcNotation):
        if not notation.names:
            return point_text(point)
        return ", ".join(
            f"{n} = {fraction_text(x)}" for n, x in zip(notation.names, point, strict=True)
        )
    arcs: dict[Number, list[str]] = {}
    for arc, x in enumerate(point):
        if x:
            arcs.setdefault(x, []).append(notation.arc(arc))
    sets = {x: "{" + listing(names, most or len(names)) + "}" for x, names in arcs.items()}
    if set(sets) <= {1}:
        return sets.get(1, "{}")
    return " and ".join(f"{fraction_text(x)} on {sets[x]}" for x in sorted(sets, reverse=True))


@dataclass(frozen=True)
class NamedVertex(FractionalVertex):
    """A fractional vertex with the ``rows`` that fix it, bounds aside; ``bb.draw`` takes it."""

    rows: tuple[Row, ...] = ()
    instance: Instance | None = field(default=None, compare=False)
    shown: str = ""

    def __str__(self) -> str:
        rows = "; ".join(map(str, self.rows))
        return f"there is a fractional vertex, {self.shown}, fixed by {rows}"

    def as_json(self) -> dict[str, object]:
        return super().as_json() | {"shown": self.shown, "rows": list(map(str, self.rows))}


@dataclass(frozen=True)
class NamedDifference(Difference):
    """A point that lies in just one of two polyhedra, in words; ``bb.draw`` takes it."""

    instance: Instance | None = field(default=None, compare=False)
    words: str = ""

    def __str__(self) -> str:
        return self.words


def compared(
    prover: Prover,
    second: Sequence[Row],
    integer_points: Iterable[Generators],
    notation: Notation,
    names: tuple[str, str],
) -> Finding:
    """Whether two polyhedra, which have these ``names``, are equal. A no names a point and a row
    that it violates; an integer point says more, where one is quick to find."""
    first = prover.rows
    if not (finding := prover.equals(second)):
        with suppress(limits.TooLarge), limits.only_cheap():
            for cone, rows in zip(integer_points, (second, first), strict=True):
                points = sorted((ray for ray in cone.rays if ray[-1]), key=sum)
                is_outside = map(any, slacks(rows, points, notation.variables + 1).T < 0)
                if point := next(compress(points, is_outside), None):
                    finding = prover.unequal(second, point, rows is second)
                    break
    if not isinstance(witness := finding.witness, Difference):
        return finding
    inside, outside = names if witness.is_in_first else names[::-1]
    row = next(r for r in (second if witness.is_in_first else first) if r.slack(witness.point) < 0)
    shown = point_by_names(notation, witness.point)
    words = f"{shown} lies in {inside}, but violates {row} of {outside}"
    instance = getattr(notation, "instance", None)
    named = NamedDifference(witness.point, witness.is_in_first, instance, words)
    return replace(finding, witness=named, reason=words)


def by_names(finding: Finding, rows: Sequence[Row], notation: Notation) -> Finding:
    """The same finding, with its witness in the words of the notation."""
    witness, instance = finding.witness, getattr(notation, "instance", None)
    if isinstance(witness, FractionalVertex):
        point = witness.point
        tight = sorted((row for row in rows if not row.slack(point)), key=_length)
        basis = [tight[at] for at in independent([r.coefficients for r in tight], len(point))]
        if len(basis) < len(point):
            return finding
        needed = tuple(row for row in basis if _length(row) > 1)
        shown = point_by_names(notation, point)
        witness = NamedVertex(point, witness.tight, witness.formulas, needed, instance, shown)
        return replace(finding, witness=witness, reason=str(witness))
    if isinstance(witness, DualGap | Indecomposable):
        vector = witness.weights if isinstance(witness, DualGap) else witness.point
        shown = point_by_names(notation, vector)
        shown = f"1 on {shown}" if shown[0] == "{" else shown
        return replace(finding, reason=finding.reason.replace(point_text(vector), shown, 1))
    return finding


def _length(row: Row) -> int:
    return sum(map(abs, row.coefficients))
