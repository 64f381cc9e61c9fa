"""What networkx reads about the backend when it is imported."""

from typing import Any


def get_info() -> dict[str, Any]:
    """The backend's description."""
    return {"backend_name": "bbranching", "project": "bbranching", "package": "bbranching"}
