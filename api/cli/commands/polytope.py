"""Compute properties of the b-branching polytope, and test the paper's theorems on it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from bbranching.cli.inputs import add_input_options, load_instance
from bbranching.cli.report import Report
from bbranching.instances import InputError, Instance
from bbranching.instances.support.exact import whole
from bbranching.instances.support.messages import excerpt

__all__: list[str] = []

_TESTS = ("hull", "tdi", "idp", "tdi_sample", "key_lemma")
_PROPERTIES = (
    *("dimension", "count", "vertices", "facets", "equations", "redundant"),
    *("f_vector", "volume", "h_star", "ehrhart", "diameter"),
    *_TESTS,
)


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument(
        "--show",
        metavar="P,P,...",
        action="append",
        help=f"any of {', '.join(_PROPERTIES)} (default: whatever is cheap at this size)",
    )
    parser.add_argument("--trials", metavar="N", default="100", help="for tdi_sample (default 100)")
    parser.add_argument("--seed", metavar="N", default="0", help="for tdi_sample (default 0)")
    parser.add_argument(
        "--no-size-limits", action="store_true", help="attempt a question that is refused as large"
    )
    variant = parser.add_argument_group(f"a variant of rows (2), for {', '.join(_TESTS)}")
    variant.add_argument("--set-b", metavar="N", help="the b of rows (2), if not that of rows (1)")
    variant.add_argument("--set-b-file", metavar="TABLE", help="the same, as a table vertex,b")
    variant.add_argument("--deficit", metavar="C", help="bound each set by b(X) - C (default 1)")


def run(arguments: Namespace) -> Report:
    from bbranching.polytope import Finding
    from bbranching.polytope.report import SUMMARY, value_json, value_lines
    from bbranching.polytope.systems.normaliz import is_installed

    names = _wanted(arguments.show or [])
    instance = load_instance(arguments)
    answers = _answers(instance, names, arguments)
    lines = [f"instance: {instance}", *(f"  {note}" for note in instance.notes)]
    for name, value in answers.items():
        first, *items = value_lines(instance, name, value)
        lines += [f"{name}: {first}", *(f"  {item}" for item in items)]
    if not names and (others := [name for name in SUMMARY if name not in answers]):
        lines.append(f"not computed; ask with --show: {', '.join(others)}")
        if not is_installed():
            lines.append('  some of those need Normaliz: run pip install ".[normaliz]" in a clone')
    data = {name: value_json(name, value) for name, value in answers.items()}
    is_refuted = any(isinstance(value, Finding) and not value for value in answers.values())
    size = {"vertices": instance.n, "arcs": instance.m}
    return Report("\n".join(lines), {"instance": size, **data}, int(is_refuted))


def _wanted(lists: list[str]) -> list[str]:
    names = [name.strip().lower().replace("-", "_") for text in lists for name in text.split(",")]
    for name in names:
        if name not in _PROPERTIES:
            raise InputError(
                f"--show has no property {excerpt(name)}; choose from {', '.join(_PROPERTIES)}"
            )
    return list(dict.fromkeys(names))


def _answers(instance: Instance, names: list[str], arguments: Namespace) -> dict[str, Any]:
    from bbranching.polytope import Polytope, key_lemma, limits
    from bbranching.polytope.polytope import listed_vertices

    trials, seed = whole(arguments.trials, "--trials", 1), whole(arguments.seed, "--seed", 0)
    polytope, variant = Polytope(instance), _variant(instance, arguments)
    if variant and (not names or set(names).difference(_TESTS)):
        raise InputError(f"a variant of rows (2) needs --show, with only {', '.join(_TESTS)}")

    with limits.size_limits(not arguments.no_size_limits):
        needs_system = variant and names != ["key_lemma"]
        system = polytope.system(**variant) if needs_system else None
        subject = system or polytope
        special: dict[str, Callable[[], object]] = {
            "vertices": lambda: listed_vertices(polytope),
            "hull": lambda: system.integral if system else polytope.hull,
            "tdi_sample": lambda: subject.sample_tdi(trials, seed),
            "key_lemma": lambda: key_lemma(instance, **variant),
        }
        if not names:
            return polytope.summary()
        return {n: special[n]() if n in special else getattr(subject, n) for n in names}


def _variant(instance: Instance, arguments: Namespace) -> dict[str, Any]:
    """The keywords that change rows (2); empty if none is given."""
    from bbranching.instances.formats.options import Options
    from bbranching.instances.formats.read import side_table
    from bbranching.instances.formats.side_files.vertex_tables import read_b

    variant: dict[str, Any] = {}
    if arguments.deficit is not None:
        variant["deficit"] = whole(arguments.deficit, "--deficit", 0)
    if arguments.set_b is not None:
        variant["set_b"] = whole(arguments.set_b, "--set-b", 1)
    if arguments.set_b_file is not None:
        table = side_table(arguments.set_b_file, Options(encoding=arguments.encoding))
        variant["set_b"] = read_b(table, instance.replace(b=variant.get("set_b")))
    return variant
