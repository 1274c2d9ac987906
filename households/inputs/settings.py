"""Settings that say where the inputs come from, and how much of their variety is kept."""

from pathlib import Path
from typing import Literal

from pydantic import field_validator

from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS


class InputFiles(Settings):
    """Your own files. Paths in a scenario file are relative to that file."""

    weather: Path | None = setting(
        None,
        "path",
        "A folder of KNMI hourly files, or one weather file for all provinces",
        "Built in: monthly statistics of KNMI stations",
    )
    weather_years: tuple[int, int] = setting(
        (2002, 2016),
        "years",
        "First and last year of measured weather to use",
        f"{THESIS}, section 5.2.3",
        low=1900,
        high=2200,
    )
    load_profile: Path | None = setting(
        None, "path", "The shape of a year's electricity use", "Built in: average days of E1A"
    )
    load_profile_column: str | None = setting(
        None, "name", "The profile to take from a file with several", "E1A, if the file has it"
    )
    homes: Path | None = setting(
        None,
        "path",
        'Meter readings of single homes, for variability.load = "homes"',
        "Built in: a generator fitted to the Zonnedael homes",
    )
    homes_unit: str | None = setting(
        None, "name", "Wh, kWh, W or kW, if the meter file does not settle it", "The file"
    )
    prices: Path | None = setting(
        None,
        "path",
        "A year of hourly prices, whose shape retail.hourly_prices uses",
        "Built in: average days of Dutch day-ahead prices in 2024",
    )
    stock: Path | None = setting(
        None, "path", "The housing stock", f"Built in: {THESIS}, Tables 5.1, 10.1 and 12.2–12.4"
    )

    built_in_stock: Literal["thesis", "today"] = setting(
        "thesis",
        "choice",
        "The stock without a file: the thesis's of 2015, or the same types as they are today",
        "CBS and PBL",
    )

    @field_validator("weather_years")
    @classmethod
    def _in_order(cls, years: tuple[int, int]) -> tuple[int, int]:
        if years[0] > years[1]:
            raise ValueError("must give the earlier year first")
        return years


class Variability(Settings):
    """Averages, as published, or single homes and single years."""

    load: Literal["profile", "homes"] = setting(
        "profile",
        "choice",
        "Give every type the one smooth profile, or the load of a single home of similar use",
        f"{THESIS}, section 5.2.2",
    )
    weather: Literal["mean", "years"] = setting(
        "mean",
        "choice",
        "Use the hour-by-hour mean of all weather years, or single years",
        f"{THESIS}, section 5.2.3",
    )
    sizing_years: int = setting(
        3, "years", "Single weather years that a system is sized on", "Assumed", low=1, high=30
    )
    operating_years: int = setting(
        5,
        "years",
        "Further single years in which its reliability is measured",
        "Assumed",
        low=0,
        high=30,
    )
