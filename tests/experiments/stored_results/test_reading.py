import shutil
from math import isnan

import pytest
from pandas.testing import assert_frame_equal

import gridspiral as gs
from experiments.storage.folders import write_folder

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture
def saved(small, tmp_path, undrawn):
    """A result, and the folder that it was saved to."""
    result = gs.run(small)
    result.save(tmp_path / "out")
    return result, tmp_path / "out"


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


@pytest.mark.parametrize("labels", [("1", "2", "03"), ("NA", "=1+1", "-x")])
def test_a_result_comes_back_without_its_inputs(small, tmp_path, labels):
    for old, new in zip(("F1", "R2", "D4"), labels, strict=True):
        edit(small.inputs.stock, old, new)
    result = gs.run(gs.load_scenario(small, {"options.pv": True}))
    result.save(tmp_path / "out")
    small.inputs.stock.unlink()
    back = gs.read_result(tmp_path / "out")
    shutil.rmtree(tmp_path / "out")
    assert_frame_equal(back.years, result.years, rtol=1e-14)
    assert_frame_equal(back.households, result.households, rtol=1e-14)
    for groups in (["dwelling", "tenure"], ["income"], ["technology"]):
        assert_frame_equal(back.by(*groups), result.by(*groups), rtol=1e-14)
    assert back.headline == pytest.approx(result.headline, rel=0, abs=0, nan_ok=True)
    assert (back.scenario, back.sources) == (result.scenario, result.sources)
    assert back._repr_html_() == result._repr_html_()


def test_a_grouping_that_is_not_stored_needs_the_same_inputs(saved):
    result, folder = saved
    assert_frame_equal(gs.read_result(folder).by("income", "tenure"), result.by("income", "tenure"))
    edit(result.scenario.inputs.stock, "30000", "31000")
    with pytest.raises(gs.InputError, match="now gives other results"):
        gs.read_result(folder).by("income", "tenure")


def test_without_a_stored_headline_or_inputs_only_the_savings_are_unknown(saved):
    result, folder = saved
    edit(folder / "run.json", '"headline"', '"other"')
    result.scenario.inputs.stock.unlink()
    unknown = dict.fromkeys(["best_owner_saving", "best_renter_saving"], float("nan"))
    assert not isnan(result.headline["best_owner_saving"])
    assert gs.read_result(folder).headline == pytest.approx(result.headline | unknown, nan_ok=True)


def test_tables_open_where_the_scenario_names_an_unknown_design(saved):
    result, folder = saved
    edit(folder / "scenario.toml", 'design = "fixed"', 'design = "mine"')
    back = gs.read_result(folder)
    assert_frame_equal(back.years, result.years)
    with pytest.raises(gs.InputError, match=r"dso\.design = 'mine'"):
        back.plot("connections")


def test_windows_line_ends_are_no_change(saved):
    result, folder = saved
    for path in folder.glob("*.*"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert_frame_equal(gs.read_result(folder).years, result.years)


def test_an_edited_scenario_gets_a_warning(saved):
    edit(saved[1] / "scenario.toml", "seed = 0", "seed = 1")
    with pytest.warns(UserWarning, match="was edited"):
        gs.read_result(saved[1])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "is not a folder"),
        (lambda out: (out / "run.json").write_text("{"), "no readable run.json"),
        (lambda out: edit(out / "run.json", '"files"', '"x"'), "is damaged"),
        (lambda out: edit(out / "run.json", '"format_version": 1', '"format_version": 2'), "Upgr"),
        (lambda out: edit(out / "years.csv", ",", ";"), "years.csv was changed"),
        (lambda out: (out / "households.csv").unlink(), "households.csv is missing"),
    ],
)
def test_a_damaged_folder_is_explained(saved, damage, message):
    damage(saved[1])
    with pytest.raises(gs.InputError, match=message):
        _ = gs.read_result(saved[1]).households


@pytest.mark.parametrize(("writer", "remedy"), [("sweep", "read_sweep"), ("size", "read_csv")])
def test_another_commands_folder_is_explained(tmp_path, writer, remedy):
    write_folder(tmp_path, writer, {}, {})
    with pytest.raises(gs.InputError, match=f"gridspiral {writer}.*{remedy}"):
        gs.read_result(tmp_path)
