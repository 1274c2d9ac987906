"""The planner's problem as one linear programme, for HiGHS.

Tests and the benchmark hold the planner to this, with which it shares no step. It takes any number
of hours, unless peaks are charged.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from gridspiral.core.arrays import Floats
from households.inputs.records import MONTH_OF_HOUR
from households.planning.home import HEAT_KEPT_PER_HOUR, Home, Prices


class _Programme:
    """Named blocks of variables, none of them negative, and rules that tie them together."""

    def __init__(self) -> None:
        self.blocks: dict[str, list[Floats]] = {}
        self.rules: list[tuple[dict[str, Any], Any, Any]] = []

    def add(
        self, name: str, count: int, most: Any = np.inf, eur: Any = 0.0, whole: bool = False
    ) -> None:
        self.blocks[name] = [np.full(count, value, dtype=float) for value in (most, eur, whole)]

    def require(self, terms: dict[str, Any], low: Any, high: Any) -> None:
        self.rules.append((terms, low, high))

    def least_cost_eur(self) -> float:
        most, eur, whole = np.hstack(list(self.blocks.values()))
        constraints = []
        for terms, low, high in self.rules:
            rows = next(iter(terms.values())).shape[0]
            parts = [
                terms.get(name, sparse.csr_array((rows, len(block[0]))))
                for name, block in self.blocks.items()
            ]
            constraints.append(LinearConstraint(sparse.hstack(parts, format="csr"), low, high))
        options = {"mip_rel_gap": 1e-7}
        found = milp(
            eur, constraints=constraints, bounds=Bounds(0, most), integrality=whole, options=options
        )
        return float(found.fun) if found.success else np.inf


def least_bill_eur(home: Home, prices: Prices, one_way: bool = False) -> float:
    """Return the lowest bill, or infinity if no plan serves all sessions.

    With `one_way`, whole-number variables keep the battery from charging and discharging at once.
    """
    hours, programme = len(home.net_kw), _Programme()
    each, before = sparse.eye_array(hours), sparse.eye_array(hours, k=-1)
    programme.add("bought", hours, eur=prices.buy_eur_per_kwh)
    programme.add("sold", hours, eur=-np.minimum(prices.sell_eur_per_kwh, prices.buy_eur_per_kwh))
    programme.add("curtailed", hours, home.pv_kw)
    balance = {"bought": each, "sold": -each, "curtailed": -each}

    if home.battery_kwh:
        programme.add("charge", hours, home.battery_kw)
        programme.add("discharge", hours, home.battery_kw)
        programme.add("stored", hours, home.battery_kwh)
        into, out = -each * home.charge_efficiency, each / home.discharge_efficiency
        programme.require({"stored": each - before, "charge": into, "discharge": out}, 0, 0)
        balance |= {"charge": -each, "discharge": each}
        if one_way:
            programme.add("charging", hours, 1, whole=True)
            power = each * home.battery_kw
            programme.require({"charge": each, "charging": -power}, -np.inf, 0)
            programme.require({"discharge": each, "charging": power}, 0, home.battery_kw)

    if len(home.sessions):
        first, end, kwh = home.sessions.T
        hour = np.concatenate(
            [np.arange(*span, dtype=int) for span in zip(first, end, strict=True)]
        )
        session = np.repeat(np.arange(len(kwh)), (end - first).astype(int))
        programme.add("car", len(hour), home.charger_kw)
        programme.require({"car": _one_hot(session, len(kwh))}, kwh, kwh)
        programme.require({"car": _one_hot(hour, hours)}, 0, home.charger_kw)
        balance["car"] = -_one_hot(hour, hours)

    if home.pump_kw.any():
        heat_kw = home.pump_kw * home.cop
        programme.add("pump", hours, home.pump_kw.max())
        programme.add("boiler", hours, heat_kw * home.has_boiler, prices.boiler_eur_per_kwh)
        programme.add("heat", hours, home.heat_store_kwh)
        sources = {"pump": sparse.diags_array(home.cop), "boiler": each}
        programme.require(sources | {"heat": HEAT_KEPT_PER_HOUR * before - each}, heat_kw, heat_kw)
        balance["pump"] = -each

    if prices.peak_eur_per_kw:
        programme.add("peak", 12, eur=prices.peak_eur_per_kw / 12)
        programme.require({"peak": _one_hot(MONTH_OF_HOUR, 12).T, "bought": -each}, 0, np.inf)
        programme.require({"peak": sparse.eye_array(12)}, prices.least_peak_kw, np.inf)

    programme.require(balance, home.net_kw, home.net_kw)
    return programme.least_cost_eur()


def _one_hot(rows: Any, count: int) -> sparse.csr_array:
    """Return a matrix of `count` rows, whose columns each have a one in their row."""
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (count, len(rows)))


def least_cost_eur(
    net_kw: Floats,
    buy_eur_per_kwh: Floats,
    sell_eur_per_kwh: Floats,
    battery_kwh: float,
    battery_kw: float,
    round_trip: float,
    car_sessions: Floats,
    charger_kw: float,
    one_way: bool = False,
) -> float:
    """Return the cost that `cheapest_plan` should find for these arguments."""
    home = Home(
        net_kw,
        pv_kw=np.maximum(-net_kw, 0),
        battery_kwh=battery_kwh,
        battery_kw=battery_kw,
        charge_efficiency=round_trip**0.5,
        discharge_efficiency=round_trip**0.5,
        sessions=car_sessions,
        charger_kw=charger_kw,
    )
    return least_bill_eur(home, Prices(buy_eur_per_kwh, sell_eur_per_kwh), one_way)
