"""Every method and every question, against enumeration from the definition."""

import random
from fractions import Fraction

import pytest
from support import all_b_branchings, in_degrees, is_b_branching, random_instance, weight

import bbranching as bb


def random_question(rng, instance):
    question = {"minimize": rng.random() < 0.4, "spanning": rng.random() < 0.3}
    if rng.random() < 0.2:
        question["root"] = rng.randrange(instance.n)
    elif rng.random() < 0.4:
        pairs = zip(instance.b.tolist(), instance.entering(), strict=True)
        question["degrees"] = [rng.choice([b, min(b, len(arcs)), b - 1]) for b, arcs in pairs]
    if rng.random() < 0.3:
        arcs = rng.sample(range(instance.m), min(instance.m, 3))
        question |= {"forced": arcs[1:], "forbidden": arcs[:1]}
    return question


def is_allowed(instance, arcs, question):
    degrees = question.get("degrees")
    if "root" in question:
        degrees = [0 if v == question["root"] else b for v, b in enumerate(instance.b.tolist())]
    return (
        degrees in (None, in_degrees(instance, arcs))
        and set(question.get("forced", ())) <= set(arcs)
        and set(question.get("forbidden", ())).isdisjoint(arcs)
    )


def merit(instance, arcs, question):
    return question["spanning"] * len(arcs), (-1) ** question["minimize"] * weight(instance, arcs)


@pytest.mark.parametrize("seed", range(4))
def test_the_heaviest_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    for round_number in range(500):
        instance = random_instance(rng)
        best = max(weight(instance, arcs) for arcs in all_b_branchings(instance))
        subsets = ("auto", "all", "generated", "seeded")[round_number % 4]
        report, fast = bb.check(instance, subsets=subsets), bb.solve(instance)
        for solution in (fast, report.greedy, report.lp, report.dual):
            assert solution.value == weight(instance, solution.arcs) == best
            assert is_b_branching(instance, solution.arcs.tolist())
        assert bb.verify(fast.certificate)


@pytest.mark.parametrize("seed", range(4))
def test_every_question_agrees_with_enumeration(seed):
    rng, noes = random.Random(seed), 0
    for _ in range(400):
        instance = random_instance(rng)
        question = random_question(rng, instance)
        allowed = [a for a in all_b_branchings(instance) if is_allowed(instance, a, question)]
        noes += not allowed
        for method in ("fast", "phases", "lp"):
            if allowed:
                solution = bb.solve(instance, method=method, **question)
                arcs = tuple(solution.arcs.tolist())
                assert arcs in allowed
                assert merit(instance, arcs, question) == max(
                    merit(instance, a, question) for a in allowed
                )
                assert bb.verify(solution.certificate)
            else:
                with pytest.raises(bb.Infeasible) as no:
                    bb.solve(instance, method=method, **question)
                assert bb.verify(no.value.certificate)
        if allowed:
            assert bb.check(instance, **question).value == solution.value
    assert 50 < noes < 350


def test_a_users_arcs_are_judged_as_enumeration_would():
    rng, claims = random.Random(0), set()
    for _ in range(1500):
        instance = random_instance(rng, arcs=6)
        question = random_question(rng, instance)
        allowed = [a for a in all_b_branchings(instance) if is_allowed(instance, a, question)]
        mine = rng.choices(range(instance.m), k=rng.randint(0, instance.m))
        if allowed and rng.random() < 0.6:
            mine = list(rng.choice(allowed))[::-1]
        judgement = bb.check(instance, solution=mine, **question)
        if tuple(sorted(mine)) in allowed:
            best = max(merit(instance, arcs, question) for arcs in allowed)
            assert bool(judgement) == (merit(instance, mine, question) == best)
            assert judgement.gap == abs(best[1] - merit(instance, mine, question)[1])
        else:
            assert judgement.claim == "infeasible"
        assert bb.verify(judgement.certificate)
        claims.add(judgement.claim)
    assert claims == {"optimum", "feasible", "infeasible"}


@pytest.mark.parametrize("digits", [9, 20, 45, 300])
def test_weights_beyond_floats_agree_to_the_last_digit(digits):
    rng = random.Random(digits)
    for round_number in range(30):
        instance = random_instance(rng, vertices=5, arcs=9, max_b=2)
        base, scale = 10**digits, rng.choice([1, 10**digits, 21])
        weights = [Fraction(w * base + rng.randint(-3, 3), scale) for w in instance.weights]
        instance = instance.replace(weights=weights)
        best = max(weight(instance, arcs) for arcs in all_b_branchings(instance))
        report = bb.check(instance, subsets=("generated", "seeded", "all")[round_number % 3])
        assert report.greedy.value == report.lp.value == report.dual.value == best


def test_weights_of_two_thousand_digits():
    big, tiny = 10**1999, Fraction(1, 10**1999)
    instance = bb.Instance(
        [(0, 1, big), (1, 2, big + 1), (2, 0, big + 2), (3, 1, tiny), (2, 4, tiny)]
    )
    report = bb.check(instance)
    assert report.lp.value == 2 * big + 3 + 2 * tiny
    assert bb.verify(report.lp.certificate)


@pytest.mark.parametrize("b", [1, 2, 10**18, 10**40])
@pytest.mark.parametrize("subsets", ["all", "generated", "seeded"])
def test_the_smallest_instances(b, subsets):
    assert bb.check(bb.Instance([], b), subsets=subsets).value == 0
    assert bb.check(bb.Instance([], b, vertices="a"), subsets=subsets).value == 0
    loops = bb.Instance([("a", "a", 5), ("a", "a", 4)], b)
    assert bb.check(loops, subsets=subsets).value == {1: 0, 2: 5}.get(b, 9)
    assert bb.check(loops, subsets=subsets, root="a").value == 0


def test_the_trace_shows_contractions_and_new_weights():
    instance = bb.Instance([("a", "b", 5), ("b", "a", 3), ("r", "b", 4), ("r", "a", 1)])
    first, second = bb.solve(instance, trace=True).phases
    assert (first.arcs, first.contracted) == ([0, 1], [[0, 1]])
    assert first.weights == {2: 4 - 5 + 3, 3: 1 - 3 + 3}
    assert (second.arcs, second.contracted) == ([2], [])


def test_a_no_names_what_the_root_cannot_reach():
    instance = bb.Instance([("r", "a"), ("b", "c"), ("c", "b")])
    with pytest.raises(bb.Infeasible, match=r"no path leads from \{r\} to \{b, c\}"):
        bb.solve(instance, root="r")


def test_a_notebook_shows_labels_as_text():
    shown = bb.solve(bb.Instance([("<b>", "\x1b[2J", 1)]))._repr_html_()
    assert "&lt;b&gt;" in shown
    assert "\x1b" not in shown


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "magic"}, "fast, phases, matroid, lp"),
        ({"method": "lp", "subsets": "some"}, "auto, all"),
        ({"method": "fast", "trace": True}, "phases"),
        ({"root": "z"}, 'no vertex "z"'),
        ({"root": "a", "degrees": [0, 1]}, "only one"),
        ({"degrees": [0, 2]}, "above its b"),
        ({"degrees": [-1, 1]}, "at least 0"),
        ({"degrees": {"a": 0}}, "vertex b has no in-degree"),
        ({"forced": [0], "forbidden": [0]}, "forced and forbidden"),
        ({"forced": [1]}, "count from 0 to 0"),
        ({"time_limit": 0}, "positive"),
    ],
)
def test_a_bad_request_names_the_cause(options, cause):
    with pytest.raises(bb.InputError, match=cause):
        bb.solve(bb.Instance([("a", "b")]), **options)
