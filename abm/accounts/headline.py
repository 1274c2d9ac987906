"""A run in a few numbers: a row of `sweep.csv`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridspiral.core.arrays import Floats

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
