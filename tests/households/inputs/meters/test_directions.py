"""Import and feed-in are both kept, whatever the file calls them. Other things are not use."""

import numpy as np
import pytest

from gridspiral.core.errors import InputError
from households.inputs.meters import read_meter, read_meters, read_profile


def registers(home, *names):
    """Import at the low and the normal tariff, then feed-in at the same two."""
    parts = (flow * runs for flow in (home.taken, home.fed) for runs in (home.low, ~home.low))
    return dict(zip(names, parts, strict=True))


def counters(columns):
    """The reading at the start of each hour."""
    return {name: (900 + kwh.cumsum() - kwh).round(3) for name, kwh in columns.items()}


NUMBERED = [
    f"Stroom {number}{way} (for most homes in the Netherlands: {tariff} tariff)"
    for way in ("", " returned")
    for number, tariff in ((1, "low"), (2, "normal"))
]
COLUMNS = {
    "negative production": lambda h: {
        "ConsumptionKwh": h.taken,
        "ProductionUsageKwh": 0 - h.fed,
        "ProductionCosts": -0.1 * h.fed,
        "GasUsageKwh": h.gas,
    },
    "positive production": lambda h: {
        "production": h.fed,
        "unitPrice": 0.25,
        "consumption": h.taken,
        "consumptionUnit": "kWh",
    },
    "price of feed-in first": lambda h: {"export price": 0.1, "kWh": h.taken, "export": h.fed},
    "beside all production": lambda h: {"Solar kWh": h.pv, "Import": h.taken, "Export": h.fed},
    "signed": lambda h: {"net (kWh)": h.taken - h.fed},
    "signed, with both names": lambda h: {"Import/export (kWh)": h.taken - h.fed},
    "signed, and feed-in again": lambda h: {"kWh": h.taken - h.fed, "Export": h.fed},
    "beside a mode": lambda h: {
        "Import": h.taken,
        "Export": h.fed,
        "mode": np.where(h.pv > 0, "solar", "grid"),
    },
    "unknown words": lambda h: {"Ut (kWh)": h.fed, "Inn (kWh)": h.taken},
    "words that mislead": lambda h: {"Verbruik": h.taken, "Geleverd": h.fed},
    "numbered registers": lambda h: registers(h, *NUMBERED) | {"Gas": h.gas},
    "numbers alone": lambda h: counters(
        registers(
            h, "electricity1", "electricity2", "electricity1_returned", "electricity2_returned"
        )
    ),
    "day and night": lambda h: registers(h, "Nacht", "Dag", "Injectie nacht", "Injectie dag"),
    "German": lambda h: registers(h, "Bezug NT", "Bezug HT", "Einspeisung NT", "Einspeisung HT"),
    "French": lambda h: registers(
        h, "Soutirage HC", "Soutirage HP", "Injection HC", "Injection HP"
    ),
    "a counter that runs down": lambda h: (
        counters({"import": h.taken}) | {"export": -counters({"": h.fed})[""]}
    ),
    "OBIS": lambda h: counters(registers(h, "1-0:1.8.1", "1-0:1.8.2", "1-0:2.8.1", "1-0:2.8.2")),
    "counters at the end of the hour, and amounts": lambda h: (
        {
            name: 900 + kwh.cumsum().round(3)
            for name, kwh in registers(
                h, "VERBR_181", "VERBR_182", "GELVR_281", "GELVR_282"
            ).items()
        }
        | {"VERBR_X": h.taken, "GELVR_X": h.fed}
    ),
    "counters, their sum and power": lambda h: (
        counters(
            registers(h, "Import T1", "Import T2", "Export T1", "Export T2") | {"Import": h.taken}
        )
        | {"Import power W": 1000 * h.taken}
    ),
}


@pytest.mark.parametrize("form", COLUMNS)
def test_both_directions_are_kept(save, home, form):
    meter = read_meter(save({"time": home.time} | COLUMNS[form](home)))
    # Counters do not show the last hour.
    np.testing.assert_allclose(meter.hourly_import_kwh[:-1], home.taken[:-1], atol=1e-6)
    np.testing.assert_allclose(meter.hourly_export_kwh, home.fed, atol=1e-6)
    assert any("this home exports" in note for note in meter.notes)


