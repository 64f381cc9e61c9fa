"""Hulls, projections and files of a System, against lrs, cdd, enumeration and published counts."""

import itertools
import math
import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from questions_support import CASES

import bbranching as bb
from bbranching.polytope import System
from bbranching.polytope.systems import normaliz

OUT = "x(out(v)) <= 1 for v"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


@pytest.fixture
def plain_install(monkeypatch):
    monkeypatch.setattr(normaliz, "is_installed", lambda: False)


def bounded(n, b=1):
    return bb.Polytope(bb.read(f"complete:{n}", b=b)).system().with_row(OUT)


def converted(program, text):
    """The rows of the other representation, and those among them that are linear."""
    out = subprocess.run(program, input=text, capture_output=True, text=True, check=True).stdout
    head, _, body = out.rpartition("\nbegin")
    lines = body.partition("\nend")[0].strip().splitlines()[1:]
    rows = [tuple(map(Fraction, line.split())) for line in lines if line.strip()[0] != "*"]
    linear = [line.split()[2:] for line in head.splitlines() if line.startswith("linearity")]
    return rows, {int(at) - 1 for at in (linear or [[]])[-1]}


def facets_by_lrs(points):
    """Each as the set of the points on it, which no choice of equations can change."""
    lines = [" ".join(map(str, (1, *point))) for point in points]
    size = f"{len(points)} {len(points[0]) + 1} rational"
    rows, linear = converted(
        ["lrs"], "\n".join(["V-representation", "begin", size, *lines, "end\n"])
    )
    on = [frozenset(x for x in points if not np.dot(row, (1, *x))) for row in rows]
    return {own for at, own in enumerate(on) if own and at not in linear}, len(linear)


def facets_of(hull, points):
    assert all(row.slack(x) >= 0 for row in hull.rows for x in points)
    on = [frozenset(x for x in points if not row.slack(x)) for row in hull.facets]
    assert len(set(on)) == len(on)
    return set(on), len(hull.equations)


def random_points(rng):
    size, scale = rng.randint(1, 5), rng.choice([1, 1, Fraction(1, 3), 10**12])
    points = [[rng.randint(-2, 2) * scale for _ in range(size)] for _ in range(rng.randint(2, 14))]
    if rng.random() < 0.4:
        points = [[sum(point) + 1, *point] for point in points]
    return sorted({*map(tuple, points), tuple([3 * scale] * len(points[0]))})


def random_system(rng):
    size = rng.randint(1, 3)
    matrix = [rng.choices(range(-3, 4), k=size) for _ in range(rng.randint(1, 6))]
    bounds = rng.choices(range(-1, 6), k=len(matrix))
    if rng.random() < 0.25:
        matrix, bounds = [[-a for a in matrix[0]], *matrix], [-bounds[0], *bounds]
    return System(matrix, bounds)


@needs("lrs")
def test_hulls_and_projections_of_random_points_agree_with_lrs(plain_install):
    rng = random.Random(1)
    for _ in range(40 * CASES):
        points = random_points(rng)
        hull = System.from_points(points)
        assert facets_of(hull, points) == facets_by_lrs(points)
        afresh = System([r.coefficients for r in hull.rows], [r.bound for r in hull.rows])
        assert (afresh.vertices, afresh.dimension) == (hull.vertices, hull.dimension)
        assert len(afresh.facets) == len(hull.facets) and set(hull.vertices) <= set(points)
        kept = rng.sample(range(hull.variables), rng.randint(1, hull.variables))
        shadow = sorted({tuple(point[at] for at in kept) for point in points})
        if len(shadow) > 1:
            assert facets_of(afresh.project(kept), shadow) == facets_by_lrs(shadow)


