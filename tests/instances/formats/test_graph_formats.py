"""Each format, against graphs worked out from its rules, its usual writer, and real files."""

import gzip
import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from graph_samples import GRAPH_SAMPLES as SAMPLES
from graph_samples import described
from reading_support import arcs_of, refusal, save, workbook
from support import CASES, DATA, data_rows, needs_data

import bbranching as bb
from bbranching.instances.formats.read import read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: ("\n" + text).replace("\n", " \r\n").encode("utf-16"),
    ],
)
def test_the_content_tells_the_format(tmp_path, name, saved):
    text, expected = SAMPLES[name]
    assert described(read(save(tmp_path, saved(text), "data"))) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_the_format_can_be_named(tmp_path, name):
    text, expected = SAMPLES[name]
    assert described(read(save(tmp_path, text), format=name.split()[0])) == expected


@needs_data
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", data_rows("expected.csv"), ids=lambda row: row["file"])
def test_real_files_need_no_options(row):
    instance = read(DATA / row["file"])
    assert (instance.n, instance.m) == (int(row["vertices"]), int(row["arcs"]))
    for b in (1, 2, 3):
        assert bb.solve(instance.replace(b=b)).value == Fraction(row[f"max_b{b}"])


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        write_node_link,
        nx.write_edgelist,
        nx.write_weighted_edgelist,
    ],
)
def test_what_networkx_writes(tmp_path, kind, write):
    rng = random.Random(4)
    is_list = "edgelist" in write.__name__
    labels = ["a", "b", "é&", "7"] + ([] if is_list else ["New York"])
    for _ in range(15):
        graph = kind()
        for _ in range(rng.randint(1, 8)):
            weight = rng.choice([0, -3, 10**15, 0.1, 2.5e-7, np.float64(1.5)])
            graph.add_edge(*rng.choices(labels, k=2), weight=weight, colour="red")
        write(graph, tmp_path / "graph")
        instance = read(tmp_path / "graph", undirected=not graph.is_directed() if is_list else None)
        arcs = graph.to_directed().edges(data="weight")
        assert Counter(arcs_of(instance)) == Counter((u, v, Fraction(str(w))) for u, v, w in arcs)


