import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest
from support import CASES, all_b_branchings, is_b_branching, random_instance

import bbranching as bb
from bbranching.combinatorial.separation.membership import membership
from bbranching.instances import generators


def sums(instance, k):
    """Every sum of k b-branchings."""
    vectors = [[arc in arcs for arc in range(instance.m)] for arcs in all_b_branchings(instance)]
    points = {(0,) * instance.m}
    for _ in range(k):
        points = {tuple(map(int.__add__, point, vector)) for point in points for vector in vectors}
    return points


def total(instance, parts, amounts):
    pairs = list(zip(parts, amounts, strict=True))
    return [sum(amount for part, amount in pairs if arc in part) for arc in range(instance.m)]


def random_parts(rng, instance, count):
    draws = ([rng.randint(-1, 9) for _ in range(instance.m)] for _ in range(count))
    return [bb.solve(instance.replace(weights=weights)).arcs for weights in draws]


@pytest.mark.parametrize(("k", "arcs"), [(2, 5), (3, 4)])
def test_every_point_of_the_box_decomposes_or_gets_a_witness(k, arcs):
    rng = random.Random(k)
    for _ in range(25):
        instance = random_instance(rng, vertices=3, arcs=arcs)
        inside = sums(instance, k)
        for point in itertools.product(range(k + 1), repeat=instance.m):
            assert bool(membership(instance, point, k)) == (point in inside)
            if point in inside:
                found = bb.decompose(instance, point, k)
                assert total(instance, found.parts, found.times) == list(point)
                assert sum(found.times) == k
                assert all(is_b_branching(instance, part.tolist()) for part in found.parts)
            else:
                with pytest.raises(bb.Infeasible) as no:
                    bb.decompose(instance, point, k)
                assert bb.verify(no.value.certificate).claim == "outside"


@pytest.mark.parametrize("most", [3, 40, 2**31, 10**30])
def test_sums_come_apart_again(most):
    rng = random.Random(most)
    for _ in range(60):
        instance = random_instance(rng, vertices=7, arcs=22)
        parts = random_parts(rng, instance, rng.randint(1, 12))
        times = [rng.randint(1, most) for _ in parts]
        point, k = total(instance, parts, times), sum(times)
        found = bb.decompose(instance, point, k)
        assert total(instance, found.parts, found.times) == point
        assert len({tuple(part) for part in found.parts}) == len(found.parts) <= 2 * instance.m + 1
        assert bb.verify(found.certificate)

        shares = [Fraction(amount, k) for amount in point]
        mixture = bb.decompose(instance, shares)
        assert total(instance, mixture.parts, mixture.shares) == shares
        assert len(mixture.parts) <= instance.m + 1
        assert bb.verify(mixture.certificate)


def test_membership_is_exact_at_the_boundary():
    cycle, hair = bb.Instance([("a", "b"), ("b", "a")]), Fraction(1, 10**40)
    inside = bb.Polytope(cycle).contains([Fraction(2, 3), Fraction(4, 3)], k=2)
    assert inside
    assert bb.verify(inside.certificate)
    outside = bb.Polytope(cycle).contains([Fraction(2, 3), Fraction(4, 3) + hair], k=2)
    assert not outside
    assert "set {a, b}" in outside.reason
    assert not membership(cycle, [-hair, 0])


def test_the_fewest_parts_agree_with_enumeration():
    rng, seen = random.Random(0), set()
    for _ in range(300):
        instance = random_instance(rng, arcs=6)
        covered, fewest = {frozenset()}, 0
        branchings = all_b_branchings(instance)
        while frozenset(range(instance.m)) not in covered and fewest <= instance.m:
            covered, fewest = (
                {old.union(arcs) for old in covered for arcs in branchings},
                fewest + 1,
            )
        if fewest > instance.m:
            with pytest.raises(bb.Infeasible) as no:
                bb.cover(instance)
            assert no.value.certificate["k"] is None
            continue
        seen.add(fewest)
        assert bb.cover(instance).k == fewest
        assert bb.verify(bb.cover(instance).certificate)
        assert bb.verify(bb.cover(instance, fewest + 10**20).certificate)
        if fewest > 1:
            with pytest.raises(bb.Infeasible):
                bb.cover(instance, fewest - 1)
    assert seen >= {0, 1, 2, 3}


def test_a_huge_b_is_no_burden():
    instance = bb.Instance.from_arrays(*generators.complete(4), b=[1, 2, 10**18, 10**30])
    assert bb.cover(instance).k == 3
    assert bb.verify(bb.decompose(instance, ["1/1000003"] * instance.m).certificate)


def test_the_sampler_has_the_marginals_and_repeats_with_its_seed():
    point = [Fraction(1, 2), Fraction(1, 3), Fraction(6, 7)]
    mixture = bb.decompose(bb.Instance([("a", "b"), ("b", "a"), ("b", "c")]), point)

    class EveryDraw(random.Random):
        draws = itertools.count()

        def randrange(self, stop):
            return next(self.draws) % stop

    uses = Counter(arc for arcs in mixture.samples(mixture.k, EveryDraw()) for arc in arcs.tolist())
    assert [Fraction(uses[arc], mixture.k) for arc in range(3)] == point
    draws = [[mixture.sample(seed=seed).tolist() for seed in range(30)] for _ in range(2)]
    assert draws[0] == draws[1]
    assert len(set(map(tuple, draws[0]))) > 1


def test_the_small_cases(run):
    triangle, doubled = CASES / "triangle.csv", CASES / "doubled-arc.csv"
    assert [run("cover", triangle, "--b", b, "--json").report["k"] for b in (1, 2)] == [3, 2]
    never = run("cover", CASES / "loops.csv", "--json")
    assert (never.status, never.report["k"]) == (1, None)
    twice = run("decompose", doubled, "--point", "x", "--k", 2, "--b", 2, "--json").report
    assert twice["parts"] == [{"arcs": [0], "times": 2}]
    assert run("decompose", doubled, "--point", "x", "--k", 1, "--b", 2).status == 1


@pytest.mark.parametrize(
    ("point", "k", "cause"),
    [
        ([1], 2, r"arc 1 \(b -> a\) is missing"),
        ([1, 0, 1], 2, "entry 2 has no arc"),
        ([1, 0.5], 2, r"arc 1 \(b -> a\) is 0.5"),
        ([1, "x"], None, r"arc 1 \(b -> a\)"),
        ([1, 0], 0, "at least 1"),
    ],
)
def test_a_bad_point_names_the_entry(point, k, cause):
    with pytest.raises(bb.InputError, match=cause):
        bb.decompose(bb.Instance([("a", "b"), ("b", "a")]), point, k)
