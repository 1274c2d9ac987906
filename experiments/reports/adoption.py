"""What connected homes buy in one run, and what that does to the grids."""

from collections.abc import Iterator

from abm.results import Result
from experiments.reports.charts import lines, wide_table
from experiments.reports.page import Part
from experiments.reports.tables import amount, listed

EQUIPMENT = {"pv_homes": "PV", "battery_homes": "a battery", "heat_pump_homes": "a heat pump"}


def has_equipment(result: Result) -> bool:
    """Whether any connected home has PV, a battery or a heat pump in any year."""
    return bool(result.years[list(EQUIPMENT)].any(axis=None))


def adoption_finding(result: Result) -> str:
    """Say what the homes have in the last year."""
    final = result.years.iloc[-1]
    owned = [f"{amount(final[key])} have {name}" for key, name in EQUIPMENT.items() if final[key]]
    has = listed(owned) or "none has any equipment"
    return f"Of the connected homes in {final['year']:.0f}, {has}."


def adoption_parts(result: Result) -> Iterator[Part]:
    """Yield the charts of equipment, peaks and the gas fee."""
    years = result.years
    owned = {key: f"With {name}" for key, name in EQUIPMENT.items() if years[key].any()}
    peaks = {"peak_load_mw": "Load", "peak_feed_in_mw": "Feed-in"}
    yield lines(
        "equipment",
        "Connected homes with equipment",
        "At the start of each year. A home may have several kinds.",
        wide_table(years, "year", owned) / 1e6,
        "Households (millions)",
    )
    yield lines(
        "peaks",
        "The households' coincident peaks",
        "The highest hour of all homes together, in each direction.",
        wide_table(years, "year", peaks) / 1e3,
        "GW",
    )
    if years["heat_pump_homes"].any():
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
