"""The one way to HiGHS: its models, its statuses, and runs that hear Ctrl-C and the time limit."""

import enum
import itertools
import math
import threading
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..instances import Fault
from ..instances.support.exact import Number
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint, seconds_left
from .linear_program import Program

AT_LOWER, BASIC, AT_UPPER, FREE = range(4)
DEVEX = 1

_SLICE_SECONDS = 2.0
_COST_BITS = 20
_LARGEST_BOUND = 10**19  # HiGHS takes 1e20 for infinity.


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    STEP_LIMIT = enum.auto()
    TIME_LIMIT = enum.auto()
    FAILED = enum.auto()  # Unbounded, or numerical trouble.


_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kModelEmpty": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    "kIterationLimit": Status.STEP_LIMIT,
    "kTimeLimit": Status.TIME_LIMIT,
}
_SIMPLEX = {"presolve": "off", "solver": "simplex"}  # So that each run starts from the last basis.
_EXACT_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class Basis(NamedTuple):
    """The basic variables, and those at their upper bound. Rows are numbered after the columns."""

    basic: Iterable[int] = ()
    at_upper: Iterable[int] = ()


def float_bound(value: Number | None, absent: float) -> float:
    return absent if value is None else float(max(-_LARGEST_BOUND, min(value, _LARGEST_BOUND)))


def scaling(values: Iterable[Number], bits: int = 0, spare: int = _COST_BITS) -> Number:
    """A power of two that gives the largest value so many bits, unless it has up to spare more."""
    largest = max((max(value, -value) for value in values), default=0) or 1
    excess = largest.numerator.bit_length() - largest.denominator.bit_length() - bits
    if 0 <= excess <= spare:
        return 1
    return Fraction(1, 1 << (excess - spare)) if excess > 0 else 1 << -excess


def new_model(is_integer: bool = False) -> Any:
    """An empty, silent ``highspy.Highs``."""
    import highspy

    model = highspy.Highs()  # type: ignore[no-untyped-call]
    set_options(model, output_flag=False, threads=1, **(_EXACT_GAP if is_integer else _SIMPLEX))
    return model


def model_of(program: Program, is_integer: bool = False) -> Any:
    """A whole program, scaled to suit floats."""
    model, columns, rows = new_model(is_integer), program.columns, program.rows
    every = np.arange(len(columns), dtype=np.int32)
    factor = scaling((x.cost for x in columns), _COST_BITS, 0) * (-1 if program.maximize else 1)
    lower = [float_bound(column.lower, -math.inf) for column in columns]
    upper = [float_bound(column.upper, math.inf) for column in columns]
    require(model.addVars(len(columns), np.array(lower), np.array(upper)))
    costs = np.array([float(column.cost * factor) for column in columns])
    require(model.changeColsCost(len(columns), every, costs))
    if is_integer:
        kinds = np.array([column.is_integer for column in columns], dtype=np.uint8)
        require(model.changeColsIntegrality(len(columns), every, kinds))
    lower, upper, values = [], [], []
    for row in rows:
        right = float_bound(row.right * (factor := scaling(row.terms.values())), 0)
        lower.append(-math.inf if row.relation == "<=" else right)
        upper.append(math.inf if row.relation == ">=" else right)
        values += [float(value * factor) for value in row.terms.values()]
    starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)[:-1]
    places = np.fromiter(itertools.chain.from_iterable(row.terms for row in rows), np.int32)
    entries = len(values), starts, places, np.array(values)
    require(model.addRows(len(rows), np.array(lower), np.array(upper), *entries))
    return model


def set_options(model: Any, **options: object) -> None:
    for option, value in options.items():
        require(model.setOptionValue(option, value))


def require(outcome: Any) -> None:
    if outcome.name == "kError":  # HiGHS returns its errors.
        raise Fault("HiGHS refused a change to its model")


def set_basis(model: Any, columns: Array, rows: Array) -> None:
    """Give each column and row one of ``AT_LOWER``, ``BASIC``, ``AT_UPPER`` and ``FREE``."""
    import highspy

    states, basis = [highspy.HighsBasisStatus(state) for state in range(4)], highspy.HighsBasis()
    basis.col_status = [states[state] for state in columns.tolist()]
    basis.row_status = [states[state] for state in rows.tolist()]
    basis.alien = False
    require(model.setBasis(basis))
    # Steepest edge would first solve a system for each row.
    set_options(model, simplex_dual_edge_weight_strategy=DEVEX)


def last_basis(model: Any) -> Basis:
    basis = model.getBasis()
    states = np.array(list(map(int, basis.col_status + basis.row_status)) if basis.valid else [])
    return Basis(*(np.flatnonzero(states == state).tolist() for state in (BASIC, AT_UPPER)))


def status_of(model: Any) -> Status:
    return _STATUSES.get(model.getModelStatus().name, Status.FAILED)


def run_simplex(model: Any, most_steps: float = math.inf, progress: bool = True) -> int:
    """Run in short slices, and return the number of steps."""
    steps = 0
    while True:
        spent = model.getRunTime()
        checkpoint(f"LP: {model.getNumRow()} rows, {spent:.0f} s in HiGHS" if progress else None)
        allowed = min(_SLICE_SECONDS + spent / 30, max(seconds_left(), 0.01))
        limit = int(max(min(most_steps - steps, 2**31 - 1), 1))
        set_options(model, time_limit=spent + allowed, simplex_iteration_limit=limit)
        _run(model)
        steps += max(model.getInfo().simplex_iteration_count, 0)
        if status_of(model) != Status.TIME_LIMIT:
            return steps


def run_search(model: Any, progress: str) -> None:
    """A search tree cannot be resumed, so it grows in a thread while this one listens."""
    from concurrent.futures import ThreadPoolExecutor, wait

    stop = threading.Event()
    model.cbMipInterrupt.clear()
    model.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    set_options(model, time_limit=max(seconds_left(), 0) + 0.01)
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(_run, model)
            while wait([running], timeout=0.1).not_done:
                checkpoint(progress)
        finally:
            stop.set()
    running.result()
    checkpoint()


def _run(model: Any) -> None:
    """A first run fixes the number of threads for all later ones, the user's own included."""
    model.resetGlobalScheduler(True)
    try:
        model.run()
    finally:
        model.resetGlobalScheduler(True)
