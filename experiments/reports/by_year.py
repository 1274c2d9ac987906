"""Charts of the columns of one run's `years.csv`."""

from collections.abc import Iterator, Mapping
from typing import Any

from abm.results import Result
from experiments.reports.charts import Chart, lines, wide_table
from experiments.reports.record import NO_TEST, record_for


class ByYear:
    """Charts a run over the years, with the record beside it."""

    def __init__(self, result: Result) -> None:
        self.years, self._record = result.years.copy(), record_for(result)

    def has(self, column: str) -> bool:
        """Whether it is ever other than zero. A result of release 0.1.0 lacks some columns."""
        return column in self.years and bool(self.years[column].any())

    def recorded(self, column: str) -> bool:
        """Whether a chart of this column has dots."""
        series = self._record.get(column)
        return series is not None and self.years["year"].isin(series.dropna().index).any()

    def chart(
        self,
        name: str,
        title: str,
        caption: str,
        columns: Mapping[str, str],
        y: str,
        per: float = 1.0,
        **look: Any,
    ) -> Iterator[Chart]:
        """Yield a chart of those of the columns that the run has, divided by `per`, if any."""
        if labels := {column: label for column, label in columns.items() if self.has(column)}:
            dots = {labels[x]: series / per for x, series in self._record.items() if x in labels}
            if any(map(self.recorded, labels)):
                caption += NO_TEST
            wide = wide_table(self.years, "year", labels) / per
            yield lines(name, title, caption, wide, y, recorded=dots, **look)
