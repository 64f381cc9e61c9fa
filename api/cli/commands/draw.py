"""``bbranching draw``."""

import argparse
import dataclasses

from bbranching.calls.check import check
from bbranching.calls.check_solution import Judgement
from bbranching.calls.cover import cover
from bbranching.calls.decompose import decompose
from bbranching.calls.pack import pack
from bbranching.calls.solve import solve
from bbranching.certificates.verification import require_valid
from bbranching.cli import options
from bbranching.cli.inputs import (
    add_input_options,
    load_instance,
    load_instance_and_point,
    load_solution,
)
from bbranching.cli.report import Report, heading, refusal, report, summary
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Rationals
from bbranching.pictures.output import draw, require_format
from bbranching.pictures.subjects import require_traceable
from bbranching.polytope import Polytope
from bbranching.results import Decomposition, Packing, Solution

_QUESTION = ("root", "degrees", "minimize", "maximize", "spanning", "forced", "forbidden")
_OPTIONS_OF = {
    "solution": (*_QUESTION, "solution"),
    "phases": _QUESTION,
    "bounds": (*_QUESTION, "subsets"),
    "packing": ("root", "degrees", "minimize", "maximize", "k", "subsets"),
    "cover": ("k",),
    "decomposition": ("point", "k"),
    "graph": (),
    "polytope": (),
    "skeleton": (),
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
        help="solution (the default: a best b-branching and its dual), phases (of the greedy), "
        "bounds (of the LP, set by set), packing, cover, decomposition, graph (the input alone), "
        "polytope (a solid in dimension 3, else the skeleton) or skeleton",
    )
    add_input_options(parser)
    options.add_question_options(parser)
    group = parser.add_argument_group("for some pictures")
    group.add_argument("--solution", metavar="MINE", help="solution: check and draw these arcs")
    group.add_argument("--k", metavar="K", help="packing, cover, decomposition: how many parts")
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
    if _OPTIONS_OF[arguments.show]:
        drawn = _draw_answer(arguments, instance, point)
    else:
        subject = instance if arguments.show == "graph" else Polytope(instance)
        draw(subject, arguments.to, show="skeleton" if arguments.show == "skeleton" else None)
        drawn = Report(heading(arguments, instance), summary(instance))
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
                f"--{option} does not apply to --show {arguments.show}; "
                f"leave it out, or choose --show {pictures}"
            )
    if arguments.show == "packing" and not arguments.root and not arguments.degrees:
        raise InputError("a packing needs the parts' in-degrees; give --root V or --degrees TABLE")
    if arguments.show == "decomposition" and arguments.point is None:
        raise InputError("a decomposition needs a point; give --point COLUMN")


def _draw_answer(
    arguments: argparse.Namespace, instance: Instance, point: Rationals | None
) -> Report:
    try:
        result = _result(arguments, instance, point)
    except Infeasible as no:
        draw(no, arguments.to)
        return refusal(arguments, instance, no)
    document = result.certificate
    statement = require_valid(document, instance).statement
    draw(result, arguments.to, show=arguments.show if isinstance(result, Solution) else None)
    text, status = f"Proved: {statement}.", 0 if result else 1
    return report(arguments, instance, document, statement, text, None, status)


def _result(
    arguments: argparse.Namespace, instance: Instance, point: Rationals | None
) -> Solution | Judgement | Packing | Decomposition:
    if point is not None:
        return decompose(instance, point, arguments.k)
    if arguments.show == "cover":
        return cover(instance, arguments.k)
    if arguments.show == "packing":
        keywords = options.degree_keywords(arguments, instance)
        keywords |= {"k": arguments.k, "maximize": arguments.maximize}
        return pack(instance, subsets=arguments.subsets, **keywords)
    keywords = options.question_keywords(arguments, instance)
    if arguments.solution is not None:
        mine = load_solution(arguments, arguments.solution, instance)
        return check(instance, solution=mine, **keywords)
    if arguments.show == "bounds":
        return solve(instance, method="lp", subsets=arguments.subsets, **keywords)
    if arguments.show == "phases":
        require_traceable(instance)
    return solve(instance, trace=arguments.show == "phases", **keywords)
