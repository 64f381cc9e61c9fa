"""Questions about the whole polytope: faces, lattice points, TDI, and sweeps."""

from .faces import Face
from .findings import Finding
from .polytope import Polytope
from .sweeps.counterexamples import Counterexample
from .sweeps.run import SweepResult, sweep
from .systems.polyhedron import Row
from .systems.system import System
from .theorems.key_lemma import contracted_sets, key_lemma, one_arc_short
from .theorems.two_matroids import DegreeMatroid, SparsityMatroid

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
