from math import log
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest

from abm import run
from abm.peers import peer_graph
from abm.setup import Setup
from households.inputs.assemble import load_inputs
from households.offgrid.sizing import Optimiser
from households.ongrid.bills import Outlook

approx = pytest.approx
AT_ONCE = {"decision__owner_threshold": 0, "decision__owner_rate": 1, "decision__renter_rate": 0}


@pytest.fixture(scope="module")
def today(six_types, released_today):
    """Return the years of the first nl-today until 2040, with changes."""
    return lambda **changes: run(
        six_types(released_today, **{"end_year": 2040, "dso__recorded_until": 2025} | changes)
    ).years.set_index("year")


def test_fees_through_2025_are_as_recorded(today):
    years = today(dso__design="peak")
    assert years.loc[[2019, 2022, 2025], "grid_fee_eur"].tolist() == approx(
        [196.96, 220.76, 386.09]
    )
    assert years.loc[[2019, 2025], "gas_fee_eur"].tolist() == approx([146.78, 204.59])


def test_ending_net_metering_makes_batteries_attractive_and_pv_less_so(today):
    ended, kept = today().loc[2040], today(export__net_metering_ends=2100).loc[2040]
    assert ended["battery_homes"] > 2 * kept["battery_homes"]
    assert ended["battery_homes"] > 1000
    assert ended["pv_kwp"] < kept["pv_kwp"]


def test_a_volumetric_fee_shifts_costs_to_homes_without_pv_and_a_fixed_fee_does_not(today):
    only_pv = {"options__heat_pump": False, "dso__peak_revenue_share": 0, "dso__reform_year": 2019}
    fixed = today(**only_pv).loc[:2026]
    volumetric = today(**only_pv, dso__design="volumetric").loc[:2026]
    assert fixed["transfer_eur"].abs().max() < 1
    assert volumetric["transfer_eur"].min() > 100_000
    assert volumetric.loc[2026, "pv_homes"] > fixed.loc[2026, "pv_homes"]


def test_the_gas_fee_rises_as_heat_pumps_spread(today):
    years = today()
    revenue = (years["gas_fee_eur"] * years["gas_connected"]).loc[2025:]
    assert revenue.tolist() == approx([204.59 * years.loc[2025, "gas_connected"]] * 16)
    assert years.loc[2040, "gas_fee_eur"] > 1.5 * 204.59
    assert today(dso__feedback=False).loc[2040, "gas_fee_eur"] == approx(204.59)


def test_heat_pumps_raise_the_revenue_that_follows_the_peak(today):
    years = today(dso__peak_revenue_share=0.5)
    growth = years.loc[2040, "peak_load_mw"] / years.loc[2025, "peak_load_mw"]
    assert growth > 1.5
    expected = 386.09 * 1.02**15 * 100_000 * (0.5 + 0.5 * growth)
    assert years.loc[2040, "required_revenue_eur"] == approx(expected)


def test_a_reform_that_changes_nothing_may_come_in_any_year(today):
    first, *others = (today(dso__reform_year=year) for year in (2026, 2035, 2040))
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("pays", [True, False])
def test_the_gas_fee_reaches_chp_owners_only_if_they_pay_for_the_connection(today, pays):
    leaving = {"decision__rule": "threshold", "decision__owner_threshold": -10, "end_year": 2040}
    fixed = {"decision__renter_threshold": -10, "options__pv": False}
    fixed["gas__chp_pays_connection"] = pays
    free, control = (today(**leaving, **fixed, dso__feedback=x).iloc[-1] for x in (True, False))
    rise_eur = (free["gas_fee_eur"] - control["gas_fee_eur"]) * 1.21
    assert rise_eur > 10
    extra_eur = free["off_grid_cost_eur"] - control["off_grid_cost_eur"]
    assert extra_eur == approx(pays * rise_eur * free["off_grid"], abs=1e-3)


def test_barriers_cap_adoption(six_types):
    barriers = {
        "barriers__unsuitable_roofs": 0.2,
        "barriers__flats": 0.5,
        "barriers__renters": 0.75,
    }
    everyone = {"decision__owner_threshold": 0, "decision__renter_threshold": 0}
    rates = {"decision__owner_rate": 1, "decision__renter_rate": 1}
    free_pv = {"options__pv": True, "options__pv_fixed_eur": 0, "pv__hardware_eur_per_kwp": 0}
    result = run(six_types(**barriers, **everyone, **rates, **free_pv, end_year=2018))
    homes = result.households.query("year == 2018")
    flat, row = 0.8 * 0.5 * (10_000 + 20_000 / 4), 0.8 * (20_000 + 10_000 / 4)
    assert homes["pv_homes"].tolist()[:2] == approx([flat, row])


