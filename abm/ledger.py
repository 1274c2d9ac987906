"""A run's totals of households, money and CO₂ (Waleson 2017, Eq. 13–21).

A *ledger* holds them by year, type, tenure and technology. Totals add up, so any group's
indicators follow from its sums.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import ndtr

from abm.history import History
from abm.indicators import Ledger
from abm.setup import Setup
from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.trajectory import by_year
from households.compiled import kernel
from households.inputs.records import Stock
from households.ongrid.meters import Metered
from households.ongrid.offers import Purchase
from households.ongrid.states import OFF_GRID
from households.ongrid.technologies import TECHNOLOGIES

_KG_PER_T = 1000
Figure = np.ndarray | float | list[Any]


class Accountant:
    """Adds up a history. A figure for one home is by year, home and state, or broadcasts to it."""

    def __init__(self, setup: Setup, history: History, control: History) -> None:
        self.setup, self.history, self.control = setup, history, control
        self.scenario, self.states, self.cohorts = setup.scenario, setup.states, setup.cohorts
        labels = self.states.labels()
        self.technologies = list(dict.fromkeys(labels))
        self._technology = np.array([self.technologies.index(label) for label in labels])
        income = self.scenario.income
        self._income_factor = by_year(income.factor, self.scenario.years, income.growth)
        self._income_eur = _yearly(self._income_factor) * setup.stock.income_eur[..., None]

    def ledger(self) -> Ledger:
        """Return every total."""
        use = self._use()
        money = self._money() | {"lost_energy_tax_eur": self._lost_tax_eur(use)}
        totals = self._households() | money | self._reliability() | self._emissions(use)
        return totals | use | self._with_equipment(money)

    def _households(self) -> Ledger:
        states = self.states
        totals = {
            "connected": self._total(states.connected),
            "off_grid": self._total(~states.connected),
            "defections": self._total(1.0, self.history.defections),
        }
        for name, owns in states.has.items():
            totals[f"{name}_homes"] = self._total(owns)
            if column := TECHNOLOGIES[name].size_column:
                totals[column] = self._total(states.sizes[name])
        return totals | {"gas_connected": self._total(states.on_gas)}

    def _money(self) -> Ledger:
        setup, history = self.setup, self.history
        # After a collapse there is no fee and no bill, and nobody who pays them.
        fees_eur, bills_eur = map(np.nan_to_num, (history.grid_fees_eur, history.electricity_eur))
        gas_eur, rise_eur = map(np.nan_to_num, (history.gas_eur, history.gas_fee_rise_eur))
        # By a setting, the gas connection and the rise in its fee count towards a μCHP's costs.
        paying = self._bought(setup.leaving.pays_gas_connection)
        own_eur = self._bought(setup.leaving.yearly_eur, follows_use=True)
        own_eur += paying * rise_eur[:, None]
        moved_eur = paying * (rise_eur + setup.gas_connection_eur)[:, None]

        on_grid_eur, off_grid_eur = self._total(bills_eur), self._off_grid(own_eur)
        gas_bills_eur = self._total(gas_eur) - self._off_grid(moved_eur)
        energy_eur = on_grid_eur + off_grid_eur + gas_bills_eur
        extra_eur = (fees_eur - self.control.grid_fees_eur) * (1 + setup.vat[:, None, None])
        shifted_eur = self._total(np.nan_to_num(extra_eur))
        shifted_gas_eur = self._total(self.states.on_gas) * _yearly(rise_eur)
        exit_eur = _a_year_later(history.defections.sum(axis=2) * setup.exit_fee_eur[:, None])

        each_eur = (bills_eur + gas_eur)[:, self.cohorts.home]
        each_eur[..., OFF_GRID] += (own_eur - moved_eur) / np.maximum(self._off_grid_homes, 1e-300)
        income_eur = self._income_eur
        without_equipment = np.arange(len(self.technologies)) == 0
        return {
            "grid_fees_eur": self._total(fees_eur),
            "exit_fees_eur": self._off_grid(exit_eur),
            "on_grid_cost_eur": on_grid_eur,
            "off_grid_cost_eur": off_grid_eur,
            "gas_cost_eur": gas_bills_eur,
            "energy_cost_eur": energy_eur,
            "income_share_on_grid": on_grid_eur / income_eur,
            "income_share_off_grid": off_grid_eur / income_eur,
            "income_share_energy": energy_eur / income_eur,
            "energy_poor": self._total(1.0, history.homes * self._poor(each_eur)),
            "shifted_cost_eur": shifted_eur,
            "shifted_income_share": shifted_eur / income_eur,
            "shifted_gas_cost_eur": shifted_gas_eur,
            "transfer_eur": (shifted_eur + shifted_gas_eur) * without_equipment,
            "without_equipment": self._total(1.0) * without_equipment,
        }

    def _poor(self, cost_eur: Floats) -> Floats:
        """Return the share of a cohort whose lognormal income is too low for these costs."""
        spread, line = self.scenario.spread.income, self.scenario.income.poverty_line
        income_eur = np.outer(self._income_factor, self.cohorts.of(self.setup.stock.income_eur))
        needed = np.maximum(cost_eur, 1e-9) / (line * income_eur[..., None])
        if spread == 0:
            return np.where(needed > 1, 1.0, 0.0)
        return ndtr(np.log(needed) / spread + spread / 2)

    def _with_equipment(self, money: Ledger) -> Ledger:
        """Add what connected homes pay for their equipment, and single out the poorest fifth."""
        equipment_eur = self._total(sum(map(self._equipment_eur, self.setup.purchases), 0.0))
        total_eur = money["energy_cost_eur"] + equipment_eur
        poorest = poorest_fifth(self.setup.stock, self.scenario.spread.income)[..., None]
        return {
            "equipment_cost_eur": equipment_eur,
            "income_share_total": total_eur / self._income_eur,
            "poorest_fifth": self._total(1.0) * poorest,
            "poorest_fifth_cost_eur": total_eur * poorest,
            "poorest_fifth_grid_fees_eur": money["grid_fees_eur"] * poorest,
        }

    def _equipment_eur(self, purchase: Purchase) -> Floats:
        """Return an owner's repayment and upkeep, at the mean of the prices that owners paid."""
        paid_eur = [purchase.yearly_eur(0)]  # by home and size
        sizes = np.eye(paid_eur[0].shape[1])[purchase.size_owned] * purchase.owners[:, None]
        owners = [self.cohorts.by_home(homes @ sizes) for homes in self.history.homes]
        for now, (before, after) in enumerate(pairwise(owners)):
            bought = np.maximum(after - before, 0) + before / purchase.technology.lifetime_years
            new = bought / np.maximum(after, np.maximum(bought, 1e-300))
            paid_eur.append(new * purchase.yearly_eur(now) + (1 - new) * paid_eur[-1])
        return np.array(paid_eur) @ sizes.T

    def _use(self) -> Ledger:
        metered = self._metered
        boilers_m3 = self._total([self.setup.gas_m3(*year) for year in enumerate(metered)])
        return {
            "import_kwh": self._total([year.usage.import_kwh for year in metered]),
            "export_kwh": self._total([year.usage.export_kwh for year in metered]),
            "curtailed_kwh": self._total([year.curtailed_kwh for year in metered]),
            "gas_m3": boilers_m3 + self._chp_gas_m3,
        }

    def _lost_tax_eur(self, use: Ledger) -> Floats:
        """Return the tax on electricity and gas had no one moved, less what is paid."""
        pairs = zip(self.setup.tariffs, self._metered, strict=True)
        tax_eur = (tariff.energy_tax_eur(year.usage) for tariff, year in pairs)
        lost_eur = self._total([tax[:, :1] - tax * self.states.connected for tax in tax_eur])
        usual_m3 = self._total(np.multiply.outer(self.setup.boiler_m3, ~self.states.priced_as_gas))
        gas_rate = _yearly(by_year(self.scenario.gas.tax_eur_per_m3, self.scenario.years))
        return lost_eur + gas_rate * (usual_m3 - use["gas_m3"])

    def _reliability(self) -> Ledger:
        systems, of_type = self.setup.systems, self.setup.leaving.of_type
        return {
            "near_peak_hours": self._off_grid(self._bought(of_type(systems.near_peak_hours))),
            "unserved_kwh": self._off_grid_amount(systems.unserved_kwh),
            "loss_of_load_hours": self._off_grid(self._bought(of_type(systems.loss_of_load_hours))),
        }

    def _emissions(self, use: Ledger) -> Ledger:
        scenario, setup, emissions = self.scenario, self.setup, self.scenario.emissions
        grid_kg = by_year(emissions.grid_kg_per_kwh, scenario.years, emissions.grid_growth)
        grid_t_per_kwh = _yearly(grid_kg) / _KG_PER_T
        gas_t_per_m3 = _yearly(by_year(emissions.gas_kg_per_m3, scenario.years)) / _KG_PER_T
        grid_t = (use["import_kwh"] - use["export_kwh"]) * grid_t_per_kwh
        off_grid_t = self._chp_gas_m3 * gas_t_per_m3
        boilers_t = use["gas_m3"] * gas_t_per_m3 - off_grid_t
        would_use_kwh = self._off_grid_homes * setup.meters.use_kwh[:, self.cohorts.home]
        would_emit_t = self._off_grid(would_use_kwh) * grid_t_per_kwh
        # The thesis's script exports the μCHP's electricity where its equations want the gas.
        as_published_m3 = self._off_grid_amount(setup.systems.chp_kwh) / scenario.gas.kwh_per_m3
        return {
            "grid_co2_t": grid_t,
            "off_grid_co2_t": off_grid_t,
            "gas_co2_t": boilers_t,
            "total_co2_t": grid_t + off_grid_t + boilers_t,
            "avoided_co2_t": would_emit_t - off_grid_t,
            "avoided_co2_as_published_t": would_emit_t - as_published_m3 * gas_t_per_m3,
        }

    @property
    def _off_grid_homes(self) -> Floats:
        return self.history.homes[..., OFF_GRID]

    @property
    def _chp_gas_m3(self) -> Floats:
        systems = self.setup.systems
        return self._off_grid_amount(systems.gas_m3 - systems.boiler_gas_saved_m3)

    @cached_property
    def _metered(self) -> list[Metered]:
        return [self.setup.meters.read(*year) for year in enumerate(self.history.signals)]

    def _total(self, figure: Figure, homes: Floats | None = None) -> Floats:
        """Sum a figure for one home over all households, or over these."""
        homes = self.history.homes if homes is None else homes
        each = np.empty(self.history.grid_fees_eur.shape[1:])
        by_year = isinstance(figure, list) or np.ndim(figure) == 3
        total = np.zeros((*homes.shape[:2], len(self.technologies)))
        for now in range(len(homes)):
            each[:] = figure[now] if by_year else figure  # type: ignore[index]
            _add_by_technology(total[now], homes[now], each, self.cohorts.home, self._technology)
        return self._by_tenure(total)

    def _bought(self, figure: np.ndarray, follows_use: bool = False) -> Floats:
        """Sum a figure of the best systems over each cohort's off-grid homes, in each year.

        The figure is by year of purchase and home. It may follow later changes in use.
        """
        use_kwh = self.setup.meters.use_kwh[:, self.cohorts.home] if follows_use else 1.0
        exists = ~np.isnan(self.setup.systems.lcoe_eur_per_kwh[self.cohorts.type].T)
        figure = np.where(exists, figure[:, self.cohorts.home] / use_kwh, 0.0)
        if self.scenario.decision.keep_system:
            bought = self.history.defections.sum(axis=2) * figure
            return _a_year_later(np.cumsum(bought, axis=0)) * use_kwh
        latest = np.maximum.accumulate(exists * np.arange(len(exists))[:, None])
        return self._off_grid_homes * np.take_along_axis(figure, latest, axis=0) * use_kwh

    def _off_grid_amount(self, amount: Floats) -> Floats:
        """Total an amount of the type's best system, which scales with a home's use."""
        of_home = self.setup.leaving.of_type(amount) * self.cohorts.level_of_home
        return self._off_grid(self._bought(of_home, follows_use=True))

    def _off_grid(self, by_cohort: Floats) -> Floats:
        is_off_grid = np.arange(len(self.technologies)) == self._technology[OFF_GRID]
        return self._by_tenure(by_cohort[..., None]) * is_off_grid

    def _by_tenure(self, by_cohort: Floats) -> Floats:
        """Add up the levels of use: from year, cohort and technology to a ledger's axes."""
        return np.einsum("ytkls->ytks", by_cohort.reshape(len(by_cohort), *self.cohorts.shape, -1))


