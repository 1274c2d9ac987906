"""What one more kWh or kW costs a steered home: all that its controller knows of the tariff."""

from collections.abc import Callable
from math import copysign, log
from typing import NamedTuple, Self

import numpy as np

from gridspiral.core.arrays import Floats
from tariffs.usage import Usage

# A home with PV. Its exports come in cheap hours, so a legal minimum on their payment binds.
_TYPICAL = Usage(*np.array([3000.0, 2000, 800, 4, 3200, 900, 1700]))
_PEAKS_KW = np.arange(1011) / 10  # among which to look for a floor
_NEGLIGIBLE = 0.02


class Signal(NamedTuple):
    """Prices with VAT, by the kWh unless it says otherwise."""

    buy: float  # at the mean price, outside the peak window and at a weight of zero
    buy_swing: float  # more, for each mean price that the hour's price is above the mean
    buy_in_window: float
    buy_per_weight: float
    sell: float
    sell_swing: float
    boiler_heat: float
    peak_kw: float  # a year
    free_peak_kw: float = 0.0  # not a price: a peak below this costs no more

    @classmethod
    def of(
        cls, bill_eur: Callable[[Usage], Floats], boiler_heat: float, typical: Usage = _TYPICAL
    ) -> Self:
        """Read the prices off any bill, by adding one to each of a home's totals in turn."""
        by_peak = bill_eur(Usage(*np.broadcast_arrays(*typical._replace(peak_kw=_PEAKS_KW))))
        free_kw = _PEAKS_KW[by_peak == by_peak[0]].max() if by_peak[-1] > by_peak[0] else 0.0
        # A home below the floor would show no price for the peak.
        typical = typical._replace(peak_kw=np.maximum(typical.peak_kw, free_kw + _PEAKS_KW[1]))
        fields = len(typical)
        bills = bill_eur(Usage(*np.array(typical)[:, None] + np.eye(fields, fields + 1)))
        more = Usage(*np.nan_to_num(bills[:-1] - bills[-1]))
        prices = (
            more.import_kwh + more.priced_import_kwh,
            more.priced_import_kwh,
            more.peak_hours_kwh,
            more.weighted_kwh,
            -more.export_kwh - more.priced_export_kwh,
            -more.priced_export_kwh,
            boiler_heat,
            more.peak_kw,
            free_kw,
        )
        return cls(*map(float, prices))

    def rounded(self) -> "Signal":
        """Return the prices against that of buying, on coarse ladders.

        The best plan depends on their ratios alone, and little on those. So the years and
        the runs of a sweep share a few plans.
        """
        ratio = Signal(*(price / max(self.buy, 0.01) for price in self))
        swing = _on_ladder(ratio.buy_swing, 2)
        return Signal(
            buy=_on_ladder(ratio.buy, 2),
            buy_swing=swing,
            buy_in_window=_on_ladder(ratio.buy_in_window, 2),
            buy_per_weight=_on_ladder(ratio.buy_per_weight, 2),
            sell=round(4 * ratio.sell) / 4,
            sell_swing=swing * round(self.sell_swing / self.buy_swing, 1) if swing else 0.0,
            boiler_heat=_on_ladder(ratio.boiler_heat, 1.5),
            peak_kw=_on_ladder(ratio.peak_kw, 4),
            free_peak_kw=self.free_peak_kw,
        )

    def felt(self, exports: bool = False, gas: bool = False) -> "Signal":
        """Return it without the prices that a home never meets, so that more plans are shared."""
        selling = self if exports else self._replace(sell=0.0, sell_swing=0.0)
        return selling if gas else selling._replace(boiler_heat=0.0)


def _on_ladder(ratio: float, step: float) -> float:
    if abs(ratio) < _NEGLIGIBLE:
        return 0.0
    return copysign(step ** round(log(abs(ratio), step)), ratio)
