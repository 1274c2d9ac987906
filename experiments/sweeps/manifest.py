"""`sweep.json`: what makes a sweep this sweep, so that another one is told apart from it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.storage.folders import read_our_json
from experiments.sweeps.design import Design
from experiments.sweeps.values import plain
from gridspiral.core.errors import InputError
from households.inputs.sources import Source

FORMAT_VERSION = 1
MANIFEST = "sweep.json"
_PARTS = {
    "command": str,
    "keys": list,
    "runs": int,
    "design": dict,
    "settings": dict,
    "inputs": list,
}
_MOST_REASONS = 5
_MOST_VALUES = 8


def describe(design: Design, sources: Sequence[Source]) -> dict[str, Any]:
    """Return the manifest. A file is known by its content, so it may move or be renamed."""
    settings = {
        key: "a file" if isinstance(value, Path) else plain(key, value)
        for key, value in design.scenario.flat().items()
        if key not in ("name", "description") and key not in design.recipe
    }
    return {
        "product": "gridspiral",
        "format_version": FORMAT_VERSION,
        "command": design.command,
        "keys": list(design.keys),
        "runs": design.size,
        "design": design.recipe,
        "settings": settings,
        "inputs": [
            {"role": one.role, "name": one.description, "sha256": sorted(one.sha256.values())}
            for one in sources
            if one.kind == "measured"
        ],
    }


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """Return a folder's manifest, or None if it has none."""
    path = folder / MANIFEST
    if not path.exists():
        return None
    manifest = read_our_json(path, FORMAT_VERSION)
    if manifest and all(isinstance(manifest.get(part), kind) for part, kind in _PARTS.items()):
        return manifest
    raise InputError(
        f"{path} is damaged, or was not written by gridspiral. "
        "Restore it, or choose another folder with --out."
    )


def check_same(folder: Path, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Refuse a folder that holds a different sweep, and say how it differs."""
    if reasons := list(_differences(stored, wanted)):
        raise InputError(
            f"{folder} holds a different sweep: {'; '.join(reasons[:_MOST_REASONS])}. "
            "Repeat the earlier command to go on with it, or choose another folder with --out."
        )


def _differences(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> Iterator[str]:
    if stored["keys"] != wanted["keys"]:
        yield f"it varies {' and '.join(stored['keys'])}, not {' and '.join(wanted['keys'])}"
        return
    # A setting that only one of two releases has is no difference.
    known_to_both = [key for key in wanted["settings"] if key in stored["settings"]]
    for part, names in (
        ("design", stored["design"] | wanted["design"]),
        ("settings", known_to_both),
    ):
        for name in names:
            was, now = stored[part].get(name), wanted[part].get(name)
            if was != now:
                told = _short(was) != _short(now)
                yield f"{name} was {_short(was)}, and is now {_short(now) if told else 'others'}"
    if len(stored["inputs"]) != len(wanted["inputs"]):
        yield "it read other input files"
        return
    for before, file in zip(stored["inputs"], wanted["inputs"], strict=True):
        if before["sha256"] != file["sha256"]:
            yield f"the {file['role']} ({file['name']}) is not what it was"


def _short(value: Any) -> str:
    if isinstance(value, list) and len(value) > _MOST_VALUES:
        return f"{len(value):,} values from {json.dumps(value[0])} to {json.dumps(value[-1])}"
    return "absent" if value is None else json.dumps(value)
