"""The ledger by operator, for types whose bills have the mean fee of several operators."""

import numpy as np

from abm.accounts.indicators import Ledger
from abm.accounts.sums import Sums, yearly
from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats, Ints
from households.ongrid.states import OFF_GRID


def own_fee_corrections(setup: Setup, history: History) -> dict[str, Ledger]:
    """Return what each operator's own rates add to a ledger, had it all the homes of its types."""
    if not setup.scenario.dso.by_municipality:
        return {}
    sums = Sums(setup)
    above_mean: dict[str, list[Floats]] = {name: [] for name in setup.served}
    for now, tariff in enumerate(setup.tariffs):
        usage = setup.meters.read(now, history.signals[now]).usage
        for name, rates in zip(setup.served, history.rates[now], strict=True):
            own_eur = rates.fee_eur(usage, tariff.export.net_metering)
            extra_eur = own_eur - history.grid_fees_eur[now]
            extra_eur[:, OFF_GRID] = 0
            homes = history.homes[now][None]
            above_mean[name].append(sums.by_home(homes, np.nan_to_num(extra_eur)[None])[0])
    corrections = {}
    for name, years in above_mean.items():
        fees_eur = np.array(years)
        bills_eur = fees_eur * yearly(1 + setup.vat)
        corrections[name] = {
            "grid_fees_eur": fees_eur,
            "on_grid_cost_eur": bills_eur,
            "energy_cost_eur": bills_eur,
        }
    return corrections


def split_by_operator(
    setup: Setup, ledger: Ledger, corrections: dict[str, Ledger]
) -> tuple[Ledger, Ints, np.ndarray]:
    """Give a type a row for each of its operators. Return the rows, their types and operators."""
    shares = np.array(list(setup.served.values()))
    types, numbers = np.nonzero(shares.T)
    operators, share = np.array(list(setup.served))[numbers], shares[numbers, types, None, None]
    split = {name: total[:, types] for name, total in ledger.items()}
    for operator, correction in corrections.items():
        for name, total in correction.items():
            split[name][:, operators == operator] += total[:, types[operators == operator]]
    return {name: total * share for name, total in split.items()}, types, operators
