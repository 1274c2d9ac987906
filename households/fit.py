"""Fit the built-in statistics to measurements. Each function returns one shipped file's content."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.heat.demand import felt_temperature_c
from households.inputs.builtin import DAY_KINDS, MONTHLY, day_kinds, thirds_of_month
from households.inputs.car_sessions import BLOCK_H, STAY_QUANTILES, normal_scores, stay_scores
from households.inputs.records import DAYS, HOURS, MONTH_OF_DAY, Meter, Weather, resample
from households.inputs.seasons import smooth_days
from households.inputs.synthetic_homes import SCORES, TYPICAL_KWH
from households.inputs.synthetic_weather import cloudless_kwh_per_m2, hourly_shares
from households.inputs.tables import Table
from households.inputs.tables.stamps import MINUTES_A_DAY, parse_stamps

_LEVELS_KW = np.array([0.1, 0.2, 0.4, 0.8, 1.6, 3.2])
_LEAST_KW = 0.005  # stands in for a reading of zero, whose logarithm does not exist
_LEAST_HOMES = 10


def fit_climates(weather: Mapping[str, Weather]) -> pd.DataFrame:
    """Return the monthly statistics of each place."""
    tables = []
    for site, measured in weather.items():
        sun, air, wind = _by_day(measured)
        daily_c = air.mean(axis=2)
        columns = (
            np.bincount(MONTH_OF_DAY, sun.sum(axis=2).mean(axis=0)),
            _monthly(daily_c),
            _monthly(np.ptp(air, axis=2)),
            np.sqrt(_monthly(_anomaly(daily_c) ** 2)),
            _monthly(wind.mean(axis=2)),
        )
        place = measured.place
        label = {"site": site, "latitude": place.latitude, "longitude": place.longitude}
        figures = dict(zip(MONTHLY, columns, strict=True))
        tables.append(pd.DataFrame(label | {"month": range(1, 13)} | figures))
    return pd.concat(tables).round(2)


def fit_weather(weather: Mapping[str, Weather]) -> dict[str, Any]:
    """Return how weather varies around its monthly means, averaged over the places."""
    return _rounded(pd.DataFrame(map(_variability, weather.values())).mean().to_dict())


def _variability(weather: Weather) -> dict[str, float]:
    sun, air, wind = _by_day(weather)
    daily_kwh = sun.sum(axis=2, keepdims=True)
    exponent = min(
        np.arange(1, 1.6, 0.01).tolist(),
        key=lambda e: np.square(
            sun.mean(axis=0) - daily_kwh.mean(axis=0) * hourly_shares(weather.place, e)
        ).sum(),
    )
    clear = np.clip(daily_kwh[..., 0] / cloudless_kwh_per_m2(weather.place), 0.01, 0.99)
    usual = clear - _anomaly(clear)
    shares = hourly_shares(weather.place, exponent)
    midday = slice(10, 15)
    clouds = np.log((sun + 0.005) / (daily_kwh * shares + 0.005))[..., midday]
    return {
        "sun_exponent": exponent,
        "clearness_concentration": np.mean(usual * (1 - usual)) / np.var(clear - usual) - 1,
        "clearness_persistence": _persistence(clear - usual),
        "cloud_spread": clouds.std() / np.sqrt(np.mean((4 * clear * (1 - clear)) ** 2)),
        "cloud_persistence": _persistence(clouds),
        "temperature_persistence": _persistence(_anomaly(air.mean(axis=2))),
        "wind_persistence": _persistence(wind.reshape(-1, HOURS)),
    }


def fit_average_days(profile: Meter, weekdays: Ints) -> pd.DataFrame:
    """Return the mean weekday, Saturday and Sunday of each month, against the year's mean."""
    days = resample(profile.use, HOURS).reshape(DAYS, 24) / profile.use.mean()
    means = pd.DataFrame(days).groupby([MONTH_OF_DAY + 1, day_kinds(weekdays)]).mean()
    means = means.rename_axis(["month", "day"]).rename(dict(enumerate(DAY_KINDS)), level="day")
    return means.round(3).reset_index()


def fit_price_days(eur_per_kwh: Floats) -> pd.DataFrame:
    """Return the mean of each month's days with a cheap, a middling and a dear midday."""
    days = eur_per_kwh.reshape(DAYS, 24)
    thirds = thirds_of_month(days[:, 11:16].mean(axis=1))
    means = pd.DataFrame(days).groupby([MONTH_OF_DAY + 1, thirds]).mean()
    names = dict(enumerate(("cheap", "middling", "dear")))
    means = means.rename_axis(["month", "midday"]).rename(names, level="midday")
    return means.round(3).reset_index()


