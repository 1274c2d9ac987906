"""The cheapest way to run a converter and a store: Eq. 5 to 8 of Facci et al.

In each hour the converter is on or off, and the store moves by whole steps. The move fixes the
set-point, so the heat balance holds exactly. Supply may exceed demand; the rest is discarded.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.heat.converters import Converter
from households.heat.optimal.shortest_path import advance, retrace
from households.heat.optimal.store import NO_STORE, Store

# Only the costs at the start of each block of hours are kept, and the rest is worked out again
# on the way back. So a year with a large store takes megabytes, not gigabytes.
_BLOCK_H = 120
# Spare PV is free, so many paths cost the same. Of those, take the one that uses the least.
_TIE_BREAK_EUR_PER_KWH = 1e-9


class UnmetDemandError(InputError):
    """No schedule meets the demand. The message names the hour."""


@dataclass(frozen=True)
class Prices:
    """The terms of Eq. 5. A converter without a fuel price runs on electricity."""

    import_eur_per_kwh: float
    export_eur_per_kwh: float = 0.0
    fuel_eur_per_kwh: float | None = None
    maintenance_eur_per_h: float = 0.0
    start_eur: float = 0.0

    def energy_eur(self, input_kw: ArrayLike, other_load_kw: ArrayLike) -> Floats:
        """Return an hour's cost of fuel and of the building's exchange with the grid."""
        if self.fuel_eur_per_kwh is None:
            return self._grid_eur(np.add(other_load_kw, input_kw))
        return np.multiply(input_kw, self.fuel_eur_per_kwh) + self._grid_eur(other_load_kw)

    def _grid_eur(self, net_kw: ArrayLike) -> Floats:
        is_import = np.greater(net_kw, 0)
        price = np.where(is_import, self.import_eur_per_kwh, self.export_eur_per_kwh)
        return np.multiply(net_kw, price)


@dataclass(frozen=True, eq=False)
class Problem:
    """A plant and its hours. The converter begins off, and free to start."""

    demand_kw: Floats
    outdoor_c: Floats
    other_load_kw: Floats  # the building's other electricity, less its PV
    converter: Converter
    prices: Prices
    store: Store = NO_STORE
    up_h: int = 1  # the least time on
    down_h: int = 1  # and off

    def during(self, hours: slice) -> Self:
        """Return the same plant over some of the hours."""
        return replace(
            self,
            demand_kw=self.demand_kw[hours],
            outdoor_c=self.outdoor_c[hours],
            other_load_kw=self.other_load_kw[hours],
        )

    def set_points(self) -> Floats:
        """Return the set-point by hour and move, if the converter is on; NaN if out of reach."""
        intake_kw, outdoor_c = self.store.intake_kw(self.store.moves), self.outdoor_c[:, None]
        return self.converter.set_point_for(self.demand_kw[:, None], intake_kw, outdoor_c)

    def edges_eur(self) -> Floats:
        """Return the cost by hour, off or on, and move, without starts; infinite if impossible."""
        input_kw = self.converter.input_kw(self.set_points(), self.outdoor_c[:, None])
        other_kw = self.other_load_kw[:, None]
        on_eur = self.prices.energy_eur(input_kw, other_kw) + self.prices.maintenance_eur_per_h
        on_eur += _TIE_BREAK_EUR_PER_KWH * input_kw
        # To draw more than covers the demand would only throw heat away.
        moves, covering = self.store.moves, self.store.covering_move(self.demand_kw)[:, None]
        off = np.where(moves == covering, self.prices.energy_eur(0.0, other_kw), np.inf)
        on = np.where((moves >= covering) & ~np.isnan(on_eur), on_eur, np.inf)
        return np.stack([off, on], axis=1)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What the plant does in each hour."""

    problem: Problem
    set_point: Floats
    intake_kw: Floats  # of the store; negative where it gives heat
    content_kwh: Floats  # at the start of each hour, and at the end of the last
    path_eur: float  # what `least_cost_eur` gives: the cost with its tie-break

    @property
    def output_kw(self) -> Floats:
        """The converter's heat or cold."""
        return self.problem.converter.output_kw(self.set_point, self.problem.outdoor_c)

    @property
    def input_kw(self) -> Floats:
        """The converter's fuel or electricity."""
        return self.problem.converter.input_kw(self.set_point, self.problem.outdoor_c)

    @property
    def discarded_kw(self) -> Floats:
        """Supply beyond the demand: the slack of Eq. 6."""
        return self.output_kw - self.intake_kw - self.problem.demand_kw

    @property
    def starts(self) -> int:
        """The number of cold starts."""
        return int(np.count_nonzero(np.diff(np.sign(self.set_point), prepend=0) > 0))

    @property
    def upkeep_eur(self) -> float:
        """The cost of maintenance and cold starts."""
        prices, hours_on = self.problem.prices, int(np.count_nonzero(self.set_point))
        return hours_on * prices.maintenance_eur_per_h + self.starts * prices.start_eur

    @property
    def cost_eur(self) -> float:
        """Eq. 5, added up from the schedule itself."""
        energy_eur = self.problem.prices.energy_eur(self.input_kw, self.problem.other_load_kw)
        return float(energy_eur.sum()) + self.upkeep_eur


