"""The trace is redone with a pencil, from its text alone, and compared with enumeration."""

import random
import re
from fractions import Fraction

import pytest
from support import CASES, all_b_branchings, in_degrees, random_instance, weight

import bbranching as bb
from bbranching.cli.trace import trace_lines


def number(text):
    return Fraction(text.strip("()"))


def numbers(text):
    return [int(digits) for digits in re.findall(r"\d+", text)]


def redone(text, weights):
    """The arcs at the end, and the sum of the sets' dual variables."""
    weights, sets, chosen, total = list(weights), {}, None, 0
    for line in text.split("\n"):
        if line.startswith("Phase"):
            before = list(weights)
        elif found := re.search(r"Contract (X\d+) .* holds (.*)", line):
            inside = sets[found[1]] = numbers(found[2])
        elif found := re.search(r"arc (\d+) \(.*\), of weight (.*?)\.?$", line):
            assert before[int(found[1])] == number(found[2])
        elif found := re.search(
            r"arc (\d+) .* replace arc (\d+): (.+) - (.+) \+ (.+) = (.+)", line
        ):
            arc, rival, own, other, floor, new = map(number, found.groups())
            assert (own, other) == (before[int(arc)], before[int(rival)]) and rival in inside
            assert floor == min(before[a] for a in inside) and new == own - other + floor
            weights[int(arc)] = new
        elif "last phase has" in line:
            chosen = numbers(line)
        elif found := re.search(r"(?:Arc (\d+) )?enters (X\d+), .*?arc (\d+)", line):
            assert found[1] is None or int(found[1]) in chosen
            kept = [arc for arc in sets[found[2]] if arc != int(found[3])]
            chosen += kept
        elif "and adds" in line:
            assert numbers(line) == kept
        elif "The result" in line:
            assert numbers(line) == sorted(chosen)
        elif found := re.search(r"[py]\(X\d+\) = (.+) - (.+) = (.+)", line):
            assert number(found[1]) - number(found[2]) == number(found[3]) >= 0
            total += number(found[3])
    return chosen, total


@pytest.mark.parametrize("is_rooted", [False, True])
def test_the_arithmetic_leads_to_an_optimum(is_rooted):
    rng, expanded = random.Random(4), 0
    for _ in range(400):
        instance = random_instance(rng, 4, 9, rng.choice([1, 1, 2]))
        solutions, sign = all_b_branchings(instance), -1 if is_rooted else 1
        degrees = [0 if is_rooted and v == 0 else b for v, b in enumerate(instance.b.tolist())]
        if is_rooted:
            solutions = [arcs for arcs in solutions if in_degrees(instance, arcs) == degrees]
        if not solutions:
            continue
        best = bb.solve(instance, trace=True, minimize=is_rooted, root=0 if is_rooted else None)
        weights = [sign * w for w in instance.weights]
        chosen, total = redone("\n".join(trace_lines(best, None)), weights)
        if chosen is None:
            continue
        expanded += 1
        optimum = max(sign * weight(instance, arcs) for arcs in solutions)
        assert tuple(sorted(chosen)) in solutions and sorted(chosen) == best.arcs.tolist()
        assert sum(weights[arc] for arc in chosen) == optimum
        # Each set takes its dual variable off what the first phase had.
        assert sum(weights[arc] for arc in best.phases[0].arcs) - total == optimum
    assert expanded > 30


def test_changed_weights_are_explained_and_json_has_the_expansion(run):
    options = ["solve", CASES / "nested.csv", "--trace"]
    text = " ".join(run(*options, "--minimize", "--spanning").out.split())
    spread = sum(bb.read(CASES / "nested.csv").weights) + 1
    assert "weights are negated" in text and f"{spread} is added to each" in text
    report = run(*options, "--json").report
    inner, outer = (phase["contractions"][0] for phase in report["phases"][:2])
    assert (inner["arcs"], inner["replaces"]) == ([1, 2, 3], [[4, 3]])
    assert (outer["entered_by"], outer["dropped"]) == (None, outer["lightest"])


def test_a_set_is_not_named_like_a_vertex():
    best = bb.solve(bb.Instance([("X1", "b"), ("b", "X1")]), trace=True)
    assert "Contract XX1 = {X1, b}" in "\n".join(trace_lines(best, None))
