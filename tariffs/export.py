"""What a home is paid for the electricity that it feeds in, and the Dutch rules for it by year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import LAST_YEAR, Trajectory, by_year

_LAW = "Wet beëindiging salderingsregeling (2024)"
FOLLOW_THE_END = ("payment_share", "minimum_ends", "supplier_charge_eur_per_kwh")


def export_credit_eur(
    import_kwh: ArrayLike,
    export_kwh: ArrayLike,
    retail_eur_per_kwh: ArrayLike,
    surplus_eur_per_kwh: ArrayLike,
    net_metering: ArrayLike,
) -> Floats:
    """Return the worth of a year's exports. Each kWh is credited once.

    Under net metering, exports up to the year's imports earn the retail price. The rest, or all
    of them without it, earn the price of a surplus.
    """
    netted_kwh = np.where(net_metering, np.minimum(import_kwh, export_kwh), 0.0)
    surplus_kwh = np.subtract(export_kwh, netted_kwh)
    return netted_kwh * retail_eur_per_kwh + surplus_kwh * surplus_eur_per_kwh


@dataclass(frozen=True, slots=True)
class ExportTerms:
    """One year's terms. Shares are of the bare supply price."""

    net_metering: bool = False
    payment_share: float = 0.0
    minimum_share: float | None = None
    charge_eur_per_kwh: float = 0.0


class Export(Settings):
    """What a supplier pays and charges for exports."""

    net_metering_ends: int = setting(
        2027,
        "year",
        "First year in which exports no longer cancel the year's imports. The payment, charge and "
        "minimum move along with it, unless you give them too",
        _LAW,
        low=2000,
        high=2200,
    )
    announced: int = setting(
        2025,
        "year",
        "First year in which buyers with decision.foresight know of that end",
        f"{_LAW}, passed in December",
        low=2000,
        high=2200,
    )
    payment_share: Trajectory = setting(
        {2026: 1.0, 2027: 0.5, 2029: 0.5, 2030: 0.25},
        "of the supply price",
        "Payment for a kWh that is not netted, unless prices are hourly",
        "Assumed",
        low=0,
        high=10,
    )
    minimum_share: float = setting(
        0.5, "of the supply price", "Least payment once net metering has ended", _LAW, low=0, high=1
    )
    minimum_ends: int = setting(
        2030, "year", "First year without that minimum", _LAW, low=2000, high=2200
    )
    supplier_charge_eur_per_kwh: Trajectory = setting(
        0.0, "€/kWh", "Supplier's charge on every exported kWh, without VAT", "Assumed", low=0
    )

    def moved(self, name: str, written_for: int) -> Trajectory:
        """Return a setting that was written for another end of net metering, moved to this one."""
        figure, ends = getattr(self, name), self.net_metering_ends
        delay = ends - written_for
        if name == "minimum_ends":
            return min(max(figure + delay, 2000), LAST_YEAR)
        if not isinstance(figure, dict) or delay == 0:
            return figure
        netted_until = min(ends, written_for) - 1
        before = {year: x for year, x in figure.items() if year < netted_until}
        held = dict.fromkeys([netted_until, ends - 1], float(by_year(figure, netted_until)))
        first = {ends: float(by_year(figure, written_for))}
        later = {year + delay: x for year, x in figure.items() if year > written_for}
        return before | held | first | {year: x for year, x in later.items() if year <= LAST_YEAR}

    def terms(self, years: ArrayLike) -> list[ExportTerms]:
        """Return the terms of each year."""
        shares = by_year(self.payment_share, years).tolist()
        charges = by_year(self.supplier_charge_eur_per_kwh, years).tolist()
        return [
            ExportTerms(
                year < self.net_metering_ends,
                share,
                self.minimum_share if self.net_metering_ends <= year < self.minimum_ends else None,
                charge,
            )
            for year, share, charge in zip(np.asarray(years).tolist(), shares, charges, strict=True)
        ]
