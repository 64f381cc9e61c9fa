"""The notation has moved to ``instances/notation.py``."""

from ...instances.notation import Inequality, Notation

__all__ = ["Inequality", "Notation"]
