"""What the checker must reject, what it must accept, and that it stands alone."""

import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from support import DROP, ROOT, all_b_branchings, changed, random_instance, subsets, weight

import bbranching as bb
from bbranching.certificates.standalone.schema import CLAIMS
from bbranching.certificates.verification import has_integral_dual

CHECKER = ROOT / "certificates" / "checker.py"
SAMPLES = sorted((ROOT / "tests" / "samples").glob("certificates-*/*.json"))


def sample(name):
    return json.loads((ROOT / "tests/samples/certificates-v1" / f"{name}.json").read_text())


def document(b, arcs, /, **keys):
    instance = {"vertices": list("abcdefgh"[: len(b)]), "b": b, "arcs": arcs}
    return {"format": "bbranching-certificate", "version": 1, "instance": instance, **keys}


def optimum(b, arcs, chosen, value, vertex, sets, arc=()):
    dual = {"vertex": vertex, "sets": sets, "arc": list(arc)}
    return document(b, arcs, claim="optimum", sense="max", value=value, arcs=chosen, dual=dual)


def priced(price, vertices, sets=()):
    return {"price": price, "vertices": list(vertices), "sets": list(sets)}


CYCLE_ARCS = [[0, 1, "3"], [1, 0, "2.5"]]
CYCLE = optimum([1, 1], CYCLE_ARCS, [0], "3", ["0", "0"], [priced("2.5", [0, 1])], [[0, "0.5"]])


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("arcs", [0, 1], "violates (2) at set {a, b}: the arcs inside number 2 > 1"),
        ("arcs", [0, 0], "violates (3) at arc 0 (a -> b): its uses are 2 > 1"),
        ("arcs", [1], "the arcs weigh 2.5, not 3"),
        ("value", "3.0000000000000000000001", "the arcs weigh 3, not"),
        ("sense", "min", "falls short"),
        ("dual.sets.0.price", "2.4", "arc 0 (a -> b): its variables sum to 2.9 < 3"),
        ("dual.sets.0.price", "2.6", "its bound is 3.1 > 3"),
        ("dual.sets.0.price", "-1", "set {a, b} is negative: -1 < 0"),
        ("dual.sets.0.vertices", [], "empty"),
        ("dual.sets.0.vertices", [0], "arc 0 (a -> b)"),
        ("dual.vertex.1", "-1/3", "vertex b is negative: -1/3 < 0"),
        ("dual.arc", [[0, "1.5"], [1, "-1"]], "arc 1 (b -> a) is negative"),
        ("dual.arc", [], "2.5 < 3"),
        ("instance.b.0", 2, "its bound is 5.5 > 3"),
        ("instance.arcs.1.2", "2.6", "arc 1 (b -> a): its variables sum to 2.5 < 2.6"),
        ("instance.arcs.0.0", 1, "violates (2) at set {b}"),
        ("forbidden", [0], "uses the forbidden arc 0"),
        ("forced", [1], "lacks the forced arc 1"),
    ],
)
def test_tampering_is_rejected_by_name(path, value, reason):
    assert bb.verify(CYCLE)
    verdict = bb.verify(changed(CYCLE, path, value))
    assert (bool(verdict), verdict.status) == (False, "rejected")
    assert reason in verdict.reasons[0]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *[("arcs.0", index) for index in (-1, -2, 2, 0.0, False, None, "0.0", [0])],
        *[("dual.sets.0.vertices.0", index) for index in (-2, 2)],
        *[("dual.sets.0.sets", [index]) for index in (-1, 0, 1)],
        *[("dual.arc.0.0", index) for index in (-2, 2)],
        *[("instance.arcs.0.1", index) for index in (-1, 2)],
        *[
            ("value", text)
            for text in (3.0, True, "3e0", "NaN", " 3", "3\n", "٣", "0_3", "3/0", "")
        ],
        *[("dual.vertex.0", text) for text in ("-", "0-0", "", "+0", "0" * 60_000)],
        *[("instance.b.0", b) for b in (0, -1, "1.5", True)],
        *[(key, DROP) for key in ("format", "version", "claim", "dual", "value", "dual.arc")],
        *[(key, 1) for key in ("comment", "dual.shift", "instance.lower", "dual.sets.0.sign")],
        ("dual.arc", [[0, "0.25"], [0, "0.25"]]),
        ("dual.vertex", ["0"]),
        ("instance.arcs.0", [0, 1]),
        ("version", 2),
        ("version", True),
        ("claim", "best"),
        ("sense", "most"),
        ("spanning", True),
    ],
    ids=lambda value: repr(value)[:20] if value is not DROP else "drop",
)
def test_what_could_change_the_meaning_is_malformed(path, value):
    assert bb.verify(changed(CYCLE, path, value)).status == "malformed"


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("least-packing", "parts.1.arcs", [0, 3], "overlap"),
        ("least-packing", "parts.0.arcs", [0], "wrong in-degree at vertex b: 0, not 1"),
        ("least-packing", "parts.0.times", 2, "add up to 3, not 2"),
        ("least-packing", "cut_dual.vertex.0", "5", "the dual fails at arc"),
        ("least-packing", "cut_dual.vertex.1", "-9", "falls short"),
        ("least-packing", "sense", "max", "dual"),
        ("least-packing", "next.witness", {"set": [0]}, "not violated"),
        ("least-packing", "next.degrees", [[0, 1, 1]] * 4, "one part more"),
        ("least-packing", "next.degrees.2", [1, 1, 1], "same in-degrees"),
        ("no-packing", "witness", {"vertex": 1}, "not violated"),
        ("no-packing", "witness", {"set": []}, "empty"),
        ("no-packing", "witness", {"arc": 0}, "vertex or a set"),
        ("cover", "next.witness", {"vertex": 0}, "2 <= 2"),
        ("cover", "parts.0.arcs", [], "a total of 0, not 1"),
        ("cover", "k", 4, "add up to 3, not 4"),
        ("no-cover", "witness", {"set": [0, 1]}, "not violated for every k"),
        ("decomposition", "parts.0.times", -1, "negative"),
        ("decomposition", "parts.0.times", 1, "add up to"),
        ("decomposition", "point.0", "1", "not 1"),
        ("combination", "parts.0.share", "-1/3", "negative"),
        ("combination", "parts.0.share", "1", "not 1"),
        ("outside", "k", 2, "not violated"),
        ("feasible", "better", [1], "no better"),
        ("feasible", "better", [0, 1], "the better solution violates (2)"),
        ("infeasible", "arcs", [0], "not violated"),
        ("spanning", "dual.shift", "16", "the shift is too small"),
        ("forced", "forced", [], "negative"),
        ("groups", "arcs", [0, 1], "2 > 1 = their rank"),
        ("groups", "dual.flats.0.chain.0.rank", 0, "stated 0 < 1 = its true rank"),
        ("groups", "dual.flats.0.chain.0.price", "-1", "negative"),
        ("groups", "instance.groups", [0, 1, 2], "stated 1 < 2"),
        ("linear", "instance.matroids.0.field", 3, "true rank"),
    ],
)
def test_tampering_with_the_other_claims_is_rejected(name, path, value, reason):
    verdict = bb.verify(changed(sample(name), path, value))
    assert verdict.status == "rejected"
    assert reason in verdict.reasons[0]


