"""Whether the zeros of a matrix, which were read as "no arc", would change an answer as arcs.

An arc of weight 0 adds nothing unless the number of arcs is prescribed or maximised. If it is, the
optimal dual often shows that no such arc has a reduced cost of the improving sign. Only if that
fails is the question asked again, with the zeros as arcs. Rankings, ranges and side constraints
have no such dual, so they are always asked again. The outcome is a warning, never a claim.
"""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from bbranching.instances import Infeasible, Instance, Undecided
from bbranching.instances.errors import warn
from bbranching.instances.omitted import Zeros, omitted_from
from bbranching.instances.question import reusable
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals, integer_array
from bbranching.instances.support.time_limit import limited_to
from bbranching.results import Packing, Solution

Call = TypeVar("Call", bound=Callable[..., Any])

NO_TIME = "they might change the answer, which there was no time to find out"

_FIXING_THE_SIZE = ("root", "roots", "degrees")
_OF_THE_METHOD = ("method", "subsets", "trace", "time_limit")


class _Outcome(NamedTuple):
    arcs: int
    value: Number


def warns_of_zeros(call: Call) -> Call:
    """Make ``solve`` or ``pack`` warn where the zeros of a matrix would change its answer."""

    @functools.wraps(call)
    def careful(instance: Instance, **keywords: Any) -> Any:
        zeros = _relevant_zeros(instance, keywords)
        if zeros is None:
            return call(instance, **keywords)
        keywords = reusable(keywords)
        with limited_to(keywords.get("time_limit")):
            try:
                result = call(instance, **keywords)
            except Infeasible:
                _compare(call, instance, zeros, keywords, None)
                raise
            _compare(call, instance, zeros, keywords, result)
        return result

    return cast(Call, careful)


def warn_of_zeros(solve: Callable[..., Any], instance: Instance, **question: Any) -> None:
    """The same warning for a call that is not ``solve`` itself, but takes its keywords."""
    if _relevant_zeros(instance, question):
        with suppress(Infeasible):
            solve(instance, **question)


def with_zeros(instance: Instance) -> Instance | None:
    """The instance with those zeros as arcs, after its own; None if there are none."""
    zeros = omitted_from(instance).zeros
    if zeros is None or not len((ends := _usable(instance, zeros))[0]):
        return None
    return _with_arcs(instance, *ends)


def solution_with_zeros(
    solve: Callable[..., Solution], instance: Instance, question: dict[str, Any]
) -> Solution | None:
    """None if there are no such zeros, or if ``solve`` itself warns that they leave none."""
    if (fuller := with_zeros(instance)) is not None:
        with suppress(Infeasible):
            return solve(fuller, **_by_index(instance, question))
    return None


def warn_of_change(instance: Instance, change: str) -> None:
    """``change`` is what the zeros would do as arcs."""
    zeros = omitted_from(instance).zeros
    assert zeros is not None
    has_loops = np.equal(*zeros.ends()).any() and instance.b.max() > 1
    warn(
        f"the zeros of the matrix are taken as no arcs; as arcs of weight 0, {change}; "
        + zeros.cure
        + " (a zero on the diagonal would be a loop, so leave that blank)" * bool(has_loops)
    )


def _usable(instance: Instance, zeros: Zeros) -> tuple[Array, Array]:
    """A zero on the diagonal is plainly no arc, and a matroid knows only the arcs that exist."""
    tails, heads = zeros.ends()
    usable = (tails != heads) & ~np.isin(heads, list(instance.matroids))
    return tails[usable], heads[usable]


def _by_index(instance: Instance, question: dict[str, Any]) -> dict[str, Any]:
    names = {"forced", "forbidden"}.intersection(question)
    return question | {name: instance.arc_indices(question[name], name).tolist() for name in names}


def _relevant_zeros(instance: Instance, keywords: dict[str, Any]) -> Zeros | None:
    is_fixed = any(keywords.get(name) is not None for name in _FIXING_THE_SIZE)
    return omitted_from(instance).zeros if is_fixed or keywords.get("spanning") else None


