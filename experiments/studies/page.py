"""What the studies' pages share: their layout, charts of several panels, and wording."""

from collections.abc import Callable, Collection, Iterable, Mapping
from math import ceil
from typing import Any, TypeVar

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.reports.charts import legend_below
from experiments.reports.page import Report, Sections, laid_out
from households.inputs.sources import Source

Subject = TypeVar("Subject")


def study_page(
    title: str,
    finding: list[str],
    sections: Sections,
    sources: Iterable[Source],
    tables: Mapping[str, pd.DataFrame],
) -> Report:
    """Lay out a study. A source is named once, and an empty table is not written."""
    distinct = {repr(source): source for source in sources}
    filled = {name: table for name, table in tables.items() if len(table)}
    return Report(title, finding, laid_out(sections), list(distinct.values()), filled)


def panel_for_each(
    subjects: Collection[Subject], columns: int = 2, **layout: Any
) -> Callable[[Callable[[Axes, Subject], None]], Callable[[Figure], None]]:
    """Turn a function that draws one panel into one that draws a `Chart` of them, row by row.

    `layout` is that of `Figure.subplots`. A shared axis is named once, and the legend of the
    first panel serves them all.
    """

    def draw_all(figure: Figure, draw_panel: Callable[[Axes, Subject], None]) -> None:
        grid = figure.subplots(ceil(len(subjects) / columns), columns, squeeze=False, **layout)
        for ax, subject in zip(grid.flat, subjects, strict=False):
            draw_panel(ax, subject)
            ax.title.set_size(10)
        for spare in grid.flat[len(subjects) :]:
            spare.remove()
        if layout.get("sharex") in (True, "col"):
            for ax in grid[:-1].flat:
                ax.set_xlabel("")
        if layout.get("sharey"):
            for ax in grid[:, 1:].flat:
                ax.set_ylabel("")
        if any(grid[0, 0].get_legend_handles_labels()):
            legend_below(figure, grid[0, 0], columns=5)

    return lambda draw_panel: lambda figure: draw_all(figure, draw_panel)


def pivoted(table: pd.DataFrame, index: str, columns: str, values: str) -> pd.DataFrame:
    """Return a long table as a chart takes it, with its labels in their present order."""
    wide = table.pivot(index=index, columns=columns, values=values)
    return wide.loc[table[index].unique(), table[columns].unique()]
