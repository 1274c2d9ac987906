"""The futures in which a condition holds, as a box of settings: in words, a table and charts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import isnan
from textwrap import fill
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.reports.charts import PALETTE, Chart, label_axes, legend_below
from experiments.reports.headline import scaled
from experiments.reports.page import Part
from experiments.reports.stored_runs import key_label, value_labels
from experiments.reports.tables import Table, amount, listed, percent
from experiments.sweeps.discovery import Box, Condition
from experiments.sweeps.futures import Futures

_WEAK = 0.6  # a coverage or density below this describes the cases poorly
_MOST_DOTS, _MOST_BOXES_DRAWN = 1000, 8
LEADING_BOXES = 3  # those of further policies are described beside their charts


class Discovery(NamedTuple):
    """A condition, and its box under each policy."""

    when: Condition
    boxes: Mapping[str, Box]


def box_finding(futures: Futures, found: Discovery, policy: str) -> list[str]:
    """Say in which futures the condition holds under a policy, and how well that rule tests."""
    box = found.boxes[policy]
    start = f"Under {policy}, {found.when}" if len(found.boxes) > 1 else str(found.when)
    if box.cases == 0:
        return [f"{start} never holds: in none of the {box.futures:,} futures."]
    if box.cases == box.futures:
        return [f"{start} always holds: in all {box.futures:,} futures."]
    start += f" holds in {box.cases:,} of {box.futures:,} futures"
    if not box.limits:
        return [f"{start}, but no setting clearly sets them apart.", "More --samples may show one."]
    rule = f"{start}, mainly when {listed(_limit(futures, *one) for one in box.limits.items())}."
    if isnan(box.coverage) or isnan(box.density):
        return [rule, "Too few of the held-out futures bear on that to test it."]
    weak = " So it is only a rough guide." * (min(box.coverage, box.density) < _WEAK)
    return [
        rule,
        f"In {box.held_out:,} futures that it was not fitted to, that rule finds "
        f"{percent(box.coverage)} of the cases, and {percent(box.density)} of what it finds are "
        f"cases.{weak}",
    ]


def _limit(futures: Futures, key: str, left: Sequence[Any]) -> str:
    factor, year = futures.factors[key], futures.years[key]
    name = f"{key} in {year}" if year else key
    if not factor.is_range:
        return f"{name} is {' or '.join(value_labels(key, left))}"
    low, high = (amount(end) if abs(end) >= 1e4 else f"{end:.4g}" for end in left)
    if left[0] == factor.values[0]:
        return f"{name} is at most {high}"
    if left[1] == factor.values[1]:
        return f"{name} is at least {low}"
    return f"{name} is {low} to {high}"


def box_parts(futures: Futures, found: Discovery, table: pd.DataFrame) -> Iterator[Part]:
    """Yield the scores of each policy's box, and its chart."""
    rows = [
        (policy, 100 * box.cases / box.futures, 100 * box.coverage, 100 * box.density)
        for policy, box in found.boxes.items()
    ]
    yield Table(
        "How often it holds",
        pd.DataFrame(rows, columns=["Policy", "Futures (%)", "Coverage (%)", "Density (%)"]),
        "PRIM finds each box in two thirds of the futures. In the other third, coverage is the "
        "share of the cases that lie in the box, and density the share of the box that are cases.",
    )
    for number, (policy, box) in enumerate(found.boxes.items(), 1):
        if number > LEADING_BOXES:
            yield " ".join(box_finding(futures, found, policy))
        if number <= _MOST_BOXES_DRAWN and any(futures.factors[x].is_range for x in box.limits):
            own = table[(table["policy"] == policy) & table["error"].isna()].head(_MOST_DOTS)
            chart = _box_chart(futures, found.when, box, own)
            if len(found.boxes) > 1:
                chart = replace(chart, name=f"box_{number}", title=f"The box under {policy}")
            yield chart


def _box_chart(futures: Futures, when: Condition, box: Box, runs: pd.DataFrame) -> Chart:
    """Plot the futures along two of the box's settings, or its only one against the outcome."""
    keys = [key for key in box.limits if futures.factors[key].is_range][:2]
    labels = [key_label(k) + (f" in {futures.years[k]}" if futures.years[k] else "") for k in keys]
    x = runs[keys[0]]
    y = runs[keys[1]] if len(keys) > 1 else scaled(runs, when.column)
    holds = when.holds(runs)

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        ax.scatter(x[holds], y[holds], 14, color=PALETTE[3], label="It holds")
        ax.scatter(x[~holds], y[~holds], 14, color="0.6", marker="x", lw=1, label="It does not")
        left, right = box.limits[keys[0]]
        bottom, top = box.limits[keys[1]] if len(keys) > 1 else ax.get_ylim()
        corner, size = (left, bottom), (right - left, top - bottom)
        ax.add_patch(Rectangle(corner, *size, fc=(*PALETTE[0], 0.1), ec=PALETTE[0], label="Box"))
        label_axes(ax, labels[0], fill(labels[1] if len(keys) > 1 else str(y.name), 32))
        legend_below(figure, ax)

    caption = f"A mark for each of {len(runs):,} futures."
    if others := [key for key in box.limits if key not in keys]:
        caption += f" The box also limits {listed(others)}."
    return Chart("box", "The box", caption, pd.concat([x, y], axis=1).assign(holds=holds), draw)
