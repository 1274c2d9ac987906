"""How a study declares its settings, and how a variant changes them."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatch
from typing import Any, Self

from abm.idle import Need
from gridspiral.core.kinds import Kind
from gridspiral.core.settings import Settings, setting


class Parameters(Settings):
    """All the settings of a study."""

    def notes(self, needs: Iterable[Need]) -> list[str]:
        """Return a sentence for each setting that was changed, but lacks what it needs."""
        usual = type(self)().flat()
        changed = [key for key, value in self.flat().items() if value != usual[key]]
        idle: dict[str, str] = {}
        for need, is_met, patterns in needs:
            for key in changed:
                if not is_met and any(fnmatch(key, pattern) for pattern in patterns.split()):
                    idle.setdefault(key, need)
        return [f"{key} has no effect: it needs {need}." for key, need in idle.items()]

    def changed(self, changes: Mapping[str, object]) -> Self:
        """Return a variant, with other values by `section.name`. They are not checked."""
        sections: dict[str, Settings] = {}
        for key, value in changes.items():
            section, name = key.split(".")
            before = sections.get(section, getattr(self, section))
            sections[section] = before.model_copy(update={name: value})
        return self.model_copy(update=sections)


euros = Kind("€", low=0, high=1e7)
celsius = Kind("°C", low=20, high=80)
measured_year = Kind("year", low=1900, high=2200)
random_seed = Kind("number", low=0, source="Any")


def own_file(meaning: str, built_in: str) -> Any:
    """Declare a file that the user may give, and say what stands in for it."""
    return setting(None, "path", meaning, f"Built in: {built_in}")


def pv_temperature_coefficient(source: str = "Assumed") -> Any:
    """Declare how PV's output falls as its cells warm."""
    meaning = "Change in output with cell temperature"
    return setting(-0.004, "1/K", meaning, source, low=-0.01, high=0)
