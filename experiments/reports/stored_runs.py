"""What the reports of sweeps and sensitivity analyses share."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from abm.configuration.reading import fields_of
from abm.configuration.writing import to_toml
from abm.scenario import Scenario
from experiments.reports.changes import NOTICEABLE, size_of
from experiments.reports.headline import fitted, with_whole_years
from experiments.reports.page import Report, Section, Sections, laid_out
from experiments.reports.tables import Table
from experiments.sweeps.release import release
from experiments.sweeps.store import Runs
from experiments.sweeps.values import as_text
from gridspiral.core.settings import about, holds_path

_MOST_REASONS = 10
# The indicators that say what happens to the homes that stay.
_STORY = (
    "grid_fee_final_eur",
    "pv_homes_final",
    "battery_homes_final",
    "heat_pump_homes_final",
    "peak_load_final_mw",
    "gas_fee_final_eur",
    "energy_poor_final",
    "co2_total_t",
)
_LABELS = ("sweep", "future", "policy", "candidate", "error")
_NO_UNITS = ("choice", "switch", "path", "integer", "name", "text", "year")


def runs_report(
    title: str,
    scenario: Scenario,
    runs: Runs,
    finding: Sequence[str],
    sections: Sequence[Section],
    tables: Mapping[str, pd.DataFrame] | None = None,
    stem: str = "sweep",
) -> Report:
    """Complete a report with the range of every indicator, the failed runs and their table."""
    table = runs.table
    figures = [fitted(table, column) for column in indicator_columns(table)]
    ranges = pd.DataFrame(
        [
            (one.name, one.min(), one.median(), one.max(), one.count())
            for one in figures
            if one.count()
        ],
        columns=["Indicator", "Lowest", "Median", "Highest", "Runs that have it"],
    )
    overview = {"All indicators": [Table(f"Over {len(table):,} runs", ranges)] if figures else []}
    return Report(
        title,
        [*finding, *failure_finding(table)],
        [*sections, *laid_out({**overview, **failure_sections(table)})],
        runs.sources,
        {**(tables or {}), stem: with_whole_years(table)},
        {"scenario.toml": to_toml(scenario)},
        {"scenario": scenario.name, "seed": scenario.seed, "release": release()},
    )


def indicator_columns(table: pd.DataFrame) -> list[str]:
    """Name the columns of `sweep.csv` that are results."""
    return [name for name in table if name not in (*_LABELS, *fields_of(Scenario))]


def moving_most(table: pd.DataFrame) -> list[str]:
    """Rank the main indicators of the homes that stay by how much they differ between runs."""
    sizes = {x: size_of(table[x].min(), table[x].max()) for x in _STORY if x in table}
    return sorted((x for x in sizes if sizes[x] >= NOTICEABLE), key=lambda x: -sizes[x])


def failure_finding(table: pd.DataFrame) -> list[str]:
    """Say how many runs failed and why, if any did."""
    errors = table["error"].dropna()
    if errors.empty:
        return []
    return [
        f"{len(errors):,} of {len(table):,} runs failed; the same command tries them again.",
        f"The most common reason: {errors.mode().iloc[0]}",
    ]


def failure_sections(table: pd.DataFrame) -> Sections:
    """List why runs failed, if any did."""
    reasons = table["error"].value_counts().head(_MOST_REASONS)
    shown = pd.DataFrame({"Reason": reasons.index, "Runs": reasons.to_numpy()})
    caption = "The column 'error' of the CSV table has each run's reason."
    return {"Failed runs": [Table("Why they failed", shown, caption)] if len(shown) else []}


def key_label(key: str) -> str:
    """Name a setting with its unit, for an axis."""
    declared = about(fields_of(Scenario)[key])
    return f"{key} ({declared.unit})" if declared and declared.unit not in _NO_UNITS else key


def value_labels(key: str, values: Sequence[Any]) -> list[str]:
    """Label a setting's values briefly, as long as that tells them apart."""
    full = [as_text(key, value) for value in values]
    if holds_path(fields_of(Scenario)[key]):
        brief = [PurePosixPath(text).name for text in full]
    else:
        brief = [
            f"{x:.4g}" if isinstance(x, float) and abs(x) < 1e4 else text
            for x, text in zip(values, full, strict=True)
        ]
    return brief if len(set(brief)) == len(brief) else full
