import pytest

from gridspiral.core.errors import InputError
from households.inputs.builtin import STOCK_FILE
from households.inputs.stock import read_stock

HEADER = (
    "dwelling;province;consumption_kwh;roof_m2;owners;renters;owner_income_eur;renter_income_eur\n"
)
FLAT = "Flat;UT;1955;21;7380;250;36183;24600\n"
FARM = "Stelp;FR;4100;60;1200;0;51000;\n"


def test_the_built_in_stock_has_the_published_totals():
    stock = read_stock(STOCK_FILE)
    assert (len(stock), stock.households.sum()) == (192, 7_114_830)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + FLAT + FARM,
        (HEADER + FLAT + FARM).replace(";", "\t"),
        HEADER.upper().replace("_", " ")
        + FLAT.replace("UT", "utrecht")
        + FARM.replace("FR", "PV21"),
        HEADER + "Flat;UT;1.955;21;7.380;250;36.183;24.600\nStelp;FR;4.100;60;1.200;0;51.000;\n",
        HEADER + FLAT.replace("36183", "€ 36.183,00") + FARM,
        HEADER.replace(";", ",")
        + 'Flat,UT,"1,955",21,"7,380",250,"36,183","24,600"\nStelp,FR,"4,100",60,"1,200",0,51000,',
        f"Voorraad 2024\n\n{HEADER};;kWh;m2;;;€;€\n{FLAT}\n{FARM}Totaal;;;;8580;250;;\nBron: CBS\n",
        f"{HEADER}{FLAT}Noorden;;;;;;;\n{FARM};;;;8580;250;;\n",
    ],
    ids=["plain", "tabs", "case", "dutch", "euro", "english", "titles", "unlabelled total"],
)
def test_the_same_stock_in_any_form(save, text):
    stock = read_stock(save(text))
    assert (stock.dwelling, stock.province) == (("Flat", "Stelp"), ("UT", "FR"))
    assert stock.consumption_kwh.tolist() == [1955, 4100]
    assert stock.roof_m2.tolist() == [21, 60]
    assert stock.households.tolist() == [[7380, 250], [1200, 0]]
    assert stock.income_eur[stock.households > 0].tolist() == [36183, 24600, 51000]
    assert stock.gas_m3 is None


def test_one_type_is_enough_and_gas_is_optional(save):
    stock = read_stock(save(f"gas_m3;{HEADER}900;{FLAT}"))
    assert (len(stock), stock.gas_m3.tolist()) == (1, [900])


def test_rows_that_are_left_out_are_named(save):
    stock = read_stock(save(f"{HEADER}Leeg;UT;;;;;;\n{FLAT}{FLAT.replace('Flat', 'Totaal')}"))
    assert stock.dwelling == ("Flat",)
    assert stock.notes == (
        "file.csv: left out the totals on line 4.",
        "file.csv: left out line 2, with no households and no consumption.",
    )


def test_labels_stay_as_written_but_for_control_codes(save):
    labels = ["=1+1", "<b>x</b>", "NA", "a\x1bb"]
    stock = read_stock(save(HEADER + "".join(FLAT.replace("Flat", label) for label in labels)))
    assert stock.dwelling == ("=1+1", "<b>x</b>", "NA", "a b")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("FR", "Vlaanderen", "line 3, column 'province': 'Vlaanderen' is not a Dutch province"),
        ("Stelp;FR", "flat;Utrecht", "line 3: 'flat' in UT is a duplicate of line 2"),
        ("Stelp", "", "line 3, column 'dwelling'"),
        ("4100", "veel", "line 3, column 'consumption_kwh': 'veel' is not a number"),
        ("4100", "0", "line 3, column 'consumption_kwh': '0' must be a number above 0"),
        (";60;", ";-60;", "line 3, column 'roof_m2': '-60' is negative"),
        (";60;", ";1,125;", "line 3, column 'roof_m2': '1,125' is ambiguous"),
        ("1200", "", "line 3, column 'owners': the missing value is no count"),
        ("51000", "", "line 3, column 'owner_income_eur': .* as there are owners"),
        (";21;", ";21;7;", "line 2 has more values than the header has names"),
        ("roof_m2", "dak", "no column 'roof_m2'. It does have 'dak'"),
        (FLAT + FARM, "Bron: CBS\n", "has no households"),
    ],
)
def test_a_mistake_is_named_with_its_place(save, old, new, message):
    with pytest.raises(InputError, match=rf"file\.csv.*{message}"):
        read_stock(save((HEADER + FLAT + FARM).replace(old, new)))
