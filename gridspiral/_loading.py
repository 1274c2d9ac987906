"""Import a public name when it is first used, since Mesa and numba alone take over a second."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_PACKAGES = ("experiments", "abm", "households", "tariffs")  # each needs those after it
_HOMES = {
    "abm.results": ("Result",),
    "abm.rules": ("Rule",),
    "abm.runner": ("run",),
    "abm.scenario": ("Scenario", "load_scenario"),
    "experiments.many_runs.api": ("audit", "compare", "sensitivity", "sweep"),
    "experiments.one_home.api": ("bill", "size"),
    "experiments.many_runs.uncertain": ("explore", "search"),
    "experiments.stored_results": ("read_result",),
    "experiments.studies": ("study",),
    "experiments.sweeps.store": ("read_sweep",),
    "gridspiral.core.errors": ("InputError",),
    "households.planning.cheapest": ("cheapest_plan",),
    "tariffs.grid_fee": ("Design",),
}


class ShadowedError(ImportError):
    """Python finds a user's own file or folder in the place of one of our packages."""


def on_first_use(
    package: str, names: list[str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return the `__getattr__` and `__dir__` of a package that offers these public names."""

    def get(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        if name == "__version__":
            return import_module("importlib.metadata").version(package)
        return load(next(home for home, own in _HOMES.items() if name in own), name)

    return get, lambda: names


def load(module: str, name: str) -> Any:
    """Import a name from one of our modules, unless a user's file hides a package that it needs."""
    root = Path(__file__).resolve().parents[1]
    own = module.partition(".")[0]
    for package in _PACKAGES[_PACKAGES.index(own) :] if own in _PACKAGES else ():
        spec = find_spec(package)
        if spec is None or spec.origin is None:
            continue
        found = Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
        if found.resolve() != (root / package).resolve():
            raise ShadowedError(
                f"{found} shadows gridspiral's package '{package}', since Python finds it first. "
                f"Rename it, say to my_{found.name}, and start Python again."
            )
    return getattr(import_module(module), name)
