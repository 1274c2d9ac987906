"""Level bars, each with its value. A group's name stands above it, so that it may be long."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from experiments.reports.drawing import markup
from experiments.reports.drawing.look import COLOURS, shortened
from experiments.reports.drawing.markup import Shape, percent, tag, text
from gridspiral.core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAR_PX, _NAME_PX, _GAP_PX, _NAME_LETTERS = 14, 17, 5, 50


@dataclass(frozen=True, eq=False)
class Bars(Shape):
    """A group for each row of `wide`, and a bar for each column, with `words` at its end."""

    wide: pd.DataFrame
    words: pd.DataFrame
    x: str
    whiskers: pd.DataFrame | None = None  # how far each reaches to either side
    reach: tuple[float, float] | None = None  # of the axis, if several charts share it
    as_dots: bool = False  # for figures such as years, whose distance from zero means nothing

    def html(self) -> str:
        row_px = _NAME_PX + _GAP_PX + _BAR_PX * self.wide.shape[1]
        elements = [x for row in range(len(self.wide)) for x in self._group(row, row * row_px)]
        keys = [
            tag("span", escape(shortened(name)), class_="key", style=f"--line:{_colour(number)}")
            for number, name in enumerate(self.wide)
        ]
        above = markup.note(self.x, "unit") + (tag("div", keys) if len(keys) > 1 else "")
        margins = (2, 12 + markup.width_px(self.words.to_numpy().ravel()), 0, 4)
        return markup.chart(elements, row_px * len(self.wide), margins, above)

    def __call__(self, figure: "Figure") -> None:
        ax, thickness = figure.subplots(), 0.8 / self.wide.shape[1]
        for number, name in enumerate(self.wide):
            places = np.arange(len(self.wide)) - 0.4 + thickness * (number + 0.5)
            values, colour = self._values[:, number], _colour(number)
            if self.as_dots:
                ax.plot(values, places, "o", color=colour, label=str(name))
            else:
                whiskers = None if self.whiskers is None else self._whiskers[:, number]
                ax.barh(places, values, thickness, xerr=whiskers, color=colour, label=str(name))
            ends = self._ends[:, number]
            for words, *at in zip(self.words.iloc[:, number], ends, places, strict=True):
                ax.annotate(
                    words, tuple(at), (5, 0), textcoords="offset points", va="center", size=8
                )
        ax.set_yticks(range(len(self.wide)), [shortened(label) for label in self.wide.index])
        low, high = self._limits
        for_words = 0.2 * (high - low)
        ax.set(xlabel=self.x, xlim=(low, high + for_words), ylim=(len(self.wide) - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=5)
        ax.grid(False, axis="y")
        if self.wide.shape[1] > 1:
            figure.legend(loc="outside lower center", ncols=3)

    @cached_property
    def _values(self) -> Floats:
        return self.wide.to_numpy(dtype=float, na_value=np.nan)

    @cached_property
    def _whiskers(self) -> Floats:
        given = 0.0 if self.whiskers is None else self.whiskers.fillna(0).to_numpy()
        return np.zeros(self.wide.shape) + given

    @cached_property
    def _ends(self) -> Floats:
        """Where the words go. Those of a negative bar stand to the right of zero."""
        return np.fmax(self._values + self._whiskers, self._limits[0] if self.as_dots else 0)

    @cached_property
    def _limits(self) -> tuple[float, float]:
        every = np.r_[self._values - self._whiskers, self._values + self._whiskers].ravel()
        every = every[np.isfinite(every)]
        if not self.as_dots or not len(every):
            every = np.r_[every, 0.0]
        low, high = self.reach or (every.min(), every.max())
        room = 0.04 * (high - low) * self.as_dots
        return low - room, (high + room if high > low else low + 1)

    def _across(self, value: float) -> float:
        low, high = self._limits
        return (value - low) / (high - low)

    def _group(self, row: int, top: float) -> Iterator[str]:
        name = self.wide.index[row]
        if self._limits[0] < 0 and not self.as_dots:  # the bar then starts far from its name
            yield tag("line", x2="100%", y1=top, y2=top, class_="grid")
        yield text(shortened(name, _NAME_LETTERS), y=top + _NAME_PX - 4, class_="group")
        for column, series in enumerate(self.wide):
            y, words = top + _NAME_PX + _BAR_PX * column, self.words.iat[row, column]
            if np.isfinite(self._values[row, column]):
                yield from self._bar(row, column, y)
            yield text(words, x=percent(self._across(self._ends[row, column])), dx=7, y=y + 11)
            which = f"{series}: " if self.wide.shape[1] > 1 else ""
            tip = f"{name} · {self.x}\n{which}{words}"
            yield tag("rect", y=y, width="100%", height=_BAR_PX, class_="strip", data_tip=tip)

    def _bar(self, row: int, column: int, y: float) -> Iterator[str]:
        value, whisker = self._values[row, column], self._whiskers[row, column]
        fill = _colour(column)
        level = {"y1": y + _BAR_PX / 2, "y2": y + _BAR_PX / 2}
        if self.as_dots:
            yield tag("line", x2=percent(self._across(value)), class_="grid", **level)
            yield tag("circle", cx=percent(self._across(value)), cy=level["y1"], r=4, fill=fill)
            return
        zero = percent(self._across(0))
        left, right = sorted((self._across(0), self._across(value)))
        size = {"width": percent(right - left), "height": _BAR_PX - 2}
        yield tag("rect", x=percent(left), y=y + 1, fill=fill, **size)
        yield tag("line", x1=zero, x2=zero, y1=y, y2=y + _BAR_PX, class_="rule")
        if whisker:
            low, high = (percent(self._across(value + side * whisker)) for side in (-1, 1))
            yield tag("line", x1=low, x2=high, class_="rule", **level)


def _colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]
