"""Settle the unit of a meter's values: from the user, the header or the values themselves."""

import re
from collections.abc import Sequence

import numpy as np

from gridspiral.core.errors import InputError
from households.inputs.meters.columns import Home, is_zonnedael
from households.inputs.meters.labels import UNIT_COLUMN
from households.inputs.meters.year import MeterYear
from households.inputs.records import HOURS
from households.inputs.series.timeline import Timeline
from households.inputs.tables.layout import name_key

GAS_UNIT = "m3"
_ENERGY_UNITS, POWER_UNITS = ("Wh", "kWh"), ("W", "kW")
_SCALES = {"Wh": 0.001, "kWh": 1, "MWh": 1000, "W": 0.001, "kW": 1, GAS_UNIT: 1}
_SPELLINGS = {unit.lower(): unit for unit in _SCALES}
_SPELLINGS |= {"watt": "W", "watts": "W", "kilowatt": "kW", "wattuur": "Wh"}

# A unit is inferred only if it alone puts the values within what homes show.
_HOME_KWH = (500, 40_000)
_HOME_PEAK_KW = (2.0, 25.0)  # a kettle, and more than a 3 x 35 A connection carries
_SPIKY = 5  # peak over mean, above which a series is one home and not an average of many
_BUILDING_KWH = (10, 1_000_000)


class Units:
    """Settles the unit of each home in one file. Homes that state none share the same."""

    def __init__(self, years: Sequence[MeterYear], given: str | None, option: str) -> None:
        """`given` is the user's unit, if any, and `option` says where a user gives one."""
        if given is not None and name_key(given) not in _SPELLINGS:
            raise InputError(f"'{given}' is not a unit. Give {option} as Wh, kWh, W or kW.")
        self._given = given and _SPELLINGS[name_key(given)]
        self._option = option
        sizes = [(year.meter.use.mean(), year.meter.use.max()) for year in years]
        self._mean, self._peak = np.median(sizes, axis=0)

    def factor(self, year: MeterYear) -> tuple[float, list[str]]:
        """Return what turns a home's values into kW, or m³ an hour, and notes on the unit."""
        unit, notes = self._settle(year)
        if year.is_cumulative and unit in POWER_UNITS:
            raise InputError(
                f"{year.subject} keeps rising, so it holds meter readings, and these cannot be in "
                f"{unit}. Give {self._option} as kWh or Wh."
            )
        factor = _rate_factor(unit, year.timeline.step_min)
        annual_use = factor * year.meter.annual_use
        if _BUILDING_KWH[0] <= annual_use <= _BUILDING_KWH[1]:
            return factor, notes
        doubt = (
            f"{year.subject}: read in {unit}, a year adds up to {annual_use:,.1f} "
            f"{'m³' if unit == GAS_UNIT else 'kWh'}, which is unlike any home."
        )
        if self._given:  # the user may mean a whole estate, or one appliance
            return factor, [*notes, doubt]
        raise InputError(f"{doubt} Check the decimal mark, or give the unit with {self._option}.")

    def _settle(self, year: MeterYear) -> tuple[str, list[str]]:
        subject, given, stated = year.subject, self._given, _stated_units(year.timeline, year.home)
        if given and (others := stated - {given}):
            return given, [f"{subject}: read in {given}, though the file says {min(others)}."]
        if given == GAS_UNIT:
            return given, [f"{subject}: this is gas in m³, not electricity."]
        if given:
            return given, []
        if GAS_UNIT in stated:
            raise InputError(f"{subject} is gas, not electricity. Supply the electricity meter.")
        if len(stated) > 1:
            raise InputError(
                f"{subject} has more than one unit ({', '.join(sorted(stated))}). "
                f"Use one throughout, and name it with {self._option}."
            )
        if stated:
            return stated.pop(), []
        unit = self._infer(year)
        return unit, [f"{subject}: took the unit to be {unit}, from the size of the values."]

    def _infer(self, year: MeterYear) -> str:
        """Return the one unit in which the values are plausible."""
        if np.isclose(year.meter.use.sum(), (1, 2), rtol=0.01).any():  # 2 with two tariffs
            raise InputError(
                f"{year.subject} holds fractions of a year's use, not a meter's values. Multiply "
                "them by the year's kWh, and name that unit in the header."
            )
        if not year.timeline.columns:
            raise InputError(
                f"{year.subject} has no timestamps and names no unit. "
                f"Give {self._option} as Wh, kWh, W or kW."
            )
        units = _ENERGY_UNITS if year.is_cumulative else _ENERGY_UNITS + POWER_UNITS
        factors = {unit: _rate_factor(unit, year.timeline.step_min) for unit in units}
        annual_kwh = {unit: self._mean * factor * HOURS for unit, factor in factors.items()}
        fitting = [unit for unit in units if _HOME_KWH[0] <= annual_kwh[unit] <= _HOME_KWH[1]]
        fitting = [unit for unit in fitting if unit in _hinted_units(year)] or fitting
        if self._peak > _SPIKY * self._mean:
            lowest, highest = _HOME_PEAK_KW
            peaked = [unit for unit in fitting if lowest <= self._peak * factors[unit] <= highest]
            fitting = peaked or fitting
        # At an hourly step, energy and power are the same number.
        if len({factors[unit] for unit in fitting}) == 1:
            return fitting[0]
        sums = ", ".join(f"{annual_kwh[unit]:,.0f} kWh if in {unit}" for unit in fitting or units)
        raise InputError(
            f"{year.subject}: the header names no unit, and the values do not settle it. A year "
            f"adds up to {sums}. Give the unit with {self._option}."
        )


