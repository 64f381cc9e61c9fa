"""Rooted and packing polytopes, against the unions of b-branchings listed by the definition."""

import itertools
import math
import os
import random
from fractions import Fraction

import numpy as np
import pytest
from support import all_b_branchings, in_degrees

import bbranching as bb
from bbranching.polytope import faces
from bbranching.polytope.systems import normaliz

TIMES = int(os.environ.get("BBRANCHING_CASES", "1"))

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


def rooted(n, b=1, **options):
    return bb.Polytope(bb.read(f"complete:{n}", b=b), root="0", **options)


def cases(seed, count):
    """Polytopes with their vertices. Most in-degrees are those of real parts, so few are empty."""
    rng = random.Random(seed)
    for index in range(count * TIMES):
        n, k = rng.randint(2, 4), rng.choice([1, 1, 2, 2, 3])
        arcs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(3, 9))]
        b = [rng.choice([1, 1, 2]) for _ in range(n)]
        groups = rng.choices([0, 1, None], k=len(arcs)) if k == 1 and index % 3 == 0 else None
        instance = bb.Instance(arcs, b=b, vertices=range(n), groups=groups)
        parts = [set(part) for part in all_b_branchings(instance) if is_allowed(instance, part)]
        degrees, used = [], set()
        for _ in range(k):
            free = [part for part in parts if index % 7 == 0 or not part & used]
            used |= (chosen := max(rng.choices(free, k=6), key=len))
            degrees.append(in_degrees(instance, chosen))
        unions = {frozenset()}
        for wanted in degrees:
            fitting = [part for part in parts if in_degrees(instance, part) == wanted]
            unions = {union | part for union in unions for part in fitting if not union & part}
        points = sorted(tuple(int(arc in union) for arc in range(instance.m)) for union in unions)
        yield bb.Polytope(instance, degrees=degrees), points


def is_allowed(instance, part):
    into = ([arc for arc in arcs if arc in part] for arcs in instance.entering())
    return all(instance.entering_rank(arcs) == len(arcs) for arcs in into)


def dimension_of(points):
    return np.linalg.matrix_rank([(1, *point) for point in points]) - 1 if points else -1


def tight_on(row, points):
    return frozenset(point for point in points if not row.slack(point))


def facets_of(polytope, points):
    found = {tight_on(row, points) for row in polytope.system().rows}
    return {face for face in found if face and dimension_of(face) == dimension_of(points) - 1}


@pytest.mark.parametrize(
    ("n", "b", "k", "expected"),
    [
        (4, 1, 1, (16, 6, 13)),
        (4, 2, 1, (26, 6, 10)),
        (4, 1, 2, (20, 6, 10)),
        (5, 1, 3, (189, 12, 17)),
    ],
)
def test_complete_digraphs_from_one_root(n, b, k, expected):
    polytope = rooted(n, b, k=k)
    assert (polytope.count, polytope.dimension, len(polytope.facets)) == expected
    assert not normaliz.is_installed() or (polytope.hull and polytope.tdi and polytope.idp)


def test_counts_beyond_listing():
    assert rooted(40).count == 40**38  # Cayley's formula.
    assert rooted(6, k=5).count == 1 and rooted(6, k=6).count == 0
    # With four parts a vertex lacks one arc, and only the root's five can be too few.
    assert rooted(6, k=4).count == 4**5 + 5 * 4**4
    assert sum(next(rooted(12, k=3).vertices)) == 33


@pytest.mark.parametrize(("listed_up_to", "count"), [(faces._LISTED_UP_TO, 120), (0, 25)])
def test_vertices_facets_and_equations_agree_with_enumeration(monkeypatch, listed_up_to, count):
    monkeypatch.setattr(faces, "_LISTED_UP_TO", listed_up_to)
    for polytope, points in cases(count, count):
        assert sorted(polytope.vertices) == points and bool(polytope.empty) == (not points)
        assert (polytope.count, polytope.dimension) == (len(points), dimension_of(points))
        found = [tight_on(row, points) for row in polytope.facets]
        assert len(set(found)) == len(found) and set(found) == facets_of(polytope, points)
        if not points:
            assert bb.verify(polytope.empty.certificate).claim == "no-packing"
            continue
        normals = [row.coefficients for row in polytope.equations]
        assert len(normals) == np.linalg.matrix_rank(normals) == len(points[0]) - polytope.dimension
        assert all(len(tight_on(row, points)) == len(points) for row in polytope.equations)


