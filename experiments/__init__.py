"""What a user runs: the command, sweeps, studies and checks. `gridspiral` has these names too."""

from typing import TYPE_CHECKING

from gridspiral._loading import on_first_use

__all__ = ["audit", "compare", "read_sweep", "sensitivity", "sweep"]

if TYPE_CHECKING:
    from experiments.many_runs.api import audit, compare, sensitivity, sweep
    from experiments.sweeps.store import read_sweep
else:
    __getattr__, __dir__ = on_first_use(__name__, __all__)
