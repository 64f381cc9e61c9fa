"""The options that say which polytope or system ``polytope`` and ``verify --against`` are about."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bbranching.cli.inputs import add_problem_options, load_problem
from bbranching.instances import InputError, Instance
from bbranching.instances.formats.inequalities import is_ine
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files.vertex_tables import read_b
from bbranching.instances.support.exact import whole
from bbranching.lp_models.problem import Problem

if TYPE_CHECKING:
    from bbranching.polytope import Polytope, System

__all__: list[str] = []

_VARIANTS = ("set_b", "set_b_file", "deficit")


def add_row_options(parser: ArgumentParser) -> None:
    """Those that, like ``--add``, change the paper's rows."""
    add = parser.add_argument_group("changing the rows (FILE may be an .ine file)").add_argument
    text = "'set {a, b}', a row or a family written out, or a whole kind: vertex or set"
    add("--drop", metavar="NAME", action="append", help=text)
    add("--set-b", metavar="N", help="a b of their own for the subset constraints")
    add("--set-b-file", metavar="TABLE", help="the same, as a table vertex,b")
    add("--deficit", metavar="C", help="bound each set by b(X) - C (default 1)")


class Subject:
    """A problem's ``polytope`` and its ``system`` of rows; of an ``.ine`` file, only the system."""

    def __init__(self, arguments: Namespace, path: str) -> None:
        self.arguments, self._path = arguments, path
        self._symmetry = False if getattr(arguments, "no_symmetry", False) else None
        self.has_own_rows = bool(arguments.add or arguments.drop or arguments.relaxed)
        self.problem: Problem | None = None
        self.variant: dict[str, Any] = {}
        if arguments.format == "ine" or (not arguments.format and is_ine(path)):
            _refuse_digraph_options(arguments)
        else:
            point = getattr(arguments, "point", None)
            # One part is no packing, and so it may have matroids.
            k = (
                None
                if arguments.k == "1" and (arguments.root or arguments.degrees)
                else arguments.k
            )
            self.problem = load_problem(arguments, path, point, k=k, add=None, relaxed=None)
            self.variant = _variant(self.problem.instance, arguments)

    @cached_property
    def polytope(self) -> Polytope:
        from bbranching.polytope import Polytope

        assert self.problem is not None
        return Polytope(self.problem, symmetry=self._symmetry)

    @cached_property
    def system(self) -> System:
        from bbranching.polytope import System

        arguments = self.arguments
        if self.problem is None:
            system = System.read(self._path, encoding=arguments.encoding, symmetry=self._symmetry)
        else:
            system = self.polytope.system(**self.variant)
        changed = system.without(*arguments.drop or ())
        return changed.with_rows(arguments.add or [], encoding=arguments.encoding)

    @property
    def main(self) -> Polytope | System:
        """The system if the rows were changed, and else the polytope."""
        if self.problem is None or self.has_own_rows or self.variant:
            return self.system
        return self.polytope

    def plain(self, asker: str) -> Instance:
        """The instance, for a question to which roots and side constraints mean nothing."""
        if self.problem is None or self.polytope.k or not self.problem.is_plain:
            raise InputError(f"{asker} takes a digraph alone; drop any roots and side constraints")
        return self.problem.instance


def load_subject(arguments: Namespace) -> Polytope | System:
    """What a certificate of ``polytope`` with these options is about."""
    return Subject(arguments, arguments.file).main


def _refuse_digraph_options(arguments: Namespace) -> None:
    parser = ArgumentParser()
    add_problem_options(parser, None)
    defaults = vars(parser.parse_args([])) | dict.fromkeys([*_VARIANTS, "point", "test"])
    for key, default in defaults.items():
        is_given = getattr(arguments, key, default) != default
        if is_given and key not in ("format", "encoding", "add", "relaxed"):
            raise InputError(f"an .ine file holds no digraph; drop --{key.replace('_', '-')}")


def _variant(instance: Instance, arguments: Namespace) -> dict[str, Any]:
    """The keywords that change the subset constraints; empty if none is given."""
    variant: dict[str, Any] = {}
    if arguments.deficit is not None:
        variant["deficit"] = whole(arguments.deficit, "--deficit", 0)
    if arguments.set_b is not None:
        variant["set_b"] = whole(arguments.set_b, "--set-b", 1)
    if arguments.set_b_file is not None:
        table = side_table(arguments.set_b_file, Options(encoding=arguments.encoding))
        variant["set_b"] = read_b(table, instance.replace(b=variant.get("set_b")))
    return variant
