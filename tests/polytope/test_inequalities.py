"""Users' inequalities: reading them, testing them, and changing a system with them."""

import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from support import ROOT, random_instance

import bbranching as bb
from bbranching.polytope import System
from bbranching.polytope.systems import normaliz

TRIANGLE = ROOT / "examples" / "polytope-triangle.csv"
SQUARE = "square\nH-representation\nbegin\n4 3 integer\n0 1 0\n0 0 1\n1 -1 0\n1 0 -1\nend\n"

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


def dimension_of(points):
    return np.linalg.matrix_rank([(1, *map(float, x)) for x in points]) - 1 if points else -1


def greatest(rows, weights):
    """By HiGHS: infinite if unbounded, and None if there is no point."""
    matrix = [row.coefficients for row in rows] + [[0] * len(weights)]
    bounds = [row.bound for row in rows] + [0]
    if linprog([0] * len(weights), matrix, bounds, bounds=(None, None)).status:
        return None
    result = linprog(-np.array(weights), matrix, bounds, bounds=(None, None))
    return np.inf if result.status else round(-result.fun, 6)


def test_a_systems_parts_agree_with_highs():
    rng, dimensions = random.Random(1), set()
    for _ in range(40):
        matrix = [rng.choices([-1, 0, 0, 1, 2], k=3) for _ in range(rng.randint(2, 5))]
        matrix += [[-a for a in row] for row in matrix[: rng.randint(0, 3)]] + matrix[:1]
        system = System(
            matrix, rng.choices([-1, 0, 0, 0, 1], k=len(matrix)), map(str, range(len(matrix)))
        )
        kept = system.without(*system.redundant).rows
        dimensions.add(system.dimension)
        if greatest(system.rows, [0] * 3) is None:
            assert system.dimension == -1 and greatest(kept, [0] * 3) is None
            continue
        tight = [
            r for r in system.rows if greatest(system.rows, -np.array(r.coefficients)) == -r.bound
        ]
        assert 3 - system.dimension == np.linalg.matrix_rank(
            [[0] * 3] + [r.coefficients for r in tight]
        )
        assert all(greatest(kept, row.coefficients) <= row.bound for row in system.redundant)
        for row in kept:
            assert greatest([other for other in kept if other != row], row.coefficients) > row.bound
        assert set(system.facets) == set(kept) - set(tight)
        weights = rng.choices([-1, 0, 1], k=3)
        answer = system.valid(weights, 1)
        assert answer.holds == (greatest(system.rows, weights) <= 1)
        assert answer or np.dot(weights, answer.point) > 1
    assert dimensions >= {-1, 1, 2, 3}


def test_a_system_finds_the_facets_that_the_greedy_finds():
    rng = random.Random(2)
    for _ in range(25):
        polytope = bb.Polytope(random_instance(rng, 3, 6))
        system = polytope.system()
        assert (system.dimension, system.facets) == (polytope.dimension, polytope.facets)


def test_the_dimension_of_a_face_agrees_with_enumeration():
    rng = random.Random(3)
    for _ in range(80):
        polytope = bb.Polytope(random_instance(rng))
        normal = rng.choices([0, 0, 1, 1, -1, 2], k=polytope.instance.m)
        scale, points = rng.choice([1, Fraction(1, 3), 10**30]), list(polytope.vertices)
        best = max(sum(a * x for a, x in zip(normal, point, strict=True)) for point in points)
        face = [point for point in points if np.dot(normal, point) == best]
        loose, exact, false = (
            polytope.valid([a * scale for a in normal], (best + room) * scale)
            for room in (1, 0, -1)
        )
        assert (loose.holds, loose.dimension) == (True, -1)
        assert (exact.holds, exact.dimension) == (True, dimension_of(face))
        assert not false and false.point in face and bb.verify(false.certificate)


