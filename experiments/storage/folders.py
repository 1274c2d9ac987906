"""Result folders: written whole or not at all, and never at the cost of a user's own file.

`run.json` lists each file that we wrote, with its hash. Only those are replaced or removed.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gridspiral.core.errors import InputError
from households.inputs.nesting import parse_shallow

FORMAT_VERSION = 1
RECORD = "run.json"


def default_folder(name: str) -> Path:
    """Return where results go without `--out`."""
    return Path("results", re.sub(r"[^\w.-]+", "-", name).strip(".-") or "run")


def read_our_json(path: Path, format_version: int) -> dict[str, Any] | None:
    """Return a JSON file that we wrote, or else None. One in another format is refused."""
    try:
        content = parse_shallow(json.loads, path.read_bytes(), path)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError):
        return None
    if not isinstance(content, dict) or content.get("product") != "gridspiral":
        return None
    if content.get("format_version") != format_version:
        raise InputError(
            f"{path} has format version {content.get('format_version')}, and this "
            f"gridspiral reads version {format_version}. Upgrade it, or choose another folder."
        )
    return content


def read_record(folder: Path) -> dict[str, Any] | None:
    """Return the folder's `run.json`, or None if we wrote none there."""
    record = read_our_json(folder / RECORD, FORMAT_VERSION)
    if record and not ("command" in record and isinstance(record.get("files"), dict)):
        raise InputError(f"{folder / RECORD} is damaged. Restore it, or choose another folder.")
    return record


def check_folder(folder: Path, command: str, names: Iterable[str] = ()) -> dict[str, str]:
    """Refuse a folder in which writing would lose something. Return our earlier files' hashes."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Choose another folder with --out.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"You may not write in {existing}. Choose another folder with --out.")
    record = read_record(folder)
    if record and record["command"] != command:
        raise InputError(
            f"{folder} holds the results of `gridspiral {record['command']}`. "
            "Choose another folder with --out."
        )
    ours: dict[str, str] = record["files"] if record else {}
    for name in ("report.html", *names, *([] if record else [RECORD])):
        path = folder / name
        in_the_way = path.parent if path.parent.is_file() else path
        if in_the_way.exists() and (name not in ours or path.is_dir()):
            raise InputError(
                f"{in_the_way} was not written by gridspiral, so it will not be overwritten. "
                "Move it, or choose another folder with --out."
            )
    return ours


def write_folder(
    folder: Path, command: str, files: Mapping[str, str], facts: Mapping[str, Any]
) -> None:
    """Write text files by relative name, and `run.json` with the `facts` that made them."""
    earlier = check_folder(folder, command, files)
    content = {name: text.encode() for name, text in files.items()}
    record = {
        "product": "gridspiral",
        "format_version": FORMAT_VERSION,
        "version": version("gridspiral"),
        "command": command,
        **facts,
        "files": {name: _digest(data) for name, data in content.items()},
    }
    # The record goes in first, so that the folder is known as ours even if we are killed.
    content = {RECORD: json.dumps(record, indent=2).encode() + b"\n"} | content
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
        staged = {name: Path(staging, str(number)) for number, name in enumerate(content)}
        for name, path in staged.items():
            path.write_bytes(content[name])
        unchanged = _spare_edited(folder, earlier, replacing=content)
        for name, path in staged.items():
            (folder / name).parent.mkdir(exist_ok=True)
            path.replace(folder / name)
    for name in unchanged - content.keys():
        (folder / name).unlink()


def _spare_edited(folder: Path, earlier: Mapping[str, str], replacing: Iterable[str]) -> set[str]:
    """Copy aside what the user edited and we will replace. Return the files that are unchanged."""
    unchanged = set()
    for name, data in _contents(folder, earlier):
        if _digest(data) == earlier[name]:
            unchanged.add(name)
        elif name in replacing:
            path = folder / name
            spares = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
            next(spare for spare in spares if not spare.exists()).write_bytes(data)
    return unchanged


def unchanged_texts(folder: Path, digests: Mapping[str, str]) -> dict[str, str]:
    """Read the files that are as we wrote them, but for the line ends that Git may give them."""
    return {
        name: data.decode()
        for name, found in _contents(folder, digests)
        for data in (found, found.replace(b"\r\n", b"\n"))
        if _digest(data) == digests[name]
    }


def _contents(folder: Path, names: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    for name in names:
        path = folder / name
        if path.is_file() and path.resolve().is_relative_to(folder.resolve()):
            yield name, path.read_bytes()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_new_file(path: Path, text: str) -> None:
    """Write one file, unless it exists."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} already exists. Choose another name, or move it.") from None
