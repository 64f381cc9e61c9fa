"""A failing case: made as small as it will go, and saved so that the other commands read it."""

import contextlib
import os
import shlex
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, Undecided
from ...instances.formats.side_files.arc_table import arc_table
from ...instances.support.files import write_whole
from ...instances.support.time_limit import checkpoint
from ..findings import Finding
from .cases import FIELD, Case


class Counterexample:
    """A case in which the property fails, and from which no single step of shrinking leads on.

    Attributes:
        instance: The digraph with its b, weights and matroids.
        set_b, deficit: The variant of rows (2); ``set_b`` is None where it is the instance's b.
        finding: The no, with its witness.
    """

    def __init__(self, case: Case, finding: Finding) -> None:
        self._case, self.finding = case, finding
        self.instance, self.set_b, self.deficit = case.instance(), case.set_b, case.deficit

    def save(self, path: str | os.PathLike[str]) -> str:
        """Write the arcs as CSV, and tables beside them; return the arguments that read all that.

        An edge list cannot name a vertex without arcs, so such a digraph becomes a Pajek file,
        with the ending ``.net``.
        """
        case, instance, path = self._case, self.instance, Path(path)
        if not path.name or path.is_dir():
            raise InputError(f"{path} is a folder; name a file, such as counterexample.csv")
        if path.suffix == ".net" or len({end for arc in case.arcs for end in arc[:2]}) < instance.n:
            path = path.with_suffix(".net")
            write_whole(path, self._pajek())
        else:
            write_whole(path, arc_table(instance, range(instance.m)))
        arguments = [_argument(path)]
        for option, ending, text in self._tables():
            table = path.with_name(f"{path.stem}-{ending}.csv")
            write_whole(table, text)
            arguments += [option, _argument(table)]
        if self.deficit != 1:
            arguments += ["--deficit", str(self.deficit)]
        return shlex.join(arguments)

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


def _argument(path: Path) -> str:
    return os.path.join(".", path) if str(path).startswith("-") else str(path)


def _csv(header: str, rows: Iterable[Sequence[object]]) -> str:
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def shrunk(case: Case, test: Callable[[Case], Finding]) -> Counterexample:
    """Test the case again here, and simplify it step by step for as long as it fails."""
    finding = test(case)
    if finding:
        raise InputError(
            f"the property failed once and then held on this case: {case}; "
            "make it depend on the instance alone"
        )
    with contextlib.suppress(Undecided):  # At the time limit, a large one is better than none.
        while step := _failing_step(case, test):
            case, finding = step
    return Counterexample(case, finding)


def _failing_step(case: Case, test: Callable[[Case], Finding]) -> tuple[Case, Finding] | None:
    for smaller in case.smaller():
        checkpoint(f"shrinking: {len(case.bounds)} vertices, {len(case.arcs)} arcs")
        with contextlib.suppress(InputError):  # A function that raises has not said no.
            if not (finding := test(smaller)):
                return smaller, finding
    return None
