"""Read weather from a table: TMY3, PVGIS, FMI's reference years, or any with timestamps."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.provinces import province_place
from households.inputs.records import DAYS, DUTCH_UTC_OFFSET_H, Place, Weather
from households.inputs.series.clock import shows_clock_changes
from households.inputs.series.model_year import bin_means, choose_year
from households.inputs.series.time_columns import Times, read_times
from households.inputs.series.timeline import timeline_of
from households.inputs.tables import Table
from households.inputs.tables.layout import name_key
from households.inputs.tables.stamps import MINUTES_A_DAY
from households.inputs.weather.preface import Preface
from households.inputs.weather.timing import hours_late, sun_notes, with_earlier_sun
from households.inputs.weather.variables import is_instantaneous, read_variables, usual_step_min
from households.inputs.weather.years import measured_weather, typical_weather

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_PVGIS_COLUMNS = ("G(h)", "G(i)", "Gb(i)")
_LATE_BY_ITS_LABELS_H = (0.4, 1.35)  # less may be cloudy mornings, and more is a wrong clock
_FMI_PLACES = {
    "vantaa": Place(60.33, 24.96, 2),
    "jokioinen": Place(60.81, 23.50, 2),
    "jyvaskyla": Place(62.40, 25.67, 2),
    "sodankyla": Place(67.37, 26.63, 2),
}


def read_weather_table(preface: Preface, years: tuple[int, int] | None) -> Weather:
    """Read a typical year, or the measured `years`, from a table of any known layout."""
    table = preface.table
    times = read_times(table)
    if times is None:
        raise InputError(
            f"{table.source} has no timestamps, and is not a KNMI, EPW, TMY or PVGIS file. "
            "Supply one of those, or a table with the columns 'time' and 'GHI (W/m2)'."
        )
    values, choices = read_variables(table, times)
    _check_horizontal(preface)
    written = times.stamps.minutes
    if (place := _tmy3_place(table)) is not None:  # its hours are 1 to 24, and mark the end
        return typical_weather(written - 60, values, place, place.utc_offset_h, table.source)
    if (place := _fmi_place(table)) is not None:
        # Its hours are 0 to 23 and mark the end too, as if its clock ran an hour ahead.
        return typical_weather(written, values, place, place.utc_offset_h + 1, table.source)
    stated_place, notes = preface.place(), []
    place = stated_place or province_place("UT")
    if stated_place is None:
        notes.append(
            f"{table.source} does not say where it was measured, so De Bilt is assumed. Lines such "
            "as 'Latitude: 52.1' and 'Longitude: 5.2' above the header would say so."
        )
    times = _on_stated_clock(preface, times, place)
    time_in_step_h = _stated_time_in_step_h(preface, times)
    if time_in_step_h is not None:
        times = replace(times, marks_end=False)
    weather = _from_times(table, times, values, place, years)
    is_hourly_and_zoned = usual_step_min(times) == 60 and not np.isnan(times.stamps.offset_h).any()
    notes += [*choices, *weather.notes]
    if time_in_step_h is not None:
        weather = with_earlier_sun(weather, time_in_step_h - _past_the_hour_h(times, place))
    elif stated_place and times.marks_end is None and is_hourly_and_zoned:
        weather, sides = _sided_by_the_sun(weather, table.source)
        notes += sides
    return replace(weather, notes=(*notes, *sun_notes(weather, table.source)))


def _on_stated_clock(preface: Preface, times: Times, place: Place) -> Times:
    """Give the times that have no offset of their own the one that the preface states."""
    own_h = times.stamps.offset_h
    if not np.isnan(own_h).any():
        return times
    is_pvgis = preface.table.find(*_PVGIS_COLUMNS) is not None  # whose times are in UTC
    stated_h = 0.0 if is_pvgis else preface.utc_offsets_h(times.stamps.minutes, place)
    # Some files state their zone's standard time, and then follow its summer time all the same.
    if stated_h is None or (np.all(stated_h == 1) and shows_clock_changes(times.stamps.minutes)):
        return times
    offset_h = np.where(np.isnan(own_h), stated_h, own_h)
    return replace(times, stamps=replace(times.stamps, offset_h=offset_h))


def _stated_time_in_step_h(preface: Preface, times: Times) -> float | None:
    """Return how far into the step of its irradiance a time lies, if the file's form tells."""
    table, step_h = preface.table, usual_step_min(times) / 60
    if table.find(*_PVGIS_COLUMNS) is not None:
        # Its values are of one moment, which a typical year gives as an offset from the hour.
        if (offset_h := preface.number("irradiance.time.offset")) is not None:
            return step_h / 2 - offset_h
        return step_h / 2 if times.stamps.minutes[0] % 60 else 0.0
    if times.marks_end is not None:
        return None
    if is_instantaneous(table, times):
        return step_h / 2
    # Open-Meteo states its offset in seconds, and gives the mean of the step before each time.
    is_open_meteo = preface.stated("utc_offset_seconds") and any(
        name.startswith("shortwave_radiation") for name in table.names
    )
    return step_h if is_open_meteo else None


