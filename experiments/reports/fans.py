"""Fan charts: the spread of many runs over the years."""

from dataclasses import replace

import pandas as pd

from experiments.reports.charts import Chart, fan, lines
from experiments.reports.drawing.lines import Lines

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


def fans(years: pd.DataFrame, over: str) -> list[Chart]:
    """Chart each figure that these runs have. If they name a `policy`, each gets its median."""
    shown = (column for column in _FANS if column in years and years[column].any())
    return [(_by_policy if "policy" in years else _fan)(years, column, over) for column in shown]


def _fan(years: pd.DataFrame, column: str, over: str) -> Chart:
    title, unit, scale = _FANS[column]
    figures = years.set_index("year")[column] * scale
    caption = f"Over {over}."
    if figures.groupby("year").count().nunique() > 1:
        caption += " Each year counts only the runs that have this figure in it."
    return fan(f"fan_{column}", title, caption, figures, unit)


def _by_policy(years: pd.DataFrame, column: str, over: str) -> Chart:
    """Draw all medians on the first policy's fan, since more bands would hide each other."""
    each = {name: _fan(own, column, over) for name, own in years.groupby("policy", sort=False)}
    name, first = next(iter(each.items()))
    data = pd.concat({policy: one.data.set_index("year") for policy, one in each.items()})
    data = data.rename_axis(["policy", "year"])
    medians = data["median"].unstack("policy")[list(each)].loc[first.data["year"]]
    caption = f"{first.caption} Lines are medians. The bands are those of {name}."
    chart = lines(first.name, first.title, caption, medians, _FANS[column][1]).with_data(data)
    assert isinstance(chart.draw, Lines)
    assert isinstance(first.draw, Lines)
    shape = replace(first.draw, lines=chart.draw.lines)
    return replace(chart, draw=shape, instead=first.instead and chart.instead)