def test_a_restriction_that_is_no_matroid_is_malformed():
    crossing = [{"arcs": [0, 1], "capacity": 1}, {"arcs": [1, 2], "capacity": 1}]
    vertex = sample("linear")["instance"]["matroids"][0]["vertex"]
    for path, value in (
        ("0.field", 4),
        ("0", {"vertex": vertex, "kind": "laminar", "sets": crossing}),
    ):
        assert (
            bb.verify(changed(sample("linear"), f"instance.matroids.{path}", value)).status
            == "malformed"
        )


def test_overlapping_sets_are_not_miscounted():
    # Counted twice, the set {a, b} would pay for both arcs with half the price.
    twice = [priced("0", [0, 1]), priced("0", [], [0]), priced("1.25", [], [0, 1])]
    assert not bb.verify(changed(CYCLE, "dual.sets", twice))
    # Counted twice, b(X) would be 4, and this valid dual would seem to fall short.
    assert bb.verify(changed(changed(CYCLE, "dual.sets", twice), "dual.sets.2.price", "2.5"))
    # Were the crossing sets {a, b} and {b, c} taken for one, they would pay for the arc a -> c.
    arcs = [[0, 1, "1"], [1, 2, "1"], [0, 2, "2"]]
    assert not bb.verify(
        optimum([1] * 3, arcs, [0, 1], "2", ["0"] * 3, [priced("1", [0, 1]), priced("1", [1, 2])])
    )


def test_fractional_and_crossing_duals_are_accepted():
    arcs = [[0, 1, "1"], [1, 0, "1"], [1, 2, "1"], [2, 1, "1"]]
    sets = [priced("2/3", [0, 1]), priced("2/3", [1, 2]), priced("1/3", [], [0, 1])]
    assert bb.verify(optimum(["1", 1, 1], arcs, [0, 2], 2, ["0", 0, "0.0"], sets))
    fractional = optimum([1] * 3, arcs, [0, 2], "2", ["0"] * 3, sets)
    assert [has_integral_dual(fractional, scale) for scale in (1, 2, 3)] == [False, False, True]


def test_a_dual_may_list_every_subset_and_a_label_may_be_any_value():
    sets = [priced("2.5" if inside == (0, 1) else "0", inside) for inside in subsets(range(14), 1)]
    certificate = optimum([1] * 14, CYCLE_ARCS, [0], "3", ["0"] * 14, sets, [[0, "0.5"]])
    assert bb.verify(changed(certificate, "instance.vertices", [[0, v] for v in range(14)]))


