"""``bbranching cover``."""

import argparse

from bbranching.commands import Report, options
from bbranching.commands.inputs import add_input_options, load_instance
from bbranching.commands.reporting import answer, refusal
from bbranching.instances import Infeasible
from bbranching.splitting import cover


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument("--k", metavar="K", help="how many parts; without it, the fewest")
    options.add_output_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    options.require_writable(arguments.output, arguments)
    instance = load_instance(arguments)
    try:
        return answer(arguments, cover(instance, arguments.k))
    except Infeasible as no:
        return refusal(arguments, instance, no)
