"""Matplotlib figures in one style. Importing this takes half a second, which most pages avoid."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.style import library

from experiments.reports.drawing.look import PALETTE, WIDTH_IN


class NotebookFigure(Figure):
    """A notebook shows a plain figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with _style():
            self.savefig(image, format="png")
        return image.getvalue()


def drawn(draw: Callable[[Figure], None], height_in: float, title: str = "") -> Figure:
    """Draw a figure, without touching pyplot or its global style."""
    with _style():
        figure = NotebookFigure(figsize=(WIDTH_IN, height_in), layout="constrained")
        draw(figure)
        if title:
            figure.suptitle(title)
    return figure


def as_svg(figure: Figure, name: str) -> str:
    """Return a figure as an element to put in a page. `name` keeps its ids apart from others'."""
    text = io.StringIO()
    with _style(name):
        FigureCanvasSVG(figure)
        if layout := figure.get_layout_engine():  # left to savefig, it costs an extra drawing
            layout.execute(figure)
            figure.set_layout_engine(None)
        empty = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=empty, dpi=130)
    svg = text.getvalue()
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)


@contextmanager
def _style(salt: str = "") -> Iterator[None]:
    style: dict[Any, Any] = dict(library["seaborn-v0_8-whitegrid"]) | {
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.formatter.useoffset": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial", "sans-serif"],
        "font.size": 10,
        "grid.color": "0.9",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 2,
        "svg.fonttype": "none",
        "svg.hashsalt": salt,
        "text.parse_math": False,  # a label from a user's file may hold a dollar sign
    }
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        yield
