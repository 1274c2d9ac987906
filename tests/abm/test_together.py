"""Homes that leave the grid in groups, or alone with a heat pump or a car."""

from itertools import product
from math import prod

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridspiral as gs
from abm.rules import RULES, Threshold
from households.inputs.assemble import load_inputs
from households.ongrid.groups.loads import GroupLoads
from households.ongrid.groups.systems import group_systems
from households.ongrid.options.leaving import Leaving

approx = pytest.approx
SMALL = {"sizing__pv_steps": 3, "sizing__battery_steps": 3, "groups__sizes": [5, 20]}
SMALL |= {"options__groups": True, "start_year": 2040, "end_year": 2043}
FITTED = {"options__pv": False, "options__battery": False, "options__hybrid": False}
FITTED |= {"flexibility__share": 0, "spread__use_levels": 2, "building__demolition": 0}
FITTED |= {"building__dwellings": 8e6, "heat_pump__deciding_share": 0}
KEEN = {
    "decision__rule": "threshold",
    "decision__owner_threshold": -10,
    "decision__owner_rate": 0.3,
}


@pytest.fixture(scope="module")
def fitted(six_types):
    """Run a stock with heat pumps, district heat and cars, in which no one buys anything."""
    return lambda **changes: gs.run(six_types("nl-today", **SMALL | FITTED | changes))


@pytest.fixture(scope="module")
def simple(six_types):
    return lambda **changes: gs.run(six_types("realistic", **SMALL | changes))


@settings(max_examples=6)
@given(st.floats(0.05, 1), st.floats(0, 4000), st.floats(-0.5, 0.3), st.booleans())
def test_homes_are_conserved_and_fees_meet_the_revenue(fitted, majority, wire, threshold, keep):
    result = fitted(
        **KEEN | {"decision__owner_threshold": threshold, "decision__keep_system": keep},
        groups__majority=majority,
        groups__wire_eur_per_home=wire,
        dso__exit_fee_eur=100,
    )
    years, everyone = result.years, pd.Series(100_000.0, range(4))
    assert (years["connected"] + years["off_grid"]).tolist() == approx(everyone.tolist())
    assert years["off_grid"].diff()[1:].tolist() == approx(years["defections"][:-1].tolist())
    assert years["dso_revenue_eur"].tolist() == approx(years["required_revenue_eur"].tolist())
    by_size = result.groups.pivot_table("off_grid", "year", "homes", "sum")
    assert by_size.sum(axis=1).tolist() == approx(years["off_grid"].tolist())
    assert by_size[[5, 20]].sum(axis=1).tolist() == approx(years["off_grid_in_groups"].tolist())
    parts = result.by("tenure").groupby("year")["off_grid_in_groups"].sum()
    assert parts.tolist() == approx(years["off_grid_in_groups"].tolist())


def test_those_who_leave_keep_their_heat_pumps_and_cars(fitted):
    steady = {"cars__fleet": 2e6, "chp__heat_credit": "none"}
    staying = fitted(**steady, decision__innovation=0, decision__imitation=0).years
    result = fitted(**steady, **KEEN)
    years, gone = result.years, result.by("technology").query("technology == 'off-grid'").iloc[-1]
    assert not staying["off_grid"].any()
    assert min(gone["heat_pump_homes"], gone["car_homes"], gone["off_grid_in_groups"]) > 100
    for column in ("heat_pump_homes", "district_heat_homes", "gas_co2_t", "equipment_cost_eur"):
        assert years[column].tolist() == approx(staying[column].tolist(), rel=0.01), column
    assert years["car_homes"].tolist() == approx(staying["car_homes"].tolist(), rel=0.05)
    # Only an all-electric home that leaves on its own gets a gas connection, for its generator.
    connected = (years["gas_connected"] - staying["gas_connected"]).iloc[-1]
    assert 0 < connected < gone["off_grid"] - gone["off_grid_in_groups"]
    assert years["gas_fee_eur"].iloc[-1] * years["gas_connected"].iloc[-1] == approx(
        staying["gas_fee_eur"].iloc[-1] * staying["gas_connected"].iloc[-1]
    )
    boilers_m3 = years["gas_m3"] - years["off_grid_co2_t"] / 1.887e-3
    assert boilers_m3.tolist() == approx(staying["gas_m3"].tolist())


def test_the_ledger_charges_members_what_the_table_says(simple):
    result = simple(**KEEN, chp__heat_credit="none", demand__growth=0, end_year=2041)
    first, final = result.groups.query("year == 2040"), result.years.iloc[-1]
    systems = first["defections"] / first["homes"]
    assert final["off_grid_in_groups"] > 1000
    assert final["off_grid_cost_eur"] == approx(
        systems @ (first["lcoe_eur_per_kwh"] * first["annual_kwh"])
    )
    assert final["off_grid_co2_t"] == approx(systems @ first["gas_m3"] * 1.887e-3)
    assert final["unserved_kwh"] * final["off_grid"] == approx(systems @ first["unserved_kwh"])
    assert final["grid_fee_eur"] == approx(final["grid_fee_control_eur"] * 1e5 / final["connected"])


def test_a_group_of_one_is_the_single_home(six_types):
    scenario = six_types("realistic", **SMALL, groups__interpolate=False)
    single = gs.run(gs.load_scenario(scenario, {"options.groups": False})).households
    ours = group_systems(scenario, load_inputs(scenario.inputs), 1, {}, 1.0)
    lcoe = (ours["yearly_eur"] / ours["annual_kwh"]).T.ravel()
    assert lcoe == approx(single["lcoe_eur_per_kwh"].to_numpy(), rel=1e-12)
    assert ours["chp_kw"].T.ravel() == approx(single["chp_kw"].to_numpy(), rel=1e-12)


