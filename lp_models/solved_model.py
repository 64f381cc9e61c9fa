"""A problem as an explicit program, with the optimum and the duals that our solvers found for it.

The LP is about the instance as the user gave it: a column for every arc, with its own weight.
Forced and forbidden arcs are bounds, and spanning is one row that fixes the number of arcs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..certificates.dual import Dual, other_form
from ..certificates.laminar import Laminar
from ..instances.constraints import all_flats
from ..instances.maximization import Maximization
from ..instances.support.exact import Number, ratio
from ..instances.support.rationals import Array, Rationals
from . import running_sums
from .cutting_planes.cuts import Generator, all_subsets
from .cutting_planes.laminar_rows import Layer, demands, set_layer
from .cutting_planes.solve import require_way, solve_lp
from .formulation import dual_lp, has_dual_variable, packing_lp, primal_lp
from .linear_program import Key, Program, Row, Solved, Terms
from .optimize import outcome_of
from .outcome import Outcome


@dataclass(frozen=True, eq=False)
class Formulation:
    """``subsets`` is how the sets were chosen: every one for ``all``, else enough for a proof."""

    outcome: Outcome
    subsets: str
    solved: Solved


def formulate(outcome: Outcome, subsets: str) -> Formulation:
    """LP (1) to (3), the packing LP or, with side constraints, the integer program.

    ``outcome`` is an optimum. The LP may come to another, which is then the formulation's.
    """
    require_way(subsets)
    if outcome.problem.is_plain:
        return _plain(outcome, subsets)
    from .tree_model import TreeModel

    model = TreeModel(outcome)
    if subsets == "all":
        model.add_all_rows()
    return Formulation(outcome, "all" if subsets == "all" else "generated", model.solved())


def _plain(outcome: Outcome, subsets: str) -> Formulation:
    problem = outcome.problem.maximization
    if subsets == "all":
        layers, optimum = all_subsets(problem), outcome.optimum
    else:
        result = solve_lp(problem, subsets)
        optimum, subsets, layers = result.optimum, result.subsets, result.layers
    assert optimum is not None
    program, by_key = _with_duals(problem, optimum.dual, layers, is_complete=subsets == "all")
    if problem.question.spanning:
        every_arc: Terms = dict.fromkeys(range(problem.instance.m), 1)
        note, key = "the most arcs there can be", ("size", ())
        program.add([Row("size", every_arc, "=", len(optimum.arcs), note, key)])
        by_key[key] = -ratio(problem.shift, problem.weights.scale)
    # The solvers' duals are those of maximising, for which the weights were negated.
    prices = [by_key.get(row.key, 0) * (1 if program.maximize else -1) for row in program.rows]
    solved = Solved(program, _point(program, problem.original(optimum.arcs)), prices)
    return Formulation(outcome_of(outcome.problem, optimum, "lp"), subsets, solved)


def solved_dual(primal: Solved) -> Solved:
    """The dual LP, whose point is the primal's duals, and the reverse."""
    program = primal.program
    pairs = [*zip(program.rows, primal.prices, strict=True)]
    pairs += [pair for pair in primal.bound_prices() if has_dual_variable(pair[0])]
    point = [program.orientation(row) * price for row, price in pairs]
    return Solved(dual_lp(program), point, primal.point)


def _with_duals(
    problem: Maximization, dual: Dual, layers: list[Layer], is_complete: bool
) -> tuple[Program, dict[Key, Number]]:
    """The LP over these layers and the dual's own sets, and the dual variables by their rows."""
    # Where g(X) = 0 the cut constraint is void, and a cut dual stays optimal without its variable.
    counts = np.asarray(demands(problem, dual.sets) > 0)
    own, y = dual.sets.only(counts), dual.set_prices.take(np.flatnonzero(counts))
    generator = Generator(problem)
    generator.unseen_rows([set_layer(problem, own)])
    others = [layer.family for layer in generator.unseen_rows(layers) if layer.kind == "set"]
    is_dense = not is_complete and running_sums.is_dense(problem.instance, [own, *others])
    listed = [layer.family for layer in layers] if is_complete else others
    members = set() if is_dense else {m for family in (own, *listed) for m in _members(family)}
    sets = sorted(members, key=lambda members: (len(members), members))
    by_key, is_packing = (
        _flat_duals(problem, dual, layers, is_complete),
        problem.question.is_packing,
    )
    flats = sorted(arcs for _, arcs in by_key if arcs)
    program = packing_lp(problem, sets) if is_packing else primal_lp(problem, sets, flats)

    p = dual.vertex_prices.numerators
    if is_packing and not is_dense:
        p, y = -p, -y
    elif problem.has_exact_degrees:
        p = other_form(p, own, y.numerators)
    by_key |= {("vertex", (v,)): price for v, price in enumerate(Rationals(p, y.scale))}
    if is_dense:
        above = Rationals(own.above(y.numerators), y.scale)
        for node, z in enumerate(running_sums.add_running_sums(program, problem, own)):
            by_key |= {("sum_z", (z,)): above[node], ("set_z", (z,)): y[node]}
        for family in others:
            running_sums.add_running_sums(program, problem, family)
    else:
        kind = "cut" if is_packing else "set"
        by_key |= {(kind, m): price for m, price in zip(_members(own), y, strict=True)}
    return program, by_key


def _flat_duals(
    problem: Maximization, dual: Dual, layers: list[Layer], is_complete: bool
) -> dict[Key, Number]:
    """Each flat that the LP is to have, with its dual variable."""
    if dual.flats is None or dual.flat_prices is None:
        return {}

    def keys(family: Laminar) -> list[Key]:
        return [("flat", tuple(problem.original(arcs).tolist())) for arcs in family.members()]

    listed = [key for layer in layers if layer.kind == "flat" for key in keys(layer.family)]
    if is_complete or problem.instance.groups is not None:  # The groups' rows are few.
        listed += [("flat", arcs) for arcs, _ in all_flats(problem.instance)]
    positive = zip(keys(dual.flats.family), dual.flat_prices, strict=True)
    return {**dict.fromkeys(listed, 0), **dict(positive)}


def _members(family: Laminar) -> list[tuple[int, ...]]:
    return [tuple(members.tolist()) for members in family.members()]


def _point(program: Program, arcs: Array) -> list[Number]:
    """The arcs' vector, and then each running sum, which comes after those that it includes."""
    point: list[Number] = [0] * len(program.columns)
    for arc in arcs.tolist():
        point[arc] = 1
    for row in program.rows:
        if row.name.startswith("sum_"):
            point[max(row.terms)] = sum(point[column] for column in row.terms)
    return point
