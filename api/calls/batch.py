"""``solve_batch``: a best b-branching of each matrix in a stack, as a parser's decoder needs."""

from __future__ import annotations

import dataclasses
import itertools
import math
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bbranching.calls.solve import solve
from bbranching.combinatorial.batch import Batch, no_answers, solve_stack
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.kernels.arborescence import NONE
from bbranching.combinatorial.kernels.matrices import Answers
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.support.exact import ratio, readable, whole
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals, largest_magnitude
from bbranching.instances.support.series import is_frame, is_series
from bbranching.instances.support.time_limit import checkpoint, limited_to
from bbranching.lp_models.optimize import outcome_of
from bbranching.lp_models.problem import Problem
from bbranching.results import Solution

_LARGEST_EXACT = 2**53  # float64 holds every integer up to this one.


class BatchSolution:
    """A best b-branching of each matrix. ``[i]`` is one as a ``Solution``, with its certificate.

    Attributes:
        chosen: Whether the arc from u to v is chosen in matrix i, at ``[i, u, v]``.
        parents: The tail of the chosen arc into v at ``[i, v]``, or -1; None unless b = 1.

    Examples:
        >>> solve_batch([[[0, 4], [3, 0]]]).parents.tolist()
        [[-1, 0]]
    """

    def __init__(self, batch: Batch, answers: Answers) -> None:
        self._batch, self.chosen = batch, answers.chosen
        self.parents = answers.parents if batch.b.max(initial=1) == 1 else None
        self.chosen.flags.writeable = False  # The values and the certificates are made from it.

    @cached_property
    def values(self) -> Array:
        """Each matrix's optimum, as an int or a Fraction; ``astype(float)`` rounds them."""
        places, size = np.flatnonzero(self.chosen), self.chosen.shape[1] ** 2
        weights = Rationals.of(self._batch.weights[np.unravel_index(places, self.chosen.shape)])
        numerators = iter(weights.numerators.tolist())
        counts = np.bincount(places // size, minlength=len(self)).tolist()
        totals = (sum(itertools.islice(numerators, count)) for count in counts)
        return np.array([readable(ratio(total, weights.scale)) for total in totals], dtype=object)

    def __len__(self) -> int:
        return len(self.chosen)

    def __getitem__(self, index: int) -> Solution:
        """The instance has the matrix's arcs row by row; the dual is found now."""
        index = operator.index(index)
        chosen, instance = self.chosen[index], _instance(self._batch, index)
        problem = Problem(instance, **_keywords(self._batch, index))
        maximization = problem.maximization
        arcs = np.flatnonzero(chosen[maximization.tails, maximization.heads])
        optimum = dataclasses.replace(greedy(maximization), arcs=arcs)
        return Solution(outcome_of(problem, optimum, "fast"))

    def __iter__(self) -> Iterator[Solution]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        n = self.chosen.shape[1]
        return f"<The best b-branchings of {counted(len(self), 'matrix', 'matrices')}, {n}×{n}>"


def solve_batch(
    weights: Any,
    b: Any = 1,
    root: Any = None,
    lengths: Any = None,
    single_child: bool = False,
    minimize: bool = False,
    *,
    threads: int | None = None,
    progress: bool = True,
) -> BatchSolution:
    """A b-branching of greatest weight for each square matrix of a stack, in exact arithmetic.

    Args:
        weights: ``weights[i, u, v]`` weighs the arc from u to v in matrix i. Zero is an arc. NaN,
            a masked entry, an infinity on the losing side and the diagonal are not.
        b: One number, one for each vertex, or a row of them for each matrix.
        root: A vertex, or one for each matrix. No arc enters it, and b(v) enter each other v.
        lengths: How many vertices each matrix has; the rest of it is padding, and is ignored.
        single_child: Exactly one chosen arc leaves the root.
        minimize: Seek the least weight.
        threads: How many to use at most; by default, one for each core.
        progress: False shows no progress line, not even during compilation.

    Returns:
        The chosen arcs and the value of each matrix.

    Raises:
        Infeasible: For the first matrix with no solution; ``index`` says which that is.
        InputError: If an argument has the wrong shape, or a weight is infinite on the winning side.

    Examples:
        >>> scores = [[[0, 4, 3], [0, 0, 2], [0, 1, 0]], [[0, 1, 5], [0, 0, 2], [0, 7, 0]]]
        >>> trees = solve_batch(scores, root=0, single_child=True)
        >>> trees.parents.tolist(), trees.values.tolist(), bool(trees[0].verify())
        ([[-1, 0, 1], [-1, 2, 0]], [6, 12], True)
    """
    weights, labels = _without_frames(weights)
    stack = _stack(weights)
    count, n, _ = stack.shape
    lengths = _lengths(lengths, count, n)
    if single_child and root is None:
        raise InputError("a single child needs a root to be the child of; give root, often 0")
    bounds, roots = _bounds(b, lengths, labels or range(n)), _roots(root, lengths)
    batch = Batch(stack, bounds, roots, lengths, bool(single_child), bool(minimize))
    threads = None if threads is None else whole(threads, "threads", 1)
    with limited_to(None, progress):
        answers = solve_stack(batch, threads) if _fits_float64(stack) else no_answers(count, n)
        for index in np.flatnonzero(~answers.is_solved).tolist():
            checkpoint(f"matrix {index} of {count}")
            _solve_one(batch, index, answers)
    return BatchSolution(batch, answers)


def _solve_one(batch: Batch, index: int, answers: Answers) -> None:
    """The way for any numbers at all, which also proves that a matrix has no solution."""
    instance = _instance(batch, index)
    try:
        arcs = solve(instance, **_keywords(batch, index)).arcs
    except Infeasible as proof:
        named = Infeasible(f"matrix {index} has no solution: {proof}", proof.certificate)
        vars(named)["index"] = index
        raise named from None
    tails, heads = instance.tails[arcs], instance.heads[arcs]
    answers.chosen[index], answers.parents[index] = False, NONE
    answers.chosen[index, tails, heads], answers.parents[index, heads] = True, tails


def _keywords(batch: Batch, index: int) -> dict[str, Any]:
    root = None if batch.roots[index] == NONE else int(batch.roots[index])
    return {"root": root, "single_child": batch.single_child, "minimize": batch.minimize}


def _instance(batch: Batch, index: int) -> Instance:
    n, losing = int(batch.lengths[index]), math.inf if batch.minimize else -math.inf
    matrix = batch.weights[index, :n, :n]
    tails, heads = np.nonzero((matrix == matrix) & (matrix != losing) & ~np.eye(n, dtype=bool))
    weights = matrix[tails, heads]
    if (is_winning := weights == -losing).any():
        arc = is_winning.argmax()
        raise InputError(
            f"weights[{index}, {tails[arc]}, {heads[arc]}] is {-losing}, so there is no optimum; "
            f"give it a finite weight, or write NaN or {losing} for no arc"
        )
    exact = Rationals.of(weights, lambda arc: f"weights[{index}, {tails[arc]}, {heads[arc]}]")
    return Instance.from_arrays(tails, heads, exact, batch.b[index, :n], n=n)


def _fits_float64(stack: Array) -> bool:
    if stack.dtype.kind in "iu":
        return largest_magnitude(stack) <= _LARGEST_EXACT
    return stack.dtype.kind in "bf" and stack.dtype.itemsize <= 8


def _without_frames(weights: Any) -> tuple[Any, list[Hashable] | None]:
    """Frames as arrays, and the labels of their vertices if they agree on them."""
    if not isinstance(weights, list | tuple) or not any(map(is_frame, weights)):
        return weights, None
    labels = {tuple(matrix.index) for matrix in weights if is_frame(matrix)}
    arrays = [_frame_entries(matrix) if is_frame(matrix) else matrix for matrix in weights]
    return arrays, list(labels.pop()) if len(labels) == 1 else None


def _frame_entries(frame: Any) -> Array:
    """With the columns in the order of the rows, and NaN for a gap of any type."""
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    if sorted(rows) == sorted(columns) and len(set(rows)) == len(rows):
        frame = frame.iloc[:, [columns.index(label) for label in rows]]
    types = set(frame.dtypes)
    if len(types) == 1 and isinstance(kind := types.pop(), np.dtype) and kind.kind != "O":
        return np.asarray(frame)
    return np.where(frame.isna(), math.nan, frame.astype(object))


def _stack(weights: Any) -> Array:
    """A copy, since certificates are made later, when the caller may have reused the array."""
    try:
        stack = np.asarray(weights).copy(order="K")
    except ValueError:
        raise InputError(
            "the matrices differ in size; pad them to one size, and give their own as lengths"
        ) from None
    except (TypeError, RuntimeError) as error:
        raise InputError(f"weights does not convert to a NumPy array: {error}") from None
    if stack.shape == (0,):
        return stack.reshape(0, 0, 0)
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2]:
        advice = "for one matrix, give [matrix]" if stack.ndim == 2 else "give (matrices, n, n)"
        raise InputError(
            f"weights has the shape {stack.shape}, not that of square matrices; {advice}"
        )
    if stack.dtype.kind not in "biufOU":
        raise InputError(f"weights holds {stack.dtype}; give real numbers")
    is_listed = isinstance(weights, list | tuple)
    is_mixed = is_listed and {getattr(each, "dtype", None) for each in weights} != {stack.dtype}
    if is_mixed and (stack.dtype.kind == "U" or _has_rounded_integer(weights, stack)):
        # Beside a float or a string, NumPy rounds a long integer and makes text of a float.
        stack = np.array(weights, dtype=object)
    if stack.dtype.kind == "U":
        stack = stack.astype(object)
    if any(map(np.ma.is_masked, weights if is_listed else [weights])):
        if stack.dtype.kind != "f":
            stack = stack.astype(np.float64 if _fits_float64(stack) else object)
        stack[np.array([np.ma.getmaskarray(matrix) for matrix in weights])] = math.nan
    return stack


