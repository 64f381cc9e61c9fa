"""Exported files, read back by the programs that they are meant for."""

import random
import re
import subprocess
from collections import Counter
from fractions import Fraction

import highspy
import pytest
from models_support import best_weight, random_packing, random_question, require_program
from support import CASES, DATA, needs_data

import bbranching as bb
from bbranching.lp_models import running_sums

ENDINGS = [".lp", ".mps", ".vipr", ".ine", ".in"]


def call(program, *arguments):
    require_program(program)
    command = [program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout


def glpsol_value(path, exact=True):
    answer, kind = path.with_suffix(".sol"), "--lp" if path.suffix == ".lp" else "--freemps"
    call("glpsol", kind, path, *["--exact"] * exact, "--write", answer)
    return float(re.search(r"^s bas \d+ \d+ f f (\S+)", answer.read_text(), re.M)[1])


def highs_value(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)).name == "kOk"
    highs.run()
    assert highs.getModelStatus().name == "kOptimal"
    return highs.getObjectiveValue()


def vipr_value(path):
    """What a VIPR file proves, by its specification: a solution and a combination that meet."""
    text = re.sub(r"\A(%.*\n)*", "", path.read_text())
    assert "." not in text.replace("VER 1.0", "")
    tokens = iter(text.split())

    def take(count):
        return [next(tokens) for _ in range(count)]

    def count_after(word):
        assert next(tokens) == word
        return int(next(tokens))

    def vector():
        return {int(next(tokens)): Fraction(next(tokens)) for _ in range(int(next(tokens)))}

    assert take(2) == ["VER", "1.0"]
    names = take(count_after("VAR"))
    assert (count_after("INT"), next(tokens)) == (0, "OBJ")
    side, objective = {"max": "L", "min": "G"}[next(tokens)], vector()
    count, bounds = count_after("CON"), int(next(tokens))
    rows = [(*take(2), Fraction(next(tokens)), vector()) for _ in range(count)]
    assert rows and all(len(row[3]) == 1 for row in rows[:bounds])
    assert len(set(names)) == len(names) and len({row[0] for row in rows}) == count
    assert take(2) == ["RTP", "range"]
    (value,) = set(map(Fraction, take(2)))
    assert count_after("SOL") == 1
    _, point = next(tokens), vector()
    signs = {"L": 1, "E": 0, "G": -1}
    for _, sense, right, terms in rows:
        excess = sum(entry * point.get(j, 0) for j, entry in terms.items()) - right
        assert excess == 0 or excess * signs[sense] < 0
    assert sum(cost * point.get(j, 0) for j, cost in objective.items()) == value
    assert count_after("DER") == 1
    assert take(6)[1:] == [side, str(value), "OBJ", "{", "lin"]
    left, total = Counter(), 0
    for index, multiplier in vector().items():
        _, sense, right, terms = rows[index]
        assert multiplier * signs[sense] * signs[side] >= 0
        left.update({j: multiplier * entry for j, entry in terms.items()})
        total += multiplier * right
    assert ({j: entry for j, entry in left.items() if entry}, total) == (objective, value)
    assert list(tokens) == ["}", "-1"]
    return value


def lrs_vertices(path):
    listing = call("lrs", path).rpartition("begin")[2].partition("end")[0]
    rows = [line.split() for line in listing.splitlines()]
    return {tuple(map(Fraction, row[1:])) for row in rows if row[:1] == ["1"]}


def lrs_value(path):
    rows, end, options = path.read_text().partition("\nend\n")
    path.write_text(rows + end + options.replace("* ", ""))
    return Fraction(re.findall(r"Obj\s*=\s*(\S+)", call("lrs", path))[-1])


def normaliz_vertices(path):
    call("normaliz", "-s", "-x=1", path.with_suffix(""))
    listing = path.with_suffix(".out").read_text().partition("vertices of polyhedron:\n")[2]
    rows = [list(map(int, line.split())) for line in listing.partition("\n\n")[0].splitlines()]
    return {tuple(Fraction(entry, row[-1]) for entry in row[:-1]) for row in rows}


