"""Reading a table of a million rows, and the whole command on it, beside the csv module."""

import csv
import tempfile
from functools import partial
from pathlib import Path

from measure import COMMAND, in_turns, process_seconds, same, timed, within

import bbranching as bb
from bbranching.instances import generators


def run(data: Path | None) -> None:
    tails, heads, weights = (column.tolist() for column in generators.uniform(10**5, 10**6))
    named = [f"v{x}" for x in tails], [f"v{x}" for x in heads], [x / 100 for x in weights]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arcs.csv"
        for kind, columns in (("integers", (tails, heads, weights)), ("names and decimals", named)):
            with path.open("w", newline="") as file:
                csv.writer(file).writerows(
                    [("tail", "head", "weight"), *zip(*columns, strict=True)]
                )
            _compare(path, f"a CSV of 10⁶ rows of {kind}")


def _compare(path: Path, subject: str) -> None:
    def rows() -> list[list[str]]:
        with path.open(newline="") as file:
            return list(csv.reader(file))

    instance, (_, *arcs) = bb.read(path), rows()
    ours = tuple((*instance.arc(a)[:2], float(instance.weights[a])) for a in range(0, 10**6, 97))
    same(subject, ours, tuple((tail, head, float(weight)) for tail, head, weight in arcs[::97]))
    del instance, arcs
    peer, reading, solving = in_turns(
        lambda: timed(rows, runs=1)[0],
        lambda: timed(partial(bb.read, path), runs=1)[0],
        partial(process_seconds, *COMMAND, "solve", path),
        patience=15,
    )
    within(f"`bb.read` on {subject}", "`csv.reader`", 1, reading, peer)
    within(f"`solve` on {subject}, whole process", "`csv.reader`", 3.9 / 2.5, solving, peer)
