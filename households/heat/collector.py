"""A flat-plate solar collector."""

from numba import njit

from gridspiral.core.kinds import Kind, fraction
from gridspiral.core.settings import Settings

_RATING = "SRCC rating of the AET AE-21"
_loss = Kind("W/m²K", low=0, high=100, source=_RATING)


class Collector(Settings):
    """The efficiency curve of a flat-plate collector."""

    optical_efficiency: float = fraction(0.691, "Efficiency at air temperature, η₀", _RATING)
    linear_loss_w_per_m2_k: float = _loss(3.396, "Heat loss, a₁")
    square_loss_w_per_m2_k2: float = _loss(0.01968, "Heat loss, a₂", unit="W/m²K²", high=1)

    @property
    def curve(self) -> tuple[float, float, float]:
        """The three coefficients, as `gain_kw_per_m2` takes them."""
        return (
            self.optical_efficiency,
            self.linear_loss_w_per_m2_k / 1000,
            self.square_loss_w_per_m2_k2 / 1000,
        )


@njit(inline="always")
def gain_kw_per_m2(
    curve: tuple[float, float, float], irradiance_kw_per_m2: float, inlet_c: float, air_c: float
) -> float:
    """Return the useful heat, η₀G − a₁ΔT − a₂ΔT² (Hottel and Whillier, with a square term).

    The pump stops when the collector would lose heat, and air that is warmer than the water
    adds none.
    """
    optical, linear, square = curve
    excess_k = max(inlet_c - air_c, 0.0)
    return max(optical * irradiance_kw_per_m2 - (linear + square * excess_k) * excess_k, 0.0)
