"""Colours, ticks and the wording of values, which the page and the figure share."""

from math import ceil, floor, log10

import numpy as np

# Seaborn's "colorblind" palette. Importing seaborn takes a second, which only the reports with
# its statistical plots should pay.
COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc"]
COLOURS += ["#ca9161", "#fbafe4", "#949494", "#ece133", "#56b4e9"]
PALETTE = [tuple(channel / 255 for channel in bytes.fromhex(colour[1:])) for colour in COLOURS]
SEQUENTIAL, EMPTY_CELL = "viridis", "#ededed"
WIDTH_IN, HEIGHT_IN = 7.0, 3.6
_VIRIDIS = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"
_STOPS = np.array([list(bytes.fromhex(colour)) for colour in _VIRIDIS.split()])
# Each unit, and that of a thousandth of it.
_SMALLER = {
    "millions": "thousands",
    "thousands": "",
    "€ million": "€ thousand",
    "GWh": "MWh",
    "GW": "MW",
    "MW": "kW",
    "Mt": "kt",
    "kt": "t",
}


def colour_at(position: float) -> str:
    """Return the colour of `SEQUENTIAL` at this position, from 0 to 1."""
    along = np.linspace(0, 1, len(_STOPS))
    return "#" + bytes(round(np.interp(position, along, channel)) for channel in _STOPS.T).hex()


def ink_on(position: float) -> str:
    """Return a colour of text that can be read at this position on `SEQUENTIAL`, from 0 to 1."""
    return "black" if position > 0.55 else "white"


def shortened(label: object, most: int = 40) -> str:
    """Return a label that leaves room for the figure."""
    text = f"{label:.4g}" if isinstance(label, float) else str(label)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def fitting_unit(label: str, largest: float) -> tuple[str, float]:
    """Return a label in a unit that suits a small stock, and the factor for its figures."""
    factor = 1.0
    for unit, smaller in _SMALLER.items():
        named = label == unit or f"{unit} a year" in label or f"({unit})" in label
        if named and 0 < largest * factor < 1:
            label, factor = label.replace(unit, smaller).removesuffix(" ()"), factor * 1000
    return label, factor


def written(value: float) -> str:
    """Write a value to four digits. Below 10,000 it has no comma, since it may be a year."""
    if 1000 <= abs(value) < 1e12:
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.0f}"
    return f"{value:z.4g}"


def with_unit(value: str, label: str) -> str:
    """Follow a written value with the unit that an axis's label gives."""
    if label.startswith("€"):
        return f"€{value}{label[1:]}"
    if label.endswith(")"):
        return f"{value} {label.rpartition('(')[2][:-1]}"
    return f"{value} ({label})" if label else value


def tick_label(value: float) -> str:
    """Write a round number in full, without the noise of its last digits."""
    return f"{float(f'{value:.12g}') + 0:{',' if abs(value) >= 10_000 else ''}.10g}"


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    """Return round numbers from `low` to `high`, in at most so many steps."""
    if high <= low:
        return [low]
    power = 10.0 ** floor(log10((high - low) / most))
    step = next(power * x for x in (1, 2, 5, 10, 20) if power * x * most >= high - low)
    step = max(step, 1) if whole else step
    return [step * n for n in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)]


def evenly(count: int, most: int) -> range:
    """Pick at most so many of `count` places, at even steps."""
    return range(0, count, max(1, ceil(count / most)))
