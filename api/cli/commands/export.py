"""``bbranching export``."""

import argparse
import dataclasses

from bbranching.calls.export import ENDINGS, Export, export, format_of
from bbranching.cli import options
from bbranching.cli.inputs import add_problem_options, load_problem
from bbranching.cli.report import Report, answer, answering
from bbranching.instances import Infeasible, InputError
from bbranching.instances.support.exact import count_json
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import tell
from bbranching.results import result_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser)
    parser.add_argument(
        "--to",
        required=True,
        metavar="OUT",
        help=".lp, .mps, .vipr (the proof), .ine (lrs, cdd), .in (Normaliz), .tex, or -",
    )
    parser.add_argument("--dual", action="store_true", help="write the dual LP")
    parser.add_argument("--facets", action="store_true", help="write the facets, to a .tex")
    parser.add_argument("--to-format", metavar="ENDING", help="the format, for --to -")
    parser.add_argument("--digits", metavar="N", help="round the weights to N significant digits")
    options.add_subsets_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    if arguments.to_format is None and f".{arguments.format}" in ENDINGS:  # No reader has the name.
        arguments.to_format, arguments.format = arguments.format, None
    format_of(arguments.to, arguments.to_format)
    if arguments.to != "-":
        options.require_writable(arguments.to, arguments)
        return _export(arguments)
    if arguments.json:
        raise InputError("--to - and --json both need standard output; write the model to a file")
    report = _export(arguments)
    tell(report.text)
    return dataclasses.replace(report, text="")


def _export(arguments: argparse.Namespace) -> Report:
    problem = load_problem(arguments)
    settings = {key: getattr(arguments, key) for key in ("dual", "subsets", "facets", "digits")}
    written: Export | None = None

    def ask() -> Report:
        nonlocal written
        try:
            written = export(problem, arguments.to, format=arguments.to_format, **settings)
        except Infeasible as no:
            written = vars(no).get("export")
            raise
        assert written is not None
        return answer(arguments, result_of(written._outcome), text="")

    report = answering(arguments, problem, ask)
    if written is None:
        text = f"{report.text}\nSo {printable(arguments.to)} was not written."
        return dataclasses.replace(report, text=text)
    data = {
        "to": written.path,
        "format": written.format,
        "dual": arguments.dual,
        "variables": written.variables,
        "rows": written.rows,
        "all_rows": written.all_rows,
        "subsets": written.subsets,
        "factor": count_json(written.factor),
    }
    return Report(f"{report.text.rstrip()}\n\n{written!r}", report.data | data, report.status)
