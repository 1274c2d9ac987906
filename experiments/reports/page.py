"""What a report is made of, and how it is saved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from experiments.reports.charts import Chart
from experiments.reports.tables import Table
from experiments.storage.csv_files import csv_text
from experiments.storage.folders import write_folder
from gridspiral.core.errors import InputError, did_you_mean
from households.inputs.sources import Source

Part = str | Chart | Table  # text is a paragraph
Sections = Mapping[str, Iterable[Part]]  # by heading


@cache
def templates(*packages: str) -> Environment:
    """Return the templates of the reports, and of these packages. They escape all text."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader(x, ".") for x in (*packages, "experiments.reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.tests["chart"] = lambda part: isinstance(part, Chart)
    return found


@dataclass(frozen=True)
class Section:
    """A heading, and what stands under it."""

    title: str
    parts: Sequence[Part]


def laid_out(sections: Sections) -> list[Section]:
    """Return the sections that have something in them."""
    return [Section(title, found) for title, parts in sections.items() if (found := list(parts))]


@dataclass(frozen=True, eq=False)
class Report:
    """A command's page and the files beside it. `finding` opens it."""

    title: str
    finding: Sequence[str]
    sections: Sequence[Section]
    sources: Sequence[Source]
    tables: Mapping[str, pd.DataFrame]  # CSV files, by stem
    texts: Mapping[str, str] = field(default_factory=dict)  # other files, by name
    facts: Mapping[str, Any] = field(default_factory=dict)  # for run.json
    key_figures: Table | None = None  # a label and a figure in each row, for a notebook
    notes: Sequence[str] = ()  # on settings that had no effect
    leads: int = 1  # how many sentences of the finding stand out
    pages: Mapping[str, "Report"] = field(default_factory=dict)  # further pages, by stem

    @property
    def charts(self) -> list[Chart]:
        """Every chart, in order, with those of the further pages."""
        parts = (part for section in self.sections for part in section.parts)
        further = (chart for page in self.pages.values() for chart in page.charts)
        return [*(part for part in parts if isinstance(part, Chart)), *further]

    @property
    def shown_tables(self) -> list[Table]:
        """Every table on the page, in order."""
        parts = (part for section in self.sections for part in section.parts)
        return [part for part in parts if isinstance(part, Table)]

    def chart(self, name: str) -> Chart:
        """Return a chart by the name of its CSV file."""
        charts = {chart.name: chart for chart in self.charts}
        if chart := charts.get(Path(name).name.removesuffix(".csv")):
            return chart
        raise InputError(
            f"This result has no figure '{name}'.{did_you_mean(name, charts)} "
            f"Choose from: {', '.join(charts)}."
        )

    def html(self, template: str = "page.html") -> str:
        """Return the page, which needs no other file and no network."""
        return templates().get_template(template).render(report=self, version=version("gridspiral"))

    def save(self, folder: Path, command: str) -> None:
        """Write the page, the tables and each figure's numbers."""
        files = {f"{stem}.csv": csv_text(table) for stem, table in self.tables.items()}
        files |= {f"figures/{chart.name}.csv": csv_text(chart.data) for chart in self.charts}
        files |= {**self.texts, "report.html": self.html()}
        files |= {f"{stem}.html": page.html() for stem, page in self.pages.items()}
        facts = {**self.facts, "inputs": [asdict(source) for source in self.sources]}
        write_folder(folder, command, files, facts)
