"""Whether a solution is a model's and the model is the question's; and the factor between them."""

from __future__ import annotations

import dataclasses
import itertools
import operator
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from bbranching.answers.model_rows import OUR_ROW
from bbranching.answers.words import approximate
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.formats.solver_files.solutions import SolverSolution
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, parse_number
from bbranching.instances.support.messages import excerpt, listing
from bbranching.lp_models.problem import Problem

_PRINTED = Fraction(1, 10**5)  # Some solvers print only six digits.
_FLOAT = Fraction(1, 10**11)
OUR_COLUMN = re.compile(r"[xyz]_(0|[1-9]\d*)|nothing|constant|total")
_RULE = (
    "call each like x_tail_head or x[tail,head], with the digraph's labels, or like x_0 by its "
    "index from 0; or give the point as a table tail,head,x, or in Python as a mapping from arcs"
)


def another_model(culprit: Model | SolverSolution, cause: str) -> InputError:
    if isinstance(culprit, Model):
        return InputError(
            f"{culprit.file} is the model of another question: {cause}; give the digraph and the "
            "options with which it was made"
        )
    return InputError(
        f"{culprit.file} is the solution of another model, or is cut off: {cause}; give the "
        "digraph, the options and the --model for which it was found"
    )


def is_equation(problem: Maximization, row: str, dual: Model | None) -> bool:
    """Of a row in a model of ours, perhaps with the model of its dual."""
    if dual and row.startswith("side_"):
        return dual.lower.get(f"p_{row}", 0) is None
    is_degree = row.startswith("vertex_") and problem.has_exact_degrees
    return is_degree or row.startswith(("size", "sum_"))


def is_dual_lp(columns: Iterable[str]) -> bool:
    return next(iter(columns), "").startswith(("p_", "q_x_", "r_x_"))


def named_like(solution: SolverSolution, model: Model) -> SolverSolution:
    """The solution with the model's names, once it is seen to fit them."""
    if not solution.has_names:
        return _named_in_order(solution, model)
    if not solution.values.keys() <= model.costs.keys():  # x[a,b] may be x(a,b) or x(a,b)#0 there.
        spelled = {_words(name): name for name in [*model.costs, *model.rows]}
        if len(spelled) == len(model.costs) + len(model.rows):
            names = [*solution.values, *_row_names(solution)]
            spellings = {name: spelled.get(_words(name), name) for name in names}
            solution = _renamed(solution, spellings, spellings)
    solution = without_rows(solution, model.rows.keys() - model.costs.keys())
    rows = [name for name in _row_names(solution) if not _is_objective(solution, name, model)]
    is_made_up = model.has_unnamed_rows or any(name.startswith("number ") for name in rows)
    # Each solver makes up its own names for rows that have none, and keeps their order.
    own = model.rows if is_made_up and len(rows) == len(model.rows) else rows
    solution = _renamed(solution, None, dict(zip(rows, own, strict=True)))
    for noun, ours, theirs in (("column", solution.values, model.costs), ("row", own, model.rows)):
        if list(ours) == list(theirs):
            continue
        if strange := set(ours).difference(theirs):
            if noun == "row" and is_made_up and solution.omits_rows:
                return dataclasses.replace(solution, activities={}, duals={})
            raise another_model(solution, f"{model.file} has no {noun} {excerpt(min(strange))}")
        lacking = set(theirs).difference(ours)
        if noun == "row" and lacking and (solution.omits_rows or not ours or lacking <= model.lazy):
            solution = dataclasses.replace(solution, duals={})  # Those that it lacks are unknown.
        elif lacking and not (noun == "column" and solution.omits_zeros):
            raise another_model(solution, f"it lacks the {noun} {excerpt(min(lacking))}")
    return solution


def without_rows(solution: SolverSolution, rows: Iterable[str]) -> SolverSolution:
    """CBC's rows pass for columns if zeros are left out where the ones end and the others begin."""
    if not solution.omits_rows or not (listed := solution.values.keys() & rows):
        return solution
    return _renamed(solution, {name: name for name in solution.values if name not in listed}, {})


def _row_names(solution: SolverSolution) -> list[str]:
    return list(solution.activities or solution.duals)


