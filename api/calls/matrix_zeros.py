"""Whether the zeros of a matrix, which were read as "no arc", would change an answer as arcs.

An arc of weight 0 adds nothing unless arcs are counted: by in-degrees, by spanning or by a side
constraint. If they are, the optimal dual often shows that no such arc has a reduced cost of the
improving sign. Otherwise the same problem is solved once more, with the zeros as arcs. The outcome
is a warning, never a claim.
"""

from collections.abc import Callable

import numpy as np

from bbranching.instances import Instance, Undecided
from bbranching.instances.errors import warn
from bbranching.instances.omitted import omitted_from
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals, integer_array
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Problem

NO_TIME = "they might change the answer, which there was no time to find out"


def warn_of_zeros(problem: Problem, ours: Outcome, engine: Callable[[Problem], Outcome]) -> None:
    """``ours`` is what the engine made of the problem."""
    ends = _zeros(problem)
    has_same_parts = ours.problem is problem
    if ends is None or (has_same_parts and _stays_dual_feasible(ours, *ends)):
        return
    try:
        is_open = ours.status == "stopped"
        change = NO_TIME if is_open else _change(ours, engine(_with_arcs(problem, *ends)))
    except Undecided:
        change = NO_TIME
    if change:
        warn_of_change(problem.instance, change)


def with_zeros(problem: Problem) -> Problem | None:
    """The problem with those zeros as arcs, after its own; None if none could matter."""
    ends = _zeros(problem)
    return None if ends is None else _with_arcs(problem, *ends)


def warn_of_change(instance: Instance, change: str) -> None:
    """``change`` is what the zeros would do as arcs."""
    zeros = omitted_from(instance).zeros
    assert zeros is not None
    advice = zeros.advice
    if np.equal(*zeros.ends()).any() and instance.b.max() > 1:
        advice += " (a zero on the diagonal would be a loop, so leave that blank)"
    warn(f"the zeros of the matrix are taken as no arcs; as arcs of weight 0, {change}; {advice}")


def _zeros(problem: Problem) -> tuple[Array, Array] | None:
    """A zero on the diagonal is plainly no arc, and a matroid knows only the arcs that exist."""
    instance, question = problem.instance, problem.question
    zeros = omitted_from(instance).zeros
    if zeros is None or (problem.is_plain and question.degrees is None and not question.spanning):
        return None
    tails, heads = zeros.ends()
    usable = (tails != heads) & ~np.isin(heads, list(instance.matroids))
    return (tails[usable], heads[usable]) if usable.any() else None


def _change(ours: Outcome, other: Outcome) -> str | None:
    """In words, what the further arcs do."""
    if other.status == "stopped":
        return NO_TIME
    if other.value is None:
        return None if ours.value is None else "they would leave no solution"
    if other.problem.k != ours.problem.k:
        return f"they would allow {counted(other.problem.k, 'part')}"
    if ours.value is None:
        return "they would allow a solution"
    if other.status == "optimal" and other.value != ours.value:
        return f"they would make the optimum {number_text(other.value)}"
    is_counted = ours.problem.question.spanning or ours.problem.keywords.get("reachable")
    if is_counted and len(other.arcs) != len(ours.arcs):
        return f"they would give a solution of {counted(len(other.arcs), 'arc')}"
    return None


def _stays_dual_feasible(outcome: Outcome, tails: Array, heads: Array) -> bool:
    """Whether the optimal dual, with q = 0, covers these arcs of weight 0 too."""
    optimum = outcome.optimum
    if optimum is None or not outcome.problem.is_plain or len(outcome.problem.question.unreached):
        return False
    problem, dual = outcome.problem.maximization, optimum.dual
    if {dual.vertex_prices.scale, dual.set_prices.scale} != {problem.weights.scale}:
        return False
    may_enter = problem.degree_bound[heads] > 0
    tails, heads = tails[may_enter], heads[may_enter]
    p, above = dual.vertex_prices.numerators, dual.sets.above(dual.set_prices.numerators)
    around_both = above[dual.sets.common(tails, heads)]
    if problem.has_exact_degrees:  # y(X) counts where the arc enters X, and costs are -w.
        return bool(((p + above[dual.sets.lowest])[heads] <= around_both).all())
    return bool((p[heads] + around_both >= problem.shift).all())


def _with_arcs(problem: Problem, tails: Array, heads: Array) -> Problem:
    """The new arcs come last, so that the others keep their indices."""
    instance, count = problem.instance, len(tails)

    def padded(entries: Rationals) -> Rationals:
        numerators = np.concatenate([entries.numerators, np.zeros(count, np.int64)])
        return Rationals(integer_array(numerators), entries.scale)

    groups = None
    if instance.groups is not None:
        groups = [None if x < 0 else x for x in instance.groups.tolist()] + [None] * count
    limited = [row.name for row in problem.rows if row.key[0] == "column"]
    fuller = Instance.from_arrays(
        np.concatenate([instance.tails, tails]),
        np.concatenate([instance.heads, heads]),
        padded(instance.weights),
        instance.b,
        labels=instance.labels,
        groups=groups,
        matroids={instance.labels[v]: matroid for v, matroid in instance.matroids.items()},
        columns={name: padded(instance.column(name)) for name in limited},
    )
    return problem.replace(fuller)
