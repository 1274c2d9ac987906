"""A few types that stand for all: the others' figures are interpolated between theirs."""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.inputs.records import Stock
from households.offgrid.candidates import has_a_yard
from households.offgrid.profiles import Profiles
from households.offgrid.settings import boiler_m3

_ANCHORS = 12


def anchors_of(stock: Stock, profiles: Profiles, smooth: bool) -> tuple[Ints, Floats]:
    """Return the anchors, and their weights in each type's figures for a kWh of use.

    Unless figures are `smooth`, a type takes those of its nearest anchor. Types that may have a
    turbine have anchors of their own.
    """
    use_kwh, sky = stock.consumption_kwh, profiles.sky_of
    traits = [np.log(use_kwh), np.sqrt(stock.roof_m2 / use_kwh), boiler_m3(stock) / use_kwh]
    traits.append(profiles.suns.mean(axis=(1, 2))[sky])
    windy = np.zeros(len(stock), dtype=bool)
    if profiles.winds is not None:
        windy = np.array(list(map(has_a_yard, stock.dwelling)))
        traits.append(windy * profiles.winds.mean(axis=(1, 2))[sky])

    weights = np.zeros((len(stock), len(stock)))
    for pool in filter(len, (np.flatnonzero(windy), np.flatnonzero(~windy))):
        points = np.column_stack(traits)[pool]
        points = (points - points.mean(axis=0)) / np.maximum(points.std(axis=0), 1e-9)
        chosen, distance = _far_apart(points)
        own = np.eye(len(chosen))[distance.argmin(axis=1)]
        if smooth and len(chosen) == _ANCHORS:
            own = _spline_weights(points, chosen, distance)
        weights[np.ix_(pool, pool[chosen])] = own
    anchors = np.flatnonzero(weights.any(axis=0))
    return anchors, weights[:, anchors]


def _far_apart(points: Floats) -> tuple[list[int], Floats]:
    """Choose the most usual point, then each time the farthest. Return all distances to them."""
    chosen = [int(np.linalg.norm(points, axis=1).argmin())]
    while True:
        distance = np.linalg.norm(points[:, None] - points[chosen], axis=2)
        if len(chosen) == _ANCHORS or not distance.min(axis=1).any():
            return chosen, distance
        chosen.append(int(distance.min(axis=1).argmax()))


def _spline_weights(points: Floats, chosen: list[int], distance: Floats) -> Floats:
    """A plane through the anchors, bent to meet each. SciPy's refuses traits that do not vary."""
    plane = np.column_stack([np.ones(len(points)), points])
    terms = np.hstack([distance, plane])
    level = np.hstack([plane[chosen].T, np.zeros((plane.shape[1],) * 2)])
    return terms @ np.linalg.pinv(np.vstack([terms[chosen], level]))[:, : len(chosen)]
