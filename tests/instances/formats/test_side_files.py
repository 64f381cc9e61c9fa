"""The tables that go with a graph: b, in-degrees, solutions, points and matroids."""

import argparse
import csv
import io
import random

import pytest
from reading_support import refusal, save, workbook
from support import CASES
from test_limits import mutated

from bbranching.cli import inputs
from bbranching.instances import InputError, InputWarning, Instance
from bbranching.instances.formats.read import read, side_table
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.formats.side_files.solution_table import read_solution

GRAPH = "from,to,km\na,b,1\na,b,2.5\na,b,2.5\nb,c,3\nc,a,4\n"


def parsed(*words):
    parser = argparse.ArgumentParser()
    inputs.add_input_options(parser)
    return parser.parse_args(list(map(str, words)))


def chosen_arcs(arguments, path, instance):
    options = inputs.reading_options(arguments)
    listed = read_solution(side_table(path, options), instance, options)
    return [arc for row, arc in enumerate(listed.arcs) if not listed.values or listed.values[row]]


@pytest.fixture
def load(tmp_path):
    """For each kind of table, a function from its path to what it says about GRAPH."""
    graph = save(tmp_path, GRAPH, "graph.csv")
    arguments = parsed(graph, "--b", 2)
    instance = inputs.load_instance(arguments)
    return {
        "b": lambda path: read(graph, 2, b_file=path).b.tolist(),
        "degrees": lambda path: inputs.load_degrees(arguments, path, instance),
        "solution": lambda path: chosen_arcs(arguments, path, instance),
        "matroid": lambda path: read(graph, 3, matroid_file=path),
    }


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("b", "vertex,b\nc,3\na,1\n", [1, 2, 3]),
        ("b", "c 3\na 1.0\n", [1, 2, 3]),
        ("b", "b,3\n", [2, 3, 2]),
        ("b", "Limits\n\nB;Node\n3;c\n".encode("utf-16"), [2, 2, 3]),
        ("b", "city,gates\nc,3\n", [2, 2, 3]),
        ("b", ",vertex,size,b\n0,c,9,3\n", [2, 2, 3]),
        ("b", ",0\nc,3\n", [2, 2, 3]),
        ("b", workbook({"A": [["vertex", "b"], ["c", 3]]}), [2, 2, 3]),
        ("degrees", "vertex,b1,b2\nc,1,0\na,0,2\nb,2,1\n", [[0, 2, 1], [2, 1, 0]]),
        ("degrees", "b2,b1,vertex,note\n0,1,c,x\n2,0,a,y\n1,2,b,z\n", [[0, 2, 1], [2, 1, 0]]),
        ("degrees", "a\t0\nb\t1\nc\t1\n", [[0, 1, 1]]),
        ("solution", "arc,tail,head,weight\n2,a,b,2.5\n4,c,a,4\n", [2, 4]),
        ("solution", "arc\n3\n3\n", [3, 3]),
        ("solution", "3\n0\n", [3, 0]),
        ("solution", "b,c\nc,a\n", [3, 4]),
        ("solution", "To;From\nc;b\nc;b\n", [3, 3]),
        ("solution", "a;b;2,5\na;b;1\na;b;2,5\na;b;2,5\n", [1, 0, 2, 1]),
        ("solution", "from,to,km\na,b,1\n", [0]),
        ("solution", "a,b\na,b\na,b\n", [0, 1, 2]),
        ("solution", "tail,head\n", []),
        ("solution", "arc,value\n0,1\n3,1\n", [0, 3]),
        ("solution", "from,to,chosen\nb,c,1\nc,a,0\n", [3]),
        ("solution", "from,to,chosen\nb,c,x\nc,a,\n", [3]),
        ("solution", "b,c,0\nc,a,1\n", [4]),
        ("solution", "arc,value\n0,1\n1,0\n", [0]),
        ("solution", "arc,keep\n0,False\n1,True\n", [1]),
        ("solution", "3,1\n4,0\n", [3]),
        ("solution", "0\n0\n1\n1\n0\n", [2, 3]),
        ("solution", "x\n0\n0\n1.0\n1\n-0\n", [2, 3]),
        ("solution", "b->c\nc->a\n", [3, 4]),
        ("solution", "b -> c\nc -> a\n", [3, 4]),
        ("solution", "from,to,x\na,b,0\na,b,1\na,b,0\nb,c,0\nc,a,1\n", [1, 4]),
        ("solution", ",from,to\n0,b,c\n1,c,a\n", [3, 4]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("error")
def test_a_table_is_read(tmp_path, load, kind, content, expected):
    assert load[kind](save(tmp_path, content)) == expected


@pytest.mark.parametrize(
    ("content", "words", "expected"),
    [
        ("tail,head,mode\nb,c,rail\n", '"mode" is not used', [3]),
        ("tail,head,prob\nb,c,1\nc,a,0\n", '"prob" is taken as values', [3]),
        ("Here,There\nb,c\n", "line 1: it is taken as a header", [3]),
        ("My arcs\n\ntail,head\nb,c\n", "title", [3]),
    ],
)
def test_no_line_or_column_of_a_solution_is_dropped_in_silence(
    tmp_path, load, content, words, expected
):
    with pytest.warns(InputWarning, match=words):
        assert load["solution"](save(tmp_path, content)) == expected


MATROID = "vertex,matroid,arcs,value\n"


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("b", "vertex,b\nz,3\n", 'line 2|"z"|a, b, c'),
        ("b", "z,3\na,1\n", 'line 1|"z"'),
        ("b", "a,1\nc,0\n", "line 2|at least 1"),
        ("b", "a,1.5\n", "line 1|integer"),
        ("b", "a,many\nc,1\n", "line 1|many"),
        ("b", "a,1\na,2\n", "line 2|line 1"),
        ("b", "vertex,x,y\na,1,2\n", "call the right one b"),
        ("degrees", "a,0\nb,1\n", "{c}|0"),
        ("degrees", "a,0\nb,3\nc,1\n", "line 2|above its b of 2"),
        ("degrees", "a,0\nb,1\nc,-1\n", "line 3|at least 0"),
        ("degrees", "vertex,b1,b2\na,0,\nb,1,\nc,1,\n", "line 2"),
        ("solution", "arc\n5\n", "line 2|count from 0"),
        ("solution", "arc,tail,head\n3,a,b\n", "line 2|arc 3 (b -> c)"),
        ("solution", "arc,weight\n3,4\n", "line 2|weighs 3"),
        ("solution", "b,a\n", "line 1|no arc"),
        ("solution", "y,z\nb,c\n", 'line 1|"y"'),
        ("solution", "tail,head\nb,c\nc,z\n", 'line 3|"z"'),
        ("solution", "b,cc,rail\nc,a,road\n", "line 1"),
        ("solution", "b,c,9\n", "line 1|weight 9"),
        ("solution", "a,b\n", "0, 1, 2|weight"),
        ("solution", "from,to,x\nb,c,1\nc,a,\na,b,0.5\n", "line 4|weight"),
        ("solution", "arc,x\n0,1\n3,\n4,0.5\n", "line 3|empty"),
        ("solution", "arc,x\n0,1\n0,0\n", "line 3|already"),
        ("solution", "arc,x,chosen\n0,1,0\n", "keep one"),
        ("solution", "from,to,x\na,b,1\na,b,0\na,b,0\n", "line 2|parallel"),
        ("solution", "x\n1\n0\n", "2 values for 5 arcs"),
        ("solution", "B,C\nc,a\n", 'line 1|"B"'),
        ("solution", '{"format": "bbranching-certificate"}', "certificate|.csv"),
        ("matroid", "b,uniform,,1\n", "header"),
        ("matroid", MATROID + "z,uniform,,1\n", 'line 2|"z"'),
        ("matroid", MATROID + "b,round,,1\n", "line 2|round"),
        ("matroid", MATROID + "b,partition,0 3,1\n", "line 2|does not enter b"),
        ("matroid", MATROID + "b,partition,0 1,1\nb,partition,1 2,1\n", "line 3"),
        ("matroid", MATROID + "b,laminar,0,1\nb,graphic,1,x y\nb,laminar,2,1\n", "line 3|kind"),
        ("matroid", MATROID + "b,graphic,0 1,x y\n", "line 2|leaves out arc 2"),
        ("matroid", MATROID + "b,GF(4),0 1 2,1\n", "line 2|prime"),
        ("matroid", MATROID + "b,GF(0),0 1 2,1\n", "line 2|field"),
    ],
)
def test_a_fault_is_named(tmp_path, load, kind, content, words):
    refusal(save(tmp_path, content), words, load[kind])


