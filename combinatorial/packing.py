"""Disjoint b-branchings with exact in-degrees, by maximum flows.

A part is a b-branching exactly when it holds a branching from the vertices that it leaves
unsaturated. So disjoint branchings are grown first, and any unused arcs then fill the in-degrees.
"""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..certificates.dual import Witness
from ..instances import Fault, InputError, Instance
from ..instances.problem import Problem, Question, packing_degrees, pose, repeated, require_instance
from ..instances.support.rationals import Array
from .kernels.arborescence import NONE
from .kernels.flows import Network, distinct_rows
from .separation.feasibility import refuse_if_blocked


def packing_question(
    instance: Instance,
    root: Hashable | None,
    roots: Iterable[Hashable] | None,
    degrees: Any,
    k: int | None,
    minimize: bool,
    maximize: bool = False,
) -> tuple[Question, Witness | None]:
    """Validate a packing's keywords. With no k it has the most parts, and what stops one more."""
    refuse_matroids(instance, "a packing")
    if minimize and maximize:
        raise InputError("minimize and maximize exclude each other; choose one")
    table, stop = packing_degrees(instance, root, roots, degrees, k), None
    if k is None and degrees is None:
        single = pose(instance, Question(degrees=table))
        refuse_if_blocked(single)
        k, stop = _most_parts(single)
        table = repeated(table, k)
    return Question(bool(minimize), degrees=table), stop


def refuse_matroids(instance: Instance, subject: str) -> None:
    require_instance(instance)
    if instance.has_matroids:
        raise InputError(
            f"{subject} does not take matroids or groups, since its theorem is proved only without "
            "them; leave them out, or ask for one b-branching"
        )


def split(problem: Problem, arcs: Array) -> list[Array]:
    """The problem's parts, from among these arcs, which must meet the theorem's conditions."""
    degrees, roots = problem.question.degrees, problem.roots
    if degrees is None or roots is None:
        raise Fault("a packing needs exact in-degrees")
    heads = problem.heads[arcs]
    network = Network.for_packing(problem.tails[arcs], heads, np.ones(len(arcs), int), roots)
    kinds = distinct_rows(roots)[1].tolist()
    starts = [
        (np.flatnonzero(row), len(arcs) + kind) for row, kind in zip(roots, kinds, strict=True)
    ]
    trees = [entry[entry != NONE] for entry in network.trees(starts)]

    spare = np.setdiff1d(np.arange(len(arcs)), np.concatenate(trees))
    spare = spare[np.argsort(heads[spare], kind="stable")]
    cursor = np.searchsorted(heads[spare], np.arange(problem.n))
    parts = []
    for tree, lacking in zip(trees, degrees.astype(np.int64) - ~roots, strict=True):
        places = np.repeat(cursor - np.cumsum(lacking) + lacking, lacking) + np.arange(
            lacking.sum()
        )
        cursor += lacking
        parts.append(np.sort(problem.original(arcs[np.concatenate([tree, spare[places]])])))
    return parts


def _most_parts(problem: Problem) -> tuple[int, Witness]:
    """How many parts like the problem's one exist, given that one does, and what stops one more."""
    needy = np.flatnonzero(problem.quota)
    if problem.roots is None or not len(needy):
        raise InputError(
            "every vertex is a root, so the parts are empty and there is no most; give k, or "
            "fewer roots"
        )
    affordable = np.bincount(problem.heads, minlength=problem.n)[needy] // problem.quota[needy]
    k, witness = int(affordable.min()), Witness("vertex", [needy[affordable.argmin()]])
    ones = np.ones(problem.m, dtype=int)
    network = Network.with_supply(problem.tails, problem.heads, ones, problem.roots[0] * k)
    for members, entering in network.short_sets(k):
        if entering < k:
            k, witness = entering, Witness("set", members.tolist())
    return k, witness
