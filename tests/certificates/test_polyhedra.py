"""Forged and hostile certificates of the claim ``polyhedron``. Each forgery meets one check."""

# ruff: noqa: E501

import copy
import functools
import itertools
import json

import pytest
from support import ROOT

import bbranching as bb
from bbranching.certificates.standalone.polyhedra import rows as rules
from bbranching.polytope.proofs.prover import Prover

HEAD = {"format": "bbranching-certificate", "version": 1, "claim": "polyhedron"}
SEGMENT = [[1, 1], [-1, 0]]  # 0 <= x <= 1
HALF = [[2, 1], [-1, 0]]  # 0 <= x <= 1/2
SQUARE = [[1, 0, 1], [0, 1, 1], [-1, 0, 0], [0, -1, 0]]
QUADRANT = SQUARE[2:]
WEDGE = [[1, 0, 0], [1, 2, 0]]  # It is integral, and has no integral dual for (1, 1).
TWO_CYCLE = {"vertices": ["a", "b"], "b": [1, 1], "arcs": [[0, 1, "1"], [1, 0, "1"]]}
DOUBLED = {"vertices": ["r", "a"], "b": [1, 1], "arcs": [[0, 1, "1"]] * 3}


def about(rows, kind, cones=None, /, **keys):
    subject = rows if isinstance(rows, dict) else {"variables": len(rows[0]) - 1, "rows": rows}
    shared = {"cones": cones} if cones else {}
    return HEAD | subject | shared | {"statements": [{"kind": kind.replace("_", "-"), **keys}]}


def cones(*corners, equations=(), symmetries=()):
    listed = [{"point": x, "basis": basis, "pivots": pivots} for x, basis, *pivots in corners]
    return {"equations": list(equations), "symmetries": list(symmetries), "corners": listed}


def cover(basis, *pivots):
    return {"equations": [], "basis": basis, "pivots": list(pivots)}


def face(points, rows=(), proofs=(), times=0):
    return {"points": points, "rows": list(rows), "proofs": list(proofs), "times": times}


def wedge(*sums):
    return about(WEDGE, "tdi", cones(([0, 0, 1], [0, 1])), sums=[list(sums)])


def facets(rows, inner, outer):
    kept = list(range(len(rows)))
    return about(rows, "facets", kept=kept, implied=[], equations=[], inner=inner, outer=outer)


def integer_hull(rows, hull, generators, trees):
    keys = {"rows": hull, "symmetries": [], "generators": generators, "trees": trees}
    return about(rows, "integer-hull", cover=cover([0, 1]), **keys)


@functools.cache
def honest(name, **keywords):
    return bb.Polytope(bb.read("complete:4"), symmetry=True, **keywords).certificate(name)


def edited(name, edit, **keywords):
    pytest.importorskip("igraph")
    document = copy.deepcopy(honest(name, **keywords))
    edit(document)
    return document


def busiest(document):
    return max(document["cones"]["corners"], key=lambda corner: len(corner["pivots"]))


def without_an_orbit(document):
    del document["cones"]["corners"][-1], document["statements"][0]["sums"][-1]


def with_a_changed_row():
    document = Prover(bb.polytope.System([[1], [-1]], [1, 0]).rows, 1).tdi().certificate
    return document | {"rows": [[2, 2], [-1, 0]]}


def with_a_false_optimum():
    document = copy.deepcopy(bb.Polytope(bb.read("complete:3")).valid("x(A) <= 2").certificate)
    statement = document["statements"][0]
    del statement["face"], statement["whole"]
    statement["row"][-1] = 1
    return document


def with_a_false_dual():
    document = with_a_false_optimum()
    document["statements"][0]["proof"] |= {"value": "1", "arcs": [0]}
    return document


PARTS = {"instance": DOUBLED, "degrees": [[0, 1], [0, 1]]}
OF_SYSTEM, OF_INTEGERS, OF_ARCS = ({"of": x} for x in ("system", "integer points", "b-branchings"))
ENDS = [[0, 1], [1, 1]]
SQUARE_POINTS = [[0, 0, 1], [1, 0, 1], [0, 1, 1]]

