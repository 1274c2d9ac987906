"""A run's totals of households, money and CO₂ (Waleson 2017, Eq. 13–21).

A *ledger* holds them by year, type, tenure and technology. Totals add up, so any group's
indicators follow from its sums.
"""

import numpy as np
from scipy.special import ndtr

from abm.history import History
from abm.indicators import Ledger
from abm.setup import Setup
from households.compiled import kernel
from households.inputs.records import Floats, Ints
from households.ongrid.states import BATTERY, HEAT_PUMP, OFF_GRID, PV
from tariffs.trajectory import by_year

_KG_PER_T = 1000


class Accountant:
    """Adds up a history. Figures for one home have the axes year, type, level of use and state."""

    def __init__(self, setup: Setup, history: History, control: History) -> None:
        self.setup, self.history, self.control = setup, history, control
        self.scenario = scenario = setup.scenario
        self.technologies = list(dict.fromkeys(setup.states.technology))
        self._technology = np.array([self.technologies.index(x) for x in setup.states.technology])
        self.off_grid, self.connected = setup.states.taken[-1], ~setup.states.taken[-1]
        self.use_kwh = setup.meters.use_kwh[..., None]
        growth = by_year(scenario.income.factor, scenario.years, scenario.income.growth)
        self.income_eur = np.multiply.outer(growth, setup.stock.income_eur)[..., None]

    def ledger(self) -> Ledger:
        """Return every total."""
        return self._households() | self._money() | self._reliability() | self._emissions()

    def _households(self) -> Ledger:
        sizes, defections = self.setup.states.sizes, self.history.defections
        return {
            "connected": self._total(self.connected),
            "off_grid": self._total(self.off_grid),
            "defections": self._sum(defections, 1.0),
            "pv_homes": self._total(sizes[PV] > 0),
            "pv_kwp": self._total(sizes[PV]),
            "battery_homes": self._total(sizes[BATTERY] > 0),
            "heat_pump_homes": self._total(sizes[HEAT_PUMP] > 0),
            "gas_connected": self._total(self.setup.on_gas),
        }

    def _money(self) -> Ledger:
        setup, history, scenario = self.setup, self.history, self.scenario
        # After a collapse there is no fee and no bill, and nobody who pays them.
        fees_eur, bills_eur, gas_eur, rise_eur = map(
            np.nan_to_num,
            (
                history.grid_fees_eur,
                history.electricity_eur,
                history.gas_eur,
                history.gas_fee_rise_eur,
            ),
        )
        # By a setting, the gas connection and the rise in its fee count towards a μCHP's costs.
        has_chp = self._bought(setup.adviser.has_chp[..., 0].astype(float))
        has_chp = has_chp * scenario.gas.chp_pays_connection
        own_eur = self._bought(setup.adviser.off_grid_eur[..., 0], follows_use=True)
        own_eur = own_eur + has_chp * _yearly(rise_eur)
        moved_eur = has_chp * _yearly(rise_eur + setup.gas_connection_eur)

        on_grid_eur, off_grid_eur = self._total(bills_eur), self._off_grid(own_eur)
        gas_bills_eur = self._total(gas_eur) - self._off_grid(moved_eur)
        energy_eur = on_grid_eur + off_grid_eur + gas_bills_eur
        extra_eur = (fees_eur - self.control.grid_fees_eur) * (1 + _yearly(setup.vat))
        shifted_eur = self._total(np.nan_to_num(extra_eur))
        shifted_gas_eur = self._total(setup.on_gas * _yearly(rise_eur))
        exit_eur = np.zeros_like(own_eur)
        exit_eur[1:] = history.defections[:-1].sum(axis=4) * _yearly(setup.exit_fee_eur[:-1])

        each_eur = np.repeat((bills_eur + gas_eur)[:, :, None], 2, axis=2)
        each_eur[..., OFF_GRID] += (own_eur - moved_eur) / np.maximum(self._off_grid_homes, 1e-300)
        without_equipment = np.arange(len(self.technologies)) == 0
        return {
            "grid_fees_eur": self._total(fees_eur),
            "exit_fees_eur": self._off_grid(exit_eur),
            "on_grid_cost_eur": on_grid_eur,
            "off_grid_cost_eur": off_grid_eur,
            "gas_cost_eur": gas_bills_eur,
            "energy_cost_eur": energy_eur,
            "income_share_on_grid": on_grid_eur / self.income_eur,
            "income_share_off_grid": off_grid_eur / self.income_eur,
            "income_share_energy": energy_eur / self.income_eur,
            "energy_poor": self._sum(history.homes * self._poor(each_eur), 1.0),
            "shifted_cost_eur": shifted_eur,
            "shifted_income_share": shifted_eur / self.income_eur,
            "shifted_gas_cost_eur": shifted_gas_eur,
            "transfer_eur": (shifted_eur + shifted_gas_eur) * without_equipment,
            "lost_energy_tax_eur": self._lost_tax_eur(),
        }

    def _poor(self, cost_eur: Floats) -> Floats:
        """Return the share of a cohort whose lognormal income is too low for these costs."""
        spread, line = self.scenario.spread.income, self.scenario.income.poverty_line
        needed = np.maximum(cost_eur, 1e-9) / (line * self.income_eur[..., None])
        return (
            ndtr(np.log(needed) / spread + spread / 2) if spread else np.where(needed > 1, 1.0, 0.0)
        )

    def _lost_tax_eur(self) -> Floats:
        """Return the tax on electricity and gas had no one moved, less what is paid."""
        setup, gas = self.setup, self.scenario.gas
        pairs = zip(setup.tariffs, setup.meters.usage, strict=True)
        tax_eur = (
            np.array([tariff.energy_tax_eur(usage) for tariff, usage in pairs]) * self.connected
        )
        gas_rate = _yearly(by_year(gas.tax_eur_per_m3, self.scenario.years))
        saved_m3 = self._total(self._boiler_m3 * ~setup.on_gas) - self._chp_gas_m3
        return self._total(tax_eur[..., :1] - tax_eur) + gas_rate * saved_m3

    def _reliability(self) -> Ledger:
        systems = self.setup.systems
        return {
            "near_peak_hours": self._off_grid(self._bought(systems.near_peak_hours.T[..., None])),
            "unserved_kwh": self._off_grid_amount(systems.unserved_kwh),
            "loss_of_load_hours": self._off_grid(
                self._bought(systems.loss_of_load_hours.T[..., None])
            ),
        }

    def _emissions(self) -> Ledger:
        scenario, setup, emissions = self.scenario, self.setup, self.scenario.emissions
        grid_kg = by_year(emissions.grid_kg_per_kwh, scenario.years, emissions.grid_growth)
        grid_t_per_kwh = _yearly(grid_kg) / _KG_PER_T
        gas_t_per_m3 = _yearly(by_year(emissions.gas_kg_per_m3, scenario.years)) / _KG_PER_T
        net_kwh = np.array([usage.import_kwh - usage.export_kwh for usage in setup.meters.usage])
        grid_t, off_grid_t = self._total(net_kwh) * grid_t_per_kwh, self._chp_gas_m3 * gas_t_per_m3
        boilers_t = self._total(self._boiler_m3 * setup.on_gas) * gas_t_per_m3
        would_emit_t = self._total(self.use_kwh * self.off_grid) * grid_t_per_kwh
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
    def _boiler_m3(self) -> Floats:
        return self.setup.meters.boiler_m3[..., None, None]

    @property
    def _chp_gas_m3(self) -> Floats:
        systems = self.setup.systems
        return self._off_grid_amount(systems.gas_m3 - systems.boiler_gas_saved_m3)

    def _total(self, figure: np.ndarray) -> Floats:
        """Sum a figure for one home over all homes."""
        return self._sum(self.history.homes, figure)

    def _sum(self, homes: Floats, figure: np.ndarray | float) -> Floats:
        each = np.empty((*homes.shape[:2], *homes.shape[3:]))
        each[:] = figure
        return _sum_by_technology(homes, each, self._technology)

    def _bought(self, figure: Floats, follows_use: bool = False) -> Floats:
        """Sum a figure of the best systems over the off-grid homes of each tenure and level.

        The figure is by year of purchase, type and level. It may follow later changes in use.
        """
        use_kwh = self.use_kwh[..., 0] if follows_use else np.ones_like(figure)
        exists = ~np.isnan(self.setup.systems.lcoe_eur_per_kwh.T)[..., None]
        figure = np.where(exists, figure / use_kwh, 0.0)
        if self.scenario.decision.keep_system:
            bought = self.history.defections.sum(axis=4) * figure[:, :, None]
            total = np.concatenate([0 * bought[:1], np.cumsum(bought[:-1], axis=0)])
        else:
            latest = np.maximum.accumulate(exists * np.arange(len(exists))[:, None, None])
            total = self._off_grid_homes * np.take_along_axis(figure, latest, axis=0)[:, :, None]
        return total * use_kwh[:, :, None]

    def _off_grid_amount(self, amount: Floats) -> Floats:
        """Total an amount of the type's best system, which scales with a home's use."""
        at_level = amount.T[..., None] * self.scenario.spread.levels()
        return self._off_grid(self._bought(at_level, follows_use=True))

    def _off_grid(self, by_level: Floats) -> Floats:
        total = np.zeros((*by_level.shape[:3], len(self.technologies)))
        total[..., self._technology[OFF_GRID]] = by_level.sum(axis=3)
        return total


@kernel
def _sum_by_technology(homes: Floats, figure: Floats, technology: Ints) -> Floats:
    """Sum over levels of use and each technology's states. NumPy is slow on such short axes."""
    years, types, tenures, _, _ = homes.shape
    total = np.zeros((years, types, tenures, technology.max() + 1))
    for year, row, tenure, level, state in np.ndindex(homes.shape):
        amount = homes[year, row, tenure, level, state] * figure[year, row, level, state]
        total[year, row, tenure, technology[state]] += amount
    return total


def _yearly(figure: Floats) -> Floats:
    return figure[:, None, None, None]
