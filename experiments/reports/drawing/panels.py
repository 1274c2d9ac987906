"""Several shapes in one figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from math import ceil
from typing import TYPE_CHECKING, cast

from experiments.reports.drawing.markup import Shape, tag

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Panels(Shape):
    """Shapes by their titles, two abreast unless `stacked`. A phone always stacks them."""

    shapes: Mapping[str, Shape]
    stacked: bool = False

    def html(self) -> str:
        panels = (
            tag("div", [tag("h4", escape(title)), shape.html()])
            for title, shape in self.shapes.items()
        )
        return tag("div", panels, class_=None if self.stacked else "panels")

    def __call__(self, figure: "Figure") -> None:
        columns = 1 if self.stacked else min(2, len(self.shapes))
        parts = figure.subfigures(ceil(len(self.shapes) / columns), columns, squeeze=False)
        for part, (title, shape) in zip(parts.flat, self.shapes.items(), strict=False):
            shape(cast("Figure", part))
            part.suptitle(title, size=10)
