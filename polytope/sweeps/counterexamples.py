"""A failing case: made as small as it will go, and saved so that the other commands read it."""

import contextlib
import itertools
import json
import os
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, Undecided
from ...instances.formats.side_files.arc_table import arc_table
from ...instances.instance import Instance
from ...instances.support.messages import printable
from ...instances.support.time_limit import checkpoint
from ..enumeration import renumbered
from ..findings import Finding
from .cases import FIELD, Case

_PLAIN_ENDINGS = ("", ".csv", ".txt")


class Counterexample:
    """A case in which the property fails, and from which no single step of shrinking leads on.

    Attributes:
        instance: The digraph with its b, weights and matroids.
        set_b, deficit: The variant of the subset constraints; ``set_b`` is None if it is b.
        finding: The no, with its witness and its certificate.
        proof_file: Where ``save`` last put that certificate; None if there is none.

    Examples:
        >>> import bbranching as bb
        >>> bb.sweep("same-polytope", vertices=3, drop="set", workers=1).counterexample.instance
        <Instance: 2 vertices, 2 arcs, b = 1>
    """

    def __init__(self, case: Case, finding: Finding, options: Sequence[str] = ()) -> None:
        self._case, self.finding, self._options = case, finding, options
        self.proof_file: Path | None = None
        self.instance, self.set_b, self.deficit = case.instance(), case.set_b, case.deficit

    def save(self, path: str | os.PathLike[str]) -> str:
        """Write the arcs as CSV, and tables beside them; return the arguments that read all that.

        The finding's certificate goes beside them too, as ``found-proof.json``.
        No file is ever replaced: if one of the names is taken, ``found.csv`` becomes
        ``found2.csv``, and so on. An edge list cannot name a vertex without arcs, so such a digraph
        becomes a Pajek file, with the ending ``.net``.
        """
        case, instance, path = self._case, self.instance, Path(path)
        require_file_name(path)
        if path.suffix == ".net" or len({end for arc in case.arcs for end in arc[:2]}) < instance.n:
            path, arcs = path.with_suffix(".net"), self._pajek()
        else:
            # Any other ending would announce a format, or a program, that the file is not.
            path = path if path.suffix.lower() in _PLAIN_ENDINGS else path.with_suffix(".csv")
            arcs = arc_table(instance, range(instance.m))
        tables, proof = list(self._tables()), None
        with contextlib.suppress(Undecided):
            proof = self.finding.certificate
        for number in itertools.count(1):
            stem = f"{path.stem}{number}" if number > 1 else path.stem
            files = {path.with_name(stem + path.suffix): arcs}
            files |= {path.with_name(f"{stem}-{ending}.csv"): text for _, ending, text in tables}
            self.proof_file = None if proof is None else path.with_name(f"{stem}-proof.json")
            proofs = {self.proof_file: json.dumps(proof) + "\n"} if self.proof_file else {}
            if _create_all(files | proofs):
                break
        arguments, *companions = ([_argument(file)] for file in files)
        for (option, _, _), companion in zip(tables, companions, strict=True):
            arguments += [option, *companion]
        if self.deficit != 1:
            arguments += ["--deficit", str(self.deficit)]
        return shlex.join([*arguments, *self._options])

    def _pajek(self) -> str:
        vertices = [f'{vertex + 1} "{vertex}"' for vertex in range(self.instance.n)]
        arcs = [f"{arc.tail + 1} {arc.head + 1} {arc.weight}" for arc in self._case.arcs]
        return "\n".join([f"*Vertices {len(vertices)}", *vertices, "*Arcs", *arcs, ""])

    def _tables(self) -> Iterable[tuple[str, str, str]]:
        yield "--b-file", "b", _csv("vertex,b", enumerate(self.instance.b.tolist()))
        if self.set_b:
            yield "--set-b-file", "set-b", _csv("vertex,b", enumerate(self.set_b))
        if self.instance.matroids:
            rows = [
                (arc.head, f"GF({FIELD})", index, " ".join(map(str, arc.vector)))
                for index, arc in enumerate(self._case.arcs)
                if arc.vector is not None
            ]
            yield "--matroid-file", "matroids", _csv("vertex,matroid,arcs,value", rows)

    def as_json(self) -> dict[str, Any]:
        """The counterexample as a report holds it."""
        arcs = self._case.arcs
        return {
            "vertices": self.instance.n,
            "arcs": [[arc.tail, arc.head, str(arc.weight)] for arc in arcs],
            "b": self.instance.b.tolist(),
            "set_b": self.set_b,
            "deficit": self.deficit,
            "vectors": [arc.vector and list(arc.vector) for arc in arcs],
            **self.finding.as_json(),
        }

    def __repr__(self) -> str:
        return f"{self._case}: {self.finding.reason}"


def require_file_name(path: Path) -> None:
    """Refuse a folder or a device, and a place where nothing could be saved."""
    if not path.name or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f'"{printable(path)}" is no file; name one, such as counterexample.csv')
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {printable(path)}; name a folder that exists")


def _create_all(files: Mapping[Path, str]) -> bool:
    """Write every file or none. False if a name is taken, even by a link that leads nowhere."""
    made: list[Path] = []
    try:
        for path, text in files.items():
            with path.open("xb") as file:
                made.append(path)
                file.write(text.encode())
    except OSError as error:
        is_taken = path not in made and os.path.lexists(path)
        for own in made:
            own.unlink()
        if not is_taken:
            raise InputError(
                f"cannot write {printable(path)}: {error.strerror}; name a folder that has room"
            ) from None
        return False
    return True


def _argument(path: Path) -> str:
    return os.path.join(".", path) if str(path).startswith("-") else str(path)


def _csv(header: str, rows: Iterable[Sequence[object]]) -> str:
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def as_swept(instance: Instance) -> Instance:
    """A saved counterexample as the sweep saw it: labelled, and in the order of, 0 ... n - 1.

    A file gives text for labels, in the order of first appearance. Any other instance stays.
    """
    labels = list(map(str, instance.labels))
    if set(labels) != set(map(str, range(instance.n))):
        return instance
    order = sorted(range(instance.n), key=lambda vertex: int(labels[vertex]))
    return renumbered(instance, order, range(instance.n))


def shrunk(case: Case, test: Callable[[Case], Finding], strong: bool) -> tuple[Case, Finding]:
    """Test the case again here, and simplify it step by step for as long as it fails."""
    finding = test(case)
    if finding:
        raise InputError(
            f"the property failed once and then held on this case: {case}; "
            "make it depend on the instance alone"
        )
    with contextlib.suppress(Undecided):  # At the time limit, a large one is better than none.
        while step := _failing_step(case, test, strong):
            case, finding = step
    return case, finding


def _failing_step(
    case: Case, test: Callable[[Case], Finding], strong: bool
) -> tuple[Case, Finding] | None:
    for smaller in case.smaller():
        checkpoint(f"shrinking: {len(case.bounds)} vertices, {len(case.arcs)} arcs")
        if strong and not smaller.is_strong:
            continue
        with contextlib.suppress(InputError):  # A function that raises has not said no.
            if not (finding := test(smaller)):
                return smaller, finding
    return None
