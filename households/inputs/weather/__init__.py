"""Read hourly weather from a folder of KNMI files, or from one file of any known format."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gridspiral.core.errors import InputError
from households.inputs.provinces import province_place, stations
from households.inputs.records import Place, Weather
from households.inputs.tables import list_some, parse_table
from households.inputs.tables.archives import read_unpacked
from households.inputs.text import decode, without_folder
from households.inputs.weather.json_table import read_json_table
from households.inputs.weather.knmi import (
    KNMI_KEYS,
    Observations,
    is_knmi,
    parse_knmi,
    table_observations,
)
from households.inputs.weather.preface import read_preface
from households.inputs.weather.station_means import read_station_means
from households.inputs.weather.tabular import read_weather_table
from households.inputs.weather.typical_years import read_typical_year
from households.inputs.weather.years import measured_weather

__all__ = ["read_province_weather", "read_weather", "weather_files"]

_SUFFIXES = {".zip", ".gz", ".txt", ".csv", ".json", ".epw", ".tm2", ".tmy2", ".tmy3"}


def weather_files(path: Path) -> list[Path]:
    """Return the files that the weather at this path is read from."""
    if not path.exists():
        raise InputError(
            f"{path} does not exist. Check the name, or run `gridspiral weather` to download "
            "KNMI's files."
        )
    if not path.is_dir():
        return [path]
    # Unzipping on Windows puts each file in a folder of its own.
    found = (*path.glob("*"), *path.glob("uurgeg_*/*"))
    files = sorted(
        file
        for file in found
        if file.is_file() and file.suffix.lower() in _SUFFIXES and not file.name.startswith(".")
    )
    if not files:
        raise InputError(
            f"{path} holds no weather files. Run `gridspiral weather` to download KNMI's files, "
            "or name another folder."
        )
    return files


def read_province_weather(
    path: Path, years: tuple[int, int], provinces: Sequence[str]
) -> dict[str, Weather]:
    """Return each province's weather from the first of `years` up to and including the last."""
    files = weather_files(path)
    is_knmi_folder = len(files) > 1 or (path.is_dir() and files[0].match("uurgeg*"))
    found = [] if is_knmi_folder else _read_file(files[0], years)
    if isinstance(found, list) and len(found) != 1:
        by_province = read_station_means(path, files, years, provinces)
        return {name: _with_notes(weather, path) for name, weather in by_province.items()}
    weather = _one_place(found, years, files[0])
    return dict.fromkeys(provinces, _with_notes(weather, path, f"{path} serves all provinces."))


def read_weather(path: Path, years: tuple[int, int] | None = None) -> Weather:
    """Read one file, on the standard time of its site.

    Without `years`, all its whole years are taken. A typical year ignores `years`.
    """
    return _with_notes(_one_place(_read_file(path, years), years, path), path)


def _read_file(path: Path, years: tuple[int, int] | None) -> Weather | list[Observations]:
    content, source = read_unpacked(path), str(path)
    if is_knmi(content):
        return parse_knmi(content, source, years)
    text = "" if content.startswith(b"PK") else decode(content, source).strip("\n")
    if re.match(r"\s*(\{|\[\s*[\[{\]])", text):
        return read_weather_table(read_json_table(text, source), years)
    if (weather := read_typical_year(text, source)) is not None:
        return weather
    table = parse_table(content, source, expected=KNMI_KEYS)
    if table.find("YYYYMMDD") is not None and table.find("STN", "Q") is not None:
        return table_observations(table)
    return read_weather_table(read_preface(table, content), years)


def _one_place(
    found: Weather | list[Observations], years: tuple[int, int] | None, path: Path
) -> Weather:
    if isinstance(found, Weather):
        return found
    if len(found) > 1:
        numbers = list_some([part.station for part in found])
        raise InputError(f"{path} holds several stations ({numbers}). Supply a file with one.")
    (observed,) = found
    places = {s.number: Place(s.latitude, s.longitude) for s in stations()}
    place, notes = places.get(observed.station), []
    if place is None:
        place = province_place("UT")
        notes.append(f"{path}: the station's position is not known, so De Bilt is assumed.")
    return measured_weather(observed.hours, observed.values, place, years, str(path), notes)


def _with_notes(weather: Weather, path: Path, *more: str) -> Weather:
    return replace(weather, notes=without_folder((*weather.notes, *more), path))
