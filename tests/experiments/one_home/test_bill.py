"""Bills of a made-up home, worked out by hand from the settings of nl-today."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridspiral as gs
from abm.results import customers_of
from experiments.one_home.meter import price_shape_for, usage_of
from experiments.one_home.terms import Nation, PriceList
from households.inputs.assemble import load_inputs
from households.inputs.records import HOURS, Meter
from households.ongrid.metering.hours import make_clock
from tariffs.grid_fee import DESIGNS
from tariffs.usage import Usage

approx = pytest.approx
SMALL = {
    "inputs.stock": Path(__file__).parents[2] / "six_types.csv",
    "options.pv_sizes_kwp": [3],
    "spread.use_levels": 1,
}
# Each day the home feeds in 1.5 kW from 10 to 14 h, and takes 0.5 kW in the other hours.
MIDDAY = np.isin(np.arange(HOURS) % 24, range(10, 14))
TAKEN, GIVEN = 0.5 * ~MIDDAY, 1.5 * MIDDAY
IMPORT_KWH, EXPORT_KWH = 3650, 2190
SUPPLY, TAX, STANDING, VAT = 0.1189, 0.09161, 93.04 - 519.8, 1.21
FEE_2026, FEE_2027, FEE_2029 = 394.11, 394.11 + 159.89 / 4, 394.11 + 159.89 * 3 / 4
TWO_WAYS = {"import (kW)": TAKEN, "export (kW)": GIVEN}


def frame(columns):
    steps = len(next(iter(columns.values())))
    step = pd.Timedelta(days=365) / steps
    return pd.DataFrame(columns, pd.date_range("2021", periods=steps, freq=step, tz="Etc/GMT-1"))


def bill(columns=TWO_WAYS, year=2027, **changes):
    changes = {key.replace("__", "."): x for key, x in changes.items()}
    return gs.bill(frame(columns), year=year, changes=SMALL | changes)


def without_netting(fee=FEE_2027, supply=SUPPLY):
    paid = IMPORT_KWH * (supply + TAX) + STANDING + fee + 0.02 * EXPORT_KWH
    return paid * VAT - EXPORT_KWH * supply / 2


def with_netting(fee):
    return ((IMPORT_KWH - EXPORT_KWH) * (SUPPLY + TAX) + STANDING + fee + 0.09 * EXPORT_KWH) * VAT


def fee_under(home, design):
    return home.designs.set_index("design").loc[design, "grid_fee_eur"].iloc[0]


@pytest.fixture(scope="module")
def home():
    return bill()


def test_the_bill_of_2027_by_hand(home):
    answer = home.answer
    assert (answer["import_kwh"], answer["export_kwh"]) == approx((IMPORT_KWH, EXPORT_KWH))
    assert answer["grid_fee_eur"] == approx(FEE_2027 * VAT)
    assert answer["bill_eur"] == approx(without_netting())
    assert answer["end_of_net_metering_eur"] == approx(without_netting() - with_netting(FEE_2027))
    assert not home.notes


def test_in_2026_exports_are_netted_and_the_end_costs_the_same(home):
    netted = bill(year=2026)
    assert netted.answer["bill_eur"] == approx(with_netting(FEE_2026))
    assert netted.end_of_net_metering_eur == approx(home.end_of_net_metering_eur)
    # Until then a stored kWh saves only the supplier's charge, so the later years count.
    first = netted.options.iloc[0]
    assert first["mean_saving_eur"] > 2 * first["saving_eur"] > 0


def test_own_prices_are_those_of_the_year_even_where_prices_grow():
    own = {"retail__supply_eur_per_kwh": 0.15, "dso__grid_fee_eur": 400}
    answer = bill(**own, retail__supply_growth=0.05, dso__revenue_growth=0.05).answer
    assert answer["bill_eur"] == approx(without_netting(fee=400, supply=0.15))


def test_one_signed_column_and_imports_alone(home):
    assert bill({"kW": TAKEN - GIVEN}).answer["bill_eur"] == approx(home.answer["bill_eur"])
    alone = bill({"kW": np.full(HOURS, 0.5)})
    assert alone.answer["bill_eur"] == approx((4380 * (SUPPLY + TAX) + STANDING + FEE_2027) * VAT)
    assert alone.answer["export_kwh"] == alone.end_of_net_metering_eur == 0
    fixed, hourly = alone.options["saving_eur"][:2]
    assert hourly > fixed == approx(0, abs=1e-9)  # nothing to store, but cheap hours to buy in


def test_flows_both_ways_within_an_hour_are_not_netted():
    meter = Meter("home", np.tile([2.0, 0, 0, 0], HOURS), np.tile([0, 0, 0, 1.0], HOURS))
    usage = usage_of(meter, make_clock(gs.Scenario().dso.time_blocks, np.full(HOURS, 2.0)))
    assert (usage.import_kwh, usage.export_kwh, usage.peak_kw) == approx((4380, 2190, 0.5))
    assert (usage.priced_import_kwh, usage.priced_export_kwh) == approx((8760, 4380))


def test_a_design_applies_from_its_year(home):
    early = bill(dso__design="nl_2029")
    assert early.answer["grid_fee_eur"] == approx(FEE_2027 * VAT)
    assert "starts in 2029" in " ".join(early.notes)
    reformed = bill(dso__design="nl_2029", dso__reform_year=2027)
    assert reformed.answer["grid_fee_eur"] == approx(fee_under(reformed, "nl_2029"))
    assert reformed.answer["grid_fee_eur"] == approx(fee_under(home, "nl_2029"), rel=0.01)
    assert reformed.answer["bill_eur"] == approx(
        without_netting(reformed.answer["grid_fee_eur"] / VAT)
    )


def test_rates_by_hand_with_a_design_of_ones_own(monkeypatch):
    monkeypatch.setitem(DESIGNS, "squared", None)  # so that it is forgotten afterwards

    class Squared(gs.Design, name="squared"):
        def units(self, usage, net_metering):
            return usage.peak_kw**2

    def homes(import_kwh, peak_kw, weighted_kwh):
        return Usage(*np.broadcast_arrays(import_kwh, 0, 0, peak_kw, 0, 0, weighted_kwh))

    nation = Nation(np.array([0.75, 0.25]), homes([2000, 6000], [1, 5], [1000, 5000]))
    scenario = gs.load_scenario("nl-today", {"dso.flanders.quarter_hour_ratio": 1.4})
    prices = PriceList(scenario, 2029, nation, quarter_hour_ratio=2)
    shares_of_the_mean_fee = {
        "fixed": 1,
        "volumetric": 1500 / 3000,
        "nl_2029": 0.506 + 0.494 * 500 / 2000,
        "flanders": 2 * 3 / (0.75 * 2.5 + 0.25 * 1.4 * 5),
        "squared": 9 / 7,
    }
    for design, share in shares_of_the_mean_fee.items():
        terms = prices.terms(prices.rules(2029)._replace(design=design), "fixed")
        assert terms.parts_eur(homes(1500, 3, 500))["grid_fee"] == approx(share * FEE_2029 * VAT)
    assert "squared" in set(bill().designs["design"])


def test_the_customers_of_a_run_add_up_to_its_tables(small_today):
    result = small_today(end_year=2027, flexibility__share=0)
    homes, usage = customers_of(result, 2026)
    row = result.years.set_index("year").loc[2026]
    assert homes.sum() == approx(row["connected"])
    assert np.sum(homes * usage.import_kwh) == approx(row["import_kwh"])


def test_flanders_charges_for_the_files_own_quarter_hours():
    even, bursts = np.full(4 * HOURS, 3.0), np.tile([6.0, 2, 2, 2], HOURS)
    typical = {"dso__flanders__quarter_hour_ratio": 1.4}
    homes = [bill({"kW": kw}, **typical) for kw in (even, bursts, even[:HOURS])]
    fees = [fee_under(one, "flanders") for one in homes]
    assert np.divide(fees, fees[0]) == approx([1, 2, 1.4])


def test_the_days_with_most_exports_get_the_cheap_middays():
    sunny = np.repeat(np.arange(365) % 3 == 1, 24)
    inputs = load_inputs(gs.Scenario().inputs)
    price = price_shape_for(Meter("home", TAKEN, GIVEN * (0.2 + sunny)), inputs)
    assert price.mean() == approx(1)
    assert price[MIDDAY & sunny].mean() < 0.7 * price[MIDDAY & ~sunny].mean()


def test_a_battery_by_hand(home):
    lossless = {f"battery__{way}_efficiency": 1 for way in ("charge", "discharge")}
    lossless |= {"battery__depth_of_discharge": 1, "battery__end_of_life_capacity": 1}
    quote = {"options__battery_sizes_kwh": [2], "battery__hardware_eur_per_kwh": 100}
    [option, _] = bill(**lossless, **quote, battery__upkeep=0.01).answer["options"]
    # It moves 2 kWh a day. From 2030 an export earns a quarter of the supply price, not half.
    early, late = (730 * ((SUPPLY + TAX + 0.02) * VAT - SUPPLY * paid) for paid in (0.5, 0.25))
    assert option["investment_eur"] == 750 + 200
    assert option["saving_eur"] == approx(early)
    assert option["payback_years"] == approx(3 + (950 - 3 * (early - 9.5)) / (late - 9.5))
    assert option["lifetime_gain_eur"] == approx(3 * early + 12 * late - 15 * 9.5 - 950)


def test_a_steered_battery_reaches_a_part_of_the_best_gain(home):
    none, full = (bill(flexibility__gain_reached=x).options["saving_eur"][1] for x in (0, 1))
    assert full > none
    reached = home.scenario.flexibility.gain_reached
    assert home.options["saving_eur"][1] == approx(none + reached * (full - none), rel=0.02)


def test_the_command_prints_strict_json_and_writes_a_page(command, home):
    frame(TWO_WAYS).to_csv("meter.csv", index_label="time")
    small = [f"--set={key}={value}" for key, value in SMALL.items()]
    status, printed = command("bill", "--load", "meter.csv", *small, "--json", "--out", "out")
    assert status == 0, printed
    answer = json.JSONDecoder(parse_constant=pytest.fail).raw_decode(printed, printed.index("{"))[0]
    assert answer["bill_eur"] == approx(without_netting())
    assert answer["options"][2]["payback_years"] is None
    page = Path("out/report.html").read_text("utf-8")
    assert len(list(Path("out/figures").glob("*.csv"))) == 3
    for text in (page, command("bill", "--load", "meter.csv", *small)[1]):
        assert f"electricity bill is €{without_netting():.0f}" in text
        assert f"it pays €{home.end_of_net_metering_eur:.0f} more a year" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"year": 2018}, "covers 2019 to 2050"),
        ({"year": 2027.5}, "covers 2019 to 2050"),
        ({"unit": "m3"}, "is gas"),
        ({"changes": {"retail.suply_eur_per_kwh": 0.1}}, "Did you mean"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(gs.InputError, match=message):
        gs.bill(frame(TWO_WAYS), **arguments)
