"""Questions about the whole polytope: faces, lattice points, TDI, and sweeps."""

from .counterexamples import Counterexample
from .explorer import Polytope
from .faces import Face
from .findings import Finding
from .lemma import contracted_sets, key_lemma, one_arc_short
from .polyhedra import Row
from .sweeping import SweepResult, sweep
from .systems import System
from .two_matroids import DegreeMatroid, SparsityMatroid

__all__ = [
    "Counterexample",
    "DegreeMatroid",
    "Face",
    "Finding",
    "Polytope",
    "Row",
    "SparsityMatroid",
    "SweepResult",
    "System",
    "contracted_sets",
    "key_lemma",
    "one_arc_short",
    "sweep",
]
