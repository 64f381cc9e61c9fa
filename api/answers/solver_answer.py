"""A solver's solution of a model, primal or dual, as a point and a dual of the question.

The sign and the factor come from the model, once it is seen to be this question's. With no model
they come from the solution's own objective value, where that leaves no choice.
"""

from __future__ import annotations

import dataclasses
import math
import re
from collections import defaultdict
from fractions import Fraction

import numpy as np

from bbranching.answers.model_match import (
    OUR_COLUMN,
    another_model,
    is_dual_lp,
    is_equation,
    model_factor,
    named_like,
    other_bounds,
    own_arcs,
    require_objective,
    seems_exported,
    transposed,
    with_model_signs,
    without_rows,
)
from bbranching.answers.model_rows import (
    OUR_ROW,
    SILENT,
    RowFinder,
    arc_of,
    arcs_among,
    key_in_name,
    lacking_rows,
    side_rows,
)
from bbranching.answers.multipliers import Multipliers, from_rates
from bbranching.answers.words import approximate
from bbranching.instances import InputError
from bbranching.instances.errors import warn
from bbranching.instances.formats.side_files.dual_table import DualValues, Key
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.formats.solver_files.solutions import SolverSolution
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, number_text, simplest
from bbranching.instances.support.messages import counted, excerpt, printable
from bbranching.instances.support.rationals import Rationals, integer_array
from bbranching.lp_models.problem import Problem

_GIVE_MODEL = "give the file that the solver read as --model"
_ABOUT_THE_QUESTION = "the verdict is about the question, not the model"


@dataclasses.dataclass
class SolverAnswer:
    """Each half, or else the reason for its lack. ``warning`` is about a half that was left out."""

    point: Rationals | None = None
    dual: DualValues | None = None
    warning: str | None = None
    is_ours: bool = True
    is_by_ends: bool = False


def sparse_point(m: int, values: dict[int, Number]) -> Rationals:
    """A point that is 0 but on these arcs."""
    given, x = Rationals.of(values.values()), np.zeros(m, dtype=object)
    x[list(values)] = given.numerators
    return Rationals(integer_array(x), given.scale)


def interpret(
    problem: Problem, solution: SolverSolution, model: Model | None, is_ours: bool | None = None
) -> SolverAnswer:
    """In a model that is not ours, a wrong row or objective is a warning, and no error."""
    instance, lp = problem.instance, problem.maximization
    if model:
        solution = with_model_signs(named_like(solution, model), model)
    elif solution.has_names:
        solution = without_rows(solution, filter(OUR_ROW.fullmatch, solution.values))
    else:
        raise InputError(f"{solution.file} has no names for its rows and columns; {_GIVE_MODEL}")
    # The duals that come with an integer program are those of its last node, if of anything.
    if (model and model.has_integers) or not is_linear_program(problem):
        solution = dataclasses.replace(solution, duals={})
    is_ours = seems_exported(solution, model) if is_ours is None else is_ours
    columns = model.costs if model else solution.values
    if is_ours and is_dual_lp(columns):
        if not is_linear_program(problem):
            raise InputError(f"{solution.file} solves a dual LP; give --relaxed, or the primal's")
        return _from_dual_lp(problem, solution, model)
    arcs = _our_arcs(lp, solution, model) if is_ours else own_arcs(instance, solution, model)
    x = {arcs[name]: value for name, value in solution.values.items() if value and name in arcs}
    answer = SolverAnswer(sparse_point(instance.m, x), is_ours=is_ours)
    answer.is_by_ends = not is_ours and not any(
        re.fullmatch(r"\D*\d+\W*", name) for name in list(arcs)[:3]
    )
    keys: dict[str, Key | None] = {}
    multiples: dict[str, Number] = {}
    factor, has_prizes = None, any(family.objective(problem)[1] for family in problem.families)
    if model:
        factor = model_factor(problem, model, arcs, is_ours)
        if is_ours or solution.duals or problem.is_plain:  # An integer program has many forms.
            keys, multiples = _row_keys(problem, model, arcs, is_ours)
        if is_ours:  # CPLEX writes a maximum to MPS negated, and keeps the sign in its solution.
            signs = [1, -1] if "ENCODING=" in model.notes and not model.maximize else [1]
            require_objective(solution, model.costs, model.rows, signs)
    elif is_ours and not has_prizes:
        keys = {name: key_in_name(lp, name) for name in {**solution.activities, **solution.duals}}
        factor = _factor_of_objective(lp, solution, arcs, keys)
    if not is_ours and not has_prizes and (not model or factor):
        _warn_of_objective(lp, solution, arcs)
    if not solution.duals:
        return answer
    unknown = [name for name, value in solution.duals.items() if value and keys.get(name) is None]
    if unknown or factor is None:
        cause = f"the row {excerpt(unknown[0])} is unknown" if unknown else "their sign is unknown"
        answer.warning = f"{solution.file}: the duals are not checked, as {cause}"
        answer.warning += "; correct the model" if model else f"; {_GIVE_MODEL}"
        return answer
    # The rates at which the greatest c.x changes with each right side.
    unit = simplest(Fraction(-1 if problem.question.minimize else 1) / factor)
    rates = {name: y * unit * multiples.get(name, 1) for name, y in solution.duals.items() if y}
    forced, q = set(problem.question.forced.tolist()), {}
    for name, cost in solution.reduced_costs.items():
        if cost and name in arcs and ((cost > 0) == (unit > 0) or arcs[name] in forced):
            q[arcs[name]] = cost * unit
    lists_arcs = len(arcs) == instance.m and arcs.keys() <= solution.reduced_costs.keys()
    answer.dual = _dual(lp, keys, rates, q if lists_arcs else None)
    return answer