def test_integer_hulls_of_random_systems_hold_just_the_integer_points(plain_install):
    rng, kinds = random.Random(2), set()
    for _ in range(60 * CASES):
        system = random_system(rng)
        hull = system.integer_hull()
        kinds.add((hull.dimension < 0, bool(hull.rays), bool(system.missing_facets)))
        grid = np.array(list(itertools.product(range(-5, 6), repeat=system.variables)))

        def inside(rows, grid=grid):
            return np.all([grid @ row.coefficients <= row.bound for row in rows] or [True], axis=0)

        assert (inside(hull.rows) == inside(system.rows)).all()
        mended = system.with_rows(system.missing_facets)
        assert mended.equals(hull) and mended.integral
        assert bool(system.integral) == (not system.missing_facets)
        assert bb.verify(hull.certificate())
    assert len(kinds) >= 5


@pytest.mark.parametrize(
    ("n", "b", "points", "facets", "missing"),
    [(3, 1, 13, 22, 6), (4, 1, 73, 511, 480), (3, 2, 27, 9, 0)],
)
def test_the_integer_hulls_with_bounded_out_degrees(plain_install, n, b, points, facets, missing):
    system = bounded(n, b)
    hull = system.integer_hull()
    assert (hull.count, len(hull.facets), len(system.missing_facets)) == (points, facets, missing)
    assert all("→" in str(row) for row in system.missing_facets)


def test_the_command_shows_missing_facets_by_orbit_and_proves_them(run, tmp_path):
    pytest.importorskip("igraph")
    proof, table = tmp_path / "proof.json", tmp_path / "table.tex"
    words = ["polytope", "complete:3", "--show=integral,missing_facets", "-o", proof]
    outcome = run(*words, "--add", OUT, "--json", "--to", table)
    assert outcome.status == 1 and len(outcome.report["missing_facets"]) == 6
    assert [orbit["size"] for orbit in outcome.report["missing_orbits"]] == [6]
    assert outcome.report["about"] == {"integral": "both", "missing_facets": "integer points"}
    assert bb.verify(proof) and "\n6 & " in table.read_text()
    text = run("polytope", "complete:4", "--out-degree=1", "--show=missing_facets").out
    assert sum(int(line.split()[0]) for line in text.splitlines() if "×" in line) == 480


def pairs(n):
    return list(itertools.combinations(range(n), 2))


def cuts(n):
    return [[(side >> u ^ side >> v) & 1 for u, v in pairs(n)] for side in range(2 ** (n - 1))]


def orders(n):
    return [[int(p[u] < p[v]) for u, v in pairs(n)] for p in itertools.permutations(range(n))]


def tours(n, arcs):
    cycles = ((0, *rest, 0) for rest in itertools.permutations(range(1, n)))
    steps = [set(itertools.pairwise(cycle)) for cycle in cycles]
    is_directed = len(arcs) == n * (n - 1)
    return [[int(a in own or (a[::-1] in own and not is_directed)) for a in arcs] for own in steps]


@pytest.mark.parametrize(
    ("points", "dimension", "facets"),
    [
        (cuts(5), 10, 56),
        (cuts(6), 15, 368),
        (orders(5), 10, 40),
        (tours(6, pairs(6)), 9, 100),
        (tours(5, list(itertools.permutations(range(5), 2))), 11, 390),
    ],
)
def test_published_facet_counts(plain_install, points, dimension, facets):
    hull = System.from_points(points)
    assert (hull.dimension, len(hull.facets)) == (dimension, facets)


def test_the_hull_of_the_matchings_is_edmonds_polytope():
    instance = bb.Instance(pairs(5))

    def is_matching(arcs):
        return len({end for arc in arcs for end in instance.arc(arc)[:2]}) == 2 * len(arcs)

    hull = System.hull_of(instance, is_matching)
    rows = ["x(u->v) >= 0 for u, v", "x(δ(v)) <= 1 for v"]
    degrees = System([], [], variables=instance).with_rows(rows)
    blossoms = degrees.with_row("x(A[X]) <= (|X| - 1)/2 for X if |X| is odd")
    assert len(hull.facets) == 10 + 5 + 10 + 1 and hull.equals(blossoms)
    assert len(degrees.missing_facets) == 11 and degrees.gap([1] * 10) == (Fraction(5, 2), 2)
    assert not hull.equals(degrees) and (degrees & hull).equals(hull)
    assert bb.verify(hull.certificate())


