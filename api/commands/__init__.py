"""One module for each command, with ``add_arguments(parser)`` and ``run(arguments) -> Report``.

``bbranching.cli`` adds ``--json`` and ``--time-limit`` to each, prints the report, and turns
exceptions into exit statuses. Modules import what is heavy inside ``run``.
"""

from dataclasses import dataclass
from typing import Any

__all__: list[str] = []


@dataclass(frozen=True)
class Report:
    """A command's answer, as text for people and as an object for ``--json``."""

    text: str
    data: dict[str, Any]
    status: int = 0
