"""The report of `gridspiral size`."""

import pandas as pd
from matplotlib.figure import Figure

from abm.configuration.writing import to_toml
from experiments.one_home.sizing import HomeSizing
from experiments.reports.charts import Chart, heat_map, label_axes, legend_below, lines, plot_lines
from experiments.reports.page import Report, Section
from experiments.reports.tables import amount

_WEEKS = {"winter": (14, "15 January"), "summer": (195, "15 July")}  # by their first day


def home_finding(sizing: HomeSizing) -> list[str]:
    """Return the answer in a few sentences."""
    home, year, answer = sizing.years.loc[sizing.year], sizing.year, sizing.answer
    lcoe, price = home["lcoe_eur_per_kwh"], home["price_eur_per_kwh"]
    system = f"{home['pv_kwp']:.1f} kWp of PV, a battery of {home['battery_kwh']:.1f} kWh"
    system += f" and a μCHP of {home['chp_kw']:.2f} kW" if home["chp_kw"] else " and no μCHP"
    if pd.isna(lcoe):
        lead = f"In {year} no system meets the reliability target; the grid costs €{price:.3f}/kWh."
        system = f"The largest, with {system}, leaves {amount(home['unserved_kwh'])} kWh unserved."
    else:
        lead = f"In {year}, off-grid supply costs €{lcoe:.3f} a kWh, and the grid €{price:.3f}."
        system = f"The best system has {system}, and costs €{amount(home['investment_eur'])}."
    first, last = answer["first_year_leaving_pays"], sizing.scenario.end_year
    return [
        lead,
        system,
        f"Leaving first pays in {first}." if first else f"Leaving does not pay by {last}.",
        f"The home uses {amount(home['annual_kwh'])} kWh a year, "
        f"and {answer['peak_kw']:.2f} kW in its highest hour.",
    ]


def home_report(sizing: HomeSizing) -> Report:
    """Return the page and the files for one home."""
    names = {"lcoe_eur_per_kwh": "Off-grid LCOE", "price_eur_per_kwh": "Grid price"}
    over_time = lines(
        "lcoe_and_price",
        "Off-grid cost against the grid price",
        "The grid price includes the fixed parts of the bill, with the fee as if no one else left.",
        sizing.years[list(names)].rename(columns=names),
        "€/kWh",
        from_zero=True,
    )
    cost_map = heat_map(
        "cost_map",
        f"LCOE of each size in {sizing.year}",
        "Each has the smallest μCHP that meets the reliability target. Grey: none does.",
        sizing.cost_map(),
        "€/kWh",
        ("PV (kWp)", "Battery (kWh)"),
        digits=2,
    )
    hours = sizing.hours()
    return Report(
        title=f"Off the grid with {sizing.sources[0].description} ({sizing.meter.name})",
        finding=home_finding(sizing),
        sections=[
            Section("Costs", [over_time, cost_map]),
            Section("Two weeks with the best system", [_week(hours, season) for season in _WEEKS]),
        ],
        sources=sizing.sources,
        tables={"years": sizing.years.reset_index(), "hours": hours.reset_index()},
        texts={"scenario.toml": to_toml(sizing.scenario)},
        facts={"seed": sizing.scenario.seed, "answer": sizing.answer},
    )


def _week(hours: pd.DataFrame, season: str) -> Chart:
    first_day, date = _WEEKS[season]
    week = hours.iloc[24 * first_day : 24 * (first_day + 7)]
    by_day = week.set_axis(week.index / 24 - first_day)
    names = {"load_kw": "Load", "pv_kw": "PV", "chp_kw": "μCHP"}

    def draw(figure: Figure) -> None:
        power, charge = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        plot_lines(power, by_day[list(names)].rename(columns=names))
        label_axes(power, "", "Power (kW)")
        charge.fill_between(by_day.index, by_day["charge_kwh"], color="0.65", lw=0)
        label_axes(charge, f"Days from {date}", "Stored (kWh)")
        legend_below(figure, power)

    caption = "Hourly means. Stored energy is the usable part."
    return Chart(f"{season}_week", f"A {season} week", caption, week.reset_index(), draw, 4.4)
