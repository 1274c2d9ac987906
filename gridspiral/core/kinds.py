"""Kinds of setting that recur, so that each has its unit and range in one place."""

from dataclasses import dataclass, replace
from typing import Any

from gridspiral.core.settings import setting


@dataclass(frozen=True)
class Kind:
    """Declares settings that share a unit, a range and, unless one names its own, a source."""

    unit: str
    low: float | None = None
    high: float | None = None
    source: str = "Assumed"

    def __call__(self, default: Any, meaning: str, source: str = "", **own: Any) -> Any:
        """Declare one setting. `own` holds a unit or a limit in which it differs."""
        kind = replace(self, source=source or self.source, **own)
        return setting(default, kind.unit, meaning, kind.source, low=kind.low, high=kind.high)


fraction = Kind("fraction", low=0, high=1)
choice, switch = Kind("choice"), Kind("switch")
duration = Kind("years", low=1, high=100)
tilt = Kind("degrees", low=0, high=90)
azimuth = Kind("degrees", low=0, high=360)
