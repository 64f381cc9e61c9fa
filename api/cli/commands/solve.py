"""``bbranching solve``."""

import argparse
from typing import Any

from bbranching.calls.solve import METHODS, solve
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, answer, refusal
from bbranching.cli.trace import trace_data, trace_lines
from bbranching.instances import Infeasible
from bbranching.instances.support.time_limit import bulk_allocation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    options.add_question_options(parser)
    parser.add_argument(
        "--method",
        choices=METHODS,
        help="the compiled greedy (the default), the paper's algorithm, or HiGHS",
    )
    parser.add_argument("--trace", action="store_true", help="show each phase of the greedy")
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_writable(arguments.output, arguments)
    instance = load_instance(arguments)
    keywords = options.question_keywords(arguments, instance)
    try:
        best = solve(
            instance,
            method=arguments.method,
            subsets=arguments.subsets,
            trace=arguments.trace,
            **keywords,
        )
    except Infeasible as no:
        return refusal(arguments, instance, no)
    data: dict[str, Any] = {"method": best.method}
    preface = list(trace_lines(best, arguments))
    if best.subsets:
        data["subsets"] = best.subsets
        preface.append(f"Solved by HiGHS, with {best.subsets} subsets.")
    if arguments.trace:
        data["phases"] = trace_data(best)
    with bulk_allocation():
        report = answer(arguments, best, preface, **data)
        del best  # Its certificate is large, and the collector need never see it.
    return report
