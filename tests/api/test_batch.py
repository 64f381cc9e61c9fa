"""``solve_batch``, against enumeration, the paper's algorithm and the checker."""

import itertools
import math
import os
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import all_b_branchings, in_degrees, weight

import bbranching as bb
from bbranching.combinatorial.batch import Batch, solve_stack
from bbranching.combinatorial.kernels.jit import Runtime

CASES = int(os.environ.get("BBRANCHING_CASES", "1"))
NAN, INF = math.nan, math.inf


def extremes(generator, shape, dtype):
    limits = np.finfo(dtype)
    sizes = [0, limits.smallest_subnormal, limits.tiny, 1, 1 + limits.eps, limits.max]
    return generator.choice(sizes, shape) * generator.choice([-1, 1], shape)


def absorbed(generator, shape, dtype):
    """Huge entries that cancel, so that the optimum turns on sums that floats would round."""
    huge = generator.random(shape) < 0.5
    return np.where(huge, generator.integers(1, 3, shape) * 2.0**70, generator.normal(size=shape))


def symmetric(generator, shape, dtype):
    half = generator.normal(size=shape)
    return half + half.transpose(0, 2, 1)


KINDS = {
    "normal": lambda generator, shape, dtype: generator.normal(size=shape),
    "ties": lambda generator, shape, dtype: generator.integers(-1, 3, shape),
    "last place": lambda generator, shape, dtype: (
        1 + generator.integers(4, size=shape) * np.finfo(dtype).eps
    ),
    "all exponents": lambda generator, shape, dtype: np.ldexp(
        generator.uniform(-1, 1, shape),
        generator.integers(np.finfo(dtype).minexp - 20, np.finfo(dtype).maxexp, shape),
    ),
    "extremes": extremes,
    "absorbed": absorbed,
    "symmetric": symmetric,
}


def random_batch(generator, kind, count, side):
    dtype, shape = generator.choice([np.float32, np.float64]), (count, side, side)
    minimize, is_rooted = generator.random() < 0.3, generator.random() < 0.7
    weights = KINDS[kind](generator, shape, dtype).astype(dtype)
    absent = generator.random(shape) < generator.choice([0, 0.1, 0.4])
    weights[absent] = generator.choice([NAN, INF if minimize else -INF], absent.sum())
    lengths = np.maximum(*generator.integers(1, side + 1, (2, count)))
    for matrix, n in zip(weights, lengths, strict=True):
        matrix[n:], matrix[:, n:], matrix[0, 0] = generator.choice([NAN, INF, -INF, 9], 3)
    b = generator.choice([1, 1, generator.choice([1, 1, 2, 3]), 1], (count, side))
    roots = generator.integers(lengths) if is_rooted else np.full(count, -1)
    return Batch(weights, b, roots, lengths, is_rooted and generator.random() < 0.5, minimize)


def instance_of(batch, index):
    n, matrix = batch.lengths[index], batch.weights[index].tolist()
    pairs = itertools.permutations(range(n), 2)
    arcs = [(u, v, matrix[u][v]) for u, v in pairs if math.isfinite(matrix[u][v])]
    return bb.Instance(arcs, batch.b[index, :n], vertices=range(n))


def allowed(batch, index, instance, arcs):
    root = batch.roots[index]
    if root < 0:
        return True
    degrees = [0 if v == root else bound for v, bound in enumerate(instance.b.tolist())]
    children = sum(instance.tails[arc] == root for arc in arcs)
    return in_degrees(instance, arcs) == degrees and (children == 1 or not batch.single_child)


def both_runtimes(batch):
    plain, compiled = (solve_stack(batch, 1, Runtime(each)) for each in (False, True))
    assert all(map(np.array_equal, plain, compiled))
    return compiled


@pytest.mark.parametrize("kind", KINDS)
def test_the_kernel_agrees_with_enumeration(kind):
    generator, verdicts = np.random.default_rng(list(KINDS).index(kind)), set()
    for _ in range(8 * CASES):
        batch = random_batch(generator, kind, 5, 4)
        answers = both_runtimes(batch)
        for index, chosen in enumerate(answers.chosen):
            instance = instance_of(batch, index)
            solutions = [
                a for a in all_b_branchings(instance) if allowed(batch, index, instance, a)
            ]
            verdicts.add(bool(solutions))
            assert answers.is_solved[index] == bool(solutions)
            if solutions:
                arcs = tuple(np.flatnonzero(chosen[instance.tails, instance.heads]).tolist())
                best = (min if batch.minimize else max)(weight(instance, a) for a in solutions)
                assert arcs in solutions
                assert (len(arcs), weight(instance, arcs)) == (chosen.sum(), best)
    assert True in verdicts


@pytest.mark.parametrize("kind", KINDS)
def test_each_larger_answer_passes_the_checker(kind):
    generator, solved = np.random.default_rng(100 + list(KINDS).index(kind)), 0
    for _ in range(8 * CASES):
        batch = random_batch(generator, kind, 5, generator.choice([6, 12, 24]))
        is_solved = both_runtimes(batch).is_solved
        for index in range(5):
            weights, b, roots, lengths = (column[index : index + 1] for column in batch[:4])
            root = None if roots[0] < 0 else roots
            try:
                result = bb.solve_batch(weights, b, root, lengths, *batch[4:])
            except bb.Infeasible as proof:
                assert not is_solved[index]
                assert bb.verify(proof.certificate)
                continue
            best, instance = result[0], instance_of(batch, index)
            assert is_solved[index]
            assert best.verify()
            assert allowed(batch, index, instance, best.arcs)
            assert result.values[0] == best.value == weight(instance, best.arcs)
            ends = [list(instance.arc(arc)[:2]) for arc in best.arcs]
            assert np.argwhere(result.chosen[0]).tolist() == ends
            if b[0, : lengths[0]].max() == 1:
                parents = {v: u for u, v in ends}
                assert result.parents[0].tolist() == [parents.get(v, -1) for v in range(b.size)]
            else:
                assert result.parents is None
            solved += 1
    assert solved > 20


