"""The Dutch tariff of 2029, the Flemish one, and the prices that steered homes read off a bill."""

from datetime import date

import numpy as np
import pytest

from abm import load_scenario
from gridspiral.core.errors import InputError
from households.inputs.records import HOURS
from households.ongrid.metering.hours import make_clock
from tariffs.export import Export
from tariffs.grid_fee import Dso
from tariffs.retail import Retail
from tariffs.signal import Signal
from tariffs.usage import Usage

approx = pytest.approx
# From midnight: the operators' weights, and the regulator's example prices in cents.
PROPOSAL_WINTER = [0.7] + 6 * [0.5] + 3 * [0.7] + 6 * [0.5] + 7 * [1.0] + [0.7]
PROPOSAL_SUMMER = 3 * [0.5] + 7 * [0.3] + 7 * [0.0] + 2 * [0.3] + 5 * [0.7]
DRAFT_WINTER = [11] + 14 * [8] + 2 * [11] + 5 * [17] + 2 * [11]
DRAFT_SUMMER = 3 * [8] + 7 * [5] + 7 * [0] + 2 * [5] + 5 * [11]


def hour(month, day, standard_time):
    return 24 * (date(2029, month, day) - date(2029, 1, 1)).days + standard_time


def usage(dso, *homes):
    """Meter some homes, each given as its kWh by hour of the year."""
    clock, totals = make_clock(dso.time_blocks, np.ones(HOURS)), []
    for home in homes:
        totals.append(clock.usage(np.bincount(list(home), list(home.values()), HOURS)))
    return Usage(*np.transpose(totals))


def fees_eur(dso, revenue_eur, used):
    units = [design.units(used, True).sum() for design, _ in dso.designs()]
    return dso.rates(revenue_eur, units, 0, 0).fee_eur(used, True)


def test_the_proposal_has_its_published_weights():
    weights = Dso(nl_2029={"version": "proposal"}).nl_2029.weights()
    assert list(map(list, weights)) == 3 * [PROPOSAL_WINTER] + 6 * [PROPOSAL_SUMMER] + 3 * [
        PROPOSAL_WINTER
    ]


def test_the_draft_is_the_default_and_meets_its_example_prices():
    cents = 16.5 * np.array(Dso().nl_2029.weights())
    assert cents == approx(
        np.array(3 * [DRAFT_WINTER] + 6 * [DRAFT_SUMMER] + 3 * [DRAFT_WINTER]), abs=0.6
    )


@pytest.mark.parametrize(
    ("when", "weight"),
    [
        (hour(1, 15, 16), 0.7),
        (hour(1, 15, 17), 1.0),
        (hour(3, 30, 16), 1.0),  # still winter, but 17 o'clock in summer time
        (hour(3, 31, 23), 0.5),  # midnight on 1 April
        (hour(7, 1, 8), 0.3),
        (hour(7, 1, 9), 0.0),
        (hour(7, 1, 16), 0.3),
        (hour(9, 30, 12), 0.0),
        (hour(9, 30, 23), 0.7),  # midnight on 1 October
        (hour(10, 1, 12), 0.5),
        (hour(10, 15, 21), 0.7),
        (hour(11, 1, 21), 1.0),
    ],
)
def test_seasons_and_blocks_follow_the_local_clock(when, weight):
    assert usage(Dso(), {when: 1}).weighted_kwh == approx([weight])


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        # 100 × 0.7 and 60 × 0.5 weighted kWh share €494, and each home pays €253.
        ({}, [253 + 345.8, 253 + 148.2]),
        ({"version": "proposal"}, [253 + 380, 253 + 114]),  # 100 × 1 and 60 × 0.5
        ({"fixed_share": 0}, [700, 300]),
        ({"fixed_share": 1}, [500, 500]),
        ({"fixed_share": 0, "summer_months": (1, 3)}, [0, 1000]),
        (
            {"fixed_share": 0, "winter_weights": 24 * [1], "summer_weights": 24 * [3]},
            [100 / 0.43, 330 / 0.43],
        ),
    ],
)
def test_two_homes_share_the_revenue_of_2029_and_exports_are_free(terms, expected):
    dso = Dso(design="nl_2029", nl_2029=terms)
    afternoon = {hour(1, 9, 16): 100, hour(6, 1, 20): -500}
    night_and_noon = {hour(12, 1, 3): 60, hour(6, 1, 12): 90}
    assert fees_eur(dso, 1000, usage(dso, afternoon, night_and_noon)) == approx(expected)


