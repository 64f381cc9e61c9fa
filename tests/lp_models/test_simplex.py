"""The exact simplex against SciPy, and the check that holds it to account."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from bbranching.lp_models.exact.simplex import simplex
from bbranching.lp_models.exact.verify_lp import (
    Refuted,
    bound_from,
    optimum_from,
    value_at,
)
from bbranching.lp_models.highs import Basis
from bbranching.lp_models.linear_program import Column, Program, Row, Solved
from bbranching.lp_models.solved_model import solved_dual

BOUNDS = [(0, None), (0, 1), (None, None), (-2, 3), (None, 2), (1, 1), (1, None)]


def random_program(rng):
    program = Program("random", rng.random() < 0.5)
    for j in range(rng.randint(1, 6)):
        program.columns.append(Column(f"x{j}", rng.randint(-3, 3), *rng.choice(BOUNDS)))
    for i in range(rng.randint(1, 5)):
        terms = {j: a for j in range(len(program.columns)) if (a := rng.randint(-2, 3))}
        relation = rng.choice(["<=", "<=", ">=", "="])
        program.rows.append(Row(f"r{i}", terms, relation, rng.choice([0, rng.randint(-3, 6)])))
    return program


def scipy_value(program):
    sign, width = -1 if program.maximize else 1, len(program.columns)
    sides = {"<=": [1], ">=": [-1], "=": [1, -1]}
    table = np.array(
        [
            [side * entry for entry in (*(row.terms.get(j, 0) for j in range(width)), row.right)]
            for row in program.rows
            for side in sides[row.relation]
        ]
    )
    costs = [sign * column.cost for column in program.columns]
    bounds = [(column.lower, column.upper) for column in program.columns]
    result = linprog(costs, table[:, :-1], table[:, -1], bounds=bounds)
    return sign * result.fun if result.success else None


def start_from_highs(rng, program):
    return None


def start_anywhere(rng, program):
    variables = range(len(program.columns) + len(program.rows))
    return Basis(rng.sample(variables, len(program.rows)), rng.sample(variables, 2))


def is_contradiction(program, prices):
    """Farkas's lemma: the objective 0 gets a negative upper bound."""
    columns = [column._replace(cost=0) for column in program.columns]
    return bound_from(Program("", True, columns, program.rows), prices) < 0


def improves_forever(program, ray):
    columns = [
        x._replace(lower=None if x.lower is None else 0, upper=None if x.upper is None else 0)
        for x in program.columns
    ]
    cone = Program("", True, columns, [row._replace(right=0) for row in program.rows])
    return value_at(cone, ray) * (1 if program.maximize else -1) > 0


@pytest.mark.parametrize("start", [start_from_highs, start_anywhere])
def test_every_outcome_is_proved_and_agrees_with_scipy(start):
    rng, seen = random.Random(1), set()
    for _ in range(250):
        program = random_program(rng)
        status, point, prices, ray = simplex(program, start(rng, program))
        seen.add(status)
        if status == "optimal":
            value = optimum_from(program, point, prices)
            assert value == pytest.approx(scipy_value(program))
            assert optimum_from(*solved_dual(Solved(program, point, prices))) == value
        else:
            assert scipy_value(program) is None
            assert improves_forever(program, ray) if ray else is_contradiction(program, prices)
    assert seen == {"optimal", "infeasible", "unbounded"}


COLUMNS = [Column("x", 2, 0, 1, is_integer=True), Column("y", 1)]
PROGRAM = Program("small", True, COLUMNS, [Row("r", {0: 1, 1: 1}, "<=", 3)])


@pytest.mark.parametrize(
    ("check", "numbers", "message"),
    [
        (value_at, [[2, 0]], "x is out of bounds"),
        (value_at, [[0, -1]], "y is out of bounds"),
        (value_at, [[Fraction(1, 2), 0]], "not integer"),
        (value_at, [[1, 2 + Fraction(1, 10**40)]], "row r does not hold"),
        (bound_from, [[-1]], "wrong sign"),
        (bound_from, [[Fraction(1, 2)]], "without bound"),
        (optimum_from, [[1, 2], [2]], "does not reach"),
    ],
)
def test_the_check_refutes(check, numbers, message):
    assert optimum_from(PROGRAM, [1, 2], [1]) == 4
    with pytest.raises(Refuted, match=message):
        check(PROGRAM, *numbers)
