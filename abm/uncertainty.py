"""The `[uncertainty]` table of a scenario: a range and a source for each doubtful assumption."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from abm.configuration.reading import fields_of, unknown_key
from gridspiral.core.errors import InputError
from gridspiral.core.settings import NOT_SET, Settings, about, setting
from gridspiral.core.trajectory import FIRST_YEAR, LAST_YEAR, goes_by_year

TABLE = "uncertainty"
_FORM = 'Write {low = 0.1, high = 0.3, source = "why"}, or "none" to drop the range'


class Range(Settings):
    """The values that a setting may turn out to have, all equally likely."""

    low: float
    high: float
    year: int | None = setting(
        None, "year", "When a figure by year has that value", "", low=FIRST_YEAR, high=LAST_YEAR
    )
    source: str


def in_table(key: str) -> bool:
    """Whether a dotted key belongs to the ranges, and not to the settings of a run."""
    return key.partition(".")[0] == TABLE


def number_kind(field: FieldInfo) -> type | None:
    """Return `int` or `float` for a setting that is a number, and None for any other."""
    annotation = field.annotation
    if goes_by_year(field):
        return float
    allowed = () if get_origin(annotation) is tuple else (annotation, *get_args(annotation))
    return next((kind for kind in (float, int) if kind in allowed), None)


def read_ranges(
    kind: type[Settings],
    inherited: Mapping[str, Range],
    layers: Iterable[tuple[Mapping[str, Any], str]],
) -> dict[str, Range]:
    """Return the ranges after each layer of dotted values, which comes with the name of its file.

    A layer that gives both ends replaces a range, source and all. Any other changes a part of it.
    """
    ranges, problems = dict(inherited), []
    for values, file in layers:
        for key, given in _entries(values).items():
            try:
                if isinstance(given, str) and given.lower() == NOT_SET:
                    ranges = _without(kind, ranges, key)
                else:
                    ranges[key] = _checked(kind, key, given, ranges.get(key))
            except InputError as error:
                problems.append(f"{file}: " * bool(file) + f"[{TABLE}] {error}")
    if problems:
        raise InputError("\n".join(problems))
    return ranges


def _entries(values: Mapping[str, Any]) -> dict[str, Any]:
    """Gather keys such as `uncertainty.cars.fleet.low` by their setting."""
    entries: dict[str, Any] = {}
    for dotted, value in values.items():
        if in_table(dotted):
            key = dotted.partition(".")[2]
            setting_key, _, part = key.rpartition(".")
            if part in Range.model_fields and isinstance(entries.get(setting_key, {}), dict):
                entries.setdefault(setting_key, {})[part] = value
            else:
                entries[key] = value.model_dump() if isinstance(value, Range) else value
    return entries


def _without(kind: type[Settings], ranges: Mapping[str, Range], key: str) -> dict[str, Range]:
    """Drop one range, or all of them for an empty key."""
    if key and key not in fields_of(kind):
        raise InputError(unknown_key(kind, key))
    return {other: one for other, one in ranges.items() if key and other != key}


def _checked(kind: type[Settings], key: str, given: Any, earlier: Range | None) -> Range:
    fields = fields_of(kind)
    if key and key not in fields and key.rpartition(".")[0] not in fields:
        raise InputError(unknown_key(kind, key))
    if key not in fields or not isinstance(given, dict):
        raise InputError(f"{key} = {given!r} is no range. {_FORM}.".lstrip(" ="))
    if earlier and not {"low", "high"} <= given.keys():
        given = earlier.model_dump() | given
    try:
        one = Range.model_validate(given)
    except ValidationError as error:
        found = error.errors()[0]
        reason = "is missing" if found["type"] == "missing" else f"cannot be {found['input']!r}"
        raise InputError(f"{key}: '{found['loc'][0]}' {reason}. {_FORM}.") from None
    if fault := _fault(one, fields[key]):
        raise InputError(f"{key} from {one.low:.10g} to {one.high:.10g}: {fault}.")
    return one


def _fault(one: Range, field: FieldInfo) -> str:
    declared, kind = about(field), number_kind(field)
    if kind is None or declared is None:
        return "this setting is not a number, so it has no range"
    if one.low >= one.high:
        return "the range is empty. Give a low end below the high one"
    if not (declared.allows(one.low) and declared.allows(one.high)):
        return f"both ends must be {declared.range} ({declared.unit})"
    if kind is int and (one.low % 1 or one.high % 1):
        return "this setting is a whole number, and so are both ends"
    if one.year and not goes_by_year(field):
        return "this setting holds in all years alike, so leave out 'year'"
    return "" if one.source.strip() else 'say in source where it comes from, if only "Assumed"'
