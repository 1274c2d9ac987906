"""PV and a battery through the years: both age, and the battery is replaced."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import cached_njit
from households.inputs.records import DAYS, HOURS
from households.peak_shaving.controller import Battery, Plan, follow_plan, make_plan

# A plan looks this far into the next year, lest the battery be empty for a peak on New Year's Day.
_DAYS_BEYOND = 2


@dataclass(frozen=True)
class Ageing:
    """PV loses a share of its output each year. A battery's two kinds of wear add up."""

    pv_loss_a_year: float
    cycle_life: float  # full cycles that alone bring the battery to `end_of_life`
    calendar_life_years: float  # years that alone do
    end_of_life: float  # share of the new capacity
    replaced_after_years: int

    def capacity_share(self, cycles: float, age_years: int) -> float:
        """Return the share of its new capacity that a battery has left."""
        wear = cycles / self.cycle_life + age_years / self.calendar_life_years
        return max(1 - (1 - self.end_of_life) * wear, 0.0)


@dataclass(frozen=True, eq=False)
class Year:
    """A year of operation, step by step. Without a working battery there is no plan."""

    load_kw: Floats
    pv_kw: Floats
    surplus_kw: Floats  # PV less the load and the battery's standby use
    battery_kw: Floats  # positive when charging
    stored_kwh: Floats  # before each step, and after the last
    capacity_kwh: float
    plan: Plan | None

    @property
    def grid_kw(self) -> Floats:
        """Power at the connection, positive for export."""
        return self.surplus_kw - self.battery_kw


def operate(
    load_kw: Floats, pv_kw: Floats, battery: Battery, standby_kw: float, ageing: Ageing, years: int
) -> Iterator[Year]:
    """Yield each year in turn. The inputs are years by steps, and repeat. The battery starts empty.

    Each year has its own limits, for the capacity and the PV output that are left by then.
    """
    steps = load_kw.shape[1]
    step_h, beyond = HOURS / steps, _DAYS_BEYOND * steps // DAYS
    demand_kw, new_pv_kw = _running_on(load_kw, beyond) + standby_kw, _running_on(pv_kw, beyond)
    at_rest = np.zeros(steps + 1)
    stored_kwh = cycles = 0.0
    for year in range(years):
        aged_pv_kw = new_pv_kw[year % len(pv_kw)] * (1 - ageing.pv_loss_a_year) ** year
        ahead_kw = aged_pv_kw - demand_kw[year % len(load_kw)]
        flows = load_kw[year % len(load_kw)], aged_pv_kw[:steps], ahead_kw[:steps]

        age_years = year % ageing.replaced_after_years
        cycles = cycles if age_years else 0.0
        capacity_kwh = battery.capacity_kwh * ageing.capacity_share(cycles, age_years)
        stored_kwh = min(stored_kwh, capacity_kwh)
        if capacity_kwh == 0 or battery.inverter.rating_kw == 0:
            yield Year(*flows, at_rest[:steps], at_rest, capacity_kwh, None)
            continue
        aged = battery._replace(capacity_kwh=capacity_kwh)
        plan = make_plan(ahead_kw, aged, stored_kwh, step_h)
        power_kw, charge_kwh = follow_plan(ahead_kw[:steps], plan, aged, stored_kwh, step_h)
        yield Year(*flows, power_kw, charge_kwh, capacity_kwh, plan)
        stored_kwh = float(charge_kwh[-1])
        cycles += _moved_kwh(charge_kwh) / (2 * battery.capacity_kwh)


@cached_njit(nogil=True, fastmath=True)
def _moved_kwh(charge_kwh: Floats) -> float:
    moved_kwh = 0.0
    for step in range(len(charge_kwh) - 1):
        moved_kwh += abs(charge_kwh[step + 1] - charge_kwh[step])
    return moved_kwh


def _running_on(series: Floats, steps: int) -> Floats:
    """Extend each year with the first steps of the next."""
    return np.hstack([series, np.roll(series[:, :steps], -1, axis=0)])
