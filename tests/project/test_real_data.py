"""The public files with known answers, read in place where they are present."""

import pytest
from support import DATA, data_rows, needs_data

import bbranching as bb

pytestmark = needs_data
EXPECTED = data_rows("expected.csv")


def by_file(row):
    return row["file"]


@pytest.mark.parametrize("row", EXPECTED, ids=by_file)
@pytest.mark.parametrize("b", [1, 2, 3])
def test_check_finds_the_known_maximum(row, b, run):
    report = run("check", DATA / row["file"], "--b", b, "--json").report
    assert report["instance"] == {"vertices": int(row["vertices"]), "arcs": int(row["arcs"])}
    assert [report[side]["value"] for side in ("greedy", "lp", "dual")] == [row[f"max_b{b}"]] * 3
    assert report["warnings"] == []


@pytest.mark.parametrize("name", ["ftv170.atsp", "flights-airport.csv"])
@pytest.mark.parametrize("b", [1, 2, 3])
def test_generated_subsets_finish(name, b):
    (row,) = (row for row in EXPECTED if row["file"] == name)
    best = bb.solve(bb.read(DATA / name, b), method="lp", subsets="generated")
    assert best.value == int(row[f"max_b{b}"])


@pytest.mark.parametrize("row", EXPECTED, ids=by_file)
def test_uniform_matroids_give_the_plain_maximum(row):
    instance = bb.read(DATA / row["file"], b=3)
    best = bb.solve(instance.replace(matroids=dict.fromkeys(instance.labels, bb.UniformMatroid(3))))
    assert best.certificate["value"] == row["max_b3"]
    assert best.verify()


@pytest.mark.parametrize(
    ("name", "b", "k"),
    [
        (row["file"], b, int(row[f"cover_b{b}"]))
        for row in EXPECTED
        for b in (1, 2)
        if row[f"cover_b{b}"]
    ],
)
def test_cover_finds_the_known_fewest(name, b, k, run):
    report = run("cover", DATA / name, "--b", b, "--json").report
    assert (report["k"], report["warnings"]) == (k, [])


@pytest.mark.parametrize("row", data_rows("packings.csv"), ids=lambda row: "-".join(row.values()))
def test_pack_finds_the_known_least_weight(row, run):
    options = "--root", 1, "--k", row["k"], "--b", row["b"], "--minimize", "--json"
    for subsets in ("auto", "generated"):
        report = run("pack", DATA / row["file"], *options, "--subsets", subsets).report
        assert (report["value"], report["warnings"]) == (row["least_weight"], [])
