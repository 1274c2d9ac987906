"""The five plants of Table 5 in one climate, and their indicators (Eq. 9 to 17)."""

from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import Any, NamedTuple

import pandas as pd

from experiments.studies.thermal_storage.settings import ClimateSettings, Machine, StudySettings
from experiments.studies.thermal_storage.sites import Site
from gridspiral.core.arrays import Floats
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
from households.inputs.records import HOURS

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


class _Plant(NamedTuple):
    """All that decides a heat supply's cost."""

    settings: StudySettings
    heater: str
    has_pv: bool


class Building:
    """The block in one climate, under the optimal control of its chiller and each case's heat."""

    def __init__(self, settings: StudySettings, site: Site) -> None:
        self.settings, self.site = settings, site
        cold_kw = site.loads.cooling_electricity_kw * settings.chiller.rated_cop
        cooling = _problem(settings, site, "chiller", cold_kw, site.loads.electricity_kw)
        self.chiller = _solve(cooling, site, "all cases", "chiller")
        # No plant is solved twice: case D is case C without a store, for one.
        self._known_eur: dict[_Plant, float] = {}
        self.schedules = dict(zip(CASES, in_threads(self._schedule, CASES), strict=True))

    def running_cost_eur(self, case: str, changes: Mapping[str, object]) -> float:
        """Return a case's yearly cost with another heater or store; NaN if demand goes unmet."""
        if (plant := _plant(self.settings.changed(changes), case)) not in self._known_eur:
            try:
                self._known_eur[plant] = least_cost_eur(self._heating(plant))
            except UnmetDemandError:
                return nan
        return self._known_eur[plant] + self.chiller.upkeep_eur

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
        heat, chiller, site = self.schedules[case], self.chiller, self.site
        columns = {
            "heat_demand_kw": site.heat_kw,
            "set_point": heat.set_point,
            "heat_output_kw": heat.output_kw,
            "heater_input_kw": heat.input_kw,
            "store_intake_kw": heat.intake_kw,
            "store_kwh": heat.content_kwh[1:],
            "chiller_input_kw": chiller.input_kw,
            "pv_kw": site.pv_kw * CASES[case].has_pv,
            "grid_kw": self.grid_kw(case),
        }
        labels = {"climate": site.climate, "case": case, "hour": range(HOURS)}
        return pd.DataFrame(labels | columns)

    def _schedule(self, case: str) -> Schedule:
        plant = _plant(self.settings, case)
        found = _solve(self._heating(plant), self.site, f"case {case}", plant.heater)
        self._known_eur[plant] = found.path_eur
        return found

    def _heating(self, plant: _Plant) -> Problem:
        site, storage = self.site, plant.settings.storage
        peak_kw, store = float(site.heat_kw.max()), NO_STORE
        if peak_kw > 0:
            store = Store(
                capacity_kwh=peak_kw * storage.hours,
                power_kw=peak_kw * storage.power_share,
                step_kwh=peak_kw * storage.step_hours,
                round_trip=storage.round_trip,
                start_share=storage.start_share,
            )
        other_kw = site.loads.electricity_kw + self.chiller.input_kw - site.pv_kw * plant.has_pv
        problem = _problem(plant.settings, site, plant.heater, site.heat_kw, other_kw)
        return replace(problem, store=store)

    def _indicators(self, case: str) -> dict[str, Any]:
        heat, plant = self.schedules[case], CASES[case]
        settings, site, factors = self.settings, self.site, self.settings.emissions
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
            "running_cost_eur": heat.cost_eur + self.chiller.upkeep_eur,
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
            "chiller_kw": self.chiller.problem.converter.rated_kw,
            "store_kwh": store_kwh,
            "pv_kwp": pv_kwp,
        }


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


def _plant(settings: StudySettings, case: str) -> _Plant:
    heater, has_pv, has_store, _ = CASES[case]
    return _Plant(settings if has_store else settings.changed({"storage.hours": 0}), heater, has_pv)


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
