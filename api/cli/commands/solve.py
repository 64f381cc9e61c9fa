"""``bbranching solve``."""

import argparse
from collections.abc import Iterator
from typing import Any

from bbranching.calls.solve import METHODS, solve
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, answer, refusal
from bbranching.instances import Infeasible
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.time_limit import bulk_allocation
from bbranching.results import Solution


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
    preface = list(_trace(best, arguments))
    if best.subsets:
        data["subsets"] = best.subsets
        preface.append(f"Solved by HiGHS, with {best.subsets} subsets.")
    if arguments.trace:
        data["phases"] = [
            {
                "arcs": phase.arcs,
                "contracted": phase.contracted,
                "weights": [[arc, number_text(weight)] for arc, weight in phase.weights.items()],
            }
            for phase in best.phases
        ]
    with bulk_allocation():
        report = answer(arguments, best, preface, **data)
        del best  # Its certificate is large, and the collector need never see it.
    return report


def _trace(best: Solution, arguments: argparse.Namespace) -> Iterator[str]:
    instance = best.instance
    if best.phases and (arguments.minimize or arguments.spanning or arguments.forced):
        yield "The greedy maximises, so its weights are negated for --minimize, and raised for"
        yield "--spanning and --forced.\n"
    for number, phase in enumerate(best.phases, 1):
        yield f"Phase {number}"
        yield f"  takes {', '.join(map(instance.arc_name, phase.arcs)) or 'no arcs'}"
        for vertices in phase.contracted:
            yield f"  contracts {instance.set_name(vertices, len(vertices))}"
        for arc, weight in phase.weights.items():
            yield f"  new weight of {instance.arc_name(arc)}: {number_text(weight)}"
        if not phase.contracted:
            yield "  has nothing to contract, so the sets are opened again\n"