def random_cases(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        instance, keywords, solutions = rng.choice([random_question] * 2 + [random_packing])(rng)
        if rng.random() < 0.3:
            instance = instance.replace(weights=[Fraction(w) / 3 for w in instance.weights])
        yield instance, keywords, solutions


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("ending", [".lp", ".mps", ".vipr"])
@pytest.mark.parametrize("rows", ["all", "generated", "running sums"])
def test_files_have_the_enumerated_optimum(ending, dual, rows, tmp_path, monkeypatch):
    if rows == "running sums":
        monkeypatch.setattr(running_sums, "is_dense", lambda *_: True)
    path, subsets = tmp_path / f"model{ending}", "all" if rows == "all" else "generated"
    for instance, keywords, solutions in random_cases(f"{ending}{dual}{rows}", 12):
        best = best_weight(instance, keywords, solutions)
        written = bb.export(instance, path, dual=dual, subsets=subsets, **keywords)
        assert (written.value, written.all_rows) == (best, rows == "all")
        if ending == ".vipr":
            assert vipr_value(path) == best
        else:
            assert glpsol_value(path) == pytest.approx(float(best * written.factor))
            assert highs_value(path) == pytest.approx(float(best * written.factor))


@pytest.mark.parametrize(
    ("ending", "vertices"), [(".ine", lrs_vertices), (".in", normaliz_vertices)]
)
def test_the_polytopes_vertices_are_the_solutions(ending, vertices, tmp_path):
    path = tmp_path / f"polytope{ending}"
    for instance, keywords, solutions in random_cases(ending, 40):
        assert bb.export(instance, path, **keywords).all_rows
        width = max(instance.m, 1)
        assert vertices(path) == {tuple(arc in s for arc in range(width)) for s in solutions}


@pytest.mark.parametrize("dual", [False, True])
def test_lrs_solves_the_lp_to_the_last_digit(dual, tmp_path):
    path = tmp_path / "model.ine"
    for name, value in (("near-ties", "2.000000000005"), ("huge-weights", 2 * 10**23 + 8)):
        bb.export(bb.read(CASES / f"{name}.csv"), path, dual=dual)
        assert lrs_value(path) == Fraction(value)


def test_cdd_reads_the_same_file(tmp_path):
    require_program("cddexec_gmp")
    bb.export(bb.read(CASES / "triangle.csv"), tmp_path / "triangle.ine")
    with (tmp_path / "triangle.ine").open() as file:
        listing = subprocess.check_output(["cddexec_gmp", "--rep"], stdin=file, text=True)
    assert re.search(r"V-representation\s+begin\s+16 7 rational", listing)


def test_the_vipr_reader_here_accepts_the_known_file_and_no_altered_one(tmp_path):
    assert vipr_value(CASES / "two-cycle.vipr") == 3
    (tmp_path / "bad.vipr").write_text((CASES / "two-cycle.vipr").read_text().replace("-1/2", "0"))
    with pytest.raises(AssertionError):
        vipr_value(tmp_path / "bad.vipr")


def test_a_factor_is_stated(tmp_path):
    instance = bb.Instance([("a", "b", "1/3"), ("b", "c", "1/7")])
    for ending, factor in ((".lp", 21), (".mps", -21)):
        path = tmp_path / f"thirds{ending}"
        assert bb.export(instance, path).factor == factor
        assert f"scaled by the factor {factor}," in path.read_text()
        assert glpsol_value(path) == factor * Fraction(10, 21)


def test_labels_stay_text(tmp_path):
    labels = ["End", "x\nMinimize", "*/ amb_space 1", "begin", "\x1b[2J", "é\u2028" * 200, "\\* "]
    instance = bb.Instance(list(zip(labels, labels[1:] + labels[:1], strict=True)))
    paths = [tmp_path / f"labels{ending}" for ending in ENDINGS]
    for path in paths:
        bb.export(instance, path)
        assert re.fullmatch(r"([ -~]{1,255}\n)+", path.read_text())
    lp, mps, vipr, ine, normaliz = paths
    assert glpsol_value(lp) == highs_value(lp) == -glpsol_value(mps) == vipr_value(vipr) == 6
    assert len(lrs_vertices(ine)) == len(normaliz_vertices(normaliz)) == 2**7 - 1


@needs_data
@pytest.mark.parametrize("dual", [[], ["--dual"]])
def test_a_real_file(run, tmp_path, dual):
    for name, read in (("flights.lp", highs_value), ("flights.vipr", vipr_value)):
        arguments = DATA / "flights-airport.csv", "--b", 2, "--to", tmp_path / name, *dual
        assert "only those subset constraints" in run("export", *arguments).out
        assert read(tmp_path / name) == pytest.approx(1440839, abs=1e-3)


def test_the_command_exports_a_packing(run, tmp_path):
    path = tmp_path / "PACKING.lp"
    question = "--root", "r", "--k", 2, "--minimize", "--subsets", "all"
    outcome = run("export", CASES / "parallel.csv", *question, "--to", path, "--json")
    expected = {"claim": "packing", "verified": True, "value": "9", "k": 2, "all_rows": True}
    assert outcome.status == 0
    assert expected.items() <= outcome.report.items()
    assert glpsol_value(path) == 9


def test_a_no_writes_nothing(run, tmp_path):
    path = tmp_path / "model.lp"
    outcome = run("export", CASES / "hidden-arborescence.csv", "--root", "a", "--to", path)
    assert (outcome.status, path.exists()) == (1, False)
    assert "No. Proved" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--to", "model.txt"], 2, "end the name in one of .lp"),
        (["--to", "absent/model.lp"], 2, "no such folder"),
        (["--to", "model.lp", "--k", "2"], 2, "give a root"),
        (["--to", "model.lp", "--k", "0", "--root", "r"], 2, "at least 1"),
        (["--to", "model.lp", "--minimize", "--maximize"], 2, "not allowed with"),
        (["--to", "model.lp", "--time-limit", "1e-9"], 3, "time limit"),
    ],
)
def test_refusals(run, tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    outcome = run("export", CASES / "parallel.csv", *arguments)
    assert (outcome.status, list(tmp_path.iterdir())) == (status, [])
    assert message in outcome.err


def test_dense_formats_refuse_a_large_digraph(tmp_path):
    path = bb.Instance.from_arrays(range(4000), range(1, 4001))
    with pytest.raises(bb.Undecided, match=r"choose \.lp"):
        bb.export(path, tmp_path / "path.ine")
