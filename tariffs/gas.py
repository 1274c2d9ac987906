"""What natural gas costs a household."""

from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year, growth_rate

_SOURCE = f"{THESIS}, section 5.2.4.3"
_CBS = "CBS table 84672NED, for 2018"


class Gas(Settings):
    """Natural gas, and the gas grid."""

    price_eur_per_m3: Trajectory = setting(0.65, "€/m³", "Price with tax and VAT", _SOURCE, low=0)
    price_growth: float = growth_rate(0.01, "the gas price", _SOURCE)
    tax_eur_per_m3: Trajectory = setting(
        0.2885, "€/m³", "The tax and levy in that price. It only counts lost tax", _CBS, low=0
    )
    kwh_per_m3: float = setting(9.769, "kWh/m³", "Higher heating value", _SOURCE, low=1, high=50)
    grid_fee_eur: Trajectory = setting(
        148.54, "€ a year", "Gas grid fee if no one leaves, without VAT", _CBS, low=0
    )
    revenue_growth: float = growth_rate(0.0, "the gas operator's required revenue", "Assumed")
    removal_eur: float = setting(
        0.0, "€", "What removing a connection costs the operator", f"{THESIS} has none", low=0
    )
    fixed_supply_eur: Trajectory = setting(
        46.76, "€ a year", "Supplier's fixed fee, without VAT", _CBS, low=0
    )
    vat: Trajectory = setting(0.21, "fraction", "VAT on those two fees", _CBS, low=0, high=1)
    chp_pays_connection: bool = setting(
        False,
        "switch",
        "Count those fees, and their rise, in the cost of a system with a μCHP. That is right only "
        "if the home would otherwise have no gas",
        f"{THESIS}, Eq. 7",
    )

    def eur_per_m3(self, years: ArrayLike) -> Floats:
        """Return the price in each year."""
        return by_year(self.price_eur_per_m3, years, self.price_growth)

    def fee_if_all_stay_eur(self, years: ArrayLike) -> Floats:
        """Return each year's grid fee if no home leaves gas."""
        return by_year(self.grid_fee_eur, years, self.revenue_growth)

    def connection_eur(self, years: ArrayLike) -> Floats:
        """Return the fixed part of each year's bill, with VAT, if no home leaves gas."""
        fees_eur = by_year(self.fixed_supply_eur, years) + self.fee_if_all_stay_eur(years)
        return fees_eur * (1 + by_year(self.vat, years))
