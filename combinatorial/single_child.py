"""Exactly one chosen arc leaves the root: a side constraint that costs no more than the greedy.

Every solution has at least one such arc, unless the root stands alone. So the ``Maximization``
takes a penalty off each, too large for any weights to make up, and its optimum has as few as can
be. That penalty is the constraint's multiplier, and with the greedy's dual it makes a tree of one
leaf.
"""

import dataclasses

import numpy as np

from ..certificates.dual import Optimum
from ..certificates.tree_writer import bound_node, tree_certificate
from ..certificates.verification import infeasible
from ..certificates.writer import Document
from ..instances.maximization import Maximization, to_maximization
from ..instances.support.exact import number_text
from .greedy import greedy


def require_single_child(problem: Maximization, optimum: Optimum) -> None:
    """Raise ``Infeasible`` unless just one arc of this optimum leaves the root."""
    instance, root = problem.instance, problem.question.single_child
    count = int(np.count_nonzero(problem.tails[optimum.arcs] == root))
    if root is None or count == 1:
        return
    # The proof is the optimum of a problem that only counts those arcs.
    sign = 1 if count else -1
    counting = to_maximization(
        instance.replace(weights=-sign * (instance.tails == root)),
        dataclasses.replace(problem.question, minimize=False, single_child=None),
    )
    leaf = bound_node(counting, greedy(counting).dual, sign, 1) | {"infeasible": True}
    document = tree_certificate(problem, "constrained-infeasible", [leaf])
    detail = f"; the fewest arcs that can leave the root are {count}" if count else ""
    raise infeasible(document, instance, detail)


def single_child_certificate(problem: Maximization, optimum: Optimum) -> Document:
    arcs = problem.original(optimum.arcs)
    value = number_text(problem.instance.weights.take(arcs).total())
    leaf = bound_node(problem, optimum.dual, problem.penalty, problem.weights.scale)
    return tree_certificate(problem, "constrained-optimum", [leaf], value=value, arcs=arcs.tolist())
