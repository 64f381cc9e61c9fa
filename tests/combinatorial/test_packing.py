import itertools
import random

import pytest
from support import CASES, all_b_branchings, in_degrees, is_b_branching, random_instance, weight

import bbranching as bb
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.instances import generators


def all_packings(instance, degrees):
    branchings = all_b_branchings(instance)
    choices = [
        [arcs for arcs in branchings if in_degrees(instance, arcs) == row] for row in degrees
    ]
    unions = (sum(parts, ()) for parts in itertools.product(*choices))
    return [arcs for arcs in unions if len(set(arcs)) == len(arcs)]


def random_degrees(rng, instance):
    """In-degrees that the vertices can mostly afford, so that it is the cuts that decide."""
    left, rows = [len(arcs) for arcs in instance.entering()], []
    for _ in range(rng.randint(1, 3)):
        wishes = [rng.choice([b, b, b - 1, rng.randint(0, b)]) for b in instance.b.tolist()]
        rows.append(
            [
                min(wish, max(room, 0) + (rng.random() < 0.04))
                for wish, room in zip(wishes, left, strict=True)
            ]
        )
        left = [room - degree for room, degree in zip(left, rows[-1], strict=True)]
    return rows


@pytest.mark.parametrize("seed", range(4))
def test_packings_agree_with_enumeration(seed):
    rng, noes = random.Random(seed), 0
    for round_number in range(600):
        instance = random_instance(rng, arcs=10, max_b=2)
        degrees = random_degrees(rng, instance)
        weights = [weight(instance, arcs) for arcs in all_packings(instance, degrees)]
        sense, pick = [("minimize", min), ("maximize", max)][round_number % 2]
        noes += not weights
        for options in ({}, {sense: True, "subsets": rng.choice(["auto", "generated", "all"])}):
            if not weights:
                with pytest.raises(bb.Infeasible) as no:
                    bb.pack(instance, degrees=degrees, **options)
                assert bb.verify(no.value.certificate).claim == "no-packing"
                continue
            packing = bb.pack(instance, degrees=degrees, **options)
            assert [in_degrees(instance, part) for part in packing.parts] == degrees
            assert all(is_b_branching(instance, part.tolist()) for part in packing.parts)
            assert len(set(packing.arcs.tolist())) == sum(map(sum, degrees))
            assert bb.verify(packing.certificate)
            if options:
                assert packing.value == pick(weights)
                dual = packing.dual
                prices = [*dual.vertex_prices, *dual.set_prices, *dual.arc_prices]
                assert all(isinstance(price, int) for price in prices)
    assert 240 < noes < 360


def test_the_most_parts_agree_with_enumeration():
    rng, counts = random.Random(0), set()
    for _ in range(400):
        instance = random_instance(rng, vertices=3, arcs=10, max_b=2)
        row = [0, *instance.b.tolist()[1:]]
        if instance.n > 1 and all_packings(instance, [row]):
            packing = bb.pack(instance, root=0)
            assert packing.verify()
            assert len(packing.certificate["next"]["degrees"]) == packing.k + 1
            assert packing.k > 3 or not all_packings(instance, [row] * (packing.k + 1))
            counts.add(packing.k)
    assert counts >= {1, 2, 3}


@pytest.mark.parametrize("compiled", [False, True])
def test_a_complete_digraph_packs_one_arborescence_for_each_other_vertex(compiled, monkeypatch):
    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(compiled))
    packing = bb.pack(bb.Instance.from_arrays(*generators.complete(12)), root=0)
    assert packing.k == 11
    assert bb.verify(packing.certificate)


def test_trees_that_are_grown_untested_are_taken_back_if_they_block_the_rest(monkeypatch):
    monkeypatch.setattr("bbranching.combinatorial.kernels.flows._MANY_PATHS", 0)
    for n in range(2, 12):
        instance = bb.Instance.from_arrays(*generators.complete(n))
        assert bb.pack(instance, root=0, k=n - 1).verify()
        assert bb.cover(instance, n).verify()


