"""``bbranching check``."""

import argparse
from functools import partial

from bbranching.calls.check import check
from bbranching.calls.cross_check import check_data
from bbranching.cli import answers, options, side_constraints
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, refusal, report
from bbranching.instances import Infeasible
from bbranching.instances.formats.side_files.arc_table import arc_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    options.add_question_options(parser)
    side_constraints.add_side_options(parser)
    answers.add_answer_options(parser)
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    if side_constraints.are_given(arguments):
        return side_constraints.check(arguments)
    options.require_writable(arguments.output, arguments)
    has_answer, instance = answers.has_answer(arguments), load_instance(arguments)
    keywords = options.question_keywords(arguments, instance)
    try:
        if has_answer:
            return answers.reported(arguments, answers.judgement(arguments, instance, **keywords))
        result = check(instance, subsets=arguments.subsets, **keywords)
    except Infeasible as no:
        return refusal(arguments, instance, no)
    proof = result.certificate, result.statement, repr(result)
    table = partial(arc_table, instance, result.arcs)
    return report(arguments, instance, *proof, table, **check_data(result))
