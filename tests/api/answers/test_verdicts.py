"""Verdicts on points and duals, against enumeration; and spoiled copies of right answers."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from answers_support import CASES_FACTOR, excesses, mixed, optima, random_question
from support import all_b_branchings, in_degrees, random_instance, subsets, weight

import bbranching as bb

TINY = Fraction(1, 10**9)
CYCLE = bb.Instance([("r", "a", 1), ("a", "b", 4), ("b", "a", "3.5")])


def rows_of(certificate):
    """A certificate's dual, as the rows that a user would type."""
    is_cut = "cut_dual" in certificate
    dual = certificate["cut_dual" if is_cut else "dual"]
    rows, sets = {("vertex", v): Fraction(p) for v, p in enumerate(dual["vertex"])}, []
    for entry in dual["sets"]:
        sets.append(frozenset(entry["vertices"]).union(*(sets[at] for at in entry["sets"])))
        key = "cut" if is_cut else "set", sets[-1]
        rows[key] = rows.get(key, 0) + Fraction(entry["price"])
    rows |= {("arc", 0): 0} | {("arc", arc): Fraction(q) for arc, q in dual["arc"]}
    return rows | ({("shift", ()): Fraction(dual["shift"])} if "shift" in dual else {})


def by_definition(instance, question, degrees, size, dual, usable):
    """The dual's worst violation and its objective, from the LP as the manual prints it."""
    b, sign = instance.b.tolist(), -1 if question["minimize"] else 1
    shift, forced = dual.get(("shift", ()), 0), question.get("forced", ())
    worst, total = 0, -shift * size
    for (kind, members), value in dual.items():
        is_free = kind == "shift" or (kind == "vertex" and degrees)
        if not (is_free or (kind == "arc" and members in forced)):
            worst = max(worst, -value)
        if kind == "vertex":
            total += -degrees[members] * value if degrees else b[members] * value
        elif kind == "cut":
            total -= all(degrees[v] == b[v] for v in members) * value
        elif kind != "shift":
            total += value * (1 if kind == "arc" else sum(b[v] for v in members) - 1)
    for arc in usable:
        tail, head, w = instance.arc(arc)
        cover = dual.get(("arc", arc), 0) + dual["vertex", head] * (-1 if degrees else 1)
        for (kind, members), value in dual.items():
            cover += value * (kind == "set" and {tail, head} <= members)
            cover -= value * (kind == "cut" and head in members and tail not in members)
        worst = max(worst, sign * w + shift - cover)
    return worst, sign * total


def test_points_get_the_verdict_of_enumeration():
    rng, seen = random.Random(1), set()
    for _ in range(250 * CASES_FACTOR):
        instance, question, degrees, solutions = random_question(rng)
        best = optima(instance, question, solutions)
        x = mixed(instance, rng, rng.choice([best, solutions]))
        for _ in range(rng.choice([0, 0, 1, 3])):
            x[rng.randrange(instance.m)] = Fraction(rng.randint(-1, 7), 6)
        checked = bb.check(instance, point=x, tolerance=0, **question)
        bounds = question.get("forced", ()), question.get("forbidden", ())
        found = excesses(instance, x, *bounds, degrees and [degrees])
        value = sum(map(Fraction.__mul__, x, instance.weights))
        is_best = value == weight(instance, best[0])
        is_best &= not question["spanning"] or sum(x) == len(best[0])
        expected = "infeasible" if found else "optimal" if is_best else "suboptimal"
        assert (checked.primal.verdict, checked.primal.value) == (expected, value)
        assert checked.optimum == weight(instance, best[0]) and bool(checked) == (
            expected == "optimal"
        )
        listed = {(v.kind, v.positions): v.amount for v in checked.primal.violations}
        assert listed.items() <= found.items()
        assert list(listed.values()) == sorted(listed.values(), reverse=True)
        for kind in ("arc", "vertex", "set")[: 3 if min(x) >= 0 else 2]:
            worst = [[a for key, a in side.items() if key[0] == kind] for side in (listed, found)]
            assert max(worst[0], default=0) == max(worst[1], default=0)
        if not found:
            gap = (checked.optimum - value) * (-1 if question["minimize"] else 1)
            assert sum(pair.amount for pair in checked.slackness) == gap
        assert bb.verify(checked.certificate) and repr(checked)
        seen.add((expected, checked.claim))
    assert len(seen) == 6


