"""The weather at one building: a typical year of a built-in climate, or the user's files."""

from dataclasses import replace
from pathlib import Path

from gridspiral.core.errors import InputError
from households.inputs import builtin, sources
from households.inputs.provinces import PROVINCES
from households.inputs.records import Weather
from households.inputs.sources import Source
from households.inputs.synthetic_weather import typical_weather
from households.inputs.weather import read_province_weather, read_weather, weather_files


def site_weather(
    role: str,
    site: str,
    seed: int,
    path: Path | None,
    years: tuple[int, int] | None,
    folder_years: tuple[int, int],
) -> tuple[Weather, Source]:
    """Return the weather and its source. `site` is a built-in climate, such as a province.

    Without `years`, a file gives all that it has, and a folder of KNMI files `folder_years`.
    """
    if path is None:
        described = f"a seeded year with the monthly statistics of {site}"
        return typical_weather(builtin.climate(site), seed), sources.built_in(role, described)
    if not path.is_dir():
        weather = read_weather(path, years)
    elif site in PROVINCES:
        weather = read_province_weather(path, years or folder_years, [site])[site]
    else:
        raise InputError(f"{path} is a folder. For the {role}, name one file.")
    return weather, weather_source(role, path, weather)


def site_year(
    role: str, site: str, seed: int, path: Path | None, year: int | None, folder_year: int = 2016
) -> tuple[Weather, Source]:
    """As `site_weather`, for a study of one year. Without `year`, a file gives its last."""
    wanted = None if year is None else (year, year)
    weather, source = site_weather(role, site, seed, path, wanted, (folder_year, folder_year))
    if not weather.years or year is not None:
        return weather, source
    last = weather.years[-1]
    if len(weather.years) > 1:
        weather, source = site_year(role, site, seed, path, last)
    note = f"Took {last}. Choose another year with inputs.weather_year."
    return weather, replace(source, notes=(*source.notes, note))


def weather_source(role: str, path: Path, *places: Weather) -> Source:
    """Describe weather that was read from a file or folder, with its years."""
    notes = list(dict.fromkeys(note for place in places for note in place.notes))
    source = sources.measured(role, path, notes, weather_files(path))
    if not (years := places[0].years):
        return source
    period = f"{years[0]}–{years[-1]}" if len(years) > 1 else years[0]
    return replace(source, description=f"{source.description}, {period}")
