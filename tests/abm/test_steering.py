"""What homes that follow prices do to the peak."""

import pytest

approx = pytest.approx
# Many cars and nothing else, under a supply price that is the same in every hour.
CARS = {f"options__{name}": False for name in ("pv", "battery", "heat_pump", "hybrid")}
CARS |= {"cars__fleet": 1e7, "start_year": 2035, "end_year": 2035, "retail__price_depth": 0}
EVERYONE = {"flexibility__share": 1, "flexibility__gain_reached": 1}
NIGHT_RATE = {"dso__design": "time_of_use", "dso__peak_hours": (7, 23)}


@pytest.fixture(scope="module")
def year(small_today):
    return lambda **changes: small_today(**CARS | changes).years.iloc[0]


@pytest.mark.parametrize("design", [NIGHT_RATE, {"dso__design": "peak"}])
def test_at_a_share_of_zero_nothing_moves(year, design):
    fixed, other = year(flexibility__share=0), year(flexibility__share=0, **design)
    moved = ["peak_load_mw", "peak_hour", "street_peak_kw_per_home", "import_kwh", "curtailed_kwh"]
    assert other[moved].tolist() == fixed[moved].tolist()
    assert 17 <= fixed["peak_hour"] <= 20


def test_a_night_rate_moves_charging_and_makes_a_new_peak(year):
    before, after = year(flexibility__share=0), year(**EVERYONE, **NIGHT_RATE)
    assert after["peak_hour"] == 23
    assert after["peak_load_mw"] > 1.2 * before["peak_load_mw"]
    assert after["import_kwh"] == approx(before["import_kwh"])


def test_a_fee_by_the_peak_flattens_it(year):
    before, after = year(flexibility__share=0), year(**EVERYONE, dso__design="peak")
    assert after["peak_load_mw"] < 0.95 * before["peak_load_mw"]
    assert after["street_peak_kw_per_home"] < 0.97 * before["street_peak_kw_per_home"]


def test_a_street_peaks_higher_for_each_home_than_the_nation(year):
    figures = year(flexibility__share=0)
    national_kw = 1000 * figures["peak_load_mw"] / figures["connected"]
    assert 1.1 * national_kw < figures["street_peak_kw_per_home"] < 2 * national_kw


def test_steered_homes_curtail_and_buy_batteries_without_pv(small_today):
    deep = {"start_year": 2040, "end_year": 2041, "retail__price_depth": 3}
    steered, passive = (small_today(**deep, flexibility__share=x) for x in (1, 0))
    assert steered.years["curtailed_kwh"][0] > 0 == passive.years["curtailed_kwh"][0]

    def without_pv(result):
        return result.by("technology").query("technology == 'battery'")["connected"].iloc[-1]

    assert without_pv(steered) > 1000 > without_pv(passive)
