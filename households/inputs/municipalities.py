"""The 342 municipalities of 2025, and where each type's homes stand. `data/README.md` credits it.

Each table is read once and then shared: copy it before you change it.
"""

import re
from functools import cache

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from households.inputs.builtin import DATA
from households.inputs.records import Stock
from households.inputs.stock_today import BANDS_IN_CLASSES

HEATING_YEAR = 2022
_FITTING_ROUNDS = 20
_KINDS = "FRSD"
_LISTED_KINDS = ("flat", "mid_row", "end_or_semi", "detached")
# The share of each listed kind (columns) that is of each of ours (rows). Corner houses, which we
# count as row houses, are about half of their group.
_LISTED_IN_KINDS = np.array([[1, 0, 0, 0], [0, 1, 0.5, 0], [0, 0, 0.5, 0], [0, 0, 0, 1]])


@cache
def municipalities() -> pd.DataFrame:
    """Return each one's name, province, operator, centre, homes, income and heating, by code."""
    return pd.read_csv(DATA / "municipalities.csv", index_col="code")


@cache
def recorded_pv() -> tuple[pd.DataFrame, pd.Series]:
    """Return the homes with PV at the end of each year, and the kWp of one in the last year.

    A municipality has NaN in the years before a merger made it.
    """
    table = pd.read_csv(DATA / "municipal_pv.csv", index_col="code")
    homes = table.drop(columns="kwp_2022").rename(columns=int)
    return homes, table["kwp_2022"] / homes[2022]


def type_shares(stock: Stock) -> Floats:
    """Return the share of each type and tenure that stands in each municipality (the last axis).

    A type starts out where homes of its kind and age are. Iterative proportional fitting then gives
    each municipality its recorded part of the province's owners and renters.
    """
    table = municipalities()
    owned = table["owned_pct"].to_numpy() / 100
    by_tenure = table["dwellings"].to_numpy() * np.array([owned, 1 - owned])
    like = np.array([_homes_like(dwelling) for dwelling in stock.dwelling])
    shares = np.zeros((len(stock), *by_tenure.shape))
    for province in set(stock.province):
        types, inside = np.array(stock.province) == province, table["province"] == province
        homes = stock.households[types, :, None] + 1e-9  # an empty tenure needs shares too
        wanted = _as_shares(by_tenure[:, inside]) * homes.sum(axis=0)
        own = _as_shares(like[types][:, None, inside])
        for _ in range(_FITTING_ROUNDS):
            own = _as_shares(own * wanted / (own * homes).sum(axis=0))
        shares[np.ix_(types, [0, 1], inside)] = own
    return shares


def _as_shares(amounts: Floats) -> Floats:
    return amounts / amounts.sum(axis=-1, keepdims=True)


def _homes_like(dwelling: str) -> Floats:
    """Return each municipality's homes of a type such as R2, or all for a label of the user's."""
    if re.fullmatch(f"[{_KINDS}][1-4]", dwelling):
        return _by_kind_and_age()[:, _KINDS.index(dwelling[0]), int(dwelling[1]) - 1]
    return _by_kind_and_age().sum(axis=(1, 2))


@cache
def _by_kind_and_age() -> Floats:
    """Return the homes by municipality, kind and age class. Those not listed count as new."""
    table = municipalities()
    listed = pd.read_csv(DATA / "municipal_dwellings.csv", index_col=["code", "kind"])
    listed = listed.reindex(pd.MultiIndex.from_product([table.index, _LISTED_KINDS]))
    banded = listed.to_numpy(float).reshape(len(table), len(_LISTED_KINDS), -1)
    banded += 0.1  # so that every type can stand anywhere
    unlisted = np.maximum(table["dwellings"].to_numpy() - banded.sum(axis=(1, 2)), 0)
    banded[..., -1] += unlisted[:, None] * _as_shares(banded[..., -1])
    return _LISTED_IN_KINDS @ banded @ BANDS_IN_CLASSES.T
