"""Test a property on every small digraph, and save the smallest counterexample."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbranching.cli.report import Report
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.messages import listing, printable
from bbranching.instances.support.time_limit import tell, without_time_limit

if TYPE_CHECKING:
    from bbranching.polytope import SweepResult

__all__: list[str] = []

_OUTPUT = "counterexample.csv"
_VALUES = [
    ("--max-b", "B", "every b from 1 to B at each vertex (default: the least b only)"),
    ("--random", "COUNT", "seeded random digraphs instead, with loops and parallel arcs"),
    ("--max-arcs", "M", "the most arcs of a random digraph (default 3 for each vertex)"),
    ("--seed", "N", "for weights and random digraphs (default 0)"),
    ("--deficit", "C", "bound each set by b(X) - C (default 1)"),
    ("--checkpoint", "FILE", "record the progress here, and resume from it"),
    ("--workers", "N", "the number of processes (default: all cores)"),
    ("--scheduler", "ADDRESS", "run on the Dask cluster with this scheduler"),
]
_FLAGS = [
    ("--different-b", "let the subset constraints have a b of their own"),
    ("--matroids", "put every matroid on the arcs into each vertex"),
    ("--strong", "keep to strongly connected digraphs"),
    ("--all-minimal", "go on after a failure, and save every minimal counterexample"),
    ("--tabulate", "your function returns a number; count its values"),
    ("--no-size-limits", "attempt a sweep that is refused as large"),
]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "property",
        metavar="PROPERTY",
        help="key-lemma, packing; agreement, hull, integral, tdi, idp or same-polytope, each also "
        "after rooted- or packing-; a value to tabulate, which is gap, missing-facets, facets or "
        "count; or your own as FILE.py:FUNCTION",
    )
    parser.add_argument("--vertices", metavar="N", required=True, help="from 1 to N vertices")
    for flag, metavar, text in _VALUES:
        parser.add_argument(flag, metavar=metavar, help=text)
    family = "a family of rows, such as 'x(out(v)) <= 1 for v'"
    parser.add_argument("--add", metavar="ROWS", action="append", help=family)
    parser.add_argument(
        "--drop", metavar="ROWS", action="append", help="the same, or set or vertex"
    )
    for flag, text in _FLAGS:
        parser.add_argument(flag, action="store_true", help=text)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=f"where to save a counterexample (default {_OUTPUT}) or the case with the largest "
        "value; a taken name gets a number",
    )


def run(arguments: Namespace) -> Report:
    from bbranching.polytope import sweep
    from bbranching.polytope.sweeps.counterexamples import require_file_name
    from bbranching.polytope.sweeps.properties import named_property
    from bbranching.polytope.sweeps.run import UnfinishedSweep

    test = named_property(arguments.property).test
    require_file_name(Path(arguments.output or _OUTPUT))
    keys = [flag[2:].replace("-", "_") for flag, *_ in [*_VALUES, *_FLAGS]] + ["add", "drop"]
    given = {key: value for key in keys if (value := getattr(arguments, key)) is not None}
    given["size_limits"] = not given.pop("no_size_limits")
    try:
        result = sweep(test, arguments.vertices, **given)
    except UnfinishedSweep as stop:
        if arguments.checkpoint is None:
            tell(f"bbranching: {stop}; with --checkpoint FILE, a sweep can be resumed")
        else:
            tell(f"bbranching: {stop}; the same command resumes the sweep")
        result = stop.result
    name = test if isinstance(test, str) else arguments.property
    return without_time_limit(_report, result, name, arguments)


def _report(result: SweepResult, name: str, arguments: Namespace) -> Report:
    from bbranching.polytope.report import bases_lines

    lines, sizes = _table(result)
    data: dict[str, Any] = {
        "property": result.name,
        "holds": result.holds if result.finished or result.counterexample else None,
        "finished": result.finished,
        "exhaustive": result.exhaustive,
        "sizes": sizes,
        "digraphs": sum(result.digraphs.values()),
        "cases": sum(result.cases.values()),
        "resumed": result.resumed,
        "rests_on": list(result.rests_on),
    }
    if result.resumed:
        lines.append(f"resumed after case {result.resumed}")
    lines.append(str(result))
    if (arguments.add or arguments.drop) and name.endswith(("hull", "integral")):
        lines.append("That is about the changed rows and their own integer points; same-polytope")
        lines.append("asks whether those are still the b-branchings.")
    lines += bases_lines({result.name: result.rests_on})
    if result.largest is not None:
        data["largest"] = result.largest.as_json()
        if arguments.output:
            lines.append(f"saved: {printable(result.largest.save(arguments.output))}")
    saved = []
    for found in result.counterexamples:
        command = _command(name, found.save(arguments.output or _OUTPUT))
        saved.append({**found.as_json(), "command": command})
        if result.failed:
            lines.append(str(found))
        if found.proof_file is not None:
            saved[-1]["certificate_file"] = str(found.proof_file)
            lines.append(f"The certificate is in {printable(found.proof_file)}.")
        lines.append(f"saved; to see it again: {printable(command)}")
    status = 0
    if saved:
        data |= {"counterexample": saved[0], "counterexamples": saved}
        # That our own two methods disagree is a fault of ours, and no discovery.
        status = 4 if name.endswith("agreement") and name == result.name else 1
    return Report("\n".join(lines), data, status if result.finished else 3)


def _table(result: SweepResult) -> tuple[list[str], list[dict[str, Any]]]:
    """A line and an object for each number of vertices."""
    lines, sizes = [f"{'vertices':>8}{'digraphs':>10}{'cases passed':>14}"], []
    if result.values:
        lines = [f"{'vertices':>8}{'digraphs':>10}{'cases':>14}{'largest':>10}  cases × value"]
    elif result.failed:
        lines[0] += f"{'failed':>10}"
    for n, cases in result.cases.items():
        size: dict[str, Any] = {"vertices": n, "digraphs": result.digraphs[n], "cases": cases}
        line = f"{n:>8}{result.digraphs[n]:>10}{cases:>14}"
        if result.failed:
            size["failed"] = result.failed.get(n, 0)
            line += f"{size['failed']:>10}"
        if counts := result.values.get(n):
            size["largest"] = number_text(max(counts))
            size["values"] = {number_text(value): times for value, times in counts.items()}
            spread = [f"{times} × {value}" for value, times in reversed(size["values"].items())]
            line += f"{size['largest']:>10}  {listing(spread, 6)}"
        lines.append(line)
        sizes.append(size)
    return lines, sizes


def _command(name: str, saved: str) -> str:
    """The command that runs the same test on the saved files."""
    if name in ("hull", "integral", "tdi", "idp", "same-polytope", "key-lemma"):
        return f"bbranching polytope {saved} --show {name.replace('-', '_')}"
    return f"bbranching polytope {saved} --test{'=' if name[0] == '-' else ' '}{shlex.quote(name)}"
