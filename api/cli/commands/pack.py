"""``bbranching pack``."""

import argparse

from bbranching.calls.pack import pack
from bbranching.cli import answers, options, side_constraints
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, answer, refusal
from bbranching.instances import Infeasible, InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    group = options.add_degree_options(parser)
    group.add_argument("--k", metavar="K", help="how many parts; without it, as many as exist")
    side_constraints.add_side_options(parser)
    answers.add_answer_options(parser)
    answers.add_dual_options(parser)
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    if not arguments.root and not arguments.degrees:
        raise InputError("pack needs the parts' in-degrees; give --root V or --degrees TABLE")
    if side_constraints.are_given(arguments):
        if answers.has_answer(arguments) or arguments.show_dual or arguments.dual_to:
            raise InputError(
                "with side constraints, pack takes no solution and has no dual to show; leave "
                "those options out, and write the proof with -o"
            )
        return side_constraints.pack(arguments)
    options.require_writable(arguments.output, arguments)
    answers.require_dual_writable(arguments)
    has_answer, instance = answers.has_answer(arguments), load_instance(arguments)
    keywords = options.degree_keywords(arguments, instance)
    keywords |= {"k": arguments.k, "maximize": arguments.maximize}
    try:
        if has_answer:
            return answers.reported(arguments, answers.judgement(arguments, instance, **keywords))
        best = pack(instance, subsets=arguments.subsets, **keywords)
        return answers.with_dual(arguments, best, answer(arguments, best))
    except Infeasible as no:
        return refusal(arguments, instance, no)
