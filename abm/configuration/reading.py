"""Turn a user's keys and values into validated settings, reporting all mistakes at once."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from gridspiral.core.errors import InputError, did_you_mean
from gridspiral.core.settings import BUILT_IN, NOT_SET, Settings, about, holds_path
from households.inputs.nesting import parse_shallow
from households.inputs.text import read_text

FORMAT_VERSION = 1
SomeSettings = TypeVar("SomeSettings", bound=Settings)


def parse_value(text: str) -> Any:
    """Read a value as TOML does, or as plain text where it is no TOML."""
    try:
        return parse_shallow(tomllib.loads, f"value = {text}", f"The value {text[:20]}…")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def split_assignment(text: str, example: str = "finance.discount_rate=0.04") -> tuple[str, str]:
    """Split KEY=VALUE."""
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise InputError(f"'{text}' needs a key, '=' and a value, as in {example}.")
    return key, value


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read the KEY=VALUE pairs of `--set`."""
    return {key: parse_value(value) for key, value in map(split_assignment, assignments)}


def read_toml(path: Path) -> dict[str, Any]:
    """Read a settings file and check its format version, which is then left out."""
    text = read_text(path).replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"^[^\"'\n]*", lambda key: key[0].replace("\xa0", " "), text, flags=re.MULTILINE)
    try:
        content = parse_shallow(tomllib.loads, text, path)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. {_toml_remedy(text, error)}"
        ) from None
    if not content:
        raise InputError(f"{path} holds no settings. `gridspiral new FILE` writes a file to edit.")
    version = content.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version!r}, and this gridspiral reads version "
            f"{FORMAT_VERSION}. If a newer release wrote the file, upgrade gridspiral."
        )
    return content


def _toml_remedy(text: str, error: Exception) -> str:
    number = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    if "\\" in line:
        return "Write a path with forward slashes, or between 'single quotes'."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write a decimal point, not a comma."
    return 'Write each setting once, as key = value, with text between straight "quotes".'


@cache
def fields_of(kind: type[Settings]) -> dict[str, FieldInfo]:
    """Return the declaration of every setting by its dotted key."""
    return {key: field for key, _, field in kind().walk()}


def flatten(kind: type[Settings], values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return nested or dotted values by dotted key, with paths taken as relative to `folder`."""
    fields = fields_of(kind)
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key not in fields and isinstance(value, Mapping):
            flat |= flatten(kind, {f"{key}.{inner}": x for inner, x in value.items()}, folder)
        elif key in fields and holds_path(fields[key]):
            flat[key] = _located(value, folder)
        else:
            flat[key] = value
    return flat


def _located(value: Any, folder: Path) -> Any:
    if not isinstance(value, str | Path | int) or str(value).lower() in (NOT_SET, BUILT_IN):
        return value
    if value == "":
        return None
    path = (folder / Path(str(value)).expanduser()).resolve()
    # A file written on Windows separates its folders with backslashes.
    return path if path.exists() else (folder / str(value).replace("\\", "/")).resolve()


def configure(
    kind: type[SomeSettings], values: Mapping[str, Any], origins: Mapping[str, str] | None = None
) -> SomeSettings:
    """Return the defaults with these values in their place. `origins` names each key's file."""
    fields, origins = fields_of(kind), origins or {}
    flat = flatten(kind, values, Path())
    problems = [(key, unknown_key(kind, key)) for key in flat if key not in fields]
    # Start from the enclosing model's defaults: a study may declare a shared section with its own.
    defaults = _defaults(kind)
    nested: dict[str, Any] = {}
    for key in fields:
        *sections, name = key.split(".")
        level = nested
        for section in sections:
            level = level.setdefault(section, {})
        level[name] = flat.get(key, defaults[key])
    try:
        settings = kind.model_validate(nested)
    except ValidationError as error:
        problems += [_explained(found, fields, flat) for found in error.errors()]
    if problems:
        lines = [f"{origins[key]}: {text}" if key in origins else text for key, text in problems]
        raise InputError("\n".join(dict.fromkeys(lines)))
    return settings


@cache
def _defaults(kind: type[Settings]) -> dict[str, Any]:
    return kind().flat()


def unknown_key(kind: type[Settings], key: str) -> str:
    """Say that a key is no setting, and what the user may have meant."""
    known = fields_of(kind)
    if inside := [name for name in known if name.startswith(f"{key}.")]:
        return f"'{key}' is a section. Set one of its keys, such as '{inside[0]}'."
    if whole := [name for name in known if key.startswith(f"{name}.")]:
        return f"'{key}' is not a setting. Give '{whole[0]}' as a whole."
    name = key.rpartition(".")[2]
    same_name = [other for other in known if other.rpartition(".")[2] == name]
    hint = did_you_mean(key, same_name) or did_you_mean(key, known)
    if not hint and same_name:
        hint = f" Did you mean '{same_name[0]}'?"
    return f"'{key}' is not a setting.{hint or ' `gridspiral settings` lists them all.'}"


def _explained(
    found: Mapping[str, Any], fields: Mapping[str, FieldInfo], flat: Mapping[str, Any]
) -> tuple[str, str]:
    place = ".".join(map(str, found["loc"]))
    reason = found["msg"].removeprefix("Value error, ").replace("Input should be", "must be")
    key = next((key for key in fields if f"{place}.".startswith(f"{key}.")), None)
    if key is None:
        return place, f"{place}: {reason}." if place else f"{reason}."
    value, field = flat.get(key, found["input"]), fields[key]
    if found["type"] != "value_error":
        reason, declared = reason.partition(", unable")[0], about(field)
        if isinstance(field.default, tuple):
            reason = f"must be a list such as {list(field.default)}"
        elif declared and declared.range:
            reason += f", {declared.range}"
    if isinstance(value, str) and re.fullmatch(r"-?\d+,\d{1,3}|-?[\d.]+ ?%", value):
        reason += ". Write a plain number with a decimal point, such as 0.03 for 3 %"
    return key, f"{key} = {value!r}: {reason}{'' if reason.endswith('?') else '.'}"
