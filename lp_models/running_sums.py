"""The subset constraints of a laminar family in O(|A|) nonzeros, however deeply its sets nest.

Each set gets a variable z = x(A[X]), defined from those of its children. With exact in-degrees a
cut constraint takes this form too.
"""

from collections.abc import Sequence

import numpy as np

from ..certificates.laminar import Laminar
from ..instances import Instance
from ..instances.maximization import Maximization
from .cutting_planes.laminar_rows import demands
from .linear_program import Column, Program, Row, Terms

_PLAIN_NONZEROS = 100_000
_PLAIN_NONZEROS_PER_ARC = 5


def is_dense(instance: Instance, families: Sequence[Laminar]) -> bool:
    """Whether plain rows for these sets would be far larger than the digraph."""
    in_degrees = np.bincount(instance.heads, minlength=instance.n)
    size = sum(int(family.totals(in_degrees).sum()) for family in families)
    return size > _PLAIN_NONZEROS + _PLAIN_NONZEROS_PER_ARC * instance.m


def add_running_sums(program: Program, problem: Maximization, family: Laminar) -> range:
    """Add each set's column z, with its rows ``sum_z`` and ``set_z``; return those columns."""
    instance, first = problem.instance, len(program.columns)
    sums: list[Terms] = [{} for _ in range(len(family) + 1)]  # The last is for the index -1.
    for arc, holder in enumerate(family.common(instance.tails, instance.heads).tolist()):
        sums[holder][arc] = 1
    for node, parent in reversed(list(enumerate(family.parent.tolist()))):
        sums[parent][first + node] = 1
    sizes = family.totals(np.ones(instance.n, dtype=int)).tolist()
    degrees = problem.degrees.astype(object).sum(axis=0)
    limits = (family.totals(degrees) - demands(problem, family)).tolist()
    for node, z in enumerate(columns := range(first, first + len(family))):
        note = f"inside a set of {sizes[node]} vertices"
        program.columns.append(Column(f"z_{z}", lower=None, note=note))
        program.rows.append(Row(f"sum_z_{z}", {**sums[node], z: -1}, "=", 0, key=("sum_z", (z,))))
        program.rows.append(Row(f"set_z_{z}", {z: 1}, "<=", limits[node], key=("set_z", (z,))))
    return columns
