import numpy as np
import pandas as pd
import pytest

from experiments.studies.heat_pump import StudySettings
from experiments.studies.heat_pump.homes import USES, Neighbourhood
from gridspiral.core.errors import InputError
from households.inputs.records import DAYS, HOURS

TIMES = pd.date_range("2017-01-01", periods=HOURS, freq="h", tz="Etc/GMT-1")
HOUSEHOLD_KW = np.random.default_rng(0).uniform(0.1, 0.7, HOURS).round(3)
PUMP_KW = np.tile([1.0] * 4 + [1.8] + [0.1] * 2 + [0.02] * 17, DAYS)
PV_KW = np.tile([0.0] * 9 + [1.0, 2.0, 3.0, 2.0, 1.0] + [0.0] * 10, DAYS)


@pytest.fixture
def write(tmp_path):
    def written(name, columns):
        pd.DataFrame(columns, index=TIMES.rename("time")).round(4).to_csv(tmp_path / name)
        return tmp_path / name

    return written


def read(count=16, **inputs):
    return list(Neighbourhood(StudySettings(inputs=inputs, homes={"count": count})))


def yearly_kwh(home):
    return dict(zip(USES, HOURS * home.uses_kw[0].mean(axis=1), strict=True))


def test_a_household_meter_gets_a_modelled_heat_pump(write):
    (home,) = read(homes=write("home.csv", {"use (kWh)": HOUSEHOLD_KW}))
    assert yearly_kwh(home)["household"] == pytest.approx(HOUSEHOLD_KW.sum())
    assert yearly_kwh(home)["space_heat"] == pytest.approx(1623, abs=2)


@pytest.mark.parametrize("household", ["load_kw", "household (kW)"])
def test_heat_pump_and_pv_are_recognised_beside_the_household(write, household):
    columns = {household: HOUSEHOLD_KW, "heat_pump_kw": PUMP_KW, "pv_kw": PV_KW}
    (home,) = read(homes=write("home.csv", columns), pv_kwp=4)
    by_hand = [HOUSEHOLD_KW.sum(), 0.34 * DAYS, 0.2 * DAYS, 1.8 * DAYS, 4 * DAYS]
    assert list(yearly_kwh(home).values()) == pytest.approx(by_hand)
    assert home.gas_gj == pytest.approx(DAYS * 0.0036 * (4 * 5.7 / 0.95 + 1.8 * 1.9 / 0.85))
    assert home.pv_kw_per_kwp.max() == pytest.approx(0.75)


def test_the_household_is_recovered_from_the_meter_at_the_connection(write):
    net_kw = HOUSEHOLD_KW + PUMP_KW - PV_KW
    connection = {"import (kWh)": net_kw.clip(min=0), "export (kWh)": (-net_kw).clip(min=0)}
    files = {
        "homes": write("connection.csv", connection),
        "heat_pump": write("pump.csv", {"kW": PUMP_KW}),
    }
    (home,) = read(**files, pv=write("roof.csv", {"kW": PV_KW}), homes_include_heat_pump=True)
    assert home.uses_kw[0, 0, ::12] == pytest.approx(HOUSEHOLD_KW)
    assert 850 < HOURS * home.pv_kw_per_kwp.mean() < 1000
    with pytest.raises(InputError, match="feeds in"):
        read(**files)


def test_files_are_paired_by_name_and_the_rest_is_modelled(write):
    homes = write("homes.csv", {f"home {n} (kWh)": n * HOUSEHOLD_KW for n in (1, 2, 3, 4)})
    gas = write("gas.csv", {f"gas {n}": n * HOUSEHOLD_KW / 7 for n in (3, 1)})
    first, second, third = read(count=3, homes=homes, gas=gas)
    gas_gj = 0.03517 * HOUSEHOLD_KW.sum() / 7
    assert [first.gas_gj[0], third.gas_gj[0]] == pytest.approx([gas_gj, 3 * gas_gj], rel=0.003)
    assert 30 < second.gas_gj[0] < 59


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"pv_column": "roof"}, "has no column 'roof'"),
        ({"homes_include_heat_pump": True}, "needs the heat pump's own meter"),
        ({"homes_include_heat_pump": True, "heat_pump_column": "other (kW)"}, "do not add up"),
        ({"homes_unit": "joule"}, "inputs.homes_unit"),
        ({"weather": "nowhere"}, "inputs.weather: nowhere does not exist"),
        ({"homes": None, "pv_column": "roof"}, "needs a file"),
        ({"homes": None, "homes_column": "use"}, "Give inputs.homes"),
    ],
)
def test_mistakes_are_named(write, inputs, message):
    homes = write("home.csv", {"use (kW)": HOUSEHOLD_KW, "other (kW)": PUMP_KW})
    with pytest.raises(InputError, match=message):
        read(**{"homes": homes} | inputs)


def test_gas_is_not_taken_for_electricity(write):
    with pytest.raises(InputError, match="is gas, not electricity"):
        read(homes=write("gas.csv", {"gas (m3)": HOUSEHOLD_KW / 3}))
