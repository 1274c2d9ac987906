"""Find the irradiance, temperature and wind among a table's columns, and convert their units."""

import re

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.series.time_columns import Times
from households.inputs.tables import Table

_IRRADIANCE = re.compile(r"^(ghi|g h|g i|q|glob\w*)\b|irradia|radiation|straling|sw dwn")
_TEMPERATURE = re.compile(r"^(t|t2m|tair|tamb|dry ?bulb)\b|\b(lucht|buiten)?temp")
_WIND = re.compile(r"^(ws(10m?)?|wspd|fh|wind)\b|wind ?(speed|snelheid)")
_OTHER = re.compile(
    r"\b(source|uncert|dif\w*|direct\w*|dni|dhi|beam|clear\w*|dew\w*|soil|max|min|dir|gusts?|"
    r"richting|tilted|terrestrial|apparent)\b"
)
_WIND_M_PER_S = {"km ?[hu]": 1 / 3.6, "mph|mp h": 0.44704, "kn|kts?|knots": 1852 / 3600}


def usual_step_min(times: Times) -> float:
    """Return the step that most rows have."""
    return float(np.median(np.abs(np.diff(times.stamps.minutes, append=np.inf)))) or 60


def is_instantaneous(table: Table, times: Times) -> bool:
    """Whether the name of the irradiance says that it is of a moment, and no mean."""
    return any("instant" in table.words(c) for c in _columns_like(_IRRADIANCE, table, times)[:1])


def read_variables(table: Table, times: Times) -> tuple[Floats, list[str]]:
    """Return (variables, rows) in kW/m², °C and m/s, and notes on the choice of columns.

    A variable that is absent is NaN.
    """
    notes = []

    def find(pattern: re.Pattern[str]) -> tuple[Floats, str]:
        found = _columns_like(pattern, table, times)
        if len(found) > 1:
            read, unread = table.list_names(found[:1]), table.list_names(found[1:])
            notes.append(f"{table.source}: read {read}, and not {unread}.")
        if not found:
            return np.full(len(table), np.nan), ""
        return table.numbers(found[0]), table.words(found[0])

    irradiance, words = find(_IRRADIANCE)
    if table.find("Gb(i)") is not None:
        irradiance = np.sum([table.numbers(table.require(f"G{part}(i)")) for part in "bdr"], axis=0)
    elif not words:
        raise InputError(
            f"{table.source} has no column of global irradiance. Name it 'GHI (W/m2)'. "
            f"Its columns are: {table.list_names(range(len(table.names)))}."
        )
    temperature, temperature_words = find(_TEMPERATURE)
    if re.search(r"\b(k|kelvin)$", temperature_words):
        temperature = temperature - 273.15
    elif re.search(r"\b(f|fahrenheit)$", temperature_words):
        temperature = (temperature - 32) / 1.8
    wind, wind_words = find(_WIND)
    for unit, m_per_s in _WIND_M_PER_S.items():
        if re.search(rf"\b({unit})\b", wind_words):
            wind = wind * m_per_s
    irradiance = irradiance * _to_kw_per_m2(words, usual_step_min(times))
    return np.array([irradiance, temperature, wind]), notes


def _columns_like(pattern: re.Pattern[str], table: Table, times: Times) -> list[int]:
    words = {c: table.words(c) for c in range(len(table.names)) if c not in times.columns}
    return [c for c, said in words.items() if pattern.search(said) and not _OTHER.search(said)]


def _to_kw_per_m2(words: str, step_min: float) -> float:
    """Without a unit, W/m² is taken. The year's total is checked later."""
    kwh_per_m2 = {"j cm2": 10 / 3600, "mj": 1 / 3.6, "kj": 1 / 3600, "j": 1 / 3.6e6}
    for unit, energy in (kwh_per_m2 | {"kwh": 1, "wh": 0.001}).items():
        if re.search(rf"\b{unit}\b", words):
            return energy * 60 / step_min
    return 1 if re.search(r"\bkw\b", words) else 0.001
