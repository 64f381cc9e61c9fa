"""Disjoint b-branchings with exact in-degrees, by maximum flows.

A part is a b-branching exactly when it holds a branching from the vertices that it leaves
unsaturated. So disjoint branchings are grown first, and any unused arcs then fill the in-degrees.
"""

import dataclasses

import numpy as np

from ..certificates.dual import Witness
from ..instances import InputError
from ..instances.maximization import Maximization
from ..instances.support.rationals import Array, Rationals
from .kernels.flows import Network, distinct_rows
from .kernels.jit import NONE
from .matroid_intersection import matroid_intersection
from .separation.subsets import violated_cuts


def split(problem: Maximization, arcs: Array) -> list[Array]:
    """The problem's parts, from among these arcs, which must meet the theorem's conditions."""
    if len(problem.question.forced) and len(arcs) > problem.degree_bound.sum():
        # Trees that were grown freely could crowd a forced arc out, so a union is chosen first.
        counts = np.zeros(problem.m, dtype=np.int64)
        counts[arcs] = 1
        counts[problem.local(problem.question.forced)] = 2
        arcs = matroid_intersection(dataclasses.replace(problem, weights=Rationals(counts))).arcs
    degrees, roots, heads = problem.degrees, problem.roots, problem.heads[arcs]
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


def most_parts(problem: Maximization) -> tuple[int, Witness]:
    """How many parts like the problem's one exist, given that one does, and why no more do.

    The problem has no forced arcs, and needs none. If k parts can hold some arcs and k + 1 parts
    exist, those can too, since each vertex gains room. So if the most cannot, no number can.
    """
    needy = np.flatnonzero(problem.degree_bound)
    if not len(needy):
        raise InputError(
            "every vertex is a root, so the parts are empty and there is no most; give k, or "
            "fewer roots"
        )
    affordable = (
        np.bincount(problem.heads, minlength=problem.n)[needy] // problem.degree_bound[needy]
    )
    k, witness = int(affordable.min()), Witness("vertex", [needy[affordable.argmin()]])
    ones = np.ones(problem.m, dtype=int)
    short = violated_cuts(problem.tails, problem.heads, ones, problem.roots, unit=k)
    members, lack = max(short, key=lambda found: found[1], default=(None, 0))
    return (k, witness) if members is None else (k - lack, Witness("set", members.tolist()))
