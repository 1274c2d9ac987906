"""Cost and CO₂ fronts of heat and electricity prosumers (Manrique Delgado et al. 2018).

`settings` → `sites` (a country's year) → `systems` (energy totals) → `objectives` (CO₂ and money)
→ `search` → `fronts` → `findings`, `published` and `page`.
"""

from experiments.studies.prosumer.page import report
from experiments.studies.prosumer.published import validation
from experiments.studies.prosumer.settings import StudySettings, needs

__all__ = ["StudySettings", "needs", "report", "validation"]
