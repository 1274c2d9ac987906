"""What a run and its control share, worked out before the first year."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from abm.areas import served_shares
from abm.scenario import Scenario
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import LAST_YEAR, by_year
from households.inputs.assemble import Inputs
from households.offgrid.profiles import make_profiles
from households.offgrid.sizing import BestSystems
from households.ongrid.bills import Bills
from households.ongrid.building import with_dwellings
from households.ongrid.cohorts import Cohorts
from households.ongrid.demography import Demography
from households.ongrid.metering.archetypes import Archetypes
from households.ongrid.metering.every_home import EveryHome
from households.ongrid.metering.meters import Metered, Meters
from households.ongrid.metering.physics import Physics
from households.ongrid.options.leaving import Leaving
from households.ongrid.options.moves import Moves
from households.ongrid.options.option import Option
from households.ongrid.options.purchase import Purchase
from households.ongrid.options.together import Together
from households.ongrid.states import OFF_GRID, States
from tariffs.retail import Tariff


class Setup:
    """The households at the start, their options, and the prices that no agent sets."""

    def __init__(self, scenario: Scenario, inputs: Inputs, systems: BestSystems) -> None:
        self.scenario, self.systems = scenario, systems
        self._set_up_homes(inputs)
        self._set_up_options(inputs)
        self._set_up_electricity()
        self._set_up_gas()

    def _set_up_homes(self, inputs: Inputs) -> None:
        scenario = self.scenario
        dwellings = float(by_year(scenario.building.dwellings, scenario.start_year))
        self.stock = with_dwellings(inputs.stock, dwellings)
        profiles = make_profiles(scenario, inputs)
        self.states = states = States(scenario, self.stock, profiles)
        self.cohorts = cohorts = Cohorts(self.stock, scenario.spread)
        physics = Physics(scenario, inputs, profiles, states, cohorts, scenario.dso.time_blocks)
        self.meters = meters_of(physics, scenario.spread.archetypes or physics.needs_archetypes)
        self.demography = Demography(scenario, states, cohorts)
        self.starting_homes = self.demography.starting_homes()

    def _set_up_options(self, inputs: Inputs) -> None:
        scenario, states, cohorts = self.scenario, self.states, self.cohorts
        self.purchases = [Purchase(x, states, cohorts) for x in states.technologies if x.on_sale]
        self.wearing = [one for one in self.purchases if not one.technology.always_renewed]
        self.leaving = Leaving(scenario, self.systems, states, cohorts)
        self.together = None
        if scenario.options.groups:
            self.together = Together(scenario, inputs, states, cohorts, self.leaving)
        self.joining = self.together.options if self.together else []
        self.options: list[Option] = [*self.purchases, *self.joining, self.leaving]
        self.moves = Moves(self.options)

    def _set_up_electricity(self) -> None:
        scenario, years, dso = self.scenario, self.scenario.years, self.scenario.dso
        self.tariffs = scenario.retail.tariffs(years, scenario.export, scenario.price_cap)
        self.steered_share = by_year(scenario.flexibility.share, years)
        self.vat = by_year(scenario.retail.vat, years)
        self.exit_fee_eur = by_year(dso.exit_fee_eur, years) * (years >= dso.reform_year)
        self.export_charge_eur_per_kwh = by_year(dso.export_charge_eur_per_kwh, years)
        self.served = served_shares(dso, self.stock)
        # These three are in years from the start.
        self.reform = max((dso.reform_year if dso.has_reform else LAST_YEAR) - years[0], 0)
        self.recorded_years = max(dso.last_recorded_year + 1 - years[0], 0)
        self.forecast_years = max((dso.forecast_until or 0) + 1 - years[0], self.recorded_years, 1)

    def _set_up_gas(self) -> None:
        scenario, years, gas = self.scenario, self.scenario.years, self.scenario.gas
        self.boiler_m3 = scenario.demand.gas_m3(self.stock, years)[self.cohorts.type_of_home].T
        self.gas_eur_per_m3 = gas.eur_per_m3(years)
        self.heat_kwh_per_m3 = gas.kwh_per_m3 * scenario.chp.boiler_efficiency
        self._gas_fee_eur = gas.fee_if_all_stay_eur(years)
        self._gas_vat = by_year(gas.vat, years)
        self.gas_connection_eur = gas.connection_eur(years)

    def gas_m3(self, now: int, metered: Metered) -> Floats:
        """Return what the boiler of each home burns in each state."""
        usual_m3 = np.outer(self.boiler_m3[now], self.states.gas_share)
        return usual_m3 + metered.boiler_kwh / self.heat_kwh_per_m3

    def bills(
        self, now: int, tariff: Tariff, metered: Metered, fees_eur: Floats, gas_fee_eur: float
    ) -> Bills:
        """Return what every home would pay in every state, under these operators' fees."""
        states, price_eur = self.states, self.gas_eur_per_m3[now]
        electricity_eur = tariff.bill_eur(metered.usage, fees_eur, states.steered)
        electricity_eur[:, OFF_GRID] = 0

        billed_m3 = self.gas_m3(now, metered)
        billed_m3[:, states.priced_as_gas] = self.boiler_m3[now, :, None]
        rise_eur = (gas_fee_eur - self._gas_fee_eur[now]) * (1 + self._gas_vat[now])
        fixed_eur = self.gas_connection_eur[now] * (states.on_gas | states.priced_as_gas)
        gas_eur = billed_m3 * price_eur + (fixed_eur + np.where(states.on_gas, rise_eur, 0))
        if tariff.cap:
            gas_eur -= self.scenario.price_cap.on_gas.rebate_eur(price_eur, billed_m3)
        exit_eur = self.exit_fee_eur[now] * (1 + self.vat[now])
        return Bills(electricity_eur, gas_eur, exit_eur, rise_eur)

    def announced(self, now: int) -> list[tuple[int, Tariff, int]]:
        """Return the changes of rules that households with foresight know of.

        Each has the years until it comes, today's tariff under its rules, and the year from the
        start whose design of the grid fee they expect.
        """
        scenario, today = self.scenario, self.tariffs[now]
        if not scenario.decision.foresight:
            return []
        year, export = scenario.start_year + now, scenario.export
        ends = (export.net_metering_ends, export.minimum_ends) if year >= export.announced else ()
        export_waits = {end - year for end in ends if end > year}
        knows_design = now < self.reform <= now + scenario.dso.notice_years
        other_waits = [1] * bool(today.cap) + [self.reform - now] * bool(knows_design)
        changes, tariff = [], replace(today, cap=None)
        for wait in sorted({*export_waits, *other_waits}):
            if wait in export_waits:
                tariff = replace(tariff, export=export.terms([year + wait])[0])
            changes.append((wait, tariff, now + wait if knows_design else now))
        return changes


@lru_cache(maxsize=2)
def meters_of(physics: Physics, archetypes: bool) -> Meters:
    """Return the meters of these homes, simulating them only if their physics is new."""
    return Archetypes(physics) if archetypes else EveryHome(physics)