def test_duals_get_the_verdict_of_the_definition():
    rng, seen = random.Random(2), set()
    for _ in range(250 * CASES_FACTOR):
        instance, question, degrees, solutions = random_question(rng)
        best = optima(instance, question, solutions)
        optimum, sign = weight(instance, best[0]), -1 if question["minimize"] else 1
        dual = rows_of(bb.solve(instance, **question).certificate)
        for _ in range(rng.choice([0, 1, 1, 3])):
            members = frozenset(rng.choice(list(subsets(range(instance.n), 1))))
            key = rng.choice([*dual, *[("cut" if degrees else "set", members)] * 3])
            dual[key] = dual.get(key, 0) + rng.choice([1, -1, Fraction(1, 2), TINY, -TINY])
        forced = question.get("forced", [])
        taken = in_degrees(instance, forced)
        usable = [
            arc
            for arc, head in enumerate(instance.heads.tolist())
            if arc not in question.get("forbidden", ())
            and (arc in forced or not (degrees and taken[head] >= max(degrees[head], 1)))
        ]
        worst, objective = by_definition(instance, question, degrees, len(best[0]), dual, usable)
        margin = max(map(abs, instance.weights)) / Fraction(10**6)
        expected = "optimal" if (worst, objective) == (0, optimum) else "near-optimal"
        if worst > margin or abs(objective - optimum) > margin:
            expected = "infeasible" if worst > margin else "suboptimal"
        x = mixed(instance, rng, best)
        checked = bb.check(instance, point=rng.choice([x, None]), dual=dual, **question)
        assert (checked.dual.verdict, checked.dual.value) == (expected, objective)
        assert max((v.amount for v in checked.dual.violations), default=0) == worst
        assert sign * checked.dual.bound >= sign * optimum
        assert worst or checked.dual.bound == objective
        assert sum(pair.amount for pair in checked.slackness) == sign * (objective - optimum)
        sets = [m for (kind, m), value in dual.items() if value and kind in ("set", "cut")]
        crossing = any(a & b and a - b and b - a for a, b in itertools.combinations(sets, 2))
        assert checked.dual.laminar != crossing
        assert checked.dual.integral == all(value.denominator == 1 for value in dual.values())
        if not worst:
            own = {key: value for key, value in rows_of(checked.certificate).items() if value}
            assert own == {key: value for key, value in dual.items() if value}
        assert bb.verify(checked.certificate) and repr(checked)
        seen.add(expected)
    assert len(seen) == 4


def test_noise_is_never_taken_for_exactness():
    rng, seen = random.Random(3), set()
    for _ in range(120 * CASES_FACTOR):
        instance, question, _, solutions = random_question(rng)
        if not any(instance.weights):
            continue
        best = optima(instance, question, solutions)
        x = mixed(instance, rng, best)
        arc = rng.randrange(instance.m)
        x[arc] += -TINY if x[arc] == 0 else TINY
        is_exact = not instance.weights[arc] and bb.check(
            instance, point=x, tolerance=0, **question
        )
        checked = bb.check(instance, point=x, **question)
        assert checked.primal.verdict == ("optimal" if is_exact else "near-optimal")
        assert is_exact or not bb.check(instance, point=x, tolerance=0, **question)
        assert bb.verify(checked.certificate)
        seen.add(checked.claim)
    assert seen == {"optimum", "bounds"}


