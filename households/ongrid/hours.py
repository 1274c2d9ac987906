"""The hours through which connected homes are run, and those in which the grid may peak."""

from dataclasses import dataclass, replace

import numpy as np

from households.heat.demand import heat_kw
from households.heat.heat_pump import COP_CURVES, cop
from households.inputs.assemble import Inputs
from households.inputs.builtin import prices_under
from households.inputs.records import DAYS, DAYS_IN_MONTH, HOURS, Floats, Ints
from households.inputs.weekdays import load_on_weekdays, on_weekdays, same_weekdays
from households.offgrid.profiles import Profiles

_SUMMER_TIME = slice(84, 301)  # the days from late March to late October
_WATCHED = 24  # hours kept for each future that `peak_candidates` tries


@dataclass(frozen=True, eq=False)
class GridHours:
    """The sizing years, end to end. Heat pumps are by sky, for each kWh of heat a year."""

    profiles: Profiles
    standard_load: Floats
    heat_pumps: Floats  # electric kW
    heat_peaks: Floats  # the kW of heat that the coldest day needs on average
    in_window: Floats
    prices: Floats  # over their mean

    @property
    def month_ends(self) -> Ints:
        """The hour after each month."""
        return 24 * np.cumsum(DAYS_IN_MONTH * self.profiles.sizing_years)

    def of_type(self, household_type: int) -> Floats:
        """Return the rows that the kernel takes."""
        load, sun, _ = self.profiles.hours(household_type)
        pump = self.heat_pumps[self.profiles.sky_of[household_type]]
        return np.stack([load, pump, sun, self.in_window, self.prices])

    def peak_candidates(self, use_kwh: float, heat_kwh: Floats, pv_kwp: Floats) -> Ints:
        """Return the hours with the highest imports or exports, under several degrees of adoption.

        Heat and PV are totals for each type, if all of its homes had the equipment.
        """
        sky_of, suns = self.profiles.sky_of, self.profiles.suns[:, : self.profiles.sizing_years]
        load = use_kwh * self.standard_load
        pumps = np.einsum("s,sh", np.bincount(sky_of, heat_kwh), self.heat_pumps)
        sun = np.einsum("s,syh->yh", np.bincount(sky_of, pv_kwp), suns).ravel()
        futures = [load + a * pumps - b * sun for a in (0, 0.05, 0.2, 1) for b in (0, 0.1, 1)]
        futures += [b * sun - load for b in (0.1, 1)]
        return np.unique([np.argpartition(-future, _WATCHED)[:_WATCHED] for future in futures])


def make_hours(
    profiles: Profiles, inputs: Inputs, window: tuple[int, int], supply_c: float | None
) -> GridHours:
    """Add heat pumps (unless `supply_c` is None), the peak window and prices to the profiles."""
    profiles, standard_load, prices = _on_one_calendar(profiles, inputs)
    years = profiles.sizing_years
    heats, pumps = np.zeros((2, len(profiles.skies), years, HOURS))
    if supply_c is not None:
        for number, sky in enumerate(profiles.skies):
            air_c = sky.temperature_for("a heat pump")[:years]
            heats[number] = heat_kw(air_c, 1.0)
            pumps[number] = heats[number] / cop(COP_CURVES["air"], air_c, supply_c)
    coldest_days = heats.reshape(len(heats), -1, 24).mean(axis=2).max(axis=1)
    sun = profiles.suns[:, :years].mean(axis=0)
    hourly = np.array([prices_under(year) if prices is None else prices for year in sun])
    return GridHours(
        profiles,
        np.tile(standard_load, years),
        pumps.reshape(len(pumps), -1),
        coldest_days,
        np.tile(_in_window(*window), years),
        hourly.ravel() / hourly.mean(),
    )


def _on_one_calendar(profiles: Profiles, inputs: Inputs) -> tuple[Profiles, Floats, Floats | None]:
    """Return the homes' loads, the standard load and the prices, with their weekends together.

    The homes set the calendar, unless the prices are of the weather's year: then the cheap
    middays must stay on the sunny days.
    """
    prices, weekdays = inputs.prices, profiles.weekdays
    skies = (inputs.weather or {}).values()
    if any(same_weekdays(sky.weekdays, inputs.price_weekdays) for sky in skies):
        weekdays = inputs.price_weekdays
    loads = load_on_weekdays(profiles.loads, profiles.weekdays, weekdays)
    return (
        replace(profiles, loads=loads, weekdays=weekdays),
        load_on_weekdays(inputs.profile, inputs.profile_weekdays, weekdays),
        None if prices is None else on_weekdays(prices, inputs.price_weekdays, weekdays),
    )


def _in_window(start: int, end: int) -> Floats:
    """Mark the hours of a daily window on the local clock. It may run past midnight."""
    clock = np.tile(np.arange(24), (DAYS, 1))
    clock[_SUMMER_TIME] += 1
    length = end - start if end >= start else end - start + 24
    return ((clock - start) % 24 < length).ravel().astype(float)
