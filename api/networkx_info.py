"""What networkx reads about the backend when it is imported."""

from typing import Any

__all__ = ["get_info"]

_FUNCTIONS = (
    "maximum_branching",
    "minimum_branching",
    "maximum_spanning_arborescence",
    "minimum_spanning_arborescence",
)


def get_info() -> dict[str, Any]:
    """The backend's description."""
    return {
        "backend_name": "bbranching",
        "project": "bbranching",
        "package": "bbranching",
        "short_summary": "Optimal branchings in exact arithmetic, each checked against a proof.",
        "functions": {name: {} for name in _FUNCTIONS},
    }
