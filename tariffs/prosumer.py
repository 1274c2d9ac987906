"""The two electricity tariffs of Manrique Delgado et al. (2018), Table 2."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridspiral.core.settings import Settings, setting
from tariffs.export import export_credit_eur


class Exchange(NamedTuple):
    """A year of trade with the grid, and its worth at each hour's market price."""

    import_kwh: ArrayLike
    export_kwh: ArrayLike
    import_at_market_eur: ArrayLike
    export_at_market_eur: ArrayLike


def _price(default: float, meaning: str) -> float:
    return setting(
        default, "€/kWh", meaning, "Manrique Delgado et al. (2018), Table 2", low=0, high=100
    )


class ProsumerTariff(Settings):
    """Electricity prices: level ones with net metering, and the market's without."""

    netted_eur_per_kwh: float = _price(0.20, "With net metering: imports, and exports up to them")
    surplus_eur_per_kwh: float = _price(0.07, "With net metering: exports beyond the imports")
    market_eur_per_kwh: float = _price(0.07, "Without: the market price, if no file gives it")
    surcharge_eur_per_kwh: float = _price(0.13, "Without: tax and transmission on top of it")
    commission_eur_per_kwh: float = _price(0.0, "Without: what is kept back from it on exports")

    def bill_eur(self, exchange: Exchange, net_metering: bool) -> NDArray[np.float64]:
        """Return a year's imports less its exports. A negative bill is paid to the home."""
        imported, exported, bought_eur, sold_eur = map(np.asarray, exchange)
        if net_metering:
            retail = self.netted_eur_per_kwh
            credit = export_credit_eur(imported, exported, retail, self.surplus_eur_per_kwh, True)
            return imported * retail - credit
        cost_eur = bought_eur + imported * self.surcharge_eur_per_kwh
        return cost_eur - (sold_eur - exported * self.commission_eur_per_kwh)
