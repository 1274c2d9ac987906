import datetime
import gzip

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridspiral.core.errors import InputError
from households.inputs.tables import parse_table, read_table

PLAIN = "time,use\n2023-01-01 00:00,1234.5\n2023-01-01 01:00,0.25\n2023-01-01 02:00,7\n"
DUTCH = "time;use\n1-1-2023 0:00;1.234,5\n1-1-2023 1:00;0,25\n1-1-2023 2:00;7\n"


def column(*cells, delimiter=";"):
    rows = "".join(f"row{delimiter}{cell}\n" for cell in cells)
    text = f"name{delimiter}value\n{rows}"
    return parse_table(text.encode(), "file", expected=("name", "value")).numbers(1).tolist()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        DUTCH,
        DUTCH.replace(";", "\t"),
        DUTCH.replace(";", "|"),
        "sep=;\n" + DUTCH,
        PLAIN.replace("1234.5", '"1,234.5"').replace("use", " USE "),
        f"Meter 12, thuis\nPeriode;1-1-2023\n\n{DUTCH}\n;\nTotaal;1.241,75\nBron: app\n",
        DUTCH.replace("use\n", "use\n;kWh\n"),
        DUTCH.replace("0,25\n", "0,25\n\n# second export\ntime;use\n"),
        "".join(f";{line};;\n" for line in ["", *DUTCH.splitlines(), "", ""]),
    ],
)
def test_the_same_table_in_any_layout(save, text):
    table = read_table(save(text))
    assert table.numbers(table.require("use")).tolist() == [1234.5, 0.25, 7]


def test_one_column_with_decimal_commas_is_not_two_columns(save):
    assert read_table(save("use\n0,5\n1,25\n2\n")).numbers(0).tolist() == [0.5, 1.25, 2]


@pytest.mark.parametrize(
    ("text", "last_column"),
    [
        ("1672527600,2500\n1672531200,250\n1672534800,7\n", [2500, 250, 7]),
        ("Thermostat\n1672527600,2500\n1672531200,250\n1672534800,7\n", [2500, 250, 7]),
        ("".join(f"{hour},{100 + hour}\n" for hour in range(30)), [*range(100, 130)]),
        ("8354,25\n8354,75\n8355,5\n", [8354.25, 8354.75, 8355.5]),
        ("use, in kWh\n0,05\n1,25\n0,5\n", [0.05, 1.25, 0.5]),
    ],
)
def test_a_comma_after_a_time_or_a_row_number_is_no_decimal_mark(save, text, last_column):
    table = read_table(save(text))
    assert table.numbers(len(table.names) - 1).tolist() == last_column


def test_formatted_cells_without_a_value_do_not_make_a_workbook_large(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "use"], ["a", 1], ["b", 2]):
        book.active.append(row)
    book.active.cell(1_048_576, 16_384).number_format = "0.000"
    book.save(tmp_path / "book.xlsx")
    assert read_table(tmp_path / "book.xlsx").numbers(1).tolist() == [1, 2]


def test_archives_may_hold_a_folder_and_documents(save):
    members = {"a/": "", "a/use.csv": DUTCH, "a/README.txt": "x", "__MACOSX/a/._use.csv": "x"}
    for path in (save(members, "a.zip"), save(gzip.compress(DUTCH.encode()), "a.gz")):
        assert read_table(path).numbers(1).tolist() == [1234.5, 0.25, 7]


def test_a_workbook_gives_its_fullest_sheet_and_its_true_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    sheet.append(["time", "use"])
    for hour, use in enumerate([1.234, 987, 1.23]):
        sheet.append([datetime.datetime(2023, 1, 1, hour), use])
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx")
    assert table.numbers(1).tolist() == [1.234, 987, 1.23]
    assert table.texts(0)[1] == "2023-01-01 01:00:00"
    assert "read sheet 'Data'" in table.notes[0]


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "\N{NO-BREAK SPACE},", "'."]),
)
def test_amounts_survive_any_separators(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert column(*cells) == [amount / 100 for amount in cents]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1.234", "0.5"], 1.234),
        (["1.234", "0,5"], 1234),
        (["1.234", "1.000.000"], 1234),
        (["1.230", "987"], 1230),
        (["(1.234)", "0,5"], -1234),
        (["1.234-", "0.5"], -1.234),
        (["€ 1.234,-", "5"], 1234),
        (["1.234", *range(100, 200)], 1234),
    ],
)
def test_other_cells_settle_whether_a_mark_parts_thousands(cells, first):
    assert column(*cells)[0] == first


def test_a_point_between_commas_is_a_decimal_point():
    assert column("1.234", "5", delimiter=",") == [1.234, 5]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["5", "1.234"], "'1.234' is ambiguous"),
        (["0,5", "0.5"], "'0.5' has another decimal mark"),
        (["5", "inf"], "'inf' is not a number"),
        (["5", "1e999"], "'1e999' is not a number"),
    ],
)
def test_doubtful_numbers_are_refused_with_their_line(cells, message):
    with pytest.raises(InputError, match=f"file, line 3, column 'value': {message}"):
        column(*cells)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,use\n", "no rows of values"),
        (PLAIN.replace("0.25", '"0.25'), "quotation mark is not closed"),
        (PLAIN.replace("0.25", "0,25"), "line 3 has more values than the header"),
        (b"\xd0\xcf\x11\xe0....", r"Save it as \.xlsx or CSV"),
        (b"PK\x03\x04 cut short", "damaged or incomplete archive"),
        ({"a.csv": PLAIN, "b.csv": PLAIN}, r"holds 2 files \(a\.csv, b\.csv\)"),
        ({"readme.txt": "x"}, "holds no data file"),
        ({"xl/workbook.xml": "x"}, "damaged workbook"),
    ],
)
def test_what_is_no_table_is_refused(save, content, message):
    with pytest.raises(InputError, match=rf"file\.zip.*{message}"):
        read_table(save(content, "file.zip"))


def test_the_size_limit_holds_once_unzipped(save):
    large = bytes(100_000_001)
    for path in (
        save({"a.csv": large}, "a.zip"),
        save({"xl/workbook.xml": "", "xl/sharedStrings.xml": large}, "workbook.zip"),
        save(gzip.compress(large, 1), "a.gz"),
    ):
        with pytest.raises(InputError, match="once unzipped, is too large"):
            read_table(path)


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [
        ("1\n", 4_000_001, "4,000,000 rows"),
        ("a;1;", 1001, "2,000 columns"),
        ("1", 100_001, "line of over 100,000 characters"),
    ],
)
def test_the_limits_on_a_table(piece, times, message):
    with pytest.raises(InputError, match=message):
        parse_table(times * piece.encode(), "file")


@given(st.text('0123456789,;.\t\n"-: aé', max_size=60))
def test_any_text_gives_a_table_or_a_message(text):
    try:
        table = parse_table(text.encode(), "file")
    except InputError as error:
        outcome = str(error)
    else:
        outcome = table.where(len(table) - 1)
    assert outcome.startswith("file")
