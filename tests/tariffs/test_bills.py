import numpy as np
import pytest

from gridspiral.core.trajectory import by_year
from tariffs.export import Export, ExportTerms
from tariffs.gas import Gas
from tariffs.grid_fee import Dso
from tariffs.retail import Retail, Tariff
from tariffs.usage import Usage

approx = pytest.approx


def usage(imports, exports=0.0, priced_imports=None, priced_exports=0.0, window=0.0, peak=0.0):
    priced_imports = imports if priced_imports is None else priced_imports
    return Usage(*np.array([imports, exports, window, peak, priced_imports, priced_exports]))


def bill(use, hourly=False, **terms):
    """Supply 10 cents, tax 10, levy 2; €50 fixed, €300 credit, a €250 fee; 20 % VAT."""
    return Tariff(ExportTerms(**terms), hourly, 0.10, 0.10, 0.02, 50, 300, 0.2).bill_eur(use, 250)


def test_the_fixed_part_of_2017_is_that_of_table_5_9():
    tariff = Retail().tariffs([2017], Export())[0]
    assert tariff.bill_eur(usage(0.0), 188.08) == approx(84.47, abs=0.02)


def test_the_parts_of_the_price_add_up_to_the_bill():
    tariff = Retail().tariffs([2030], Export())[0]
    parts = tariff.parts_eur_per_kwh(3300, 240)
    assert 3300 * sum(parts.values()) == approx(tariff.bill_eur(usage(3300.0), 240))


def test_net_metering_cancels_imports_with_their_tax():
    # 1,000 kWh remain, at 22 cents and VAT.
    assert bill(usage(3000.0, 2000.0), net_metering=True, payment_share=0.7) == approx(264)


def test_a_surplus_beyond_the_imports_earns_only_the_payment():
    # Nothing remains to be billed; 500 kWh earn 7 cents.
    assert bill(usage(2000.0, 2500.0), net_metering=True, payment_share=0.7) == approx(-35)


def test_without_net_metering_exports_earn_at_least_the_minimum():
    use = usage(3000.0, 2000.0)  # 3,000 × 0.22 × 1.2 = 792
    assert bill(use, payment_share=0.2, minimum_share=0.5) == approx(792 - 100)
    assert bill(use, payment_share=0.2) == approx(792 - 40)


def test_the_suppliers_charge_falls_on_netted_exports_too():
    netted = bill(usage(3000.0, 2000.0), net_metering=True, charge_eur_per_kwh=0.05)
    assert netted == approx(264 + 2000 * 0.05 * 1.2)


def test_negative_hourly_prices_make_exports_cost_money():
    # Imports cost 11 cents on average, and exports "earn" −2 cents.
    use = usage(3000.0, 2000.0, priced_imports=3300.0, priced_exports=-400.0)
    imports_eur = (330 + 360) * 1.2
    assert bill(use, hourly=True) == approx(imports_eur + 40)
    assert bill(use, hourly=True, minimum_share=0.5) == approx(imports_eur - 100)
    # Netted, they still save their tax.
    assert bill(use, hourly=True, net_metering=True) == approx(imports_eur - 2000 * 0.10 * 1.2)


def test_export_rules_change_in_2027_and_2030():
    terms = Export().terms([2026, 2027, 2029, 2030])
    assert [year.net_metering for year in terms] == [True, False, False, False]
    assert [year.minimum_share for year in terms] == [None, 0.5, 0.5, None]


@pytest.mark.parametrize(
    ("design", "netted", "not_netted"),
    [("fixed", 1, 1), ("volumetric", 1000, 3000), ("time_of_use", 4800, 4800), ("peak", 2.5, 2.5)],
)
def test_what_each_design_charges_for(design, netted, not_netted):
    [(chosen, share)] = Dso(design=design).designs()
    use = usage(3000.0, 2000.0, window=900.0, peak=2.5)
    assert (chosen.units(use, True), chosen.units(use, False), share) == (netted, not_netted, 1)


def test_the_weights_of_a_mix_become_shares():
    mix = {"fixed": 3, "volumetric": 0, "time_of_use": 0, "peak": 1}
    assert [share for _, share in Dso(design="mix", mix=mix).designs()] == [0.75, 0.25]


def test_the_gas_connection_of_2018():
    assert Gas().connection_eur([2018]) == approx((148.54 + 46.76) * 1.21)


def test_a_trajectory_is_a_constant_a_growth_or_a_table():
    assert by_year(2.0, [2017, 2019], 0.1) == approx([2, 2.42])
    table = {2020: 1.0, 2022: 2.0}
    assert by_year(table, [2010, 2021, 2022, 2024], 0.1) == approx([1, 1.5, 2, 2.42])
