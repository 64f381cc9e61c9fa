"""The shortest tour of a TSPLIB full matrix, by OR-Tools' CP-SAT on one worker. It proves nothing.

This runs as a process of its own, since OR-Tools brings a HiGHS that clashes with highspy's.
"""

import math
import sys
from pathlib import Path

from ortools.sat.python import cp_model

MOST_SECONDS = 30


def shortest_tour(path: Path) -> int | None:
    """None if it was stopped unfinished."""
    words = path.read_text().split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()
    n, model = math.isqrt(len(words)), cp_model.CpModel()
    arcs = [(u, v, model.new_bool_var("")) for u in range(n) for v in range(n) if u != v]
    model.add_circuit(arcs)
    lengths = [int(words[u * n + v]) for u, v, _ in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum([x for _, _, x in arcs], lengths))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = MOST_SECONDS
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


if __name__ == "__main__":
    print(shortest_tour(Path(sys.argv[1])))
