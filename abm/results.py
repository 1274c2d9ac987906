"""The tables of a run. Each is built when first asked for, so a sweep pays for none."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from abm.accounts.by_operator import own_fee_corrections, split_by_operator
from abm.accounts.downscaling import by_municipality
from abm.accounts.group_table import group_table
from abm.accounts.headline import headline_of
from abm.accounts.incomes import income_bands
from abm.accounts.indicators import Ledger, indicators, ratio
from abm.accounts.ledger import Accountant
from abm.accounts.peaks import peaks
from abm.history import History
from abm.idle import setting_notes
from abm.place import PlaceResult
from abm.reported import Reported
from abm.scenario import Scenario
from abm.setup import Setup
from gridspiral._loading import load
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.sources import Source
from households.ongrid.cohorts import TENURES
from households.ongrid.states import BARE
from tariffs.usage import Usage

_COUNTS = ("connected", "off_grid", "defections")


class Result(Reported):
    """The outcome of `run`. Its tables are the CSV files that docs/outputs.md describes."""

    _command = "run"

    def __init__(
        self, setup: Setup, sources: Sequence[Source], with_feedback: History, control: History
    ) -> None:
        self.scenario = setup.scenario
        self._setup, self._sources = setup, sources
        self._with_feedback, self._control = with_feedback, control
        self._history = with_feedback if self.scenario.dso.feedback else control
        self._accountant = Accountant(setup, self._history, control)

    def __repr__(self) -> str:
        years = self.scenario.years
        return f"<Result of '{self.scenario.name}', {years[0]}–{years[-1]}>"

    @property
    def sources(self) -> list[Source]:
        """The inputs that the run used, built-in or measured."""
        used = {
            "homes": self.scenario.variability.load == "homes",
            "prices": self.scenario.retail.hourly_prices,
        }
        return [source for source in self._sources if used.get(source.role, True)]

    @property
    def notes(self) -> list[str]:
        """What the user should know of the settings: changes that could not affect the run."""
        return setting_notes([self.scenario])

    @cached_property
    def years(self) -> pd.DataFrame:
        """A row for each year, for the whole country."""
        return pd.DataFrame({"year": self.scenario.years} | self._national)

    @cached_property
    def households(self) -> pd.DataFrame:
        """A row for each year and household type, with that year's best system."""
        years, stock = self.scenario.years, self._setup.stock
        systems = {name: figure.T for name, figure in vars(self._setup.systems).items()}
        counts = [*_COUNTS, *(f"{name}_homes" for name in self._setup.states.has)]
        figures = {name: self._ledger[name].sum(axis=(2, 3)) for name in counts} | {
            "lcoe_eur_per_kwh": systems.pop("lcoe_eur_per_kwh"),
            "price_eur_per_kwh": self._price_eur_per_kwh,
        }
        labels = {
            "year": np.repeat(years, len(stock)),
            "dwelling": list(stock.dwelling) * len(years),
            "province": list(stock.province) * len(years),
        }
        return pd.DataFrame(labels | {name: x.ravel() for name, x in (figures | systems).items()})

    @cached_property
    def groups(self) -> pd.DataFrame:
        """A row for each year, type and size of group; none without `options.groups`."""
        return group_table(self._setup, self._history, self._price_eur_per_kwh)

    def by(self, *groups: str) -> pd.DataFrame:
        """Return the indicators by year and any of these groups.

        They are `dwelling`, `province`, `operator`, `tenure`, `income` and `technology`.
        `municipality` stands alone, and has only the indicators that can be shared out.
        """
        if groups == ("municipality",):
            return self._municipalities.copy()
        if "municipality" in groups:
            raise InputError("Results are shared out by municipality alone. Give no other group.")
        stock, technologies = self._setup.stock, self._accountant.sums.technologies
        ledger, types, operators = self._ledger, np.arange(len(stock)), np.full(len(stock), "")
        if "operator" in groups:
            ledger, types, operators = split_by_operator(self._setup, ledger, self._own_fees)
        row, tenure, technology = np.indices(ledger["connected"].shape[1:]).reshape(3, -1)
        kind = types[row]
        numbers, band_names = income_bands(stock, self.scenario.inputs.built_in_stock == "today")
        bands = numbers[kind, tenure]
        labels = {
            "dwelling": np.array(stock.dwelling)[kind],
            "province": np.array(stock.province)[kind],
            "operator": operators[row],
            "tenure": np.array(TENURES)[tenure],
            "income": np.array(band_names)[bands],
            "technology": np.array(technologies)[technology],
        }
        if not groups or not set(groups) <= set(labels):
            raise ValueError(f"Group by one or more of {', '.join(labels)}, not {groups}.")
        cells = pd.MultiIndex.from_arrays([labels[group] for group in groups])
        names = (cells[np.argsort(bands, kind="stable")] if "income" in groups else cells).unique()
        rows = pd.DataFrame({"year": self.scenario.years}).merge(
            names.to_frame(index=False, name=list(groups)), how="cross"
        )
        figures = indicators(ledger, names.get_indexer(cells))
        return rows.join(pd.DataFrame({name: x.ravel() for name, x in figures.items()}))

    def place(self, name: str) -> PlaceResult:
        """Return the results of a province or a municipality, by its name or code."""
        return PlaceResult(self, name)

    @cached_property
    def headline(self) -> dict[str, float]:
        """The run in a few numbers, as a row of `sweep.csv`. NaN marks what does not exist."""
        lcoe = self._setup.systems.lcoe_eur_per_kwh.T
        best_saving = np.fmax.reduce(self._history.leaving_saves)
        homes = self._setup.stock.households.sum(axis=1) * ~np.isnan(lcoe)
        mean_lcoe = ratio(np.nansum(lcoe * homes, axis=1), homes.sum(axis=1))
        return headline_of({"year": self.scenario.years} | self._national, mean_lcoe, best_saving)

    def _report(self) -> Any:
        # The one call upwards. It goes by name, so that the model runs without the reports.
        return load("experiments.reports.run", "run_report")(self)

    @cached_property
    def _ledger(self) -> Ledger:
        return self._accountant.ledger()

    @cached_property
    def _municipalities(self) -> pd.DataFrame:
        return self._shared_out(self.scenario)

    def _shared_out(self, scenario: Scenario) -> pd.DataFrame:
        return by_municipality(scenario, self._setup.stock, self._ledger, self._own_fees)

    @cached_property
    def _own_fees(self) -> dict[str, Ledger]:
        return own_fee_corrections(self._setup, self._history)

    @property
    def _price_eur_per_kwh(self) -> Floats:
        """The bill of a type's homes without equipment, for each kWh that they use."""
        by_level = (len(self.scenario.years), len(self._setup.stock), -1)
        bill_eur = self._history.electricity_eur[..., BARE].reshape(by_level).sum(axis=2)
        return bill_eur / self._setup.meters.use_kwh.reshape(by_level).sum(axis=2)

    @cached_property
    def _national(self) -> dict[str, Floats]:
        figures = indicators(self._ledger)
        first = {name: figures.pop(name) for name in (*_COUNTS, "grid_fee_eur")}
        revenue_eur = figures["grid_fees_eur"] + figures["exit_fees_eur"]
        return first | self._operators(revenue_eur) | figures | self._spiral()

    def _operators(self, revenue_eur: Floats) -> dict[str, Floats]:
        history = self._history
        return {
            "dso_revenue_eur": revenue_eur,
            "required_revenue_eur": history.required_eur,
            "revenue_shortfall_eur": (history.required_eur - revenue_eur).round(2) + 0.0,
            "gas_fee_eur": history.gas_fee_eur,
            **peaks(self._setup, history),
            "built": history.built,
            "demolished": history.demolished,
        }

    def _spiral(self) -> dict[str, Floats]:
        off_grid, control = self._history.off_grid, self._control.off_grid
        return {
            "grid_fee_with_feedback_eur": self._with_feedback.mean_fee_eur,
            "grid_fee_control_eur": self._control.mean_fee_eur,
            "off_grid_control": control,
            "caused_by_feedback": off_grid - control,
            # A loop of gain g multiplies its input by 1 / (1 - g).
            "loop_gain": ratio(off_grid - control, off_grid),
        }


def customers_of(result: Result, year: int) -> tuple[Floats, Usage]:
    """Return how many connected homes of each kind a year of a run has, and their meters."""
    setup, history, now = result._setup, result._history, year - result.scenario.start_year
    homes = setup.cohorts.by_home(history.homes[now]) * setup.states.connected
    return homes, setup.meters.read(now, history.signals[now]).usage
