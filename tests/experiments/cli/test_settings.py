import pytest

from experiments.studies import STUDIES


@pytest.mark.parametrize("study", STUDIES)
def test_a_studys_reference_page_says_how_to_change_that_study(command, study):
    preface = command("settings", study, "--markdown")[1].partition("##")[0]
    assert f"gridspiral study {study} --set" in preface
    assert "extends" not in preface
    assert ("table by year" in preface) == (study == "heat-pump")


@pytest.mark.parametrize(
    "deep",
    ["[" * 5000 + "]" * 5000, "[" * 200 + "]" * 200, "{a" + ".a" * 1200 + " = 1}"],
    ids=["too deep to parse", "parsed", "dotted"],
)
def test_deep_nesting_is_refused_wherever_settings_come_in(command, tmp_path, deep):
    (tmp_path / "deep.toml").write_text(f"seed = {deep}")
    for arguments in [
        ("run", "deep.toml"),
        ("run", "--set", f"seed={deep}"),
        ("sweep", "--vary", f"seed={deep}"),
        ("sweep", "--plan", "deep.toml"),
        ("study", "prosumer", "--settings", "deep.toml"),
    ]:
        status, printed = command(*arguments)
        assert status == 2
        assert "nested more than 30 deep" in printed


@pytest.mark.parametrize("name", ["run.json", "sweep.json"])
def test_a_deeply_nested_record_is_not_taken_for_ours(command, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("[" * 5000)
    status, printed = command("sweep", "--vary", "seed=1,2", "--out", "out")
    assert status == 2
    assert "--out" in printed
