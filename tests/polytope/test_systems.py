"""The tests of general integer systems: the controls, degenerate cases, and brute force."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp
from support import subsets

from bbranching.instances import Fault, InputError, Undecided
from bbranching.polytope import System
from bbranching.polytope.proofs.prover import proving
from bbranching.polytope.systems import normaliz
from bbranching.polytope.systems.integer_program import cheapest, cheapest_integral

pytest.importorskip("PyNormaliz")

HALF = Fraction(1, 2)


def nonnegative(matrix, bounds):
    size = len(matrix[0])
    return System([*matrix, *-np.eye(size, dtype=int)], [*bounds, *[0] * size])


def schrijvers_example():
    edges = list(itertools.combinations(range(4), 2))
    sets = list(subsets(range(4), 2))
    forests = [[set(edge) <= set(inside) for edge in edges] for inside in sets]
    matchings = [[index in (first, 5 - first) for index in range(6)] for first in range(3)]
    return nonnegative(forests + matchings, [len(inside) - 1 for inside in sets] + [1, 1, 1])


def arrays(system):
    matrix = np.array([row.coefficients for row in system.rows])
    return matrix, np.array([row.bound for row in system.rows])


def highs_dual_optima(system, weights):
    matrix, bounds = arrays(system)
    rows = LinearConstraint(matrix.T, weights, weights)
    return [
        milp(bounds, constraints=rows, integrality=kind, bounds=(0, 200)).fun for kind in (0, 1)
    ]


def test_an_integral_system_that_is_not_tdi():
    system = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])
    assert system.integral and system.idp and not system.tdi
    gap = system.tdi.witness
    assert (gap.weights, gap.point) == ((0, 1), (1, 1))
    assert (gap.fractional_optimum, gap.fractional_dual) == (1, {0: HALF, 1: HALF})
    assert (gap.integral_optimum, gap.integral_dual) == (2, {0: 1, 1: 1, 2: 1})
    assert system.tdi.as_json()["witness"]["weights"] == ["0", "1"]
    assert not system.sample_tdi()
    assert system.with_row([0, 1], 1).tdi


def test_the_degree_rows_of_a_triangle_have_a_fractional_vertex():
    system = nonnegative([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1])
    assert system.integral.witness.point == (HALF, HALF, HALF)
    assert system.tdi.witness.weights == (1, 1, 1)
    assert (system.idp.witness.point, system.idp.witness.k) == ((1, 1, 1), 2)
    mended = system.with_row([1, 1, 1], 1, "blossom")
    assert mended.integral and mended.tdi and mended.idp
    assert not mended.without("blossom").integral


def test_schrijvers_example_is_tdi_without_integer_decomposition():
    system = schrijvers_example()
    assert len(system.vertices) == 23
    assert system.integral and system.tdi and not system.idp
    assert (system.idp.witness.point, system.idp.witness.k) == ((1,) * 6, 2)
    sample = system.sample_tdi(20)
    assert sample.sample == 20 and str(sample).startswith("only a sample")


@pytest.mark.parametrize(
    ("matrix", "bounds", "integral", "tdi", "idp"),
    [
        ([[1], [-1]], [0, -1], True, True, True),  # Empty.
        ([[0, 0]], [-1], True, True, True),
        ([[1, 0], [0, 0]], [3, 0], True, True, True),  # A half-plane.
        ([[2, 0]], [2], True, False, True),
        ([[2, 0]], [1], False, False, False),
        ([[2, 3]], [1], True, True, True),
        ([[2], [-2]], [0, 0], True, False, True),  # Equations that miss lattice points.
        ([[2], [-3]], [0, 0], True, True, True),
        ([[1, 1], [-1, -1], [1, -1], [-1, 1]], [0, 0, 0, 0], True, False, True),
        ([[1, 1], [-1, -1], [1, -1], [-1, 0]], [0, 0, 2, 0], True, False, True),
        ([[1, 1], [-1, -1], [1, 0], [-1, 0]], [0, 0, 1, 0], True, True, True),
        ([[2, 2], [-2, -2]], [1, -1], False, False, False),
        ([[1], [-1]], [10**30, -(10**30) + 1], True, True, True),
        ([[]], [1], True, True, True),  # No variables.
        ([], [], True, True, True),
    ],
)
def test_flat_unbounded_and_empty_systems(matrix, bounds, integral, tdi, idp):
    system = System(matrix, bounds)
    assert (system.integral.holds, system.tdi.holds, system.idp.holds) == (integral, tdi, idp)
    assert system.sample_tdi(30).holds == tdi


def test_weights_with_no_integral_dual_at_all():
    gap = System([[2]], [2]).tdi.witness
    assert (gap.weights, gap.fractional_optimum, gap.integral_optimum) == ((1,), 1, None)


def random_system(rng):
    size = rng.randint(1, 3)
    matrix = [[rng.choice([-2, -1, -1, 0, 0, 1, 1, 2]) for _ in range(size)] for _ in range(4)]
    bounds = [rng.randint(0, 2) for _ in matrix]
    if rng.random() < 0.4:
        matrix[1], bounds[:2] = [-a for a in matrix[0]], [0, 0]
    return System(matrix, bounds)


def test_tdi_agrees_with_highs_on_random_systems():
    rng, answers = random.Random(1), set()
    for _ in range(60):
        system = random_system(rng)
        answers.add(system.tdi.holds)
        if system.tdi:
            for _ in range(6):
                weights = [rng.randint(-2, 2) for _ in range(system.variables)]
                fractional, integral = highs_dual_optima(system, weights)
                assert integral == pytest.approx(fractional)
        else:
            gap = system.tdi.witness
            fractional, integral = highs_dual_optima(system, gap.weights)
            assert fractional == pytest.approx(float(gap.fractional_optimum))
            assert integral == pytest.approx(gap.integral_optimum)
    assert answers == {True, False}


def test_integer_decomposition_agrees_with_enumeration():
    rng, answers = random.Random(2), set()
    for _ in range(60):
        system = random_system(rng)
        for unit in np.eye(system.variables, dtype=int):
            system = system.with_row(unit, 1).with_row(-unit, 0)
        matrix, bounds = arrays(system)

        def points(k, matrix=matrix, bounds=bounds):
            box = itertools.product(range(k + 1), repeat=matrix.shape[1])
            return {point for point in box if (matrix @ point <= k * bounds).all()}

        parts = sums = points(1)
        for k in range(2, 4 if system.idp else system.idp.witness.k + 1):
            assert sums == points(k - 1) or not system.idp
            sums = {tuple(np.add(total, part).tolist()) for total in sums for part in parts}
        if system.idp:
            assert sums == points(k)
        else:
            assert system.idp.witness.point in points(k) - sums
        answers.add(system.idp.holds)
    assert answers == {True, False}


def test_the_exact_programs_agree_with_highs():
    rng = random.Random(3)
    for _ in range(100):
        vectors = [[rng.randint(-2, 3) for _ in range(3)] for _ in range(rng.randint(1, 6))]
        costs, target = [rng.randint(0, 4) for _ in vectors], [rng.randint(-2, 6) for _ in range(3)]
        rows = np.array(vectors).T
        relaxed = linprog(costs, A_eq=rows, b_eq=target).fun
        rows = LinearConstraint(rows, target, target)
        whole = milp(costs, constraints=rows, integrality=1, bounds=(0, 500)).fun
        for solve, expected in ((cheapest, relaxed), (cheapest_integral, whole)):
            found = solve(vectors, costs, target)
            value = None if found is None else float(np.dot(costs, found))
            assert value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("question", "goal", "lie"),
    [
        ("tdi", "HilbertBasis", [[2]]),
        ("idp", "HilbertBasis", [[1, 2]]),
        ("idp", "HilbertBasis", [[5, 2]]),
    ],
)
def test_a_false_witness_from_normaliz_is_caught(monkeypatch, question, goal, lie):
    honest = normaliz.compute
    monkeypatch.setattr(
        normaliz, "compute", lambda name, *a, **k: lie if name == goal else honest(name, *a, **k)
    )
    with pytest.raises(Fault), proving(False):
        getattr(System([[1], [-1]], [1, 0]), question)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0.5]], [1]), "row 0 holds 0.5"),
        (([[1, 0], [1]], [1, 1]), "row 1 has 1 coefficient"),
        (([[1]], [1, 2]), "1 row with 2 bounds"),
        (([1], [1]), "give a list"),
        (([["x"]], [1]), "row 0"),
    ],
)
def test_bad_systems_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        System(*arguments)


def test_an_unknown_row_cannot_be_dropped():
    with pytest.raises(InputError, match="no row"):
        System([[1]], [1]).without("other")


def test_size_limits_refuse_and_can_be_lifted():
    matrix, bounds = -np.eye(25, dtype=int), [0] * 25
    with pytest.raises(Undecided, match="dimension is 25"):
        _ = System(matrix, bounds).tdi
    assert System(matrix, bounds, size_limits=False).tdi


def test_vertices_where_the_rows_imply_an_equation_are_the_basic_solutions():
    rng = random.Random(5)
    for _ in range(150):
        matrix = [[rng.randint(-2, 2) for _ in range(3)] for _ in range(5)]
        bounds = [rng.randint(-1, 3) for _ in matrix]
        matrix, bounds = (
            np.array([*matrix, np.negative(matrix[0])]),
            np.array([*bounds, -bounds[0]]),
        )
        bases = (list(rows) for rows in itertools.combinations(range(6), 3))
        points = [
            np.linalg.solve(matrix[rows], bounds[rows])
            for rows in bases
            if np.linalg.matrix_rank(matrix[rows]) == 3
        ]
        basic = {tuple(x.round(6)) for x in points if (matrix @ x <= bounds + 1e-9).all()}
        if basic:
            found = System(matrix, bounds).vertices
            assert {tuple(np.array(x, float).round(6)) for x in found} == basic