def test_groups_of_one_alone_change_nothing(simple):
    with_ones, without = simple(**KEEN, groups__sizes=[1]), simple(**KEEN, options__groups=False)
    pd.testing.assert_frame_equal(with_ones.years, without.years)
    assert not without.years["off_grid_in_groups"].any()
    assert without.groups.empty


@pytest.mark.parametrize(("fitting", "gas_share"), [({}, 1.0), ({"heat_pump": 1, "car": 1}, 0.0)])
def test_interpolation_is_close_to_sizing_every_type_and_year(fitting, gas_share):
    few = {"start_year": 2036, "end_year": 2040, "sizing.pv_steps": 3, "sizing.battery_steps": 6}
    few |= {"variability.sizing_years": 1, "variability.operating_years": 0}
    inputs = load_inputs(gs.load_scenario("nl-together").inputs)
    inputs = inputs.changed(stock=inputs.stock.take(range(0, 192, 5)))
    ours, full = (
        group_systems(
            gs.load_scenario("nl-together", few | {"groups.interpolate": x}),
            inputs,
            20,
            fitting,
            gas_share,
        )["yearly_eur"]
        for x in (True, False)
    )
    error = np.abs(ours / full - 1)
    assert 0 < error.mean() < 0.02
    assert error.max() < 0.1  # where a spare is just needed, or just not


def test_a_groups_load_is_that_of_different_homes_and_cars(six_types):
    scenario = six_types("nl-together")
    loads = GroupLoads(scenario, load_inputs(scenario.inputs))
    for fitting in ({}, {"car": 1.0}):
        one, five, forty = (loads.shapes(fitting, n, np.array([1])).loads for n in (1, 5, 40))
        assert forty.sum(axis=2) == approx(1)
        assert forty.max() < 0.8 * five.max() < 0.8**2 * one.max()
    assert loads.annual_kwh({"car": 1.0}) - loads.annual_kwh({}) == approx(2900)


def test_the_vote_against_counting_every_group(simple):
    setup = simple(spread__use_levels=2, groups__majority=0.6)._setup
    five, homes = setup.together.options[0], setup.starting_homes
    wanting = np.broadcast_to(np.array([0.9, 0.2])[:, None], (6, 2, 2, 1))
    share = five.agreed(0, wanting, homes)[0, 0, :, 0]

    def leaves(own):
        votes = (x for x in product((0, 1), repeat=5) if sum(x) >= 3)
        chances = [own, *[0.55] * 4]
        return sum(prod(p if x else 1 - p for x, p in zip(v, chances, strict=True)) for v in votes)

    assert share == approx([leaves(0.9), leaves(0.2)])


def test_leaving_stops_at_the_break_even_wire(simple):
    dear = {"retail__supply_eur_per_kwh": 0.2, "decision__owner_threshold": 0, "end_year": 2040}
    dear |= {"decision__renter_threshold": 1, "groups__sizes": [20], "chp__unit_price_eur": 50_000}
    limit_eur = simple(**dear).groups["break_even_wire_eur_per_home"].max()
    below, above = (simple(**dear, groups__wire_eur_per_home=limit_eur + x) for x in (-1, 1))
    assert below.groups.query("homes == 20")["defections"].any()
    assert not above.groups.query("homes == 20")["defections"].any()


def test_a_users_rule_still_sees_leaving_alone_last(simple, monkeypatch):
    seen = []
    monkeypatch.setitem(RULES, "nosy", None)

    class Nosy(Threshold, name="nosy"):
        def willing(self, offers):
            seen.append(offers.moves.options[-1])
            return super().willing(offers)

    simple(decision__rule="nosy")
    assert isinstance(seen[0], Leaving)


def test_the_report_answers_from_the_run(simple, tmp_path, undrawn):
    result = simple(retail__supply_eur_per_kwh=0.2, decision__owner_threshold=0)
    result.save(tmp_path / "a")
    page, final = (tmp_path / "a/report.html").read_text("utf-8"), result.years.iloc[-1]
    for answer in (
        "would happen if it did",
        "For flats it first pays in 2040",
        "stops paying at €",
    ):
        assert answer in page
    assert f"gain in 2043 is {final['loop_gain']:.2f}" in page
    pd.testing.assert_frame_equal(
        gs.read_result(tmp_path / "a").groups, result.groups, check_dtype=False
    )


@pytest.mark.parametrize(
    "changes", [{"groups__wire_eur_per_home": 1e6}, {"chp__enabled": False}, {"groups__sizes": [1]}]
)
def test_the_report_says_so_where_no_group_forms(simple, changes):
    assert "None has by 2043" in simple(**changes)._report().html()


def test_one_price_of_wire_can_be_swept(six_types):
    scenario = six_types("realistic", **SMALL, retail__supply_eur_per_kwh=0.2)
    runs = gs.sweep(scenario, {"groups.wire_eur_per_home": "0:40000:2"}, jobs=1)
    cheap, dear = runs["off_grid_final"]
    assert cheap > dear


def test_municipalities_add_up_to_the_groups_and_their_heating(fitted):
    result = fitted(**KEEN | {"decision__renter_threshold": -10, "decision__renter_rate": 0.9})
    columns = ["off_grid_in_groups", "district_heat_homes", "heat_pump_homes", "gas_connected"]
    summed = result.by("municipality").groupby("year")[columns].sum()
    assert summed.to_numpy() == approx(result.years[columns].to_numpy(), rel=1e-6)
