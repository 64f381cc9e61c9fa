"""Steps of the paper that fail if read to the letter, and what is done in their place."""

from support import CASES, all_b_branchings, weight

import bbranching as bb


def test_the_dual_is_optimal_when_contractions_nest():
    instance = bb.read(CASES / "nested.csv")
    assert max(weight(instance, arcs) for arcs in all_b_branchings(instance)) == 31
    for method in ("phases", "fast"):
        dual = bb.solve(instance, method=method).dual
        p, q = list(dual.vertex_prices), dict(zip(dual.arcs, dual.arc_prices, strict=True))
        sets = list(zip(map(set, dual.sets.members()), dual.set_prices, strict=True))
        assert min([*p, *q.values(), *dual.set_prices]) >= 0
        for arc, (u, v) in enumerate(zip(instance.tails, instance.heads, strict=True)):
            around = sum(y for members, y in sets if {u, v} <= members)
            assert p[v] + around + q.get(arc, 0) >= instance.weights[arc]
        assert sum(p) + sum((len(members) - 1) * y for members, y in sets) + sum(q.values()) == 31


def test_exact_in_degrees_keep_the_sparsity_of_b():
    cycle = bb.read(CASES / "two-cycle.csv", b=2)
    assert bb.solve(cycle, degrees=[1, 1]).arcs.tolist() == [0, 1]
    assert len(bb.solve(cycle.replace(b=1)).arcs) == 1


def test_no_part_of_a_decomposition_holds_an_arc_twice():
    found = bb.decompose(bb.Instance([("a", "b")], b=2), [2], k=2)
    assert ([part.tolist() for part in found.parts], found.times) == ([[0]], [2])


def test_a_contracted_weight_can_be_negative_and_its_arc_is_not_chosen():
    best = bb.solve(bb.Instance([("a", "b", 10), ("b", "a", 2), ("r", "b", 1)]), trace=True)
    assert best.phases[0].weights == {2: 1 - 10 + 2}
    assert best.arcs.tolist() == [0]
