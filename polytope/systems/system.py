"""Any small system of integer inequalities, for trying variants of the paper's."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

from ...instances.errors import InputError
from ...instances.support.exact import Number, exact, number_text, whole
from ...instances.support.messages import counted, excerpt, listing, printable
from ..caching import Questioned, question
from ..findings import Finding
from .polyhedron import Polyhedron, Row, integer_decomposition, integrality, plain_name
from .tdi import sampled_dual_integrality, total_dual_integrality


class System(Questioned):
    """The system ``matrix``·x <= ``bounds`` in integers. No row is implied: write x >= 0 too.

    Rows may have ``names``. Give the number of ``variables`` if there is no row. ``time_limit``
    holds for each question by itself.

    >>> system = System([[1, 1], [-1, 1], [0, -1]], [2, 0, 0])
    >>> system.rows
    (x0 + x1 ≤ 2, - x0 + x1 ≤ 0, - x1 ≤ 0)
    >>> system.with_row([0, 1], 1).without("- x1 ≤ 0")
    <System: 3 rows, 2 variables>
    """

    def __init__(
        self,
        matrix: Iterable[Iterable[object]],
        bounds: Iterable[object],
        names: Iterable[str | None] | None = None,
        *,
        variables: int | None = None,
        time_limit: float | None = None,
        size_limits: bool = True,
    ) -> None:
        super().__init__(time_limit, size_limits)
        lines, limits = _listed(matrix, "the matrix"), _listed(bounds, "bounds")
        labels = [None] * len(lines) if names is None else _listed(names, "names")
        for given, noun in ((limits, "bound"), (labels, "name")):
            if len(given) != len(lines):
                raise InputError(
                    f"{counted(len(lines), 'row')} with {counted(len(given), noun)}; "
                    "give one for each row"
                )
        self.rows = tuple(map(_row, range(len(lines)), lines, limits, labels))
        first = len(self.rows[0].coefficients) if self.rows else 0
        self.variables = first if variables is None else whole(variables, "variables", 0)
        for index, row in enumerate(self.rows):
            self._require_width(index, row)

    def _require_width(self, index: int, row: Row) -> None:
        if len(row.coefficients) != self.variables:
            raise InputError(
                f"row {index} has {counted(len(row.coefficients), 'coefficient')}; "
                f"give one for each of {counted(self.variables, 'variable')}"
            )

    def with_row(
        self, coefficients: Iterable[object], bound: object, name: str | None = None
    ) -> System:
        """This system and one row more."""
        row = _row(len(self.rows), coefficients, bound, name)
        self._require_width(len(self.rows), row)
        return self._with([*self.rows, row])

    def without(self, *rows: Row | str | Callable[[Row], bool]) -> System:
        """This system less some rows: each is a row, its name, or a function that picks rows.

        A name may stop at its colon, as in ``"set {a, b}"``.
        """
        dropped: set[Row] = set()
        for wanted in rows:
            found = [row for row in self.rows if _matches(row, wanted)]
            if not found and not callable(wanted):
                known = listing([f'"{row.name}"' for row in self.rows], 4) or "(there are none)"
                raise InputError(f"there is no row {excerpt(wanted)}; name one of {known}")
            dropped.update(found)
        return self._with([row for row in self.rows if row not in dropped])

    def _with(self, rows: list[Row]) -> System:
        return system_of(rows, self.variables, self._time_limit, self._size_limits)

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        return Polyhedron(self.rows, self.variables)

    @question
    def vertices(self) -> tuple[tuple[Number, ...], ...]:
        """The vertices; there are none if the polyhedron is empty or holds a line."""
        return () if self._polyhedron.has_lines else tuple(self._polyhedron.points)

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
        return integer_decomposition(self._polyhedron)

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        """Try TDI on seeded weights, without Normaliz. A no is proved; a yes is only a sample."""
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        with self._limits():
            return sampled_dual_integrality(self._polyhedron, trials, seed)

    def __repr__(self) -> str:
        return f"<System: {counted(len(self.rows), 'row')}, {counted(self.variables, 'variable')}>"


def system_of(
    rows: Iterable[Row], variables: int, time_limit: float | None, size_limits: bool
) -> System:
    """The system of rows that are already made."""
    system = System([], [], variables=variables, time_limit=time_limit, size_limits=size_limits)
    system.rows = tuple(rows)
    return system


def _matches(row: Row, wanted: Row | str | Callable[[Row], bool]) -> bool:
    if callable(wanted):
        return bool(wanted(row))
    return wanted in (row, row.name, row.name.rpartition(":")[0] or row.name)


def _listed(values: object, what: str) -> list[object]:
    if not isinstance(values, Iterable) or isinstance(values, str | dict | set):
        raise InputError(f"{what} is {excerpt(values)}; give a list")
    return list(values)


def _row(index: int, coefficients: object, bound: object, name: object) -> Row:
    *entries, limit = (_integer(x, index) for x in [*_listed(coefficients, f"row {index}"), bound])
    text = plain_name(tuple(entries), limit) if name is None else printable(name)
    return Row(tuple(entries), limit, text)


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
