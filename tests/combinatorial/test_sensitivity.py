"""Uniqueness and the ranges of weights, against enumeration and against solving again."""

import random

import pytest
from questions_support import CASES, random_questions
from support import weight

import bbranching as bb


def expected_range(instance, arc, chosen, margin, minimize):
    if margin is None:
        return None, None
    own = instance.weights[arc]
    return (own - margin, None) if (arc in chosen) != minimize else (None, own + margin)


def test_all_of_it_agrees_with_enumeration():
    for rng, instance, keywords, solutions in random_questions(5, 250):
        report = bb.sensitivity(instance, **keywords)
        chosen, arcs = tuple(report.arcs.tolist()), range(instance.m)
        values = {solution: weight(instance, solution) for solution in solutions}
        optima = [solution for solution in solutions if values[solution] == values[solutions[0]]]
        assert chosen in optima
        assert report.unique == (len(optima) == 1) == (report.second is None)
        assert report.unique or tuple(report.second.tolist()) in set(optima) - {chosen}
        uses = [sum(arc in optimum for optimum in optima) for arc in arcs]
        assert report.in_every.tolist() == [arc for arc in arcs if uses[arc] == len(optima)]
        assert report.in_some.tolist() == [arc for arc in arcs if 0 < uses[arc] < len(optima)]
        assert report.in_none.tolist() == [arc for arc in arcs if not uses[arc]]
        for arc in arcs:
            rivals = [value for other, value in values.items() if (arc in other) != (arc in chosen)]
            margin = min((abs(report.value - value) for value in rivals), default=None)
            expected = expected_range(instance, arc, chosen, margin, keywords["minimize"])
            assert report.ranges[arc] == expected
        assert report.verify()
        assert (report.certificate["others"] == "worse") == report.unique
        if instance.m:
            assert bb.verify(report.range_certificate(rng.choice(arcs)))


@pytest.mark.parametrize("seed", range(8 * CASES))
def test_deep_optima_agree_with_one_solve_for_each_arc(seed):
    """Arcs between near neighbours make long paths and nested tight sets."""
    rng, n = random.Random(seed), 25
    ends = [(v - 1, v) for v in range(1, n)] * 2
    ends += [(min(max(v + rng.randint(-3, 3), 0), n - 1), v) for v in list(range(n)) * 2]
    draw = rng.random if seed % 3 == 0 else lambda: rng.randint(1, 40)
    b = [rng.choice([1, 1 + seed % 2]) for _ in range(n)]
    instance = bb.Instance([(*pair, draw()) for pair in ends], b=b, vertices=range(n))
    keywords = {"root": 0, "minimize": True} if seed % 4 < 2 else {"minimize": False}
    report = bb.sensitivity(instance, **keywords)
    for arc in range(instance.m):
        change = {"forbidden" if arc in report.arcs else "forced": [arc]}
        try:
            margin = abs(bb.solve(instance, **keywords, **change).value - report.value)
        except bb.Infeasible:
            margin = None
        assert report.margins[arc] == margin


def test_an_end_of_a_range_is_where_the_optimum_changes():
    roads = bb.Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
    report = bb.sensitivity(roads, root="r", minimize=True)
    assert report.ranges[0] == (None, 8)
    for changed, optima in (("7.99", [[0, 2]]), (8, [[0, 2], [1, 3]]), ("8.01", [[1, 3]])):
        ties = bb.ranked(roads.replace(weights=[changed, 9, 2, 1]), "ties", root="r", minimize=True)
        assert sorted(solution.arcs.tolist() for solution in ties) == optima
    proof = report.range_certificate(("r", "a"))
    assert (proof["forbidden"], proof["value"]) == ([0], "10")
