"""The checker written in Lean against the one written in Python, each as a whole process."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import data_file, in_turns, process_seconds, row, under, within

import bbranching as bb
from bbranching.certificates import formal
from bbranching.instances import generators

TOURS = ("br17", "ftv33", "ftv70", "kro124p", "ftv170", "rbg443")
PYTHON = (sys.executable, "-I", "-S", formal.SOURCES.with_name("checker.py"))


def run(data: Path | None) -> None:
    if not formal.find_lean():
        row("the Lean checker", "", "not run: Lean 4 is not installed")
        return
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder) / "proof.json"
        lean = partial(process_seconds, formal.built() / "bin" / "checker", proof)
        for name in TOURS:
            if path := data_file(data, f"{name}.atsp"):
                tour = bb.solve(bb.read(path), tour=True, minimize=True)
                proof.write_text(json.dumps(tour.certificate))
                times = in_turns(lean, partial(process_seconds, *PYTHON, proof))
                within(f"Lean on the tour of {name}", "the Python checker", 10, *times)
        for kind in (generators.uniform, generators.nested):
            certificate = bb.solve(bb.Instance.from_arrays(*kind(40_000, 10**5))).certificate
            proof.write_text(json.dumps(certificate))
            sets = len(certificate["dual"]["sets"])
            under(f"Lean on an optimum with 10⁵ arcs (sets in its dual: {sets:,})", 60, lean())
