"""``bbranching solve``."""

import argparse
from typing import Any

from bbranching.calls.solve import METHODS, solve
from bbranching.cli import answers, options, post_optimal, side_constraints
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, answer, refusal
from bbranching.cli.trace import trace_data, trace_lines
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.support.time_limit import bulk_allocation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    question = options.add_question_options(parser)
    post_optimal.add_options(question)
    question.add_argument(
        "--prove-range",
        action="append",
        metavar="ARCS|all",
        help="with --sensitivity, have the checker verify the ranges of these arcs too",
    )
    options.add_output_option(parser)
    answers.add_dual_options(parser)
    side_constraints.add_side_options(parser)
    method: Any = parser.add_argument_group("the method, for one optimum")
    method.add_argument(
        "--method",
        choices=METHODS,
        help="the compiled greedy (the default), the paper's algorithm, or HiGHS",
    )
    method.add_argument("--trace", action="store_true", help="show each phase of the greedy")
    options.add_subsets_option(method)


def run(arguments: argparse.Namespace) -> Report:
    _require_compatible(arguments)
    if side_constraints.are_given(arguments):
        return side_constraints.solve(arguments)
    options.require_writable(arguments.output, arguments)
    answers.require_dual_writable(arguments)
    instance = load_instance(arguments)
    question = options.question_keywords(arguments, instance)
    question |= {"single_child": arguments.single_child, "reachable": arguments.reachable}
    try:
        if arguments.best is not None:
            return post_optimal.ranking_report(arguments, instance, **question)
        if arguments.sensitivity:
            return post_optimal.sensitivity_report(arguments, instance, **question)
        return _optimum_report(arguments, instance, question)
    except Infeasible as no:
        return refusal(arguments, instance, no)


def _require_compatible(arguments: argparse.Namespace) -> None:
    post_optimal.require_one_question(arguments)
    if arguments.prove_range and not arguments.sensitivity:
        raise InputError("--prove-range proves what --sensitivity reports; add that")
    has_tree = arguments.best is not None or side_constraints.are_given(arguments)
    if has_tree and (arguments.show_dual or arguments.dual_to):
        raise InputError(
            "with --best or side constraints the proof is a tree, so there is no one dual to "
            "show; -o writes the proof"
        )
    if arguments.best is None and not arguments.sensitivity:
        return
    asked = "--sensitivity" if arguments.sensitivity else "--best"
    for option, is_given in {
        f"--method {arguments.method}": arguments.method not in (None, "fast"),
        "--trace": arguments.trace,
        "--subsets": arguments.subsets != "auto",
    }.items():
        if is_given:
            raise InputError(
                f"{option} is about finding one optimum, while {asked} runs the compiled greedy "
                "many times; leave out one of the two"
            )


def _optimum_report(
    arguments: argparse.Namespace, instance: Instance, question: dict[str, Any]
) -> Report:
    how = {"method": arguments.method, "subsets": arguments.subsets, "trace": arguments.trace}
    best = solve(instance, **how, **question)
    data: dict[str, Any] = {"method": best.method}
    preface = list(trace_lines(best, arguments))
    if best.subsets:
        data |= {"subsets": best.subsets, "start": best.start}
        start = ", started at the greedy's optimum" * (best.start == "greedy")
        preface.append(f"Solved by HiGHS, with {best.subsets} subsets{start}.")
    if arguments.trace:
        data["phases"] = trace_data(best)
    if arguments.reachable:
        data |= post_optimal.unreached_data(best)
    with bulk_allocation():
        report = answers.with_dual(arguments, best, answer(arguments, best, preface, **data))
        del best  # Its certificate is large, and the collector need never see it.
    return report
