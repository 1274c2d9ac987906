"""A home whose equipment can follow prices, the prices, and what then flows."""

from dataclasses import dataclass, field

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.records import HOURS, MONTH_BOUNDS_H
from households.offgrid.reference import Storage

# Assumed: a house that holds 10 kWh a degree, and loses 0.2 kW more for each degree of preheating.
HEAT_KEPT_PER_HOUR = 0.98


@dataclass(frozen=True, eq=False)
class Home:
    """One home's hours, and its equipment. Both stores start empty."""

    net_kw: Floats  # household use less PV, without pump and car
    pv_kw: Floats = field(default_factory=lambda: np.zeros(HOURS))  # all of it can be curtailed
    # The heat pump's load if it follows demand. The highest value is the most that it can take.
    pump_kw: Floats = field(default_factory=lambda: np.zeros(HOURS))
    cop: Floats = field(default_factory=lambda: np.ones(HOURS))
    heat_store_kwh: float = 0.0  # in the comfort band or tank, which loses 2 % of it an hour
    has_boiler: bool = False
    battery_kwh: float = 0.0  # usable
    battery_kw: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    # Rows of first hour, end hour and kWh: in order, not overlapping, and feasible.
    sessions: Floats = field(default_factory=lambda: np.empty((0, 3)))
    charger_kw: float = 11.0

    @property
    def battery(self) -> Storage:
        """The battery, as kernels take it."""
        power_kw = self.battery_kw if self.battery_kwh else 0
        efficiencies = self.charge_efficiency, self.discharge_efficiency
        return Storage(*map(float, (self.battery_kwh, power_kw, *efficiencies)))


@dataclass(frozen=True, eq=False)
class Flows:
    """Hourly power: `grid_kw = net_kw + car_kw + battery_kw + pump_kw + curtailed_kw`."""

    grid_kw: Floats
    car_kw: Floats
    battery_kw: Floats
    pump_kw: Floats
    curtailed_kw: Floats
    boiler_kw: Floats  # heat that a hybrid's boiler takes over from the pump

    @property
    def boiler_kwh(self) -> float:
        """The year's heat that the boiler took over."""
        return float(self.boiler_kw.sum())

    @property
    def monthly_peaks_kw(self) -> Floats:
        """Each month's highest hour of import."""
        return np.maximum(np.maximum.reduceat(self.grid_kw, MONTH_BOUNDS_H[:-1]), 0)


@dataclass(frozen=True, eq=False)
class Prices:
    """What a home pays. Selling counts for no more than buying, which may be negative."""

    buy_eur_per_kwh: Floats
    sell_eur_per_kwh: Floats
    boiler_eur_per_kwh: Floats | float = 0.0  # of heat; only a hybrid needs it
    peak_eur_per_kw: float = 0.0  # a year, on the mean of the twelve monthly peaks
    least_peak_kw: float = 0.0  # a month with a lower peak pays for this one

    def monthly_energy_eur(self, flows: Flows) -> Floats:
        """Return each month's cost of electricity and of the boiler's heat."""
        sell = np.minimum(self.sell_eur_per_kwh, self.buy_eur_per_kwh)
        cost_eur = flows.grid_kw * np.where(flows.grid_kw > 0, self.buy_eur_per_kwh, sell)
        cost_eur += flows.boiler_kw * self.boiler_eur_per_kwh
        return np.add.reduceat(cost_eur, MONTH_BOUNDS_H[:-1])

    def bill_eur(self, flows: Flows) -> float:
        """Return the part of a year's bill that steering can change."""
        peak_kw = np.maximum(flows.monthly_peaks_kw, self.least_peak_kw).mean()
        return float(self.monthly_energy_eur(flows).sum() + self.peak_eur_per_kw * peak_kw)
