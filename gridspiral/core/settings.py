"""How a setting is declared: once, with its default, unit, meaning, source and range.

Validation, error messages, commented scenario files and the reference page all read that one
declaration.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import NoneType
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from gridspiral.core.errors import did_you_mean

# TOML has no null, so a file says one of these words for "not set".
NOT_SET = "none"
BUILT_IN = "built-in"


@dataclass(frozen=True)
class About:
    """What a user needs to know of a setting, beyond its type and default."""

    unit: str
    meaning: str
    source: str
    low: float | None = None
    high: float | None = None
    above: float | None = None

    @property
    def range(self) -> str:
        """The allowed values in words, or nothing where any number will do."""
        if self.low is not None and self.high is not None:
            return f"between {self.low:.10g} and {self.high:.10g}"
        limits = {"at least": self.low, "above": self.above, "at most": self.high}
        return " and ".join(f"{word} {x:.10g}" for word, x in limits.items() if x is not None)

    def allows(self, number: float) -> bool:
        """Whether the number lies in the range."""
        return (
            (self.low is None or number >= self.low)
            and (self.above is None or number > self.above)
            and (self.high is None or number <= self.high)
        )


def setting(
    default: Any,
    unit: str,
    meaning: str,
    source: str,
    *,
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
) -> Any:
    """Declare a field of a `Settings` model. The range holds for each number in a list or table."""
    field = Field(default=default, description=meaning)
    field.metadata.append(About(unit, meaning, source, low, high, above))
    return field


def about(field: FieldInfo) -> About | None:
    """Return a field's declaration, or None if the field is a section of further settings."""
    return next((item for item in field.metadata if isinstance(item, About)), None)


def holds_path(field: FieldInfo) -> bool:
    """Whether the setting names a file or folder."""
    return Path in (field.annotation, *get_args(field.annotation))


def one_of(name: str, known: Collection[str]) -> str:
    """Check a choice whose values a user's own class can add to."""
    if name not in known:
        hint = did_you_mean(name, known)
        raise ValueError(f"must be one of {', '.join(known)}" + (f".{hint}" if hint else ""))
    return name


class Settings(BaseModel):
    """A frozen group of settings and sections that refuses unknown keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _read_words(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[str(info.field_name)].annotation
        optional = NoneType in get_args(annotation)
        if optional and isinstance(value, str) and value.lower() in (NOT_SET, BUILT_IN):
            return None
        if isinstance(value, bool) and bool not in (annotation, *get_args(annotation)):
            raise ValueError("is not a switch, so it cannot be true or false")
        return value

    @field_validator("*")
    @classmethod
    def _check_range(cls, value: Any, info: ValidationInfo) -> Any:
        declared = about(cls.model_fields[str(info.field_name)])
        if declared is not None and not all(map(declared.allows, _numbers(value))):
            raise ValueError(f"must be {declared.range} ({declared.unit})")
        return value

    def walk(self, prefix: str = "") -> Iterator[tuple[str, Any, FieldInfo]]:
        """Yield the dotted key, value and field of every setting, sections included."""
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if isinstance(value, Settings):
                yield from value.walk(f"{prefix}{name}.")
            else:
                yield prefix + name, value, field

    def flat(self) -> dict[str, Any]:
        """Return every setting by its dotted key."""
        return {key: value for key, value, _ in self.walk()}


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, int | float):
        yield value