@pytest.mark.parametrize(
    ("rows", "ranks"),
    [
        ("b,uniform,,1", [1, 1, 1]),
        ("b,partition,0 1,1", [1, 2, 2]),
        ("b,Laminar,0,0\nb,laminar,0 1 2,2", [1, 2, 2]),
        ("b,graphic,0,x y\nb,graphic,1,y z\nb,graphic,2,z x", [2, 2, 2]),
        ("b,linear,0,1 1 0\nb,linear,1,0 1 1\nb,linear,2,1/2 0 0.5", [2, 2, 3]),
        ("b,GF(2),0,1 1 0\nb,gf(2),1,0 1 1\nb,GF2,2,1 0 1", [2, 2, 2]),
    ],
)
def test_each_kind_of_matroid(tmp_path, load, rows, ranks):
    instance = load["matroid"](save(tmp_path, MATROID + rows))
    assert [instance.entering_rank(arcs) for arcs in ([0, 1], [1, 2], [0, 1, 2])] == ranks


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("b", "vertex,b\nc,3\na,1\n"),
        ("degrees", "vertex,b1,b2\nc,1,0\na,0,2\nb,2,1\n"),
        ("solution", "arc,tail,head,weight\n2,a,b,2.5\n4,c,a,4\n"),
        ("solution", "a,b,1\nb,c,3\n"),
        ("matroid", MATROID + "b,linear,0 1,1 0\nb,linear,2,0 1\nc,uniform,,1\n"),
    ],
)
@pytest.mark.filterwarnings("ignore::bbranching.InputWarning")
def test_a_damaged_table_is_read_or_refused(tmp_path, load, kind, text):
    rng, refused = random.Random(text), 0
    for _ in range(250):
        path = save(tmp_path, mutated(rng, text.encode()))
        try:
            load[kind](path)
        except InputError as error:
            refused += 1
            assert str(error).startswith(str(path)) and str(error).isprintable()
    assert 0 < refused < 250


