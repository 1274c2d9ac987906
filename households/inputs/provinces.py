"""The twelve provinces, and the KNMI stations that stand for their weather."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import pandas as pd

from gridspiral.core.errors import InputError, did_you_mean
from households.inputs.records import Place

PROVINCES = {
    "GR": "Groningen",
    "FR": "Friesland",
    "DR": "Drenthe",
    "OV": "Overijssel",
    "FL": "Flevoland",
    "GD": "Gelderland",
    "UT": "Utrecht",
    "NH": "Noord-Holland",
    "ZH": "Zuid-Holland",
    "ZL": "Zeeland",
    "NB": "Noord-Brabant",
    "LB": "Limburg",
}
_FIRST_CBS_NUMBER = 20
_OTHER_SPELLINGS = {
    "FR": ("Fryslân", "Frisia", "Friesland (Fryslân)", "Fryslân (Friesland)"),
    "DR": ("Drente",),
    "OV": ("Overijsel",),
    "GD": ("GE", "GLD", "Guelders"),
    "NH": ("North Holland", "N-Holland"),
    "ZH": ("South Holland", "Z-Holland"),
    "ZL": ("ZE", "ZLD", "Zealand"),
    "NB": ("North Brabant", "N-Brabant", "Brabant"),
    "LB": ("LI",),
}


def province_code(text: str) -> str:
    """Return the two-letter code for a province's name, code, ISO code or CBS code."""
    code = _codes_by_spelling().get(_bare(text))
    if code is None:
        raise InputError(
            f"'{text}' is not a Dutch province.{did_you_mean(text, PROVINCES.values())} "
            f"Give its name or one of {', '.join(PROVINCES)}."
        )
    return code


def is_province(text: str) -> bool:
    """Whether `province_code` knows this text."""
    return _bare(text) in _codes_by_spelling()


@cache
def stations() -> tuple[Any, ...]:
    """Return the number, name, province, latitude and longitude of each province's stations."""
    table = pd.read_csv(Path(__file__).parent / "data" / "knmi_stations.csv")
    return tuple(table.rename(columns={"station": "number"}).itertuples(False, "Station"))


def province_place(code: str) -> Place:
    """Return the mean position of a province's stations."""
    code = province_code(code)
    own = [station for station in stations() if station.province == code]
    return Place(fmean(s.latitude for s in own), fmean(s.longitude for s in own))


@cache
def _codes_by_spelling() -> dict[str, str]:
    return {
        _bare(spelling): code
        for number, (code, name) in enumerate(PROVINCES.items(), _FIRST_CBS_NUMBER)
        for spelling in (code, name, f"PV{number}", *_OTHER_SPELLINGS.get(code, ()))
    }


def _bare(text: str) -> str:
    """Strip case, accents, punctuation, and the affixes that CBS and ISO 3166 add."""
    text = unicodedata.normalize("NFKD", text).strip().lower()
    return re.sub(r"^nl-|^provinc(ie|e of|e)\b|\(pv\)$|[^a-z0-9]", "", text)