def fit_homes(homes: Sequence[Meter]) -> dict[str, Any]:
    """Return the coefficients of `synthetic_homes`."""
    if len(homes) < _LEAST_HOMES or any(home.weekdays is None for home in homes):
        raise InputError(
            f"Fitting needs at least {_LEAST_HOMES} complete homes with timestamps that do not "
            f"feed in, and the file has {len(homes)}. Give a larger meter file."
        )
    quarters = np.stack([resample(home.use, 4 * HOURS) for home in homes]).reshape(-1, HOURS, 4)
    quarters = np.maximum(quarters, _LEAST_KW)
    hourly = quarters.mean(axis=2)

    # A duration curve is a constant, a term in yearly use, and the main way in which homes differ.
    log_use = np.log(hourly.sum(axis=1) / TYPICAL_KWH)
    relative = hourly / hourly.mean(axis=1, keepdims=True)
    curves = np.log(np.quantile(relative, ndtr(SCORES), axis=1)).T
    traits = np.column_stack([np.ones(len(homes)), log_use])
    by_use = np.linalg.lstsq(traits, curves, rcond=None)[0]
    rest = curves - traits @ by_use
    peakiness = (rest[:, -1] - rest[:, -1].mean()) / rest[:, -1].std()

    ranks = hourly.argsort(axis=1, kind="stable").argsort(axis=1)
    scores = ndtri((ranks + 0.5) / HOURS).reshape(-1, DAYS, 24)
    month_scores = _monthly(scores.mean(axis=2))
    scores -= month_scores[MONTH_OF_DAY, None]
    kinds = np.stack([day_kinds(home.weekdays) for home in homes if home.weekdays is not None])
    day_scores = np.stack([scores[kinds == kind].mean(axis=0) for kind in range(len(DAY_KINDS))])
    scores -= day_scores[kinds]
    days = scores.mean(axis=2)
    hours = scores - days[..., None]

    level = np.abs(np.log(hourly[..., None] / _LEVELS_KW)).argmin(axis=2)
    within_hour = np.log(quarters).var(axis=2, ddof=1)
    seen = np.unique(level)
    return _rounded(
        {
            "log_use_mean": log_use.mean(),
            "log_use_sd": log_use.std(),
            "log_duration_curve": np.vstack([by_use, peakiness @ rest / len(homes)]),
            "month_scores": month_scores,
            "day_scores": day_scores,
            "day_sd": days.std(),
            "day_persistence": _persistence(days),
            "hour_sd": hours.std(),
            "hour_persistence": _persistence(hours),
            "level_kw": _LEVELS_KW[seen],
            "quarter_spread": [np.sqrt(within_hour[level == at].mean()) for at in seen],
        }
    )


def fit_heat(gas_meters: Sequence[Meter], temperature_c: Floats) -> dict[str, Any]:
    """Split gas use into a part that follows degree days and a steady one, taken as hot water."""
    gas = np.mean([resample(meter.use, HOURS) for meter in gas_meters], axis=0).reshape(DAYS, 24)
    felt_c = felt_temperature_c(temperature_c)
    base_c = max(
        np.arange(10, 20, 0.1).tolist(),
        key=lambda base: np.corrcoef(np.maximum(base - felt_c, 0), gas.sum(axis=1))[0, 1],
    )
    hot_water = gas[felt_c > base_c + 2].mean(axis=0)
    space_heat = np.maximum(gas.mean(axis=0) - hot_water, 0)
    return _rounded(
        {
            "base_temperature_c": base_c,
            "hot_water_share": hot_water.mean() / gas.mean(),
            "hot_water_day": hot_water / hot_water.mean(),
            "space_heat_day": space_heat / space_heat.mean(),
        }
    )


def fit_cars(table: Table) -> dict[str, Any]:
    """Fit how stays go with the clock at arrival, and energy with stays, to charging sessions."""
    stay_h, kwh = (table.numbers(table.require(n)) for n in ("connection_time", "energy_session"))
    arrivals = parse_stamps(table.texts(table.require("plugin_time")), table.where)
    complete = (stay_h > 0) & (kwh > 0)
    stay_h, kwh = stay_h[complete], kwh[complete]
    block = arrivals.minutes[complete] % MINUTES_A_DAY // (60 * BLOCK_H)
    stays_h = [stay_h[block == number] for number in range(24 // BLOCK_H)]
    if min(map(len, stays_h)) < len(STAY_QUANTILES):
        raise InputError(
            f"{table.source} has too few sessions. Give at least {len(STAY_QUANTILES)} that start "
            f"in each {BLOCK_H} hours of the day."
        )
    return _rounded(
        {
            "stay_h": [np.quantile(stays, STAY_QUANTILES).round(1) for stays in stays_h],
            "energy_correlation": np.corrcoef(stay_scores(stay_h), normal_scores(kwh))[0, 1],
        }
    )


def _by_day(weather: Weather) -> tuple[Floats, Floats, Floats]:
    if weather.wind_m_per_s is None:
        raise InputError("Fitting needs the wind speed. Use KNMI files that have the column FH.")
    series = (weather.irradiance_kw_per_m2, weather.temperature_for("a fit"), weather.wind_m_per_s)
    sun, air, wind = (hours.reshape(-1, DAYS, 24) for hours in series)
    return sun, air, wind


def _monthly(daily: Floats) -> Floats:
    return np.bincount(MONTH_OF_DAY, daily.mean(axis=0)) / np.bincount(MONTH_OF_DAY)


def _anomaly(daily: Floats) -> Floats:
    return daily - smooth_days(_monthly(daily))


def _persistence(series: Floats) -> float:
    return float(np.corrcoef(series[..., 1:].ravel(), series[..., :-1].ravel())[0, 1])


def _rounded(figures: dict[str, Any]) -> dict[str, Any]:
    return {name: np.round(value, 3).tolist() for name, value in figures.items()}
