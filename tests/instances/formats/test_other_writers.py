"""Ordinary files of other programs are read as they are meant, or a warning leads there.

In the tables below, " / " is a line break, and an arc is written like ``a>b:5``.
"""

import json

import networkx as nx
import pandas as pd
import pytest
from reading_support import described, keywords, refusal, save, saved, with_warnings
from support import CASES

import bbranching as bb

pytestmark = pytest.mark.filterwarnings("error")

FAULTS = CASES / "faults"
PATH = "A>B:9 B>C:7"
MATRIX = "A>B:9 A>C:1 B>A:2 B>C:7 C>A:5 C>B:3"
EDGES = "A>B:4 A>C:7 B>A:4 B>C:2 C>A:7 C>B:2"


def arcs(instance):
    return " ".join(sorted(described(instance).split()))


@pytest.mark.parametrize(
    ("name", "advice", "question", "value"),
    [
        ("infector.csv", '--tail "infector" --head "case_id"', {}, "10"),
        ("minus-one.csv", "--no-arc -1", {"root": "a", "minimize": True}, "13"),
        ("igraph-numbered.dot", "--labels names", {"root": "3", "minimize": True}, "7"),
        ("corner-regulators.csv", "", {}, "9"),
        ("strict_key.dot", "", {}, "1"),
        ("gephi-weights.json", "", {}, "16"),
        ("gephi-names.json", "", {}, "4"),
        ("cytoscape.json", "", {}, "4"),
        ("lower-triangle.csv", "", {"spanning": True, "minimize": True}, "6"),
        ("lone.sif", "", {}, "2"),
        ("latin1.dot", "", {}, "3"),
        ("dynamic.gexf", "", {}, "5"),
        ("caption.lgf", "", {}, "1.5000001"),
        ("text-labels.dot", "", {}, "2"),
    ],
)
def test_the_known_faults(name, advice, question, value):
    if advice:
        assert advice in with_warnings(bb.read, FAULTS / name)[1]
    best = bb.solve(bb.read(FAULTS / name, **keywords(advice)), **question)
    assert best.certificate["value"] == value


def test_the_known_faults_that_take_options(run):
    assert run("solve", FAULTS / "exact2d.tsp", "--tour", "--json").report["value"] == "14"
    assert bb.read(FAULTS / "lone.sif", tail=1, head=3).labels == ("g1", "g2", "g3", "g4")
    refusal(FAULTS / "transmat.csv", '--tail "inf" --head "sus"')
    instance = bb.read(FAULTS / "transmat.csv", tail="inf", head="sus", weight="transProb")
    assert bb.solve(instance).value == 1.25


TURNED = "A,B,C / A,0,2,5 / B,9,0,3 / C,1,7,0"
STRAIGHT = "A,B,C / A,0,9,1 / B,2,0,7 / C,5,3,0"
PLAIN = [
    *[
        (f"{corner},{TURNED}", MATRIX)
        for corner in (
            "rows=targets; columns=sources",
            "from column to row",
            "to (rows) vs from (cols)",
            "rows are targets",
            "targets\\regulators",
        )
    ],
    *[
        (f"{corner},{STRAIGHT}", MATRIX)
        for corner in ("row\\col", "Row Labels", "row to column", "cols: to | rows: from", "km")
    ],
    *[
        (text, EDGES)
        for text in (
            ",A,B,C / A,0 / B,4,0 / C,7,2,0",
            "Distances / km;A;B;C / A / B;4 / C;7;2",
            "A B / B 4 / C 7 2",
            "A\tB\tC / A\t0\t4\t7 / B\t0\t2 / C\t0",
            "A,0 / B,4,0 / C,7,2,0",
            ",A,B,C / A,1 / B,4,1 / C,7,2,1",
        )
    ],
    ("0 / 4,0 / 7,2,0", EDGES.translate(str.maketrans("ABC", "123"))),
    *[
        (f"{names},km / A,B,9 / A,C,7 / C,D,1", "A>B:9 A>C:7 C>D:1")
        for names in ("parent,child", "infector,case_id", "p,q")
    ],
    *[
        (f"{names},km / B,A,9 / C,A,7 / D,C,1", "B>A:9 C>A:7 D>C:1")
        for names in ("from,to", "state,next_state", "Bus A,Bus B", "u,v")
    ],
    (",A,B,C / A,0,-1,2 / B,-3,0,0 / C,0,0,0", "A>B:-1 A>C:2 B>A:-3"),
    (",A,B,C / A,0,-1,1 / B,1,0,-1 / C,0,0,0", "A>B:-1 A>C:1 B>A:1 B>C:-1"),
    (",A,B,C / A,0,1000,700 / B,1000,0,0 / C,0,0,0", "A>B:1000 A>C:700 B>A:1000"),
    ("inf,sus,days / A,B,9 / B,C,7", PATH),
    ("D / A pp B C / B pd C", "A>B:1 A>C:1 B>C:1"),
    ("digraph { a -> A; Foo -> foo }", "Foo>foo:1 a>A:1"),
    ("digraph { 0 [name=x] 1 [name=y] 0 -> 1 }", "0>1:1"),
    ("strict digraph { A -> B [key=k weight=1] A -> B [key=k weight=9] }", "A>B:9"),
    ('{"directed": true, "links": [{"source": "q1", "target": "Q1"}]}', "q1>Q1:1"),
    (
        '{"options": {"type": "undirected"}, "nodes": [{"key": "0", "attributes": {"label": "A"}},'
        ' {"key": "B"}], "edges": [{"source": "0", "target": "B", "attributes": {"weight": 9}}]}',
        "A>B:9 B>A:9",
    ),
    (
        '{"graphs": [{"directed": true, "nodes": {"A": {}, "B": {}}, "edges": '
        '[{"source": "A", "target": "B", "metadata": {"weight": 9}}]}]}',
        "A>B:9",
    ),
    (
        '{"directed": true, "elements": [{"data": {"id": "A"}}, {"data": {"id": "B"}}, '
        '{"group": "edges", "data": {"id": "e", "source": "A", "target": "B", "weight": 9}}]}',
        "A>B:9",
    ),
    (
        "DIMENSION: 2 / EDGE_WEIGHT_TYPE: FLOOR_2D / NODE_COORD_SECTION / 1 0 0 / 2 2 2",
        "1>2:2 2>1:2",
    ),
]


