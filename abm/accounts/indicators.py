"""Indicators for any grouping of households: sums of the ledger, and ratios of those sums."""

import numpy as np

from gridspiral.core.arrays import Floats

Ledger = dict[str, Floats]  # totals by year, type, tenure and technology

# Each mean, the total that it divides, and the households over which.
_MEANS = {
    "grid_fee_eur": ("grid_fees_eur", "connected"),
    "electricity_bill_eur": ("on_grid_cost_eur", "connected"),
    "energy_bill_eur": ("energy_cost_eur", "everyone"),
    "income_share_on_grid": ("income_share_on_grid", "connected"),
    "income_share_off_grid": ("income_share_off_grid", "off_grid"),
    "income_share_energy": ("income_share_energy", "everyone"),
    "energy_poor_share": ("energy_poor", "everyone"),
    "near_peak_hours": ("near_peak_hours", "off_grid"),
    "unserved_kwh": ("unserved_kwh", "off_grid"),
    "loss_of_load_hours": ("loss_of_load_hours", "off_grid"),
    "shifted_cost_per_home_eur": ("shifted_cost_eur", "connected"),
    "shifted_income_share": ("shifted_income_share", "connected"),
    "transfer_per_home_eur": ("transfer_eur", "without_equipment"),
    "income_share_total": ("income_share_total", "everyone"),
    "mean_import_kwh": ("import_kwh", "connected"),
    "mean_export_kwh": ("export_kwh", "connected"),
    "mean_gas_m3": ("gas_m3", "everyone"),
    "poorest_fifth_bill_eur": ("poorest_fifth_cost_eur", "poorest_fifth"),
    "poorest_fifth_grid_fee_eur": ("poorest_fifth_grid_fees_eur", "poorest_fifth"),
}


def indicators(ledger: Ledger, groups: np.ndarray | None = None) -> dict[str, Floats]:
    """Return each indicator by year and group, or by year alone for the whole country.

    `groups` gives the number of the group of each type, tenure and technology.
    """

    def summed(total: Floats) -> Floats:
        cells = total.reshape(len(total), -1)
        if groups is None:
            return cells.sum(axis=1)
        return np.array([np.bincount(groups, year) for year in cells])

    sums = {name: summed(total) for name, total in ledger.items()}
    counts = sums | {"everyone": sums["connected"] + sums["off_grid"]}
    return sums | {name: ratio(sums[of], counts[over]) for name, (of, over) in _MEANS.items()}


def ratio(top: Floats, bottom: Floats | float) -> Floats:
    """Divide, with NaN where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
