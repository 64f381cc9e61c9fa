"""Any small system of integer inequalities, for trying variants of the paper's.

A system stands for two sets: the polyhedron of its rows, called the relaxation, and that
polyhedron's integer points. Each question is about the first, unless its name says otherwise.
"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...instances.errors import Infeasible, InputError
from ...instances.formats.inequalities import inequalities_of, read_ine
from ...instances.formats.source import FilePath
from ...instances.formulas import RELATION
from ...instances.instance import Instance
from ...instances.notation import ArcNotation, Inequality, Notation
from ...instances.question import require_instance
from ...instances.support.exact import Number, exact, number_text, whole
from ...instances.support.files import write_whole
from ...instances.support.messages import counted, excerpt, listing, printable
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import incidence, null_space
from .. import invariants, limits
from ..caching import Questioned, question
from ..findings import Finding
from ..orbits import Orbit, Orbits, facet_orbits, vertex_orbits
from ..validity import Validity, as_inequality, on_system
from . import files, hulls
from .answers import SystemFace
from .cones import Generators, independent, lowest_terms, table
from .description import Description, best_point
from .polyhedron import Polyhedron, integer_decomposition, integrality
from .rows import Row, opposite, row_of, rows_of
from .symmetry import Group, is_wanted, symmetries_of
from .tdi import sampled_dual_integrality, total_dual_integrality
from .witnesses import by_names

KINDS = ("vertex", "set", "cut", "flat", "arc", "nonnegative")
ENDINGS = (".ine", ".ext", ".ieq", ".poi", ".lp", ".tex")
_MANY_POINTS = 200
_ARC_SETS = limits.Limit("trying every arc set", "the number of arcs", 12, 22, "take fewer arcs")


class System(Questioned):
    """The system ``matrix``·x <= ``bounds`` in integers. No row is implied: write x >= 0 too.

    It is immutable. ``Polytope.system``, ``read``, ``from_points`` and ``hull_of`` make one too.

    Args:
        matrix: The coefficients of each row.
        bounds: The right side of each row.
        names: A name for each row.
        variables: Their number, which is needed if there is no row; or their names; or the
            instance whose arcs they are.
        time_limit: In seconds, for each question by itself.
        size_limits: False attempts the questions that are refused as too large.
        symmetry: As for ``Polytope``.

    Raises:
        InputError: A number is no integer, or the lengths do not fit.

    Examples:
        >>> system = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])
        >>> system.rows
        (x0 + x1 ≤ 2, - x0 + x1 ≤ 0, - x1 ≤ 0)
        >>> system.with_row([0, 1], 1).without("- x1 ≤ 0")
        <System: 3 rows, 2 variables>
    """

    _TESTS = ("integral", "tdi", "idp")
    _SUMMARY: tuple[str, ...] = ("dimension", "equations", "count", "facets", *_TESTS)

    _degrees: Array | None = None  # The in-degrees of the polytope whose rows these once were.
    _hull: hulls.Hull | None = None  # If it was made as a hull, all about its faces is known.

    def __init__(
        self,
        matrix: Iterable[Iterable[object]],
        bounds: Iterable[object],
        names: Iterable[str | None] | None = None,
        *,
        variables: int | Iterable[object] | Instance | None = None,
        time_limit: float | None = None,
        size_limits: bool = True,
        symmetry: bool | None = None,
    ) -> None:
        super().__init__(time_limit, size_limits, symmetry)
        lines, rights = _listed(matrix, "the matrix"), _listed(bounds, "bounds")
        labels = [None] * len(lines) if names is None else _listed(names, "names")
        for given, noun in ((rights, "bound"), (labels, "name")):
            if len(given) != len(lines):
                raise InputError(
                    f"{counted(len(lines), 'row')} with {counted(len(given), noun)}; "
                    "give one for each row"
                )
        width = len(_listed(lines[0], "row 0")) if lines else 0
        self._notation = _notation_for(width if variables is None else variables)
        self.variables = self._notation.variables
        self.rows = tuple(map(self._row, range(len(lines)), lines, rights, labels))

    def _row(self, index: int, coefficients: object, bound: object, name: object) -> Row:
        entries = [_integer(x, index) for x in _listed(coefficients, f"row {index}")]
        if len(entries) != self.variables:
            raise InputError(
                f"row {index} has {counted(len(entries), 'coefficient')}; "
                f"give one for each of {counted(self.variables, 'variable')}"
            )
        limit = _integer(bound, index)
        text = self._notation.text(Inequality(dict(enumerate(entries)), "≤", limit))
        return Row(tuple(entries), limit, text if name is None else printable(name))

    @staticmethod
    def read(path: FilePath, *, encoding: str | None = None, **settings: Any) -> System:
        """The H-representation in an ``.ine`` file. Its rows have the labels ``row 1`` and on."""
        inequalities, variables = read_ine(path, encoding)
        return system_of([], Notation(variables), **settings).with_rows(inequalities)

    @staticmethod
    def from_points(
        points: Iterable[Iterable[object]],
        variables: int | Iterable[object] | Instance | None = None,
        **settings: Any,
    ) -> System:
        """The convex hull of rational points: its equations, and one row for each facet.

        Args:
            points: Their coordinates, such as ints, Fractions or ``"1/3"``.
            variables: As for ``System``. A data frame's are named by its columns.
            **settings: The limits, as for ``System``.

        Examples:
            >>> System.from_points([(0, 0), (2, 0), (0, 1), (1, 0)], variables=["s", "t"]).facets
            (s ≥ 0, t ≥ 0, s + 2 t ≤ 2)
        """
        if hasattr(points, "itertuples") and hasattr(points, "columns"):
            variables = list(points.columns) if variables is None else variables
            points = points.itertuples(index=False)
        listed = [
            _listed(point, f"point {at}")
            for at, point in enumerate(_listed(points, "points", True))
        ]
        if variables is None and not listed:
            raise InputError("there is no point; give some, or the number of variables")
        blank = System(
            [], [], variables=len(listed[0]) if variables is None else variables, **settings
        )
        rays = [hulls.ray_of(blank._point(point)) for point in listed]
        return blank._hull_of(Generators(rays, []), blank._notation)

    @staticmethod
    def hull_of(
        instance: Instance, predicate: Callable[[tuple[int, ...]], object], **settings: Any
    ) -> System:
        """The convex hull of the arc sets that a function accepts. Every arc set is tried.

        Args:
            instance: The digraph, of at most 22 arcs.
            predicate: It gets each arc set as a tuple of indices, and returns true or false.
            **settings: The limits, as for ``System``.

        Examples:
            >>> path = Instance([("a", "b"), ("b", "c")])
            >>> System.hull_of(path, lambda arcs: len(arcs) < 2).facets
            (x(a→b) ≥ 0, x(b→c) ≥ 0, x(a→b) + x(b→c) ≤ 1)
        """
        require_instance(instance)
        if not callable(predicate):
            raise InputError(f"{excerpt(predicate)} is no function; give one of a tuple of arcs")
        blank, rays = System([], [], variables=instance, **settings), []
        with blank._limits():
            _ARC_SETS.require(instance.m)
            for size in range(instance.m + 1):
                for arcs in itertools.combinations(range(instance.m), size):
                    checkpoint()
                    if (answer := predicate(arcs)) is None:
                        raise InputError(
                            f"the function returned None for {arcs}; return true or false"
                        )
                    if answer:
                        rays.append((*incidence(arcs, instance.m), 1))
            return blank._hull_of(Generators(rays, []), blank._notation)

    def _hull_of(self, given: Generators, notation: Notation, known: Sequence[Row] = ()) -> System:
        with self._limits():
            return self._described(hulls.convex_hull(given, notation, known), notation)

    def _described(self, hull: hulls.Hull, notation: Notation) -> System:
        system = system_of(hull.rows, notation, **self._settings)
        system._hull, system._degrees = hull, self._degrees if notation is self._notation else None
        return system

    @property
    def instance(self) -> Instance | None:
        """The digraph whose arcs are the variables, if they are arcs."""
        return self._notation.instance if isinstance(self._notation, ArcNotation) else None

    def with_row(
        self,
        coefficients: Iterable[object] | str | Row,
        bound: object = None,
        name: str | None = None,
    ) -> System:
        """This system and one row more, or a family of rows.

        Args:
            coefficients: A list, a mapping from variables, a ``Row``, or a text like ``"x0 >= 1"``.
            bound: The right side, for a list or a mapping.
            name: The row's name.
        """
        if isinstance(coefficients, str | Row) and bound is not None:
            raise InputError(f"{excerpt(coefficients)} has its bound already; give no other")
        if isinstance(coefficients, str):
            return self.with_rows(self._notation.parse_all(coefficients, name))
        if isinstance(coefficients, Row):
            return self.with_rows(
                replace(coefficients, label=printable(name)) if name else coefficients
            )
        if hasattr(coefficients, "items"):
            return self.with_rows(
                replace(as_inequality(self._notation, coefficients, bound), name=name)
            )
        return self._with([*self.rows, self._row(len(self.rows), coefficients, bound, name)])

    def with_rows(self, *given: object, encoding: str | None = None) -> System:
        """This system and more rows, as for ``--add``: texts, files, rows, or lists of them.

        Examples:
            >>> blank = System([], [], variables=Instance([("a", "b"), ("a", "c")]))
            >>> blank.with_rows("x(out(v)) <= 1 for v", "x(u->v) >= 0 for u, v").rows
            (x(a→b) + x(a→c) ≤ 1, x(a→b) ≥ 0, x(a→c) ≥ 0)
        """
        rows = list(self.rows)
        for each in given:
            for one in each if isinstance(each, list | tuple) else [each]:
                for inequality in inequalities_of(one, self._notation, encoding):
                    rows += (
                        self._own(one)
                        if isinstance(one, Row)
                        else rows_of(self._notation, inequality)
                    )
        return self._with(rows)

    def _own(self, row: Row) -> list[Row]:
        """Any system's row as rows of this one, written anew if it names other variables."""
        renamed = replace(row_of(self._notation, row.vector), label=row.label)
        if row.is_equation:
            return [renamed, opposite(self._notation, row)]
        if not RELATION.search(str(row)):
            return [row]
        with suppress(InputError):
            if (
                row.kind
                and rows_of(self._notation, self._notation.parse(str(row)))[0].vector == row.vector
            ):
                return [row]
        return [renamed]

    def without(self, *rows: Row | str | Callable[[Row], bool]) -> System:
        """This system less some rows.

        Args:
            *rows: Each is a row, a function that picks rows, or a text: a label such as
                ``"set {a, b}"``, a name, an inequality or a family written out, or a whole kind,
                which is ``vertex``, ``set``, ``cut``, ``flat``, ``arc`` or ``nonnegative``.

        Raises:
            InputError: A row or a text matches nothing.
        """
        dropped: set[Row] = set()
        for wanted in rows:
            found = self._matching(wanted)
            if found is None:
                names = dict.fromkeys(f'"{row.label or row.name}"' for row in reversed(self.rows))
                known = listing(list(names), 4) or "(there are none)"
                raise InputError(f"there is no row {excerpt(wanted)}; name one of {known}")
            dropped.update(found)
        return self._with([row for row in self.rows if row not in dropped])

    def _matching(self, wanted: Row | str | Callable[[Row], bool]) -> list[Row] | None:
        """None if it matches no row, which only a function, a kind or a family may do."""
        if callable(wanted):
            return [row for row in self.rows if wanted(row)]
        if isinstance(wanted, Row):
            if wanted in self.rows:
                return [wanted]
            halves = self._own(wanted) if len(wanted.coefficients) == self.variables else []
            return [row for row in self.rows if row.vector in {h.vector for h in halves}] or None
        text = str(wanted)
        for key in (str, _loosely):
            if found := [row for row in self.rows if key(text) in map(key, _names(row))]:
                return found
        if text in KINDS and self.instance is not None:
            found = [row for row in self.rows if row.kind == text]
            is_other_form = text in ("set", "cut") and (text == "set") != (self._degrees is None)
            return found or (None if is_other_form else [])
        if not RELATION.search(text):
            return None
        written = self._notation.parse_all(text)
        vectors = {row.vector for each in written for row in rows_of(self._notation, each)}
        return [row for row in self.rows if row.vector in vectors] or (None if written else [])

    def _with(self, rows: list[Row]) -> System:
        return system_of(rows, self._notation, self._degrees, **self._settings)

    def __and__(self, other: System) -> System:
        """The intersection: the rows of both."""
        if not isinstance(other, System):
            return NotImplemented
        self._require_alike(other)
        first, second = (self, other) if self._is_named or not other._is_named else (other, self)
        own = {row.vector for row in first.rows}
        return first.with_rows([row for row in second.rows if row.vector not in own])

    @property
    def _is_named(self) -> bool:
        return self.instance is not None or bool(self._notation.names)

    def _require_alike(self, other: System) -> None:
        if not isinstance(other, System):
            raise InputError(f"{excerpt(other)} is no System; for a Polytope, give its system()")
        if other.variables != self.variables:
            raise InputError(
                f"one system has {counted(self.variables, 'variable')} and the other "
                f"{other.variables}; project the larger onto the variables of the smaller"
            )
        if type(self._notation) is type(other._notation) and self._is_named and other._is_named:
            for at in range(self.variables):
                own, others = self._notation.variable(at), other._notation.variable(at)
                if own != others:
                    raise InputError(
                        f"variable {at} is {own} in one system and {others} in the other; put them "
                        "in one order, as project does"
                    )

    @cached_property
    def _group(self) -> Group:
        return symmetries_of(self.rows, self.variables)

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        if self._hull is not None:
            return Polyhedron(self.rows, self.variables, known=self._hull.generators)
        return Polyhedron(self.rows, self.variables, self._useful_group)

    @cached_property
    def _useful_group(self) -> Group | None:
        # Nothing tells in advance how many vertices there are, so only the dimension is limited.
        size = self.variables if self.variables <= limits.VARIABLES.cheap else self.dimension
        limits.VARIABLES.require(size)
        return self._group if is_wanted(self._symmetry, size > limits.VARIABLES.cheap) else None

    @cached_property
    def _description(self) -> Description:
        return Description(self.rows, self.variables, self._hull)

    @question
    def dimension(self) -> int:
        """That of the polyhedron; -1 if it is empty."""
        return self._description.dimension

    @question
    def equations(self) -> tuple[Row, ...]:
        """Independent equations for the affine hull, from the rows that are tight everywhere."""
        return self._description.equations

    @question
    def facets(self) -> tuple[Row, ...]:
        """One row for each facet. Of rows that give the same facet, the first is taken."""
        return self._description.facets

    @question
    def redundant(self) -> tuple[Row, ...]:
        """Rows that can all go at once, after which no other can."""
        return self._description.redundant

    @question
    def vertices(self) -> tuple[tuple[Number, ...], ...]:
        """The vertices; there are none if the polyhedron is empty or holds a line."""
        return () if self._polyhedron.has_lines else tuple(self._polyhedron.points)

    @question
    def count(self) -> int:
        """The number of vertices."""
        return len(self.vertices)

    @question
    def orbits(self) -> Orbits:
        """The kinds of vertices and facets, under the permutations that keep the rows."""
        group = self._group
        facets = facet_orbits(group, self.facets, self._span)
        return Orbits(group.order, group.generators, vertex_orbits(group, self.vertices), facets)

    @cached_property
    def _span(self) -> list[list[int]]:
        """Vectors (x, k) that span the solutions x / k of the equations."""
        equations = [(*row.coefficients, -row.bound) for row in self.equations]
        return null_space(equations, self.variables + 1)

    @question
    def rays(self) -> tuple[tuple[int, ...], ...]:
        """The extreme directions in which the polyhedron never ends. A line gives two."""
        return tuple(files.directions(self._polyhedron.generators))

    def _point(self, point: Iterable[object]) -> list[Number]:
        if self.instance is not None:
            return list(self.instance.by_arc(point, "coordinate"))
        values = list(map(exact, _listed(point, "the point")))
        if len(values) != self.variables:
            given = counted(len(values), "coordinate")
            raise InputError(f"a point has {given}; give {self.variables}, one for each variable")
        return values

    def contains(self, point: Iterable[object], k: int = 1) -> Finding:
        """Whether the point lies in k times the polyhedron; if not, the reason names a row."""
        values, k = self._point(point), whole(k, "k", 1)
        for row in self.rows:
            if (slack := row.slack(values, k)) < 0:
                reason = (
                    f"it violates {row}{f', times {k},' if k > 1 else ''} by {number_text(-slack)}"
                )
                return Finding(False, reason, rests_on=("exact",))
        return Finding(True, "it meets every row", rests_on=("exact",))

    def face(self, point: Iterable[object]) -> SystemFace:
        """The smallest face that holds the point, with ``dimension``, ``tight`` and ``vertices``.

        Raises:
            Infeasible: The point lies outside.
        """
        values = self._point(point)
        if not (inside := self.contains(values)):
            raise Infeasible(inside.reason, {})
        tight = tuple(row for row in self.facets if not row.slack(values))
        normals = [row.coefficients for row in tight + self.equations]
        return SystemFace(tight, self.variables - len(independent(normals, self.variables)), self)

    def adjacent(self, first: Iterable[object], second: Iterable[object]) -> bool:
        """Whether an edge joins these two vertices."""
        ends = self._point(first), self._point(second)
        if not all(self.contains(end) and self.face(end).dimension == 0 for end in ends):
            raise InputError("adjacency is for vertices of the polyhedron; give two of those")
        return self.face([Fraction(x + y, 2) for x, y in zip(*ends, strict=True)]).dimension == 1

    @question
    def diameter(self) -> int:
        """The most edges that are needed to walk from one vertex to another."""
        limits.DIAMETER.require(self.count)
        rays = list(map(hulls.ray_of, self.vertices))
        tight = (hulls.slacks(self.facets, rays, self.variables + 1) == 0).T
        neighbours = [invariants._neighbours(tight, at, self.dimension) for at in range(len(rays))]
        return invariants._longest_distance(neighbours)

    def project(self, variables: Iterable[object]) -> System:
        """The polyhedron's shadow on some of the variables.

        Args:
            variables: Those to keep, in their new order: indices, names, ``"a->b"`` or pairs.

        Examples:
            >>> System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0]).project([1]).rows
            (x0 ≥ 0, x0 ≤ 1)
        """
        kept = [at for name in _listed(variables, "variables") for at in self._indices(name)]
        if len(set(kept)) < len(kept):
            raise InputError("a variable is named twice; name each once")
        with self._limits():
            cone = self._polyhedron.generators
            rays, lines = (
                list(
                    map(tuple, lowest_terms(table(x, self.variables + 1)[:, [*kept, -1]]).tolist())
                )
                for x in (cone.rays, cone.lines)
            )
            return self._hull_of(Generators(rays, lines, cone.rests_on), self._notation.only(kept))

    def _indices(self, name: object) -> list[int]:
        if not isinstance(name, str | tuple):
            return Notation(self.variables).members(str(name))
        if isinstance(name, tuple):
            return self._notation.members(("->" if self.instance else ", ").join(map(str, name)))
        with suppress(InputError):
            return list(self._notation.parse(f"{name} <= 0").terms)
        return self._notation.members(name)

    @cached_property
    def _integer_points(self) -> Generators:
        """Integer points and directions that generate the integer hull."""
        if (box := hulls.box_of_bounds(self.rows, self.variables)) is not None:
            return Generators([(*x, 1) for x in hulls.integer_points(self.rows, box)], [])
        cone = self._polyhedron.generators
        if all(ray[-1] <= 1 for ray in cone.rays):
            return cone
        points = hulls.integer_points(self.rows, hulls.box_around(cone, self.variables))
        rays = [*((*x, 1) for x in points), *(ray for ray in cone.rays if not ray[-1])]
        return cone._replace(rays=rays) if points else Generators([], [], cone.rests_on)

    def integer_hull(self) -> System:
        """The convex hull of the integer points. A row of this system keeps its name there.

        Examples:
            >>> System([[2, 2], [-1, 0], [0, -1]], [3, 0, 0]).integer_hull().facets
            (- x0 ≤ 0, - x1 ≤ 0, x0 + x1 ≤ 1)
        """
        return self._integer_hull

    @question
    def _integer_hull(self) -> System:
        # From many points the way to the facets is long, and an integral system has them already.
        with suppress(limits.TooLarge):
            if self._hull is not None or len(self._integer_points.rays) > _MANY_POINTS:
                cone = self._polyhedron.generators
                if cone.rays and all(ray[-1] <= 1 for ray in cone.rays):
                    rows = map(self._own, self.equations)
                    hull = hulls.Hull(list(self.facets), [(a, b) for a, b in rows], cone)
                    return self._described(hull, self._notation)
        return self._hull_of(self._integer_points, self._notation, self.rows)

    @question
    def missing_facets(self) -> list[Row]:
        """The facets of the integer hull that no row gives, after any equations that are missing.

        ``with_rows(system.missing_facets)`` describes the integer hull.
        """
        hull, own = self._integer_hull, set(self.rows)
        if hull.dimension < 0:
            return [] if self.dimension < 0 else list(hull.rows)
        equations: list[Row] = []
        if hull.equations:
            both = [*self.equations, *hull.equations]
            chosen = independent([row.vector for row in both], self.variables + 1)
            equations = [both[at] for at in chosen if at >= len(self.equations)]
        return [*equations, *(row for row in hull.facets if row not in own)]

    @question
    def missing_orbits(self) -> tuple[Orbit[Row], ...]:
        """The ``missing_facets`` by kind: a ``representative`` and the ``size`` of each orbit."""
        hull, missing = self._integer_hull, self.missing_facets
        single = [Orbit(row, 1) for row in missing if row.is_equation or hull.dimension < 0]
        return (*single, *facet_orbits(self._group, missing[len(single) :], hull._span))

    def save(self, path: FilePath, tables: Iterable[str] = ()) -> None:
        """Write the system for another program, which the file's ending chooses.

        Args:
            path: ``.ine`` or ``.ext`` for the rows or the vertices in lrs and cdd, ``.ieq`` or
                ``.poi`` for the same in PORTA, ``.lp`` for an LP solver, or ``.tex``.
            tables: For ``.tex``, any of ``orbits`` and ``missing_facets``, whose orbits are then
                tabulated in place of the rows.

        Raises:
            InputError: The ending is unknown, or the file cannot be written.
        """
        ending, size = require_ending(path), self.variables
        lines: Iterable[str]
        with self._limits():
            if ending == ".ine":
                lines = files.ine_lines(self.rows, size)
            elif ending == ".ext":
                lines = files.ext_lines(self._polyhedron.generators, size)
            elif ending == ".ieq":
                lines = files.ieq_lines(self.rows, size, self._some_point())
            elif ending == ".poi":
                lines = files.poi_lines(self._polyhedron.generators, size)
            elif ending == ".lp":
                lines = files.lp_lines(self.rows, self._notation)
            else:
                names = [tables] if isinstance(tables, str) else tables
                lines = files.tex_lines(self.rows, self._notation, dict(map(self._table, names)))
            write_whole(path, "".join(f"{line}\n" for line in lines))

    def _some_point(self) -> Sequence[Number] | None:
        if self._hull is not None:
            return next(iter(self._polyhedron.points), None)
        return best_point(self.rows, (0,) * self.variables)

    def _table(self, name: str) -> tuple[str, Sequence[Orbit[Row]]]:
        if name == "orbits":
            return "facet", facet_orbits(self._group, self.facets, self._span)
        if name in ("missing_facets", "missing_orbits"):
            return "missing facet", self.missing_orbits
        raise InputError(f"there is no table {excerpt(name)}; name orbits or missing_facets")

    def valid(self, coefficients: object, bound: object = None) -> Validity:
        """Whether the rows imply an inequality, and the dimension of its face."""
        with self._limits():
            inequality = as_inequality(self._notation, coefficients, bound)
            return on_system(self._description, self._notation, inequality)

    @question
    def integral(self) -> Finding:
        """Whether the polyhedron is the convex hull of its integer points."""
        return by_names(integrality(self._polyhedron), self.rows, self._notation)

    @question
    def tdi(self) -> Finding:
        """Whether each integer weight vector with an optimum has an integral optimal dual."""
        return total_dual_integrality(self._polyhedron)

    @question
    def idp(self) -> Finding:
        """Whether each integer point of each kP is a sum of k integer points of P."""
        limits.IDP.require(self.variables)
        return integer_decomposition(self._polyhedron)

    def _bases(self) -> dict[str, tuple[str, ...]]:
        return {
            **dict.fromkeys(("dimension", "equations", "facets", "redundant"), ("exact",)),
            **dict.fromkeys(("vertices", "count"), ("normaliz",)),
            "orbits": ("normaliz", "exact", "igraph"),
        }

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        """Try TDI on seeded weights, without Normaliz. A no is proved; a yes is only a sample."""
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        with self._limits():
            return sampled_dual_integrality(Polyhedron(self.rows, self.variables), trials, seed)

    def __repr__(self) -> str:
        return f"<System: {counted(len(self.rows), 'row')}, {counted(self.variables, 'variable')}>"