def test_a_system_is_limited_by_its_dimension():
    line = System.from_points([[0] * 40, [2] * 40])
    afresh = System([r.coefficients for r in line.rows], [r.bound for r in line.rows])
    assert afresh.count == 2 and afresh.integral


def test_a_system_has_the_faces_of_its_polytope():
    polytope = bb.Polytope(bb.read("complete:3", b={"0": 2}))
    system, vertices, rng = polytope.system(), list(polytope.vertices), random.Random(3)
    assert system.diameter == polytope.diameter and system.same_polytope and not system.rays
    for _ in range(20):
        u, v = rng.sample(vertices, 2)
        middle = [Fraction(x + y, 2) for x, y in zip(u, v, strict=True)]
        assert set(system.face(middle).vertices) == set(polytope.face(middle).vertices)
        assert (system.face(middle).dimension == 1) == polytope.adjacent(u, v)
        weights = rng.choices(range(-2, 9), k=6)
        assert system.maximize(weights).value == max(np.dot(weights, x) for x in vertices)
    assert not system.contains([1] * 6) and system.contains([1] * 6, k=2)
    with pytest.raises(bb.Infeasible):
        system.with_row("x(A) >= 9").maximize()


def test_each_answer_tells_the_relaxation_from_its_integer_points(run):
    system = bounded(3)
    facet = system.missing_facets[0]
    answer = system.valid(facet)
    assert not answer and answer.integer.is_facet and "relaxation" in str(answer)
    assert system.valid(facet, integer=True) and system.with_row(facet).valid(facet).is_facet
    assert str(system.with_row(facet.coefficients, facet.bound).rows[-1]) == str(facet)
    cyclic = run(
        "polytope", "complete:2", "--drop=set", "--show=hull,same_polytope", "--json"
    ).report
    assert (
        cyclic["hull"]["holds"] and "not the b-branchings: {0→1, 1→0}" in cyclic["hull"]["reason"]
    )
    assert cyclic["same_polytope"]["witness"]["point"] == ["1", "1"]
    assert bb.Polytope(bb.read("complete:3"), root="0").system().with_row("x(A) <= 2").same_polytope


def test_a_witness_has_only_the_rows_that_fix_it():
    witness = bounded(3).integral.witness
    fractional = [at for at, x in enumerate(witness.point) if x.denominator > 1]
    matrix = np.array([row.coefficients for row in witness.rows])[:, fractional]
    assert len(witness.rows) == len(fractional) == np.linalg.matrix_rank(matrix)
    assert "1/2 on {" in str(witness) and not any(row.slack(witness.point) for row in witness.rows)


def directions(rays):
    """Without their lengths, and so without the repeats that lrs may print."""
    return {tuple(Fraction(x) / max(map(abs, ray)) for x in ray) for ray in rays}


@needs("lrs")
@needs("cddexec_gmp")
@pytest.mark.parametrize("program", [["lrs"], ["cddexec_gmp", "--rep"]])
def test_lrs_and_cdd_read_what_is_saved(tmp_path, program):
    rng = random.Random(4)
    for _ in range(25 * CASES):
        system = random_system(rng)
        if not system.vertices or system.dimension == 0 or not any(map(any, system.vertices)):
            continue  # Of a cone, cdd leaves out the apex.
        system.save(tmp_path / "s.ine")
        system.save(tmp_path / "s.ext")
        rows, linear = converted(program, (tmp_path / "s.ine").read_text())
        assert {row[1:] for row in rows if row[0]} == set(system.vertices) and not linear
        assert directions(row[1:] for row in rows if not row[0]) == directions(system.rays)
        assert System.read(tmp_path / "s.ine").equals(system)
        rows, linear = converted(program, (tmp_path / "s.ext").read_text())
        rows += [tuple(-x for x in rows[at]) for at in linear]
        rows = [[x * math.lcm(*(y.denominator for y in row)) for x in row] for row in rows]
        assert System([[-x for x in r[1:]] for r in rows], [r[0] for r in rows]).equals(system)


