"""Which homes are built, and which are demolished."""

from dataclasses import replace

import numpy as np

from gridspiral.core.arrays import Flags, Floats
from households.inputs.builtin import age_class
from households.inputs.records import Stock

_NEWEST = 4


def newest_types(stock: Stock) -> Flags:
    """Mark the types of the newest age class."""
    return np.array([age_class(dwelling) == _NEWEST for dwelling in stock.dwelling])


def new_home_shares(stock: Stock) -> Floats:
    """Return how new homes spread over types and tenures: as the newest do, or else as all."""
    newest = stock.households * newest_types(stock)[:, None]
    like = newest if newest.any() else stock.households
    return like / like.sum()


def with_dwellings(stock: Stock, dwellings: float) -> Stock:
    """Return the whole country's stock in a year with this many dwellings; any other as it is."""
    if not stock.counts_everyone:
        return stock
    built = dwellings - stock.households.sum()
    households = np.maximum(stock.households + built * new_home_shares(stock), 0)
    return replace(stock, households=households * dwellings / households.sum())