def test_packing_points_get_the_verdict_of_enumeration():
    rng, seen, count = random.Random(4), set(), 0
    while count < 60 * CASES_FACTOR:
        instance = random_instance(rng, vertices=3, arcs=8, max_b=2)
        parts = all_b_branchings(instance)
        first = rng.choice(parts)
        second = rng.choice([arcs for arcs in parts if set(arcs).isdisjoint(first)])
        rows = [in_degrees(instance, first), in_degrees(instance, second)]
        sides = [[arcs for arcs in parts if in_degrees(instance, arcs) == row] for row in rows]
        unions = [a + b for a, b in itertools.product(*sides) if set(a).isdisjoint(b)]
        if len(set(map(frozenset, unions))) < 2:
            continue
        count, question = count + 1, {"degrees": rows, "minimize": rng.random() < 0.5}
        best = optima(instance, question, unions)
        x = mixed(instance, rng, rng.choice([best, unions]))
        if rng.random() < 0.5:  # Within one vertex's arcs, so that only a cut can notice.
            arcs = rng.choice(instance.entering())
            for arc, value in zip(arcs, rng.sample([x[a] for a in arcs], len(arcs)), strict=True):
                x[arc] = value
        dual = bb.pack(instance, **question, maximize=not question["minimize"]).dual
        checked = bb.check(instance, point=x, dual=dual, **question)
        found = excesses(instance, x, rows=rows, is_packing=True)
        is_best = sum(map(Fraction.__mul__, x, instance.weights)) == weight(instance, best[0])
        expected = "infeasible" if found else "optimal" if is_best else "suboptimal"
        assert (checked.primal.verdict, checked.dual.verdict) == (expected, "optimal")
        assert not found or checked.primal.violations[0].amount == max(found.values())
        assert bb.verify(checked.certificate)
        seen.add(expected)
    assert len(seen) == 3


@pytest.mark.parametrize(
    "restriction",
    [{"groups": ["g", "g", None]}, {"matroids": {"v": bb.PartitionMatroid([[0, 1]])}}],
)
def test_matroids_have_their_flats(restriction):
    instance = bb.Instance([("a", "v", 5), ("b", "v", 5), ("c", "v", 1)], b=2, **restriction)
    inside = bb.check(instance, point=["1/3", "2/3", 1], dual=[("flat", "0 1", 5)])
    assert (inside.primal.verdict, inside.dual.verdict, inside.optimum) == ("optimal", "optimal", 6)
    (flat,) = bb.check(instance, point=[0.75, 0.75, 0]).primal.violations
    assert (flat.kind, flat.members, flat.amount) == ("flat", [0, 1], 0.5)
    assert bb.check(instance, dual=bb.solve(instance).dual).dual.verdict == "optimal"


def test_a_rounded_point_is_checked_with_no_tolerance():
    ties = bb.Instance([("a", "v", "1.000000000001"), ("b", "v", 1)])
    assert bb.check(ties, point=[1e-9, 1 - 1e-9]).primal.verdict == "suboptimal"
    assert bb.check(ties, point=[0.5, 0.5]).primal.verdict == "near-optimal"
    assert bb.check(ties, point=[0.5, 0.5], tolerance=0).primal.verdict == "suboptimal"


def test_subsets_and_cuts_both_prove_a_rooted_optimum():
    cuts = [("cut", "a b", 1), ("cut", ["b"], 4)]
    sets = {("vertex", "a"): -1, ("vertex", "b"): -5, ("set", frozenset("ab")): 1}
    for dual in (cuts, sets):
        assert bb.check(CYCLE, root="r", minimize=True, dual=dual).dual.verdict == "optimal"


def test_a_fractional_dual_is_answered_with_an_integral_laminar_one():
    triangle = bb.Instance([(u, v) for u in "abc" for v in "abc" if u != v])
    checked = bb.check(triangle, dual=[("set", pair, 1) for pair in ("a b", "b c", "a c")])
    assert (checked.dual.verdict, checked.dual.bound, checked.dual.laminar) == (
        "suboptimal",
        3,
        False,
    )
    assert "not laminar" in repr(checked) and "The sum is 2" in repr(checked)


