"""Draw the README's figure. `make docs` runs this."""

from pathlib import Path

import pandas as pd

from experiments.reports.charts import lines
from gridspiral import run

names = ("base", "green-tech", "slow-change", "realistic")
connected = pd.DataFrame({name: run(name).years.set_index("year")["connected"] for name in names})
chart = lines("connections", "", "", connected / 1e6, "Households on the grid (millions)")
namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
svg = chart.picture().replace("<svg", f"<svg {namespaces}", 1)
Path(__file__).with_name("connections.svg").write_text(svg, encoding="utf-8")
