"""Whether a solution is a model's and the model is the question's; and the factor between them."""

from __future__ import annotations

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from bbranching.answers.model_rows import OUR_ROW
from bbranching.answers.words import approximate
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.formats.solver_files.solutions import SolverSolution
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, parse_number
from bbranching.instances.support.messages import excerpt, listing

_PRINTED = Fraction(1, 10**5)  # Some solvers print only six digits.
_FLOAT = Fraction(1, 10**11)
_OUR_COLUMN = re.compile(r"[xz]_(0|[1-9]\d*)|nothing")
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


def is_dual_lp(columns: Iterable[str]) -> bool:
    return next(iter(columns), "").startswith(("p_", "q_x_", "r_x_"))


def named_like(solution: SolverSolution, model: Model) -> SolverSolution:
    """The solution, with the model's names if it has none, once it is seen to fit them."""
    rows = {**solution.activities, **solution.duals}
    if not solution.has_names:
        columns, names = list(model.costs), list(model.rows)
        if (len(solution.values), len(rows)) != (len(columns), len(names)):
            sizes = f"{len(rows)} rows and {len(solution.values)} columns"
            raise another_model(solution, f"it has {sizes}, not {len(names)} and {len(columns)}")
        orders = {"values": columns, "reduced_costs": columns, "activities": names, "duals": names}
        renamed = {
            key: dict(zip(order, getattr(solution, key).values(), strict=False))
            for key, order in orders.items()
        }
        return dataclasses.replace(solution, has_names=True, **renamed)  # type: ignore[arg-type]
    rows.pop("value", None)  # The objective.
    if model.has_unnamed_rows and len(rows) == len(model.rows):
        # Each solver makes up its own names for those, and keeps their order.
        activities, duals = (
            dict(zip(model.rows, own.values(), strict=False))
            for own in (solution.activities, solution.duals)
        )
        solution = dataclasses.replace(solution, activities=activities, duals=duals)
        rows = {**activities, **duals}
    for noun, own, theirs in (("column", solution.values, model.costs), ("row", rows, model.rows)):
        if list(own) == list(theirs):
            continue
        for name in own.keys() - theirs.keys():
            raise another_model(solution, f"{model.file} has no {noun} {excerpt(name)}")
        is_partial = solution.omits_zeros if noun == "column" else not own
        for name in () if is_partial else theirs.keys() - own.keys():
            raise another_model(solution, f"it lacks the {noun} {excerpt(name)}")
    return solution


def seems_exported(solution: SolverSolution, model: Model | None) -> bool:
    """Whether the columns, and some row if any is known, are called as ``export`` calls them."""
    columns = model.costs if model else solution.values
    rows = {*(model.rows if model else [*solution.activities, *solution.duals])}
    rows -= {"value", "no_arcs"}
    has_our_rows = not rows or any(map(OUR_ROW.fullmatch, rows))
    if is_dual_lp(columns):
        return any(re.match("p_(vertex|set|cut|flat|sum|size)|[qr]_x_", name) for name in columns)
    return has_our_rows and all(map(_OUR_COLUMN.fullmatch, columns))


def own_arcs(instance: Instance, solution: SolverSolution, model: Model | None) -> dict[str, int]:
    """The arc of each variable that is called like ``x_4``, ``x_a_b`` or ``x[a,b]``."""

    def words(text: str) -> str:
        return re.sub(r"[\W_]+", "_", text).strip("_")

    file, names = (model.file, model.costs) if model else (solution.file, solution.values)
    by_ends: defaultdict[str, list[int]] = defaultdict(list)
    run_together = set()
    for arc in range(instance.m):
        tail, head, _ = instance.arc(arc)
        by_ends[words(f"{tail} {head}")].append(arc)
        run_together.add(f"{tail}{head}")
    families: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        stem, subscript = re.split("(?![A-Za-z])_?", words(name) + "_", maxsplit=1)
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
        if 0 not in called and not all(map(_OUR_COLUMN.fullmatch, arcs)):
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
    if not _is_edited(solution, rows):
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
    problem: Maximization, model: Model, arcs: dict[str, int], is_ours: bool
) -> Number | None:
    """The model's objective over the weights; None, with a warning, if it is another objective."""
    instance, stated = problem.instance, re.search(r"by the factor -?(\d+)", model.notes)
    size = parse_number(stated[1]) if stated else 1
    factor = size if model.maximize != problem.question.minimize else -size
    digits = re.search(r"rounded to (\d{1,4}) digits", model.notes)
    error = Fraction(10, 10 ** int(digits[1])) if digits else _FLOAT
    weights = list(instance.weights)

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


def transposed(dual: Model, problem: Maximization) -> Model:
    """The primal from which ``dual_lp`` made this model, but for its bounds."""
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
        if variable.startswith("p_"):
            name, relation = variable[2:], ">=" if variable.startswith("p_cut_") else "<="
            if name.startswith(("size", "sum_", *["vertex_"] * problem.has_exact_degrees)):
                relation = "="
            sign = -1 if relation == (">=" if maximize else "<=") else 1
            signed = {column: sign * coefficient for column, coefficient in own.items()}
            primal.rows[name] = ModelRow(signed, relation, sign * flip * dual.costs[variable])
    return primal
