"""Maps of provinces or municipalities: for one year, or with a slider for the year."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from math import ceil, floor, isfinite, log10
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from experiments.reports.drawing.geography import HEIGHT, WIDTH, Area
from experiments.reports.drawing.look import EMPTY_CELL, SEQUENTIAL, colour_at
from experiments.reports.drawing.markup import Shape, tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Scale = tuple[float, float]  # the figures at the two ends of the colours
_OUTLYING = 0.01  # the share of figures above the scale: a collapse must not wash the rest out
_COLUMNS, _PANEL_IN = 3, 3.3
_VIEW = f"0 0 {WIDTH} {HEIGHT}"


@dataclass(frozen=True, eq=False)
class Map:
    """One figure for each area, by its code, for Matplotlib. An area without one is grey."""

    figures: pd.Series
    areas: Mapping[str, Area]
    scale: Scale

    def draw_on(self, ax: "Axes") -> None:
        """Draw the map and its scale on these axes."""
        from matplotlib import collections, colormaps, colors, path

        def outline(area: Area) -> path.Path:
            rings = (path.Path(np.vstack([ring, ring[:1]]), closed=True) for ring in area.polygons)
            return path.Path.make_compound_path(*rings)

        drawn = collections.PathCollection(
            [outline(area) for area in self.areas.values()],
            array=np.ma.masked_invalid(self._values),
            cmap=colormaps[SEQUENTIAL].with_extremes(bad=EMPTY_CELL),
            norm=colors.Normalize(*self.scale),
            edgecolor="white",
            linewidth=0.2,
        )
        ax.add_collection(drawn, autolim=False)
        ax.set(xlim=(0, WIDTH), ylim=(HEIGHT, 0), aspect="equal")
        ax.set_axis_off()
        ax.figure.colorbar(drawn, ax=ax, location="bottom", shrink=0.8, pad=0.01)

    @property
    def _values(self) -> np.ndarray:
        return self.figures.reindex(list(self.areas)).to_numpy(float)


@dataclass(frozen=True, eq=False)
class YearMap(Shape):
    """Measures (columns) by year and code. A figure shows the last year of each.

    On a page it brings its own script, which runs where the page is parsed, as in an iframe.
    """

    figures: pd.DataFrame
    areas: Mapping[str, Area]

    @property
    def height_in(self) -> float:
        """The height that the figure needs."""
        return _PANEL_IN * ceil(self.figures.shape[1] / _COLUMNS)

    def html(self) -> str:
        paths = tag("g", (tag("path", d=area.path) for area in self.areas.values()))
        hint = "Map. The arrow keys move from place to place."
        drawing = [paths, tag("path", class_="picked")]
        svg = tag("svg", drawing, viewBox=_VIEW, tabindex=0, role="application", aria_label=hint)
        parts = [
            *self._controls(),
            tag("p", class_="reading", aria_live="polite"),
            tag("div", svg, class_="chart"),
            tag("div", class_="colours", style=_ramp()),
            tag("div", 2 * [tag("span")], class_="ends"),
            tag("noscript", "The map's colours need JavaScript. The CSV file has its numbers."),
            tag("script", Path(__file__).with_name("map.js").read_text(encoding="utf-8")),
        ]
        data = {
            "measures": [self._measure(label) for label in self.figures],
            "centres": [area.centre.round().tolist() for area in self.areas.values()],
            "colours": [colour_at(position) for position in np.linspace(0, 1, 48)],
            "grey": EMPTY_CELL,
        }
        return tag("div", parts, class_="map", data_map=json.dumps(data, separators=(",", ":")))

    def __call__(self, figure: "Figure") -> None:
        year, count = self._years[-1], self.figures.shape[1]
        for number, (label, figures) in enumerate(self.figures.loc[year].items(), 1):
            ax = figure.add_subplot(ceil(count / _COLUMNS), min(count, _COLUMNS), number)
            Map(figures, self.areas, scale_of(figures)).draw_on(ax)
            ax.set_title(f"{label}, {year}".replace(" (", "\n("), size=9)

    @property
    def _years(self) -> pd.Index:
        return self.figures.index.unique(0)

    def _controls(self) -> list[str]:
        by_name = sorted((area.name, number) for number, area in enumerate(self.areas.values()))
        places = [tag("option", "Point at the map, or choose", value="")]
        places += [tag("option", escape(name), value=number) for name, number in by_name]
        measures = [tag("option", escape(label)) for label in self.figures]
        first, last = self._years[[0, -1]]
        slider = f'<input type="range" aria-label="Year" min="{first}" max="{last}" value="{last}">'
        controls = {
            "Show": tag("select", measures, name="measure"),
            "Place": tag("select", places, name="place"),
            f"Year {tag('b', class_='year')}": slider,
        }
        return [tag("label", [tag("span", name), one]) for name, one in controls.items()]

    def _measure(self, label: str) -> dict[str, Any]:
        """Return figures by year and area in whole last digits, which keeps the page small."""
        # Each year by itself, or the last years of a steep rise would all count as outliers.
        by_year = self.figures[label].dropna().groupby(level=0)
        scales = np.array([scale_of(year) for _, year in by_year] or [(0.0, 1.0)])
        low, high = float(scales.min()), float(scales.max())
        decimals = int(np.clip(2 - floor(log10(max(abs(low), abs(high), 1e-9))), 0, 4))
        wide = self.figures[label].unstack().reindex(columns=list(self.areas))
        whole = (wide.to_numpy(float) * 10**decimals).round().tolist()
        values = [[int(x) if isfinite(x) else None for x in year] for year in whole]
        return {"label": label, "low": low, "high": high, "decimals": decimals, "values": values}


def scale_of(figures: pd.Series) -> Scale:
    """Return ends for the colours that a few outliers do not stretch."""
    known = figures[np.isfinite(figures)]
    if known.empty:
        return 0.0, 1.0
    low, high = float(known.min()), float(known.quantile(1 - _OUTLYING))
    return low, high if high > low else float(known.max())


def _ramp() -> str:
    return f"background:linear-gradient(to right,{','.join(map(colour_at, np.linspace(0, 1, 9)))})"
