"""A home's electricity meter, and its year as a bill sees it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.assemble import Inputs
from households.inputs.builtin import prices_under
from households.inputs.meters import read_meter
from households.inputs.records import HOURS, MONTH_BOUNDS_H, Meter, resample
from households.inputs.weekdays import on_weekdays
from households.ongrid.metering.hours import Clock
from tariffs.usage import Usage

_LEAST_KWH, _MOST_KWH = 10, 1e6
_QUARTERS = 4  # in an hour


def read_electricity(path: Path, column: str | None, unit: str | None) -> Meter:
    """Read a home's meter, and refuse what cannot be one."""
    check_unit(unit)
    meter = read_meter(path, column, unit)
    check_total(meter, path)
    return meter


def check_unit(unit: str | None) -> None:
    """Refuse gas."""
    if (unit or "").lower() in ("m3", "m³"):
        raise InputError("--unit m3 is gas. Give the electricity meter, in Wh, kWh, W or kW.")


def check_total(meter: Meter, path: Path, homes: int = 1) -> None:
    """Refuse a year's use that so many homes cannot have."""
    if not _LEAST_KWH * homes <= meter.annual_use <= _MOST_KWH * homes:
        raise InputError(
            f"{path} adds up to {meter.annual_use:,.1f} kWh a year, which is unlike "
            f"any {'home' if homes == 1 else f'{homes} homes'}. Check --unit, and the file's "
            "decimal mark."
        )


def price_shape_for(meter: Meter, inputs: Inputs) -> Floats:
    """Return each hour's price over the mean. The home's exports tell which days were sunny."""
    if inputs.prices is None:
        prices = prices_under(meter.hourly_export_kwh)
    else:
        prices = on_weekdays(inputs.prices, inputs.price_weekdays, meter.weekdays)
    return prices / prices.mean()


def usage_of(meter: Meter, clock: Clock, battery_kw: Floats | float = 0.0) -> Usage:
    """Add up the meter's year, with a battery if given. Charging is positive.

    What the home both takes and gives within one hour is on its bill, and stays there.
    """
    taken_kwh, given_kwh = meter.hourly_import_kwh, meter.hourly_export_kwh
    both_kwh, net_kwh = np.minimum(taken_kwh, given_kwh), taken_kwh - given_kwh + battery_kw
    taken = clock.usage(np.maximum(net_kwh, 0) + both_kwh)
    given = clock.usage(np.minimum(net_kwh, 0) - both_kwh)
    return Usage(*np.add(taken, given))


def quarter_hour_ratio(meter: Meter) -> float | None:
    """Return one home's `peak_ratio`, if its meter tells the quarter-hours."""
    if len(meter.use) < _QUARTERS * HOURS:
        return None
    return peak_ratio([meter])


def peak_ratio(meters: Sequence[Meter]) -> float:
    """Return the homes' mean monthly peak by the quarter-hour, over that by the hour."""

    def peak_kw(steps_an_hour: int) -> float:
        use_kw = np.array([resample(meter.use, steps_an_hour * HOURS) for meter in meters])
        months = steps_an_hour * MONTH_BOUNDS_H[:-1]
        return float(np.maximum.reduceat(use_kw, months, axis=1).mean())

    return peak_kw(_QUARTERS) / peak_kw(1)
