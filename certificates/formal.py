"""Running the second checker, whose soundness is proved in Lean.

Its sources are in ``lean/``. They are built on first use in a folder of their own, which takes its
place in the user's cache by one rename, so no other process ever sees half a build.
"""

import contextlib
import hashlib
import json
import math
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..instances import Fault, InputError, Undecided
from ..instances.support.messages import printable
from ..instances.support.time_limit import announce, checkpoint, seconds_left
from .verification import Verdict

SOURCES = Path(__file__).with_name("lean")
LEAN_VERSION = "4.33.0"
"""The one with which the proof is tested. Another may well build it too."""

Certificate = Mapping[str, Any] | bytes


def check_formally(certificate: Certificate) -> Verdict:
    """The verdict of the checker written in Lean.

    Args:
        certificate: Its decoded JSON, or the bytes of its file.

    Returns:
        A verdict whose statement is the claim in that checker's own words.

    Raises:
        InputError: Lean is not installed, or the checker cannot be built.
        Undecided: That checker does not cover the claim.
    """
    (verdict,) = formal_verdicts([certificate])
    if verdict.status == "undecided":
        raise Undecided(verdict.reasons[0])
    return verdict


def formal_verdicts(certificates: Iterable[Certificate]) -> list[Verdict]:
    """Check many certificates in one process. One that is not covered is ``undecided``."""
    program, names = built() / "bin" / "checker", list[str]()
    checkpoint("checking the proof in Lean")
    with tempfile.TemporaryDirectory() as folder:
        for certificate in certificates:
            names.append(str(len(names)))
            Path(folder, names[-1]).write_bytes(_utf8(certificate))
        done = _run([program, *names], folder)
    lines = done.stdout.split("\n")[:-1]
    if done.returncode not in range(4) or len(lines) != len(names):
        raise Fault(f"the Lean checker ended with status {done.returncode}: {_last_words(done)}")
    return [_verdict(line) for line in lines]


def _utf8(certificate: Certificate) -> bytes:
    """The text as it stands, so that a repeated key is still seen; only the encoding changes."""
    if not isinstance(certificate, bytes):
        return json.dumps(dict(certificate), default=repr).encode()
    with contextlib.suppress(UnicodeError):
        return certificate.decode(json.detect_encoding(certificate)).encode()
    return certificate


def _verdict(line: str) -> Verdict:
    status, _, words = printable(line).partition(": ")
    if status == "verified":
        return Verdict(status, None, words)
    if status == "not covered":
        return Verdict("undecided", None, reasons=[f"the Lean checker does not cover {words}"])
    return Verdict(status, None, reasons=[words])


def cache_folder() -> Path:
    """Where the built checker is kept, and where Lean may be installed for it."""
    given = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (given if given.is_absolute() else Path.home() / ".cache") / "bbranching"


def find_lean() -> Path | None:
    """The folder of Lean's programs: where ``_how_to_install`` puts it, or else on the PATH."""
    lake = shutil.which("lake", path=cache_folder() / "lean4" / "bin") or shutil.which("lake")
    return Path(lake).resolve().parent if lake else None


def _how_to_install() -> str:
    prefix = shlex.quote(str(cache_folder() / "lean4"))
    return f"micromamba create -y -p {prefix} -c conda-forge lean4={LEAN_VERSION}"


def built() -> Path:
    """The folder with the program in ``bin`` and the checked proof in ``lib/lean``."""
    lean = find_lean()
    if lean is None:
        raise InputError(f"the formal check needs Lean 4; install it with: {_how_to_install()}")
    sources = sorted([*SOURCES.glob("*.lean"), SOURCES / "lakefile.toml"])
    try:
        version = _run([lean / "lean", "--version"]).stdout.strip()
        # The program loads libraries from Lean's folder, so that is a part of the key.
        key = repr([version, lean, [(path.name, path.read_bytes()) for path in sources]])
        target = cache_folder() / f"checker-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        if not (target / "bin" / "checker").exists():
            announce("building the Lean checker: it takes about a minute, and is then cached")
            with _one_at_a_time(cache_folder()):
                if not (target / "bin" / "checker").exists():
                    _build(lean, version, sources, target)
    except OSError as error:
        raise InputError(
            f"cannot build the Lean checker: {printable(error.filename or cache_folder())}: "
            f"{error.strerror}; check that path, or set XDG_CACHE_HOME to a writable folder"
        ) from None
    return target


def _build(lean: Path, version: str, sources: list[Path], target: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="building-", dir=target.parent) as folder:
        for path in sources:
            shutil.copyfile(path, Path(folder, path.name))
        # Lake takes its C compiler from the PATH, and conda-forge puts one beside Lean.
        search = os.pathsep.join([str(lean), os.environ.get("PATH", os.defpath)])
        done = _run([lean / "lake", "build"], folder, {**os.environ, "PATH": search})
        if done.returncode:
            raise InputError(
                f"the Lean checker does not build with {version or lean}: {_last_words(done)}; "
                f"install the version that it is tested with: {_how_to_install()}"
            )
        result = Path(folder, ".lake", "build")
        shutil.rmtree(result / "ir", ignore_errors=True)
        if not (target / "bin" / "checker").exists():
            shutil.rmtree(target, ignore_errors=True)  # What a cleaning of the cache has left.
        try:
            result.rename(target)
        except OSError:
            if not target.exists():  # Otherwise another process has just built the same.
                raise


@contextlib.contextmanager
def _one_at_a_time(folder: Path) -> Iterator[None]:
    """This only saves work, so it does no harm where the system has no locks."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "building.lock").open("w") as file:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _run(
    command: list[Any], folder: str | None = None, environment: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    limit = seconds_left()
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=limit if limit < math.inf else None,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Undecided("the time limit passed in the Lean checker; allow more time") from None


def _last_words(done: subprocess.CompletedProcess[str]) -> str:
    lines = (done.stdout + done.stderr).splitlines() or ["it gave no reason"]
    return printable(next((line for line in lines if "error" in line), lines[-1]))
