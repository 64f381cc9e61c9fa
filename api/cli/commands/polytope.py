"""Compute properties of a polytope or a system, and test theorems and conjectures on it."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

from bbranching.certificates.writer import Document, save
from bbranching.cli import options
from bbranching.cli.inputs import add_problem_options
from bbranching.cli.polytope_inputs import Subject, add_row_options
from bbranching.cli.report import Report
from bbranching.instances import InputError
from bbranching.instances.errors import warn
from bbranching.instances.formats.inequalities import inequalities_of
from bbranching.instances.support.exact import whole
from bbranching.instances.support.messages import printable
from bbranching.polytope import Finding, Polytope, System, key_lemma, limits
from bbranching.polytope.proofs.documents import joined
from bbranching.polytope.proofs.prover import proving
from bbranching.polytope.questions import OF_SYSTEMS, PROPERTIES, Asker, about, property_names
from bbranching.polytope.report import about_lines, bases_lines, value_json, value_lines
from bbranching.polytope.sweeps.counterexamples import as_swept
from bbranching.polytope.sweeps.properties import named_property
from bbranching.polytope.systems import normaliz, symmetry
from bbranching.polytope.systems.files import ENDINGS
from bbranching.polytope.systems.witnesses import point_by_names

__all__: list[str] = []

_PICTURES = (".tikz", ".svg", ".pdf", ".png", ".dot")


def add_arguments(parser: ArgumentParser) -> None:
    add = add_problem_options(parser).add_argument
    shown = f"any of {', '.join(PROPERTIES)} (default: whatever is cheap at this size)"
    add("--show", metavar="P,P,...", action="append", help=shown)
    rows = "is it valid, or a facet? Given as for --add"
    add("--inequality", metavar="ROWS", action="append", help=rows)
    add("--point", metavar="COLUMN", help="is the point in that column in the polytope?")
    add("--tolerance", metavar="T", help="for --point: how far off it may be (default 0)")
    add("--test", metavar="PROPERTY", help="a property of sweep, on this digraph alone")
    add_row_options(parser)
    add = parser.add_argument
    add("--trials", metavar="N", default="100", help="for tdi_sample (default 100)")
    add("--seed", metavar="N", default="0", help="for tdi_sample (default 0)")
    add("--no-symmetry", action="store_true", help="examine every vertex, not one of each orbit")
    add("--no-size-limits", action="store_true", help="attempt what is refused as large")
    proof = "write one certificate for all that is shown and can be proved"
    add("-o", "--output", metavar="FILE", action="append", dest="outputs", help=proof)
    text = f"save the system as {', '.join(ENDINGS)}, or draw it as {', '.join(_PICTURES)}"
    add("--to", metavar="FILE", action="append", help=text)


@dataclass
class _Answers:
    """The report as it grows. A certificate of None stands for one that cannot be had."""

    lines: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    bases: dict[str, tuple[str, ...]] = field(default_factory=dict)
    about: dict[str, str] = field(default_factory=dict)
    certificates: list[tuple[str, Document | None]] = field(default_factory=list)
    status: int = 0

    def add(
        self, name: str, lines: list[str], data: Any, bases: tuple[str, ...], holds: bool
    ) -> None:
        self.lines += [f"{name}: {lines[0]}", *(f"  {line}" for line in lines[1:])]
        self.data[name], self.bases[name] = data, bases
        self.status = max(self.status, int(not holds))

    def ask(self, name: str, asked: Polytope | System) -> None:
        """Note what the next answer is about, where there are two things that it could be."""
        if isinstance(asked, System) and "system" not in self.data:
            self.lines.append(repr(asked)[1:-1].lower())
            self.data["system"] = {"rows": len(asked.rows), "variables": asked.variables}
        if isinstance(asked, System) or not asked.problem.is_plain:
            self.about[name] = about(name, asked)


def run(arguments: Namespace) -> Report:
    names, answers = property_names(arguments.show or []), _Answers()
    _require_usable(arguments)
    with (
        limits.size_limits(not arguments.no_size_limits),
        proving() if arguments.outputs else nullcontext(),
    ):
        subject = Subject(arguments, arguments.file)
        _introduce(subject, answers)
        if arguments.test:
            _test_property(subject, answers)
        if arguments.point is not None:
            _test_point(subject, answers)
        if names or arguments.inequality or arguments.point or arguments.test or arguments.to:
            _show(subject, names, answers)
        else:
            _summarize(subject, answers)
        if arguments.inequality:
            _test_inequalities(subject, answers)
        for path in arguments.to or ():
            _write(subject, names, path, answers)
    if answers.about:
        answers.data["about"] = answers.about
    answers.lines += [*about_lines(answers.about), *bases_lines(answers.bases)]
    if arguments.outputs:
        _save_certificate(arguments.outputs, answers)
    data = answers.data | {"rests_on": {name: list(on) for name, on in answers.bases.items()}}
    return Report("\n".join(answers.lines), data, answers.status)


def _require_usable(arguments: Namespace) -> None:
    if arguments.tolerance is not None and arguments.point is None:
        raise InputError("--tolerance is for a point; give --point COLUMN")
    for path in arguments.to or ():
        if os.path.splitext(path)[1].lower() not in ENDINGS + _PICTURES:
            known = ", ".join(ENDINGS + _PICTURES)
            raise InputError(f"--to cannot write {printable(path)}; end it in one of {known}")
    outputs = [*(arguments.outputs or ()), *(arguments.to or ())]
    options.require_writable(outputs, arguments)
    tested = [arguments.test.rpartition(":")[0]] if arguments.test else []
    options.require_writable(outputs, Namespace(file=[*(arguments.inequality or ()), *tested]))


def _introduce(subject: Subject, answers: _Answers) -> None:
    if subject.problem is None:
        return
    instance, polytope = subject.problem.instance, subject.polytope
    answers.lines += [f"instance: {instance}", *(f"  {note}" for note in instance.notes)]
    answers.data["instance"] = {"vertices": instance.n, "arcs": instance.m}
    if k := polytope.k:
        parts = f"unions of {k} disjoint b-branchings" if k > 1 else "b-branchings"
        kind = "with these in-degrees" if subject.arguments.degrees else "with the given roots"
        answers.lines.append(f"polytope: of the {parts} {kind}")
        answers.data["k"] = k
    if subject.has_own_rows:
        return
    if not subject.problem.is_plain:
        answers.lines.append("polytope: the hull of the solutions that meet the side constraints")
    if no := polytope.empty:
        answers.certificates.append(("empty", no.certificate))
        data = {"reason": str(no), "witness": no.certificate.get("witness")}
        answers.add("empty", [str(no)], data, ("checker",), holds=False)


def _test_property(subject: Subject, answers: _Answers) -> None:
    arguments, variant, instance = subject.arguments, subject.variant, subject.plain("--test")
    tested = named_property(arguments.test, (*(arguments.add or ()),), (*(arguments.drop or ()),))
    tested.require_takes(bool(variant))
    finding, _ = tested.on(instance if variant else as_swept(instance), instance, variant)
    if arguments.outputs:
        answers.certificates.append(("test", finding.certificate))
    data = {"property": tested.name, **finding.as_json()}
    answers.add("test", [str(finding)], data, finding.rests_on, finding.holds)
    if isinstance(tested.test, str) and tested.test.endswith("agreement") and not finding:
        answers.status = 4


def _test_point(subject: Subject, answers: _Answers) -> None:
    main, tolerance = subject.main, subject.arguments.tolerance
    point = subject.polytope.instance.column(subject.arguments.point)
    answers.ask("contains", main)
    inside: Any
    if not isinstance(main, System):
        inside = main.contains(point, tolerance=tolerance)
    elif tolerance is None:
        inside = main.contains(point)
    else:
        raise InputError("--tolerance needs the paper's rows; drop it, or the changes to them")
    answers.certificates.append(("contains", inside.certificate))
    data = {"holds": bool(inside), "reason": inside.reason}
    answers.add("contains", [repr(inside)], data, ("checker",), bool(inside))


def _summarize(subject: Subject, answers: _Answers) -> None:
    if subject.variant:
        raise InputError("a variant of the subset constraints needs --show, such as --show tdi")
    _show(subject, list(subject.main.summary()), answers)
    if others := [name for name in subject.main._SUMMARY if name not in answers.data]:
        answers.lines.append(f"not computed; ask with --show: {', '.join(others)}")
        if not normaliz.is_installed():
            answers.lines.append('  some need Normaliz: run pip install ".[normaliz]" in a clone')


def _show(subject: Subject, names: list[str], answers: _Answers) -> None:
    arguments = subject.arguments
    trials, seed = whole(arguments.trials, "--trials", 1), whole(arguments.seed, "--seed", 0)
    for name in names:
        if name == "key_lemma":
            if subject.has_own_rows:
                raise InputError("the key lemma is about the paper's matroids; drop the other rows")
            finding = key_lemma(subject.plain("the key lemma"), **subject.variant)
            answers.certificates.append((name, None))
            answers.add(name, [str(finding)], finding.as_json(), finding.rests_on, finding.holds)
            continue
        asked = subject.system if name in OF_SYSTEMS else subject.main
        answers.ask(name, asked)
        asker = Asker(asked, trials, seed, arguments.minimize)
        value = asker.value(name)
        if arguments.outputs:
            try:
                answers.certificates.append((name, asker.certificate(name, value)))
            except limits.TooLarge as error:
                warn(f"the certificate leaves out {name}: {error}")
                answers.certificates.append((name, None))
        lines = value_lines(asked._notation, name, value)
        if name == "missing_facets" and symmetry.is_installed() and not arguments.no_symmetry:
            orbits = asker.value("missing_orbits")
            lines = value_lines(asked._notation, "missing_orbits", orbits)
            answers.data["missing_orbits"] = value_json("missing_orbits", orbits)
        holds = not isinstance(value, Finding) or value.holds
        answers.add(name, lines, value_json(name, value), asker.rests_on(name, value), holds)


def _test_inequalities(subject: Subject, answers: _Answers) -> None:
    main, arguments = subject.main, subject.arguments
    answers.ask("inequalities", main)
    results = [
        main.valid(replace(row, relation=relation))
        for row in inequalities_of(arguments.inequality, main._notation, arguments.encoding)
        for relation in row.relation.replace("=", "≤≥")
    ]
    lines = [str(len(results))]
    for result in results:
        lines.append(f"{result.inequality}: {result}")
        if not result and result.point is not None:
            lines.append(f"  it is violated at {point_by_names(main._notation, result.point, 20)}")
        answers.certificates.append(("inequalities", result.certificate))
        if (integer := getattr(result, "integer", None)) is not None:
            answers.certificates.append(("inequalities", integer.certificate))
    bases = tuple(dict.fromkeys(basis for result in results for basis in result.rests_on))
    answers.add("inequalities", lines, [r.as_json() for r in results], bases, all(results))


def _write(subject: Subject, names: list[str], path: str, answers: _Answers) -> None:
    system, what = subject.system, "system"
    if "integer_hull" in names:
        system, what = system.integer_hull(), "integer hull"
    if path.lower().endswith(_PICTURES):
        from bbranching.pictures.output import draw

        draw(system, path)
        what = "picture"
    else:
        system.save(path, [name for name in names if name.endswith(("orbits", "missing_facets"))])
    answers.lines.append(f"The {what} is in {printable(path)}.")


def _save_certificate(paths: list[str], answers: _Answers) -> None:
    """One certificate has one subject. What was asked for comes first, and a point's proof last."""
    certificate, left_out = None, []
    last = {"contains": 1, "empty": 2}
    for name, document in sorted(answers.certificates, key=lambda pair: last.get(pair[0], 0)):
        if document is None:
            left_out.append(name)
            continue
        try:
            certificate = joined([certificate or document, document])
        except InputError:
            if name != "empty":
                warn(f"{name} needs a certificate of its own; ask for it alone")
            left_out.append(name)
    if certificate is None:
        raise InputError("these answers have no certificate; drop -o, or use --json")
    for path in paths:
        save(certificate, path)
        answers.lines.append(f"The certificate is in {printable(path)}.")
    if left_out:
        answers.lines.append(f"It leaves out {', '.join(dict.fromkeys(left_out))}.")
        answers.data["not_in_certificate"] = list(dict.fromkeys(left_out))
