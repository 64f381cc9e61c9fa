"""Small random questions, each with all its solutions from the definitions."""

import os
import random

from support import all_b_branchings, in_degrees, weight

import bbranching as bb

CASES = int(os.environ.get("BBRANCHING_CASES", "1"))


def _instance(rng):
    n = rng.randint(1, 5)
    ends = [(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.8]
    ends += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 10 - len(ends)))]
    rng.shuffle(ends)
    draw = rng.choice(
        [
            lambda: 1,
            lambda: rng.randint(0, 2),
            lambda: rng.randint(-3, 6),
            lambda: rng.randint(1, 50),
            lambda: f"{rng.randint(-9, 20)}/{rng.choice([2, 3, 10])}",
            lambda: rng.choice([0.1, 0.2, 0.3, -0.7, 1e9]),
            lambda: rng.randint(-1, 3) * 10**30 + rng.randint(0, 2),
        ]
    )
    top = rng.choice([1, 1, 2, 2, 3])
    b = [rng.randint(1, top) for _ in range(n)]
    return bb.Instance([(*pair, draw()) for pair in ends], b=b, vertices=range(n))


def _restricted(rng, instance):
    """The instance with groups or matroids, and a test of the arcs into one vertex."""
    if rng.random() < 0.5:
        groups = [rng.choice("xxyz") for _ in range(instance.m)]
        return instance.replace(groups=groups), lambda a: len({groups[i] for i in a}) == len(a)
    bits = [rng.randrange(8) for _ in range(instance.m)]
    matroids = {
        vertex: bb.LinearMatroid({a: [bits[a] >> i & 1 for i in range(3)] for a in arcs}, field=2)
        for vertex, arcs in enumerate(instance.entering())
    }

    def is_independent(arcs):
        span = {0}
        for arc in arcs:
            span |= {vector ^ bits[arc] for vector in span}
        return len(span) == 2 ** len(arcs)

    return instance.replace(matroids=matroids), is_independent


def _reached(instance, roots, arcs):
    reached = set(roots)
    for _ in range(instance.n):
        reached |= {int(instance.heads[a]) for a in arcs if instance.tails[a] in reached}
    return reached


def random_question(rng):
    """An instance, the keywords of a question, and its solutions as tuples of arcs."""
    instance, is_independent = _instance(rng), lambda arcs: True
    if rng.random() < 0.3:
        instance, is_independent = _restricted(rng, instance)
    entering, b, every = instance.entering(), instance.b.tolist(), range(instance.m)
    solutions = [
        arcs
        for arcs in all_b_branchings(instance)
        if all(is_independent([arc for arc in arcs if arc in own]) for own in entering)
    ]
    named = rng.sample(every, min(instance.m, rng.choice([0, 0, 1, 2, 3])))
    cut = rng.randint(0, len(named))
    forced, forbidden = named[:cut], named[cut:]
    keywords = {"minimize": rng.random() < 0.5, "forced": forced, "forbidden": forbidden}
    kind, degrees = rng.choice(["free", "spanning", "degrees", "root", "root"]), None
    if kind == "degrees":
        keywords["degrees"] = degrees = in_degrees(instance, rng.choice(solutions))
    elif kind == "root":
        keywords |= {"root": 0, "single_child": rng.random() < 0.4}
        degrees = [0, *b[1:]]
        allowed = [arc for arc in every if arc not in forbidden and is_independent([arc])]
        reached = _reached(instance, [0], allowed)
        if rng.random() < 0.6 and all(instance.tails[arc] in reached for arc in forced):
            keywords["reachable"] = True
            degrees = [degree * (v in reached) for v, degree in enumerate(degrees)]
            forbidden = forbidden + [arc for arc in every if instance.tails[arc] not in reached]
    solutions = [
        arcs
        for arcs in solutions
        if set(forced) <= set(arcs)
        and set(forbidden).isdisjoint(arcs)
        and degrees in (None, in_degrees(instance, arcs))
        and (not keywords.get("single_child") or sum(instance.tails[a] == 0 for a in arcs) == 1)
    ]
    if kind == "spanning":
        keywords["spanning"], most = True, max(map(len, solutions), default=0)
        solutions = [arcs for arcs in solutions if len(arcs) == most]
    solutions.sort(key=lambda arcs: weight(instance, arcs), reverse=not keywords["minimize"])
    return instance, keywords, solutions


def random_questions(seed, count, feasible=True):
    rng, found = random.Random(seed), 0
    while found < count * CASES:
        instance, keywords, solutions = random_question(rng)
        if solutions or not feasible:
            found += 1
            yield rng, instance, keywords, solutions
