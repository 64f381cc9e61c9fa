"""Graphs, matrices and frames go in, and chosen arcs come back in the same form."""

import copy
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading_support import arcs_of
from scipy import sparse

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
