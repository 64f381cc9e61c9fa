"""The old names, until the command line has moved to ``Problem`` and ``Outcome``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...certificates.writer import Document
from ...instances import Instance
from ...instances.question import Question
from ..families.linear import Linear
from ..linear_program import Row
from ..problem import Problem


class SideProblem(Problem):
    def __init__(
        self, instance: Instance, question: Question, rows: Sequence[Row], *more: Any, **named: Any
    ) -> None:
        names = "variables", "continuous", "constant", "tour_end"
        vars(self).update(zip(names, more, strict=False), **named)
        vars(self).update(instance=instance, question=question, families=(Linear(rows),))

    def question_json(self) -> Document:
        return self.to_json()
