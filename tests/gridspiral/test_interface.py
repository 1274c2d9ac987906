"""`import gridspiral`: what it offers, what it costs, and what may stand in its way."""

import ast
import pydoc
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import grimp
import pandas as pd
import pytest

import gridspiral as gs

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
NAMES = """Design InputError Result Rule Scenario __version__ audit bill cheapest_plan compare
explore load_scenario read_result read_sweep run search sensitivity size study sweep"""


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=cwd)


def test_dir_and_help_list_the_whole_interface():
    assert dir(gs) == NAMES.split()
    page = pydoc.plain(pydoc.render_doc(gs))
    for name in set(dir(gs)) - {"__version__"}:
        assert re.search(rf"^    (class )?{name}\(", page, re.MULTILINE), name
    assert gs.__version__ in page
    assert not hasattr(gs, "run_on")


@pytest.mark.parametrize("name", ["gridspiral", "abm", "experiments"])
def test_type_checkers_see_what_python_gets(name):
    package = import_module(name)
    [block] = [x for x in ast.parse(Path(package.__file__).read_bytes()).body if type(x) is ast.If]
    imports = [line for line in block.body if isinstance(line, ast.ImportFrom)]
    homes = {alias.name: line.module for line in imports for alias in line.names}
    assert set(homes) == set(dir(package)) - {"__version__"}
    assert {one: getattr(package, one).__module__ for one in homes} == homes
    assert Path(package.__file__).with_name("py.typed").exists()


def test_the_import_loads_no_other_package():
    code = "import sys; had = set(sys.modules); import gridspiral; print(*set(sys.modules) - had)"
    loaded = {name.partition(".")[0] for name in python("-c", code).stdout.split()}
    assert loaded - sys.stdlib_module_names == {"gridspiral"}


@pytest.mark.parametrize("package", ["gridspiral", "experiments"])
def test_the_package_is_the_command(package):
    assert python("-m", package, "--version").stdout == f"gridspiral {gs.__version__}\n"


def test_the_citation_names_this_version():
    assert f"\nversion: {PROJECT['project']['version']}\n" in (ROOT / "CITATION.cff").read_text()


def test_no_package_is_in_a_circle_with_its_own_modules():
    """The linter's contract compares siblings only."""
    linter = PROJECT["tool"]["importlinter"]
    graph = grimp.build_graph(*linter["root_packages"], cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    for contract in linter["contracts"]:
        for importer, imported in (x.split(" -> ") for x in contract.get("ignored_imports", [])):
            imports[importer].remove(imported)
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


@pytest.mark.parametrize(
    ("own", "code"),
    [
        ("tariffs.py", "import gridspiral as gs; gs.run()"),
        ("households.py", "from gridspiral import load_scenario"),
        ("abm.py", "from gridspiral import run"),
        ("experiments.py", "import experiments, gridspiral; gridspiral.sweep"),
        ("tariffs/__init__.py", "from abm import run"),
        ("households.py", "from experiments import sweep"),
    ],
)
def test_a_users_file_in_the_way_is_named(tmp_path, own, code):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    (tmp_path / "script.py").write_text(code)
    name = Path(own).parts[0]
    said = f"{tmp_path / name} shadows gridspiral's package '{name.removesuffix('.py')}'"
    last_line = python(tmp_path / "script.py").stderr.splitlines()[-1]
    assert said in last_line
    assert "Rename it" in last_line
    done = python("-m", "gridspiral", "scenarios", cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.startswith(f"Error: {said}")


def test_what_is_not_in_the_way_may_stay(tmp_path):
    (tmp_path / "tariffs").mkdir()  # a folder of data is no package
    (tmp_path / "experiments.py").write_text("from abm import Scenario; print(Scenario().name)")
    assert python(tmp_path / "experiments.py").stdout == "base\n"


@pytest.fixture(scope="module")
def result(six_types):
    return gs.run(six_types())


@pytest.mark.usefixtures("undrawn")
def test_save_writes_what_the_command_writes(result, command):
    result.save("saved")
    assert command("run", "saved/scenario.toml", "--out", "ran")[0] == 0
    assert Path("saved/run.json").read_text() == Path("ran/run.json").read_text()  # with all hashes


@pytest.mark.usefixtures("undrawn")
def test_a_figure_goes_by_the_name_of_its_numbers(result, tmp_path):
    result.save(tmp_path)
    figure = result.plot("connections.csv")
    stored = pd.read_csv(tmp_path / "figures/connections.csv")
    assert figure.axes[0].lines[0].get_xydata() == pytest.approx(stored.to_numpy())
    assert figure.get_suptitle() == "Households on the grid"
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(gs.InputError, match="Did you mean 'connections'") as error:
        result.plot("conections")
    listed = str(error.value).partition("Choose from: ")[2].rstrip(".").split(", ")
    assert set(listed) == {path.stem for path in (tmp_path / "figures").iterdir()}


def test_a_notebook_shows_the_finding_and_the_key_figures(six_types):
    result = gs.run(gs.load_scenario(six_types(), {"name": "<b>"}))
    view = result._repr_html_()
    assert f"leave the grid in {result.headline['first_defection_year']:.0f}" in view
    fee_eur = result.years["grid_fee_eur"].iloc[-1]
    assert re.search(rf"Grid fee in the last year.*>{fee_eur:.0f}<", view)
    assert "<b>" not in view
