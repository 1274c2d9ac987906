"""The figures that Facci et al. publish (section 4), beside ours."""

from collections.abc import Iterator
from math import nan
from pathlib import Path

from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from experiments.studies.thermal_storage.cases import Building
from experiments.studies.thermal_storage.settings import CLIMATES, Inputs, StudySettings
from experiments.studies.thermal_storage.sites import load_sites
from experiments.studies.thermal_storage.variants import storage_sweep

# The paper gives the CO₂ of a kWh of the heat pump's heat, which is the grid's over the mean COP.
_MEAN_COP = (0.433 / 0.13, 0.341 / 0.087, 0.767 / 0.20)
_THREE_OF_SIX_HOURS = 96

EXPLANATION = (
    "The paper's equipment curves are pictures, so the built-in ones stand in for them. The "
    "built-in heat pump, a field COP at 50 °C, is less efficient than the paper's, which lowers "
    "the savings of B and C and lengthens C's payback, most where it is cold. The rows at the "
    "paper's COP test this: they hold the COP at the yearly mean that the paper implies, and "
    "change nothing else. The built-in heat pump also loses more capacity in frost, so in a "
    "cold climate it is larger and dearer. It loses little at part load, so going without a "
    "store costs less. The paper does not name the US cities of its loads. Its heat peaks at 35 "
    "and 60 kW in the two warm climates, which is lower than here; with more heat to supply, the "
    "same PV saves more euros and can pay back sooner."
)


def validation(data: Path | None) -> list[Table]:
    """Compare with the paper on the built-in loads, and on the DOE loads if `data` has them."""
    runs = {"built-in loads": StudySettings()}
    if data is not None and (folder := data / "apartment_block").is_dir():
        runs["DOE loads"] = StudySettings(inputs=Inputs(folder=folder))
    tables: list[Table] = []
    for loads, settings in runs.items():
        buildings = [Building(settings, site) for site in load_sites(settings)]
        caption = "The differences have the causes given above." if tables else EXPLANATION
        tables.append(beside_the_paper(f"Facci et al., on the {loads}", buildings, caption))
    return tables


def beside_the_paper(title: str, buildings: list[Building], caption: str = "") -> Table:
    """Return the published figures of these climates, and ours."""
    sites = [building.site for building in buildings]
    rows = [
        Comparison(f"{quantity}, {site.name}", published, ours, note if site is sites[0] else "")
        for in_each_site in zip(*map(_comparisons, buildings), strict=True)
        for site, (quantity, published, ours, note) in zip(sites, in_each_site, strict=True)
    ]
    if sites[0].climate == "heating":
        _, three_eur, six_eur = storage_sweep(buildings[0], (3, 6))["saving_eur"]
        quantity = f"Saving with 3 hours' store, of that with 6 (%), {sites[0].name}"
        share = 100 * three_eur / (six_eur or nan)
        rows.append(Comparison(quantity, _THREE_OF_SIX_HOURS, share, "Our store mainly shifts PV"))
    return comparison_table(title, rows, caption)


def _comparisons(building: Building) -> Iterator[Comparison]:
    """Compare one climate. The published figures are of the heating, moderate and cooling one."""
    table, at = building.summary().set_index("case"), CLIMATES.index(building.site.climate)
    cost_eur, saving = table["running_cost_eur"].replace(0, nan), 100 * table["cost_saving"]

    def savings(case: str, published: float) -> Iterator[Comparison]:
        yield Comparison(f"Saving of {case} (%)", published, saving[case], "Our COP is lower")
        their_pump = {"heat_pump.efficiency": _MEAN_COP[at], "heat_pump.part_load": 1.0}
        ours = 100 * (1 - building.running_cost_eur(case, their_pump) / cost_eur["reference"])
        quantity = f"Saving of {case} at the paper's COP (%)"
        yield Comparison(quantity, published, ours, "A check of that cause")

    payback, cop, co2_saving = table.loc["C", ["payback_years", "mean_cop", "co2_saving"]]
    d_above_c = 100 * (cost_eur["D"] / cost_eur["C"] - 1)
    yield from savings("C", (35, 41, 40)[at])
    yield Comparison("Payback of C (years)", 6.5, payback, "Published as 6 to 7")
    yield Comparison("Mean COP in C", _MEAN_COP[at], cop, "Implied by its CO₂ per kWh of heat")
    yield Comparison("Saving of A (%)", (23, 31, 30)[at], saving["A"], "No heat pump in it")
    yield from savings("B", (3.2, 3.4, 3.7)[at])
    note = "Our part-load curve is flatter"
    yield Comparison("D costs more than C by (%)", (66, 16, 22)[at], d_above_c, note)
    note = "Lower COP; PV yield not stated"
    yield Comparison("CO₂ saving of C (%)", (46, 73, 50)[at], 100 * co2_saving, note)
