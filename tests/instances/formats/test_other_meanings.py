"""Input that plainly means, or may well mean, something other than the default."""

import warnings

import pytest

import bbranching as bb


@pytest.fixture
def read(tmp_path):
    """The arcs, and the warnings."""

    def read_text(text, **options):
        (tmp_path / "g.csv").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True, action="always") as doubts:
            instance = bb.read(tmp_path / "g.csv", **options)
        return set(map(instance.arc, range(instance.m))), [str(one.message) for one in doubts]

    return read_text


BODY = "{0},,5,1\n{1},2,,\n{2},,3,\n"
BY_ROWS = [(0, 1, 5), (0, 2, 1), (1, 0, 2), (2, 1, 3)]
TURNED = ["to\\from", "To / From", "head/tail", "dependent\\head", "child|parent", "from→ to↓"]
PLAIN = ["from\\to", "tail/head", "head\\dependent", "from -> to", "to→ \\ from↓", "", "to →"]


@pytest.mark.parametrize("labels", ["abc", "123"])
@pytest.mark.parametrize("corner", [*TURNED, *PLAIN])
def test_a_corner_gives_the_direction(corner, labels, read):
    arcs = [(v, u, w) if corner in TURNED else (u, v, w) for u, v, w in BY_ROWS]
    text = ",".join([corner, *labels]) + "\n" + BODY.format(*labels)
    assert read(text) == ({(labels[u], labels[v], w) for u, v, w in arcs}, [])


@pytest.mark.parametrize(
    ("top", "arc", "is_doubtful"),
    [
        ("from,a,b,c\nto,,,\n", ("b", "a", 5), False),
        ("to,a,b,c\nfrom,,,\n", ("a", "b", 5), False),
        (",a,b,c\ntarget,,,\n", ("b", "a", 5), False),
        ("target,a,b,c\n", ("a", "b", 5), True),
    ],
)
def test_the_names_of_a_pivot_tables_axes(top, arc, is_doubtful, read):
    arcs, doubts = read(top + BODY.format(*"abc"))
    assert arc in arcs and ["to/from" in doubt for doubt in doubts] == [True] * is_doubtful


@pytest.mark.parametrize(
    ("cells", "options", "is_doubtful"),
    [
        ("2,2,2", {}, True),
        ("2,3,3", {}, True),
        ("2,,3", {"weight": "weight"}, True),
        ("2,2,2", {"b": 1}, False),
        ("2,2,2", {"weight": "b"}, False),
        ("2,2,2", {"group": "b"}, False),
        ("1,1,1", {}, False),
        ("2,3,4", {}, False),
        ("0.5,2,2", {}, False),
    ],
)
def test_a_column_b_is_not_passed_over_in_silence(cells, options, is_doubtful, read):
    rows = map(",".join, zip(["r,a,5", "r,c,6", "a,c,1"], cells.split(","), strict=True))
    _, doubts = read("\n".join(["tail,head,weight,b", *rows]), **options)
    assert ["--b-file" in doubt for doubt in doubts] == [True] * is_doubtful


@pytest.mark.parametrize("name", ["forced", "forbidden"])
def test_a_bare_tuple_is_two_indices_with_a_warning(name):
    path = bb.Instance([(1, 2, 5), (2, 3, -1), (3, 4, 1)])
    with pytest.warns(bb.InputWarning, match=r"write \[\(1, 2\)\]"):
        assert bb.solve(path, **{name: (1, 2)}).value == 5
    with warnings.catch_warnings(action="error"):
        assert bb.solve(path, **{name: [(1, 2)]}).value == (6 if name == "forced" else 1)
        assert bb.solve(path, **{name: (2, 1)}).value == 5


def test_a_subscript_is_not_mistaken_for_two_labels(run):
    def ask(row):
        return run("polytope", "complete:4", "--inequality", row)

    refused = ask("x_01+x_10<=1")
    assert refused.status == 2 and "x(0→1)" in refused.err
    assert ask("x(0→1)+x(1→0)<=1")[::2] == (0, "")
    assert "warning: the subscript 10" in ask("x_10<=1").err
    assert ask("x_11<=1")[::2] == (0, "")
    assert "x(2→3)" in ask("x_23<=1").err
