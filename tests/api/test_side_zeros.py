"""Every question warns exactly when a matrix's zeros, as arcs, would change its answer."""

import itertools
import random

import pytest
from models_support import CASES_FACTOR

import bbranching as bb

MATRIX = ",a,b,c\na,0,5,0\nb,2,0,3\nc,4,1,0\n"


def warned(report):
    return [doubt for doubt in report["warnings"] if "--zeros yes" in doubt]


@pytest.mark.parametrize(
    ("line", "change"),
    [
        ("solve --tour", "optimum 3"),
        ("check --tour --solution tour.csv", "optimum 3"),
        ("export --tour --to m.lp", "optimum 3"),
        ("solve --root a --minimize --out-degree 1", "optimum 1"),
        ("solve --root a --minimize --single-child", "optimum 1"),
        ("pack --root a --out-degree 2", "2 parts"),
        ("export --root a --minimize --to m.lp", "optimum 1"),
        ("export --root a --k 2 --to m.lp", "allow a solution"),
        ("solve --root a --best 2", "solution 2 of weight 5"),
        ("solve --root a --sensitivity", "range of arc"),
    ],
)
def test_a_warning_says_what_would_change(run, tmp_path, monkeypatch, line, change):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.csv").write_text(MATRIX)
    (tmp_path / "tour.csv").write_text("tail,head\na,b\nb,c\nc,a\n")
    words = [*line.split(), "m.csv", "--json"]
    (warning,) = warned(run(*words).report)
    assert change in warning
    assert not warned(run(*words, "--zeros", "no").report)


@pytest.mark.parametrize(
    "options", ["--tour", "--tour --maximize", "--root a --out-degree 1", "--root a --best 3"]
)
def test_no_warning_means_the_same_answer(run, tmp_path, options):
    rng, file, seen = random.Random(1), tmp_path / "m.csv", set()
    for _ in range(8 * CASES_FACTOR):
        entries = {pair: rng.randint(1, 9) for pair in itertools.permutations("abcd", 2)}
        del entries[rng.choice(list(entries))]
        rows = [[u, *(str(entries.get((u, v), 0)) for v in "abcd")] for u in "abcd"]
        file.write_text("\n".join(map(",".join, [["", *"abcd"], *rows])))
        reports = [
            run("solve", file, *options.split(), *more, "--json").report
            for more in ([], ["--zeros", "yes"])
        ]
        ours, other = ([x["value"] for x in one.get("solutions", [one])] for one in reports)
        assert bool(warned(reports[0])) == (ours != other)
        seen.add(ours != other)
    assert False in seen


def test_a_ranking_in_python_warns_when_it_comes_to_the_difference(tmp_path):
    (tmp_path / "m.csv").write_text(MATRIX)
    ranking = bb.ranked(bb.read(tmp_path / "m.csv"), roots=iter("a"))
    assert next(ranking).value == 8
    with pytest.warns(bb.InputWarning, match="solution 2 of weight 5"):
        assert list(ranking) == []
