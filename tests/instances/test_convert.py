"""Graphs, matrices and frames go in, and chosen arcs come back in the same form."""

import ast
import copy
import io
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading_support import arcs_of, with_warnings
from scipy import sparse

import bbranching as bb
from bbranching.instances import InputError, Instance
from bbranching.instances.convert.to_objects import to_dataframe, to_networkx, to_numpy, to_scipy

MATRIX = np.array([[0, 3, 0], [2, 0, 0], [0, 5, 1]])
MATRIX_ARCS = [(0, 1, 3), (1, 0, 2), (2, 1, 5), (2, 2, 1)]


@pytest.fixture
def multigraph():
    graph = nx.MultiDiGraph(name="net")
    graph.add_node((0, 0), colour="red")
    graph.add_edge("a", 1, key="x", weight=0.1, carrier="LX")
    graph.add_edge("a", 1, key="y", carrier="LX")
    graph.add_edge(1, "a", weight=Fraction(1, 3))
    return graph


@pytest.fixture
def frame():
    columns = {"km": [2.5, 4.0, 1.0], "To": ["b", "a", 7], "From": ["a", "b", "a"]}
    return pd.DataFrame(columns | {"line": ["x", None, "x"]}, index=[10, 20, 30])


def test_a_multigraph_keeps_labels_keys_and_attributes(multigraph):
    before = copy.deepcopy(multigraph)
    instance = Instance.from_networkx(multigraph, b={1: 2}, default=9, group="carrier")
    assert arcs_of(instance) == [("a", 1, Fraction(0.1)), ("a", 1, 9), (1, "a", Fraction(1, 3))]
    assert (instance.b.tolist(), instance.entering_rank([0, 1])) == ([1, 1, 2], 1)
    back = to_networkx(instance, [0, 2])
    back["a"][1]["x"]["weight"] = back.nodes[0, 0]["colour"] = "changed"
    assert nx.utils.graphs_equal(multigraph, before)
    multigraph.clear()
    before.remove_edge("a", 1, "y")
    assert nx.utils.graphs_equal(to_networkx(instance, [0, 2]), before)
    assert to_dataframe(instance, [1]).to_dict("index") == {
        1: {"tail": "a", "head": 1, "key": "y", "weight": 9, "carrier": "LX"}
    }


def test_an_undirected_edge_is_two_arcs_and_a_loop_one():
    instance = Instance.from_networkx(nx.Graph([(1, 2, {"cost": 4}), (2, 2)]), weight="cost")
    assert arcs_of(instance) == [(1, 2, 4), (2, 1, 4), (2, 2, 1)]
    assert "1 undirected edge" in instance.notes[-1]
    back = to_networkx(instance, [1])
    assert (type(back), list(back.edges(data=True))) == (nx.DiGraph, [(2, 1, {"cost": 4})])


@pytest.mark.parametrize(
    "kind",
    [
        sparse.csr_array,
        sparse.csc_matrix,
        sparse.coo_array,
        sparse.lil_array,
        sparse.dok_array,
        sparse.dia_array,
        sparse.bsr_array,
    ],
)
def test_a_sparse_matrix_comes_back_as_its_own_type(kind):
    instance = Instance.from_scipy(kind(MATRIX.astype(np.float32)), b=2)
    assert sorted(arcs_of(instance)) == MATRIX_ARCS
    back = to_scipy(instance, range(instance.m))
    assert (type(back), back.dtype) == (kind, np.float32)
    assert (back.toarray() == MATRIX).all()


def test_a_stored_zero_is_an_arc_and_repeats_are_added():
    matrix = sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 0, 0])), shape=(3, 3))
    instance = Instance.from_scipy(matrix, labels="abc")
    assert (arcs_of(instance), matrix.nnz) == ([("a", "b", 0), ("b", "a", 5)], 3)
    assert to_scipy(instance, [0]).nnz == 1


@pytest.mark.parametrize("no_arc", [np.nan, np.inf, -1])
def test_another_value_for_no_arc_makes_zero_a_weight(no_arc):
    matrix = np.array([[no_arc, 0], [2.5, no_arc]])
    instance = Instance.from_numpy(matrix, no_arc=no_arc)
    assert arcs_of(instance) == [(0, 1, 0), (1, 0, 2.5)]
    np.testing.assert_array_equal(to_numpy(instance, [0, 1]), matrix)


