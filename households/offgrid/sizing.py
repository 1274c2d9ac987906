"""Find each type's cheapest off-grid system in each year, simulating as few as it can.

More PV, wind or storage never needs more backup. One simulation with the best of a period's years
therefore bounds a size's cost in all of them, and a size whose bound exceeds the cost of a real
system cannot win. The search prunes so over ever shorter periods. It returns exactly the
systems that trying every size would.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.trajectory import by_year
from households.inputs.assemble import Inputs
from households.inputs.records import HOURS
from households.offgrid.candidates import make_candidates
from households.offgrid.costs import Prices, make_costs
from households.offgrid.dispatch import Rules
from households.offgrid.kernels import (
    NEAR_PEAK_HOURS,
    OUTPUT,
    RATING,
    RUNNING_HOURS,
    SHORT_HOURS,
    UNSERVED,
    WASTED,
)
from households.offgrid.profiles import make_profiles
from households.offgrid.settings import OffGridSettings
from households.offgrid.simulator import Index, shared_simulator

_SPANS = (12, 4, 1)  # years in a period, in each round after the first
_BATCH = 1_000_000  # candidates priced at once, which bounds memory
_SLACK = 1e-9  # so that rounding never prunes a winner or fails a target


@dataclass(frozen=True, eq=False)
class BestSystems:
    """The cheapest system as arrays of type by year. Energies and hours are for a year.

    Where no size meets the reliability target, this describes the largest, and has no LCOE.
    """

    annual_kwh: Floats
    lcoe_eur_per_kwh: Floats
    pv_kwp: Floats
    battery_kwh: Floats
    chp_kw: Floats
    investment_eur: Floats
    chp_kwh: Floats
    gas_m3: Floats
    boiler_gas_saved_m3: Floats
    near_peak_hours: Floats
    unserved_kwh: Floats
    loss_of_load_hours: Floats
    wind_kw: Floats


class Optimiser:
    """Sizes the systems of all types and years in one batch."""

    def __init__(self, settings: OffGridSettings, inputs: Inputs) -> None:
        self.settings = settings
        self.profiles = make_profiles(settings, inputs)
        self.candidates = make_candidates(settings, inputs.stock)
        self.costs = make_costs(settings, self.candidates.heat_per_kwh)
        self.simulator = shared_simulator(self.profiles, self.candidates, Rules.of(settings))

    @cached_property
    def choice(self) -> Index:
        """The index of the winning candidate of each type and year, in that order."""
        types, years, *sizes = self.candidates.shape
        alike_together = np.argsort(self.profiles.group_of, kind="stable")
        batches = min(types, -(-types * years * sizes[0] * sizes[1] // _BATCH))
        winners = np.empty((types, years), dtype=np.int64)
        for batch in np.array_split(alike_together, batches):
            winners[batch] = self._search(batch)
        return (*np.indices((types, years)).reshape(2, -1), *np.divmod(winners.ravel(), sizes[1]))

    def lcoe_eur_per_kwh(self, at: Index) -> Floats:
        """Return the levelised cost (Eq. 8), or NaN where a system misses the target."""
        totals = self.simulator.sized(at)
        served_kwh = self.candidates.annual_kwh[at[:2]] * (1 - totals[UNSERVED])
        cost_eur = self.lifetime_eur(at, totals)
        lcoe = np.full_like(cost_eur, np.nan)
        return np.divide(cost_eur, served_kwh * self.costs.annuity, lcoe, where=cost_eur < np.inf)

    def lifetime_eur(self, at: Index, totals: Floats) -> Floats:
        """Return the present value of all costs; infinite where a system misses the target."""
        year = at[1]
        gas_eur = self.costs.output_kwh[year] * totals[OUTPUT]
        gas_eur += self.costs.wasted_kwh[year] * totals[WASTED]
        cost_eur = self._equipment_eur(self.costs.lifetime, at, totals[RATING])
        cost_eur += gas_eur * self.candidates.annual_kwh[at[:2]]
        allowed = self.settings.reliability.max_unserved_share + _SLACK
        cost_eur += np.where(totals[UNSERVED] > allowed, np.inf, 0.0)
        return cost_eur

    def best(self) -> BestSystems:
        """Describe the winners, and measure their reliability."""
        at, settings, candidates = self.choice, self.settings, self.candidates
        year, use_kwh = at[1], candidates.annual_kwh[at[:2]]
        sized, operated = self.simulator.sized(at), self.simulator.operated(at)

        fuel_m3_per_kwh = 1 / settings.gas.kwh_per_m3
        efficiency = by_year(settings.chp.efficiency, settings.years)[year]
        credited = {"none": 0.0, "matched": sized[OUTPUT] - sized[WASTED], "all": sized[OUTPUT]}
        heat_kwh = use_kwh * credited[settings.chp.heat_credit] * candidates.heat_per_kwh[year]
        # The μCHP never charges the battery, so an outage loses just what it would have served.
        out_of_order = self._out_of_order(sized)
        short_hours = operated[SHORT_HOURS]
        saved_hours = np.maximum(operated[RUNNING_HOURS] - short_hours, 0)
        figures = {
            "annual_kwh": use_kwh,
            "lcoe_eur_per_kwh": self.lcoe_eur_per_kwh(at),
            "pv_kwp": candidates.pv_kwp[at[:3]],
            "battery_kwh": candidates.battery_kwh[at[3]],
            "chp_kw": use_kwh * sized[RATING],
            "investment_eur": self._equipment_eur(self.costs.investment, at, sized[RATING]),
            "chp_kwh": use_kwh * sized[OUTPUT],
            "gas_m3": use_kwh * sized[OUTPUT] / efficiency * fuel_m3_per_kwh,
            "boiler_gas_saved_m3": heat_kwh / settings.chp.boiler_efficiency * fuel_m3_per_kwh,
            "near_peak_hours": operated[NEAR_PEAK_HOURS],
            "unserved_kwh": use_kwh * (operated[UNSERVED] + out_of_order * operated[OUTPUT]),
            "loss_of_load_hours": short_hours + out_of_order * saved_hours,
            "wind_kw": candidates.wind_kw[at[0], at[2]],
        }
        return BestSystems(**{name: x.reshape(candidates.shape[:2]) for name, x in figures.items()})

    def _out_of_order(self, sized: Floats) -> Floats | float:
        """Return the share of the time in which these systems have no μCHP that works."""
        return self.settings.reliability.chp_outage_hours / HOURS

    def _search(self, types: Ints) -> Ints:
        """Return the flat index into the grid of sizes of each of these types' winners."""
        shape = (len(types), *self.candidates.shape[1:])
        home, year = np.indices(shape[:2]).reshape(2, -1)
        least_eur = self._least_eur_of_all(types).reshape(len(home), -1)
        for span in (x for x in _SPANS if x == 1 or x < shape[1]):
            leader = (types[home], year, *np.divmod(least_eur.argmin(axis=1), shape[3]))
            to_beat_eur = self.lifetime_eur(leader, self.simulator.sized(leader)) * (1 + _SLACK)
            # If heat were worth more than the gas that makes it, the bounds would not hold.
            if self.costs.output_kwh.min() < 0:
                to_beat_eur[:] = np.inf
            open_ = np.flatnonzero((least_eur <= to_beat_eur[:, None]) & (least_eur < np.inf))
            least_eur.fill(np.inf)
            least_eur.flat[open_] = self._least_eur(types, np.unravel_index(open_, shape), span)
        feasible, largest = least_eur.min(axis=1) < np.inf, least_eur.shape[1] - 1
        return np.where(feasible, least_eur.argmin(axis=1), largest).reshape(shape[:2])

    def _least_eur_of_all(self, types: Ints) -> Floats:
        """Return a lower bound on every candidate's cost, from one period for the whole run."""
        _, years, *sizes = self.candidates.shape
        shape = (len(types), 1, *sizes)
        home, *rest = np.indices(shape).reshape(4, -1)
        totals = self.simulator.sized((types[home], *rest), span=years)
        every = np.ix_(types, *map(np.arange, (years, *sizes)))
        return self.lifetime_eur(every, totals.reshape(-1, *shape))

    def _least_eur(self, types: Ints, open_: Index, span: int) -> Floats:
        """Return a lower bound on these candidates' costs; for a span of one, the costs."""
        home, year, *size = open_
        shape = (len(types), -(-self.candidates.shape[1] // span), *self.candidates.shape[2:])
        periods = np.ravel_multi_index((home, year // span, *size), shape)
        wanted = np.zeros(np.prod(shape), dtype=bool)
        wanted[periods] = True
        once_each = np.flatnonzero(wanted)
        of_home, *rest = np.unravel_index(once_each, shape)
        totals = self.simulator.sized((types[of_home], *rest), span)
        of_period = totals.take(np.searchsorted(once_each, periods), axis=1)
        return self.lifetime_eur((types[home], year, *size), of_period)

    def _equipment_eur(self, prices: Prices, at: Index, rating: Floats) -> Floats:
        year, candidates = at[1], self.candidates
        cost_eur = (
            prices.pv_kwp[year] * candidates.pv_kwp[at[:3]]
            + prices.battery_kwh[year] * candidates.battery_kwh[at[3]]
            + prices.chp_kw[year] * candidates.annual_kwh[at[:2]] * rating
            + prices.chp_unit[year] * (rating > 0)
        )
        if self.settings.wind.enabled:
            wind_kw = candidates.wind_kw[at[0], at[2]]
            cost_eur += prices.wind_kw[year] * wind_kw + prices.wind_unit[year] * (wind_kw > 0)
        return cost_eur
