"""The verdicts on somebody else's answer, as text from which to find a bug, and as JSON."""

from __future__ import annotations

from typing import Any, NamedTuple

from bbranching.answers.own_dual import LabelledDual
from bbranching.answers.verdicts import PASSING, DualVerdict, PrimalVerdict
from bbranching.answers.words import Finding, approximate, finding_data, listed
from bbranching.instances.support.exact import Number, number_text
from bbranching.results import Packing, Solution

_SHOWN_VARIABLES = 8


class Facts(NamedTuple):
    """``is_arcs``: the answer is arcs alone. ``moved``: how far the certified point is from it."""

    primal: PrimalVerdict | None
    dual: DualVerdict | None
    slackness: list[Finding]
    best: Solution | Packing | None
    ours: LabelledDual | None
    claim: str
    statement: str
    notes: list[str]
    is_arcs: bool
    moved: Number
    tolerance: Number


def text(facts: Facts) -> str:
    primal, dual = facts.primal, facts.dual
    if primal and facts.is_arcs and not primal.rounded_by:
        sections = [_arcs_lines(facts, primal), _pair_lines(facts)]
    else:
        sections = [_primal_lines(facts, primal)] if primal else []
        sections += [_dual_lines(facts, dual)] if dual else []
        sections += [_pair_lines(facts), _proof_lines(facts)]
    sections.append([f"Note: {note}." for note in facts.notes])
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _arcs_lines(facts: Facts, primal: PrimalVerdict) -> list[str]:
    if primal.verdict == "optimal":
        return [f"Your arcs are optimal. Proved: {facts.statement}."]
    if facts.best is None or primal.verdict == "infeasible":
        others = _violation_lines(primal) if len(primal.violations) > 1 else []
        return [f"Your arcs are infeasible. Proved: {facts.statement}.", *others]
    return [
        f"Your arcs are feasible, but not optimal. Proved: {facts.statement}.",
        f"That one is proved best: its weight is {number_text(facts.best.value)}, "
        f"and yours is {number_text(_apart(facts.best.value, primal.value))} away.",
    ]


def _primal_lines(facts: Facts, primal: PrimalVerdict) -> list[str]:
    lines = [_verdict_line(facts, "point", primal.verdict, "its weight", primal.value)]
    if primal.rounded_by:
        change = approximate(primal.rounded_by, 3)
        lines.append(f"  It was rounded to integers, by at most {change}, then checked exactly.")
    if facts.best and facts.best._problem.question.spanning and primal.verdict == "suboptimal":
        size = approximate(primal.point.total())
        lines.append(f"  It uses {size} arcs, and a solution can have {len(facts.best.arcs)}.")
    lines += _violation_lines(primal)
    if facts.moved:
        change = approximate(facts.moved, 3)
        lines.append(f"  The proof is about an exact point that is at most {change} from it.")
    return lines


def _dual_lines(facts: Facts, dual: DualVerdict) -> list[str]:
    lines = [_verdict_line(facts, "dual", dual.verdict, "its objective", dual.value)]
    if dual.filled_q:
        lines.append("  It lists no arc, so the least feasible q was filled in.")
    lines += _violation_lines(dual)
    if dual.verdict == "infeasible" and any(v.text.endswith("< 0") for v in dual.violations[:1]):
        lines.append("  Whatever the sense, only the variable of an equation may be negative.")
    if dual.violations:
        lines.append(f"  Repaired, it still proves the bound {approximate(dual.bound)}.")
    integral, laminar = ("" if holds else "not " for holds in (dual.integral, dual.laminar))
    scale = facts.best.instance.weights.scale if facts.best else 1
    scaled = f" (for the weights times {approximate(scale)})" * (scale > 1)
    lines.append(f"  It is {integral}integral{scaled}, and its sets are {laminar}laminar.")
    if (integral or laminar) and dual.verdict == "infeasible":
        lines.append("  solve --show-dual prints an optimal dual that is both.")
    elif (integral or laminar) and facts.ours:
        lines.append("  This optimal dual is both:")
        lines += [f"  {line}" for line in facts.ours.lines(_SHOWN_VARIABLES)]
    return lines


def _verdict_line(facts: Facts, half: str, verdict: str, noun: str, value: Number) -> str:
    if verdict == "optimal":
        return f"Your {half} is optimal, exactly as written: {noun} is {approximate(value)}."
    if verdict == "near-optimal":
        verdict += f" (within the tolerance {approximate(facts.tolerance, 3)}, not exactly)"
    line = f"Your {half} is {verdict}: {noun} is {approximate(value)}"
    if facts.best is None:
        return f"{line}."
    if gap := _apart(value, facts.best.value):
        optimum = approximate(facts.best.value)
        return f"{line}, which is {approximate(gap, 3)} from the optimum {optimum}."
    return f"{line}, which equals the optimum."


def _apart(left: Number, right: Number) -> Number:
    return max(left - right, right - left)


def _violation_lines(half: PrimalVerdict | DualVerdict) -> list[str]:
    size = "" if half.verdict == "infeasible" else " all within the tolerance,"
    title = f"Violated constraints,{size} the worst first:"
    return [f"  {line}" for line in listed(title, half.violations)]


def _pair_lines(facts: Facts) -> list[str]:
    halves = [half for half in (facts.primal, facts.dual) if half]
    # Rounding errors are no news, and the pairs of an infeasible point only repeat its violations.
    if all(half.verdict in PASSING for half in halves) or halves[0].verdict == "infeasible":
        return []
    point, dual = ("your" if half else "our" for half in (facts.primal, facts.dual))
    title = f"The gap between {point} point and {dual} dual, by complementary slackness:"
    return listed(title, facts.slackness)


def _proof_lines(facts: Facts) -> list[str]:
    lines = [f"Proved: {facts.statement}."]
    if facts.dual and facts.claim == "infeasible":
        lines.append("The proof is about that part; the verdict on the dual is not in it.")
    elif facts.dual and facts.dual.violations:
        lines.append("The proof is about the repaired dual; the violations are not in it.")
    return lines


def data(facts: Facts) -> dict[str, Any]:
    """The key ``yours`` of a ``--json`` report."""
    primal, dual, best = facts.primal, facts.dual, facts.best
    found: dict[str, Any] = {
        "optimum": number_text(best.value) if best else None,
        "tolerance": number_text(facts.tolerance),
        "slackness": list(map(finding_data, facts.slackness)),
        "notes": facts.notes,
    }
    for name, half in (("primal", primal), ("dual", dual)):
        if half:
            found[name] = {"verdict": half.verdict, "value": number_text(half.value)}
            found[name]["gap"] = number_text(_apart(half.value, best.value)) if best else None
            found[name]["violations"] = list(map(finding_data, half.violations))
    if primal:
        moves = {"rounded_by": primal.rounded_by, "moved": facts.moved}
        found["primal"] |= {key: number_text(amount) for key, amount in moves.items()}
    if dual:
        shape = {"integral": dual.integral, "laminar": dual.laminar, "filled_q": dual.filled_q}
        found["dual"] |= {"bound": number_text(dual.bound), **shape}
        if not (dual.integral and dual.laminar) and facts.ours:
            found["dual"]["integral_laminar"] = facts.ours.data()
    return found
