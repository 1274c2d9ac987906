"""The form in which every input reaches the model, whatever file it came from.

All series lie on the *model year*: 365 days from 1 January 00:00, without 29 February, in
continuous standard time (UTC+1 in the Netherlands). A value is the mean over the step that
starts at its position.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
DAYS = sum(DAYS_IN_MONTH)
HOURS = 24 * DAYS
MONTH_OF_DAY = np.repeat(np.arange(12), DAYS_IN_MONTH)
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)
MONTH_BOUNDS_H = 24 * np.cumsum((0, *DAYS_IN_MONTH))  # each month's first hour, then the year's end
DUTCH_UTC_OFFSET_H = 1


def resample(series: Floats, steps: int) -> Floats:
    """Put a year of mean values (the last axis) on `steps` equal steps, keeping its energy."""
    have = series.shape[-1]
    common = int(np.lcm(have, steps))
    fine = np.repeat(series, common // have, axis=-1)
    return fine.reshape(*series.shape[:-1], steps, -1).mean(axis=-1)


@dataclass(frozen=True)
class Place:
    """Where weather was measured, and the standard time that its series keep."""

    latitude: float
    longitude: float
    utc_offset_h: float = DUTCH_UTC_OFFSET_H


@dataclass(frozen=True, eq=False)
class Weather:
    """Hourly weather at one place. Each array has the shape (years, HOURS).

    A variable that the source lacks is None. `years` is empty for a typical or synthetic year.
    """

    place: Place
    irradiance_kw_per_m2: Floats  # global, on the horizontal
    temperature_c: Floats | None = None
    wind_m_per_s: Floats | None = None  # at 10 m
    years: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()  # what the reader repaired or assumed, for the user
    weekdays: Ints | None = None  # of each day, if this is one measured year

    def temperature_for(self, purpose: str) -> Floats:
        """Return the temperature, or refuse weather that lacks it."""
        if self.temperature_c is None:
            raise InputError(
                f"The weather has no air temperature, which {purpose} needs. "
                "Use files that include it (KNMI's column T), or the built-in weather."
            )
        return self.temperature_c


@dataclass(frozen=True, eq=False)
class Meter:
    """One home's year at the file's own step: kW for electricity, m³ an hour for gas."""

    name: str
    use: Floats
    export: Floats | None = None
    weekdays: Ints | None = None  # of each day, Monday 0; None without timestamps
    notes: tuple[str, ...] = ()

    @property
    def first_weekday(self) -> int | None:
        """The weekday of 1 January."""
        return None if self.weekdays is None else int(self.weekdays[0])

    @property
    def annual_use(self) -> float:
        """Use over the year, in kWh or m³."""
        return float(self.use.mean() * HOURS)

    @property
    def hourly_import_kwh(self) -> Floats:
        """What the home takes from the grid in each hour. Feed-in is not netted off."""
        return resample(self.use, HOURS)

    @property
    def hourly_export_kwh(self) -> Floats:
        """What the home feeds in in each hour: zeros if the file has imports alone."""
        return np.zeros(HOURS) if self.export is None else resample(self.export, HOURS)

    @property
    def feeds_in(self) -> bool:
        """Whether the home exports more than a meter's stray counts, 1 % of its use."""
        return self.export is not None and bool(self.export.mean() > 0.01 * self.use.mean())


@dataclass(frozen=True, eq=False)
class Stock:
    """The housing stock, a row for each household type. Tenure columns are owners, renters."""

    dwelling: tuple[str, ...]
    province: tuple[str, ...]  # two-letter codes
    consumption_kwh: Floats
    roof_m2: Floats
    households: Floats  # (types, 2)
    income_eur: Floats  # (types, 2)
    gas_m3: Floats | None = None  # yearly use, where the file gives it
    notes: tuple[str, ...] = ()
    counts_everyone: bool = False  # it is the whole country, so it follows the count of dwellings

    def __len__(self) -> int:
        return len(self.dwelling)

    def shared_out(self, wanted: Floats, able: Floats) -> Floats:
        """Return the share of each type and tenure that meets its province's `wanted` share.

        It is in proportion to the share that is `able`, and no more than that.
        """
        province = np.unique(self.province, return_inverse=True)[1]
        everyone = np.bincount(province, self.households.sum(axis=1))[province]
        room = np.bincount(province, (able * self.households).sum(axis=1))[province]
        filled = np.minimum(wanted * everyone, room) / np.where(room > 0, room, 1)
        return able * filled[:, None]

    def take(self, rows: ArrayLike) -> "Stock":
        """Return the stock of these rows."""
        at = np.asarray(rows)
        return Stock(
            tuple(self.dwelling[row] for row in at),
            tuple(self.province[row] for row in at),
            self.consumption_kwh[at],
            self.roof_m2[at],
            self.households[at],
            self.income_eur[at],
            None if self.gas_m3 is None else self.gas_m3[at],
        )
