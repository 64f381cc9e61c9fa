"""Proved Steiner trees, beside HiGHS's MIP solver on the model with a flow for each terminal."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import data_file, duration, faster, row, same

import bbranching as bb

CHECKER = Path(bb.certificates.__file__).with_name("checker.py")
SETS = {
    "b": (30, 1),
    "c": (30, 1),
    "gene": (30, 1),
    "d": (60, 0.8),
    "instance": (60, 0.7),
    "D": (60, 0),
}
"""By how the files' names begin: the seconds for each, and the share that must be proved."""
PEER_SECONDS, PEER_COLUMNS = 60, 1_000_000


def cpu_seconds() -> float:
    """Of this process and of those that it has waited for."""
    return time.process_time() + sum(os.times()[2:4])


def read(path: Path) -> bb.Instance:
    return bb.read(path, undirected=False) if path.name.startswith("gene") else bb.read(path)


def proved(path: Path, optimum: int, seconds: int) -> float | None:
    """The CPU time to solve and to check; the stand-alone script then checks the file once more."""
    instance, start = read(path), cpu_seconds()
    try:
        best = bb.solve(instance, steiner=True, time_limit=seconds, progress=False)
    except bb.Undecided as stop:
        bound, value = getattr(stop, "bound", None), getattr(stop, "value", None)
        row(path.name, "", f"stopped at {seconds} s, with {bound} <= {optimum} <= {value}")
        return None
    spent = cpu_seconds() - start
    with tempfile.TemporaryDirectory() as folder:
        best.save(proof := Path(folder) / "proof.json")
        start = cpu_seconds()
        said = subprocess.check_output([sys.executable, "-I", "-S", CHECKER, proof], text=True)
        check = (
            f"{proof.stat().st_size / 1000:,.0f} kB checked in {duration(cpu_seconds() - start)}"
        )
    same(path.name, optimum, int(said.rpartition(" is ")[2].split()[0]))
    row(path.name, "", f"{optimum} proved in {duration(spent)}; {check}")
    return spent


def by_highs(instance: bb.Instance) -> tuple[float, int] | None:
    """The first terminal sends a unit to each other one, along arcs that are bought."""
    import highspy
    from scipy import sparse

    root, *sinks = map(instance.position, instance.metadata.terminals)
    n, m, k = instance.n, instance.m, len(sinks)
    if m * k > PEER_COLUMNS:
        return None
    ends = np.append(instance.heads, instance.tails), np.tile(np.arange(m), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], m), ends), (n, m))
    balance = sparse.kron(sparse.eye_array(k), incidence)
    bought = -sparse.vstack([sparse.eye_array(m)] * k)
    matrix = sparse.block_array([[None, balance], [bought, sparse.eye_array(k * m)]], format="csr")
    demand = np.zeros((k, n))
    demand[:, root], demand[range(k), sinks] = -1, 1
    model, arcs = highspy.Highs(), np.arange(m, dtype=np.int32)
    for option, value in ("output_flag", False), ("mip_rel_gap", 0.0), ("time_limit", PEER_SECONDS):
        model.setOptionValue(option, value)
    model.addVars(m * (k + 1), np.zeros(m * (k + 1)), np.ones(m * (k + 1)))
    model.changeColsCost(m, arcs, np.array(list(instance.weights), dtype=float))
    model.changeColsIntegrality(m, arcs, np.ones(m, dtype=np.uint8))
    lower, upper = np.append(demand, np.full(k * m, -np.inf)), np.append(demand, np.zeros(k * m))
    model.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    start = cpu_seconds()
    model.run()
    if model.getModelStatus().name != "kOptimal":
        return None
    return cpu_seconds() - start, round(model.getObjectiveValue())


def run(data: Path | None) -> None:
    """The files lie in ``hard``, beside the folder of data."""
    folder = data and data.parent / "hard"
    if not (table := data_file(folder, "optima.csv")):
        return
    with table.open(newline="") as file:
        optima = {table.with_name(x["file"]): int(x["optimum"]) for x in csv.DictReader(file)}
    for path in sorted(optima):  # Until the kernels are loaded.
        if path.name.startswith("d1") and path.name < "d14":
            bb.solve(read(path), steiner=True)
    spent = {}
    for prefix, (seconds, share) in SETS.items():
        paths = [path for path in optima if path.name.startswith(prefix)]
        spent |= {path: proved(path, optima[path], seconds) for path in paths}
        count = sum(spent[path] is not None for path in paths)
        measured = f"{count} of {len(paths)} proved within {seconds} s each"
        row(f"{prefix}*", f"{share:.0%} proved", measured, count >= share * len(paths))
    compare({path: spent[path] for path in optima if path.name.startswith("c")}, optima)


def compare(spent: dict[Path, float | None], optima: dict[Path, int]) -> None:
    ours = theirs = 0.0
    for path, seconds in spent.items():
        if not (found := by_highs(read(path))):
            limits = f"{PEER_SECONDS} s, or {PEER_COLUMNS:,} flow variables"
            row(f"{path.name} by HiGHS", "", f"unfinished: over {limits}")
            continue
        same(path.name, optima[path], found[1])
        row(f"{path.name} by HiGHS", "", duration(found[0]))
        ours, theirs = ours + (SETS["c"][0] if seconds is None else seconds), theirs + found[0]
    if ours:
        faster("the C files that HiGHS finishes", "its flow model", 10, ours, theirs)
