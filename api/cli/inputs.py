"""The options that say which instance and which problem a command is about."""

from __future__ import annotations

import dataclasses
import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Hashable, Sequence
from typing import Any

from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.build import Column
from bbranching.instances.formats.detection import FORMATS
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import load, side_table
from bbranching.instances.formats.side_files.vertex_tables import (
    read_degrees,
    read_out_degrees,
    read_prizes,
    read_terminals,
)
from bbranching.instances.omitted import require_losing_infinities
from bbranching.instances.support.exact import Number, exact, looks_numeric, whole
from bbranching.instances.support.messages import excerpt, printable
from bbranching.instances.support.rationals import Rationals
from bbranching.lp_models.problem import FLAGS, Problem

__all__: list[str] = []

_INSTANCE_OPTIONS = [
    ("--b", "N", "the most arcs that may enter each vertex (default 1)"),
    ("--b-file", "TABLE", "a table vertex,b that overrides --b for some vertices"),
    ("--group", "COLUMN", "admit at most one arc with each value of this column at each head"),
    ("--matroid-file", "TABLE", "a table vertex,matroid,arcs,value of matroids on entering arcs"),
]
_YES_OR_NO = "yes|no"
_READING_OPTIONS = [
    ("--tail", "COLUMN", "the column of the tails, by name or number"),
    ("--head", "COLUMN", "the column of the heads"),
    ("--weight", "COLUMN", "the column or attribute of the weights; none makes each 1"),
    ("--format", "NAME", f"one of {', '.join(FORMATS)}"),
    ("--encoding", "NAME", "the code page, such as cp1251"),
    ("--delimiter", "MARK", "the character between cells, or tab, space or mixed (A,B 9)"),
    ("--decimal", "point|comma", "the decimal mark"),
    ("--header", _YES_OR_NO, "whether the first row names the columns"),
    ("--comments", _YES_OR_NO, "whether rows that start with #, %% or // are comments"),
    ("--skip", "N", "the number of lines above the table"),
    ("--sheet", "NAME", "the sheet of a workbook"),
    ("--missing-weight", "NUMBER|skip", "the weight of an edge that has none, or leave it out"),
    ("--zeros", _YES_OR_NO, "whether a zero in a matrix is an arc"),
    ("--totals", _YES_OR_NO, "whether a row called Total is a sum, to be left out"),
    ("--no-arc", "NUMBER|none", "a weight, such as -1 or 9999, that stands for no arc"),
    ("--labels", "exact|merge|names", "keep labels, merge look-alikes, or take the attribute name"),
]


def add_problem_options(
    parser: ArgumentParser, file: str | None = "file", nargs: str | None = None
) -> Any:
    """The input's, and one for each keyword of ``Problem``. Returns the question's group."""
    add_input_options(parser, file, nargs)
    question = parser.add_argument_group("the question")
    text = "in-degree 0 at V, and exactly b elsewhere; repeatable"
    question.add_argument("--root", action="append", metavar="V", help=text)
    text = "exact in-degrees, as a table vertex,b1,...,bk"
    question.add_argument("--degrees", metavar="TABLE", help=text)
    question.add_argument("--k", metavar="K", help="so many disjoint b-branchings")
    senses = question.add_mutually_exclusive_group()
    senses.add_argument("--minimize", action="store_true", help="seek the least weight")
    text = "seek the greatest (the default, but for pack and tours)"
    senses.add_argument("--maximize", action="store_true", help=text)
    for flag, text in (
        ("--spanning", "as many arcs as possible, then the best weight"),
        ("--single-child", "just one arc leaves the root"),
        ("--reachable", "leave out the vertices that no root reaches"),
    ):
        question.add_argument(flag, action="store_true", help=text)
    for flag, verb in (("--forced", "must"), ("--forbidden", "must not")):
        text = f"arcs that {verb} be chosen: 0,4 or 'a->b,b->c'"
        question.add_argument(flag, action="append", metavar="ARCS", help=text)

    side = parser.add_argument_group("side constraints, proved by branch and cut")
    for flag, word in (("--at-most", "most"), ("--at-least", "least")):
        text = f"that column sums to at {word} N over the chosen arcs; repeatable"
        side.add_argument(flag, action="append", metavar="COLUMN=N", help=text)
    side.add_argument("--out-degree", metavar="N", help="at most N chosen arcs leave each vertex")
    text = "a table vertex,out_degree that sets N for some vertices"
    side.add_argument("--out-degree-file", metavar="TABLE", help=text)
    text = "one cycle through all vertices: the shortest, unless --maximize"
    side.add_argument("--tour", action="store_true", help=text)
    text = "an inequality such as 'x(a->b) + x(c->b) <= 1', a family, or their file; repeatable"
    side.add_argument("--add", action="append", metavar="ROW", help=text)
    text = "edges admits only one of the two arcs of an undirected edge"
    side.add_argument("--disjoint", choices=("arcs", "edges"), metavar="arcs|edges", help=text)
    side.add_argument("--relaxed", action="store_true", help="let the arcs be fractional")

    optional = parser.add_argument_group(
        "optional vertices: the least weight plus the prizes left out"
    )
    text = "only these must be reached: a,b,c or a table; repeatable"
    optional.add_argument("--terminals", action="append", metavar="VERTICES", help=text)
    text = "a table vertex,prize: what it costs to leave a vertex out"
    optional.add_argument("--prizes", metavar="TABLE", help=text)
    text = "take the terminals, the prizes and the root from FILE"
    optional.add_argument("--steiner", action="store_true", help=text)
    return question


