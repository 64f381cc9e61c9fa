"""The b-branching polytope, with an exact proof for every answer.

>>> import bbranching as bb
>>> best = bb.solve(bb.Instance([("a", "b", 3), ("b", "a", 2)]))
>>> best.value, bool(bb.verify(best.certificate))
(3, True)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bbranching.calls.batch import BatchSolution, solve_batch
    from bbranching.calls.check import check
    from bbranching.calls.check_solution import Judgement, Judgements
    from bbranching.calls.cover import cover
    from bbranching.calls.cross_check import Check
    from bbranching.calls.decompose import decompose
    from bbranching.calls.export import export
    from bbranching.calls.ranked import Ranking, ranked
    from bbranching.calls.sensitivity import Sensitivity, sensitivity
    from bbranching.calls.solve import pack, solve
    from bbranching.calls.verify import verify
    from bbranching.certificates import Verdict
    from bbranching.instances import (
        Fault,
        GraphicMatroid,
        Infeasible,
        InputError,
        InputWarning,
        Instance,
        LaminarMatroid,
        LinearMatroid,
        Matroid,
        OracleMatroid,
        PartitionMatroid,
        Undecided,
        UniformMatroid,
    )
    from bbranching.instances.formats.read import read
    from bbranching.lp_models.problem import Problem
    from bbranching.pictures import draw
    from bbranching.polytope import Polytope, sweep
    from bbranching.results import Decomposition, Packing, Solution

__version__ = "0.2.0"

__all__ = [
    "BatchSolution",
    "Check",
    "Decomposition",
    "Fault",
    "GraphicMatroid",
    "Infeasible",
    "InputError",
    "InputWarning",
    "Instance",
    "Judgement",
    "Judgements",
    "LaminarMatroid",
    "LinearMatroid",
    "Matroid",
    "OracleMatroid",
    "Packing",
    "PartitionMatroid",
    "Polytope",
    "Problem",
    "Ranking",
    "Sensitivity",
    "Solution",
    "Undecided",
    "UniformMatroid",
    "Verdict",
    "check",
    "cover",
    "decompose",
    "draw",
    "export",
    "pack",
    "ranked",
    "read",
    "sensitivity",
    "solve",
    "solve_batch",
    "sweep",
    "verify",
]

# Names are loaded on first use, because networkx imports this package whenever it is imported
# itself. Those not listed here come from ``instances``.
_HOMES = {
    "certificates": ["Verdict"],
    "calls.verify": ["verify"],
    "calls.batch": ["BatchSolution", "solve_batch"],
    "calls.check": ["check"],
    "calls.cover": ["cover"],
    "calls.cross_check": ["Check"],
    "calls.export": ["export"],
    "instances.formats.read": ["read"],
    "calls.check_solution": ["Judgement", "Judgements"],
    "calls.ranked": ["Ranking", "ranked"],
    "calls.sensitivity": ["Sensitivity", "sensitivity"],
    "calls.solve": ["pack", "solve"],
    "lp_models.problem": ["Problem"],
    "pictures": ["draw"],
    "polytope": ["Polytope", "sweep"],
    "results": ["Decomposition", "Packing", "Solution"],
    "calls.decompose": ["decompose"],
}
_SUBPACKAGES = ["certificates", "combinatorial", "instances", "lp_models", "polytope"]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"bbranching.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'bbranching' has no attribute {name!r}")
    home = next((module for module, names in _HOMES.items() if name in names), "instances")
    value = globals()[name] = getattr(import_module(f"bbranching.{home}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES, "__version__"]
