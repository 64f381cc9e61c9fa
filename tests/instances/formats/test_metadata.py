"""What a file holds besides its digraph: further columns, edges, terminals and coordinates."""

import json
import pickle
from fractions import Fraction

import networkx as nx
import pytest
from reading_support import refusal, save, saved, with_warnings, workbook
from support import DATA

import bbranching as bb

pytestmark = pytest.mark.filterwarnings("error")

HARD = DATA.parent / "hard"
COSTS = [Fraction(11, 10), 4]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,km,cost,note\na,b,7,1.1,x\nb,c,8,4,y\n",
        "from;to;km;Cost\na;b;7;1,1\nc;a;;9\nb;c;8;4\nTotal;;15;14,1\n",
        workbook({"A": [["from", "to", "km", "cost"], ["a", "b", 7, 1.1], ["b", "c", 8, 4]]}),
        "digraph { a -> b [km=7 cost=1.1]; b -> c [km=8 cost=4] }",
        "@nodes\nlabel\na\nb\nc\n@arcs\nkm cost\na b 7 1.1\nb c 8 4\n",
    ],
    ids=["csv", "rows left out", "xlsx", "dot", "lgf"],
)
def test_other_columns_come_with_the_arcs(tmp_path, content):
    path = save(tmp_path, content)
    instance = bb.read(path, weight="km", missing_weight="skip")
    assert (list(instance.column("cost")), list(instance.column("km"))) == (COSTS, [7, 8])
    assert instance.metadata.edges is None and "from" not in instance.columns
    both = pickle.loads(
        pickle.dumps(bb.read(path, weight="km", missing_weight="skip", undirected=True))
    )
    assert list(both.column("cost")) == [COSTS[0], COSTS[0], 4, 4]
    assert both.metadata.edges.tolist() == [0, 0, 1, 1]


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_edgelist, write_json]
)
def test_the_attributes_that_networkx_writes_are_columns(tmp_path, write):
    write(
        nx.DiGraph([(1, 2, {"km": 7, "cost": 1.1}), (2, 3, {"km": 8, "cost": 4.0})]), tmp_path / "g"
    )
    assert list(bb.read(tmp_path / "g", weight="km").column("cost")) == COSTS


def test_columns_go_by_number_too_and_a_fault_waits_until_one_is_read(tmp_path):
    instance = bb.read(saved(tmp_path, "a,b,7,1.1,2 / b,c,8,4,x"), weight=3)
    assert instance.columns == ("3", "4", "5") and list(instance.column(4)) == COSTS
    with pytest.raises(bb.InputError, match="line 2"):
        instance.column("5")
    flow = bb.read(saved(tmp_path, "p min 2 1 / a 1 2 0 9 3"))
    assert flow.columns == ("low", "capacity", "cost") and list(flow.column("capacity")) == [9]


def test_a_long_table_has_its_columns(tmp_path):
    rows = "".join(f"{i},{i + 1},1,{i % 7}\n" for i in range(6000))
    instance = bb.read(save(tmp_path, f"from,to,weight,cost\n{rows}"))
    assert list(instance.column("cost")) == [i % 7 for i in range(6000)]


FULL = "DIMENSION: 3 / EDGE_WEIGHT_SECTION / 0 1 2 / 1 0 3 / 2 3 0"


