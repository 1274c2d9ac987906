"""Read the weather formats that are no plain tables, through pvlib: EPW and TMY2."""

import io
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from gridspiral.core.errors import refusing
from households.inputs.records import Place, Weather
from households.inputs.tables.limits import check_shape
from households.inputs.weather.timing import with_earlier_sun
from households.inputs.weather.years import typical_weather

_TMY2_HEADER = re.compile(r" ?(\d{5}) .*?( -?\d+ +[NS] +\d+ +\d+ +[EW] +\d+ +\d+ +-?\d+)\s*")
_EPW_COMMAS = 34
_PVLIB_NAMES = ["ghi", "temp_air", "wind_speed"]


def read_typical_year(text: str, source: str) -> Weather | None:
    """Read an EPW or TMY2 file. None if the text is neither."""
    first_line = text[:300].partition("\n")[0]
    if first_line.upper().startswith("LOCATION,") and "DATA PERIODS" in text[:20_000].upper():
        name, reader = "EPW", _read_epw
    elif _TMY2_HEADER.fullmatch(first_line):
        name, reader = "TMY2", _read_tmy2
    else:
        return None
    check_shape(text.count("\n"), _EPW_COMMAS + 1, source)

    def unsound(error: Exception) -> str:
        cause = str(error).partition("\n")[0][:200]
        return f"{source} is not a sound {name} file ({cause}). Download it again."

    with refusing(unsound, ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
        return reader(text, source)


def _read_epw(text: str, source: str) -> Weather:
    from pvlib.iotools import read_epw

    # Older files lack the last fields, which pvlib insists on.
    lines = filter(str.strip, text.split("\n"))
    padded = io.StringIO("\n".join(line + "," * (_EPW_COMMAS - line.count(",")) for line in lines))
    with warnings.catch_warnings(action="ignore"):  # about mixed types, which fail below
        frame, meta = read_epw(padded, coerce_year=2004)  # any date exists in a leap year
    # PVGIS writes its hours in UTC, whatever zone the first line states.
    if re.search(r"Irradiance Time Offset|,ECMWF/ERA,", text[:2000]):
        weather = _from_frame(frame, meta, source, in_utc=True)
        # The sun was observed this long after the hour's end; the hour's middle would be -0.5.
        stated = re.search(r"Irradiance Time Offset \(h\): *(-?[\d.]+)", text[:2000])
        return with_earlier_sun(weather, -0.5 - float(stated[1])) if stated else weather
    return _from_frame(frame, meta, source)


def _read_tmy2(text: str, source: str) -> Weather:
    from pvlib.iotools import read_tmy2

    # pvlib takes only a path, and cannot read a city whose name has a space.
    header, _, rows = text.partition("\n")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "year.tm2")
        copy.write_text(_TMY2_HEADER.sub(r" \1 CITY XX\2", header) + "\n" + rows, "ascii")
        frame, meta = read_tmy2(copy)
    frame = frame[["GHI", "DryBulb", "Wspd"]].set_axis(_PVLIB_NAMES, axis=1) / [1, 10, 10]
    return _from_frame(frame, meta, source)


def _from_frame(frame: pd.DataFrame, meta: dict, source: str, in_utc: bool = False) -> Weather:
    """pvlib labels both formats with the start of the hour."""
    starts_min = frame.index.tz_localize(None).to_numpy().astype("datetime64[m]").astype(float)
    values = frame[_PVLIB_NAMES].to_numpy(float).T * np.array([[0.001], [1], [1]])
    place = Place(meta["latitude"], meta["longitude"], meta["TZ"])
    notes = [f"{source}: took the hours as UTC, as PVGIS writes them."] if in_utc else []
    return typical_weather(starts_min, values, place, 0 if in_utc else meta["TZ"], source, notes)
