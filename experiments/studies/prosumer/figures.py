"""The figures of the prosumer report. Every one has CO₂ along the bottom, as in the paper."""

from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from experiments.reports.charts import PALETTE, Chart, label_axes
from experiments.studies.page import panel_for_each
from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.fronts import SIZES, TARIFFS, Front, Fronts, as_table, pick
from experiments.studies.prosumer.objectives import CO2, COST, INVESTMENT
from experiments.studies.prosumer.published import OPTIMA
from experiments.studies.prosumer.search import largest_design
from experiments.studies.prosumer.systems import KINDS, SUPPLIES, Supply

AXES = {
    CO2: "CO₂ (kg/m² a year)",
    COST: "ΔLCC (€/m²)",
    INVESTMENT: "Investment (€)",
    "pv_kwp": "PV (kWp)",
    "wind_kw": "Wind (kW)",
    "collector_m2": "Collectors (m²)",
    "battery_kwh": "Battery (kWh)",
}
_MARKERS, _DASHES = "o^s", ("--", "-", ":")


def cost_fronts(fronts: list[Front]) -> Chart:
    """Chart the twelve cost fronts, with the published cheapest designs."""

    @panel_for_each(list(product(NAMES, TARIFFS)), sharex="row", sharey="row")
    def draw(ax: Axes, panel: tuple[str, bool]) -> None:
        code, net_metering = panel
        for front in pick(fronts, country=code, net_metering=net_metering):
            _plot_supply(ax, front, COST)
            published = OPTIMA.get((front.supply, net_metering))
            if published and published.co2_kg is not None:
                colour = PALETTE[front.supply.kind]
                ax.plot(published.co2_kg, published.delta_lcc_eur, "*", ms=11, c=colour, mec="0.2")
        ax.plot([], [], "*", color="0.3", ms=9, label="Published cheapest")
        ax.set_title(f"{code}, {TARIFFS[net_metering]}")

    caption = (
        "Lower left is better. ΔLCC is the life-cycle cost less that of the reference case. Stars "
        "show where the paper gives both figures of its cheapest design. As its Figures 3 and 5."
    )
    return Chart("cost_fronts", "CO₂ against cost", caption, _numbers(fronts, COST), draw, 6.2)


def capacities(fronts: list[Front], code: str) -> Chart:
    """Chart the four sizes along one country's cost fronts."""
    fronts = pick(fronts, country=code)
    limits = largest_design(fronts[0].settings.search)

    @panel_for_each(list(product(SIZES, TARIFFS)), sharex=True, sharey="row")
    def draw(ax: Axes, panel: tuple[str, bool]) -> None:
        size, net_metering = panel
        for front in pick(fronts, net_metering=net_metering):
            kind = front.supply.kind
            look = {"color": PALETTE[kind], "ms": 2.5, "alpha": 0.6, "label": KINDS[kind]}
            # Thousands of points as vectors would make the page slow to open.
            _plot(ax, front, size, _MARKERS[kind], rasterized=True, **look)
        limit = limits[SIZES.index(size)] or 1
        title = TARIFFS[net_metering].capitalize() if size == SIZES[0] else ""
        ax.set(title=title, ylim=(-0.06 * limit, 1.06 * limit))

    caption = (
        "Each point is a design on a front. Read from right to left to see what is bought first. "
        f"As Figure {4 if code == 'NL' else 6} of the paper."
    )
    title = f"Capacities along the fronts in {NAMES[code]}"
    return Chart(f"capacities_{code.lower()}", title, caption, _numbers(fronts, *SIZES), draw, 6.4)


def investment_fronts(fronts: list[Front]) -> Chart:
    """Chart CO₂ against the initial investment."""

    @panel_for_each(NAMES, sharey=True)
    def draw(ax: Axes, code: str) -> None:
        for front in pick(fronts, country=code):
            _plot_supply(ax, front, INVESTMENT)
        ax.set_title(code)

    caption = "After tax relief. Net metering changes neither figure. As Figure 7 of the paper."
    numbers = _numbers(fronts, INVESTMENT)
    return Chart("investment_fronts", "CO₂ against investment", caption, numbers, draw, 3.9)


def uncertainty_fronts(fronts: list[Front]) -> Chart:
    """Chart the Dutch fronts with net metering, at the usual prices and at others."""

    @panel_for_each(SUPPLIES["NL"], columns=3, sharey=True)
    def draw(ax: Axes, supply: Supply) -> None:
        for front in pick(fronts, supply=supply):
            name = front.name.capitalize()
            colour, dash = "0.15" if name == "Base" else None, ":" if "Heat" in name else "-"
            _plot(ax, front, COST, dash, color=colour, lw=1.4, label=name)
        ax.set_title(KINDS[supply.kind])

    caption = (
        "The Netherlands, with net metering. The heat price is that of exported heat, as a share "
        "of the reference case's. As Figures 8 and 9 of the paper."
    )
    title = "The fronts at other prices"
    return Chart("uncertainty_fronts", title, caption, _numbers(fronts, COST), draw, 4.2)


def large_pv_fronts(fronts: Fronts) -> Chart:
    """Chart the fronts on a larger roof beside the usual ones, and their PV."""
    usual = [fronts.base_of(front) for front in fronts.large_pv]
    panels = list(product((COST, "pv_kwp"), NAMES))

    @panel_for_each(panels, sharex="col", sharey="row", height_ratios=(3, 2))
    def draw(ax: Axes, panel: tuple[str, str]) -> None:
        y, code = panel
        for front in pick(usual + fronts.large_pv, country=code):
            colour = PALETTE[3 if front in usual else 0]
            if y == COST:
                name = f"Up to {front.settings.search.max_pv_kwp:g} kWp, {front.rule}"
                _plot(
                    ax, front, y, "-" if front.net_metering else ":", c=colour, lw=1.6, label=name
                )
                ax.set_title(front.supply.short_label)
            else:
                _plot(ax, front, y, ".", color=colour, ms=3, rasterized=True)

    caption = "For the heat supplies that the paper found cheapest. As its Figures B2 and B3."
    numbers = _numbers(usual + fronts.large_pv, COST, "pv_kwp")
    return Chart("large_pv_fronts", "The fronts on a larger roof", caption, numbers, draw, 5.4)


def _plot(ax: Axes, front: Front, y: str, style: str, **look: Any) -> None:
    ax.plot(front.designs[CO2], front.designs[y], style, **look)
    label_axes(ax, AXES[CO2], AXES[y])


def _plot_supply(ax: Axes, front: Front, money: str) -> None:
    kind = front.supply.kind
    look = {"color": PALETTE[kind], "label": KINDS[kind]}
    # The dot marks the cheap end, and keeps a front of one design in sight.
    _plot(ax, front, money, _DASHES[kind], marker="o", markevery=[0], ms=4, **look)


def _numbers(fronts: list[Front], *columns: str) -> pd.DataFrame:
    return as_table(fronts)[[*fronts[0].labels, "case", CO2, *columns]]
