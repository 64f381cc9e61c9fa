"""From the words of a command line to a report: find the command, keep the time, print."""

import argparse
import io
import json
import math
import re
import signal
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from bbranching import __version__
from bbranching.instances import InputError, InputWarning
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import (
    bulk_allocation,
    checkpoint,
    limited_to,
    tell,
)

INTERRUPTED = 128 + signal.SIGINT

COMMANDS = {
    "check": "prove the optimum by greedy, LP and dual LP, or check your own answer",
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
_EXAMPLES = {
    "check": ["arcs.csv --b 2", "arcs.csv --solution x.csv --dual y.csv"],
    "solve": ["arcs.csv --root r --minimize -o proof.json"],
    "verify": ["proof.json --against arcs.csv --root r --minimize"],
    "pack": ["arcs.csv --root r --k 2 --minimize"],
    "cover": ["arcs.csv --b 2"],
    "decompose": ["arcs.csv --point x"],
    "polytope": ["complete:4 --show facets,tdi"],
    "sweep": ["tdi --vertices 3 --max-b 2"],
    "export": ["arcs.csv --b 2 --to model.lp"],
    "draw": ["arcs.csv --to proof.svg"],
}

_COMMON = {
    *("--b", "--root", "--minimize", "--k", "--solution", "--dual", "--against"),
    *("--show", "--max-b", "-o", "--json"),
}
_STATUSES = "exit status: 0 yes, 1 no, 2 bad input, 3 undecided, 4 a fault of ours"
_SECTIONS = {"the common": 0, "the instance": 1, "the question": 2, "options": 4, "reading the": 5}


class _OneValue(argparse.Action):
    """Stores an option's value. Of two that differ, argparse would drop the first in silence."""

    last: tuple[argparse.Namespace, object] | None = None

    def __call__(
        self, _: object, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if self.last and self.last[0] is namespace and self.last[1] != value:
            both = f"{self.last[1]} and {value}"
            raise argparse.ArgumentError(self, f"it takes one value, but has {both}; keep one")
        self.last = namespace, value
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.needed: list[argparse.Action] = []
        self.register("action", None, self._one_value)

    def _one_value(self, **settings: Any) -> argparse.Action:
        action = _OneValue(**settings)
        if action.required:
            self.needed.append(action)
        return action

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{printable(message)}; see '{self.prog} --help'")


class _CommandParser(_Parser):
    def format_help(self) -> str:
        """A short usage; then what most runs need, and how to read the file last."""
        needed = [
            " ".join([*action.option_strings[:1], str(action.metavar or action.dest.upper())])
            for action in sorted(self.needed, key=lambda action: bool(action.option_strings))
        ]
        self.usage = " ".join(["%(prog)s", *needed, "[options]"])
        opening, *blocks = re.split(r"\n\n(?=[a-z].*:\n)", super().format_help().rstrip())
        first = [name.split()[0] for name in needed]
        common, sections = [], []
        for block in blocks:
            title, *entries = re.split(r"\n(?=  \S)", block)
            common += [entry for entry in entries if _flag(entry) in (*first, *_COMMON)]
            if others := [entry for entry in entries if entry not in common]:
                sections.append([title, *others])
        common.sort(key=lambda entry: (_flag(entry) not in first, _flag(entry) in ("-o", "--json")))
        sections.append(["the common case:", *common])
        sections.sort(
            key=lambda lines: _SECTIONS.get(" ".join(re.findall(r"\w+", lines[0])[:2]), 3)
        )
        return "\n\n".join([opening, *map("\n".join, sections)]) + "\n"


def _flag(entry: str) -> str:
    return entry.split()[0].rstrip(",")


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
    plain = partial(argparse.RawDescriptionHelpFormatter, max_help_position=26)
    parser = _Parser(
        prog="bbranching",
        description="The b-branching polytope, with an exact proof for every answer.\n"
        "Start with: bbranching check FILE --b 2",
        epilog=_STATUSES,
        formatter_class=plain,
    )
    parser.add_argument("--version", action="version", version=f"bbranching {__version__}")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, parser_class=_CommandParser
    )
    for name, summary in COMMANDS.items():
        examples = "".join(f"  bbranching {name} {words}\n" for words in _EXAMPLES[name])
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}:\n{examples}{_STATUSES}",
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
    """Print each warning about the input once, as it arises, and keep it for ``--json``."""
    messages: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in messages:
            messages.append(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield messages


def run(words: Sequence[str]) -> tuple[int, str]:
    """The exit status, and the text for standard output."""
    try:
        with redirect_stdout(io.StringIO()) as printed:  # argparse would hide a failed write.
            arguments = build_parser(words[0] if words else None).parse_args(words)
    except SystemExit:  # After --help or --version.
        return 0, printed.getvalue().rstrip("\n")
    report = None
    try:
        with (
            _reported_warnings() as messages,
            limited_to(arguments.time_limit),
            _alarm(arguments.time_limit),
        ):
            report = arguments.run(arguments)
        status = int(report.status)
    except KeyboardInterrupt:
        if report is None:
            raise
        tell("bbranching: interrupted")
        status = INTERRUPTED
    with bulk_allocation():
        data = report.data | {"warnings": messages}
        return status, json.dumps(data) if arguments.json else report.text
