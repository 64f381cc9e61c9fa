"""``draw``: from a subject to a figure or a file."""

from __future__ import annotations

import dataclasses
import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from bbranching.instances import Infeasible, InputError
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.pictures import dot
from bbranching.pictures.bounds import Bounds
from bbranching.pictures.infeasibility import close_up
from bbranching.pictures.positions import coordinates, own_positions
from bbranching.pictures.scene import MOST_ARCS, MOST_VERTICES, Sheet
from bbranching.pictures.skeleton import Skeleton
from bbranching.pictures.subjects import Content, Solid, answer_to, content

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("svg", "png", "pdf", "tex", "tikz", "dot")
_FIGURE_ROOM = {"vertices": 30, "arcs": MOST_ARCS, "parallel": 12}
_DOT_ROOM = {"vertices": MOST_VERTICES, "arcs": 300, "parallel": 300}


@takes_problem
def draw(
    subject: Any,
    to: str | os.PathLike[str] | None = None,
    *,
    show: str | None = None,
    pos: Any = None,
    dual: bool = True,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Figure | None:
    """A picture of an instance, a problem's solution, a result, a witness or a polytope.

    Of a digraph that is too large to read, only the solution is drawn. Drawing a result does not
    run the checker.

    Args:
        subject: An ``Instance``, a ``Problem``, any result, an ``Infeasible``, a ``Polytope``, a
            ``System``, or a ``Finding`` whose witness is a point.
        to: A file to write as well, ending in ``.svg``, ``.png``, ``.pdf``, ``.dot``, ``.tex``
            (a LaTeX document) or ``.tikz`` (its picture alone, for ``\\input``).
        show: Another picture than the first: ``phases`` or ``bounds`` for a solution or a check,
            ``solution`` for the dual of an optimised packing, ``graph`` for a problem unsolved,
            ``skeleton`` for a polytope.
        pos: Each vertex's (x, y): a mapping, a frame, a table's file, or rows in the order of the
            labels. By default they are the instance's own, if any; False ignores those.
        dual: False draws the arcs alone, without their proof.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: False shows no progress line.
        **keywords: Those of ``Problem``, beside an instance or a problem.

    Returns:
        A matplotlib figure, of which pyplot knows nothing; None for a ``.dot`` file.

    Raises:
        InputError: The subject has no such picture, or a vertex has no position.

    Examples:
        >>> import bbranching as bb
        >>> roads = bb.Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2)])
        >>> bb.draw(roads, "tree.dot", root="r", pos={"r": (0, 0), "a": (1, 1), "b": (2, 0)})
    """
    kind = require_format(to)
    with limited_to(time_limit, progress):
        if keywords or isinstance(subject, Problem):
            subject = problem = as_problem(subject, "draw", **keywords)
            if show != "graph":
                subject = answer_to(problem, show)
            if isinstance(subject, Infeasible):
                show, pos = None, own_positions(problem.instance) if pos is None else pos
        shown = _placed(content(subject, show, dual), pos)
        if to is not None and kind == "dot":
            write_whole(to, _dot(shown))
            return None
        from bbranching.pictures.mpl.canvas import own_style

        with own_style(is_for_tex=kind in ("tex", "tikz")):
            if isinstance(shown, Sheet) and shown.set_values is not None and _needs_map(shown):
                shown = _without_dual(subject, show, shown)
            figure = _figure(shown)
        if to is not None:
            write_whole(to, _encoded(figure, kind))
        return figure


def _placed(shown: Content, pos: Any) -> Content:
    if isinstance(shown, Sheet):
        return dataclasses.replace(shown, positions=coordinates(shown, pos))
    if pos is not None and pos is not False:
        raise InputError("this picture shows no digraph, so it takes no positions; leave them out")
    return shown


def _needs_map(sheet: Sheet) -> bool:
    from bbranching.pictures.mpl.digraph import has_room

    if sheet.positions is None:
        return False
    small = sheet.within(**_FIGURE_ROOM)
    return small is None or not has_room(small)


def _without_dual(subject: Any, show: str | None, sheet: Sheet) -> Sheet:
    plain = content(subject, show, dual=False)
    assert isinstance(plain, Sheet)
    notes = [*plain.notes, "These positions leave no room for the dual."]
    return dataclasses.replace(plain, notes=notes, positions=sheet.positions)


def _encoded(figure: Figure, kind: str) -> str | bytes:
    from bbranching.pictures.mpl import canvas, tikz

    if kind not in ("tex", "tikz"):
        return canvas.encoded(figure, kind)
    with canvas.own_style():
        return tikz.tikz(figure, is_document=kind == "tex")


def require_format(to: str | os.PathLike[str] | None) -> str:
    """The format that a file's name asks for, provided that it can be drawn here."""
    if to is not None and not isinstance(to, str | os.PathLike):
        raise InputError(f"to is a {type(to).__name__}; give the name of a file")
    kind = "png" if to is None else Path(to).suffix[1:].lower()
    if kind not in _FORMATS:
        raise InputError(
            f"cannot tell the picture's format from {printable(to)}; "
            "end the name in .svg, .png, .pdf, .tex, .tikz or .dot"
        )
    if kind != "dot" and not find_spec("matplotlib"):
        raise InputError(
            'this picture needs matplotlib; run pip install ".[plot]" in a clone of bbranching, '
            "or draw to a .dot file"
        )
    return kind


def _readable(sheet: Sheet, room: dict[str, int]) -> Sheet | None:
    if small := sheet.within(**room):
        return small
    near = close_up(sheet)
    return near.within(**room) if near else None


def _dot(shown: Content) -> str:
    match shown:
        case Sheet() if shown.positions is not None:
            return dot.map_dot(shown.within(**_DOT_ROOM) or shown.as_map())
        case Sheet():
            if small := _readable(shown, _DOT_ROOM):
                return dot.sheet_dot(small)
            return dot.trees_dot(shown) if shown.has_trees else dot.summary_dot(shown)
        case Solid(skeleton) | (Skeleton() as skeleton):
            return dot.skeleton_dot(skeleton)
    raise InputError("the LP's bounds are a chart, which DOT cannot hold; draw to .svg or .png")


def _figure(shown: Content) -> Figure:
    from bbranching.pictures.mpl import charts, digraph, maps, polytope, trees

    match shown:
        case Sheet() if _needs_map(shown):
            return maps.map_figure(shown.as_map())
        case Sheet():
            if small := _readable(shown, _FIGURE_ROOM):
                return digraph.sheet_figure(small)
            return trees.trees_figure(shown) if shown.has_trees else charts.summary_figure(shown)
        case Bounds():
            return charts.bounds_figure(shown)
        case Solid(skeleton):
            return polytope.solid_figure(skeleton)
    return polytope.skeleton_figure(shown)
