"""Questions, points and duals straight from the definitions, for the tests of users' answers."""

import os
import random
from fractions import Fraction

from support import all_b_branchings, in_degrees, random_instance, subsets, weight

CASES_FACTOR = int(os.environ.get("BBRANCHING_CASES", "1"))


def random_question(rng):
    """An instance, the keywords of a question, its exact in-degrees or None, and its solutions."""
    while True:
        instance, question, degrees = random_instance(rng, arcs=7, max_b=2), {}, None
        solutions = all_b_branchings(instance)
        question["minimize"] = rng.random() < 0.4
        if rng.random() < 0.35:
            degrees = question["degrees"] = in_degrees(instance, rng.choice(solutions))
            solutions = [arcs for arcs in solutions if in_degrees(instance, arcs) == degrees]
        if rng.random() < 0.3:
            model = rng.choice(solutions)
            forced = question["forced"] = [arc for arc in model if rng.random() < 0.4]
            others = set(range(instance.m)) - set(model)
            forbidden = question["forbidden"] = [arc for arc in others if rng.random() < 0.3]
            solutions = [s for s in solutions if {*forced} <= {*s} and {*s}.isdisjoint(forbidden)]
        question["spanning"] = degrees is None and rng.random() < 0.25
        if instance.m:
            return instance, question, degrees, solutions


def optima(instance, question, solutions):
    def merit(arcs):
        size = len(arcs) if question.get("spanning") else 0
        return size, weight(instance, arcs) * (-1 if question.get("minimize") else 1)

    best = max(map(merit, solutions))
    return [arcs for arcs in solutions if merit(arcs) == best]


def mixed(instance, rng: random.Random, solutions):
    """A random convex combination."""
    parts = [(rng.choice(solutions), rng.randint(1, 4)) for _ in range(rng.randint(1, 3))]
    total = sum(times for _, times in parts)
    uses = (sum(times for arcs, times in parts if arc in arcs) for arc in range(instance.m))
    return [Fraction(use, total) for use in uses]


def excesses(instance, x, forced=(), forbidden=(), rows=None, is_packing=False):
    """By how much the point violates each constraint that it does, found by listing them all."""
    b, found = instance.b.tolist(), {}
    ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))
    for arc, value in enumerate(x):
        found["arc", (arc,)] = max((arc in forced) - value, value - (arc not in forbidden))
    for vertex in range(instance.n):
        load = sum(value for value, (_, head) in zip(x, ends, strict=True) if head == vertex)
        exact = abs(load - sum(row[vertex] for row in rows)) if rows else None
        found["vertex", (vertex,)] = load - b[vertex] if exact is None else exact
    for inside in subsets(range(instance.n), 1):
        into = [(v, u in inside) for v, (u, head) in zip(x, ends, strict=True) if head in inside]
        if is_packing:
            g = sum(all(row[vertex] == b[vertex] for vertex in inside) for row in rows)
            found["cut", inside] = g - sum(value for value, is_in in into if not is_in)
        else:
            limit = sum(b[vertex] for vertex in inside) - 1
            found["set", inside] = sum(value for value, is_in in into if is_in) - limit
    return {key: amount for key, amount in found.items() if amount > 0}
