"""The electricity bill of a connected home (Waleson 2017, Eq. 11 and 12)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Flags, Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year, growth_rate
from tariffs.export import Export, ExportTerms, export_credit_eur
from tariffs.price_cap import Cap, PriceCap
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
    price_depth: float = 1.0
    cap: Cap | None = None

    def bill_eur(
        self, usage: Usage, grid_fee_eur: Floats | float, hourly: Flags | bool = False
    ) -> Floats:
        """Return a year's bill with VAT, less what exports earn. Some homes may pay `hourly`."""
        return np.asarray(sum(self.parts_eur(usage, grid_fee_eur, hourly).values()))

    def parts_eur(
        self, usage: Usage, grid_fee_eur: Floats | float, hourly: Flags | bool = False
    ) -> dict[str, Floats | float]:
        """Return the parts of that bill, each with its VAT."""
        taxes, with_vat = self.tax_eur_per_kwh + self.levy_eur_per_kwh, 1 + self.vat
        hourly = hourly | self.hourly_prices
        depth = self.price_depth * hourly
        supplied_kwh = usage.import_kwh + depth * (usage.priced_import_kwh - usage.import_kwh)
        netted, surplus = self._export_eur_per_kwh(usage, hourly)
        # A netted kWh comes off the bill, tax and VAT included. A surplus is paid for without VAT.
        credit_eur = export_credit_eur(
            usage.import_kwh,
            usage.export_kwh,
            (netted + taxes) * with_vat,
            surplus,
            self.export.net_metering,
        )
        parts: dict[str, Floats | float] = {
            "supply": self.supply_eur_per_kwh * with_vat * supplied_kwh,
            "energy_tax": taxes * with_vat * usage.import_kwh,
            "fixed_supply": self.fixed_supply_eur * with_vat,
            "tax_credit": -self.tax_credit_eur * with_vat,
            "grid_fee": grid_fee_eur * with_vat,
            "export_charge": self.export.charge_eur_per_kwh * with_vat * usage.export_kwh,
            "export_credit": -credit_eur,
        }
        if self.cap:
            price = (self.supply_eur_per_kwh + taxes) * with_vat
            billed_kwh = usage.billed_kwh(self.export.net_metering)
            parts["price_cap"] = -self.cap.rebate_eur(price, billed_kwh)
        return parts

    def energy_tax_eur(self, usage: Usage) -> Floats:
        """Return the tax and levy in the bill, less the credit."""
        billed_kwh = usage.billed_kwh(self.export.net_metering)
        return (self.tax_eur_per_kwh + self.levy_eur_per_kwh) * billed_kwh - self.tax_credit_eur

    def _export_eur_per_kwh(
        self, usage: Usage, hourly: Flags | bool
    ) -> tuple[Floats | float, Floats | float]:
        """Return the supply price at which an export is netted, and the payment for a surplus."""
        netted: Floats | float = 1.0
        surplus: Floats | float = self.export.payment_share
        if np.any(hourly):
            mean_price = usage.priced_export_kwh / np.maximum(usage.export_kwh, 1e-12)
            mean_price = 1 + self.price_depth * (mean_price - 1)
            netted, surplus = np.where(hourly, mean_price, 1), np.where(hourly, mean_price, surplus)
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
    price_depth: Trajectory = setting(
        1.0,
        "ratio",
        "How far hourly prices swing around their mean, against those of inputs.prices",
        f"{THESIS} has none",
        low=0,
        high=10,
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

    def tariffs(
        self, years: ArrayLike, export: Export, cap: PriceCap | None = None
    ) -> list[Tariff]:
        """Return the tariff of each year."""
        credit_eur = by_year(self.tax_credit_eur, years, self.tax_credit_growth)
        parts = [
            by_year(self.supply_eur_per_kwh, years, self.supply_growth),
            by_year(self.tax_eur_per_kwh, years, self.tax_growth),
            by_year(self.levy_eur_per_kwh, years, self.levy_growth),
            by_year(self.fixed_supply_eur, years, self.fixed_supply_growth),
            credit_eur * self.tax_credit_share_lost,
            by_year(self.vat, years),
            by_year(self.price_depth, years),
        ]
        caps = [cap.on_electricity(year) if cap else None for year in np.asarray(years)]
        yearly = zip(export.terms(years), np.column_stack(parts).tolist(), caps, strict=True)
        return [
            replace(Tariff(terms, self.hourly_prices, *prices), cap=cap)
            for terms, prices, cap in yearly
        ]
