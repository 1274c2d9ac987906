"""Run the study, and lay out its report."""

from collections.abc import Callable, Iterator

import pandas as pd

from experiments.reports.charts import bars, lines, wide_table
from experiments.reports.page import Part, Report, Sections
from experiments.reports.tables import Table, amount, listed, percent
from experiments.studies.page import pivoted, study_page
from experiments.studies.thermal_storage import figures, published, variants
from experiments.studies.thermal_storage.cases import CASES, POLLUTANTS, Building
from experiments.studies.thermal_storage.figures import day_by_hour
from experiments.studies.thermal_storage.settings import StudySettings
from experiments.studies.thermal_storage.sites import load_sites
from households.inputs.records import MONTH_OF_HOUR

_CENT_EUR = 0.01
_WINTER, _SUMMER, _YEAR = range(1, 121), range(152, 244), range(1, 366)
_SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
_HEADLINES = {
    "site": "Site",
    "case": "Case",
    "running_cost_eur": "Running cost (€/year)",
    "investment_eur": "Investment (€)",
    "payback_years": "Payback (years)",
    "heater_kw": "Boiler or heat pump (kW)",
    "mean_cop": "Mean COP",
    "starts": "Cold starts",
}


def report(settings: StudySettings, progress: Callable[[str], None]) -> Report:
    """Run the study, and return its page and tables."""
    sites, buildings = load_sites(settings), []
    for site in sites:
        progress(f"Finding the optimal control in {site.name}")
        buildings.append(Building(settings, site))
    progress("Varying the store and the heat pump")
    sizes_h = settings.storage.sweep_hours
    tables = {
        "summary": pd.concat(map(Building.summary, buildings), ignore_index=True),
        "control_gain": pd.concat(map(variants.control_gain, buildings)),
        "storage_sweep": pd.concat(variants.storage_sweep(each, sizes_h) for each in buildings),
        "part_load": pd.concat(map(variants.part_load_sensitivity, buildings)),
        "hourly": pd.concat(each.hourly(case) for each in buildings for case in CASES).round(4),
    }
    caveat = "The explanation and the notes hold for the default curves, prices and building."
    comparison = published.beside_the_paper("Published figures and ours", buildings, caveat)
    sections: Sections = {
        "Costs": _costs(tables["summary"]),
        "Emissions": _emissions(tables["summary"]),
        "Optimal control": _control(buildings[0], tables["control_gain"]),
        "What the store is worth": _store(tables["storage_sweep"], tables["part_load"]),
        "The building and its plant": _plant(settings, buildings),
        "Beside the paper": [published.EXPLANATION, comparison],
    }
    title = "PV, heat pump and thermal storage in a block of flats (Facci et al.)"
    opening = finding(tables["summary"], tables["control_gain"])
    sources = [source for site in sites for source in site.sources]
    return study_page(title, opening, sections, sources, tables | {"published": comparison.data})


def finding(summary: pd.DataFrame, gain: pd.DataFrame) -> list[str]:
    """Say what case C saves, when it pays back, if it beats case A, and what control adds."""
    a, c = (summary[summary["case"] == case].set_index("site") for case in "AC")
    gain_eur = gain[gain["case"] == "C"].set_index("site")["gain_eur"]
    gains = (f"€{amount(eur)} a year in {site}" for site, eur in gain_eur.items())
    return [
        f"PV, a heat pump and a heat store (case C) {_change(c)}, against a gas boiler.",
        _payback(c["payback_years"]),
        _against_a(a["running_cost_eur"] - c["running_cost_eur"]),
        f"Optimal control of its store saves {listed(gains)} over following demand.",
    ]


def _change(c: pd.DataFrame) -> str:
    savings = c["cost_saving"].dropna()
    if savings.empty:
        return f"cost €{amount(c['running_cost_eur'].mean())} a year to run"
    changes = {"cut": savings[savings >= 0], "raise": -savings[savings < 0]}
    return ", and ".join(
        f"{verb} the running cost by {listed(f'{percent(x)} in {at}' for at, x in by.items())}"
        for verb, by in changes.items()
        if len(by)
    )


def _payback(years: pd.Series) -> str:
    times = listed(f"{time:.1f} years in {site}" for site, time in years.dropna().items())
    if not times:
        return "The extra investment never pays back."
    but = f", but never in {never}" if (never := listed(years.index[years.isna()])) else ""
    return f"The extra investment pays back after {times}{but}."


def _against_a(advantage_eur: pd.Series) -> str:
    is_cheaper = advantage_eur >= _CENT_EUR
    wins, losses = (listed(advantage_eur.index[which]) for which in (is_cheaper, ~is_cheaper))
    rival = "a boiler with the same PV (case A)"
    if not wins:
        return f"Unlike in the paper, it is no cheaper to run than {rival}."
    but = f" in {wins}, but not in {losses}" if losses else ""
    return f"As in the paper, it is cheaper to run than {rival}{but}."


