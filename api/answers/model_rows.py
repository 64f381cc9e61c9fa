"""Which constraint of the question a model's row is.

A name of ours suggests one, and so do the row's terms. It counts only if it has the same arcs,
relation and right side, so a row that a user added is recognised, and a wrong one is noticed.
"""

import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from bbranching.combinatorial.components import unreached
from bbranching.instances.constraints import Constraint, Constraints
from bbranching.instances.formats.side_files.dual_table import Key
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, simplest
from bbranching.instances.support.rationals import Array
from bbranching.lp_models.linear_program import Row, Terms

OUR_ROW = re.compile(r"(vertex|set|cut|flat|sum)_(\d|of_|z_).*|size|side_\d+")
SILENT: Key = ("", ())
"""For a row that only defines a running sum, or that another row makes redundant."""

_NAMED = re.compile(r"(vertex|set|cut|flat)((?:_\d{1,10})+)")
_ARC = re.compile(r"x_(\d{1,10})")


def arc_of(name: str, m: int) -> int | None:
    """The arc of a column such as ``x_4``."""
    found = _ARC.fullmatch(name)
    return int(found[1]) if found and int(found[1]) < m else None


def arcs_among(columns: Iterable[str], m: int) -> dict[str, int]:
    """Those that are arcs. In our own models they come first, and in order."""
    return {
        name: arc
        for at, name in enumerate(columns)
        if (arc := at if name == f"x_{at}" and at < m else arc_of(name, m)) is not None
    }


def key_in_name(problem: Maximization, name: str) -> Key | None:
    """What a name such as ``set_0_2`` says, if the question can have that constraint."""
    if name == "size" and problem.question.spanning:
        return "shift", ()
    if not (found := _NAMED.fullmatch(name)):
        return None
    kind, members = found[1], tuple(sorted(set(map(int, found[2].split("_")[1:]))))
    if kind == "flat":
        heads = problem.instance.heads
        fits = members[-1] < len(heads) and len(set(heads[list(members)].tolist())) == 1
    else:
        fits = members[-1] < problem.n and (kind != "vertex" or len(members) == 1)
    return (kind, members) if fits and _has_kind(problem, kind) else None


def _has_kind(problem: Maximization, kind: str) -> bool:
    has = {"cut": problem.has_exact_degrees, "set": problem.is_single}
    return has.get(kind, kind != "flat" or problem.instance.has_matroids)


def side_rows(
    rows: Sequence[Row], model: Model, arcs: dict[str, int]
) -> dict[str, tuple[int, Number]]:
    """The model's rows that are among these side constraints: which, and what multiple of it."""
    ours = {_form(*row[1:4])[0]: at for at, row in enumerate(rows) if row.terms}
    sizes, found = {len(row.terms) for row in rows}, {}
    for name, row in model.rows.items():
        if len(row.terms) in sizes and row.terms and row.terms.keys() <= arcs.keys():
            form, unit = _form({arcs[x]: a for x, a in row.terms.items()}, *row[1:])
            if form in ours:
                found[name] = ours[form], simplest(unit / _form(*rows[ours[form]][1:4])[1])
    return found


def lacking_rows(rows: Sequence[Row], present: list[int]) -> list[Row]:
    """Those that say something else than the rows at these positions."""
    if len(set(present)) == len(rows):
        return []
    forms = {_form(*rows[at][1:4])[0] for at in present}
    return [row for row in rows if row.terms and _form(*row[1:4])[0] not in forms]


def _form(terms: Terms, relation: str, right: Number) -> tuple[Hashable, Fraction]:
    """The same for a constraint and for each of its multiples; and which multiple this is."""
    unit = Fraction(next((terms[arc] for arc in sorted(terms) if terms[arc]), 1))
    way = {"<=": 1, "=": 0, ">=": -1}[relation] * (1 if unit > 0 else -1)
    return (frozenset((arc, a / unit) for arc, a in terms.items() if a), way, right / unit), unit


