"""The compiled kernels, against the same code interpreted and against the paper's algorithm."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import ROOT, random_instance

import bbranching as bb
from bbranching.certificates.writer import optimum_certificate
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.combinatorial.phases import phases
from bbranching.instances import generators
from bbranching.instances.maximization import to_maximization
from bbranching.instances.question import make_question

REWEIGHTINGS = [
    lambda rng, w: w,
    lambda rng, w: w * (2**60 // 50) - 1,
    lambda rng, w: w * 2**60 + rng.randint(-2, 2),
    lambda rng, w: w * 10**70 + rng.randint(-2, 2),
    lambda rng, w: w * rng.random() * 10.0 ** rng.randint(-30, 30),
]


def proved_value(problem, solver, *arguments):
    try:
        certificate = optimum_certificate(problem, solver(problem, *arguments))
    except bb.Infeasible as no:
        certificate = no.certificate
    assert bb.verify(certificate)
    return certificate.get("value")


@pytest.mark.parametrize("kind", range(len(REWEIGHTINGS)))
def test_both_runtimes_agree_with_the_phases(kind):
    rng = random.Random(kind)
    for _ in range(500):
        instance = random_instance(rng, *rng.choice([(4, 60), (10, 40), (25, 90)]))
        instance = instance.replace(weights=[REWEIGHTINGS[kind](rng, w) for w in instance.weights])
        if rng.random() < 0.2:
            instance = instance.replace(
                groups=[rng.choice([None, 0, 1]) for _ in range(instance.m)]
            )
        root = 0 if rng.random() < 0.3 else None
        problem = to_maximization(
            instance, make_question(instance, minimize=rng.random() < 0.3, root=root)
        )
        expected = proved_value(problem, phases)
        assert proved_value(problem, greedy, Runtime(compiled=False)) == expected
        assert proved_value(problem, greedy, Runtime(compiled=True)) == expected


@pytest.mark.parametrize("name", ["uniform", "symmetric", "nested", "tied", "hub"])
def test_each_family_agrees_with_networkx(name):
    arrays, graph = getattr(generators, name)(60, 500), nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in arrays), strict=True))
    assert bb.solve(bb.Instance.from_arrays(*arrays)).value == nx.maximum_branching(graph).size(
        "weight"
    )


@pytest.mark.parametrize("seed", range(4))
def test_long_lists_of_arcs_that_turn_internal(seed):
    """Nested clusters make each vertex refill its window many times."""
    generator = np.random.default_rng(seed)
    tails, heads = generator.integers(32, size=(2, 12_000))
    weights = 300 - 9 * (tails ^ heads) + generator.integers(12, size=len(tails))
    instance = bb.Instance.from_arrays(tails, heads, weights)
    problem = to_maximization(instance, make_question(instance))
    assert proved_value(problem, greedy, Runtime(compiled=True)) == proved_value(problem, phases)


@pytest.mark.parametrize("compiled", [False, True])
def test_isolated_vertices_change_nothing(compiled):
    rng = random.Random(0)
    for _ in range(40):
        small = random_instance(rng, 6, 14)
        places, b = np.array(rng.sample(range(1200), small.n)), np.ones(1200, int)
        b[places] = small.b
        large = bb.Instance.from_arrays(
            places[small.tails], places[small.heads], small.weights, b, n=1200
        )
        if rng.random() < 0.3:
            groups = [rng.choice([None, 0]) for _ in range(small.m)]
            small, large = small.replace(groups=groups), large.replace(groups=groups)
        roots = rng.choice([(None, None), ([0], np.setdiff1d(range(1200), places[1:]).tolist())])
        plain, padded = (
            to_maximization(instance, make_question(instance, roots=own))
            for instance, own in zip((small, large), roots, strict=True)
        )
        assert proved_value(padded, greedy, Runtime(compiled)) == proved_value(plain, phases)
    with pytest.raises(bb.Infeasible):
        bb.solve(bb.Instance.from_arrays([0], [1], n=2000), root=0)


def test_a_chain_of_fifty_thousand_sets_needs_no_recursion():
    n = 50_000
    tails, heads, weights = generators.nested(n, 2 * (n - 1))
    best = bb.solve(bb.Instance.from_arrays(tails, heads, weights))
    assert best.value == weights[: n - 1].sum()
    assert best.dual.sets.parent.tolist() == [*range(1, n - 1), -1]
    assert bb.verify(best.certificate)


def test_dual_variables_that_add_up_past_64_bits():
    n, step = 40, 2**59
    path = np.arange(n - 1)
    weights = np.append(np.full(n - 1, -step), np.full(n - 1, step))
    instance = bb.Instance.from_arrays(
        np.append(path, path + 1), np.append(path + 1, path), weights
    )
    problem = to_maximization(instance, make_question(instance, root=0))
    assert proved_value(problem, greedy, Runtime(compiled=True)) == str(-step * (n - 1))
    assert bb.check(instance, root=0).value == -step * (n - 1)


def test_small_inputs_never_load_numba():
    script = """
