"""Is this certificate valid? Exit status: 0 valid, 1 false, 2 malformed, 3 undecided, 4 a fault."""

import contextlib
import gc
import os
import sys
from typing import Any, NamedTuple

from .claims import CHECKS
from .infeasibility import require_unreached
from .matroids import Oracle
from .schema import Certificate, load, parse
from .tree_claims import TREE_CHECKS
from .values import Malformed, OutOfReach, Refuted, integer, printable, text

VALID, FALSE, MALFORMED, UNDECIDED, FAULT = range(5)
STATUS_WORDS = ("verified", "rejected", "malformed", "undecided")


class Outcome(NamedTuple):
    """A status, with what was proved or why nothing was."""

    status: int
    message: str
    certificate: Certificate | None = None


def check_certificate(document: Any, oracle: Oracle | None = None) -> Outcome:
    """Check a certificate, given as the bytes of its file or as decoded JSON."""
    certificate = None
    try:
        certificate = parse(load(document) if isinstance(document, bytes) else document, oracle)
        if certificate.unreached:
            require_unreached(certificate)
        statement = (CHECKS | TREE_CHECKS)[certificate.claim](certificate)
    except Refuted as error:
        return Outcome(FALSE, str(error), certificate)
    except Malformed as error:
        return Outcome(MALFORMED, str(error))
    except OutOfReach as error:
        return Outcome(UNDECIDED, str(error), certificate)
    return Outcome(VALID, statement + _conditions(certificate), certificate)


def _conditions(certificate: Certificate) -> str:
    """All that narrows the claim, so that the statement never says more than was proved."""
    digraph, conditions, lost = certificate.digraph, [], certificate.unreached
    if (end := certificate.document.get("side", {}).get("tour")) is not None:
        start, last = map(digraph.vertex_name, (certificate.degrees[0].index(0), integer(end, "")))
        conditions.append(f"{last} stands for the return to {start}")
    if lost:
        conditions.append(f"leaving out the {digraph.set_name(lost)}, which no root reaches")
    forbidden = {arc for arc in certificate.forbidden if digraph.tails[arc] not in lost}
    for name, arcs in (("forced", certificate.forced), ("forbidden", forbidden)):
        if arcs:
            conditions.append(f"{name}: {digraph.arc_names(arcs)}")
    if digraph.has_matroids:
        conditions.append("with matroids")
    if digraph.needs_oracle:
        conditions.append("the proof rests on the given function being a matroid")
    return f" ({'; '.join(conditions)})" if conditions else ""


def main(arguments: list[str]) -> int:
    """Print the verdict on one file, or on standard input for ``-``, and return its status."""
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return MALFORMED
    name = printable(arguments[0])
    gc.disable()  # Nothing here makes cycles, and the collector would rescan every row.
    try:
        with open(0 if arguments[0] == "-" else arguments[0], "rb") as file:
            status, message, certificate = check_certificate(file.read())
    except OSError as error:
        print(f"cannot read {name}: {error.strerror}; check the path", file=sys.stderr)
        return MALFORMED
    except MemoryError:
        print(f"undecided: {name} does not fit in memory", file=sys.stderr)
        return UNDECIDED
    except Exception as error:  # Python would exit with 1, which here means "false".
        print(f"a fault in the checker: {printable(repr(error))}", file=sys.stderr)
        return FAULT
    line = f"{STATUS_WORDS[status]}: {name}: {message}"
    if status == VALID and certificate:
        digraph = certificate.digraph
        bounds = sorted({min(digraph.b, default=1), max(digraph.b, default=1)})
        line += f" [vertices: {digraph.n}, arcs: {digraph.m}, b: {' to '.join(map(text, bounds))}]"
    stream = sys.stdout if status in (VALID, FALSE) else sys.stderr
    with contextlib.suppress(OSError, AttributeError):  # A full or closed stream keeps the status.
        os.write(stream.fileno(), f"{line}\n".encode(stream.encoding, "backslashreplace"))
    return status
