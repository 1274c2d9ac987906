"""Fan charts: the spread of many runs over the years."""

from math import ceil

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.reports.charts import (
    HEIGHT_IN,
    PALETTE,
    Chart,
    label_axes,
    legend_below,
    shortened,
)

_FANS = {
    "connected": ("Households on the grid", "Households (millions)", 1e-6),
    "grid_fee_eur": ("The grid fee", "€ a year, without VAT", 1.0),
    "income_share_on_grid": ("Electricity's share of income on the grid", "Share (%)", 100.0),
    "avoided_co2_t": ("CO₂ avoided by defection", "kt a year", 1e-3),
    "off_grid": ("Households off the grid", "Households (thousands)", 1e-3),
    "poorest_fifth_bill_eur": ("The poorest fifth's bill, with equipment", "€ a year", 1.0),
    "transfer_per_home_eur": ("What others' choices cost a home without equipment", "€ a year", 1),
    "street_peak_kw_per_home": ("The street's peak", "kW a home", 1.0),
    "total_co2_t": ("CO₂ emitted", "Mt a year", 1e-6),
    "pv_homes": ("Homes with PV", "Homes (millions)", 1e-6),
    "battery_homes": ("Homes with a battery", "Homes (millions)", 1e-6),
    "gas_connected": ("Homes on gas", "Homes (millions)", 1e-6),
}
_QUANTILES = {"p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
_BANDS = (("p25", "p75", "Half", 0.35), ("p5", "p95", "90 %", 0.15))
_PANELS_ACROSS = 3


def fans(years: pd.DataFrame, over: str) -> list[Chart]:
    """Chart each figure that these runs have, with a panel for each `policy` if they name any."""
    shown = (column for column in _FANS if column in years and years[column].any())
    return [_fan(years, column, over) for column in shown]


def _fan(years: pd.DataFrame, column: str, over: str) -> Chart:
    title, unit, scale = _FANS[column]
    groups = [years[name] for name in ("policy", "year") if name in years]
    by_year = (years[column] * scale).groupby(groups, sort=False)
    spread = pd.DataFrame({name: by_year.quantile(share) for name, share in _QUANTILES.items()})
    data = spread.assign(runs=by_year.count()).reset_index()
    panels = dict(list(data.groupby("policy", sort=False))) if "policy" in data else {"": data}
    across = 2 if len(panels) == 4 else min(len(panels), _PANELS_ACROSS)
    down = ceil(len(panels) / across)

    def draw(figure: Figure) -> None:
        axes = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
        first_name, first = next(iter(panels.items()))
        for ax, (name, fan) in zip(axes, panels.items(), strict=False):
            fan = fan.sort_values("year")
            ax.plot(fan["year"], fan["median"], label="Median", marker="o" if len(fan) < 3 else "")
            for low, high, label, alpha in _BANDS:
                band = fan["year"], fan[low], fan[high]
                ax.fill_between(*band, fc=PALETTE[0], alpha=alpha, label=f"{label} of the runs")
            label_axes(ax, "Year", unit)
            if len(panels) > 1:
                ax.set_title(shortened(name, 80 // across), size=10)
                ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
                ax.set(xlabel="", ylabel="")
            if name != first_name:
                label = f"Median of {shortened(first_name)}"
                ax.plot(first["year"], first["median"], "--", c=PALETTE[1], lw=1.2, label=label)
        for ax in axes[len(panels) :]:
            ax.remove()
        if len(panels) > 1:
            figure.supylabel(unit, size=10)
        legend_below(figure, axes[len(panels) - 1], columns=4)

    caption = f"Over {over}."
    if data["runs"].nunique() > 1:
        caption += " Each year counts only the runs that have this figure in it."
    return Chart(f"fan_{column}", title, caption, data, draw, max(HEIGHT_IN, 0.6 + 1.9 * down))
