"""The options that say which instance a command is about, and the tables that go with it."""

from __future__ import annotations

import dataclasses
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

from bbranching.instances import InputError, Instance
from bbranching.instances.formats.build import Column
from bbranching.instances.formats.detection import FORMATS
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import load, side_table
from bbranching.instances.formats.side_files.solution_table import read_arcs
from bbranching.instances.formats.side_files.vertex_tables import read_degrees, read_out_degrees
from bbranching.instances.omitted import require_losing_infinities
from bbranching.instances.support.exact import looks_numeric, whole
from bbranching.instances.support.rationals import Rationals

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
    ("--labels", "exact|merge", "keep labels as written, or merge those that look alike"),
]


def add_input_options(parser: ArgumentParser, file: str | None = "file") -> None:
    """Add FILE under this name, unless it is None, and the options; each defaults to None."""
    if file is not None:
        text = "the digraph: a file, -, complete:N, cycle:N, wheel:N or random:N,M,SEED"
        parser.add_argument(file, metavar="FILE", help=text)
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
    """The instance in ``path``, or in FILE."""
    return _load(arguments, path, ())[0]


def load_instance_and_point(arguments: Namespace, column: str) -> tuple[Instance, Rationals]:
    """The instance and a column's entry for each arc. Unclear weights are taken as 1."""
    instance, (point,) = _load(arguments, None, [Column(column, "--point", is_point=True)])
    return instance, point


def load_instance_and_columns(
    arguments: Namespace, names: Sequence[str], path: str | None = None, option: str = "the option"
) -> tuple[Instance, list[Rationals]]:
    """The instance, and each named column or attribute by arc; errors speak of ``option``.

    Such a column is the weight too, if it would be so without being named.
    """
    return _load(arguments, path, [Column(name, option) for name in names])


def load_degrees(arguments: Namespace, path: str, instance: Instance) -> list[list[int]]:
    """From a table ``vertex,b1,...,bk``: for each part, the in-degrees by vertex position."""
    return read_degrees(side_table(path, reading_options(arguments)), instance)


def load_out_degrees(arguments: Namespace, path: str, instance: Instance) -> dict[int, int]:
    """From a table ``vertex,out_degree``: the bound at each vertex that it names, by position."""
    return read_out_degrees(side_table(path, reading_options(arguments)), instance)


def load_solution(arguments: Namespace, path: str, instance: Instance) -> list[int]:
    """The user's arcs. One that is listed more often than it exists is repeated."""
    options = reading_options(arguments)
    return read_arcs(side_table(path, options), instance, options)


def reading_options(arguments: Namespace) -> Options:
    """What the options settle about a file."""
    fields = dataclasses.fields(Options)
    return Options(**{field.name: getattr(arguments, field.name) for field in fields})


def _load(
    arguments: Namespace, path: str | None, columns: Sequence[Column]
) -> tuple[Instance, list[Rationals]]:
    path = arguments.file if path is None else path
    b = None if arguments.b is None else _b(arguments.b)
    files = arguments.b_file, arguments.matroid_file
    instance, entries = load(path, reading_options(arguments), b, *files, columns)
    require_losing_infinities(instance, _minimizes(arguments))
    return instance, entries


def _minimizes(arguments: Namespace) -> bool | None:
    """None where weights do not count."""
    if getattr(arguments, "minimize", False):
        return True
    is_unweighted = getattr(arguments, "command", None) in (
        "pack",
        "cover",
        "decompose",
        "polytope",
    )
    return None if is_unweighted and not getattr(arguments, "maximize", False) else False


def _b(text: str) -> int:
    try:
        return whole(text, "--b", 1)
    except InputError as error:
        if looks_numeric(text):
            raise
        raise InputError(f"{error} (for a table of b by vertex, give --b-file)") from None
