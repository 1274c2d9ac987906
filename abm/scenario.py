"""A scenario: every setting of a run, from a built-in name or a TOML file."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from abm.configuration.reading import configure, flatten, read_toml
from abm.rules import Decision
from abm.settings import Emissions, Income, Places
from abm.uncertainty import Range, in_table, read_ranges
from gridspiral.core.errors import InputError, did_you_mean
from gridspiral.core.settings import setting
from households.ongrid.settings import HomeSettings
from tariffs.export import FOLLOW_THE_END, Export
from tariffs.grid_fee import Dso
from tariffs.price_cap import PriceCap
from tariffs.retail import Retail

BUILT_IN_SCENARIOS = {
    path.stem: path for path in sorted((Path(__file__).parent / "scenarios").glob("*.toml"))
}


class Scenario(HomeSettings):
    """Every setting of a run. Make one with `load_scenario`."""

    name: str = setting("base", "text", "Name in reports", "The file's name")
    description: str = setting("", "text", "What the scenario is for", "Yours")
    decision: Decision = Decision()
    dso: Dso = Dso()
    retail: Retail = Retail()
    export: Export = Export()
    price_cap: PriceCap = PriceCap()
    income: Income = Income()
    emissions: Emissions = Emissions()
    places: Places = Places()
    uncertainty: dict[str, Range] = {}  # noqa: RUF012 (pydantic copies it)

    def walk(self, prefix: str = "") -> Iterator[tuple[str, Any, FieldInfo]]:
        """Yield the settings of a run. The ranges are not among them."""
        return (entry for entry in super().walk(prefix) if not in_table(entry[0]))


ScenarioLike = str | PathLike[str] | Scenario


class _Layer(NamedTuple):
    """Values by dotted key, which replace those of the layers before."""

    values: dict[str, Any]
    file: str = ""


def load_scenario(
    scenario: ScenarioLike = "base", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a built-in scenario, a TOML file or a scenario, with `overrides` by dotted key.

    Raises `InputError`, which lists every mistake.
    """
    if isinstance(scenario, Scenario):
        layers = [_Layer(scenario.flat())]
    else:
        layers = _read_chain(find_scenario(str(scenario), Path()))
    layers.append(_Layer(flatten(Scenario, overrides or {}, Path())))
    values = {key: value for layer in layers for key, value in layer.values.items()}
    values = {key: value for key, value in values.items() if not in_table(key)}
    files = {key: layer.file for layer in layers for key in layer.values}
    loaded = configure(Scenario, values, {key: file for key, file in files.items() if file})
    moved = _moved_with_net_metering(loaded.export, layers)
    if moved:
        loaded = configure(Scenario, values | moved)
    inherited = scenario.uncertainty if isinstance(scenario, Scenario) else {}
    return loaded.model_copy(update={"uncertainty": read_ranges(Scenario, inherited, layers)})


def _moved_with_net_metering(export: Export, layers: list[_Layer]) -> dict[str, Any]:
    """Return the export terms that were set before the end of net metering last changed."""
    ends = Export().net_metering_ends
    written_for = dict.fromkeys(FOLLOW_THE_END, ends)
    for layer in layers:
        given = layer.values.get("export.net_metering_ends", ends)
        ends = configure(Export, {"net_metering_ends": given}).net_metering_ends
        written_for |= {name: ends for name in FOLLOW_THE_END if f"export.{name}" in layer.values}
    stale = {name: year for name, year in written_for.items() if year != ends}
    return {f"export.{name}": export.moved(name, year) for name, year in stale.items()}


def find_scenario(name: str, folder: Path) -> Path:
    """Return the file of a built-in name, or of a path relative to `folder`."""
    path = BUILT_IN_SCENARIOS.get(name, folder / Path(name).expanduser())
    if not path.is_file():
        raise InputError(
            f"'{name}' is neither a built-in scenario nor a file."
            f"{did_you_mean(name, BUILT_IN_SCENARIOS)} "
            f"Give the path of a TOML file, or one of: {', '.join(BUILT_IN_SCENARIOS)}."
        )
    return path


def _read_chain(path: Path, seen: tuple[Path, ...] = ()) -> list[_Layer]:
    """Return the files that this one extends, and then the file itself."""
    if path.resolve() in seen:
        raise InputError(f"{path} extends itself. Let the chain of 'extends' end at 'base'.")
    content = read_toml(path)
    inherited = []
    if "extends" in content:
        try:
            parent = find_scenario(str(content.pop("extends")), path.parent)
        except InputError as error:
            raise InputError(f"{path}: extends: {error}") from None
        inherited = _read_chain(parent, (*seen, path.resolve()))
    own = flatten(Scenario, {"name": path.stem, "description": ""} | content, path.parent)
    return [*inherited, _Layer(own, str(path))]
