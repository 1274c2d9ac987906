"""Optimal control of PV, heat pump and thermal storage in a block of flats (Facci et al.)."""

from experiments.studies.thermal_storage.page import report
from experiments.studies.thermal_storage.published import validation
from experiments.studies.thermal_storage.settings import StudySettings, needs

__all__ = ["StudySettings", "needs", "report", "validation"]