def _renamed(
    solution: SolverSolution, columns: dict[str, str] | None, rows: dict[str, str]
) -> SolverSolution:
    """With only these columns, or all, and only these rows."""
    fields: dict[str, Any] = {"has_names": True}
    for keys, names in ((("values", "reduced_costs"), columns), (("activities", "duals"), rows)):
        for key in keys if names is not None else ():
            pairs = getattr(solution, key).items()
            fields[key] = {names[name]: x for name, x in pairs if names and name in names}
    return dataclasses.replace(solution, **fields)


def _is_objective(solution: SolverSolution, row: str, model: Model) -> bool:
    """Some solvers list it as a free row, whose dual is 0."""
    if row in model.rows or solution.duals.get(row):
        return False
    if solution.has_names and len(_row_names(solution)) == len(model.rows):
        return False
    activity, stated = solution.activities.get(row, 0), solution.objective or 0
    return row == "value" or (activity - stated) ** 2 <= (_PRINTED * stated) ** 2


def _named_in_order(solution: SolverSolution, model: Model) -> SolverSolution:
    """The objective may be among the rows. And a solver that wrote the model itself may have had
    its columns in the order of their bounds. The rows' activities decide both."""
    rows, orders = _row_names(solution), [list(model.costs)]
    choices = [rows]
    if len(rows) == len(model.rows) + 1:
        free = [row for row in rows if _is_objective(solution, row, model)]
        choices = [[row for row in rows if row != objective] for objective in free[:1] + free[-1:]]
    fits = choices and len(choices[0]) == len(model.rows)
    if not fits or len(solution.values) != len(model.costs):
        sizes = f"{len(rows)} rows and {len(solution.values)} columns"
        raise another_model(solution, f"it has {sizes}, not {len(model.rows)} and {len(orders[0])}")
    if len(model.upper) == len(model.costs) and list(model.upper) != orders[0]:
        orders.append(list(model.upper))
    readings = [
        _renamed(
            solution,
            dict(zip(solution.values, order, strict=True)),
            dict(zip(kept, model.rows, strict=True)),
        )
        for order in orders
        for kept in choices
    ]
    if len(readings) == 1:
        return readings[0]
    return min(readings, key=lambda one: (_is_edited(one, model.rows), _misses(one, model.costs)))


def _misses(solution: SolverSolution, costs: Mapping[str, Number]) -> Number:
    total = sum(costs[name] * value for name, value in solution.values.items() if value)
    return (total - (solution.objective or 0)) ** 2


def with_model_signs(solution: SolverSolution, model: Model) -> SolverSolution:
    """A solver may have had the negated objective, as when a maximum is written in MPS.

    The duals and the reduced costs add up to the objective that it had.
    """
    if not solution.duals:
        return solution
    if len(solution.reduced_costs) == len(model.costs):

        def along_costs(terms: Mapping[str, Number]) -> Number:
            costs = map(model.costs.get, terms, itertools.repeat(0))
            return sum(map(operator.mul, costs, terms.values()), 0)

        rows = (y * along_costs(model.rows[name].terms) for name, y in solution.duals.items() if y)
        if along_costs(solution.reduced_costs) + sum(rows) < 0:
            duals, reduced_costs = (
                {name: -value for name, value in values.items()}
                for values in (solution.duals, solution.reduced_costs)
            )
            return dataclasses.replace(solution, duals=duals, reduced_costs=reduced_costs)
    return solution


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", "_", re.sub(r"#\d+$", "", name)).strip("_")


def seems_exported(solution: SolverSolution, model: Model | None) -> bool:
    """Whether the columns, and some row if any is known, are called as ``export`` calls them."""
    columns = model.costs if model else solution.values
    rows = {*(model.rows if model else [*solution.activities, *solution.duals])}
    rows -= {"value", "no_arcs", "no_rows"}
    has_our_rows = not rows or any(map(OUR_ROW.fullmatch, rows))
    if is_dual_lp(columns):
        return any(
            re.match("p_(vertex|set|cut|flat|sum|size|side)|[qr]_x_", name) for name in columns
        )
    is_named_so = all(map(OUR_COLUMN.fullmatch, columns))
    return has_our_rows and is_named_so and not (columns and all(x[0] == "y" for x in columns))


