"""Who is going to pay: bills by group, and what society gains and loses, for one run or several."""

from collections.abc import Iterator, Mapping

import pandas as pd

from abm.results import Result
from experiments.reports.charts import bars
from experiments.reports.page import Part
from experiments.reports.tables import Table, amount

Results = Mapping[str, Result]  # by the label that the report shows
GROUPS = ("tenure", "technology", "income", "dwelling", "province")
_MOST_ROWS = 40
_BILLS = (
    "Electricity and gas, with VAT. Off the grid, the system's cost takes the place of the "
    "electricity bill. What connected homes paid for their equipment is not counted."
)
# Each column of years.csv, as it is shown and the factor that its unit needs.
_TOTALS = {
    "grid_fee_eur": ("Mean grid fee (€)", 1),
    "gas_fee_eur": ("Gas grid fee (€)", 1),
    "transfer_eur": ("Transfer of costs to homes without equipment (€ million)", 1e-6),
    "energy_poor": ("Energy-poor households (thousands)", 1e-3),
    "lost_energy_tax_eur": ("Lost energy tax (€ million)", 1e-6),
    "revenue_shortfall_eur": ("Operators' shortfall (€ million)", 1e-6),
    "peak_load_mw": ("Peak load (GW)", 1e-3),
    "grid_co2_t": ("CO₂ from grid electricity (Mt)", 1e-6),
    "gas_co2_t": ("CO₂ from boilers (Mt)", 1e-6),
    "off_grid_co2_t": ("CO₂ from μCHPs (Mt)", 1e-6),
}


def last_shared_year(results: Results) -> int | None:
    """Return the last year that all the runs have."""
    shared = set.intersection(*(set(one.scenario.years.tolist()) for one in results.values()))
    return max(shared, default=None)


def by_group(results: Results) -> dict[str, pd.DataFrame]:
    """Return each grouping's indicators for all the runs, by the stem of its file."""
    return {
        f"by_{group}": pd.concat(
            {name: result.by(group) for name, result in results.items()}, names=["scenario"]
        ).reset_index("scenario")
        for group in GROUPS
    }


def transfer_finding(results: Results) -> list[str]:
    """Say what adopters shift onto the homes without equipment, if they shift anything."""
    year = last_shared_year(results)
    each_eur = {}
    for name, result in results.items():
        rest = result.by("technology").loc[lambda table: table["year"] == year].head(1)
        if year and rest["connected"].item() > 0:
            each_eur[name] = rest["transfer_eur"].item() / rest["connected"].item()
    if not any(round(eur) for eur in each_eur.values()):
        return []
    where = " in '{}'" if len(results) > 1 else ""
    listed = ", ".join(
        f"€{amount(abs(eur))} {'more' if eur >= 0 else 'less'}{where.format(name)}"
        for name, eur in sorted(each_eur.items(), key=lambda pair: pair[1])
    )
    return [f"Because of what others do, a home without equipment pays {listed} in {year}."]


def who_pays(results: Results, tables: Mapping[str, pd.DataFrame]) -> Iterator[Part]:
    """Yield the charts and tables of the last shared year. `tables` come from `by_group`."""
    year = last_shared_year(results)
    if year is None:
        yield "The scenarios have no year in common."
        return

    def side_by_side(group: str, column: str) -> pd.DataFrame:
        rows = tables[f"by_{group}"].loc[lambda table: table["year"] == year]
        wide = rows.pivot(index=group, columns="scenario", values=column)
        return wide.loc[rows[group].unique(), list(results)].dropna(how="all").head(_MOST_ROWS)

    totals = {
        name: {
            label: factor * result.years.set_index("year").at[year, column]
            for column, (label, factor) in _TOTALS.items()
        }
        for name, result in results.items()
    }
    yield Table(
        f"The country in {year}",
        pd.DataFrame(totals).reset_index(names="Indicator", allow_duplicates=True),
        "The transfer is what homes without equipment pay in grid fees for electricity and "
        "gas, with VAT, beyond what they would had no one bought any or left. A home is "
        "energy-poor if its bills exceed income.poverty_line.",
    )
    yield bars(
        "grid_fee_by_technology",
        f"The grid fee in {year}, by what a home has",
        "The mean for electricity, without VAT.",
        side_by_side("technology", "grid_fee_eur"),
        "€ a year",
    )
    for group in GROUPS:
        shown = {
            "Bill (€)": side_by_side(group, "energy_bill_eur").round(),
            "% of income": 100 * side_by_side(group, "income_share_energy"),
        }
        if group in ("tenure", "income"):
            shown["% energy-poor"] = 100 * side_by_side(group, "energy_poor_share")
        name = group.capitalize()
        if len(results) == 1:
            figures = {what: wide.iloc[:, 0] for what, wide in shown.items()}
            table = pd.DataFrame(figures).rename_axis(name)
        else:  # a column for each run, so that the table stays narrow
            table = pd.concat(shown, names=["Figure", name])
        table = table.reset_index(allow_duplicates=True)
        caption = _BILLS if group == GROUPS[0] else ""
        yield Table(f"Energy bills in {year}, by {group}", table, caption)