def test_directions_are_not_netted_within_an_hour(save, steps):
    times = steps(step_min=30).written()
    meter = read_meter(save({"time": times, "kW": np.resize([2.0, -1.0], len(times))}))
    np.testing.assert_allclose([meter.hourly_import_kwh, 2 * meter.hourly_export_kwh], 1)


def test_all_that_panels_produce_is_no_feed_in(save, home):
    meter = read_meter(save({"time": home.time, "Produced kWh": home.pv, "Consumed kWh": home.use}))
    np.testing.assert_allclose(meter.hourly_import_kwh, home.use)
    np.testing.assert_array_equal(meter.hourly_export_kwh, np.zeros(8760))


def test_chosen_columns_keep_their_feed_in(save, home):
    path = save({"time": home.time} | registers(home, *NUMBERED))
    np.testing.assert_allclose(read_meter(path, " + ".join(NUMBERED[:2])).export, home.fed)
    assert "one tariff only" in read_meter(path, NUMBERED[0]).notes[0]

    path = save(
        {"time": home.time, "Consumed": home.use, "Imported": home.taken, "Exported": home.fed}
    )
    np.testing.assert_allclose(read_meter(path, "Imported").export, home.fed)
    assert read_meter(path, "Consumed").export is None


def test_numbered_homes_are_no_registers_and_are_named_in_full(save, home):
    names = [
        f"Use of the house at number {number} of the longest street (kWh)" for number in (1, 2)
    ]
    columns = {names[0]: home.use, names[1]: home.taken, "House 2 export (kWh)": home.fed}
    path = save({"time": home.time} | columns)
    with pytest.raises(InputError) as error:
        read_meter(path)
    assert all(name in str(error.value) for name in names)
    assert [meter.feeds_in for meter in read_meters(path)[0]] == [False, True]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Energy Produced (Wh)", "solar production"),
        ("Opwek (kWh)", "solar production"),
        ("PV-Erzeugung", "solar production"),
        ("Gasverbruik (kWh)", "gas"),
        ("Consommation de gaz", "gas"),
        ("Water usage", "water"),
        ("Verbruik (liter)", "water"),
        ("Warmte (GJ)", "heat"),
    ],
)
def test_other_things_are_refused_by_their_label(save, home, name, kind):
    path = save({"time": home.time, name: home.use})
    for read in (read_meter, read_meters, read_profile, lambda p: read_meter(p, name, "kWh")):
        with pytest.raises(InputError, match=f"is {kind}, not electricity"):
            read(path)
    assert read_meter(path, unit="kWh", any_kind=True).annual_use == pytest.approx(home.use.sum())


@pytest.mark.parametrize("name", ["Use without solar", "Load incl. water heater", "Gasthuis 3 kWh"])
def test_a_label_may_mention_other_things(save, home, name):
    np.testing.assert_allclose(read_meter(save({"time": home.time, name: home.use})).use, home.use)


def test_a_column_that_says_gas_in_every_row_is_a_label(save, home):
    with pytest.raises(InputError, match="is gas, not electricity"):
        read_meter(save({"time": home.time, "Type": "Gas", "Verbruik": home.use}))


def test_unlabelled_gas_is_refused_and_with_a_unit_pointed_out(save, home):
    path = save({"time": home.time, "levering": home.gas})
    with pytest.raises(InputError, match=r"nothing in summer .* gas meter.* --unit"):
        read_meter(path)
    assert "nothing in summer" in read_meter(path, unit="kWh").notes[0]


def test_unlabelled_production_is_pointed_out(save, home):
    columns = {"time": home.time, "Energy (kWh)": home.pv}
    assert "nothing at night" in read_meter(save(columns)).notes[0]
    assert "nothing at night" in read_profile(save(columns)).notes[0]


def test_a_reversed_sign_is_pointed_out(save, home):
    meter = read_meter(save({"time": home.time, "grid (kWh)": home.fed - home.taken}))
    assert any("Check its sign" in note for note in meter.notes)


def test_imports_of_homes_with_panels_or_a_heat_pump_raise_no_doubt(save, home):
    for kwh in (home.taken, home.use + home.gas):
        assert read_meter(save({"time": home.time, "kWh": kwh})).notes == ()
