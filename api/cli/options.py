"""The options that say how a command works, and where it writes."""

import argparse
import os
import stat
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bbranching.instances import InputError
from bbranching.instances.support.messages import printable
from bbranching.lp_models import outcome
from bbranching.lp_models.problem import Problem
from bbranching.results import FOREIGN_ENDINGS

_INPUTS = (
    "file",
    "degrees",
    "solution",
    "dual",
    "model",
    "add",
    "against",
    "positions",
    "prizes",
    "terminals",
)


def add_subsets_option(parser: Any) -> None:
    parser.add_argument(
        "--subsets",
        choices=("auto", "all", "generated", "seeded"),
        default="auto",
        metavar="WAY",
        help="the LP's subsets: all, generated, seeded from the greedy, or auto",
    )


def _output_name(path: str) -> str:
    if path.lower().endswith(FOREIGN_ENDINGS):
        raise argparse.ArgumentTypeError(
            "it writes a certificate (.json) or the arcs (.csv); export and draw write the rest"
        )
    return path


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        dest="outputs",
        default=[],
        type=_output_name,
        metavar="FILE",
        help="write the certificate or, to a .csv, the arcs; repeatable",
    )
    parser.set_defaults(output=None)


def require_writable(paths: str | Sequence[str] | None, arguments: argparse.Namespace) -> None:
    """Before any long work: each output's folder exists, and no output is an input or another."""
    outputs = _listed(paths)
    inputs = [
        source
        for option, value in vars(arguments).items()
        if option in _INPUTS or option.endswith("_file")
        for source in _listed(value)
    ]
    for position, path in enumerate(outputs):
        if path in ("", "-") or os.path.isdir(path):
            raise InputError(
                f'cannot write "{printable(path)}": it is no name for a file; give one'
            )
        if not os.path.isdir(Path(path).parent):
            raise InputError(f"cannot write {printable(path)}: there is no such folder; create it")
        if any(_is_same_file(source, path) for source in inputs):
            raise InputError(
                f"{printable(path)} is an input, and would be lost; choose another name"
            )
        if os.path.realpath(path) in map(os.path.realpath, outputs[:position]):
            raise InputError(f"two options name one file, {printable(path)}; give each its own")


def require_outputs_writable(arguments: argparse.Namespace) -> None:
    """Those of ``-o`` and ``--dual-to``."""
    duals = _listed(getattr(arguments, "dual_to", None))
    require_writable([*arguments.outputs, *duals], arguments)


def require_dual(arguments: argparse.Namespace, problem: Problem) -> None:
    """Before any long work: if a dual is to be shown, there is one."""
    if arguments.dual_to or (arguments.show_dual and not problem.has_dual):
        outcome.require_dual(problem)


def _listed(value: object) -> list[str]:
    values = value if isinstance(value, list) else [value]
    return [path for path in values if isinstance(path, str)]


def _is_same_file(source: str, path: str) -> bool:
    try:
        read = os.fstat(0) if source == "-" else os.stat(source)
        return stat.S_ISREG(read.st_mode) and os.path.samestat(read, os.stat(path))
    except (OSError, ValueError):
        return False