@pytest.mark.parametrize("container", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("sign", [0, 1, -1])
def test_what_scipy_writes(tmp_path, container, sign):
    matrix = np.random.default_rng(5).integers(-2, 3, (5, 5)) / 4
    matrix = matrix + sign * matrix.T
    scipy.io.mmwrite(tmp_path / "m.mtx", container(matrix))
    expected = {(str(i + 1), str(j + 1), x) for (i, j), x in np.ndenumerate(matrix) if x}
    assert Counter(arcs_of(read(tmp_path / "m.mtx"))) == Counter(expected)


@pytest.mark.parametrize("labels", ["ab", "abc", "uvw", [0, 1, 2], [1, 2, 3, 4, 5]])
@pytest.mark.parametrize("write", ["to_csv", "to_excel"])
def test_a_matrix_that_pandas_writes(tmp_path, labels, write):
    n = len(labels)
    frame = pd.DataFrame(np.arange(n * n).reshape(n, n) / 2, list(labels), list(labels))
    getattr(frame.iloc[:, ::-1], write)(tmp_path / "m.xlsx")
    expected = {(str(u), str(v), frame.loc[u, v]) for u in labels for v in labels}
    assert set(arcs_of(read(tmp_path / "m.xlsx", zeros=True))) == expected
    assert read(tmp_path / "m.xlsx").m == n * n - 1


@pytest.mark.parametrize(
    "layout",
    [
        f"{side}_{kind}"
        for side in ("UPPER", "LOWER")
        for kind in ("ROW", "COL", "DIAG_ROW", "DIAG_COL")
    ],
)
def test_tsplib_triangles(tmp_path, layout):
    pairs = [(i, j) for i in range(1, 5) for j in range(1, 5)]
    order = [pair[::-1] for pair in pairs] if "COL" in layout else pairs
    listed = [
        (i, j) for i, j in order if ("DIAG" in layout if i == j else (i < j) == ("UPPER" in layout))
    ]
    weights = " ".join(str(i * j) for i, j in listed)
    text = f"DIMENSION : 4\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    arcs = arcs_of(read(save(tmp_path, text + "DISPLAY_DATA_SECTION\n1 0 0\n")))
    assert sorted(arcs) == [(str(i), str(j), i * j) for i, j in pairs if i != j]


def test_gexf_attributes_have_defaults_and_only_one_value(tmp_path):
    text = SAMPLES["gexf"][0]
    assert list(read(save(tmp_path, text), weight="km").weights) == [7, 8, 8]
    assert list(read(save(tmp_path, text.replace(' weight="0.1"', ""))).weights) == [7, 8, 8]
    changing = '<attvalue for="weight" value="2" end="5"/><attvalue for="weight" value="3"/>'
    refusal(save(tmp_path, text.replace('<attvalue for="0" value="8"/>', changing)), "line 14")


def test_json_as_a_spreadsheet_or_a_chat_passes_it_on(tmp_path):
    text, expected = SAMPLES["json"]
    changed = "```json\n" + text.replace('"source": 1', '"source": 1.0') + "```\n"
    assert described(read(save(tmp_path, changed))) == expected


def test_a_workbook_with_a_title_and_a_margin(tmp_path):
    rows = [
        [None, "Flights"],
        [],
        [None, "To", "From", "Weight"],
        [None, 1, "a, b", 1.234],
        [None, "c", 1.0, 7],
    ]
    path = save(
        tmp_path, workbook({"Empty": [], "Read me": [["Hello"]], "Nodes": [[1, 2]], "Data": rows})
    )
    for decimal in (None, "comma"):
        assert described(read(path, decimal=decimal)) == "a, b 1 c | a, b>1:617/500 1>c:7"


def test_a_workbook_names_its_faults(tmp_path):
    header = ["from", "to", "km"]
    path = save(
        tmp_path, workbook({"A": [header, ["a", "b", 1]], "B": [header, [], ["a", "b", "=1+1"]]})
    )
    refusal(path, '--sheet|"A", "B"')
    refusal(path, "line 3|=1+1", sheet="b")
    assert read(path, sheet="A").m == 1
    refusal(save(tmp_path, path.read_bytes()[:-30]), "xlsx")


@pytest.mark.parametrize(
    ("sample", "old", "new", "words"),
    [
        ("tsplib", " 9\nEOF", "", "line 2|cut off"),
        ("tsplib", " 0 ", " x ", 'line 6|"x"'),
        ("tsplib", "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "explicit"),
        ("mtx", "3 3 0\n", "", "line 3|cut off"),
        ("mtx", "3 3 2", "3 4 2", "line 3|square"),
        ("mtx", "real", "complex", "line 1|complex"),
        ("mtx", "2 1 0.1", "0 1 0.1", "line 4|at least 1"),
        ("dimacs", "a 2 1", "a 4 1", "line 4|beyond the 3"),
        ("dimacs", "p sp 3 2", "p sp 3 5", "line 2|cut off"),
        ("konect", "1 2 0.1 99\n", "", "line 2|cut off"),
        ("konect", "posweighted", "dynamic", "--format"),
        ("pajek", "*Arcs\n", "", "declared again"),
        ("pajek", "0.1", "heavy", "line 6|heavy"),
        ("gml", "target 0", "target 9", 'line 8|"9"'),
        ("gml", "value -2", "", "line 8|--missing-weight"),
        ("gml", "value -2", "value NAN", "line 8|NAN"),
        ("gml", "value -2", "value 1 value 2", "line 8"),
        ("gml", "\n]\n", "", "line 2|never closed"),
        ("graphml", "</graphml>", "", "cut off"),
        ("graphml", ' edgedefault="directed"', "", "--directed"),
        ("graphml", "<default>7</default>", "", "line 9|--missing-weight"),
        ("graphml", "</graph>", "</graph><graph/>", "second graph"),
        ("json", "]}", "", "line|cut off"),
        ("json", '"directed": true,', "", "--directed"),
        ("json", "0.1", "NaN", "edge 1|NaN"),
        ("json", "0.1", '1, "weight": 2', "repeated"),
        ("json", '"id": "c"', '"id": "1"', "node 3"),
        ("networkx", "{'weight': 0.1}", "{}", "line 1|--missing-weight"),
        ("networkx", "a b {", "New York b {", "line 1|spaces"),
        ("tsplib points", "3 -1 0\n", "", "line 6|cut off"),
        ("tsplib points", "3 -1 0", "2 -1 0", "line 9|already"),
        ("tsplib points", "3 -1 0", "3 -1 0 4", "line 9|4 fields"),
        ("tsplib points", "3 -1 0", "3 1e99 0", "line 9|10^14"),
        ("tsplib points", "EUC_2D", "XRAY1", "line 5|EUC_2D"),
        ("tsplib points", "\nEOF", "\nNODE_COORD_SECTION\n1 0 0", "line 10|again"),
        ("tsplib points", "\nEOF", "\nREQUIRED_EDGES_SECTION\n1 2", "line 10|unknown"),
        ("tsplib edges", "ADJ_LIST", "EDGE_LIST", "line 5|-1"),
        ("tsplib edges", " -1\n-1\nEOF", "", "cut off"),
        ("pajek of two modes", "4 5", "4", "calls for 2"),
        ("gml", "value 0.1 ]", "value 0.1 ] ]", "line 8|brackets"),
        ("graphml", '<edge source="a" target="c"', '<arc source="a" target="c"', "line 9|<edge>"),
        ("stp", "E 1 2 0.1\n", "", "line 9|cut off"),
        ("stp", "E 1 2", "E 1 5", "line 11|beyond the 4"),
        ("stp", "E 1 2", "X 1 2", 'line 11|"X"'),
        ("stp", "\nEOF", "E 1 2 3", "no section"),
        ("lgf", "c café 1 -2", "c d 1 -2", 'line 10|"d"'),
        ("lgf", "    label cost\n", "", "line 9|names the maps"),
        ("lgf", "@attributes", "@arcs more", "line 11|second"),
        ("lgf", "coordinates label", "coordinates name", "line 3|label"),
        ("lgf with no maps", "-\n", "", "line 6|name the maps"),
        ("gexf", 'target="2"', 'target="7"', 'line 14|"7"'),
        ("gexf", "</gexf>", "", "cut off"),
        ("dot", "\n}", "", "cut off"),
        ("dot", "1.5 -> a", "1.5 -- a", "line 5|->"),
        ("dot", "1.5 -> a", "2a -> a", "line 5|quotes"),
        ("dot", "0.1", "0,1", "line 3|expected ="),
        ("dot", "\n}", "} graph {}", "second graph"),
        ("matrix", "b,0.1,", "b,x,", 'line 3|"x"'),
    ],
)
def test_a_fault_is_named(tmp_path, sample, old, new, words):
    text = SAMPLES[sample][0]
    assert old in text
    refusal(save(tmp_path, text.replace(old, new)), words)


def test_reading_imports_no_heavy_library():
    script = (
        "import sys; from bbranching.instances.formats.read import read; read(sys.argv[1]);"
        "print(*{'pandas', 'networkx', 'scipy.io', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, CASES / "nested.csv"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b""
