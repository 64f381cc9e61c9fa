"""A matplotlib figure measured in inches, on which every text is inert. It never meets pyplot."""

import functools
import io
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from bbranching.instances.support.messages import printable
from bbranching.instances.support.rationals import Array
from bbranching.lp_models.files.tex_text import has_glyph
from bbranching.pictures.captions import shortened
from bbranching.pictures.scene import INK, SLATE

Point: TypeAlias = Sequence[float] | Array

_FONT = "DejaVu Sans"  # It comes with matplotlib.
_BORDER, _LINE, _KEY_HEIGHT = 0.25, 0.175, 0.35
_STYLE = {
    "svg.hashsalt": "bbranching",
    "text.parse_math": False,
    "font.size": 9,
    "pdf.fonttype": 42,
}
_IS_FOR_TEX = ContextVar("is_for_tex", default=False)


@contextmanager
def own_style(is_for_tex: bool = False) -> Iterator[None]:
    """Set the user's style aside for a while: it could send labels through TeX."""
    token = _IS_FOR_TEX.set(is_for_tex)
    try:
        with matplotlib.style.context(["default", _STYLE]):
            yield
    finally:
        _IS_FOR_TEX.reset(token)


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", dpi=90, most_pixels=1200)


def encoded(figure: Figure, kind: str, dpi: float = 130, most_pixels: int = 5000) -> bytes:
    """The contents of a file, which hold no date. ``most_pixels`` bounds each dimension."""
    buffer, dpi = io.BytesIO(), min(dpi, most_pixels / max(figure.get_size_inches()))
    with own_style():
        metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


@functools.cache
def _family_with(character: str) -> str | None:
    fonts = font_manager.fontManager.ttflist
    upright = {font.name for font in fonts if font.style == "normal" and font.weight == 400}
    # Computer Modern has glyphs at the wrong codes, and Last Resort a box for every code.
    others = sorted(name for name in upright if not name.startswith(("cm", "Last", ".Last")))
    for family in [_FONT, *others]:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        if font_manager.get_font(path).get_char_index(ord(character)):
            return family
    return None


def legible(value: object) -> str:
    """The value as text, with each character that the fonts at hand lack spelled out."""
    can_print = has_glyph if _IS_FOR_TEX.get() else _family_with
    text = unicodedata.normalize("NFC", printable(value))
    return "".join(c if can_print(c) else ascii(c)[1:-1] for c in text)


def _font(text: str, size: float, is_bold: bool = False) -> font_manager.FontProperties:
    others = sorted({_family_with(c) or _FONT for c in text if c != "\n"} - {_FONT})
    weight = "bold" if is_bold and not others else "normal"
    return font_manager.FontProperties(family=[_FONT, *others], size=size, weight=weight)


@functools.lru_cache(maxsize=4096)
def _width(line: str, size: float, is_bold: bool) -> float:
    font = _font(line, size, is_bold)
    return text_to_path.get_text_width_height_descent(line, font, False)[0] / 72


def extent(text: str, size: float, is_bold: bool = False) -> Array:
    """The width and height of a legible text."""
    lines = text.split("\n")
    return np.array(
        [max(_width(line, size, is_bold) for line in lines), 1.2 * size * len(lines) / 72]
    )


def write(
    axes: Axes, at: Point, text: str, size: float, *, bold: bool = False, **style: Any
) -> None:
    """Put a legible text there, centred unless the style says otherwise."""
    style = {"ha": "center", "va": "center", "color": INK, "zorder": 6, **style}
    font = _font(text, size, bold)
    axes.text(at[0], at[1], text, fontproperties=font, parse_math=False, usetex=False, **style)


def plate(edge: str = "none", pad: float = 0.18) -> dict[str, Any]:
    """A white ground for a text that lies on a line."""
    return {"boxstyle": f"round,pad={pad},rounding_size=0.45", "fc": "white", "ec": edge}


def _wrapped(text: str, size: float, width: float, is_bold: bool = False) -> list[str]:
    for columns in range(int(width * 150 / size), 10, -3):
        lines = textwrap.wrap(legible(text), columns, break_on_hyphens=False)
        if extent("\n".join(lines), size, is_bold)[0] <= width:
            break
    return lines


class Page:
    """A title and a caption, over a body of the given size, over a key."""

    def __init__(self, title: str, caption: str, size: Point, key: Sequence[Artist] = ()) -> None:
        width, height = size
        key_width = sum(extent(str(entry.get_label()), 9)[0] + 0.62 for entry in key)
        room = max(width, key_width, 5.6)
        titles = _wrapped(shortened(title, 150), 13, room, True)
        captions = [line for text in caption.split("\n") for line in _wrapped(text, 9, room)]
        head = 0.25 * len(titles) + 0.06 + _LINE * len(captions) + 0.12
        foot = _BORDER + _KEY_HEIGHT if key else _BORDER
        self._corner = np.array([_BORDER + (room - width) / 2, foot])
        self._size = np.array([room + 2 * _BORDER, self._corner[1] + height + head + _BORDER])
        self.figure = Picture(figsize=tuple(self._size), facecolor="white")
        top = self.drawing((_BORDER - self._corner[0], height), (0, -head), (room, 0))
        top.set_gid("heading")
        for row, line in enumerate(titles):
            write(top, (0, -0.25 * row), line, 13, bold=True, ha="left", va="top")
        for row, line in enumerate(captions, 1):
            at = (0, -0.25 * len(titles) - _LINE * row)
            write(top, at, line, 9, ha="left", va="baseline", color=SLATE)
        if key:
            legend = self.figure.legend(
                handles=key, loc="lower center", ncols=len(key), frameon=False
            )
            legend.set_gid("key")

    def axes(self, at: Point, size: Point) -> Axes:
        """Axes whose lower left corner is so far from that of the body."""
        (left, bottom), (width, height) = (self._corner + at) / self._size, size / self._size
        return self.figure.add_axes((left, bottom, width, height))

    def drawing(self, at: Point, low: Point, high: Point) -> Axes:
        """Bare axes that show the box from ``low`` to ``high`` at its true size."""
        axes = self.axes(at, np.subtract(high, low))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
        return axes
