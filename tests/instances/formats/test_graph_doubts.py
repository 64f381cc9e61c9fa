"""What graph formats take as the weight, what they leave out, and whether our advice is right."""

import json

import networkx as nx
import pytest
from graph_samples import GEXF, GRAPH_SAMPLES, advised, described
from reading_support import refusal, save, with_warnings

import bbranching as bb

pytestmark = pytest.mark.filterwarnings("error")


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


WRITERS = [nx.write_gml, nx.write_graphml, nx.write_gexf, write_json, nx.write_edgelist]


def written(folder, write, **columns):
    graph = nx.DiGraph()
    for row, ends in enumerate(["ab", "bc"]):
        graph.add_edge(*ends, **{name: values[row] for name, values in columns.items()})
    write(graph, folder / "graph")
    return folder / "graph"


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("name", ["SUID", "label", "name", "EdgeLabel", "shared_name", "route"])
def test_ids_labels_and_strings_are_no_weights(tmp_path, write, name):
    values = ["52", "61"] if name == "route" else [52, 61]
    path = written(tmp_path, write, **{name: values})
    instance = bb.read(path)
    assert list(instance.weights) == [1, 1]
    options = advised("\n".join(instance.notes), f'--weight "{name}"')
    assert list(bb.read(path, **options).weights) == [52, 61]
    beside = written(tmp_path, write, **{name: values, "flux": [3, 4]})
    assert list(bb.read(beside).weights) == [3, 4]


@pytest.mark.parametrize("write", WRITERS)
def test_a_string_that_is_called_weight_and_a_wide_integer_are_weights(tmp_path, write):
    assert list(bb.read(written(tmp_path, write, weight=["3", "4"])).weights) == [3, 4]
    assert list(bb.read(written(tmp_path, write, flux=[2**40] * 2)).weights) == [2**40] * 2


@pytest.mark.parametrize("write", WRITERS[:3])
@pytest.mark.parametrize("column", [{"cost": ["3", "4"]}, {"year": [3, 4]}, {"color": [3, 4]}])
def test_numbers_that_may_be_the_weights_get_a_warning(tmp_path, write, column):
    path = written(tmp_path, write, **column)
    instance, doubt = with_warnings(bb.read, path)
    assert list(instance.weights) == [1, 1]
    assert list(bb.read(path, **advised(doubt, f'--weight "{min(column)}"')).weights) == [3, 4]
    assert list(bb.read(path, **advised(doubt, "--weight none")).weights) == [1, 1]


