"""Test a property on every small digraph, and save the smallest counterexample."""

from __future__ import annotations

import importlib.util
import itertools
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbranching.cli.report import Report
from bbranching.instances import InputError, Instance, Undecided
from bbranching.instances.support.messages import excerpt, printable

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
    ("--different-b", "let rows (2) have a b of their own"),
    ("--matroids", "put every matroid on the arcs into each vertex"),
    ("--no-size-limits", "attempt a sweep that is refused as large"),
]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "property",
        metavar="PROPERTY",
        help="agreement, hull, tdi, idp, key-lemma, packing, or your own as FILE.py:FUNCTION",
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
        help="where to save a counterexample (default counterexample.csv, or a name that is free)",
    )


def run(arguments: Namespace) -> Report:
    from bbranching.polytope import sweep
    from bbranching.polytope.limits import TooLarge

    name = arguments.property
    test = _function(name) if ":" in name else name.replace("_", "-")
    if arguments.output is not None and not Path(arguments.output).parent.is_dir():
        raise InputError(f"cannot write {printable(arguments.output)}; name a folder that exists")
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
    return _report(result, isinstance(test, str), arguments.output)


def _function(name: str) -> Callable[[Instance], object]:
    """Load FILE.py:FUNCTION. The module is not registered, so it travels to workers by value."""
    path, _, function = name.rpartition(":")
    spec = importlib.util.spec_from_file_location("__bbranching_property__", path)
    if spec is None or spec.loader is None:
        raise InputError(f"{excerpt(path)} is not a Python file; write FILE.py:FUNCTION")
    module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Undecided:
        raise
    except Exception as error:
        raise InputError(f"cannot load {printable(path)}: {printable(error)}; mend it") from None
    found: Callable[[Instance], object] | None = getattr(module, function, None)
    if not callable(found):
        raise InputError(f"{printable(path)} has no function {excerpt(function)}; name one it has")
    return found


def _report(result: SweepResult, is_named: bool, output: str | None) -> Report:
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
    }
    lines = [f"{'vertices':>8}{'digraphs':>10}{'cases passed':>14}"]
    lines += ["{vertices:>8}{digraphs:>10}{cases:>14}".format(**size) for size in sizes]
    if result.resumed:
        lines.append(f"resumed after case {result.resumed}")
    lines.append(str(result))
    if result.counterexample is None:
        return Report("\n".join(lines), data)
    name = result.name if is_named else None
    command = _command(name, result.counterexample.save(output or _free_name()))
    data["counterexample"] = {**result.counterexample.as_json(), "command": command}
    lines.append(f"saved; to see it again: {printable(command)}")
    # That our own two methods disagree is a fault of ours, and no discovery.
    return Report("\n".join(lines), data, 4 if name == "agreement" else 1)


def _command(name: str | None, saved: str) -> str:
    if name in ("hull", "tdi", "idp", "key-lemma"):
        return f"bbranching polytope {saved} --show {name.replace('-', '_')}"
    return f"bbranching check {saved}"


def _free_name() -> str:
    """A name that overwrites nothing, with any of the endings that are saved beside it."""
    stems = itertools.chain(["counterexample"], map("counterexample{}".format, itertools.count(2)))
    return next(f"{stem}.csv" for stem in stems if not any(Path().glob(f"{stem}[.-]*")))