def _costs(summary: pd.DataFrame) -> Iterator[Part]:
    plants = "; ".join(f"{name}: {case.description}" for name, case in CASES.items())
    yield f"Five plants meet the same demand, each under its cheapest control ({plants})."

    cost_eur = pivoted(summary, "case", "site", "running_cost_eur")
    caption = "Fuel, electricity, maintenance and cold starts, as in the paper's Figure 5."
    yield bars("running_cost", "Running cost", caption, cost_eur, "€ a year")
    yield figures.savings_and_payback(summary)

    caption = "Investment leaves out what all cases share. Payback is against the reference."
    yield Table("The cases", summary[list(_HEADLINES)].rename(columns=_HEADLINES), caption)

    plant = summary.assign(plant=summary["site"] + ", " + summary["case"])
    exchange_kwh = wide_table(plant, "plant", {"bought_kwh": "Bought", "exported_kwh": "Exported"})
    title = "Electricity bought and exported"
    yield bars("grid", title, "The paper's Figure 6.", exchange_kwh / 1000, "MWh a year")


def _emissions(summary: pd.DataFrame) -> Iterator[Part]:
    co2_t = pivoted(summary, "case", "site", "co2_kg") / 1000
    caption = "From gas and the grid, as in the paper's Figure 7."
    yield bars("co2", "CO₂", caption, co2_t, "Tonnes a year")

    labels = {f"{name}_kg": label for name, label in POLLUTANTS.items()}
    local_kg = wide_table(summary[summary["case"] == "reference"], "site", labels).T
    title = "Local pollutants of the reference and case A"
    caption = "From the boiler, as in the paper's Figure 9. Cases B, C and D burn nothing."
    yield bars("pollutants", title, caption, local_kg.rename_axis("pollutant"), "kg a year", 1)


def _control(building: Building, gain: pd.DataFrame) -> Iterator[Part]:
    gain_eur = pivoted(gain, "case", "site", "gain_eur").drop("D")
    title = "What optimal control gains over following demand"
    caption = "Against the same plant with its store left idle. Case D has no store to control."
    yield bars("control_gain", title, caption, gain_eur, "€ a year")

    site, heat = building.site, building.schedules["C"]
    title = f"Heat demand in {site.name}"
    caption = "January to April, as in the paper's Figure 12."
    yield day_by_hour("heat_demand", title, caption, site.heat_kw, "kW", _WINTER)

    title = f"Set-point of the heat pump in {site.name}, case C"
    caption = "Output as a share of the hour's capacity, as in the paper's Figure 11."
    yield day_by_hour("set_point", title, caption, heat.set_point, "Set-point", _WINTER)

    if heat.problem.store.top_level:
        title = f"Charge of the store in {site.name}, case C"
        caption = "At the end of each hour, as in the paper's Figure 16."
        charge = 100 * heat.content_kwh[1:] / heat.problem.store.capacity_kwh
        yield day_by_hour("charge", title, caption, charge, "% full", _YEAR)
    yield figures.graph_of_an_afternoon(building)


def _store(sweep: pd.DataFrame, part_load: pd.DataFrame) -> Iterator[Part]:
    saving_eur = pivoted(sweep, "storage_hours", "site", "saving_eur")
    title = "Saving against the size of the store"
    caption = "Case C against the same plant without a store, as in the paper's Figure 15."
    y, x = "Saving (€ a year)", "Capacity (hours of peak heat demand)"
    yield lines("storage_sweep", title, caption, saving_eur, y, x)

    dearer = 100 * pivoted(part_load, "variant", "site", "d_above_c")
    title = "How much the store's worth depends on the heat pump at low load"
    caption = (
        "Where the efficiency falls, it does so in a straight line from 90 % of the full-load "
        "figure at 40 % load to a half or a fifth at no load. A heat pump that cannot cycle "
        "discards what it makes beyond the need at its least set-point. These variants are "
        "illustrations, not the paper's curves."
    )
    yield bars("part_load", title, caption, dearer, "Case D costs more to run than case C by (%)")


def _plant(settings: StudySettings, buildings: list[Building]) -> Iterator[Part]:
    demand_kw = pd.concat(map(_demand_kw, buildings))
    yield bars("demand", "Demand", "The paper's Figure 1.", demand_kw, "kW")
    yield figures.converter_curves(settings)
    yield from map(_seasons, buildings)

    site, chiller = buildings[-1].site, buildings[-1].chiller
    summer = "June to August, as in the paper's Figure"
    title = f"Electricity for the chiller in {site.name}"
    yield day_by_hour("chiller", title, f"{summer} 13.", chiller.input_kw, "kW", _SUMMER)
    yield day_by_hour("pv", f"PV output in {site.name}", f"{summer} 14.", site.pv_kw, "kW", _SUMMER)


def _demand_kw(building: Building) -> pd.DataFrame:
    site = building.site
    loads = {
        "electricity": site.loads.electricity_kw,
        "heat": site.heat_kw,
        "cold": building.chiller.problem.demand_kw,
    }
    table = pd.DataFrame(loads).add_prefix(f"{site.name}, ").agg(["min", "mean", "max"]).T
    return table.set_axis(["Least", "Mean", "Peak"], axis=1).rename_axis("demand")


def _seasons(building: Building) -> Part:
    site = building.site
    flows_kw = {
        "Lights and appliances": site.loads.electricity_kw,
        "Heat pump": building.schedules["C"].input_kw,
        "Chiller": building.chiller.input_kw,
        "PV output": site.pv_kw,
    }
    mwh = pd.DataFrame(flows_kw).groupby((MONTH_OF_HOUR + 1) // 3 % 4).sum() / 1000
    title = f"Electricity by season in {site.name}, case C"
    by_season = mwh.set_axis(pd.Index(_SEASONS, name="season"))
    return bars(f"seasons_{site.climate}", title, "The paper's Figure 10.", by_season, "MWh")
