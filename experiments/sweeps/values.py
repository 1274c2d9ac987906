"""The values that a setting takes in an experiment, from the text of `--vary` or from Python."""

import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from operator import attrgetter
from pathlib import PurePath
from typing import Any

import numpy as np

from abm.configuration.reading import fields_of, parse_value, split_assignment, unknown_key
from abm.configuration.writing import value_text
from abm.scenario import Scenario, load_scenario
from abm.uncertainty import number_kind
from gridspiral.core.errors import InputError
from gridspiral.core.settings import BUILT_IN, NOT_SET, holds_path
from households.inputs.nesting import parse_shallow

MOST_RUNS = 1_000_000
Vary = Mapping[str, Any]  # by key: the values, or text as after `--vary KEY=`


def parse_vary(
    assignments: Iterable[str], fixed: Collection[str] = (), flag: str = "--vary"
) -> dict[str, str]:
    """Split the KEY=VALUES pairs of `--vary` or its like. `fixed` has the keys of `--set`."""
    vary: dict[str, str] = {}
    for text in assignments:
        key, values = split_assignment(text, "decision.owner_rate=0.01,0.05")
        if key in vary:
            raise InputError(f"{key} is varied twice. Give all of its values in one {flag}.")
        if key in fixed:
            raise InputError(f"{key} is given to both --set and {flag}. Leave one of them out.")
        vary[key] = values
    return vary


def check_size(runs: int) -> None:
    """Refuse an experiment above the stated size."""
    if runs > MOST_RUNS:
        raise InputError(
            f"That makes {runs:,} runs, and the limit is {MOST_RUNS:,}. "
            "Take fewer values or samples, or split the work over several folders."
        )


def number_type(key: str) -> type | None:
    """Return `int` or `float` for a setting that is a number, and None for any other."""
    if key not in fields_of(Scenario):
        raise InputError(unknown_key(Scenario, key))
    return number_kind(fields_of(Scenario)[key])


def is_range(key: str, values: Any) -> bool:
    """Whether this is text such as 0:1:11. A colon in a path or a name makes no range."""
    if number_type(key) and isinstance(values, str):
        return ":" in values
    if isinstance(values, str) and ":" in values and values.strip("0123456789.:- ") == "":
        raise InputError(f"{key} is not a number, so it has no range. List its values as A,B,C.")
    return False


def range_numbers(key: str, text: str, form: str) -> list[Fraction]:
    """Read the numbers of a range, exactly, so that a third of 0.9 is 0.3."""
    try:
        numbers = [Fraction(repr(float(part))) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) != len(form.split(":")):
        raise InputError(
            f"{key}={text}: write a range as {form}, with decimal points, or a list as A,B,C."
        )
    if number_type(key) is int and any(number.denominator != 1 for number in numbers[:2]):
        raise InputError(f"{key}={text}: this setting is a whole number, and so are both ends.")
    return numbers


@dataclass(frozen=True)
class Spaced:
    """Evenly spaced values, which are not laid out before their number has been checked."""

    start: Fraction
    stop: Fraction
    count: int
    whole: bool

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[float]:
        step = (self.stop - self.start) / max(self.count - 1, 1)
        exact = (self.start + step * number for number in range(self.count))
        return map(round if self.whole else float, exact)


def spaced(key: str, text: str) -> Spaced:
    """Read START:STOP:COUNT. A setting that is a whole number gets the nearest whole values."""
    start, stop, count = range_numbers(key, text, "START:STOP:COUNT")
    if count.denominator != 1 or count < (1 if start == stop else 2):
        raise InputError(f"{key}={text}: COUNT is the number of values, a whole number from 2.")
    check_size(int(count))
    whole = number_type(key) is int
    if whole and count > abs(stop - start) + 1:
        raise InputError(
            f"{key}={text}: this setting is a whole number, so COUNT can be at most "
            f"{abs(stop - start) + 1}."
        )
    return Spaced(start, stop, int(count), whole)


def listed(key: str, values: Any) -> Collection[Any]:
    """Read A,B,C, or take Python's values as they are."""
    if isinstance(values, str):
        try:
            values = parse_shallow(tomllib.loads, f"values = [{values}]", key)["values"]
        except tomllib.TOMLDecodeError:
            values = [parse_value(part) for part in values.split(",")]
    elif isinstance(values, Mapping) or not isinstance(values, Iterable):
        values = [values]
    elif not isinstance(values, Sized):
        values = list(islice(values, MOST_RUNS + 1))
    if not len(values) or any(isinstance(x, str) and not x for x in islice(values, MOST_RUNS)):
        raise InputError(f"{key} lacks a value. List the values as A,B,C.")
    return values


def checked(scenario: Scenario, axes: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """Return each key's values as the scenario reads them. Refuse bad and repeated ones."""
    given = {key: [plain(key, value) for value in values] for key, values in axes.items()}
    # One setting can limit another, so a value is tried with the first values of the others.
    first = load_scenario(scenario, {key: values[0] for key, values in given.items()})
    result = {}
    for key, values in given.items():
        distinct = {}
        for value in values:
            read = value_of(changed(first, {key: value}), key)
            if repr(read) in distinct:
                raise InputError(f"{key} has the value {value!r} twice. Give each value once.")
            # A path stays as it was written, which is how the tables should show it.
            distinct[repr(read)] = value if isinstance(read, PurePath) else plain(key, read)
        result[key] = list(distinct.values())
    return result


def changed(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """As `load_scenario(scenario, values)`, but quick: it checks only the sections that change."""
    if any(holds_path(fields_of(Scenario)[key]) or key.count(".") > 1 for key in values):
        return load_scenario(scenario, values)
    if "export.net_metering_ends" in values:  # other settings move along with it
        return load_scenario(scenario, values)
    content = dict(scenario)
    for key, value in values.items():
        section, _, name = key.partition(".")
        content[section] = dict(content[section]) | {name: value} if name else value
    try:
        return Scenario.model_validate(content)
    except ValueError:
        return load_scenario(scenario, values)  # which explains the mistake


def value_of(scenario: Scenario, key: str) -> Any:
    """Return one setting by its dotted key."""
    return attrgetter(key)(scenario)


def plain(key: str, value: Any) -> Any:
    """Return a value as JSON can hold it and a scenario can read it."""
    if value is None:
        return BUILT_IN if holds_path(fields_of(Scenario)[key]) else NOT_SET
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(year): plain(key, figure) for year, figure in value.items()}
    if isinstance(value, list | tuple):
        return [plain(key, item) for item in value]
    return value.as_posix() if isinstance(value, PurePath) else value


def cell(value: Any) -> Any:
    """Return a plain value for a table: a list or a table by year as `--set` would take it."""
    return value_text(value) if isinstance(value, list | dict) else value


def as_text(key: str, value: Any) -> str:
    """Write a value for a sentence."""
    value = plain(key, value)
    return value if isinstance(value, str) else value_text(value)


def differing(scenarios: Iterable[Scenario]) -> list[str]:
    """Return the keys of the settings in which scenarios differ, apart from their labels."""
    first, *others = (scenario.flat() for scenario in scenarios)
    keys = (key for key in first if key not in ("name", "description"))
    return [key for key in keys if any(other[key] != first[key] for other in others)]