def test_dense_matrices():
    assert arcs_of(Instance.from_numpy(MATRIX)) == MATRIX_ARCS
    assert Instance.from_numpy(MATRIX, no_arc=None, loops=False).m == 6
    assert list(Instance.from_numpy([[0.5, 2**60 + 1], [0, 0]]).weights) == [0.5, 2**60 + 1]
    masked = Instance.from_numpy(np.ma.masked_greater(MATRIX, 0))
    assert list(masked.weights) == [0] * 5
    assert to_numpy(masked, [1]).count() == 1


def test_a_frame_gives_back_its_rows(frame):
    instance = Instance.from_dataframe(frame, b=2, group="line")
    assert arcs_of(instance) == [("a", "b", 2.5), ("b", "a", 4), ("a", 7, 1)]
    assert instance.groups.tolist() == [0, -1, 0]
    pd.testing.assert_frame_equal(to_dataframe(instance, [2, 0]), frame.loc[[30, 10]])
    assert to_networkx(instance, [0]).edges["a", "b"] == {"km": 2.5, "line": "x"}


def test_frames_with_numbered_columns_and_wide_integers():
    frame = pd.DataFrame([[1, 2, 2**60 + 1, 0.5], [2, 1, 3, 0.5]]).astype({2: "Int64"})
    assert arcs_of(Instance.from_dataframe(frame)) == [(1, 2, 2**60 + 1), (2, 1, 3)]
    assert Instance.from_dataframe(frame, tail=1, head=0, weight=3).arc(0) == (2, 1, 0.5)


def test_a_labelled_square_frame_is_a_matrix():
    frame = pd.DataFrame(MATRIX, list("abc"), list("abc"))[["c", "a", "b"]]
    instance = Instance.from_dataframe(frame)
    assert arcs_of(instance) == [("abc"[u], "abc"[v], w) for u, v, w in MATRIX_ARCS]
    pd.testing.assert_frame_equal(to_dataframe(instance, range(4)), frame)


def test_replaced_weights_are_the_ones_that_come_back(multigraph, frame):
    graph = Instance.from_networkx(multigraph).replace(weights=[7, 8, 9])
    assert to_networkx(graph, [0]).size("weight") == 7
    rows = Instance.from_dataframe(frame).replace(weights=[7, 8, 9])
    assert to_dataframe(rows, [1])["km"].tolist() == [8]
    assert to_numpy(Instance.from_numpy(MATRIX).replace(weights=[7, 8, 9, 6]), [2]).sum() == 9


def test_any_instance_converts_to_each_form():
    instance = Instance([("a", "b", "1/2"), ("a", "b", 2), ("b", "a", 0)], vertices=["c"])
    graph = to_networkx(instance, [1, 0])
    assert list(graph) == ["c", "a", "b"]
    assert dict(graph["a"]["b"]) == {0: {"weight": Fraction(1, 2)}, 1: {"weight": 2}}
    assert to_numpy(instance, [0, 1]).tolist() == [[0, 0, 0], [0, 0, 2.5], [0, 0, 0]]
    assert (to_numpy(instance, [2], no_arc=np.inf) == 0).sum() == to_scipy(instance, [2]).nnz == 1
    assert to_dataframe(instance, [0, 2]).values.tolist() == [["a", "b", 0.5], ["b", "a", 0]]
    assert list(to_dataframe(instance, [])) == ["tail", "head", "weight"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Instance.from_networkx([(1, 2)]), "networkx graph"),
        (lambda: Instance.from_networkx(nx.path_graph(2), weight="cots"), "cots"),
        (lambda: Instance.from_networkx(nx.DiGraph([(1, 2, {"weight": None})])), "1 -> 2"),
        (lambda: Instance.from_scipy(MATRIX), "from_numpy"),
        (lambda: Instance.from_scipy(sparse.csr_array((2, 3))), "square"),
        (lambda: Instance.from_numpy([[0, np.nan], [1, 0]]), "no_arc="),
        (lambda: Instance.from_numpy(MATRIX * 1j), "not a number"),
        (lambda: Instance.from_dataframe(pd.DataFrame(np.eye(4))), "from_numpy"),
        (lambda: Instance.from_dataframe(pd.DataFrame({"u": [1], "v": [None]})), "no label"),
        (
            lambda: Instance.from_dataframe(pd.DataFrame({"u": [1], "v": [2], "w": [np.nan]})),
            "1 -> 2",
        ),
        (
            lambda: Instance.from_dataframe(pd.DataFrame([[1, 2, 3, 4]], columns=[*"uvxy"])),
            "weight=",
        ),
    ],
)
def test_bad_objects_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


