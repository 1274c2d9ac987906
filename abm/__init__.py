"""The agent-based model of grid defection. `gridspiral` offers these names too, and the rest."""

from typing import TYPE_CHECKING

from gridspiral._loading import on_first_use

__all__ = ["Design", "InputError", "Result", "Rule", "Scenario", "load_scenario", "run"]

if TYPE_CHECKING:
    from abm.results import Result
    from abm.rules import Rule
    from abm.runner import run
    from abm.scenario import Scenario, load_scenario
    from gridspiral.core.errors import InputError
    from tariffs.grid_fee import Design
else:
    __getattr__, __dir__ = on_first_use(__name__, __all__)
