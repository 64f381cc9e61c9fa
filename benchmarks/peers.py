"""The programs that we are measured against."""

import functools
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

import bbranching as bb

_BUILD = tempfile.TemporaryDirectory()


@functools.cache
def _lemon_driver() -> Path:
    source, program = Path(__file__).with_name("lemon_driver.cpp"), Path(_BUILD.name) / "lemon"
    command = ["g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-w", source, "-o", program]
    try:
        subprocess.run([*map(str, command), "-llemon"], check=True)
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit("the LEMON driver did not build; install g++ and liblemon-dev") from None
    return program


def lemon(n: int, tails: Any, heads: Any, weights: Any) -> tuple[float, int]:
    """LEMON's time from arrays to the solution, as ours is measured, and its value."""
    runs = 7 if len(tails) > 10**4 else 50
    data = np.concatenate([[n, len(tails), runs], tails, heads, weights]).astype(np.int64).tobytes()
    output = subprocess.run([_lemon_driver()], input=data, check=True, capture_output=True).stdout
    value, building, solving = output.split()
    return float(building) + float(solving), int(value)


def _highs(costs: Any, matrix: Any, lower: Any, upper: Any, integers: int = 0) -> float:
    """The least cost, over variables in [0, 1] of which the first are integers."""
    highs, count, rows = highspy.Highs(), len(costs), sparse.csr_array(matrix)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    kinds = np.ones(integers, dtype=np.uint8)
    highs.changeColsIntegrality(integers, np.arange(integers, dtype=np.int32), kinds)
    highs.run()
    return float(highs.getObjectiveValue())


def _flow_model(
    n: int, root: int, tails: Any, heads: Any, costs: Any, k: int, whole: bool
) -> float:
    """k disjoint arborescences, each able to send a unit of flow from the root to every vertex."""
    m, others = len(tails), np.delete(np.arange(n), root)
    entering, leaving = (
        sparse.csr_array((np.ones(m), (ends, np.arange(m))), (n, m))[others]
        for ends in (heads, tails)
    )
    eye, count = sparse.eye_array, len(others)
    degrees = sparse.kron(eye(k), entering)
    balances = sparse.kron(eye(k * count), entering - leaving)
    capacities = -sparse.kron(eye(k), sparse.kron(np.ones((count, 1)), eye(m)))
    disjoint = sparse.kron(np.ones((1, k)), eye(m))
    matrix = sparse.block_array(
        [[degrees, None], [None, balances], [capacities, eye(k * count * m)], [disjoint, None]]
    )
    equal = np.append(np.ones(k * count), np.tile(np.eye(count).ravel(), k))
    upper = np.concatenate([equal, np.zeros(k * count * m), np.ones(m)])
    lower = np.append(equal, np.full(len(upper) - len(equal), -np.inf))
    costs = np.append(np.tile(costs, k), np.zeros(k * count * m))
    return _highs(costs, matrix, lower, upper, k * m if whole else 0)


def compact_flow_lp(instance: bb.Instance) -> int:
    """The heaviest branching, as a cheapest arborescence from a new root."""
    n, weights = instance.n, instance.weights.numerators
    tails, heads = np.append(instance.tails, np.full(n, n)), np.append(instance.heads, np.arange(n))
    return -round(_flow_model(n + 1, n, tails, heads, np.append(-weights, np.zeros(n)), 1, False))


def compact_packing_program(instance: bb.Instance, root: int, k: int) -> int:
    """The least weight of k disjoint arborescences, as an integer program."""
    arrays = instance.tails, instance.heads, instance.weights.numerators.astype(float)
    return round(_flow_model(instance.n, root, *arrays, k, True))
