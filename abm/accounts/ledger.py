"""A run's totals of households, money and CO₂ (Waleson 2017, Eq. 13–21).

A *ledger* holds them by year, type, tenure and technology. Totals add up, so any group's
indicators follow from its sums.
"""

from itertools import pairwise

import numpy as np

from abm.accounts.incomes import poorest_fifth, share_below
from abm.accounts.indicators import Ledger
from abm.accounts.off_grid import OffGridAccounts
from abm.accounts.sums import Sums, yearly
from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats, share_of
from gridspiral.core.trajectory import by_year
from households.ongrid.options.purchase import Purchase
from households.ongrid.states import NO_EQUIPMENT, OFF_GRID
from households.ongrid.technologies import TECHNOLOGIES

_KG_PER_T = 1000
_BLOCK = 400_000  # counts of homes that are worked through at once, and stay in the cache
_LEAST_EUR = 1e-9  # a bill of nothing has no logarithm


class Accountant:
    """Adds up a history."""

    def __init__(self, setup: Setup, history: History, control: History) -> None:
        self.setup, self.history, self.control = setup, history, control
        self.scenario, self.states, self.cohorts = setup.scenario, setup.states, setup.cohorts
        self.sums, self.left = Sums(setup), OffGridAccounts(setup, history)
        income = self.scenario.income
        self._income_factor = by_year(income.factor, self.scenario.years, income.growth)
        self._income_eur = yearly(self._income_factor) * setup.stock.income_eur[..., None]

    def ledger(self) -> Ledger:
        """Return every total."""
        counts, bills = self._households(), self._bills()
        for name, amount in self.left.fittings.items():
            totals = counts if name in counts else bills
            totals[name] = totals[name] + self._off_grid(amount)
        gas_m3 = bills["boilers_m3"] + self._off_grid(self.left.chp_gas_m3)
        money = self._money(counts, bills)
        gas_tax = yearly(by_year(self.scenario.gas.tax_eur_per_m3, self.scenario.years))
        return {
            **counts,
            **money,
            # The tax on electricity and gas had no one moved, less what is paid.
            "lost_energy_tax_eur": bills["lost_tax_eur"] + gas_tax * (bills["usual_m3"] - gas_m3),
            "near_peak_hours": self._off_grid(self.left.near_peak_hours),
            "unserved_kwh": self._off_grid(self.left.unserved_kwh),
            "loss_of_load_hours": self._off_grid(self.left.loss_of_load_hours),
            **self._emissions(bills),
            **{name: bills[name] for name in ("import_kwh", "export_kwh", "curtailed_kwh")},
            "gas_m3": gas_m3,
            **self._with_equipment(counts, money, bills["equipment_eur"]),
        }

    def _households(self) -> Ledger:
        states, figures = self.states, {}
        for name, owns in states.has.items():
            figures[f"{name}_homes"] = owns
            if column := TECHNOLOGIES[name].size_column:
                figures[column] = states.sizes[name]
        on_grid = {"connected": states.connected, "off_grid": ~states.connected}
        totals = self.sums.by_state(
            self.history.homes, on_grid | figures | {"gas_connected": states.on_gas}
        )
        defections = self.sums.of_states(self.history.defections, self.setup.leaving.origins)
        if self.setup.joining:
            joining = self.history.joined_from
            defections += self.sums.of_states(joining, np.arange(joining.shape[2]))
        gone = {"defections": defections, "off_grid_in_groups": np.zeros(defections.shape)}
        return {name: totals[name] for name in on_grid} | gone | totals

    def _bills(self) -> Ledger:
        """Total what differs from home to home, a few years at a time."""
        homes = self.history.homes
        paid_eur = [self._paid_eur(purchase) for purchase in self.setup.purchases]
        step, blocks = max(_BLOCK // homes[0].size, 1), []
        for first in range(0, len(homes), step):
            years = slice(first, first + step)
            figures = self._of_one_home(years, paid_eur)
            totals = {name: self.sums.by_home(homes[years], x) for name, x in figures.items()}
            poor = self._poor(years, figures["electricity_eur"] + figures["gas_eur"])
            blocks.append(totals | {"energy_poor": self.sums.by_cohort(homes[years], poor)})
        return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}

    def _of_one_home(
        self, years: slice, paid_eur: list[tuple[Floats, Floats]]
    ) -> dict[str, Floats]:
        """Return figures by year, home and state."""
        setup, history, states = self.setup, self.history, self.states
        numbers = range(len(history.homes))[years]
        metered = {now: setup.meters.read(now, history.signals[now]) for now in numbers}
        tax_eur = np.array(
            [setup.tariffs[now].energy_tax_eur(x.usage) for now, x in metered.items()]
        )
        fees_eur, nothing = history.grid_fees_eur[years], np.zeros(tax_eur.shape[1:])
        return {
            "fees_eur": _or_nothing(fees_eur),
            "extra_fees_eur": _or_nothing(fees_eur - self.control.grid_fees_eur[years]),
            "electricity_eur": _or_nothing(history.electricity_eur[years]),
            "gas_eur": _or_nothing(history.gas_eur[years]),
            "lost_tax_eur": tax_eur[..., states.unchosen] - tax_eur * states.connected,
            "equipment_eur": sum((eur[years] @ owns for eur, owns in paid_eur), 0 * tax_eur),
            "import_kwh": np.array([year.usage.import_kwh for year in metered.values()]),
            "export_kwh": np.array([year.usage.export_kwh for year in metered.values()]),
            "curtailed_kwh": np.array([nothing + year.curtailed_kwh for year in metered.values()]),
            "boilers_m3": np.array([setup.gas_m3(*year) for year in metered.items()]),
            "usual_m3": np.multiply.outer(setup.boiler_m3[years], ~states.priced_as_gas),
        }

    def _paid_eur(self, purchase: Purchase) -> tuple[Floats, Floats]:
        """Return an owner's repayment and upkeep by year, home and size, and each size's states.

        It is at the mean of the prices that the owners paid.
        """
        paid_eur = [purchase.yearly_eur(0)]
        owns = np.eye(paid_eur[0].shape[1])[purchase.size_owned] * purchase.owners[:, None]
        owners = [self.cohorts.by_home(homes @ owns) for homes in self.history.homes]
        for now, (before, after) in enumerate(pairwise(owners)):
            bought = np.maximum(after - before, 0) + before / purchase.technology.lifetime_years
            new = share_of(bought, np.maximum(after, bought))
            paid_eur.append(new * purchase.yearly_eur(now) + (1 - new) * paid_eur[-1])
        return np.array(paid_eur), owns.T

    def _poor(self, years: slice, bills_eur: Floats) -> Floats:
        """Return the share whose income is too low for its costs, by year, cohort and state."""
        cohorts, left = self.cohorts, self.left
        systems_eur = left.cost_eur[years] - left.off_the_gas_bill_eur[years]
        gas_eur = bills_eur[:, cohorts.home, OFF_GRID]
        off_grid_eur = gas_eur + share_of(systems_eur, left.homes[years])
        logs = np.log(np.maximum(bills_eur, _LEAST_EUR)).take(cohorts.home, axis=1)
        logs[..., OFF_GRID] = np.log(np.maximum(off_grid_eur, _LEAST_EUR))
        income_eur = np.outer(self._income_factor[years], cohorts.of(self.setup.stock.income_eur))
        logs -= np.log(self.scenario.income.poverty_line * income_eur)[..., None]
        return share_below(logs, self.scenario.spread.income)

    def _money(self, counts: Ledger, bills: Ledger) -> Ledger:
        left, income_eur = self.left, self._income_eur
        on_grid_eur, off_grid_eur = bills["electricity_eur"], self._off_grid(left.cost_eur)
        gas_eur = bills["gas_eur"] - self._off_grid(left.off_the_gas_bill_eur)
        energy_eur = on_grid_eur + off_grid_eur + gas_eur
        shifted_eur = bills["extra_fees_eur"] * yearly(1 + self.setup.vat)
        rise_eur = _or_nothing(self.history.gas_fee_rise_eur)
        shifted_gas_eur = counts["gas_connected"] * yearly(rise_eur)
        without_equipment = np.array(self.sums.technologies) == NO_EQUIPMENT
        return {
            "grid_fees_eur": bills["fees_eur"],
            "exit_fees_eur": self._off_grid(left.exit_fees_eur),
            "on_grid_cost_eur": on_grid_eur,
            "off_grid_cost_eur": off_grid_eur,
            "gas_cost_eur": gas_eur,
            "energy_cost_eur": energy_eur,
            "income_share_on_grid": on_grid_eur / income_eur,
            "income_share_off_grid": off_grid_eur / income_eur,
            "income_share_energy": energy_eur / income_eur,
            "energy_poor": bills["energy_poor"],
            "shifted_cost_eur": shifted_eur,
            "shifted_income_share": shifted_eur / income_eur,
            "shifted_gas_cost_eur": shifted_gas_eur,
            "transfer_eur": (shifted_eur + shifted_gas_eur) * without_equipment,
            "without_equipment": counts["connected"] * without_equipment,
        }

    def _with_equipment(self, counts: Ledger, money: Ledger, equipment_eur: Floats) -> Ledger:
        """Add what connected homes pay for their equipment, and single out the poorest fifth."""
        total_eur = money["energy_cost_eur"] + equipment_eur
        poorest = poorest_fifth(self.setup.stock, self.scenario.spread.income)[..., None]
        return {
            "equipment_cost_eur": equipment_eur,
            "income_share_total": total_eur / self._income_eur,
            "poorest_fifth": (counts["connected"] + counts["off_grid"]) * poorest,
            "poorest_fifth_cost_eur": total_eur * poorest,
            "poorest_fifth_grid_fees_eur": money["grid_fees_eur"] * poorest,
        }

    def _emissions(self, bills: Ledger) -> Ledger:
        scenario, emissions = self.scenario, self.scenario.emissions
        grid_kg = by_year(emissions.grid_kg_per_kwh, scenario.years, emissions.grid_growth)
        grid_t_per_kwh = yearly(grid_kg) / _KG_PER_T
        gas_t_per_m3 = yearly(by_year(emissions.gas_kg_per_m3, scenario.years)) / _KG_PER_T
        grid_t = (bills["import_kwh"] - bills["export_kwh"]) * grid_t_per_kwh
        off_grid_t = self._off_grid(self.left.chp_gas_m3) * gas_t_per_m3
        boilers_t = bills["boilers_m3"] * gas_t_per_m3
        would_emit_t = self._off_grid(self.left.use_kwh) * grid_t_per_kwh
        # The thesis's script exports the μCHP's electricity where its equations want the gas.
        as_published_m3 = self._off_grid(self.left.chp_kwh) / scenario.gas.kwh_per_m3
        return {
            "grid_co2_t": grid_t,
            "off_grid_co2_t": off_grid_t,
            "gas_co2_t": boilers_t,
            "total_co2_t": grid_t + off_grid_t + boilers_t,
            "avoided_co2_t": would_emit_t - off_grid_t,
            "avoided_co2_as_published_t": would_emit_t - as_published_m3 * gas_t_per_m3,
        }

    def _off_grid(self, by_cohort: Floats) -> Floats:
        return self.sums.of_states(by_cohort[..., None], np.array([OFF_GRID]))


def _or_nothing(amount_eur: Floats) -> Floats:
    """After a collapse there is no fee and no bill, and nobody who pays them."""
    return np.nan_to_num(amount_eur) if np.isnan(amount_eur.sum()) else amount_eur
