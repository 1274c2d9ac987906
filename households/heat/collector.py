"""A flat-plate solar collector."""

from numba import njit

from gridspiral.core.settings import Settings, setting

_RATING = "SRCC rating of the AET AE-21"


class Collector(Settings):
    """The efficiency curve of a flat-plate collector."""

    optical_efficiency: float = setting(
        0.691, "fraction", "Efficiency at air temperature, η₀", _RATING, low=0, high=1
    )
    linear_loss_w_per_m2_k: float = setting(
        3.396, "W/m²K", "Heat loss, a₁", _RATING, low=0, high=100
    )
    square_loss_w_per_m2_k2: float = setting(
        0.01968, "W/m²K²", "Heat loss, a₂", _RATING, low=0, high=1
    )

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
