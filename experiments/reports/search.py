"""The report of a search: the front, held against today's tariff and that of 2029."""

from collections.abc import Iterator
from itertools import combinations
from math import ceil
from typing import TYPE_CHECKING

import pandas as pd

from abm.configuration.reading import fields_of
from abm.scenario import Scenario
from experiments.reports.charts import PALETTE, Chart, label_axes, legend_below
from experiments.reports.drawing.look import evenly
from experiments.reports.explore import uncertainty_parts
from experiments.reports.headline import indicator, scaled
from experiments.reports.page import Part, Report, laid_out
from experiments.reports.stored_runs import key_label, runs_report
from experiments.reports.tables import Table, listed, readable
from experiments.sweeps.evolution import Search
from experiments.sweeps.store import Runs
from experiments.sweeps.values import value_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_PANELS = 25, 6
_WEIGHTS = [key for key in fields_of(Scenario) if key.startswith("dso.mix.")]


def search_report(search: Search, runs: Runs) -> Report:
    """Return the page and the files. The runs carry their `candidate` and `future`."""
    tried = search.candidates(runs.table)
    front = tried.loc[tried["on_front"], [*search.levers, *search.minimise, "candidate"]]
    front = front.sort_values(search.minimise, ignore_index=True)
    marks = tried.dropna(subset=["mark", *search.minimise])
    parts: list[Part] = []
    if len(front):
        parts = [_front_chart(search, tried), _front_table(search, front, marks)]
    uncertain = list(uncertainty_parts(search.futures)) if search.futures else []
    return runs_report(
        f"A search in the scenario '{search.scenario.name}'",
        search.scenario,
        runs,
        list(_finding(search, front, marks, len(tried) - len(search.marks))),
        laid_out({"The front": parts, "What is uncertain": uncertain}),
        {"front": front, "candidates": tried},
    )


def _finding(search: Search, front: pd.DataFrame, marks: pd.DataFrame, tried: int) -> Iterator[str]:
    if front.empty:
        yield f"None of {tried:,} candidates has all of {listed(search.minimise)} in every run."
        return
    over = f", as means over {search.futures.count:,} futures" if search.futures else ""
    yield (
        f"Of {tried:,} candidates, {len(front):,} {'is' if len(front) == 1 else 'are'} on the "
        f"front: no other that was tried does better without doing worse in some outcome{over}."
    )
    for column in search.minimise:
        shown, best = indicator(column), front.loc[front[column].idxmin()]
        levers = listed(f"{key} = {readable(best[key])}" for key in search.levers)
        sentence = f"{shown.name}: at best {shown.worded(best[column])}, with {levers}"
        highest = shown.worded(front[column].max())
        yield sentence + f"; on the front at most {highest}" * (len(front) > 1) + "."
    figures = front[search.minimise]
    for _, mark in marks.iterrows():
        own = mark[search.minimise].astype(float)
        beaten = ((figures <= own).all(axis=1) & (figures < own).any(axis=1)).sum()
        outcomes = listed(indicator(column).worded(own[column]) for column in search.minimise)
        yield f"{mark['mark']} gives {outcomes}, and is beaten by {beaten or 'none'} on the front."


def _front_table(search: Search, front: pd.DataFrame, marks: pd.DataFrame) -> Table:
    shown = front.iloc[evenly(len(front), _MOST_ROWS)]
    levers = shown[list(search.levers)]
    caption = f"{len(shown)} of the {len(front)} rows of front.csv." * (len(shown) < len(front))
    mixed = [key for key in _WEIGHTS if key in levers]
    if search.scenario.dso.design == "mix" and mixed:
        others = {key: value_of(search.scenario, key) for key in _WEIGHTS if key not in mixed}
        weights = levers[mixed].assign(**others)
        shares = 100 * weights.div(weights.sum(axis=1), axis=0).loc[:, weights.any()]
        shares.columns = [f"{key.rpartition('.')[2]} (%)" for key in shares]
        levers = shares.round().join(levers.drop(columns=mixed))
        caption += " Weights are shown as shares of the revenue, with any that are no levers."
    both = pd.concat([marks, shown], keys=["mark", "front"])
    table = pd.concat([scaled(both, column) for column in search.minimise], axis=1)
    table = pd.concat([levers], keys=["front"]).reindex(table.index).join(table)
    table.insert(0, "Candidate", [*marks["mark"], *map(str, shown["candidate"])])
    return Table("The best candidates", table.reset_index(drop=True), caption.strip())


def _front_chart(search: Search, tried: pd.DataFrame) -> Chart:
    """Plot each pair of outcomes, or a single outcome against each lever."""
    pairs = [*combinations(search.minimise, 2)] or [(x, search.minimise[0]) for x in search.levers]
    pairs = pairs[:_MOST_PANELS]
    on_front, marked = tried["on_front"], tried["mark"].notna()
    across = min(len(pairs), 2)
    down = ceil(len(pairs) / across)

    def along(column: str) -> pd.Series:
        is_lever = column in search.levers
        return tried[column].rename(key_label(column)) if is_lever else scaled(tried, column)

    def draw(figure: "Figure") -> None:
        axes = figure.subplots(down, across, squeeze=False).ravel()
        for ax, pair in zip(axes, pairs, strict=False):
            x, y = map(along, pair)
            beaten = ~on_front & ~marked
            ax.scatter(x[beaten], y[beaten], 8, color="0.75", label="Beaten")
            ax.scatter(x[on_front], y[on_front], 22, color=PALETTE[0], label="On the front")
            for row, marker, colour in zip(tried.index[marked], "sD", (3, 2), strict=False):
                look = {"color": PALETTE[colour], "label": tried["mark"][row], "mfc": "none"}
                if pd.isna(x[row]):  # a mark has no lever
                    ax.axhline(y[row], ls="--", lw=1, **look)
                else:
                    ax.plot(x[row], y[row], marker, ms=9, mew=2, **look)
            label_axes(ax, *(str(one.name).replace(" (", "\n(") for one in (x, y)))
            ax.locator_params(nbins=5)
        for ax in axes[len(pairs) :]:
            ax.remove()
        legend_below(figure, axes[0], columns=4)

    caption = "A dot for each candidate. Lower is better."
    if len(search.minimise) > 2:
        caption += " One that looks beaten in a panel is on the front for another outcome."
    return Chart("front", "The front", caption, tried, draw, 1 + 2.9 * down)
