"""The table `groups.csv`: the best system of each type, for each size of group."""

import numpy as np
import pandas as pd

from abm.accounts.vintages import a_year_later
from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.offgrid.group import CHP, GENERATOR
from households.offgrid.group_settings import of_dwelling
from households.ongrid.states import BARE

_AMOUNTS = ("annual_kwh", "pv_kwp", "battery_kwh", "wind_kw", "chp_kw", "gas_m3", "unserved_kwh")


def group_table(setup: Setup, history: History, price_eur_per_kwh: Floats) -> pd.DataFrame:
    """Describe groups with boilers and no cars. Sizes and amounts are the whole group's."""
    together, scenario, stock = setup.together, setup.scenario, setup.stock
    if together is None:
        return pd.DataFrame()
    sizes = np.union1d(1, together.size)
    bare = together.state == BARE

    def figure(name: str, alone: Floats | float | None = None) -> Floats:
        """By year, type and size. A home on its own has the system of `households.csv`."""
        single = getattr(setup.systems, name) if alone is None else alone
        by_year_and_type = np.broadcast_to(single, (len(stock), len(scenario.years))).T
        return np.dstack([by_year_and_type, together.of_types(name)[..., bare]])

    systems, annual_kwh = setup.systems, figure("annual_kwh")
    lcoe = figure("yearly_eur", systems.lcoe_eur_per_kwh * systems.annual_kwh) / annual_kwh
    by_type_eur = [of_dwelling(scenario.groups.wire_eur_per_home, x) for x in stock.dwelling]
    wire_eur = np.outer(by_type_eur, np.where(sizes > 1, 1, np.nan))
    investment_eur = figure("variable_eur", systems.investment_eur) + figure("fixed_eur", 0.0)
    gain_eur = (price_eur_per_kwh[..., None] - lcoe) * annual_kwh * setup.leaving.annuity
    tax_eur_per_m3 = by_year(scenario.gas.tax_eur_per_m3, scenario.years)[:, None, None]
    leaving = np.dstack([history.joined[..., together.size == n].sum(axis=2) for n in sizes])
    leaving[..., 0] += history.defections.sum(axis=2)
    defections = leaving.reshape(len(leaving), len(stock), -1, len(sizes)).sum(axis=2)
    columns = {
        "off_grid": a_year_later(np.cumsum(defections, axis=0)),
        "defections": defections,
        "lcoe_eur_per_kwh": lcoe,
        "price_eur_per_kwh": price_eur_per_kwh[..., None],
        "break_even_wire_eur_per_home": wire_eur + gain_eur,
        "plant": np.where(figure("is_generator", 0.0) > 0, GENERATOR, CHP),
        **{name: figure(name) * sizes for name in _AMOUNTS},
        "spare_kw": (figure("has_spare", 0.0) > 0.5) * figure("chp_kw") * sizes,
        "investment_eur": investment_eur * sizes,
        "fuel_tax_eur": figure("gas_m3") * sizes * tax_eur_per_m3,
        "loss_of_load_hours": figure("loss_of_load_hours"),
    }
    fitted_lcoe = together.of_types("yearly_eur") / together.of_types("annual_kwh")
    for state in np.unique(together.state[~bare]):
        fitting = "_and_".join(name for name, has in setup.states.has.items() if has[state])
        columns[f"lcoe_with_{fitting}_eur_per_kwh"] = fitted_lcoe[..., together.state == state]

    year, kind, size = np.indices(lcoe.shape).reshape(3, -1)
    labels = {
        "year": scenario.years[year],
        "dwelling": np.array(stock.dwelling)[kind],
        "province": np.array(stock.province)[kind],
        "homes": sizes[size],
    }
    rows = {name: np.broadcast_to(x, lcoe.shape).ravel() for name, x in columns.items()}
    return pd.DataFrame(labels | rows)
