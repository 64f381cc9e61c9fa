"""Any small system of integer inequalities, for trying variants of the paper's.

A system stands for two sets: the polyhedron of its rows, called the relaxation, and that
polyhedron's integer points. Each question is about the first, unless its name says otherwise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from ...certificates.writer import Document
from ...instances.errors import Infeasible, InputError
from ...instances.formats.inequalities import read_ine
from ...instances.formats.source import FilePath
from ...instances.instance import Instance
from ...instances.notation import ArcNotation, Notation
from ...instances.question import require_instance
from ...instances.support.exact import Number, readable, whole
from ...instances.support.files import write_whole
from ...instances.support.messages import counted, excerpt, printable
from ...instances.support.rationals import Array
from ...lp_models.exact.integer_matrices import Vector, null_space, point_of, ray_of
from .. import invariants, limits
from ..caching import Questioned, question
from ..findings import Finding
from ..inequalities import all_sets, rows_for
from ..orbits import Orbit, Orbits, facet_orbits, vertex_orbits
from ..packings import family_of
from ..proofs.documents import joined
from ..proofs.prover import Optimum, Prover, proving
from ..validity import Validity, as_inequality, members, of_family
from . import editing, files, hulls
from .answers import Gap, SystemFace, on_both, on_integer_points
from .cones import Generators, independent
from .description import Description, others
from .editing import listed
from .polyhedron import Polyhedron
from .rows import Row
from .symmetry import Group, is_wanted, symmetries_of
from .witnesses import by_names, compared

_OF_THE_VERTICES = ("vertices", "count", "rays", "diameter", "orbits", "worst_weights")
_OF_THE_INTEGER_HULL = ("integer_hull", "missing_facets", "missing_orbits")
_MANY_POINTS, _MANY_ROWS = 200, 50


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
        progress: Whether long work shows a line of progress.

    Raises:
        InputError: A number is no integer, or the lengths do not fit.

    Examples:
        >>> system = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])
        >>> system.rows
        (x0 + x1 ≤ 2, - x0 + x1 ≤ 0, - x1 ≤ 0)
        >>> system.with_row([0, 1], 1).without("- x1 ≤ 0")
        <System: 3 rows, 2 variables>
    """

    _TESTS = ("integral", "tdi", "idp", "hull", "same_polytope")
    _SUMMARY: tuple[str, ...] = ("dimension", "equations", "count", "facets", *_TESTS[:3])

    _degrees: Array | None = None  # The in-degrees of the polytope whose rows these once were.
    _hull: hulls.Hull | None = None  # If it was made as a hull, all about its faces is known.
    _origin: Callable[[Document | None], Document] | None = None  # Adds the proof of that.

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
        progress: bool = True,
    ) -> None:
        super().__init__(time_limit, size_limits, symmetry, progress)
        lines, rights = listed(matrix, "the matrix"), listed(bounds, "bounds")
        labels = [None] * len(lines) if names is None else listed(names, "names")
        for given, noun in ((rights, "bound"), (labels, "name")):
            if len(given) != len(lines):
                raise InputError(
                    f"{counted(len(lines), 'row')} with {counted(len(given), noun)}; "
                    "give one for each row"
                )
        width = len(listed(lines[0], "row 0")) if lines else 0
        self._notation = editing.notation_for(width if variables is None else variables)
        self.variables = self._notation.variables
        self.rows = tuple(
            map(
                partial(editing.dense_row, self._notation), range(len(lines)), lines, rights, labels
            )
        )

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
        given, names = editing.point_lists(points)
        variables = names if variables is None else variables
        if variables is None and not given:
            raise InputError("there is no point; give some, or the number of variables")
        blank = System(
            [], [], variables=len(given[0]) if variables is None else variables, **settings
        )
        return blank._of_points(ray_of(blank._point(point)) for point in given)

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
        blank = System([], [], variables=instance, **settings)
        return blank._of_points(hulls.accepted_sets(instance.m, predicate))

    def _of_points(self, points: Iterable[Vector]) -> System:
        with self._limits():
            rays = list(points)
            hull = self._described(hulls.convex_hull(Generators(rays, []), self._notation))
        hull._origin = partial(hull._prove_hull_of, rays)
        return hull

    def _prove_hull_of(self, rays: list[Vector], about: Document | None) -> Document:
        proof = self._prover.hull_of(map(point_of, rays))
        return proof if about is None else joined([proof, about])

    def _described(self, hull: hulls.Hull, notation: Notation | None = None) -> System:
        notation = notation or self._notation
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
        if isinstance(coefficients, str) and bound is None:
            return self.with_rows(self._notation.parse_all(coefficients, name))
        if isinstance(coefficients, Row) and bound is None:
            label = coefficients.label if name is None else printable(name)
            return self.with_rows(replace(coefficients, label=label))
        if isinstance(coefficients, str | Row | Mapping):
            inequality = as_inequality(self._notation, coefficients, bound)
            return self.with_rows(replace(inequality, name=name))
        row = editing.dense_row(self._notation, len(self.rows), coefficients, bound, name)
        return self._with([*self.rows, row])

    def with_rows(self, *given: object, encoding: str | None = None) -> System:
        """This system and more rows, as for ``--add``: texts, files, rows, or lists of them.

        Examples:
            >>> blank = System([], [], variables=Instance([("a", "b"), ("a", "c")]))
            >>> blank.with_rows("x(out(v)) <= 1 for v", "x(u->v) >= 0 for u, v").rows
            (x(a→b) + x(a→c) ≤ 1, x(a→b) ≥ 0, x(a→c) ≥ 0)
        """
        return self._with([*self.rows, *editing.added_rows(self._notation, given, encoding)])

    def without(self, *rows: Row | str | Callable[[Row], bool]) -> System:
        """This system less some rows.

        Args:
            *rows: Each is a row, a function that picks rows, or a text: a label such as
                ``"set {a, b}"``, a name, an inequality or a family written out, or a whole kind,
                which is ``vertex``, ``set``, ``cut``, ``flat``, ``arc`` or ``nonnegative``.

        Raises:
            InputError: A row or a text matches nothing.
        """
        dropped = {
            row for each in rows for row in editing.matching(self.rows, self._notation, each)
        }
        return self._with([row for row in self.rows if row not in dropped])

    def _with(self, rows: list[Row]) -> System:
        return system_of(rows, self._notation, self._degrees, **self._settings)

    def __and__(self, other: System) -> System:
        """The intersection: the rows of both."""
        if not isinstance(other, System):
            return NotImplemented
        notation = editing.common_notation(self._notation, other._notation)
        first, second = (self, other) if notation is self._notation else (other, self)
        own = {row.vector for row in first.rows}
        return first.with_rows([row for row in second.rows if row.vector not in own])

    @cached_property
    def _group(self) -> Group:
        return symmetries_of(self.rows, self.variables)

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        if self._hull is not None:
            return Polyhedron(self.rows, self.variables, known=self._hull.generators)
        return self._walker.polyhedron

    def _generators(self) -> Generators:
        return self._polyhedron.generators

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.rows, self.variables)

    @cached_property
    def _walker(self) -> Prover:
        """The prover for questions about all vertices, which the dimension limits."""
        limits.VARIABLES.require(self._size)
        is_symmetric = is_wanted(self._symmetry, self._size > limits.VARIABLES.cheap)
        return Prover(self.rows, self.variables, self._group) if is_symmetric else self._prover

    @property
    def _size(self) -> int:
        """The dimension, unless the variables are so few that it need not be found."""
        return self.variables if self.variables <= limits.VARIABLES.cheap else self.dimension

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
        return tuple(files.directions(self._generators()))

    def _point(self, point: object) -> list[Number]:
        return editing.vector(self._notation, point, "coordinate")

    def contains(self, point: Iterable[object], k: int = 1) -> Finding:
        """Whether the point lies in k times the polyhedron; if not, the reason names a row."""
        return self._prover.contains(self._point(point), whole(k, "k", 1))

    def face(self, point: Iterable[object]) -> SystemFace:
        """The smallest face that holds the point, with ``dimension``, ``tight`` and ``vertices``.

        Raises:
            Infeasible: The point lies outside.
        """
        values = self._point(point)
        if not (inside := self.contains(values)):
            raise Infeasible(inside.reason, inside.certificate or {})
        tight = tuple(row for row in self.facets if not row.slack(values))
        normals = [row.coefficients for row in tight + self.equations]
        return SystemFace(tight, self.variables - len(independent(normals, self.variables)), self)

    @question
    def diameter(self) -> int:
        """The most edges that are needed to walk from one vertex to another."""
        limits.DIAMETER.require(self.count)
        rays = list(map(ray_of, self.vertices))
        tight = (hulls.slacks(self.facets, rays, self.variables + 1) == 0).T
        return invariants.graph_diameter(tight, self.dimension)

    def project(self, variables: Iterable[object]) -> System:
        """The polyhedron's shadow on some of the variables.

        Args:
            variables: Those to keep, in their new order: indices, names, ``"a->b"`` or pairs.

        Examples:
            >>> System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0]).project([1]).rows
            (x0 ≥ 0, x0 ≤ 1)
        """
        kept = [
            at
            for name in listed(variables, "variables")
            for at in editing.variable_indices(self._notation, name)
        ]
        if len(set(kept)) < len(kept):
            raise InputError("a variable is named twice; name each once")
        with self._limits():
            notation = self._notation.only(kept)
            return self._described(hulls.projection(self._generators(), kept, notation), notation)

    @cached_property
    def _integer_points(self) -> Generators:
        return hulls.integer_generators(self.rows, self.variables, self._generators)

    def integer_hull(self) -> System:
        """The convex hull of the integer points. A row of this system keeps its name there.

        Examples:
            >>> System([[2, 2], [-1, 0], [0, -1]], [3, 0, 0]).integer_hull().facets
            (- x0 ≤ 0, - x1 ≤ 0, x0 + x1 ≤ 1)
        """
        return self._integer_hull

    @question
    def _integer_hull(self) -> System:
        hull = self._find_integer_hull()
        hull._origin = partial(self._prove_integer_hull, hull)
        return hull

    def _prove_integer_hull(self, hull: System, about: Document | None) -> Document:
        group = self._group if is_wanted(self._symmetry, len(hull.rows) > _MANY_ROWS) else None
        prover = Prover(self.rows, self.variables, group)
        return prover.integer_hull(hull.rows, hull._polyhedron.points, hull.rays, about)

    def _find_integer_hull(self) -> System:
        if self._hull is None:
            hulls.DIMENSION.require(self._size)
        # From many points the way to the facets is long, and an integral system has them already.
        with suppress(limits.TooLarge):
            if self._hull is not None or len(self._integer_points.rays) > _MANY_POINTS:
                cone = self._generators()
                if cone.rays and all(ray[-1] <= 1 for ray in cone.rays):
                    rows = (editing.added_rows(self._notation, row) for row in self.equations)
                    hull = hulls.Hull(list(self.facets), [(a, b) for a, b in rows], cone)
                    return self._described(hull)
        return self._described(hulls.convex_hull(self._integer_points, self._notation, self.rows))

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
        asked = map(self._table, [tables] if isinstance(tables, str) else tables)
        with self._limits():
            lines = files.lines_for(path, self.rows, self._notation, self._generators, asked)
            write_whole(path, "".join(f"{line}\n" for line in lines))

    def _table(self, name: str) -> tuple[str, Sequence[Orbit[Row]]]:
        if name == "orbits":
            return "facet", facet_orbits(self._group, self.facets, self._span)
        if name in ("missing_facets", "missing_orbits"):
            return "missing facet", self.missing_orbits
        raise InputError(f"there is no table {excerpt(name)}; name orbits or missing_facets")

    def valid(
        self, coefficients: object, bound: object = None, *, integer: bool = False
    ) -> Validity:
        """Whether the rows imply an inequality, or a whole family, and the dimension of its face.

        Where the integer points would give another answer and that is quick to see, it says so,
        and holds that answer as ``integer``.

        Args:
            coefficients: A text, a ``Row``, a list, or a mapping from variables.
            bound: The right side, for a list or a mapping.
            integer: Ask about the hull of the integer points, in place of the relaxation.

        Examples:
            >>> System([[2, 2], [-1, 0], [0, -1]], [3, 0, 0]).valid("x0 + x1 <= 1", integer=True)
            yes: it is valid, and its face has dimension 1, so it is a facet
        """
        judge = partial(on_integer_points if integer else on_both, self._prover)
        with self._limits():
            rows, text = members(self._notation, coefficients, bound), self._notation.text
            return of_family([judge(lambda: self._integer_points, row, text(row)) for row in rows])

    def _weights(self, weights: object) -> list[Number]:
        if weights is not None:
            return editing.vector(self._notation, weights, "weight")
        if self.instance is None:
            raise InputError("these variables are no arcs, and have no weights; give some")
        return list(self.instance.weights)

    def maximize(self, weights: object = None, integer: bool = False) -> Optimum:
        """The greatest weight of a point, with a certificate.

        Args:
            weights: A list, a mapping from variables, or a sum as text; by default the arcs' own.
            integer: Keep to the integer points.

        Returns:
            Its ``value``, ``point`` and ``certificate``. If there is no bound, the value is None
            and ``ray`` is a direction that gains.

        Raises:
            Infeasible: There is no such point.
        """
        with self._limits():
            best = self._prover.maximize(self._weights(weights), bool(integer))
        if best.point is None:
            raise Infeasible(
                f"no {'integer point' if integer else 'point'} meets the rows", best.certificate
            )
        return best

    def gap(self, weights: object = None, minimize: bool = False) -> Gap:
        """Both optima, as ``relaxation`` and ``integer``, with a ``certificate`` of the two.

        Args:
            weights: As for ``maximize``.
            minimize: Take the least weights.

        Examples:
            >>> System([[2, 2], [-1, 0], [0, -1]], [3, 0, 0]).gap([1, 1])
            the relaxation reaches 1.5, and its integer points 1
        """
        sign = -1 if minimize else 1
        signed = [sign * weight for weight in self._weights(weights)]
        relaxed, integer = (self.maximize(signed, flag) for flag in (False, True))
        if relaxed.value is None or integer.value is None:
            raise InputError("these weights are unbounded, so there is no gap; give others")
        gap = Gap(readable(sign * relaxed.value), readable(sign * integer.value))
        gap.certificate = joined([relaxed.certificate, integer.certificate])
        return gap

    @question
    def worst_weights(self) -> tuple[int, ...]:
        """Weights >= 0 at which the ``gap`` has its greatest ratio, for a system within x >= 0."""
        if self.rays or any(min(ray) < 0 for ray in self._generators().rays):
            raise InputError("the largest gap needs a bounded system within x >= 0; add bounds")
        return hulls.worst_weights(self._generators(), self._integer_points.rays, self._notation)

    def equals(self, other: System) -> Finding:
        """Whether the two have the same points. The witness of a no is a ``point`` of only one."""
        if not isinstance(other, System):
            raise InputError(f"{excerpt(other)} is no System; for a Polytope, give its system()")
        editing.common_notation(self._notation, other._notation)
        with self._limits():
            return self._compared(other, ("this system", "the other"))

    def _compared(self, other: System, names: tuple[str, str]) -> Finding:
        points = (system._integer_points for system in (self, other))
        return compared(self._prover, other.rows, points, self._notation, names)

    @question
    def same_polytope(self) -> Finding:
        """Whether the changed rows still describe the b-branching polytope, or the rooted one."""
        if (instance := self.instance) is None:
            raise InputError("these variables are no arcs; compare two systems with equals")
        paper = self._with(rows_for(family_of(instance, self._degrees), all_sets(instance)))
        finding = self._compared(paper, ("these rows", "the b-branching polytope"))
        return (
            replace(finding, reason="the rows still describe the b-branching polytope")
            if finding
            else finding
        )

    def _tested(self, test: Callable[[Prover], Finding]) -> Finding:
        return by_names(test(self._walker), self.rows, self._notation)

    @question
    def integral(self) -> Finding:
        """Whether the polyhedron is the convex hull of its integer points."""
        if (
            self._hull is None
            or not self.vertices
            or any(r[-1] > 1 for r in self._hull.generators.rays)
        ):
            return self._tested(Prover.integral)
        reason = f"{counted(self.count, 'vertex', 'vertices')}, all integral"
        return Finding(True, reason, rests_on=self.rests_on("count"), prove=self._prove_integral)

    def _prove_integral(self) -> Document:
        with proving():
            return self._walker.integral().certificate or {}

    @question
    def hull(self) -> Finding:
        """As ``integral``; but a yes also says whether the integer points are the b-branchings."""
        if not (finding := self.integral):
            return finding
        reason = f"it is the hull of its own integer points: {finding.reason}"
        if self.instance is not None:
            reason += "; same_polytope asks whether they are the b-branchings"
            with suppress(limits.TooLarge):
                same = self.same_polytope
                ending = (
                    "they are the b-branchings"
                    if same
                    else f"but they are not the b-branchings: {same.reason}"
                )
                reason = f"{reason.rpartition('; ')[0]}; {ending}"
        return replace(finding, reason=reason)

    @question
    def tdi(self) -> Finding:
        """Whether each integer weight vector with an optimum has an integral optimal dual."""
        return self._tested(Prover.tdi)

    @question
    def idp(self) -> Finding:
        """Whether each integer point of each kP is a sum of k integer points of P."""
        limits.IDP.require(self._size)
        return self._tested(Prover.idp)

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        """Try TDI on seeded weights, at any dimension. A no is proved; a yes is only a sample."""
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        with self._limits():
            return by_names(self._prover.sample_tdi(trials, seed), self.rows, self._notation)

    def certificate(self, *names: str) -> Document:
        """One certificate for these properties, such as ``"tdi"`` or ``"missing_facets"``.

        That of a hull also proves that it is the hull of what it was made from, and needs no name.
        """
        if self._origin is None:
            return super().certificate(*names)
        own = super().certificate(*names) if names else None
        with self._limits():
            return self._origin(own)

    def _certificate(self, name: str) -> Document | None:
        if name in ("count", "vertices"):
            return self._walker.vertices(self.vertices)
        if name == "dimension":
            return self._prover.dimension(self.dimension)
        if name == "facets":
            return self._prover.facets(self.facets)
        if name == "redundant" and self.dimension >= 0:
            return self._prover.described_by(
                row.vector for row in others(self.rows, self.redundant)
            )
        if name in _OF_THE_INTEGER_HULL:
            return self._integer_hull.certificate()
        return None

    def rests_on(self, name: str) -> tuple[str, ...]:
        """What must be trusted for the property of this name; see ``Finding`` for the words."""
        if name in self._TESTS or name in self._certificates:
            return super().rests_on(name)
        if name in _OF_THE_INTEGER_HULL:
            return self._integer_hull.rests_on("facets")
        bases = super().rests_on(name)
        if self._hull is not None or name in _OF_THE_VERTICES:
            return tuple(dict.fromkeys((self._generators().rests_on, *bases)))
        return bases

    def _bases(self) -> dict[str, tuple[str, ...]]:
        names = ("dimension", "equations", "facets", "redundant", *_OF_THE_VERTICES)
        return dict.fromkeys(names + _OF_THE_INTEGER_HULL, ("exact",)) | {
            "orbits": ("exact", "igraph")
        }

    def __repr__(self) -> str:
        return f"<System: {counted(len(self.rows), 'row')}, {counted(self.variables, 'variable')}>"


def system_of(
    rows: Iterable[Row], notation: Notation, degrees: Array | None = None, **settings: Any
) -> System:
    """The system of rows that are already made, for a polytope with these exact in-degrees."""
    system = System([], [], variables=notation.variables, **settings)
    system.rows, system._notation, system._degrees = tuple(rows), notation, degrees
    return system