def system_of(
    rows: Iterable[Row], notation: Notation, degrees: Array | None = None, **settings: Any
) -> System:
    """The system of rows that are already made, for a polytope with these exact in-degrees."""
    system = System([], [], variables=notation.variables, **settings)
    system.rows, system._notation, system._degrees = tuple(rows), notation, degrees
    return system


def require_ending(path: FilePath) -> str:
    """The ending of a file that a system can be saved as."""
    if (ending := os.path.splitext(path)[1].lower()) not in ENDINGS:
        known = ", ".join(ENDINGS)
        raise InputError(
            f"cannot save a system as {excerpt(os.fspath(path))}; end it in one of {known}"
        )
    return ending


def _notation_for(variables: object) -> Notation:
    if isinstance(variables, Instance):
        return ArcNotation(variables)
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        return Notation(whole(variables, "variables", 0))
    names = []
    for given in _listed(variables, "variables"):
        name = printable(", ".join(map(str, given)) if isinstance(given, tuple) else given)
        names.append(name if re.fullmatch(r"[^\W\d]\w*(\(.*\)|\[.*\])?", name) else f"x({name})")
    if len(set(names)) < len(names):
        raise InputError("two variables have one name; give each its own")
    return Notation(len(names), names)


def _names(row: Row) -> list[str]:
    """All that a row answers to."""
    names = [row.name, str(row), row.label, f"{row.label}: {row}"]
    if row.kind in ("arc", "nonnegative"):
        names.append(f"arc {row.members[0]}")
    return list(filter(None, names if row.kind else [*names, row.name.rpartition(":")[0]]))


def _loosely(name: str) -> tuple[str, ...]:
    """A name without regard to spaces, or to the order within braces."""
    parts = re.fullmatch(r"(.*?)\{(.*)\}(.*)", name)
    before, inside, after = parts.groups() if parts else (name, "", "")
    return "".join(before.split()), *sorted(map(str.strip, inside.split(","))), after


def _listed(values: object, what: str, is_unordered: bool = False) -> list[object]:
    is_set = isinstance(values, set | frozenset)
    if (
        not isinstance(values, Iterable)
        or isinstance(values, str | dict)
        or (is_set and not is_unordered)
    ):
        raise InputError(f"{what} is {excerpt(values)}; give a list")
    return list(values)


def _integer(value: object, index: int) -> int:
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"row {index}: {error}") from None
    if not isinstance(number, int):
        raise InputError(
            f"row {index} holds {number_text(number)}; scale it to integers, "
            "and mind that TDI depends on the scale"
        )
    return number
