"""What the studies share: the function that runs one, their settings and their pages."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

from experiments.cli import main
from experiments.reports.tables import listed
from experiments.studies import study
from experiments.studies.page import panel_for_each, pivoted
from experiments.studies.thermal_storage import StudySettings
from gridspiral.core.errors import InputError

QUICK = {"climates": "heating", "storage.step_hours": 0.5, "storage.sweep_hours": [1], "seed": 7}


@pytest.fixture(scope="module")
def result():
    return study("thermal-storage", QUICK)


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    result.save(str(folder))
    return folder


def test_a_result_holds_its_tables_finding_and_settings(result):
    assert list(result.tables["summary"]["case"]) == ["reference", "A", "B", "C", "D"]
    assert result.finding.startswith("PV, a heat pump and a heat store (case C) cut")
    assert result.settings.storage.step_hours == 0.5


def test_it_is_plotted_and_shown_as_a_run_is(result, saved):
    name = min(path.stem for path in (saved / "figures").iterdir())
    assert result.plot(name).axes
    assert name in result._repr_html_()


def test_it_saves_what_the_command_writes(saved, tmp_path):
    options = [f"--set={key}={value}" for key, value in QUICK.items()]
    with pytest.raises(SystemExit, match="0"):
        main(["study", "thermal-storage", "--out", str(tmp_path), *options])
    record = json.loads((saved / "run.json").read_text())
    assert record == json.loads((tmp_path / "run.json").read_text())  # with every file's hash
    assert (record["command"], record["seed"]) == ("study thermal-storage", 7)


def test_changes_go_before_a_settings_file(saved):
    stages, file = [], str(saved / "settings.toml")
    again = study("thermal-storage", {"seed": 8}, settings_file=file, progress=stages.append)
    assert (again.settings.seed, again.settings.climates) == (8, ("heating",))
    assert stages[0] == "Reading the inputs"


def test_mistakes_are_named_with_the_file_that_holds_them(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'heat-pump'"):
        study("heatpump")
    (file := tmp_path / "mine.toml").write_text("[storage]\nhours = -1\n")
    with pytest.raises(InputError, match=r"(?s)^'pv.kw' is not.*mine.toml: storage.hours = -1"):
        study("thermal-storage", {"pv.kw": 1}, settings_file=file)


def test_no_library_is_imported_until_a_study_is_run():
    code = "import sys, experiments.studies; print({'numpy', 'pydantic'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_variant_changes_only_what_it_names():
    usual, changes = StudySettings(), {"storage.hours": 6, "storage.round_trip": 1, "pv.kwp": 0}
    assert usual.changed(changes).flat() == StudySettings().flat() | changes
    assert usual == StudySettings()


def test_panels_name_a_shared_axis_once_and_have_one_legend():
    @panel_for_each("abc", sharey=True)
    def draw(ax, subject):
        ax.plot([0, 1], label="line")
        ax.set(title=subject, xlabel="x", ylabel="y")

    draw(figure := Figure(layout="constrained"))
    names = [ax.get_title() + ax.get_xlabel() + ax.get_ylabel() for ax in figure.axes]
    assert names == ["axy", "bx", "cxy"]
    assert [[text.get_text() for text in own.texts] for own in figure.legends] == [["line"]]


def test_a_pivoted_table_keeps_its_order():
    table = pd.DataFrame({"case": list("zzaa"), "site": list("yxyx"), "eur": [1, 2, 3, 4]})
    assert pivoted(table, "case", "site", "eur").to_numpy().tolist() == [[1, 2], [3, 4]]


def test_lists_are_worded():
    assert [listed("abc"[:count]) for count in range(4)] == ["", "a", "a and b", "a, b and c"]
