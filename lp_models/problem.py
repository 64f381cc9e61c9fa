"""A problem is one value, which every call accepts. Keywords are read here, and go no further.

It is a ``Question`` about an instance, which the greedy or the laminar LP could answer, and the
families of side constraints that narrow it. A *column* is an arc or, numbered after the arcs, one
of the user's own variables.
"""

from __future__ import annotations

import dataclasses
import difflib
import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypedDict, TypeVar, Unpack, get_type_hints

import numpy as np

from ..certificates.writer import Document, constraints_json
from ..combinatorial.separation.feasibility import without_unreached
from ..instances import InputError, Instance
from ..instances.instance import ArcName, ByVertex
from ..instances.maximization import Maximization, to_maximization
from ..instances.question import (
    Question,
    make_question,
    only_root,
    refuse_matroids,
    require_instance,
    reusable,
)
from ..instances.support.exact import Number, number_text, simplest
from ..instances.support.messages import counted, listing, printable
from .families.family import Family
from .families.linear import Linear, OutDegrees, SingleChild, added, budgets, disjoint, out_degrees
from .families.optional_vertices import OptionalVertices, optional_vertices
from .linear_program import Column, Row, Terms

_Call = TypeVar("_Call", bound=Callable[..., Any])


class Keywords(TypedDict, total=False):
    """Those of ``Problem``, which every call takes too."""

    minimize: bool
    maximize: bool
    spanning: bool
    root: Hashable | None
    roots: Iterable[Hashable] | None
    degrees: ByVertex | Sequence[ByVertex] | Mapping[Any, Sequence[int]] | None
    k: int | None
    forced: Iterable[ArcName]
    forbidden: Iterable[ArcName]
    single_child: bool
    reachable: bool
    at_most: Mapping[Any, object] | None
    at_least: Mapping[Any, object] | None
    out_degree: ByVertex | None
    tour: bool
    add: Any
    disjoint: str
    relaxed: bool
    terminals: Iterable[Hashable] | None
    prizes: Mapping[Any, object] | None
    steiner: bool


FLAGS = [name for name, kind in get_type_hints(Keywords).items() if kind is bool]
_DEFAULTS: dict[str, Any] = (
    dict.fromkeys(Keywords.__annotations__)
    | dict.fromkeys(FLAGS, False)
    | {"forced": (), "forbidden": (), "disjoint": "arcs"}
)
_ALTERNATIVES = (("root", "roots", "degrees"), ("minimize", "maximize"))


def takes_problem(call: _Call) -> _Call:
    """Spell out ``**keywords`` in a call's signature, for ``help`` and for editors."""
    signature, kind = inspect.signature(call), inspect.Parameter.KEYWORD_ONLY
    own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
    more = [inspect.Parameter(name, kind, default=value) for name, value in _DEFAULTS.items()]
    vars(call)["__signature__"] = signature.replace(parameters=[*own, *more])
    return call


