"""What an off-grid system costs over its life (Waleson 2017, Eq. 2–8).

The cost is linear in a few quantities, so each gets one price for each year of purchase.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.trajectory import by_year
from households.finance import annuity_factor, discount_factors, present_value, replacement_years
from households.offgrid.settings import OffGridSettings

Price = Callable[[Ints], Floats]


@dataclass(frozen=True, eq=False)
class Prices:
    """Euros for one of each quantity, by year of purchase."""

    pv_kwp: Floats
    battery_kwh: Floats
    chp_kw: Floats  # electric
    chp_unit: Floats
    wind_kw: Floats
    wind_unit: Floats


@dataclass(frozen=True, eq=False)
class Costs:
    """Prices at purchase and over the horizon, and what the μCHP's yearly energy costs."""

    investment: Prices
    lifetime: Prices  # present value, with upkeep and replacements
    output_kwh: Floats  # present value of the gas for a kWh a year, less its heat's worth
    wasted_kwh: Floats  # the worth that is lost again if that heat finds no use
    annuity: float


def make_costs(settings: OffGridSettings, heat_per_kwh: Floats, homes: int = 1) -> Costs:
    """Price each quantity for a purchase in each year. So many `homes` share a unit's price."""
    pv, battery, chp, gas = settings.pv, settings.battery, settings.chp, settings.gas
    rate, horizon = settings.finance.discount_rate, settings.finance.horizon_years
    years, annuity = settings.years, annuity_factor(rate, horizon)
    pv_price, battery_price = pv.eur_per_kwp, battery.eur_per_kwh

    chp_price = partial(by_year, chp.price_eur_per_kw, growth=chp.price_growth)
    unit_price = partial(by_year, chp.unit_price_eur, growth=chp.unit_price_growth)

    def bought_again(price: Price, after: Ints) -> Floats:
        return price(years[:, None] + after) @ discount_factors(rate, after)

    def over_life(price: Price, upkeep: float, lifetime_years: int) -> Floats:
        replacements = bought_again(price, replacement_years(lifetime_years, horizon))
        return price(years) * (1 + upkeep * annuity) + replacements

    if pv.replaced == "system":
        pv_life = over_life(pv_price, pv.upkeep, pv.replacement_years)
    else:
        due = replacement_years(pv.replacement_years, horizon)
        inverters = bought_again(pv.hardware_with_vat, due[due % pv.lifetime_years > 0])
        pv_life = over_life(pv_price, pv.upkeep, pv.lifetime_years) + pv.inverter_share * inverters

    # As in the thesis, the first year's gas is at the price of the year of purchase.
    running = years[:, None] + np.arange(horizon)
    fuel = present_value(gas.eur_per_m3(running) / gas.kwh_per_m3, rate)
    connection = present_value(gas.connection_eur(running), rate)
    connection *= gas.chp_pays_connection
    efficiency = by_year(chp.efficiency, years)
    priced_kw = 1 / efficiency if chp.priced_per == "fuel_kw" else 1.0
    heat_worth = fuel * heat_per_kwh / chp.boiler_efficiency * (chp.heat_credit != "none")
    wind, one_euro = settings.wind, partial(by_year, 1.0)
    wind_life = over_life(one_euro, wind.upkeep, wind.lifetime_years)
    wind_eur = wind.price_eur_per_kw, wind.unit_price_eur / homes
    return Costs(
        investment=Prices(
            pv_price(years),
            battery_price(years),
            chp_price(years) * priced_kw,
            unit_price(years) / homes,
            *np.outer(wind_eur, one_euro(years)),
        ),
        lifetime=Prices(
            pv_life,
            over_life(battery_price, battery.upkeep, battery.lifetime_years),
            over_life(chp_price, chp.upkeep, chp.lifetime_years) * priced_kw,
            (over_life(unit_price, chp.upkeep, chp.lifetime_years) + connection) / homes,
            *np.outer(wind_eur, wind_life),
        ),
        output_kwh=fuel / efficiency - heat_worth,
        wasted_kwh=heat_worth * (chp.heat_credit == "matched"),
        annuity=annuity,
    )