def test_untested_trees_are_the_trees_that_tests_would_give(monkeypatch):
    """A union of arborescences has no arc to spare, so many untested trees must be taken back."""
    rng = random.Random(2)
    for _ in range(40):
        n, k, arcs = rng.randint(3, 9), rng.randint(2, 14), []
        for _ in range(k):
            order = [0, *rng.sample(range(1, n), n - 1)]
            arcs += [(rng.choice(order[:place]), order[place]) for place in range(1, n)]
        instance, found = bb.Instance(rng.sample(arcs, len(arcs))), []
        for threshold in (0, 10**9):
            monkeypatch.setattr("bbranching.combinatorial.kernels.flows._MANY_PATHS", threshold)
            packing = bb.pack(instance, root=0)
            assert packing.k == k
            assert packing.verify()
            found.append([part.tolist() for part in packing.parts])
        assert found[0] == found[1]


def test_far_more_parts_than_arcs_are_refused_with_the_limit(run):
    command = "pack", CASES / "triangle.csv", "--root", "a"
    refused = run(*command, "--k", 3_000_000)
    assert refused.status == 3
    assert "the limit is 200000; give a root and no k" in refused.err
    assert run(*command, "--k", 200_000).status == 1
    assert run(*command, "--json").report["k"] == 2


def test_least_packings_on_larger_digraphs_are_proved():
    rng = random.Random(1)
    for seed in range(25):
        tails, heads, weights = generators.complete(rng.randint(8, 20), seed)
        top = rng.choice([2, 30, 10**6])
        weights = [(int(w) % top - top // 3) * rng.choice([1, 1, 10**25]) for w in weights]
        instance = bb.Instance.from_arrays(tails, heads, weights, b=rng.randint(1, 2))
        degrees = [
            [b - (v == root) for v, b in enumerate(instance.b.tolist())] for root in (0, 0, 3)
        ]
        assert bb.verify(bb.pack(instance, degrees=degrees, minimize=True).certificate)


def test_the_small_cases(run):
    hidden, parallel = CASES / "hidden-arborescence.csv", CASES / "parallel.csv"
    for command in ("solve", "check"):
        assert run(command, hidden, "--root", "r", "--minimize", "--json").report["value"] == "30"
        no = run(command, hidden, "--root", "a", "--json")
        assert (no.status, no.report["claim"], no.report["witness"]) == (
            1,
            "no-packing",
            {"vertex": 0},
        )
        islands = command, CASES / "two-islands.csv", "--minimize", "--json"
        assert [run(*islands, *more).report["value"] for more in ([], ["--spanning"])] == ["0", "6"]
    for root in "abc":
        assert run("pack", CASES / "triangle.csv", "--root", root, "--json").report["k"] == 2
    least = run("pack", parallel, "--root", "r", "--minimize", "--json").report
    assert (least["k"], least["value"]) == (2, "9")
    assert (
        run("pack", parallel, "--root", "r", "--k", 1, "--minimize", "--json").report["value"]
        == "2"
    )
    assert run("pack", parallel, "--root", "r", "--k", 3).status == 1


def test_in_degrees_of_b_everywhere_are_refuted_by_all_the_vertices():
    with pytest.raises(bb.Infeasible) as no:
        bb.pack(bb.read(CASES / "triangle.csv"), degrees={"a": [1], "b": [1], "c": [1]})
    assert no.value.certificate["witness"] == {"set": [0, 1, 2]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "give a root"),
        ({"root": "a", "k": 0}, "at least 1"),
        ({"roots": ["a", "b"]}, "no most"),
        ({"root": "a", "minimize": True, "maximize": True}, "choose one"),
        ({"degrees": [[0, 1], [0, 0]], "k": 3}, "leave k out"),
        ({"degrees": {"a": [0, 0], "b": [1]}}, "each of the parts"),
    ],
)
def test_a_bad_request_names_the_cause(options, cause):
    with pytest.raises(bb.InputError, match=cause):
        bb.pack(bb.Instance([("a", "b")]), **options)