class RowFinder:
    """For a model whose columns are these arcs; one that it lacks counts as 0 in every row."""

    def __init__(self, problem: Maximization, arcs: dict[str, int]) -> None:
        self._problem, self._instance, self._arcs = problem, problem.instance, arcs
        self._constraints = Constraints(problem.instance)
        self._is_present = np.zeros(problem.instance.m, dtype=bool)
        self._is_present[list(arcs.values())] = True
        self._sums: dict[str, set[int]] = {}

    def constraint(self, key: Key) -> tuple[Constraint, str]:
        """Its arcs and its limit, and its relation."""
        (kind, members), problem = key, self._problem
        if kind == "cut":
            return self._constraints.cut(members, problem.degrees), ">="
        constraint = self._constraints.named(kind, members)
        if kind == "vertex" and problem.has_exact_degrees:
            return constraint._replace(limit=sum(problem.degrees[:, members[0]].tolist())), "="
        return constraint, "<="

    def keys(self, rows: dict[str, ModelRow]) -> dict[str, Key | None]:
        """The constraint of each row; None for one that the question does not have."""
        keys = {name: self._key(name, row) for name, row in rows.items()}
        if None not in keys.values():
            return keys
        known = [name for name, key in keys.items() if key and key[0]]
        exact = {frozenset(rows[name].terms): rows[name] for name in known}
        for name in [name for name, key in keys.items() if key is None]:
            row, twin = rows[name], exact.get(frozenset(rows[name].terms))
            # A set with a vertex that none of its arcs touch repeats a smaller set's row, weakly.
            if twin and twin.terms == row.terms and twin.relation == row.relation != "=":
                is_weaker = (row.right > twin.right) == (row.relation == "<=")
                keys[name] = SILENT if is_weaker else None
        return keys

    def _key(self, name: str, row: ModelRow) -> Key | None:
        if name.startswith(("sum_z_", "set_z_")):
            return self._running_sum(name, row)
        if not row.terms:
            return SILENT
        arcs = self._indices(row.terms)
        if set(row.terms.values()) != {1} or arcs[0] < 0:
            return None
        if len(arcs) == len(self._arcs) and row.relation == "=" and self._problem.question.spanning:
            return "shift", ()
        for key in self._candidates(name, arcs):
            if key[0] != "shift" and _has_kind(self._problem, key[0]):
                if key[0] == "set" and row.relation == "<=":
                    key = "set", self._padded(key[1], row.right)
                (own, limit), relation = self.constraint(key)
                is_weaker = "_of_" in name and self._has_hidden_members(name, key)
                fits = relation == row.relation and (limit == row.right or is_weaker)
                if fits and np.array_equal(own[self._is_present[own]], arcs):
                    return key
        return None

    def _padded(self, members: tuple[int, ...], right: Number) -> tuple[int, ...]:
        """The set with vertices that add no arc to it, as far as the right side asks for them."""
        instance = self._instance
        lacking = right + 1 - sum(instance.b[list(members)].tolist())
        is_inside = np.isin(np.arange(instance.n), members)
        while lacking > 0:
            tails, heads = instance.tails[self._is_present], instance.heads[self._is_present]
            is_free = ~is_inside & np.asarray(instance.b <= lacking, dtype=bool)
            is_free[heads[is_inside[tails] | (tails == heads)]] = False
            is_free[tails[is_inside[heads]]] = False
            if not is_free.any():
                return members
            is_inside[vertex := int(is_free.argmax())] = True
            lacking -= int(instance.b[vertex])
        return tuple(np.flatnonzero(is_inside).tolist())

    def _has_hidden_members(self, name: str, key: Key) -> bool:
        size = re.match(r"\w+?_of_(\d{1,10})_", name)
        return size is not None and int(size[1]) > len(key[1]) and name.startswith(key[0])

    def _indices(self, names: Iterable[str]) -> Array:
        """Ascending, with -1 for a column that is no arc."""
        return np.sort(np.fromiter(map(self._arcs.get, names, itertools.repeat(-1)), np.int64))

    def _ends(self, arcs: Array) -> list[int]:
        ends = np.concatenate([self._instance.tails[arcs], self._instance.heads[arcs]])
        return [int(vertex) for vertex in np.flatnonzero(np.bincount(ends))]

    def _candidates(self, name: str, arcs: Array) -> Iterator[Key]:
        if named := key_in_name(self._problem, name):
            yield named
        instance, heads = self._instance, np.flatnonzero(np.bincount(self._instance.heads[arcs]))
        if len(heads) == 1:
            yield "vertex", (int(heads[0]),)
        yield "set", tuple(self._ends(arcs))
        if len(arcs) == 1:
            yield "arc", (int(arcs[0]),)
        if len(heads) == 1:
            yield "flat", tuple(arcs.tolist())
        if self._problem.has_exact_degrees:
            # The set holds these arcs' heads, and the tail of each other arc into it.
            others = np.setdiff1d(np.flatnonzero(self._is_present), arcs)
            is_head = np.isin(np.arange(instance.n), heads)
            outside = unreached(instance.heads[others], instance.tails[others], is_head)
            yield "cut", tuple(np.setdiff1d(np.arange(instance.n), outside).tolist())

    def _running_sum(self, name: str, row: ModelRow) -> Key | None:
        """``sum_z`` says which arcs and smaller sets z counts, and then ``set_z`` bounds it."""
        z = name[len("sum_") :]
        if name.startswith("set_"):
            if z not in self._sums:
                return None
            members = tuple(sorted(self._sums[z]))
            return ("set", members) if members else SILENT
        inner = [term for term in row.terms if term not in self._arcs and term != z]
        if not self._sums.keys() >= set(inner):
            return None
        ends = self._ends(self._indices(term for term in row.terms if term in self._arcs))
        self._sums[z] = set(ends).union(*(self._sums[term] for term in inner))
        return SILENT

    def describe(self, row: ModelRow) -> str:
        """How a row that was not recognised differs from the nearest constraint."""
        if set(row.terms.values()) == {1} and row.terms.keys() <= self._arcs.keys():
            arcs = self._indices(row.terms)
            for kind, members in self._candidates("", arcs):
                (own, limit), relation = self.constraint((kind, members))
                if kind in ("vertex", "set", "cut") and np.array_equal(
                    own[self._is_present[own]], arcs
                ):
                    place = "inside" if kind == "set" else "into"
                    name = self._instance.set_name(members)
                    return f"for the arcs {place} {name} the question has {relation} {limit}"
        return "no constraint of the question has those terms"
