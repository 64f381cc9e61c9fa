"""What every answering command does last: verify, write the output file, and report."""

import argparse
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from bbranching.certificates.writer import Document, save
from bbranching.instances import Infeasible, Instance
from bbranching.instances.support.exact import number_text
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.time_limit import tell, was_interrupted, without_time_limit
from bbranching.lp_models.outcome import Outcome, Unfinished, leaves_in
from bbranching.lp_models.problem import Problem
from bbranching.results import Result, result_of, solution_data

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
    lines = [heading(arguments, instance), "", text]
    for path in getattr(arguments, "outputs", ()):
        if not path.lower().endswith(".csv"):
            save(document, path)
            lines.append(f"\nThe certificate is in {printable(path)}.")
        elif table:
            write_whole(path, table())
            lines.append(f"\nThe arcs are in {printable(path)}.")
        else:
            tell(
                f"bbranching: there is no solution, so {printable(path)} was not written; "
                "name a .json file for its certificate"
            )
    keys = summary(instance) | claim_data(document) | {"statement": statement} | data
    return Report("\n".join(lines), keys, status)


def answer(
    arguments: argparse.Namespace,
    result: Result,
    preface: Sequence[str] = (),
    text: str | None = None,
    **data: Any,
) -> Report:
    """Any result, which is verified here. ``text`` replaces the usual account of it."""
    document, statement = result.certificate, result.statement
    if text is None:
        lines = [*preface, f"Proved: {statement}."]
        if document["claim"] == "constrained-optimum" and (leaves := leaves_in(document)):
            lines.append(f"The proof is a tree of {counted(leaves, 'leaf', 'leaves')}.")
        text = "\n".join([*lines, "", repr(result)])
    if arguments.json:
        data = result._data() | data

    def table() -> str:
        return result._table().csv(result.instance)

    return report(arguments, result.instance, document, statement, text, table, **data)


def answering(arguments: argparse.Namespace, problem: Problem, ask: Callable[[], Report]) -> Report:
    """What ``ask`` reports; or that the problem has no solution, or how far the search came."""
    try:
        return ask()
    except Infeasible as no:
        data = solution_data(problem, None)
        return without_time_limit(refusal, arguments, problem.instance, no, **data)
    except Unfinished as stop:
        if stop.outcome is None:
            raise
        return without_time_limit(_unfinished, arguments, stop.outcome, cause_of_stop())


def refusal(
    arguments: argparse.Namespace, instance: Instance, no: Infeasible, **data: Any
) -> Report:
    """An infeasible request, whose certificate was verified before it was raised."""
    text = f"No. Proved: {no}."
    if leaves := leaves_in(no.certificate):
        data["leaves"] = leaves
        text += f"\nThe proof is a tree of {counted(leaves, 'leaf', 'leaves')}."
    if hasattr(no, "conflict"):
        limits = {name: number_text(limit) for name, limit in vars(no)["limits"].items()}
        data |= {"conflict": no.conflict, "limits": limits}
    return report(arguments, instance, no.certificate, str(no), text, None, 1, **data)


def cause_of_stop() -> str:
    """Say on standard error that the answer is incomplete, and return the report's opening."""
    if was_interrupted():
        return "Undecided, since Ctrl-C ended the search."
    tell("bbranching: undecided: the time limit passed before the search ended; allow more time")
    return "Undecided at the time limit."


def _unfinished(arguments: argparse.Namespace, outcome: Outcome, opening: str) -> Report:
    instance, document = outcome.problem.instance, outcome.certificate
    numbers = {"value": outcome.value, "bound": outcome.bound, "gap": outcome.gap}
    data = {key: None if x is None else number_text(x) for key, x in numbers.items()}
    if document is None:
        keys = summary(instance) | data | {"claim": None, "verified": False}
        return Report(f"{heading(arguments, instance)}\n\nUndecided.", keys, 3)
    preface = f"{opening} {_progress(outcome)}"
    if outcome.solution is not None:
        found = answer(arguments, result_of(outcome), [preface])
        return dataclasses.replace(found, data=found.data | data, status=3)
    text = f"{preface}\nProved: {outcome.statement}."
    keys = data | solution_data(outcome.problem, None) | {"leaves": outcome.leaves}
    return report(arguments, instance, document, outcome.statement, text, None, 3, **keys)


def _progress(outcome: Outcome) -> str:
    if outcome.gap is None:
        return "No solution was found." if outcome.solution is None else "No bound was found."
    if outcome.problem.question.spanning:
        return f"The gap is {number_text(outcome.gap)}, among solutions with as many arcs."
    return f"The gap is {number_text(outcome.gap)}."