def graphml(key, edge):
    return f"""<graphml xmlns:y="y">{key}<graph edgedefault="directed">
    <node id="a"/><node id="b"/><edge source="a" target="b" {edge}</edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("key", "edge", "weight"),
    [
        ('<key id="d" yfiles.type="edgegraphics"/>', '><data key="d"><y:L>5</y:L></data>', 1),
        ('<key id="d" attr.name="open" attr.type="boolean"/>', '><data key="d">0</data>', 1),
        ('<key id="d" attr.name="flux"/>', '><data key="d">5</data>', 5),
        ("", 'id="9" cost="5">', 5),
        ("", "><weight>5</weight>", 5),
    ],
)
def test_graphml_from_other_hands(tmp_path, key, edge, weight):
    assert list(bb.read(save(tmp_path, graphml(key, edge))).weights) == [weight]


TWO_WEIGHTS = {
    "mtx": "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 X\n2 3 Y\n",
    "pajek": "*Vertices 3\n*Arcs\n1 2 X\n2 3 Y\n",
    "dimacs": "p sp 3 2\na 1 2 X\na 2 3 Y\n",
    "konect": "% asym posweighted\n1 2 X\n2 3 Y\n",
    "stp": "SECTION Graph\nNodes 3\nArcs 2\nA 1 2 X\nA 2 3 Y\nEND\n",
    "tsplib": "DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 X\nY 0\n",
    "lgf": "@nodes\nlabel\n1\n2\n3\n@arcs\ncost\n1 2 X\n2 3 Y\n",
    "dot": 'digraph { 1 -> 2 [weight="X", lp="1,5"]; 2 -> 3 [weight="Y"] }',
    "networkx": "1 2 {'weight': 'X'}\n2 3 {'weight': 'Y'}\n",
    "gml": "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value X ]"
    " edge [ source 2 target 1 value Y ] ]",
    "json": '{"directed": true, "links": [{"source": 1, "target": 2, "value": "X"}, '
    '{"source": 2, "target": 3, "value": "Y"}]}',
    "graphml": graphml("", 'weight="X"/><edge source="b" target="a" weight="Y">'),
    "gexf": '<gexf><graph defaultedgetype="directed"><node id="1"/><node id="2"/><edge source="1"'
    ' target="2" weight="X"/><edge source="2" target="1" weight="Y"/></graph></gexf>',
}


def with_weights(folder, name, first, second):
    return save(folder, TWO_WEIGHTS[name].replace("X", first, 1).replace("Y", second, 1))


@pytest.mark.parametrize("name", TWO_WEIGHTS)
def test_a_point_is_a_decimal_point_and_a_comma_is_not_guessed(tmp_path, name):
    assert bb.read(with_weights(tmp_path, name, "1.200", "950")).weights.texts() == ["1.2", "950"]
    path = with_weights(tmp_path, name, "1,200", "950")
    refusal(path, "--decimal point|--decimal comma")
    assert bb.read(path, decimal="point").weights.texts() == ["1200", "950"]
    assert bb.read(path, decimal="comma").weights.texts() == ["1.2", "950"]


@pytest.mark.parametrize("name", TWO_WEIGHTS)
def test_an_infinity_is_no_arc_only_on_the_losing_side(tmp_path, name):
    instance = bb.read(with_weights(tmp_path, name, "-INF", "4"))
    assert bb.solve(instance).value == 4
    with pytest.raises(bb.InputError, match="not finite"):
        bb.solve(instance, minimize=True)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Matrix\n0 0 5\n0 0 4\n5 4 0\n",
        "*Vertices 3\n*Matrix :1\n1 1 5\n9 9 9\n9 9 9\n*Matrix :2\n0 0 5\n9 9 4\n9 9 9\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n0\n5\n0\n4\n0\n",
    ],
)
def test_zeros_that_would_change_the_answer_get_a_warning(tmp_path, text):
    path = save(tmp_path, text)
    best, doubt = with_warnings(bb.solve, bb.read(path), root="1", minimize=True)
    for advice, value in (("--zeros yes", 4), ("--zeros no", best.value)):
        instance = bb.read(path, **advised(doubt, advice))
        assert bb.solve(instance, root="1", minimize=True).value == value
    assert best.value > 4


@pytest.mark.parametrize("name", ["tsplib", "mtx"])
def test_stored_zeros_are_arcs_unless_the_user_says_no(tmp_path, name):
    path = with_weights(tmp_path, name, "0", "4")
    assert (list(bb.read(path).weights), list(bb.read(path, zeros=False).weights)) == ([0, 4], [4])


NODES = "node [ id 1 ] node [ id 2 ] node [ id 3 ]"
EDGES = "edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ]"
BY_DEFAULT = GEXF.replace(' defaultedgetype="directed"', "").replace(' type="mutual"', "")


@pytest.mark.parametrize(
    ("text", "advice", "arcs"),
    [
        ("p edge 2 2\ne 1 2\ne 2 1\n", "--directed", "1>2:1 2>1:1"),
        ("*Vertices 2\n*Edges\n1 2 3\n2 1 4\n", "--directed", "1>2:3 2>1:4"),
        ("*Vertices 2\n*Edges\n1 2 3\n2 1 4\n", "--undirected", "1>2:3 2>1:3 2>1:4 1>2:4"),
        (f"graph [ {NODES} {EDGES} ]", "--directed", "1>2:1 2>1:1 2>3:1"),
        (
            BY_DEFAULT.replace("</edges>", '<edge source="1" target="0"/></edges>'),
            "--directed",
            "a>b:1/10 b>2:1 b>a:1",
        ),
        ("digraph { a -> b [dir=both] }", "--undirected", "a>b:1 b>a:1"),
        ("graph { a -- b [dir=forward] }", "--directed", "a>b:1"),
        ("digraph { a -> b [label=5] }", '--weight "label"', "a>b:5"),
        ("digraph { a -> b [label=5] }", "--weight none", "a>b:1"),
        ("digraph { a -> b [len=2.5] }", '--weight "len"', "a>b:5/2"),
    ],
)
def test_the_option_that_a_warning_names_settles_it(tmp_path, text, advice, arcs):
    path = save(tmp_path, text)
    _, doubt = with_warnings(bb.read, path)
    assert described(bb.read(path, **advised(doubt, advice))).endswith(f"| {arcs}")


@pytest.mark.parametrize(
    ("sample", "old", "new", "words"),
    [
        ("pajek", "*Network x", "1 2 5", "line 1"),
        ("pajek", "1 3 5", "1 3 5 2", "line 10"),
        ("mtx", "3 3 0", "1 2 7", "line 5"),
        ("tsplib", "EOF\n", "EOF\n4 5\n", "after EOF"),
        ("tsplib points", "\nEOF", "\nEDGE_WEIGHT_SECTION\n" + "1 " * 9, "not as EUC_2D"),
        ("stp", "\nEOF", "SECTION MaximumDegrees\nMD 1\nEND", "maximumdegrees"),
        ("dot", "1.5 -> a", "1.5 -> a [style=invis]", "line 5"),
    ],
)
def test_what_could_matter_and_is_not_used_gets_a_warning(tmp_path, sample, old, new, words):
    text = GRAPH_SAMPLES[sample][0]
    assert words in with_warnings(bb.read, save(tmp_path, text.replace(old, new)))[1]


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        ("dimacs flow", "not used: low, capacity, 1 line about vertices"),
        ("konect", "times are not used"),
        ("pajek", "not used: *Partition"),
        ("stp", "only with --steiner"),
        ("lgf", 'not used: "@attributes"'),
        ("gexf", "default, for 1 edge"),
        ("dot undirected", "is the same edge"),
    ],
)
def test_what_belongs_to_another_problem_gets_a_note(tmp_path, sample, words):
    assert words in "\n".join(bb.read(save(tmp_path, GRAPH_SAMPLES[sample][0])).notes)


@pytest.mark.parametrize(
    ("text", "advice", "options", "arcs"),
    [
        (
            graphml("", ">").replace(' edgedefault="directed"', ""),
            "--undirected",
            {"undirected": True},
            "a>b:1 b>a:1",
        ),
        ('{"links": [{"source": 1, "target": 2}]}', "--directed", {"undirected": False}, "1>2:1"),
        (
            '{"directed": true, "links": [{"from": 1, "to": 2}]}',
            "--tail",
            {"tail": "from", "head": "to"},
            "1>2:1",
        ),
        ("% asym dynamic\n1 2 1\n", "--format edgelist", {"format": "edgelist"}, "1>2:1"),
        ("#a b {'w': 2}\n", "--comments no", {"comments": False}, "#a>b:2"),
        ("digraph { a -> b [km=2 fare=3] }", "--weight", {"weight": "fare"}, "a>b:3"),
        ("digraph { a -> b [km=2] b -> c }", "--missing-weight", {"missing_weight": 0}, "b>c:0"),
    ],
)
def test_the_option_that_an_error_names_leads_on(tmp_path, text, advice, options, arcs):
    refusal(path := save(tmp_path, text), advice)
    assert described(bb.read(path, **options)).endswith(arcs)


def test_the_root_of_a_steiner_problem_is_only_named(tmp_path):
    instance = bb.read(save(tmp_path, GRAPH_SAMPLES["stp"][0].replace("Nodes 4", "Nodes 3")))
    assert "--root 2" in "\n".join(instance.notes)
    assert bb.solve(instance, root=2).value == 9


@pytest.mark.parametrize("text", ["graph TD\nA --> B\n", "*Tie data\nfrom to w\na b 1\n"])
def test_a_format_with_no_reader_is_no_edge_list(tmp_path, text):
    refusal(save(tmp_path, text), "is not read")


def write_dot(graph, path):
    own = [" ".join(f"{key}={x}" for key, x in graph.nodes[v].items()) for v in "uv"]
    path.write_text(f"digraph {{ u [{own[0]}]; v [{own[1]}]; u -> v -> u }}")


def write_dot_defaults(graph, path):
    shared = " ".join(f"{key}={x}" for key, x in graph.nodes["u"].items())
    path.write_text(f"digraph {{ node [{shared}]; u -> v -> u }}")


def write_lgf(graph, path):
    maps = " ".join(graph.nodes["u"])
    rows = "".join(f"{v} {' '.join(map(str, graph.nodes[v].values()))}\n" for v in "uv")
    path.write_text(f"@nodes\nlabel {maps}\n{rows}@arcs\n-\nu v\nv u\n")


def write_graphml_defaults(graph, path):
    keys = "".join(
        f'<key id="k{name}" for="node" attr.name="{name}"><default>{x}</default></key>'
        for name, x in graph.nodes["u"].items()
    )
    path.write_text(
        f'<graphml>{keys}<graph edgedefault="directed"><node id="u"/><node id="v"/>'
        '<edge source="u" target="v"/><edge source="v" target="u"/></graph></graphml>'
    )


def write_graphml_for_all(graph, path):
    nx.write_graphml(graph, path)
    path.write_text(path.read_text().replace('for="node"', 'for="all"'))


@pytest.mark.parametrize(
    "write",
    [
        *WRITERS[:4],
        write_dot,
        write_dot_defaults,
        write_lgf,
        write_graphml_defaults,
        write_graphml_for_all,
    ],
)
def test_a_b_on_the_vertices_is_not_left_out_in_silence(tmp_path, write):
    def two_cycle(**attributes):
        graph = nx.DiGraph(["uv", "vu"])
        graph.add_nodes_from("uv", **attributes)
        write(graph, tmp_path / "graph")
        return tmp_path / "graph"

    instance, said = with_warnings(bb.read, path := two_cycle(b=2))
    assert 'attribute "b" is not taken as b' in said and "--b-file" in said
    assert bb.solve(instance).value == 1
    table = save(tmp_path, "vertex,b\nu,2\nv,2\n", "b.csv")
    assert bb.solve(bb.read(path, b_file=table)).value == 2  # With b = 2 the cycle is allowed.
    assert bb.solve(bb.read(path, b=2)).value == 2
    for others in ({"r": 9, "g": 9, "b": 9}, {"size": 2}):
        assert with_warnings(bb.read, two_cycle(**others))[1] == ""
