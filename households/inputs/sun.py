"""The sun's height, which shapes the built-in weather, and sunlight within an hour."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.records import DAYS, Place

SOLAR_CONSTANT_KW_PER_M2 = 1.361
_SAMPLES_AN_HOUR = 4


def sun_height(place: Place, start_h: float = 0.0, length_h: float = 1.0) -> Floats:
    """Return the hourly mean sine of the sun's elevation, zero at night, as days by hours.

    The mean is over `length_h` from `start_h` into each hour.
    Declination and equation of time follow Spencer (1971). pvlib has them too, but every sweep
    worker would pay for its import.
    """
    day = 2 * np.pi * np.arange(DAYS)[:, None] / DAYS
    declination = _fourier(
        day, 0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148)
    )
    ahead = _fourier(day, 0.0000075, (0.001868, -0.032077), (-0.014615, -0.040849))
    samples_h = start_h + length_h * (np.arange(_SAMPLES_AN_HOUR) + 0.5) / _SAMPLES_AN_HOUR
    clock_h = (np.arange(24)[:, None] + samples_h).ravel()
    hour_angle = np.radians(15 * (clock_h - place.utc_offset_h - 12) + place.longitude) + ahead
    latitude = np.radians(place.latitude)
    height = np.sin(latitude) * np.sin(declination)
    height = height + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.maximum(height, 0).reshape(DAYS, 24, _SAMPLES_AN_HOUR).mean(axis=2)


def _fourier(angle: Floats, constant: float, *terms: tuple[float, float]) -> Floats:
    waves = [a * np.cos(k * angle) + b * np.sin(k * angle) for k, (a, b) in enumerate(terms, 1)]
    return constant + np.sum(waves, axis=0)
