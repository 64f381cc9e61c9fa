"""The command line: it finds the command, keeps the time, and turns outcomes into exit statuses."""

import argparse
import io
import json
import math
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

from bbranching import __version__
from bbranching.instances import Fault, InputError, InputWarning, Undecided
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import (
    bulk_allocation,
    checkpoint,
    limited_to,
    showing_progress,
    tell,
)

COMMANDS = {
    "check": "prove the optimum by greedy, LP and dual LP, or judge a solution of yours",
    "solve": "find a best b-branching, with its certificate",
    "verify": "check a certificate from any source",
    "pack": "find disjoint b-branchings, or the cut that forbids them",
    "cover": "split the arcs into b-branchings",
    "decompose": "take a point apart into b-branchings",
    "polytope": "explore the polytope of a small digraph",
    "sweep": "search small digraphs for a counterexample",
    "export": "write the model or its proof for another program",
    "draw": "draw a solution, a proof or the polytope",
}
BAD_INPUT, UNDECIDED, FAULT, INTERRUPTED = 2, 3, 4, 130

_STATUSES = """exit status:
  0 yes   1 no, with a witness   2 bad input   3 undecided   4 a fault of ours"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{printable(message)}; see '{self.prog} --help'")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise argparse.ArgumentTypeError(f"give a positive number of seconds, not {text!r}")
    return seconds


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is loaded."""
    plain = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="bbranching",
        description="The b-branching polytope, with an exact proof for every answer.\n"
        "Start with: bbranching check FILE --b 2",
        epilog=_STATUSES,
        formatter_class=plain,
    )
    parser.add_argument("--version", action="version", version=f"bbranching {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=_STATUSES,
            formatter_class=plain,
            allow_abbrev=False,
        )
        if name == chosen:
            module = import_module(f"bbranching.cli.commands.{name}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="report as one JSON object")
            command.add_argument(
                "--time-limit", type=_seconds, metavar="SECONDS", help="give up with status 3"
            )
            command.set_defaults(run=module.run)
    return parser


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Bring a checkpoint to code that has none, such as a reader, where signals allow it."""
    is_main = threading.current_thread() is threading.main_thread()
    if seconds is None or seconds > 1e8 or not is_main or not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGALRM, lambda *_: checkpoint())
    try:
        # It repeats, in case a library swallows the first exception.
        signal.setitimer(signal.ITIMER_REAL, seconds + 0.05, 2)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextmanager
def _reported_warnings() -> Iterator[list[str]]:
    """Print each doubt about the input once, as it arises, and keep it for ``--json``."""
    doubts: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in doubts:
            doubts.append(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield doubts


def _run(words: Sequence[str]) -> int:
    arguments = build_parser(words[0] if words else None).parse_args(words)
    with (
        _reported_warnings() as doubts,
        showing_progress(),
        limited_to(arguments.time_limit),
        _alarm(arguments.time_limit),
    ):
        report = arguments.run(arguments)
    with bulk_allocation():
        data = report.data | {"warnings": doubts}
        print(json.dumps(data) if arguments.json else report.text, flush=True)
    return int(report.status)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")  # A label must not crash a report.
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except SystemExit as finished:  # After --help or --version.
        return int(finished.code or 0)
    except InputError as error:
        status, message = BAD_INPUT, f"error: {error}"
    except Undecided as limit:
        status, message = UNDECIDED, f"undecided: {limit}"
    except MemoryError:
        status, message = UNDECIDED, "undecided: out of memory; try a smaller instance"
    except KeyboardInterrupt:
        status, message = INTERRUPTED, "interrupted"
    except BrokenPipeError:  # Whoever was reading has left; Python must not flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + 13
    except Exception as fault:
        if not isinstance(fault, Fault):
            traceback.print_exc()
        status, message = FAULT, f"a fault of ours, so nothing is claimed: {fault}"
    print(f"bbranching: {message}", file=sys.stderr)
    return status