def test_every_form_of_a_python_answer():
    pd = pytest.importorskip("pandas")
    best = bb.solve(CYCLE)
    series = pd.Series([0, 1, 1], index=[2, 1, 0])
    for point in (np.array([1.0, 1, 0]), {("r", "a"): 1, "a->b": 1}, {0: 1, 1: True}, series):
        assert bb.check(CYCLE, point=point).primal.verdict == "optimal"
    frame = pd.DataFrame({"kind": ["vertex", "set"], "members": ["a", "{a, b}"], "value": [1, 3]})
    by_kind = {"vertex": [0, 1, 0], "set": {("a", "b"): 3}, "arc": np.array([0, 1, 0])}
    for dual in (best.dual, best.certificate["dual"], frame, by_kind):
        assert bb.check(CYCLE, dual=dual).dual.verdict == "optimal"


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"solution": [1.0, 1.0, 0.0]}, "point="),
        ({"solution": [0.5]}, "point="),
        ({"solution": {0: 1}}, "point="),
        ({"solution": [0], "point": [1, 0, 0]}, "only one"),
        ({"point": [1, 0]}, "for each arc"),
        ({"point": [1, 0, float("nan")]}, "finite"),
        ({"point": {("a", "r"): 1}}, "no arc"),
        ({"point": {0: 1, "r->a": 0}}, "two values"),
        ({"point": [1, 1, 0], "tolerance": -1}, "tolerance"),
        ({"tolerance": 0}, "answer of yours"),
        ({"dual": [1, 2, 3]}, "kind, members, value"),
        ({"dual": [("cut", "a", 1)]}, "--root"),
        ({"dual": [("set", "a z", 1)]}, '"z"'),
        ({"dual": [("set", "a b", 1), ("set", "b a", 1)]}, "twice"),
        ({"dual": [("set", "a b", 1), ("cut", "a", 1)], "root": "r"}, "only one"),
    ],
)
def test_bad_answers_are_refused(keywords, words):
    with pytest.raises(bb.InputError, match=words):
        bb.check(CYCLE, **keywords)


def test_a_vector_of_integers_given_as_arcs_is_doubted():
    with pytest.warns(bb.InputWarning, match="point="):
        bb.check(CYCLE, solution=[1, 1, 0])


def test_vertices_that_no_root_reaches_can_be_left_out():
    for point, verdict in (
        ([0, 1, 0], "optimal"),
        ([1, 1, 0], "infeasible"),
        ([0, 0.5, 0], "infeasible"),
    ):
        assert bb.check(CYCLE, root="a", reachable=True, point=point).primal.verdict == verdict
    assert bb.check(CYCLE, root="a", reachable=True).value == 4


@pytest.mark.parametrize(("minimize", "optimum"), [(False, 7), (True, 6)])
def test_the_shown_dual_of_a_single_child_sums_to_its_optimum(minimize, optimum, tmp_path):
    fork = bb.Instance([("r", "a", 5), ("r", "b", 6), ("a", "b", 1), ("b", "a", 1)])
    dual = bb.solve(fork, root="r", single_child=True, minimize=minimize).dual
    assert f"The sum is {optimum}, so no solution with a single child" in repr(dual)
    with pytest.raises(bb.InputError, match="single child"):
        dual.to_csv(tmp_path / "dual.csv")


def test_a_question_with_no_solution():
    assert bb.check(CYCLE, root="a", point=[0, 0.5, 0]).optimum is None
    with pytest.raises(bb.Infeasible):
        bb.check(CYCLE, root="a", dual=[])


def test_a_point_just_outside_is_moved_inside():
    rng, moved = random.Random(5), 0
    for _ in range(60 * CASES_FACTOR):
        instance = random_instance(rng, max_b=2)
        x = mixed(instance, rng, all_b_branchings(instance))
        noise = rng.choice([1e-16, 1e-9, 1e-5])
        x = [
            float(value) * rng.choice([1, 1, 0.987654321]) + rng.uniform(-1, 1) * noise
            for value in x
        ]
        result = bb.decompose(instance, x, tolerance=1e-4)
        assert result.verify() and not excesses(instance, list(result.point))
        changes = [abs(Fraction(a) - b) for a, b in zip(x, result.point, strict=True)]
        assert result.moved == max(changes, default=0) <= 2e-4
        assert bool(result.moved) == bool(excesses(instance, list(map(Fraction, x))))
        assert ("not your point" in repr(result)) == bool(result.moved)
        moved += bool(result.moved)
    assert moved > 20
    with pytest.raises(bb.Infeasible, match="--tolerance 1e-6"):
        bb.decompose(CYCLE, [0, 0.1, 0.9])
    assert 0 < bb.decompose(CYCLE, [0, 0.1, 0.9], tolerance="1e-6").moved < 1e-16
    with pytest.raises(bb.Infeasible):
        bb.decompose(CYCLE, [0, 0.1, 0.91], tolerance=1e-6)
    assert bb.decompose(CYCLE, [0, 1 + 1e-9, 1], k=2, tolerance=1e-6).k == 2
