"""Run systems in every home for the length of the study. What comes out knows no price."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.accounts.indicators import ratio
from experiments.studies.heat_pump.homes import USES, Home, Neighbourhood
from experiments.studies.heat_pump.settings import StudySettings
from gridspiral.core.arrays import Floats
from households.compiled import in_threads
from households.inputs.records import HOURS
from households.peak_shaving.controller import Battery
from households.peak_shaving.inverter import fitted_inverter
from households.peak_shaving.lifetime import Ageing, Year, operate
from households.peak_shaving.totals import add_up

LABELS = {
    "pv": "PV",
    "pv_battery": "PV + battery",
    "heat_pump": "Heat pump",
    "heat_pump_pv": "Heat pump + PV",
    "heat_pump_pv_battery": "All three",
}


class Design(NamedTuple):
    """A system, with sizes for each MWh that the home then uses in a year."""

    heat_pump: bool
    pv_kwp_per_mwh: float = 0.0
    battery_kwh_per_mwh: float = 0.0
    sunshine: float = 1.0  # factor on the output of PV


BOILER = Design(heat_pump=False)


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """One design in every home. The arrays are homes by years."""

    heat_pump: bool
    import_kwh: Floats
    export_kwh: Floats
    gas_gj: Floats
    indicators: pd.DataFrame  # sizes and technical indicators, by home

    @cached_property
    def sizes(self) -> Floats:
        """Rows of each home's PV in kWp, and its battery in kWh and in kW."""
        return self.indicators[["pv_kwp", "battery_kwh", "battery_kw"]].to_numpy().T


Results = dict[Design, Lifetimes]


def five_systems(settings: StudySettings) -> dict[str, Design]:
    """Return the paper's systems by name."""
    pv, battery = settings.pv.kwp_per_mwh, settings.battery.kwh_per_mwh
    return {
        "pv": Design(False, pv),
        "pv_battery": Design(False, pv, battery),
        "heat_pump": Design(True),
        "heat_pump_pv": Design(True, pv),
        "heat_pump_pv_battery": Design(True, pv, battery),
    }


def simulate(
    homes: Neighbourhood,
    designs: Iterable[Design],
    settings: StudySettings,
    progress: Callable[[str], None] = lambda _: None,
    step_min: int = 5,
) -> Results:
    """Run each design, and the boiler that they are compared with."""
    flows: dict[Design, list[Floats]] = {design: [] for design in (BOILER, *designs)}
    rows: dict[Design, list[pd.Series]] = {design: [] for design in flows}
    for number, home in enumerate((home.at_step(step_min) for home in homes), 1):
        progress(f"Simulating {len(flows)} systems in home {number} of {len(homes)}")
        lifetimes = in_threads(partial(_lifetime, home, settings=settings), flows)
        for design, (yearly, indicators) in zip(flows, lifetimes, strict=True):
            flows[design].append(yearly)
            rows[design].append(pd.Series(indicators, name=home.name))
    results = {}
    for design in flows:
        import_kwh, export_kwh, gas_gj = np.stack(flows[design], axis=1)
        table = pd.DataFrame(rows[design]).rename_axis("home")
        results[design] = Lifetimes(design.heat_pump, import_kwh, export_kwh, gas_gj, table)
    return results


def years_of(home: Home, design: Design, settings: StudySettings) -> Iterator[Year]:
    """Yield each year of a design in a home, step by step."""
    sizes, cells = _sizes(home, design, settings), settings.battery
    inverter = fitted_inverter(sizes["battery_kw"], cells.inverter_efficiencies)
    return operate(
        home.electricity_kw(design.heat_pump).sum(axis=1),
        home.pv_kw_per_kwp * (sizes["pv_kwp"] * design.sunshine),
        Battery(sizes["battery_kwh"], sqrt(cells.round_trip_efficiency), inverter),
        cells.standby * inverter.rating_kw,
        Ageing(
            settings.pv.degradation,
            cells.cycle_life,
            cells.calendar_life_years,
            cells.end_of_life,
            cells.lifetime_years,
        ),
        settings.finance.years,
    )


def _sizes(home: Home, design: Design, settings: StudySettings) -> dict[str, float]:
    use_kwh = HOURS * float(home.electricity_kw(design.heat_pump).mean(axis=(0, 2)).sum())
    battery_kwh = design.battery_kwh_per_mwh * use_kwh / 1000
    return {
        "electricity_kwh": use_kwh,
        "pv_kwp": design.pv_kwp_per_mwh * use_kwh / 1000,
        "battery_kwh": battery_kwh,
        "battery_kw": battery_kwh * settings.battery.kw_per_kwh,
    }


def _lifetime(
    home: Home, design: Design, settings: StudySettings
) -> tuple[Floats, dict[str, float]]:
    """Return the yearly import, export and gas, and the indicators over all years."""
    sizes, uses_kw = _sizes(home, design, settings), home.electricity_kw(design.heat_pump)
    weather_year = np.arange(settings.finance.years) % len(uses_kw)
    limits = settings.electricity.feed_in_limits
    limits_kw = sizes["pv_kwp"] * np.array(limits)
    years = [
        add_up(year, uses_kw[at], limits_kw)
        for at, year in zip(weather_year, years_of(home, design, settings), strict=True)
    ]
    yearly = {name: np.array([year[name] for year in years]) for name in years[0]}
    total = {name: figures.sum(axis=0) for name, figures in yearly.items()}
    gas_gj = home.gas_gj[weather_year] * (not design.heat_pump)
    used_kwh = HOURS * uses_kw.mean(axis=2)[weather_year].sum(axis=0)
    own_kwh = total["self_supplied_kwh"]

    found = {
        "gas_gj": gas_gj.mean(),
        "pv_yield_kwh_per_kwp": ratio(yearly["pv_kwh"].mean(), sizes["pv_kwp"]),
        "self_sufficiency": ratio(own_kwh.sum(), used_kwh.sum()),
    }
    if design.heat_pump:  # the household is the first use, and the heat pump has the others
        found["self_sufficiency_heat_pump"] = ratio(own_kwh[1:].sum(), used_kwh[1:].sum())
        for use, covered in zip(USES[1:], ratio(own_kwh, used_kwh)[1:], strict=True):
            found[f"self_sufficiency_{use}"] = covered
    for side in ("import", "export"):
        peak_kw = found[f"{side}_peak_kw"] = yearly[f"{side}_peak_kw"].max()
        mean_kw = ratio(total[f"{side}_kwh"], total[f"{side}_hours"])
        found[f"{side}_peak_to_mean"] = ratio(peak_kw, mean_kw)
    for flow in ("charged", "discharged"):
        found[f"pre_{flow}_share"] = ratio(total[f"pre_{flow}_kwh"], total[f"{flow}_kwh"])
    for limit, lost in zip(limits, ratio(total["curtailed_kwh"], total["pv_kwh"]), strict=True):
        found[f"curtailed_at_{limit:g}"] = lost
    indicators = sizes | {name: float(figure) for name, figure in found.items()}
    return np.stack([yearly["import_kwh"], yearly["export_kwh"], gas_gj]), indicators
