"""``bbranching draw``."""

import argparse
import dataclasses
from typing import Any

from bbranching.answers.words import approximate
from bbranching.calls.cover import cover
from bbranching.calls.decompose import decompose
from bbranching.calls.pack import pack
from bbranching.calls.solve import solve
from bbranching.certificates.verification import require_valid
from bbranching.cli import answers, options
from bbranching.cli.inputs import (
    add_input_options,
    load_instance,
    load_instance_and_point,
)
from bbranching.cli.report import Report, heading, refusal, report, summary
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Rationals
from bbranching.pictures.output import draw, require_format
from bbranching.pictures.subjects import require_traceable
from bbranching.polytope import Polytope
from bbranching.results import Decomposition, Packing, Solution

_DEGREES = ("root", "degrees")
_QUESTION = (*_DEGREES, "minimize", "maximize", "spanning", "forced", "forbidden", "reachable")
_OPTIONS_OF = {
    "solution": (*_QUESTION, "single_child", "solution", "dual", "model", "tolerance"),
    "phases": (*_QUESTION, "single_child"),
    "bounds": (*_QUESTION, "subsets"),
    "packing": (*_DEGREES, "minimize", "maximize", "k", "subsets"),
    "cover": ("k",),
    "decomposition": ("point", "k", "tolerance"),
    "graph": (),
    "polytope": (*_DEGREES, "k"),
    "skeleton": (*_DEGREES, "k"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--to",
        metavar="OUT",
        required=True,
        help="the picture's file: .svg, .png, .pdf, .tex, .tikz or .dot",
    )
    parser.add_argument(
        "--show",
        choices=_OPTIONS_OF,
        default="solution",
        metavar="PICTURE",
        help="solution (the default), phases, bounds, packing, cover, decomposition, graph, "
        "polytope or skeleton",
    )
    add_input_options(parser)
    group = options.add_question_options(parser)
    group.add_argument("--single-child", action="store_true", help="just one arc leaves the root")
    group.add_argument("--reachable", action="store_true", help="leave out what no root reaches")
    answers.add_answer_options(parser)
    group = parser.add_argument_group("for some pictures")
    group.add_argument("--k", metavar="K", help="how many parts")
    group.add_argument("--point", metavar="COLUMN", help="decomposition: the point's column")
    options.add_subsets_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    _require_fitting_options(arguments)
    options.require_writable(arguments.to, arguments)
    require_format(arguments.to)
    if arguments.show == "decomposition":
        instance, point = load_instance_and_point(arguments, arguments.point)
    else:
        instance, point = load_instance(arguments), None
    if arguments.show == "graph":
        draw(instance, arguments.to)
        drawn = Report(heading(arguments, instance), summary(instance))
    elif arguments.show in ("polytope", "skeleton"):
        drawn = _draw_polytope(arguments, instance)
    else:
        try:
            drawn = _draw_answer(arguments, instance, point)
        except Infeasible as no:
            drawn = _draw_infeasible(arguments, instance, no)
    text = f"{drawn.text}\n\nThe picture is in {printable(arguments.to)}."
    return dataclasses.replace(drawn, text=text, data=drawn.data | {"picture": arguments.to})


def _require_fitting_options(arguments: argparse.Namespace) -> None:
    """An option that the picture would ignore is a mistake."""
    for option in dict.fromkeys(option for taken in _OPTIONS_OF.values() for option in taken):
        value = getattr(arguments, option)
        is_given = value != "auto" if option == "subsets" else value not in (None, False)
        if is_given and option not in _OPTIONS_OF[arguments.show]:
            pictures = " or ".join(name for name, taken in _OPTIONS_OF.items() if option in taken)
            raise InputError(
                f"--{option.replace('_', '-')} does not apply to --show {arguments.show}; "
                f"leave it out, or choose --show {pictures}"
            )
    if arguments.show == "packing" and not arguments.root and not arguments.degrees:
        raise InputError("a packing needs the parts' in-degrees; give --root V or --degrees TABLE")
    if arguments.show == "decomposition" and arguments.point is None:
        raise InputError("a decomposition needs a point; give --point COLUMN")


def _draw_infeasible(arguments: argparse.Namespace, instance: Instance, no: Infeasible) -> Report:
    draw(no, arguments.to)
    return refusal(arguments, instance, no)


def _draw_polytope(arguments: argparse.Namespace, instance: Instance) -> Report:
    keywords = options.degree_keywords(arguments, instance)
    polytope = Polytope(
        instance, roots=keywords["roots"], degrees=keywords["degrees"], k=arguments.k
    )
    if polytope.empty:
        return _draw_infeasible(arguments, instance, polytope.empty)
    draw(polytope, arguments.to, show="skeleton" if arguments.show == "skeleton" else None)
    return Report(heading(arguments, instance), summary(instance))


def _draw_answer(
    arguments: argparse.Namespace, instance: Instance, point: Rationals | None
) -> Report:
    if point is None and answers.has_answer(arguments):
        checked = answers.judgement(arguments, instance, **_question(arguments, instance))
        draw(checked, arguments.to)
        return answers.reported(arguments, checked)
    result = _result(arguments, instance, point)
    document = result.certificate
    statement = require_valid(document, instance).statement
    draw(result, arguments.to, show=arguments.show if isinstance(result, Solution) else None)
    text = f"Proved: {statement}."
    if moved := getattr(result, "moved", 0):
        text += f"\nThe point was moved, by at most {approximate(moved, 3)}."
    return report(arguments, instance, document, statement, text, None)


def _question(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    flags = {name: True for name in ("single_child", "reachable") if getattr(arguments, name)}
    return options.question_keywords(arguments, instance) | flags


def _result(
    arguments: argparse.Namespace, instance: Instance, point: Rationals | None
) -> Solution | Packing | Decomposition:
    if point is not None:
        return decompose(instance, point, arguments.k, tolerance=arguments.tolerance)
    if arguments.show == "cover":
        return cover(instance, arguments.k)
    if arguments.show == "packing":
        keywords = options.degree_keywords(arguments, instance)
        keywords |= {"k": arguments.k, "maximize": arguments.maximize}
        return pack(instance, subsets=arguments.subsets, **keywords)
    keywords = _question(arguments, instance)
    if arguments.show == "bounds":
        return solve(instance, method="lp", subsets=arguments.subsets, **keywords)
    if arguments.show == "phases":
        require_traceable(instance)
    return solve(instance, trace=arguments.show == "phases", **keywords)
