"""Figures in one style. A chart holds its numbers, so each is also written as CSV."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.style import library
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Seaborn's "colorblind" palette and "whitegrid" style. Importing it takes a second, which only
# the reports with its statistical plots should pay.
_COLOURS = "0173b2 de8f05 029e73 d55e00 cc78bc ca9161 fbafe4 949494 ece133 56b4e9"
PALETTE = [to_rgb(f"#{colour}") for colour in _COLOURS.split()]
SEQUENTIAL, EMPTY_CELL = "viridis", "0.93"
WIDTH_IN, HEIGHT_IN = 7.0, 3.6
_EXPLOSION = 100  # the largest figure over the smallest
_DASHES = ("-", "--", ":", "-.")


class NotebookFigure(Figure):
    """A notebook shows a plain figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with _style():
            self.savefig(image, format="png")
        return image.getvalue()


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure of a report. `name` is the stem of its CSV file."""

    name: str
    title: str
    caption: str
    data: pd.DataFrame
    draw: Callable[[Figure], None]
    height_in: float = HEIGHT_IN

    def figure(self, titled: bool = False) -> Figure:
        """Draw the chart, without touching pyplot or its global style."""
        with _style():
            figure = NotebookFigure(figsize=(WIDTH_IN, self.height_in), layout="constrained")
            self.draw(figure)
            if titled:  # on a page, the title is a heading
                figure.suptitle(self.title)
        return figure

    def svg(self) -> str:
        """Return the chart as an element to put in a page."""
        text = io.StringIO()
        with _style(self.name):
            empty = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure = FigureCanvasSVG(self.figure()).figure
            if layout := figure.get_layout_engine():  # left to savefig, it costs an extra drawing
                layout.execute(figure)
                figure.set_layout_engine(None)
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


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name the axes, with whole years on an axis of years and thousands marked on the other."""
    ax.set(xlabel=x, ylabel=y)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0:,.10g}"))
    if x == "Year":
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def legend_below(figure: Figure, ax: Axes, columns: int = 3) -> None:
    """Put one legend for the figure under it, where it covers nothing."""
    handles, labels = ax.get_legend_handles_labels()
    if own := ax.get_legend():
        own.remove()
    fitting = max(1, 85 // (max(map(len, labels), default=1) + 6))
    figure.legend(handles, labels, loc="outside lower center", ncols=min(columns, fitting))


def plot_lines(ax: Axes, wide: pd.DataFrame, dashed: Sequence[str] = ()) -> None:
    """Draw each column against the index. Dashes tell lines apart once the colours run out."""
    looks = cycle((dash, colour) for dash in _DASHES for colour in PALETTE)
    for (name, values), (dash, colour) in zip(wide.items(), looks, strict=False):
        marker = "o" if values.count() <= 12 else ""
        dash = "--" if name in dashed else dash
        ax.plot(wide.index, values, ls=dash, color=colour, marker=marker, ms=4, label=str(name))


def lines(
    name: str,
    title: str,
    caption: str,
    wide: pd.DataFrame,
    y: str,
    x: str = "Year",
    dashed: Sequence[str] = (),
    from_zero: bool = True,
    may_explode: bool = False,
) -> Chart:
    """Chart each column against the index. What explodes, as in a collapse, gets a log scale."""

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        plot_lines(ax, wide, dashed)
        if may_explode and 0 < _EXPLOSION * wide.min().min() < wide.max().max():
            ax.set_yscale("log")
        elif from_zero and wide.min().min() >= 0:
            ax.set_ylim(0, 1.08 * wide.max().max() or 1)
        label_axes(ax, x, y)
        if wide.shape[1] > 1:
            legend_below(figure, ax, columns=8)

    height_in = HEIGHT_IN + 0.05 * wide.shape[1]
    return Chart(name, title, caption, wide.reset_index(), draw, height_in)


def bars(name: str, title: str, caption: str, wide: pd.DataFrame, x: str, digits: int = 0) -> Chart:
    """Chart a table as level bars: a group for each row, and a bar for each column."""

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        thickness = 0.8 / wide.shape[1]
        for number, (column, values) in enumerate(wide.items()):
            places = np.arange(len(wide)) - 0.4 + thickness * (number + 0.5)
            drawn = ax.barh(places, values, thickness, label=str(column))
            ax.bar_label(drawn, fmt=f"{{:,.{digits}f}}", padding=3, fontsize=9)
        ax.set_yticks(range(len(wide)), [shortened(label) for label in wide.index])
        ax.set(xlabel=x, ylim=(len(wide) - 0.5, -0.5))
        ax.margins(x=0.14)
        ax.xaxis.set_major_locator(MaxNLocator(6))
        ax.grid(False, axis="y")
        if wide.shape[1] > 1:
            legend_below(figure, ax)

    height_in = 1.0 + len(wide) * (0.12 + 0.19 * wide.shape[1])
    return Chart(name, title, caption, wide.reset_index(), draw, height_in)


def heat_map(
    name: str,
    title: str,
    caption: str,
    grid: pd.DataFrame,
    unit: str,
    axes: tuple[str, str],
    digits: int = 0,
    marks: Callable[[Axes], None] | None = None,
) -> Chart:
    """Chart a table as coloured cells, with their values where they fit. Empty cells are grey."""

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        ax.set_facecolor(EMPTY_CELL)
        colours = mpl.colormaps[SEQUENTIAL]
        mesh = ax.pcolormesh(grid.to_numpy(dtype=float), cmap=colours, rasterized=grid.size > 400)
        low, high = mesh.get_clim()
        if digits == 0 and low == high:
            mesh.set_clim(low - 1, high + 1)
        bar = figure.colorbar(mesh, label=unit, aspect=30)
        bar.locator = MaxNLocator(6, integer=digits == 0, min_n_ticks=1)
        bar.outline.set_visible(False)
        if len(grid) <= 24 and grid.shape[1] <= 13:
            for (row, column), value in np.ndenumerate(grid.to_numpy(dtype=float)):
                if not np.isnan(value):
                    ink = ink_on(float(np.asarray(mesh.norm(value))))
                    at, text = (column + 0.5, row + 0.5), f"{value:.{digits}f}"
                    ax.text(*at, text, c=ink, ha="center", va="center", size=8, in_layout=False)
        for axis, labels, most in ((ax.xaxis, grid.columns, 12), (ax.yaxis, grid.index, 24)):
            shown = np.arange(0, len(labels), -(-len(labels) // most))
            axis.set_ticks(shown + 0.5, [shortened(label, 18) for label in labels[shown]])
        if sum(len(label.get_text()) + 1 for label in ax.get_xticklabels()) > 62:
            ax.tick_params(axis="x", labelrotation=90)
        ax.set(xlabel=axes[0], ylabel=axes[1])
        ax.grid(False)
        if marks:
            marks(ax)

    height_in = float(np.clip(1.2 + 0.24 * len(grid), HEIGHT_IN, 6))
    return Chart(name, title, caption, grid.reset_index(), draw, height_in)


def ink_on(position: float) -> str:
    """Return a colour of text that can be read at this position on `SEQUENTIAL`, from 0 to 1."""
    return "black" if position > 0.55 else "white"


def wide_table(table: pd.DataFrame, index: str, columns: Mapping[str, str]) -> pd.DataFrame:
    """Pick columns for a chart, and give them the names that its legend will show."""
    return table.set_index(index)[list(columns)].rename(columns=columns)


def shortened(label: object, most: int = 40) -> str:
    """Return a label that leaves room for the figure."""
    text = f"{label:.4g}" if isinstance(label, float) else str(label)
    return text if len(text) <= most else f"{text[: most - 1]}…"
