"""Sunshine on a tilted plane, and what PV makes of it."""

import warnings
from functools import lru_cache

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from households.inputs.records import HOURS, Place, Weather


def plane_irradiance_kw_per_m2(
    weather: Weather, tilt_deg: float, azimuth_deg: float = 180.0
) -> Floats:
    """Return the hourly irradiance on a plane, by the models of Erbs and of Hay and Davies.

    The azimuth runs clockwise from north, so 180 faces south.
    """
    if tilt_deg == 0:
        return weather.irradiance_kw_per_m2
    from pvlib import irradiance  # slow to import, and a flat plane does without it

    zenith, azimuth = _sun_position(weather.place)
    day_of_year = np.arange(HOURS) // 24 + 1
    ghi = 1000 * weather.irradiance_kw_per_m2
    split = irradiance.erbs(ghi, zenith, day_of_year, max_zenith=85)
    above_air = irradiance.get_extra_radiation(day_of_year)
    on_plane = irradiance.get_total_irradiance(
        tilt_deg,
        azimuth_deg,
        zenith,
        azimuth,
        np.minimum(split["dni"], above_air),
        ghi,
        split["dhi"],
        dni_extra=above_air,
        model="haydavies",
    )
    return np.maximum(on_plane["poa_global"], 0) / 1000


def output_kw_per_kwp(
    weather: Weather,
    tilt_deg: float = 0.0,
    azimuth_deg: float = 180.0,
    losses: float = 0.0,
    temperature_coefficient: float = 0.0,
) -> Floats:
    """Return the hourly output of PV by the PVWatts model, with Faiman's cell temperature.

    With the defaults, it is the loss-free horizontal panel of Waleson (2017).
    """
    on_plane = plane_irradiance_kw_per_m2(weather, tilt_deg, azimuth_deg)
    if temperature_coefficient == 0:
        return on_plane * (1 - losses)
    from pvlib import pvsystem, temperature

    air_c = weather.temperature_for("the temperature loss of PV")
    wind = 1.0 if weather.wind_m_per_s is None else weather.wind_m_per_s
    cell_c = temperature.faiman(1000 * on_plane, air_c, wind)
    return pvsystem.pvwatts_dc(1000 * on_plane, cell_c, 1.0, temperature_coefficient) * (1 - losses)


@lru_cache(maxsize=32)
def _sun_position(place: Place) -> tuple[Floats, Floats]:
    """Return the sun's zenith and azimuth in the middle of each hour of a common year."""
    from pvlib import solarposition

    start = pd.Timestamp("2017-01-01 00:30", tz="UTC") - pd.Timedelta(hours=place.utc_offset_h)
    times = pd.date_range(start, periods=HOURS, freq="h")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*dayofyear is deprecated")  # pvlib's use of pandas
        sun = solarposition.ephemeris(times, place.latitude, place.longitude)
    return sun["zenith"].to_numpy(), sun["azimuth"].to_numpy()
