"""Frames with any index go through every call and back, and numbers read as they were typed."""

import math
import os
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import all_b_branchings, in_degrees

import bbranching as bb
from bbranching.instances.support.exact import as_decimal, readable
from bbranching.instances.support.rationals import Rationals

pd = pytest.importorskip("pandas")
nx = pytest.importorskip("networkx")
pytestmark = pytest.mark.filterwarnings("error::bbranching.InputWarning")

CASES = int(os.environ.get("BBRANCHING_CASES", 1))
INDEXES = {
    "shuffled": lambda rng, m: rng.sample(range(m), m),
    "with gaps": lambda rng, m: rng.sample(range(3 * m), m),
    "text": lambda rng, m: [f"road {number}" for number in rng.sample(range(m), m)],
    "repeated": lambda rng, m: [row % 3 for row in range(m)],
    "pairs": lambda rng, m: pd.MultiIndex.from_tuples(
        divmod(x, 2) for x in rng.sample(range(m), m)
    ),
}
ROADS = pd.DataFrame(
    {"from": list("rra"), "to": list("abb"), "km": [1.1, 9.0, 2.2], "cost": [3, 1, 4]}, [7, 5, 6]
)


def random_frame(rng, kind):
    """Two arborescences from r, and two more arcs, which may be loops or parallel."""
    ends = [*map(tuple, ["ra", "ab", "bc", "rc", "cb", "ba"])]
    ends += [(rng.choice("rabc"), rng.choice("abc")) for _ in range(2)]
    rows = [(*pair, rng.randint(1, 99) / 10, rng.randint(1, 30) / 10, "text") for pair in ends]
    rng.shuffle(rows)
    return pd.DataFrame(rows, INDEXES[kind](rng, len(rows)), ["from", "to", "km", "cost", "note"])


