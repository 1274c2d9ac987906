"""The clock and the prices against which a meter's hours are added up."""

from dataclasses import dataclass, replace

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs
from households.inputs.builtin import prices_under
from households.inputs.records import DAYS, HOURS, MONTH_BOUNDS_H, MONTH_OF_HOUR
from households.inputs.weekdays import load_on_weekdays, on_weekdays, same_weekdays
from households.offgrid.profiles import Profiles
from households.planning.steering import Prices
from tariffs.grid_fee import TimeBlocks
from tariffs.signal import Signal
from tariffs.usage import Usage

STREET_HOMES = 100
_SUMMER_TIME = np.isin(np.arange(DAYS), range(84, 301))  # from late March to late October
O_CLOCK = (np.arange(24) + _SUMMER_TIME[:, None]).ravel() % 24  # each hour on the local clock


def on_one_calendar(profiles: Profiles, inputs: Inputs) -> tuple[Profiles, Floats, Floats | None]:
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


def price_shape(profiles: Profiles, given: Floats | None) -> Floats:
    """Return the price in each hour of the sizing years, over its mean."""
    sun = profiles.suns[:, : profiles.sizing_years].mean(axis=0)
    hourly = np.array([prices_under(year) if given is None else given for year in sun])
    return hourly.ravel() / hourly.mean()


@dataclass(frozen=True, eq=False)
class Clock:
    """What each hour weighs in the fields of `Usage`, for one or more model years."""

    in_window: Floats
    price: Floats  # over its mean
    weight: Floats  # in the tariff of 2029

    def first_year(self) -> "Clock":
        """Return the clock of one model year."""
        return Clock(self.in_window[:HOURS], self.price[:HOURS], self.weight[:HOURS])

    def usage(self, grid_kw: Floats) -> Usage:
        """Add up one home's year at the meter."""
        taken = np.maximum(grid_kw, 0)
        given = taken - grid_kw
        return Usage(
            taken.sum(),
            given.sum(),
            taken @ self.in_window,
            np.maximum.reduceat(taken, MONTH_BOUNDS_H[:-1]).mean(),
            taken @ self.price,
            given @ self.price,
            taken @ self.weight,
        )

    def prices(self, signal: Signal) -> Prices:
        """Return what a signal means in each hour."""
        swing = self.price - 1
        timed = signal.buy_in_window * self.in_window + signal.buy_per_weight * self.weight
        return Prices(
            signal.buy + signal.buy_swing * swing + timed,
            signal.sell + signal.sell_swing * swing,
            signal.boiler_heat,
            signal.peak_kw,
            signal.free_peak_kw,
        )


def make_clock(blocks: TimeBlocks, price: Floats) -> Clock:
    """Lay the operator's time blocks over the hours that these prices have."""
    years, (start, end) = len(price) // HOURS, blocks.window
    length = end - start if end >= start else end - start + 24  # it may run past midnight
    in_window = (O_CLOCK - start) % 24 < length
    month = np.where(O_CLOCK == 0, np.roll(MONTH_OF_HOUR, -1), MONTH_OF_HOUR)  # on that clock too
    weight = np.array(blocks.weights)[month, O_CLOCK]
    return Clock(np.tile(in_window, years).astype(float), price, np.tile(weight, years))


def street_unrest(profiles: Profiles, standard_load: Floats) -> Floats:
    """Return how far a street's load strays from the nation's, for each kWh of a home's use.

    Where there are too few different homes, they come again a week or two later.
    """
    homes = profiles.loads[:, 0]
    if len(homes) == 1:
        return np.zeros(HOURS)
    rounds, which = np.divmod(np.arange(STREET_HOMES), len(homes))
    street = [np.roll(homes[home], 7 * 24 * (n % 3)) for n, home in zip(rounds, which, strict=True)]
    return np.mean(street, axis=0) - standard_load
