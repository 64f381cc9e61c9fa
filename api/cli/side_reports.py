"""What the commands do and say about a problem with side constraints."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from bbranching.certificates.verification import verdict_on
from bbranching.certificates.writer import certificate
from bbranching.cli.report import Report, heading, report, summary
from bbranching.cli.side_solutions import Chosen
from bbranching.instances import Instance
from bbranching.instances.formats.side_files.arc_table import arc_table
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.time_limit import tell, without_time_limit
from bbranching.lp_models.branch_and_cut.model import SideProblem
from bbranching.lp_models.branch_and_cut.proof import Answer, prove, verified

_LISTED_ARCS, _LISTED_STOPS, _LISTED_PARTS = 12, 200, 10
_STATUSES = {"infeasible": 1, "stopped": 3}


def verdict(
    arguments: argparse.Namespace, instance: Instance, side: SideProblem, mine: Chosen
) -> tuple[Report, Answer | None]:
    """The user's arcs are infeasible, suboptimal or optimal; and the optimum, if it was sought."""
    arcs, notes = mine.arcs, [f"Note: {note}." for note in mine.notes]
    value = side.instance.weights.take(np.array(arcs, int)).total()
    document = certificate(
        side.instance, "constrained-violation", **side.question_json(), arcs=arcs
    )
    if violation := verdict_on(document, side.instance):
        answer = Answer("infeasible", document, violation.statement)
        yours = _yours("infeasible", value, None, [violation.statement])
        notes.append("Yours is infeasible.")
        return _report(arguments, instance, side, answer, notes, yours=yours), None
    point = dict.fromkeys(arcs, 1)
    best = prove(side, start=dict(point))
    reported = partial(without_time_limit, _report, arguments, instance, side)
    if best.status == "stopped":
        return reported(best, notes), best
    if best.point == point:
        yours = _yours("optimal", value, value)
        return reported(best, [*notes, "Yours is optimal."], yours=yours), best
    assert best.value is not None
    gap = max(best.value - value, value - best.value)
    keys = {"value": number_text(value), "arcs": arcs, "better": sorted(best.point or ())}
    proved = without_time_limit(verified, side, "constrained-feasible", **keys)
    answer = Answer("feasible", *proved, dict(point), value)
    notes.append(f"Yours is feasible but not optimal; the gap is {number_text(gap)}.")
    notes.append(f"Proved: {best.statement}.")
    data = {"best": number_text(best.value), "gap": number_text(gap)}
    found = reported(answer, notes, yours=_yours("suboptimal", value, best.value), **data)
    return dataclasses.replace(found, status=1), best


def _yours(
    word: str, value: Number, best: Number | None, reasons: Sequence[str] = ()
) -> dict[str, Any]:
    primal = {"verdict": word, "value": number_text(value), "reasons": list(reasons)}
    return {"optimum": _text(best), "primal": primal}


def _text(number: Number | None) -> str | None:
    return None if number is None else number_text(number)


def _report(
    arguments: argparse.Namespace,
    instance: Instance,
    side: SideProblem,
    answer: Answer,
    notes: Sequence[str] = (),
    **data: Any,
) -> Report:
    document, status = answer.certificate, _STATUSES.get(answer.status, 0)
    lines = [*notes, f"{'No. ' * (status == 1 and not notes)}Proved: {answer.statement}."]
    if getattr(arguments, "reachable", False):
        data["unreached"] = [str(instance.labels[v]) for v in side.question.unreached.tolist()]
    if answer.leaves:
        data["leaves"] = answer.leaves
        lines.append(f"The proof is a tree of {counted(answer.leaves, 'leaf', 'leaves')}.")
    if answer.status == "stopped":
        tell(
            "bbranching: undecided: the time limit passed before the search ended; allow more time"
        )
        keys = {"value": answer.value, "bound": answer.bound, "gap": answer.gap}
        data |= {key: _text(number) for key, number in keys.items()}
        if document is None:
            data |= {"claim": None, "verified": False}
            return Report(
                f"{heading(arguments, instance)}\n\nUndecided.", summary(instance) | data, 3
            )
        lines.insert(0, f"Undecided at the time limit. {_progress(side, answer)}")
    assert document is not None
    table = None
    if answer.point is not None:
        arcs = sorted(answer.point)
        parts = [part["arcs"] for part in document.get("parts", [])]
        table = partial(_table, instance, arcs, parts)
        data["arcs"] = arcs
        lines += ["", *_solution_lines(arguments, instance, side, arcs, parts, data)]
    return report(
        arguments, instance, document, answer.statement, "\n".join(lines), table, status, **data
    )


def _progress(side: SideProblem, answer: Answer) -> str:
    if answer.gap is None:
        return "No solution was found." if answer.point is None else "No bound was found."
    among = ", among solutions with as many arcs" * side.question.spanning
    return f"The gap is {number_text(answer.gap)}{among}."


def _table(instance: Instance, arcs: list[int], parts: list[list[int]]) -> str:
    if not parts:
        return arc_table(instance, np.array(arcs, dtype=int))
    owners = [str(position) for position, part in enumerate(parts) for _ in part]
    in_order = np.array([arc for part in parts for arc in part], dtype=int)
    return arc_table(instance, in_order, {"part": owners})


def _solution_lines(
    arguments: argparse.Namespace,
    instance: Instance,
    side: SideProblem,
    arcs: list[int],
    parts: list[list[int]],
    data: dict[str, Any],
) -> list[str]:
    """The arcs, and what they use of each column's limit. ``data`` gets the same."""
    weight, name = number_text(side.value(dict.fromkeys(arcs, 1))), instance.vertex_name
    if arguments.tour:
        successor = dict(
            zip(instance.tails[arcs].tolist(), instance.heads[arcs].tolist(), strict=True)
        )
        stops = [instance.position(arguments.root[0])]
        while len(stops) < instance.n:
            stops.append(successor[stops[-1]])
        data["tour"] = [str(instance.labels[vertex]) for vertex in stops]
        shown = [*map(name, stops[:_LISTED_STOPS]), *["..."] * (len(stops) > _LISTED_STOPS)]
        lines = [f"A tour of weight {weight}", f"  {' -> '.join([*shown, name(stops[0])])}"]
    elif parts:
        lines = [f"{counted(len(parts), 'disjoint b-branching')}, of total weight {weight}"]
        for position, part in enumerate(parts[:_LISTED_PARTS]):
            ends = [f"{name(instance.tails[a])} -> {name(instance.heads[a])}" for a in part[:6]]
            ends += [f"... ({len(part) - 6} more)"] * (len(part) > 6)
            lines.append(f"  part {position}: {', '.join(ends) or 'no arcs'}")
    else:
        lines = [f"A b-branching of weight {weight}, with {counted(len(arcs), 'arc')}"]
        for arc in arcs[:_LISTED_ARCS]:
            lines.append(f"  {instance.arc_name(arc)}: {number_text(instance.weights[arc])}")
        lines += [f"  ... and {len(arcs) - _LISTED_ARCS} more"] * (len(arcs) > _LISTED_ARCS)
    data["sums"] = []
    for row in (row for row in side.rows if row.key[0] != "leaving"):
        total, limit = number_text(sum(row.terms.get(a, 0) for a in arcs)), number_text(row.right)
        data["sums"].append(
            {"column": row.name, "sum": total, "relation": row.relation, "limit": limit}
        )
        lines.append(f"Sum of {printable(row.name)}: {total} {row.relation} {limit}")
    return lines