def load_problem(
    arguments: Namespace, path: str | None = None, point: str | None = None, **instead: Any
) -> Problem:
    """The problem about ``path``, or FILE. Keywords replace what the options say.

    ``point`` names a column that holds a point, and so is not the weight.
    """
    limits = {
        "at_most": _limits(arguments.at_most, "--at-most"),
        "at_least": _limits(arguments.at_least, "--at-least"),
    }
    columns = [
        Column(name, f"--{keyword.replace('_', '-')}")
        for keyword, pairs in limits.items()
        for name, _ in pairs
    ]
    if point is not None:
        columns.append(Column(point, "--point", is_point=True))
    instance, entries = _load(arguments, path, columns)
    if entries:
        instance = instance.replace(columns=entries)
        limited = [name for pairs in limits.values() for name, _ in pairs if name in entries]
        if limited and arguments.weight is None and "each weight is 1" in instance.notes:
            name = printable(limited[0])
            warn(
                f"the column {name} is limited, and no other holds weights, so each weight is 1; "
                f"give --weight {name} if it is the weight too, or else --weight none"
            )
    keywords: dict[str, Any] = {flag: True for flag in FLAGS if getattr(arguments, flag)}
    keywords |= limits | {"k": arguments.k, "add": arguments.add, "disjoint": arguments.disjoint}
    keywords |= _vertex_keywords(arguments, instance)
    for name in ("forced", "forbidden"):
        keywords[name] = named_arcs(getattr(arguments, name), instance)
    given = {name: x for name, x in (keywords | instead).items() if x is not None and x != []}
    return Problem(instance, **given)


def _limits(texts: list[str] | None, flag: str) -> list[tuple[str, Number]]:
    limits = []
    for text in texts or ():
        name, _, amount = (part.strip() for part in text.rpartition("="))
        if not name or name.endswith(("<", ">")):
            raise InputError(f"{flag} is {excerpt(text)}; write COLUMN=N, as in cost=100")
        try:
            limits.append((name, exact(amount)))
        except InputError as error:
            raise InputError(f"{flag} {printable(name)}: {error}") from None
    return limits


def _vertex_keywords(arguments: Namespace, instance: Instance) -> dict[str, Any]:
    """The roots, and what the tables of vertices say."""
    if arguments.root and arguments.degrees:
        raise InputError("--root and --degrees each fix the in-degrees; give only one of them")
    for root in arguments.root or ():
        try:
            instance.position(root)
        except InputError as error:
            raise InputError(f"--root: {error}") from None
    keywords: dict[str, Any] = {"roots": arguments.root}
    if arguments.degrees:
        keywords["degrees"] = load_degrees(arguments, arguments.degrees, instance)
    options = reading_options(arguments)
    if arguments.terminals:
        named = (_terminals(text, instance, options) for text in arguments.terminals)
        keywords["terminals"] = {label for labels in named for label in labels}
    if arguments.prizes is not None:
        prizes = read_prizes(arguments.prizes, instance, options)
        keywords["prizes"] = {instance.labels[v]: prize for v, prize in prizes.items()}
    if arguments.out_degree is not None:
        keywords["out_degree"] = whole(arguments.out_degree, "--out-degree", 0)
    if arguments.out_degree_file is not None:
        most = {}
        if arguments.out_degree is not None:
            most = dict.fromkeys(instance.labels, keywords["out_degree"])
        listed = load_out_degrees(arguments, arguments.out_degree_file, instance)
        keywords["out_degree"] = most | {instance.labels[v]: x for v, x in listed.items()}
    return keywords


