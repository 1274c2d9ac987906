"""The clock and the prices against which a meter's hours are added up."""

from dataclasses import replace

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs
from households.inputs.builtin import prices_under
from households.inputs.records import DAYS
from households.inputs.weekdays import load_on_weekdays, on_weekdays, same_weekdays
from households.offgrid.profiles import Profiles

_SUMMER_TIME = slice(84, 301)  # the days from late March to late October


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


def in_window(start: int, end: int) -> Floats:
    """Mark a year's hours in a daily window on the local clock. It may run past midnight."""
    clock = np.tile(np.arange(24), (DAYS, 1))
    clock[_SUMMER_TIME] += 1
    length = end - start if end >= start else end - start + 24
    return ((clock - start) % 24 < length).ravel().astype(float)
