"""Constraints and dual variables by label, in the same words wherever they are reported."""

from __future__ import annotations

from decimal import Context, Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from bbranching.instances import Instance
from bbranching.instances.support.exact import Number, number_text, shortened, simplest
from bbranching.instances.support.messages import printable

if TYPE_CHECKING:
    from bbranching.lp_models.linear_program import Row


class Finding(NamedTuple):
    """A violated constraint, or a pair that fails complementary slackness.

    Attributes:
        kind: ``vertex``, ``set``, ``cut``, ``arc``, ``flat``, ``shift``, or ``row`` for a side
            constraint, whose member is its name.
        members: The labels of its vertices, or of an arc's ends; for a flat, its arcs' indices.
        positions: The positions of those vertices or arcs.
        amount: By how much it fails, exactly.
        text: The same in words.
    """

    kind: str
    members: list[Any]
    positions: tuple[int, ...]
    amount: Number
    text: str

    def __repr__(self) -> str:
        return shortened(f"<{approximate(self.amount, 3)}: {self.text}>")


def finding(
    instance: Instance, kind: str, positions: tuple[int, ...], amount: Number, text: str
) -> Finding:
    members: list[Any] = list(positions)
    if kind == "arc":
        members = list(instance.arc(positions[0])[:2])
    elif kind != "flat":
        members = [instance.labels[vertex] for vertex in positions]
    return Finding(kind, members, positions, simplest(amount), text)


def finding_data(found: Finding) -> dict[str, Any]:
    """For ``--json``."""
    members = found.members if found.kind == "flat" else list(map(str, found.members))
    data = {"kind": found.kind, "members": members, "amount": number_text(found.amount)}
    return (
        data | {"text": found.text} | ({"arc": found.positions[0]} if found.kind == "arc" else {})
    )


def approximate(number: Number, digits: int = 15) -> str:
    """The exact number if that is short; else so many digits, marked with ~."""
    text = number_text(number)
    if len(text) <= max(digits + 3, 9) or number.denominator == 1:
        return text
    near = Context(prec=digits).divide(Decimal(number.numerator), Decimal(number.denominator))
    near = near.normalize(Context(prec=digits))
    shown = f"{near:f}" if -5 < near.adjusted() < 20 else f"{near:e}"
    return shown if near == number else f"~{shown}"


def variable_name(instance: Instance, kind: str, members: tuple[int, ...], most: int = 12) -> str:
    """``p(a)``, ``p({a, b})``, ``y({a, b})``, ``q(arc 0 (a -> b))``."""
    if kind == "vertex":
        return f"p({instance.vertex_name(members[0])})"
    if kind == "arc":
        return f"q({instance.arc_name(members[0])})"
    if kind == "flat":
        return f"z(arcs {' '.join(map(str, members))})"
    letter = "y" if kind == "cut" else "p"
    return "the shift" if kind == "shift" else f"{letter}({instance.set_name(members, most)})"


def left_side(instance: Instance, kind: str, members: tuple[int, ...]) -> str:
    """The opening of a sentence that ends in the constraint's load."""
    if kind == "arc":
        return f"x({instance.arc_name(members[0])}) is"
    if kind == "vertex":
        return f"the arcs into {instance.vertex_name(members[0])} total"
    if kind == "flat":
        head = instance.vertex_name(instance.heads[members[0]])
        return f"the arcs {' '.join(map(str, members[:12]))} into {head} total"
    place = "inside" if kind == "set" else "into"
    return (
        "all arcs total"
        if kind == "shift"
        else f"the arcs {place} {instance.set_name(members)} total"
    )


def row_side(row: Row) -> str:
    """The same, for a side constraint."""
    name = printable(row.name)
    if row.key[0] == "column":
        return f"the sum of {name} is"
    return f"the arcs {name} total" if name.startswith("out of ") else f'"{name}" has the left side'


def listed(title: str, findings: list[Finding], most: int = 8) -> list[str]:
    """The lines of a report: a title, and the first findings with their amounts."""
    amounts = [approximate(found.amount, 3) for found in findings[:most]]
    width = max(map(len, amounts), default=0)
    lines = [
        f"  {amount:>{width}}  {found.text}"
        for amount, found in zip(amounts, findings, strict=False)
    ]
    if len(findings) > most:
        lines.append("  ... and more, which --json and the Python result list")
    return [title, *lines] if findings else []
