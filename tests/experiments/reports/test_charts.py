import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps
from matplotlib.colors import to_rgb

from experiments.reports.charts import bars, fan, heat_map, lines
from experiments.reports.drawing.look import colour_at, fitting_unit

HOSTILE = '"><b>$x$ & co'


def by_year(**columns):
    wide = pd.DataFrame(columns, dtype=float)
    return wide.set_axis(pd.RangeIndex(2020, 2020 + len(wide), name="year"))


def elements(chart, name):
    return list(ElementTree.fromstring(chart.svg()).iter(name))


def tips(chart):
    return [x.get("data-tip") for x in elements(chart, "*") if x.get("data-tip")]


def test_a_line_passes_through_its_values_on_the_pages_own_axis():
    chart = lines("c", "", "", by_year(a=[0, 40, np.nan, 100]), "kW")
    ticks = {x.text: float(x.get("y")) - 4 for x in elements(chart, "text")}
    [path] = [x.get("d") for x in elements(chart, "path")]
    assert re.findall("[ML]", path) == ["M", "L", "M"]  # a gap stays a gap
    x, y = np.array(re.findall(r"[\d.]+", path), float).reshape(3, 2).T
    assert x.tolist() == [0, 333, 1000]
    assert y == pytest.approx([ticks["0"], ticks["40"], ticks["100"]], abs=0.06)


@given(
    st.lists(
        st.lists(st.floats(-1e9, 1e9).map(lambda x: round(x, 6)), min_size=3, max_size=3),
        min_size=2,
        max_size=25,
    )
)
def test_names_never_overlap_or_leave_the_drawing(columns):
    wide = by_year(**{f"line number {n} of many": values for n, values in enumerate(columns)})
    chart = lines("c", "", "", wide, "kW", may_explode=True)
    height = float(re.search(r"height:(\d+)px", chart.svg())[1])
    rows = [float(x.get("y")) for x in elements(chart, "text") if x.get("class") == "name"]
    assert 0 < rows[0] <= rows[-1] <= height
    assert (np.diff(rows) > 13.9).all()
    assert not re.search(r"\b(nan|inf)\b", chart.svg())


def test_the_record_is_drawn_within_the_runs_years_only():
    recorded = {"a": pd.Series({2019: 1.0, 2021: 9.0})}
    chart = lines("c", "", "", by_year(a=[2, 3], b=[1, 0]), "kW", recorded=recorded)
    assert tips(chart) == ["2020 · kW\na: 2\nb: 1", "2021 · kW\na: 3 (recorded: 9)\nb: 0"]
    [ax] = chart.figure().axes
    assert ax.collections[0].get_offsets().tolist() == [[2021, 9]]
    assert ax.get_ylim()[1] > 9


def test_what_shows_nothing_becomes_a_sentence_and_can_still_be_plotted():
    level = lines("c", "The fee", "", by_year(a=[200, 200]), "€ a year")
    assert level.instead == "The fee from 2020 to 2021: level at €200 a year."
    same = bars("c", "The fee", "", by_year(a=[200.1, 199.9]), "€ a year")
    assert same.instead == "The fee: the same for all, at €200 a year."
    empty = [
        lines("c", "Gain", "", by_year(a=[np.nan]), ""),
        bars("c", "Gain", "", by_year(a=[np.nan]), ""),
        heat_map("c", "Gain", "", by_year(a=[np.nan]), "", ("", "")),
    ]
    assert {chart.instead for chart in empty} == {"Gain: there is no such figure."}
    assert all(chart.figure().axes for chart in [level, same, *empty])
    assert not lines("c", "", "", by_year(a=[200, 201]), "€").instead


def test_lines_that_would_hide_each_other_share_a_name():
    chart = lines("c", "", "", by_year(a=[1, 2], b=[1, 2], c=[2, 1], d=[0, 0]), "kW")
    assert tips(chart)[0] == "2020 · kW\na = b: 1\nc: 2"
    assert chart.caption == "Zero throughout: d."
    assert list(chart.data) == ["year", *"abcd"]


@pytest.mark.parametrize(
    ("label", "largest", "fitting"),
    [
        ("Households (millions)", 7.1, ("Households (millions)", 1)),
        ("Households (millions)", 0.1, ("Households (thousands)", 1e3)),
        ("Households (millions)", 0.0002, ("Households", 1e6)),
        ("Mt a year", 0.0004, ("t a year", 1e6)),
        ("GWh a year", 0.5, ("MWh a year", 1e3)),
        ("€/kWh", 0.3, ("€/kWh", 1)),
    ],
)
def test_units_suit_the_stock(label, largest, fitting):
    assert fitting_unit(label, largest) == fitting


def test_labels_stay_text():
    wide = pd.DataFrame({HOSTILE: [1.0, 2.0], "b": [3.0, 4.0]})
    named = wide.set_axis([HOSTILE, "c"])
    for chart in (
        lines("c", "", "", wide, HOSTILE, HOSTILE),
        bars("c", "", "", named, HOSTILE),
        heat_map("c", "", "", named, HOSTILE, (HOSTILE, HOSTILE)),
    ):
        assert not elements(chart, "b")
        assert any(HOSTILE in tip for tip in tips(chart))
        assert "<b>" not in chart.picture()


def test_large_tables_stay_small_on_a_page():
    table = pd.DataFrame(np.random.default_rng(0).random((300, 300)))
    assert len(heat_map("c", "", "", table, "", ("", "")).svg()) < 150_000
    assert len(lines("c", "", "", table, "").svg()) < 150_000


def test_a_fan_holds_the_quantiles():
    figures = pd.Series(np.arange(101.0), pd.Index([2030] * 101, name="year"))
    assert tips(fan("c", "", "", figures, "kW")) == [
        "2030 · kW\nMedian: 50\n90 % of runs: 5 to 95\nHalf of runs: 25 to 75"
    ]


def test_the_pages_colours_are_matplotlibs():
    for position in np.linspace(0, 1, 21):
        expected = colormaps["viridis"](position)[:3]
        assert to_rgb(colour_at(position)) == pytest.approx(expected, abs=0.07)


def test_a_runs_page_needs_no_matplotlib():
    code = "import sys, experiments.reports.run; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
