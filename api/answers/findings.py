"""Where an answer goes wrong: violated constraints of either LP, and the pairs that make a gap."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from bbranching.answers.multipliers import Block, Multipliers
from bbranching.answers.words import Finding, approximate, finding, left_side, row_side
from bbranching.combinatorial.separation.violations import most_listed, violations
from bbranching.instances import Instance
from bbranching.instances.question import Question
from bbranching.instances.support.exact import number_text, ratio, simplest
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Array, Rationals, exact_sum
from bbranching.lp_models.families.family import Live, Point
from bbranching.lp_models.problem import Problem

_LIMITS = {"vertex": " = b(v)", "set": " = b(X) - 1", "cut": " = g(X)", "flat": " = their rank"}


def primal_violations(problem: Problem, point: Rationals) -> list[Finding]:
    """The constraints that a point violates, the worst first. Integrality is not among them."""
    reduced = problem.reduced
    found = polytope_violations(reduced.instance, reduced.question, point)
    support = np.flatnonzero(point.numerators) if problem.rows else np.zeros(0, dtype=int)
    x = dict(zip(support.tolist(), point.take(support), strict=True))
    for position in problem.violated_rows(x):
        row = problem.rows[position]
        load = sum(entry * x[arc] for arc, entry in row.terms.items() if arc in x)
        sign, amount = (">", load - row.right) if load > row.right else ("<", row.right - load)
        text = f"{row_side(row)} {approximate(load)} {sign} {approximate(row.right)}"
        found.append(Finding("row", [row.name], (position,), simplest(amount), text))
    if not found:
        found += itertools.islice(_generated(reduced, point), most_listed(problem.instance))
    return sorted(found, key=lambda one: -one.amount)[: most_listed(problem.instance)]


def _generated(problem: Problem, point: Rationals) -> Iterator[Finding]:
    """The violated rows of the families that do not list theirs."""
    for family in (family for family in problem.families if family.kinds):
        x = np.append(point.numerators, np.zeros(len(family.columns(problem)), dtype=np.int64))
        support = np.flatnonzero(x)
        own = family.values(problem, dict(zip(support.tolist(), point.take(support), strict=True)))
        x[list(own)] = [int(value * point.scale) for value in own.values()]
        live = Live(problem, np.ones(len(x), dtype=bool))
        keys = [*family.first_keys(problem), *family.separate(problem, Point(x, point.scale))]
        for key in dict.fromkeys(keys):
            if (row := family.inequality(problem, key, live)) is None:
                continue
            load = exact_sum(x[row.columns].astype(object) * row.coefficients)
            excess = (ratio(load, point.scale) - row.right) * row.unit
            if excess > 0 or (excess and row.is_equation):
                stated = family.row(problem, key)
                text = f"the constraint {printable(stated.note or stated.name)} fails"
                yield Finding("row", [stated.name], (), simplest(max(excess, -excess)), text)


def polytope_violations(instance: Instance, question: Question, point: Rationals) -> list[Finding]:
    """Those of LP (1) to (3), or of the packing LP."""
    found = []
    for sides in violations(instance, question, point):
        kind, members, load, limit = sides
        right = f" {'>' if load > limit else '<'} {limit}{_LIMITS.get(kind, '')}"
        if kind == "vertex" and question.degrees is not None:
            right = f", not {limit}"
        elif kind == "arc" and (load > limit) != limit:
            right += ", and it is forced" if limit else ", and it is forbidden"
        text = f"{left_side(instance, kind, members)} {approximate(load)}{right}"
        found.append(finding(instance, kind, members, sides.amount, text))
    return found


def dual_violations(dual: Multipliers) -> list[Finding]:
    """The variables of the wrong sign and the arcs that are not covered, the worst first."""
    instance, q, found = dual.problem.instance, dual.blocks[-1], []
    for block in dual.blocks:
        for at, members in _largest(dual, block, block.values * dual.wrong_signs(block)):
            value = ratio(block.values[at], dual.scale)
            text = f"{dual.name(block.kind, members)} is {approximate(value)} < 0"
            found.append(dual.finding(block.kind, members, -value, text))
    short = np.maximum(dual.lacking - q.values, 0) * dual.is_usable
    for arc, members in _largest(dual, q, short):
        text = f"on {instance.arc_name(arc)} {_dual_sides(dual, arc)}"
        found.append(finding(instance, "arc", members, ratio(short[arc], dual.scale), text))
    return _worst_first(dual, found)


def failing_pairs(dual: Multipliers, point: Rationals) -> list[Finding]:
    """Each product of a variable and a slack that is not 0, the largest first.

    They add up to the gap, and only an infeasible side can make one negative.
    """
    instance, scale, found = dual.problem.instance, dual.scale * point.scale, []
    for block in dual.blocks:
        limits, loads = dual.limits(block), dual.loads(block, point.numerators)
        products = dual.sign(block) * block.values * (limits * point.scale - loads)
        for at, members in _largest(dual, block, products):
            name = dual.name(block.kind, members)
            value, load = ratio(block.values[at], dual.scale), ratio(loads[at], point.scale)
            if block.kind == "row":
                left = "its left side is"
            else:
                left = (
                    "its x is" if block.kind == "arc" else left_side(instance, block.kind, members)
                )
            text = f"{name} is {approximate(value)}, but {left} {approximate(load)}"
            text += f", not {number_text(limits[at])}"
            found.append(dual.finding(block.kind, members, ratio(products[at], scale), text))
    q = dual.blocks[-1]
    products = point.numerators.astype(object) * (q.values - dual.lacking)
    for arc, members in _largest(dual, q, products):
        use = f"{left_side(instance, 'arc', members)} {approximate(point[arc])}"
        text = f"{use}, but {_dual_sides(dual, arc)}"
        found.append(finding(instance, "arc", members, ratio(products[arc], scale), text))
    return _worst_first(dual, found)


def _dual_sides(dual: Multipliers, arc: int) -> str:
    """An arc's dual constraint, with the signs of the certificate."""
    question, weight = dual.problem.question, dual.problem.instance.weights[arc]
    sign = -1 if dual.is_cut else 1
    is_negated = question.minimize != dual.is_cut
    right = (-weight if is_negated else weight) + dual.shift
    left = right + sign * ratio(dual.blocks[-1].values[arc] - dual.lacking[arc], dual.scale)
    name = "-w(a)" if is_negated else "w(a)"
    if dual.shift:
        name += " + the shift"
    sides = f"{approximate(left)} {'>' if left > right else '<'} {approximate(right)}"
    return f"the dual variables total {sides} = {name}"


def _largest(
    dual: Multipliers, block: Block, amounts: Array
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The positions and members of the block's variables whose amounts are the largest."""
    most, nonzero = most_listed(dual.problem.instance), np.flatnonzero(amounts).tolist()
    chosen = sorted(heapq.nlargest(most, nonzero, key=lambda at: abs(amounts[at])))
    return zip(chosen, block.members(chosen), strict=True) if chosen else iter(())


def _worst_first(dual: Multipliers, found: list[Finding]) -> list[Finding]:
    found.sort(key=lambda one: (-max(one.amount, -one.amount), -one.amount))
    return found[: most_listed(dual.problem.instance)]