def own_arcs(instance: Instance, solution: SolverSolution, model: Model | None) -> dict[str, int]:
    """The arc of each variable that is called like ``x_4``, ``x_a_b`` or ``x[a,b]``."""
    file, names = (model.file, model.costs) if model else (solution.file, solution.values)
    by_ends: defaultdict[str, list[int]] = defaultdict(list)
    run_together = set()
    for arc in range(instance.m):
        tail, head, _ = instance.arc(arc)
        by_ends[_words(f"{tail} {head}")].append(arc)
        run_together.add(f"{tail}{head}")
    families: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        stem, subscript = re.split("(?![A-Za-z])_?", _words(name) + "_", maxsplit=1)
        if not re.fullmatch(r"z_\d+", name):
            families[stem.lower()][name] = subscript.removesuffix("_")

    def arcs_called(subscript: str) -> list[int]:
        if re.fullmatch("0|[1-9][0-9]{0,17}", subscript) and int(subscript) < instance.m:
            return [int(subscript)]
        return by_ends.get(subscript, [])

    def refusal(cause: str) -> InputError:
        return InputError(f"{file}: cannot tell which variable is which arc, as {cause}; {_RULE}")

    stems = [stem for stem, own in families.items() if any(map(arcs_called, own.values()))]
    if not stems and families:
        raise refusal(f"{excerpt(next(iter(names)))} is none of the {instance.m} arcs")
    if len(families) > 1 and "x" not in stems:
        raise refusal(f"they are called {listing(list(map(excerpt, families)), 4)}, and not x")
    family = families["x" if len(stems) != 1 else stems[0]]
    called: dict[int, str] = {}
    for name, subscript in family.items():
        found = arcs_called(subscript)
        if len(found) > 1:
            raise refusal(f"{excerpt(name)} fits the arcs {listing(list(map(str, found)))}")
        if not found and (subscript.isdecimal() or solution.values.get(name)):
            raise refusal(f"{excerpt(name)} is none of the {instance.m} arcs")
        if found and called.setdefault(found[0], name) != name:
            raise refusal(f"{excerpt(called[found[0]])} and {excerpt(name)} fit one arc")
    arcs = {name: arc for arc, name in called.items()}
    if arcs and all(map(str.isdecimal, family.values())):
        example = excerpt(next(iter(arcs)))
        if run_together.issuperset(family.values()):
            raise refusal(f"{example} could have an index or two labels")
        if 0 not in called and not all(map(OUR_COLUMN.fullmatch, arcs)):
            warn(f"{file}: the index in {example} is taken to count from 0; if not, {_RULE}")
    if others := [name for own in families.values() for name in own if name not in arcs]:
        warn(
            f"{file}: the variables {listing(list(map(excerpt, others)), 4)} are no arcs, and "
            f"are not used; if they are arcs, {_RULE}"
        )
    return arcs


def require_objective(
    solution: SolverSolution,
    costs: Mapping[str, Number],
    rows: Mapping[str, ModelRow],
    factors: Sequence[int],
) -> list[int]:
    """The factors for which the values and costs give the objective that the solution states."""
    stated = solution.objective
    if stated is None:
        return list(factors)
    terms = [costs.get(name, 0) * value for name, value in solution.values.items() if value]
    total, size = sum(terms), sum(max(term, -term) for term in terms)
    noise = _PRINTED * size + Fraction(1, 10**8)
    if fitting := [f for f in factors if -noise <= Fraction(stated) / f - total <= noise]:
        return fitting
    cause = f"it states the objective {approximate(stated)}, but its values give "
    cause += approximate(total)
    may_be_cut_off = solution.omits_zeros and len(solution.values) < len(costs)
    if may_be_cut_off or not _is_edited(solution, rows):
        raise InputError(
            f"{another_model(solution, cause)} (if you changed values by hand, change that too)"
        )
    warn(f"{solution.file} seems to have been edited: {cause}; the values are checked")
    return [f for f in factors if (f > 0) == ((stated > 0) == (total > 0))] or list(factors)


def _is_edited(solution: SolverSolution, rows: Mapping[str, ModelRow]) -> bool:
    """Whether the rows' stated activities, too, disagree with the values."""
    values = solution.values
    for name, activity in solution.activities.items():
        if name in rows:
            terms = [values[x] * a for x, a in rows[name].terms.items() if values.get(x)]
            noise = _PRINTED * (1 + sum(max(term, -term) for term in terms))
            if not -noise <= sum(terms) - activity <= noise:
                return True
    return False


