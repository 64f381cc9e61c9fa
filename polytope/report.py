"""A polytope's properties, and what each rests on: as text, as JSON and as a notebook's table."""

import html
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..instances.notation import Notation
from ..instances.support.exact import Number, count_json, integer_text, number_text
from ..instances.support.messages import counted
from .findings import BASES, Finding, point_json
from .orbits import Orbit, Orbits
from .systems.answers import Gap
from .systems.rows import Row
from .systems.witnesses import point_by_names

_ABOUT = {
    "relaxation": "the relaxation, fractional points included",
    "integer points": "the hull of its integer points",
    "both": "the relaxation against its integer points",
}
_ROW_LISTS = ("facets", "equations", "redundant", "integer_hull", "missing_facets")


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


def about_lines(about: Mapping[str, str]) -> list[str]:
    """Which answers speak of a system's relaxation, and which of its integer points."""
    users = {text: [name for name in about if about[name] == kind] for kind, text in _ABOUT.items()}
    lines = [f"  {text}: {', '.join(names)}" for text, names in users.items() if names]
    return ["what the answers are about:", *lines] if lines else []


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
            "facets": list(map(_orbit_json, value.facets)),
        }
    if name in _ROW_LISTS:
        return list(map(_row_json, value))
    if isinstance(value, Gap):
        return dict(zip(value._fields, point_json(value), strict=True))
    if name == "missing_orbits":
        return list(map(_orbit_json, value))
    if name in ("vertices", "rays"):
        return list(map(point_json, value))
    if name == "ehrhart":
        return point_json(value)
    return count_json(value) if isinstance(value, int) else list(map(count_json, value))


def _orbit_json(orbit: Orbit[Row]) -> dict[str, Any]:
    return {"size": orbit.size, "representative": _row_json(orbit.representative)}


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


def value_lines(notation: Notation, name: str, value: Any) -> list[str]:
    """The value in a line, or the length of a list and then a line for each item."""
    if isinstance(value, Orbits):
        kinds = [(size, "facet", str(row)) for row, size in value.facets]
        kinds += [(n, "vertex", point_by_names(notation, x)) for x, n in value.vertices or ()]
        lines = [f"{size} × {noun} {text}" for size, noun, text in kinds]
        if value.vertices is None:
            lines.append("the vertices are too many to list")
        return [str(value), *lines]
    if name in _ROW_LISTS:
        return [str(len(value)), *(_row_text(row, name == "redundant") for row in value)]
    if name == "missing_orbits":
        total = f"{sum(size for _, size in value)}, in {counted(len(value), 'orbit')}"
        return [total if value else "0", *(f"{size} × {row}" for row, size in value)]
    if name in ("vertices", "rays"):
        return [str(len(value)), *(point_by_names(notation, point) for point in value)]
    if name == "ehrhart":
        return [_polynomial_text(value)]
    if isinstance(value, tuple) and not isinstance(value, Gap):
        return [", ".join(map(integer_text, value)) or "(empty)"]
    return [integer_text(value) if isinstance(value, int) else str(value)]


def _row_text(row: Row, may_repeat: bool) -> str:
    """A label is shown if it is the user's own, or if several rows may read alike."""
    return f"{row}   ({row.label})" if row.label and (may_repeat or not row.kind) else str(row)


def _polynomial_text(coefficients: Sequence[Number]) -> str:
    terms = [number_text(coefficients[0])]
    for power, coefficient in enumerate(coefficients[1:], 1):
        size = "" if abs(coefficient) == 1 else f"{abs(Fraction(coefficient))} "
        if coefficient:
            monomial = f"k^{power}" if power > 1 else "k"
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}{monomial}")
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
