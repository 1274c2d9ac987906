import json

import pandas as pd
import pytest

import gridspiral as gs
from households.inputs.synthetic_homes import synthetic_loads_kw

approx = pytest.approx
QUICK = {"start_year": 2030, "end_year": 2031, "sizing.pv_steps": 3, "sizing.battery_steps": 3}


@pytest.fixture(scope="module")
def street():
    times = pd.date_range("2017-01-01", periods=8760, freq="h", tz="Etc/GMT-1")
    return pd.DataFrame(synthetic_loads_kw(6, 1, 0)[:, 0].T, times, list("ABCDEF"))


def size(load, changes=(), **arguments):
    return gs.size(load, unit="kWh", changes=QUICK | dict(changes), **arguments)


def test_one_home_is_the_same_with_or_without_the_number(street):
    assert size(street["A"], homes=1).answer == size(street["A"]).answer


def test_the_load_and_the_roof_are_the_groups(street, command, undrawn):
    joint = street.iloc[:, :4].sum(axis=1).rename("kWh")
    joint.rename_axis("time").to_csv("joint.csv")
    settings = [word for pair in QUICK.items() for word in ("--set", "{}={}".format(*pair))]
    flags = ["--homes", 4, "--roof-m2", 80, "--json", "--out", "a"]
    status, printed = command("size", "--load", "joint.csv", *flags, *settings)
    assert status == 0, printed
    answer = json.JSONDecoder().raw_decode(printed)[0]
    assert (answer["annual_kwh"], answer["peak_kw"]) == approx((joint.sum(), joint.max()))
    assert answer["pv_kwp"] == approx(80 * 0.143 * 1.01**13)
    assert answer["price_eur_per_kwh"] == approx(size(joint / 4).answer["price_eur_per_kwh"])
    assert size(street, homes=4, roof_m2=80).answer == approx(answer)
    assert pd.read_csv("a/hours.csv")["chp_kw"].max() == approx(answer["chp_kw"])
    cost_map = pd.read_csv("a/figures/cost_map.csv", index_col=0)
    assert cost_map.min(axis=None) == approx(answer["lcoe_eur_per_kwh"])


def test_the_wire_adds_its_annuity(street):
    flats, row = (
        size(street, {"finance.discount_rate": 0}, homes=6, dwelling=kind).answer
        for kind in ("flat", "row")
    )
    assert row["investment_eur"] - flats["investment_eur"] == approx(6 * 1200)
    dearer_eur = (row["lcoe_eur_per_kwh"] - flats["lcoe_eur_per_kwh"]) * row["annual_kwh"]
    assert dearer_eur == approx(6 * 1200 / 30)


def test_many_homes_give_cost_against_size(street, tmp_path, undrawn):
    sized = size(street, {"wind.enabled": True}, homes=6)
    sized.save(tmp_path / "a")
    lcoe = pd.read_csv(tmp_path / "a/figures/cost_by_group_size.csv", index_col=0).iloc[:, 0]
    assert lcoe.index.tolist() == [1, 2, 3, 5, 6]
    assert lcoe[6] == approx(sized.answer["lcoe_eur_per_kwh"])
    assert lcoe[6] < lcoe[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"homes": 0}, "--homes is 0"),
        ({"homes": 2.5}, "whole number"),
        ({"homes": "3"}, "whole number"),
        ({"homes": 7}, "6 complete homes"),
        ({"homes": 2, "dwelling": "tent"}, "flat, row"),
    ],
)
def test_a_group_that_cannot_be_is_refused(street, arguments, message):
    with pytest.raises(gs.InputError, match=message):
        size(street, **arguments)
