"""The thesis's question for one metered home: what would leaving cost, and when does it pay?"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from abm.idle import setting_notes
from abm.runner import run_on
from abm.scenario import Scenario, load_scenario
from experiments.reports.tables import amount
from gridspiral.core.errors import InputError
from households.inputs import sources
from households.inputs.assemble import load_inputs
from households.inputs.meters import read_meter
from households.inputs.provinces import province_code
from households.inputs.records import HOURS, Meter, resample
from households.offgrid.reference import Storage, hourly_flows
from households.offgrid.sizing import Optimiser

# The meter says what the home uses, and one home moves no fee and buys nothing on the way.
_ONE_HOME = {
    "variability.load": "profile",
    "dso.feedback": False,
    "spread.use_levels": 1,
    "options.pv": False,
    "options.heat_pump": False,
    "options.hybrid": False,
    "options.battery": False,
    "options.district_heat": False,
    "spread.archetypes": False,
    "cars.fleet": 0,
    "flexibility.share": 0,
}
AS_METERED = {"demand.factor": 1.0, "demand.growth": 0.0}
_LEAST_KWH, _MOST_KWH = 10, 1e6
_SYSTEM = ("lcoe_eur_per_kwh", "price_eur_per_kwh", "pv_kwp", "battery_kwh", "chp_kw")
_DETAILS = ("investment_eur", "gas_m3", "unserved_kwh", "loss_of_load_hours")


@dataclass(frozen=True)
class Home:
    """What the user tells of the home."""

    load: Path
    province: str
    roof_m2: float
    column: str | None = None
    unit: str | None = None
    gas_m3: float | None = None


class HomeSizing:
    """The best system for a home in every year of a scenario, and in detail for one year."""

    def __init__(self, home: Home, scenario: Scenario, year: int) -> None:
        province = province_code(home.province)
        if (home.unit or "").lower() in ("m3", "m³"):
            raise InputError("--unit m3 is gas. Give the electricity meter, in Wh, kWh, W or kW.")
        if not all(0 <= x < np.inf for x in (home.roof_m2, home.gas_m3 or 0)):
            raise InputError("--roof-m2 and --gas-m3 must be numbers of 0 or more.")
        if year not in range(2000, 2101):
            raise InputError(f"--year is {year!r}. Give a whole year from 2000 to 2100.")
        years = {
            "start_year": min(scenario.start_year, year),
            "end_year": max(scenario.end_year, year),
        }
        self.scenario, self.year = load_scenario(scenario, _ONE_HOME | years), int(year)
        self.notes = setting_notes([scenario])
        self.meter: Meter = read_meter(home.load, home.column, home.unit)
        if not _LEAST_KWH <= self.meter.annual_use <= _MOST_KWH:
            raise InputError(
                f"{home.load} adds up to {self.meter.annual_use:,.1f} kWh a year, which is unlike "
                "any home. Check --unit, and the file's decimal mark."
            )
        files = self.scenario.inputs.model_copy(update={"stock": None, "homes": None})
        inputs = load_inputs(files, provinces=(province,))
        self._inputs = inputs.of_one_home(self.meter, province, home.roof_m2, home.gas_m3)
        result = run_on(self.scenario, self._inputs)
        self.years = result.households.set_index("year")[["annual_kwh", *_SYSTEM, *_DETAILS]]
        self.sources = [
            sources.measured("load", home.load, self.meter.notes),
            *(source for source in result.sources if source.role in ("weather", "prices")),
        ]

    @property
    def answer(self) -> dict[str, float | int | None]:
        """The figures that `size --json` prints. None marks what does not exist."""
        row = self.years.loc[self.year]
        pays = self.years.index[self.years["lcoe_eur_per_kwh"] < self.years["price_eur_per_kwh"]]
        peak_kw = resample(self.meter.use, HOURS).max() * row["annual_kwh"] / self.meter.annual_use
        figures = {"annual_kwh": row["annual_kwh"], "peak_kw": peak_kw, **row}
        return {
            "year": self.year,
            **{name: None if np.isnan(x) else float(x) for name, x in figures.items()},
            "first_year_leaving_pays": int(pays[0]) if len(pays) else None,
        }

    @property
    def sentences(self) -> list[str]:
        """The answer in words."""
        home, year, answer = self.years.loc[self.year], self.year, self.answer
        lcoe, price = home["lcoe_eur_per_kwh"], home["price_eur_per_kwh"]
        system = f"{home['pv_kwp']:.1f} kWp of PV, a battery of {home['battery_kwh']:.1f} kWh"
        system += f" and a μCHP of {home['chp_kw']:.2f} kW" if home["chp_kw"] else " and no μCHP"
        if pd.isna(lcoe):
            lead = f"In {year} no system meets the reliability target; "
            lead += f"the grid costs €{price:.3f}/kWh."
            system = (
                f"The largest, with {system}, leaves {amount(home['unserved_kwh'])} kWh unserved."
            )
        else:
            lead = f"In {year}, off-grid supply costs €{lcoe:.3f} a kWh, and the grid €{price:.3f}."
            system = f"The best system has {system}, and costs €{amount(home['investment_eur'])}."
        first, last = answer["first_year_leaving_pays"], self.scenario.end_year
        return [
            lead,
            system,
            f"Leaving first pays in {first}." if first else f"Leaving does not pay by {last}.",
            f"The home uses {amount(home['annual_kwh'])} kWh a year, "
            f"and {answer['peak_kw']:.2f} kW in its highest hour.",
        ]

    def cost_map(self) -> pd.DataFrame:
        """Return the LCOE of every size, as battery kWh by PV kWp."""
        candidates = self._optimiser.candidates
        at = np.indices((1, 1, *candidates.shape[2:])).reshape(4, -1)
        at[1] = self._elapsed
        lcoe = self._optimiser.lcoe_eur_per_kwh(tuple(at)).reshape(candidates.shape[2:])
        pv_kwp = pd.Index(candidates.pv_kwp[0, self._elapsed].round(2), name="pv_kwp")
        grid = pd.DataFrame(lcoe.T, pd.Index(candidates.battery_kwh, name="battery_kwh"), pv_kwp)
        return grid.loc[~grid.index.duplicated(), ~grid.columns.duplicated()]

    def hours(self) -> pd.DataFrame:
        """Return the best system's flows in each hour of the first sizing year."""
        system, battery = self.years.loc[self.year], self.scenario.battery
        load, sun, _ = (series[:HOURS] for series in self._optimiser.profiles.hours(0))
        load_kw, pv_kw = load * system["annual_kwh"], sun * system["pv_kwp"]
        storage = Storage(
            float(system["battery_kwh"] * battery.usable_share),
            system["battery_kwh"] * (battery.power_kw_per_kwh or 1e9),
            battery.charge_efficiency,
            battery.discharge_efficiency,
        )
        start_kwh = storage.capacity_kwh
        if battery.start == "cyclic":
            start_kwh = hourly_flows(load_kw, pv_kw, storage, 0.0)[0][-1]
        charge_kwh, backup_kw, spilled_kw = hourly_flows(load_kw, pv_kw, storage, start_kwh)
        chp_kw = np.minimum(backup_kw, system["chp_kw"])
        flows = {"load_kw": load_kw, "pv_kw": pv_kw, "chp_kw": chp_kw, "charge_kwh": charge_kwh}
        flows |= {"spilled_kw": spilled_kw, "unserved_kw": backup_kw - chp_kw}
        return pd.DataFrame(flows).rename_axis("hour")

    @property
    def _elapsed(self) -> int:
        return self.year - self.scenario.start_year

    @cached_property
    def _optimiser(self) -> Optimiser:
        return Optimiser(self.scenario, self._inputs)
