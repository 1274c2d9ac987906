import numpy as np
import pytest

from households.inputs.records import DAYS, HOURS
from households.peak_shaving.controller import Battery
from households.peak_shaving.inverter import fitted_inverter
from households.peak_shaving.lifetime import Ageing, operate
from households.peak_shaving.totals import add_up

AGEING = Ageing(0.005, 5000, 15, 0.8, replaced_after_years=3)
LOAD_KW = np.ones((1, HOURS))
PV_KW = np.tile([0.0] * 10 + [4.0] * 4 + [0.0] * 10, DAYS)[None]


def years(capacity_kwh, count=1, load_kw=LOAD_KW, pv_kw=PV_KW, standby_kw=0.0):
    battery = Battery(float(capacity_kwh), 1.0, fitted_inverter(capacity_kwh, [1.0] * 5))
    return list(operate(load_kw, pv_kw, battery, standby_kw, AGEING, count))


@pytest.mark.parametrize(
    ("cycles", "age", "left"),
    [(0, 0, 1), (5000, 0, 0.8), (0, 15, 0.8), (2500, 15, 0.7), (1e6, 0, 0)],
)
def test_wear_by_hand(cycles, age, left):
    assert AGEING.capacity_share(cycles, age) == pytest.approx(left)


def test_pv_and_battery_age_and_the_battery_is_replaced():
    run = years(4, count=4)
    assert [year.pv_kw.max() for year in run] == pytest.approx(4 * 0.995 ** np.arange(4))
    after_365_cycles = 4 * (1 - 0.2 * (365 / 5000 + 1 / 15))
    assert run[1].capacity_kwh == pytest.approx(after_365_cycles, rel=1e-4)
    assert run[2].capacity_kwh < run[1].capacity_kwh < run[3].capacity_kwh == 4


def test_the_battery_starts_empty_and_is_ready_for_a_peak_at_new_year():
    load_kw = np.ones((2, HOURS))
    load_kw[1, 0] = 4
    first, second = years(4, count=2, load_kw=load_kw, pv_kw=0 * PV_KW)
    assert first.stored_kwh[0] == 0
    assert second.stored_kwh[0] == first.stored_kwh[-1] > 2.5
    assert -second.grid_kw.min() < 1.5


def test_totals_of_pv_alone_by_hand():
    day_kw = np.tile([0.0] * 12 + [1.0] * 12, DAYS)
    totals = add_up(years(0)[0], np.stack([day_kw, 1 - day_kw]), np.array([1.0, 3.0]))
    assert (totals["import_kwh"], totals["export_kwh"]) == (20 * DAYS, 12 * DAYS)
    assert (totals["import_hours"], totals["export_hours"]) == (20 * DAYS, 4 * DAYS)
    assert (totals["import_peak_kw"], totals["export_peak_kw"]) == (1, 3)
    assert totals["self_supplied_kwh"] == pytest.approx([2 * DAYS, 2 * DAYS])
    assert totals["curtailed_kwh"] == pytest.approx([8 * DAYS, 0])


def test_a_lossless_battery_moves_its_capacity_each_day():
    totals = add_up(years(4)[0], LOAD_KW, np.array([]))
    assert totals["self_supplied_kwh"] == pytest.approx([8 * DAYS], rel=1e-3)
    assert totals["export_peak_kw"] == pytest.approx(2, abs=1e-3)


def test_standby_is_drawn_all_year():
    totals = add_up(years(0, pv_kw=0 * PV_KW, standby_kw=0.01)[0], LOAD_KW, np.array([]))
    assert totals["import_kwh"] == pytest.approx(1.01 * HOURS)


def test_power_bought_for_the_battery_is_no_self_sufficiency():
    load_kw = 1 + PV_KW
    totals = add_up(years(4, load_kw=load_kw, pv_kw=0 * PV_KW)[0], load_kw, np.array([]))
    assert totals["pre_charged_kwh"] == pytest.approx(4 * DAYS, rel=1e-3)
    assert totals["self_supplied_kwh"] == pytest.approx([0], abs=1e-6)
