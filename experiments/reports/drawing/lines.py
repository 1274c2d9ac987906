"""Lines along one axis, each named at its end."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import log10
from textwrap import wrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from experiments.reports.drawing import markup
from experiments.reports.drawing.look import (
    COLOURS,
    evenly,
    fitting_unit,
    round_ticks,
    shortened,
    tick_label,
    written,
)
from experiments.reports.drawing.markup import LINE_PX, Shape, percent, tag, text
from gridspiral.core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXPLOSION = 100  # the largest figure over the smallest
_MOST_TIPS, _MOST_MARKED, _LABEL_LETTERS = 200, 12, 15
_ACROSS = 1000  # the width of the drawing, in the units of its paths


@dataclass(frozen=True, eq=False)
class Line:
    """A series, with the recorded figures that belong to it."""

    label: str
    values: Floats
    colour: str = COLOURS[0]
    dashed: bool = False
    recorded: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True, eq=False)
class Lines(Shape):
    """Lines over `places`. A band is a range around them, from its low to its high values."""

    places: Floats
    lines: Sequence[Line]
    y: str
    x: str = "Year"
    from_zero: bool = True
    may_explode: bool = False  # as in a collapse, which then gets a log scale
    bands: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)
    height_px: int = 240
    joined: bool = True  # not for figures that jump, such as the hour of the day

    def html(self) -> str:
        labels = self._labels()
        height = self._height_px(labels)
        ticks = {self._tick(value): self._down(value) * height for value in self._y_ticks}
        elements = [
            *(tag("line", x2="100%", y1=y, y2=y, class_="grid") for y in ticks.values()),
            *(text(words, x=-6, y=y + 4, class_="end") for words, y in ticks.items()),
            *(
                text(tick_label(x), x=percent(self._across(x)), y=height + 17, class_="middle")
                for x in self._x_ticks
            ),
            markup.stretched(self._paths(height), _ACROSS, height),
            *self._dots(height),
            tag("svg", self._names(labels, height), x="100%"),
            *self._tips(),
        ]
        right = 18 + markup.width_px(row for _, rows in labels for row in rows)
        margins = (10, right, 22, 10 + markup.width_px(ticks))
        below = "" if self.x == "Year" else markup.note(self.x, "across")
        return markup.chart(elements, height, margins, markup.note(self._heading, "unit"), below)

    def __call__(self, figure: "Figure") -> None:
        ax = figure.subplots()
        for line in self.lines:
            look: dict[str, Any] = {"color": line.colour, "ls": "--" if line.dashed else "-"}
            look |= {"lw": 2 * self.joined, "marker": "o", "ms": 4, "label": line.label}
            ax.plot(self.places, line.values, markevery=self._marked(line).tolist(), **look)
        for line in self.lines:
            if line.recorded:
                x, y = np.transpose(line.recorded)
                ax.scatter(x, y, s=24, c=line.colour, ec="black", zorder=3)
        for label, (low, high) in self.bands.items():
            ax.fill_between(self.places, low, high, fc=COLOURS[0], alpha=0.18, label=label)
        ax.set(yscale="log" if self._is_log else "linear", xlabel=self.x, ylabel=self._heading)
        ax.set_yticks(self._y_ticks, [self._tick(value) for value in self._y_ticks])
        ax.set_xticks(self._x_ticks, [tick_label(x) for x in self._x_ticks])
        ax.minorticks_off()
        ax.set_ylim(self._limits)
        ax.margins(x=0.01)
        labels = self._labels()
        height = self._height_px(labels)
        for (line, rows), y in zip(labels, self._spread(labels, height), strict=True):
            at, words = (1.01, 1 - y / height), "\n".join(rows)
            ax.annotate(words, at, xycoords="axes fraction", c=line.colour, va="center", size=8)

    @cached_property
    def _values(self) -> Floats:
        """All that the axis must hold."""
        recorded = [y for line in self.lines for _, y in line.recorded]
        edges = [edge for band in self.bands.values() for edge in band]
        every = np.concatenate([*(line.values for line in self.lines), *edges, recorded])
        return every[np.isfinite(every)] if np.isfinite(every).any() else np.zeros(1)

    @cached_property
    def _is_log(self) -> bool:
        return self.may_explode and bool(0 < _EXPLOSION * self._values.min() < self._values.max())

    @cached_property
    def _unit(self) -> tuple[str, float]:
        return fitting_unit(self.y, np.abs(self._values).max())

    @property
    def _heading(self) -> str:
        dots = " · dots are recorded" if any(line.recorded for line in self.lines) else ""
        return self._unit[0] + (" · log scale" if self._is_log else "") + dots

    @cached_property
    def _limits(self) -> tuple[float, float]:
        low, high = float(self._values.min()), float(self._values.max())
        if self._is_log:
            return low / 1.5, high * 1.5
        if self.from_zero and low >= 0:
            return 0.0, 1.06 * high or 1.0
        room = 0.06 * (high - low)
        if room <= 1e-10 * abs(high):  # level; a whole number may be a year
            room = 1.0 if high.is_integer() else 0.05 * abs(high)
        return low - room, high + room

    @cached_property
    def _y_ticks(self) -> list[float]:
        low, high = self._limits
        if self._is_log:
            return [10.0**power for power in round_ticks(log10(low), log10(high), 7, whole=True)]
        return round_ticks(low, high, 7, whole=not (self._values % 1).any())

    @cached_property
    def _x_ticks(self) -> list[float]:
        return round_ticks(self.places.min(), self.places.max(), 5, not (self.places % 1).any())

    def _tick(self, value: float) -> str:
        return tick_label(value * self._unit[1])

    def _down(self, value: Any) -> Any:
        """Return how far down the drawing a value lies, from 0 to 1."""
        low, high = self._limits
        if self._is_log:
            return np.log(high / value) / np.log(high / low)
        return (high - value) / (high - low)

    def _across(self, place: Any) -> Any:
        first, span = self.places.min(), np.ptp(self.places)
        return (place - first) / span if span else place * 0 + 0.5

    def _marked(self, line: Line) -> np.ndarray:
        """Mark the points of a short line, and those that no line reaches."""
        known = np.isfinite(line.values)
        short = known.sum() <= _MOST_MARKED and not any(one.recorded for one in self.lines)
        if short or not self.joined:
            return known
        beside = np.pad(known, 1)
        return known & ~beside[:-2] & ~beside[2:]

    def _path(self, places: Floats, values: Floats, height: float) -> str:
        steps, move = [], "M"
        for x, y in zip(self._across(places) * _ACROSS, self._down(values) * height, strict=True):
            if np.isfinite(y):
                steps.append(f"{move}{x:.0f} {y:.1f}")
            move = "L" if np.isfinite(y) else "M"
        return "".join(steps)

    def _paths(self, height: float) -> Iterator[str]:
        for low, high in self.bands.values():
            known = np.isfinite(low + high)
            around = np.r_[self.places[known], self.places[known][::-1]]
            outline = self._path(around, np.r_[low[known], high[known][::-1]], height)
            yield tag("path", d=outline, class_="band", fill=COLOURS[0])
        for line in self.lines if self.joined else ():
            path = self._path(self.places, line.values, height)
            kind = "line dashed" if line.dashed else "line"
            yield tag("path", d=path, class_=kind, stroke=line.colour)

    def _dots(self, height: float) -> Iterator[str]:
        for line in self.lines:
            own = np.column_stack([self.places, line.values])[self._marked(line)].tolist()
            for points, radius, kind in ((own, 2.5, None), (line.recorded, 3.5, "recorded")):
                for x, y in points:
                    at = {"cx": percent(self._across(x)), "cy": self._down(y) * height}
                    yield tag("circle", r=radius, fill=line.colour, class_=kind, **at)

    def _labels(self) -> list[tuple[Line, list[str]]]:
        """Return what is named at the right, from the top down, with each name in a few rows."""
        named = [*self.lines, *(Line(label, high) for label, (_, high) in self.bands.items())]
        named = [line for line in named if np.isfinite(line.values).any()]
        if len(self.lines) + len(self.bands) == 1 and not self.lines[0].label:
            return []
        rows = [(x, wrap(x.label, _LABEL_LETTERS, max_lines=4, placeholder="…")) for x in named]
        return sorted(rows, key=lambda pair: -_last(pair[0]))

    def _height_px(self, labels: list[tuple[Line, list[str]]]) -> int:
        """The drawing grows if its names need more room."""
        return max(self.height_px, sum(LINE_PX * len(rows) + 3 for _, rows in labels))

    def _spread(self, labels: list[tuple[Line, list[str]]], height: float) -> list[float]:
        """Return the middle of each name: at its line's end, unless another is in the way."""
        halves = [(LINE_PX * len(rows) + 3) / 2 for _, rows in labels]
        middles, edge = [], 0.0
        for (line, _), half in zip(labels, halves, strict=True):
            middles.append(max(self._down(_last(line)) * height, edge + half))
            edge = middles[-1] + half
        edge = height
        for number in reversed(range(len(labels))):
            middles[number] = min(middles[number], edge - halves[number])
            edge = middles[number] - halves[number]
        return middles

    def _names(self, labels: list[tuple[Line, list[str]]], height: float) -> Iterator[str]:
        for (line, rows), middle in zip(labels, self._spread(labels, height), strict=True):
            end = self._down(_last(line)) * height if np.isfinite(line.values[-1]) else middle
            yield tag("path", d=f"M2 {end:.0f}L12 {middle:.0f}h3", stroke=line.colour, fill="none")
            for number, row in enumerate(rows):
                y = middle + 4 + LINE_PX * (number - (len(rows) - 1) / 2)
                yield text(row, x=17, y=y, style=f"--line:{line.colour}", class_="name")

    def _tips(self) -> Iterator[str]:
        """Yield a strip for each place, which reaches halfway to the next."""
        shown = list(evenly(len(self.places), _MOST_TIPS))
        across = self._across(self.places[shown])
        edges = np.r_[0, (across[1:] + across[:-1]) / 2, 1]
        for at, left, right in zip(shown, edges, edges[1:], strict=False):
            size = {"x": percent(left), "width": percent(right - left), "height": "100%"}
            yield tag("rect", class_="strip", data_tip=self._tip(at), **size)

    def _tip(self, at: int) -> str:
        unit, factor = self._unit
        place = self.places[at]
        rows = [f"{written(place)} · {unit}" if self.x == "Year" else f"{self.x}: {written(place)}"]
        for line in self.lines:
            if np.isfinite(line.values[at]):
                recorded = " and ".join(written(y * factor) for x, y in line.recorded if x == place)
                name = shortened(line.label or ("" if self.x == "Year" else unit))
                value = written(line.values[at] * factor)
                if recorded:
                    value += f" (recorded: {recorded})"
                rows.append(f"{name}: {value}" if name else value)
        for label, (low, high) in self.bands.items():
            if pd.notna(low[at]):
                rows.append(f"{label}: {written(low[at] * factor)} to {written(high[at] * factor)}")
        return "\n".join(rows)


def _last(line: Line) -> float:
    return float(line.values[np.isfinite(line.values)][-1])
