"""Which operator serves which homes."""

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from households.inputs import dutch_record
from households.inputs.municipalities import municipalities, type_shares
from households.inputs.records import Stock
from households.ongrid.building import with_dwellings
from tariffs.grid_fee import Dso


def municipal_shares(stock: Stock) -> Floats:
    """Return `type_shares` for a run's stock. The municipalities were counted in a later year."""
    return type_shares(with_dwellings(stock, dutch_record.dwellings().iloc[-1]))


def main_operators(dso: Dso) -> pd.Series:
    """Return each municipality's operator: the real one, unless a run goes by province."""
    table = municipalities()
    if dso.operators == "regional" and dso.areas == "province":
        return table["province"].map(dso.operator_of)
    return table["operator"]


def served_shares(dso: Dso, stock: Stock) -> dict[str, Floats]:
    """Return the share of each type's homes that an operator serves, by its name."""
    if not dso.by_municipality:
        operator = np.array(list(map(dso.operator_of, stock.province)))
        return {name: 1.0 * (operator == name) for name in sorted(set(operator.tolist()))}
    tenures = stock.households[..., None] + 1e-9  # an empty type needs an operator too
    shares = (municipal_shares(stock) * tenures).sum(axis=1) / tenures.sum(axis=1)
    operator = main_operators(dso).to_numpy()
    served = {name: shares[:, operator == name].sum(axis=1) for name in sorted(set(operator))}
    return {name: share for name, share in served.items() if share.any()}
