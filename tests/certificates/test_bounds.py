"""The claim ``bounds``: the flows against all subsets, and a forgery for each of its checks."""

import json
import random
from fractions import Fraction

import pytest
from answers_support import CASES_FACTOR, excesses, mixed
from support import ROOT, all_b_branchings, changed, in_degrees, random_instance

import bbranching as bb
from bbranching.certificates.writer import certificate

SAMPLE = json.loads((ROOT / "tests/samples/certificates-v1/bounds.json").read_text())
INSTANCE = SAMPLE["instance"]
POINT = {key: SAMPLE[key] for key in SAMPLE if key not in ("dual", "bound", "best")}
TWO_PARTS = {"degrees": [[0, 1, 1]] * 2, "value": "0", "point": ["1", "1", "1", "1"]}
TWO_PARTS["instance"] = INSTANCE | {"arcs": [[0, 1, "0"], [0, 2, "0"], [1, 2, "0"], [2, 1, "0"]]}
GROUPED = {"vertices": ["a", "v"], "b": [1, 2], "arcs": [[0, 1, "0"]] * 2, "groups": [0, 0]}


def test_a_point_is_accepted_exactly_if_it_violates_nothing():
    rng, outcomes = random.Random(1), set()
    for _ in range(400 * CASES_FACTOR):
        instance = random_instance(rng, vertices=4, arcs=8, max_b=2)
        parts = all_b_branchings(instance)
        chosen = [rng.choice(parts) for _ in range(rng.choice([0, 1, 2]))]
        rows = [in_degrees(instance, arcs) for arcs in chosen]
        x = mixed(instance, rng, parts)
        for vertex, arcs in enumerate(instance.entering()):  # Meet the in-degree, and no more.
            if arcs and (rows or rng.random() < 0.7):
                shares = [rng.randint(1, 3) for _ in arcs]
                total = sum(row[vertex] for row in rows) if rows else int(instance.b[vertex])
                for arc, share in zip(arcs, shares, strict=True):
                    x[arc] = min(Fraction(total * share, sum(shares)), Fraction(1))
        keys = {"point": list(map(str, x)), "sense": "max"} | ({"degrees": rows} if rows else {})
        keys["value"] = str(sum(map(Fraction.__mul__, x, instance.weights)))
        found = excesses(instance, x, rows=rows, is_packing=bool(rows))
        verdict = bb.verify(certificate(instance, "bounds", **keys))
        assert verdict.status == ("rejected" if found else "verified")
        assert not found or verdict.reasons[0].startswith("the point is infeasible")
        outcomes.add((len(rows), min((kind for kind, _ in found), default=None)))
    assert outcomes >= {(0, None), (0, "set"), (1, None), (1, "cut"), (2, None), (2, "cut")}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (changed(SAMPLE, "value", "5"), "the point weighs 4"),
        (changed(SAMPLE, "bound", "5"), "the dual gives 5.5"),
        (changed(SAMPLE, "dual.arc", []) | {"bound": "4"}, "arc 1 (a -> b)"),
        (changed(SAMPLE, "best.arcs", [1, 2]), "set {a, b}"),
        (changed(SAMPLE, "best.dual", SAMPLE["dual"]), "5.5"),
        (POINT | {"point": ["-1", "0", "0"], "value": "-1"}, "-1 < 0"),
        (POINT | {"instance": INSTANCE | {"b": [2] * 3}, "point": [2, 0, 0], "value": 2}, "2 > 1"),
        (POINT | {"forced": [0]}, "1/3 < 1"),
        (POINT | {"point": ["0", "1", "0"], "forced": [0]}, "0 < 1"),
        (POINT | {"forbidden": [0]}, "1/3 > 0"),
        (POINT | {"point": ["1", "0", "0.5"], "value": "2.75"}, "1.5 > 1 = b(v)"),
        (POINT | {"degrees": [[0, 1, 1]]}, "1/3, not 1"),
        (POINT | {"point": ["0", "0.75", "0.5"], "value": "4.75"}, "1.25 > 1 = b(X) - 1"),
        (POINT | {"point": [0, 1, 1], "value": "7.5", "degrees": [[0, 1, 1]]}, "0 < 1 = g(X)"),
        (POINT | {"witness": {"set": [1, 2]}}, "not violated"),
        (POINT | {"witness": {"set": []}}, "empty"),
        (POINT | {"witness": {"vertex": 1}}, "not violated"),
        (POINT | TWO_PARTS | {"witness": {"set": [1, 2]}}, "not violated"),
        (POINT | {"instance": GROUPED, "point": ["0.75"] * 2, "value": 0}, "add up to 0"),
        (
            changed(POINT | TWO_PARTS, "instance.groups", [None] * 4),
            "not known with matroids",
        ),
    ],
)
def test_a_forgery_is_rejected(document, words):
    verdict = bb.verify(document)
    assert verdict.status == "rejected" and words in verdict.reasons[0]


def test_the_originals_of_the_forgeries_are_valid():
    assert all(map(bb.verify, (SAMPLE, POINT, POINT | TWO_PARTS)))


@pytest.mark.parametrize(
    "document",
    [
        {key: POINT[key] for key in POINT if key not in ("point", "value")},
        POINT | {"dual": SAMPLE["dual"]},
        POINT | {"bound": "9"},
        POINT | {"spanning": True},
        POINT | {"witness": {"arc": 0}, "parts": []},
        SAMPLE | {"degrees": [[0, 1, 1]]},
        changed(SAMPLE, "best.forced", [0]),
    ],
)
def test_keys_that_would_go_unchecked_are_malformed(document):
    assert bb.verify(document).status == "malformed"
