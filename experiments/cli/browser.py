"""The command that opens the browser app."""

import webbrowser
from threading import Thread
from typing import Annotated

import typer

from experiments.cli.options import Assignments, ScenarioName, chosen_scenario
from experiments.reports.terminal import stages


def app(
    scenario: ScenarioName = "nl-today",
    assignments: Assignments = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port. 0 takes any free one.")
    ] = 8765,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
) -> None:
    """Explore scenarios in the browser. Needs the extra "app"."""
    from experiments.app import server

    server.check_extra()
    first = chosen_scenario(scenario, assignments)
    with server.listen(port) as listener:
        with stages() as tell:
            serve = server.prepare(first, tell)
        address = f"http://{server.HOST}:{listener.getsockname()[1]}/"
        typer.echo(f"The app is at {address} (Ctrl+C stops it).")
        if not no_open:
            # Some browsers do not return until they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serve(listener)
