"""Our own dual by label: as text with the sum that gives its bound, as JSON and as a table."""

from __future__ import annotations

import html
import io
import itertools
import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bbranching.answers.multipliers import Multipliers, from_rates
from bbranching.answers.words import finding_data
from bbranching.certificates.dual import Dual, Optimum
from bbranching.certificates.writer import Document, stated_dual
from bbranching.instances import InputError
from bbranching.instances.formats.side_files.dual_table import DualValues, dual_table
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import (
    number_text,
    parse_number,
    ratio,
    readable,
    short_text,
)
from bbranching.instances.support.files import write_whole
from bbranching.lp_models.problem import Problem

_SHOWN = 20
_SPELLED_OUT = 20_000  # Members in all, up to which a table lists those of each set.


class ShownDual:
    """A dual that knows its question, and so can show itself by label."""

    problem: Maximization
    size: int

    @cached_property
    def multipliers(self) -> Multipliers:
        raise NotImplementedError

    def values(self) -> DualValues:
        """The variables that are not 0, by position."""
        if self.problem.penalty:
            raise InputError("with a single child this is no dual of the LP; save the certificate")
        return self.multipliers.values(_SPELLED_OUT + self.problem.n)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table ``kind,members,value`` that ``check`` reads as a dual.

        Where deeply nested sets would make it large, each names the earlier ones that it includes.
        """
        write_whole(path, dual_table(self.problem.instance, self.values()))

    def to_dataframe(self) -> Any:
        """That table as a pandas frame, with exact values."""
        import pandas as pd

        text = io.StringIO(dual_table(self.problem.instance, self.values()))
        frame: Any = pd.read_csv(text, dtype=str, na_filter=False)
        return frame.assign(value=[readable(parse_number(cell)) for cell in frame["value"]])

    def data(self) -> list[dict[str, Any]]:
        """For ``--json``: each variable's ``kind``, ``members`` and ``value``."""
        rows = []
        for (kind, members), value, _ in self.multipliers.entries():
            row = finding_data(self.multipliers.finding(kind, members, value, ""))
            rows.append(
                {"value" if key == "amount" else key: row[key] for key in row if row[key] != ""}
            )
        return rows

    def lines(self, most: int | None = None) -> list[str]:
        """A row for each variable, or for the ``most`` first, and then their sum."""
        dual, instance = self.multipliers, self.problem.instance
        minimize = self.problem.question.minimize
        text = number_text if most is None else short_text
        rows = [["variable", "value", "times", "product"]]
        for key, value, times in itertools.islice(dual.entries(most), most):
            times = -times if minimize else times
            name = dual.name(*key, 12 if most else instance.n)
            rows.append([name, *map(text, (value, times, value * times))])
        widths = [min(max(map(len, column)), 48) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(["", name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])])
            for name, *numbers in rows
        ]
        if more := sum(np.count_nonzero(block.values) for block in dual.blocks) - len(rows) + 1:
            lines.append(f"  ... and {more} more")
        among = f" with {self.size} arcs" if self.problem.question.spanning else ""
        bound = dual.objective
        if penalty := ratio(self.problem.penalty, dual.scale):
            # That much was taken off each arc that leaves the root, and a solution has just one.
            penalty, among = -penalty if minimize else penalty, " with a single child"
            lines.append(f"  The variable of the single child adds {text(penalty)}.")
            bound += penalty
        claim = f"no solution{among} weighs {'less' if minimize else 'more'}"
        return [*lines, f"  The sum is {text(bound)}, so {claim}."]

    def text(self, most: int | None = None) -> str:
        return "\n".join(
            ["An optimal dual; the variables that are not listed are 0", *self.lines(most)]
        )

    def __repr__(self) -> str:
        return self.text(_SHOWN)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@dataclass(frozen=True, eq=False, repr=False)
class LabelledDual(ShownDual, Dual):
    """The optimal dual of a problem with no side constraints, also as exact arrays.

    Examples:
        >>> import bbranching as bb
        >>> bb.solve(bb.Instance([("a", "b", 3), ("b", "a", 2)])).dual
        An optimal dual; the variables that are not listed are 0
          variable   value  times  product
          p(b)           1      1        1
          p({a, b})      2      1        2
          The sum is 3, so no solution weighs more.
    """

    problem: Maximization = field(kw_only=True)
    size: int = field(kw_only=True)

    @classmethod
    def of(cls, problem: Maximization, optimum: Optimum) -> LabelledDual:
        """The optimum's dual, as its certificate states it."""
        dual = stated_dual(problem, optimum.dual)
        return cls(**vars(dual), problem=problem, size=len(optimum.arcs))

    @cached_property
    def multipliers(self) -> Multipliers:
        return Multipliers.of_ours(self.problem, self, self.size)


class RelaxedDual(ShownDual):
    """The optimal dual of a relaxation, which has a variable u for each side constraint."""

    def __init__(self, problem: Problem, tree: Document) -> None:
        from bbranching.lp_models.families.all_families import AllFamilies

        require_listed(problem)
        self.problem, self.size, self._rows = problem.maximization, 0, problem.rows
        (leaf,) = tree["nodes"]
        self._rates = AllFamilies(problem).multipliers(tree, leaf)

    @cached_property
    def multipliers(self) -> Multipliers:
        rates, is_cut = [], self.problem.has_exact_degrees
        for (kind, members), rate in self._rates.items():
            if kind == "listed":
                kind, rate = "row", -rate if self._rows[members[0]].relation == ">=" else rate
            rates.append(((kind, members), rate))
        dual = DualValues(from_rates(rates, is_cut), is_cut, lists_arcs=False)
        return Multipliers.of(self.problem, dual, rows=self._rows)


def require_listed(problem: Problem) -> None:
    """A dual table has a kind for the polytope's rows and for listed ones, and for no others."""
    if any(family.kinds for family in problem.families):
        raise InputError(
            "a dual table has no kinds for the rows of optional vertices; the certificate holds "
            "their multipliers, and export --dual writes the dual LP"
        )
