"""Maps and the pages of places, from the command, from Python and in Chromium."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import gridspiral as gs
from abm.configuration.writing import to_toml
from experiments.checks.validation.municipal_pv import municipal_pv_table, predictions
from experiments.reports.drawing.geography import areas
from experiments.reports.drawing.maps import Map
from experiments.reports.where import map_parts
from households.inputs.municipalities import recorded_pv

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


@pytest.fixture(scope="module")
def saved(small_today, tmp_path_factory):
    """A run with Groningen's page, and a square for its outline. The file is gone afterwards."""
    folder = tmp_path_factory.mktemp("places")
    square = [[[6.3, 53.1], [6.9, 53.1], [6.9, 53.4], [6.3, 53.4], [6.3, 53.1]]]
    feature = {"type": "Feature", "id": "GM0014"}
    file = folder / "<b>own.geojson"
    file.write_text(json.dumps(feature | {"geometry": {"type": "Polygon", "coordinates": square}}))
    result = small_today(end_year=2025, places__boundaries=file, places__pages="stad Groningen")
    result.save(folder / "out")
    file.unlink()
    return result, folder / "out"


def test_a_stored_result_has_the_table_the_map_and_the_place(saved):
    result, folder = saved
    stored = gs.read_result(folder)
    pd.testing.assert_frame_equal(stored.by("municipality"), result.by("municipality"))
    place = stored.place("GM0014").years
    pd.testing.assert_frame_equal(place, pd.read_csv(folder / "place_GM0014.csv"))
    drawn = stored.plot("map_by_municipality").axes[0].collections[0].get_array()
    final = result.by("municipality").query("year == 2025")
    pv_pct = 100 * final["pv_homes"] / (final["connected"] + final["off_grid"])
    assert sorted(drawn.compressed()) == pytest.approx(sorted(pv_pct))


def test_a_run_of_the_first_release_has_places_too():
    stored = gs.read_result(Path(__file__).parents[2] / "gridspiral/stored-version-1/run")
    drawn = stored.place("Zeeland").plot("place_ZL_energy_bill").axes[0].lines[0].get_ydata()
    bills = stored.by("province").query("province == 'ZL'")["energy_bill_eur"]
    assert list(drawn) == pytest.approx(list(bills))


def test_the_provinces_share_the_nations_peak(saved):
    result, _ = saved
    places = map(result.place, result.by("province")["province"].unique())
    peaks = sum(place.years[["peak_load_mw", "peak_feed_in_mw"]] for place in places)
    pd.testing.assert_frame_equal(peaks, result.years[list(peaks)])


def test_a_map_takes_its_colours_from_the_given_scale():
    ax, provinces = Figure().subplots(), areas("province", {})
    Map(pd.Series({"GR": 10.0, "ZL": 0.0}), provinces, (0, 20)).draw_on(ax)
    [drawn] = ax.collections
    colours = dict(zip(provinces, map(to_hex, drawn.to_rgba(drawn.get_array())), strict=True))
    assert colours["GR"] == "#21918c"  # the middle of viridis
    assert list(colours.values()).count(colours["UT"]) == 10  # those without a figure


def test_a_map_without_differences_is_a_line_of_text(six_types, tmp_path):
    stock = pd.read_csv(six_types().inputs.stock).head(1)
    stock.to_csv(tmp_path / "one.csv", index=False)
    result = gs.run(six_types(inputs__stock=tmp_path / "one.csv", end_year=2018))
    [line] = map_parts(result)
    assert line.startswith("No province differs")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--place", "Utrecht"], "GM0344"),
        (["--place", "Gronigen"], "Did you mean 'Groningen'?"),
        (["--place", "Almere"], "no homes in the municipality of Almere"),
        (["--set", "places.boundaries=absent.geojson"], "absent.geojson does not exist"),
    ],
)
def test_mistakes_are_found_before_the_run(command, six_types, monkeypatch, arguments, said):
    monkeypatch.delattr("abm.runner._best_systems")
    status, printed = command(
        "run", "--set", f"inputs.stock={six_types().inputs.stock}", *arguments
    )
    assert status == 2
    assert said in " ".join(printed.split())


def test_the_command_asks_which_place_is_meant(command, six_types, monkeypatch, tmp_path):
    (tmp_path / "small.toml").write_text(to_toml(six_types(end_year=2018)), encoding="utf-8")
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda question, err: "GR")
    status, printed = command("run", "small.toml", "--place", "Groningen", "--out", "out")
    assert status == 0
    assert "Page of the province of Groningen" in printed
    assert 'href="place_GR.html"' in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/place_GR.html").exists()
    assert not (tmp_path / "out/by_municipality.csv").exists()


def test_pv_is_predicted_better_than_by_the_baselines_and_without_the_answer(monkeypatch):
    quick = {"end_year": 2023, "cars.fleet": 0, "flexibility.share": 0, "options.battery": False}
    quick |= {"sizing.pv_steps": 2, "sizing.battery_steps": 2, "variability.load": "profile"}
    result = gs.run(gs.load_scenario("nl-today", quick | {"variability.weather": "mean"}))
    ours, same_shares, by_dwellings = municipal_pv_table(result).data["Mean error (%)"]
    assert (round(same_shares), round(by_dwellings)) == (11, 23)
    assert ours < same_shares

    # The product itself follows the record: Amsterdam's share of Noord-Holland is as CBS has it.
    province = result.by("municipality").query("year == 2023 and province == 'NH'")
    modelled = province.set_index("municipality")["pv_homes"]
    record = recorded_pv()[0].loc[modelled.index, 2022]
    share = record["GM0363"] / record.sum()
    assert modelled["GM0363"] / modelled.sum() == pytest.approx(share, rel=0.05)

    honest, blind = predictions(result), (recorded_pv()[0][[2019]], None)
    for module in ("abm.accounts.downscaling", "experiments.checks.validation.municipal_pv"):
        monkeypatch.setattr(f"{module}.recorded_pv", lambda: blind)
    pd.testing.assert_frame_equal(predictions(result), honest)


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium on the PATH")
def test_the_map_follows_the_year_the_pointer_and_the_keys(saved):
    playwright = pytest.importorskip("playwright.sync_api", reason='needs the extra "dev"')
    result, folder = saved
    rows = result.place("GM0014").years.set_index("year")
    pv_pct = 100 * rows["pv_homes"] / (rows["connected"] + rows["off_grid"])
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"]).new_page()
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda one: one.url.startswith("file:") or faults.append(one.url))
        for width in (1200, 390):
            page.set_viewport_size({"width": width, "height": 900})
            page.goto((folder / "report.html").as_uri())
            figure = page.locator("#map_by_municipality")
            reading, square = figure.locator(".reading"), figure.locator("g path").first
            assert "<b>own.geojson" in figure.inner_text()
            square.hover(position={"x": 2, "y": 2})
            assert reading.inner_text().startswith("Groningen, 2025.")
            assert reading.inner_text().endswith(f": {pv_pct[2025]:.1f}")
            colour = square.get_attribute("style")
            figure.get_by_role("slider").press("Home")
            assert reading.inner_text().endswith(f"2019. With PV (% of homes): {pv_pct[2019]:.1f}")
            assert square.get_attribute("style") != colour
            page.mouse.move(0, 0)
            figure.locator("svg").press("ArrowLeft")
            assert reading.inner_text().startswith("Westerkwartier, 2019.")
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.get_by_role("link", name="The municipality of Groningen").click()
        assert "Groningen has" in page.locator(".lead").inner_text()
        assert not faults
