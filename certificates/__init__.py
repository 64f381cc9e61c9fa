"""Proofs as data, and the checker. ``checker.py`` also runs on its own, as a script."""

from .dual import Dual
from .laminar import Laminar
from .verification import Verdict, verify

__all__ = ["Dual", "Laminar", "Verdict", "verify"]