def _past_the_hour_h(times: Times, place: Place) -> float:
    """Return how far into an hour of the site's clock the times of an hourly table lie."""
    ahead_h = np.nan_to_num(place.utc_offset_h - times.stamps.offset_h[0])
    start_h = times.stamps.minutes[0] / 60 + ahead_h
    return float(start_h % 1) if usual_step_min(times) == 60 else 0.0


def _sided_by_the_sun(weather: Weather, source: str) -> tuple[Weather, list[str]]:
    """With the place and the clock known, the sun shows whether times are middles or ends."""
    late_h = hours_late(weather)
    if not _LATE_BY_ITS_LABELS_H[0] < late_h < _LATE_BY_ITS_LABELS_H[1]:
        return weather, []
    side, earlier_h = ("end", 1.0) if late_h > 0.75 else ("middle", 0.5)
    note = (
        f"{source}: going by the sun, took each time as the {side} of the hour of its irradiance. "
        "Add 'start' or 'end' to the header of the times to overrule that."
    )
    return with_earlier_sun(weather, earlier_h), [note]


def _from_times(
    table: Table, times: Times, values: Floats, place: Place, years: tuple[int, int] | None
) -> Weather:
    written, source = times.stamps.minutes, table.source
    # A typical year takes each month from another year.
    if np.count_nonzero(np.abs(np.diff(written)) > (DAYS - 2) * MINUTES_A_DAY) > 2:
        clock_offset_h = np.nan_to_num(times.stamps.offset_h[0], nan=place.utc_offset_h)
        ends = times.marks_end or (times.marks_end is None and written[0] % MINUTES_A_DAY == 60)
        return typical_weather(written - 60 * ends, values, place, clock_offset_h, source)

    timeline = timeline_of(table, times)
    notes = [*timeline.notes, *timeline.end_notes]
    starts_min = timeline.starts
    if timeline.is_unzoned:
        notes.append(f"{source}: took the times as standard time, UTC{place.utc_offset_h:+g}.")
    else:
        starts_min = starts_min + 60 * (place.utc_offset_h - DUTCH_UTC_OFFSET_H)
    hourly = [bin_means(starts_min, timeline.in_order(variable), 60) for variable in values]
    if np.ptp(starts_min) > (2 * DAYS - 2) * MINUTES_A_DAY:
        hours = hourly[0].first_step + np.arange(len(hourly[0].values))
        values = np.array([series.values for series in hourly])
        return measured_weather(hours, values, place, years, source, notes)
    year = choose_year(hourly[0], source)
    notes += year.notes(source) or [f"{source} holds one year, which stands for all years."]
    values = np.array([series.at(year.steps)[0] for series in hourly])
    starts_min = 60 * year.steps.astype(float)
    weather = typical_weather(starts_min, values, place, place.utc_offset_h, source, notes)
    return replace(weather, weekdays=year.weekdays)


def _check_horizontal(preface: Preface) -> None:
    """PVGIS gives its hourly series on a plane of the user's choice."""
    table = preface.table
    is_tracking = preface.stated("(?:vertical|inclined|two).axis", ".*")
    is_level = preface.number("slope") == 0 and not is_tracking
    if table.find("G(i)", "Gb(i)") is not None and not is_level:
        raise InputError(
            f"{table.source} has irradiance on a tilted plane, and the model needs it on a level "
            "one. In PVGIS, choose a fixed mounting with a slope of 0, or a typical year."
        )


def _tmy3_place(table: Table) -> Place | None:
    last_four = re.search(" ".join([_NUMBER] * 4) + "$", " ".join(table.titles[-1:]))
    if last_four is None or table.find("Date (MM/DD/YYYY)") is None:
        return None
    offset_h, latitude, longitude, _ = (float(n.replace(",", ".")) for n in last_four.groups())
    return Place(latitude, longitude, offset_h)


def _fmi_place(table: Table) -> Place | None:
    if any(table.find(name) is None for name in ("STEP", "MON", "WDIR")):
        return None
    file_name = name_key(Path(table.source).name)
    for town, place in _FMI_PLACES.items():
        if town in file_name:
            return place
    raise InputError(
        f"{table.source} is an FMI reference year, which does not say where it was measured. "
        f"Put the town in the file's name: {', '.join(map(str.title, _FMI_PLACES))}."
    )
