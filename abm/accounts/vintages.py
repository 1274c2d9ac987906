"""Totals over off-grid homes, whose systems are those of the years that they left in."""

import numpy as np

from gridspiral.core.arrays import Flags, Floats


def as_bought(
    leaving: Floats,
    homes: Floats,
    figure: Floats,
    exists: Flags,
    follows: Floats | float,
    keep_system: bool,
) -> Floats:
    """Total a figure of each year's best system over the `homes` that left before each year.

    It `follows` later changes, such as in use. Unless they keep their system, all have the latest
    that `exists`. The first axis of each array is the year.
    """
    if not homes.any():
        return np.zeros(homes.shape)
    figure = np.where(exists, figure / follows, 0.0)
    if keep_system:
        return a_year_later(np.cumsum(leaving * figure, axis=0)) * follows
    places = np.arange(exists.size).reshape(exists.shape)
    latest = np.maximum.accumulate(np.where(exists, places, places[0]))
    return homes * figure.take(latest) * follows


def a_year_later(figure: Floats) -> Floats:
    """Move each year's figure to the next."""
    return np.concatenate([np.zeros_like(figure[:1]), figure[:-1]])
