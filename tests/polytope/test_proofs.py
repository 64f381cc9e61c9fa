"""The proved answers about systems and polytopes, against Normaliz, HiGHS and enumeration."""

import itertools
import json
import os
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from support import CASES, random_instance, subsets

import bbranching as bb
from bbranching.polytope import System
from bbranching.polytope.proofs.documents import difference, joined
from bbranching.polytope.proofs.prover import Prover, proving
from bbranching.polytope.sweeps.digraphs import arcs_of, simple_digraphs
from bbranching.polytope.systems import normaliz
from bbranching.polytope.systems.polyhedron import integer_decomposition, integrality
from bbranching.polytope.systems.tdi import total_dual_integrality

TIMES = int(os.environ.get("BBRANCHING_CASES", "1"))
needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


def prover_of(matrix, bounds, size=None):
    system = System(matrix, bounds, variables=size)
    return Prover(system.rows, system.variables)


def sentence(document):
    verdict = bb.verify(json.dumps(document))
    assert verdict, verdict
    return verdict.statement


def random_system(rng):
    """Many are flat, unbounded or empty, or hold lines, repeated rows or degenerate vertices."""
    size = rng.randint(1, 4)
    entries = rng.choice([[-1, 0, 1], [-1, 0, 0, 1, 1], [-2, -1, -1, 0, 0, 1, 1, 2], [-3, 0, 1, 2]])
    rows = [[*rng.choices(entries, k=size), rng.randint(-1, 3)] for _ in range(rng.randint(1, 6))]
    if rng.random() < 0.3:
        rows.append([-x for x in rows[0]])
    if rng.random() < 0.2:
        rows.append([-x - y for x, y in zip(rows[0], rows[-1], strict=True)])
    if rng.random() < 0.4:
        rows += [[*unit, 0] for unit in -np.eye(size, dtype=int)]
    if rng.random() < 0.2:
        rows += [[*unit, 1] for unit in np.eye(size, dtype=int)]
    return [row[:-1] for row in rows], [row[-1] for row in rows]


def proved_tests(prover):
    with proving():
        findings = prover.integral(), prover.tdi(), prover.idp()
    denials = "not integral", "not totally dual integral", "no integer decomposition"
    for finding, denial in zip(findings, denials, strict=True):
        assert finding.rests_on == ("checker",)
        assert (denial not in sentence(finding.certificate)) == finding.holds
    return tuple(finding.holds for finding in findings)


@needs_normaliz
def test_random_systems_agree_with_normaliz():
    rng, seen = random.Random(1), Counter()
    for _ in range(50 * TIMES):
        prover = prover_of(*random_system(rng))
        polyhedron = prover.polyhedron
        with bb.polytope.limits.size_limits(False):
            tests = integrality, total_dual_integrality, integer_decomposition
            expected = tuple(test(polyhedron).holds for test in tests)
        assert proved_tests(prover) == expected, prover.rows
        vertices = [] if polyhedron.has_lines else polyhedron.points
        assert f"exactly {len(vertices)} vert" in sentence(prover.vertices(vertices))
        seen.update([expected, ("lines", polyhedron.has_lines), ("empty", prover.is_empty)])
    assert len(seen) >= 7


@needs_normaliz
def test_all_small_digraphs_agree_with_normaliz():
    """With the subset row of all vertices dropped too, which leaves some noes."""
    cases = [(n, c, b) for n in range(1, 5) for c in simple_digraphs(n) for b in (1, 2)]
    answers = set()
    if TIMES == 1:
        densest = 4, max(simple_digraphs(4), key=int.bit_count), 1
        cases = [*random.Random(2).sample(cases[:200], 6), densest]
    for n, code, b in cases:
        polytope = bb.Polytope(bb.Instance(arcs_of(n, code), b=b, vertices=range(n)))
        with proving():
            subjects = [(polytope.hull, polytope.tdi, polytope._theorems.prover)]
            if b == 1:
                fewer = Prover(polytope.system().rows[:-1], polytope.instance.m)
                subjects.append((fewer.integral(), fewer.tdi(), fewer))
        for integral, tdi, prover in subjects:
            assert integral.rests_on == tdi.rests_on == ("checker",)
            assert integral.holds == integrality(prover.polyhedron).holds
            assert tdi.holds == total_dual_integrality(prover.polyhedron).holds
            assert set(prover.points()) == set(prover.polyhedron.points)
            answers.add((integral.holds, tdi.holds))
    assert {(True, True), (False, False)} <= answers


