"""For charts that draw on Matplotlib's axes themselves, as those of the studies do."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import pandas as pd

from experiments.reports.drawing.look import PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("-", "--", ":", "-.")


def label_axes(ax: "Axes", x: str, y: str) -> None:
    """Name the axes, with whole years on an axis of years and thousands marked on the other."""
    ax.set(xlabel=x, ylabel=y)
    ax.yaxis.set_major_formatter(lambda value, _: f"{round(value, 9) + 0:,.10g}")
    if x == "Year":
        ax.locator_params("x", nbins=8, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])


def legend_below(figure: "Figure", ax: "Axes", columns: int = 3) -> None:
    """Put one legend for the figure under it, where it covers nothing."""
    handles, labels = ax.get_legend_handles_labels()
    if own := ax.get_legend():
        own.remove()
    fitting = max(1, 85 // (max(map(len, labels), default=1) + 6))
    figure.legend(handles, labels, loc="outside lower center", ncols=min(columns, fitting))


def plot_lines(ax: "Axes", wide: pd.DataFrame, dashed: Sequence[str] = ()) -> None:
    """Draw each column against the index. Dashes tell lines apart once the colours run out."""
    looks = cycle((dash, colour) for dash in _DASHES for colour in PALETTE)
    for (name, values), (dash, colour) in zip(wide.items(), looks, strict=False):
        marker = "o" if values.count() <= 12 else ""
        dash = "--" if name in dashed else dash
        ax.plot(wide.index, values, ls=dash, color=colour, marker=marker, ms=4, label=str(name))
