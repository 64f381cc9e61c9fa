"""How far a sweep has come, and the checkpoint file that holds that.

Results are counted in the order of the cases, so the cases done are always the first so many.
A number then says where to resume: none can be skipped, and none counted twice.
"""

import dataclasses
import itertools
import json
import os
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from ...instances.errors import InputError
from ...instances.support.exact import Number, count_json, exact, number_text
from ...instances.support.files import write_whole
from ...instances.support.messages import printable
from ...instances.support.time_limit import checkpoint
from ..findings import BASES
from .cases import Case, Draw, Family

FORMAT, VERSION = "bbranching-sweep", 1

_REPLAY_STEP = 50_000


class Verdict(NamedTuple):
    """What is kept of a tested case: whether it passed, on what word, and any value."""

    holds: bool
    rests_on: tuple[str, ...]
    value: Number | None


class Tally:
    """The digraphs begun and the cases done, by number of vertices; ``draws`` are still to do.

    A sweep that goes on after a failure keeps the ``minimal`` failures and counts all that
    ``failed``. One that tabulates counts each of its ``values``, and keeps the ``largest`` case.
    """

    def __init__(self, identity: str, family: Family, path: str | os.PathLike[str] | None) -> None:
        self.path, self.family, self.draws = path, family, family.draws()
        self.digraphs, self.cases, self.failed = Counter[int](), Counter[int](), Counter[int]()
        self.rests_on: dict[str, None] = {}
        self.minimal: dict[Draw, Case] = {}
        self.values: dict[int, Counter[Number]] = defaultdict(Counter)
        self.largest: tuple[Number, Draw] | None = None
        self.sweep: dict[str, Any] = {"property": identity}
        for key, value in dataclasses.asdict(family).items():
            self.sweep[key] = value and count_json(value)
        if path is not None and os.path.lexists(path):
            self._resume(Path(path))
        self.save()  # A path that cannot be written is refused before the work.

    @property
    def done(self) -> int:
        return self.cases.total()

    def _count(self, draw: Draw) -> None:
        self.cases[draw.n] += 1
        self.digraphs[draw.n] += draw.choice == 0

    def add(self, draw: Draw, verdict: Verdict) -> None:
        self._count(draw)
        self.rests_on |= dict.fromkeys(verdict.rests_on)
        if verdict.value is not None:
            self.values[draw.n][verdict.value] += 1
            if self.largest is None or verdict.value > self.largest[0]:
                self.largest = verdict.value, draw
        if not verdict.holds:
            self.failed[draw.n] += 1
            case = self.family.case(draw)
            if not any(map(case.contains, self.minimal.values())):
                kept = {own: old for own, old in self.minimal.items() if not old.contains(case)}
                self.minimal = kept | {draw: case}

    def _sizes(self) -> list[dict[str, int]]:
        return [
            {"vertices": n, "digraphs": self.digraphs[n], "cases": self.cases[n]}
            for n in sorted(self.cases)
        ]

    def save(self) -> None:
        if self.path is None:
            return
        document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "sweep": self.sweep}
        document |= {"passed": self._sizes(), "rests_on": list(self.rests_on)}
        if self.failed:
            document |= {"failed": list(self.failed.items()), "minimal": list(self.minimal)}
        if self.largest is not None:
            document["largest"] = [number_text(self.largest[0]), self.largest[1]]
            document["values"] = [
                [n, number_text(value), times]
                for n, counts in self.values.items()
                for value, times in counts.items()
            ]
        write_whole(self.path, json.dumps(document, indent=2) + "\n")

    def _resume(self, path: Path) -> None:
        """Count the recorded cases again, untested; the file's figures must come out."""
        passed = self._recorded(path)
        total = sum(size["cases"] for size in passed)
        for start in range(0, total, _REPLAY_STEP):
            checkpoint(f"resuming: case {start} of {total}")
            if self.done < start:
                break
            for draw in itertools.islice(self.draws, min(_REPLAY_STEP, total - start)):
                self._count(draw)
        if self._sizes() != passed:
            raise _refusal(path, "is damaged: its counts are not those of this sweep")

    def _recorded(self, path: Path) -> list[dict[str, int]]:
        try:
            document = json.loads(path.read_bytes())
            if document["format"] != FORMAT:
                raise ValueError
            if document["version"] != VERSION:
                raise _refusal(path, "is a checkpoint of a version that this release does not know")
            recorded = {"strong": False} | document["sweep"]
            if changed := [key for key, own in self.sweep.items() if recorded[key] != own]:
                old = printable(json.dumps(recorded[changed[0]]))
                raise _refusal(path, f"belongs to another sweep, whose {changed[0]} is {old}")
            if not all(type(s["cases"]) is int and s["cases"] > 0 for s in document["passed"]):
                raise ValueError
            self._restore(document)
            return list(document["passed"])
        except _Refusal:
            raise
        except OSError as error:
            raise _refusal(path, f"cannot be read: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise _refusal(path, "is not the checkpoint of a sweep") from None

    def _restore(self, document: dict[str, Any]) -> None:
        self.rests_on = {word: None for word in document.get("rests_on", ()) if BASES[word]}
        self.failed.update({int(n): int(times) for n, times in document.get("failed", ())})
        for draw in document.get("minimal", ()):
            self.minimal[self._draw(draw)] = self.family.case(self._draw(draw))
        for n, value, times in document.get("values", ()):
            self.values[int(n)][exact(value)] = int(times)
        if "largest" in document:
            self.largest = exact(document["largest"][0]), self._draw(document["largest"][1])

    def _draw(self, numbers: list[int]) -> Draw:
        if not 1 <= (draw := Draw(*map(int, numbers))).n <= self.family.vertices:
            raise ValueError
        return draw


class _Refusal(InputError):
    """The file is not this sweep's checkpoint."""


def _refusal(path: Path, cause: str) -> InputError:
    return _Refusal(f"{printable(path)} {cause}; name another checkpoint file")
