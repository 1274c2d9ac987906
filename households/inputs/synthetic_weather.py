"""Hourly weather from monthly statistics: the mean of many years, or single seeded years."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv, log_ndtr, ndtr

from gridspiral.core.arrays import Floats
from households.inputs.builtin import Climate, coefficients
from households.inputs.records import (
    DAYS,
    DAYS_IN_MONTH,
    MONTH_OF_DAY,
    MONTH_OF_HOUR,
    Place,
    Weather,
)
from households.inputs.seasons import smooth_days
from households.inputs.sun import SOLAR_CONSTANT_KW_PER_M2, sun_height

CLEAREST = 0.82  # the share of the sun's light that reaches the ground on a cloudless day
_WARMEST_HOUR = 15


def mean_weather(climate: Climate) -> Weather:
    """Return a smooth year, like the hour-by-hour mean of many. It has no dark weeks."""
    daily_kwh = _mean_clearness(climate) * cloudless_kwh_per_m2(climate.place)
    irradiance = daily_kwh[:, None] * hourly_shares(climate.place, _fitted("sun_exponent"))
    wind = np.repeat(smooth_days(climate.mean_wind_m_per_s), 24)
    air = _mean_temperature_c(climate)
    return Weather(climate.place, irradiance.reshape(1, -1), air.reshape(1, -1), wind[None])


def synthetic_weather(climate: Climate, years: int, seed: int) -> Weather:
    """Return single years, with spells of cloud, cold and wind.

    Places that share a seed share their spells, as provinces do. Each year has its own stream
    of random numbers, so asking for more years leaves the first ones as they were.
    """
    return _below_cloudless(_drawn(climate, years, seed))


def _drawn(climate: Climate, years: int, seed: int) -> Weather:
    streams = [np.random.default_rng([seed, 1, year]) for year in range(years)]
    shares = hourly_shares(climate.place, _fitted("sun_exponent"))
    cloudless = cloudless_kwh_per_m2(climate.place)
    clearness, temperature = _mean_clearness(climate), _mean_temperature_c(climate)

    def draw(shape: tuple[int, ...], of: str) -> Floats:
        noise = np.stack([stream.standard_normal(shape) for stream in streams])
        return persistent(noise, _fitted(f"{of}_persistence"))

    # A day's clearness follows a beta distribution around the season's mean.
    steadiness = _fitted("clearness_concentration")
    clear = betaincinv(
        steadiness * clearness, steadiness * (1 - clearness), ndtr(draw((DAYS,), "clearness"))
    )
    broken_cloud = 4 * clear * (1 - clear)
    spread = _fitted("cloud_spread") * broken_cloud[..., None]
    weights = shares * np.exp(spread * draw((DAYS, 24), "cloud"))
    irradiance = (clear * cloudless)[..., None] * _shares(weights)

    spells_c = smooth_days(climate.daily_mean_sd_c) * draw((DAYS,), "temperature")
    hourly_spells_c = [
        np.interp(np.arange(DAYS * 24), np.arange(DAYS) * 24 + 11.5, year) for year in spells_c
    ]

    # Wind speed follows a Rayleigh distribution.
    gusts = np.sqrt(-4 / np.pi * log_ndtr(-draw((DAYS * 24,), "wind")))
    return Weather(
        climate.place,
        irradiance.reshape(years, -1),
        temperature.ravel() + np.array(hourly_spells_c),
        np.repeat(smooth_days(climate.mean_wind_m_per_s), 24) * gusts,
    )


def typical_weather(climate: Climate, seed: int) -> Weather:
    """Return one synthetic year, adjusted so that every month has exactly its climate's means."""
    drawn = _drawn(climate, 1, seed)
    assert drawn.temperature_c is not None
    assert drawn.wind_m_per_s is not None
    sun, air, wind = drawn.irradiance_kw_per_m2, drawn.temperature_c, drawn.wind_m_per_s
    hours = 24 * np.array(DAYS_IN_MONTH)

    def monthly(series: Floats) -> Floats:
        return np.bincount(MONTH_OF_HOUR, series[0]) / hours

    adjusted = Weather(
        climate.place,
        sun * (climate.irradiation_kwh_per_m2 / hours / monthly(sun))[MONTH_OF_HOUR],
        air + (climate.mean_temperature_c - monthly(air))[MONTH_OF_HOUR],
        wind * (climate.mean_wind_m_per_s / monthly(wind))[MONTH_OF_HOUR],
    )
    return _below_cloudless(adjusted)


def _below_cloudless(weather: Weather) -> Weather:
    """Move light that exceeds a cloudless sky's to the other hours of its day."""
    most = CLEAREST * SOLAR_CONSTANT_KW_PER_M2 * sun_height(weather.place)
    light = weather.irradiance_kw_per_m2.reshape(-1, *most.shape)
    room = np.maximum(most - light, 0)
    excess = np.maximum(light - most, 0).sum(axis=2, keepdims=True)
    filled = excess / np.maximum(room.sum(axis=2, keepdims=True), np.maximum(excess, 1e-12))
    moved = np.minimum(light, most) + filled * room
    return replace(weather, irradiance_kw_per_m2=moved.reshape(len(light), -1))


def persistent(noise: Floats, persistence: float) -> Floats:
    """Turn white noise into a standard normal AR(1) process along the last axis."""
    process = noise * np.sqrt(1 - persistence**2)
    process[..., 0] = noise[..., 0]
    lag = 1
    while lag < process.shape[-1]:  # the recursion, summed in doubling strides
        process[..., lag:] += persistence**lag * process[..., :-lag]
        lag *= 2
    return process


def cloudless_kwh_per_m2(place: Place) -> Floats:
    """Return the most light that each day can bring to the horizontal."""
    return CLEAREST * SOLAR_CONSTANT_KW_PER_M2 * sun_height(place).sum(axis=1)


def hourly_shares(place: Place, exponent: float) -> Floats:
    """Return each hour's share of its day's light: a power of the sun's height."""
    return _shares(sun_height(place) ** exponent)


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


def _fitted(name: str) -> float:
    return coefficients("weather")[name]


def _mean_clearness(climate: Climate) -> Floats:
    cloudless = cloudless_kwh_per_m2(climate.place)
    monthly = climate.irradiation_kwh_per_m2 / np.bincount(MONTH_OF_DAY, cloudless)
    return np.clip(smooth_days(monthly, cloudless), 0.02, 0.98)


def _mean_temperature_c(climate: Climate) -> Floats:
    swing = np.cos(2 * np.pi * (np.arange(24) + 0.5 - _WARMEST_HOUR) / 24) / 2
    daily_c, range_c = smooth_days(climate.mean_temperature_c), smooth_days(climate.daily_range_c)
    return daily_c[:, None] + range_c[:, None] * swing
