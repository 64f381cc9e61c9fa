"""A question whose lists come as iterators is the same question, however often it is read."""

import pytest
from reading_support import with_warnings

import bbranching as bb

# Its arborescences from vertex 0 have the arcs {0, 1}, {1, 3} and {0, 2}, of weights 13, 10 and 6.
ROADS = [[0, 4, 9], [0, 0, 2], [0, 1, 0]]
ROOTED = {
    "roots": lambda: {"roots": iter([0])},
    "one row": lambda: {"degrees": iter([0, 1, 1])},
    "a list of rows": lambda: {"degrees": [iter([0, 1, 1])]},
    "an iterator of rows": lambda: {"degrees": iter([iter([0, 1, 1])])},
    "columns": lambda: {"degrees": {0: iter([0]), 1: iter([1]), 2: iter([1])}},
}
TWO_PARTS = {
    "rows": lambda: {"degrees": (map(int, "011") for _ in range(2))},
    "columns": lambda: {"degrees": {v: iter([min(v, 1)] * 2) for v in range(3)}},
    "roots": lambda: {"roots": iter([0]), "k": 2},
}


@pytest.fixture(params=["a matrix, whose zeros are compared", "a list of arcs"])
def roads(request):
    matrix = bb.Instance.from_numpy(ROADS)
    return matrix if "matrix" in request.param else bb.Instance(map(matrix.arc, range(matrix.m)))


@pytest.mark.parametrize("question", ROOTED.values(), ids=ROOTED)
def test_one_b_branching(roads, question, tmp_path):
    assert bb.solve(roads, **question()).value == 13
    assert bb.check(roads, **question()).lp.value == 13
    assert bb.check(roads, solution=iter([1, 3]), **question()).gap == 3
    assert [solution.value for solution in bb.ranked(roads, **question())] == [13, 10, 6]
    assert bb.sensitivity(roads, **question()).ranges[0] == (1, None)
    assert bb.export(roads, tmp_path / "model.lp", minimize=True, **question()).value == 6
    assert bb.Polytope(roads, **question()).count == 3


@pytest.mark.parametrize("question", TWO_PARTS.values(), ids=TWO_PARTS)
def test_a_packing(roads, question, tmp_path):
    assert bb.pack(roads, minimize=True, **question()).value == 16
    assert bb.check(roads, point=iter([1] * 4), **question()).primal.verdict == "optimal"
    assert bb.export(roads, tmp_path / "model.lp", **question()).value == 16


def test_the_zeros_of_a_matrix_are_compared_under_the_same_forced_arcs():
    instance = bb.Instance.from_numpy([[0, 4, 9, 3], [0, 0, 2, 0], [0, 1, 0, 6], [0, 7, 0, 0]])
    with pytest.warns(bb.InputWarning, match="would make the optimum 13;"):  # By 1 -> 3.
        bb.check(instance, root=0, minimize=True, forced=iter([(0, 1), (0, 2)]))
    path = iter([(1, 2), (2, 3)])
    report, said = with_warnings(bb.check, instance, root=0, minimize=True, forced=path)
    assert said == ""
    assert report.greedy.value == 12
