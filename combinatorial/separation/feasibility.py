"""Why a question has no solution: the theorems' conditions, tested without regard to weights."""

import dataclasses

import numpy as np

from ...certificates.dual import Witness
from ...certificates.verification import infeasible
from ...certificates.writer import refusal_certificate
from ...instances import InputError, Instance
from ...instances.maximization import Maximization, to_maximization
from ...instances.question import Question
from ...instances.support.messages import counted
from ...instances.support.rationals import Array
from ..components import closed_sets, split_by, unreached
from .subsets import violated_cuts


def require_feasible(problem: Maximization) -> None:
    """Raise ``Infeasible``, with a checked certificate, unless the problem has a solution."""
    instance, question = problem.instance, problem.question
    if not problem.has_exact_degrees:
        witness = violated_constraint(instance, question.forced) if len(question.forced) else None
    else:
        witness = violated_packing_condition(problem)
    if witness:
        document = refusal_certificate(instance, question, witness)
        raise infeasible(document, instance, _out_of_reach(problem))


def _out_of_reach(problem: Maximization) -> str:
    instance, question = problem.instance, problem.question
    if not problem.roots.any() or not len(lost := _unreached(instance, question)):
        return ""
    start = instance.set_name(np.flatnonzero(problem.roots.any(axis=0)))
    count = counted(len(lost), "vertex", "vertices")
    return (
        f"; no path leads from {start} to {instance.set_name(lost)}: {count} in all, which "
        f"{'pack' if question.is_packing else 'solve'} leaves out if given --reachable"
    )


def _unreached(instance: Instance, question: Question) -> Array:
    """The vertices that no path from a root reaches, by arcs that are allowed on their own."""
    allowed = to_maximization(instance, Question(forbidden=question.forbidden))
    roots = np.asarray((question.degrees < instance.b).any(axis=0), dtype=bool)
    return unreached(allowed.tails, allowed.heads, roots)


def without_unreached(instance: Instance, question: Question) -> Question:
    """The same question about just the vertices that a path from a root reaches."""
    if question.degrees is None or not (question.degrees < instance.b).any():
        raise InputError("reachable needs somewhere to start; give a root")
    lost, degrees = _unreached(instance, question), question.degrees.copy()
    degrees[:, lost] = 0
    leaving = np.flatnonzero(np.isin(instance.tails, lost))
    if len(clash := np.intersect1d(leaving, question.forced)):
        raise InputError(
            f"{instance.arc_name(clash[0])} is forced, but no path from a root reaches its tail, "
            "so reachable leaves it out; do not force it"
        )
    forbidden = np.union1d(question.forbidden, leaving)
    return dataclasses.replace(question, degrees=degrees, forbidden=forbidden, unreached=lost)


def violated_constraint(instance: Instance, arcs: Array) -> Witness | None:
    """A constraint of (1) to (3) that these arcs, perhaps with repeats, violate."""
    if len(repeated := np.flatnonzero(np.bincount(arcs) > 1)):
        return Witness("arc", [repeated[0]])
    heads = instance.heads[arcs]
    degrees = np.bincount(heads, minlength=instance.n)
    if len(overloaded := np.flatnonzero(degrees > instance.b)):
        return Witness("vertex", [overloaded[0]])
    if instance.has_matroids:
        for entering in split_by(heads, arcs, instance.n):
            if instance.entering_rank(entering) < len(entering):
                return Witness("flat", entering)
    closed = closed_sets(instance.tails[arcs], heads, np.asarray(degrees < instance.b))
    return Witness("set", closed[0].tolist()) if closed else None


def violated_packing_condition(problem: Maximization) -> Witness | None:
    """A vertex with too few entering arcs, or a set that fewer than g(X) arcs enter."""
    instance, n, roots = problem.instance, problem.n, problem.roots
    if n and not roots.any(axis=1).all():
        return Witness("set", list(range(n)))
    available = np.bincount(problem.heads, minlength=n)
    if instance.has_matroids:
        entering = split_by(problem.heads, problem.original(np.arange(problem.m)), n)
        available = np.array([instance.entering_rank(arcs) for arcs in entering], dtype=np.int64)
    forced = np.bincount(instance.heads[problem.question.forced], minlength=n)
    is_blocked = (available < problem.degree_bound) | (forced > problem.degree_bound)
    if is_blocked.any():
        return Witness("vertex", [int(is_blocked.argmax())])
    if instance.has_matroids and len(musts := problem.question.forced):
        for vertex, arcs in enumerate(split_by(instance.heads[musts], musts, n)):
            if instance.entering_rank(arcs) < len(arcs):
                return Witness("vertex", [vertex])
    if len(roots) == 1:
        lost = unreached(problem.tails, problem.heads, roots[0])
        return Witness("set", lost.tolist()) if len(lost) else None
    short = next(violated_cuts(*_beside_forced(problem, forced), roots), None)
    return Witness("set", short[0].tolist()) if short else None


def _beside_forced(problem: Maximization, forced: Array) -> tuple[Array, Array, Array]:
    """Tails, heads and capacities, where ``forced`` counts the forced arcs into each vertex.

    The other arcs into such a vertex pass through a gate, as wide as the in-degree that is left.
    That bounds the entering arcs by a matroid at each vertex, under which the cut condition still
    suffices (Frank, *Rooted k-connections in digraphs*, 2009).
    """
    gated, first_gate = np.flatnonzero(forced), problem.n + len(problem.roots) + 1
    is_gated = forced[problem.heads] > 0
    is_gated[problem.local(problem.question.forced)] = False
    return (
        np.append(problem.tails, first_gate + gated),
        np.append(problem.heads + is_gated * first_gate, gated),
        np.append(np.ones(problem.m, int), (problem.degree_bound - forced)[gated]),
    )
