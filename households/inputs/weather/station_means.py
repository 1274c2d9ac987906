"""The weather of each province, as the mean of its KNMI stations."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.provinces import PROVINCES, province_code, province_place, stations
from households.inputs.records import Weather
from households.inputs.tables.archives import read_unpacked
from households.inputs.weather.knmi import Observations, is_knmi, parse_knmi
from households.inputs.weather.years import (
    VARIABLES,
    complete_weather,
    model_hours,
    place_on_hours,
    year_range,
)

_PUBLISHED_NAME = re.compile(r"uurgeg_(\d+)_(\d{4})-(\d{4})", re.IGNORECASE)
_THREADS = 2  # unzipping releases the GIL, but each thread holds a whole file in memory


def read_station_means(
    folder: Path, files: Sequence[Path], years: tuple[int, int], provinces: Sequence[str]
) -> dict[str, Weather]:
    """Read the KNMI files of a folder into the weather of each of these provinces."""
    codes = {province: province_code(province) for province in provinces}
    wanted = {station.number for station in stations() if station.province in codes.values()}
    by_station, notes = _read_stations(folder, files, years, wanted)
    weather = {}
    for code in dict.fromkeys(codes.values()):
        subject = f"{folder}, {PROVINCES[code]}"
        own = [station.number for station in stations() if station.province == code]
        present = {number: by_station.pop(number) for number in own if number in by_station}
        if not present:
            raise InputError(
                f"{folder} has no hourly KNMI file for {PROVINCES[code]} ({code}) in {years[0]} to "
                f"{years[1]}. Add station {' or '.join(map(str, own))}, which `gridspiral weather` "
                "downloads, change inputs.weather_years, or name one file to serve all provinces."
            )
        mean = _mean(np.array(list(present.values())))
        own_notes = [*notes, *_absences(own, present, mean[0], subject)]
        place = province_place(code)
        weather[code] = complete_weather(mean, place, year_range(years), subject, own_notes)
    weather = _with_shared_notes(weather, folder)
    return {province: weather[code] for province, code in codes.items()}


def _with_shared_notes(weather: dict[str, Weather], folder: Path) -> dict[str, Weather]:
    """Leave the province out of the notes that all provinces have, so that they show once."""

    def general(note: str, code: str) -> str:
        return note.replace(f"{folder}, {PROVINCES[code]}", str(folder), 1)

    of_each = [{general(note, code) for note in own.notes} for code, own in weather.items()]

    def worded(note: str, code: str) -> str:
        is_shared = all(general(note, code) in notes for notes in of_each)
        return general(note, code) if is_shared else note

    return {
        code: replace(own, notes=tuple(worded(note, code) for note in own.notes))
        for code, own in weather.items()
    }


def _read_stations(
    folder: Path, files: Sequence[Path], years: tuple[int, int], wanted: set[int]
) -> tuple[dict[int, Floats], list[str]]:
    """Return (variables, hours) values for each wanted station, and notes on what was skipped."""
    grid = model_hours(year_range(years))
    listed = {station.number for station in stations()}

    def read(path: Path) -> list[Observations] | None:
        if name := _PUBLISHED_NAME.match(path.name):
            station, first, last = map(int, name.groups())
            # A model year takes its first hour from the year before.
            if station in listed - wanted or first > years[1] or last < years[0] - 1:
                return []
        content = read_unpacked(path)
        return parse_knmi(content, str(path), years) if name or is_knmi(content) else None

    by_station: dict[int, Floats] = {}
    unlisted, notes = set(), []
    with ThreadPoolExecutor(_THREADS) as pool:
        for path, parts in zip(files, pool.map(read, files), strict=True):
            if parts is None:
                notes.append(f"{path} is not an hourly KNMI file, and is left out.")
            for part in parts or ():
                if part.station not in listed:
                    unlisted.add(part.station)
                elif part.station in wanted:
                    if part.station not in by_station:
                        by_station[part.station] = np.full((len(VARIABLES), len(grid)), np.nan)
                    place_on_hours(grid, part.hours, part.values, by_station[part.station])
    if unlisted:
        notes.append(
            f"{folder}: left out station {', '.join(map(str, sorted(unlisted)))}, which stands for "
            "no province here. To use such a station, name its file instead of the folder."
        )
    return by_station, notes


def _mean(values: Floats) -> Floats:
    """Average over the stations that have a value, NaN where none has."""
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return values.sum(axis=0, where=known) / known.sum(axis=0)


def _absences(
    own: list[int], present: dict[int, Floats], irradiance: Floats, subject: str
) -> list[str]:
    notes = []
    for number in own:
        if number not in present:
            notes.append(f"{subject}: station {number} has no file, so the others stand in.")
        elif hours := (np.isnan(present[number][0]) & ~np.isnan(irradiance)).sum():
            notes.append(
                f"{subject}: station {number} lacks {hours:,} hour(s) of irradiance, "
                "for which the others stand in."
            )
    return notes
