"""The small tables that ship with the package. `data/README.md` credits them."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError, did_you_mean
from households.inputs.records import DAYS, MONTH_OF_DAY, Place
from households.inputs.seasons import smooth_days
from households.inputs.weekdays import weekdays_in

DATA = Path(__file__).parent / "data"
STOCK_FILE = DATA / "housing_stock.csv"
YEAR = 2017  # whose calendar the built-in loads follow; it starts on a Sunday
WEEKDAYS = weekdays_in(YEAR)

MONTHLY = (
    "irradiation_kwh_per_m2",
    "mean_temperature_c",
    "daily_range_c",
    "daily_mean_sd_c",
    "mean_wind_m_per_s",
)
DAY_KINDS = ("weekday", "saturday", "sunday")
_EASTERN_EUROPEAN_TIME = ("Athens", "Helsinki")
_DWELLING_KINDS = {"F": "apartment", "R": "mid_terrace", "S": "semi_detached", "D": "detached"}


@dataclass(frozen=True, eq=False)
class Climate:
    """Twelve monthly figures of each kind at one place."""

    place: Place
    irradiation_kwh_per_m2: Floats
    mean_temperature_c: Floats
    daily_range_c: Floats
    daily_mean_sd_c: Floats
    mean_wind_m_per_s: Floats


def climate(site: str) -> Climate:
    """Return the climate of a province, by its code, or of Athens, Helsinki, Malaga or Milan."""
    known = _climates()
    if site not in known:
        raise InputError(
            f"There is no built-in climate for '{site}'.{did_you_mean(site, known)} "
            f"Choose from {', '.join(known)}."
        )
    return known[site]


@cache
def _climates() -> dict[str, Climate]:
    table = pd.concat([pd.read_csv(DATA / f"{of}_climates.csv") for of in ("province", "city")])
    return {
        str(site): Climate(
            Place(
                float(months["latitude"].iloc[0]),
                float(months["longitude"].iloc[0]),
                utc_offset_h=2 if site in _EASTERN_EUROPEAN_TIME else 1,
            ),
            *(months[column].to_numpy(dtype=float) for column in MONTHLY),
        )
        for site, months in table.groupby("site", sort=False)
    }


@cache
def coefficients(of: str) -> dict[str, Any]:
    """Return a generator's fitted coefficients: `weather`, `homes`, `heat`, `block` or `cars`."""
    return json.loads((DATA / f"{of}_coefficients.json").read_text(encoding="utf-8"))


def day_kinds(weekdays: Ints) -> Ints:
    """Return the index into `DAY_KINDS` of each of these weekdays."""
    return np.maximum(weekdays - 4, 0)


@cache
def standard_profile() -> Floats:
    """Return each hour's share of a year's use, from 36 average days of the E1A profile."""
    days = pd.read_csv(DATA / "average_days.csv", index_col=["month", "day"]).to_numpy()
    by_kind = smooth_days(days.reshape(12, -1)).reshape(DAYS, len(DAY_KINDS), 24)
    profile = by_kind[np.arange(DAYS), day_kinds(WEEKDAYS)]
    return profile.ravel() / profile.sum()


def thirds_of_month(daily: Floats) -> Ints:
    """Return 0, 1 or 2 for each day: whether it is among its month's lowest, middle or highest."""
    place = pd.Series(daily).groupby(MONTH_OF_DAY).rank(method="first", pct=True).to_numpy()
    return np.ceil(3 * place - 1e-9).astype(np.int64) - 1


def prices_under(sun: Floats) -> Floats:
    """Return a year of hourly prices, in which the sunniest days have the cheapest middays."""
    days = pd.read_csv(DATA / "price_days.csv", index_col=["month", "midday"]).to_numpy()
    thirds = thirds_of_month(-sun.reshape(DAYS, 24).sum(axis=1))
    return days.reshape(12, 3, 24)[MONTH_OF_DAY, thirds].ravel()


@cache
def is_flat(dwelling: str) -> bool:
    """Whether a dwelling type is a flat: the codes F1 to F4, or a name that says so."""
    return bool(re.fullmatch(r"f\d|.*(flat|app?art[e]?ment).*", dwelling.lower()))


@cache
def kind_of(dwelling: str) -> str | None:
    """Return F for a flat, R, S or D for a code such as R2, and None for any other label."""
    if is_flat(dwelling):
        return "F"
    return dwelling[0].upper() if re.fullmatch(r"[rsd]\d", dwelling.lower()) else None


def kind_or_row(dwelling: str) -> str:
    """As `kind_of`, but a dwelling of unknown kind counts as a row house, the most common."""
    return kind_of(dwelling) or "R"


@cache
def age_class(dwelling: str) -> int | None:
    """Return the number in a code such as R2, and None for any other label.

    1 is built before 1965, 2 in 1965–1974, 3 in 1975–1991, and 4 later.
    """
    return int(dwelling[1]) if re.fullmatch(r"[frsd][1-4]", dwelling.lower()) else None


@cache
def typical_gas_m3(dwelling: str, province: str) -> float:
    """Return the mean gas use of 2017 for a dwelling code; of all kinds if the code is unknown."""
    by_kind = _gas_use()[province]
    kind = kind_of(dwelling)
    return by_kind[_DWELLING_KINDS[kind]] if kind else float(np.mean(list(by_kind.values())))


@cache
def _gas_use() -> dict[str, dict[str, float]]:
    table = pd.read_csv(DATA / "gas_use_by_dwelling.csv")
    table = table[table["year"] == 2017]
    return table.pivot(index="dwelling_type", columns="province", values="gas_m3").to_dict()
