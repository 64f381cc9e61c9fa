"""The count, the facets, proofs of TDI and of integer decomposition, and a sweep on two cores."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from measure import COMMAND, duration, faster, in_turns, process_seconds, row, timed, under, within

from bbranching.polytope.systems import normaliz, symmetry

UNPROVED = """
import bbranching as bb
from bbranching.polytope.proofs.prover import proving
with proving(False):
    assert bb.Polytope(bb.read("complete:5")).tdi.rests_on == ("normaliz",)
"""


def of_complete_digraph(n: int, b: int, name: str) -> tuple[float, Any]:
    """The time of the whole command, and its answer."""
    words = [*COMMAND, "polytope", f"complete:{n}", f"--b={b}", f"--show={name}"]
    seconds, output = timed(partial(subprocess.check_output, [*words, "--json"]))
    return seconds, json.loads(output)[name]


def proved(n: int, b: int, name: str) -> tuple[float, int]:
    """The time of the whole command that finds, checks and saves a proof, and its size in bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        words = "polytope", f"complete:{n}", f"--b={b}", f"--show={name}", "-o", path
        return process_seconds(*COMMAND, *words), path.stat().st_size


def proofs() -> None:
    if not symmetry.is_installed():
        row("proofs of TDI", "", "skipped: they need the extra symmetry")
        return
    if normaliz.is_installed():
        by_normaliz = partial(process_seconds, sys.executable, "-c", UNPROVED)
        times = in_turns(lambda: proved(5, 1, "tdi")[0], by_normaliz)
        within("prove and check TDI of the complete digraph on 5", "Normaliz's word", 3, *times)
    for n, b, name in ((5, 2, "tdi"), (6, 1, "tdi"), (4, 1, "idp")):
        seconds, size = proved(n, b, name)
        work = f"prove and check {name.upper()} of the complete digraph on {n}, b = {b}"
        row(work, "", f"{duration(seconds)}, with a certificate of {size / 1e6:.1f} MB")


def run(data: Path | None) -> None:
    seconds, count = of_complete_digraph(12, 2, "count")
    under(f"the {len(str(count))}-digit count for the complete digraph on 12, b = 2", 10, seconds)
    seconds, facets = of_complete_digraph(5, 2, "facets")
    under(f"the {len(facets)} facets for the complete digraph on 5, b = 2", 10, seconds)
    proofs()
    sweep = *COMMAND, "sweep", "key-lemma", "--vertices", 5, "--max-b", 1, "--workers"
    times = in_turns(*(partial(process_seconds, *sweep, cores) for cores in (2, 1)), patience=30)
    faster("sweep the key lemma up to 5 vertices, on 2 cores", "1 core", 1.7, *times)
