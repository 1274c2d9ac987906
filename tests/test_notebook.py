"""The example notebook runs in a real kernel, for a small stock."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("nbclient", reason='needs the extra "dev"')

NOTEBOOK = Path(__file__).parents[1] / "docs" / "example.ipynb"
SMALL = {
    "inputs.stock": str(Path(__file__).with_name("six_types.csv")),
    "end_year": 2030,
    "variability": {"sizing_years": 1, "operating_years": 1},
    "options": {"pv_sizes_kwp": [3], "battery_sizes_kwh": [5]},
    "sizing": {"pv_steps": 3, "battery_steps": 3},
    "spread.use_levels": 1,
}


def outputs_of(text):
    return [output for cell in json.loads(text)["cells"] for output in cell.get("outputs", [])]


def test_the_notebook_stores_nothing_and_runs(tmp_path):
    stored = NOTEBOOK.read_text("utf-8")
    assert outputs_of(stored) == []
    assert stored.count("changes = {}") == 1
    small = json.dumps(f"changes = {SMALL}")[1:-1]
    (copy := tmp_path / NOTEBOOK.name).write_text(stored.replace("changes = {}", small), "utf-8")

    execute = [sys.executable, "-c", "from nbclient.cli import main; main()", "--inplace", copy]
    subprocess.run(execute, check=True, env=os.environ | {"IPYTHONDIR": str(tmp_path)})

    outputs = outputs_of(copy.read_text("utf-8"))
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    printed = "".join(line for output in outputs for line in output.get("text", []))
    # The battery holds the evening's 7.5 kWh, so nothing is bought while it is dear.
    assert "takes 0.0 kWh" in printed
    # 22 kWh are used; the battery gives 10 × √0.9, and the rest of 12 kWh of sun is sold.
    assert f"€{0.25 * (22 - 10 * 0.9**0.5) - 0.05 * (12 - 10 / 0.9**0.5):.2f}" in printed
