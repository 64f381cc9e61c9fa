"""How far a sweep has come, and the checkpoint file that holds that.

Results are counted in the order of the cases, so the cases done are always the first so many.
A number then says where to resume: none can be skipped, and none counted twice.
"""

import dataclasses
import itertools
import json
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...instances.errors import InputError
from ...instances.support.exact import count_json
from ...instances.support.files import write_whole
from ...instances.support.messages import printable
from ...instances.support.time_limit import checkpoint
from .cases import Draw, Family

FORMAT, VERSION = "bbranching-sweep", 1

_REPLAY_STEP = 50_000


class Tally:
    """The digraphs begun and the cases passed, by number of vertices; ``draws`` are still to do."""

    def __init__(self, identity: str, family: Family, path: str | os.PathLike[str] | None) -> None:
        self.path, self.draws = path, family.draws()
        self.digraphs: Counter[int] = Counter()
        self.cases: Counter[int] = Counter()
        self.sweep: dict[str, Any] = {"property": identity}
        for key, value in dataclasses.asdict(family).items():
            self.sweep[key] = value and count_json(value)
        if path is not None and os.path.lexists(path):
            self._resume(Path(path))
        self.save()  # A path that cannot be written is refused before the work.

    @property
    def done(self) -> int:
        return self.cases.total()

    def add(self, draws: Iterable[Draw]) -> None:
        for draw in draws:
            self.cases[draw.n] += 1
            self.digraphs[draw.n] += draw.choice == 0

    def _sizes(self) -> list[dict[str, int]]:
        return [
            {"vertices": n, "digraphs": self.digraphs[n], "cases": self.cases[n]}
            for n in sorted(self.cases)
        ]

    def save(self) -> None:
        if self.path is not None:
            keys = {"format": FORMAT, "version": VERSION, "sweep": self.sweep}
            write_whole(self.path, json.dumps({**keys, "passed": self._sizes()}, indent=2) + "\n")

    def _resume(self, path: Path) -> None:
        """Count the recorded cases again, untested; the file's figures must come out."""
        passed = self._recorded(path)
        total = sum(size["cases"] for size in passed)
        for start in range(0, total, _REPLAY_STEP):
            checkpoint(f"resuming: case {start} of {total}")
            if self.done < start:
                break
            self.add(itertools.islice(self.draws, min(_REPLAY_STEP, total - start)))
        if self._sizes() != passed:
            raise _refusal(path, "is damaged: its counts are not those of this sweep")

    def _recorded(self, path: Path) -> list[dict[str, int]]:
        try:
            document = json.loads(path.read_bytes())
            if document["format"] != FORMAT:
                raise ValueError
            if document["version"] != VERSION:
                raise _refusal(path, "is a checkpoint of a version that this release does not know")
            if changed := [key for key, own in self.sweep.items() if document["sweep"][key] != own]:
                old = printable(json.dumps(document["sweep"][changed[0]]))
                raise _refusal(path, f"belongs to another sweep, whose {changed[0]} is {old}")
            if not all(type(s["cases"]) is int and s["cases"] > 0 for s in document["passed"]):
                raise ValueError
            return list(document["passed"])
        except InputError:
            raise
        except OSError as error:
            raise _refusal(path, f"cannot be read: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise _refusal(path, "is not the checkpoint of a sweep") from None


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{printable(path)} {cause}; name another checkpoint file")
