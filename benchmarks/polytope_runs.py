"""The count, the facets and a sweep on two cores, each timed as a whole command."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from measure import COMMAND, faster, in_turns, process_seconds, timed, under


def of_complete_digraph(n: int, name: str) -> tuple[float, Any]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "complete.csv"
        path.write_text("".join(f"{u},{v}\n" for u in range(n) for v in range(n) if u != v))
        words = [*COMMAND, "polytope", str(path), "--b", "2", "--show", name, "--json"]
        seconds, output = timed(partial(subprocess.check_output, words))
    return seconds, json.loads(output)[name]


def run(data: Path | None) -> None:
    seconds, count = of_complete_digraph(12, "count")
    under(f"the {len(str(count))}-digit count for the complete digraph on 12, b = 2", 10, seconds)
    seconds, facets = of_complete_digraph(5, "facets")
    under(f"the {len(facets)} facets for the complete digraph on 5, b = 2", 10, seconds)
    sweep = *COMMAND, "sweep", "key-lemma", "--vertices", 5, "--max-b", 1, "--workers"
    times = in_turns(*(partial(process_seconds, *sweep, cores) for cores in (2, 1)), patience=60)
    faster("sweep the key lemma up to 5 vertices, on 2 cores", "1 core", 1.7, *times)