def test_threads_and_layouts_change_nothing():
    weights = np.random.default_rng(0).integers(4, size=(3000, 12, 12)).astype(np.float32)
    single = bb.solve_batch(weights, root=0, threads=1)
    turned = weights.transpose(0, 2, 1).copy().transpose(0, 2, 1)
    for same in (weights, turned, weights.astype(">f8"), weights.astype(np.uint8)):
        assert np.array_equal(bb.solve_batch(same, root=0, threads=3).chosen, single.chosen)
    assert np.array_equal(bb.solve_batch(-weights, root=0, minimize=True).chosen, single.chosen)
    assert single[-1].verify()


def test_a_matrix_that_needs_too_many_scans_goes_to_the_heaps(monkeypatch):
    monkeypatch.setattr("bbranching.combinatorial.kernels.matrices._MOST_SCANS_PER_VERTEX", 0)
    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(False))
    result = bb.solve_batch([[[0, 1, 2], [0, 0, 5], [0, 5, 0]]], root=0)
    assert (result.parents.tolist(), result.chosen.sum()) == ([[-1, 2, 0]], 2)


@pytest.mark.parametrize(
    ("low", "high", "other"),
    [
        (2**53, 2**53 + 1, 0),
        (2**53, 2**53 + 1, NAN),
        (10**30, 10**30 + 1, -INF),
        (Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30), NAN),
        (Decimal("0.1"), 0.1, 0),
        ("0.1", 0.1, NAN),
        (np.longdouble(1), 1 + np.finfo(np.longdouble).eps, 0),
    ],
)
def test_numbers_that_float64_cannot_tell_apart(low, high, other):
    result = bb.solve_batch([[[0, low], [high, other]], [[other, high], [low, 0]]])
    assert result.parents.tolist() == [[1, -1], [-1, 0]]
    assert result.values.tolist() == [Fraction(*high.as_integer_ratio())] * 2
    assert all(best.verify() for best in result)


@pytest.mark.parametrize("dtype", [int, float])
def test_a_masked_entry_is_no_arc(dtype):
    masked = np.ma.masked_equal(np.array([[[0, 9], [2, 0]]], dtype), 9)
    assert bb.solve_batch(masked).values.tolist() == [2]
    assert bb.solve_batch([masked[0]]).values.tolist() == [2]
    assert masked.data.max() == 9


def test_the_ways_to_give_b():
    weights = np.ones((2, 3, 3))
    for b, values in [(2, [5, 5]), (10**30, [6, 6]), ({1: 2}, [3, 3]), ([1, 2, 3], [5, 5])]:
        assert bb.solve_batch(weights, b).values.tolist() == values
    assert bb.solve_batch(weights, [[1, 1, 0], [2, 2, 2]], lengths=[2, 3]).values.tolist() == [1, 5]


def test_nothing_to_solve():
    for weights in ([], np.zeros((0, 4, 4))):
        assert bb.solve_batch(weights, root=0).values.tolist() == []
    assert bb.solve_batch(np.zeros((2, 0, 0))).values.tolist() == [0, 0]
    assert bb.solve_batch(np.ones((2, 2, 2)), lengths=[0, 1])[0].verify()


def test_the_result_outlives_the_callers_array():
    weights = np.array([[[0.0, 3], [2, 0]]])
    result = bb.solve_batch(weights)
    assert weights.tolist() == [[[0, 3], [2, 0]]]
    weights[:] = 7
    assert result.values[0] == pickle.loads(pickle.dumps(result))[0].value == 3


def test_a_matrix_with_no_solution_is_named():
    weights = np.zeros((5, 3, 3))
    weights[3:, 0] = -INF
    with pytest.raises(bb.Infeasible, match="matrix 3 has no solution") as caught:
        bb.solve_batch(weights, root=0)
    assert pickle.loads(pickle.dumps(caught.value)).index == 3
    assert bb.verify(caught.value.certificate)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"weights": np.ones((2, 2))}, r"give \[matrix\]"),
        ({"weights": np.ones((2, 2, 3))}, "square"),
        ({"weights": [np.ones((2, 2)), np.ones((3, 3))]}, "pad them"),
        ({"weights": np.ones((1, 2, 2), complex)}, "real numbers"),
        ({"weights": [[[0, "x"], [0, 0]]]}, r"weights\[0, 0, 1\]"),
        ({"weights": [[[0, 0], [INF, 0]]], "root": 0}, r"weights\[0, 1, 0\] is inf"),
        ({"weights": [[[0, -INF], [0, 0]]], "minimize": True}, "NaN or inf for no arc"),
        ({"lengths": [3, 4]}, r"lengths\[1\] is 4"),
        ({"lengths": [3]}, "each of 2 matrices"),
        ({"lengths": [1.5, 2]}, "lengths"),
        ({"lengths": np.ones((2, 3), bool)}, "lengths has the shape"),
        ({"root": 2, "lengths": [3, 2]}, "matrix 1 has 2 vertices"),
        ({"root": -1}, "from 0"),
        ({"root": True}, "root"),
        ({"single_child": True}, "give root"),
        ({"b": 0}, "at least 1"),
        ({"b": [1, 2]}, "3 of them"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_input_names_the_cause(keywords, cause):
    with pytest.raises(bb.InputError, match=cause):
        bb.solve_batch(**{"weights": np.ones((2, 3, 3))} | keywords)
