"""``bbranching solve``."""

import argparse
from functools import partial
from typing import Any

from bbranching.calls.solve import solve
from bbranching.cli import answers, options, post_optimal
from bbranching.cli.inputs import add_problem_options, load_problem
from bbranching.cli.report import Report, answer, answering
from bbranching.instances import InputError
from bbranching.instances.support.time_limit import bulk_allocation, without_time_limit
from bbranching.lp_models.optimize import METHODS
from bbranching.lp_models.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    question = add_problem_options(parser)
    post_optimal.add_ranking_options(question)
    question.add_argument(
        "--prove-range",
        action="append",
        metavar="ARCS|all",
        help="with --sensitivity, have the checker verify the ranges of these arcs too",
    )
    options.add_output_option(parser)
    answers.add_dual_options(parser)
    method = parser.add_argument_group("the method, for one optimum")
    method.add_argument(
        "--method",
        choices=METHODS,
        help="the compiled greedy, the paper's algorithm, matroid intersection, or HiGHS",
    )
    method.add_argument("--trace", action="store_true", help="show each phase of the greedy")
    options.add_subsets_option(method)


def run(arguments: argparse.Namespace) -> Report:
    _require_compatible(arguments)
    options.require_outputs_writable(arguments)
    problem, ask = load_problem(arguments), _optimum_report
    options.require_dual(arguments, problem)
    if arguments.best is not None:
        ask = post_optimal.ranking_report
    elif arguments.sensitivity:
        ask = post_optimal.sensitivity_report
    return answering(arguments, problem, partial(ask, arguments, problem))


def _require_compatible(arguments: argparse.Namespace) -> None:
    post_optimal.require_one_question(arguments)
    if arguments.prove_range and not arguments.sensitivity:
        raise InputError("--prove-range proves what --sensitivity reports; add that")
    if arguments.best is not None and (arguments.show_dual or arguments.dual_to):
        raise InputError(
            "with --best the proof is a tree, so there is no one dual to show; -o writes the proof"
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
                f"{option} is about finding one optimum, while {asked} solves many problems by "
                "the fastest method; leave out one of the two"
            )


def _optimum_report(arguments: argparse.Namespace, problem: Problem) -> Report:
    best = solve(problem, method=arguments.method, subsets=arguments.subsets, trace=arguments.trace)
    preface, data = list[str](), dict[str, Any]()
    if arguments.trace:
        from bbranching.cli.trace import trace_data, trace_lines

        preface, data = list(trace_lines(best, arguments)), {"phases": trace_data(best)}
    if lp := best._outcome.lp:
        start = ", started at the greedy's optimum" if lp.start == "greedy" else ""
        preface.append(f"Solved by HiGHS, with {lp.subsets} subsets{start}.")
    with bulk_allocation():
        if problem.has_dual:
            report = answer(arguments, best, preface, **data)
        else:  # Its tree is verified already, so no time limit may lose it now.
            report = without_time_limit(answer, arguments, best)
        report = answers.with_dual(arguments, best, report)
        del best  # Its certificate is large, and the collector need never see it.
    return report
