"""Steps of the paper that fail if read to the letter, and what is done in their place."""

from support import CASES, all_b_branchings, is_b_branching, weight

import bbranching as bb
from bbranching.lp_models import SubmodularFlow


def papers_dual(instance):
    """p(v) and p(X) by the formulas that follow Algorithm bB, which is traced for its sets."""
    left, entering, sets = list(instance.weights), instance.entering(), []
    ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))

    def threshold(vertex):
        weights = sorted((left[arc] for arc in entering[vertex]), reverse=True)
        return weights[instance.b[vertex] - 1] if len(weights) >= instance.b[vertex] else 0

    for phase in bb.solve(instance, trace=True).phases:
        for contraction in phase.contractions:
            members = set(contraction.vertices)
            gaps = [
                threshold(v) - left[arc]
                for arc, (u, v) in enumerate(ends)
                if v in members and u not in members
            ]
            price = min(gaps + [left[arc] for arc in contraction.arcs])
            sets.append((members, price))
            for arc, pair in enumerate(ends):
                if members.issuperset(pair):
                    left[arc] -= price
    return [threshold(vertex) for vertex in range(instance.n)], sets


def dual_value(instance, p, sets):
    """The dual's objective, with the least q that meets the constraint of each arc."""
    b, total = instance.b.tolist(), 0
    for arc, (u, v) in enumerate(zip(instance.tails, instance.heads, strict=True)):
        around = sum(y for members, y in sets if {u, v} <= members)
        total += max(instance.weights[arc] - p[v] - around, 0)
    total += sum(y * (sum(b[v] for v in members) - 1) for members, y in sets)
    return total + sum(limit * price for limit, price in zip(b, p, strict=True))


def test_the_papers_dual_is_optimal_after_one_contraction():
    instance = bb.Instance([("a", "b", 10), ("b", "a", 7), ("r", "b", 6)])
    p, sets = papers_dual(instance)
    assert min(p) >= 0
    assert [y for _, y in sets] == [4]
    assert dual_value(instance, p, sets) == 6 + 7


def test_the_papers_dual_fails_when_contractions_nest():
    instance = bb.read(CASES / "nested.csv")
    p, sets = papers_dual(instance)
    assert [y for _, y in sets] == [2, 9]
    assert (min(p), dual_value(instance, p, sets)) == (-8, 23)
    assert dual_value(instance, [max(price, 0) for price in p], sets) == 34


def test_our_dual_is_optimal_when_contractions_nest():
    instance = bb.read(CASES / "nested.csv")
    assert max(weight(instance, arcs) for arcs in all_b_branchings(instance)) == 31
    for method in ("phases", "fast"):
        dual = bb.solve(instance, method=method).dual
        p = list(dual.vertex_prices)
        sets = list(zip(map(set, dual.sets.members()), dual.set_prices, strict=True))
        assert min([*p, *dual.set_prices]) >= 0
        assert (list(dual.set_prices), dual_value(instance, p, sets)) == ([2, 1], 31)


def test_exact_in_degrees_keep_the_sparsity_of_b():
    cycle = bb.read(CASES / "two-cycle.csv", b=2)
    assert bb.solve(cycle, degrees=[1, 1]).arcs.tolist() == [0, 1]
    assert len(bb.solve(cycle.replace(b=1)).arcs) == 1


def test_the_lemma_on_supermodularity_fails_for_disjoint_sets():
    g = SubmodularFlow(bb.Instance([("r", "a"), ("r", "b")]), root="r", k=1).g
    assert (g({"a"}) + g({"b"}), g({"a", "b"}) + g(set())) == (2, 1)
    assert g.offending_pair("intersecting") is None


def test_no_part_of_a_decomposition_holds_an_arc_twice():
    assert is_b_branching(bb.Instance([("a", "b"), ("a", "b")], b=2), [0, 1])
    found = bb.decompose(bb.Instance([("a", "b")], b=2), [2], k=2)
    assert ([part.tolist() for part in found.parts], found.times) == ([[0]], [2])


def test_a_contracted_weight_can_be_negative_and_its_arc_is_not_chosen():
    best = bb.solve(bb.Instance([("a", "b", 10), ("b", "a", 2), ("r", "b", 1)]), trace=True)
    assert best.phases[0].weights == {2: 1 - 10 + 2}
    assert (best.arcs.tolist(), best.value) == ([0], 10)
