"""A home's demand for heat, hour by hour, from the outdoor temperature and its yearly use."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.builtin import coefficients
from households.inputs.records import DAYS, HOURS, Weather

INDOOR_C = 20.0


def felt_temperature_c(temperature_c: Floats) -> Floats:
    """Return each day's mean temperature mixed with the day before's: walls remember."""
    daily = temperature_c.reshape(*temperature_c.shape[:-1], DAYS, 24).mean(axis=-1)
    return (2 * daily + np.roll(daily, 1, axis=-1)) / 3


def sunlit_temperature_c(weather: Weather, warming_k_m2_per_kw: float) -> Floats:
    """Return the air temperature that would leave a home as warm as air and sun together do."""
    air_c = weather.temperature_for("heat demand")
    return air_c + warming_k_m2_per_kw * weather.irradiance_kw_per_m2


def space_heat_kw(temperature_c: Floats, annual_kwh: float, base_c: float | None = None) -> Floats:
    """Spread space heating over days by degree days, and over hours as Dutch thermostats do.

    With several years (the first axis), `annual_kwh` is their mean, so a cold year uses more.
    """
    fit = coefficients("heat")
    base_c = fit["base_temperature_c"] if base_c is None else base_c
    degree_days = np.maximum(base_c - felt_temperature_c(temperature_c), 0)
    hourly = degree_days[..., None] * np.array(fit["space_heat_day"])
    return scaled_to(hourly.reshape(temperature_c.shape), annual_kwh)


def floor_heat_kw(temperature_c: Floats, annual_kwh: float, base_c: float) -> Floats:
    """Spread space heating as a floor that is never turned down does: most in the coldest hours.

    Each day gets the same heat as in `space_heat_kw`.
    """
    by_day = (*temperature_c.shape[:-1], DAYS, 24)
    daily_kw = space_heat_kw(temperature_c, annual_kwh, base_c).reshape(by_day).mean(axis=-1)
    loss = np.maximum(INDOOR_C - temperature_c, 1.0).reshape(by_day)
    hourly = daily_kw[..., None] * loss / loss.mean(axis=-1, keepdims=True)
    return hourly.reshape(temperature_c.shape)


def cooling_kw(temperature_c: Floats, annual_kwh: float, base_c: float) -> Floats:
    """Spread cooling over the days too warm for heating, by degree days, evenly over the day."""
    degree_days = np.maximum(felt_temperature_c(temperature_c) - base_c, 0)
    return scaled_to(np.repeat(degree_days, 24, axis=-1), annual_kwh)


def hot_water_kw(annual_kwh: float) -> Floats:
    """Spread hot water over the year, with every day like a summer day at the gas meter."""
    return scaled_to(np.tile(coefficients("heat")["hot_water_day"], DAYS), annual_kwh)


def heat_kw(temperature_c: Floats, annual_kwh: float, base_c: float | None = None) -> Floats:
    """Return space heating and hot water together, in the proportion of gas-heated homes."""
    hot_water_kwh = coefficients("heat")["hot_water_share"] * annual_kwh
    space_kw = space_heat_kw(temperature_c, annual_kwh - hot_water_kwh, base_c)
    return space_kw + hot_water_kw(hot_water_kwh)


def scaled_to(shape: Floats, annual_kwh: float) -> Floats:
    """Scale a shape to a mean yearly energy. A shape that is zero throughout stays zero."""
    total = shape.mean() * HOURS
    return shape * (annual_kwh / total) if total > 0 else shape
