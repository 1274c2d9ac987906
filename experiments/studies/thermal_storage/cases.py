"""The five plants of Table 5 in one climate, and their indicators (Eq. 9 to 17)."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from math import nan
from typing import Any, NamedTuple

import pandas as pd

from experiments.studies.thermal_storage.settings import ClimateSettings, Machine, StudySettings
from experiments.studies.thermal_storage.sites import Site
from households.compiled import in_threads
from households.heat import converters
from households.heat.optimal.control import (
    Prices,
    Problem,
    Schedule,
    UnmetDemandError,
    least_cost_eur,
    optimal_schedule,
)
from households.heat.optimal.store import NO_STORE, Store
from households.inputs.records import HOURS, Floats

MJ_PER_KWH = 3.6
POLLUTANTS = {"nox": "NOx", "co": "CO", "voc": "VOC", "sox": "SOx", "pm": "PM"}


class Case(NamedTuple):
    """What a plant has, besides the chiller."""

    heater: str  # the name of its settings
    has_pv: bool
    has_store: bool
    description: str


CASES = {
    "reference": Case("boiler", False, True, "boiler and store"),
    "A": Case("boiler", True, True, "boiler, store and PV"),
    "B": Case("heat_pump", False, True, "heat pump and store"),
    "C": Case("heat_pump", True, True, "heat pump, store and PV"),
    "D": Case("heat_pump", True, False, "heat pump and PV"),
}


@dataclass(frozen=True, eq=False)
class Building:
    """The block in one climate, with the schedule of its chiller, which all cases share."""

    settings: StudySettings
    site: Site
    chiller: Schedule
    # The cost of each plant that has been solved. Case D is case C without a store, for one.
    known_eur: dict[Hashable, float] = field(default_factory=dict)

    def pv_kw(self, case: str) -> Floats:
        """Return a case's PV output."""
        return self.site.pv_kw * CASES[case].has_pv

    def problem(self, case: str, storage_hours: float | None = None) -> Problem:
        """Return the control problem of a case's heat supply."""
        site, storage = self.site, self.settings.storage
        peak_kw, store = float(site.heat_kw.max()), NO_STORE
        if peak_kw > 0:
            store = Store(
                capacity_kwh=peak_kw * self._store_h(case, storage_hours),
                power_kw=peak_kw * storage.power_share,
                step_kwh=peak_kw * storage.step_hours,
                round_trip=storage.round_trip,
                start_share=storage.start_share,
            )
        other_kw = site.loads.electricity_kw + self.chiller.input_kw - self.pv_kw(case)
        problem = _problem(self.settings, site, CASES[case].heater, site.heat_kw, other_kw)
        return replace(problem, store=store)

    def schedule(self, case: str) -> Schedule:
        """Find the optimal control of a case's heat supply."""
        found = _solve(self.problem(case), self.site, f"case {case}", CASES[case].heater)
        self.known_eur[self._plant(case)] = found.path_eur
        return found

    def running_cost_eur(self, case: str, storage_hours: float | None = None) -> float:
        """Return a case's yearly cost without its schedule; NaN if it cannot meet the demand."""
        if (plant := self._plant(case, storage_hours)) not in self.known_eur:
            try:
                self.known_eur[plant] = least_cost_eur(self.problem(case, storage_hours))
            except UnmetDemandError:
                self.known_eur[plant] = nan
        return self.known_eur[plant] + self.chiller.upkeep_eur

    def _store_h(self, case: str, hours: float | None) -> float:
        return self.settings.storage.hours * CASES[case].has_store if hours is None else hours

    def _plant(self, case: str, storage_hours: float | None = None) -> Hashable:
        heater = getattr(self.settings, CASES[case].heater)
        return heater, CASES[case].has_pv, self._store_h(case, storage_hours)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The year of every case in one climate."""

    building: Building
    schedules: dict[str, Schedule]

    def grid_kw(self, case: str) -> Floats:
        """Return the electricity bought; negative where it is exported."""
        heat = self.schedules[case]
        return heat.problem.other_load_kw + heat.input_kw * (CASES[case].heater == "heat_pump")

    def summary(self) -> pd.DataFrame:
        """Return the indicators, a row for each case."""
        table = pd.DataFrame(map(self._indicators, CASES))
        reference = table.iloc[0]
        saving_eur = reference["running_cost_eur"] - table["running_cost_eur"]
        extra_eur = (table["investment_eur"] - reference["investment_eur"]).clip(lower=0)
        table.insert(6, "payback_years", extra_eur / saving_eur.where(saving_eur > 0.005))
        for share, of in (("cost_saving", "running_cost_eur"), ("co2_saving", "co2_kg")):
            table[share] = 1 - table[of] / (reference[of] or nan)
        return table

    def hourly(self, case: str) -> pd.DataFrame:
        """Return a case's hours. The store's content is that at the end of the hour."""
        heat, chiller, site = self.schedules[case], self.building.chiller, self.building.site
        columns = {
            "heat_demand_kw": site.heat_kw,
            "set_point": heat.set_point,
            "heat_output_kw": heat.output_kw,
            "heater_input_kw": heat.input_kw,
            "store_intake_kw": heat.intake_kw,
            "store_kwh": heat.content_kwh[1:],
            "chiller_input_kw": chiller.input_kw,
            "pv_kw": self.building.pv_kw(case),
            "grid_kw": self.grid_kw(case),
        }
        labels = {"climate": site.climate, "case": case, "hour": range(HOURS)}
        return pd.DataFrame(labels | columns)

    def _indicators(self, case: str) -> dict[str, Any]:
        building, heat, plant = self.building, self.schedules[case], CASES[case]
        settings, site, factors = building.settings, building.site, building.settings.emissions
        burns_gas, heater = plant.heater == "boiler", getattr(settings, plant.heater)
        input_kwh, grid_kw = heat.input_kw.sum(), self.grid_kw(case)
        gas_kwh = input_kwh * burns_gas
        bought_kwh, exported_kwh = grid_kw.clip(min=0).sum(), (-grid_kw).clip(min=0).sum()
        grid_kwh = bought_kwh - exported_kwh * factors.credit_exports
        grid_co2_kg = grid_kwh * getattr(settings, site.climate).grid_co2_kg_per_kwh
        pollutants = {
            f"{name}_kg": gas_kwh * MJ_PER_KWH * getattr(factors, f"{name}_kg_per_mj")
            for name in POLLUTANTS
        }
        heater_kw, store_kwh = heat.problem.converter.rated_kw, heat.problem.store.capacity_kwh
        pv_kwp = settings.pv.kwp * plant.has_pv
        mean_efficiency = heat.output_kw.sum() / (input_kwh or nan)
        return {
            "climate": site.climate,
            "case": case,
            "running_cost_eur": heat.cost_eur + building.chiller.upkeep_eur,
            "co2_kg": gas_kwh * factors.gas_co2_kg_per_kwh + grid_co2_kg,
            "nox_kg": pollutants.pop("nox_kg"),
            "investment_eur": heater.price_eur * heater_kw**heater.price_exponent
            + settings.pv.price_eur_per_kwp * pv_kwp
            + settings.storage.price_eur_per_kwh * store_kwh,
            "site": site.name,
            **pollutants,
            "gas_kwh": gas_kwh,
            "bought_kwh": bought_kwh,
            "exported_kwh": exported_kwh,
            "mean_cop": nan if burns_gas else mean_efficiency,
            "mean_boiler_efficiency": mean_efficiency if burns_gas else nan,
            "starts": heat.starts,
            "discarded_heat_kwh": heat.discarded_kw.clip(min=0).sum().round(6),
            "heater_kw": heater_kw,
            "chiller_kw": building.chiller.problem.converter.rated_kw,
            "store_kwh": store_kwh,
            "pv_kwp": pv_kwp,
        }


def run_cases(settings: StudySettings, site: Site) -> Outcome:
    """Find the optimal control of the chiller, and then of each case's heat supply."""
    cold_kw = site.loads.cooling_electricity_kw * settings.chiller.rated_cop
    cooling = _problem(settings, site, "chiller", cold_kw, site.loads.electricity_kw)
    building = Building(settings, site, _solve(cooling, site, "all cases", "chiller"))
    return Outcome(building, dict(zip(CASES, in_threads(building.schedule, CASES), strict=True)))


