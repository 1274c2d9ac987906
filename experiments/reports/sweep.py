"""The report of a sweep: curves along one key, and maps with the tipping line over two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from abm.scenario import Scenario
from experiments.reports.charts import Chart, heat_map, lines
from experiments.reports.drawing.bars import Bars
from experiments.reports.drawing.lines import Line, Lines
from experiments.reports.drawing.look import evenly, fitting_unit, written
from experiments.reports.drawing.markup import Shape
from experiments.reports.drawing.panels import Panels
from experiments.reports.headline import indicator, scaled
from experiments.reports.page import Part, Report, Section
from experiments.reports.stored_runs import (
    indicator_columns,
    key_label,
    moving_most,
    runs_report,
    value_labels,
)
from experiments.reports.tables import amount
from experiments.reports.tipping import tipped, tipping_caption, tipping_finding
from experiments.sweeps.grid import Grid
from experiments.sweeps.store import Runs

# Of the indicators that move, these are charted first.
_PREFERRED = (
    "connected_final",
    "loop_gain_final",
    "first_defection_year",
    "grid_fee_final_eur",
    "pv_homes_final",
    "battery_homes_final",
    "heat_pump_homes_final",
    "lcoe_final_eur_per_kwh",
    "avoided_co2_total_t",
)
_HARDLY_ANY = 0.001  # of the connections
_MOST_CURVES, _MOST_MAPS, _MOST_CHOICES, _MOST_POINTS = 6, 3, 24, 1000


def sweep_report(scenario: Scenario, grids: Sequence[Grid], runs: Runs) -> Report:
    """Return the page and the files of one sweep, or of a plan's sweeps."""
    swept = [
        _Swept(grid, runs, f"{number}_" if len(grids) > 1 else "")
        for number, grid in enumerate(grids, 1)
    ]
    swept = [one for one in swept if one.rows["error"].isna().any()]
    sections = [Section(one.grid.title or "Results", one.parts()) for one in swept]
    finding = []
    if swept:
        widest = max(swept, key=lambda one: _spread(one.rows["connected_final"]))
        finding = [*widest.finding(), tipping_finding(runs.table)]
    title = f"A sweep of the scenario '{scenario.name}'"
    return runs_report(title, scenario, runs, finding, sections)