def is_linear_program(problem: Problem) -> bool:
    """Whether its solutions may be fractional, so that it has a dual."""
    return problem.is_plain or len(problem.continuous) == problem.instance.m


def _our_arcs(
    problem: Maximization, solution: SolverSolution, model: Model | None
) -> dict[str, int]:
    m, columns = problem.instance.m, model.costs if model else solution.values
    arcs = arcs_among(columns, m)
    for name in columns if len(arcs) < len(columns) else ():
        if name not in arcs and (name.startswith("x") or not OUR_COLUMN.fullmatch(name)):
            raise another_model(model or solution, f"its column {excerpt(name)} is no arc")
    if len(arcs) < m and (model or not solution.omits_zeros):
        raise another_model(model or solution, f"it has {len(arcs)} of the {m} arcs")
    return arcs


def _warn_of_objective(
    problem: Maximization, solution: SolverSolution, arcs: dict[str, int]
) -> None:
    """A user's own model may have any objective; but its file may also have been cut off."""
    weights = {name: problem.instance.weights[arc] for name, arc in arcs.items()}
    try:
        require_objective(solution, weights, {}, [1, -1])
    except InputError:
        warn(
            f"{solution.file} states the objective {approximate(solution.objective or 0)}, which "
            "is not the weight of its point; see that it is complete, and is for this digraph"
        )


def _side_rows(
    problem: Problem, model: Model, arcs: dict[str, int], is_ours: bool
) -> dict[str, tuple[int, Number]]:
    """Those of the model's rows that are side constraints. A model of ours should have each."""
    found = side_rows(problem.rows, model, arcs)
    if not is_ours:
        return found
    for name, row in model.rows.items():
        if name.startswith("side_") and name not in found:
            limit = f"{row.relation} {number_text(row.right)}"
            cause = f"its row {excerpt(name)} ({limit}) is no side constraint of the options"
            raise another_model(model, cause)
    for ours in lacking_rows(problem.rows, [position for position, _ in found.values()]):
        warn(
            f"{model.file} lacks the side constraint on {printable(ours.name)} "
            f"({ours.relation} {number_text(ours.right)}); {_ABOUT_THE_QUESTION}"
        )
        break
    return found


def _row_keys(
    problem: Problem, model: Model, arcs: dict[str, int], is_ours: bool
) -> tuple[dict[str, Key | None], dict[str, Number]]:
    """The constraint that each row is; and for a side constraint, which multiple of it, turned to
    say <=. Any other row, or other bounds, do not pass in silence."""
    sides = _side_rows(problem, model, arcs, is_ours)
    if cause := next(other_bounds(problem.maximization, model, arcs, is_ours), None):
        if is_ours and not model.is_editable:
            raise another_model(model, cause)
        warn(f"{model.file}: {cause}; {_ABOUT_THE_QUESTION}")
    finder = RowFinder(problem.maximization, arcs)
    keys = finder.keys({name: row for name, row in model.rows.items() if name not in sides})
    keys |= {name: ("row", (position,)) for name, (position, _) in sides.items()}
    known = ("no_arcs", "no_rows", *(kind for family in problem.families for kind in family.kinds))
    strange = [n for n, key in keys.items() if not (key or n == "sum" or n.startswith(known))]
    if strange:
        name = min(strange, key=lambda name: not OUR_ROW.fullmatch(name))
        row = model.rows[name]
        cause = f"its row {excerpt(name)} says {row.relation} {number_text(row.right)}, but "
        cause += finder.describe(row)
        if is_ours and OUR_ROW.fullmatch(name):
            raise another_model(model, cause)
        if len(strange) > 1:
            cause += f" (and {counted(len(strange) - 1, 'more row')})"
        warn(f"{model.file}: {cause}; {_ABOUT_THE_QUESTION}")
    signs = {
        name: -1 if problem.rows[at].relation == ">=" else 1 for name, (at, _) in sides.items()
    }
    return keys, {name: signs[name] * multiple for name, (_, multiple) in sides.items()}