def test_portas_files(tmp_path):
    system = System([[1, -2, 0], [-1, 2, 0], [-2, 0, 0], [0, 0, -1]], [0, 0, -1, 0])
    system.save(tmp_path / "s.ieq")
    system.save(tmp_path / "s.poi")
    ieq, poi = ((tmp_path / name).read_text().split("\n\n") for name in ("s.ieq", "s.poi"))
    assert ieq[2] == "INEQUALITIES_SECTION\n(1) +x1-2x2 == 0\n(2) -2x1 <= -1\n(3) -x3 <= 0"
    assert system.contains(ieq[1].split()[1:])
    assert poi == ["DIM = 3", "CONV_SECTION\n1/2 1/4 0", "CONE_SECTION\n0 0 1\n2 1 0", "END\n"]
    with pytest.raises(bb.InputError, match=r"\.ine"):
        system.save(tmp_path / "s.txt")


@needs("glpsol")
@needs("pdflatex")
def test_glpk_and_latex_read_what_is_saved(tmp_path):
    arcs = [(u, v, "1/3") for u, v in itertools.permutations(["a_1", r"\input{x}", "50%"], 2)]
    system = bb.Polytope(bb.Instance(arcs)).system().with_row(OUT)
    for name in ("s.lp", "s.tex"):
        system.save(tmp_path / name)
    subprocess.run(["glpsol", "--lp", "s.lp", "-o", "s.out"], cwd=tmp_path, check=True)
    assert "value = 2 (MAX" in (tmp_path / "s.out").read_text()
    subprocess.run(["pdflatex", "-halt-on-error", "s.tex"], cwd=tmp_path, check=True)


def test_no_small_weights_have_a_larger_gap_than_the_worst():
    system = bounded(3)
    relaxed, whole = (np.array(own.vertices) for own in (system, system.integer_hull()))
    weights = list(itertools.product(range(3), repeat=6))[1:]
    largest = max(Fraction(max(relaxed @ w), max(whole @ w)) for w in map(list, weights))
    assert system.gap(system.worst_weights).ratio == largest > 1


def test_a_gap_and_a_facet_of_the_integer_hull_are_proved():
    paths = bb.Polytope(bb.read("complete:3")).system().with_row("x(out(v)) <= 1 for v")
    facet = paths.missing_facets[0]
    sentence = bb.verify(paths.gap(facet.coefficients).certificate).statement
    assert "polyhedron of the system is 2.5" in sentence and sentence.endswith("system is 2")
    for more, words in ((0, "so it is a facet"), (1, "tight nowhere"), (-1, "is not valid")):
        answer = paths.valid(facet.coefficients, facet.bound + more, integer=True)
        assert answer.rests_on == ("checker",) and words in bb.verify(answer.certificate).statement


def test_progress_can_be_hidden_also_in_what_is_derived(monkeypatch):
    from bbranching.instances.support.progress import ProgressLine

    shown = set()
    monkeypatch.setattr(ProgressLine, "__init__", lambda line: vars(line).update(is_shown=True))
    monkeypatch.setattr(ProgressLine, "erase", lambda line: None)
    monkeypatch.setattr(ProgressLine, "update", lambda line, text: shown.add(line.is_shown))
    triangle = bb.read("complete:3")
    for progress in (False, True):
        shown.clear()
        assert bb.Polytope(triangle, progress=progress).system().without("set").tdi
        assert System.from_points([(0,), (1,)], progress=progress).count == 2
        assert shown == {progress}
