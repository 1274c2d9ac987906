import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridspiral.core.errors import InputError
from households.inputs.tables.stamps import format_minutes, parse_stamps

FORMS = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S.000",
    "%Y%m%d:%H%M",
    "%d-%m-%Y %H:%M",
    "%d.%m.%Y %H.%M",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%Y %I:%M %p",
    "%a %d %b %Y %H:%M",
]


@given(
    st.datetimes(datetime.datetime(1990, 1, 1), datetime.datetime(2060, 1, 1)),
    st.sampled_from(FORMS),
)
def test_a_year_of_dates_settles_their_order(first, form):
    times = [first.replace(second=0) + datetime.timedelta(days=day) for day in range(0, 365, 5)]
    stamps = parse_stamps([time.strftime(form) for time in times], str)
    assert list(map(format_minutes, stamps.minutes)) == [f"{t:%Y-%m-%d %H:%M}" for t in times]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("3-4-2023 0:15", "2023-04-03 00:15"),
        ("14 mrt 2023 24:00", "2023-03-15 00:00"),
        ("1-10-2023", "2023-10-01 00:00"),
        ("01.02.2022 23:00 - 02.02.2022 00:00", "2022-02-01 23:00"),
    ],
)
def test_dutch_dates(cell, time):
    assert format_minutes(parse_stamps([cell], str).minutes[0]) == time


def test_zones():
    cells = [f"2023-06-14 00:15{zone}" for zone in ("Z", "+02:00", " -0330", " (CEST)", " CET")]
    assert parse_stamps(cells, str).offset_h.tolist() == [0, 2, -3.5, 2, 1]


@pytest.mark.parametrize("cell", ["2023-02-29 00:00", "2023-06-14 24:15", "gisteren"])
def test_a_time_that_does_not_exist_is_refused(cell):
    with pytest.raises(InputError, match=f"row 1: '{cell}' is not a valid date"):
        parse_stamps(["2023-01-01 00:00", cell], "row {}".format)