def _has_rounded_integer(weights: Any, stack: Array) -> bool:
    if stack.dtype.kind != "f":
        return False
    is_huge = np.isfinite(stack) & (np.abs(stack) >= np.float64(_LARGEST_EXACT))
    given = np.array(weights, dtype=object)[is_huge] if is_huge.any() else ()
    return any(isinstance(entry, int | np.integer) for entry in given)


def _integers(values: Any, name: str, shapes: list[tuple[int, ...]], advice: str) -> Array:
    """Integers in one of these shapes, repeated to fill the last. An index names the matrices."""
    if is_series(values) or is_frame(values):
        if set(values.index) != set(range(len(values))):
            raise InputError(
                f"the index of {name} does not count the matrices from 0; give {name}.to_numpy() "
                "if it has their order"
            )
        values = values.sort_index()
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length; give {advice}") from None
    if array.shape not in shapes:
        raise InputError(f"{name} has the shape {array.shape}; give {advice}")
    if array.dtype.kind != "i":
        entries = [whole(entry, name, 0) for entry in array.ravel().tolist()]
        array = np.array(entries, dtype=object).reshape(array.shape)
    return np.broadcast_to(array, shapes[-1])


def _lengths(lengths: Any, count: int, n: int) -> Array:
    advice = f"a number of vertices for each of {counted(count, 'matrix', 'matrices')}"
    sizes = _integers(n if lengths is None else lengths, "lengths", [(), (count,)], advice)
    if (is_wrong := (sizes < 0) | (sizes > n)).any():
        index = is_wrong.argmax()
        raise InputError(
            f"lengths[{index}] is {sizes[index]}; give from 0 to {n}, the root included"
        )
    return sizes.astype(np.int64)


