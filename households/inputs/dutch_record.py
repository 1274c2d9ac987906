"""The Dutch record of homes, their equipment and their use. `data/README.md` credits it.

Each table is read once and then shared: copy it before you change it.
"""

from functools import cache

import pandas as pd

from households.inputs.builtin import DATA


@cache
def dwellings() -> pd.Series:
    """Return the number of dwellings on 1 January, by year."""
    return pd.read_csv(DATA / "dwellings.csv", index_col="year")["dwellings"]


@cache
def pv() -> pd.DataFrame:
    """Return `installations` and `capacity_kwp` on dwellings at a year's end, by year, province."""
    return pd.read_csv(DATA / "home_pv.csv", index_col=["year", "province"])


@cache
def heat_pumps() -> pd.Series:
    """Return the heat pumps in homes at a year's end, by year. Hybrids count, air-to-air not."""
    by_source = pd.read_csv(DATA / "home_heat_pumps.csv", index_col="year")
    return by_source.sum(axis=1).rename("heat_pumps")


@cache
def heating() -> pd.DataFrame:
    """Return the fractions `district`, `hybrid` and `all_electric` of dwellings, by year, region.

    A region is a province or NL. The other dwellings have a boiler, or their heating is unknown.
    """
    percent = pd.read_csv(DATA / "heating.csv", index_col=["year", "region"])
    return percent.rename(columns=lambda name: name.removesuffix("_pct")) / 100


@cache
def energy_use() -> pd.DataFrame:
    """Return the means of all dwellings by year and region, with NaN where none is recorded.

    They are `gas_m3`, `delivered_kwh` (imports), `net_kwh` (imports less exports, and at least
    zero for each home) and `district_heat_pct`.
    """
    return pd.read_csv(DATA / "energy_use.csv", index_col=["year", "region"])


@cache
def batteries() -> pd.Series:
    """Return the home batteries of late 2026, as `registered` and as `market_estimate`."""
    return pd.read_csv(DATA / "home_batteries.csv", index_col="kind")["count"]


def last_start() -> int:
    """Return the last year whose equipment at the start is recorded."""
    return int(heat_pumps().index.max()) + 1
