"""Charts, each described once: for the page, for a Matplotlib figure and as CSV."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from experiments.reports.drawing.axes import label_axes, legend_below, plot_lines
from experiments.reports.drawing.bars import Bars
from experiments.reports.drawing.cells import Cells
from experiments.reports.drawing.lines import Line, Lines
from experiments.reports.drawing.look import (
    COLOURS,
    EMPTY_CELL,
    HEIGHT_IN,
    PALETTE,
    SEQUENTIAL,
    WIDTH_IN,
    evenly,
    fitting_unit,
    ink_on,
    shortened,
    with_unit,
    written,
)
from experiments.reports.drawing.markup import Shape
from experiments.reports.tables import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With what a chart needs that draws on Matplotlib's axes itself.
__all__ = ["EMPTY_CELL", "HEIGHT_IN", "PALETTE", "SEQUENTIAL", "WIDTH_IN", "Chart", "bars", "fan"]
__all__ += ["heat_map", "ink_on", "label_axes", "legend_below", "lines", "plot_lines", "shortened"]
__all__ += ["wide_table"]

_MOST_LINES = 20
_ALIKE = 1e-4  # of the largest figure: no eye sees less
_QUANTILES = {"p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure of a report. `name` is the stem of the CSV file that holds its `data`.

    `draw` is a `Shape`, or else a function that draws on a figure, which a page shows as it is.
    """

    name: str
    title: str
    caption: str
    data: pd.DataFrame
    draw: Callable[["Figure"], None]
    height_in: float = HEIGHT_IN
    instead: str = ""  # if there is nothing to see, the line that a page has in its place

    def figure(self, titled: bool = False) -> "Figure":
        """Draw the chart with Matplotlib. On a page, the title is a heading."""
        from experiments.reports.drawing.figures import drawn

        return drawn(self.draw, self.height_in, self.title if titled else "")

    def svg(self) -> str:
        """Return the chart as an element to put in a page."""
        return self.draw.html() if isinstance(self.draw, Shape) else self.picture()

    def picture(self) -> str:
        """Return the Matplotlib figure as SVG, which needs no style sheet."""
        from experiments.reports.drawing.figures import as_svg

        return as_svg(self.figure(), self.name)

    def with_data(self, wide: pd.DataFrame) -> "Chart":
        """Write this table as the chart's CSV, as where that has codes and the chart has names."""
        return replace(self, data=wide.reset_index())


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
    recorded: Mapping[str, pd.Series] | None = None,
    joined: bool = True,
) -> Chart:
    """Chart each column against the index, with the `recorded` figures of some columns as dots.

    What explodes, as in a collapse, gets a log scale.
    """
    places = wide.index.to_numpy(dtype=float)
    every: list[Line] = []
    for number in evenly(wide.shape[1], _MOST_LINES):
        column, turn = wide.columns[number], len(every)
        dots = (recorded or {}).get(column, pd.Series(dtype=float)).dropna()
        every.append(
            Line(
                shortened(column, 80) if wide.shape[1] > 1 else "",
                wide.iloc[:, number].to_numpy(dtype=float, na_value=np.nan),
                COLOURS[turn % len(COLOURS)],
                column in dashed or turn >= len(COLOURS),
                [(at, value) for at, value in dots.items() if at in places],
            )
        )
    if len(every) < wide.shape[1]:
        caption += f" It shows {len(every)} of the {wide.shape[1]} lines."
    known = [line for line in every if np.isfinite(line.values).any()]
    shown = [line for line in known if np.nan_to_num(line.values).any() or line.recorded] or known
    if zero := [line.label for line in known if line not in shown]:
        caption += f" Zero throughout: {listed(zero)}."
    shape = Lines(places, _merged(shown), y, x, from_zero, may_explode, joined=joined)
    height_in = max(HEIGHT_IN, 0.8 + 0.3 * len(shown))
    instead = _if_level(title, _merged(known), y, places)
    return Chart(name, title, caption.strip(), wide.reset_index(), shape, height_in, instead)


def _merged(every: Sequence[Line]) -> list[Line]:
    """Draw lines that would hide each other as one, under all their names."""
    groups: list[list[Line]] = []
    for line in every:
        alike = (x for x in groups if np.allclose(x[0].values, line.values, 1e-7, 0, True))
        if not line.recorded and (group := next(alike, None)):
            group.append(line)
        else:
            groups.append([line])

    def label(group: list[Line]) -> str:
        if len(group) == len(every) > 2:
            return f"All {len(group)} alike"
        if len(group) > 3:
            return f"{group[0].label} and {len(group) - 1} more"
        return " = ".join(line.label for line in group)

    return [replace(group[0], label=label(group)) for group in groups]


