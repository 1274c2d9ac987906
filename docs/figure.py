"""Draw the README's figure. `make docs` runs this."""

from pathlib import Path

import gridspiral as gs
from experiments.reports.drawing.figures import as_svg
from experiments.reports.outcomes import outcomes_chart
from experiments.reports.run_tables import RunTables

DESIGNS = {
    "fixed": "Fixed, as today",
    "nl_2029": "The draft for 2029",
    "volumetric": "By the kWh",
    "peak": "By the peak",
}

scenarios = {name: gs.load_scenario("nl-today", {"dso.design": x}) for x, name in DESIGNS.items()}
runs = {name: RunTables(gs.run(scenario)) for name, scenario in scenarios.items()}
figure = outcomes_chart(2050, runs).figure(titled=True)
figure.set_figwidth(9.5)
svg = as_svg(figure, "tariffs")
namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
standalone = svg.replace("<svg", f"<svg {namespaces}", 1)
Path(__file__).with_name("tariffs.svg").write_text(standalone, encoding="utf-8")
