"""What every kind of result can do, given its report: be saved, plotted and shown."""

from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Reported(ABC):
    """A result that has a report."""

    @property
    @abstractmethod
    def _command(self) -> str:
        """The command that writes the same folder."""

    @abstractmethod
    def _report(self) -> Any:
        """Return a `Report` of `experiments.reports`, which this package may not import."""

    def save(self, folder: str | PathLike[str]) -> None:
        """Write `report.html` and the tables, as the command does. No file of yours is lost."""
        self._report().save(Path(folder).expanduser(), self._command)

    def plot(self, name: str) -> "Figure":
        """Return a figure of the report, by the name of its CSV file in `figures/`."""
        return self._report().chart(name).figure(titled=True)

    def _repr_html_(self) -> str:
        return self._report().html("notebook.html")