def summary_of(outcomes: list[Outcome]) -> pd.DataFrame:
    """Return the indicators of every climate and case."""
    return pd.concat([outcome.summary() for outcome in outcomes], ignore_index=True)


def curves_of(settings: StudySettings, machine: str) -> converters.Curves:
    """Return a converter's built-in curves, with the user's in their place."""
    if machine == "boiler":
        curves = converters.boiler_curves(settings.boiler.return_c)
    elif machine == "heat_pump":
        curves = converters.heat_pump_curves(settings.heat_pump.supply_c)
    else:
        curves = converters.chiller_curves(settings.chiller.leaving_c, settings.chiller.rated_cop)
    own = getattr(settings, machine).model_dump(include=set(curves._fields), exclude_none=True)
    return curves._replace(**own)


def _problem(
    settings: StudySettings, site: Site, machine: str, demand_kw: Floats, other_load_kw: Floats
) -> Problem:
    own: Machine = getattr(settings, machine)
    local: ClimateSettings = getattr(settings, site.climate)
    curves, size_kw = curves_of(settings, machine), own.size_kw
    if size_kw is None:
        size_kw = converters.size_for_peak_kw(curves, demand_kw, site.outdoor_c)
    prices = Prices(
        local.electricity_eur_per_kwh,
        settings.pv.export_eur_per_kwh,
        local.gas_eur_per_gj * MJ_PER_KWH / 1000 if machine == "boiler" else None,
        own.maintenance_eur_per_h,
        own.start_eur,
    )
    converter = converters.Converter(curves, size_kw, own.least_set_point, own.cycles)
    times_h = (own.min_up_h, own.min_down_h)
    return Problem(demand_kw, site.outdoor_c, other_load_kw, converter, prices, NO_STORE, *times_h)


def _solve(problem: Problem, site: Site, cases: str, machine: str) -> Schedule:
    try:
        return optimal_schedule(problem)
    except UnmetDemandError as error:
        raise UnmetDemandError(
            f"{site.name}, {cases}: {error} Raise {machine}.size_kw, "
            "or set it to none to size it from the peak demand."
        ) from None
