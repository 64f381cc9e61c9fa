"""The LPs: rows, duals, generating subsets, HiGHS, PuLP and exact recovery.

PuLP, SciPy and HiGHS are loaded only by the calls that need them.
"""

from .extended import ExtendedSolution, solve_extended
from .pulp_problems import arc_variables, dual_problem, packing_problem, primal_problem
from .set_functions import SetFunction
from .submodular import SubmodularFlow

__all__ = [
    "ExtendedSolution",
    "SetFunction",
    "SubmodularFlow",
    "arc_variables",
    "dual_problem",
    "packing_problem",
    "primal_problem",
    "solve_extended",
]