def _factor_of_objective(
    problem: Maximization,
    solution: SolverSolution,
    arcs: dict[str, int],
    keys: dict[str, Key | None],
) -> Number | None:
    """Of the factors that ``export`` uses, the one that gives the stated objective, if just one."""
    instance, finder, rows = problem.instance, RowFinder(problem, arcs), {}
    for name, key in keys.items():
        if key is None and not re.search(
            r"_of_|_z_|^(side|used|root|tail|head|reach)|^(value|sum|no_arcs|no_rows)$", name
        ):
            raise another_model(solution, f"the question has no row {excerpt(name)}")
        if key and key[0] == "vertex":
            (own, limit), relation = finder.constraint(key)
            rows[name] = ModelRow({f"x_{arc}": 1 for arc in own.tolist()}, relation, limit)
    weights = {name: instance.weights[arcs[name]] for name in arcs if solution.values[name]}
    scale = math.lcm(*{weight.denominator for weight in instance.weights})
    sizes = {1} if 10**200 % scale == 0 else {1, scale}
    signs = [1] if problem.question.minimize else [1, -1]
    if solution.omits_rows and any(f"vertex_{v}" not in keys for v in np.unique(instance.heads)):
        solution.duals = {}  # Those that it lacks are unknown.
    factors = require_objective(solution, weights, rows, [s * n for s in signs for n in sizes])
    return factors[0] if len(factors) == 1 else None


def _from_dual_lp(asked: Problem, solution: SolverSolution, model: Model | None) -> SolverAnswer:
    """Its columns are the dual variables, and the duals of its rows are the point."""
    problem, multiples = asked.maximization, dict[str, Number]()
    instance, minimize = problem.instance, problem.question.minimize
    if model:
        require_objective(solution, model.costs, model.rows, [1])
        primal = transposed(model, problem)
        arcs = arcs_among(primal.costs, instance.m)
        if not len(arcs) == len(primal.costs) == instance.m:
            raise another_model(model, f"it has {len(primal.costs)} arcs, not {instance.m}")
        factor = model_factor(asked, primal, arcs, is_ours=True) or 1
        keys, multiples = _row_keys(asked, primal, arcs, is_ours=True)
    else:
        names = [name for name, value in solution.values.items() if value and name[0] == "p"]
        factor, keys = 1, {name[2:]: key_in_name(problem, name[2:]) for name in names}
        if None in keys.values() or 10**200 % math.lcm(*{w.denominator for w in instance.weights}):
            raise InputError(f"{solution.file} does not say what its numbers mean; {_GIVE_MODEL}")
    rates: dict[str, Number] = {}
    q: defaultdict[int, Number] = defaultdict(int)
    for name, value in solution.values.items():
        if value and name.startswith("p_"):
            is_negated = (
                minimize if is_equation(problem, name[2:], model) else name.startswith("p_cut_")
            )
            rate = Fraction(-value if is_negated else value) / factor
            rates[name[2:]] = rate * multiples.get(name[2:], 1)
        elif value:
            if name[:2] not in ("q_", "r_") or (arc := arc_of(name[2:], instance.m)) is None:
                raise another_model(solution, f"its column {excerpt(name)} is no dual variable")
            q[arc] += Fraction(value if name[0] == "q" else -value) / factor
    answer = SolverAnswer(dual=_dual(problem, keys, rates, q))
    assert answer.dual is not None
    signs = [1, -1] if minimize else [1]
    if model:
        signs = [1 if model.maximize == minimize else -1]
    if not model and not answer.dual.values.get(("shift", ())):
        objective = Multipliers.of(problem, answer.dual).objective
        summed = dataclasses.replace(solution, values={"": 1})
        signs = require_objective(summed, {"": objective}, {}, signs)
    if solution.duals and len(signs) > 1:
        answer.warning = f"{solution.file}: the point's sign is unknown, so it is not checked; "
        answer.warning += _GIVE_MODEL
    elif solution.duals:
        rows = {n[len("weight_") :]: v for n, v in solution.duals.items() if "weight_x" in n}
        x = {arc_of(name, instance.m): value for name, value in rows.items()}
        if None in x or len(x) != instance.m:
            raise another_model(solution, f"it has not one row for each of the {instance.m} arcs")
        point = {arc: value * signs[0] for arc, value in x.items() if value and arc is not None}
        answer.point = sparse_point(instance.m, point)
    return answer


def _dual(
    problem: Maximization,
    keys: dict[str, Key | None],
    rates: dict[str, Number],
    q: dict[int, Number] | None,
) -> DualValues:
    kinds = {key[0] for key in keys.values() if key}
    has_sums = any(name.startswith("set_z_") for name in keys)
    is_cut = problem.has_exact_degrees and ("set" not in kinds or "cut" in kinds or has_sums)
    pairs = [(keys.get(name) or SILENT, rate) for name, rate in rates.items()]
    # The bound of an arc that cannot be used is 0, so its variable is free, and is not needed.
    usable = None if problem.kept is None else set(problem.kept.tolist())
    pairs += [(("arc", (a,)), x) for a, x in (q or {}).items() if usable is None or a in usable]
    return DualValues(from_rates(pairs, is_cut), is_cut, q is not None)
