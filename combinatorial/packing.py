"""Disjoint b-branchings with exact in-degrees, by maximum flows.

A part is a b-branching exactly when it holds a branching from the vertices that it leaves
unsaturated. So disjoint branchings are grown first, and any unused arcs then fill the in-degrees.
"""

import dataclasses
from typing import Any

import numpy as np

from ..certificates.dual import Witness
from ..instances import InputError, Instance, Undecided
from ..instances.maximization import Maximization, to_maximization
from ..instances.question import Question, make_packing_question, repeated, require_instance
from ..instances.support.exact import whole
from ..instances.support.messages import counted
from ..instances.support.rationals import Array, Rationals
from .kernels.flows import Network, distinct_rows
from .kernels.jit import NONE
from .matroid_intersection import matroid_intersection
from .separation.feasibility import require_feasible
from .separation.subsets import violated_cuts

MAX_PARTS_BEYOND_ARCS = 200_000


def packing_question(instance: Instance, **keywords: Any) -> tuple[Question, Witness | None]:
    """For roots and no k, it asks for the most parts, and comes with a proof that no more exist."""
    if keywords.get("k") is not None:
        _require_few_parts(instance, whole(keywords["k"], "k", 1))
    question = make_packing_question(instance, **keywords)
    if keywords.get("k") is not None or keywords.get("degrees") is not None:
        return question, None
    single = to_maximization(instance, question)
    require_feasible(single)
    k, witness = most_parts(single)
    return dataclasses.replace(question, degrees=repeated(single.degrees, k)), witness


def _require_few_parts(instance: Instance, k: int) -> None:
    """Refuse a k whose certificate would be far larger than the instance."""
    require_instance(instance)
    if k > max(instance.m, MAX_PARTS_BEYOND_ARCS):
        raise Undecided(
            f"k is {k}, with {counted(instance.m, 'arc')}: a certificate lists every part, so "
            f"where parts outnumber arcs, the limit is {MAX_PARTS_BEYOND_ARCS}; give a root and "
            "no k for the most parts, and a proof that no more exist"
        )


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