@pytest.mark.parametrize(("text", "expected"), PLAIN)
def test_a_plain_reading_is_taken_in_silence(tmp_path, text, expected):
    assert arcs(bb.read(saved(tmp_path, text))) == expected


def with_marks(mark):
    return f",A,B,C / A,0,9,{mark} / B,{mark},0,7 / C,{mark},{mark},0"


WARNED = [
    *[
        (with_marks(mark), f"--no-arc {mark}", PATH)
        for mark in ("9999", "-1", "-999", "1e9", "1000000.0", "9223372036854775807")
    ],
    (with_marks("-1e9"), "--no-arc=-1e9", PATH),
    (with_marks("99"), "--no-arc none", "A>B:9 A>C:99 B>A:99 B>C:7 C>A:99 C>B:99"),
    (",A,B,C / A,0,9,-1 / B,-1,0,7 / C,0,-1,0", "--no-arc -1", f"{PATH} C>A:0"),
    ("3 / A / B 9 / C 9999 7", "--no-arc 9999", "A>B:9 B>A:9 B>C:7 C>B:7"),
    ("*Vertices 2 / *Matrix / 0 9 / -1 0", "--no-arc -1", "1>2:9"),
    ("%%MatrixMarket matrix array real general / 2 2 / 0 / 999 / 9 / 0", "--no-arc 999", "1>2:9"),
    ("staff,reports_to,km / B,A,9 / C,A,7", '--tail "reports_to" --head "staff"', "A>B:9 A>C:7"),
    ("id,mentor,km / B,A,9 / C,B,7", '--tail "mentor" --head "id"', PATH),
    ("at,sus,inf,weight / 2,11,5,9 / 2,12,11,7", "--tail 3 --head 2", "11>12:7 5>11:9"),
    ("digraph { 0 [label=1] 1 [label=2] 0 -> 1 }", "--labels names", "1>2:1"),
    ("digraph { 0 [label=1] 1 [label=2] 0 -> 1 }", "--labels exact", "0>1:1"),
]


@pytest.mark.parametrize(("text", "advice", "expected"), WARNED)
def test_a_warning_names_the_option_that_settles_it(tmp_path, text, advice, expected):
    path = saved(tmp_path, text)
    assert advice in with_warnings(bb.read, path)[1]
    assert arcs(bb.read(path, **keywords(advice))) == expected


@pytest.mark.parametrize(
    "top", ["rows prey / columns hunters", "col/row", "Rows are targets and columns sources\n"]
)
def test_words_on_rows_and_columns_that_leave_the_direction_open(tmp_path, top):
    text = top + f",{TURNED}".replace(" / ", "\n")
    assert "write to/from" in with_warnings(bb.read, save(tmp_path, text))[1]
    assert arcs(bb.read(save(tmp_path, text.replace(f"{top},", "to/from,")))) == MATRIX


def test_no_arc_serves_a_list_of_arcs_too(tmp_path):
    instance = bb.read(saved(tmp_path, "u,v,w,c / A,B,9,1 / C,A,0.1,2 / B,C,7,3"), no_arc=0.1)
    assert arcs(instance) == PATH and list(instance.column("c")) == [1, 3]


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_names_that_are_other_vertices_ids(tmp_path, write):
    graph = nx.DiGraph([(0, 1)])
    nx.set_node_attributes(graph, {0: "1", 1: "0"}, "name")
    write(graph, path := tmp_path / "graph")
    assert "--labels names" in with_warnings(bb.read, path)[1]
    assert arcs(bb.read(path, labels="names")) == "1>0:1"


def test_what_networkx_writes_for_cytoscape(tmp_path):
    graph = nx.DiGraph([("A", "B", {"weight": 9}), ("B", "C", {"weight": 7})])
    assert arcs(bb.read(save(tmp_path, json.dumps(nx.cytoscape_data(graph))))) == PATH


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "layout",
    [
        {"values": ["fare", "km"]},
        {"values": "km", "index": ["left", "from"]},
    ],
)
def test_a_pivot_with_several_levels_is_refused(tmp_path, suffix, layout):
    frame = pd.DataFrame({"from": [*"AABBCC"], "to": [*"BCACAB"], "km": [9, 1, 2, 7, 5, 3]})
    frame = frame.assign(fare=4, left=[*"NNNNSS"])
    pivot = frame.pivot_table(**{"index": "from", "columns": "to"} | layout)
    path = tmp_path / f"pivot.{suffix}"
    (pivot.to_csv if suffix == "csv" else pivot.to_excel)(path)
    with pytest.raises(bb.InputError):
        bb.read(path, format="matrix")


def test_a_declared_code_page(tmp_path):
    text = 'digraph { graph [charset="ISO-8859-1"]; éèê -> b }'
    assert arcs(bb.read(save(tmp_path, text.encode("latin1")))) == "éèê>b:1"


def test_a_weight_that_changes_in_time_is_refused(tmp_path):
    later = '<attvalue for="0" value="6" start="2"/></attvalues>'
    text = (FAULTS / "dynamic.gexf").read_text().replace("</attvalues>", later)
    refusal(save(tmp_path, text), "several values")