# What the checker says of each, and the forgery or a function that makes it.
FORGERIES = [
    # The rows.
    ("denominator of a point", about([[1, 0], [-1, -1]], "inside", point=[0, -1])),
    ("point violates a row", about(SEGMENT, "invalid", **OF_SYSTEM, row=[1, 1], point=[2, 1])),
    ("multiplier is not positive", about(SEGMENT, "valid", **OF_SYSTEM, row=[1, 0], proof=[[1, -1]])),
    ("does not give what", about(SEGMENT, "valid", **OF_SYSTEM, row=[1, 0], proof=[[0, 1]])),
    ("does not give what", about(SEGMENT, "valid", **OF_SYSTEM, row=[2, 1], proof=[[0, 1]])),
    ("called equations", about(SEGMENT, "vertices", cones(([0, 1], [0]), equations=[[1, 1]]), count=1)),
    ("lacks a leaf", about(SEGMENT, "empty", **OF_INTEGERS, proof=[{"split": [1, -1]}, [[1, 1], [3, 1]]])),
    ("after its last leaf", about([[0, -1]], "empty", **OF_INTEGERS, proof=[[[0, 1]], []])),
    ("should be integral", about(HALF, "invalid", **OF_INTEGERS, row=[1, 0], point=[1, 2])),
    # The cover.
    ("basis is missing", lambda: edited("tdi", lambda d: busiest(d)["pivots"].pop())),
    ("basis is missing", about([*WEDGE[:1], [0, 1, 0], [-1, 3, 0]], "tdi", cones(([0, 0, 1], [0, 1])), sums=[[]])),
    ("are dependent", about(QUADRANT, "integral", cones(([0, 0, 1], [0, 0])))),
    ("does not span", about(QUADRANT, "convex-hull", points=SQUARE_POINTS, cover=cover([0, 1]))),
    ("no member of an earlier", about(QUADRANT, "integral", cones(([0, 0, 1], [0, 1], [1, 0, 1], [0, 0, 1])))),
    ("does not lie beyond", about([*QUADRANT, [-1, -1, 0]], "integral", cones(([0, 0, 1], [0, 1], [0, 0, 2])))),
    ("not unimodular", wedge()),
    ("lacks its sum", wedge([])),
    ("lacks its sum", wedge([[[0, 0]]])),
    ("subtracts", about([[2, 0], [3, 0]], "tdi", cones(([0, 1], [0])), sums=[[[[[0, -1], [1, 1]]]]])),
    ("outside its basis", about([[2, 0], [3, 0]], "tdi", cones(([0, 1], [0])), sums=[[[[[1, 1]]]]])),
    # The vertices.
    ("no vertex is listed", about(HALF, "integral", cones())),
    ("corner is no vertex", about([[2, 3], [-1, 0]], "integral", cones(([1, 1], [])))),
    ("not unimodular", with_a_changed_row),
    ("vertex is missing", about(HALF, "integral", cones(([0, 1], [0])))),
    ("vertex is missing", lambda: edited("tdi", without_an_orbit)),
    ("no permutation", about([[1, 1, 1]], "integral", cones(([1, 0, 1], [0]), symmetries=[[0, 0]]))),
    ("onto themselves", lambda: edited("tdi", lambda d: d["cones"]["symmetries"].append([1, 0, *range(2, 12)]))),
    ("onto themselves", lambda: edited("tdi", lambda d: d["instance"].update(b=[2, 1, 1, 1]))),
    ("vertices number 2", about(SEGMENT, "vertices", cones(([0, 1], [0]), ([1, 1], [0])), count=3)),
    ("vertex has a denominator", about(HALF, "integral", cones(([0, 1], [0]), ([1, 2], [0])))),
    ("listed unions 19", lambda: edited("hull", lambda d: d["statements"][0]["unions"].pop(), root="0", k=2)),
    # The generators.
    ("neither an integer point", about(HALF, "idp", generators=[[0, 1], [1, 2]], cover=cover([0, 1]), sums=[])),
    ("lies outside", about([*HALF, [1, 1]], "idp", generators=ENDS, cover=cover([0, 1]), sums=[])),
    ("span less than the equations", about(HALF, "idp", generators=[[0, 1]], cover=cover([0]), sums=[])),
    ("not among the rows", about([[2, 3], [-1, 0]], "idp", generators=ENDS, cover=cover([0, 1]), sums=[])),
    ("not among the points", about(SEGMENT, "convex-hull", cones(([0, 1], [0]), ([1, 1], [0])), points=ENDS[:1])),
    ("is unbounded", about(SEGMENT[1:], "convex-hull", cones(([0, 1], [0])), points=ENDS)),
    ("has no tree", integer_hull([[1, 2], [-1, 0]], SEGMENT, ENDS, [[1, [[[1, 1], [2, 1]]]]])),
    ("direction of the system", integer_hull(HALF, SEGMENT, ENDS, [[0, [[[0, 1], [2, 2]]]], [1, [[[1, 1], [2, 1]]]]])),
    # Faces, facets and optima.
    ("span less than its equations", about(SQUARE, "dimension", **OF_SYSTEM, whole=face([[0, 0, 1], [1, 1, 2], [1, 1, 1]]))),
    ("do not add up to a multiple", about(SEGMENT, "dimension", **OF_SYSTEM, whole=face([[0, 1]], [[-1, 0]], [[[1, 1]]]))),
    ("not lie on its face", about(SEGMENT, "valid", **OF_SYSTEM, row=[1, 2], proof=[[0, 1]], face=face([[1, 1]]), whole=face(ENDS))),
    ("should violate", about(SEGMENT, "invalid", **OF_SYSTEM, row=[1, 1], point=[1, 1])),
    ("ray leaves", about(SEGMENT, "unbounded", **OF_SYSTEM, weights=[1, 1], point=[0, 1], ray=[1])),
    ("ray leaves", about(SEGMENT, "unbounded", **OF_SYSTEM, weights=[1, 1], point=[0, 1], ray=[0])),
    ("inner point", facets([[1, 0], [-1, 0]], [0, 1], [[1, 1], [-1, 1]])),
    ("outer point", facets([*SEGMENT, [1, 2]], [1, 2], [[2, 1], [-1, 1], [3, 1]])),
    ("in both polyhedra", about(SEGMENT, "unequal", rows=SEGMENT, point=[0, 1])),
    ("does not lie inside", about(SEGMENT, "inside", point=[2, 1])),
    # The b-branchings.
    ("violates", about({"instance": TWO_CYCLE}, "invalid", **OF_ARCS, row=[1, 1, 1], point=[[0, 1]])),
    ("share an arc", about(PARTS, "invalid", **OF_ARCS, row=[1, 0, 0, 1], point=[[0], [0]])),
    ("given in-degrees", about(PARTS, "invalid", **OF_ARCS, row=[-1, -1, -1, -2], point=[[0], []])),
    ("can exceed", about({"instance": TWO_CYCLE}, "valid", **OF_ARCS, row=[1, 0, 0], proof=None)),
    ("can exceed", with_a_false_optimum),
    ("dual", with_a_false_dual),
]  # fmt: skip