def model_factor(
    problem: Problem, model: Model, arcs: dict[str, int], is_ours: bool
) -> Number | None:
    """The model's objective over the weights; None, with a warning, if it is another objective."""
    instance, stated = problem.instance, re.search(r"by the factor -?(\d+)", model.notes)
    size = parse_number(stated[1]) if stated else 1
    factor = size if model.maximize != problem.question.minimize else -size
    digits = re.search(r"rounded to (\d{1,4}) digits", model.notes)
    error = Fraction(10, 10 ** int(digits[1])) if digits else _FLOAT
    weights = list(instance.weights)
    for family in problem.families if is_ours else ():  # As export folds prizes into the costs.
        for arc, cost in family.objective(problem)[0].items():
            if arc < instance.m:
                weights[arc] += cost

    def misfit(factor: Number) -> str | None:
        for name, arc in arcs.items():
            cost, wanted = model.costs[name], factor * weights[arc]
            if cost != wanted and (cost - wanted) ** 2 > (error * wanted) ** 2:
                return (
                    f"{instance.arc_name(arc)} costs {approximate(cost)}, not {approximate(wanted)}"
                )
        return None

    if not (cause := misfit(factor)):
        return factor
    if not misfit(-factor):
        seeks = "least" if problem.question.minimize else "greatest"
        cause = f"it has the opposite sense, and the question seeks the {seeks} weight"
        if "SENSE:Max" in model.notes and not model.maximize:
            cause += " (PuLP's MPS has the sense only in a comment, so use writeLP)"
    if is_ours:
        raise another_model(model, cause)
    warn(f"{model.file}: {cause}; the verdict is about the question, not the model")
    return None


def other_bounds(
    problem: Maximization, model: Model, arcs: dict[str, int], is_ours: bool
) -> Iterator[str]:
    """How the bounds of its arcs differ from the question's. A user's own model may leave them to
    its rows, so there only a bound that cuts off more counts."""
    forced, forbidden = map(
        set, (problem.question.forced.tolist(), problem.question.forbidden.tolist())
    )
    usable = range(problem.m) if problem.kept is None else set(problem.kept.tolist())
    for name, arc in arcs.items():
        lower, upper = model.lower.get(name, 0) or 0, model.upper.get(name)
        least, most = int(arc in forced), int(arc not in forbidden)
        if lower > least or (is_ours and lower < least):
            bound = f"the lower bound {approximate(lower)}, not {least}"
        elif upper is not None and (upper < (arc in usable) or (is_ours and upper > 0 == most)):
            bound = f"the upper bound {approximate(upper)}, not {most}"
        else:
            continue
        yield f"{problem.instance.arc_name(arc)} has {bound}"


def transposed(dual: Model, problem: Maximization) -> Model:
    """The primal from which ``dual_lp`` made this model."""
    maximize = not any(row.relation == "<=" for row in dual.rows.values())
    flip = 1 if dual.maximize != maximize else -1
    primal = Model(dual.file, maximize, notes=dual.notes)
    terms: dict[str, dict[str, Number]] = {name: {} for name in dual.costs}
    for name, row in dual.rows.items():
        column = name.removeprefix("weight_")
        if not column.startswith("z_"):
            primal.costs[column] = row.right
        for variable, coefficient in row.terms.items():
            terms[variable][column] = coefficient
    for variable, own in terms.items():
        if variable.startswith(("q_", "r_")):
            bounds, cost = (
                primal.upper if variable[0] == "q" else primal.lower,
                dual.costs[variable],
            )
            bounds[variable[2:]] = max(cost, -cost)
        elif variable.startswith("p_"):
            name, relation = variable[2:], ">=" if variable.startswith("p_cut_") else "<="
            if is_equation(problem, name, dual):
                relation = "="
            sign = -1 if relation == (">=" if maximize else "<=") else 1
            signed = {column: sign * coefficient for column, coefficient in own.items()}
            primal.rows[name] = ModelRow(signed, relation, sign * flip * dual.costs[variable])
    return primal
