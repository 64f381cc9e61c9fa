"""A question as an explicit LP, with the optimum and the prices that our solvers found for it.

The LP is about the instance as the user gave it: a column for every arc, with its own weight.
Forced and forbidden arcs are bounds, and spanning is one row that fixes the number of arcs.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..certificates.dual import Dual, Optimum
from ..certificates.laminar import Laminar
from ..certificates.verification import require_valid
from ..certificates.writer import Document, optimum_certificate
from ..combinatorial.greedy import greedy
from ..combinatorial.packing import split
from ..instances.problem import Problem
from ..instances.support.exact import Number, ratio
from ..instances.support.rationals import Array, Rationals, integer_array
from ..instances.support.time_limit import checkpoint
from .cutting_planes.cuts import Generator, all_subsets
from .cutting_planes.laminar_rows import Layer, demands, set_layer
from .cutting_planes.solve import require_way, solve_lp
from .formulation import RowWriter, all_flats
from .linear_program import Column, Program, Solved


@dataclass(frozen=True, eq=False)
class Formulation:
    """``subsets`` is how the sets were chosen: every one for ``all``, else enough for a proof."""

    problem: Problem
    is_packing: bool
    subsets: str
    optimum: Optimum
    solved: Solved


def formulate(problem: Problem, subsets: str, is_packing: bool = False) -> Formulation:
    """LP (1) to (3), or the packing LP; ``Infeasible`` if it has no solution."""
    require_way(subsets)
    if subsets == "all":
        layers = all_subsets(problem)
        optimum = best(problem)
    else:
        result = solve_lp(problem, subsets)
        optimum, subsets, layers = result.optimum, result.subsets, result.layers
    name = "packing" if is_packing else "b_branching"
    program = Program(name, not problem.question.minimize, arc_columns(problem))
    writer = RowWriter(problem, program, as_cuts=is_packing)
    _add_degrees_and_sets(writer, optimum.dual, layers, is_complete=subsets == "all")
    _add_flats(writer, optimum.dual, layers, is_complete=subsets == "all")
    if problem.question.spanning:
        every_arc: dict[int, Number] = dict.fromkeys(range(problem.instance.m), 1)
        price = -ratio(problem.shift, problem.weights.scale)
        writer.add("size", every_arc, "=", len(optimum.arcs), "the most arcs there can be", price)
    # The solvers' prices are those of maximising, for which the weights were negated.
    prices = writer.prices if program.maximize else [-price for price in writer.prices]
    solved = Solved(program, _point(program, problem.original(optimum.arcs)), prices)
    return Formulation(problem, is_packing, subsets, optimum, solved)


def best(problem: Problem) -> Optimum:
    """An optimum, by the greedy where there is one."""
    return greedy(problem) if _is_single(problem) else solve_lp(problem).optimum


def certified(problem: Problem, optimum: Optimum) -> tuple[Document, Number]:
    """The optimum's certificate, which the checker has accepted, and its value."""
    parts = None if _is_single(problem) else split(problem, optimum.arcs)
    document = optimum_certificate(problem, optimum, parts)
    require_valid(document, problem.instance)
    return document, problem.instance.weights.take(problem.original(optimum.arcs)).total()


def _is_single(problem: Problem) -> bool:
    return problem.roots is None or len(problem.roots) == 1


def arc_columns(problem: Problem) -> list[Column]:
    instance = problem.instance
    forced = set(problem.question.forced.tolist())
    usable = set(problem.original(np.arange(problem.m)).tolist())
    return [
        Column(f"x_{a}", weight, int(a in forced), int(a in usable), note=instance.arc_name(a))
        for a, weight in enumerate(instance.weights)
    ]


def _add_degrees_and_sets(
    writer: RowWriter, dual: Dual, layers: list[Layer], is_complete: bool
) -> None:
    problem, scale = writer.problem, dual.set_prices.scale
    # Where g(X) = 0 the cut row is void, and a cut dual stays optimal without its price.
    counts = np.asarray(demands(problem, dual.sets) > 0)
    priced, y = dual.sets.only(counts), dual.set_prices.take(np.flatnonzero(counts))
    generator = Generator(problem)
    generator.fresh([set_layer(problem, priced)])
    others = [layer.family for layer in generator.fresh(layers) if layer.kind == "set"]
    is_dense = not is_complete and writer.is_dense([priced, *others])

    p = dual.vertex_prices.numerators
    if problem.roots is not None and writer.as_cuts and not is_dense:
        p, y = -p, -y
    elif problem.roots is not None:
        p = integer_array(-(p + priced.above(y.numerators)[priced.lowest]))
    for vertex, price in enumerate(Rationals(p, scale)):
        writer.add_vertex(vertex, price)

    if is_dense:
        writer.add_running_sums(priced, list(y))
        for family in others:
            writer.add_running_sums(family, [0] * len(family))
        return
    prices = dict(zip(_members(priced), y, strict=True))
    listed = [layer.family for layer in layers] if is_complete else others
    sets = {*prices, *itertools.chain.from_iterable(map(_members, listed))}
    for members in sorted(sets, key=lambda members: (len(members), members)):
        checkpoint()
        writer.add_set(members, prices.get(members, 0))


def _add_flats(writer: RowWriter, dual: Dual, layers: list[Layer], is_complete: bool) -> None:
    problem = writer.problem
    if dual.flats is None or dual.flat_prices is None:
        return

    def flats(family: Laminar) -> list[tuple[int, ...]]:
        return [tuple(problem.original(arcs).tolist()) for arcs in family.members()]

    # The groups' rows are few, so they are always all there.
    is_listed = is_complete or problem.instance.groups is not None
    ranks = dict(all_flats(problem.instance)) if is_listed else {}
    for layer in layers:
        if layer.kind == "flat":
            ranks.update(zip(flats(layer.family), layer.limits.tolist(), strict=True))
    priced = flats(dual.flats.family)
    ranks.update(zip(priced, dual.flats.ranks.tolist(), strict=True))
    prices = dict(zip(priced, dual.flat_prices, strict=True))
    for arcs, rank in sorted(ranks.items()):
        if arcs:
            writer.add_flat(arcs, rank, prices.get(arcs, 0))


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
