"""The set functions g and f, and the packing as a submodular flow."""

import itertools
import random

import pytest
from models_support import best_weight, pulp_value, random_packing
from support import CASES, subsets, weight

import bbranching as bb
from bbranching.lp_models import SetFunction, SubmodularFlow


def offences(values, ground, pairs):
    """Straight from the definition."""
    for x, y in itertools.combinations(values, 2):
        if (pairs != "all" and not x & y) or (pairs == "crossing" and x | y == ground):
            continue
        is_closed = x | y in values and x & y in values
        if not is_closed or values[x] + values[y] > values[x | y] + values[x & y]:
            yield {x, y}


@pytest.mark.parametrize("pairs", ["all", "intersecting", "crossing"])
def test_the_offending_pair_against_the_definition(pairs):
    rng, answers = random.Random(pairs), set()
    for _ in range(300):
        ground = frozenset(range(rng.randint(1, 4)))
        family = [frozenset(members) for members in subsets(ground) if rng.random() < 0.95]
        values = {members: len(members) ** 2 + rng.randint(0, 2) for members in family}
        pair = SetFunction(ground, values.get, family).offending_pair(pairs)
        expected = list(offences(values, ground, pairs))
        assert {pair.X, pair.Y} in expected if pair else not expected
        assert not pair or pair.together is None or pair.apart > pair.together
        answers.add(pair is None)
    assert answers == {True, False}


def test_g_is_supermodular_only_on_intersecting_pairs():
    g = SubmodularFlow(bb.read(CASES / "triangle.csv"), root="a", k=2).g
    assert g.offending_pair("intersecting") is None
    assert g.offending_pair("all") == ({"a"}, {"b"}, 2, 0)
    assert g({"b"}) + g({"c"}) == 4 > g({"b", "c"}) + g(set()) == 2


def test_g_and_f_are_the_papers():
    rng = random.Random(1)
    for _ in range(60):
        instance, keywords, _ = random_packing(rng)
        parts, b = keywords["degrees"], instance.b.tolist()
        flow = SubmodularFlow(instance, degrees=parts)
        for members in subsets(range(instance.n)):
            totals = [sum(part[v] for v in members) for part in parts]
            g = sum(total == sum(b[v] for v in members) != 0 for total in totals)
            assert flow.g(members) == g
            assert flow.f(members) == (sum(totals) if len(members) == 1 else g)
        assert flow.g.offending_pair("intersecting") is None
        assert flow.f.offending_pair("crossing") is None
        assert flow.net_inflow.offending_pair("crossing") is None


def test_the_least_flow_is_the_least_packing():
    rng = random.Random(2)
    for _ in range(80):
        instance, keywords, unions = random_packing(rng)
        least = best_weight(instance, {"minimize": True}, unions)
        flow = SubmodularFlow(instance, degrees=keywords["degrees"])
        found = flow.solve()
        assert found.value == least == weight(instance, found.arcs)
        assert tuple(found.arcs) in unions
        assert bb.pack(instance, degrees=keywords["degrees"], minimize=True).value == least
        assert pulp_value(flow.problem()) == pytest.approx(least)
        if min(instance.weights, default=0) >= 0 and (instance.tails != instance.heads).all():
            assert pulp_value(flow.paper_problem()) == pytest.approx(least)


@pytest.mark.parametrize(
    ("arcs", "b", "least", "literal"),
    [
        ([("r", "a", -1), ("r", "a", -2)], 1, -2, -3),
        ([("r", "a", 4), ("r", "a", 5), ("a", "a", 1)], {"a": 2}, 5, 9),
    ],
)
def test_the_literal_form_is_wrong_for_negative_weights_and_loops(arcs, b, least, literal):
    flow = SubmodularFlow(bb.Instance(arcs, b=b), root="r", k=1)
    assert (flow.solve().value, pulp_value(flow.paper_problem())) == (least, literal)


def test_refusals():
    triangle = bb.read(CASES / "triangle.csv")
    with pytest.raises(bb.Infeasible) as no:
        SubmodularFlow(triangle, root="a", k=3).solve()
    assert bb.verify(no.value.certificate)
    flow = SubmodularFlow(triangle, root="a")
    with pytest.raises(bb.InputError, match="not in the ground set"):
        flow.g({"z"})
    with pytest.raises(bb.InputError, match="not in the function's family"):
        flow.net_inflow(set())
    with pytest.raises(bb.InputError, match="choose one of"):
        flow.g.offending_pair("nested")
    long = SubmodularFlow(bb.Instance.from_arrays(range(99), range(1, 100)), root=0)
    assert long.g(range(5, 50)) == 1
    for too_much in (long.solve, long.g.offending_pair):
        with pytest.raises(bb.Undecided, match="smaller example"):
            too_much()


def test_it_takes_a_problem():
    links = bb.Instance([("r", "a", 1), ("r", "b", 5), ("a", "b", 1), ("b", "a", -2)])
    problem = bb.Problem(links, root="r", k=1)  # Its three solutions weigh 2, 3 and 6.
    for more, best in (({}, 2), ({"forbidden": [2]}, 3), ({"forced": [0, 1]}, 6)):
        assert SubmodularFlow(problem, **more).solve().value == best
    assert SubmodularFlow(problem, maximize=True).solve().value == 6
    with pytest.raises(bb.InputError, match="no submodular flow"):
        SubmodularFlow(problem, out_degree=1)