class Problem:
    """An instance, and all that is asked of a solution. It is immutable.

    Every call takes a problem, or else an instance with these same keywords. Keywords beside a
    problem replace its own. With no keywords it asks for the heaviest b-branching.

    Args:
        instance: The digraph, with its b, weights, columns and matroids.
        minimize: Seek the least weight.
        maximize: Seek the greatest. That is the default, but a tour is the shortest unless told,
            and ``pack`` ignores weights unless told.
        spanning: Take as many arcs as possible, and the best weight among those.
        root: No arc enters this vertex, and exactly b(v) enter each other one.
        roots: The same, for several.
        degrees: The exact in-degree of every vertex; for a packing, a list with those of each part.
        k: Ask for so many disjoint b-branchings. Constraints on arcs then bind their union.
        forced: Arcs that must be chosen, as indices, ``(tail, head)`` pairs or ``"a->b"``.
        forbidden: Arcs that must not be chosen.
        single_child: Exactly one chosen arc leaves the root, in each part.
        reachable: Leave out the vertices that no path from a root reaches.
        at_most: A mapping from a column to the most that its sum over the chosen arcs may be.
            Here a float means the decimal that it prints as.
        at_least: The same, for the least.
        out_degree: The most arcs that may leave a vertex: a number, or a mapping from vertices.
        tour: The arcs form one cycle through all vertices, from the root if one is given.
        add: Inequalities or families of them, such as ``["x(a->b) + x(c->b) <= 1"]``.
        disjoint: ``"edges"`` allows only one of the two arcs of an undirected edge.
        relaxed: Let the arcs be fractional. Under side constraints that is the LP relaxation.
        terminals: Only these vertices must be reached. Any other has in-degree b or is left out,
            and the weight is minimised. With no root, the best over all single roots is found.
        prizes: A mapping from vertices to what it costs to leave them out; they are optional too.
        steiner: Take the terminals, the prizes and the root from the file, unless they are given.

    Attributes:
        instance: The instance that was given.

    Raises:
        InputError: A keyword's value is unusable, or two keywords contradict each other.

    Examples:
        >>> import bbranching as bb
        >>> arcs = [("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)]
        >>> roads = bb.Instance(arcs, columns={"cost": [1, 1, 5, 2]})
        >>> problem = bb.Problem(roads, root="r", minimize=True, at_most={"cost": 3})
        >>> bb.solve(problem).value, bb.solve(problem.replace(at_most={"cost": 6})).value
        (10, 6)
    """

    instance: Instance
    question: Question
    families: tuple[Family, ...] = ()
    variables: Sequence[Column] = ()
    continuous: Sequence[int] = ()
    constant: Number = 0
    tour_start: int | None = None
    tour_end: int | None = None
    keywords: Mapping[str, Any] = {}
    is_from_keywords: bool = False

    @takes_problem
    def __init__(self, instance: Instance, **keywords: Unpack[Keywords]) -> None:
        _require_known(keywords, "Problem")
        require_instance(instance)
        self._read(instance, reusable(dict(keywords)))

    def _read(self, instance: Instance, keywords: dict[str, Any]) -> None:
        for flag, value in keywords.items():
            if isinstance(value, str) and flag in FLAGS:
                raise InputError(f"{flag} is the text {value!r}; give True or False")
        vars(self).update(instance=instance, keywords=keywords, is_from_keywords=True)
        if keywords.keys() <= _OF_THE_QUESTION and not instance.metadata.fixed:
            vars(self)["question"] = make_question(instance, **keywords)
        else:
            self._read_constraints(instance, keywords)

    def _read_constraints(self, instance: Instance, keywords: dict[str, Any]) -> None:
        asked = _DEFAULTS | keywords
        if optional := optional_vertices(instance, asked):  # It keeps the roots to itself.
            asked |= {"root": None, "roots": None, "minimize": True}
        if asked["tour"]:
            asked |= _tour_keywords(instance, keywords)
        question = make_question(instance, **{name: asked[name] for name in _OF_THE_QUESTION})
        if asked["reachable"]:
            question = without_unreached(instance, question)
        question, fixed_edges = _with_fixed_edges(instance, question)
        families = _families(instance, question, asked, fixed_edges, optional)
        vars(self).update(question=question, families=tuple(families))
        if asked["tour"]:
            _require_one_tour(instance, question)
            vars(self)["tour_start"] = instance.position(asked["roots"][0])
        if asked["relaxed"] and families:
            vars(self)["continuous"] = list(range(instance.m))

    @classmethod
    def of(cls, instance: Instance, question: Question, **fields: Any) -> Problem:
        """From parts that are already valid."""
        problem = cls.__new__(cls)
        if question.single_child is not None:
            fields["families"] = (*fields.get("families", ()), SingleChild(question.single_child))
            question = dataclasses.replace(question, single_child=None)
        vars(problem).update(instance=instance, question=question, **fields)
        return problem

    def changed(self, **fields: Any) -> Problem:
        """With other parts that are already valid. Its ``keywords`` stay those of this one."""
        parts = {name: getattr(self, name) for name in Problem.__annotations__}
        parts |= fields
        if "instance" in fields and (optional := self.optional):  # It holds the instance too.
            moved = dataclasses.replace(optional, instance=fields["instance"])
            parts["families"] = tuple(moved if x is optional else x for x in parts["families"])
        return Problem.of(**parts)

    def replace(self, instance: Instance | None = None, **keywords: Unpack[Keywords]) -> Problem:
        """The same problem, with these keywords, or this instance, in place of what it had.

        A new root or new in-degrees replace either, and a new sense replaces the old. None takes
        a constraint away.
        """
        _require_known(keywords, "Problem.replace")
        if not self.is_from_keywords:
            raise InputError(
                "this problem is that of a PuLP model, and has no keywords to replace; change the "
                "model, and solve it again"
            )
        kept = dict(self.keywords)
        for names in _ALTERNATIVES:
            if any(_is_given(keywords.get(name)) for name in names):
                kept = {name: value for name, value in kept.items() if name not in names}
        kept.update(keywords)
        return Problem(self.instance if instance is None else instance, **kept)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem is immutable; use problem.replace({name}=...)")

    @property
    def k(self) -> int:
        """The number of parts."""
        return 1 if self.question.degrees is None else len(self.question.degrees)

    @property
    def has_sense(self) -> bool:
        """Whether it says that weights count, which ``pack`` does not take for granted."""
        return self.question.minimize or bool(self.keywords.get("maximize"))

    @property
    def is_plain(self) -> bool:
        """Whether its solutions are those of LP (1) to (3), or of the packing LP."""
        return not (self.families or self.variables or self.continuous or self.constant)

    @property
    def single_child(self) -> int | None:
        """The root, if a single child is the only side constraint on one b-branching."""
        match self.families:
            case [SingleChild(root)] if self.k == 1 and not (self.variables or self.continuous):
                return root
        return None

    @property
    def has_dual(self) -> bool:
        """Whether the ``maximization`` is all of it, so that one dual proves its optimum."""
        return self.is_plain or self.single_child is not None

    @cached_property
    def maximization(self) -> Maximization:
        """What the greedy and the laminar LP see: no side constraint but a lone single child."""
        question = self.reduced.question
        if self.single_child is not None:
            question = dataclasses.replace(question, single_child=self.single_child)
        return to_maximization(self.reduced.instance, question)

    @property
    def reduced(self) -> Problem:
        """The same solutions as b-branchings. Arcs keep their numbers, so nothing is undone."""
        return self if self.tour_start is None else self._as_path

    @cached_property
    def _as_path(self) -> Problem:
        """A tour is an arborescence with out-degrees of 1, once the arcs into its start have a
        head of their own. With b = 1, all that a matroid can do is to forbid an arc."""
        instance, question, start = self.instance, self.question, self.tour_start
        assert start is not None and question.degrees is not None
        end, taken = f"{instance.labels[start]} (end)", set(map(str, instance.labels))
        while end in taken:
            end += "'"
        heads = np.where(instance.heads == start, instance.n, instance.heads)
        labels = [*instance.labels, end]
        path = Instance.from_arrays(instance.tails, heads, instance.weights, labels=labels)
        usable = to_maximization(instance, Question(forbidden=question.forbidden)).kept
        forbidden = question.forbidden
        if usable is not None:
            forbidden = np.setdiff1d(np.arange(instance.m), usable)
        degrees = np.append(question.degrees, [[1]], axis=1)
        clashing = np.intersect1d(forbidden, question.forced).tolist()
        rows = [Row("matroid", {arc: 1}, "<=", 0, key=("added", ())) for arc in clashing]
        return self.changed(
            instance=path,
            question=dataclasses.replace(
                question, degrees=degrees, forbidden=np.setdiff1d(forbidden, question.forced)
            ),
            families=(*self.families, Linear(rows)) if rows else self.families,
            tour_start=None,
            tour_end=instance.n,
        )

    @cached_property
    def rows(self) -> list[Row]:
        """The listed side constraints, in the order in which a certificate has them."""
        if self.tour_start is not None:
            return self.reduced.rows
        return [row for family in self.families for row in family.rows(self)]

    def value(self, point: Terms) -> Number:
        """The objective, at a point that is given by its nonzero columns."""
        weights, m = self.instance.weights, self.instance.m
        terms = (
            (weights[j] if j < m else self.variables[j - m].cost) * x for j, x in point.items()
        )
        total = self.constant + sum(terms)
        for family, (costs, constant) in zip(self.families, self._objectives, strict=True):
            whole = point | family.values(self, point)
            total += constant + sum(costs[j] * x for j, x in whole.items() if j in costs)
        return simplest(total)

    @cached_property
    def _objectives(self) -> list[tuple[Terms, Number]]:
        return [family.objective(self) for family in self.families]

    @property
    def optional(self) -> OptionalVertices | None:
        """Its roots, terminals and prizes, if vertices may be left out."""
        return next((x for x in self.families if isinstance(x, OptionalVertices)), None)

    def violated_rows(self, point: Terms) -> list[int]:
        """Their positions among ``rows``."""

        def holds(row: Row) -> bool:
            excess = sum(a * point[j] for j, a in row.terms.items() if j in point) - row.right
            return {"<=": excess <= 0, "=": excess == 0, ">=": excess >= 0}[row.relation]

        return [position for position, row in enumerate(self.rows) if not holds(row)]

    def to_json(self) -> Document:
        """The keys that state it in a certificate about ``reduced.instance``."""
        if self.tour_start is not None:
            return self.reduced.to_json()
        side: Document = {"constraints": list(map(_row_json, self.rows))}
        if self.variables:
            side["variables"] = list(map(_variable_json, self.variables))
        if self.continuous:
            side["continuous"] = list(self.continuous)
        if self.constant:
            side["constant"] = number_text(self.constant)
        if self.tour_end is not None and not self.continuous:  # Fractional points are no tours.
            side["tour"] = self.tour_end
        for family in self.families:
            side |= family.to_json(self)
        keys = constraints_json(self.question) | {"sense": self.question.sense, "side": side}
        if self.question.spanning:
            keys["spanning"] = True
        return keys

    def __repr__(self) -> str:
        given = [f"{name}={_short(x)}" for name, x in self.keywords.items() if _is_given(x)]
        if not self.is_from_keywords:
            given = [self.question.sense, counted(len(self.rows), "side constraint")]
        return f"<Problem: {'; '.join([str(self.instance), *given])}>"


