"""Directions for undirected edges that make them a solution.

That is the problem itself, with exactly one arc of each of those edges and no other arc. Where
b = 1 no solution has both arcs of an edge, so it is enough to ask for as many arcs as possible.
"""

import dataclasses

import numpy as np

from bbranching.instances.question import Question
from bbranching.lp_models.families.linear import Linear
from bbranching.lp_models.linear_program import Row
from bbranching.lp_models.optimize import find_solution, optimize
from bbranching.lp_models.problem import Problem


def oriented(problem: Problem, lists: list[list[int]], are_parts: bool) -> list[list[int]] | None:
    """Each list of arcs with such directions; None if there are none.

    Failing that, budgets and added rows are ignored, so that a verdict names the true fault.
    """
    degrees = problem.question.degrees
    if not are_parts or degrees is None or len(degrees) != len(lists):
        families = tuple(family for family in problem.families if not isinstance(family, Linear))
        arcs = [arc for own in lists for arc in own]
        found = _oriented(problem, arcs)
        if found is None and families != problem.families:
            found = _oriented(problem.changed(families=families), arcs)
        return None if found is None or len(lists) > 1 else [found]
    parts = [
        _oriented(Problem.of(problem.instance, Question(degrees=row[np.newaxis])), arcs)
        for row, arcs in zip(degrees, lists, strict=True)
    ]
    return None if None in parts else [arcs for arcs in parts if arcs is not None]


def _oriented(problem: Problem, arcs: list[int]) -> list[int] | None:
    instance, question, edges = problem.instance, problem.question, problem.instance.metadata.edges
    assert edges is not None
    chosen, times = np.unique(edges[arcs], return_counts=True)
    is_too_many = len(set(arcs)) == len(arcs) > problem.k * int(instance.b.sum())
    if is_too_many and set(times) == {2}:
        times //= 2  # A symmetric matrix, or model, has both arcs of each of its edges.
    is_chosen = np.isin(edges, chosen)
    if not is_chosen[question.forced].all() or times.max(initial=0) > problem.k:
        return None
    forbidden = np.union1d(question.forbidden, np.flatnonzero(~is_chosen))
    question = dataclasses.replace(question, forbidden=forbidden)
    if problem.is_plain and problem.k == 1 and (instance.b == 1).all():
        question = dataclasses.replace(question, spanning=question.degrees is None)
        found = optimize(problem.changed(question=question))
    else:
        rows = {e: Row("edge", {}, "=", int(t)) for e, t in zip(chosen, times, strict=True)}
        for arc in np.flatnonzero(is_chosen).tolist():
            rows[edges[arc]].terms[arc] = 1
        families = (*problem.families, Linear(list(rows.values())))
        found = find_solution(problem.changed(question=question, families=families, continuous=()))
    if found.status == "infeasible" or len(found.or_raise().arcs) != times.sum():
        return None
    return list(found.arcs.tolist())
