"""Questions about the whole polytope: faces, lattice points, TDI, and sweeps."""

from .faces import Face
from .findings import Finding
from .orbits import Orbits
from .polytope import Polytope
from .sweeps.counterexamples import Counterexample
from .sweeps.run import SweepResult, sweep
from .systems.rows import Row
from .systems.system import System
from .theorems.key_lemma import contracted_sets, key_lemma, one_arc_short
from .theorems.two_matroids import DegreeMatroid, SparsityMatroid
from .validity import Validity

__all__ = [
    "Counterexample",
    "DegreeMatroid",
    "Face",
    "Finding",
    "Orbits",
    "Polytope",
    "Row",
    "SparsityMatroid",
    "SweepResult",
    "System",
    "Validity",
    "contracted_sets",
    "key_lemma",
    "one_arc_short",
    "sweep",
]
