"""Test a property on every small digraph, and save the smallest counterexample."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbranching.cli.report import Report
from bbranching.instances import Undecided
from bbranching.instances.support.messages import printable

if TYPE_CHECKING:
    from bbranching.polytope import SweepResult

__all__: list[str] = []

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
    ("--no-size-limits", "attempt a sweep that is refused as large"),
]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "property",
        metavar="PROPERTY",
        help="agreement, key-lemma, packing, hull, tdi, idp, one of the last three after rooted- "
        "or packing-, or your own as FILE.py:FUNCTION",
    )
    parser.add_argument("--vertices", metavar="N", required=True, help="from 1 to N vertices")
    for flag, metavar, text in _VALUES:
        parser.add_argument(flag, metavar=metavar, help=text)
    for flag, text in _FLAGS:
        parser.add_argument(flag, action="store_true", help=text)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        default="counterexample.csv",
        help="where to save a counterexample (default %(default)s); a taken name gets a number",
    )


def run(arguments: Namespace) -> Report:
    from bbranching.polytope import sweep
    from bbranching.polytope.limits import TooLarge
    from bbranching.polytope.sweeps.counterexamples import require_file_name
    from bbranching.polytope.sweeps.properties import named_property

    test = named_property(arguments.property).test
    require_file_name(Path(arguments.output))
    keys = (flag[2:].replace("-", "_") for flag, _, _ in _VALUES)
    given = {key: value for key in keys if (value := getattr(arguments, key)) is not None}
    try:
        result = sweep(
            test,
            arguments.vertices,
            different_b=arguments.different_b,
            matroids=arguments.matroids,
            size_limits=not arguments.no_size_limits,
            **given,
        )
    except TooLarge:
        raise
    except Undecided as error:
        if arguments.checkpoint is None:
            raise Undecided(f"{error} (with --checkpoint FILE, a sweep can be resumed)") from None
        raise Undecided(f"{error} (the same command resumes the sweep)") from None
    return _report(result, test if isinstance(test, str) else arguments.property, arguments.output)


def _report(result: SweepResult, name: str, output: str) -> Report:
    from bbranching.polytope.report import bases_lines

    sizes = [
        {"vertices": n, "digraphs": result.digraphs[n], "cases": cases}
        for n, cases in result.cases.items()
    ]
    data: dict[str, Any] = {
        "property": result.name,
        "holds": result.holds,
        "exhaustive": result.exhaustive,
        "sizes": sizes,
        "digraphs": sum(result.digraphs.values()),
        "cases": sum(result.cases.values()),
        "resumed": result.resumed,
        "rests_on": list(result.rests_on),
    }
    lines = [f"{'vertices':>8}{'digraphs':>10}{'cases passed':>14}"]
    lines += ["{vertices:>8}{digraphs:>10}{cases:>14}".format(**size) for size in sizes]
    if result.resumed:
        lines.append(f"resumed after case {result.resumed}")
    lines += [str(result), *bases_lines({result.name: result.rests_on})]
    if result.counterexample is None:
        return Report("\n".join(lines), data)
    command = _command(name, result.counterexample.save(output))
    data["counterexample"] = {**result.counterexample.as_json(), "command": command}
    lines.append(f"saved; to see it again: {printable(command)}")
    # That our own two methods disagree is a fault of ours, and no discovery.
    return Report("\n".join(lines), data, 4 if name == "agreement" else 1)


def _command(name: str, saved: str) -> str:
    """The command that runs the same test on the saved files."""
    if name in ("hull", "tdi", "idp", "key-lemma"):
        return f"bbranching polytope {saved} --show {name.replace('-', '_')}"
    return f"bbranching polytope {saved} --test{'=' if name[0] == '-' else ' '}{shlex.quote(name)}"
