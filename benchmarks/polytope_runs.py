"""The count, the facets and a sweep on two cores, each timed as a whole command."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def timed(*arguments):
    """The seconds that a command takes, with its report."""
    command = [sys.executable, "-m", "bbranching", *map(str, arguments), "--json"]
    start = time.perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return time.perf_counter() - start, json.loads(output)


def of_complete_digraph(n, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "complete.csv"
        path.write_text("".join(f"{u},{v}\n" for u in range(n) for v in range(n) if u != v))
        seconds, report = timed("polytope", path, "--b", 2, "--show", name)
    return seconds, report[name]


def run():
    seconds, count = of_complete_digraph(12, "count")
    work = f"count the vertices for the complete digraph on 12 vertices, b = 2 ({count})"
    print(f"| {work} | seconds | {seconds:.1f} s |", flush=True)

    seconds, facets = of_complete_digraph(5, "facets")
    work = f"find the {len(facets)} facets for the complete digraph on 5 vertices, b = 2"
    print(f"| {work} | seconds | {seconds:.1f} s |", flush=True)

    sweep = "sweep", "key-lemma", "--vertices", 5, "--max-b", 1, "--workers"
    (one, report), (two, _) = timed(*sweep, 1), timed(*sweep, 2)
    work = f"sweep the key lemma over {report['digraphs']} digraphs, on 2 cores against 1"
    print(
        f"| {work} | 1.7 times as fast | {one / two:.2f} times ({two:.1f} s against {one:.1f} s) |"
    )


if __name__ == "__main__":
    run()
