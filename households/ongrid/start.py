"""What homes had as a year began, by province. Beyond the record, its nearest year stands in."""

import numpy as np
import pandas as pd

from households.inputs import dutch_record
from households.inputs.stock_today import todays_stock
from households.ongrid.building import with_dwellings


def dwellings(year: int) -> pd.Series:
    """Return the number of dwellings."""
    counts = dutch_record.dwellings()
    stock = with_dwellings(todays_stock(), float(np.interp(year, counts.index, counts)))
    return pd.Series(stock.households.sum(axis=1)).groupby(np.array(stock.province)).sum()


def pv(year: int) -> pd.DataFrame:
    """Return `installations` and `capacity_kwp`. Before the record, its first growth held."""
    record = dutch_record.pv()
    first = record.index.get_level_values("year").min()
    if year > first:
        return record.loc[min(year, dutch_record.last_start()) - 1]
    growth = record.loc[first + 1].sum() / record.loc[first].sum()
    return record.loc[first] / growth["installations"] ** (first + 1 - year)


def heating(year: int) -> pd.DataFrame:
    """Return the shares `district`, `hybrid` and `all_electric`, scaled to the count of pumps."""
    homes, record, pumps = dwellings(year), dutch_record.heating(), dutch_record.heat_pumps()
    years = record.index.get_level_values("year")
    shares = record.loc[np.clip(year, years.min(), years.max())].loc[homes.index]
    electric = ["hybrid", "all_electric"]
    counted = np.interp(year - 1, pumps.index, pumps)
    scaled = shares[electric] * counted / (shares[electric].sum(axis=1) @ homes)
    return scaled.assign(district=shares["district"])
