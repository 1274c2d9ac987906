"""The thesis's question for one metered home: what would leaving cost, and when does it pay?"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from abm.idle import setting_notes
from abm.runner import run_on
from abm.scenario import Scenario, load_scenario
from experiments.one_home.group import Group, mean_home
from experiments.one_home.meter import check_total, check_unit
from experiments.reports.tables import amount
from gridspiral.core.errors import InputError
from households.inputs import sources
from households.inputs.assemble import load_inputs, read_whole_homes
from households.inputs.meters import read_meter
from households.inputs.provinces import province_code
from households.inputs.records import HOURS, Meter, resample
from households.offgrid.group import CHP, GroupOptimiser
from households.offgrid.group_settings import KINDS, MOST_HOMES
from households.offgrid.reference import Storage, hourly_flows

# The meter says what the home uses, and one home moves no fee and buys nothing on the way.
_ONE_HOME = {
    "variability.load": "profile",
    "dso.feedback": False,
    "spread.use_levels": 1,
    "options.groups": False,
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
    homes: int | None = None  # if the load, the roof and the gas are those of several together
    dwelling: str = "row"

    def check(self) -> None:
        """Refuse what no home can be."""
        check_unit(self.unit)
        if self.homes is not None and self.homes not in range(1, MOST_HOMES + 1):
            raise InputError(f"--homes is {self.homes!r}. Give a whole number, 1 to {MOST_HOMES}.")
        if not all(0 <= x < np.inf for x in (self.roof_m2, self.gas_m3 or 0)):
            raise InputError("--roof-m2 and --gas-m3 must be numbers of 0 or more.")
        if self.dwelling not in KINDS.values():
            raise InputError(f"--dwelling is {self.dwelling!r}. Give {', '.join(KINDS.values())}.")

    def read(self) -> tuple[Meter, tuple[Meter, ...]]:
        """Return the load of all `homes` together, and every home if the file has many."""
        try:
            return read_meter(self.load, self.column, self.unit), ()
        except InputError:
            if self.homes is None or self.column is not None:
                raise
        members, notes = read_whole_homes(self.load, self.unit)
        if len(members) < self.homes:
            raise InputError(
                f"{self.load} has {len(members)} complete homes that do not feed in, and --homes "
                f"is {self.homes}. Ask for fewer, or name the --column with their joint load."
            )
        mean = mean_home(members[: int(self.homes)])
        notes += (f"Added up the first {self.homes} of {len(members)} complete homes.",)
        return replace(mean, use=mean.use * self.homes, notes=notes), members


class HomeSizing:
    """The best system for a home or a group in every year of a scenario, and in detail for one."""

    def __init__(self, home: Home, scenario: Scenario, year: int) -> None:
        province = province_code(home.province)
        home.check()
        if year not in range(2000, 2101):
            raise InputError(f"--year is {year!r}. Give a whole year from 2000 to 2100.")
        years = {
            "start_year": min(scenario.start_year, year),
            "end_year": max(scenario.end_year, year),
        }
        self.scenario, self.year = load_scenario(scenario, _ONE_HOME | years), int(year)
        self.homes = homes = int(home.homes or 1)
        self.notes = setting_notes([load_scenario(scenario, {"options.groups": homes > 1})])
        self.meter, self.members = home.read()
        check_total(self.meter, home.load, homes)
        files = self.scenario.inputs.model_copy(update={"stock": None, "homes": None})
        inputs = load_inputs(files, provinces=(province,)).of_one_home(
            replace(self.meter, use=self.meter.use / homes),
            province,
            home.roof_m2 / homes,
            home.gas_m3 and home.gas_m3 / homes,
        )
        self.group = Group(self.scenario, inputs, homes, f"{home.dwelling[0]}1")
        result = run_on(self.scenario, inputs)
        best, shown = result.households.set_index("year"), ["annual_kwh", *_SYSTEM, *_DETAILS]
        shown += ["wind_kw"] * self.scenario.wind.enabled
        if homes > 1:  # on the grid, each would pay the mean home's bill
            best = self.group.best().join(best["price_eur_per_kwh"])
            shown += ["spare_kw", "plant"]
        self.years = best[shown]
        self.sources = [
            sources.measured("load", home.load, self.meter.notes),
            *(source for source in result.sources if source.role in ("weather", "prices")),
        ]

    @property
    def answer(self) -> dict[str, float | int | str | None]:
        """The figures that `size --json` prints. None marks what does not exist."""
        row = self.years.loc[self.year]
        pays = self.years.index[self.years["lcoe_eur_per_kwh"] < self.years["price_eur_per_kwh"]]
        peak_kw = resample(self.meter.use, HOURS).max() * row["annual_kwh"] / self.meter.annual_use
        figures = {"annual_kwh": row["annual_kwh"], "peak_kw": peak_kw, **row}
        group = {"homes": self.homes, "plant": figures.pop("plant")} if self.homes > 1 else {}
        return {
            "year": self.year,
            **group,
            **{name: None if np.isnan(x) else float(x) for name, x in figures.items()},
            "first_year_leaving_pays": int(pays[0]) if len(pays) else None,
        }

    @property
    def sentences(self) -> list[str]:
        """The answer in words."""
        home, year, answer = self.years.loc[self.year], self.year, self.answer
        lcoe, price = home["lcoe_eur_per_kwh"], home["price_eur_per_kwh"]
        system = f"{home['pv_kwp']:.1f} kWp of PV, a battery of {home['battery_kwh']:.1f} kWh"
        if home.get("wind_kw"):
            system += f", a turbine of {home['wind_kw']:.1f} kW"
        plant = home.get("plant", "μCHP")
        system += f" and a {plant} of {home['chp_kw']:.2f} kW" if home["chp_kw"] else " and no μCHP"
        system += " with a spare generator" if home.get("spare_kw") else ""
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
        who, its = ("home uses", "its") if self.homes == 1 else (f"{self.homes} homes use", "their")
        return [
            lead,
            system,
            f"Leaving first pays in {first}." if first else f"Leaving does not pay by {last}.",
            f"The {who} {amount(home['annual_kwh'])} kWh a year, "
            f"and {answer['peak_kw']:.2f} kW in {its} highest hour.",
        ]

    def cost_map(self) -> pd.DataFrame:
        """Return the LCOE of every size, as battery kWh by PV kWp."""
        candidates = self._optimiser.candidates
        at = np.indices((1, 1, *candidates.shape[2:])).reshape(4, -1)
        at[1] = self._elapsed
        lcoe = self._optimiser.lcoe_eur_per_kwh(tuple(at)).reshape(candidates.shape[2:])
        lcoe += self.group.network_eur_per_kwh(self._optimiser)[self._elapsed]
        pv_kwp = pd.Index(
            (self.homes * candidates.pv_kwp[0, self._elapsed]).round(2), name="pv_kwp"
        )
        battery_kwh = pd.Index(self.homes * candidates.battery_kwh, name="battery_kwh")
        # A size of PV comes once for each size of turbine, of which the best counts.
        grid = pd.DataFrame(lcoe, pv_kwp, battery_kwh).groupby("pv_kwp").min().T
        return grid.loc[~grid.index.duplicated()]

    def hours(self) -> pd.DataFrame:
        """Return the best system's flows in each hour of the first sizing year."""
        system, battery = self.years.loc[self.year], self.scenario.battery
        load, sun, _ = (series[:HOURS] for series in self._optimiser.profiles.hours(0))
        load_kw, pv_kw = load * system["annual_kwh"], sun * system["pv_kwp"]
        wind = self._optimiser.profiles.wind(0)
        turbine = {} if wind is None else {"wind_kw": wind[:HOURS] * system["wind_kw"]}
        made_kw = pv_kw + turbine.get("wind_kw", 0)
        storage = Storage(
            float(system["battery_kwh"] * battery.usable_share),
            system["battery_kwh"] * battery.most_kw_per_kwh,
            battery.charge_efficiency,
            battery.discharge_efficiency,
        )
        start_kwh = storage.capacity_kwh
        if battery.start == "cyclic":
            start_kwh = hourly_flows(load_kw, made_kw, storage, 0.0)[0][-1]
        charge_kwh, backup_kw, spilled_kw = hourly_flows(load_kw, made_kw, storage, start_kwh)
        chp_kw = np.minimum(backup_kw, system["chp_kw"])
        flows = {"load_kw": load_kw, "pv_kw": pv_kw, "chp_kw": chp_kw, "charge_kwh": charge_kwh}
        flows |= {"spilled_kw": spilled_kw, "unserved_kw": backup_kw - chp_kw}
        return pd.DataFrame(flows | turbine).rename_axis("hour")

    @property
    def _elapsed(self) -> int:
        return self.year - self.scenario.start_year

    @cached_property
    def _optimiser(self) -> GroupOptimiser:
        return self.group.optimiser(self.years.loc[self.year].get("plant", CHP))