def total(column, arcs):
    return sum(Fraction(str(column.iloc[arc])) for arc in arcs)


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("seed", range(2 * CASES))
def test_a_frame_goes_through_every_call_and_back(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    frame = random_frame(rng, kind)
    instance = bb.Instance.from_dataframe(frame, weight="km", decimals=True)
    degrees = [int(label != "r") for label in instance.labels]
    trees = [x for x in all_b_branchings(instance) if in_degrees(instance, x) == degrees]
    budget = total(frame.cost, rng.choice(trees))
    within = [tree for tree in trees if total(frame.cost, tree) <= budget]
    weights = sorted(total(frame.km, tree) for tree in within)
    problem = bb.Problem(instance, root="r", minimize=True, at_most={"cost": float(budget)})

    def mixed(values):
        """Repeated labels can be told apart only in the frame's own order."""
        series = pd.Series(list(values), frame.index)
        return series if kind == "repeated" else series.sample(frac=1, random_state=seed)

    def has_rows(result, arcs):
        return result.to_dataframe()[frame.columns].equals(frame.iloc[list(arcs)])

    best = bb.solve(problem)
    assert best.value == weights[0] and has_rows(best, best.arcs)
    ranking = bb.ranked(problem, 3)
    assert [one.value for one in ranking] == weights[:3]
    assert has_rows(ranking, [arc for one in ranking for arc in one.arcs])
    ranges = bb.sensitivity(problem)
    assert has_rows(ranges, ranges.arcs)
    packing = bb.pack(instance, root="r", k=2, minimize=True)
    assert (
        has_rows(packing, packing.arcs) and sorted(packing.to_dataframe().part) == [0] * 3 + [1] * 3
    )
    assert bb.check(problem, solution=best.to_dataframe())

    tree = rng.choice(trees)
    point = mixed(int(arc in tree) for arc in range(instance.m))
    assert bb.check(instance, point=point, root="r", minimize=True).value == total(frame.km, tree)
    assert [tuple(part) for part in bb.decompose(instance, point).parts] == [tree]
    assert tuple(bb.solve(instance, root="r", forced=point == 1).arcs) == tree
    costs = instance.replace(weights=mixed(frame.cost), columns={"far": mixed(frame.km)})
    assert list(costs.weights) == [total(frame.cost, [arc]) for arc in range(instance.m)]
    assert list(costs.column("far")) == list(instance.weights)
    cheapest = bb.solve(costs, root="r", minimize=True)
    assert cheapest.to_dataframe().km.tolist() == frame.cost.iloc[cheapest.arcs].tolist()
    again = bb.Instance.from_networkx(best.to_networkx(), weight="km", decimals=True)
    assert again.column("cost").total() == total(frame.cost, best.arcs)


@pytest.mark.parametrize(
    ("index", "given", "cause"),
    [
        ([7, 5, 6], [0, 1, 2], "not in the index"),
        ([7, 5, 6], [7, 5], "no weight for arc 2"),
        ([7, 5, 6], [7, 5, 5], "more than one"),
        ([0, 1, 0], [0, 0, 1], "reset_index"),
    ],
)
def test_a_series_that_fits_no_index_is_refused(index, given, cause):
    instance = bb.Instance.from_dataframe(ROADS.set_axis(index), weight="km")
    with pytest.raises(bb.InputError, match=cause):
        instance.replace(weights=pd.Series(1, given))


def test_rows_that_were_left_out_keep_their_labels():
    instance = bb.Instance.from_dataframe(ROADS, weight="km", no_arc=9)
    assert list(instance.replace(weights=ROADS.cost.sort_values()).weights) == [3, 4]
    assert instance.arc_indices(pd.Index([6]), "forced").tolist() == [1]
    with pytest.raises(bb.InputError, match='the row "5" was left out'):
        instance.by_arc(ROADS.cost, "value", default=0)


def test_arrays_that_are_series_stay_together():
    frame = pd.DataFrame({"tail": [0, 1], "head": [1, 2], "weight": [4, 5]}, [1, 0])
    instance = bb.Instance.from_arrays(frame["tail"], frame["head"][::-1], frame.weight[::-1])
    assert [instance.arc(0), instance.arc(1)] == [(0, 1, 4), (1, 2, 5)]
    with pytest.warns(bb.InputWarning, match="to_numpy"):
        assert list(bb.Instance.from_arrays([0, 1], [1, 2], frame.weight).weights) == [5, 4]


def test_a_batch_takes_frames_with_gaps_and_series_out_of_order():
    scores = pd.DataFrame([[None, 2**60 + 1, 1], [None, None, 5], [None, 3, None]], dtype=object)
    stack = [scores.astype("Int64")[[2, 0, 1]]]
    assert bb.solve_batch(stack).values.tolist() == [2**60 + 6]
    assert bb.solve_batch(stack, b=pd.Series([2, 1, 1], [2, 0, 1])).values.tolist() == [2**60 + 7]
    both = bb.solve_batch(stack * 2, lengths=pd.Series([2, 3], [1, 0]))
    assert both.values.tolist() == [2**60 + 6, 2**60 + 1]


def test_columns_are_copied_read_late_and_survive_pickling():
    costs = [1.1, 2.2]
    instance = bb.Instance([("a", "b"), ("b", "c")], columns={"cost": costs, "name": ["x", "y"]})
    costs[0] = 50
    copy = pickle.loads(pickle.dumps(instance.replace(b=2)))
    assert copy.columns == ("cost", "name") and copy.column("cost").total() == Fraction(33, 10)
    with pytest.raises(bb.InputError, match=r'column "name" of arc 0'):
        copy.column("name")
    with pytest.raises(bb.InputError, match='name one of "cost", "name"'):
        copy.column("price")


def test_b_on_the_nodes_of_a_graph_is_not_passed_over():
    graph = nx.DiGraph([("a", "b")])
    graph.nodes["b"]["b"] = 2
    with pytest.warns(bb.InputWarning, match="give b=dict"):
        bb.Instance.from_networkx(graph)
    assert bb.Instance.from_networkx(graph, dict(graph.nodes(data="b", default=1))).b[1] == 2
    assert bb.Instance.from_networkx(graph, b=1).b[1] == 1


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_decimals_are_what_floats_print_as(dtype):
    rng = random.Random(0)
    for _ in range(100 * CASES):
        digits, power = rng.randint(1, 18), rng.randint(-25, 5)
        floats = np.array(
            [f"{rng.randint(-(10**digits), 10**digits)}e{power}" for _ in "abc"], dtype
        )
        typed = [Fraction(Decimal(str(x))) for x in floats]
        assert list(Rationals.of(floats, decimals=True)) == list(map(as_decimal, floats)) == typed
        binary = bb.Instance.from_arrays([0, 0, 0], [1, 1, 1], floats)
        assert list(binary.replace(decimals=True).weights) == typed


def test_replacing_some_weights_leaves_the_others_exact():
    instance = bb.Instance([("a", "b", 0.1), ("b", "a", "1/3"), ("a", "a", 7)])
    changed = instance.replace(weights={"a->a": 0.2})
    assert list(changed.weights) == [Fraction(0.1), Fraction(1, 3), Fraction(0.2)]
    assert list(changed.decimal_weights()) == [Fraction(1, 10), Fraction(1, 3), Fraction(1, 5)]


def test_a_limit_on_the_column_of_changed_weights_warns():
    changed = bb.Instance.from_dataframe(ROADS, weight="km").replace(weights={("a", "b"): 50})
    with pytest.warns(bb.InputWarning, match="as they were before replace"):
        bb.solve(changed, at_most={"km": 20})
    changed = changed.replace(columns={"km": changed.decimal_weights()})
    assert bb.solve(changed, at_most={"km": 20}).arcs.tolist() == [0, 1]


def test_a_value_is_exact_and_reads_as_it_was_typed():
    value = bb.solve(bb.Instance.from_dataframe(ROADS, weight="km"), root="r", minimize=True).value
    assert isinstance(value, Fraction) and value == Fraction(1.1) + Fraction(2.2)
    assert (repr(value), f"{value}", f"{value * 2:>5}", str(10 - value)) == (
        "3.3",
        "3.3",
        "  6.6",
        "6.7",
    )
    assert pickle.loads(pickle.dumps(value)) == value and hash(value) == hash(Fraction(value))
    for form in (".2f", "f", ",.1f", "+08.3f", ".1%", ".3e", "g", ".3", "_.1f"):
        assert format(readable(Fraction(4567.891)), form) == format(4567.891, form)
    for typed in ("1/3", "100000000000000000000.5", "0.123456789012345678901234", "0.0078125"):
        assert str(readable(Fraction(typed))) == typed
    assert f"{readable(10**20 + Fraction(1, 2)):.1f}" == "100000000000000000000.5"
    assert str(readable(Fraction(math.pi * 1e-200))) == f"{math.pi * 1e-200:.15g}"
