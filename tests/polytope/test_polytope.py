"""The polytope's properties, against published figures, enumeration and lrs."""

import itertools
import math
import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from support import all_b_branchings, random_instance, subsets

from bbranching.instances import Infeasible, InputError, Instance, LinearMatroid, Undecided
from bbranching.polytope import Polytope
from bbranching.polytope.systems import normaliz

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")

F_VECTORS = {
    (3, 1): (16, 66, 122, 116, 57, 13),
    (3, 2): (63, 201, 260, 175, 66, 13),
    (4, 1): (125, 1650, 8535, 23932, 41573, 47796, 37594, 20477, 7677, 1927, 305, 27),
    (4, 2): (2304, 18792, 67186, 139932, 189575, 175794, 113884, 51594, 16124, 3374, 446, 33),
}
VOLUMES = {(3, 1): 34, (3, 2): 719, (4, 1): 139466, (4, 2): 227822280}


def complete(n, b, **options):
    return Polytope(Instance(itertools.permutations(range(n), 2), b=b), **options)


def instances(seed, count, vertices=4, arcs=7):
    """Plain ones, ones with groups, and ones with binary matroids, in turn."""
    rng = random.Random(seed)
    for index in range(count):
        instance = random_instance(rng, vertices, arcs)
        if index % 3 == 1:
            instance = instance.replace(groups=rng.choices([0, 1, None], k=instance.m))
        elif index % 3 == 2:
            matroids = {
                vertex: LinearMatroid({arc: rng.choices([0, 1], k=3) for arc in entering}, 2)
                for vertex, entering in enumerate(instance.entering())
            }
            instance = instance.replace(matroids=matroids)
        yield instance


def enumerated(instance):
    def is_independent(arcs):
        parts = ([arc for arc in entering if arc in arcs] for entering in instance.entering())
        return all(instance.entering_rank(part) == len(part) for part in parts)

    return sorted(
        tuple(int(arc in arcs) for arc in range(instance.m))
        for arcs in all_b_branchings(instance)
        if is_independent(arcs)
    )


def affine_dimension(points):
    return np.linalg.matrix_rank([(1, *point) for point in points]) - 1 if points else -1


def tight_on(row, points):
    return frozenset(point for point in points if np.dot(row.coefficients, point) == row.bound)


def facets_of(polytope, points):
    faces = {tight_on(row, points) for row in polytope.system().rows}
    return {
        face for face in faces if face and affine_dimension(face) == affine_dimension(points) - 1
    }


@pytest.mark.parametrize(
    ("n", "b", "count", "facets"),
    [(3, 1, 16, 13), (3, 2, 63, 13), (4, 1, 125, 27), (4, 2, 2304, 33)],
)
def test_complete_digraphs_without_normaliz(monkeypatch, n, b, count, facets):
    monkeypatch.setattr(normaliz, "is_installed", lambda: False)
    polytope = complete(n, b)
    assert (polytope.dimension, polytope.count) == (n * (n - 1), count)
    assert (len(set(polytope.vertices)), len(polytope.facets)) == (count, facets)
    assert "volume" not in polytope.summary()
    assert polytope.hull and polytope.tdi and polytope.rests_on("tdi") == ("checker",)
    for name in ("volume", "f_vector", "h_star"):
        with pytest.raises(InputError, match=r'pip install "\.\[normaliz\]"'):
            getattr(polytope, name)


def test_large_counts():
    assert (complete(5, 2).count, complete(7, 2).count) == (150700, 2243198979)
    assert complete(10, 1).count == 11**9  # Cayley's formula for rooted forests.
    assert Polytope(Instance(itertools.combinations(range(40), 2))).count == math.factorial(40)


@needs_normaliz
@pytest.mark.parametrize(("n", "b"), F_VECTORS)
def test_complete_digraphs_with_normaliz(n, b):
    polytope = complete(n, b)
    assert (polytope.f_vector, polytope.volume) == (F_VECTORS[n, b], VOLUMES[n, b])
    assert polytope.hull and polytope.tdi and polytope.idp


@needs_normaliz
def test_h_star():
    assert complete(3, 1).h_star == (1, 9, 17, 7)
    assert complete(3, 2).h_star == (1, 56, 302, 302, 57, 1)


def test_vertices_and_facets_agree_with_enumeration():
    for instance in instances(1, 240):
        polytope, points = Polytope(instance), enumerated(instance)
        assert sorted(polytope.vertices) == points
        assert (polytope.count, polytope.dimension) == (len(points), affine_dimension(points))
        faces = [tight_on(row, points) for row in polytope.facets]
        assert len(set(faces)) == len(faces) and set(faces) == facets_of(polytope, points)
        kept = [row for row in polytope.system().rows if row not in polytope.redundant]
        level = [row for row in kept if row not in polytope.facets]
        assert len(kept) == len(level) + len(faces)
        assert all(len(tight_on(row, points)) == len(points) for row in level)
        assert len(polytope.equations) == instance.m - polytope.dimension


