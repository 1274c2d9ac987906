"""Single homes out of a year of the agent model, each with hours of its own."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from abm.model import GridModel
from abm.scenario import Scenario
from abm.setup import Setup
from gridspiral.core.arrays import Flags, Floats
from households.inputs import car_sessions
from households.inputs.assemble import load_inputs
from households.inputs.records import HOURS
from households.offgrid.sizing import Optimiser
from households.ongrid.metering.archetypes import Archetypes
from households.ongrid.metering.ladders import Archetype
from households.planning.home import Home
from tariffs.grid_fee import Rates
from tariffs.signal import Signal
from tariffs.usage import Usage


class Drawn(NamedTuple):
    """A home's row and column in the model's arrays, and its own hours."""

    row: int
    state: int
    home: Home


@dataclass(frozen=True, eq=False)
class ModelYear:
    """A year of a run with one operator, as its bills went out."""

    setup: Setup
    meters: Archetypes
    now: int
    homes: Floats  # by home and state
    signal: Signal | None
    rates: Rates

    @property
    def usage(self) -> Usage:
        """What the meters showed, by home and state."""
        return self.meters.read(self.now, self.signal).usage

    def fee_eur(self, usage: Usage) -> Floats:
        """Return the grid fee, without VAT."""
        return self.rates.fee_eur(usage, self.setup.tariffs[self.now].export.net_metering)

    def mean(self, figure: Floats | Flags, states: Flags | bool = True) -> float:
        """Return the mean of a figure by home and state, over connected homes in these states."""
        weights = self.homes * (self.setup.states.connected & states)
        return float(np.average(figure, weights=weights))

    def draw(self, count: int, states: Flags, rng: np.random.Generator) -> list[Drawn]:
        """Draw connected homes in these states, each as often as the model has it."""
        weights = self.homes * (self.setup.states.connected & states)
        drawn = rng.choice(weights.size, count, p=weights.ravel() / weights.sum())
        cells = (divmod(int(cell), weights.shape[1]) for cell in drawn)
        return [Drawn(row, state, self.own_home(row, state, rng)) for row, state in cells]

    def own_home(self, row: int, state: int, rng: np.random.Generator) -> Home:
        """Return a home with its type's load, its province's sky, its heat, and new sessions."""
        meters, cars = self.meters, self.setup.scenario.cars
        kind = self.setup.cohorts.type_of_home[row]
        use_kwh, sky = meters.use_kwh[self.now, row], meters.profiles.sky_of[kind]
        home = meters.home(Archetype(meters.archetypes[0].use_kwh, 0.0, 0.0), state)
        net_kw = use_kwh * meters.profiles.loads[meters.profiles.load_of[kind], 0]
        for technology, load in meters.physics.loads:
            if size := self.setup.states.sizes[technology.name][state]:
                load_kw = size * (load.shape if load.shape.ndim == 1 else load.shape[sky])[:HOURS]
                load_kw *= meters.heat_kwh[self.now, row] if load.per_heat else 1
                if load.cop is not None:
                    home = replace(home, pump_kw=load_kw, cop=load.cop[sky, :HOURS])
                else:
                    net_kw += load_kw
                    home = replace(home, pv_kw=home.pv_kw + np.maximum(-load_kw, 0))
        if len(home.sessions):
            home = replace(
                home, sessions=car_sessions.sessions(cars.home_kwh, cars.charger_kw, rng)
            )
        return replace(home, net_kw=net_kw)


def model_years(scenario: Scenario, years: Collection[int]) -> Iterator[ModelYear]:
    """Run a scenario with archetypes up to the last of these years, and stop at each."""
    inputs = load_inputs(scenario.inputs)
    setup = Setup(scenario, inputs, Optimiser(scenario, inputs).best())
    assert isinstance(setup.meters, Archetypes)
    model = GridModel(setup, feedback=True)
    for now, year in enumerate(range(scenario.start_year, max(years) + 1)):
        homes = setup.cohorts.by_home(model.homes)
        model.step()
        if year in years:
            # After the step, the operator expects the very rates that it has just set.
            [dso], netted = model.dsos, setup.tariffs[now].export.net_metering
            rates = dso.expected_rates(homes, model.metered.usage, now, netted)
            yield ModelYear(setup, setup.meters, now, homes, model.signal, rates)
