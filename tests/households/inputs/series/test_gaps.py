import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridspiral.core.errors import InputError
from households.inputs.series.gaps import fill_gaps, report_gaps

DAILY_CYCLE = np.tile(np.arange(24.0) ** 2, 365)


def test_a_brief_gap_is_bridged_with_a_line():
    assert fill_gaps(np.array([1, np.nan, np.nan, 4]), 1).tolist() == [1, 2, 3, 4]


@given(st.integers(0, 8760 - 72), st.integers(3, 72))
def test_a_longer_gap_keeps_the_daily_cycle(start, length):
    series = DAILY_CYCLE.copy()
    series[start : start + length] = np.nan
    np.testing.assert_array_equal(fill_gaps(series, 1), DAILY_CYCLE)


def test_gaps_are_reported_up_to_72_hours_and_five_percent():
    hours = np.arange(8760)
    assert report_gaps(hours < 72, 1, "file", str) == ("file: filled a gap of 72 hours from 0.",)
    with pytest.raises(InputError, match="longest gap is 73 hours"):
        report_gaps(hours < 73, 1, "file", str)
    assert "filled 438 gaps" in report_gaps(hours % 20 == 0, 1, "file", str)[0]
    with pytest.raises(InputError, match=r"5\.3% of the values are missing"):
        report_gaps(hours % 19 == 0, 1, "file", str)