def _terminals(text: str, instance: Instance, options: Options) -> list[Hashable]:
    """One label, labels between commas, or else the name of their table."""
    for names in ([text], [name.strip() for name in text.split(",")]):
        try:
            return [instance.labels[instance.position(name)] for name in names]
        except InputError as error:
            unknown = error.args[0]
    if text != "-" and not os.path.exists(text):
        raise InputError(f"--terminals names no file, and {unknown}")
    return [instance.labels[vertex] for vertex in read_terminals(text, instance, options)]


def add_input_options(
    parser: ArgumentParser, file: str | None = "file", nargs: str | None = None
) -> None:
    """Add FILE under this name, unless it is None, and the options; each defaults to None."""
    if file is not None:
        text = "the digraph: a file, -, complete:N, cycle:N, wheel:N or random:N,M,SEED"
        parser.add_argument(file, metavar="FILE", nargs=nargs, help=text)
    reading = (
        "reading the file (needed only where a message asks, or the report shows a wrong guess)"
    )
    for title, options in (("the instance", _INSTANCE_OPTIONS), (reading, _READING_OPTIONS)):
        group = parser.add_argument_group(title)
        for flag, metavar, text in options:
            kind = _yes_or_no if metavar == _YES_OR_NO else str
            group.add_argument(flag, metavar=metavar, type=kind, help=text)
    direction = group.add_mutually_exclusive_group()
    for flag, is_undirected, arcs in (
        ("--directed", False, "one arc"),
        ("--undirected", True, "two"),
    ):
        text = f"take each edge as {arcs}, whatever the file says"
        direction.add_argument(
            flag, dest="undirected", action="store_const", const=is_undirected, help=text
        )


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no"):
        raise ArgumentTypeError("give yes or no")
    return text.lower() == "yes"


def load_instance(arguments: Namespace, path: str | None = None) -> Instance:
    """The instance in ``path``, or in FILE, for a command to which weights do not matter."""
    instance = _load(arguments, path, ())[0]
    require_losing_infinities(instance, None)
    return instance


def load_instance_and_point(arguments: Namespace, column: str) -> tuple[Instance, Rationals]:
    """The instance and a column's entry for each arc. Unclear weights are taken as 1."""
    instance, entries = _load(arguments, None, [Column(column, "--point", is_point=True)])
    require_losing_infinities(instance, None)
    return instance, entries[column]


def load_degrees(arguments: Namespace, path: str, instance: Instance) -> list[list[int]]:
    """From a table ``vertex,b1,...,bk``: for each part, the in-degrees by vertex position."""
    return read_degrees(side_table(path, reading_options(arguments)), instance)


def load_out_degrees(arguments: Namespace, path: str, instance: Instance) -> dict[int, int]:
    """From a table ``vertex,out_degree``: the bound at each vertex that it names, by position."""
    return read_out_degrees(side_table(path, reading_options(arguments)), instance)


def reading_options(arguments: Namespace) -> Options:
    """What the options settle about a file."""
    fields = dataclasses.fields(Options)
    return Options(**{field.name: getattr(arguments, field.name) for field in fields})


def _load(
    arguments: Namespace, path: str | None, columns: Sequence[Column]
) -> tuple[Instance, dict[str, Rationals]]:
    path = arguments.file if path is None else path
    if path is None:
        raise InputError(f"FILE is required; see 'bbranching {arguments.command} --help'")
    b = None if arguments.b is None else _b(arguments.b)
    files = arguments.b_file, arguments.matroid_file
    return load(path, reading_options(arguments), b, *files, columns)


def _b(text: str) -> int:
    try:
        return whole(text, "--b", 1)
    except InputError as error:
        if looks_numeric(text):
            raise
        raise InputError(f"{error} (for a table of b by vertex, give --b-file)") from None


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
