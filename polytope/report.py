"""The polytope's properties as text, as JSON and as a table in a notebook."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from ..instances.instance import Instance
from ..instances.support.exact import Number, count_json, integer_text, number_text
from .findings import Finding, point_json
from .systems.polyhedron import Row

SUMMARY = (
    "dimension",
    "count",
    "facets",
    "f_vector",
    "volume",
    "h_star",
    "ehrhart",
    "diameter",
    "hull",
    "tdi",
    "idp",
)
"""What is shown unasked, where it is cheap."""

_ROW_LISTS = ("facets", "equations", "redundant")


def value_json(name: str, value: Any) -> Any:
    """The value of the property ``name``, as a report holds it."""
    if isinstance(value, Finding):
        return value.as_json()
    if name in _ROW_LISTS:
        return list(map(_row_json, value))
    if name == "vertices":
        return list(map(point_json, value))
    if name == "ehrhart":
        return point_json(value)
    return count_json(value) if isinstance(value, int) else list(map(count_json, value))


def _row_json(row: Row) -> dict[str, Any]:
    return {
        "name": row.name,
        "kind": row.kind,
        "members": list(row.members),
        "arcs": [arc for arc, entry in enumerate(row.coefficients) if entry],
        "bound": count_json(row.bound),
    }


def value_lines(instance: Instance, name: str, value: Any) -> list[str]:
    """The value in a line, or the length of a list and then a line for each item."""
    if name in _ROW_LISTS:
        return [str(len(value)), *(row.name for row in value)]
    if name == "vertices":
        arcs = [instance.arc_name(arc).removeprefix("arc ") for arc in range(instance.m)]
        chosen = ([arc for arc, x in zip(arcs, point, strict=True) if x] for point in value)
        return [str(len(value)), *("{" + ", ".join(names) + "}" for names in chosen)]
    if name == "ehrhart":
        return [_polynomial_text(value)]
    if isinstance(value, tuple):
        return [", ".join(map(integer_text, value)) or "(empty)"]
    return [integer_text(value) if isinstance(value, int) else str(value)]


def _polynomial_text(coefficients: Sequence[Number]) -> str:
    terms = [number_text(coefficients[0])]
    for power, coefficient in enumerate(coefficients[1:], 1):
        size = "" if abs(coefficient) == 1 else f"{abs(coefficient)} "
        if coefficient:
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}k{f'^{power}' * (power > 1)}")
    return " ".join(terms)


def html_table(instance: Instance, properties: Mapping[str, Any]) -> str:
    """A table with a row for each property; lists are folded."""
    rows = []
    for name, value in properties.items():
        cell, *items = map(html.escape, value_lines(instance, name, value))
        if items:
            cell = f"<details><summary>{cell}</summary>{'<br>'.join(items)}</details>"
        rows.append(f'<tr><th>{name}</th><td style="text-align: left">{cell}</td></tr>')
    # The classes keep MathJax from reading a dollar sign in a label as a formula.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>Polytope of {html.escape(str(instance))}</caption>{''.join(rows)}</table>"
    )