# With the zeros as arcs, the least arborescence from 0 is 0 -> 1 -> 2, of weight 4; else it is 9.
ZEROS = np.array([[0, 0, 5], [0, 0, 4], [5, 4, 0]])


def as_frame(matrix, **keywords):
    return Instance.from_dataframe(
        pd.DataFrame(matrix, columns=["0", "1", "2"]).iloc[::-1], **keywords
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("convert", [Instance.from_numpy, as_frame])
@pytest.mark.parametrize("sign", [1, -1])
def test_zeros_that_would_change_the_answer_get_a_warning_and_a_choice(convert, sign):
    matrix, question = sign * ZEROS.astype(float), {"root": 0, "minimize": sign > 0}
    best, doubt = with_warnings(bb.solve, convert(matrix), **question)
    assert best.value == 9 * sign
    assert "give no_arc=None, loops=False if they are arcs, or no_arc=0" in doubt
    assert bb.solve(convert(matrix, no_arc=None, loops=False), **question).value == 4 * sign
    assert bb.solve(convert(matrix, no_arc=0), **question).value == 9 * sign
    assert bb.solve(convert(matrix), root=0, minimize=sign < 0).value == 9 * sign


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("convert", [Instance.from_numpy, as_frame])
def test_log_probabilities_with_impossible_arcs(convert):
    scores = np.array([[-np.inf, 0, -5], [-np.inf, -np.inf, -4], [-np.inf, -4, -np.inf]])
    best = bb.solve(convert(scores), root=0)
    assert best.value == -4
    assert np.isfinite(best.to_numpy()).sum() == 2


def with_infinity():
    arcs = [("r", "a", 1.0), ("a", "b", 2.0), ("r", "b", -np.inf)]
    matrix = np.array([[0, 1, -np.inf], [-np.inf, 0, 2], [-np.inf] * 3])
    return [
        Instance.from_networkx(nx.DiGraph((u, v, {"weight": w}) for u, v, w in arcs)),
        Instance.from_dataframe(pd.DataFrame(arcs)),
        Instance.from_scipy(sparse.csr_array(matrix)),
        Instance.from_numpy(matrix.tolist()),
    ]


@pytest.mark.filterwarnings("error")
def test_an_infinity_is_no_arc_only_on_the_losing_side():
    for instance in with_infinity():
        best = bb.solve(instance)
        assert (instance.m, best.value, best.to_scipy().sum()) == (2, 3, 3)
        with pytest.raises(InputError, match="not finite"):
            bb.solve(instance, minimize=True)


@pytest.mark.filterwarnings("error")
def test_rows_that_are_no_arcs():
    frame = pd.DataFrame({"u": [*"rraa"], "v": [*"baba"], "w": [-np.inf, 1, np.nan, 2]})
    instance, doubt = with_warnings(Instance.from_dataframe, frame, no_arc=np.nan)
    assert "to_dataframe()" in doubt
    assert bb.solve(instance).to_dataframe().index.tolist() == [1]
    instance = Instance.from_dataframe(frame.dropna(), no_arc=-np.inf, loops=False)
    assert (arcs_of(instance), instance.n) == ([("r", "a", 1)], 3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("last", [("Total", "-", 5), ("Total", None, 5), (None, None, 5)])
def test_a_total_is_no_arc(last):
    frame = pd.DataFrame([("a", "b", 2), ("b", "c", 3), last], columns=["from", "to", "km"])
    frame.index = [0, 1, 2 if last[0] else "Total"]
    assert arcs_of(Instance.from_dataframe(frame)) == [("a", "b", 2), ("b", "c", 3)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("names", [("dependent", "head"), ("descendant", "ancestor")])
def test_arcs_point_from_a_head_to_its_dependents(names):
    frame = pd.DataFrame([("a", "R", 3), ("b", "R", 2)], columns=[*names, "score"])
    assert bb.solve(Instance.from_dataframe(frame)).value == 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rows", "names", "advice", "first"),
    [
        ([("a", "R", 3), ("b", "R", 2)], ["node", "parent", "w"], 'tail="parent", head="node"', 0),
        ([(0.5, 1, 2), (0.7, 2, 3), (1.5, 3, 1)], None, "tail=1, head=2", (1, 2, 0.5)),
        ([("a", "b", 1, 7), ("b", "c", 5, 9)], None, "weight=3", ("a", "b", 7)),
        ([(0, 2, 1), (3, 0, 1), (4, 5, 0)], None, "no_arc=0", (0, 1, 2)),
    ],
)
def test_the_keywords_that_a_message_names_lead_to_the_right_arcs(rows, names, advice, first):
    frame = pd.DataFrame(rows, columns=names)
    with pytest.raises((InputError, bb.InputWarning), match=advice):
        Instance.from_dataframe(frame)
    keywords = {k: ast.literal_eval(x) for k, x in (y.split("=") for y in advice.split(", "))}
    assert Instance.from_dataframe(frame, **keywords).arc(0) == (first or ("R", "a", 3))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda frame: frame.rename(columns={"c": "cx"}), '"c", "cx"'),
        (lambda frame: frame.rename(columns=str.upper), '"A"'),
        (lambda frame: frame.reset_index(), r'set_index\("index"\)'),
        (lambda frame: frame.reset_index(drop=True), "set_axis"),
    ],
)
def test_a_matrix_with_its_labels_out_of_place_is_no_list_of_arcs(change, words):
    with pytest.raises(InputError, match=words):
        Instance.from_dataframe(change(pd.DataFrame(ZEROS, list("abc"), list("abc"))))


