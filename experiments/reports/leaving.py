"""Who leaves the grid in one run, why, and how they fare."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from abm.results import Result
from abm.scenario import Scenario
from experiments.reports.charts import Chart, bars, heat_map, lines, wide_table
from experiments.reports.finding import many_leave
from experiments.reports.names import named
from experiments.reports.page import Part
from experiments.reports.record import NO_TEST, record_for
from experiments.reports.tables import Table, percent

TYPICAL_KWH = 3300
_MOST_LINES = 16


def if_many_leave(result: Result, chart: Chart) -> Chart:
    """Return a chart of those who leave, which a page leaves out if they are a handful."""
    if many_leave(result.years):
        return chart
    return replace(chart, instead=f"{chart.title}: too few households leave to show.")


def connections(result: Result, tables: dict[str, pd.DataFrame]) -> Iterator[Part]:
    """Yield the charts of who is on the grid, and who leaves first."""
    dwellings = record_for(result).get("connected")
    yield lines(
        "connections",
        "Households on the grid",
        "At the start of each year. As Figure 6.3 of Waleson (2017)."
        + ("" if dwellings is None else NO_TEST),
        wide_table(result.years, "year", {"connected": "Connected (millions)"}) / 1e6,
        "Households (millions)",
        from_zero=False,
        recorded={} if dwellings is None else {"Connected (millions)": dwellings / 1e6},
    )
    homes = result.households
    if not homes["defections"].any():
        yield "No type leaves, in any province."
        return
    for group, number in (("dwelling", "6.1"), ("province", "6.2")):
        wide = tables[f"by_{group}"].pivot(index="year", columns=group, values="connected")
        largest = wide.iloc[0].nlargest(_MOST_LINES).index
        which = "" if len(largest) == wide.shape[1] else f" These are the {_MOST_LINES} largest."
        thousands = wide[largest] / 1e3
        chart = lines(
            f"connections_by_{group}",
            f"Households on the grid, by {group}",
            f"As Figure {number} of the thesis.{which}",
            named(thousands),
            "Households (thousands)",
        )
        yield if_many_leave(result, chart.with_data(thousands))
    first = homes[homes["defections"] > 0].groupby(["dwelling", "province"])["year"].min()
    grid = first.unstack().reindex(
        index=sorted(homes["dwelling"].unique()), columns=homes["province"].unique()
    )
    caption = "Grey: no one leaves, or there is no such type."
    title, axes = "First year of defection, by type and province", ("Province", "Dwelling type")
    shown = named(grid.rename_axis(index="dwelling", columns="province"))[::-1]
    chart = heat_map("first_defection", title, caption, shown, "Year", axes)
    yield if_many_leave(result, chart.with_data(grid))


def prices(result: Result) -> Iterator[Part]:
    """Yield the charts of what a kWh costs, off the grid and on it."""
    homes = result.households
    weights = homes["connected"] + homes["off_grid"]
    means = {}
    for name, column in (("Off-grid LCOE", "lcoe"), ("Grid price", "price")):
        figure = homes[f"{column}_eur_per_kwh"].where(weights > 0)
        known = weights.where(figure.notna()).groupby(homes["year"]).sum()
        means[f"{name}, mean"] = (figure * weights).groupby(homes["year"]).sum(min_count=1) / known
        extreme = "lowest" if column == "lcoe" else "highest"
        by_year = figure.groupby(homes["year"])
        means[f"{name}, {extreme}"] = by_year.min() if column == "lcoe" else by_year.max()
    yield lines(
        "lcoe_and_price",
        "Off-grid cost against the grid price",
        "Means are over all households. The grid price includes the fixed parts of the bill, "
        "so it is highest for the smallest users.",
        pd.DataFrame(means),
        "€/kWh",
        dashed=["Off-grid LCOE, lowest", "Grid price, highest"],
        may_explode=True,
    )
    yield _price_parts(result.scenario, result.years["grid_fee_eur"].iloc[0])


def _price_parts(scenario: Scenario, fee_eur: float) -> Part:
    tariff = scenario.retail.tariffs([scenario.start_year], scenario.export)[0]
    cents = 100 * pd.Series(tariff.parts_eur_per_kwh(TYPICAL_KWH, fee_eur), name="cents_per_kwh")
    return bars(
        "price_parts",
        f"What the grid price of {scenario.start_year} is made of",
        f"Together {cents.sum():.1f} cents, for a home that uses {TYPICAL_KWH:,} kWh a year. "
        "As Figure 5.5 of the thesis.",
        cents.rename_axis("part").to_frame(),
        "Euro cents per kWh",
        digits=1,
    )


def reliability(result: Result) -> Iterator[Part]:
    """Yield how off-grid systems hold up."""
    if not result.years["off_grid"].any():
        yield "No household is off the grid in any year."
    else:
        names = {"near_peak_hours": "Near the μCHP's peak", "loss_of_load_hours": "Loss of load"}
        limit = percent(result.scenario.reliability.near_peak_share)
        chart = lines(
            "reliability",
            "Hours at risk off the grid",
            f"The mean over off-grid households. Near its peak, the μCHP gives over {limit} "
            "of its rating. As Figure 6.5 of the thesis.",
            wide_table(result.years, "year", names).dropna(),
            "Hours a year",
        )
        yield if_many_leave(result, chart)
    columns = {
        "pv_kwp": "PV (kWp)",
        "battery_kwh": "Battery (kWh)",
        "chp_kw": "μCHP (kW)",
        "near_peak_hours": "Near peak (h)",
        "unserved_kwh": "Unserved (kWh)",
        "loss_of_load_hours": "Loss of load (h)",
    }
    medians = result.households.groupby("year")[list(columns)].median()
    medians = medians.loc[sorted({*medians.index[::11], medians.index[-1]})]
    shown = medians.rename(columns=columns).rename_axis("Year").reset_index()
    caption = "Medians over the types, whether or not anyone buys the system. Figures are a year's."
    yield Table("The best systems, and how they hold up", shown, caption, folded=True)