def test_written_arcs_are_inert_and_read_back(tmp_path):
    labels = [
        "=1+1",
        "'=1+1",
        "-1",
        "@x",
        "+",
        " =a",
        "\x1b[2J",
        "a\r\nb",
        '"',
        "#",
        "x;y",
        "tail",
        "",
        7,
    ]
    instance = Instance([(u, v, "1/3") for u in labels for v in labels])
    arcs = list(range(instance.m))[::-1]
    text = arc_table(instance, arcs, {"part": ["1"] * instance.m})
    for row in csv.reader(io.StringIO(text)):
        assert all(
            cell.isprintable() and not cell.strip().startswith(tuple("=+-@")) for cell in row
        )
    assert chosen_arcs(parsed("-"), save(tmp_path, text), instance) == arcs


def test_guarded_labels_name_arcs_without_their_indices(tmp_path):
    instance = read(CASES / "labels.csv")
    rows = [line.split(",", 1)[1] for line in arc_table(instance, [3, 4, 0]).splitlines()]
    assert rows[1].startswith("'=1+1,")
    assert chosen_arcs(parsed("-"), save(tmp_path, "\n".join(rows)), instance) == [3, 4, 0]


@pytest.mark.parametrize(
    ("text", "column", "weight"),
    [
        ("tail,head,x\na,b,2\n", "x", 1),
        ("tail,head,x,km\na,b,2,5\n", "x", 5),
        ("tail,head,x,km,min\na,b,2,5,6\n", "x", 1),
        ("tail,head,weight\na,b,2\n", "weight", 2),
        ("a,b,5,2\n", "4", 5),
    ],
)
def test_a_point_is_no_candidate_for_the_weight(tmp_path, text, column, weight):
    instance, point = inputs.load_instance_and_point(parsed(save(tmp_path, text)), column)
    assert (list(point), list(instance.weights)) == ([2], [weight])


def test_a_fault_in_a_point_is_named(tmp_path):
    path = save(tmp_path, "tail,head,x\na,b,2\nb,a,half\n")
    refusal(path, 'line 3|"half"', lambda path: inputs.load_instance_and_point(parsed(path), "x"))


def test_every_option_defaults_to_none():
    assert set(vars(parsed("-")).values()) == {"-", None}


def test_directed_and_undirected_exclude_each_other(capsys):
    with pytest.raises(SystemExit):
        parsed("-", "--directed", "--undirected")
    assert "not allowed with" in capsys.readouterr().err


def test_a_tab_can_be_spelled_with_a_backslash(tmp_path):
    arguments = parsed(save(tmp_path, "a\tGate 2\n"), "--delimiter", "\\t")
    assert inputs.load_instance(arguments).arc(0) == ("a", "Gate 2", 1)


def test_a_file_given_as_b_is_pointed_to_its_option():
    with pytest.raises(InputError, match="--b-file"):
        inputs.load_instance(parsed("-", "--b", "b.csv"))
