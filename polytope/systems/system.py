"""Any small system of integer inequalities, for trying variants of the paper's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...instances.errors import InputError
from ...instances.formats.inequalities import read_ine
from ...instances.formats.source import FilePath
from ...instances.notation import Inequality, Notation
from ...instances.support.exact import Number, exact, number_text, whole
from ...instances.support.messages import counted, excerpt, listing, printable
from ...lp_models.exact.integer_matrices import null_space
from .. import limits
from ..caching import Questioned, question
from ..findings import Finding
from ..orbits import Orbits, facet_orbits, vertex_orbits
from ..validity import Validity, as_inequality, on_system
from .description import Description
from .polyhedron import Polyhedron, integer_decomposition, integrality
from .rows import Row, rows_of
from .symmetry import Group, is_wanted, symmetries_of
from .tdi import sampled_dual_integrality, total_dual_integrality


class System(Questioned):
    """The system ``matrix``·x <= ``bounds`` in integers. No row is implied: write x >= 0 too.

    Rows may have ``names``. Give the number of ``variables`` if there is no row. ``time_limit``
    holds for each question by itself, and ``symmetry`` is as for ``Polytope``.

    >>> system = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])
    >>> system.rows
    (x0 + x1 ≤ 2, - x0 + x1 ≤ 0, - x1 ≤ 0)
    >>> system.with_row([0, 1], 1).without("- x1 ≤ 0")
    <System: 3 rows, 2 variables>
    """

    _TESTS = ("integral", "tdi", "idp")
    _SUMMARY = ("dimension", "equations", "count", "facets", *_TESTS)

    def __init__(
        self,
        matrix: Iterable[Iterable[object]],
        bounds: Iterable[object],
        names: Iterable[str | None] | None = None,
        *,
        variables: int | None = None,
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
        self.rows = tuple(map(_row, range(len(lines)), lines, rights, labels))
        first = len(self.rows[0].coefficients) if self.rows else 0
        self.variables = first if variables is None else whole(variables, "variables", 0)
        for index, row in enumerate(self.rows):
            self._require_width(index, row)
        self._notation = Notation(self.variables)

    @staticmethod
    def read(path: FilePath, *, encoding: str | None = None, **settings: Any) -> System:
        """The H-representation in an ``.ine`` file. Its rows have the labels ``row 1`` and on."""
        inequalities, variables = read_ine(path, encoding)
        return system_of([], Notation(variables), **settings)._extended(inequalities)

    def _require_width(self, index: int, row: Row) -> None:
        if len(row.coefficients) != self.variables:
            raise InputError(
                f"row {index} has {counted(len(row.coefficients), 'coefficient')}; "
                f"give one for each of {counted(self.variables, 'variable')}"
            )

    def with_row(
        self, coefficients: Iterable[object] | str, bound: object = None, name: str | None = None
    ) -> System:
        """This system and one row more, which may be written out, as in ``"x0 + x1 >= 1"``."""
        if isinstance(coefficients, str):
            written = as_inequality(self._notation, coefficients, bound)
            return self._extended([replace(written, name=name)])
        row = _row(len(self.rows), coefficients, bound, name)
        self._require_width(len(self.rows), row)
        return self._with([*self.rows, row])

    def _extended(self, inequalities: Iterable[Inequality]) -> System:
        return self._with(
            [*self.rows, *(r for i in inequalities for r in rows_of(self._notation, i))]
        )

    def without(self, *rows: Row | str | Callable[[Row], bool]) -> System:
        """This system less some rows: each is a row, a text, or a function that picks rows.

        A text is a label, such as ``"set {a, b}"``, or a name, or the inequality written out.
        """
        dropped: set[Row] = set()
        for wanted in rows:
            found = self._matching(wanted)
            if not found and not callable(wanted):
                names = dict.fromkeys(f'"{row.label or row.name}"' for row in reversed(self.rows))
                known = listing(list(names), 4) or "(there are none)"
                raise InputError(f"there is no row {excerpt(wanted)}; name one of {known}")
            dropped.update(found)
        return self._with([row for row in self.rows if row not in dropped])

    def _matching(self, wanted: Row | str | Callable[[Row], bool]) -> list[Row]:
        if callable(wanted):
            return [row for row in self.rows if wanted(row)]
        if isinstance(wanted, Row) and not wanted.is_equation:
            return [row for row in self.rows if row == wanted]
        text = str(wanted)
        for key in (str, _loosely):
            if found := [row for row in self.rows if key(text) in map(key, _names(row))]:
                return found
        try:
            vectors = {row.vector for row in rows_of(self._notation, self._notation.parse(text))}
        except InputError:
            return []
        return [row for row in self.rows if row.vector in vectors]

    def _with(self, rows: list[Row]) -> System:
        return system_of(rows, self._notation, **self._settings)

    @cached_property
    def _group(self) -> Group:
        return symmetries_of(self.rows, self.variables)

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        # Nothing tells in advance how many vertices there are, so only the width can be limited.
        limits.VARIABLES.require(self.variables)
        is_symmetric = is_wanted(self._symmetry, self.variables > limits.VARIABLES.cheap)
        return Polyhedron(self.rows, self.variables, self._group if is_symmetric else None)

    @cached_property
    def _description(self) -> Description:
        return Description(self.rows, self.variables)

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
        equations = [(*row.coefficients, -row.bound) for row in self.equations]
        facets = facet_orbits(group, self.facets, null_space(equations, self.variables + 1))
        return Orbits(group.order, group.generators, vertex_orbits(group, self.vertices), facets)

    def valid(self, coefficients: object, bound: object = None) -> Validity:
        """Whether the rows imply an inequality, and the dimension of its face."""
        with self._limits():
            inequality = as_inequality(self._notation, coefficients, bound)
            return on_system(self._description, self._notation, inequality)

    @question
    def integral(self) -> Finding:
        """Whether the polyhedron is the convex hull of its integer points."""
        return integrality(self._polyhedron)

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


def system_of(rows: Iterable[Row], notation: Notation, **settings: Any) -> System:
    """The system of rows that are already made."""
    system = System([], [], variables=notation.variables, **settings)
    system.rows, system._notation = tuple(rows), notation
    return system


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


def _listed(values: object, what: str) -> list[object]:
    if not isinstance(values, Iterable) or isinstance(values, str | dict | set):
        raise InputError(f"{what} is {excerpt(values)}; give a list")
    return list(values)


def _row(index: int, coefficients: object, bound: object, name: object) -> Row:
    *entries, limit = (_integer(x, index) for x in [*_listed(coefficients, f"row {index}"), bound])
    text = Notation(len(entries)).text(Inequality(dict(enumerate(entries)), "≤", limit))
    return Row(tuple(entries), limit, text if name is None else printable(name))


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
