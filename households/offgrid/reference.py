"""Dispatch of one system, written to be read (Waleson 2017, section 5.2.5).

PV serves the load first. A surplus charges the battery, and what does not fit is spilled. A
deficit drains the battery, and what is still lacking is *backup*, for the μCHP to serve. Tests hold
`kernels.py` to this. A step is one hour.
"""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import cached_njit


class Storage(NamedTuple):
    """A battery. Capacity is the usable part."""

    capacity_kwh: float
    power_kw: float
    charge_efficiency: float
    discharge_efficiency: float


@cached_njit()
def hourly_flows(
    load_kw: Floats, pv_kw: Floats, battery: Storage, stored_kwh: float
) -> tuple[Floats, Floats, Floats]:
    """Return the charge at the end of each hour, the backup and the spill."""
    capacity_kwh, power_kw, charging, discharging = battery
    charge_kwh, backup_kw, spilled_kw = np.zeros((3, len(load_kw)))
    for hour, net_kw in enumerate(pv_kw - load_kw):
        if net_kw >= 0:
            taken_kw = min(net_kw, power_kw, (capacity_kwh - stored_kwh) / charging)
            stored_kwh += taken_kw * charging
            spilled_kw[hour] = net_kw - taken_kw
        else:
            given_kw = min(-net_kw, power_kw, stored_kwh * discharging)
            stored_kwh -= given_kw / discharging
            backup_kw[hour] = -net_kw - given_kw
        charge_kwh[hour] = stored_kwh
    return charge_kwh, backup_kw, spilled_kw