def test_a_conjecture_is_decided_on_a_large_digraph():
    polytope = bb.Polytope(bb.read("complete:60"))
    assert not polytope.valid("x(A) <= 58") and polytope.valid("x(A) <= 59").dimension is None
    path = polytope.valid({(v, v + 1): 1 for v in range(58)}, 58)
    # Vertex 0 takes the arc from 59 or none, and 59 any of its arcs or none, but not both one.
    assert (path.holds, path.dimension) == (True, 60)


@pytest.mark.parametrize("root", [None, "r"])
def test_each_row_reads_back_whatever_the_labels(root):
    labels = ["r", "a, b", "f(x)", "p->q", "<=", (1, 2)]
    arcs = [(u, v) for u in labels for v in labels[1:] if u != v] + [("r", "<="), ("<=", "<=")]
    system = bb.Polytope(bb.Instance(arcs), root=root).system()
    for row in system.rows:
        assert system.with_row(str(row)).rows[-1].vector == row.vector, row


@pytest.mark.parametrize(
    "text",
    [
        "x(a->b) + x(b->a) <= 1",
        "1 ≥ x(a→b)+x(b → a)",
        "x0 <= 1 - x_1",
        "x(A[{b, a}]) =< 1",
        "2*x(0) − x(a->b) + x1 + 0.5 <= 3/2",
    ],
)
def test_spellings(text):
    assert bb.Polytope(bb.read(TRIANGLE)).valid(text).inequality == "x(a→b) + x(b→a) ≤ 1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x(a->b) < 1", "goes wrong at"),
        ("x(a->b) x(b->a) <= 1", "goes wrong at"),
        ("0 <= x(a->b) <= 1", "goes wrong at"),
        ("x(a->b) <= 1,5", "goes wrong at"),
        ("x(a->b) <=", "two sides"),
        ("x(a->z) <= 1", 'no vertex "z"'),
        ("x(a->b <= 1", "not closed"),
        ("x6 <= 1", "no x6"),
        ("x0 = 1", "each by itself"),
    ],
)
def test_bad_inequalities(text, message):
    with pytest.raises(bb.InputError, match=message):
        bb.Polytope(bb.read(TRIANGLE)).valid(text)


def test_a_parallel_arc_must_be_told_apart():
    polytope = bb.Polytope(bb.Instance([("a", "b")] * 2))
    with pytest.raises(bb.InputError, match=r"write one as x\(a→b #0\)"):
        polytope.valid("x(a->b) <= 1")
    assert polytope.valid("x(a→b #0) >= 0").is_facet


def test_the_command_tests_inequalities(run, tmp_path):
    yes = run(
        "polytope", TRIANGLE, "--inequality", "x(A) <= 2", "--json", "-o", tmp_path / "c.json"
    )
    assert yes.status == 0 and yes.report["inequalities"][0]["is_facet"]
    assert "is 2" in bb.verify(tmp_path / "c.json").statement
    no = run("polytope", TRIANGLE, "--inequality", "x(a->b) + x(b->c) <= 1")
    assert no.status == 1 and "violated at {a→b, b→c}" in no.out and "stand-alone checker" in no.out
    (tmp_path / "mine.txt").write_text("x0 <= 1\n")
    lost = run(
        "polytope", TRIANGLE, "--inequality", tmp_path / "mine.txt", "-o", tmp_path / "mine.txt"
    )
    assert lost.status == 2 and (tmp_path / "mine.txt").read_text() == "x0 <= 1\n"


@pytest.mark.parametrize(
    "table",
    [
        "# One arc out of a.\nout: x(a->b) + x(a->c) <= 1\n",
        "a->b,a->c,bound\n1,1,1\n",
        "name;x0;x(a→c);b->a;sense;rhs\nout;-1;-1;;>=;-1\n",
        "1,0,0,0,1,0,1\n",
        "1 0 0 0 1 0 <= 1\n",
        'inequality\n"x(a->b) + x(a->c) <= 1"\n',
        'name,inequality\nout,"x(a->b) + x(a->c) + 0 x(A[{a, b}]) <= 1"\n',
    ],
)
def test_rows_are_added_from_a_file(run, tmp_path, table):
    (tmp_path / "rows.csv").write_text(table, encoding="utf-8")
    report = run(
        "polytope", TRIANGLE, "--add", tmp_path / "rows.csv", "--show=facets", "--json"
    ).report
    assert [report["facets"][-1][key] for key in ("arcs", "coefficients", "bound")] == [
        [0, 4],
        [1, 1],
        1,
    ]


