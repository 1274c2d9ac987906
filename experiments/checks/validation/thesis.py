"""The grid-defection model beside Waleson (2017)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from abm.results import Result
from abm.runner import run
from abm.scenario import load_scenario
from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from gridspiral.core.errors import InputError

# Tables 6.1, 6.2 and 12.1 of the thesis, in €/kWh.
PUBLISHED_TABLES = Path(__file__).parent / "published_lcoe_and_price.csv"
CONNECTED_MILLIONS = {"base": 6.4, "green-tech": 5.8, "slow-change": 7.07}
CUMULATIVE_CO2_KT = {"base": 1530, "green-tech": 5410, "slow-change": 18.64}
INCOME_SHARE_PERCENT = {"base": 4.6, "green-tech": 5.0}
_TABLES = {
    "lcoe_2017": ("LCOE in 2017", 2017, "lcoe_eur_per_kwh"),
    "lcoe_2050": ("LCOE in 2050", 2050, "lcoe_eur_per_kwh"),
    "price_2017": ("Grid price in 2017", 2017, "price_eur_per_kwh"),
}
# Table 12.1's prices imply a fixed part of €119.24 with VAT, where Table 5.9 adds up to €84.47.
_UNEXPLAINED_EUR = (119.24 - 84.47) / 1.21


def table_errors(result: Result) -> pd.DataFrame:
    """Return our relative error in each published table, for every type."""
    published = pd.read_csv(PUBLISHED_TABLES, index_col=["dwelling", "province"])
    ours = result.households.set_index(["year", "dwelling", "province"])
    if not {2017, 2050} <= set(result.scenario.years):
        raise InputError("Validation needs the years 2017 and 2050. Leave the years as they are.")
    errors = {
        name: ours[column].loc[year] / published[name] - 1
        for name, (_, year, column) in _TABLES.items()
    }
    return pd.DataFrame(errors).dropna(how="all")


def thesis_tables(overrides: Mapping[str, Any]) -> list[Table]:
    """Run the three published scenarios with these overrides, such as measured inputs."""
    results = {name: run(load_scenario(name, overrides)) for name in CONNECTED_MILLIONS}
    dearer = {name: _with_table_prices(result) for name, result in results.items()}
    kinds = {source.role: source.kind for source in results["base"].sources}
    inputs = f"{kinds['weather']} weather, {kinds['load profile']} load"
    return [
        _tables_met(f"The thesis's tables ({inputs})", results["base"], dearer["base"]),
        comparison_table(
            f"The thesis's results ({inputs})",
            [*_connections(results, dearer), *_indicators(results)],
        ),
    ]


def _with_table_prices(result: Result) -> Result:
    """Run again with the fixed part of the bill that the thesis's price table implies."""
    fixed_eur = result.scenario.retail.tariffs([2017], result.scenario.export)[0].fixed_supply_eur
    changed = {"retail.fixed_supply_eur": fixed_eur + _UNEXPLAINED_EUR}
    return run(load_scenario(result.scenario, changed))


def _tables_met(title: str, base: Result, dearer: Result) -> Table:
    errors = 100 * table_errors(base).rename(columns={k: v[0] for k, v in _TABLES.items()})
    errors["The same, fixed part €119.24"] = 100 * table_errors(dearer)["price_2017"]
    sizes = errors.abs()
    summary = {
        "Types": sizes.count(),
        "Mean error (%)": sizes.mean(),
        "Largest (%)": sizes.max(),
        "Bias (%)": errors.mean(),
    }
    caption = (
        "Our price follows Table 5.9, whose fixed parts add up to €84.47 a year. The published "
        "prices fit €119.24, which the thesis does not explain."
    )
    return Table(title, pd.DataFrame(summary).rename_axis("Table").reset_index(), caption)


def _connections(results: dict[str, Result], dearer: dict[str, Result]) -> list[Comparison]:
    ours, other = (
        pd.DataFrame({name: result.headline for name, result in runs.items()})
        for runs in (results, dearer)
    )
    first, other_first = (x.at["first_defection_year", "base"] for x in (ours, other))
    note = "With the fixed part of €119.24:"
    rows = [Comparison("First defections, base", 2037, first, f"{note} {other_first:.0f}")]
    for name, published in CONNECTED_MILLIONS.items():
        millions, other_millions = (x.at["connected_final", name] / 1e6 for x in (ours, other))
        quantity = f"Connected in 2050, {name} (million)"
        rows.append(Comparison(quantity, published, millions, f"{note} {other_millions:.2f}"))
    return rows


def _indicators(results: dict[str, Result]) -> list[Comparison]:
    final = results["base"].years.iloc[-1]
    rows = [
        Comparison("Hours near the μCHP's peak, base", 50, final["near_peak_hours"]),
        Comparison(
            "CO₂ avoided in 2050 as published, base (kt)",
            400,
            final["avoided_co2_as_published_t"] / 1000,
            f"Counting the gas burnt: {final['avoided_co2_t'] / 1000:.0f}",
        ),
    ]
    for name, published in CUMULATIVE_CO2_KT.items():
        total = results[name].years[["avoided_co2_as_published_t", "avoided_co2_t"]].sum() / 1000
        quantity = f"CO₂ avoided until 2050 as published, {name} (kt)"
        burnt = f"Counting the gas burnt: {total.iloc[1]:.0f}"
        rows.append(Comparison(quantity, published, total.iloc[0], burnt))
    for name, published in INCOME_SHARE_PERCENT.items():
        share = 100 * results[name].headline["income_share_on_grid_final"]
        quantity = f"Share of income on the grid in 2050, {name} (%)"
        rows.append(Comparison(quantity, published, share, "Unexplained"))
    return rows
