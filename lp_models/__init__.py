"""The LPs: rows, duals, generating subsets, HiGHS, PuLP and exact recovery.

These names are loaded on first use, since ``check`` needs the solver here but none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .branch_and_cut.solve import ExtendedSolution, solve_extended
    from .pulp_models import arc_variables, dual_problem, packing_problem, primal_problem
    from .set_functions import SetFunction
    from .submodular_flow import SubmodularFlow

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

_HOMES = {
    "ExtendedSolution": "branch_and_cut.solve",
    "SetFunction": "set_functions",
    "SubmodularFlow": "submodular_flow",
    "solve_extended": "branch_and_cut.solve",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'pulp_models')}"), name)


def __dir__() -> list[str]:
    return __all__
