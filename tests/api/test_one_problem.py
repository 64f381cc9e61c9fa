"""Every call with every mix of constraints, against enumeration, in Python and as a command."""

import json
import os

import pytest
from files_support import optimum_of
from problems_support import mixes, random_case

import bbranching as bb
from bbranching import lp_models

ROUNDS = int(os.environ.get("BBRANCHING_CASES", 1))
MIXES = [(f"{turn} {' '.join(sorted(mix))}", mix) for turn in range(ROUNDS) for mix in mixes()]
pytestmark = pytest.mark.filterwarnings("ignore::bbranching.InputWarning")


def arcs_of(result):
    return tuple(sorted(map(int, result.arcs)))


def margins(case, best):
    """For each arc, how much worse the best solution is that differs from ``best`` there."""
    losses = (
        [abs(w - case.values[best]) for x, w in case.values.items() if (arc in x) != (arc in best)]
        for arc in range(case.instance.m)
    )
    return [min(loss, default=None) for loss in losses]


def is_packable(case):
    has_degrees = case.keywords.keys() & {"root", "roots", "degrees", "tour"}
    is_optional = case.keywords.keys() & {"terminals", "prizes"}
    return has_degrees and not is_optional and not case.instance.has_matroids


@pytest.mark.parametrize(("seed", "kinds"), MIXES, ids=[seed for seed, _ in MIXES])
def test_in_python(seed, kinds, tmp_path):
    case = random_case(seed, kinds)
    problem, k = case.problem, case.keywords.get("k", 1)
    if not case.values:
        calls = [bb.solve, bb.check, bb.ranked, bb.sensitivity, lp_models.primal_problem]
        for call in [*calls, lambda problem: bb.export(problem, tmp_path / "no.lp")]:
            with pytest.raises(bb.Infeasible) as no:
                call(problem)
            assert bb.verify(no.value.certificate, against=problem)
        assert bb.Polytope(problem).count == 0
        return

    best, value = bb.solve(problem), case.in_order[0]
    assert best.value == case.values[arcs_of(best)] == value
    assert bb.solve(case.instance, **case.keywords).value == bb.check(problem).value == value
    assert bb.verify(best.certificate, against=problem)
    assert not bb.verify(best.certificate, against=problem.replace(add=["x0 + x1 <= 1"]))
    assert len(best.to_dataframe()) == len(best.arcs)
    bb.draw(best, tmp_path / "best.dot")

    for arcs in {min(case.values), max(case.values), arcs_of(best)}:
        assert bool(bb.check(problem, solution=list(arcs))) == (case.values[arcs] == value)
    assert not bb.check(problem, solution=list(range(case.instance.m)))

    ranking = bb.ranked(problem, 4)
    assert [case.values[arcs_of(x)] for x in ranking] == case.in_order[:4]
    assert [x.value for x in ranking] == case.in_order[:4]
    assert len(set(map(arcs_of, ranking))) == len(ranking)
    assert bb.verify(ranking.certificate, against=problem)

    ranges = bb.sensitivity(problem)
    assert ranges.margins == margins(case, arcs_of(ranges))
    assert ranges.unique == (case.in_order.count(value) == 1)
    assert ranges.verify()

    if is_packable(case):
        packing = bb.pack(problem, k=k)
        assert (packing.k, packing.value, bool(packing.verify())) == (k, value, True)

    points = {tuple(a for a, x in enumerate(v) if x) for v in bb.Polytope(problem).vertices}
    assert points == set(case.values)

    written = bb.export(problem, tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(value * written.factor)
    model = lp_models.primal_problem(problem)
    assert lp_models.solve_extended(model).value == value


@pytest.mark.parametrize(("seed", "kinds"), MIXES[::2], ids=[seed for seed, _ in MIXES[::2]])
def test_on_the_command_line(seed, kinds, tmp_path, run):
    case = random_case(f"command {seed}", kinds)
    words, proof, table = case.words(tmp_path), tmp_path / "proof.json", tmp_path / "best.csv"
    solved = run("solve", *words, "-o", proof, "-o", table, "--json")
    assert solved.status == (0 if case.values else 1), solved.err
    assert run("verify", proof, "--against", *words).status == 0
    assert run("draw", *words, "--to", tmp_path / "best.dot").status == solved.status
    assert run("export", *words, "--to", tmp_path / "model.mps").status == solved.status
    if "add" not in case.keywords:  # With it, this command counts the relaxation's vertices.
        assert run("polytope", *words, "--show", "count", "--json").report["count"] == len(
            case.values
        )
    if not case.values:
        return
    value = str(case.in_order[0])
    assert solved.report["value"] == run("check", *words, "--json").report["value"] == value
    assert json.loads(proof.read_text())["value"] == value
    assert run("check", *words, "--solution", table).status == 0

    listed = run("solve", *words, "--best", 3, "-o", proof, "--json").report["solutions"]
    assert [int(solution["value"]) for solution in listed] == case.in_order[:3]
    assert run("verify", proof, "--against", *words, "--best", 3).status == 0
    report = run("solve", *words, "--sensitivity", "--json").report
    ends = [None if x is None else int(x) for x in (low or high for low, high in report["ranges"])]
    found = [x if x is None else abs(x - case.instance.weights[a]) for a, x in enumerate(ends)]
    assert found == margins(case, tuple(report["arcs"]))
    if is_packable(case):
        k = [] if "k" in case.keywords else ["--k", 1]
        assert run("pack", *words, *k, "--json").report["value"] == value
