"""Missing facets, the facets among many rows, and hulls with published counts, against lrs."""

import itertools
import json
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from measure import COMMAND, duration, row, same, timed, under, within

import bbranching as bb
from bbranching.polytope import System
from bbranching.polytope.systems import symmetry

OUT = "x(out(v)) <= 1 for v"


def cuts(n: int) -> list[list[int]]:
    pairs = list(itertools.combinations(range(n), 2))
    return [[(side >> u ^ side >> v) & 1 for u, v in pairs] for side in range(2 ** (n - 1))]


def orders(n: int) -> list[list[int]]:
    pairs = list(itertools.combinations(range(n), 2))
    return [[int(p[u] < p[v]) for u, v in pairs] for p in itertools.permutations(range(n))]


def tours(n: int) -> list[list[int]]:
    pairs = list(itertools.combinations(range(n), 2))
    cycles = [(0, *rest, 0) for rest in itertools.permutations(range(1, n)) if rest[0] < rest[-1]]
    edges = [set(map(frozenset, itertools.pairwise(cycle))) for cycle in cycles]
    return [[int(frozenset(pair) in own) for pair in pairs] for own in edges]


def published(name: str, points: list[list[int]], count: int, against_lrs: bool) -> None:
    work = f"the {count:,} facets of {name}, from its points"
    ours, hull = timed(partial(System.from_points, points))
    same(work, count, len(hull.facets))
    if not (against_lrs and shutil.which("lrs")):
        row(work, "", duration(ours))
        return
    with tempfile.TemporaryDirectory() as folder:
        hull.save(path := Path(folder) / "points.ext")
        theirs, output = timed(partial(subprocess.check_output, ["lrs", path], text=True))
    same(work, True, f"facets={count} " in output)
    within(work, "lrs", 1, ours, theirs)


def run(data: Path | None) -> None:
    if symmetry.is_installed():
        words = [
            *COMMAND,
            "polytope",
            "complete:4",
            "--add",
            OUT,
            "--show=missing_facets",
            "--json",
        ]
        seconds, output = timed(partial(subprocess.check_output, words))
        same("missing facets", 480, sum(o["size"] for o in json.loads(output)["missing_orbits"]))
        under("the 480 missing facets of complete:4 with out-degrees of 1, by orbit", 5, seconds)
    else:
        row("missing facets by orbit", "", "skipped: it needs the extra symmetry")
    rows = bb.Polytope(bb.read("complete:4")).system().with_row(OUT).integer_hull().rows
    matrix, bounds = [own.coefficients for own in rows], [own.bound for own in rows]
    seconds, facets = timed(lambda: System(matrix, bounds).facets)
    same("facets among the rows", 511, len(facets))
    under("that each of those 511 rows is a facet", 5, seconds)
    published("the cut polytope on 6 vertices", cuts(6), 368, against_lrs=True)
    published("the tour polytope on 7 vertices", tours(7), 3437, against_lrs=False)
    published("the linear ordering polytope on 6 items", orders(6), 910, against_lrs=False)
