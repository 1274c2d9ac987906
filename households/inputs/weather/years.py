"""Turn hourly observations into whole, checked model years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.records import DAYS_IN_MONTH, DUTCH_UTC_OFFSET_H, HOURS, Place, Weather
from households.inputs.series.clock import year_start
from households.inputs.series.gaps import can_fill, fill_gaps, report_gaps
from households.inputs.series.model_year import bin_means, without_leap_days
from households.inputs.series.timeline import COMMON_YEAR
from households.inputs.tables.stamps import YEARS, format_minutes
from households.inputs.weekdays import weekdays_in

# In the order of the fields of `Weather`. Outside its range, a value is a code for "missing".
VARIABLES = {"irradiance": (-0.05, 1.6), "temperature": (-80.0, 60.0), "wind": (0.0, 90.0)}
_SUNLIGHT_KWH_PER_M2 = (500, 3200)  # a year, anywhere on Earth


def model_hours(years: Sequence[int]) -> Ints:
    """Return the hours of these consecutive model years, counted from 1970."""
    first, stop = year_start(years[0]) // 60, year_start(years[-1] + 1) // 60
    return without_leap_days(np.arange(first, stop), 60)


def year_range(years: tuple[int, int]) -> range:
    """Return the years from the first up to and including the last."""
    first, last = years
    if first > last or first not in YEARS or last not in YEARS:
        raise InputError(
            f"{first} to {last} is not a range of weather years. Give the first year and then "
            f"the last, between {YEARS[0]} and {YEARS[-1]}."
        )
    return range(first, last + 1)


def place_on_hours(grid: Ints, hours: Ints, values: Floats, out: Floats) -> None:
    """Write the values (variables, hours) whose hour is on the grid into `out`."""
    positions = np.searchsorted(grid, hours).clip(max=len(grid) - 1)
    on_grid = grid[positions] == hours
    for target, series in zip(out, values, strict=True):
        known = on_grid & ~np.isnan(series)
        target[positions[known]] = series[known]


def _whole_years(hours: Ints, irradiance: Floats, subject: str) -> range:
    """Return the latest run of years for which there is enough irradiance."""
    known = hours[~np.isnan(irradiance)]
    present = np.unique(known.astype("datetime64[h]").astype("datetime64[Y]")).astype(int) + 1970
    whole = [int(y) for y in present if can_fill(~np.isin(model_hours([y]), known), 1)]
    if not whole:
        raise InputError(
            f"{subject} has no full calendar year of irradiance. Supply 1 January to 31 December."
        )
    first = whole[-1]
    while first - 1 in whole:
        first -= 1
    return range(first, whole[-1] + 1)


def site_place(latitude: float, longitude: float) -> Place:
    """Return a place with its likely standard time, for files that state none."""
    in_britain = latitude > 50 and longitude < 2
    keeps_cet = latitude > 36 and -6 < longitude < 22.5 and not in_britain
    offset_h = DUTCH_UTC_OFFSET_H if keeps_cet else float(np.round(longitude / 15))
    return Place(latitude, longitude, offset_h)


def measured_weather(
    hours: Ints,
    values: Floats,
    place: Place,
    years: tuple[int, int] | None,
    subject: str,
    notes: Sequence[str] = (),
) -> Weather:
    """Take these years from (variables, hours) values. No years: all the whole ones."""
    _check_place(place, subject)
    taken = year_range(years) if years else _whole_years(hours, values[0], subject)
    grid = model_hours(taken)
    on_grid = np.full((len(VARIABLES), len(grid)), np.nan)
    place_on_hours(grid, hours, values, on_grid)
    return complete_weather(on_grid, place, taken, subject, notes)


def typical_weather(
    starts_min: Floats,
    values: Floats,
    place: Place,
    clock_offset_h: float,
    subject: str,
    notes: Sequence[str] = (),
) -> Weather:
    """Lay (variables, rows) values on one year by their dates, whatever year these name."""
    _check_place(place, subject)
    starts = pd.DatetimeIndex(starts_min.astype(np.int64).astype("datetime64[m]"))
    month, day, hour = (part.to_numpy() for part in (starts.month, starts.day, starts.hour))
    hours = 24 * (np.cumsum((0, *DAYS_IN_MONTH))[month - 1] + day - 1) + hour
    kept = (month != 2) | (day != 29)
    if not kept.any():
        raise InputError(f"{subject} has no rows of weather. Supply a full year.")
    year = [bin_means(60.0 * hours[kept], v[kept], 60).at(np.arange(HOURS))[0] for v in values]
    on_site_clock = np.roll(year, round(place.utc_offset_h - clock_offset_h), axis=1)
    return complete_weather(on_site_clock, place, (), subject, notes)


def complete_weather(
    values: Floats, place: Place, years: Sequence[int], subject: str, notes: Sequence[str] = ()
) -> Weather:
    """Fill the gaps in (variables, hours) values on the model years. No years: a typical one."""
    hours = model_hours(years or [COMMON_YEAR])

    def when(position: int) -> str:
        time = format_minutes(60 * hours[position])
        return time if years else time.removeprefix(f"{COMMON_YEAR}-")

    _check_years(values[0], years, subject)
    notes = list(notes)
    filled: dict[str, Floats] = {}
    reported = np.zeros(len(hours), bool)
    for (name, (lowest, highest)), series in zip(VARIABLES.items(), values, strict=True):
        missing = ~((series >= lowest) & (series <= highest))
        if name != "irradiance" and not can_fill(missing, 1):
            if not np.isnan(series).all():
                notes.append(f"{subject}: {name} has long gaps or a wrong unit, and is left out.")
            continue
        if (missing & ~reported).any():  # gaps that the variables share are noted once
            notes += report_gaps(missing, 1, f"{subject}, {name}" if filled else subject, when)
            reported |= missing
        filled[name] = fill_gaps(np.where(missing, np.nan, series), 1).reshape(-1, HOURS)
    irradiance = filled["irradiance"].clip(min=0)
    _check_sunlight(irradiance, subject)
    air, wind = filled.get("temperature"), filled.get("wind")
    weekdays = weekdays_in(years[0]) if len(years) == 1 else None
    return Weather(place, irradiance, air, wind, tuple(years), tuple(notes), weekdays)


def _check_place(place: Place, subject: str) -> None:
    if not (
        abs(place.latitude) <= 90 and abs(place.longitude) <= 180 and abs(place.utc_offset_h) <= 14
    ):
        raise InputError(
            f"{subject}: latitude {place.latitude:g}, longitude {place.longitude:g} and "
            f"UTC{place.utc_offset_h:+g} are no place on Earth. Correct the top of the file."
        )


def _check_years(irradiance: Floats, years: Sequence[int], subject: str) -> None:
    known_share = (~np.isnan(irradiance)).reshape(-1, HOURS).mean(axis=1)
    absent = [str(year) for year, share in zip(years, known_share, strict=False) if share < 0.01]
    if absent:
        raise InputError(
            f"{subject} has no irradiance for {', '.join(absent)}. Change inputs.weather_years, "
            "or supply those years: `gridspiral weather` downloads KNMI's files."
        )


def _check_sunlight(irradiance_kw_per_m2: Floats, subject: str) -> None:
    lowest, highest = _SUNLIGHT_KWH_PER_M2
    for yearly in irradiance_kw_per_m2.sum(axis=1):
        if not lowest <= yearly <= highest:
            raise InputError(
                f"{subject}: the irradiance adds up to {yearly:,.0f} kWh/m² in a year, where "
                f"{lowest} to {highest} is possible. Check the column and its unit."
            )
