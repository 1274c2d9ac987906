"""The types of arrays, and two steps on them that recur."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

TINY = 1e-300  # the least that we divide by, so that none of nothing is a share of zero


def share_of(part: ArrayLike, whole: ArrayLike) -> Floats:
    """Return the share that a part is of its whole, which may be empty."""
    return np.divide(part, np.maximum(whole, TINY))


def knot_weights(values: ArrayLike, knots: Sequence[float] | Floats | Ints) -> Floats:
    """Return each knot's weight in interpolating to each value. The knots are the last axis."""
    at = np.asarray(values)
    return np.stack([np.interp(at, knots, only) for only in np.eye(len(knots))], axis=-1)
