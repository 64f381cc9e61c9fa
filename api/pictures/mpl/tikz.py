"""A figure as TikZ: lines stay paths, and texts stay texts, which TeX sets in its own font.

This is a matplotlib renderer, so every picture has a TikZ form. Matplotlib's own PGF backend
would run TeX to measure each text, and would let a label act as TeX code.
"""

import math
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform

from bbranching.lp_models.files.tex_text import tex_text

_OPTIONS = r"x=1bp, y=1bp, line join=round, inner sep=0, font=\fontsize{10}{12}\selectfont\sffamily"
_DOCUMENT = r"""\documentclass{article}
\usepackage[paperwidth=%.0fbp, paperheight=%.0fbp, margin=12bp]{geometry}
\usepackage{tikz}
\pagestyle{empty}
\begin{document}
\centering
%s\end{document}
"""


def tikz(figure: Figure, is_document: bool) -> str:
    """One ``tikzpicture``, alone or in a document whose page fits it."""
    renderer, dpi = _Renderer(figure), figure.dpi
    figure.set_dpi(72)
    figure.patch.set_visible(False)
    try:
        figure.draw(renderer)
    finally:
        figure.set_dpi(dpi)
        figure.patch.set_visible(True)
    lines = [rf"\definecolor{{bb{code}}}{{HTML}}{{{code}}}" for code in sorted(renderer.colours)]
    body = "".join(f"  {line}\n" for line in lines + renderer.lines)
    picture = f"\\begin{{tikzpicture}}[{_OPTIONS}]\n{body}\\end{{tikzpicture}}\n"
    if is_document:
        return _DOCUMENT % (*(72 * figure.get_size_inches() + 24), picture)
    return "% Needs \\usepackage{tikz}.\n" + picture


def _number(value: float) -> str:
    return f"{round(value, 2) + 0:g}"


class _Renderer(RendererBase):
    """Collects TikZ commands. The unit is a point, as the figure is drawn at 72 dots an inch."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.lines: list[str] = []
        self.colours: set[str] = set()
        self._size = 72 * figure.get_size_inches()

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size[0], self._size[1]

    def open_group(self, s: str, gid: Any = None) -> None:
        if gid:
            self.lines.append(f"% {gid}")

    def _paint(self, role: str, colour: Any) -> list[str]:
        code, opacity = to_hex(colour)[1:].upper(), colour[3] if len(colour) > 3 else 1
        self.colours.add(code)
        options = [f"{role}=bb{code}"]
        if opacity < 1:
            options.append(f"{role} opacity={opacity:.3f}")
        return options

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        options = [*self._paint("fill", rgbFace), "even odd rule"] if rgbFace is not None else []
        if gc.get_linewidth() and gc.get_rgb()[3]:
            options += [*self._paint("draw", gc.get_rgb()), f"line width={gc.get_linewidth():g}bp"]
            if (dashes := gc.get_dashes()[1]) is not None:
                on, off = map(_number, np.asarray(dashes)[:2])
                options.append(f"dash pattern=on {on}bp off {off}bp")
        # Only bars leave their axes, so clamping is clipping, and keeps within TeX's dimensions.
        box = gc.get_clip_rectangle()
        low, high = box.get_points() if box else (np.zeros(2), self._size)
        steps = []
        for values, code in path.iter_segments(transform):
            points = np.reshape(values, (-1, 2)).clip(low, high)
            *controls, end = (f"({_number(x)},{_number(y)})" for x, y in points)
            if controls:
                steps.append(f".. controls {' and '.join(controls)} .. {end}")
            else:
                steps.append({Path.MOVETO: end, Path.LINETO: f"-- {end}"}.get(code, "-- cycle"))
        if options and len(steps) > 1:
            self.lines.append(rf"\path[{', '.join(options)}] {' '.join(steps)};")

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        """TeX's font is narrower, so the text is anchored where it is aligned."""
        alignment = mtext.get_horizontalalignment() if mtext and not angle else "center"
        anchor, share = {"left": ("base west", 0), "right": ("base east", 1)}.get(
            alignment, ("base", 0.5)
        )
        along = share * self.get_text_width_height_descent(s, prop, False)[0]
        x, y = x + along * math.cos(math.radians(angle)), y + along * math.sin(math.radians(angle))
        options = [*self._paint("text", gc.get_rgb()), f"anchor={anchor}"]
        options.append(f"scale={prop.get_size_in_points() / 10:g}")
        if angle:
            options.append(f"rotate={angle:g}")
        text = rf"\textbf{{{tex_text(s)}}}" if prop.get_weight() == "bold" else tex_text(s)
        self.lines.append(
            rf"\node[{', '.join(options)}] at ({_number(x)},{_number(y)}) {{{text}}};"
        )
