"""The all-electric heat pump."""

from functools import cached_property

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.heat.demand import heat_kw
from households.heat.heat_pump import COP_CURVES, cop
from households.ongrid.technologies.technology import Load, Technology


class HeatPump(Technology, name="heat_pump", label="heat pump"):
    """Takes the boiler's place, with heat from the outdoor air. The home's demand sets its size."""

    gas_saved = 1.0
    leaves_gas = True

    def __post_init__(self) -> None:
        self.pump = self.settings.heat_pump
        self.lifetime_years, self.upkeep = self.pump.lifetime_years, self.pump.upkeep

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if self.settings.options.heat_pump else ()

    def price_eur(self, size: float, year: int) -> Floats:
        pump, output_kw = self.pump, self._output_kw[year - self.settings.start_year]
        eur_per_kw = by_year(pump.price_eur_per_kw, year, pump.price_growth)
        return by_year(pump.fixed_eur, year, pump.price_growth) + eur_per_kw * output_kw

    def load(self) -> Load:
        electric = self._heat / cop(COP_CURVES["air"], self._air_c, self.pump.supply_c)
        return Load(electric.reshape(len(electric), -1), per_heat=True)

    @cached_property
    def _output_kw(self) -> Floats:
        """The mean heat of the coldest day, by year and type."""
        coldest_days = self._heat.reshape(len(self._heat), -1, 24).mean(axis=2).max(axis=1)
        return self.settings.heat_kwh(self.stock).T * coldest_days[self.profiles.sky_of]

    @cached_property
    def _heat(self) -> Floats:
        """Each hour's share of a year's heat, by sky, year and hour."""
        return np.array([heat_kw(air_c, 1.0) for air_c in self._air_c])

    @cached_property
    def _air_c(self) -> Floats:
        skies = [sky.temperature_for("a heat pump") for sky in self.profiles.skies]
        return np.array(skies)[:, : self.profiles.sizing_years]
