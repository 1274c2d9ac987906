"""The state's cap on households' prices, as in 2023."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting

_SOURCE = "The Dutch price cap of 2023"


class Cap(NamedTuple):
    """A highest price with VAT, for a year's first so many kWh or m³."""

    price_eur: float
    volume: float

    def rebate_eur(self, price_eur: float, volume: Floats) -> Floats:
        """Return what the state pays of a bill."""
        return max(price_eur - self.price_eur, 0) * np.minimum(volume, self.volume)


class PriceCap(Settings):
    """One year's highest prices, with tax and VAT."""

    year: int | None = setting(None, "year", "When it holds", _SOURCE, low=2000, high=2200)
    eur_per_kwh: float = setting(0.40, "€/kWh", "Highest price", _SOURCE, low=0)
    kwh: float = setting(2900.0, "kWh", "Up to this use, after net metering", _SOURCE, low=0)
    eur_per_m3: float = setting(1.45, "€/m³", "Highest price of gas", _SOURCE, low=0)
    m3: float = setting(1200.0, "m³", "Up to this use", _SOURCE, low=0)

    def on_electricity(self, year: int) -> Cap | None:
        """Return that year's cap, if it has one."""
        return Cap(self.eur_per_kwh, self.kwh) if year == self.year else None

    @property
    def on_gas(self) -> Cap:
        """The cap on gas, in the year that has one on electricity."""
        return Cap(self.eur_per_m3, self.m3)
