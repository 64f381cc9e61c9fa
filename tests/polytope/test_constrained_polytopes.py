"""The polytope of a problem with any mix of constraints, against enumeration."""

import itertools
import os
import random
from collections import Counter

import numpy as np
import pytest
from support import all_b_branchings, in_degrees

import bbranching as bb
from bbranching.polytope.proofs.documents import difference

TIMES = int(os.environ.get("BBRANCHING_CASES", "1"))


def random_problem(rng):
    """An instance, keywords, and the solutions by the definition."""
    ends = [*rng.sample(list(itertools.permutations("rab", 2)), 5), ("r", rng.choice("ab"))]
    costs = rng.choices([1, 1.5, 2], k=6)
    groups = rng.choices([0, 1, None], k=6) if rng.random() < 0.2 else None
    instance = bb.Instance(
        ends, b=rng.choice([1, 1, 2]), vertices="rab", groups=groups, columns={"cost": costs}
    )
    solutions, keywords = [frozenset(arcs) for arcs in all_b_branchings(instance)], {}

    for pair in itertools.combinations(range(6) if groups else (), 2):
        ((_, group), *others) = {(ends[arc][1], groups[arc]) for arc in pair}
        if group is not None and not others:
            solutions = [arcs for arcs in solutions if not arcs.issuperset(pair)]

    def leaving(arcs, vertex):
        return sum(ends[arc][0] == vertex for arc in arcs)

    options = [
        ({"forced": [0]}, lambda arcs: 0 in arcs),
        ({"forbidden": [1]}, lambda arcs: 1 not in arcs),
        ({"at_most": {"cost": 4.5}}, lambda arcs: sum(costs[arc] for arc in arcs) <= 4.5),
        ({"out_degree": 2}, lambda arcs: all(leaving(arcs, v) <= 2 for v in "rab")),
        ({"add": ["x2 + x3 = 1"]}, lambda arcs: len(arcs & {2, 3}) == 1),
    ]
    if rng.random() < 0.5:
        k = 1 if groups or instance.b[0] > 1 else rng.randint(1, 2)
        keywords["k"] = None if groups else k
        keywords["root"], wanted = "r", [0, *instance.b[1:]]
        parts = [arcs for arcs in solutions if list(in_degrees(instance, arcs)) == wanted]
        unions = {frozenset().union(*chosen) for chosen in itertools.combinations(parts, k)}
        solutions = [arcs for arcs in unions if len(arcs) == k * sum(wanted)]
        options.append(({"single_child": True}, lambda arcs: leaving(arcs, "r") == k))
    for more, holds in rng.sample(options, rng.randint(1, 2)):
        keywords, solutions = keywords | more, list(filter(holds, solutions))
    if rng.random() < 0.2:
        most = max(map(len, solutions), default=0)
        keywords["spanning"], solutions = True, [arcs for arcs in solutions if len(arcs) == most]
    return instance, keywords, sorted(tuple(int(a in arcs) for a in range(6)) for arcs in solutions)


def dimension_of(points):
    return np.linalg.matrix_rank([(*point, 1) for point in points]) - 1 if points else -1


def test_any_mix_agrees_with_enumeration():
    rng, seen = random.Random(1), Counter()
    for _ in range(20 * TIMES):
        instance, keywords, points = random_problem(rng)
        polytope = bb.Polytope(bb.Problem(instance, **keywords))
        assert sorted(polytope.vertices) == sorted(bb.Polytope(instance, **keywords).vertices)
        assert sorted(polytope.vertices) == points, keywords
        assert (polytope.count, polytope.dimension) == (len(points), dimension_of(points))
        assert bool(polytope.empty) == (not points)
        names = ["count", "dimension", "facets", "hull", "tdi", "idp"]
        document = polytope.certificate(*names, *(["redundant"] if points else []))
        assert bb.verify(document) and difference(document, polytope) is None
        assert polytope.hull.holds == (sorted(polytope.system().vertices) == points)
        seen[bool(points), polytope.hull.holds] += 1
        for row in [*polytope.facets[-2:], *rng.sample(polytope.system().rows, 2)]:
            answer, face = polytope.valid(row), [x for x in points if not row.slack(x)]
            assert answer and answer.dimension == dimension_of(face)
            assert answer.is_facet or row not in polytope.facets
            assert not face or not polytope.valid(row.coefficients, row.bound - 1)
        point = tuple(rng.choices([0, 1], k=6))
        assert bool(polytope.contains(point)) == (point in points)
    assert {(True, True), (True, False), (False, True)} <= seen.keys()


def test_the_published_hulls():
    paths = bb.Polytope(bb.read("complete:3"), out_degree=1)
    assert (paths.count, len(paths.facets), paths.hull.holds) == (13, 22, False)
    assert "22 facets" in bb.verify(paths.certificate("facets")).statement
    assert paths.contains(["0.5001", "0.5", 0, 0, 0, 0], tolerance="0.001")
    outside = paths.contains(["0.5001", "0.5", 0, 0, 0, 0])
    assert not outside and "lies outside that hull" in bb.verify(outside.certificate).statement
    # The asymmetric travelling salesman polytope on n cities has dimension n² - 3n + 1.
    tours = bb.Polytope(bb.read("complete:4"), tour=True)
    assert (tours.count, tours.dimension, len(tours.facets), tours.diameter) == (6, 5, 6, 1)
    assert tours.adjacent(*list(tours.vertices)[:2])


def test_unreached_vertices_and_fractional_arcs():
    instance = bb.Instance([("r", "a"), ("z", "a"), ("r", "a")])
    assert sorted(bb.Polytope(instance, root="r", reachable=True).vertices) == [
        (0, 0, 1),
        (1, 0, 0),
    ]
    with pytest.raises(bb.InputError, match=r"system\(\)"):
        bb.Polytope(instance, out_degree=1, relaxed=True)
    with pytest.raises(TypeError, match=r"Polytope\(\)"):
        bb.Polytope(instance, roote="r")


def test_optional_vertices_with_and_without_a_root():
    instance = bb.read("complete:3")
    ends = [instance.arc(arc)[:2] for arc in range(6)]

    def is_tree(arcs, roots):
        used = {end for arc in arcs for end in ends[arc]} or {"1"}
        sources = used - {ends[arc][1] for arc in arcs}
        return "1" in used and len(sources) == 1 and sources <= roots

    for keywords, roots in (({"root": "0"}, {"0"}), ({}, {"0", "1", "2"})):
        polytope = bb.Polytope(instance, terminals=["1"], **keywords)
        trees = [arcs for arcs in all_b_branchings(instance) if is_tree(arcs, roots)]
        points = sorted(tuple(int(arc in arcs) for arc in range(6)) for arcs in trees)
        assert sorted(polytope.vertices) == points
        assert bb.verify(polytope.certificate("count", "facets", "hull"))


def test_with_no_root_the_relaxation_is_a_projection_and_not_the_solutions_hull():
    # Any two of three terminals share a vertex that reaches both, and nothing else does.
    ends = [("r", u) for u in "uvw"] + list(zip("uuvvww", "abbcca", strict=True))
    instance = bb.Instance(ends)
    polytope = bb.Polytope(instance, terminals=list("abc"))
    half = ["1/2"] * 9
    assert polytope.system().contains(half) and not polytope.contains(half)
    assert not polytope.hull and not polytope.integral and not polytope.tdi
    assert sorted(polytope.system().integer_hull().vertices) == sorted(polytope.vertices)
    assert bb.verify(polytope.certificate("integral"), against=polytope.problem)
