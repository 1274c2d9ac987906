"""A model year of one home, with its equipment following prices or not.

Car, heat pump and battery plan in turn, each exactly, on top of what the others do.
"""

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.records import HOURS, MONTH_BOUNDS_H
from households.planning.battery import battery_offers, plan_battery, self_consume
from households.planning.car import charge_cheaply, charge_evenly, charge_on_arrival
from households.planning.ceiling import best_ceilings, flattest, spread_imports_kw
from households.planning.heat import Heating, plan_heat
from households.planning.home import Flows, Home, Prices
from households.planning.meter import UNLIMITED_KW, Meter, curtail

__all__ = ["Flows", "Home", "Prices", "steer", "unsteered"]


def unsteered(home: Home) -> Flows:
    """The car charges on arrival, the pump follows demand, and the battery serves the home."""
    _check(home)
    car_kw = charge_on_arrival(HOURS, home.sessions, float(home.charger_kw))
    load_kw = home.net_kw + home.pump_kw + car_kw
    battery_kw = self_consume(load_kw, home.battery) if home.battery.power_kw else np.zeros(HOURS)
    curtailed_kw, boiler_kw = np.zeros((2, HOURS))
    return Flows(load_kw + battery_kw, car_kw, battery_kw, home.pump_kw, curtailed_kw, boiler_kw)


def steer(home: Home, prices: Prices) -> Flows:
    """Lower the home's bill, with the whole year known."""
    _check(home)
    if home.has_boiler and not np.any(prices.boiler_eur_per_kwh):
        raise InputError("A hybrid needs the price of its boiler's heat. Set boiler_eur_per_kwh.")
    meter = meter_of(home, prices)
    gas_price = np.full(HOURS, prices.boiler_eur_per_kwh, dtype=float)
    most_kw, store_kwh = float(home.pump_kw.max()), float(home.heat_store_kwh)
    heating = Heating(home.pump_kw, most_kw, home.cop, store_kwh, bool(home.has_boiler), gas_price)
    free = _take_turns(home, meter, heating, home.pump_kw, np.zeros(HOURS))
    if not prices.peak_eur_per_kw:
        return free

    # The flattest plan shows each in turn what room to leave, so that the ceiling always holds.
    lowest_kw, pump_kw, battery_kw = _flattest(home, heating)
    lowest_kw = np.maximum(lowest_kw, prices.least_peak_kw)

    def under(ceilings_kw: Floats) -> Flows:
        capped = meter._replace(ceiling_kw=np.repeat(ceilings_kw, np.diff(MONTH_BOUNDS_H)))
        return _take_turns(home, capped, heating, pump_kw, battery_kw)

    flat = under(lowest_kw)
    costs_eur = prices.monthly_energy_eur(flat) - prices.monthly_energy_eur(free)
    free_kw = spread_imports_kw(free.grid_kw, meter.buy_eur_per_kwh)
    best_kw = best_ceilings(lowest_kw, free_kw, costs_eur, prices.peak_eur_per_kw / 12)
    best = flat if np.array_equal(best_kw, lowest_kw) else under(best_kw)
    return min(best, flat, free, key=prices.bill_eur)


def meter_of(home: Home, prices: Prices) -> Meter:
    """Return the home's terms at the meter, without a ceiling."""
    buy = np.full(HOURS, prices.buy_eur_per_kwh, dtype=float)
    sell = np.minimum(prices.sell_eur_per_kwh, buy)
    return Meter(buy, sell, home.pv_kw, np.full(HOURS, UNLIMITED_KW))


def _check(home: Home) -> None:
    """Refuse what would send a kernel beyond the end of an array."""
    for name in ("net_kw", "pv_kw", "pump_kw", "cop"):
        if getattr(home, name).shape != (HOURS,):
            raise InputError(f"A home's {name} is not a model year. Give {HOURS} hourly values.")
    if (np.diff(home.sessions[:, :2].ravel(), prepend=0, append=HOURS) < 0).any():
        raise InputError(
            "A home's sessions overlap or leave the year. Sort them, and cut them short."
        )


def _take_turns(
    home: Home, meter: Meter, heating: Heating, pump_kw: Floats, battery_kw: Floats
) -> Flows:
    """Plan the car, then the pump, then the battery, from a first plan for the last two."""
    car_kw, boiler_kw = np.zeros((2, HOURS))
    if len(home.sessions):
        others_kw = home.net_kw + pump_kw + battery_kw
        car_kw, _ = charge_cheaply(meter, others_kw, home.sessions, float(home.charger_kw))
    load_kw = home.net_kw + car_kw
    if heating.most_kw and (heating.store_kwh or heating.has_boiler):
        pump_kw, boiler_kw = plan_heat(meter, load_kw + battery_kw, heating)
    load_kw += pump_kw
    if home.battery.power_kw:
        offers = battery_offers(meter, load_kw, home.battery, False)
        battery_kw, _ = plan_battery(offers, home.battery, 0.0)
        load_kw += battery_kw
    curtailed_kw = curtail(meter, load_kw)
    return Flows(load_kw + curtailed_kw, car_kw, battery_kw, pump_kw, curtailed_kw, boiler_kw)


def _flattest(home: Home, heating: Heating) -> tuple[Floats, Floats, Floats]:
    if heating.has_boiler:  # which can take over all the heat
        heating = heating._replace(demand_kw=np.zeros(HOURS), most_kw=0.0)
    car_kw = charge_evenly(home.net_kw + heating.demand_kw, home.sessions, float(home.charger_kw))
    return flattest(home.net_kw + car_kw, heating, home.battery)
