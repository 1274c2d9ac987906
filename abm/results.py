"""The tables of a run. Each is built when first asked for, so a sweep pays for none."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.accounts.by_operator import own_fee_corrections, split_by_operator
from abm.accounts.downscaling import by_municipality
from abm.accounts.group_table import group_table
from abm.accounts.indicators import Ledger, indicators, ratio
from abm.accounts.ledger import Accountant
from abm.history import History
from abm.idle import setting_notes
from abm.place import PlaceResult
from abm.reported import Reported
from abm.scenario import Scenario
from abm.setup import Setup
from gridspiral._loading import load
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.records import HOURS
from households.inputs.sources import Source
from households.ongrid.cohorts import TENURES
from households.ongrid.hours import O_CLOCK
from households.ongrid.states import BARE, CONNECTED
from tariffs.usage import Usage

_COUNTS = ("connected", "off_grid", "defections")
_INCOME_BORDERS_EUR = (25_000, 35_000, 45_000, 55_000)
_INCOME_BANDS = ("under €25k", "€25–35k", "€35–45k", "€45–55k", "€55k and over")
# Most of today's homes would share that last band. Stored scenarios keep it.
_TODAYS_BORDERS_EUR = (*_INCOME_BORDERS_EUR, 70_000, 85_000)
_TODAYS_BANDS = (*_INCOME_BANDS[:-1], "€55–70k", "€70–85k", "€85k and over")
# Headline figures, and their columns of years.csv. The tables of release 0.1.0 lack some.
_NEWER_FINALS = {
    "hybrid_homes_final": "hybrid_homes",
    "car_homes_final": "car_homes",
    "gas_connected_final": "gas_connected",
    "poorest_fifth_bill_final_eur": "poorest_fifth_bill_eur",
    "transfer_per_home_final_eur": "transfer_per_home_eur",
    "street_peak_final_kw": "street_peak_kw_per_home",
    "co2_final_t": "total_co2_t",
}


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
        homes, prices = (
            self.scenario.variability.load == "homes",
            self.scenario.retail.hourly_prices,
        )
        used = {"homes": homes, "prices": prices}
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
        today = self.scenario.inputs.built_in_stock == "today"
        borders_eur = _TODAYS_BORDERS_EUR if today else _INCOME_BORDERS_EUR
        bands = np.digitize(stock.income_eur, borders_eur)[kind, tenure]
        labels = {
            "dwelling": np.array(stock.dwelling)[kind],
            "province": np.array(stock.province)[kind],
            "operator": operators[row],
            "tenure": np.array(TENURES)[tenure],
            "income": np.array(_TODAYS_BANDS if today else _INCOME_BANDS)[bands],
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
        history, meters = self._history, self._setup.meters
        loads_kw, street_kw = [], []
        for now, signal in enumerate(history.signals):
            homes = self._setup.cohorts.by_home(history.homes[now])
            loads_kw.append(meters.load_kw(now, homes, signal))
            if connected := homes[:, CONNECTED].sum():
                street_kw.append(
                    np.max(loads_kw[-1] / connected + meters.street_kw(now, homes, signal))
                )
            else:
                street_kw.append(np.nan)
        peak_hours = O_CLOCK[meters.hours[np.argmax(loads_kw, axis=1)] % HOURS]
        return {
            "dso_revenue_eur": revenue_eur,
            "required_revenue_eur": history.required_eur,
            "revenue_shortfall_eur": (history.required_eur - revenue_eur).round(2) + 0.0,
            "gas_fee_eur": history.gas_fee_eur,
            "peak_load_mw": np.max(loads_kw, axis=1) / 1000,
            "peak_feed_in_mw": np.maximum(-np.min(loads_kw, axis=1), 0) / 1000,
            "peak_hour": np.where(np.isnan(street_kw), np.nan, peak_hours),
            "street_peak_kw_per_home": np.array(street_kw),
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


def headline_of(
    national: Mapping[str, NDArray[Any]], mean_lcoe: Floats, best_saving: Sequence[float]
) -> dict[str, float]:
    """Sum up the columns of `years.csv`, each year's LCOE and each tenure's best saving."""

    def first_year(happens: ArrayLike) -> float:
        years = national["year"][np.asarray(happens)]
        return float(years[0]) if len(years) else np.nan

    final = {name: float(series[-1]) for name, series in national.items()}
    return {
        "connected_final": final["connected"],
        "first_defection_year": first_year(national["defections"] > 0),
        "off_grid_final": final["off_grid"],
        "off_grid_control_final": final["off_grid_control"],
        "caused_by_feedback_final": final["caused_by_feedback"],
        "loop_gain_final": final["loop_gain"],
        "grid_fee_final_eur": final["grid_fee_eur"],
        "collapse_year": first_year(national["connected"] == 0),
        "lcoe_first_eur_per_kwh": float(mean_lcoe[0]),
        "lcoe_final_eur_per_kwh": float(mean_lcoe[-1]),
        "best_owner_saving": float(best_saving[0]),
        "best_renter_saving": float(best_saving[1]),
        "income_share_on_grid_final": final["income_share_on_grid"],
        "income_share_off_grid_final": final["income_share_off_grid"],
        "near_peak_hours_final": final["near_peak_hours"],
        "loss_of_load_hours_final": final["loss_of_load_hours"],
        "avoided_co2_total_t": float(national["avoided_co2_t"].sum()),
        "shifted_cost_total_eur": float(national["shifted_cost_eur"].sum()),
        "transfer_total_eur": float(national["transfer_eur"].sum()),
        "revenue_shortfall_total_eur": float(national["revenue_shortfall_eur"].sum()),
        "lost_energy_tax_total_eur": float(national["lost_energy_tax_eur"].sum()),
        "co2_total_t": float(national["total_co2_t"].sum()),
        "pv_homes_final": final["pv_homes"],
        "battery_homes_final": final["battery_homes"],
        "heat_pump_homes_final": final["heat_pump_homes"],
        "energy_poor_final": final["energy_poor"],
        "gas_fee_final_eur": final["gas_fee_eur"],
        "peak_load_final_mw": final["peak_load_mw"],
    } | {name: final.get(column, np.nan) for name, column in _NEWER_FINALS.items()}
