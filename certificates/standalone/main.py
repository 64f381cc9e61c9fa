"""Is this certificate valid? Exit status: 0 valid, 1 false, 2 malformed, 3 undecided, 4 a fault."""

import contextlib
import gc
import importlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .claims import proved
from .matroids import Oracle
from .schema import Certificate, claim_of, load, parse
from .values import Malformed, OutOfReach, Refuted, printable, text

VALID, FALSE, MALFORMED, UNDECIDED, FAULT = range(5)
STATUS_WORDS = ("verified", "rejected", "malformed", "undecided")


@dataclass(frozen=True)
class Outcome:
    """A status, with what was proved or why nothing was.

    A malformed document has nothing more, and a claim about a polyhedron has no ``certificate``.
    """

    status: int
    message: str
    certificate: Certificate | None = None
    claim: str | None = None
    document: Any = None


def check_certificate(
    document: Any, oracle: Oracle | None = None, tick: Callable[[], None] | None = None
) -> Outcome:
    """Check a certificate, given as the bytes of its file or as decoded JSON.

    A long check of a polyhedron calls ``tick`` now and then, which may raise to end it.
    """
    certificate, claim = None, None
    try:
        document = load(document) if isinstance(document, bytes) else document
        claim = claim_of(document)
        if claim == "polyhedron":
            check = importlib.import_module(".polyhedra", __package__).check
            statement = check(document, oracle, lambda inner: proved(parse(inner, oracle)), tick)
        else:
            certificate = parse(document, oracle)
            statement = proved(certificate)
    except Refuted as error:
        return Outcome(FALSE, str(error), certificate, claim, document)
    except Malformed as error:
        return Outcome(MALFORMED, str(error))
    except OutOfReach as error:
        return Outcome(UNDECIDED, str(error), certificate, claim, document)
    return Outcome(VALID, statement, certificate, claim, document)


def main(arguments: list[str]) -> int:
    """Print the verdict on one file, or on standard input for ``-``, and return its status."""
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return MALFORMED
    name = printable(arguments[0])
    gc.disable()  # Nothing here makes cycles, and the collector would rescan every row.
    try:
        with open(0 if arguments[0] == "-" else arguments[0], "rb") as file:
            outcome = check_certificate(file.read())
    except OSError as error:
        print(f"cannot read {name}: {error.strerror}; check the path", file=sys.stderr)
        return MALFORMED
    except MemoryError:
        print(f"undecided: {name} does not fit in memory", file=sys.stderr)
        return UNDECIDED
    except Exception as error:  # Python would exit with 1, which here means "false".
        print(f"a fault in the checker: {printable(repr(error))}", file=sys.stderr)
        return FAULT
    status = outcome.status
    line = f"{STATUS_WORDS[status]}: {name}: {outcome.message}"
    if status == VALID and outcome.certificate:
        digraph = outcome.certificate.digraph
        bounds = sorted({min(digraph.b, default=1), max(digraph.b, default=1)})
        line += f" [vertices: {digraph.n}, arcs: {digraph.m}, b: {' to '.join(map(text, bounds))}]"
    stream = sys.stdout if status in (VALID, FALSE) else sys.stderr
    with contextlib.suppress(OSError, AttributeError):  # A full or closed stream keeps the status.
        os.write(stream.fileno(), f"{line}\n".encode(stream.encoding, "backslashreplace"))
    return status
