"""`size` and `bill`: the best off-grid system for one home, and its bill, from its meter."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import pandas as pd

from abm.reported import Reported
from abm.scenario import ScenarioLike, load_scenario
from experiments.one_home import bill_words
from experiments.one_home.billing import HomeBill
from experiments.one_home.meter import read_electricity
from experiments.one_home.sizing import AS_METERED, Home, HomeSizing
from gridspiral.core.errors import InputError
from households.inputs import sources

Load: TypeAlias = str | os.PathLike[str] | pd.Series | pd.DataFrame
_ROOF_M2 = 30.0


class SizedHome(HomeSizing, Reported):
    """The outcome of `size`: its `answer`, and the best system in all `years`."""

    _command = "size"

    def __repr__(self) -> str:
        return f"<Off-grid system for {self.sources[0].description} in {self.year}>"

    def _report(self) -> Any:
        from experiments.one_home.page import home_report  # the answer alone needs no page

        return home_report(self)


def size(
    load: Load,
    *,
    column: str | None = None,
    unit: str | None = None,
    province: str = "UT",
    year: int = 2030,
    roof_m2: float | None = None,
    gas_m3: float | None = None,
    homes: int | None = None,
    dwelling: str = "row",
    scenario: ScenarioLike = "base",
    changes: Mapping[str, Any] | None = None,
) -> SizedHome:
    """Size an off-grid system for one home, bought in `year`, from a year of its meter.

    `load` is a file, or a pandas Series or DataFrame with a time index. Name the `column` if it
    has several homes, and the `unit` (Wh, kWh, W or kW) if its name does not. `changes` are
    settings by dotted key. Use stays as metered, unless they set `demand.growth`.

    With `homes`, the load, `roof_m2` (30 a home) and `gas_m3` are those of so many together, and
    the `dwelling` sets the cost of their wire. Of a load with many homes, the first are added up.
    """
    settings = load_scenario(scenario, {**AS_METERED, **(changes or {})})
    header = None if column is None else _header(column)
    if roof_m2 is None:
        roof_m2 = _ROOF_M2 * (homes if isinstance(homes, Real) else 1)
    with _as_file(load) as path:
        home = Home(path, province, roof_m2, header, unit, gas_m3, homes, dwelling)
        return SizedHome(home, settings, year)


class BilledHome(HomeBill, Reported):
    """The outcome of `bill`: its `answer`, and the tables `designs` and `options`."""

    _command = "bill"

    def __repr__(self) -> str:
        return f"<Bill of {self.sources[0].description} in {self.year}>"

    @property
    def sentences(self) -> list[str]:
        """The answer in words."""
        return bill_words.sentences(self)

    def _report(self) -> Any:
        from experiments.one_home.bill_page import bill_report  # as for `size`

        return bill_report(self)


def bill(
    load: Load,
    *,
    column: str | None = None,
    unit: str | None = None,
    year: int = 2027,
    scenario: ScenarioLike = "nl-today",
    changes: Mapping[str, Any] | None = None,
) -> BilledHome:
    """Bill a year of one home's meter at the prices of `year`, and weigh a battery.

    `load`, `column` and `unit` are as for `size`. The load has imports and exports, one signed
    column, or imports alone. `changes` are settings by dotted key, such as the home's own prices
    in that year, without VAT.
    """
    with _as_file(load) as path:
        meter = read_electricity(path, None if column is None else _header(column), unit)
        source = sources.measured("load", path, meter.notes)
    return BilledHome(meter, source, year, scenario, changes or {})


def _header(label: object) -> str:
    """Name a column. In a file, a bare number would pass for a value."""
    return label if isinstance(label, str) else f"home {label}"


@contextmanager
def _as_file(load: Load) -> Iterator[Path]:
    """Pandas data goes through the file reader, so that it gets the same checks and repairs."""
    if isinstance(load, str | os.PathLike):
        yield Path(load).expanduser()
        return
    if not isinstance(getattr(load, "index", None), pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError(
            f"The load ({type(load).__name__}) has no time index. Give a file's path, or a pandas "
            "Series or DataFrame whose index is made with pd.to_datetime or pd.date_range."
        )
    table = pd.DataFrame(load)
    if isinstance(table.index, pd.PeriodIndex):
        table = table.to_timestamp()
    with TemporaryDirectory() as folder:
        path = Path(folder, "pandas-data.csv")
        names = [_header(name) for name in table]
        # With three decimals, 1.234 might be read as thousands.
        table.to_csv(
            path, header=names, index_label=table.index.name or "time", float_format="%.12f"
        )
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), "The load, as CSV")) from None
