"""Will Dutch households leave the grid, who pays, and which tariff prevents it?

>>> import gridspiral as gs
>>> result = gs.run(gs.load_scenario("base", {"decision.owner_threshold": 0.2}))
>>> result.years, result.households, result.by("province"), result.headline
>>> result.plot("connections")
>>> result.save("out")

One run:       load_scenario, run, read_result, Scenario, Result
Many runs:     compare, sweep, sensitivity, audit, explore, search, read_sweep
One building:  size, bill, study, cheapest_plan
Your own:      Design (a grid tariff), Rule (how households decide)
A mistake:     InputError
"""

from typing import TYPE_CHECKING

from gridspiral._loading import on_first_use

__all__ = [
    "Design",
    "InputError",
    "Result",
    "Rule",
    "Scenario",
    "__version__",
    "audit",
    "bill",
    "cheapest_plan",
    "compare",
    "explore",
    "load_scenario",
    "read_result",
    "read_sweep",
    "run",
    "search",
    "sensitivity",
    "size",
    "study",
    "sweep",
]

if TYPE_CHECKING:
    from abm.results import Result
    from abm.rules import Rule
    from abm.runner import run
    from abm.scenario import Scenario, load_scenario
    from experiments.many_runs.api import audit, compare, sensitivity, sweep
    from experiments.many_runs.uncertain import explore, search
    from experiments.one_home.api import bill, size
    from experiments.stored_results import read_result
    from experiments.studies import study
    from experiments.sweeps.store import read_sweep
    from gridspiral.core.errors import InputError
    from households.planning.cheapest import cheapest_plan
    from tariffs.grid_fee import Design

    __version__: str
else:
    __getattr__, __dir__ = on_first_use(__name__, __all__)
