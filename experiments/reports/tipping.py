"""The tipping line: the border beyond which feedback at least doubles the defections."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from experiments.reports.charts import PALETTE
from experiments.reports.finding import TIPPING_GAIN
from experiments.reports.tables import percent

_TIPPING = "feedback at least doubles the defections of the control run"


def tipped(off_grid: pd.Series, off_grid_control: pd.Series) -> pd.Series:
    """Mark where feedback at least doubles the defections of the control run."""
    return (off_grid > 0) & (off_grid - off_grid_control >= TIPPING_GAIN * off_grid)


def border(inside: np.ndarray) -> list[list[tuple[int, int]]]:
    """Return the edges between a map's marked and unmarked cells, as pairs of (x, y) corners."""
    below = np.argwhere(inside[1:] != inside[:-1]).tolist()
    beside = np.argwhere(inside[:, 1:] != inside[:, :-1]).tolist()
    level = [[(x, y + 1), (x + 1, y + 1)] for y, x in below]
    return level + [[(x + 1, y), (x + 1, y + 1)] for y, x in beside]


def tipping_finding(table: pd.DataFrame) -> str:
    """Say how many of a sweep's runs tip."""
    if count := int(tipped(table["off_grid_final"], table["off_grid_control_final"]).sum()):
        return f"In {count:,} of {len(table):,} runs, {_TIPPING}."
    if not table["off_grid_final"].any():
        return "No household is off the grid in any run."
    most = percent(table["loop_gain_final"].max(), 1)
    return f"No run tips into a spiral: feedback causes at most {most} of the defections."


def draw_tipping_line(ax: Axes, inside: np.ndarray) -> None:
    """Mark the cells of a heat map that tip, and their border."""
    for colour, width in (("white", 4.5), (PALETTE[3], 2.5)):
        line = LineCollection(border(inside), colors=[colour], lw=width, capstyle="projecting")
        ax.add_collection(line, autolim=False)
    if inside.any() and not inside.all():
        y, x = np.nonzero(inside)
        size = min(16.0, 4000 / inside.size)
        look: dict[str, Any] = {"ec": "white", "lw": size / 30, "rasterized": inside.size > 400}
        ax.scatter(x + 0.5, y + 0.17, size, [PALETTE[3]], **look)


def tipping_caption(inside: np.ndarray) -> str:
    """Explain the line on a map, or why it has none."""
    if inside.all():
        return f"The whole map lies beyond the tipping line: {_TIPPING}."
    if inside.any():
        return f"The orange tipping line borders the dotted cells, in which {_TIPPING}."
    return f"There is no tipping line: the map has no cell in which {_TIPPING}."