def least_cost_eur(problem: Problem) -> float:
    """Return the length of the shortest path, in half the time that its schedule takes."""
    *_, last = _forward(problem)
    return float(last[:, problem.store.start_level].min())


def optimal_schedule(problem: Problem) -> Schedule:
    """Return the cheapest schedule that meets demand and leaves the store as full as it was."""
    store, hours = problem.store, len(problem.demand_kw)
    *checkpoints, last = _forward(problem)
    path = np.empty((hours + 1, 2), dtype=np.int64)
    path[-1] = last[:, store.start_level].argmin(), store.start_level
    for number, first_costs in reversed(list(enumerate(checkpoints))):
        first = number * _BLOCK_H
        costs, edges = _block(problem, first, first_costs)
        retrace(costs, edges, *_rules(problem), path[first : first + len(costs)])
    modes, levels = path.T
    intake_kw = store.intake_kw(np.diff(levels))
    if_on = problem.converter.set_point_for(problem.demand_kw, intake_kw, problem.outdoor_c)
    set_point = np.where(modes[1:] < problem.up_h, if_on, 0.0)
    path_eur = float(last[:, store.start_level].min())
    return Schedule(problem, set_point, intake_kw, levels.astype(float) * store.step_kwh, path_eur)


def hour_name(hour: int) -> str:
    """Name an hour of the model year, counted from 0."""
    start = datetime(2017, 1, 1) + timedelta(hours=hour)
    return f"hour {hour} ({start.day} {start:%B, %H:%M})"


def _forward(problem: Problem) -> Iterator[Floats]:
    """Yield the least cost by mode and level before each block of hours, and after the last."""
    store, hours = problem.store, len(problem.demand_kw)
    reached = np.full((problem.up_h + problem.down_h, store.top_level + 1), np.inf)
    reached[-1, store.start_level] = 0.0
    for first in range(0, hours, _BLOCK_H):
        yield reached
        costs, _ = _block(problem, first, reached)
        reached = costs[-1].copy()
        if np.isinf(reached).all():
            hour = first + int(np.isinf(costs[1:]).all(axis=(1, 2)).argmax())
            raise _unmet(problem, hour, "the store cannot make up the rest")
    if np.isinf(reached[:, store.start_level]).all():
        is_short = problem.demand_kw > problem.converter.output_kw(1.0, problem.outdoor_c)
        last_short = int(np.flatnonzero(is_short)[-1])
        raise _unmet(problem, last_short, "the store would end emptier than it began")
    yield reached


def _block(problem: Problem, first: int, first_costs: Floats) -> tuple[Floats, Floats]:
    edges = problem.during(slice(first, first + _BLOCK_H)).edges_eur()
    costs = np.empty((len(edges) + 1, *first_costs.shape))
    costs[0] = first_costs
    advance(costs, edges, *_rules(problem))
    return costs, edges


def _rules(problem: Problem) -> tuple[int, int, float]:
    return int(problem.store.moves[0]), problem.up_h, float(problem.prices.start_eur)


def _unmet(problem: Problem, hour: int, of_store: str) -> UnmetDemandError:
    most_kw = problem.converter.output_kw(1.0, problem.outdoor_c[hour])
    store = f", and {of_store}" if problem.store.top_level else ""
    return UnmetDemandError(
        f"The demand of {problem.demand_kw[hour]:,.1f} kW in {hour_name(hour)} cannot be met: "
        f"the converter gives at most {most_kw:,.1f} kW at {problem.outdoor_c[hour]:.1f} °C{store}."
    )