@dataclass(frozen=True, eq=False)
class _Swept:
    """One grid with its runs."""

    grid: Grid
    runs: Runs
    prefix: str  # of its charts' names

    @cached_property
    def rows(self) -> pd.DataFrame:
        return self.runs.table.loc[self.grid.runs]

    @cached_property
    def keys(self) -> list[str]:
        """The keys with more than one value, or else the first."""
        axes = self.grid.axes
        return [key for key in axes if len(axes[key]) > 1] or list(axes)[:1]

    @cached_property
    def leaving_differs(self) -> bool:
        """Whether the connections differ by enough to show in a sentence."""
        connected = self.rows["connected_final"]
        return _spread(connected) > _HARDLY_ANY * connected.max()

    @cached_property
    def moving(self) -> list[str]:
        """The indicators that differ between the runs, the main one first."""
        rows = self.rows[self.rows["error"].isna()]
        columns = dict.fromkeys([*_PREFERRED, *indicator_columns(rows)])
        return [name for name in columns if name in rows and _varies(rows[name])]

    @property
    def charted(self) -> list[str]:
        """The indicators to show. If about as many leave in all runs, others tell the story."""
        first = [] if self.leaving_differs else moving_most(self.rows)
        return list(dict.fromkeys([*first, *self.moving])) or ["connected_final"]

    def written(self, most: int) -> list[str]:
        """The indicators whose numbers are written: those of release 0.1.0, and those shown."""
        return list(dict.fromkeys([*self.moving[:most], *self.charted[:most]]))

    def means(self, *keys: str) -> pd.DataFrame:
        """Average the indicators over the other keys. The index counts along these."""
        shape = [len(values) for values in self.grid.axes.values()]
        places = dict(zip(self.grid.axes, np.indices(shape), strict=True))
        figures = self.rows.select_dtypes("number")
        return figures.groupby([places[key].ravel() for key in keys]).mean()

    def finding(self) -> list[str]:
        connected = self.rows["connected_final"]
        fewest, most = amount(connected.min()), amount(connected.max())
        varied = " and ".join(self.keys) if len(self.keys) < 3 else f"{len(self.keys)} settings"
        on_the_grid = "households are on the grid in the last year"
        if not self.leaving_differs or fewest == most:
            others = (name for name in self.charted if name != "connected_final")
            spans = (self._span(name) for name in others if _spread(self.rows[name]) > 0)
            level = f"At all tried values of {varied}, about {most} {on_the_grid}."
            if not moving_most(self.rows):
                return [level, *islice(spans, 2)]
            return [f"Depending on {varied}, {next(spans)}", *islice(spans, 2), level]
        return [
            f"Depending on {varied}, between {fewest} and {most} {on_the_grid}.",
            f"They are fewest at {self._where(connected.idxmin())}, "
            f"and most at {self._where(connected.idxmax())}.",
            *map(self._span, moving_most(self.rows)[:2]),
        ]

    def parts(self) -> list[Part]:
        """Return its charts. In a plan, its own finding comes first."""
        return [" ".join(self.finding()), *self._charts()] if self.prefix else self._charts()

    def _charts(self) -> list[Part]:
        if len(self.keys) == 1:
            by_year = [self._by_year(self.keys[0])] if "connected_final" in self.moving else []
            return [self._curves(self.keys[0]), *by_year]
        if len(self.keys) == 2:
            return [*self._maps(*self.keys)]
        ranked = sorted(self.keys, key=lambda key: -_spread(self.means(key)[self.charted[0]]))
        return [
            "The maps show the two settings that move the first of them most. A cell, or a point "
            "of a curve, is the mean over the other settings, of the runs in which it exists.",
            *self._maps(*sorted(ranked[:2], key=self.keys.index)),
            *map(self._curves, ranked),
        ]

    def _span(self, column: str) -> str:
        shown, figures = indicator(column), self.rows[column]
        low, high = shown.worded(figures.min()), shown.worded(figures.max())
        return f"'{shown.name}' ranges from {low} to {high}."

    def _where(self, run: int) -> str:
        values = self.grid.values(run)
        return ", ".join(f"{key} = {value_labels(key, [values[key]])[0]}" for key in self.keys)

    def _curves(self, key: str) -> Chart:
        values, means = self.grid.axes[key], self.means(key)
        numeric = _all_numbers(values)
        columns = self.charted[:_MOST_CURVES]
        data = pd.concat([scaled(means, x) for x in self.written(_MOST_CURVES)], axis=1)
        data.index = pd.Index(values if numeric else value_labels(key, values), name=key)
        data = data.sort_index() if numeric else data
        joined = numeric and key != "seed"
        panels = {indicator(x).name: _curve(data, x, key, joined) for x in columns}
        caption = "The main indicators that move."
        if data.isna().any(axis=None):
            caption += " A gap is a value that does not exist, or a run that failed."
        if not joined and len(data) > _MOST_CHOICES:
            caption += " It shows an even sample of the values."
        name, title = f"{self.prefix}along_{key}", f"What {key} does"
        instead = "" if self.moving else f"No indicator moves with {key}."
        height_in = 0.4 + 2.4 * -(-len(columns) // 2)
        return Chart(name, title, caption, data.reset_index(), Panels(panels), height_in, instead)

    def _by_year(self, key: str) -> Part:
        years = self.runs.years[self.runs.years["run"].isin(self.grid.runs)]
        if years.empty:
            return "The runs that would be charted by year failed."
        wide = years.pivot(index="year", columns="run", values="connected") / 1e6
        wide.columns = value_labels(key, [self.grid.values(run)[key] for run in wide.columns])
        title, caption = "Households on the grid, by year", f"The lines are values of {key}."
        name = f"{self.prefix}connections"
        chart = lines(name, title, caption, wide, "Households (millions)", from_zero=False)
        level = f"{title}: about the same at every value of {key}."
        return chart if self.leaving_differs else replace(chart, instead=level)

    def _maps(self, across: str, up: str) -> Iterator[Part]:
        means = self.means(up, across)

        def laid_out(figures: pd.Series) -> pd.DataFrame:
            cells = figures.unstack().iloc[self._rising(up), self._rising(across)]
            cells.index = self._labels(up).rename(f"{up} \\ {across}")
            cells.columns = self._labels(across)
            return cells

        beyond = laid_out(tipped(means["off_grid_final"], means["off_grid_control_final"]))
        inside = beyond.to_numpy(dtype=bool)
        caption = tipping_caption(inside)
        for column in self.written(_MOST_MAPS):
            cells, shown = laid_out(scaled(means, column)), indicator(column)
            if cells.notna().any(axis=None):
                grey = " Grey: no such value." if cells.isna().any(axis=None) else ""
                unit, factor = fitting_unit(_unit(column) or shown.name, cells.abs().max(axis=None))
                chart = heat_map(
                    f"{self.prefix}map_{column}",
                    shown.name,
                    caption + grey,
                    cells * factor,
                    unit,
                    (key_label(across), key_label(up)),
                    0 if factor * cells.abs().max(axis=None) >= 100 else 2,
                    inside,
                ).with_data(cells)
                if column not in self.charted[:_MOST_MAPS]:
                    chart = replace(chart, instead=self._span(column))
                yield chart

    def _rising(self, key: str) -> list[int]:
        """Return the places of a key's values: numbers from low to high, others as given."""
        values = self.grid.axes[key]
        return sorted(range(len(values)), key=values.__getitem__ if _all_numbers(values) else None)

    def _labels(self, key: str) -> pd.Index:
        return pd.Index(value_labels(key, [self.grid.axes[key][i] for i in self._rising(key)]))


def _spread(figures: pd.Series) -> float:
    return float(figures.max() - figures.min())


def _varies(figures: pd.Series) -> bool:
    """Whether an indicator changes by more than rounding, or exists in only some runs."""
    return 0 < figures.count() < len(figures) or _spread(figures) > 1e-9 * figures.abs().max()


def _all_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _unit(column: str) -> str:
    unit = indicator(column).unit
    return f"Homes ({unit})" if unit in ("millions", "thousands") else unit


def _curve(data: pd.DataFrame, column: str, key: str, joined: bool) -> Shape:
    """Show an indicator along a setting: as a line over numbers, or a dot for each choice."""
    figures, unit = data[indicator(column).label], _unit(column)
    if joined:
        figures = figures.iloc[evenly(len(figures), _MOST_POINTS)]
        places, line = figures.index.to_numpy(dtype=float), Line("", figures.to_numpy())
        return Lines(places, [line], unit, key_label(key), from_zero=False, height_px=140)
    unit, factor = fitting_unit(unit, figures.abs().max())
    some = factor * figures.iloc[evenly(len(figures), _MOST_CHOICES)].to_frame()
    return Bars(some, some.map(written).where(some.notna(), "–"), unit, as_dots=True)
