"""A hot-water tank as two equal layers, each of one temperature.

The heat supply warms the top, and solar collectors the bottom. Tap water and the water of the
floor heating each pass a coil in the bottom and then one in the top, so solar heat is used first.
"""

from typing import NamedTuple, Self

from numba import njit
from pydantic import model_validator

from gridspiral.core.kinds import Kind
from gridspiral.core.settings import Settings, setting

WATER_KWH_PER_L_K = 4.186 / 3600
_temperature = Kind("°C", low=0, high=100)


class Layers(NamedTuple):
    """A tank as kernels take it. Capacity and loss are those of one layer."""

    kwh_per_k: float
    loss_kw_per_k: float
    room_c: float
    cold_water_c: float
    hot_water_c: float
    heating_return_c: float
    heating_flow_c: float
    set_point_c: float
    highest_c: float


class Tank(Settings):
    """The hot-water tank, which serves both the taps and the floor heating."""

    volume_l: float = setting(
        750.0, "litres", "Volume", "Manrique Delgado et al. (2018), section 2.2", low=50, high=1e5
    )
    loss_w_per_k: float = setting(
        3.0, "W/K", "Heat loss of the whole tank", "Assumed", low=0, high=100
    )
    room_c: float = _temperature(20.0, "Air around the tank")
    cold_water_c: float = _temperature(10.0, "Water from the mains")
    hot_water_c: float = _temperature(55.0, "Tap water. An immersion heater guards this level")
    heating_return_c: float = _temperature(25.0, "Water that returns from the floor")
    heating_flow_c: float = _temperature(35.0, "Water that goes to the floor")
    set_point_c: float = _temperature(60.0, "Level at which the heat supply keeps the top")
    highest_c: float = _temperature(90.0, "Level at which the collectors stop")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for lower, higher in (
            ("cold_water_c", "hot_water_c"),
            ("heating_return_c", "heating_flow_c"),
        ):
            if getattr(self, lower) >= getattr(self, higher):
                raise ValueError(f"{lower} must be below {higher}")
        for lower, higher in (
            ("room_c", "hot_water_c"),
            ("heating_flow_c", "hot_water_c"),
            ("hot_water_c", "set_point_c"),
            ("set_point_c", "highest_c"),
        ):
            if getattr(self, lower) > getattr(self, higher):
                raise ValueError(f"{lower} must not be above {higher}")
        return self

    @property
    def layers(self) -> Layers:
        """The figures that the functions below need."""
        return Layers(
            WATER_KWH_PER_L_K * self.volume_l / 2,
            self.loss_w_per_k / 1000 / 2,
            *(getattr(self, name) for name in Layers._fields[2:]),
        )

    def hot_water_kwh(self, litres: float) -> float:
        """Return the heat in this much tap water."""
        return litres * WATER_KWH_PER_L_K * (self.hot_water_c - self.cold_water_c)


@njit(inline="always")
def _preheat_kwh(
    tank: Layers, bottom_c: float, demand_kwh: float, inlet_c: float, outlet_c: float
) -> float:
    """Return the part of a demand that the bottom meets, by warming the water to its own level."""
    # A draw that is large for the tank must not cool the bottom below the water that enters.
    flow_kwh_per_k = min(demand_kwh / (outlet_c - inlet_c), tank.kwh_per_k / 3)
    return flow_kwh_per_k * max(min(bottom_c, outlet_c) - inlet_c, 0.0)


@njit(inline="always")
def drawn(
    tank: Layers,
    top_c: float,
    bottom_c: float,
    hot_water_kwh: float,
    space_heat_kwh: float,
    step_h: float,
) -> tuple[float, float, float]:
    """Return the top and bottom after a step's demand and losses, and the kWh lost."""
    preheat_kwh = _preheat_kwh(tank, bottom_c, hot_water_kwh, tank.cold_water_c, tank.hot_water_c)
    preheat_kwh += _preheat_kwh(
        tank, bottom_c, space_heat_kwh, tank.heating_return_c, tank.heating_flow_c
    )
    loss_kwh_per_k = min(tank.loss_kw_per_k * step_h, tank.kwh_per_k / 3)
    top_loss_kwh = loss_kwh_per_k * (top_c - tank.room_c)
    bottom_loss_kwh = loss_kwh_per_k * (bottom_c - tank.room_c)
    k_per_kwh = 1.0 / tank.kwh_per_k
    top_c -= (hot_water_kwh + space_heat_kwh - preheat_kwh + top_loss_kwh) * k_per_kwh
    bottom_c -= (preheat_kwh + bottom_loss_kwh) * k_per_kwh
    return top_c, bottom_c, top_loss_kwh + bottom_loss_kwh


@njit(inline="always")
def risen(tank: Layers, top_c: float, bottom_c: float) -> tuple[float, float]:
    """Return the top and bottom after warmer water has risen."""
    # The top is brought back to the tap water's level within the step, so only warmer water rises.
    rise_k = max(min(0.5 * (bottom_c - top_c), bottom_c - tank.hot_water_c), 0.0)
    return top_c + rise_k, bottom_c - rise_k


@njit(inline="always")
def heated(
    tank: Layers, layer_c: float, target_c: float, offered_kwh: float
) -> tuple[float, float]:
    """Return a layer's temperature after heating towards a target, and the kWh that it took."""
    taken_kwh = min(max(target_c - layer_c, 0.0) * tank.kwh_per_k, offered_kwh)
    return layer_c + taken_kwh * (1.0 / tank.kwh_per_k), taken_kwh
