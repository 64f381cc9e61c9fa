"""The user's coordinates, as a row (x, y) for each vertex of a picture."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from bbranching.instances import InputError, Instance
from bbranching.instances.formats.guessing.column_names import key
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.side_files.vertex_tables import _AXES, read_positions
from bbranching.instances.support.messages import excerpt, label_text
from bbranching.instances.support.rationals import Array
from bbranching.instances.support.series import is_frame
from bbranching.pictures.scene import Sheet


def own_positions(instance: Instance) -> Mapping[Any, Any] | None:
    """Those that came with the instance, if they place every vertex."""
    if not (points := instance.metadata.positions):
        return None
    try:
        return {label: _point(points, label) for label in instance.labels}
    except InputError:
        return None


def coordinates(sheet: Sheet, pos: Any) -> Array | None:
    """Those of ``pos``, or by default the instance's own; None if the layout is left to us."""
    pos = own_positions(sheet.instance) if pos is None else pos
    if pos is None or pos is False or not sheet.instance.n:
        return None
    labels = sheet.labels
    if isinstance(pos, str | os.PathLike):
        named = Instance.from_arrays([], [], labels=labels)
        pos = {labels[v]: point for v, point in read_positions(pos, named, Options()).items()}
    elif is_frame(pos):
        pos = _points_of_frame(pos, set(map(str, labels)))
    elif not hasattr(pos, "items"):
        if not isinstance(pos, list | tuple | np.ndarray) or len(pos) != len(labels):
            raise InputError(f"pos must map each of the {len(labels)} vertices to its (x, y)")
        pos = dict(zip(labels, pos, strict=True))
    points = {str(label): point for label, point in pos.items()} | dict(pos.items())
    return np.array([_point(points, label) for label in labels])


def _point(points: Mapping[Any, Any], label: Any) -> Array:
    given = points.get(label, points.get(str(label)))
    if given is None:
        raise InputError(f"vertex {label_text(label)} has no position; give one for every vertex")
    with suppress(TypeError, ValueError, OverflowError):
        point = np.array(given, dtype=float)
        if point.shape == (2,) and (np.abs(point) <= 1e100).all():
            return point
    raise InputError(
        f"the position of vertex {label_text(label)} is {excerpt(given)}; give two finite numbers"
    )


def _points_of_frame(frame: Any, labels: set[str]) -> dict[Any, Any]:
    """The vertices are in a column that holds them all, or else in the index."""
    axes = [name for names in _AXES for name in frame.columns if key(str(name)) in names]
    others = [name for name in frame.columns if name not in axes]
    naming = next((name for name in others if labels <= set(map(str, frame[name]))), None)
    if naming is not None and (axes or len(others) > 2):
        frame = frame.set_index(naming)
    if len(axes) != 2:
        axes = list(frame.select_dtypes("number").columns)
    if len(axes) != 2 or not frame.index.is_unique:
        raise InputError("pos needs one row for each vertex, and two columns called x and y")
    return dict(zip(frame.index, frame[axes].to_numpy(), strict=True))