def nonnegative(matrix, bounds):
    size = len(matrix[0])
    return prover_of([*matrix, *-np.eye(size, dtype=int)], [*bounds, *[0] * size])


def test_the_controls_without_normaliz(monkeypatch):
    monkeypatch.setattr(normaliz, "is_installed", lambda: False)
    assert proved_tests(prover_of([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])) == (True, False, True)
    assert proved_tests(nonnegative(1 - np.eye(3, dtype=int), [1] * 3)) == (False, False, False)
    edges, sets = list(itertools.combinations(range(4), 2)), list(subsets(range(4), 2))
    rows = [[set(edge) <= set(inside) for edge in edges] for inside in sets]
    rows += [[at in (first, 5 - first) for at in range(6)] for first in range(3)]
    schrijver = nonnegative(rows, [len(inside) - 1 for inside in sets] + [1] * 3)
    assert proved_tests(schrijver) == (True, True, False) and len(schrijver.points()) == 23
    assert (schrijver.idp().witness.point, schrijver.idp().witness.k) == ((1,) * 6, 2)


def test_tdi_is_proved_where_no_basis_is_unimodular():
    """2 and -3 generate the integers, though neither is a basis of them."""
    finding = prover_of([[2], [-3]], [0, 0]).tdi()
    assert finding and any(finding.certificate["statements"][0]["sums"])


def test_linear_and_integer_optima_agree_with_highs_and_enumeration():
    rng, seen = random.Random(3), Counter()
    for _ in range(80 * TIMES):
        matrix, bounds = random_system(rng)
        prover, size = prover_of(matrix, bounds), len(matrix[0])
        weights = [Fraction(rng.randint(-4, 4), rng.choice([1, 2])) for _ in range(size)]
        relaxed, whole = prover.maximize(weights), prover.maximize(weights, integer=True)
        peer = linprog(-np.array(weights, float), matrix, bounds, bounds=(None, None))
        assert (relaxed.value is None) == (peer.status != 0)
        assert peer.status or float(relaxed.value) == pytest.approx(-peer.fun)
        box = np.array(list(itertools.product(range(-4, 5), repeat=size)))
        values = box[(box @ np.transpose(matrix) <= bounds).all(axis=1)] @ np.array(weights, float)
        if whole.point is None:
            assert not len(values)
        elif whole.value is not None:
            assert (values <= whole.value).all()
            assert max(map(abs, whole.point)) > 4 or whole.value == values.max()
        seen[sentence(whole.certificate).split()[-1] == "empty", whole.value is None] += 1
    assert len(seen) == 3


def test_faces_facets_and_equality_agree_with_the_description():
    rng, seen = random.Random(4), set()
    for _ in range(40 * TIMES):
        system = System(*random_system(rng))
        prover = Prover(system.rows, system.variables)
        assert sentence(prover.dimension()).endswith(f"has dimension {system.dimension}")
        if system.dimension >= 0:
            for document in (prover.facets(system.facets), system.certificate("redundant")):
                assert f"exactly {len(system.facets)} facet" in sentence(document)
        for row in system.facets:
            assert sentence(prover.valid(row.vector)[-1]).endswith("it is a facet")
        fewer = system.rows[1:]
        answer = Prover(fewer, system.variables).valid(system.rows[0].vector)
        equal = prover.equals(fewer)
        assert equal.holds == (answer[2] is not None) == ("same" in sentence(equal.certificate))
        seen.add(equal.holds)
    assert seen == {True, False}


def test_hulls_of_points_and_of_integer_points():
    rng = random.Random(5)
    for _ in range(30 * TIMES):
        system = System(*random_system(rng))
        hull = system.integer_hull()
        points = hull._polyhedron.points
        document = Prover(system.rows, system.variables).integer_hull(hull.rows, points, hull.rays)
        assert f"{len(hull.rows)} listed row" in sentence(document)
        assert f"with {len(hull.facets)} facet" in sentence(document)
        points = [rng.choices([0, 1, 2, Fraction(1, 2)], k=3) for _ in range(rng.randint(1, 14))]
        document = Prover(System.from_points(points).rows, 3).hull_of(points)
        assert f"hull of {len(set(map(tuple, points)))} listed" in sentence(document)


