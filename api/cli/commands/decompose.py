"""``bbranching decompose``."""

import argparse

from bbranching.calls.decompose import decompose
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance_and_point
from bbranching.cli.report import Report, answer, refusal
from bbranching.instances import Infeasible
from bbranching.instances.support.exact import number_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument(
        "--point", metavar="COLUMN", required=True, help="the column with each arc's coordinate"
    )
    parser.add_argument(
        "--k",
        metavar="K",
        help="write an integer point as a sum of K b-branchings; without it, write a point of "
        "the polytope as a convex combination",
    )
    parser.add_argument(
        "--tolerance",
        metavar="T",
        help="move a point inside if it violates nothing by more than T; with --k, round it",
    )
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_outputs_writable(arguments)
    instance, point = load_instance_and_point(arguments, arguments.point)
    try:
        result = decompose(instance, point, arguments.k, tolerance=arguments.tolerance)
    except Infeasible as no:
        return refusal(arguments, instance, no)
    return answer(arguments, result, moved=number_text(result.moved))
