"""What connected homes buy in one run, and what that does to the grids."""

from collections.abc import Iterator

import pandas as pd

from abm.results import Result
from experiments.reports.by_year import ByYear
from experiments.reports.charts import lines, wide_table
from experiments.reports.page import Part

EQUIPMENT = {
    "pv_homes": "PV",
    "battery_homes": "a battery",
    "heat_pump_homes": "a heat pump",
    "hybrid_homes": "a hybrid heat pump",
    "car_homes": "a car charger",
}
_HOMES = "Households (millions)"


def has_equipment(years: pd.DataFrame) -> bool:
    """Whether any connected home has any equipment in any year."""
    return bool(years.filter(list(EQUIPMENT)).any(axis=None))


def equipment_parts(result: Result) -> Iterator[Part]:
    """Yield the charts of what homes have, and of what they take from the grid and give to it."""
    run = ByYear(result)
    owned = {key: f"With {name}" for key, name in EQUIPMENT.items()}
    caption = "At the start of each year. A home may have several kinds."
    if run.has("steered_homes"):
        caption += " In a steered home, any equipment follows prices."
    if run.has("battery_homes") and run.recorded("battery_homes"):
        caption += " Batteries have two third-hand counts: those registered, and a market estimate."
    owned["steered_homes"] = "Steered"
    yield from run.chart("equipment", "Connected homes with equipment", caption, owned, _HOMES, 1e6)
    yield from run.chart(
        "imports_and_exports",
        "What a home takes from the grid, and gives back",
        "The mean over connected homes.",
        {"mean_import_kwh": "Imports", "mean_export_kwh": "Exports"},
        "kWh a year",
    )


def gas_parts(result: Result) -> Iterator[Part]:
    """Yield the charts of heating, gas use and the gas fee."""
    run = ByYear(result)
    if not any(map(run.has, ("heat_pump_homes", "hybrid_homes", "district_heat_homes"))):
        return
    years, hybrids = run.years, run.years.get("hybrid_homes", 0.0)
    years["boiler_homes"] = years["gas_connected"] - hybrids
    years["any_heat_pump_homes"] = years["heat_pump_homes"] + hybrids
    kinds = {
        "boiler_homes": "Boiler alone",
        "any_heat_pump_homes": "Heat pumps, with hybrids",
        "hybrid_homes": "Of which hybrids",
        "district_heat_homes": "District heat",
    }
    caption, title = "At the start of each year. A hybrid keeps its gas.", "How homes are heated"
    yield from run.chart("heating", title, caption, kinds, _HOMES, 1e6, dashed=["Of which hybrids"])
    caption = "The mean over all homes, also those without gas."
    yield from run.chart("gas_use", "Gas use", caption, {"mean_gas_m3": "Gas (m³)"}, "m³ a year")
    fees = wide_table(years, "year", {"gas_fee_eur": "With feedback"})
    fees["If no one left gas"] = result.scenario.gas.fee_if_all_stay_eur(result.scenario.years)
    yield lines(
        "gas_fee",
        "The gas grid fee",
        "For one connection, without VAT. Off-grid homes pay it too.",
        fees,
        "€ a year",
        dashed=["If no one left gas"],
    )


def peak_parts(result: Result) -> Iterator[Part]:
    """Yield the charts of the nation's peaks and a street's, and of curtailment."""
    run = ByYear(result)
    yield lines(
        "peaks",
        "The households' coincident peaks",
        "The highest hour of all homes together, in each direction.",
        wide_table(run.years, "year", {"peak_load_mw": "Load", "peak_feed_in_mw": "Feed-in"}) / 1e3,
        "GW",
    )
    if "peak_hour" in run.years:
        hours = wide_table(run.years, "year", {"peak_hour": "Hour"})
        caption = "The hour of the day in which the highest load starts."
        yield lines("peak_hour", "The hour of the peak", caption, hours, "O'clock", joined=False)
    yield from run.chart(
        "street_peak",
        "A street's peak",
        "The highest hour of about 100 homes, whose use evens out less than the nation's.",
        {"street_peak_kw_per_home": "Peak (kW a home)"},
        "kW a home",
    )
    yield from run.chart(
        "curtailment",
        "Solar power curtailed",
        "What homes' PV could have made, but did not.",
        {"curtailed_kwh": "Curtailed (GWh)"},
        "GWh a year",
        1e6,
    )