def test_a_matrix_with_its_labels_put_back_is_read():
    frame = pd.DataFrame(MATRIX, list("abc"), list("abc"))
    expected = [("abc"[u], "abc"[v], w) for u, v, w in MATRIX_ARCS]
    for mended in (
        frame.reset_index().set_index("index"),
        frame.reset_index(drop=True).set_axis(frame.columns),
    ):
        assert arcs_of(Instance.from_dataframe(mended)) == expected


@pytest.mark.filterwarnings("error")
def test_the_call_that_a_message_names_brings_the_ends_out_of_the_axes():
    pivot = pd.DataFrame([[3, 1], [2, 7]], ["a", "b"], ["x", "y"])
    assert "frame.stack().reset_index()" in with_warnings(Instance.from_dataframe, pivot)[1]
    assert Instance.from_dataframe(pivot.stack().reset_index()).arc(1) == ("a", "y", 1)
    grouped = pivot.set_axis(pd.MultiIndex.from_tuples(["ab", "bc"], names=["from", "to"]))
    assert "frame.reset_index()" in with_warnings(Instance.from_dataframe, grouped)[1]
    assert Instance.from_dataframe(grouped.reset_index(), weight="y").arc(1) == ("b", "c", 7)
    rows = pd.DataFrame([["A", 0, 9, 1], ["B", 2, 0, 7], ["C", 5, 3, 0]])
    with pytest.raises(InputError, match=r"from_numpy\(frame.iloc\[:, 1:\], labels=frame\[0\]\)"):
        Instance.from_dataframe(rows)
    assert bb.solve(Instance.from_numpy(rows.iloc[:, 1:], labels=rows[0])).value == 16


def test_a_zero_written_as_text_is_a_zero():
    for matrix in ([["0", "0.1"], ["0.0", 0]], np.array([["0", "0.1"], ["0.0", "0"]])):
        assert arcs_of(Instance.from_numpy(matrix)) == [(0, 1, Fraction(1, 10))]


def test_a_matrix_from_read_csv_has_numbers_down_the_side_and_text_on_top():
    frame = pd.read_csv(io.StringIO(",2,1\n1,7,0\n2,0,3\n"), index_col=0)
    instance = Instance.from_dataframe(frame)
    assert arcs_of(instance) == [(1, 2, 7), (2, 1, 3)]
    pd.testing.assert_frame_equal(to_dataframe(instance, [0, 1]), frame)


@pytest.mark.parametrize("pair", [("East End", "East.End"), (1, "1")])
def test_labels_that_look_alike_get_a_warning(pair):
    frame = pd.DataFrame({"from": [pair[0], "x"], "to": ["x", pair[1]]})
    instance, doubt = with_warnings(Instance.from_dataframe, frame)
    assert (instance.n, "look alike" in doubt) == (3, True)


@pytest.mark.filterwarnings("error")
def test_a_graph_whose_numbers_have_another_name():
    graph = nx.DiGraph([(1, 2, {"id": 7, "cost": 4})])
    assert 'weight="cost", or weight=None' in with_warnings(Instance.from_networkx, graph)[1]
    assert [Instance.from_networkx(graph, weight=x).weights[0] for x in ("cost", None)] == [4, 1]
