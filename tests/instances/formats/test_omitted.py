"""Zeros and infinities that are read as no arc: a word is said exactly when it matters."""

import itertools
import os
import random

import pytest
from reading_support import save, saved, with_warnings
from support import all_b_branchings, in_degrees, weight

import bbranching as bb
from bbranching.calls import matrix_zeros

CASES = int(os.environ.get("BBRANCHING_CASES", 1))
ZEROS = ",A,B,C / A,0,0,5 / B,0,0,4 / C,5,4,0"


@pytest.mark.parametrize("command", ["solve", "check", "pack --k 1"])
def test_the_commands_warn_of_zeros_until_the_option_settles_it(tmp_path, run, command):
    words = [*command.split(), saved(tmp_path, ZEROS), "--root", "A", "--minimize", "--json"]
    report = run(*words).report
    (warning,) = report["warnings"]
    assert report["value"] == "9"
    assert "optimum 4" in warning and "--zeros yes" in warning
    for choice, value in (("yes", "4"), ("no", "9")):
        report = run(*words, "--zeros", choice).report
        assert (report["value"], report["warnings"]) == (value, [])


def matrix_and_instances(tmp_path, rng):
    """A random matrix as it is read, and by hand without and with its zeros."""
    n, b = rng.randint(2, 4), rng.choice([1, 1, 2])
    names, values = "ABCD"[:n], rng.choice([(0, 0, 1, 2, 5), (0, -3, -1, 4), (0, 7, 8, 9, 9, 9)])
    arcs = [(u, v, rng.choice(values)) for u, v in itertools.permutations(names, 2)]
    entry = {(u, v): w for u, v, w in arcs}
    rows = [["", *names], *([u, *(str(entry.get((u, v), 0)) for v in names)] for u in names)]
    path = save(tmp_path, "\n".join(map(",".join, rows)))
    both = [arc for arc in arcs if arc[2]], arcs
    return bb.read(path, b, undirected=False), [bb.Instance(x, b, vertices=names) for x in both]


def rooted(instance):
    degrees = [0, *instance.b[1:].tolist()]
    return [arcs for arcs in all_b_branchings(instance) if in_degrees(instance, arcs) == degrees]


def answered(call, *arguments, **question):
    try:
        return call(*arguments, **question)
    except bb.Infeasible:
        return None


def test_solve_warns_exactly_when_the_zeros_change_the_answer(tmp_path, monkeypatch):
    rng, warnings, second_solves = random.Random(1), [], []
    with_arcs = matrix_zeros._with_arcs
    monkeypatch.setattr(
        matrix_zeros, "_with_arcs", lambda *x: second_solves.append(1) or with_arcs(*x)
    )
    for _ in range(120 * CASES):
        instance, by_hand = matrix_and_instances(tmp_path, rng)
        sign, way = rng.choice([1, -1]), rng.choice([{}, {"root": "A"}, {"spanning": True}])
        answers = [
            max(
                (
                    (len(arcs) * ("spanning" in way), sign * weight(each, arcs))
                    for arcs in (rooted if "root" in way else all_b_branchings)(each)
                ),
                default=None,
            )
            for each in by_hand
        ]
        question = {"minimize": sign < 0, "method": rng.choice(["fast", "phases", "lp"]), **way}
        _, warned = with_warnings(answered, bb.solve, instance, **question)
        assert bool(warned) == (answers[0] != answers[1]), (question, answers)
        warnings.append(bool(warned))
    assert 10 < sum(warnings) <= len(second_solves) < 1.5 * sum(warnings)


def test_pack_warns_exactly_when_the_zeros_change_the_answer(tmp_path):
    rng, warnings = random.Random(2), 0
    for _ in range(60 * CASES):
        instance, by_hand = matrix_and_instances(tmp_path, rng)
        k, sign = rng.choice([None, 1, 2]), rng.choice([0, 1, -1])
        answers = []
        for each in by_hand:
            parts = rooted(each)
            unions = [
                (size, sign * weight(each, arcs))
                for size in ([k] if k else [1, 2, 3])
                for chosen in itertools.combinations(parts, size)
                if len(set(arcs := sum(chosen, ()))) == len(arcs)
            ]
            answers.append(max(unions, default=None))
        question = {"root": "A", "k": k, "minimize": sign < 0, "maximize": sign > 0}
        _, warned = with_warnings(answered, bb.pack, instance, **question)
        assert bool(warned) == (answers[0] != answers[1]), (question, answers)
        warnings += bool(warned)
    assert 5 < warnings < 55 * CASES


def test_new_weights_end_the_doubt(tmp_path):
    instance = bb.read(saved(tmp_path, ZEROS))
    assert with_warnings(bb.solve, instance.replace(b=1), root="A", minimize=True)[1]
    other = instance.replace(weights=[1, 2, 3, 4])
    assert not with_warnings(bb.solve, other, root="A", minimize=True)[1]


@pytest.mark.parametrize(
    ("cell", "minimize"), [("-inf", False), ("-Infinity", False), ("Inf", True), ("∞", True)]
)
def test_an_infinity_is_no_arc_on_the_losing_side_only(tmp_path, run, cell, minimize):
    path = saved(tmp_path, f"tail,head,weight / r,a,1 / r,b,{cell} / a,b,2")
    best, warned = with_warnings(bb.solve, bb.read(path), root="r", minimize=minimize)
    assert (best.value, warned) == (3, "")
    with pytest.raises(bb.InputError, match=r"line 3.*--missing-weight skip"):
        bb.solve(bb.read(path), minimize=not minimize)
    winning = ["solve", path, "--root", "r", "--json", *["--minimize"] * (not minimize)]
    assert run(*winning).status == 2
    assert run(*winning, "--missing-weight", "skip").report["value"] == "3"
    assert "--weight none" in run("cover", path).err
    assert run("cover", path, "--weight", "none", "--json").report["k"] == 2


def test_a_winning_infinity_in_a_matrix_is_a_doubt(tmp_path, run):
    path = saved(tmp_path, ",A,B,C / A,inf,1,inf / B,inf,inf,2 / C,3,inf,inf")
    assert "--minimize" in run("solve", path).err
    assert run("solve", path, "--minimize").err == ""
    outcome = run("solve", path, "--missing-weight", "skip", "--json")
    assert (outcome.report["value"], outcome.err) == ("5", "")
