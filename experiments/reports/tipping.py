"""The tipping line: the border beyond which feedback at least doubles the defections."""

import numpy as np
import pandas as pd

from experiments.reports.finding import TIPPING_GAIN
from experiments.reports.tables import percent

_TIPPING = "feedback at least doubles the defections of the control run"


def tipped(off_grid: pd.Series, off_grid_control: pd.Series) -> pd.Series:
    """Mark where feedback at least doubles the defections of the control run."""
    return (off_grid > 0) & (off_grid - off_grid_control >= TIPPING_GAIN * off_grid)


def tipping_finding(table: pd.DataFrame) -> str:
    """Say how many of a sweep's runs tip."""
    if count := int(tipped(table["off_grid_final"], table["off_grid_control_final"]).sum()):
        return f"In {count:,} of {len(table):,} runs, {_TIPPING}."
    if not table["off_grid_final"].any():
        return "No household is off the grid in any run."
    most = percent(table["loop_gain_final"].max(), 1)
    return f"No run tips into a spiral: feedback causes at most {most} of the defections."


def tipping_caption(inside: np.ndarray) -> str:
    """Explain the line on a map, or why it has none."""
    if inside.all():
        return f"The whole map lies beyond the tipping line: {_TIPPING}."
    if inside.any():
        return f"The orange tipping line borders the dotted cells, in which {_TIPPING}."
    return f"There is no tipping line: the map has no cell in which {_TIPPING}."
