"""The paper's sensitivities, as tables. Only sizes and sunshine need another simulation."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.studies.heat_pump import appraisal
from experiments.studies.heat_pump.appraisal import appraise, summarise
from experiments.studies.heat_pump.settings import StudySettings
from experiments.studies.heat_pump.systems import Design, Results, five_systems
from gridspiral.core.arrays import Floats

EU_PANELS = "pv_made_in_eu"


class Lever(NamedTuple):
    """A setting that moves the payback time, and the values to try."""

    label: str
    values: Floats
    shown_times: float = 100.0  # turns a value into the label's unit


LEVERS = {
    "gas.price_growth": Lever("Gas price growth (%/year)", np.linspace(-0.01, 0.04, 11)),
    "electricity.price_growth": Lever("Power price growth (%/year)", np.linspace(-0.01, 0.04, 11)),
    "emissions.tax_eur_per_t": Lever("Carbon tax (€/t)", np.linspace(0, 100, 11), 1.0),
    "heat_pump.subsidy": Lever("Heat pump subsidy (%)", np.linspace(0, 0.5, 11)),
    "finance.discount_rate": Lever("Discount rate (%)", np.linspace(0, 0.05, 11)),
}

# The grid in 2016 in kg CO₂-eq/kWh, and PV's output against the Dutch: the paper's Figure 8.
COUNTRIES = {"Germany": (0.514, 1.0), "United Kingdom": (0.275, 1.0), "France": (0.038, 1.1)}


def size_designs(settings: StudySettings) -> list[Design]:
    """Return every combination of the other sizes, without and with a heat pump."""
    pv, battery = settings.sizes.pv_kwp_per_mwh, settings.sizes.battery_kwh_per_mwh
    return sorted({Design(*sizes) for sizes in product((False, True), pv, battery)})


def country_designs(settings: StudySettings) -> list[Design]:
    """Return the five systems under each country's sun."""
    systems = five_systems(settings).values()
    return [design._replace(sunshine=sun) for _, sun in COUNTRIES.values() for design in systems]


def payback_by_lever(results: Results, settings: StudySettings) -> pd.DataFrame:
    """Return the payback time of each system as one setting moves: Figure 6."""
    rows = [
        {"setting": key, "value": value, "system": name}
        | _paybacks(results, design, settings.changed({key: value}))
        for key, lever in LEVERS.items()
        for value in lever.values.round(9).tolist()
        for name, design in five_systems(settings).items()
    ]
    return pd.DataFrame(rows)


def payback_by_pair(
    results: Results, settings: StudySettings, system: str, x: str, y: str
) -> pd.DataFrame:
    """Return a system's payback time as two settings move together: Figures E.1 and E.2."""
    design, rows = five_systems(settings)[system], []
    for at_x, at_y in product(*(LEVERS[key].values.round(9).tolist() for key in (x, y))):
        case = {"system": system, "x_setting": x, "x": at_x, "y_setting": y, "y": at_y}
        rows.append(case | _paybacks(results, design, settings.changed({x: at_x, y: at_y})))
    return pd.DataFrame(rows)


def avoided_by_zero_year(results: Results, settings: StudySettings) -> pd.DataFrame:
    """Return the mean avoided emissions by the year of a zero-carbon grid: Figure 7."""
    first = settings.emissions.grid_year + 1
    years = sorted({*range(first, first + 84), settings.emissions.zero_year})
    rows = [
        {"zero_year": year} | row
        for year in years
        for row in _avoided(results, settings.changed({"emissions.zero_year": year}))
    ]
    return pd.DataFrame(rows)


def avoided_by_country(results: Results, settings: StudySettings) -> pd.DataFrame:
    """Return the mean avoided emissions on other countries' grids: Figure 8."""
    grids = {"Netherlands": (settings.emissions.grid_kg_per_kwh, 1.0)} | COUNTRIES
    rows = [
        {"country": country} | row
        for country, (kg, sun) in grids.items()
        for row in _avoided(results, settings.changed({"emissions.grid_kg_per_kwh": kg}), sun)
    ]
    return pd.DataFrame(rows)


def means_by_size(results: Results, settings: StudySettings) -> pd.DataFrame:
    """Return the mean of every indicator for each size of PV and battery: Appendix D."""
    sizes = list(Design._fields[:3])
    tables = {design[:3]: appraise(results, design, settings) for design in size_designs(settings)}
    return summarise(pd.concat(tables, names=sizes).reset_index(), sizes)


def _avoided(results: Results, settings: StudySettings, sun: float = 1.0) -> Iterator[dict]:
    """Yield a row for each system, and one for PV alone with panels made in the EU."""
    cases = {name: (design, settings) for name, design in five_systems(settings).items()}
    eu_made = settings.changed({"pv.making_kg_per_kwp": settings.pv.eu_making_kg_per_kwp})
    cases[EU_PANELS] = cases["pv"][0], eu_made
    for name, (design, case) in cases.items():
        sunlit = design._replace(sunshine=sun)
        yield {"system": name} | {
            f"avoided_co2{suffix}_t": appraisal.avoided_co2_t(results, sunlit, case, view).mean()
            for view, suffix in appraisal.VIEWS.items()
        }


def _paybacks(results: Results, design: Design, settings: StudySettings) -> dict[str, float]:
    """Sum up payback times. A home without one ranks last, and leaves the mean undefined."""
    years = appraisal.discounted_payback_years(results, design, settings)
    ranked = np.sort(years)  # NaN sorts last
    lower, median, upper = (
        ranked[[int(np.floor(at)), int(np.ceil(at))]].mean()
        for at in (len(years) - 1) * np.array([0.25, 0.5, 0.75])
    )
    return {
        "mean_years": years.mean(),
        "lower_quartile_years": lower,
        "median_years": median,
        "upper_quartile_years": upper,
        "longest_years": ranked[-1],
        "homes_with_payback": np.isfinite(years).sum(),
    }
