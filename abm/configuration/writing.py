"""Write settings as a TOML file or as a reference table."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any, Literal, get_args, get_origin

import tomlkit
from pydantic.fields import FieldInfo

from abm.configuration.reading import FORMAT_VERSION
from gridspiral.core.settings import BUILT_IN, NOT_SET, About, Settings, about, holds_path
from gridspiral.core.trajectory import goes_by_year

Entry = tuple[str, Any, FieldInfo]


def value_text(value: Any) -> str:
    """Write one value as TOML."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(str(k)).as_string()} = {value_text(v)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_text, value)) + "]"
    if isinstance(value, Path):
        value = value.as_posix()
    return tomlkit.item(NOT_SET if value is None else value).as_string()


def to_toml(settings: Settings, commented: bool = False) -> str:
    """Write every setting, so that the file means the same if defaults change."""
    lines = [f"format_version = {FORMAT_VERSION}"]
    for section, summary, entries in _sections(settings):
        if section:
            lines += ["", f"[{section}]" + (f"  # {summary}" if commented else "")]
        for key, value, field in entries:
            if commented:
                said = _declared(field)
                limits = "; ".join(filter(None, [said.unit, _allowed(field)]))
                comment = f"{said.meaning} ({limits}). Source: {said.source}."
                lines += ["", *wrap(comment, 98, initial_indent="# ", subsequent_indent="# ")]
            lines.append(f"{key.rpartition('.')[2]} = {_shown(value, field)}")
    if ranges := getattr(settings, "uncertainty", None):
        lines += ["", "[uncertainty]" + "  # What `gridspiral explore` varies." * commented]
        for key, one in ranges.items():
            lines.append(f'"{key}" = {value_text(one.model_dump(exclude_none=True))}')
    return "\n".join(lines) + "\n"


def to_markdown(settings: Settings, heading: str = "##") -> str:
    """Write the reference tables, with these settings as the defaults."""
    lines = []
    for section, summary, entries in _sections(settings):
        lines += [f"{heading} `{section}`", "", summary] if section else [f"{heading} General"]
        lines += ["", "| Key | Default | Unit | Allowed | Meaning | Source |", "| --- " * 6 + "|"]
        for key, value, field in entries:
            said = _declared(field)
            default = f"`{_shown(value, field)}`"
            cells = [f"`{key}`", default, said.unit, _allowed(field), said.meaning, said.source]
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


def _sections(settings: Settings) -> Iterator[tuple[str, str, list[Entry]]]:
    def section_of(entry: Entry) -> str:
        return entry[0].rpartition(".")[0]

    entries = list(settings.walk())
    # TOML wants the keys without a section first, and each section in one piece.
    order = list(dict.fromkeys(["", *map(section_of, entries)]))
    entries.sort(key=lambda entry: order.index(section_of(entry)))
    for section, group in groupby(entries, section_of):
        model = settings
        for name in filter(None, section.split(".")):
            model = getattr(model, name)
        yield section, (type(model).__doc__ or "").strip().partition("\n")[0], list(group)


def _shown(value: Any, field: FieldInfo) -> str:
    return value_text(BUILT_IN if value is None and holds_path(field) else value)


def _declared(field: FieldInfo) -> About:
    declared = about(field)
    assert declared is not None, "declare every field with setting()"
    return declared


def _allowed(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return " or ".join(map(value_text, get_args(field.annotation)))
    by_year = goes_by_year(field)
    return ", ".join(filter(None, [_declared(field).range, "may be a table by year" * by_year]))
