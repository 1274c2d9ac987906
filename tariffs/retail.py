"""The electricity bill of a connected home (Waleson 2017, Eq. 11 and 12)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year, growth_rate
from tariffs.export import Export, ExportTerms, export_credit_eur
from tariffs.usage import Usage

_TABLE = f"{THESIS}, Table 5.9"
_FUTURE = f"{THESIS}, section 5.3.2"


@dataclass(frozen=True, slots=True)
class Tariff:
    """One year's tariff, but for the grid fee. The parts exclude VAT, which falls on all."""

    export: ExportTerms
    hourly_prices: bool
    supply_eur_per_kwh: float
    tax_eur_per_kwh: float
    levy_eur_per_kwh: float
    fixed_supply_eur: float
    tax_credit_eur: float
    vat: float

    def bill_eur(self, usage: Usage, grid_fee_eur: Floats | float) -> Floats:
        """Return a year's bill with VAT, less what exports earn."""
        taxes = self.tax_eur_per_kwh + self.levy_eur_per_kwh
        supplied_kwh = usage.priced_import_kwh if self.hourly_prices else usage.import_kwh
        charged_eur = (
            self.supply_eur_per_kwh * supplied_kwh
            + taxes * usage.import_kwh
            + self.export.charge_eur_per_kwh * usage.export_kwh
            + (self.fixed_supply_eur - self.tax_credit_eur)
            + grid_fee_eur
        )
        netted, surplus = self._export_eur_per_kwh(usage)
        # A netted kWh comes off the bill, tax and VAT included. A surplus is paid for without VAT.
        return charged_eur * (1 + self.vat) - export_credit_eur(
            usage.import_kwh,
            usage.export_kwh,
            (netted + taxes) * (1 + self.vat),
            surplus,
            self.export.net_metering,
        )

    def energy_tax_eur(self, usage: Usage) -> Floats:
        """Return the tax and levy in the bill, less the credit."""
        billed_kwh = usage.billed_kwh(self.export.net_metering)
        return (self.tax_eur_per_kwh + self.levy_eur_per_kwh) * billed_kwh - self.tax_credit_eur

    def _export_eur_per_kwh(self, usage: Usage) -> tuple[Floats | float, Floats | float]:
        """Return the supply price at which an export is netted, and the payment for a surplus."""
        netted: Floats | float = 1.0
        surplus: Floats | float = self.export.payment_share
        if self.hourly_prices:
            netted = surplus = usage.priced_export_kwh / np.maximum(usage.export_kwh, 1e-12)
        if self.export.minimum_share is not None:
            surplus = np.maximum(surplus, self.export.minimum_share)
        return netted * self.supply_eur_per_kwh, surplus * self.supply_eur_per_kwh

    def parts_eur_per_kwh(self, annual_kwh: float, grid_fee_eur: float) -> dict[str, float]:
        """Split the price of a home without equipment into its parts."""
        parts = {
            "Supply": self.supply_eur_per_kwh,
            "Energy tax": self.tax_eur_per_kwh,
            "Renewables levy": self.levy_eur_per_kwh,
            "Fixed supply": self.fixed_supply_eur / annual_kwh,
            "Grid fee": grid_fee_eur / annual_kwh,
            "Tax credit": -self.tax_credit_eur / annual_kwh,
        }
        return parts | {"VAT": self.vat * sum(parts.values())}


class Retail(Settings):
    """The supplier's and the state's parts of the electricity bill, without VAT."""

    supply_eur_per_kwh: Trajectory = setting(0.0539, "€/kWh", "Supply price", _TABLE, low=0)
    supply_growth: float = growth_rate(0.025, "the supply price", _FUTURE)
    hourly_prices: bool = setting(
        False,
        "switch",
        "Price imports and exports by the hour, around the supply price. Some hours are negative",
        f"{THESIS} has none",
    )
    tax_eur_per_kwh: Trajectory = setting(0.1013, "€/kWh", "Energy tax", _TABLE, low=0)
    tax_growth: float = growth_rate(0.0, "the energy tax", _FUTURE)
    levy_eur_per_kwh: Trajectory = setting(
        {2017: 0.0074, 2023: 0.027}, "€/kWh", "Levy for renewable energy", _FUTURE, low=0
    )
    levy_growth: float = growth_rate(0.0, "the levy", _FUTURE)
    fixed_supply_eur: Trajectory = setting(35.99, "€ a year", "Supplier's fixed fee", _TABLE, low=0)
    fixed_supply_growth: float = growth_rate(0.0, "the supplier's fixed fee", _FUTURE)
    tax_credit_eur: Trajectory = setting(
        308.54, "€ a year", "Energy tax credit", f"{THESIS}, section 5.3.1", low=0
    )
    tax_credit_growth: float = growth_rate(0.0, "the tax credit", _FUTURE)
    tax_credit_share_lost: float = setting(
        0.5,
        "fraction",
        "Part of the tax credit that counts in the electricity bill, and that a defector loses",
        f"{THESIS}, Table 5.8",
        low=0,
        high=1,
    )
    vat: Trajectory = setting(0.21, "fraction", "VAT", f"{THESIS}, Table 5.8", low=0, high=1)

    def tariffs(self, years: ArrayLike, export: Export) -> list[Tariff]:
        """Return the tariff of each year."""
        credit_eur = by_year(self.tax_credit_eur, years, self.tax_credit_growth)
        parts = [
            by_year(self.supply_eur_per_kwh, years, self.supply_growth),
            by_year(self.tax_eur_per_kwh, years, self.tax_growth),
            by_year(self.levy_eur_per_kwh, years, self.levy_growth),
            by_year(self.fixed_supply_eur, years, self.fixed_supply_growth),
            credit_eur * self.tax_credit_share_lost,
            by_year(self.vat, years),
        ]
        return [
            Tariff(terms, self.hourly_prices, *year)
            for year, terms in zip(
                np.column_stack(parts).tolist(), export.terms(years), strict=True
            )
        ]