def _if_level(title: str, known: Sequence[Line], y: str, places: np.ndarray) -> str:
    """Say in a sentence what lines show that never move; nothing if any does."""
    if not known:
        return f"{title}: there is no such figure."
    values = np.array([line.values for line in known])
    largest = np.nanmax(np.abs(values))
    moves = (np.nanmax(values, axis=1) - np.nanmin(values, axis=1) > _ALIKE * largest).any()
    if moves or any(line.recorded for line in known):
        return ""
    unit, factor = fitting_unit(y, largest)
    levels = [with_unit(written(factor * np.nanmean(line.values)), unit) for line in known]
    if len(known) > 1:
        levels = [f"{level} for '{line.label}'" for level, line in zip(levels, known, strict=True)]
    span = places[np.isfinite(values).any(axis=0)]
    when = f"from {span[0]:g} to {span[-1]:g}" if len(span) > 1 else f"in {span[0]:g}"
    return f"{title} {when}: {'level at ' * (len(span) > 1)}{listed(levels)}."


def fan(name: str, title: str, caption: str, figures: pd.Series, y: str) -> Chart:
    """Chart the spread of many runs. The index of `figures` has each one's year."""
    by_year = figures.groupby(level=0)
    table = pd.DataFrame({key: by_year.quantile(share) for key, share in _QUANTILES.items()})
    at = {key: column.to_numpy(dtype=float) for key, column in table.items()}
    bands = {"90 % of runs": (at["p5"], at["p95"]), "Half of runs": (at["p25"], at["p75"])}
    places, median = table.index.to_numpy(dtype=float), [Line("Median", at["median"])]
    shape = Lines(places, median, y, from_zero=False, bands=bands)
    instead = lines(name, title, caption, table, y).instead
    data = table.assign(runs=by_year.count()).reset_index()
    return Chart(name, title, caption, data, shape, instead=instead)


def bars(
    name: str,
    title: str,
    caption: str,
    wide: pd.DataFrame,
    x: str,
    digits: int = 0,
    whiskers: pd.DataFrame | None = None,
) -> Chart:
    """Chart a table as level bars: a group for each row, and a bar for each column."""
    unit, factor = fitting_unit(x, wide.abs().max(axis=None))
    shown = wide * factor
    words = shown.map(lambda value: "–" if pd.isna(value) else f"{value:z,.{digits}f}")
    shape = Bars(shown, words, unit, None if whiskers is None else whiskers * factor)
    different, instead = set(words.to_numpy().ravel()) - {"–"}, ""
    if not different:
        instead = f"{title}: there is no such figure."
    elif len(different) == 1 and shown.count().sum() > 1:
        instead = f"{title}: the same for all, at {with_unit(different.pop(), unit)}."
    height_in = 1.0 + len(wide) * (0.12 + 0.19 * wide.shape[1])
    return Chart(name, title, caption, wide.reset_index(), shape, height_in, instead)


def heat_map(
    name: str,
    title: str,
    caption: str,
    grid: pd.DataFrame,
    unit: str,
    axes: tuple[str, str],
    digits: int = 0,
    outlined: np.ndarray | None = None,
) -> Chart:
    """Chart a table as coloured cells, with their values where they fit. Empty cells are grey."""
    low, high, instead = grid.min(axis=None), grid.max(axis=None), ""
    if pd.isna(low):
        instead = f"{title}: there is no such figure."
    elif low == high and grid.notna().all(axis=None):
        instead = f"{title}: the same in every cell, at {with_unit(written(low), unit)}."
    shape = Cells(grid, unit, axes, digits, outlined)
    height_in = float(np.clip(1.2 + 0.24 * len(grid), HEIGHT_IN, 6))
    return Chart(name, title, caption, grid.reset_index(), shape, height_in, instead)


def wide_table(table: pd.DataFrame, index: str, columns: Mapping[str, str]) -> pd.DataFrame:
    """Pick columns for a chart, and give them the names that its legend will show."""
    return table.set_index(index)[list(columns)].rename(columns=columns)
