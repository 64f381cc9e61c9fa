"""``bbranching draw``."""

import argparse
import dataclasses
from collections.abc import Callable
from typing import Any

from bbranching.answers.words import approximate
from bbranching.calls.cover import cover
from bbranching.calls.decompose import decompose
from bbranching.calls.ranked import ranked
from bbranching.calls.sensitivity import sensitivity
from bbranching.calls.solve import pack, solve
from bbranching.cli import answers, inputs, options, post_optimal
from bbranching.cli.report import Report, answer, answering, heading, summary
from bbranching.instances import Infeasible, InputError, Instance
from bbranching.instances.formats.side_files.vertex_tables import read_positions
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Rationals
from bbranching.instances.support.time_limit import without_time_limit
from bbranching.lp_models.outcome import Unfinished
from bbranching.lp_models.problem import Problem
from bbranching.pictures.bounds import require_bounds
from bbranching.pictures.output import draw, require_format
from bbranching.pictures.positions import own_positions
from bbranching.pictures.subjects import require_traceable
from bbranching.polytope import Polytope
from bbranching.results import Result


def _options_added_by(add: Callable[[argparse.ArgumentParser], object]) -> list[str]:
    add(parser := argparse.ArgumentParser())
    return list(vars(parser.parse_args(["-"])))


_INPUT = _options_added_by(inputs.add_input_options)
_PROBLEM = [name for name in _options_added_by(inputs.add_problem_options) if name not in _INPUT]
_CONSTRAINTS = [name for name in _PROBLEM if name not in ("minimize", "maximize")]
_LAYOUT, _ANSWER = ("positions", "no_dual"), ("solution", "dual", "model", "tolerance")
_OPTIONS_OF = {
    "solution": (*_PROBLEM, *_LAYOUT, *_ANSWER, "best", "sensitivity"),
    "phases": (*_PROBLEM, "positions"),
    "bounds": (*_PROBLEM, "subsets"),
    "packing": (*_PROBLEM, *_LAYOUT, "subsets"),
    "cover": ("k", *_LAYOUT),
    "decomposition": ("point", "k", "tolerance", *_LAYOUT),
    "graph": _LAYOUT,
    "polytope": _CONSTRAINTS,
    "skeleton": _CONSTRAINTS,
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
    post_optimal.add_ranking_options(inputs.add_problem_options(parser))
    answers.add_answer_options(parser)
    group = parser.add_argument_group("for some pictures")
    text = "a table vertex,x,y; by default the file's own coordinates, which 'none' ignores"
    group.add_argument("--positions", metavar="TABLE", help=text)
    group.add_argument("--no-dual", action="store_true", help="the arcs alone, without their proof")
    group.add_argument("--point", metavar="COLUMN", help="decomposition: the point's column")
    options.add_subsets_option(group)


def run(arguments: argparse.Namespace) -> Report:
    _require_fitting_options(arguments)
    options.require_writable(arguments.to, arguments)
    require_format(arguments.to)
    point = None
    if arguments.show == "decomposition":
        instance, point = inputs.load_instance_and_point(arguments, arguments.point)
        problem = Problem(instance)
    elif arguments.show in ("cover", "graph"):
        problem = Problem(inputs.load_instance(arguments))
    else:
        problem = inputs.load_problem(arguments)
    pos, is_drawn = _positions(arguments, problem.instance), False

    def picture(subject: object, show: str | None = None) -> None:
        nonlocal is_drawn
        draw(subject, arguments.to, show=show, pos=pos, dual=not arguments.no_dual)
        is_drawn = True

    def ask() -> Report:
        try:
            return _drawn(arguments, problem, point, picture)
        except Infeasible as no:
            picture(no)
            raise
        except Unfinished as stop:
            if stop.value is not None:
                without_time_limit(picture, stop)
            raise

    report = answering(arguments, problem, ask)
    if not is_drawn:
        return report
    text = f"{report.text}\n\nThe picture is in {printable(arguments.to)}."
    return dataclasses.replace(report, text=text, data=report.data | {"picture": arguments.to})


def _require_fitting_options(arguments: argparse.Namespace) -> None:
    """An option that the picture would ignore is a mistake."""
    for option in dict.fromkeys(option for taken in _OPTIONS_OF.values() for option in taken):
        value = getattr(arguments, option)
        is_given = value != "auto" if option == "subsets" else value not in (None, False, [])
        if is_given and option not in _OPTIONS_OF[arguments.show]:
            pictures = " or ".join(name for name, taken in _OPTIONS_OF.items() if option in taken)
            raise InputError(
                f"--{option.replace('_', '-')} does not apply to --show {arguments.show}; "
                f"leave it out, or choose --show {pictures}"
            )
    post_optimal.require_one_question(arguments)
    if (arguments.best or arguments.sensitivity) and answers.has_answer(arguments):
        raise InputError("--best and --sensitivity draw our solutions, not yours; leave one out")
    has_degrees = arguments.root or arguments.degrees or arguments.tour
    if arguments.show == "solution" and arguments.k is not None and not has_degrees:
        raise InputError(
            "--k counts parts; give --root V for disjoint ones, or choose --show packing or cover "
            "or decomposition"
        )
    if arguments.show == "packing" and not has_degrees:
        raise InputError("a packing needs the parts' in-degrees; give --root V or --degrees TABLE")
    if arguments.show == "decomposition" and arguments.point is None:
        raise InputError("a decomposition needs a point; give --point COLUMN")


def _positions(arguments: argparse.Namespace, instance: Instance) -> Any:
    """A certificate of infeasibility holds no coordinates, so the file's own are passed on too."""
    if "positions" not in _OPTIONS_OF[arguments.show] or arguments.positions == "none":
        return False
    if arguments.positions is None:
        return own_positions(instance)
    points = read_positions(arguments.positions, instance, inputs.reading_options(arguments))
    return {instance.labels[vertex]: point for vertex, point in points.items()}


def _drawn(
    arguments: argparse.Namespace,
    problem: Problem,
    point: Rationals | None,
    picture: Callable[..., None],
) -> Report:
    """Call ``picture`` with what ``--show`` asks for, once it is verified, and report on it."""
    instance, show = problem.instance, arguments.show
    if show == "graph":
        picture(instance)
    elif show in ("polytope", "skeleton"):
        polytope = Polytope(problem)
        if polytope.empty:
            raise polytope.empty
        picture(polytope, "skeleton" if show == "skeleton" else None)
    elif point is None and answers.has_answer(arguments):
        picture(checked := answers.judgement(arguments, problem))
        return answers.reported(arguments, checked)
    else:
        result = _result(arguments, problem, point)
        text = f"Proved: {result.statement}."
        if moved := getattr(result, "moved", 0):
            text += f"\nThe point was moved, by at most {approximate(moved, 3)}."
        picture(result, show if show in ("phases", "bounds") else None)
        return answer(arguments, result, text=text)
    return Report(heading(arguments, instance), summary(instance))


def _result(arguments: argparse.Namespace, problem: Problem, point: Rationals | None) -> Result:
    if point is not None:
        return decompose(problem.instance, point, arguments.k, tolerance=arguments.tolerance)
    if arguments.best is not None:
        return ranked(problem, arguments.best)
    if arguments.sensitivity:
        return sensitivity(problem)
    match arguments.show:
        case "cover":
            return cover(problem.instance, arguments.k)
        case "packing":
            return pack(problem, subsets=arguments.subsets)
        case "bounds":
            require_bounds(problem)
            return solve(problem, method="lp", subsets=arguments.subsets)
        case "phases":
            require_traceable(problem)
    return solve(problem, trace=arguments.show == "phases")
