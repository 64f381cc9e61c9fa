"""Compute properties of a polytope or a system, and test theorems and conjectures on it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from bbranching.certificates.writer import Document, save
from bbranching.cli import options
from bbranching.cli.inputs import (
    add_input_options,
    load_degrees,
    load_instance,
    load_instance_and_point,
)
from bbranching.cli.report import Report
from bbranching.instances import InputError, Instance
from bbranching.instances.formats.inequalities import inequalities_of, is_ine
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files.vertex_tables import read_b
from bbranching.instances.support.exact import whole
from bbranching.instances.support.messages import excerpt, printable
from bbranching.polytope import Finding, Polytope, System, key_lemma, limits
from bbranching.polytope.polytope import listed_vertices
from bbranching.polytope.report import bases_lines, value_json, value_lines, vertex_text
from bbranching.polytope.sweeps.counterexamples import as_swept
from bbranching.polytope.sweeps.properties import WITH_VARIANTS, named_property
from bbranching.polytope.systems import normaliz

__all__: list[str] = []

_OF_SYSTEMS = (
    *("dimension", "count", "vertices", "facets", "equations", "redundant", "orbits"),
    *("hull", "integral", "tdi", "idp", "tdi_sample"),
)
_PROPERTIES = (*_OF_SYSTEMS, "f_vector", "volume", "h_star", "ehrhart", "diameter", "key_lemma")
_FOR_INE = (
    *("command", "run", "file", "format", "encoding", "json", "time_limit", "show", "inequality"),
    *("add", "drop", "trials", "seed", "no_size_limits", "no_symmetry"),
)


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument_group("the question").add_argument
    shown = f"any of {', '.join(_PROPERTIES)} (default: whatever is cheap at this size)"
    add("--show", metavar="P,P,...", action="append", help=shown)
    add("--root", metavar="V", action="append", help="in-degree 0 at V, and b elsewhere")
    add("--degrees", metavar="TABLE", help="exact in-degrees, as a table vertex,b1,...,bk")
    add("--k", metavar="K", help="with those, the unions of K disjoint parts (default 1)")
    rows = "a text like 'x(a->b) + x(c->b) <= 1', or a file of such lines, or a table"
    add("--inequality", metavar="ROWS", action="append", help=f"is it valid, or a facet? {rows}")
    add("--point", metavar="COLUMN", help="is the point in that column in the polytope?")
    add("--tolerance", metavar="T", help="for --point: how far off it may be (default 0)")
    add("--test", metavar="PROPERTY", help="a property of sweep, on this digraph alone")
    add = parser.add_argument_group("changing the rows (FILE may be an .ine file)").add_argument
    add("--add", metavar="ROWS", action="append", help="more rows, given as for --inequality")
    add("--drop", metavar="NAME", action="append", help="'set {a, b}', or the row written out")
    add("--set-b", metavar="N", help="a b of their own for the subset constraints")
    add("--set-b-file", metavar="TABLE", help="the same, as a table vertex,b")
    add("--deficit", metavar="C", help="bound each set by b(X) - C (default 1)")
    add = parser.add_argument
    add("--trials", metavar="N", default="100", help="for tdi_sample (default 100)")
    add("--seed", metavar="N", default="0", help="for tdi_sample (default 0)")
    add("--no-symmetry", action="store_true", help="examine every vertex, not one of each orbit")
    add("--no-size-limits", action="store_true", help="attempt what is refused as large")
    proof = "write the certificate for an inequality, a point, or an empty polytope"
    add("-o", "--output", metavar="FILE", help=proof)


@dataclass
class _Answers:
    """The report as it grows."""

    lines: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    bases: dict[str, tuple[str, ...]] = field(default_factory=dict)
    certificate: Document | None = None
    status: int = 0

    def add(
        self, name: str, lines: list[str], data: Any, bases: tuple[str, ...], holds: bool
    ) -> None:
        self.lines += [f"{name}: {lines[0]}", *(f"  {line}" for line in lines[1:])]
        self.data[name], self.bases[name] = data, bases
        self.status = max(self.status, int(not holds))


def run(arguments: Namespace) -> Report:
    names, answers = _wanted(arguments.show or []), _Answers()
    _require_writable(arguments)
    if arguments.tolerance is not None and arguments.point is None:
        raise InputError("--tolerance is for a point; give --point COLUMN")
    is_summary = not (names or arguments.inequality or arguments.point or arguments.test)
    symmetry = False if arguments.no_symmetry else None
    with limits.size_limits(not arguments.no_size_limits):
        subject: Polytope | System
        if arguments.format == "ine" or (not arguments.format and is_ine(arguments.file)):
            _refuse_digraph_options(arguments)
            subject = System.read(arguments.file, encoding=arguments.encoding, symmetry=symmetry)
            lemma = None
        else:
            subject, lemma = _of_digraph(arguments, names, symmetry, answers)
        if arguments.add or arguments.drop:
            system = subject if isinstance(subject, System) else subject.system()
            subject = system.without(*arguments.drop or ())
            subject = subject.with_rows(
                inequalities_of(arguments.add or (), subject._notation, arguments.encoding)
            )
        if isinstance(subject, System):
            _introduce(subject, names, lemma is not None, answers)
        _show(subject, subject.summary() if is_summary else names, lemma, arguments, answers)
        if arguments.inequality:
            _test_inequalities(subject, arguments, answers)
    if is_summary and (others := [name for name in subject._SUMMARY if name not in answers.data]):
        answers.lines.append(f"not computed; ask with --show: {', '.join(others)}")
        if not normaliz.is_installed():
            answers.lines.append('  some need Normaliz: run pip install ".[normaliz]" in a clone')
    answers.lines += bases_lines(answers.bases)
    if arguments.output:
        if answers.certificate is None:
            raise InputError("these answers have no certificate; drop -o, or use --json")
        save(answers.certificate, arguments.output)
        answers.lines.append(f"The certificate is in {printable(arguments.output)}.")
    data = answers.data | {"rests_on": {name: list(on) for name, on in answers.bases.items()}}
    return Report("\n".join(answers.lines), data, answers.status)


def _wanted(lists: list[str]) -> list[str]:
    names = [name.strip().lower().replace("-", "_") for text in lists for name in text.split(",")]
    for name in names:
        if name not in _PROPERTIES:
            raise InputError(
                f"--show has no property {excerpt(name)}; choose from {', '.join(_PROPERTIES)}"
            )
    return list(dict.fromkeys(names))


def _require_writable(arguments: Namespace) -> None:
    options.require_writable(arguments.output, arguments)
    tested = [arguments.test.rpartition(":")[0]] if arguments.test else []
    for path in (*(arguments.add or ()), *(arguments.inequality or ()), *tested):
        options.require_writable(arguments.output, Namespace(file=path))


def _refuse_digraph_options(arguments: Namespace) -> None:
    for key, value in vars(arguments).items():
        if value is not None and key not in _FOR_INE:
            raise InputError(f"an .ine file holds no digraph; drop --{key.replace('_', '-')}")


def _of_digraph(
    arguments: Namespace, names: list[str], symmetry: bool | None, answers: _Answers
) -> tuple[Polytope | System, Callable[[], Finding] | None]:
    """The polytope or its variant, and the test of the key lemma where that has a meaning."""
    if arguments.point is None:
        instance, point = load_instance(arguments), None
    else:
        instance, point = load_instance_and_point(arguments, arguments.point)
    answers.lines += [f"instance: {instance}", *(f"  {note}" for note in instance.notes)]
    answers.data["instance"] = {"vertices": instance.n, "arcs": instance.m}
    degrees = load_degrees(arguments, arguments.degrees, instance) if arguments.degrees else None
    keywords = {"roots": arguments.root, "degrees": degrees, "k": arguments.k}
    polytope, variant = (
        Polytope(instance, **keywords, symmetry=symmetry),
        _variant(instance, arguments),
    )
    is_changed = bool(arguments.add or arguments.drop)
    if arguments.test:
        if polytope.k or is_changed:
            raise InputError(
                "--test takes the digraph as a sweep would; drop the other rows and roots"
            )
        _test_property(arguments.test, instance, variant, answers)
    if variant and not (names or arguments.inequality or arguments.test):
        raise InputError("a variant of the subset constraints needs --show, such as --show tdi")
    if point is not None:
        if variant or is_changed:
            raise InputError("--point is for the polytope as it is; drop the changes to its rows")
        inside = polytope.contains(point, tolerance=arguments.tolerance)
        answers.certificate = inside.certificate
        data = {"holds": bool(inside), "reason": inside.reason}
        answers.add("contains", [repr(inside)], data, ("checker",), bool(inside))
    if polytope.k:
        parts = (
            f"unions of {polytope.k} disjoint b-branchings" if polytope.k > 1 else "b-branchings"
        )
        answers.lines.append(f"polytope: of the {parts} with these in-degrees")
        answers.data["k"] = polytope.k
        if (no := polytope.empty) and not is_changed:
            answers.certificate = answers.certificate or no.certificate
            data = {"reason": str(no), "witness": no.certificate["witness"]}
            answers.add("empty", [str(no)], data, ("checker",), holds=False)
    needs_rows = variant and (
        polytope.k or is_changed or arguments.inequality or set(names) - {"key_lemma"}
    )
    lemma = None if polytope.k or is_changed else lambda: key_lemma(instance, **variant)
    return polytope.system(**variant) if needs_rows else polytope, lemma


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


def _test_property(
    name: str, instance: Instance, variant: dict[str, Any], answers: _Answers
) -> None:
    tested = named_property(name)
    if variant and tested.test not in WITH_VARIANTS:
        raise InputError(f"{tested.name} takes no variant of the subset constraints; drop it")
    finding = tested.on(instance if variant else as_swept(instance), instance, variant)
    data = {"property": tested.name, **finding.as_json()}
    answers.add("test", [str(finding)], data, finding.rests_on, finding.holds)
    if tested.test == "agreement" and not finding:
        answers.status = 4


def _introduce(system: System, names: list[str], has_lemma: bool, answers: _Answers) -> None:
    if strays := [
        n for n in names if n not in _OF_SYSTEMS and not (n == "key_lemma" and has_lemma)
    ]:
        raise InputError(f"a system has no {strays[0]}; choose from {', '.join(_OF_SYSTEMS)}")
    answers.lines.append(repr(system)[1:-1].lower())
    answers.data["system"] = {"rows": len(system.rows), "variables": system.variables}


def _show(
    subject: Polytope | System,
    names: Iterable[str],
    lemma: Callable[[], Finding] | None,
    arguments: Namespace,
    answers: _Answers,
) -> None:
    trials, seed = whole(arguments.trials, "--trials", 1), whole(arguments.seed, "--seed", 0)
    for name in names:
        value: Any
        if name == "key_lemma":
            if lemma is None:
                raise InputError("the key lemma is about free in-degrees; drop --root or --degrees")
            value = lemma()
        elif name == "tdi_sample":
            value = subject.sample_tdi(trials, seed)
        elif name in ("hull", "integral"):
            value = subject.hull if isinstance(subject, Polytope) else subject.integral
        elif name == "vertices" and isinstance(subject, Polytope):
            value = listed_vertices(subject)
        else:
            value = getattr(subject, name)
        if name == "hull" and isinstance(subject, System) and value:
            value = replace(
                value, reason=f"it is the hull of its own integer points: {value.reason}"
            )
        is_test = isinstance(value, Finding)
        bases = value.rests_on if is_test else subject.rests_on(name)
        lines = value_lines(subject._notation, name, value)
        answers.add(name, lines, value_json(name, value), bases, not is_test or bool(value))


def _test_inequalities(subject: Polytope | System, arguments: Namespace, answers: _Answers) -> None:
    notation = subject._notation
    halves = [
        replace(row, relation=relation)
        for row in inequalities_of(arguments.inequality, notation, arguments.encoding)
        for relation in row.relation.replace("=", "≤≥")
    ]
    if arguments.output and len(halves) + bool(arguments.point) > 1:
        raise InputError("-o writes one certificate; give one inequality, or one point")
    results = list(map(subject.valid, halves))
    lines = [str(len(results))]
    for result in results:
        lines.append(f"{result.inequality}: {result}")
        if not result and result.point is not None:
            lines.append(f"  it is violated at {vertex_text(notation, result.point, 20)}")
    bases = tuple(dict.fromkeys(basis for result in results for basis in result.rests_on))
    answers.add("inequalities", lines, [r.as_json() for r in results], bases, all(results))
    answers.certificate = results[0].certificate
