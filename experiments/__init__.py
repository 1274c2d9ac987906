"""What a user runs: the command, sweeps, studies, validation and reports.

>>> from experiments import sweep
>>> table = sweep("base", {"decision.owner_threshold": [0.1, 0.2]})  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.many_runs.api import audit, compare, sensitivity, sweep
    from experiments.sweeps.store import read_sweep

__all__ = ["audit", "compare", "read_sweep", "sensitivity", "sweep"]


def __getattr__(name: str) -> Any:
    # The command lives in this package too, and its `--help` must not wait for the model.
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    home = "store" if name == "read_sweep" else "api"
    return getattr(import_module(f"experiments.sweeps.{home}"), name)


def __dir__() -> list[str]:
    return __all__