def test_each_property_of_polytopes_with_matroids_roots_and_parts():
    rng, kinds = random.Random(6), Counter()
    for index in range(30 * TIMES):
        instance, keywords = random_instance(rng, 3, 7, 2), {}
        if index % 5 == 1:
            instance = instance.replace(groups=rng.choices([0, 1, None], k=instance.m))
        elif index % 5 == 2:
            vectors = [{a: rng.choices([0, 1], k=2) for a in arcs} for arcs in instance.entering()]
            matroids = [bb.LinearMatroid(own, field=2) for own in vectors]
            instance = instance.replace(matroids=dict(zip(instance.labels, matroids, strict=True)))
        if index % 2:
            parts = 1 if instance.has_matroids else rng.randint(1, 2)
            keywords["degrees"] = [rng.choices([0, 0, 1], k=instance.n) for _ in range(parts)]
        polytope = bb.Polytope(instance, **keywords)
        kinds[polytope.k, bool(polytope.empty)] += 1
        if polytope.empty:
            assert bb.verify(polytope.certificate("tdi", "count")).claim == "no-packing"
            continue
        names = "count", "dimension", "facets", "redundant", "hull", "tdi", "idp"
        words = sentence(document := polytope.certificate(*names))
        assert f"{polytope.count} in all" in words and f"dimension {polytope.dimension}" in words
        assert f"exactly {len(polytope.facets)} facet" in words
        assert "is totally dual integral" in words and "has integer decomposition" in words
        assert {polytope.rests_on(name) for name in names} == {("checker",)}
        assert difference(document, bb.Polytope(instance, **keywords)) is None
        for row in rng.sample(polytope.system().rows, 2):
            answer = polytope.valid(row)
            assert ("is a facet" in sentence(answer.certificate)) == answer.is_facet
    assert {(None, False), (1, False), (2, False), (1, True)} <= kinds.keys()


def test_a_certificate_is_compared_with_its_subject():
    instance = bb.read("complete:3")
    polytope = bb.Polytope(instance)
    system, document = polytope.system(), polytope.tdi.certificate
    assert difference(document, bb.Polytope(instance.replace(weights=range(6)))) is None
    assert difference(document, bb.Polytope(instance.replace(b=2))) == "it has other values of b"
    assert difference(document, bb.Polytope(instance, root="0")) == "it has other in-degrees"
    assert difference(document, bb.Polytope(instance, out_degree=1)) == "it has other rows"
    assert "not about these rows" in difference(document, system)
    listed = Prover(system.rows[::-1], 6).dimension()
    assert difference(listed, system) is None and difference(listed, system.without("set"))
    with pytest.raises(bb.InputError, match="separate certificates"):
        joined([document, listed])


@needs_normaliz
def test_a_yes_of_normaliz_is_proved_on_demand():
    with proving(False):
        finding = bb.Polytope(bb.read("complete:3")).idp
    assert finding.rests_on == ("normaliz",) and pickle.loads(pickle.dumps(finding)) == finding
    assert "has integer decomposition" in sentence(finding.certificate)
    assert finding.rests_on == ("checker",)
    sent = pickle.loads(pickle.dumps(bb.Polytope(bb.read("complete:3")).tdi))
    assert "totally dual integral" in sentence(sent.certificate)


def test_a_certificate_that_is_too_large_is_refused_with_its_size():
    with pytest.raises(bb.Undecided, match=r"estimated size in kB is [\d,]{7}"):
        bb.Polytope(bb.read("complete:4", b=2)).certificate("idp")
    with pytest.raises(bb.Undecided, match=r"could take [\d,]+ MB"):
        bb.Polytope(bb.read("complete:7")).certificate("tdi")
    with pytest.raises(bb.Undecided, match="time limit"):
        bb.Polytope(bb.read("complete:6"), time_limit=0.2).certificate("tdi")
    with pytest.raises(bb.InputError, match="no certificate"):
        bb.Polytope(bb.read("complete:3")).certificate("volume")


def test_samples_are_drawn_from_weights_that_have_an_optimum():
    system = System.read(CASES / "faults" / "cover25.ine")
    finding = Prover(system.rows, 25).sample_tdi(10_000, 0)
    # An odd cycle is covered by halves with 12.5, and an integral dual is a matching, of 12.
    assert (finding.witness.fractional_optimum, finding.witness.integral_optimum) == (-12.5, -12)
    assert "not totally dual integral" in sentence(finding.certificate)