def test_any_family_is_priced_as_the_definition_says():
    rng, verdicts = random.Random(0), set()
    for _ in range(1500):
        n, entries, members = rng.randint(1, 7), [], []
        for position in range(rng.randint(1, 6)):
            inner = rng.sample(range(position), rng.randint(0, min(position, 2)))
            own = rng.sample(range(n), rng.randint(not inner, min(n, 2)))
            members.append(set(own).union(*(members[i] for i in inner)))
            entries.append(priced(str(rng.randint(0, 3)), own, inner))
        pairs = list(zip(entries, members, strict=True))
        u, v, excess = rng.randrange(n), rng.randrange(n), rng.randint(0, 1)
        paid = sum(int(entry["price"]) for entry, inside in pairs if {u, v} <= inside)
        bound = sum(int(entry["price"]) * (2 * len(inside) - 1) for entry, inside in pairs)
        certificate = optimum([2] * n, [[u, v, str(paid + excess)]], [], "0", ["0"] * n, entries)
        verdict = bb.verify(certificate)
        if excess:
            assert f"sum to {paid} < {paid + 1}" in verdict.reasons[0]
        else:
            assert verdict if bound == 0 else f"bound is {bound} > 0" in verdict.reasons[0]
        verdicts.add(verdict.status)
    assert verdicts == {"verified", "rejected"}


def test_no_change_of_the_instance_makes_a_wrong_optimum_pass():
    rng, accepted = random.Random(1), 0
    for _ in range(1500):
        instance = random_instance(rng, arcs=6)
        certificate = bb.solve(instance).certificate
        b, arcs = certificate["instance"]["b"], certificate["instance"]["arcs"]
        b[rng.randrange(len(b))] += rng.random() < 0.3
        for arc in rng.sample(arcs, min(len(arcs), 1)):
            arc[rng.randrange(2)] = rng.randrange(len(b))
            arc[2] = str(int(arc[2]) + rng.randint(-1, 1))
        if bb.verify(certificate):
            other, accepted = bb.Instance(arcs, b, vertices=range(len(b))), accepted + 1
            best = max(weight(other, chosen) for chosen in all_b_branchings(other))
            assert Fraction(certificate["value"]) == best
    assert 100 < accepted < 1400


def test_the_linear_test_of_a_b_branching_is_the_definition():
    rng = random.Random(2)
    for _ in range(150):
        instance = random_instance(rng, arcs=6)
        feasible = set(all_b_branchings(instance))
        ends = zip(instance.tails.tolist(), instance.heads.tolist(), strict=True)
        arcs = [[tail, head, "0"] for tail, head in ends]
        for chosen in subsets(range(instance.m)):
            certificate = optimum(
                instance.b.tolist(), arcs, list(chosen), "0", ["0"] * instance.n, []
            )
            assert bool(bb.verify(certificate)) == (chosen in feasible)


def paths(value, prefix=""):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield f"{prefix}{key}"
        yield from paths(child, f"{prefix}{key}.")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_fuzzing_never_crashes_the_checker(path):
    rng, text = random.Random(path.stem), path.read_bytes()
    junk = [
        DROP,
        None,
        True,
        -1,
        0,
        1,
        10**5000,
        2.5,
        "",
        "x",
        "-1",
        "1/3",
        "9" * 5000,
        [],
        {},
        [[]],
        [0],
        {"set": [0]},
    ]
    statuses, certificate = set(), json.loads(text)
    places = list(paths(certificate))
    for place in rng.sample(places, min(len(places), 100)):
        for value in rng.sample(junk, 8):
            statuses.add(bb.verify(changed(certificate, place, value)).status)
    for _ in range(100):
        cut = rng.randrange(len(text) - 2)
        assert bb.verify(text[:cut]).status == "malformed"
        statuses.add(bb.verify(text[:cut] + rng.randbytes(1) + text[cut + 1 :]).status)
    assert "malformed" in statuses


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_certificates_of_version_1_still_verify(path):
    assert bb.verify(path)


def test_the_samples_cover_every_claim():
    assert {json.loads(path.read_text())["claim"] for path in SAMPLES} >= set(CLAIMS)


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (json.dumps(CYCLE).encode(), 0),
        (json.dumps(CYCLE).encode("utf-16"), 0),
        (json.dumps(CYCLE).encode("utf-8-sig"), 0),
        (json.dumps(changed(CYCLE, "value", "4")).encode(), 1),
        (json.dumps(CYCLE).encode()[:-9], 2),
        (json.dumps(CYCLE)[:-1].encode() + b', "value": "3"}', 2),
        (b"[" * 200_000, 2),
        (b"\xff\xfe\xfd", 2),
        (
            json.dumps(
                changed(sample("linear"), "instance.matroids.0", {"vertex": 1, "kind": "oracle"})
            ).encode(),
            3,
        ),
    ],
    ids=range(9),
)
def test_the_script_stands_alone_and_ends_as_the_command_does(content, status, tmp_path, run):
    (path := tmp_path / "proof.json").write_bytes(content)
    script = subprocess.run(
        [sys.executable, "-I", "-S", CHECKER, path], capture_output=True, text=True
    )
    assert script.returncode == run("verify", path).status == status
    assert "proof.json" in script.stdout + script.stderr
    assert "Traceback" not in script.stderr


def test_labels_cannot_steer_the_terminal():
    loud = changed(changed(CYCLE, "instance.vertices.0", "\x1b[2J\n"), "arcs", [0, 1])
    assert bb.verify(loud).reasons[0].isprintable()
