"""The count, the facets, TDI by symmetry and a sweep on two cores."""

import json
import random
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

from measure import COMMAND, duration, faster, in_turns, process_seconds, row, same, timed, under

import bbranching as bb
from bbranching.polytope.inequalities import joined_sets, rows_for
from bbranching.polytope.systems import normaliz, symmetry


def of_complete_digraph(n: int, b: int, name: str, *options: str) -> tuple[float, Any]:
    """The time of the whole command, and its answer."""
    words = [*COMMAND, "polytope", f"complete:{n}", f"--b={b}", f"--show={name}", *options]
    seconds, output = timed(partial(subprocess.check_output, [*words, "--json"]))
    return seconds, json.loads(output)[name]


def every_vertex_estimated(n: int, b: int, size: int) -> float:
    """The Hilbert bases alone, of all vertices, from a seeded sample of them."""
    polytope = bb.Polytope(bb.read(f"complete:{n}", b=b))
    rows = rows_for(polytope._family, joined_sets(polytope._family))
    sample = random.Random(0).sample(list(polytope.vertices), size)
    cones = [{row.coefficients for row in rows if not row.slack(vertex)} for vertex in sample]
    normaliz.compute("HilbertBasis", cone=[[1]])  # Its start is no part of a vertex's time.
    seconds, bases = timed(lambda: [normaliz.compute("HilbertBasis", cone=c) for c in cones], 1)
    same("TDI", True, *(set(map(tuple, h)) <= c for h, c in zip(bases, cones, strict=True)))
    return seconds * polytope.count / size


def tdi_by_symmetry(n: int, b: int, most: float, sample: int | None) -> None:
    work = f"TDI of the complete digraph on {n}, b = {b}"
    ours, finding = of_complete_digraph(n, b, "tdi")
    if sample is None:
        theirs, plain = of_complete_digraph(n, b, "tdi", "--no-symmetry")
        same(work, True, finding["holds"], plain["holds"])
        how = ""
    else:
        same(work, True, finding["holds"])
        theirs, how = every_vertex_estimated(n, b, sample), f", estimated from {sample} vertices"
    times = f"{duration(ours)} against {theirs:,.0f} s{how}"
    ratio = f"{theirs / ours:.3g}× the speed of testing every vertex ({times})"
    row(work, f"under {most} s", ratio, ours < most)


def run(data: Path | None) -> None:
    seconds, count = of_complete_digraph(12, 2, "count")
    under(f"the {len(str(count))}-digit count for the complete digraph on 12, b = 2", 10, seconds)
    seconds, facets = of_complete_digraph(5, 2, "facets")
    under(f"the {len(facets)} facets for the complete digraph on 5, b = 2", 10, seconds)
    if normaliz.is_installed() and symmetry.is_installed():
        tdi_by_symmetry(5, 1, 10, None)
        tdi_by_symmetry(5, 2, 120, 500)
        tdi_by_symmetry(6, 1, 600, 20)
    else:
        row("TDI by symmetry", "", "skipped: it needs the extras normaliz and symmetry")
    sweep = *COMMAND, "sweep", "key-lemma", "--vertices", 5, "--max-b", 1, "--workers"
    times = in_turns(*(partial(process_seconds, *sweep, cores) for cores in (2, 1)), patience=30)
    faster("sweep the key lemma up to 5 vertices, on 2 cores", "1 core", 1.7, *times)