@pytest.mark.parametrize(
    ("text", "is_undirected"),
    [
        (",a,b,c / a,0,1,2 / b,1,0,3 / c,2,3,0", True),
        (",a,b,c / a,0,1,2 / b,1,0,3 / c,2,4,0", False),
        ("3 / a 0 1 2 / b 1 0 3 / c 2 3 0", True),
        ("3 / a 0 1 2 / b 1 0 3 / c 2 4 0", False),
        (f"TYPE: TSP / {FULL}", True),
        (f"TYPE: ATSP / {FULL}", False),
        ("# Undirected graph / 1 2 / 1 3 / 2 1 / 2 3 / 3 1 / 3 2", True),
        ("1 2 / 1 3 / 2 1 / 2 3 / 3 1 / 3 2", False),
    ],
)
def test_opposite_arcs_are_one_edge_where_the_file_is_undirected(tmp_path, text, is_undirected):
    edges = bb.read(saved(tmp_path, text)).metadata.edges
    assert (edges.tolist() == [0, 1, 0, 2, 1, 2]) if is_undirected else edges is None


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (f"TYPE: ATSP / {FULL}", ["32"]),
        (f"TYPE: TSP / {FULL}", ["23", "32"]),
        (
            "DIMENSION: 3 / EDGE_WEIGHT_FORMAT: UPPER_ROW / EDGE_WEIGHT_SECTION / 1 2 3",
            ["23", "32"],
        ),
    ],
)
def test_fixed_edges(tmp_path, text, ends):
    instance = bb.read(saved(tmp_path, f"{text} / FIXED_EDGES_SECTION / 3 2 / -1"))
    (arcs,) = instance.metadata.fixed
    assert ["".join(instance.arc(arc)[:2]) for arc in arcs] == ends
    refusal(saved(tmp_path, f"{text} / FIXED_EDGES_SECTION / 2 2 / -1"), "fixed edge 2 2 is no arc")


@pytest.mark.parametrize(
    "text",
    [
        "DIMENSION: 2 / EDGE_WEIGHT_TYPE: EUC_2D / NODE_COORD_SECTION / 2 3 4 / 1 0 1.5",
        "DIMENSION: 2 / EDGE_WEIGHT_TYPE: GEO / NODE_COORD_SECTION / 1 1.5 0 / 2 4 3",
        "DIMENSION: 2 / EDGE_WEIGHT_SECTION / 0 1 1 0 / DISPLAY_DATA_SECTION / 1 0 1.5 / 2 3 4",
        "SECTION Graph / Nodes 2 / E 1 2 / END / SECTION Coordinates / DD 1 0 1.5 / DD 2 3 4",
    ],
)
def test_coordinates(tmp_path, text):
    assert bb.read(saved(tmp_path, text)).metadata.positions == {"1": (0, 1.5), "2": (3, 4)}


STP = "SECTION Graph / Optimal 9 / Nodes 3 / Edges 2 / E 1 2 4 / E 2 3 5 / END / SECTION Terminals"


def test_terminals_prizes_and_root(tmp_path):
    instance = bb.read(saved(tmp_path, f"{STP} / Terminals 3 / RootP 1 / T 3 / TP 2 0.1 / END"))
    said = instance.metadata
    assert (said.terminals, said.prizes, said.root) == (("3",), {"2": Fraction(1, 10)}, "1")
    assert 'not used: "Optimal 9"' in instance.notes


@pytest.mark.parametrize("lines", ["Terminals 3 / T 1 / T 3", "T 4", "T 1 -2.5", "TP 1 2 / TP 1 3"])
def test_faulty_terminals_are_not_read_in_part(tmp_path, lines):
    instance, warned = with_warnings(bb.read, saved(tmp_path, f"{STP} / {lines}"))
    assert "terminals are not read" in warned and instance.m == 4
    assert (instance.metadata.terminals, instance.metadata.prizes) == (None, None)


@pytest.mark.skipif(not HARD.is_dir(), reason="the hard instances are absent")
@pytest.mark.parametrize("name", ["b01.stp", "D15-A.stp", "gene42.stp", "instance001.gr"])
def test_published_steiner_problems(name):
    rows = [line.split() for line in (HARD / name).read_text().splitlines() if line.strip()]
    said = bb.read(HARD / name).metadata
    assert list(said.terminals or ()) == [row[1] for row in rows if row[0] == "T"]
    assert (said.prizes or {}) == {row[1]: int(row[2]) for row in rows if row[0] == "TP"}
