"""What a kind of constraint must say, so that every call accepts it.

A family is plain data, and is handed the problem that it belongs to. So it stays valid when a
reduction gives that problem another digraph with the same arcs.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...certificates.writer import Document
from ..linear_program import Row

if TYPE_CHECKING:
    from ..problem import Problem


class Family:
    """One kind of constraint on a problem's columns: its arcs, and then its variables."""

    def rows(self, problem: Problem) -> list[Row]:
        """Those that are few enough to list. A certificate states them one by one."""
        return []

    def to_json(self, problem: Problem) -> Document:
        """The keys under a certificate's ``side`` that state the rest, for the checker's rule."""
        return {}