def lrs(kind, rows):
    """The rows of the other representation, and which of them are equations."""
    lines = [" ".join(map(str, row)) for row in rows]
    head = ["p", f"{kind}-representation", "begin", f"{len(rows)} {len(rows[0])} rational"]
    text = "\n".join([*head, *lines, "end", ""])
    out = subprocess.run(["lrs"], input=text, capture_output=True, text=True, check=True).stdout
    body = out.rpartition("begin")[2].partition("end")[0].splitlines()
    return [tuple(map(Fraction, line.split())) for line in body if line.strip()[:1] not in "*"]


@pytest.mark.skipif(not shutil.which("lrs"), reason="needs lrs, from Debian's lrslib")
def test_vertices_and_facets_agree_with_lrs():
    for polytope in [complete(3, 1), complete(3, 2), *map(Polytope, instances(2, 45))]:
        points = sorted(polytope.vertices)
        if len(points) == 1:
            continue
        for rows in (polytope.system().rows, polytope.facets + polytope.equations):
            halves = [(row.bound, *(-a for a in row.coefficients)) for row in rows]
            halves += [(-row.bound, *row.coefficients) for row in rows if row.is_equation]
            found = lrs("H", halves)
            assert sorted(set(found)) == [(1, *point) for point in points]
        faces = {
            frozenset(point for point in points if np.dot(row, (1, *point)) == 0)
            for row in lrs("V", [(1, *point) for point in points])
        }
        assert faces - {frozenset(points)} == {tight_on(row, points) for row in polytope.facets}


@needs_normaliz
def test_measures_and_theorems_on_random_instances():
    for instance in instances(3, 60, arcs=5):
        polytope, points = Polytope(instance), enumerated(instance)
        faces = {frozenset(points)}
        for facet in facets_of(polytope, points):
            faces |= {face & facet for face in faces}
        sizes = list(map(affine_dimension, faces))
        assert polytope.f_vector == tuple(map(sizes.count, range(polytope.dimension)))
        rows = polytope.system().rows
        for k in (1, 2, 3):
            box = itertools.product(range(k + 1), repeat=instance.m)
            inside = sum(all(row.slack(point, k) >= 0 for row in rows) for point in box)
            assert sum(c * k**power for power, c in enumerate(polytope.ehrhart)) == inside
        leading = polytope.ehrhart[-1] * math.factorial(polytope.dimension)
        assert polytope.volume == sum(polytope.h_star) == leading
        assert polytope.hull and polytope.tdi and polytope.idp
        assert polytope.system().tdi and polytope.system().sample_tdi(3) and polytope.sample_tdi(3)


def test_faces_edges_and_diameter_agree_with_enumeration():
    rng = random.Random(4)
    for instance in instances(4, 45, arcs=5):
        polytope, points = Polytope(instance), enumerated(instance)
        facets = facets_of(polytope, points)

        def least_face(chosen, points=points, facets=facets):
            return frozenset(points).intersection(*(f for f in facets if f.issuperset(chosen)))

        chosen = rng.choices(points, k=3)
        face = polytope.face([Fraction(sum(column), 3) for column in zip(*chosen, strict=True)])
        assert set(face.vertices) == least_face(chosen)
        assert face.dimension == affine_dimension(least_face(chosen))
        assert polytope.adjacent(*chosen[:2]) == (len(least_face(chosen[:2])) == 2)
        step = np.array([[len(least_face([x, y])) <= 2 for x in points] for y in points])
        walks = (np.linalg.matrix_power(step, length) for length in itertools.count())
        assert polytope.diameter == next(at for at, walk in enumerate(walks) if walk.all())


def test_points_outside():
    polytope = complete(2, 1)
    assert polytope.contains(["1/2", "1/2"]) and polytope.contains([1, 1], k=2)
    assert not polytope.contains([1, 1])
    with pytest.raises(Infeasible) as refusal:
        polytope.face([1, "1/2"])
    assert refusal.value.certificate["witness"] == {"set": [0, 1]}
    for point in ([1, 1], ["1/2", 0]):
        with pytest.raises(InputError, match="adjacency is for vertices"):
            polytope.adjacent([0, 0], point)


