"""Symmetry changes no answer, needs no trust, and gives the orbits that brute force gives."""

import itertools
import os
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from support import random_instance, subsets

import bbranching as bb
from bbranching.polytope import System
from bbranching.polytope.sweeps.digraphs import arcs_of, simple_digraphs
from bbranching.polytope.systems import symmetry

pytest.importorskip("igraph")
pytest.importorskip("PyNormaliz")

TIMES = int(os.environ.get("BBRANCHING_CASES", "1"))


def complete(n, b=1, **options):
    return bb.Polytope(bb.read(f"complete:{n}", b=b), **options)


def answers(system):
    findings = system.integral, system.tdi
    # The witnesses may be other members of their orbits; each has passed the checker.
    return system.vertices, [(finding.holds, finding.rests_on) for finding in findings]


def test_no_answer_changes_on_any_digraph_of_up_to_four_vertices():
    for n, b in itertools.product(range(1, 5), (1, 2)):
        codes = list(simple_digraphs(n))
        if n == 4 and TIMES == 1:
            codes = codes[::5] if b == 1 else []
        for code in codes:
            instance = bb.Instance(arcs_of(n, code), b=b, vertices=range(n))
            on, off = (bb.Polytope(instance, symmetry=choice) for choice in (True, False))
            if on._group.generators:  # Without any, both run the same code on the same input.
                assert (on.facets, on.hull, on.tdi.holds) == (off.facets, off.hull, off.tdi.holds)


def test_no_answer_changes_on_symmetric_systems():
    rng, seen = random.Random(1), Counter()
    for _ in range(40 * TIMES):
        rows = set()
        for _ in range(rng.randint(1, 3)):
            row, bound = (
                rng.choices([-1, -1, 0, 0, 1, 1, 2], k=3),
                rng.choice([-1, 0, 1, 2, 3]),
            )
            rows |= {((*row[at:], *row[:at]), bound) for at in range(3)}
        on, off = (System(*zip(*sorted(rows), strict=True), symmetry=s) for s in (True, False))
        assert on._group.generators and answers(on) == answers(off)
        seen[on.integral.holds, on.tdi.holds] += 1
    assert len(seen) == 3
    huge = System([[-1, 0], [0, -1], [3, 1], [1, 3]], [0, 0, 10**30, 10**30], symmetry=True)
    third, quarter = Fraction(10**30, 3), 10**30 // 4
    assert set(huge.vertices) == {(0, 0), (third, 0), (0, third), (quarter, quarter)}


def test_the_controls_still_say_no():
    assert not System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0], symmetry=True).tdi
    square = System([[2, 0], [0, 2], [-1, 0], [0, -1]], [2, 2, 0, 0], symmetry=True)
    assert square.orbits.order == 2 and square.integral and not square.tdi
    signs = -np.eye(6, dtype=int)
    triangle = System(
        [*(1 - np.eye(3, dtype=int)), *signs[:3, :3]], [1] * 3 + [0] * 3, symmetry=True
    )
    assert triangle.orbits.order == 6 and not (triangle.integral or triangle.tdi or triangle.idp)
    edges, sets = list(itertools.combinations(range(4), 2)), list(subsets(range(4), 2))
    rows = [[set(edge) <= set(inside) for edge in edges] for inside in sets]
    rows += [[index in (first, 5 - first) for index in range(6)] for first in range(3)]
    bounds = [len(inside) - 1 for inside in sets] + [1] * 3 + [0] * 6
    schrijver = System([*rows, *signs], bounds, symmetry=True)
    assert (schrijver.count, schrijver.orbits.order) == (23, 24)
    assert schrijver.tdi and not schrijver.idp
    on, off = (complete(4, symmetry=s).system().without("set {0, 1, 2, 3}") for s in (True, False))
    assert not on.tdi and answers(on) == answers(off)


def test_five_vertices_take_twenty_cones():
    polytope = complete(5)
    assert polytope.hull and "1296 vertices in 20 orbits" in polytope.tdi.reason
    # Up to isomorphism, a rooted forest on five vertices is one of the 20 rooted trees on six.
    assert len(polytope.orbits.vertices) == 20 and polytope.orbits.order == 120


