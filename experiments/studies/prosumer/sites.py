"""A country's year at 15-minute steps: the home's needs, the weather's gifts and the market."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.settings import StudySettings
from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households import pv, wind
from households.heat.demand import hot_water_kw, scaled_to, space_heat_kw
from households.inputs.prices import read_dated_prices
from households.inputs.records import DAYS, DUTCH_UTC_OFFSET_H, HOURS, Weather, resample
from households.inputs.site import site_year
from households.inputs.sources import Source, built_in, measured
from households.inputs.synthetic_homes import synthetic_meters
from households.inputs.weekdays import load_on_weekdays
from households.prosumer import Conditions

STEP_H = 0.25
_STEPS = round(HOURS / STEP_H)
_ADJECTIVES = {"NL": "Dutch", "FI": "Finnish"}
PRICE_YEAR = 2016  # of the paper's prices


@dataclass(frozen=True, eq=False)
class Site:
    """The conditions in one country. Their `weight` is the market price in €/kWh."""

    conditions: Conditions
    sources: tuple[Source, ...]
    pv_kwh_per_kwp: float  # in a year
    wind_kwh_per_kw: float


def load_site(settings: StudySettings, code: str) -> Site:
    """Read or generate the year of NL or FI."""
    home, roof = settings.country(code), settings.pv
    inputs, role = settings.inputs, f"{_ADJECTIVES[code]} weather"
    path = getattr(inputs, f"weather_{code.lower()}")
    weather, weather_source = site_year(
        role, home.climate, inputs.seed, path, inputs.weather_year, PRICE_YEAR
    )
    prices, weekdays, price_source = _market_prices(settings, code, weather)
    air_c = weather.temperature_for("the demand for heat")
    space_heat = space_heat_kw(air_c, home.area_m2 * home.space_heat_kwh_per_m2)
    if home.space_heat_kwh_per_m2 > 0 and not space_heat.any():
        raise InputError(
            f"The weather of {NAMES[code]} has no day cold enough for heating. Use other weather, "
            f"or set {code.lower()}.space_heat_kwh_per_m2=0."
        )
    litres = DAYS * home.occupants * home.hot_water_l_per_day
    # The generated load moves to the prices' weekdays, since the prices may go with the weather.
    (meter,) = synthetic_meters(1, settings.inputs.seed)
    load_shape = load_on_weekdays(meter.use, meter.weekdays, weekdays)
    plane = (weather, roof.tilt_deg, roof.azimuth_deg)
    series = Conditions(
        load_kw=scaled_to(load_shape, home.area_m2 * home.electricity_kwh_per_m2),
        hot_water_kw=hot_water_kw(settings.tank.hot_water_kwh(litres)),
        space_heat_kw=space_heat,
        pv_kw_per_kwp=pv.output_kw_per_kwp(*plane, home.pv_losses, roof.temperature_coefficient),
        wind_kw_per_kw=_wind_kw_per_kw(settings, weather, weather_source),
        collector_irradiance_kw_per_m2=pv.plane_irradiance_kw_per_m2(*plane),
        air_c=air_c,
        weight=prices,
    )
    conditions = Conditions(*(resample(np.ravel(values), _STEPS) for values in series))
    outputs_kw = conditions.pv_kw_per_kwp, conditions.wind_kw_per_kw
    yields = (float(kw.sum() * STEP_H) for kw in outputs_kw)
    return Site(conditions, (weather_source, price_source), *yields)


def _wind_kw_per_kw(settings: StudySettings, weather: Weather, source: Source) -> Floats:
    if weather.wind_m_per_s is not None:
        return wind.output_kw_per_kw(weather.wind_m_per_s, settings.wind)
    if settings.search.max_wind_kw > 0:
        raise InputError(
            f"{source.description} has no wind speed, which the turbine needs. "
            "Use a file that has it, or leave the turbine out with search.max_wind_kw=0."
        )
    return np.zeros(HOURS)


def _market_prices(
    settings: StudySettings, code: str, weather: Weather
) -> tuple[Floats, Ints | None, Source]:
    role = f"{_ADJECTIVES[code]} prices"
    path: Path | None = getattr(settings.inputs, f"prices_{code.lower()}")
    if path is None:
        price = settings.country(code).tariff.market_eur_per_kwh
        return np.full(HOURS, price), None, built_in(role, f"€{price:g} a kWh in every hour")
    prices, weekdays, notes = read_dated_prices(path)
    # Europe's markets publish on Central European Time, and the home lives on the weather's.
    ahead_h = round(weather.place.utc_offset_h - DUTCH_UTC_OFFSET_H)
    if ahead_h:
        notes += (f"Moved the prices by {ahead_h:+} h, from Central European Time to the site's.",)
    return np.roll(prices, ahead_h), weekdays, measured(role, path, notes)
