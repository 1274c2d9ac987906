import pytest

from households.inputs.assemble import load_inputs
from households.inputs.settings import InputFiles


@pytest.fixture(scope="session")
def built_in():
    return load_inputs(InputFiles())


@pytest.fixture(scope="session")
def zonnedael(data):
    """The Zonnedael homes under the weather of their own year, with the prices of 2024."""
    files = InputFiles(
        weather=data / "knmi",
        weather_years=(2013, 2013),
        homes=data / "meters/zonnedael_2013_import.zip",
        prices=data / "prices/nl_day_ahead_2024.csv",
    )
    return load_inputs(files, ("UT",))
