"""A small wind turbine: the wind at its hub, and the power that it makes of it."""

import numpy as np
from pydantic import field_validator

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting

MEASURING_HEIGHT_M = 10.0
_SKYSTREAM = "Skystream 3.7, from NREL's turbine-models"


class Turbine(Settings):
    """A small wind turbine. Other sizes have the same output for each rated kW."""

    hub_height_m: float = setting(20.0, "m", "Height of the hub", "Assumed", low=1, high=200)
    shear_exponent: float = setting(
        1 / 7, "exponent", "Growth of wind speed with height", "Assumed: open land", low=0, high=1
    )
    power_curve_kw: dict[float, float] = setting(
        {3: 0.0, 4: 0.08, 6: 0.39, 8: 0.97, 10: 1.75, 12: 2.31, 14: 2.42},
        "kW by m/s",
        "Output by wind speed: none below the first speed, and level above the last",
        _SKYSTREAM,
        low=0,
        high=10_000,
    )
    rated_kw: float = setting(2.1, "kW", "Rating that goes with the curve", _SKYSTREAM, low=0.01)
    cut_out_m_per_s: float = setting(25.0, "m/s", "Wind that stops the turbine", "Assumed", low=0)

    @field_validator("power_curve_kw")
    @classmethod
    def _by_rising_speed(cls, curve: dict[float, float]) -> dict[float, float]:
        if len(curve) < 2:
            raise ValueError("needs two speeds or more, as in {3 = 0, 12 = 2.3}")
        return dict(sorted(curve.items()))


def hub_wind_m_per_s(wind_m_per_s: Floats, turbine: Turbine) -> Floats:
    """Move wind from 10 m to the hub, by Hellmann's power law."""
    return wind_m_per_s * (turbine.hub_height_m / MEASURING_HEIGHT_M) ** turbine.shear_exponent


def output_kw_per_kw(wind_m_per_s: Floats, turbine: Turbine) -> Floats:
    """Return the output for each rated kW, from the wind at 10 m."""
    at_hub, curve = hub_wind_m_per_s(wind_m_per_s, turbine), turbine.power_curve_kw
    output_kw = np.interp(at_hub, list(curve), list(curve.values()), left=0.0)
    return np.where(at_hub < turbine.cut_out_m_per_s, output_kw / turbine.rated_kw, 0.0)
