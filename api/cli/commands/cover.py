"""``bbranching cover``."""

import argparse

from bbranching.calls.cover import cover
from bbranching.cli import options
from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report, answer, refusal
from bbranching.instances import Infeasible


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument("--k", metavar="K", help="how many parts; without it, the fewest")
    parser.add_argument(
        "--equitable",
        action="store_true",
        help="any two parts differ by at most 1, in size and in each in-degree",
    )
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_outputs_writable(arguments)
    instance = load_instance(arguments)
    try:
        return answer(arguments, cover(instance, arguments.k, equitable=arguments.equitable))
    except Infeasible as no:
        return refusal(arguments, instance, no)
