"""What the app shows. Every view is a report, or a part of one."""

import io
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter
from zipfile import ZIP_DEFLATED, ZipFile

from abm.results import Result
from abm.runner import Progress, run
from abm.scenario import Scenario, load_scenario
from experiments.reports.compare import labelled_report
from experiments.reports.page import Report, Section, templates
from experiments.reports.run import run_report
from experiments.reports.run_tables import RunTables
from experiments.reports.where import map_parts
from experiments.storage.csv_files import csv_text

Sides = Mapping[str, Scenario]  # by label; the first is the one to measure the other against
_KEPT = 16


class Answers:
    """A whole result takes hundreds of MB, so this holds one, and the tables of a few more."""

    def __init__(self) -> None:
        self._last: Result | None = None
        self._tables: OrderedDict[str, RunTables] = OrderedDict()  # the one used last comes last

    def side_by_side(self, sides: Sides, now: Scenario, tell: Progress) -> Report:
        """Compare the sides. `now` runs last, since the other views need all of its result."""
        in_turn = sorted(sides, key=lambda label: sides[label] == now)
        tables = {label: self.tables(sides[label], _about(label, tell)) for label in in_turn}
        tell("Drawing")
        return labelled_report({label: tables[label] for label in sides})

    def story(self, now: Scenario, tell: Progress) -> Report:
        """Return the report of one run, without its maps."""
        report = run_report(self._result(now, tell))
        tell("Drawing")
        return replace(report, sections=[x for x in report.sections if x.title != "Where"])

    def maps(self, now: Scenario, tell: Progress) -> Report:
        """Return the maps of one run."""
        result = self._result(now, tell)
        tell("Drawing")
        where = Section("Where", list(map_parts(result)))
        return Report(f"The scenario '{now.name}'", [], [where], result.sources, {})

    def tables_zip(self, sides: Sides, now: Scenario, tell: Progress) -> bytes:
        """Return the tables and scenarios that `gridspiral run` and `compare` would write."""
        compared = self.side_by_side(sides, now, tell)
        content = io.BytesIO()
        with ZipFile(content, "w", ZIP_DEFLATED) as archive:
            for folder, report in (("", self.story(now, tell)), ("compare/", compared)):
                for name, text in report.texts.items():
                    archive.writestr(folder + name, text)
                for stem, table in report.tables.items():
                    archive.writestr(f"{folder}{stem}.csv", csv_text(table))
        return content.getvalue()

    def tables(self, scenario: Scenario, tell: Progress) -> RunTables:
        """Run a scenario, unless it is one of the last few."""
        key = scenario.model_dump_json()
        if key not in self._tables:
            self._tables[key] = RunTables(self._result(scenario, tell))
        self._tables.move_to_end(key)
        if len(self._tables) > _KEPT:
            self._tables.popitem(last=False)
        return self._tables[key]

    def _result(self, scenario: Scenario, tell: Progress) -> Result:
        if self._last is None or self._last.scenario != scenario:
            self._last = None  # make room first
            self._last = run(scenario, progress=tell)
        return self._last


def as_html(report: Report) -> str:
    """Return a report as a part of the app's page."""
    return templates("experiments.app").get_template("view.html").render(report=report)


def threshold_change_seconds(scenario: Scenario) -> float:
    """Time the server's work for a new threshold: the run and the view that is open. Best of 3."""
    answers, times = Answers(), []
    answers.tables(scenario, lambda stage: None)
    for lowered in (0.01, 0.02, 0.03):
        start = perf_counter()
        threshold = scenario.decision.owner_threshold - lowered
        now = load_scenario(scenario, {"decision.owner_threshold": threshold})
        as_html(answers.side_by_side({"Pinned": scenario, "Now": now}, now, lambda stage: None))
        times.append(perf_counter() - start)
    return min(times)


def _about(label: str, tell: Progress) -> Progress:
    return lambda stage: tell(f"{stage} for '{label}'")
