import pytest

from abm import InputError, Scenario, load_scenario
from abm.configuration.writing import to_toml
from abm.scenario import BUILT_IN_SCENARIOS
from gridspiral.core.settings import about


@pytest.fixture
def file(tmp_path):
    def write(text, name="mine.toml", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_every_setting_has_a_unit_a_meaning_and_a_source():
    for key, _, field in Scenario().walk():
        declared = about(field)
        assert all([declared.unit, declared.meaning, declared.source]), key


@pytest.mark.parametrize("name", BUILT_IN_SCENARIOS)
@pytest.mark.parametrize("commented", [False, True])
def test_a_written_scenario_reads_back_the_same(file, name, commented):
    scenario = load_scenario(name, {"inputs.weather": "my folder", "name": 'é "x"'})
    assert load_scenario(file(to_toml(scenario, commented))) == scenario


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"decision.owner_treshold": 0.2}, "Did you mean 'decision.owner_threshold'"),
        ({"discount_rate": 0.2}, "Did you mean 'finance.discount_rate'"),
        ({"decision.owner_rate": 2.5}, "decision.owner_rate = 2.5: must be between 0 and 1"),
        ({"decision.owner_rate": "2,5"}, "decimal point"),
        ({"decision.owner_rate": float("nan")}, "finite"),
        ({"decision.owner_rate": True}, "not a switch"),
        ({"dso.design": "volumetrik"}, "Did you mean 'volumetric'"),
        ({"decision.rule": "x"}, "one of threshold, payback"),
        ({"chp.priced_per": "kw"}, "'fuel_kw' or 'electric_kw'"),
        ({"chp.efficiency": {2020: 1.5}}, "between 0.01 and 1"),
        ({"end_year": 2010}, "at least start_year"),
        ({"options.pv_sizes_kwp": []}, "1 to 8 sizes"),
        ({"dso": 3}, "is a section"),
    ],
)
def test_a_mistake_names_its_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("base", changes)


def test_all_mistakes_in_a_file_are_reported_at_once(file):
    with pytest.raises(InputError) as refusal:
        load_scenario(file("[decision]\nowner_rate = 7\nrenter_rat = 0.1"))
    lines = str(refusal.value).splitlines()
    assert len(lines) == 2
    assert all("mine.toml" in line for line in lines)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no settings"),
        ("format_version = 2", "upgrade gridspiral"),
        ('extends = "mine.toml"', "extends itself"),
        ('extends = "greentech"', "Did you mean 'green-tech'"),
        ("finance.discount_rate = 0,03", "decimal point"),
        ('inputs.weather = "C:\\Users\\data"', "forward slashes"),
    ],
)
def test_a_broken_file_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(file(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors_load(file, encoding):
    text = 'description = "Coöperatie €"\r\n[finance]\r\ndiscount_rate\xa0= 0.05\r\n'
    scenario = load_scenario(file(text, encoding=encoding))
    assert (scenario.description, scenario.finance.discount_rate) == ("Coöperatie €", 0.05)


def test_paths_are_relative_to_the_file_that_names_them(file, tmp_path):
    file('extends = "green-tech"\ninputs.stock = "homes.csv"', "shared/parent.toml")
    scenario = load_scenario(file('extends = "shared/parent.toml"\ngas.price_growth = 0.05'))
    assert scenario.inputs.stock == (tmp_path / "shared" / "homes.csv").resolve()
    assert (scenario.pv.hardware_growth, scenario.gas.price_growth) == (-0.12, 0.05)
