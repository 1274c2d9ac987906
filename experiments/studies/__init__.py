"""Three published studies of single buildings, as thin compositions of `households/`.

Each is a package that is imported only when it is asked for. It offers `StudySettings`,
`needs(settings)`, `report(settings, progress)` and `validation(data)`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from abm.reported import Reported
from gridspiral.core.errors import InputError, did_you_mean

if TYPE_CHECKING:
    import pandas as pd

    from experiments.reports.page import Report
    from gridspiral.core.settings import Settings

STUDIES = {
    "heat-pump": "Heat pump, PV and battery over 30 years (Litjens et al. 2018)",
    "prosumer": "Cost and CO₂ fronts of prosumers (Manrique Delgado et al. 2018)",
    "thermal-storage": "Optimal control of heat pump and thermal storage (Facci et al.)",
}


@dataclass(frozen=True, eq=False)
class StudyResult(Reported):
    """What a study found, and the settings with which it ran."""

    name: str
    settings: "Settings" = field(repr=False)
    report: "Report" = field(repr=False)

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table, by the name of its CSV file."""
        return dict(self.report.tables)

    @property
    def finding(self) -> str:
        """The sentences with which the report opens."""
        return " ".join(self.report.finding)

    @property
    def notes(self) -> list[str]:
        """A sentence for each changed setting that had no effect."""
        return list(self.report.notes)

    @property
    def _command(self) -> str:
        return f"study {self.name}"

    def _report(self) -> "Report":
        return self.report


def study(
    name: str,
    changes: Mapping[str, Any] | None = None,
    *,
    settings_file: str | Path | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> StudyResult:
    """Run the study "heat-pump", "prosumer" or "thermal-storage".

    `changes` gives settings by their dotted keys, and goes before those of `settings_file`, such
    as the `settings.toml` of an earlier run. `progress` is told of each stage.
    """
    from abm.configuration.reading import configure, flatten, read_toml
    from abm.configuration.writing import to_toml

    chosen, changes, stored = load_study(name), dict(changes or {}), {}
    if settings_file:
        file = Path(settings_file).expanduser()
        stored = flatten(chosen.StudySettings, read_toml(file), file.parent)
    origins = dict.fromkeys(stored.keys() - changes.keys(), str(settings_file))
    settings = configure(chosen.StudySettings, stored | changes, origins)
    progress("Reading the inputs")
    report = chosen.report(settings, progress)
    texts, facts = {"settings.toml": to_toml(settings)}, {"seed": settings.flat()["seed"]}
    notes = settings.notes(chosen.needs(settings))
    return StudyResult(name, settings, replace(report, texts=texts, facts=facts, notes=notes))


def load_study(name: str) -> ModuleType:
    """Import a study by the name that the command uses."""
    if name not in STUDIES:
        raise InputError(
            f"There is no study '{name}'.{did_you_mean(name, STUDIES)} "
            f"Choose from {', '.join(STUDIES)}."
        )
    return import_module(f"experiments.studies.{name.replace('-', '_')}")
