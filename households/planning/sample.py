"""Homes and an hourly contract to try the planner on, from a run's inputs. Sizes are assumed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gridspiral.core.arrays import Floats
from households.heat.demand import heat_kw
from households.heat.heat_pump import COP_CURVES, cop
from households.inputs import builtin
from households.inputs.assemble import Inputs
from households.inputs.records import DAYS, HOURS, resample
from households.inputs.synthetic_homes import synthetic_loads_kw
from households.inputs.synthetic_weather import typical_weather
from households.inputs.weekdays import load_on_weekdays
from households.planning.home import Home, Prices
from households.pv import output_kw_per_kwp

_PV_KWP, _TILT_DEG, _PV_LOSSES = 4.0, 35.0, 0.14
_HEAT_KWH, _SUPPLY_C, _HEAT_STORE_KWH = 10_000.0, 45.0, 10.0
_TAX_EUR_PER_KWH, _VAT, _BOILER_EUR_PER_KWH = 0.11, 0.21, 0.14
_CHARGER_KW = 11.0
_EACH_WAY = 0.9**0.5


def sample(inputs: Inputs, equipment: Collection[str], count: int) -> tuple[list[Home], Prices]:
    """Return up to `count` homes with PV in Utrecht, and hourly prices without net metering.

    `equipment` holds any of "battery", "car", "pump" and "hybrid".
    """
    skies = inputs.weather or {"UT": typical_weather(builtin.climate("UT"), 0)}
    weather = skies.get("UT") or next(iter(skies.values()))
    pv_kw = _PV_KWP * output_kw_per_kwp(weather, _TILT_DEG, losses=_PV_LOSSES)[-1]
    bare = Home(-pv_kw, pv_kw, charge_efficiency=_EACH_WAY, discharge_efficiency=_EACH_WAY)
    if "battery" in equipment:
        bare = replace(bare, battery_kwh=10.0, battery_kw=5.0)
    if "pump" in equipment or "hybrid" in equipment:
        air_c = weather.temperature_for("a heat pump")[-1]
        cops = cop(COP_CURVES["air"], air_c, _SUPPLY_C)
        bare = replace(bare, pump_kw=heat_kw(air_c, _HEAT_KWH) / cops, cop=cops)
        bare = replace(bare, heat_store_kwh=_HEAT_STORE_KWH, has_boiler="hybrid" in equipment)

    homes = [replace(bare, net_kw=use_kw - pv_kw) for use_kw in _uses_kw(inputs, count)]
    if "car" in equipment:
        homes = [replace(home, sessions=_sessions(seed)) for seed, home in enumerate(homes)]
    market = builtin.prices_under(pv_kw) if inputs.prices is None else inputs.prices
    return homes, Prices((market + _TAX_EUR_PER_KWH) * (1 + _VAT), market, _BOILER_EUR_PER_KWH)


def _uses_kw(inputs: Inputs, count: int) -> list[Floats]:
    if inputs.homes is None:
        return list(synthetic_loads_kw(count, 1, seed=0)[:, 0])
    return [
        load_on_weekdays(resample(meter.use, HOURS), meter.weekdays, inputs.price_weekdays)
        for meter in inputs.homes[:count]
    ]


def _sessions(seed: int) -> Floats:
    """Return a session every third day, with ElaadNL's medians: 11 hours and 19.4 kWh."""
    rng = np.random.default_rng([seed, 5])
    days = np.arange(seed % 3, DAYS - 2, 3)
    first = 24 * days + rng.normal(18, 3, len(days)).clip(8, 23).round()
    hours = rng.normal(11, 4, len(days)).clip(2, 24).round()
    kwh = rng.lognormal(np.log(19.4), 0.6, len(days)).clip(max=np.minimum(_CHARGER_KW * hours, 75))
    return np.column_stack([first, first + hours, kwh])
