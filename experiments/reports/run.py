"""The report of one run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.configuration.writing import to_toml
from abm.results import Result
from abm.scenario import Scenario
from experiments.reports.adoption import adoption_parts, has_equipment
from experiments.reports.charts import bars, heat_map, lines, wide_table
from experiments.reports.finding import finding, paying_years, spiral_finding
from experiments.reports.headline import headline_table
from experiments.reports.page import Part, Report, Sections, laid_out
from experiments.reports.place import place_report
from experiments.reports.tables import Table, percent, readable
from experiments.reports.where import map_parts
from experiments.reports.who_pays import who_pays

TYPICAL_KWH = 3300
_MOST_LINES = 16
_NOBODY = "No household is off the grid in any year, so there is nothing to show for defectors."


def run_report(result: Result) -> Report:
    """Return the page and the files of a run."""
    groups = ("dwelling", "province", "tenure", "income", "technology", "operator")
    tables = {"years": result.years, "households": result.households}
    tables |= {f"by_{group}": result.by(group) for group in groups}
    tables |= {f"by_{group}_and_tenure": result.by(group, "tenure") for group in groups[:2]}
    headline = {name: None if np.isnan(x) else x for name, x in result.headline.items()}
    name, bought = result.scenario.name, has_equipment(result)
    labelled = {stem: table.assign(scenario=name) for stem, table in tables.items() if bought}
    pages = {f"place_{x}": place_report(result.place(x)) for x in result.scenario.places.pages}
    tables |= {stem: page.tables[stem] for stem, page in pages.items()}
    if result.scenario.places.municipalities:
        tables["by_municipality"] = result.by("municipality")
    sections: Sections = {
        "Who leaves, and when": _connections(result, tables),
        "Staying, and buying less": adoption_parts(result) if bought else [],
        "Who pays": who_pays({name: result}, labelled) if bought else [],
        "Where": map_parts(result),
        "The price of staying and of leaving": _prices(result),
        "The spiral": _spiral(result, tables),
        "Affordability": _affordability(result, tables["by_tenure"]),
        "Reliability": _reliability(result),
        "Emissions": _emissions(result),
    }
    return Report(
        title=f"Grid defection in the scenario '{name}'",
        finding=finding(result),
        sections=laid_out(sections),
        sources=result.sources,
        tables=tables,
        texts={"scenario.toml": to_toml(result.scenario)},
        facts={"scenario": name, "seed": result.scenario.seed, "headline": headline},
        notes=result.notes,
        pages=pages,
        key_figures=headline_table("Key figures", pd.DataFrame([result.headline])),
    )


def _connections(result: Result, tables: dict[str, pd.DataFrame]) -> Iterator[Part]:
    yield lines(
        "connections",
        "Households on the grid",
        "At the start of each year. As Figure 6.3 of Waleson (2017).",
        wide_table(result.years, "year", {"connected": "Connected (millions)"}) / 1e6,
        "Households (millions)",
        from_zero=False,
    )
    homes = result.households
    if not homes["defections"].any():
        yield "No type leaves, in any province."
        return
    for group, number in (("dwelling", "6.1"), ("province", "6.2")):
        wide = tables[f"by_{group}"].pivot(index="year", columns=group, values="connected")
        largest = wide.iloc[0].nlargest(_MOST_LINES).index
        which = "Ranked by size" if len(largest) == wide.shape[1] else f"The {_MOST_LINES} largest"
        yield lines(
            f"connections_by_{group}",
            f"Households on the grid, by {group}",
            f"{which}. As Figure {number} of the thesis.",
            wide[largest] / 1e3,
            "Households (thousands)",
        )
    first = homes[homes["defections"] > 0].groupby(["dwelling", "province"])["year"].min()
    grid = first.unstack().reindex(
        index=sorted(homes["dwelling"].unique()), columns=homes["province"].unique()
    )
    codes = "In the built-in stock, F is a flat, R a row house, S semi-detached and D detached; "
    codes += "1 to 4 run from old to new. Grey: no one leaves, or there is no such type."
    title, axes = "First year of defection, by type and province", ("Province", "Dwelling type")
    yield heat_map("first_defection", title, codes, grid, "Year", axes)


def _prices(result: Result) -> Iterator[Part]:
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


def _spiral(result: Result, tables: dict[str, pd.DataFrame]) -> Iterator[Part]:
    years, last = result.years, result.scenario.end_year
    names = {"grid_fee_with_feedback_eur": "With feedback", "grid_fee_control_eur": "Without"}
    yield spiral_finding(result)
    yield lines(
        "grid_fee",
        "The grid fee with and without feedback",
        "The mean for a connection, without VAT. Without feedback, it is what it would be "
        "had no one left or bought equipment.",
        wide_table(years, "year", names),
        "€ a year",
        dashed=["Without"],
        may_explode=True,
    )
    if result.scenario.dso.operators == "regional":
        fees = tables["by_operator"].pivot(index="year", columns="operator", values="grid_fee_eur")
        caption = "Each recovers its own costs from its own customers."
        yield lines(
            "regional_fees", "The mean fee by operator", caption, fees, "€ a year", from_zero=False
        )
    if not years["shifted_cost_eur"].any():
        return
    if years["off_grid"].any():
        yield lines(
            "loop_gain",
            "The loop's gain",
            "The share of off-grid households that feedback drove out. At 0.5 the loop doubles "
            "the defections; near 1 it runs by itself.",
            wide_table(years, "year", {"loop_gain": "Gain"}).dropna(),
            "Gain",
        )
    paying = int(paying_years(result)["year"].max())
    for group in ("tenure", "income", "dwelling"):
        table = tables[f"by_{group}"]
        total = table.groupby(group, sort=False)["shifted_cost_eur"].sum()
        final = table[table["year"] == paying].set_index(group)
        paid = {
            f"Paid until {last} (€ million)": total / 1e6,
            "Share of all (%)": 100 * total / total.sum() if (total > -1).all() else np.nan,
            f"A home in {paying} (€)": final["shifted_cost_per_home_eur"],
            f"Of income in {paying} (%)": 100 * final["shifted_income_share"],
        }
        shown = pd.DataFrame(paid).rename_axis(group.capitalize()).reset_index()
        caption = "Shifted costs are the fees paid beyond those without feedback, with VAT."
        yield Table(f"Who pays the shifted costs, by {group}", shown.head(40), caption)


def _affordability(result: Result, by_tenure: pd.DataFrame) -> Iterator[Part]:
    shares = {}
    for place, column in (("On the grid", "on_grid"), ("Off the grid", "off_grid")):
        column = f"income_share_{column}"
        shares[place] = result.years.set_index("year")[column]
        for tenure, rows in by_tenure.groupby("tenure"):
            shares[f"{place}: {tenure}"] = rows.set_index("year")[column]
    wide = 100 * pd.DataFrame(shares).dropna(axis=1, how="all")
    yield lines(
        "affordability",
        "Electricity's share of disposable income",
        "As Figure 6.4 of the thesis.",
        wide,
        "Share of income (%)",
        dashed=[name for name in wide if ":" in name],
        may_explode=True,
    )


def _reliability(result: Result) -> Iterator[Part]:
    if not result.years["off_grid"].any():
        yield _NOBODY
    else:
        names = {"near_peak_hours": "Near the μCHP's peak", "loss_of_load_hours": "Loss of load"}
        limit = percent(result.scenario.reliability.near_peak_share)
        yield lines(
            "reliability",
            "Hours at risk off the grid",
            f"The mean over off-grid households. Near its peak, the μCHP gives over {limit} "
            "of its rating. As Figure 6.5 of the thesis.",
            wide_table(result.years, "year", names).dropna(),
            "Hours a year",
        )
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
    yield Table("The best systems, and how they hold up", shown, caption)


def _emissions(result: Result) -> Iterator[Part]:
    names = {"grid_co2_t": "Homes on the grid", "off_grid_co2_t": "Homes off the grid"}
    if pumps := result.years["heat_pump_homes"].any():
        names["gas_co2_t"] = "Boilers"
    yield lines(
        "emissions",
        "CO₂ from household electricity" + (" and gas" if pumps else ""),
        "As part of Figure 6.6 of the thesis.",
        wide_table(result.years, "year", names) / 1e6,
        "Mt a year",
        from_zero=False,
    )
    if not result.years["off_grid"].any():
        yield _NOBODY
        return
    names = {
        "avoided_co2_t": "Counting the gas burnt",
        "avoided_co2_as_published_t": "As published",
    }
    avoided = wide_table(result.years, "year", names).cumsum() / 1e6
    yield lines(
        "avoided_emissions",
        "CO₂ avoided by defection, cumulative",
        f"{readable(avoided.iloc[-1, 0])} Mt in all. The thesis counts the μCHP's electricity "
        "as its gas use, which leaves out most of the gas.",
        avoided,
        "Mt",
        dashed=["As published"],
        from_zero=False,
    )
