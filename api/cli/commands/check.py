"""``bbranching check``."""

import argparse
from functools import partial
from typing import Any

from bbranching.calls.check import check
from bbranching.calls.check_solution import Judgement
from bbranching.calls.cross_check import Check, check_data
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance, load_solution
from bbranching.cli.report import Report, refusal, report
from bbranching.instances import Infeasible
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.support.exact import number_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    options.add_question_options(parser)
    parser.add_argument(
        "--solution", metavar="MINE", help="judge the arcs in this table, as tail,head or by index"
    )
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_writable(arguments.output, arguments)
    instance = load_instance(arguments)
    keywords = options.question_keywords(arguments, instance)
    result: Check | Judgement
    try:
        if arguments.solution is None:
            result = check(instance, subsets=arguments.subsets, **keywords)
            data = check_data(result)
        else:
            mine = load_solution(arguments, arguments.solution, instance)
            result = check(instance, solution=mine, **keywords)
            data = _judgement_data(result)
    except Infeasible as no:
        return refusal(arguments, instance, no)
    table, status = partial(arc_table, instance, result.arcs), 0 if result else 1
    document, text = result.certificate, repr(result)
    return report(arguments, instance, document, result.statement, text, table, status, **data)


def _judgement_data(result: Judgement) -> dict[str, Any]:
    if result.best is None or result.gap is None:
        return {}
    return {"best": number_text(result.best.value), "gap": number_text(result.gap)}
