"""``bbranching pack``."""

import argparse

from bbranching.calls.solve import pack
from bbranching.cli import answers, options
from bbranching.cli.inputs import add_problem_options, load_problem
from bbranching.cli.report import Report, answer, answering
from bbranching.instances import InputError
from bbranching.lp_models.optimize import as_packing

_THE_MOST = "No more parts exist. That was checked too; --k writes the proof for a number."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser, nargs="?")
    answers.add_answer_options(parser, several=True)
    answers.add_dual_options(parser)
    text = "for the best weight: matroid intersection, or HiGHS; by default the faster"
    parser.add_argument("--method", choices=("matroid", "lp"), help=text)
    options.add_subsets_option(parser)
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    has_answer = answers.has_answer(arguments)
    if not (arguments.root or arguments.degrees or arguments.tour):
        raise InputError("pack needs the parts' in-degrees; give --root V or --degrees TABLE")
    options.require_outputs_writable(arguments)
    problem = load_problem(arguments)
    if (arguments.show_dual or arguments.dual_to) and (has_answer or not problem.has_sense):
        raise InputError(
            "only our own optimum has a dual to show; give --minimize or --maximize, and no "
            "answer of yours"
        )
    options.require_dual(arguments, problem)

    def ask() -> Report:
        if has_answer:
            return answers.judged(arguments, as_packing(problem)[0])
        best = pack(problem, method=arguments.method, subsets=arguments.subsets)
        is_counted = not problem.is_plain and as_packing(problem)[1] is not None
        found = answer(arguments, best, [_THE_MOST] if is_counted else [], method=best.method)
        return answers.with_dual(arguments, best, found)

    return answering(arguments, problem, ask)