def test_the_limits_count_the_work_that_symmetry_leaves():
    with pytest.raises(bb.Undecided, match="left after symmetry"):
        _ = complete(5, 2, symmetry=False).tdi
    with pytest.raises(bb.Undecided, match="left after symmetry"):
        _ = complete(7).tdi
    orbits = complete(7, 2).orbits
    assert orbits.vertices is None
    assert [size for _, size in orbits.facets] == [42, 42, 7, 35, 35, 21, 7, 1]


def arc_permutations(instance, degrees):
    ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))
    touched = sorted({end for pair in ends for end in pair})
    table = sorted([part[v] for v in touched] for part in degrees)
    for order in itertools.permutations(touched):
        image = dict(zip(touched, order, strict=True))
        if all(instance.b[v] == instance.b[image[v]] for v in touched) and table == sorted(
            [part[v] for v in order] for part in degrees
        ):
            fits = [[a for a, e in enumerate(ends) if e == (image[u], image[v])] for u, v in ends]
            yield from (p for p in itertools.product(*fits) if len(set(p)) == len(p))


def test_orbits_agree_with_brute_force():
    rng = random.Random(2)
    for index in range(90 * TIMES):
        instance = random_instance(rng, 4, 3, 2)
        ends = [instance.arc(arc)[:2] for arc in range(instance.m)]
        mirrored = [(instance.n - 1 - u, instance.n - 1 - v) for u, v in ends]
        instance = bb.Instance(
            ends + mirrored, b=rng.choice([1, 2, instance.b]), vertices=range(instance.n)
        )
        degrees = [rng.choices([0, 1], k=instance.n)] * (index % 3)
        degrees[1:] = [part[::-1] for part in degrees[1:]]
        polytope = bb.Polytope(instance, degrees=degrees or None)
        if polytope.empty or len(set(ends + mirrored)) < 2:
            continue
        group, points = list(arc_permutations(instance, degrees)), list(polytope.vertices)

        def kind(face, group=group):
            return min(tuple(sorted(tuple(x[a] for a in p) for x in face)) for p in group)

        def face(row, points=points):
            return [point for point in points if not row.slack(point)]

        orbits = polytope.orbits
        assert orbits.order == len(group) and set(orbits.generators) <= set(group)
        assert {kind([x]): size for x, size in orbits.vertices} == Counter(
            kind([x]) for x in points
        )
        expected = Counter(kind(face(row)) for row in polytope.facets)
        assert {kind(face(row)): size for row, size in orbits.facets} == expected


def test_matroids_break_symmetry():
    arcs = [(tail, "v") for tail in "abc"]
    orders = [bb.Polytope(bb.Instance(arcs, b=2, groups=g)).orbits.order for g in (None, "xxy")]
    assert orders == [6, 2]


def test_a_false_generator_is_caught(monkeypatch):
    def swap(colours, edges):
        return [[1, 0, *range(2, len(colours))]], 2

    monkeypatch.setattr(symmetry, "_by_bliss", swap)
    with pytest.raises(bb.Fault, match="no automorphism"):
        _ = complete(3, symmetry=True).tdi
    lie = symmetry.Group([(1, 0)], 2)
    monkeypatch.setattr(symmetry.ColouredGraph, "automorphisms", lambda graph: lie)
    with pytest.raises(bb.Fault, match="does not preserve the rows"):
        _ = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0], symmetry=True).tdi


def test_without_igraph(monkeypatch):
    monkeypatch.setattr(symmetry, "is_installed", lambda: False)
    assert (
        "the 432 b-branchings"
        in bb.Polytope(
            bb.Instance([(v, v + 1) for v in range(4)] + [(u, v) for u in "ab" for v in "xyz"])
        ).hull.reason
    )
    with pytest.raises(bb.InputError, match=r"\[symmetry\]"):
        _ = complete(3).orbits
    with pytest.raises(bb.Undecided, match=r"\[symmetry\]"):
        _ = complete(5, 2).tdi
