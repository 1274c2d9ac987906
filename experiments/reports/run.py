"""The report of one run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abm.configuration.writing import to_toml
from abm.results import Result
from experiments.reports import leaving
from experiments.reports.adoption import equipment_parts, gas_parts, has_equipment, peak_parts
from experiments.reports.by_year import ByYear
from experiments.reports.changes import paying_years
from experiments.reports.charts import lines, wide_table
from experiments.reports.finding import many_leave, opening, spiral_finding
from experiments.reports.headline import headline_table
from experiments.reports.leaving import if_many_leave
from experiments.reports.names import named
from experiments.reports.page import Part, Report, Sections, laid_out
from experiments.reports.place import place_report
from experiments.reports.tables import Table, amount
from experiments.reports.together import together_parts
from experiments.reports.where import map_parts
from experiments.reports.who_pays import COSTS, who_pays, without_petrol


def run_report(result: Result) -> Report:
    """Return the page and the files of a run."""
    groups = ("dwelling", "province", "tenure", "income", "technology", "operator")
    tables = {"years": result.years, "households": result.households}
    tables |= {f"by_{group}": result.by(group) for group in groups}
    tables |= {f"by_{group}_and_tenure": result.by(group, "tenure") for group in groups[:2]}
    tables |= {"groups": result.groups} if result.scenario.options.groups else {}
    headline = {name: None if np.isnan(x) else x for name, x in result.headline.items()}
    name, bought = result.scenario.name, has_equipment(result.years)
    labelled = {stem: table.assign(scenario=name) for stem, table in tables.items() if bought}
    pages = {f"place_{x}": place_report(result.place(x)) for x in result.scenario.places.pages}
    tables |= {stem: page.tables[stem] for stem, page in pages.items()}
    if result.scenario.places.municipalities:
        tables["by_municipality"] = result.by("municipality")
    staying: Sections = {
        "Equipment": equipment_parts(result) if bought else [],
        "Heating and gas": gas_parts(result),
        "Peaks": peak_parts(result),
    }
    going: Sections = {
        "Leaving together, if the law allowed it": together_parts(result),
        "Who leaves, and when": leaving.connections(result, tables),
        "The price of staying and of leaving": leaving.prices(result),
        "Reliability off the grid": leaving.reliability(result),
    }
    paying: Sections = {
        "The fee and the spiral": _spiral(result, tables),
        "Who pays": [
            *_affordability(result, tables["by_tenure"]),
            *(who_pays({name: result}, labelled) if bought else []),
        ],
        "Where": map_parts(result),
        "Emissions": _emissions(result),
    }
    sections = {**staying, **paying, **going}
    if many_leave(result.years) or not bought:
        sections = {**going, **staying, **paying}
    leads, rest = opening(result)
    return Report(
        title=f"The scenario '{name}', {result.scenario.start_year}–{result.scenario.end_year}",
        finding=[*leads, *rest],
        leads=len(leads),
        sections=laid_out(sections),
        sources=result.sources,
        tables=tables,
        texts={"scenario.toml": to_toml(result.scenario)},
        facts={"scenario": name, "seed": result.scenario.seed, "headline": headline},
        notes=result.notes,
        pages=pages,
        key_figures=headline_table("Key figures", pd.DataFrame([result.headline])),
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
        chart = lines(
            "loop_gain",
            "The loop's gain",
            "The share of off-grid households that feedback drove out. At 0.5 the loop doubles "
            "the defections; near 1 it runs by itself.",
            wide_table(years, "year", {"loop_gain": "Gain"}).dropna(),
            "Gain",
        )
        yield if_many_leave(result, chart)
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
        shown = named(pd.DataFrame(paid).rename_axis(group)).rename_axis(group.capitalize())
        caption = "Shifted costs are the fees paid beyond those without feedback, with VAT."
        title = f"Who pays the shifted costs, by {group}"
        yield Table(title, shown.reset_index().head(40), caption, folded=group != "tenure")


def _affordability(result: Result, by_tenure: pd.DataFrame) -> Iterator[Part]:
    run, petrol = ByYear(result), without_petrol({"": result})
    if "equipment_cost_eur" in run.years:
        years = run.years
        equipment_eur = years["equipment_cost_eur"] / (years["connected"] + years["off_grid"])
        years["total_eur"] = years["energy_bill_eur"] + equipment_eur
        labels = {"total_eur": "All homes", "poorest_fifth_bill_eur": "The poorest fifth"}
        title, dashed = "What a home pays for energy", ["All homes, energy alone"]
        if run.has("equipment_cost_eur"):
            title += " and equipment"
            labels["energy_bill_eur"] = dashed[0]
        yield from run.chart(
            "costs", title, COSTS + petrol, labels, "€ a year", dashed=dashed, may_explode=True
        )
    shares = {}
    for place, column in (("On the grid", "on_grid"), ("Off the grid", "off_grid")):
        column = f"income_share_{column}"
        shares[place] = result.years.set_index("year")[column]
        for tenure, rows in by_tenure.groupby("tenure"):
            shares[f"{place}: {tenure}"] = rows.set_index("year")[column]
    wide = 100 * pd.DataFrame(shares).dropna(axis=1, how="all")
    shown = wide if many_leave(result.years) else wide.filter(like="On the grid")
    yield lines(
        "affordability",
        "Electricity's share of disposable income",
        "As Figure 6.4 of the thesis." + " Equipment is not counted." * has_equipment(run.years),
        shown,
        "Share of income (%)",
        dashed=[name for name in wide if ":" in name],
        may_explode=True,
    ).with_data(wide)


def _emissions(result: Result) -> Iterator[Part]:
    names = {"grid_co2_t": "Homes on the grid", "off_grid_co2_t": "Homes off the grid"}
    if pumps := result.years.filter(["heat_pump_homes", "hybrid_homes"]).any(axis=None):
        names["gas_co2_t"] = "Boilers"
    emitted = wide_table(result.years, "year", names) / 1e6
    yield lines(
        "emissions",
        "CO₂ from household electricity" + (" and gas" if pumps else ""),
        "As part of Figure 6.6 of the thesis." + without_petrol({"": result}),
        emitted if many_leave(result.years) else emitted.drop(columns=names["off_grid_co2_t"]),
        "Mt a year",
    ).with_data(emitted)
    if not result.years["off_grid"].any():
        return
    names = {
        "avoided_co2_t": "Counting the gas burnt",
        "avoided_co2_as_published_t": "As published",
    }
    avoided_t = wide_table(result.years, "year", names).cumsum()
    chart = lines(
        "avoided_emissions",
        "CO₂ avoided by defection, cumulative",
        f"{amount(avoided_t.iloc[-1, 0])} t in all. The thesis counts the μCHP's electricity "
        "as its gas use, which leaves out most of the gas.",
        avoided_t / 1e6,
        "Mt",
        dashed=["As published"],
        from_zero=False,
    )
    yield if_many_leave(result, chart)
