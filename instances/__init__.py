"""The problem as data: digraph, b, exact weights, matroids, readers and generators."""

from .errors import Fault, Infeasible, InputError, InputWarning, Undecided
from .instance import Instance
from .matroids import (
    GraphicMatroid,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    OracleMatroid,
    PartitionMatroid,
    UniformMatroid,
)

__all__ = [
    "Fault",
    "GraphicMatroid",
    "Infeasible",
    "InputError",
    "InputWarning",
    "Instance",
    "LaminarMatroid",
    "LinearMatroid",
    "Matroid",
    "OracleMatroid",
    "PartitionMatroid",
    "Undecided",
    "UniformMatroid",
]
