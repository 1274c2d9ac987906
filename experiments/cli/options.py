"""The options that several commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from abm.scenario import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="[SCENARIO]", help="A built-in name, or a TOML file.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results. Default: under results/."),
]


def overrides(assignments: Assignments) -> dict[str, Any]:
    """Read the `--set` options."""
    from abm.configuration.reading import parse_assignments

    return parse_assignments(assignments or [])


def chosen_scenario(name: str, assignments: Assignments) -> "Scenario":
    """Load the scenario that the command line names."""
    from abm.scenario import load_scenario

    return load_scenario(name, overrides(assignments))
