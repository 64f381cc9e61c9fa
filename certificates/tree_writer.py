"""The certificates whose trees need no LP: a ranking, and a root with a single child."""

import sys
from typing import Any

from ..instances.maximization import Maximization
from ..instances.support.exact import number_text, ratio
from .dual import Dual
from .writer import Document, certificate, constraints_json, dual_json, stated_dual


def bound_node(problem: Maximization, dual: Dual, penalty: int, scale: int) -> Document:
    """The multipliers of a leaf. ``penalty / scale`` is that of the single child's constraint."""
    stated = dual_json(problem.instance, stated_dual(problem, dual))
    del stated["arc"]
    stated["vertex"] = list(map(sys.intern, stated["vertex"]))  # A large tree repeats them.
    node: Document = {"dual": stated}
    if penalty:
        node["multipliers"] = [[0, number_text(ratio(penalty, scale))]]
    return node


def tree_certificate(
    problem: Maximization, claim: str, nodes: list[Document], **keys: Any
) -> Document:
    """A certificate about the problem's question, with these nodes in depth-first order."""
    question, tree = problem.question, dict[str, Any](nodes=nodes)
    asked = constraints_json(question) | {"sense": question.sense}
    if question.single_child is not None:
        one_arc = {"leaving": [question.single_child], "relation": "=", "right": "1"}
        asked["side"] = {"constraints": [one_arc]}
    if question.spanning:
        asked["spanning"] = True
        tree["shift"] = number_text(ratio(problem.shift, problem.weights.scale))
    return certificate(problem.instance, claim, **asked, **keys, tree=tree)