def as_problem(subject: Instance | Problem, caller: str, /, **keywords: Any) -> Problem:
    """What a public call was asked. An unknown keyword is an error in the name of ``caller``."""
    _require_known(keywords, caller)
    if isinstance(subject, Problem):
        return subject.replace(**keywords) if keywords else subject
    return Problem(subject, **keywords)


def unconstrained(subject: Instance | Problem, what: str) -> Instance:
    """The instance, for a call whose theorem is about LP (1) to (3) and no narrower polytope."""
    if isinstance(subject, Problem):
        if not subject.is_plain or constraints_json(subject.question) or subject.question.spanning:
            raise InputError(
                f"{what} takes its parts from all b-branchings, since its theorem is about their "
                "polytope alone; give problem.instance"
            )
        subject = subject.instance
    refuse_matroids(subject, what)
    return subject


def _require_known(keywords: Mapping[str, Any], caller: str) -> None:
    for name in keywords:
        if name not in _DEFAULTS:
            near = difflib.get_close_matches(name, list(_DEFAULTS), 1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            if name in ("b", "weights", "groups", "matroids", "columns"):
                hint = f"; it belongs to the instance, so give instance.replace({name}=...)"
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{hint}")


def _is_given(value: object) -> bool:
    return value is not None and value is not False


def _short(value: object) -> str:
    text = " ".join(repr(value).split())
    return printable(text if len(text) <= 60 else f"{text[:57]}...")


_OF_THE_QUESTION = frozenset(
    ["minimize", "maximize", "spanning", "root", "roots", "degrees", "k", "forced", "forbidden"]
)


def _families(
    instance: Instance,
    question: Question,
    asked: dict[str, Any],
    fixed_edges: list[Row],
    optional: OptionalVertices | None,
) -> list[Family]:
    families: list[Family] = [optional] if optional else []
    sums = []
    if asked["at_most"] is not None:
        sums += budgets(instance, asked["at_most"], "<=")
    if asked["at_least"] is not None:
        sums += budgets(instance, asked["at_least"], ">=")
    if sums:
        families.append(Linear(sums))
    if asked["tour"]:
        families.append(OutDegrees(1))
    if asked["out_degree"] is not None:
        families.append(out_degrees(instance, asked["out_degree"]))
    if asked["single_child"]:
        families.append(
            SingleChild(optional.only_root() if optional else only_root(instance, question))
        )
    rows = [*fixed_edges, *added(instance, asked["add"]), *disjoint(instance, asked["disjoint"])]
    if rows:
        families.append(Linear(rows))
    return families


def _with_fixed_edges(instance: Instance, question: Question) -> tuple[Question, list[Row]]:
    """A file may fix edges. An arc is then forced, and of an undirected edge one of its two."""
    fixed = instance.metadata.fixed
    if not fixed:
        return question, []
    forbidden = set(question.forbidden.tolist())
    forced = [arcs[0] for arcs in fixed if len(arcs) == 1 and arcs[0] not in forbidden]
    rows = [
        Row("fixed edge", dict.fromkeys(map(int, arcs), 1), ">=", 1, key=("added", ()))
        for arcs in fixed
        if len(arcs) != 1 or arcs[0] in forbidden
    ]
    forced_arcs = np.union1d(question.forced, np.array(forced, dtype=np.int64))
    return dataclasses.replace(question, forced=forced_arcs), rows


def _tour_keywords(instance: Instance, keywords: dict[str, Any]) -> dict[str, Any]:
    """The start as the root, and the least weight unless another sense is given."""
    roots = keywords.get("roots")
    if keywords.get("root") is not None and roots is None:
        roots = [keywords["root"]]
    elif keywords.get("root") is not None or isinstance(roots, str):
        return {}  # The question refuses these, with the reason.
    if not instance.n:
        raise InputError("there is no vertex, and so no tour; give a digraph with some")
    roots = [instance.labels[0]] if roots is None else list(roots)
    if (instance.b != 1).any() or len(roots) != 1 or keywords.get("degrees") is not None:
        raise InputError(
            "a tour enters each vertex once and has one start, so it takes b = 1, no table of "
            "in-degrees and at most one root; leave those out"
        )
    minimize = keywords.get("minimize") or not keywords.get("maximize")
    return {"root": None, "roots": roots, "minimize": minimize}


def _require_one_tour(instance: Instance, question: Question) -> None:
    if len(question.unreached):
        names = listing([instance.vertex_name(vertex) for vertex in question.unreached])
        raise InputError(
            f"a tour visits every vertex, but reachable would leave out {names}; "
            "take those out of the digraph, or leave out reachable"
        )
    assert question.degrees is not None
    if len(question.degrees) > 1:
        raise InputError(
            "the packing theorem speaks only of the parts' union, and a union with the degrees of "
            f"{counted(len(question.degrees), 'tour')} need not split into tours; ask for one "
            "tour, or for a packing with out-degrees"
        )


def _row_json(row: Row) -> Document:
    left: Document = {"leaving": list(row.key[1])}
    if row.key[0] != "leaving":
        coefficients = list(map(number_text, row.terms.values()))
        left = {"columns": list(row.terms), "coefficients": coefficients}
    return {"name": row.name, **left, "relation": row.relation, "right": number_text(row.right)}


def _variable_json(column: Column) -> Document:
    lower, upper = (None if x is None else number_text(x) for x in (column.lower, column.upper))
    keys = {"name": column.name, "cost": number_text(column.cost), "lower": lower, "upper": upper}
    return keys | {"integer": column.is_integer}
