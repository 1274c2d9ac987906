"""A condensing gas boiler. Gas is counted at its higher heating value."""

from dataclasses import dataclass

from gridspiral.core.arrays import Floats

GJ_PER_KWH = 0.0036
GJ_PER_M3 = 0.03517  # Dutch natural gas


@dataclass(frozen=True)
class CondensingBoiler:
    """Hot tap water lets less vapour condense than a cool floor does, so efficiencies differ."""

    space_heat_efficiency: float
    hot_water_efficiency: float

    def gas_gj(self, space_heat_kwh: Floats, hot_water_kwh: Floats) -> Floats:
        """Return the gas that makes this heat."""
        return GJ_PER_KWH * (
            space_heat_kwh / self.space_heat_efficiency + hot_water_kwh / self.hot_water_efficiency
        )

    def heat_kwh(self, gas_m3: float, hot_water_share: float) -> tuple[float, float]:
        """Return the space heat and hot water made from gas, of which a share goes to hot water."""
        gas_kwh = gas_m3 * GJ_PER_M3 / GJ_PER_KWH
        return (
            gas_kwh * (1 - hot_water_share) * self.space_heat_efficiency,
            gas_kwh * hot_water_share * self.hot_water_efficiency,
        )
