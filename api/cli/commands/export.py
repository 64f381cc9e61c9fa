"""``bbranching export``."""

import argparse
import dataclasses

from bbranching.calls.export import export, format_of
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, claim_data, heading, refusal, summary
from bbranching.instances import Infeasible
from bbranching.instances.support.exact import count_json
from bbranching.instances.support.messages import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    group = options.add_question_options(parser)
    group.add_argument("--k", metavar="K", help="the LP of a packing of K parts")
    parser.add_argument(
        "--to",
        required=True,
        metavar="OUT",
        help="by its ending: .lp, .mps, .vipr (the proof), .ine (lrs, cdd) or .in (Normaliz)",
    )
    parser.add_argument("--dual", action="store_true", help="write the dual LP")
    options.add_subsets_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_writable(arguments.to, arguments)
    format_of(arguments.to)
    instance = load_instance(arguments)
    keywords = options.question_keywords(arguments, instance)
    keywords |= {key: getattr(arguments, key) for key in ("dual", "k", "maximize", "subsets")}
    try:
        written = export(instance, arguments.to, **keywords)
    except Infeasible as no:
        report = refusal(arguments, instance, no)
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
    text = f"{heading(arguments, instance)}\n\n{written!r}"
    return Report(text, summary(instance) | claim_data(written.certificate) | data)
