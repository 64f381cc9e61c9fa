"""A polytope's properties, and what each rests on: as text, as JSON and as a notebook's table."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from ..instances.notation import ArcNotation, Notation
from ..instances.support.exact import Number, count_json, integer_text, number_text
from ..instances.support.messages import listing
from .findings import BASES, Finding, point_json, point_text
from .orbits import Orbits
from .systems.rows import Row

_ROW_LISTS = ("facets", "equations", "redundant")


def bases_of(k: int | None, is_empty: bool, is_listed: bool) -> dict[str, tuple[str, ...]]:
    """What each property of a ``Polytope`` with k parts rests on, apart from the tests."""
    listed = ("exact", "theorem") if k and k > 1 else ("exact",)
    hull = ("checker", "exact") if k and not is_listed else listed
    # That no facet is missing from the rows is the theorem.
    facets = listed if is_listed else ("checker", "exact", "theorem")
    bases = {
        **dict.fromkeys(("count", "vertices"), listed),
        **dict.fromkeys(("dimension", "equations"), hull),
        **dict.fromkeys(("facets", "redundant", "diameter"), facets),
        **dict.fromkeys(("f_vector", "volume", "h_star", "ehrhart"), ("normaliz", *listed)),
        "orbits": (*facets, "igraph"),
    }
    if is_empty:
        return dict.fromkeys(bases, ("checker",)) | {"redundant": ("exact",)}
    return bases


def bases_lines(bases: Mapping[str, Sequence[str]]) -> list[str]:
    """For each thing that is trusted, the answers that rest on it."""
    users = {text: [n for n in bases if basis in bases[n]] for basis, text in BASES.items()}
    lines = [f"  {text}: {', '.join(names)}" for text, names in users.items() if names]
    return ["what the answers rest on:", *lines] if lines else []


def value_json(name: str, value: Any) -> Any:
    """The value of the property ``name``, as a report holds it."""
    if isinstance(value, Finding):
        return value.as_json()
    if isinstance(value, Orbits):
        return {
            "order": count_json(value.order),
            "generators": list(map(list, value.generators)),
            "vertices": None
            if value.vertices is None
            else [{"size": size, "representative": point_json(x)} for x, size in value.vertices],
            "facets": [{"size": size, "representative": _row_json(r)} for r, size in value.facets],
        }
    if name in _ROW_LISTS:
        return list(map(_row_json, value))
    if name == "vertices":
        return list(map(point_json, value))
    if name == "ehrhart":
        return point_json(value)
    return count_json(value) if isinstance(value, int) else list(map(count_json, value))


def _row_json(row: Row) -> dict[str, Any]:
    arcs = [arc for arc, entry in enumerate(row.coefficients) if entry]
    return {
        "name": row.name,
        "formula": str(row),
        "label": row.label,
        "kind": row.kind,
        "members": list(row.members),
        "arcs": arcs,
        "coefficients": [count_json(row.coefficients[arc]) for arc in arcs],
        "relation": "=" if row.is_equation else "<=",
        "bound": count_json(row.bound),
    }


def vertex_text(notation: Notation, point: Sequence[Number], most: int | None = None) -> str:
    """A set of arcs, if the point is one; else its coordinates."""
    if not isinstance(notation, ArcNotation) or not set(point) <= {0, 1}:
        return point_text(point)
    arcs = [notation.arc(arc) for arc, x in enumerate(point) if x]
    return "{" + listing(arcs, most or len(arcs)) + "}"


def value_lines(notation: Notation, name: str, value: Any) -> list[str]:
    """The value in a line, or the length of a list and then a line for each item."""
    if isinstance(value, Orbits):
        kinds = [(size, "facet", str(row)) for row, size in value.facets]
        kinds += [(n, "vertex", vertex_text(notation, x)) for x, n in value.vertices or ()]
        lines = [f"{size} × {noun} {text}" for size, noun, text in kinds]
        return [
            str(value),
            *lines,
            *["the vertices are too many to list"] * (value.vertices is None),
        ]
    if name in _ROW_LISTS:
        return [str(len(value)), *(_row_text(row, name == "redundant") for row in value)]
    if name == "vertices":
        return [str(len(value)), *(vertex_text(notation, point) for point in value)]
    if name == "ehrhart":
        return [_polynomial_text(value)]
    if isinstance(value, tuple):
        return [", ".join(map(integer_text, value)) or "(empty)"]
    return [integer_text(value) if isinstance(value, int) else str(value)]


def _row_text(row: Row, may_repeat: bool) -> str:
    """A label is shown if it is the user's own, or if several rows may read alike."""
    return f"{row}   ({row.label})" if row.label and (may_repeat or not row.kind) else str(row)


def _polynomial_text(coefficients: Sequence[Number]) -> str:
    terms = [number_text(coefficients[0])]
    for power, coefficient in enumerate(coefficients[1:], 1):
        size = "" if abs(coefficient) == 1 else f"{abs(coefficient)} "
        if coefficient:
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}k{f'^{power}' * (power > 1)}")
    return " ".join(terms)


def html_table(
    title: str, notation: Notation, properties: Mapping[str, tuple[Any, Sequence[str]]]
) -> str:
    """A table with a row for each property and what it rests on; lists are folded."""
    rows = ["<tr><td></td><td></td><th>rests on</th></tr>"]
    for name, (value, bases) in properties.items():
        cell, *items = map(html.escape, value_lines(notation, name, value))
        if items:
            cell = f"<details><summary>{cell}</summary>{'<br>'.join(items)}</details>"
        cells = f'<td style="text-align: left">{cell}</td><td>{", ".join(bases)}</td>'
        rows.append(f"<tr><th>{name}</th>{cells}</tr>")
    # The classes keep MathJax from reading a dollar sign in a label as a formula.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>{html.escape(title)}</caption>{''.join(rows)}</table>"
    )
