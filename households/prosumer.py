"""A home that makes, stores and exports both electricity and heat, for many designs at once.

The rules are those of Manrique Delgado et al. (2018), section 3.3. Steps run in the outer loop and
`_LANES` designs in the inner one, which has no branches and so compiles to vector instructions.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit

from gridspiral.core.arrays import Floats
from households.battery import stored_after, taken_kwh
from households.compiled import cached_njit, in_blocks, in_threads
from households.heat.collector import gain_kw_per_m2
from households.heat.tank import Layers, drawn, heated, risen

# The columns of a table of designs. The last is 1 where the collectors may export, or else 0.
DESIGN = ("pv_kwp", "wind_kw", "collector_m2", "battery_kwh", "collector_export")
_PV, _WIND, _COLLECTOR, _BATTERY, _COLLECTOR_EXPORT = range(len(DESIGN))

# The columns of the result: the state after the last step, and then sums over all steps.
TOTALS = (
    "top_c",
    "bottom_c",
    "stored_kwh",
    "import_kwh",
    "export_kwh",
    "weighted_import",
    "weighted_export",
    "battery_intake_kwh",  # charged less discharged, at the terminals
    "heat_pump_kwh",  # electricity, for the home's heat and for export
    "immersion_kwh",
    "supplied_heat_kwh",  # from the heat supply to the tank
    "solar_heat_kwh",  # from the collectors to the tank
    "tank_loss_kwh",
    "heat_pump_export_kwh",
    "collector_export_kwh",
)
_TOP, _BOTTOM, _STORED, _IMPORT, _EXPORT, _WEIGHTED_IMPORT, _WEIGHTED_EXPORT, _INTAKE = range(8)
_HEAT_PUMP, _IMMERSION, _SUPPLIED, _SOLAR, _LOSS, _PUMPED_OUT, _COLLECTED_OUT = range(8, 15)
_TOTALS, _VARIABLES, _LANES = len(TOTALS), len(DESIGN), 16


class Conditions(NamedTuple):
    """What the home needs and the weather gives, as equally long series of means over a step."""

    load_kw: Floats
    hot_water_kw: Floats
    space_heat_kw: Floats
    pv_kw_per_kwp: Floats
    wind_kw_per_kw: Floats
    collector_irradiance_kw_per_m2: Floats
    air_c: Floats
    weight: Floats  # of a kWh in the weighted totals: a market price, say, or an emission factor


class Plant(NamedTuple):
    """The equipment that all designs of a batch share."""

    tank: Layers
    collector_curve: tuple[float, float, float]
    collector_export_c: float  # the bottom of the tank must be this warm
    battery_usable_share: float
    battery_efficiency: float  # each way
    supply_kw: float
    supply_exports: bool


def simulate(
    designs: Floats, plant: Plant, conditions: Conditions, cop: Floats | None, step_h: float
) -> pd.DataFrame:
    """Return the `TOTALS` of each row of `DESIGN`.

    `cop` is the heat pump's in each step, or None for a heat supply that uses no electricity.
    The battery starts empty, and the tank with a hot top and a cold bottom.
    """
    if plant.supply_exports and cop is None:
        raise ValueError("Only a heat pump can turn a surplus into heat for export.")
    kwh_per_heat = np.zeros_like(conditions.load_kw) if cop is None else 1 / cop
    if any(len(series) != len(kwh_per_heat) for series in conditions):
        raise ValueError("All series must have the same length.")
    totals = in_threads(
        lambda block: _run(block, plant, conditions, kwh_per_heat, float(step_h)),
        in_blocks(np.asarray(designs, dtype=float).T, _LANES),
    )
    return pd.DataFrame(np.reshape(totals, (-1, _TOTALS))[: len(designs)], columns=TOTALS)


@njit(inline="always")
def _solar_heat(
    plant: Plant, top_c: float, bottom_c: float, gain_kwh: float, may_export: float
) -> tuple[float, float, float, float]:
    """Return the top and bottom after the collectors' gain, and the kWh stored and exported."""
    is_hot = (bottom_c >= plant.collector_export_c) & (top_c >= plant.tank.set_point_c)
    exported_kwh = gain_kwh * may_export if is_hot else 0.0
    bottom_c, kept_kwh = heated(plant.tank, bottom_c, plant.tank.highest_c, gain_kwh - exported_kwh)
    top_c, bottom_c = risen(plant.tank, top_c, bottom_c)
    return top_c, bottom_c, kept_kwh, exported_kwh