import sys, bbranching as bb
for _ in range(300):
    instance = bb.Instance([(u, v, u * v % 7) for u in range(9) for v in range(9) if u != v])
    bb.solve(instance)
bb.solve(bb.Instance.from_arrays([0], [1], n=10**6))
bb.solve_batch([[[0, 1], [2, 0]]])
bb.check(instance), bb.cover(instance), bb.pack(instance, root=0, minimize=True)
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def output_of(script, **environment):
    command, environment = [sys.executable, "-c", script], os.environ | environment
    return subprocess.run(command, env=environment, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("prelude", "environment"),
    [("", {"NUMBA_DISABLE_JIT": "1"}), ("import sys; sys.modules['numba'] = None", {})],
)
def test_without_numba_the_kernels_run_as_plain_python(prelude, environment):
    script = f"""{prelude}
import bbranching as bb
from bbranching.combinatorial.kernels import jit
jit._LOADING_SECONDS = -1  # Every job is now large.
pair = bb.Instance([(0, 1, 2), (1, 0, 3)])
print(bb.solve(pair).value, bb.pack(pair, root=0).k, *bb.solve_batch([[[0, 2], [3, 0]]]).values)
"""
    assert output_of(script, **environment) == "3 1 3\n"


def test_a_truncated_or_stale_cache_is_replaced(tmp_path):
    (tmp_path / "part.py").write_text("")
    (tmp_path / "small.py").write_text("def double(x):\n    return 2 * x\n")
    script = """
import os, pathlib, small
from bbranching.combinatorial.kernels import jit
def hits():
    jit._compiled.clear()
    assert jit.Runtime(compiled=True).call(small.double, 21) == 42
    return sum(jit._compiled[small.double].stats.cache_hits.values())
jit._PARTS = pathlib.Path(small.__file__).parent
print(hits(), hits())
for pattern, size in [("*.nbi", 0), ("*.nbi", 60), ("*.nbc", 0), ("*.nbc", 900)]:
    os.truncate(next(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob(pattern)), size)
    print(hits(), hits())
(jit._PARTS / "part.py").write_text("changed = True")
print(hits(), hits())
"""
    folders = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    assert output_of(script, **folders) == "0 1\n" * 6


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_read_only_install_compiles_once_and_says_so(tmp_path, on_terminal):
    package = tmp_path / "site" / "bbranching"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "api", package, ignore=ignore)
    for folder in ("instances", "certificates", "combinatorial", "lp_models"):
        shutil.copytree(ROOT / folder, package / folder, ignore=ignore)
    # Permissions do not stop root, but a file in the cache folder's place stops everyone.
    (package / "combinatorial" / "kernels" / "__pycache__").touch()
    script = f"""
import sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder).lower()]
sys.path.insert(0, {str(package.parent)!r})
import bbranching as bb
print(bb.solve(bb.Instance.from_arrays(range(200_000), range(1, 200_001))).value)
"""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "home"), "HOME": str(tmp_path / "home")}
    first, second = (on_terminal([sys.executable, "-c", script], env=environment) for _ in range(2))
    assert first.out == second.out == "200000\n"
    assert first.err.count("compiling") == 1
    assert "compiling" not in second.err
    assert list(Path(tmp_path / "home").rglob("*.nbc"))