def test_the_fixed_share_is_a_third_of_stedins_capacity_fee_and_all_its_other_fees():
    assert Dso().nl_2029.fixed_share == approx((291.76 / 3 + 102.26) / (291.76 + 102.26), abs=5e-4)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"winter_weights": [1, 2]}, "24 hours, not 2"),
        ({"summer_weights": 23 * [1] + [-1]}, "summer_weights"),
        ({"summer_months": [9, 4]}, "earlier month"),
        ({"summer_months": [1, 12], "summer_weights": 24 * [0]}, "above 0"),
    ],
)
def test_terms_that_make_no_tariff_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        load_scenario("base", {f"dso.nl_2029.{key}": value for key, value in terms.items()})


def test_a_flemish_home_pays_for_its_mean_monthly_peak_or_for_the_floor():
    dso = Dso(design="flanders")
    small = {hour(month, 5, 18): 1 for month in range(1, 13)}  # 1.6 kW by the quarter-hour
    large = {hour(month, 5, 18): 4 + 12 * (month == 2) for month in range(1, 13)}  # 5 × 1.6 kW
    assert fees_eur(dso, 420, usage(dso, small, large)) == approx([2.5 * 40, 8 * 40])


def signal(year, dso, units):
    """A kWh costs €0.10 and as much in tax, VAT is 20 %, and the fee is €1 in all."""
    flat = {"supply_growth": 0, "levy_eur_per_kwh": 0, "vat": 0.2, "price_depth": 1.5}
    retail = Retail(supply_eur_per_kwh=0.1, tax_eur_per_kwh=0.1, **flat)
    [tariff], rates = retail.tariffs([year], Export()), dso.rates(1, units, 0, 0)
    netted = tariff.export.net_metering
    return Signal.of(lambda x: tariff.bill_eur(x, rates.fee_eur(x, netted), hourly=True), 0.13)


PLAIN = Signal(0.24, 0.18, 0, 0, 0.1, 0.15, 0.13, 0, 0)


@pytest.mark.parametrize(
    ("dso", "units", "changes"),
    [
        (Dso(), [1], {}),
        (Dso(design="volumetric"), [20], {"buy": 0.3}),
        (Dso(design="time_of_use"), [20], {"buy": 0.3, "buy_in_window": 0.12}),
        (Dso(design="nl_2029"), [1, 4.94], {"buy_per_weight": 0.12}),
        (Dso(design="peak"), [1 / 50], {"peak_kw": 60}),
        (Dso(design="flanders"), [1 / 50], {"peak_kw": 96, "free_peak_kw": 1.5}),
        (
            Dso(design="flanders", flanders={"floor_kw": 7.3}),
            [1 / 50],
            {"peak_kw": 96, "free_peak_kw": 4.5},
        ),
        (
            Dso(design="flanders", flanders={"floor_kw": 10}),
            [1 / 50],
            {"peak_kw": 96, "free_peak_kw": 6.2},
        ),
    ],
)
def test_a_signal_holds_each_designs_marginal_prices(dso, units, changes):
    assert signal(2035, dso, units) == approx(PLAIN._replace(**changes), abs=1e-6)


def test_under_net_metering_an_export_earns_what_an_import_costs():
    assert signal(2025, Dso(), [1]) == approx(PLAIN._replace(sell=0.24, sell_swing=0.18), abs=1e-6)


def test_under_the_legal_minimum_an_export_earns_the_same_in_any_hour():
    assert signal(2028, Dso(), [1]) == approx(PLAIN._replace(sell=0.05, sell_swing=0), abs=1e-6)


def test_a_rounded_signal_is_the_same_at_any_price_level():
    dearer = Signal(*2 * np.array(PLAIN))
    assert dearer.rounded() == PLAIN.rounded()
    # Rungs a factor of two apart leave a price within the root of that.
    assert PLAIN.rounded() == approx(np.array(PLAIN) / 0.24, rel=2**0.5 - 1)
