"""Comparing the checker written in Lean with the one written in Python."""

import contextlib
import json
import os

import pytest

from bbranching.certificates import formal, verification
from bbranching.certificates.standalone.main import STATUS_WORDS


def require_lean():
    if not formal.find_lean():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Lean 4 is not installed")


def compare(statuses):
    """Lean's verdicts on these texts. Where both checkers decide, they accept the same ones."""
    verdicts = formal.formal_verdicts(statuses)
    differences = [
        f"Python says {status}, and Lean {verdict}: {text[:3000]}"
        for (text, status), verdict in zip(statuses.items(), verdicts, strict=True)
        if "undecided" not in (status, verdict.status) and bool(verdict) != (status == "verified")
    ]
    assert not differences, "\n".join(sorted(differences, key=len)[:5])
    return verdicts


@pytest.fixture(scope="module", autouse=True)
def second_opinion():
    """Where Lean is installed, it is shown every certificate that a test verifies."""
    statuses, check = {}, verification.check_certificate

    def recorded(document, *arguments, **keywords):
        outcome = check(document, *arguments, **keywords)
        with contextlib.suppress(TypeError, ValueError):  # Some forgeries have no text.
            text = document if isinstance(document, bytes) else json.dumps(document).encode()
            statuses[text] = STATUS_WORDS[outcome.status]
        return outcome

    with pytest.MonkeyPatch.context() as patch:
        if formal.find_lean():
            patch.setattr(verification, "check_certificate", recorded)
        yield
    if statuses:
        compare(statuses)
