"""What a block of flats needs in each hour, from the outdoor temperature alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.builtin import coefficients
from households.inputs.records import DAYS

_BASES_C = np.arange(8, 26, 0.5)


class BlockLoads(NamedTuple):
    """A year of hourly demand."""

    electricity_kw: Floats  # without the chiller
    space_heat_kw: Floats
    hot_water_kw: Floats
    cooling_electricity_kw: Floats  # of the building's present chiller


@dataclass(frozen=True)
class Block:
    """Heating and cooling by degree hours; electricity and hot water by an average day."""

    heating_base_c: float
    heating_kw_per_k: float
    cooling_base_c: float
    cooling_electricity_kw_per_k: float
    electricity_day_kw: list[float]
    hot_water_day_kw: list[float]

    def loads(self, outdoor_c: Floats) -> BlockLoads:
        """Return the demand in a year with these temperatures."""
        return BlockLoads(
            np.tile(self.electricity_day_kw, DAYS),
            self.heating_kw_per_k * np.maximum(self.heating_base_c - outdoor_c, 0),
            np.tile(self.hot_water_day_kw, DAYS),
            self.cooling_electricity_kw_per_k * np.maximum(outdoor_c - self.cooling_base_c, 0),
        )


def midrise() -> Block:
    """Return the US Department of Energy's mid-rise apartment: 31 flats, 3,135 m²."""
    return Block(**coefficients("block"))


def fit_block(years: Sequence[BlockLoads], outdoor_c: Sequence[Floats]) -> Block:
    """Fit one building to its years in several places."""
    pooled, air_c = BlockLoads(*np.hstack(years)), np.hstack(outdoor_c)
    return Block(
        *_fit_degree_hours(pooled.space_heat_kw, _BASES_C[:, None] - air_c),
        *_fit_degree_hours(pooled.cooling_electricity_kw, air_c - _BASES_C[:, None]),
        _average_day(pooled.electricity_kw),
        _average_day(pooled.hot_water_kw),
    )


def _fit_degree_hours(load_kw: Floats, beyond_base_k: Floats) -> tuple[float, float]:
    """Return the base with the least squared error, and its slope, which keeps the energy."""
    degrees = np.maximum(beyond_base_k, 0)
    slopes = load_kw.sum() / np.maximum(degrees.sum(axis=1), 1)
    best = np.square(slopes[:, None] * degrees - load_kw).sum(axis=1).argmin()
    return float(_BASES_C[best]), round(float(slopes[best]), 2)


def _average_day(load_kw: Floats) -> list[float]:
    return load_kw.reshape(-1, 24).mean(axis=0).round(1).tolist()
