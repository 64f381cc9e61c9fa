"""What every answering command does last: verify, write the output file, and report."""

import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document, save
from bbranching.instances import Infeasible, Instance
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Array
from bbranching.results import Decomposition, Packing, Solution

_SHOWN_KEYS = ("sense", "value", "k", "arcs", "parts", "witness", "next")


@dataclass(frozen=True)
class Report:
    """A command's answer, as text for people and as an object for ``--json``."""

    text: str
    data: dict[str, Any]
    status: int = 0


def heading(arguments: argparse.Namespace, instance: Instance) -> str:
    """The file, its size, and how it was read."""
    notes = (f"  {note}" for note in instance.notes)
    return "\n".join([f"{printable(arguments.file)}: {instance}", *notes])


def summary(instance: Instance) -> dict[str, Any]:
    """The same, for ``--json``."""
    return {"instance": {"vertices": instance.n, "arcs": instance.m}, "notes": list(instance.notes)}


def claim_data(document: Document) -> dict[str, Any]:
    """The claim and the answer in a certificate that has been verified, without the proof."""
    data = {"claim": document["claim"], "verified": True}
    if "degrees" in document:
        data["k"] = len(document["degrees"])
    if "cut_dual" in document and "parts" in document and data["k"] == 1:
        data["arcs"] = document["parts"][0]["arcs"]
    data |= {key: document[key] for key in _SHOWN_KEYS if key in document}
    if "next" in data:
        data["next"] = {"witness": document["next"]["witness"]}
    return data


def report(
    arguments: argparse.Namespace,
    instance: Instance,
    document: Document,
    statement: str,
    text: str,
    table: Callable[[], str] | None,
    status: int = 0,
    **data: Any,
) -> Report:
    """Report a certificate that has been verified; ``table`` makes what a ``.csv`` output gets."""
    lines, path = [heading(arguments, instance), "", text], getattr(arguments, "output", None)
    if path and not path.lower().endswith(".csv"):
        save(document, path)
        lines.append(f"\nThe certificate is in {printable(path)}.")
    elif path and table:
        write_whole(path, table())
        lines.append(f"\nThe arcs are in {printable(path)}.")
    elif path:
        print(
            f"bbranching: there is no solution, so {printable(path)} was not written; "
            "name a .json file for its certificate",
            file=sys.stderr,
        )
    keys = summary(instance) | claim_data(document) | {"statement": statement} | data
    return Report("\n".join(lines), keys, status)


def refusal(arguments: argparse.Namespace, instance: Instance, no: Infeasible) -> Report:
    """An infeasible request, whose certificate was verified before it was raised."""
    return report(arguments, instance, no.certificate, str(no), f"No. Proved: {no}.", None, 1)


def answer(
    arguments: argparse.Namespace,
    result: Solution | Packing | Decomposition,
    preface: Sequence[str] = (),
    **data: Any,
) -> Report:
    """A solution, which is verified here."""
    instance, document = result.instance, result.certificate
    statement = require_valid(document, instance).statement
    text = "\n".join([*preface, f"Proved: {statement}.", "", repr(result)])
    return report(arguments, instance, document, statement, text, lambda: _table(result), **data)


def _table(result: Solution | Packing | Decomposition) -> str:
    if isinstance(result, Solution):
        return arc_table(result.instance, result.arcs)
    parts: list[Array] = result.parts
    columns = {"part": list(map(str, range(len(parts))))}
    if isinstance(result, Decomposition) and result.certificate["claim"] == "combination":
        columns["share"] = list(map(number_text, result.shares))
    elif isinstance(result, Decomposition) and result.certificate["claim"] == "decomposition":
        columns["times"] = list(map(number_text, result.times))
    owners = [position for position, arcs in enumerate(parts) for _ in arcs]
    extra: dict[str, Sequence[str]] = {
        name: [column[owner] for owner in owners] for name, column in columns.items()
    }
    return arc_table(result.instance, np.concatenate([np.zeros(0, dtype=int), *parts]), extra)
