"""The elements of a chart on a page.

Places across are percentages, and all else is in pixels. So a chart fills any width, while its text
keeps its size. An element with `data-tip` shows that text on hover and by keyboard (`hover.js`).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LETTER_PX, LINE_PX = 7, 14  # a wide mean for text of 12 px


class Shape(ABC):
    """What a chart shows, described once."""

    @abstractmethod
    def html(self) -> str:
        """Return it as an element of a page that has `chart.css`."""

    @abstractmethod
    def __call__(self, figure: "Figure") -> None:
        """Draw it on a figure."""


def tag(name: str, inside: str | Iterable[str] = "", /, **attributes: object) -> str:
    """Write an element around markup. In an attribute's name, `_` stands for `-`."""
    pairs = (
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{''.join(pairs)}>{''.join(inside)}</{name}>"


def text(words: str, **attributes: object) -> str:
    """Write words in a drawing. They stay text, whatever they hold."""
    return tag("text", escape(words), **attributes)


def note(words: str, kind: str) -> str:
    """Write a line above or below a drawing, which wraps on a narrow page."""
    return tag("div", escape(words), class_=kind) if words else ""


def percent(share: float) -> str:
    """Write a place across the drawing."""
    return f"{100 * share:.4g}%"


def width_px(labels: Iterable[str]) -> int:
    """Return the room that the longest label needs."""
    return LETTER_PX * max(map(len, labels), default=0)


def stretched(elements: Iterable[str], width: float, height: float) -> str:
    """Stretch elements, which are in units of their own, over the drawing."""
    return tag("svg", elements, viewBox=f"0 0 {width} {height}", preserveAspectRatio="none")


def chart(
    elements: Iterable[str],
    height_px: float,
    margins_px: tuple[float, float, float, float],
    above: str = "",
    below: str = "",
    columns: int = 1,
) -> str:
    """Frame a drawing. Its labels stand in the margins: top, right, bottom and left.

    The keys up and down skip so many `columns` of tips.
    """
    padding = " ".join(f"{px:.0f}px" for px in margins_px)
    drawing = tag("svg", elements, style=f"height:{height_px:.0f}px", aria_hidden="true")
    inside = [above, tag("div", drawing, style=f"padding:{padding}"), below]
    hint = "Chart. The arrow keys read out its values."
    return tag(
        "div",
        inside,
        class_="chart",
        tabindex=0,
        role="group",
        aria_label=hint,
        data_columns=columns,
    )


def _attribute(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else escape(str(value)).replace("\n", "&#10;")
