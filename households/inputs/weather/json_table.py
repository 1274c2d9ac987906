"""Turn weather in JSON into a table with a preface, as its supplier's CSV would give it."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridspiral.core.errors import InputError
from households.inputs.nesting import parse_shallow
from households.inputs.tables import parse_table
from households.inputs.weather.preface import Preface

_LEAST_ROWS = 24  # a shorter list is of months, or of settings


def read_json_table(text: str, source: str) -> Preface:
    """Take the longest series as the table, and the single values around it as its preface.

    A series is a list of records, or a list for each variable. A table's line is a record's number.
    """
    try:
        content = parse_shallow(json.loads, text, source)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source} is not valid JSON ({error}). Check that it was downloaded in full."
        ) from None
    parts = list(_parts(content, ""))
    series = [(name, part) for name, part in parts if isinstance(part, pd.DataFrame)]
    series.sort(key=lambda named: -len(named[1]))
    if not series:
        raise InputError(
            f"{source} holds no series of weather. Supply JSON with a record for each hour or a "
            "list for each variable, or download the same data as CSV."
        )
    name, frame = series[0]
    if len(series) > 1 and series[1][0] == name:
        raise InputError(f"{source} holds several places. Supply a file with one.")
    facts = {key: str(part) for key, part in parts if not isinstance(part, pd.DataFrame)}
    units = {column: facts.get(f"{name}_units {column}") for column in frame}
    frame = frame.rename(columns={key: f"{key} ({unit})" for key, unit in units.items() if unit})
    table = parse_table(frame.to_csv(index=False).encode(), source)
    rows = [[f"{key}: {value}"] for key, value in facts.items()]
    return Preface(replace(table, lines=np.arange(len(table)) + 1), rows)


def _parts(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Yield each series and each single value, named by the keys that lead to it."""
    if _is_series(value):
        yield name, pd.DataFrame(value)
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from _parts(part, name if key == "value" else f"{name} {key}".strip())
    elif isinstance(value, list):
        for part in value:
            yield from _parts(part, name)
    else:
        yield name, value


def _is_series(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) >= _LEAST_ROWS and all(isinstance(record, dict) for record in value)
    if not isinstance(value, dict) or not all(isinstance(x, list) for x in value.values()):
        return False
    lengths = {len(values) for values in value.values()}
    return len(value) > 1 and len(lengths) == 1 and min(lengths) >= _LEAST_ROWS
