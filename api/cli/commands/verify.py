"""``bbranching verify``."""

import argparse
from typing import Any

from bbranching.answers.false_certificate import explanation
from bbranching.certificates.standalone import main as checker
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.values import text
from bbranching.certificates.verification import read_bytes
from bbranching.cli import answers, options, post_optimal, side_constraints
from bbranching.cli.compare import compare
from bbranching.cli.inputs import add_input_options
from bbranching.cli.report import Report
from bbranching.instances import InputError, Undecided
from bbranching.instances.support.exact import count_json, number_text
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.time_limit import bulk_allocation

_OWN_OPTIONS = {"command", "run", "certificate", "json", "time_limit"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", metavar="CERTIFICATE", help="a JSON file; - reads standard input"
    )
    parser.add_argument(
        "--against",
        metavar="FILE",
        help="also require that it is about this digraph, and about the b and the question that "
        "the other options state, as they would for the command that made it",
    )
    add_input_options(parser, file=None)
    group = options.add_question_options(parser, "the question, for --against")
    post_optimal.add_options(group)
    group.add_argument("--equitable", action="store_true", help="the cover must be even")
    group.add_argument("--k", metavar="K", help="the number of parts")
    group.add_argument("--point", metavar="COLUMN", help="the column with the point")
    answers.add_answer_options(parser)
    side_constraints.add_side_options(parser)


def run(arguments: argparse.Namespace) -> Report:
    given = [key for key, value in vars(arguments).items() if value not in (None, False)]
    if arguments.against is None and (stray := sorted(set(given) - _OWN_OPTIONS)):
        raise InputError(
            f"--{stray[0].replace('_', '-')} is compared only with --against FILE; add that"
        )
    name = printable(arguments.certificate)
    with bulk_allocation():
        status, message, certificate = checker.check_certificate(read_bytes(arguments.certificate))
    if status == checker.UNDECIDED:
        raise Undecided(f"{name}: {message}")
    if certificate is None:
        raise InputError(f"{name}: {message}")
    reasons = [] if status == checker.VALID else [message]
    scope: dict[str, Any] = {}
    if not reasons and arguments.against is not None:
        reasons, scope = compare(certificate, arguments)
    lines = [f"{name}: {_size(certificate)}"]
    data: dict[str, Any] = _data(certificate) | {"verified": not reasons, "reasons": reasons}
    if reasons:
        lines += [f"Rejected: {reason}." for reason in reasons]
        details, keys = ([], {}) if status == checker.VALID else explanation(certificate)
        return Report("\n".join(lines + details), data | keys, 1)
    lines.append(f"Verified: {message}.")
    if scope:
        data |= scope
        unasked, command = (
            scope["not_compared"],
            f"{scope['command']} {printable(arguments.against)}",
        )
        ending = ", but not all of its question was asked" if unasked else " with the options given"
        lines.append(f"It answers `{command}`{ending}.")
        lines.append(f"  Compared: {', '.join(scope['compared'])}.")
        if "moved" in scope:
            lines.append(f"  Its point is yours, moved by {scope['moved']} under the tolerance.")
        lines += [f"  Not compared: the {key}; {why}." for key, why in unasked.items()]
    data["statement"] = message
    if certificate.value is not None:
        data["value"] = number_text(certificate.value)
    return Report("\n".join(lines), data)


def _size(certificate: Certificate) -> str:
    digraph = certificate.digraph
    low, high = (text(bound(digraph.b, default=1)) for bound in (min, max))
    b = f"b = {low}" if low == high else f"b from {low} to {high}"
    return f"{counted(digraph.n, 'vertex', 'vertices')}, {counted(digraph.m, 'arc')}, {b}"


def _data(certificate: Certificate) -> dict[str, Any]:
    digraph = certificate.digraph
    data = {"instance": {"vertices": digraph.n, "arcs": digraph.m}, "claim": certificate.claim}
    k = len(certificate.degrees) or certificate.k
    return data if k is None else data | {"k": count_json(k)}
