"""TSPLIB's distances and lists of edges, against its definitions and a published optimum."""

import itertools
import math
import random

import pytest
from graph_samples import POINTS, described
from reading_support import arcs_of, refusal, save

import bbranching as bb

pytestmark = pytest.mark.filterwarnings("error")


def points_file(metric, points):
    rows = [f"{number} {' '.join(map(str, point))}" for number, point in enumerate(points, 1)]
    heading = f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n"
    return heading + "\n".join(rows)


def root_up(square):
    return math.isqrt(square - 1) + 1 if square else 0


# In integers, from the gaps along the axes in halves of a unit.
RULES = {
    "EUC": lambda gaps: (math.isqrt(sum(x * x for x in gaps)) + 1) // 2,
    "MAN": lambda gaps: (sum(gaps) + 1) // 2,
    "MAX": lambda gaps: (max(gaps) + 1) // 2,
    "CEIL": lambda gaps: root_up(-(-sum(x * x for x in gaps) // 4)),
    "ATT": lambda gaps: root_up(-(-sum(x * x for x in gaps) // 40)),
}


@pytest.mark.parametrize(
    "metric", ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT"]
)
def test_each_distance_is_rounded_by_its_rule(tmp_path, metric):
    rng, rule = random.Random(metric), RULES[metric.partition("_")[0]]
    halves = [[rng.randint(-20, 20) for _ in range(2 + ("3" in metric))] for _ in range(40)]
    path = save(tmp_path, points_file(metric, [[x / 2 for x in point] for point in halves]))
    assert sorted(arcs_of(bb.read(path))) == sorted(
        (str(u), str(v), rule([abs(x - y) for x, y in zip(one, other, strict=True)]))
        for (u, one), (v, other) in itertools.permutations(enumerate(halves, 1), 2)
    )


def test_geographical_distances_are_in_degrees_and_minutes(tmp_path):
    """Along a meridian, a minute is 6378.388 pi / 10800 km; the length is cut off, plus 1."""
    minutes = {"0.00": 0, "0.59": 59, "1.00": 60, "-0.30": -30, "-41.55": -2515, "80.5": 4850}
    path = save(tmp_path, points_file("GEO", [(latitude, "-7.45") for latitude in minutes]))
    places = dict(zip("123456", minutes.values(), strict=True))
    for u, v, length in arcs_of(bb.read(path)):
        assert length == int(abs(places[u] - places[v]) * 6378.388 * 3.141592 / 10800) + 1
    quarter = save(tmp_path, points_file("GEO", [(0, 0), (45.30, 90), (0, 0)]))
    assert list(bb.read(quarter).weights)[::2] == [10020, 1, 10020]


MATRIX = "EDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\n"
TRIANGLE = "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 4\n"
LINE = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 5\n"


@pytest.mark.parametrize(
    ("layout", "edges"),
    [("EDGE_LIST", "1 2\n3 2\n-1"), ("EDGE_LIST", "1 2 3 2 -1"), ("ADJ_LIST", "1 2 -1 3\n2 -1 -1")],
)
@pytest.mark.parametrize(
    ("kind", "weights", "arcs"),
    [
        ("ATSP", MATRIX, "1>2:1 3>2:6"),
        ("TSP", MATRIX, "1>2:1 2>1:3 3>2:6 2>3:4"),
        ("TSP", TRIANGLE, "1>2:1 2>1:1 3>2:4 2>3:4"),
        ("TSP", LINE, "1>2:1 2>1:1 3>2:4 2>3:4"),
        ("HCP", "", "1>2:1 2>1:1 3>2:1 2>3:1"),
    ],
)
def test_a_list_of_edges_limits_the_arcs(tmp_path, layout, edges, kind, weights, arcs):
    heading = f"TYPE: {kind}\nDIMENSION: 3\nEDGE_DATA_FORMAT: {layout}\n"
    path = save(tmp_path, f"{heading}{weights}EDGE_DATA_SECTION\n{edges}\nEOF\n")
    assert described(bb.read(path)) == f"1 2 3 | {arcs}"


def test_other_sections_are_named_as_unused(tmp_path):
    more = "DEMAND_SECTION\n1 0\n2 4\n3 5\nDEPOT_SECTION\n1\n-1\nFIXED_EDGES_SECTION\n-1\nEOF\n"
    instance = bb.read(save(tmp_path, POINTS.replace("\nEOF\n", f"\n{more}")))
    assert instance.m == 6
    assert "not used: DEMAND_SECTION, DEPOT_SECTION" in instance.notes


def test_too_many_points_are_refused_unless_their_edges_are_listed(tmp_path):
    text = points_file("EUC_2D", [(x, 0) for x in range(4000)])
    refusal(save(tmp_path, text), "limit|EDGE_DATA_SECTION")
    listed = save(tmp_path, f"{text}\nEDGE_DATA_SECTION\n1 4000\n-1\n")
    assert list(bb.read(listed).weights) == [3999, 3999]
