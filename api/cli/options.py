"""The options that several commands share, and the keywords that they stand for."""

import argparse
import os
import stat
from pathlib import Path
from typing import Any

from bbranching.cli.inputs import load_degrees
from bbranching.instances import InputError, Instance
from bbranching.instances.support.messages import printable

_INPUTS = ("file", "degrees", "solution", "dual", "model", "add")


def add_degree_options(parser: argparse.ArgumentParser, title: str = "the question") -> Any:
    """``--root``, ``--degrees`` and the sense, in a group that the command may extend."""
    group = parser.add_argument_group(title)
    group.add_argument(
        "--root",
        action="append",
        metavar="V",
        help="in-degree 0 at V, and exactly b elsewhere; repeatable",
    )
    group.add_argument(
        "--degrees", metavar="TABLE", help="exact in-degrees, as a table vertex,b1,...,bk"
    )
    senses = group.add_mutually_exclusive_group()
    senses.add_argument("--minimize", action="store_true", help="seek the least weight")
    senses.add_argument(
        "--maximize", action="store_true", help="seek the greatest (the default, but for pack)"
    )
    return group


def add_question_options(parser: argparse.ArgumentParser, title: str = "the question") -> Any:
    """All that can be asked of one b-branching."""
    group = add_degree_options(parser, title)
    group.add_argument(
        "--spanning",
        action="store_true",
        help="as many arcs as possible, then the best weight",
    )
    for name, verb in (("--forced", "must"), ("--forbidden", "must not")):
        group.add_argument(
            name,
            action="append",
            metavar="ARCS",
            help=f"arcs that {verb} be chosen: 0,4 or 'a->b,b->c'",
        )
    return group


def add_subsets_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subsets",
        choices=("auto", "all", "generated", "seeded"),
        default="auto",
        metavar="WAY",
        help="the LP's subsets: all, generated, seeded from the greedy, or auto",
    )


def _output_name(path: str) -> str:
    if path.lower().endswith(
        (".xlsx", ".lp", ".mps", ".vipr", ".svg", ".png", ".dot", ".pdf", ".tex")
    ):
        raise argparse.ArgumentTypeError(
            "it writes a certificate (.json) or the arcs (.csv); export and draw write the rest"
        )
    return path


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=_output_name,
        metavar="FILE",
        help="write the certificate or, to a .csv, the arcs",
    )


def degree_keywords(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    if arguments.root and arguments.degrees:
        raise InputError("--root and --degrees each fix the in-degrees; give only one of them")
    for root in arguments.root or ():
        try:
            instance.position(root)
        except InputError as error:
            raise InputError(f"--root: {error}") from None
    degrees = load_degrees(arguments, arguments.degrees, instance) if arguments.degrees else None
    return {"roots": arguments.root, "degrees": degrees, "minimize": arguments.minimize}


def question_keywords(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    """The keywords of ``solve`` that the options of ``add_question_options`` stand for."""
    return degree_keywords(arguments, instance) | {
        "spanning": arguments.spanning,
        "forced": named_arcs(arguments.forced, instance),
        "forbidden": named_arcs(arguments.forbidden, instance),
    }


def named_arcs(lists: list[str] | None, instance: Instance) -> list[str]:
    """The arcs in an option's values. A comma separates them, unless it is part of a label."""
    with_commas = {text for text in map(str, instance.labels if lists else ()) if "," in text}
    arcs = []
    for text in lists or ():
        readings = _readings(text, instance, with_commas) if with_commas else [text.split(",")]
        if len(readings) > 1:
            raise InputError(
                f'"{printable(text)}" can be split into arcs in two ways, since labels hold '
                "commas; give the arcs by their indices"
            )
        arcs += readings[0] if readings else [text] if text.count("->") == 1 else text.split(",")
    return arcs


def _readings(text: str, instance: Instance, with_commas: set[str]) -> list[list[str]]:
    """Up to two ways to cut the text, at commas, into indices and pairs of known labels."""
    pieces, labels = text.split(","), set(map(str, instance.labels))
    longest = 2 * max(label.count(",") for label in with_commas) + 1

    def is_arc(name: str) -> bool:
        cuts = ((name[:at], name[at + 2 :]) for at in range(len(name)) if name.startswith("->", at))
        is_index = name.strip().isdecimal() and len(name) < 20 and int(name) < instance.m
        return is_index or any(all({end, end.strip()} & labels for end in cut) for cut in cuts)

    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        names = (
            (start, ",".join(pieces[start:end])) for start in range(max(end - longest, 0), end)
        )
        ways.append([[*way, name] for at, name in names if is_arc(name) for way in ways[at]][:2])
    return ways[-1]


def require_writable(path: str | None, arguments: argparse.Namespace) -> None:
    """Before any long work: the output's folder exists, and the output is none of the inputs."""
    if path is None:
        return
    if path in ("", "-") or os.path.isdir(path):
        raise InputError(f'cannot write "{printable(path)}": it is no name for a file; give one')
    if not os.path.isdir(Path(path).parent):
        raise InputError(f"cannot write {printable(path)}: there is no such folder; create it")
    for option, source in vars(arguments).items():
        is_input = option in _INPUTS or option.endswith("_file")
        if is_input and isinstance(source, str) and _is_same_file(source, path):
            raise InputError(
                f"{printable(path)} is an input, and would be lost; choose another name"
            )


def _is_same_file(source: str, path: str) -> bool:
    try:
        read = os.fstat(0) if source == "-" else os.stat(source)
        return stat.S_ISREG(read.st_mode) and os.path.samestat(read, os.stat(path))
    except (OSError, ValueError):
        return False
