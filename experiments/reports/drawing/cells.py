"""A table as coloured cells, with its first row at the bottom."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from experiments.reports.drawing import markup
from experiments.reports.drawing.look import (
    COLOURS,
    EMPTY_CELL,
    SEQUENTIAL,
    colour_at,
    evenly,
    ink_on,
    round_ticks,
    shortened,
    written,
)
from experiments.reports.drawing.markup import LETTER_PX, Shape, percent, tag, text
from gridspiral.core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS = 36  # each way on a page, which must stay small
_PHONE_PX = 350


@dataclass(frozen=True, eq=False)
class Cells(Shape):
    """Empty cells are grey. Those that are `outlined` get a dot, and a line around them."""

    grid: pd.DataFrame
    unit: str
    axes: tuple[str, str]
    digits: int = 0
    outlined: np.ndarray | None = None

    def html(self) -> str:
        if max(self.grid.shape) <= _MOST_CELLS:
            return self._html(self.axes[0])
        kept = np.ix_(*(evenly(count, _MOST_CELLS) for count in self.grid.shape))
        fewer = self.grid.iloc[kept[0].ravel(), kept[1].ravel()]
        outlined = None if self.outlined is None else self.outlined[kept]
        thinned = f"{self.axes[0]} · an even sample of the cells; the CSV has all"
        return replace(self, grid=fewer, outlined=outlined)._html(thinned)

    def __call__(self, figure: "Figure") -> None:
        ax = figure.subplots()
        ax.set_facecolor(EMPTY_CELL)
        mesh = ax.pcolormesh(self._values, cmap=SEQUENTIAL, rasterized=self.grid.size > 400)
        mesh.set_clim(*self._limits)
        bar = figure.colorbar(mesh, label=self.unit, aspect=30)
        bar.set_ticks(round_ticks(*self._limits, 6, whole=self.digits == 0))
        bar.outline.set_visible(False)  # type: ignore[operator]
        for row, column, words, ink in self._written():
            at = (column + 0.5, row + 0.5)
            ax.text(*at, words, c=ink, ha="center", va="center", size=8, in_layout=False)
        for axis, labels in zip((ax.xaxis, ax.yaxis), self._labels, strict=True):
            axis.set_ticks(list(labels), list(labels.values()))
        if sum(len(label) + 1 for label in self._labels[0].values()) > 62:
            ax.tick_params(axis="x", labelrotation=90)
        ax.set(xlabel=self.axes[0], ylabel=self.axes[1])
        ax.grid(False)
        if self.outlined is not None and (edges := border(self.outlined)):
            for colour, width in (("white", 4.5), (COLOURS[3], 2.5)):
                ax.plot(*np.transpose(edges), color=colour, lw=width)
            y, x = np.nonzero(self.outlined)
            ax.scatter(x + 0.5, y + 0.17, min(16.0, 4000 / self.grid.size), COLOURS[3])

    @cached_property
    def _values(self) -> Floats:
        return self.grid.to_numpy(dtype=float, na_value=np.nan)

    @cached_property
    def _limits(self) -> tuple[float, float]:
        known = self._values[np.isfinite(self._values)]
        low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
        return (low, high) if low < high else (low - 1, high + 1)

    @cached_property
    def _labels(self) -> list[dict[float, str]]:
        """The labels across and those upwards, by the middle of their cells."""
        return [
            {n + 0.5: shortened(labels[n], 26) for n in evenly(len(labels), most)}
            for labels, most in ((self.grid.columns, 12), (self.grid.index, 24))
        ]

    def _position(self, value: float) -> float:
        low, high = self._limits
        return (value - low) / (high - low)

    def _written(self) -> Iterator[tuple[int, int, str, str]]:
        """Yield each cell's row, column, value and ink, if the cells are large enough for that."""
        if len(self.grid) <= 24 and self.grid.shape[1] <= 13:
            for (row, column), value in np.ndenumerate(self._values):
                if np.isfinite(value):
                    yield row, column, f"{value:.{self.digits}f}", ink_on(self._position(value))

    def _html(self, below: str) -> str:
        (rows, columns), (across, up) = self.grid.shape, self._labels
        height = int(np.clip(22 * rows, 120, 400))
        left = 8 + markup.width_px(up.values())
        phone_px = _PHONE_PX - left

        def at(row: float, column: float) -> dict[str, object]:
            return {"x": percent(column / columns), "y": height * (1 - row / rows) + 4}

        elements = [markup.stretched([*self._cells(), *self._outline()], columns, rows)]
        elements += [text(words, **at(y, 0), dx=-6, class_="end") for y, words in up.items()]
        upright = (markup.width_px(across.values()) + LETTER_PX) * len(across) > phone_px
        for x, words in across.items():
            turned = text(words, transform="rotate(-90)", x=-5, y=4, class_="end")
            label = turned if upright else text(words, y=16, class_="middle")
            elements.append(tag("svg", label, x=percent(x / columns), y=height))
        values = list(self._written())
        needed_px = (markup.width_px(words for _, _, words, _ in values) + LETTER_PX) * columns
        kind = "middle roomy" if needed_px > phone_px else "middle"
        for row, column, words, ink in values:
            elements.append(
                text(words, **at(row + 0.5, column + 0.5), class_=kind, style=f"fill:{ink}")
            )
        bottom = 8 + markup.width_px(across.values()) if upright else 22
        above = self._key() + markup.note(self.axes[1], "unit")
        margins = (4, 2, bottom, left)
        return markup.chart(elements, height, margins, above, markup.note(below, "across"), columns)

    def _key(self) -> str:
        stops = ",".join(colour_at(position) for position in np.linspace(0, 1, 9))
        ramp = tag("span", class_="ramp", style=f"background:linear-gradient(90deg,{stops})")
        low, high = map(written, self._limits)
        return tag("div", [escape(f"{self.unit}: {low}"), ramp, high], class_="scale")

    def _cells(self) -> Iterator[str]:
        for y, row in enumerate(reversed(range(len(self.grid)))):
            for x, value in enumerate(self._values[row]):
                known = np.isfinite(value)
                fill = colour_at(self._position(value)) if known else EMPTY_CELL
                where = f"{shortened(self.grid.columns[x])} · {shortened(self.grid.index[row])}"
                tip = f"{where}\n{written(value) if known else 'None'}"
                yield tag("path", d=f"M{x} {y}h1v1h-1z", fill=fill, data_tip=tip)

    def _outline(self) -> Iterator[str]:
        if self.outlined is None or not (edges := border(self.outlined[::-1])):
            return
        line = "".join(f"M{x} {y}L{to_x} {to_y}" for (x, y), (to_x, to_y) in edges)
        dots = "".join(f"M{x + 0.5} {y + 0.85}h0" for y, x in np.argwhere(self.outlined[::-1]))
        for colour, width in (("white", 5.5), (COLOURS[3], 3.5)):
            yield tag(
                "path", d=line + dots, class_="line", stroke=colour, style=f"stroke-width:{width}"
            )


def border(inside: np.ndarray) -> list[list[tuple[int, int]]]:
    """Return the edges between a map's marked and unmarked cells, as pairs of (x, y) corners."""
    below = np.argwhere(inside[1:] != inside[:-1]).tolist()
    beside = np.argwhere(inside[:, 1:] != inside[:, :-1]).tolist()
    level = [[(x, y + 1), (x + 1, y + 1)] for y, x in below]
    return level + [[(x + 1, y), (x + 1, y + 1)] for y, x in beside]