def poorest_fifth(stock: Stock, spread: float) -> Floats:
    """Return the share of each type and tenure whose lognormal income is in the lowest fifth."""
    spread, logs = max(spread, 0.01), np.log(stock.income_eur)

    def below(line: Floats | float) -> Floats:
        return ndtr(np.subtract.outer(line, logs) / spread + spread / 2)

    lines = np.linspace(logs.min() - 3 * spread, logs.max(), 100)
    shares = np.einsum("ltk,tk", below(lines), stock.households) / stock.households.sum()
    share = below(np.interp(0.2, shares, lines))
    return share * 0.2 / np.average(share, weights=stock.households)


@kernel
def _add_by_technology(
    total: Floats, homes: Floats, figure: Floats, home: Ints, technology: Ints
) -> None:
    """Sum a year over each technology's states. NumPy is slow on such short axes."""
    for cohort, state in np.ndindex(homes.shape):
        total[cohort, technology[state]] += homes[cohort, state] * figure[home[cohort], state]


def _a_year_later(figure: Floats) -> Floats:
    return np.concatenate([np.zeros_like(figure[:1]), figure[:-1]])


def _yearly(figure: Floats) -> Floats:
    """Let a figure for each year multiply a ledger's total."""
    return figure.reshape(-1, 1, 1, 1)
