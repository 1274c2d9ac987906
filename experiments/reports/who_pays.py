"""Who is going to pay: bills by group, and what society gains and loses, for one run or several."""

from collections.abc import Iterator, Mapping

import pandas as pd

from experiments.reports.charts import Chart, bars, heat_map
from experiments.reports.drawing.look import fitting_unit
from experiments.reports.names import named
from experiments.reports.page import Part
from experiments.reports.run_tables import GROUPS, Results
from experiments.reports.tables import Table, amount

_MOST_ROWS, _MOST_BARS = 40, 2
COSTS = (
    "Energy is electricity and gas, with VAT; off the grid, the system's cost takes the place of "
    "the electricity bill. Equipment is the repayment and upkeep of what connected homes bought."
)
# Each column of years.csv, as it is shown and the factor that its unit needs.
_TOTALS = {
    "grid_fee_eur": ("Mean grid fee (€)", 1),
    "gas_fee_eur": ("Gas grid fee (€)", 1),
    "equipment_cost_eur": ("Cost of equipment (€ million)", 1e-6),
    "income_share_total": ("Energy and equipment (% of income)", 100),
    "poorest_fifth_bill_eur": ("Poorest fifth's energy and equipment (€ a home)", 1),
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


def without_petrol(results: Results) -> str:
    """Return the sentence that a caption on costs or CO₂ ends with, if any run has cars."""
    if any(run.years.filter(["car_homes"]).any(axis=None) for run in results.values()):
        return " Cars' charging counts, but the petrol that it replaces and its CO₂ are left out."
    return ""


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
        homes = rows["connected"] + rows["off_grid"]
        # A result of release 0.1.0 lacks some columns.
        figures = rows.get(column, float("nan")) / (homes if column == "equipment_cost_eur" else 1)
        wide = rows.assign(shown=figures).pivot(index=group, columns="scenario", values="shown")
        return wide.loc[rows[group].unique(), list(results)].dropna(how="all").head(_MOST_ROWS)

    costs = COSTS + without_petrol(results)
    yield _totals(results, year)
    yield _by_group_chart(
        "income_share_by_income",
        f"Energy and equipment as a share of income in {year}",
        f"By the mean disposable income of a home's type and tenure, as the stock has it. {costs}",
        100 * side_by_side("income", "income_share_total"),
        "% of income",
        digits=1,
    )
    yield _by_group_chart(
        "grid_fee_by_technology",
        f"The grid fee in {year}, by what a home has",
        "The mean for electricity, without VAT.",
        side_by_side("technology", "grid_fee_eur"),
        "€ a year",
    )
    for group in GROUPS:
        shown = {
            "Energy (€)": side_by_side(group, "energy_bill_eur").round(),
            "Equipment (€)": side_by_side(group, "equipment_cost_eur").round(),
            "Both, % of income": 100 * side_by_side(group, "income_share_total"),
        }
        if group in ("tenure", "income"):
            shown["% energy-poor"] = 100 * side_by_side(group, "energy_poor_share")
        shown = {what: named(wide) for what, wide in shown.items() if wide.any(axis=None)}
        if not shown:
            continue
        name = group.capitalize()
        if len(results) == 1:
            figures = {what: wide.iloc[:, 0] for what, wide in shown.items()}
            table = pd.DataFrame(figures).rename_axis(name)
        else:  # a column for each run, so that the table stays narrow
            table = pd.concat(shown, names=["Figure", name])
        table = table.reset_index(allow_duplicates=True)
        caption = costs if group == GROUPS[0] else ""
        yield Table(f"What a home pays in {year}, by {group}", table, caption, group != GROUPS[0])


def _totals(results: Results, year: int) -> Table:
    final = pd.DataFrame({name: x.years.set_index("year").loc[year] for name, x in results.items()})
    rows = {}
    for column, (label, scale) in _TOTALS.items():
        if column in final.index and final.loc[column].any():
            unit, factor = fitting_unit(label, scale * final.loc[column].abs().max())
            rows[unit] = final.loc[column] * scale * factor
    return Table(
        f"All homes in {year}",
        pd.DataFrame(rows).T.reset_index(names="Indicator", allow_duplicates=True),
        "The transfer is what homes without equipment pay in grid fees for electricity and "
        "gas, with VAT, beyond what they would had no one bought any or left. A home is "
        "energy-poor if its bills exceed income.poverty_line.",
    )


def _by_group_chart(
    name: str, title: str, caption: str, wide: pd.DataFrame, unit: str, digits: int = 0
) -> Chart:
    """Chart a column for each run: as bars, or as cells where bars would be too many."""
    if wide.shape[1] <= _MOST_BARS:
        return bars(name, title, caption, wide, unit, digits)
    axes = ("Scenario", str(wide.index.name).capitalize())
    return heat_map(name, title, caption, wide[::-1], unit, axes, digits).with_data(wide)
