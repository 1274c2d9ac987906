"""Where homes stand between archetypes: on a ladder of use, one of heat and one of sun."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gridspiral.core.arrays import Floats, knot_weights

# One rung of each ladder, and the ratio from rung to rung.
_USE, _HEAT, _SUN = (3000, 2), (9000, 3), (1, 1.15)


class Archetype(NamedTuple):
    """A home before any equipment."""

    use_kwh: float
    heat_kwh: float
    sun: float  # the yield of PV, against that of the simulated year


def between(
    use_kwh: Floats, heat_kwh: Floats, sun: Floats
) -> tuple[list[Archetype], list[csr_array]]:
    """Return the archetypes around these homes, and each year's weights by home and archetype."""
    uses, by_use = _rungs(use_kwh, *_USE)
    heats, by_heat = _rungs(heat_kwh, *_HEAT)
    suns, by_sun = _rungs(sun, *_SUN)
    weights = np.einsum("yhu,yhq,hs->yhuqs", by_use, by_heat, by_sun).reshape(*use_kwh.shape, -1)
    every = [Archetype(use, heat, one) for use in uses for heat in heats for one in suns]
    needed = np.flatnonzero(weights.any(axis=(0, 1)))
    return [every[number] for number in needed], [csr_array(year[:, needed]) for year in weights]


def _rungs(values: Floats, rung: float, ratio: float) -> tuple[list[float], Floats]:
    """Return the rungs that span the values, from zero, and each value's weight on each."""
    steps = np.log(np.maximum(values, rung / 100) / rung) / np.log(ratio)
    spanned = np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1)
    rungs = [0.0, *rung * ratio**spanned]
    return rungs, knot_weights(values, rungs)
