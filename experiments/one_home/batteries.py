"""What a battery would do to a metered home's bill."""

import numpy as np

from abm.scenario import Scenario
from experiments.one_home.meter import usage_of
from experiments.one_home.terms import Terms
from households.inputs.records import Meter
from households.ongrid.metering.hours import Clock
from households.planning.steering import Home, steer, unsteered
from tariffs.signal import Signal
from tariffs.usage import Usage

_SOME_EXPORT_KWH = 100  # a price of exports can only be read off a bill that has some


def saving_eur(
    size_kwh: float, meter: Meter, clock: Clock, terms: Terms, scenario: Scenario
) -> float:
    """Return how much lower a year's bill is with a battery.

    It stores the home's surplus, follows prices or stands idle: whichever is cheapest.
    """
    battery = scenario.battery
    home = Home(
        meter.hourly_import_kwh - meter.hourly_export_kwh,
        battery_kwh=size_kwh * battery.usable_share,
        battery_kw=size_kwh * battery.most_kw_per_kwh,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
    )
    idle = usage_of(meter, clock)
    exporting = idle._replace(
        export_kwh=idle.export_kwh + _SOME_EXPORT_KWH,
        priced_export_kwh=idle.priced_export_kwh + _SOME_EXPORT_KWH,
    )
    prices = clock.prices(Signal.of(terms.bill_eur, 0.0, exporting))
    storing = np.array(usage_of(meter, clock, unsteered(home).battery_kw))
    foreseen = np.array(usage_of(meter, clock, steer(home, prices).battery_kw))
    steered = storing + scenario.flexibility.gain_reached * (foreseen - storing)
    bills_eur = terms.bill_eur(Usage(*np.column_stack([idle, storing, steered])))
    return float(bills_eur[0] - bills_eur.min())
