"""A file that declares a million vertices and has one arc, each timed as a whole command."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from measure import COMMAND, same, timed, under


def run(data: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sparse.gr"
        path.write_text("p sp 1000000 1\na 1 2 3\n")
        # The b-branchings are the empty set and the arc, which weighs 3.
        for command, key, expected in (("solve", "value", "3"), ("polytope", "count", 2)):
            words = [*COMMAND, command, str(path), "--json"]
            seconds, output = timed(partial(subprocess.check_output, words), runs=3, patience=10)
            work = f"`{command}`, 10⁶ declared vertices and one arc"
            same(work, json.loads(output)[key], expected)
            under(work, 3, seconds)
