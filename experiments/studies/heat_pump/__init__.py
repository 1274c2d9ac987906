"""Heat pump, PV and battery over 30 years, after Litjens, Worrell and van Sark (2018)."""

from experiments.studies.heat_pump.idle import needs
from experiments.studies.heat_pump.page import report
from experiments.studies.heat_pump.published import validation
from experiments.studies.heat_pump.settings import StudySettings

__all__ = ["StudySettings", "needs", "report", "validation"]
