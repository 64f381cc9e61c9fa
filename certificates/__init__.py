"""Proofs as data, and the checker. ``checker.py`` also runs on its own, as a script."""

from .laminar import Laminar
from .proofs import Dual
from .verification import Verdict, verify

__all__ = ["Dual", "Laminar", "Verdict", "verify"]