def _compare(
    call: Callable[..., Any],
    instance: Instance,
    zeros: Zeros,
    keywords: dict[str, Any],
    result: Solution | Packing | None,
) -> None:
    tails, heads = _usable(instance, zeros)
    if not len(tails):
        return
    question = {name: value for name, value in keywords.items() if name not in _OF_THE_METHOD}
    try:
        change = _change(call, instance, tails, heads, _by_index(instance, question), result)
    except Undecided:
        change = NO_TIME
    if change:
        warn_of_change(instance, change)


def _change(
    call: Callable[..., Any],
    instance: Instance,
    tails: Array,
    heads: Array,
    question: dict[str, Any],
    result: Solution | Packing | None,
) -> str | None:
    """In words, what these further arcs do to the result, which is None if there is no solution."""
    fuller = functools.cache(lambda: _with_arcs(instance, tails, heads))
    is_packing = call.__name__ == "pack"
    seeks_most = is_packing and question.get("k") is None and question.get("degrees") is None
    unweighted = {"minimize": False, "maximize": False} if is_packing else {}
    if seeks_most:
        k = result.k if isinstance(result, Packing) else 0
        if _outcome(call, fuller(), question | unweighted | {"k": k + 1}):
            return f"they would allow {counted(k + 1, 'part')} or more"
        question = question | {"k": k}
    if result is None:
        is_feasible = not seeks_most and _outcome(call, fuller(), question | unweighted)
        return "they would allow a solution" if is_feasible else None
    if result._optimum is None:  # Weights do not count.
        return None
    if not question.get("reachable") and _stays_dual_feasible(result, tails, heads, question):
        return None
    other = _outcome(call, fuller(), question)
    if other is None:
        return "they would leave no solution"
    if other.value != result.value:
        return f"they would make the optimum {number_text(other.value)}"
    if other.arcs != len(result.arcs):
        return f"they would give a solution of {counted(other.arcs, 'arc')}"
    return None


def _stays_dual_feasible(
    result: Solution | Packing, tails: Array, heads: Array, question: dict[str, Any]
) -> bool:
    """Whether the optimal dual, with q = 0, covers these arcs of weight 0 too."""
    problem, optimum = result._problem, result._optimum
    if optimum is None or question.get("single_child"):
        return False
    dual, scale = optimum.dual, problem.weights.scale
    if dual.vertex_prices.scale != scale or dual.set_prices.scale != scale:
        return False
    may_enter = problem.degree_bound[heads] > 0
    tails, heads = tails[may_enter], heads[may_enter]
    p, above = dual.vertex_prices.numerators, dual.sets.above(dual.set_prices.numerators)
    around_both = above[dual.sets.common(tails, heads)]
    if problem.has_exact_degrees:  # y(X) counts where the arc enters X, and costs are -w.
        return bool(((p + above[dual.sets.lowest])[heads] <= around_both).all())
    return bool((p[heads] + around_both >= problem.shift).all())


def _with_arcs(instance: Instance, tails: Array, heads: Array) -> Instance:
    """The new arcs come last, so that the others keep their indices."""
    weights, count = instance.weights, len(tails)
    numerators = np.concatenate([weights.numerators, np.zeros(count, np.int64)])
    groups = None
    if instance.groups is not None:
        groups = [None if x < 0 else x for x in instance.groups.tolist()] + [None] * count
    return Instance.from_arrays(
        np.concatenate([instance.tails, tails]),
        np.concatenate([instance.heads, heads]),
        Rationals(integer_array(numerators), weights.scale),
        instance.b,
        labels=instance.labels,
        groups=groups,
        matroids={instance.labels[v]: matroid for v, matroid in instance.matroids.items()},
    )


def _outcome(
    call: Callable[..., Any], instance: Instance, question: dict[str, Any]
) -> _Outcome | None:
    try:
        result = call(instance, **question)
    except Infeasible:
        return None
    return _Outcome(len(result.arcs), result.value)
