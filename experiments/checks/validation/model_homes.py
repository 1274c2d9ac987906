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
from households.offgrid.sizing import Optimiser
from households.ongrid.metering.archetypes import Archetypes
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
        meters, physics, profiles = self.meters, self.meters.physics, self.meters.profiles
        kind = self.setup.cohorts.type_of_home[row]
        use_kw = meters.use_kwh[self.now, row] * profiles.loads[profiles.load_of[kind], 0]
        loads = [load.first_year(profiles.sky_of[kind]) for _, load in physics.loads]
        home = physics.equipped(state, use_kw, loads, meters.heat_kwh[self.now, row])
        if not physics.has_car[state]:
            return home
        sessions = car_sessions.sessions(physics.car.annual_kwh, physics.car.charger_kw, rng)
        return replace(home, sessions=sessions)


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