@needs_normaliz
def test_measures_and_theorems_agree_with_enumeration():
    for polytope, points in cases(1, 50):
        assert polytope.hull and polytope.tdi and polytope.idp and polytope.sample_tdi(2)
        assert sorted(polytope.system().without(*polytope.redundant).vertices) == points
        lattice = {frozenset(points)}
        for facet in facets_of(polytope, points):
            lattice |= {face & facet for face in lattice}
        sizes = list(map(dimension_of, lattice))
        assert polytope.f_vector == tuple(map(sizes.count, range(polytope.dimension)))
        sums = {tuple(np.add(x, y)) for x in points for y in points}
        assert sum(c * 2**power for power, c in enumerate(polytope.ehrhart)) == len(sums)
        leading = polytope.ehrhart[-1] * math.factorial(max(polytope.dimension, 0))
        assert polytope.volume == sum(polytope.h_star) == leading
        if points:
            step = np.array([[{x, y} in lattice for x in points] for y in points])
            walks = (np.linalg.matrix_power(step, length) for length in itertools.count())
            assert polytope.diameter == next(at for at, walk in enumerate(walks) if walk.all())


def test_conjectures_agree_with_enumeration():
    rng = random.Random(2)
    for polytope, points in cases(2, 40):
        normal = rng.choices([0, 0, 1, -1, Fraction(1, 2)], k=polytope.instance.m)
        values = [np.dot(normal, point) for point in points]
        best = max(values, default=0)
        answer = polytope.valid(normal, best)
        face = [point for point, value in zip(points, values, strict=True) if value == best]
        assert answer and answer.dimension == dimension_of(face) and bb.verify(answer.certificate)
        assert answer.is_facet == (frozenset(face) in facets_of(polytope, points))
        assert bool(polytope.valid(normal, best - 1)) == (not points)


def test_membership_and_faces_agree_with_the_rows():
    rng, answers = random.Random(3), set()
    for polytope, points in cases(3, 60):
        chosen = rng.choices(points or [[0] * polytope.instance.m], k=3)
        point = [sum(column) for column in zip(*chosen, strict=True)]
        if points:
            face = polytope.face([Fraction(x, 3) for x in point])
            holding = (facet for facet in facets_of(polytope, points) if facet >= set(chosen))
            least = frozenset(points).intersection(*holding)
            assert (set(face.vertices), face.dimension) == (least, dimension_of(least))
        entering = rng.choice([arcs for arcs in polytope.instance.entering() if arcs])
        point[rng.choice(entering)] += 1
        point[rng.choice(entering)] -= 1
        inside = polytope.contains(point, k=3)
        assert bool(inside) == all(row.slack(point, 3) >= 0 for row in polytope.system().rows)
        assert bb.verify(inside.certificate)
        answers.add(bool(inside))
    assert answers == {True, False}


def test_a_solvers_point_is_inside_only_within_a_tolerance(run, tmp_path):
    path = tmp_path / "x.csv"
    path.write_text("tail,head,x\nr,a,0.3333333\nr,a,0.3333333\nr,a,0.3333333\n")
    command = "polytope", path, "--root=r", "--point=x", "-o", tmp_path / "c.json"
    assert run(*command).status == 1 and "infeasible" in bb.verify(tmp_path / "c.json").statement
    near = run(*command, "--tolerance=1e-6")
    assert near.status == 0 and "within 3.33e-08" in near.out and bb.verify(tmp_path / "c.json")


@needs_normaliz
def test_the_cuts_are_needed():
    system = rooted(4).system().without("cut {1, 2, 3}")
    assert system.count > 16 and not system.valid("x(in({1, 2, 3})) >= 1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 2}, "needs its in-degrees"),
        ({"root": "z"}, "no vertex"),
        ({"root": "0", "k": 0}, "at least 1"),
    ],
)
def test_bad_keywords(options, message):
    with pytest.raises(bb.InputError, match=message):
        bb.Polytope(bb.read("complete:3"), **options)


def test_the_command(run, tmp_path):
    report = run("polytope", "complete:4", "--root=0", "--k=2", "--json").report
    assert (report["k"], report["count"], len(report["facets"])) == (2, 20, 10)
    assert report["facets"][-1]["kind"] == "cut" and report["equations"][0]["relation"] == "="
    assert "theorem" in report["rests_on"]["count"]
    (tmp_path / "d.csv").write_text("vertex,b1,b2\n0,0,0\n1,1,1\n2,1,1\n3,1,1\n")
    assert run("polytope", "complete:4", "--degrees", tmp_path / "d.csv", "--json").report == report
    empty = run("polytope", "complete:4", "--root=0", "--k=4", "--json", "-o", tmp_path / "no.json")
    assert (empty.status, empty.report["count"], empty.report["dimension"]) == (1, 0, -1)
    assert bb.verify(tmp_path / "no.json").claim == "no-packing"