def known_unit(timeline: Timeline, home: Home, given: str | None) -> str | None:
    """Return the unit that the user gives or the file states, if any."""
    if given is not None:
        return _SPELLINGS.get(name_key(given))
    return min(_stated_units(timeline, home), default=None)


def _rate_factor(unit: str, step_min: int) -> float:
    return _SCALES[unit] * (1 if unit in POWER_UNITS else 60 / step_min)


def _stated_units(timeline: Timeline, home: Home) -> set[str]:
    """Return the units that the file gives for a home: none, one, or too many."""
    table, columns = timeline.table, (*home.use, *home.export)
    units = {unit for column in columns for unit in _units_in(table.words(column))}
    named = (at for at in range(len(table.names)) if UNIT_COLUMN.search(table.words(at)))
    if not units and (unit_column := next(named, None)) is not None:
        units = _units_in(" ".join(map(name_key, set(table.texts(unit_column)))))
    if not units and re.search(r"\bgas(?!t)", table.words(columns[0])):
        return {GAS_UNIT}
    if not units and is_zonnedael(table):
        layout = (timeline.step_min, all(cell.isdigit() for cell in table.sample(1)))
        return {(15, True): {"Wh"}, (60, False): {GAS_UNIT}}.get(layout, set())
    return units


def _hinted_units(year: MeterYear) -> set[str]:
    """Return the units that fit what the header and the titles speak of."""
    table = year.timeline.table
    titles = re.findall(r"\w+", " ".join(table.titles).lower())
    hints = " ".join((table.words(year.home.use[0]), *titles))
    if units := _units_in(hints):
        return units
    if re.search(r"\b(power|vermogen)\b(?! (use|usage|consum))", hints):
        return set(POWER_UNITS)
    return set(_ENERGY_UNITS) if re.search(r"\benerg(y|ie)\b", hints) else set()


def _units_in(words: str) -> set[str]:
    words = re.sub(r"\bk (wh?)\b", r"k\1", words)
    words = re.sub(r"\b(k?w)h h\b", r"\1", words)  # kWh/h is a power
    words = re.sub(r"\b(k?w) h\b", r"\1h", words)  # kW·h is an energy
    return {_SPELLINGS[word] for word in words.split() if word in _SPELLINGS}
