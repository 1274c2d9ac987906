import pytest

from households.inputs import builtin, dutch_record
from households.inputs.provinces import PROVINCES

approx = pytest.approx


def test_counts_are_those_that_cbs_and_the_regulator_publish():
    assert dutch_record.dwellings()[[2020, 2025]].tolist() == [7_892_000, 8_274_000]
    assert dutch_record.heat_pumps()[[2019, 2024]].tolist() == [60_885 + 120_203, 151_932 + 547_200]
    assert dutch_record.batteries().to_dict() == {"registered": 89_000, "market_estimate": 430_000}


def test_the_provinces_pv_adds_up_to_the_countrys():
    country = dutch_record.pv().groupby("year").sum()
    assert country.index.tolist() == list(range(2019, 2025))
    assert country.loc[2019].tolist() == approx([960_248, 3_236_417], rel=0.001)
    assert country.loc[2024].tolist() == approx([2_916_906, 11_570_474], rel=0.001)


def test_heating_is_in_fractions_of_all_dwellings():
    assert dutch_record.heating().loc[2022, "NL"].to_dict() == approx(
        {"district": 0.003 + 0.006 + 0.058, "hybrid": 0.010, "all_electric": 0.001 + 0.023}
    )
    assert set(dutch_record.heating().loc[2017].index) == {"NL", *PROVINCES}


def test_electricity_after_2022_is_for_the_country_alone():
    use = dutch_record.energy_use()
    assert use.loc[2024, "NL"].tolist() == [800, 2550, 1870, 7]
    later = use.loc[2023:, ["delivered_kwh", "net_kwh"]].dropna(how="all")
    assert set(later.index.get_level_values("region")) == {"NL"}


@pytest.mark.parametrize(
    ("label", "kind", "age", "gas_m3"),
    [
        ("F1", "F", 1, 1030),
        ("r4", "R", 4, 1390),
        ("S2", "S", 2, 1630),
        ("D7", "D", None, 2130),
        ("Appartement", "F", None, 1030),
        *(
            (own, None, None, (1030 + 1390 + 1590 + 1630 + 2130) / 5)
            for own in ("Farm", "X1", "R12")
        ),
    ],
)
def test_a_label_gives_its_kind_age_and_gas_use(label, kind, age, gas_m3):
    assert (builtin.kind_of(label), builtin.age_class(label)) == (kind, age)
    assert builtin.typical_gas_m3(label, "GR") == approx(gas_m3)