def _roots(root: Any, lengths: Array) -> Array:
    if root is None:
        return np.full(len(lengths), NONE)
    roots = _integers(root, "root", [(), lengths.shape], "one vertex, or one for each matrix")
    if (is_wrong := (roots < 0) | (roots >= lengths)).any():
        index = is_wrong.argmax()
        raise InputError(
            f"the root is {roots[index]}, but matrix {index} has "
            f"{counted(lengths[index], 'vertex', 'vertices')}; count them from 0, and count the "
            "root in lengths"
        )
    return roots.astype(np.int64)


def _bounds(b: Any, lengths: Array, labels: Sequence[Hashable]) -> Array:
    n = len(labels)
    if isinstance(b, Mapping):
        b = Instance.from_arrays([], [], b=b, n=n).b
    elif is_series(b):
        b = Instance.from_arrays([], [], b=b, labels=labels).b
    elif is_frame(b):
        b = b.apply(
            lambda row: Instance.from_arrays([], [], b=row, labels=labels).b,
            axis=1,
            result_type="expand",
        )
    advice = f"one number, {n} of them, or {n} for each matrix"
    bounds = _integers(1 if b is None else b, "b", [(), (n,), (len(lengths), n)], advice)
    bounds = np.where(np.arange(n) < lengths[:, np.newaxis], bounds, 1)
    if bounds.min(initial=1) < 1:
        index, vertex = np.argwhere(bounds < 1)[0]
        whole(bounds[index, vertex], f"b of vertex {vertex} in matrix {index}", 1)
    return bounds
