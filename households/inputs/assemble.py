"""Gather the inputs of a run: from the user's files where named, otherwise built in."""

import hashlib
import pickle
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs import builtin, site, sources
from households.inputs.meters import read_meters, read_profile
from households.inputs.prices import read_dated_prices
from households.inputs.records import HOURS, Meter, Stock, Weather, resample
from households.inputs.settings import InputFiles
from households.inputs.sources import Source
from households.inputs.stock import read_stock
from households.inputs.stock_today import todays_stock
from households.inputs.weather import read_province_weather, weather_files


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a run reads from files. A worker that holds this needs no file of the user's.

    Inputs made from the same bytes are equal, so they can key a cache.
    """

    stock: Stock
    profile: Floats  # each hour's share of a year's use
    weather: dict[str, Weather] | None  # by province; None where it is built in
    homes: tuple[Meter, ...] | None  # None where they are built in
    prices: Floats | None  # hourly; None where they are built in
    sources: tuple[Source, ...]
    options: str  # what decided how the files were read
    profile_weekdays: Ints | None = None
    price_weekdays: Ints | None = None

    @cached_property
    def identity(self) -> str:
        """Text that differs whenever the content does."""
        return repr((self.options, self.sources))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Inputs) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    def changed(self, **parts: Any) -> "Inputs":
        """Return these inputs with parts replaced by some that came from no file."""
        digest = hashlib.sha256(pickle.dumps(parts)).hexdigest()
        return replace(self, **parts, options=f"{self.options} {digest}")

    def of_one_home(
        self, meter: Meter, province: str, roof_m2: float, gas_m3: float | None = None
    ) -> "Inputs":
        """Return these inputs for a stock of one owner's home, with its own load."""
        stock = Stock(
            ("home",),
            (province,),
            np.array([meter.annual_use]),
            np.array([roof_m2], dtype=float),
            households=np.array([[1.0, 0.0]]),
            income_eur=np.ones((1, 2)),  # no answer for one home depends on it
            gas_m3=None if gas_m3 is None else np.array([gas_m3]),
        )
        shares = _hourly_shares(meter)
        return self.changed(stock=stock, profile=shares, profile_weekdays=meter.weekdays)


def load_inputs(files: InputFiles, provinces: tuple[str, ...] = ()) -> Inputs:
    """Read the inputs, or reuse the last reading if no file has changed since.

    Weather is read for `provinces`, or else for those of the housing stock.
    """
    named = {key: path for key, path in files.flat().items() if isinstance(path, Path)}
    for key, path in named.items():
        if not path.exists():
            raise InputError(
                f"inputs.{key}: {path} does not exist. Correct the path, or set it to 'built-in'."
            )
    paths = [*named.values(), *(weather_files(files.weather) if files.weather else [])]
    stamps = tuple((path, path.stat().st_mtime_ns, path.stat().st_size) for path in paths)
    return _read(files, provinces, stamps)


@lru_cache(maxsize=2)
def _read(files: InputFiles, provinces: tuple[str, ...], _stamps: object) -> Inputs:
    stock, stock_source = _stock(files)
    weather, weather_source = _weather(files, sorted(set(provinces or stock.province)))
    profile, profile_weekdays, profile_source = _profile(files)
    homes, homes_source = _homes(files)
    prices, price_weekdays, prices_source = _prices(files.prices)
    return Inputs(
        stock,
        profile,
        weather,
        homes,
        prices,
        (stock_source, weather_source, profile_source, homes_source, prices_source),
        repr((files.weather_years, files.load_profile_column, files.homes_unit)),
        profile_weekdays,
        price_weekdays,
    )


def _stock(files: InputFiles) -> tuple[Stock, Source]:
    path = files.stock
    if path is None and files.built_in_stock == "today":
        described = "192 types, brought up to date from CBS and PBL"
        tables = (builtin.DATA / name for name in ("province_homes.csv", "dwellings_by_age.csv"))
        return todays_stock(), sources.built_in("housing stock", described, *tables)
    stock = read_stock(path or builtin.STOCK_FILE)
    if path:
        return stock, sources.measured("housing stock", path, stock.notes)
    described = f"{len(stock)} types from Waleson (2017), after WoON 2015"
    return stock, sources.built_in("housing stock", described, builtin.STOCK_FILE)


def _weather(files: InputFiles, provinces: list[str]) -> tuple[dict[str, Weather] | None, Source]:
    if files.weather is None:
        fitted = (builtin.DATA / f for f in ("province_climates.csv", "weather_coefficients.json"))
        return None, sources.built_in("weather", "fitted to KNMI stations, 2002–2016", *fitted)
    weather = read_province_weather(files.weather, files.weather_years, provinces)
    return weather, site.weather_source("weather", files.weather, *weather.values())


def _profile(files: InputFiles) -> tuple[Floats, Ints | None, Source]:
    if files.load_profile is None:
        days = builtin.DATA / "average_days.csv"
        source = sources.built_in("load profile", "36 average days of NEDU's E1A", days)
        return builtin.standard_profile(), builtin.WEEKDAYS, source
    meter = read_profile(files.load_profile, files.load_profile_column)
    source = sources.measured("load profile", files.load_profile, meter.notes)
    return _hourly_shares(meter), meter.weekdays, source


def _hourly_shares(meter: Meter) -> Floats:
    hourly = resample(meter.use, HOURS)
    return hourly / hourly.sum()


def _homes(files: InputFiles) -> tuple[tuple[Meter, ...] | None, Source]:
    if files.homes is None:
        fitted = builtin.DATA / "homes_coefficients.json"
        return None, sources.built_in("homes", "generated, fitted to Liander's Zonnedael", fitted)
    homes, notes = read_whole_homes(files.homes, files.homes_unit)
    return homes, sources.measured("homes", files.homes, notes)


def _prices(path: Path | None) -> tuple[Floats | None, Ints | None, Source]:
    if path is None:
        described = "36 average days of Dutch day-ahead prices in 2024"
        return None, None, sources.built_in("prices", described, builtin.DATA / "price_days.csv")
    prices, weekdays, notes = read_dated_prices(path)
    if prices.mean() <= 0:
        raise InputError(f"{path}: the prices average zero or less. Give a year with a mean above.")
    if weekdays is not None:
        notes += (f"{path.name}: matched to the load by weekday, if that has dates too.",)
    return prices, weekdays, sources.measured("prices", path, notes)


def read_whole_homes(path: Path, unit: str | None) -> tuple[tuple[Meter, ...], tuple[str, ...]]:
    """Read the homes whose meter shows all of their use, with notes on the others."""
    meters, notes = read_meters(path, unit)
    whole = tuple(meter for meter in meters if meter.annual_use > 0 and not meter.feeds_in)
    if not whole:
        raise InputError(
            f"{path} has no complete home that uses electricity and does not feed in. "
            "A home that exports hides part of its own use. Give a file with such a home."
        )
    if len(whole) < len(meters):
        left_out = ", ".join(meter.name for meter in meters if meter not in whole)
        notes += (f"Left out, because they feed in or use nothing: {left_out}.",)
    return whole, notes
