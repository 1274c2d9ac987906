"""Check the hours of a file's sunlight against the sun, and move it to where it belongs."""

from dataclasses import replace

import numpy as np

from households.inputs.records import Weather
from households.inputs.sun import sun_height

_NOON_TOLERANCE_H = 0.65


def hours_late(weather: Weather) -> float:
    """Return how long after solar noon the mean day's sunlight is centred."""
    mean_day = weather.irradiance_kw_per_m2.reshape(-1, 24).mean(axis=0)
    noon_h = 12 + weather.place.utc_offset_h - weather.place.longitude / 15
    return float(np.average(np.arange(24) + 0.5, weights=mean_day) - noon_h)


def sun_notes(weather: Weather, subject: str) -> tuple[str, ...]:
    """Point out irradiance that is not centred on solar noon: the sign of a wrong clock."""
    late_h = hours_late(weather)
    if abs(late_h) < _NOON_TOLERANCE_H:
        return ()
    return (
        f"{subject}: the sunlight comes {abs(late_h):.1f} hours {'late' if late_h > 0 else 'early'}"
        " for this place. Name the zone of the times in the header, as in 'time (UTC)', and add "
        "'start' or 'end' to say which side of the step they mark.",
    )


def with_earlier_sun(weather: Weather, earlier_h: float) -> Weather:
    """Move the irradiance, whose values are of hours that began this much before their own.

    A value that straddles two hours is shared by the sun's height in each. That keeps the energy,
    and puts none before sunrise.
    """
    whole_h, part_h = divmod(round(earlier_h, 4), 1)
    irradiance = np.roll(weather.irradiance_kw_per_m2, -int(whole_h), axis=1)
    if part_h:
        twilight = 1e-9  # where the sun is down in both parts, their lengths decide
        before = part_h * (sun_height(weather.place, -part_h, part_h).ravel() + twilight)
        within = (1 - part_h) * (sun_height(weather.place, 0, 1 - part_h).ravel() + twilight)
        moved = irradiance * (before / (before + within))
        irradiance = irradiance - moved + np.roll(moved, -1, axis=1)
    return replace(weather, irradiance_kw_per_m2=irradiance)