@pytest.mark.parametrize(
    "table",
    [
        "1,1,1\n",
        "a->z,bound\n1,1\n",
        "a->b,bound\n0.5,1\n",
        "a->b,bound\n",
        "a->b,bound\n1,\n",
        "a->b,sense,bound\n1,<,1\n",
    ],
)
def test_bad_tables(run, tmp_path, table):
    (tmp_path / "rows.csv").write_text(table)
    assert run("polytope", TRIANGLE, "--add", tmp_path / "rows.csv").status == 2


@needs_normaliz
@pytest.mark.parametrize(
    "name", ["set {c,b,a}", "set {a, b, c}: x ≤ 2", "x(A[{a, b, c}]) ≤ 2", "x(A)<=2"]
)
def test_a_row_is_dropped_by_any_of_its_names(run, name):
    # The two directed triangles join the 16 branchings.
    assert run("polytope", TRIANGLE, "--drop", name, "--show=count", "--json").report["count"] == 18


@needs_normaliz
@pytest.mark.parametrize(("options", "count", "dimension"), [([], 16, 6), (["--root=a"], 3, 2)])
def test_an_exported_ine_file_reads_back(run, tmp_path, options, count, dimension):
    assert run("export", TRIANGLE, *options, "--to", tmp_path / "p.ine").status == 0
    report = run("polytope", tmp_path / "p.ine", "--json").report
    assert (report["count"], report["dimension"]) == (count, dimension)
    assert report["tdi"]["holds"] and report["rests_on"]["tdi"] == ["checker"]


@needs_normaliz
def test_the_options_of_an_ine_file(run, tmp_path):
    path = tmp_path / "p.txt"
    path.write_text(
        "H-representation\nnonnegative\nlinearity 1 1\nbegin 1 3 rational\n1 -1/2\n-1\nend\n"
    )
    outcome = run("polytope", path, "--show=vertices", "--json")
    assert outcome.report["vertices"] == [["0", "1"], ["2", "0"]] and "scale" in outcome.err
    path.write_text(SQUARE)
    changed = run("polytope", path, "--drop", "row 4", "--add", "2 x1 <= 1", "--show=integral")
    assert changed.status == 1 and "0.5" in changed.out
    assert (
        run("polytope", path, "--b=2").status == run("polytope", path, "--show=volume").status == 2
    )


@pytest.mark.skipif(not shutil.which("lrs"), reason="needs lrs, from Debian's lrslib")
def test_the_output_of_lrs_is_read(tmp_path):
    points = "V-representation\nbegin\n3 4 integer\n1 1 0 0\n1 0 1 0\n1 0 0 1\nend\n"
    out = subprocess.run(["lrs"], input=points, capture_output=True, text=True, check=True).stdout
    (tmp_path / "hull.ine").write_text(out)
    system = System.read(tmp_path / "hull.ine")
    assert (system.dimension, len(system.facets), len(system.equations)) == (2, 3, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("H-", "V-", "lists points"),
        ("4 3", "5 3", "line 4: 12 numbers"),
        ("0 0 1", "0 0 one", "line 6"),
        ("end", "", "begin and end"),
        ("begin", "linearity 1 5\nbegin", "from 1 to 4"),
        ("end", "end\n" + SQUARE, "several"),
    ],
)
def test_bad_ine_files(tmp_path, old, new, message):
    (tmp_path / "p.ine").write_text(SQUARE.replace(old, new))
    with pytest.raises(bb.InputError, match=message):
        System.read(tmp_path / "p.ine")
