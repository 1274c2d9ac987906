"""Finding the front of two objectives: by NSGA-II, and by an exhaustive grid as its check.

A design is a row of four sizes and a switch, as `households.prosumer.DESIGN` names them.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from experiments.studies.prosumer.settings import Search
from gridspiral.core.arrays import Floats, Ints

Objectives = Callable[[Floats], Floats]  # from designs to rows of CO₂ and money

_CO2, _MONEY = range(2)
_SIZES = 4
_COLLECTOR = 2
_DECIMALS = 2  # sizes are whole hundredths
# NSGA-II nears a bound but never lands on it, and many best designs have none or all of a part.
# So it searches this much beyond each bound, and the design is then cut back.
_OVERSHOOT = 0.2
_NEIGHBOURS = np.array(list(product((-1, 0, 1), repeat=_SIZES)))
_VALLEYS, _CRUMB = 5, 0.02
_GAPS_A_ROUND = 12
_STRIDES = (0.2, 0.2, 0.1, 0.1, 0.05, 0.05)  # into the widest gap, as shares of the bounds
_REFERENCE_MARGIN = 0.1


def largest_design(search: Search) -> Floats:
    """Return the upper bound of each variable."""
    sizes = search.max_pv_kwp, search.max_wind_kw, search.max_collector_m2, search.max_battery_kwh
    return np.array([*sizes, 1.0])


def pareto_rows(values: Floats) -> Ints:
    """Return the rows that no other beats in both figures, by rising second figure."""
    order = np.lexsort(values.T)
    first = values[order, 0]
    # A gain that is only rounding must not put a useless purchase on the front.
    best_before = np.minimum.accumulate(np.r_[np.inf, first[:-1]])
    return order[first < best_before - 1e-9]


def grid_front(objectives: Objectives, search: Search) -> Floats:
    """Return the best designs among all combinations of evenly spaced sizes."""
    largest = largest_design(search)
    axes = [np.linspace(0, 1, points) for points in (*search.grid_points, 2)]
    shares = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    designs = np.unique(_buildable(shares * largest, largest), axis=0)
    return designs[pareto_rows(objectives(designs))]


def nsga2_front(objectives: Objectives, search: Search, seed: int) -> Floats:
    """Return the best of all designs that NSGA-II, and local searches after it, have tried.

    None of them knows the grid's results.
    """
    archive = _Archive(objectives, largest_design(search))
    _evolve(archive, search, seed)
    # Fixed and falling prices give each set of parts its own valley of cost.
    for start in archive.cheapest_by_parts()[:_VALLEYS]:
        _descend(archive, start, _MONEY, same_parts=True)
    cheapest, cleanest = archive.front()[0][[0, -1]]
    _descend(archive, cheapest, _MONEY)
    _descend(archive, cleanest, _CO2)
    for stride in _STRIDES:
        _fill_gaps(archive, stride)
    return archive.front()[0]


def hypervolume_ratio(found: Floats, grid: Floats) -> float:
    """Return the area that the found values dominate, over that of the grid's front.

    The reference point lies a tenth of the grid front's range beyond its worst values.
    """
    from pymoo.indicators.hv import HV

    span = np.ptp(grid, axis=0)
    area = HV(ref_point=grid.max(axis=0) + _REFERENCE_MARGIN * np.where(span > 0, span, 1.0))
    return float(area(found) / area(grid))


def _buildable(points: Floats, largest: Floats) -> Floats:
    """Round to designs within the bounds. Without collectors, their switch is off."""
    designs = np.clip(np.round(points, _DECIMALS), 0, largest) + 0.0  # turns −0 into 0
    designs[:, _SIZES] = (points[:, _SIZES] > 0.5) & (designs[:, _COLLECTOR] > 0)
    return designs


class _Archive:
    """Every design that a search has tried. As in the paper, it keeps what a population drops."""

    def __init__(self, objectives: Objectives, largest: Floats) -> None:
        self._objectives, self.largest = objectives, largest
        self._designs, self._values = np.empty((0, len(largest))), np.empty((0, 2))

    def evaluate(self, points: Floats) -> Floats:
        """Return the objectives of the designs nearest to these points, in one batch."""
        designs = _buildable(points, self.largest)
        values = self._objectives(designs)
        self._designs = np.vstack([self._designs, designs])
        self._values = np.vstack([self._values, values])
        return values

    def front(self) -> tuple[Floats, Floats]:
        """Return the best designs and their values. Of equals, the least equipment wins."""
        smallest_first = np.argsort(self._designs.sum(axis=1), kind="stable")
        rows = smallest_first[pareto_rows(self._values[smallest_first])]
        return self._designs[rows], self._values[rows]

    def cheapest_by_parts(self) -> Floats:
        """Return the cheapest design with each set of parts, in order. A crumb is no part."""
        ranked = self._designs[np.argsort(self._values[:, _MONEY], kind="stable")]
        ranked[ranked < _CRUMB * self.largest] = 0
        _, firsts = np.unique(ranked[:, :_SIZES] > 0, axis=0, return_index=True)
        return ranked[np.sort(firsts)]


def _evolve(archive: _Archive, search: Search, seed: int) -> None:
    """Run NSGA-II on shares of the upper bounds, from the corners and a random population."""
    from pymoo.algorithms.moo.nsga2 import NSGA2  # slow to import
    from pymoo.core.problem import Problem

    class Sizing(Problem):
        def _evaluate(self, x: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
            out["F"] = archive.evaluate(x * archive.largest)

    variables = len(archive.largest)
    corners = np.array(list(product((0.0, 1.0), repeat=variables)))
    scattered = np.random.default_rng(seed).random((search.population, variables))
    algorithm = NSGA2(
        pop_size=search.population,
        sampling=np.vstack([corners, scattered]),
        eliminate_duplicates=False,  # cheaper to look up again than to weed out
    )
    problem = Sizing(n_var=variables, n_obj=2, xl=-_OVERSHOOT, xu=1 + _OVERSHOOT)
    algorithm.setup(problem, termination=("n_gen", search.generations), seed=seed).run()


def _descend(archive: _Archive, design: Floats, objective: int, same_parts: bool = False) -> None:
    """Follow one objective downhill by pattern search, halving the step when no neighbour gains."""
    steps, lowest = archive.largest[:_SIZES] / 4, archive.evaluate(design[None])[0, objective]
    while steps.max() > 10.0**-_DECIMALS / 2:
        sizes = design[:_SIZES] + steps * _NEIGHBOURS
        near = np.column_stack([np.tile(sizes, (2, 1)), np.repeat([0.0, 1.0], len(sizes))])
        near = _buildable(near, archive.largest)
        if same_parts:
            near = near[((near > 0) == (design > 0))[:, :_SIZES].all(axis=1)]
        values = archive.evaluate(near)[:, objective]
        if values.min() < lowest:
            design, lowest = near[values.argmin()], values.min()
        else:
            steps = steps / 2


def _fill_gaps(archive: _Archive, stride: float) -> None:
    """Try designs halfway along the front's widest gaps, also with one size at either bound."""
    designs, values = archive.front()
    if len(designs) < 2:
        return
    areas = np.abs(np.diff(values, axis=0).prod(axis=1))
    widest = np.argsort(-areas, kind="stable")[:_GAPS_A_ROUND]
    halfway = (designs[widest] + designs[widest + 1]) / 2
    at_bounds = [
        np.where(only, bound, halfway)
        for only in np.eye(len(archive.largest), dtype=bool)
        for bound in (0.0, archive.largest)
    ]
    # Where the front jumps to other parts, nothing good lies halfway: extend its loose ends.
    moves = stride * np.diag(archive.largest)[:_SIZES]
    onward = [end + sign * moves for end in designs[widest[0] :][:2] for sign in (-1, 1)]
    archive.evaluate(np.vstack([halfway, *at_bounds, *onward]))
