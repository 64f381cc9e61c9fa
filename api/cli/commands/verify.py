"""``bbranching verify``."""

import argparse
from typing import Any

from bbranching.calls.verify import (
    Comparison,
    Request,
    compare,
    compare_polyhedra,
    given_in,
    with_lean,
)
from bbranching.certificates.standalone import main as checker
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.values import text
from bbranching.certificates.verification import Verdict, checked, read_bytes
from bbranching.cli import answers, inputs, polytope_inputs, post_optimal
from bbranching.cli.report import Report
from bbranching.instances import InputError, Undecided
from bbranching.instances.support.exact import count_json, number_text
from bbranching.instances.support.messages import counted, printable
from bbranching.lp_models.problem import Keywords

_OWN_OPTIONS = {"command", "run", "certificate", "json", "time_limit", "formal"}
_OF_POLYTOPE = ("drop", "set_b", "set_b_file", "deficit", "show", "inequality")
_SETTINGS = (
    "k",
    "best",
    "sensitivity",
    "equitable",
    "solution",
    "point",
    "dual",
    "model",
    "tolerance",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", nargs="?", metavar="CERTIFICATE", help="a JSON file; - reads standard input"
    )
    parser.add_argument(
        "--against",
        metavar="FILE",
        help="also require that it is about this digraph, and about the b and the question that "
        "the other options state, as they would for the command that made it",
    )
    text = "also run the checker whose soundness is proved in Lean; it is built on first use"
    parser.add_argument("--formal", action="store_true", help=text)
    group = inputs.add_problem_options(parser, file=None)
    post_optimal.add_ranking_options(group)
    group.add_argument("--equitable", action="store_true", help="the cover must be even")
    group.add_argument("--point", metavar="COLUMN", help="the column with the point")
    answers.add_answer_options(parser, several=True)
    polytope_inputs.add_row_options(parser)
    for flag in ("--show", "--inequality"):  # So that the options of polytope can be repeated.
        parser.add_argument(flag, action="append", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> Report:
    answers.take_back(arguments, "certificate")
    if arguments.certificate is None:
        raise InputError("CERTIFICATE is required; see 'bbranching verify --help'")
    if arguments.against is None and (stray := given_in(vars(arguments)) - _OWN_OPTIONS):
        raise InputError(
            f"--{min(stray).replace('_', '-')} is compared only with --against FILE; add that"
        )
    name, content = printable(arguments.certificate), read_bytes(arguments.certificate)
    outcome = checked(content)
    if outcome.status == checker.UNDECIDED:
        raise Undecided(f"{name}: {outcome.message}")
    if outcome.status == checker.MALFORMED:
        raise InputError(f"{name}: {outcome.message}")
    verdict = Verdict.of(outcome)
    if verdict and arguments.against is not None:
        verdict = _compared(outcome, arguments)
    if arguments.formal:
        verdict = with_lean(verdict, content)
    certificate = outcome.certificate
    lines = [f"{name}: {_size(certificate) if certificate else 'a proof about a polyhedron'}"]
    data = {"claim": outcome.claim, "verified": bool(verdict), "reasons": verdict.reasons}
    data |= _data(certificate) if certificate else {}
    if not verdict:
        lines += [f"Rejected: {reason}." for reason in verdict.reasons]
        if certificate and outcome.status != checker.VALID:
            from bbranching.answers.false_certificate import explanation

            details, keys = explanation(certificate)
            lines, data = lines + details, data | keys
        return Report("\n".join(lines), data, 1)
    lines.append(f"Verified: {verdict.statement}.")
    data["statement"] = verdict.statement
    if isinstance(verdict, Comparison) and verdict.formal:
        lines.append(f"Proved in Lean: {verdict.formal}.")
        data["formal"] = verdict.formal
    if isinstance(verdict, Comparison) and verdict.command:
        lines += _scope(verdict, printable(arguments.against))
        data |= {key: getattr(verdict, key) for key in ("command", "compared", "not_compared")}
        data |= {"moved": number_text(verdict.moved)} if verdict.moved else {}
    if certificate and certificate.value is not None:
        data["value"] = number_text(certificate.value)
    return Report("\n".join(lines), data)


def _compared(outcome: checker.Outcome, arguments: argparse.Namespace) -> Verdict:
    given = given_in(vars(arguments)) & {*Keywords.__annotations__, *_SETTINGS, *_OF_POLYTOPE}
    given |= {"out_degree"} if arguments.out_degree_file else set()
    settings = {name: getattr(arguments, name) for name in _SETTINGS}
    settings |= answers.halves(arguments)
    arguments.file = arguments.against
    request = Request(given, options=inputs.reading_options(arguments), **settings)
    if outcome.certificate is None:
        return compare_polyhedra(outcome, polytope_inputs.load_subject(arguments), request)
    problem = inputs.load_problem(arguments, point=arguments.point, k=None)
    if arguments.point is not None:
        request.point = problem.instance.column(arguments.point)
    return compare(outcome, problem, request)


def _scope(verdict: Comparison, file: str) -> list[str]:
    ending = " with the options given"
    if verdict.not_compared:
        ending = ", but not all of its question was asked"
    lines = [f"It answers `{verdict.command} {file}`{ending}."]
    lines.append(f"  Compared: {', '.join(verdict.compared)}.")
    if verdict.moved:
        moved = number_text(verdict.moved)
        lines.append(f"  Its point is yours, moved by {moved} under the tolerance.")
    return lines + [
        f"  Not compared: the {key}; {why}." for key, why in verdict.not_compared.items()
    ]


def _size(certificate: Certificate) -> str:
    digraph = certificate.digraph
    low, high = (text(bound(digraph.b, default=1)) for bound in (min, max))
    b = f"b = {low}" if low == high else f"b from {low} to {high}"
    return f"{counted(digraph.n, 'vertex', 'vertices')}, {counted(digraph.m, 'arc')}, {b}"


def _data(certificate: Certificate) -> dict[str, Any]:
    digraph = certificate.digraph
    data: dict[str, Any] = {"instance": {"vertices": digraph.n, "arcs": digraph.m}}
    k = len(certificate.degrees) or certificate.k
    return data if k is None else data | {"k": count_json(k)}