def test_a_spread_of_thresholds_lets_only_the_keen_leave(six_types):
    homes = run(six_types(start_year=2050)).households
    saving = 1 - homes["lcoe_eur_per_kwh"][5] / homes["price_eur_per_kwh"][5]
    spread = AT_ONCE | {"decision__owner_threshold": saving + 0.05}
    result = run(six_types(**spread, decision__threshold_spread=0.1, start_year=2050))
    assert result.households["defections"][5] == approx(10_000 / 4)


def test_adoption_by_payback_by_hand(six_types):
    scenario = six_types(
        options__pv=True,
        options__pv_sizes_kwp=[2],
        pv__replaced="inverter",
        decision__rule="payback",
        decision__neighbour_weight=0,
        end_year=2019,
    )
    result = run(scenario)
    bills = result.by("province", "technology").query("year == 2018 and province == 'GD'")
    bare_eur, with_pv_eur = bills["electricity_bill_eur"][:2]
    before, after = result.households.query("province == 'GD'")["pv_homes"][1:] / 10_000
    price_eur = 600 + 2 * (1460 * 0.91 + 400 * 0.98)
    payback = price_eur / (bare_eur - with_pv_eur - (0.005 + 0.015) * price_eur)
    willing = NormalDist().cdf(log(10 / payback) / 0.5)
    assert after - before == approx((0.02 + 0.4 * before) * (willing - before))


def test_worn_pv_is_renewed_only_where_it_pays(six_types):
    def pv_homes(price_later):
        prices = {
            "pv__hardware_eur_per_kwp": {2017: 0, 2018: price_later},
            "pv__hardware_growth": 0,
        }
        owners = AT_ONCE | {"options__pv": True, "pv__replacement_years": 5, "end_year": 2024}
        return run(six_types(**owners, **prices)).years["pv_homes"].tolist()

    assert pv_homes(100_000) == approx([0, *[56_000] * 5, 0, 0], abs=1e-6)
    assert pv_homes(0) == approx([0, *[56_000] * 7])


def test_pv_that_a_home_owns_is_sunk_when_it_leaves(six_types):
    scenario = six_types(options__pv=True, options__pv_sizes_kwp=[0.5, 50], end_year=2017)
    inputs = load_inputs(scenario.inputs)
    systems = Optimiser(scenario, inputs).best()
    setup = Setup(scenario, inputs, systems)
    bills = setup.bills(0, setup.tariffs[0], setup.meters.read(0), np.zeros((6, 4)), 148.54)
    offer = setup.leaving.offer(0, Outlook([bills], [0], 0.03))
    whole_eur, needed_kwp = systems.investment_eur[1, 0], systems.pv_kwp[1, 0]
    expected = [whole_eur, whole_eur - 0.5 * 1860, whole_eur - needed_kwp * 1860]
    assert offer.investment_eur[1] == approx(expected)


def test_lost_tax_and_poverty_by_hand(six_types):
    result = run(six_types(**AT_ONCE, options__pv=True, pv__hardware_eur_per_kwp=0, end_year=2018))
    gelderland = result.by("province").query("year == 2018 and province == 'GD'").iloc[0]
    # The home makes more than it uses, so net metering takes all of its tax away.
    assert gelderland["grid_co2_t"] < 0
    tax = 0.1013 + 0.0074 + (0.027 - 0.0074) / 6
    assert gelderland["lost_energy_tax_eur"] == approx(10_000 * 3600 * 0.995 * tax)
    incomes = 50_000 * np.random.default_rng(0).lognormal(-(0.45**2) / 2, 0.45, 2_000_000)
    poor = (gelderland["energy_bill_eur"] > 0.1 * incomes).mean()
    assert gelderland["energy_poor_share"] == approx(poor, rel=0.1)


def test_the_peer_graph_links_types_through_provinces(six_types):
    graph = peer_graph(load_inputs(six_types().inputs).stock.province, 0.25)
    assert nx.is_connected(graph)
    assert {node for node in graph["UT"] if isinstance(node, str)} == {"UT", "NH", "ZH", "GD", "FL"}
    assert nx.shortest_path(graph, 0, 5) == [0, "UT", "GD", 5]