# These flags let min and max vectorise. Reordering and fusing stay off, so that a design's totals
# are the same to the last bit in whichever batch it runs.
@cached_njit(nogil=True, fastmath={"nnan", "nsz"}, error_model="numpy")
def _run(
    designs: Floats, plant: Plant, conditions: Conditions, kwh_per_heat: Floats, step_h: float
) -> Floats:
    """Return the totals of a block that has a column for each of `_LANES` designs."""
    tank, efficiency = plant.tank, plant.battery_efficiency
    most_heat_kwh = plant.supply_kw * step_h
    # Arrays made here cannot overlap the arguments, which spares the loop a check.
    sizes, totals = np.empty((_VARIABLES, _LANES)), np.zeros((_TOTALS, _LANES))
    for i in range(_LANES):
        for variable in range(_VARIABLES):
            sizes[variable, i] = designs[variable, i]
        totals[_TOP, i], totals[_BOTTOM, i] = tank.set_point_c, tank.cold_water_c

    for step in range(len(kwh_per_heat)):
        load_kwh = conditions.load_kw[step] * step_h
        hot_water_kwh = conditions.hot_water_kw[step] * step_h
        space_heat_kwh = conditions.space_heat_kw[step] * step_h
        pv_kwh = conditions.pv_kw_per_kwp[step] * step_h
        wind_kwh = conditions.wind_kw_per_kw[step] * step_h
        sun, air_c = conditions.collector_irradiance_kw_per_m2[step], conditions.air_c[step]
        weight, per_heat = conditions.weight[step], kwh_per_heat[step]
        export_cop = 1.0 / per_heat if plant.supply_exports else 0.0

        for i in range(_LANES):
            # The home's heat: from the collectors, the supply, and last the immersion heater.
            top_c, bottom_c, lost = drawn(
                tank, totals[_TOP, i], totals[_BOTTOM, i], hot_water_kwh, space_heat_kwh, step_h
            )
            gain = gain_kw_per_m2(plant.collector_curve, sun, bottom_c, air_c) * step_h
            top_c, bottom_c, solar, collected_out = _solar_heat(
                plant, top_c, bottom_c, gain * sizes[_COLLECTOR, i], sizes[_COLLECTOR_EXPORT, i]
            )
            top_c, supplied = heated(tank, top_c, tank.set_point_c, most_heat_kwh)
            top_c, immersion = heated(tank, top_c, tank.hot_water_c, np.inf)

            # Its electricity. The battery takes all it can, so a surplus means it is full.
            net = sizes[_PV, i] * pv_kwh + sizes[_WIND, i] * wind_kwh
            net -= load_kwh + supplied * per_heat + immersion
            usable_kwh = sizes[_BATTERY, i] * plant.battery_usable_share
            stored = stored_after(totals[_STORED, i], net, usable_kwh, efficiency, efficiency)
            intake = taken_kwh(stored - totals[_STORED, i], efficiency, efficiency)
            imported, surplus = max(intake - net, 0.0), max(net - intake, 0.0)

            # The heat pump has power to spare only once the tank is at its set point.
            pumped_out = min(surplus * export_cop, most_heat_kwh - supplied)
            exported = max(surplus - pumped_out * per_heat, 0.0)

            totals[_TOP, i], totals[_BOTTOM, i], totals[_STORED, i] = top_c, bottom_c, stored
            totals[_IMPORT, i] += imported
            totals[_EXPORT, i] += exported
            totals[_WEIGHTED_IMPORT, i] += imported * weight
            totals[_WEIGHTED_EXPORT, i] += exported * weight
            totals[_INTAKE, i] += intake
            totals[_HEAT_PUMP, i] += (supplied + pumped_out) * per_heat
            totals[_IMMERSION, i] += immersion
            totals[_SUPPLIED, i] += supplied
            totals[_SOLAR, i] += solar
            totals[_LOSS, i] += lost
            totals[_PUMPED_OUT, i] += pumped_out
            totals[_COLLECTED_OUT, i] += collected_out
    return totals.T