@pytest.mark.parametrize(("reason", "forgery"), FORGERIES, ids=[x[0] for x in FORGERIES])
def test_a_forgery_is_rejected_by_its_check(reason, forgery):
    verdict = bb.verify(forgery() if callable(forgery) else forgery)
    assert verdict.status == "rejected" and reason in verdict.reasons[0]


@pytest.mark.parametrize(
    "document",
    [
        about(SEGMENT, "hull", cones(([0, 1], [0]), ([1, 1], [0]))),
        about({"instance": TWO_CYCLE, "rows": [[1, 0, 0]]}, "invalid", **OF_ARCS, row=[1, 0, 0], point=[[0]]),
        about(PARTS | {"instance": DOUBLED | {"groups": [0, 0, 0]}}, "inside", point=[1, 1, 0, 1]),
        about(PARTS | {"degrees": [[0, 2]]}, "inside", point=[1, 1, 0, 1]),
        about(SEGMENT, "integral"),
        about(SEGMENT, "inside", point=[0, 1]) | {"statements": []},
        about(SEGMENT, "inside", point=[0, 1]) | {"forced": [0]},
        about(SEGMENT, "inside", {"corners": []}, point=[0, 1]),
        about(SEGMENT, "inside", point=[0.5, 1]),
    ],
)  # fmt: skip
def test_what_could_mislead_is_malformed(document):
    assert bb.verify(document).status == "malformed"


def complete(n):
    arcs = [[u, v, "1"] for u, v in itertools.permutations(range(n), 2)]
    return {"instance": {"vertices": list(map(str, range(n))), "b": [1] * n, "arcs": arcs}}


def cube_of_symmetries(size):
    rows = [
        [*(s * (j == at) for j in range(size)), max(s, 0)] for at in range(size) for s in (1, -1)
    ]
    swaps = [[1, 0, *range(2, size)], [*range(1, size), 0]]
    return about(rows, "integral", cones(([*[0, 1] * (size // 2), 1], []), symmetries=swaps))


@pytest.mark.parametrize(
    "document",
    [
        about(complete(30), "integral", cones()),
        about({"variables": 10**15, "rows": []}, "empty", **OF_SYSTEM, proof=[]),
        cube_of_symmetries(40),
        about([["9" * 10_000, 0]] * 5, "integral", cones(([0, 1], [0]))),
    ],
    ids=["sets", "variables", "orbit", "digits"],
)
def test_a_hostile_certificate_runs_out_of_steps(monkeypatch, document):
    monkeypatch.setattr(rules, "_FREE_STEPS", 1_000_000)
    verdict = bb.verify(document)
    assert verdict.status == "undecided" and "more work" in verdict.reasons[0]


@pytest.mark.parametrize("again", [[1, 1], [2, 2]])
def test_a_facet_that_is_written_twice_counts_once(again):
    trees = [[0, [[[0, 1], [2, 1]]]], [1, [[[1, 1], [2, 1]]]], [2, [[[0, again[0]], [2, 1]]]]]
    verdict = bb.verify(integer_hull(SEGMENT, [*SEGMENT, again], ENDS, trees))
    assert "3 listed rows, with 2 facets" in verdict.statement


def test_a_huge_determinant_is_not_enumerated():
    verdict = bb.verify(about([[10**18, 0]], "tdi", cones(([0, 1], [0])), sums=[[[]]]))
    assert verdict.status == "rejected"


def test_the_samples_hold_every_kind_of_statement():
    from bbranching.certificates.standalone.polyhedra.statements import KINDS

    paths = (ROOT / "tests" / "samples" / "certificates-v1").glob("polyhedron*.json")
    documents = [json.loads(path.read_text(encoding="utf-8")) for path in paths]
    assert all(map(bb.verify, documents))
    assert {entry["kind"] for document in documents for entry in document["statements"]} == set(
        KINDS
    )
