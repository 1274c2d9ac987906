"""From scenario to result: inputs, the best systems, then the model and its control."""

import logging
from collections.abc import Callable
from functools import lru_cache

from abm.idle import setting_notes
from abm.model import run_all_years
from abm.place import check_places
from abm.results import Result
from abm.scenario import Scenario, ScenarioLike, load_scenario
from abm.setup import Setup, meters_of
from households.inputs.assemble import Inputs, load_inputs
from households.offgrid.settings import OffGridSettings
from households.offgrid.simulator import forget_simulators
from households.offgrid.sizing import BestSystems, Optimiser
from households.ongrid.groups.systems import sizer_of
from households.ongrid.states import BARE

Progress = Callable[[str], None]


def run(scenario: ScenarioLike = "base", *, progress: Progress | None = None) -> Result:
    """Run a scenario. `progress` is called with a few words as each stage begins."""
    tell = progress or (lambda stage: None)
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    for note in setting_notes([scenario]):
        logging.getLogger("gridspiral").warning("Note: %s", note)
    tell("Reading the inputs")
    inputs = load_inputs(scenario.inputs)
    check_places(scenario, inputs.stock)
    return run_on(scenario, inputs, tell)


def run_on(scenario: Scenario, inputs: Inputs, tell: Progress = lambda stage: None) -> Result:
    """Run a scenario on inputs that have been read, without touching a file of the user's."""
    tell("Sizing off-grid systems")
    systems = _best_systems(sizing_key(scenario), inputs)
    tell("Running the years")
    setup = Setup(scenario, inputs, systems)
    with_feedback = control = run_all_years(setup, feedback=True)
    if any(homes[:, BARE + 1 :].any() for homes in with_feedback.homes):  # or the two are one run
        control = run_all_years(setup, feedback=False)
    return Result(setup, inputs.sources, with_feedback, control)


def sizing_key(scenario: Scenario) -> str:
    """Return text that is the same for scenarios with the same best systems."""
    return scenario.model_dump_json(include=set(OffGridSettings.model_fields))


@lru_cache(maxsize=4)
def _best_systems(key: str, inputs: Inputs) -> BestSystems:
    return Optimiser(OffGridSettings.model_validate_json(key), inputs).best()


def forget_results() -> None:
    """Make the next run simulate everything anew."""
    _best_systems.cache_clear()
    forget_simulators()
    meters_of.cache_clear()
    sizer_of.cache_clear()