def test_rows_are_named_in_the_digraphs_terms():
    arcs = [("a", "b"), ("b", "a")] * 2
    names = [str(row) for row in Polytope(Instance(arcs, b=2)).facets]
    assert names[:2] == ["x(a→b #0) ≥ 0", "x(a→b #0) ≤ 1"]
    assert names[8:] == ["x(a→b #0) + x(b→a #1) + x(a→b #2) + x(b→a #3) ≤ 3"]
    grouped = Polytope(Instance([("a", "c"), ("b", "c"), ("d", "c")], b=2, groups="xxy"))
    flat = grouped.facets[-1]
    assert (str(flat), flat.name) == ("x(a→c) + x(b→c) ≤ 1", "arcs {0, 1} into c: x ≤ 1")
    assert list(map(str, Polytope(Instance([("a", "a")])).equations)) == ["x(a→a) = 0"]
    assert {"x(δ⁻(0)) ≤ 1", "x(A[{0, 1, 2}]) ≤ 2"} < set(map(str, complete(6, 1).facets))
    assert "x(δ⁻({1, 2})) ≥ 1" in map(str, complete(5, 1, root=0).facets)


@needs_normaliz
@pytest.mark.parametrize(
    ("instance", "dimension"),
    [
        (Instance([]), 0),
        (Instance([], vertices=range(40)), 0),
        (Instance([("a", "a")] * 2), 0),
        (Instance([("a", "a"), ("a", "b"), ("b", "a")], b=10**40, vertices="xyz"), 3),
    ],
)
def test_degenerate_instances_are_cubes(instance, dimension):
    known = Polytope(instance).summary()
    assert (known["dimension"], known["diameter"]) == (dimension, dimension)
    assert (known["count"], len(known["facets"])) == (2**dimension, 2 * dimension)
    assert known["volume"] == math.factorial(dimension)
    assert known["ehrhart"] == tuple(math.comb(dimension, i) for i in range(dimension + 1))
    assert known["hull"] and known["tdi"] and known["idp"]


@needs_normaliz
def test_the_variants_of_the_closing_remarks_stay_integral_and_tdi():
    for system in (complete(3, 2).system(set_b=1), complete(3, 2).system(deficit=2)):
        assert system.integral and system.tdi
    forests = [edges for edges in subsets(range(3)) if len(edges) < 3]
    assert len(complete(3, 2).system(set_b=1).vertices) == sum(2 ** len(f) for f in forests)
    with pytest.raises(InputError, match="not even the empty set"):
        complete(3, 1).system(deficit=2)


@needs_normaliz
def test_dropping_a_set_breaks_integrality():
    system = complete(3, 1).system().without("set {0, 1, 2}")
    assert (1, 0, 0, 1, 1, 0) in system.vertices
    system = complete(4, 1).system().without(lambda row: len(row.members) == 4)
    point = system.integral.witness.point
    assert Fraction(1, 2) in point and all(row.slack(point) >= 0 for row in system.rows)
    gap = system.tdi.witness
    assert np.dot(gap.weights, gap.point) == gap.fractional_optimum < gap.integral_optimum
    assert not system.idp


@pytest.mark.parametrize(
    "name", ["count", "facets", "f_vector", "volume", "h_star", "diameter", "hull", "tdi", "idp"]
)
def test_large_questions_are_refused(name):
    with pytest.raises(Undecided, match=r"too large for .* is .*\d, and the limit is"):
        getattr(complete(19, 2), name)


def test_a_large_polytope_still_gives_vertices_and_a_sample():
    polytope = complete(40, 2)
    assert sum(next(itertools.islice(polytope.vertices, 50, None))) == 50
    assert polytope.sample_tdi(3).as_json()["sample"] == 3


@needs_normaliz
def test_a_time_limit_stops_normaliz_and_the_next_question_works():
    with pytest.raises(Undecided, match="time limit"):
        _ = complete(4, 2, time_limit=0.5).ehrhart
    assert complete(3, 1).volume == 34


def test_labels_are_inert_in_a_notebook():
    page = Polytope(Instance([("<script>", "b&"), ("b&", "<script>")]))._repr_html_()
    assert "<script>" not in page and "x(&lt;script&gt;→b&amp;) ≥ 0" in page


def test_vertices_without_arcs_cost_nothing_and_keep_their_places():
    last = 10**6 - 1
    polytope = Polytope(Instance.from_arrays([7, last], [last, 7]))
    assert polytope.summary()["count"] == 3 and polytope._family.instance.n == 2
    assert polytope.facets[-1].members == (7, last)
    ungrouped = Instance([("a", "b")] * 2, b=2, vertices="z", groups=[None, None])
    assert Polytope(ungrouped).count == 4


def test_each_property_says_what_it_rests_on():
    polytope = complete(3, 1)
    assert all(map(polytope.rests_on, polytope.summary()))
    assert {"checker", "theorem"} <= set(polytope.rests_on("facets"))
    assert polytope.sample_tdi(1).rests_on == ("sample", "checker")


def test_names_tell_apart_rows_that_read_alike():
    polytope = Polytope(Instance([("r", "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("r", "c")]))
    system = polytope.system()
    assert system.without(*(row.name for row in polytope.redundant)).rows == polytope.facets
    kept = system.without(lambda row: row.name.startswith("set")).rows
    assert {row.kind for row in kept} == {"nonnegative", "arc", "vertex"}
