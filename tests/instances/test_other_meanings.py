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
        (",From,,\n,a,b,c\n", ("b", "a", 5), False),
        ("Sum of w,From,,\nTo,a,b,c\n", ("b", "a", 5), False),
        (",To,,\nFrom,a,b,c\n", ("a", "b", 5), False),
        ("to / km,a,b,c\n", ("a", "b", 5), True),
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


@pytest.mark.parametrize(
    ("text", "doubt", "options"),
    [
        ("source,target,directed,weight\na,b,FALSE,5\nb,c,TRUE,3\n", "both ways", "undirected"),
        ("source,target,direction\na,b,two-way\n", "both ways", "undirected"),
        ("from,to,weight,reverse_weight\na,b,5,3\n", "arc; add the reverse arcs", None),
        ("u,v,oneway,length\n1,2,False,5\n2,1,False,5\n2,3,True,1\n", "", None),
        ("sent_id,head,dep,score\n1,0,1,9\n1,1,2,5\n2,0,1,3\n", "several digraphs", "ends"),
        ("sent_id,head,dep,score\n1,0,1,9\n2,1,2,5\n", "", None),
        ("id,x,y\n1,10,20\n2,30,15\n3,25,40\n", "coordinates", "ends"),
        ("id,x,y\n1,10,20\n2,20,30\n3,30,10\n", "", None),
        ("name,interaction,score\na (pp) b,pp,5\nb (pp) c,pp,3\n", "kind of an arc", "labels"),
        ('from,to,w\na,b,5\n"""",c,2\n', "repeats the one above", "labels"),
        ("1: 2 3\n2: 3 4\n3: 1 4\n4: 1 2\n", "lists of heads", "weight"),
        ("1: 2 30\n2: 3 4\n", "", None),
        (",a,b,c\na,9999,5,9999\nb,2,9999,3\nc,4,1,9999\n", "fills the diagonal", None),
        (",a,b,c\na,9999,5,7\nb,2,9999,3\nc,4,1,9999\n", "", None),
    ],
)
def test_signs_of_another_digraph(text, doubt, options, read):
    assert [doubt in warning for warning in read(text)[1]] == [True] * bool(doubt)
    cures = {
        "undirected": {"undirected": True},
        "ends": {"tail": 2, "head": 3},
        "labels": {"labels": "exact"},
        "weight": {"weight": 3},
    }
    assert not options or read(text, **cures[options])[1] == []


def test_a_stacked_frame_is_a_list_of_arcs(read):
    text = ",level_0,level_1,0\n0,1,2,5.0\n1,2,3,3.0\n2,3,1,4.0\n"
    assert read(text) == ({("1", "2", 5), ("2", "3", 3), ("3", "1", 4)}, [])


def test_gephis_mutual_edge_is_two_arcs(read):
    arcs = {("a", "b", 1), ("b", "a", 1), ("b", "c", 1)}
    assert read("Source,Target,Type\na,b,Mutual\nb,c,Directed\n") == (arcs, [])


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
