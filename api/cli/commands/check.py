"""``bbranching check``."""

import argparse

from bbranching.calls.check import check
from bbranching.cli import answers, options
from bbranching.cli.inputs import add_problem_options, load_problem
from bbranching.cli.report import Report, answer, answering


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser, nargs="?")
    answers.add_answer_options(parser, several=True)
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    has_answer = answers.has_answer(arguments)
    options.require_outputs_writable(arguments)
    problem = load_problem(arguments)

    def ask() -> Report:
        if has_answer:
            return answers.judged(arguments, problem)
        result = check(problem, subsets=arguments.subsets)
        return answer(arguments, result, text=repr(result))

    return answering(arguments, problem, ask)
