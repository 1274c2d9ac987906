"""Time the heart of a study alone: its inputs and its main cases, without variants or report."""

from collections.abc import Callable
from time import perf_counter

from experiments.studies import prosumer, thermal_storage
from experiments.studies.prosumer.fronts import all_fronts
from experiments.studies.prosumer.systems import Simulator
from experiments.studies.thermal_storage.cases import Building
from experiments.studies.thermal_storage.sites import load_sites


def cost_fronts_seconds() -> float:
    """Return the time that the prosumer study's twelve cost fronts take."""
    settings = prosumer.StudySettings()
    return _seconds(lambda: [front.designs for front in all_fronts(Simulator(settings)).cost])


def case_years_seconds() -> float:
    """Return the time that the thermal storage study's fifteen case-years take."""
    settings = thermal_storage.StudySettings()
    return _seconds(lambda: [Building(settings, site).summary() for site in load_sites(settings)])


def _seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start
